//! Generated models, as OBJ text. Each is about one unit across.

use std::f32::consts::{PI, TAU};
use std::fmt::Write;

use glam::Vec3;

/// A lumpy ball of about this many triangles; each `seed` gives other lumps. An open one lacks its
/// underside, as scans often do.
pub fn boulder(triangles: usize, seed: u64, open: bool) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut direction = || (Vec3::new(random.f32(), random.f32(), random.f32()) - 0.5).normalize();
    let waves = [3.0, 4.0, 5.0, 7.0, 9.0, 13.0]
        .map(|frequency| (direction() * frequency, 0.22 / frequency));
    let radius = |point: Vec3| {
        0.42 + waves
            .iter()
            .map(|(wave, height)| height * wave.dot(point).sin())
            .sum::<f32>()
    };
    let rings = (triangles as f32 / 4.0).sqrt().round() as usize;
    ball(rings, triangles / (2 * rings), open, radius)
}

/// Of 1,000 triangles.
pub fn sphere() -> String {
    ball(20, 25, false, |_| 0.5)
}

/// Two poles and `rings` circles of `segments` points: twice their product in triangles.
fn ball(rings: usize, segments: usize, open: bool, radius: impl Fn(Vec3) -> f32) -> String {
    let on_ring = |index: usize| {
        let (across, up) = (PI * (index / segments + 1) as f32 / (rings + 1) as f32).sin_cos();
        let (z, x) = (TAU * (index % segments) as f32 / segments as f32).sin_cos();
        Vec3::new(x * across, up, -z * across)
    };
    let mut text = String::new();
    for direction in [Vec3::Y, Vec3::NEG_Y]
        .into_iter()
        .chain((0..rings * segments).map(on_ring))
    {
        let point = direction * radius(direction);
        _ = writeln!(text, "v {:.6} {:.6} {:.6}", point.x, point.y, point.z);
    }
    let corner = |ring: usize, segment: usize| 3 + ring * segments + segment % segments;
    let mut face = |a: usize, b: usize, c: usize| _ = writeln!(text, "f {a} {b} {c}");
    for segment in 0..segments {
        face(1, corner(0, segment), corner(0, segment + 1));
        if !open {
            face(
                2,
                corner(rings - 1, segment + 1),
                corner(rings - 1, segment),
            );
        }
    }
    for (ring, segment) in
        (0..rings - 1).flat_map(|ring| (0..segments).map(move |segment| (ring, segment)))
    {
        face(
            corner(ring, segment),
            corner(ring + 1, segment),
            corner(ring + 1, segment + 1),
        );
        face(
            corner(ring, segment),
            corner(ring + 1, segment + 1),
            corner(ring, segment + 1),
        );
    }
    text
}
