//! Models in scenes: their clips, places, materials and transparency, and linear light.

mod collections;
mod files;
mod linear;
mod placement;
mod self_shadows;
mod shading;
mod transparency;

use std::path::PathBuf;

use image::RgbaImage;
use stencil_lab::{Plan, Scene, Size};

use crate::support::{Gpu, Picture};

/// Both drivers, with one sample and with four.
const GPUS: [Gpu; 4] = [
    Gpu::LAVAPIPE,
    Gpu::SWIFTSHADER,
    Gpu::LAVAPIPE.msaa(),
    Gpu::SWIFTSHADER.msaa(),
];
/// The square from -1 to 1 in the XY plane fills a square picture.
const HEAD_ON: &str = "camera = { position = [0, 0, 4], target = [0, 0, 0], ortho_height = 2 }\n";

/// A place for the files of a scene.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    /// Rows are counted from the top.
    fn image(&self, name: &str, [width, height]: [u32; 2], texel: impl Fn(u32, u32) -> [u8; 4]) {
        let image = RgbaImage::from_fn(width, height, |x, y| texel(x, y).into());
        image.save(self.path(name)).unwrap();
    }

    #[track_caller]
    fn plan_at(&self, toml: &str, [width, height]: [u32; 2], time: f64) -> Plan {
        let planned = Scene::from_toml(toml, self.0.path())
            .and_then(|scene| scene.plan(Size { width, height }, time));
        planned.unwrap_or_else(|error| panic!("{error}\nin this scene:\n{toml}"))
    }

    #[track_caller]
    fn draw(&self, gpu: Gpu, toml: &str, size: [u32; 2]) -> Picture {
        gpu.render(&self.plan_at(toml, size, 0.0))
    }
}

#[track_caller]
fn assert_near(picture: &Picture, [x, y]: [u32; 2], wanted: [u8; 3], tolerance: u8, what: &str) {
    let got = picture.rgb(x, y);
    assert!(
        (0..3).all(|channel| got[channel].abs_diff(wanted[channel]) <= tolerance),
        "{what} on {}: {x},{y} is {got:?} and not {wanted:?}",
        picture.gpu
    );
}

/// The sRGB standard's curve, from a display value to light.
fn decode(value: f64) -> f64 {
    if value <= 0.04045 {
        value / 12.92
    } else {
        ((value + 0.055) / 1.055).powf(2.4)
    }
}

/// The byte that shows this much light.
fn encode(light: f64) -> u8 {
    crate::support::byte(if light <= 0.0031308 {
        light * 12.92
    } else {
        1.055 * light.powf(1.0 / 2.4) - 0.055
    })
}

/// The greatest difference between neighbouring pixels that are both `inside`.
fn steepest_step(picture: &Picture, inside: impl Fn(u32, u32) -> bool) -> u8 {
    let pairs = picture
        .pixels()
        .flat_map(|(x, y)| [[(x, y), (x + 1, y)], [(x, y), (x, y + 1)]]);
    let steps = (pairs.filter(|pair| {
        pair.iter()
            .all(|&(x, y)| x < picture.width && y < picture.height && inside(x, y))
    }))
    .map(|[a, b]| picture.rgb(a.0, a.1)[0].abs_diff(picture.rgb(b.0, b.1)[0]));
    steps.max().unwrap()
}

#[test]
fn a_mirror_with_cut_outs_dims_all_that_it_shows_as_a_tinted_one_does() {
    let folder = Folder::new();
    folder.image("holes.png", [2, 1], |x, _| [255, 255, 255, 255 * x as u8]);
    let [plain, tinted] = ["1", "0.9999"].map(|blue| {
        let toml = format!(
            "{HEAD_ON}background = [0.8, 0.8, 0.8]
[[object]]
mesh = 'quad'
scale = 2
unlit = true
color = [0, 0, 0]
texture = 'holes.png'
alpha = 'cutout'
mirror = {{ reflectivity = 0.5, tint = [1, 1, {blue}] }}"
        );
        folder.draw(Gpu::LAVAPIPE, &toml, [32, 32])
    });
    assert_near(&plain, [24, 16], [102; 3], 1, "the solid half");
    assert_near(&plain, [8, 16], tinted.rgb(8, 16), 1, "the hole");
}
