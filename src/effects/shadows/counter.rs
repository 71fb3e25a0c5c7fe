//! Shadow volumes: leaves a stencil value other than 0 where a surface lies behind some caster.
//!
//! This takes the lights' samples in turn, and keeps the count from wrapping. [`counting`] has the method.

use std::collections::VecDeque;

use glam::Vec4;

use super::built::{self, Built};
use super::counting::{self, StencilLayout};
use super::coverage::Coverage;
use super::depth_pass::{Shortcuts, is_worth_clamping};
use super::floor::Floor;
use super::headroom::Headroom;
use super::mask::Receivers;
use super::volume::Volume;
use super::{blockers, casters, receiver_tiles, takes_shortcuts, terminator};
use crate::error::Result;
use crate::plan::Rect;
use crate::planner::{DepthTiles, Encoder, PosedLight};
use crate::scene::Shadows;
use crate::state::{Compare, Stencil, StencilOp};

/// How many times one light ray is taken to cross one caster at most, in sizing batches.
const LAYERS_PER_CASTER: usize = 16;

/// Tiles of just the receivers that face a light cost about what they save on this many samples.
const FEWEST_SAMPLES_FOR_OWN_TILES: usize = 4;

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
    /// The tiles hold only what this light can reach. Its counts on the rest are left till it ends.
    soft_light: Option<&'w PosedLight<'w>>,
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
            soft_light: None,
        }
    }

    /// The stencil bits that hold the count.
    pub fn bits(&self) -> u8 {
        self.layout().counter()
    }

    fn layout(&self) -> StencilLayout<'_> {
        StencilLayout {
            floor: self.floor.as_ref().filter(|_| self.marked.is_some()),
        }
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
        let needs = |(_, built): &(Volume<'_>, Built)| built.reach().filter(|_| built.spares_floor);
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
        let rects = clamped
            .filter_map(|(_, built)| built.rect)
            .chain(self.marked);
        self.dirty = rects.chain(self.dirty).reduce(Rect::union);
        let mut headroom = Headroom::new(rect, encoder.usable_bits() & self.bits());
        let (mut coverage, mut since_cut) = (Coverage::new(rect), encoder.steps.len());
        for round in terminator::rounds(volumes, |built| !built.terminator.is_empty()) {
            let mut since_sort = encoder.steps.len();
            for (volume, built) in &round {
                // No caster takes away from a count, so any count can be cut back to 1 before it could wrap.
                if headroom.needs_cut_before(volume.rect, most_layers(volume, built)) {
                    let flatten = Stencil::test(Compare::NotEqual, 1, self.bits() & !1)
                        .then(StencilOp::Replace, self.bits());
                    counting::group_like_steps(&mut encoder.steps[since_sort..]);
                    counting::put_floor_last(&mut encoder.steps[since_cut..]);
                    encoder.fill_stencil("cut the counts back to 1", rect, flatten);
                    (since_cut, since_sort) = (encoder.steps.len(), encoder.steps.len());
                }
                // Whole volumes share one scissor, for fewer changes of state.
                let scissor = if built.is_clamped {
                    built.rect
                } else {
                    Some(rect)
                };
                self.layout().count(encoder, volume, built, scissor);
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
            (Some(rect), Some(tiles)) => coverage.add_occupied(rect, tiles),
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
        // A heap of cut-outs is known to need the floor's bit before it is built.
        let known = volumes
            .iter()
            .filter_map(|volume| volume.caster.most_layers);
        self.make_room_for(encoder, known.max());
        let casters = Vec::from_iter(volumes.iter().map(|volume| (volume.caster, volume.light)));
        let blockers = blockers::of(encoder.world, &casters);
        if self.tiles.is_none()
            && takes_shortcuts(encoder.world)
            && volumes.iter().any(is_worth_clamping)
        {
            self.tiles = Some(receiver_tiles::of(
                encoder,
                self.receivers,
                self.floor.as_ref(),
                self.soft_light.map(|light| &light.light),
                blockers.iter().map(|own| own.silhouette.edges.len()).sum(),
            ));
        }
        let shortcuts = self.tiles.as_ref().map(|tiles| Shortcuts {
            tiles,
            floor: self.floor.as_ref(),
        });
        let built = built::all(
            encoder,
            volumes,
            &blockers,
            &self.receivers.in_depth,
            shortcuts,
        )?;
        let layers = (volumes.iter().zip(&built)).map(|(volume, built)| most_layers(volume, built));
        match self.make_room_for(encoder, layers.max()) {
            true => self.build(encoder, volumes),
            false => Ok(built),
        }
    }

    /// Gives up the floor if one caster may have so many layers that the count needs its bit. Returns whether it did.
    fn make_room_for(&mut self, encoder: &mut Encoder<'_>, layers: Option<usize>) -> bool {
        let needs_bit = (self.floor.as_ref()).is_some_and(|floor| layers >= Some(floor.bit.into()));
        if needs_bit {
            self.release(encoder);
            (self.floor, self.tiles) = (None, None);
        }
        needs_bit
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
