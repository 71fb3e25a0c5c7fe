//! The statue: a chess knight that faces +X, sculpted as a distance field standing on y = 0.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3, Vec3Swizzles, dvec2, dvec3};
use rayon::prelude::*;

use crate::distance::{Ball, Stroke, blend, carve, ellipsoid, normal, slab};
use crate::model::{Corner, Model};
use crate::simplify::simplify;
use crate::surface::{Surface, march};

/// Of the part above the joint.
const TRIANGLES: usize = 11_000;
/// Below this height the statue is round, and is spun from its outline, which is cleaner than meshing.
const JOINT: f64 = 0.19;
const CELL: f64 = 0.0048;

/// From the chest to the poll.
const NECK: [Ball; 4] = [
    [0.03, 0.31, 0.0, 0.158],
    [-0.08, 0.50, 0.0, 0.135],
    [-0.17, 0.78, 0.0, 0.105],
    [0.03, 0.815, 0.0, 0.078],
];
/// How much narrower the neck is across than from front to back.
const NECK_WIDTH: f64 = 0.74;
const LOCKS: u32 = 12;

pub fn model() -> Model {
    let knight = Knight::new();
    let distance = |point| knight.distance(point);
    let mut surface = march(&distance, dvec3(-0.6, JOINT, -0.6), CELL, 256);
    let normal_at = |&point: &DVec3| normal(&distance, point, CELL / 2.0);
    let normals: Vec<DVec3> = surface.positions.par_iter().map(normal_at).collect();
    surface = simplify(surface, normals, TRIANGLES);

    // A normal taken at the vertex itself would smear a narrow fillet over a wide face beside it.
    let mut normals = vec![DVec3::ZERO; surface.positions.len()];
    for triangle in &surface.triangles {
        let [a, b, c] = triangle.map(|vertex| surface.positions[vertex]);
        for &vertex in triangle {
            let inside = surface.positions[vertex].lerp((a + b + c) / 3.0, 0.2);
            normals[vertex] += normal_at(&inside) * (b - a).cross(c - a).length().sqrt();
        }
    }

    spin_base(&mut surface, &mut normals);

    let used = || {
        surface
            .triangles
            .as_flattened()
            .iter()
            .map(|&v| surface.positions[v])
    };
    let low = used().fold(DVec3::INFINITY, DVec3::min);
    let high = used().fold(DVec3::NEG_INFINITY, DVec3::max);
    let mut model = Model::new("A chess knight, one unit tall, facing +X.");
    for triangle in &surface.triangles {
        model.face(triangle.map(|vertex| Corner {
            position: (surface.positions[vertex] - (low + high) / 2.0) / (high.y - low.y),
            uv: None,
            normal: Some(normals[vertex].normalize()),
        }));
    }
    model
}

/// Closes the surface with the base, which gets a column of vertices for each one on the rim.
fn spin_base(surface: &mut Surface, normals: &mut Vec<DVec3>) {
    let (outline, rim) = (base_outline(), surface.rim());
    let mut columns = BTreeMap::new();
    for &[top, _] in &rim {
        let outward = surface.positions[top].with_y(0.0).normalize();
        let spun = |flat: DVec2| outward * flat.x + DVec3::Y * flat.y;
        let first = surface.positions.len();
        surface
            .positions
            .extend(outline.iter().map(|ring| spun(ring.0)));
        normals.extend(outline.iter().map(|ring| spun(ring.1)));
        columns.insert(
            top,
            Vec::from_iter([top].into_iter().chain(first..normals.len())),
        );
    }
    for [left, right] in rim.iter().map(|edge| edge.map(|top| &columns[&top])) {
        for (ring, (left, right)) in outline.iter().zip(left.windows(2).zip(right.windows(2))) {
            surface.triangles.push([right[0], left[0], left[1]]);
            if ring.0.x > 0.0 {
                surface.triangles.push([right[0], left[1], right[1]]);
            }
        }
    }
}

/// Points and normals of the pedestal, from the joint down to the middle of its underside.
fn base_outline() -> Vec<(DVec2, DVec2)> {
    let outward = |point: DVec2| {
        normal(
            &|point: DVec3| pedestal(point.xy()),
            point.extend(0.0),
            1e-5,
        )
        .xy()
    };
    let (mut point, mut last, mut outline) = (dvec2(0.196, JOINT), DVec2::X, Vec::new());
    while point.y > 1e-6 {
        point -= outward(point).perp() * 2e-4;
        point -= outward(point) * pedestal(point);
        if outward(point).dot(last) < 0.94 {
            last = outward(point);
            outline.push((point, last));
        }
    }
    outline.extend([point.x - 0.004, 0.0].map(|radius| (dvec2(radius, 0.0), DVec2::NEG_Y)));
    outline
}

/// The strokes of the side that faces +Z. The other side is its mirror image.
struct Knight {
    neck: Stroke,
    neck_muscle: Stroke,
    face: Stroke,
    jaw: Stroke,
    mouth: Stroke,
    brow: Stroke,
    nostril_rim: Stroke,
    nostril: Stroke,
    ear: Stroke,
    ear_hollow: Stroke,
    mane: Vec<Stroke>,
}

impl Knight {
    fn new() -> Self {
        let forelock = Stroke::new(&[
            [0.03, 0.885, 0.0, 0.026],
            [0.115, 0.925, 0.0, 0.03],
            [0.16, 0.835, 0.0, 0.007],
        ]);
        Self {
            neck: Stroke::new(&NECK),
            neck_muscle: Stroke::new(&[
                [-0.03, 0.76, 0.035, 0.03],
                [-0.07, 0.55, 0.05, 0.05],
                [0.08, 0.36, 0.05, 0.055],
            ]),
            face: Stroke::new(&[
                [0.07, 0.805, 0.0, 0.084],
                [0.19, 0.72, 0.0, 0.045],
                [0.283, 0.642, 0.0, 0.054],
            ]),
            jaw: Stroke::new(&[
                [0.09, 0.705, 0.0, 0.058],
                [0.18, 0.65, 0.0, 0.036],
                [0.243, 0.59, 0.0, 0.036],
            ]),
            mouth: Stroke::new(&[
                [0.222, 0.637, 0.0, 0.006],
                [0.25, 0.615, 0.0, 0.004],
                [0.3, 0.56, 0.0, 0.008],
            ]),
            brow: Stroke::new(&[
                [0.098, 0.812, 0.066, 0.008],
                [0.138, 0.83, 0.062, 0.016],
                [0.168, 0.778, 0.047, 0.007],
            ]),
            nostril_rim: Stroke::new(&[[0.275, 0.672, 0.024, 0.019], [0.303, 0.647, 0.026, 0.023]]),
            nostril: Stroke::new(&[[0.287, 0.671, 0.044, 0.007], [0.313, 0.649, 0.04, 0.013]]),
            ear: Stroke::new(&[
                [0.03, 0.86, 0.045, 0.024],
                [0.012, 0.925, 0.068, 0.046],
                [0.042, 0.98, 0.062, 0.007],
            ]),
            ear_hollow: Stroke::new(&[
                [0.046, 0.895, 0.071, 0.007],
                [0.042, 0.925, 0.084, 0.023],
                [0.05, 0.958, 0.075, 0.006],
            ]),
            mane: (0..LOCKS).map(lock).chain([forelock]).collect(),
        }
    }

    fn distance(&self, point: DVec3) -> f64 {
        let point = point.with_z(point.z.abs());
        let horse = blend(self.neck(point), self.head(point), 0.022);
        let locks = self.mane.iter().map(|lock| lock.distance(point));
        let mane = locks.fold(1.0, |mane, lock| blend(mane, lock, 0.006));
        let horse = carve(blend(horse, mane, 0.008), point.y - 0.17, 0.01);
        blend(horse, pedestal(dvec2(point.xz().length(), point.y)), 0.022)
    }

    fn neck(&self, point: DVec3) -> f64 {
        let neck = self.neck.distance(point.with_z(point.z / NECK_WIDTH)) * NECK_WIDTH;
        let withers = ellipsoid(point, dvec3(-0.02, 0.2, 0.0), dvec3(0.135, 0.2, 0.105));
        blend(
            blend(neck, withers, 0.03),
            self.neck_muscle.distance(point),
            0.025,
        )
    }

    fn head(&self, point: DVec3) -> f64 {
        let face = self.face.distance(point.with_z(point.z * 1.12)) / 1.12;
        let cheek = ellipsoid(
            point,
            dvec3(0.075, 0.728, 0.036),
            dvec3(0.082, 0.085, 0.047),
        );
        let mut head = blend(blend(face, self.jaw.distance(point), 0.02), cheek, 0.014);
        head = carve(head, self.mouth.distance(point.with_z(0.0)), 0.012);
        head = blend(head, self.nostril_rim.distance(point), 0.012);
        head = carve(head, self.nostril.distance(point), 0.008);

        let eye = dvec3(0.131, 0.79, 0.054);
        head = carve(
            head,
            point.distance(eye + dvec3(0.004, 0.0, 0.02)) - 0.021,
            0.012,
        );
        head = blend(head, self.brow.distance(point), 0.012);
        head = blend(head, point.distance(eye) - 0.019, 0.003);

        let ear = carve(
            self.ear.distance(point),
            self.ear_hollow.distance(point),
            0.008,
        );
        blend(head, ear, 0.014)
    }
}

/// A lock of the mane: it rises from the crest, and sweeps back and down.
fn lock(index: u32) -> Stroke {
    let t = 0.97 - 0.86 * f64::from(index) / f64::from(LOCKS - 1);
    let spine = Stroke::ball_at(&NECK, t);
    let up = (Stroke::ball_at(&NECK, t + 0.01) - spine)
        .truncate()
        .xy()
        .normalize();
    let size = 1.0 - 0.3 * t * t * t * t - 0.35 * (1.0 - t) * (1.0 - t);
    let ball = |out: f64, down: f64, z: f64, radius: f64| {
        let center = spine.truncate().xy() + up.perp() * (spine.w + out * size) - up * down * size;
        [center.x, center.y, z * size, radius * size]
    };
    Stroke::new(&[
        ball(-0.04, -0.035, 0.036, 0.022),
        ball(0.05, -0.01, 0.016, 0.046),
        ball(0.066, 0.085, 0.0, 0.008),
    ])
}

/// The turned base. `point` is (radius, height).
fn pedestal(point: DVec2) -> f64 {
    let foot = slab(point, 0.262, [0.0, 0.04], 0.013);
    let cushion = slab(point, 0.25, [0.03, 0.106], 0.038);
    let waist = slab(point, 0.158, [0.05, 0.19], 0.01);
    let collar = slab(point, 0.196, [0.174, 0.21], 0.018);
    blend(
        blend(blend(cushion, waist, 0.06), collar, 0.022),
        foot,
        0.014,
    )
}
