//! Tileable textures. They are light grey, so that an object's colour can tint them.

use std::error::Error;
use std::fs::File;
use std::path::Path;

use glam::{DVec2, IVec2, dvec2, ivec2};
use image::GrayImage;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};

const SIZE: u32 = 512;

pub fn save(texture: &GrayImage, path: &Path) -> Result<(), Box<dyn Error>> {
    let encoder = PngEncoder::new_with_quality(
        File::create(path)?,
        CompressionType::Best,
        FilterType::Adaptive,
    );
    Ok(texture.write_with_encoder(encoder)?)
}

/// Eight squares by eight.
pub fn checker() -> GrayImage {
    paint(|point| {
        let square = (point * 8.0).as_ivec2();
        if (square.x + square.y) % 2 == 0 {
            0.97
        } else {
            0.78
        }
    })
}

/// Four stone tiles by four.
pub fn tiles() -> GrayImage {
    paint(|point| {
        let tile = Block::at(point, ivec2(4, 4), |_| 0.0);
        let veins = clouds(point + tile.chance, ivec2(8, 8), 4);
        tile.jointed(0.87 + 0.07 * tile.chance + 0.07 * veins, 0.68, 0.003)
    })
}

/// Eight rows of boards.
pub fn planks() -> GrayImage {
    paint(|point| {
        let board = Block::at(point, ivec2(1, 8), |row| {
            f64::from(row * 3 % 8) / 8.0 + 0.06
        });
        let grain = clouds(point + board.chance, ivec2(3, 64), 3);
        board.jointed(0.78 + 0.11 * board.chance + 0.13 * grain, 0.55, 0.002)
    })
}

/// Twelve courses of four bricks.
pub fn bricks() -> GrayImage {
    paint(|point| {
        let brick = Block::at(point, ivec2(4, 12), |row| f64::from(row % 2) / 2.0);
        let grit = clouds(point, ivec2(24, 24), 3);
        brick.jointed(0.8 + 0.13 * brick.chance + 0.08 * grit, 0.64, 0.005)
    })
}

fn paint(shade: impl Fn(DVec2) -> f64) -> GrayImage {
    GrayImage::from_fn(SIZE, SIZE, |x, y| {
        let point = (dvec2(x.into(), y.into()) + 0.5) / f64::from(SIZE);
        [(shade(point) * 255.0).round() as u8].into()
    })
}

/// The tile, board or brick under a point.
struct Block {
    /// From 0 to 1, and the same all over the block.
    chance: f64,
    to_edge: f64,
}

impl Block {
    /// `shift` moves a row sideways, by a fraction of a block.
    fn at(point: DVec2, counts: IVec2, shift: impl Fn(i32) -> f64) -> Self {
        let mut scaled = point * counts.as_dvec2();
        scaled.x += shift(scaled.y as i32);
        let within = scaled.fract();
        Self {
            chance: chance(scaled.as_ivec2() % counts),
            to_edge: (within.min(1.0 - within) / counts.as_dvec2()).min_element(),
        }
    }

    fn jointed(&self, face: f64, joint: f64, half_width: f64) -> f64 {
        joint + (face - joint) * ease((self.to_edge / half_width - 0.5).clamp(0.0, 1.0))
    }
}

fn ease(t: f64) -> f64 {
    t * t * (3.0 - 2.0 * t)
}

fn chance(cell: IVec2) -> f64 {
    fastrand::Rng::with_seed((cell.x * 4099 + cell.y) as u64).f64()
}

/// Smooth noise from 0 to 1 that repeats with the texture.
fn clouds(point: DVec2, cells: IVec2, octaves: u32) -> f64 {
    let octave = |cells: IVec2| {
        let scaled = point * cells.as_dvec2();
        let weight = scaled.fract().map(ease);
        let at = |x, y| chance((scaled.as_ivec2() + ivec2(x, y)) % cells);
        let row = |y| at(0, y) + (at(1, y) - at(0, y)) * weight.x;
        row(0) + (row(1) - row(0)) * weight.y
    };
    let layer = |level: u32| octave(cells * (1 << level)) / f64::from(2 << level);
    (0..octaves).map(layer).sum()
}
