//! Filled paths, against the winding number as a sum of angles.

use std::f64::consts::TAU;
use std::fmt;

use fastrand::Rng;
use glam::{DVec2, dvec2};

use super::expected::What;
use super::model::Role;
use super::{BLUE, EVERY_GPU, GREEN, RED, YELLOW, cube, quad, room};
use crate::support::Gpu;
use crate::support::raycast::random;

/// Within the unit square round the origin.
#[derive(Clone)]
pub struct Contours {
    pub loops: Vec<Vec<DVec2>>,
    pub even_odd: bool,
}

impl Contours {
    /// A pentagram, which winds twice round its middle.
    pub fn star(even_odd: bool) -> Self {
        let tip = |index| DVec2::from_angle(f64::from(index) * 0.4 * TAU + 0.3) * 0.5;
        Self {
            loops: vec![(0..5).map(tip).collect()],
            even_odd,
        }
    }

    pub fn fill(&self, point: DVec2) -> bool {
        let sides = self
            .loops
            .iter()
            .flat_map(|points| points.iter().zip(points.iter().cycle().skip(1)));
        let angle: f64 = sides
            .map(|(&from, &to)| (from - point, to - point))
            .map(|(a, b)| a.perp_dot(b).atan2(a.dot(b)))
            .sum();
        let winding = (angle / TAU).round() as i32;
        if self.even_odd {
            winding % 2 != 0
        } else {
            winding != 0
        }
    }
}

impl fmt::Display for Contours {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lists: Vec<Vec<_>> = self
            .loops
            .iter()
            .map(|points| points.iter().map(DVec2::to_array).collect())
            .collect();
        let rule = if self.even_odd { "evenodd" } else { "nonzero" };
        write!(f, "path = {lists:?}\nfill_rule = '{rule}'")
    }
}

#[test]
fn random_self_crossing_paths_follow_both_rules() {
    for seed in 0..5 {
        let rng = &mut Rng::with_seed(seed);
        let mut contour = |points| {
            (0..points)
                .map(|_| random::in_cube(rng, 0.5).truncate())
                .collect()
        };
        let loops = vec![contour(9), contour(5), contour(3)];
        let areas = [false, true].map(|even_odd| {
            let mut model = room();
            let contours = Contours {
                loops: loops.clone(),
                even_odd,
            };
            let mirrored = if seed % 2 == 0 { 3.0 } else { -3.0 };
            let sheet = quad(RED)
                .stretched([mirrored, 3.0, 1.0])
                .turned([-20.0, 20.0, 0.0])
                .at([0.0, 1.3, 0.0]);
            let path = What::Object(model.add(
                sheet,
                Role::Path {
                    contours,
                    alpha: 1.0,
                },
            ));
            model.add(
                cube(YELLOW).stretched([0.2, 0.2, 2.5]).at([0.3, 1.6, 0.0]),
                Role::Plain,
            );
            let gpus = if seed == 0 {
                &EVERY_GPU[..]
            } else {
                &EVERY_GPU[seed as usize..][..1]
            };
            let expected = model.check(&format!("path {seed} {even_odd}"), gpus);
            expected.shows(0, &[path]).count(|seen| seen.what == path)
        });
        assert_ne!(areas[0], areas[1], "the rules agree on seed {seed}");
    }
}

#[test]
fn coplanar_paths_layer_in_order_with_holes_and_in_a_mirror() {
    let square = |half: f64| {
        [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|p| DVec2::from(p) * half)
    };
    let hole = square(0.2).into_iter().rev().collect();
    let frame = Contours {
        loops: vec![square(0.5).into(), hole],
        even_odd: false,
    };
    // Its two halves turn opposite ways, so its signed area is 0.
    let bow = vec![
        dvec2(-0.4, -0.4),
        dvec2(0.4, 0.4),
        dvec2(0.4, -0.4),
        dvec2(-0.4, 0.4),
    ];
    let bow = Contours {
        loops: vec![bow],
        even_odd: false,
    };
    let mut model = room();
    let all = [
        (RED, frame, 1.0),
        (GREEN, bow, 1.0),
        (BLUE, Contours::star(false), 0.5),
    ]
    .map(|(color, contours, alpha)| {
        let sheet = quad(color)
            .scaled(2.6)
            .turned([0.0, 15.0, 0.0])
            .at([0.0, 1.4, 0.0])
            .unlit();
        What::Object(model.add(sheet, Role::Path { contours, alpha }))
    });
    model
        .check("paths layered", &EVERY_GPU)
        .shows(0, &all)
        .shows(1, &all[..1]);
    model.world = model.world.with("clear_stencil = 5");
    model.check("paths over a cleared value", &[Gpu::LAVAPIPE]);
}
