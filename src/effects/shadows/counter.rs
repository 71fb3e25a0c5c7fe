//! Shadow volumes: leaves a stencil value other than 0 where a surface lies behind some caster.
//!
//! Each triangle of a caster sweeps a volume away from the light; their inner sides cancel, and what
//! is left stands on the silhouette. A pixel's count is how many of those volumes hold its surface.
//!
//! - **Depth fail** counts the faces behind the surface: +1 for a back face, -1 for a front face. It
//!   needs both caps, and is right wherever the camera is.
//! - **Depth pass** counts the faces before the surface: +1 for a front face, -1 for a back face. It is
//!   right if the count on the near plane is put in first. It needs no far cap, no near cap on the
//!   triangles that are in the depth buffer, and no part of a side that is behind every receiver.
//!
//! Both give a caster the same count, so each caster takes its own method. Counts wrap, and so the
//! order of faces does not matter. Depth is not written.

use std::collections::VecDeque;
use std::ops::Range;

use glam::{Mat4, Vec4};

use super::built::{self, Built, Shortcuts};
use super::casters;
use super::coverage::Coverage;
use super::floor::Floor;
use super::headroom::Headroom;
use super::mask::Receivers;
use super::volume::{Counting, Volume};
use super::{receiver_tiles, takes_shortcuts, terminator};
use crate::error::Result;

use crate::plan::{Geometry, Label, Rect};
use crate::planner::{DepthTiles, Encoder, PendingStep, PosedLight};
use crate::scene::Shadows;
use crate::state::{Compare, Cull, DepthBias, RenderState, Stencil, StencilOp};

/// This moves volumes away from the camera, so that a lit surface is just outside its own. It is the same
/// for every face, and so opens no cracks.
const BIAS: DepthBias = DepthBias {
    constant: 12.0,
    slope: 0.0,
};
/// The near cap lies on the surface, but once clipped its corners may snap to other sub-pixels.
const NEAR_CAP_BIAS: DepthBias = DepthBias {
    slope: 0.25,
    ..BIAS
};

/// How many times one light ray is taken to cross one caster at most, in sizing batches.
const LAYERS_PER_CASTER: usize = 16;

/// Counts the lights' samples on one set of receivers, one after another.
pub struct Counter<'a, 'w> {
    receivers: &'a Receivers<'a>,
    /// These samples are still to be counted, in order. The volumes of the first few are `ready`.
    waiting: VecDeque<(&'w PosedLight<'w>, Vec4)>,
    ready: VecDeque<Vec<(Volume<'w>, Built)>>,
    floor: Option<Floor<'a>>,
    /// The floor has its bit within this.
    marked: Option<Rect>,
    /// Within this the stencil may hold that bit, or counts on pixels that take no shadow.
    dirty: Option<Rect>,
    /// These are made when the first large volume needs them.
    tiles: Option<DepthTiles>,
}

impl<'a, 'w> Counter<'a, 'w> {
    /// It is for all the samples of the lights that reach the receivers and cast volumes.
    pub fn new(encoder: &Encoder<'w>, receivers: &'a Receivers<'a>) -> Self {
        let floor = takes_shortcuts(encoder.world).then(|| Floor::among(encoder, receivers));
        let lights = encoder.world.lights.iter().filter(|light| {
            light.source.shadows == Shadows::Volume && receivers.lit_by(encoder, light).is_some()
        });
        Self {
            receivers,
            waiting: lights
                .flat_map(|light| light.samples.iter().map(move |&sample| (light, sample)))
                .collect(),
            ready: VecDeque::new(),
            floor: floor.flatten(),
            marked: None,
            dirty: None,
            tiles: None,
        }
    }

    /// The stencil bits that hold the count.
    pub fn bits(&self) -> u8 {
        self.marked_floor().map_or(u8::MAX, |floor| floor.bit - 1)
    }

    fn marked_floor(&self) -> Option<&Floor<'a>> {
        self.floor.as_ref().filter(|_| self.marked.is_some())
    }

    /// Clears what it leaves in the stencil between samples.
    pub fn release(&mut self, encoder: &mut Encoder<'_>) {
        self.marked = None;
        if let Some(rect) = self.dirty.take() {
            // Workaround: the edge of a scissor with multisampling.
            let rect = rect.widened(encoder.frustum.size.rect());
            encoder.fill_stencil(
                "clear what is left of the count",
                rect,
                Stencil::write(0, u8::MAX),
            );
        }
    }

    /// Marks the floor if these volumes need that, and at once for those that are ready after them.
    fn mark_floor(&mut self, encoder: &mut Encoder<'_>, volumes: &[(Volume<'_>, Built)]) {
        let needs =
            |(volume, built): &(Volume<'_>, Built)| built.spares_floor.then_some(volume.rect);
        let is_unmarked = |rect: Rect| {
            self.marked
                .is_none_or(|marked| marked.union(rect) != marked)
        };
        if let Some(floor) = self
            .floor
            .as_ref()
            .filter(|_| volumes.iter().filter_map(needs).any(is_unmarked))
        {
            let rects = volumes
                .iter()
                .chain(self.ready.iter().flatten())
                .filter_map(needs);
            let rect = rects
                .chain(self.marked)
                .reduce(Rect::union)
                .expect("one needs it");
            floor.mark(encoder, rect);
            self.marked = Some(rect);
        }
    }

    /// Counts the next sample. Returns the pixels where a receiver's count may not be 0.
    pub fn count_next(&mut self, encoder: &mut Encoder<'w>) -> Result<Option<Coverage>> {
        if self.ready.is_empty() {
            self.prepare(encoder)?;
        }
        let volumes = self.ready.pop_front().expect("a sample is waiting");
        let Some(rect) = volumes
            .iter()
            .map(|(volume, _)| volume.rect)
            .reduce(Rect::union)
        else {
            return Ok(None);
        };
        self.mark_floor(encoder, &volumes);
        let clamped = volumes.iter().filter(|(_, built)| built.is_clamped);
        let rects = clamped.map(|(volume, _)| volume.rect).chain(self.marked);
        self.dirty = rects.chain(self.dirty).reduce(Rect::union);
        let mut headroom = Headroom::new(rect, encoder.usable_bits() & self.bits());
        let (mut coverage, mut since_cut) = (Coverage::new(rect), encoder.steps.len());
        // Like steps go together, for fewer changes of pipeline: sides, caps, terminators, and then the floor.
        let turn = |step: &PendingStep| {
            let draw = step.draw()?;
            let is_terminator = matches!(draw.geometry, Geometry::Picked { .. });
            Some((
                draw.state.stencil.reference,
                is_terminator,
                draw.state.depth_bias == NEAR_CAP_BIAS,
            ))
        };
        let sort = |steps: &mut [PendingStep]| steps.sort_by_cached_key(turn);
        for (volume, built) in &volumes {
            // No caster takes away from a count, so any count can be cut back to 1 before it could wrap.
            if headroom.needs_cut_before(volume.rect, most_layers(volume, built)) {
                let flatten = Stencil::test(Compare::NotEqual, 1, self.bits() & !1)
                    .then(StencilOp::Replace, self.bits());
                sort(&mut encoder.steps[since_cut..]);
                encoder.fill_stencil("cut the counts back to 1", rect, flatten);
                since_cut = encoder.steps.len();
            }
            // Whole volumes share one scissor, for fewer changes of state.
            let scissor = if built.is_clamped {
                built.rect
            } else {
                Some(rect)
            };
            self.draw(encoder, volume, built, scissor);
            terminator::spare(
                encoder,
                volume,
                &built.terminator,
                self.masked(Stencil::OFF, Some(false)),
            );
            match (built.rect, self.tiles.as_ref().filter(|_| built.is_clamped)) {
                (Some(rect), Some(tiles)) => {
                    coverage.add_where(rect, |min, max| !tiles.is_empty(min + 1.0, max - 1.0))
                }
                (rect, _) => rect.into_iter().for_each(|rect| coverage.add(rect)),
            }
            built
                .floor_spans
                .iter()
                .for_each(|spans| coverage.add_spans(spans));
        }
        sort(&mut encoder.steps[since_cut..]);
        Ok(Some(coverage))
    }

    /// Builds the volumes of as many samples as make a batch, so that all cores have work.
    fn prepare(&mut self, encoder: &mut Encoder<'w>) -> Result<()> {
        let (mut volumes, mut counts) = (Vec::new(), Vec::new());
        while volumes.len() < built::BATCH
            && let Some((light, position)) = self.waiting.pop_front()
        {
            let before = volumes.len();
            if let Some((bounds, scissor)) = self.receivers.lit_by(encoder, light) {
                let casters = casters::of(encoder, light, position, bounds);
                volumes.extend(casters.filter_map(|caster| {
                    Volume::cheapest(encoder, caster, position, bounds)?.within(scissor)
                }));
            }
            counts.push(volumes.len() - before);
        }
        encoder.check_room(volumes.len())?;
        let built = self.build(encoder, &volumes)?;
        let mut all = volumes.into_iter().zip(built);
        (self.ready).extend(
            counts
                .into_iter()
                .map(|count| all.by_ref().take(count).collect()),
        );
        Ok(())
    }

    fn build(&mut self, encoder: &mut Encoder<'_>, volumes: &[Volume<'_>]) -> Result<Vec<Built>> {
        if self.tiles.is_none()
            && takes_shortcuts(encoder.world)
            && volumes.iter().any(built::is_worth_clamping)
        {
            self.tiles = Some(receiver_tiles::of(
                encoder,
                self.receivers,
                self.floor.as_ref(),
            ));
        }
        let shortcuts = self.tiles.as_ref().map(|tiles| Shortcuts {
            tiles,
            floor: self.floor.as_ref(),
        });
        let built = built::all(encoder, volumes, &self.receivers.in_depth, shortcuts)?;
        let most = || {
            (volumes.iter().zip(&built))
                .map(|(volume, built)| most_layers(volume, built))
                .max()
        };
        if (self.floor.as_ref()).is_some_and(|floor| most() >= Some(floor.bit.into())) {
            self.release(encoder);
            (self.floor, self.tiles) = (None, None);
            return self.build(encoder, volumes);
        }
        Ok(built)
    }

    /// Keeps a state off the floor's bit. It may be only for the pixels on the floor, or for the others.
    fn masked(&self, mut stencil: Stencil, is_on_floor: Option<bool>) -> Stencil {
        stencil.write_mask = self.bits();
        if let Some((floor, is_on_floor)) = self.marked_floor().zip(is_on_floor) {
            (stencil.reference, stencil.read_mask) = (floor.bit * u8::from(is_on_floor), floor.bit);
            (stencil.front.comp, stencil.back.comp) = (Compare::Equal, Compare::Equal);
        }
        stencil
    }

    fn draw(
        &self,
        encoder: &mut Encoder<'_>,
        volume: &Volume<'_>,
        built: &Built,
        scissor: Option<Rect>,
    ) {
        use StencilOp::{DecrWrap, IncrWrap, Keep};
        let label = |part, detail| Label {
            detail,
            ..Label::of(&volume.caster.name, part)
        };
        // Depth pass counts nothing outside the near and far planes, but a seed must meet its sides exactly.
        let may_be_clipped = built.counting.is_depth_pass() && built.seed[0].is_empty();
        let whole = [&built.sides_and_far_cap, &built.near_cap];
        let one_face = |cull, back, front| RenderState {
            cull,
            ..two_sided(Compare::Less, true, back, front)
        };
        let passes: &[_] = match built.counting {
            Counting::DepthFail => &[(
                "depth fail",
                whole,
                two_sided(Compare::Less, true, IncrWrap, DecrWrap),
            )],
            Counting::DepthPass | Counting::SeededDepthPass | Counting::CappedDepthPass => &[
                (
                    "count at the near plane",
                    built.seed.each_ref(),
                    two_sided(Compare::Always, false, IncrWrap, DecrWrap),
                ),
                (
                    "depth pass",
                    whole,
                    two_sided(Compare::Less, false, DecrWrap, IncrWrap),
                ),
            ],
            Counting::FaceByFace => &[
                (
                    "depth fail, back faces",
                    whole,
                    one_face(Cull::Front, IncrWrap, Keep),
                ),
                (
                    "depth fail, front faces",
                    whole,
                    one_face(Cull::Back, Keep, DecrWrap),
                ),
            ],
        };
        let mut add =
            |label, is_clear, far_end: Mat4, indices: &Range<u32>, state, scissor: Option<Rect>| {
                if let Some(scissor) = scissor.filter(|_| !indices.is_empty()) {
                    let view = encoder.counting_view_for(is_clear);
                    encoder
                        .draw(
                            label,
                            Volume { far_end, ..*volume }.draw_of(view, indices, state),
                        )
                        .within(scissor);
                }
            };
        for &(method, [body, cap], state) in passes {
            let stencil = self.masked(state.stencil, built.spares_floor.then_some(false));
            for (part, indices, depth_bias) in
                [("volume", body, BIAS), ("near cap", cap, NEAR_CAP_BIAS)]
            {
                let state = RenderState {
                    stencil,
                    depth_bias,
                    depth_clamp: !may_be_clipped,
                    ..state
                };
                add(
                    label(part, method),
                    volume.is_clear || may_be_clipped,
                    volume.far_end,
                    indices,
                    state,
                    scissor,
                );
            }
        }
        if let Some(floor) = self.floor.as_ref().filter(|_| built.spares_floor) {
            // The light and the camera are on one side of the floor, so they see the same winding.
            let state = RenderState {
                stencil: self.masked(Stencil::winding(u8::MAX), Some(true)),
                depth_clamp: true,
                ..RenderState::INERT
            };
            let label = label("flattened silhouette", "on the floor");
            add(
                label,
                true,
                floor.flatten(volume.light),
                &built.on_floor,
                state,
                built.floor_spans.as_ref().map(|spans| spans.rect),
            );
        }
    }
}

fn most_layers(volume: &Volume<'_>, built: &Built) -> usize {
    let topology = volume.caster.mesh.topology();
    let usual = || {
        if topology.is_convex() {
            2
        } else {
            topology.triangles.len().min(LAYERS_PER_CASTER)
        }
    };
    // The bound from a floor is loose, so it is believed only where it is far above the usual.
    let on_floor = Some(built.layers_on_floor).filter(|&layers| layers > 3 * LAYERS_PER_CASTER);
    volume.caster.most_layers.or(on_floor).unwrap_or_else(usual)
}

/// Applies an operation for each face where the depth test fails, or else where it passes.
fn two_sided(
    ztest: Compare,
    on_depth_fail: bool,
    back: StencilOp,
    front: StencilOp,
) -> RenderState {
    let mut stencil = Stencil::OFF;
    for (face, operation) in [(&mut stencil.back, back), (&mut stencil.front, front)] {
        *(if on_depth_fail {
            &mut face.zfail
        } else {
            &mut face.pass
        }) = operation;
    }
    // Clamping keeps the far plane from cutting a volume open. The view clips at the near plane.
    RenderState {
        stencil,
        ztest,
        depth_clamp: true,
        ..RenderState::INERT
    }
}
