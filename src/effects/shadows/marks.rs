//! How the stencil is shared between the count, the floor and the backdrop.

use super::backdrop::Wall;
use super::built::Built;
use super::floor::Floor;
use super::mask::Receivers;
use super::scenery::Scenery;
use super::takes_shortcuts;
use crate::plan::Rect;
use crate::planner::Encoder;
use crate::state::{Compare, Stencil};

/// The count keeps all the bits below this one, so that no ordinary caster wraps it.
const LOWEST_BIT: u8 = 1 << 6;

/// The surfaces whose pixels a volume may leave out of its count.
#[derive(Clone, Copy, Default)]
pub struct Spared {
    /// The flattened silhouette counts there instead.
    pub floor: bool,
    pub backdrop: bool,
}

/// The floor has the highest bit, the backdrop the next, and the count all those below the ones in use.
pub struct Marks<'a> {
    pub floor: Option<Mark<Floor<'a>>>,
    pub backdrop: Option<Mark<Vec<Wall<'a>>>>,
}

pub struct Mark<T> {
    pub surface: T,
    pub bit: u8,
    /// The surface has its bit within this.
    rect: Option<Rect>,
}

impl<T> Mark<T> {
    /// Its bit, or 0 while that is not in use.
    fn used_bit(mark: &Option<Self>) -> u8 {
        (mark.as_ref()).map_or(0, |mark| mark.bit * u8::from(mark.rect.is_some()))
    }

    /// Returns where to mark, if the first volumes need more than is marked. That serves the later ones too.
    fn grow<'b>(
        &mut self,
        [first, later]: &[Vec<&'b Built>; 2],
        needs: impl Fn(&&'b Built) -> Option<Rect>,
    ) -> Option<Rect> {
        let rect = first
            .iter()
            .filter_map(&needs)
            .chain(self.rect)
            .reduce(Rect::union);
        if rect == self.rect {
            return None;
        }
        self.rect = later
            .iter()
            .filter_map(needs)
            .chain(rect)
            .reduce(Rect::union);
        self.rect
    }
}

impl<'a> Marks<'a> {
    pub fn new(encoder: &Encoder<'_>, receivers: &Receivers<'a>) -> Self {
        let scenery = match takes_shortcuts(encoder.world) {
            true => Scenery::among(encoder, receivers),
            false => Vec::new(),
        };
        let floor = Floor::among(encoder, receivers, &scenery);
        let bit = 1 << encoder.usable_bits().ilog2();
        let backdrop = Some(bit >> u8::from(floor.is_some()))
            .filter(|&bit| bit >= LOWEST_BIT)
            .map(|bit| Mark {
                surface: Wall::among(encoder, receivers, &scenery, floor.as_ref()),
                bit,
                rect: None,
            });
        Self {
            backdrop: backdrop.filter(|mark| !mark.surface.is_empty()),
            floor: floor.map(|surface| Mark {
                surface,
                bit,
                rect: None,
            }),
        }
    }

    pub fn floor(&self) -> Option<&Floor<'a>> {
        self.floor.as_ref().map(|mark| &mark.surface)
    }

    pub fn walls(&self) -> &[Wall<'a>] {
        self.backdrop.as_ref().map_or(&[], |mark| &mark.surface)
    }

    /// Marks what one sample's volumes spare. The second list has those of the samples that follow.
    pub fn draw(&mut self, encoder: &mut Encoder<'_>, volumes: &[Vec<&Built>; 2]) {
        if let Some(floor) = &mut self.floor
            && let Some(rect) = floor.grow(volumes, |built| {
                built.reach().filter(|_| built.spared.floor)
            })
        {
            floor.surface.mark(encoder, floor.bit, rect);
        }
        if let Some(walls) = self
            .walls()
            .iter()
            .map(|wall| wall.surface.rect)
            .reduce(Rect::union)
            && let Some(backdrop) = &mut self.backdrop
            && let Some(rect) = backdrop.grow(volumes, |built| {
                built
                    .rect
                    .filter(|_| built.spared.backdrop)?
                    .intersection(walls)
            })
        {
            (backdrop.surface.iter()).for_each(|wall| wall.mark(encoder, backdrop.bit, rect));
        }
    }

    /// No pixel outside this has a bit.
    pub fn rect(&self) -> Option<Rect> {
        let floor = self.floor.as_ref().and_then(|mark| mark.rect);
        let backdrop = self.backdrop.as_ref().and_then(|mark| mark.rect);
        floor.into_iter().chain(backdrop).reduce(Rect::union)
    }

    /// The bits have been cleared.
    pub fn forget(&mut self) {
        self.floor.iter_mut().for_each(|mark| mark.rect = None);
        self.backdrop.iter_mut().for_each(|mark| mark.rect = None);
    }

    fn used_bits(&self, spared: Spared) -> u8 {
        (Mark::used_bit(&self.floor) * u8::from(spared.floor))
            | (Mark::used_bit(&self.backdrop) * u8::from(spared.backdrop))
    }

    /// The bits that hold the count.
    pub fn counter(&self) -> u8 {
        let used = self.used_bits(Spared::ALL);
        used.wrapping_sub(1) & !used
    }

    /// Keeps a state to the count's bits, and off the spared pixels.
    pub fn sparing(&self, stencil: Stencil, spared: Spared) -> Stencil {
        self.masked(stencil, 0, self.used_bits(spared))
    }

    /// Keeps a state to the count's bits, and to the floor's pixels.
    pub fn on_floor(&self, stencil: Stencil) -> Stencil {
        let bit = Mark::used_bit(&self.floor);
        self.masked(stencil, bit, bit)
    }

    fn masked(&self, mut stencil: Stencil, reference: u8, tested: u8) -> Stencil {
        stencil.write_mask = self.counter();
        if tested != 0 {
            (stencil.reference, stencil.read_mask) = (reference, tested);
            (stencil.front.comp, stencil.back.comp) = (Compare::Equal, Compare::Equal);
        }
        stencil
    }
}

impl Spared {
    pub const ALL: Self = Self {
        floor: true,
        backdrop: true,
    };
}
