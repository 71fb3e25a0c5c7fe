//! Shadow volumes: leaves a stencil value other than 0 where a surface lies behind some caster.
//!
//! This takes the lights' samples in turn, and keeps the count from wrapping. [`counting`] has the method.

use std::collections::VecDeque;
use std::sync::Arc;

use glam::Vec4;

use super::blockers::Blocker;
use super::built::{self, Built};
use super::coverage::Coverage;
use super::depth_pass::{Shortcuts, is_worth_clamping};
use super::headroom::Headroom;
use super::marks::Marks;
use super::mask::Receivers;
use super::receiver_tiles::ReceiverTiles;
use super::volume::Volume;
use super::{blockers, casters, counting, takes_shortcuts, terminator};
use crate::error::Result;
use crate::plan::{Program, Rect};
use crate::planner::{Encoder, PosedLight};
use crate::scene::Shadows;
use crate::state::{Compare, RenderState, Stencil, StencilOp};

/// How many times one light ray is taken to cross one caster at most, in sizing batches.
const LAYERS_PER_CASTER: usize = 16;

/// Tiles of just the receivers that face a light cost about what they save on this many samples.
const FEWEST_SAMPLES_FOR_OWN_TILES: usize = 4;
/// A volume with fewer sides than this saves less than marking the backdrop costs.
const FEWEST_SIDES_FOR_BACKDROP: usize = 64;

/// Counts the lights' samples on one set of receivers, one after another.
pub struct Counter<'a, 'w> {
    receivers: &'a Receivers<'a>,
    /// These samples are still to be counted, in order. The volumes of the first few are `ready`.
    waiting: VecDeque<(&'w PosedLight<'w>, Vec4)>,
    ready: VecDeque<Vec<(Volume<'w>, Built)>>,
    marks: Marks<'a>,
    /// Within this the stencil may hold marks, or counts on pixels that take no shadow.
    dirty: Option<Rect>,
    /// These are made when the first large volume needs them.
    tiles: Option<ReceiverTiles>,
    /// The tiles hold only what this light can reach. Its counts on the rest are left till it ends.
    soft_light: Option<&'w PosedLight<'w>>,
}

impl<'a, 'w> Counter<'a, 'w> {
    /// It is for all the samples of the lights that reach the receivers and cast volumes.
    pub fn new(encoder: &Encoder<'w>, receivers: &'a Receivers<'a>) -> Self {
        let lights = encoder.world.lights.iter().filter(|light| {
            light.source.shadows == Shadows::Volume && receivers.lit_by(encoder, light).is_some()
        });
        Self {
            receivers,
            waiting: lights
                .flat_map(|light| light.samples.iter().map(move |&sample| (light, sample)))
                .collect(),
            ready: VecDeque::new(),
            marks: Marks::new(encoder, receivers),
            dirty: None,
            tiles: None,
            soft_light: None,
        }
    }

    /// The stencil bits that hold the count.
    pub fn bits(&self) -> u8 {
        self.marks.counter()
    }

    /// Clears what it leaves in the stencil between samples.
    pub fn release(&mut self, encoder: &mut Encoder<'_>) {
        self.marks.forget();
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
        let later = self
            .ready
            .iter()
            .flatten()
            .map(|(_, built)| built)
            .collect();
        let own = volumes.iter().map(|(_, built)| built).collect();
        self.marks.draw(encoder, &[own, later]);
        let clamped = volumes.iter().filter(|(_, built)| built.is_clamped);
        let rects = clamped
            .filter_map(|(_, built)| built.rect)
            .chain(self.marks.rect());
        self.dirty = rects.chain(self.dirty).reduce(Rect::union);
        let mut headroom = Headroom::new(rect, encoder.usable_bits() & self.bits());
        let (mut coverage, mut since_cut) = (Coverage::new(rect), encoder.steps.len());
        for round in terminator::rounds(volumes, |built| !built.terminator.is_empty()) {
            let mut since_sort = encoder.steps.len();
            for (volume, built) in &round {
                // No caster takes away from a count, so any count can be cut back to 1 before it could wrap.
                let own = built.reach().and_then(|own| own.intersection(rect));
                if own.is_some_and(|own| headroom.needs_cut_before(own, most_layers(volume, built)))
                {
                    let flatten = Stencil::test(Compare::NotEqual, 1, self.bits() & !1)
                        .then(StencilOp::Replace, self.bits());
                    counting::group_like_steps(&mut encoder.steps[since_sort..]);
                    counting::put_floor_last(&mut encoder.steps[since_cut..]);
                    let state = RenderState {
                        stencil: flatten,
                        ..RenderState::INERT
                    };
                    encoder.fill_rects(
                        "cut the counts back to 1",
                        &coverage.rects(),
                        Program::Nothing,
                        state,
                    );
                    (since_cut, since_sort) = (encoder.steps.len(), encoder.steps.len());
                }
                // Whole volumes share one scissor, for fewer changes of state.
                let scissor = if built.is_clamped {
                    built.rect
                } else {
                    Some(rect)
                };
                self.marks.count(encoder, volume, built, scissor);
                self.cover(&mut coverage, built);
            }
            counting::group_like_steps(&mut encoder.steps[since_sort..]);
        }
        counting::put_floor_last(&mut encoder.steps[since_cut..]);
        Ok(Some(coverage))
    }

    /// Adds the pixels where a volume may change a receiver's count.
    fn cover(&self, coverage: &mut Coverage, built: &Built) {
        match (built.rect, self.tiles.as_ref().filter(|_| built.is_clamped)) {
            (Some(rect), Some(tiles)) => {
                coverage.add_occupied(rect, tiles.of(built.spared.backdrop))
            }
            (rect, _) => rect.into_iter().for_each(|rect| coverage.add(rect)),
        }
        built
            .floor_spans
            .iter()
            .for_each(|spans| coverage.add_spans(spans));
    }

    /// Builds the volumes of as many samples as make a batch, so that all cores have work.
    fn prepare(&mut self, encoder: &mut Encoder<'w>) -> Result<()> {
        let own_tiles = |&(light, _): &(&'w PosedLight<'w>, Vec4)| {
            (light.samples.len() >= FEWEST_SAMPLES_FOR_OWN_TILES).then_some(light)
        };
        let (soft_light, index) = (
            self.waiting.front().and_then(own_tiles),
            |light: &PosedLight<'_>| light.index,
        );
        if soft_light.map(index) != self.soft_light.map(index) {
            if self.soft_light.is_some() {
                self.release(encoder);
            }
            (self.soft_light, self.tiles) = (soft_light, None);
        }
        let (mut volumes, mut counts) = (Vec::new(), Vec::new());
        while volumes.len() < built::BATCH
            && let Some((light, position)) = (self.waiting)
                .pop_front_if(|next| own_tiles(next).map(index) == soft_light.map(index))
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
        // A heap of cut-outs is known to need the marks' bits before it is built.
        let known = volumes
            .iter()
            .filter_map(|volume| volume.caster.most_layers);
        self.make_room_for(encoder, known.max());
        let casters = Vec::from_iter(volumes.iter().map(|volume| (volume.caster, volume.light)));
        let blockers = blockers::of(encoder.world, &casters);
        // A caster's layers may fall on the backdrop, where no flattened silhouette tells of them.
        if let Some(bit) = (self.marks.backdrop.as_ref()).map(|mark| usize::from(mark.bit)) {
            let is_deep = |(volume, own): (&Volume<'_>, &Arc<Blocker>)| {
                own.silhouette.loops().len() >= bit && volume.most_loops(&own.silhouette) >= bit
            };
            self.make_room_for(
                encoder,
                volumes.iter().zip(&blockers).any(is_deep).then_some(bit),
            );
        }
        let (floor, walls) = (self.marks.floor(), self.marks.walls());
        if self.tiles.is_none()
            && takes_shortcuts(encoder.world)
            && volumes.iter().any(is_worth_clamping)
        {
            self.tiles = Some(ReceiverTiles::new(
                encoder,
                self.receivers,
                (floor, walls),
                self.soft_light.map(|light| light.light.position),
                blockers.iter().map(|own| own.silhouette.edges.len()).sum(),
            ));
        }
        let shortcuts = Vec::from_iter(volumes.iter().zip(&blockers).map(|(volume, blocker)| {
            let tiles = self.tiles.as_ref().filter(|_| is_worth_clamping(volume))?;
            let spares_backdrop = !walls.is_empty()
                && blocker.silhouette.edges.len() >= FEWEST_SIDES_FOR_BACKDROP
                && (walls.iter()).all(|wall| {
                    wall.is_missed_by(encoder.world, (volume.caster, volume.light), floor)
                });
            Some(Shortcuts {
                tiles: tiles.of(spares_backdrop),
                floor,
                spares_backdrop,
            })
        }));
        let built = built::all(
            encoder,
            volumes,
            &blockers,
            &self.receivers.in_depth,
            &shortcuts,
        )?;
        let layers = (volumes.iter().zip(&built)).map(|(volume, built)| most_layers(volume, built));
        match self.make_room_for(encoder, layers.max()) {
            true => self.build(encoder, volumes),
            false => Ok(built),
        }
    }

    /// Gives up the marks whose bits the count may need for a caster of so many layers. Returns whether there were any.
    fn make_room_for(&mut self, encoder: &mut Encoder<'_>, layers: Option<usize>) -> bool {
        let floor = (self.marks.floor.as_ref()).is_some_and(|mark| layers >= Some(mark.bit.into()));
        let backdrop =
            (self.marks.backdrop.as_ref()).is_some_and(|mark| layers >= Some(mark.bit.into()));
        if floor || backdrop {
            self.release(encoder);
            (self.marks.backdrop, self.tiles) = (None, None);
            self.marks.floor.take_if(|_| floor);
        }
        floor || backdrop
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
