//! A traced picture, with the pixels next to an edge left out.

use std::hash::{DefaultHasher, Hash, Hasher};

use glam::{DVec2, DVec3, DVec4, dvec2};
use stencil_lab::Plan;

use crate::support::raycast::bytes;
use crate::support::{Gpu, Picture};

/// The share of pixels that may differ, away from edges.
const LIMIT: f64 = 0.001;
/// In levels of 255.
const TOLERANCE: u8 = 2;

/// What one ray brings back.
#[derive(Clone, Copy, Debug, Default)]
pub struct Seen {
    pub color: DVec3,
    /// Where it changes there is an edge.
    pub region: u64,
    /// The last thing that coloured it.
    pub what: What,
    /// How many mirrors it went through.
    pub level: u32,
    pub shadowed: bool,
    /// To the first surface.
    pub distance: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, Hash, PartialEq)]
pub enum What {
    #[default]
    Background,
    Object(usize),
    Cap(usize),
    HiddenPart(usize),
    Highlight,
}

impl Seen {
    pub fn note(&mut self, fact: impl Hash) {
        let mut hasher = DefaultHasher::new();
        (self.region, fact).hash(&mut hasher);
        self.region = hasher.finish();
    }

    pub fn paint(&mut self, what: What, color: DVec4) {
        (self.color, self.what) = (self.color.lerp(color.truncate(), color.w), what);
        self.note(what);
    }
}

pub struct Expected<'a> {
    name: String,
    width: usize,
    look: Box<dyn Fn(DVec2) -> Seen + 'a>,
    /// `None` next to an edge.
    pixels: Vec<Option<Seen>>,
}

impl<'a> Expected<'a> {
    pub fn new(name: &str, size: [u32; 2], look: impl Fn(DVec2) -> Seen + 'a) -> Self {
        let [width, height] = size.map(|side| side as usize);
        let row = |y| -> Vec<_> {
            let at = |x| look(dvec2(x as f64, y as f64) - 0.5);
            (0..width + 2).map(at).collect()
        };
        let rows: Vec<_> = (0..height + 2).map(row).collect();
        let pixel = |index| {
            let (x, y): (usize, usize) = (index % width, index / width);
            let mut around = rows[y..y + 3].iter().flat_map(|row| &row[x..x + 3]);
            Some(rows[y + 1][x + 1]).filter(|own| around.all(|other| other.region == own.region))
        };
        Self {
            name: name.into(),
            width,
            pixels: (0..width * height).map(pixel).collect(),
            look: Box::new(look),
        }
    }

    pub fn at(&self, x: u32, y: u32) -> Option<Seen> {
        self.pixels[y as usize * self.width + x as usize]
    }

    pub fn count(&self, test: impl Fn(&Seen) -> bool) -> usize {
        self.pixels.iter().flatten().filter(|s| test(s)).count()
    }

    /// Fails unless each is in sight behind so many mirrors, in more pixels than may be wrong.
    #[track_caller]
    pub fn shows(&self, level: u32, all: &[What]) -> &Self {
        for &what in all {
            self.has(&format!("{what:?} at level {level}"), |seen| {
                (seen.what, seen.level) == (what, level)
            });
        }
        self
    }

    #[track_caller]
    pub fn shows_shadow_on(&self, what: What) -> &Self {
        self.has(&format!("shadow on {what:?}"), |seen| {
            seen.what == what && seen.shadowed
        })
    }

    #[track_caller]
    fn has(&self, what: &str, test: impl Fn(&Seen) -> bool) -> &Self {
        let (found, name) = (self.count(test), &self.name);
        let may_be_wrong = LIMIT * self.count(|_| true) as f64;
        assert!(found as f64 > may_be_wrong, "{name}: {found} show {what}");
        self
    }

    #[track_caller]
    pub fn check(&self, plan: &Plan, gpus: &[Gpu]) -> Vec<Picture> {
        let pictures: Vec<_> = gpus.iter().map(|gpu| gpu.render(plan)).collect();
        let color = |point| bytes((self.look)(point).color);
        for picture in &pictures {
            assert_close(&self.name, picture, |x, y| {
                Some(picture.snapped(x, y, TOLERANCE, bytes(self.at(x, y)?.color), color))
            });
        }
        pictures
    }
}

/// With multisampling, SwiftShader gets a stray sample wrong along a triangle's edge. There the limit
/// counts samples, and still holds for the pixels that are off by more than one.
#[track_caller]
pub fn assert_close(name: &str, picture: &Picture, expected: impl Fn(u32, u32) -> Option<[u8; 3]>) {
    if picture.gpu == Gpu::SWIFTSHADER.msaa() {
        picture.assert_matches(name, TOLERANCE, 4.0 * LIMIT, &expected);
        picture.assert_matches(name, 64, LIMIT, &expected);
    } else {
        picture.assert_matches(name, TOLERANCE, LIMIT, expected);
    }
}
