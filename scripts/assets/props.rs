//! The models that are swept or spun from an outline.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3, dvec2, dvec3};

use crate::model::{Corner, Model};

pub fn knot() -> Model {
    const STEPS: usize = 200;
    const SIDES: usize = 16;
    let corner = |side: usize, step: usize| {
        let center = |angle: f64| {
            let lobes = DVec2::from_angle(-angle) + 2.0 * DVec2::from_angle(2.0 * angle);
            lobes.perp().extend(1.1 * (3.0 * angle).sin())
        };
        let angle = TAU * (step % STEPS) as f64 / STEPS as f64;
        let ahead = (center(angle + 1e-4) - center(angle - 1e-4)).normalize();
        let across = DVec3::Z.cross(ahead).normalize();
        let round = DVec2::from_angle(TAU * (side % SIDES) as f64 / SIDES as f64);
        let normal = across * round.x + ahead.cross(across) * round.y;
        (center(angle) + normal * 0.56, normal)
    };
    let points = || (0..STEPS * SIDES).map(|index| corner(index % SIDES, index / SIDES).0);
    let low = points().fold(DVec3::INFINITY, DVec3::min);
    let high = points().fold(DVec3::NEG_INFINITY, DVec3::max);
    let mut model = Model::new("A trefoil knot, one unit wide, facing +Z.");
    model.grid(SIDES, STEPS, |side, step| {
        let (position, normal) = corner(side, step);
        Corner {
            position: (position - (low + high) / 2.0) / (high - low).max_element(),
            uv: None,
            normal: Some(normal),
        }
    });
    model
}

pub const LIGHTHOUSE_MTL: &str = "\
newmtl stone
Kd 0.55 0.56 0.6

newmtl bricks
Kd 1 0.98 0.94
map_Kd ../textures/bricks.png

newmtl red
Kd 0.82 0.2 0.16

newmtl iron
Kd 0.2 0.23 0.28

newmtl lamp
Kd 1 0.85 0.35
";

pub fn lighthouse() -> Model {
    const SIDES: usize = 40;
    // Each band's outline, as radius and height, goes on from the end of the one before.
    let bands: [(&str, &[[f64; 2]]); 8] = [
        (
            "stone",
            &[
                [0.23, 0.0],
                [0.23, 0.04],
                [0.195, 0.04],
                [0.195, 0.08],
                [0.155, 0.08],
            ],
        ),
        ("bricks", &[[0.136, 0.26]]),
        ("red", &[[0.122, 0.39]]),
        ("bricks", &[[0.107, 0.53]]),
        ("red", &[[0.096, 0.64]]),
        (
            "iron",
            &[
                [0.145, 0.675],
                [0.145, 0.73],
                [0.135, 0.73],
                [0.135, 0.69],
                [0.075, 0.69],
                [0.075, 0.74],
            ],
        ),
        ("lamp", &[[0.075, 0.84]]),
        (
            "red",
            &[
                [0.112, 0.84],
                [0.112, 0.852],
                [0.05, 0.9],
                [0.01, 0.945],
                [0.02, 0.965],
                [0.0, 1.0],
            ],
        ),
    ];
    let mut model = Model::new("A lighthouse, one unit tall, with five materials and a texture.");
    model.statement("mtllib lighthouse.mtl");
    let mut outline = vec![[0.0, 0.0]];
    for (material, points) in bands {
        outline.drain(..outline.len() - 1);
        outline.extend(points);
        model.statement(&format!("usemtl {material}"));
        model.grid(SIDES, points.len(), |side, ring| {
            let ([radius, height], turn) = (outline[ring], side as f64 / SIDES as f64);
            let round = DVec2::from_angle(TAU * turn) * radius;
            Corner {
                position: dvec3(-round.y, height - 0.5, -round.x),
                uv: Some(dvec2(3.0 * turn, 4.0 * height)),
                normal: None,
            }
        });
    }
    model
}

pub fn star() -> Model {
    let point = |index: u32| {
        let radius = if index.is_multiple_of(2) { 0.5 } else { 0.21 };
        DVec2::from_angle(PI / 2.0 + TAU * f64::from(index) / 10.0) * radius
    };
    let outline: Vec<_> = (0..10).map(point).collect();
    sheet(
        "A flat star in a circle one unit across, facing +Z.",
        &outline,
    )
}

pub fn arch() -> Model {
    sheet(
        "A flat arch, 0.6 wide and one unit tall, facing +Z.",
        &arch_outline(),
    )
}

pub fn arch_frame() -> Model {
    frame(
        "A frame for arch.obj, standing on y = -0.5.",
        &arch_outline(),
        Ends::Capped,
    )
}

pub fn round_frame() -> Model {
    let point = |index: u32| DVec2::from_angle(TAU * f64::from(index) / 64.0) / 2.0;
    let outline: Vec<_> = (0..64).map(point).collect();
    frame("A frame for the built-in disc.", &outline, Ends::Joined)
}

pub fn square_frame() -> Model {
    let outline = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|corner| corner - 0.5);
    frame("A frame for the built-in quad.", &outline, Ends::Joined)
}

/// Counter-clockwise from the bottom right.
fn arch_outline() -> Vec<DVec2> {
    let curve =
        (0..=32).map(|step| dvec2(0.0, 0.2) + DVec2::from_angle(PI * f64::from(step) / 32.0) * 0.3);
    [dvec2(0.3, -0.5)]
        .into_iter()
        .chain(curve)
        .chain([dvec2(-0.3, -0.5)])
        .collect()
}

/// A corner whose texture is projected along Z, one repeat to the unit.
fn projected(position: DVec3) -> Corner {
    Corner {
        position,
        uv: Some(position.truncate() + 0.5),
        normal: None,
    }
}

/// A fan about the origin.
fn sheet(description: &'static str, outline: &[DVec2]) -> Model {
    let mut model = Model::new(description);
    for (index, &point) in outline.iter().enumerate() {
        let next = outline[(index + 1) % outline.len()];
        model.face([DVec2::ZERO, point, next].map(|point| projected(point.extend(0.0))));
    }
    model
}

#[derive(PartialEq)]
enum Ends {
    Joined,
    Capped,
}

/// The front half of a frame's section, from the outside in: how far out from the opening, and
/// how far forward. The lip covers the edge of the sheet.
const MOULDING: [[f64; 2]; 9] = [
    [0.07, 0.024],
    [0.06, 0.035],
    [0.044, 0.035],
    [0.042, 0.027],
    [0.032, 0.021],
    [0.021, 0.018],
    [0.012, 0.018],
    [0.005, 0.026],
    [-0.005, 0.015],
];

/// The moulding swept along a counter-clockwise outline, with mitred corners.
fn frame(description: &'static str, outline: &[DVec2], ends: Ends) -> Model {
    let front = MOULDING.map(DVec2::from);
    let back = front.iter().rev().map(|point| dvec2(point.x, -point.y));
    let section: Vec<DVec2> = front.iter().copied().chain(back).collect();
    let count = outline.len();
    let sides = if ends == Ends::Joined {
        count
    } else {
        count - 1
    };
    let outward = |side: usize| {
        let along = || outline[(side + 1) % count] - outline[side];
        (side < sides).then(|| -along().perp().normalize())
    };
    let corner = |step: usize, index: usize| {
        let (step, point) = (step % count, section[index % section.len()]);
        let mitre = match (outward((step + count - 1) % count), outward(step)) {
            (Some(before), Some(after)) => (before + after) / (1.0 + before.dot(after)),
            (before, after) => before.or(after).unwrap_or_default(),
        };
        projected((outline[step] + mitre * point.x).extend(point.y))
    };
    let mut model = Model::new(description);
    model.grid(sides, section.len(), corner);
    if ends == Ends::Capped {
        model.face((0..section.len()).map(|index| corner(0, index)));
        model.face((0..section.len()).rev().map(|index| corner(sides, index)));
    }
    model
}
