//! CSG by sequenced convex subtraction, against the same ray caster as CSG by layers.

use fastrand::Rng;
use glam::DVec3;

use super::expected::What;
use super::model::{Model, Role};
use super::{BLUE, EVERY_GPU, GREEN, RED, YELLOW, cube, room};
use crate::shortcuts::triangles_for;
use crate::support::Gpu;
use crate::support::raycast::Tree::{Difference, Intersection, Union};
use crate::support::raycast::{Camera, Object, Shadows, Tree, random};

const SUBTRACTION: &str = "move those inside it";

fn large_room() -> Model {
    let mut model = room();
    model.world.size = [320, 240];
    model
}

/// What two turned cubes share, less up to four bars that cross in it.
fn add_die(model: &mut Model, rng: &mut Rng, middle: DVec3) {
    let mut operand = |rng: &mut Rng, object: Object, reach: f64| {
        let object = object.turned(random::in_cube(rng, 180.0));
        model.operand(object.at(middle + random::in_cube(rng, reach)))
    };
    let added =
        [cube(RED).scaled(1.5), cube(YELLOW).scaled(-1.6)].map(|own| operand(rng, own, 0.1));
    let bars = Vec::from_iter((0..rng.usize(2..=4)).map(|index| {
        let size = [[0.6, 1.9, 0.5], [-0.5, 1.9, 0.7]][index % 2];
        operand(rng, cube([GREEN, BLUE][index % 2]).stretched(size), 0.3)
    }));
    model.trees.push(Difference(vec![
        Intersection(Tree::leaves(&added)),
        Union(Tree::leaves(&bars)),
    ]));
}

#[test]
fn crossing_bars_are_subtracted_in_sequence_in_the_view_and_in_its_mirror() {
    let mut in_sequence = 0;
    for seed in 0..10 {
        let (name, mut model) = (format!("csg sequence {seed}"), large_room());
        add_die(
            &mut model,
            &mut Rng::with_seed(seed),
            DVec3::new(0.0, 1.7, 0.0),
        );
        model.world.camera = Camera::at([2.6, 3.1, 3.0], [0.4, 1.5, -0.9]);
        match seed % 3 {
            0 => model.world.camera = model.world.camera.orthographic(4.0),
            1 => model.world.lights[0].shadows = Shadows::None,
            _ => {}
        }
        let plan = model.plan(&name);
        assert!(triangles_for(&plan, SUBTRACTION) > 0, "{name}");
        in_sequence += usize::from(triangles_for(&plan, "a layer of") == 0);
        let gpus = if seed < 2 {
            &EVERY_GPU[..]
        } else {
            &EVERY_GPU[seed as usize % 5..][..1]
        };
        let expected = model.check(&name, gpus);
        assert!(
            expected.count(|seen| seen.level == 1 && seen.what == What::Object(2)) > 0,
            "{name}"
        );
    }
    assert!(in_sequence >= 5, "{in_sequence}");
}

/// Each cutter leads on to the next, in every order that the tree may name them.
#[test]
fn a_ray_passes_through_a_chain_of_cutters_in_any_order() {
    for seed in 0..8 {
        let (name, mut model) = (format!("csg chain {seed}"), large_room());
        let block = model.operand(cube(RED).stretched([2.0, 1.6, 2.4]).at([0.0, 1.0, 0.0]));
        let mut links = [0.0, 1.0, 2.0, 3.0].map(|link: f64| {
            let size = 1.3 - 0.15 * link;
            model.operand(cube(GREEN).stretched([size, size, 0.7]).at([
                0.0,
                1.0,
                1.0 - 0.55 * link,
            ]))
        });
        let last = links[3];
        Rng::with_seed(seed).shuffle(&mut links);
        model
            .trees
            .push(Difference(Tree::leaves(&[&[block], &links[..]].concat())));
        model.world.camera = Camera::at([0.2, 1.3, 4.0], [0.0, 1.0, 0.0]);
        model.world.objects[1].opening = None;
        assert!(triangles_for(&model.plan(&name), SUBTRACTION) > 0, "{name}");
        model
            .check(&name, &[Gpu::LAVAPIPE])
            .shows(0, &[What::Object(last)]);
    }
}

#[test]
fn only_one_of_two_results_that_overlap_has_the_frame_and_the_stencil_ends_clear() {
    for (seed, gpu) in (20..).zip(EVERY_GPU) {
        let (name, mut model) = (format!("csg two dice {seed}"), large_room());
        let rng = &mut Rng::with_seed(seed);
        add_die(&mut model, rng, DVec3::new(0.0, 1.7, 0.0));
        add_die(&mut model, rng, DVec3::new(-1.5, 1.7, -3.2));
        let rod = cube(YELLOW).stretched([3.5, 0.2, 0.2]).at([0.0, 1.7, 0.0]);
        model.add(rod, Role::Plain);
        model.world.camera = Camera::at([2.6, 3.1, 3.0], [0.0, 1.5, -0.9]);
        model.world.objects[1] = cube(RED).scaled(0.1);
        model.world.lights[0].shadows = Shadows::None;
        let plan = model.plan(&name);
        assert!(
            triangles_for(&plan, SUBTRACTION) > 0 && triangles_for(&plan, "merge what is left") > 0,
            "{name}"
        );
        model.check(&name, &[gpu]);
        assert!(
            gpu.render(&plan)
                .frame
                .stencil()
                .iter()
                .all(|&value| value == 0),
            "{name}"
        );
    }
}
