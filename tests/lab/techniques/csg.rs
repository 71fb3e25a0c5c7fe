//! CSG, against a ray that finds where it first enters the tree's solid.

use fastrand::Rng;
use glam::DVec3;

use super::expected::{Expected, What};
use super::model::{Model, Role};
use super::{BLUE, EVERY_GPU, FLOOR, GREEN, RED, YELLOW, ball, cube, room, torus};
use crate::shortcuts::triangles_for;
use crate::support::Gpu;
use crate::support::raycast::Tree::{Difference, Intersection, Union};
use crate::support::raycast::{Camera, Mesh, Object, Opening, Shadows, Tree, random};

fn random_tree(rng: &mut Rng, operands: &[usize]) -> Tree {
    if let &[only] = operands {
        return Tree::Object(only);
    }
    let mut rest = operands;
    let mut branches = Vec::new();
    while !rest.is_empty() {
        let (taken, left) = rest.split_at(rng.usize(1..=rest.len().min(operands.len() - 1)));
        branches.push(random_tree(rng, taken));
        rest = left;
    }
    [Union, Intersection, Difference, Difference][rng.usize(..4)](branches)
}

/// Turned, stretched and mirrored operands, a third of them concave and two used twice, with a rod through them.
fn random_model(seed: u64) -> (Model, Vec<usize>) {
    let (mut model, rng) = (room(), &mut Rng::with_seed(seed));
    let mut operands: Vec<_> = (0..rng.usize(3..=6))
        .map(|_| {
            let shape = random::shape(rng);
            let object = random::object(rng, shape);
            let scale = object.scale * 1.5;
            model.operand(
                object
                    .stretched(scale)
                    .at(random::in_cube(rng, 0.5) + DVec3::Y * 1.2),
            )
        })
        .collect();
    operands.extend_from_within(..2);
    rng.shuffle(&mut operands);
    model.trees.push(random_tree(rng, &operands));
    let rod = cube(YELLOW)
        .stretched([3.5, 0.2, 0.2])
        .turned(random::in_cube(rng, 40.0));
    model.add(rod.at([0.0, 1.2, 0.0]), Role::Plain);
    match seed % 4 {
        1 => model.world.camera = model.world.camera.orthographic(4.5),
        // The planes slice the operands.
        2 => (model.world.camera.near, model.world.camera.far) = (4.9, Some(9.3)),
        3 => {
            model.world.camera = Camera::at(random::overhead(rng, 1.3) + DVec3::Y, [0.0, 1.0, 0.0])
        }
        _ => {}
    }
    (model, operands)
}

#[test]
fn random_trees_match_the_ray_caster() {
    let (mut direct, mut mirrored) = (0, 0);
    for seed in 0..28 {
        let (model, operands) = random_model(seed);
        let gpus = if seed < 4 {
            &EVERY_GPU[..]
        } else {
            &EVERY_GPU[seed as usize % 5..][..1]
        };
        let expected = model.check(&format!("csg {seed}"), gpus);
        let shows = |level| {
            expected.count(|seen| {
                seen.level == level
                    && operands
                        .iter()
                        .any(|&index| seen.what == What::Object(index))
            }) > 50
        };
        direct += usize::from(shows(0));
        mirrored += usize::from(shows(1));
    }
    assert!(direct >= 14 && mirrored >= 6, "{direct} and {mirrored}");
}

/// A turned plate, less a grid of balls and rings that lie on it, in it, through it and over its edges.
fn drilled_plate(seed: u64) -> Model {
    let (mut model, rng) = (room(), &mut Rng::with_seed(seed));
    let plate = cube(RED).stretched([3.0, 0.5, [2.4, -2.4][seed as usize % 2]]);
    let mut operands =
        vec![model.operand(plate.turned(random::in_cube(rng, 8.0)).at([0.0, 1.0, 0.0]))];
    for cell in 0..12 {
        let place = DVec3::new(f64::from(cell % 4) - 1.5, 1.0, f64::from(cell / 4) - 1.0);
        let cutter = [ball, ball, torus][rng.usize(..3)]([GREEN, BLUE][rng.usize(..2)]);
        let scale = random::between(rng, 0.6, 1.1) * if rng.bool() { 1.0 } else { -1.0 };
        let cutter = cutter.scaled(scale).turned(random::in_cube(rng, 180.0));
        operands.push(model.operand(cutter.at(place + random::in_cube(rng, 0.2))));
    }
    model.trees.push(Difference(Tree::leaves(&operands)));
    match seed % 4 {
        1 => model.world.camera = model.world.camera.orthographic(3.5),
        2 => model.world.camera.near = 5.2,
        3 => model.world.camera = Camera::at([0.6, 1.5, 0.4], [-0.5, 1.0, -0.5]),
        _ => {}
    }
    model
}

#[test]
fn only_the_triangles_that_cross_a_plate_go_through_the_stencil() {
    for seed in 0..8 {
        let (name, model) = (format!("csg drilled {seed}"), drilled_plate(seed));
        let plan = model.plan(&name);
        for shortcut in ["what nothing cuts", "stand in for its faces"] {
            assert!(triangles_for(&plan, shortcut) > 0, "{name}: {shortcut}");
        }
        model.check(&name, if seed < 2 { &EVERY_GPU } else { &Gpu::DRIVERS });
    }
}

/// A slab less overlapping balls along a curve. Up to 16 are turned, mirrored and coloured at random, with a ring among them.
fn milled_slab(count: u32, seed: u64) -> Model {
    let (mut model, rng) = (room(), &mut Rng::with_seed(seed));
    let mut operands =
        vec![model.operand(cube(RED).stretched([3.2, 0.8, 2.2]).at([0.0, 0.8, 0.0]))];
    for index in 0..count {
        let x = f64::from(index) / f64::from(count - 1) * 2.8 - 1.4;
        let cutter = [ball, torus][usize::from(index == 3)]([GREEN, BLUE][index as usize % 2]);
        let cutter = cutter
            .scaled(if index % 3 == 0 { -0.9 } else { 0.9 })
            .turned(random::in_cube(rng, 180.0));
        let cutter = if count <= 16 {
            cutter
        } else {
            ball(GREEN).scaled(0.9)
        };
        operands.push(model.operand(cutter.at([x, 1.15 + 0.1 * x.cos(), 0.6 * (2.0 * x).sin()])));
    }
    model.trees.push(Difference(Tree::leaves(&operands)));
    if seed % 2 == 1 {
        model.world.lights[0].shadows = Shadows::None;
    }
    model
}

#[test]
fn overlapping_cutters_are_tested_only_against_those_that_are_near() {
    for seed in 0..4 {
        let (name, model) = (format!("csg milled {seed}"), milled_slab(16, seed));
        let plan = model.plan(&name);
        assert!(triangles_for(&plan, "each operand near it") > 0, "{name}");
        assert_eq!(
            triangles_for(&plan, "shade what is left") > 0,
            seed % 2 == 0,
            "{name}"
        );
        model.check(&name, if seed < 2 { &EVERY_GPU } else { &Gpu::DRIVERS });
    }
    // Cutters that are just their own width apart leave thin walls, but the others remove those.
    let dense = milled_slab(160, 1).plan("csg milled densely");
    assert!(triangles_for(&dense, "is the layer inside it") > 0);
}

#[test]
fn a_solid_leaves_the_stencil_as_it_was() {
    for seed in 0..12 {
        for clear_stencil in [0, 5] {
            let name = format!("csg {seed} over {clear_stencil}");
            let mut model = if seed < 4 {
                drilled_plate(seed)
            } else {
                random_model(seed).0
            };
            model.world.objects[1].opening = None;
            if seed % 3 > 0 {
                // A shadow's count would clear what the solid left.
                model.world.lights[0].shadows = Shadows::None;
            }
            model.world = model
                .world
                .with(&format!("clear_stencil = {clear_stencil}"));
            let (plan, gpu) = (model.plan(&name), EVERY_GPU[seed as usize % 5]);
            model.check(&name, &[gpu]);
            let picture = gpu.render(&plan);
            let is_clear = |&value| value == clear_stencil;
            assert!(
                picture.frame.stencil().iter().all(is_clear),
                "{name} on {gpu}"
            );
        }
    }
}

/// Rings of a flat bottom, a wall, and a flat top.
fn fine_cylinder() -> Object {
    Object::new(Mesh::grid(16, 8, |u, v| {
        let (radius, (x, z)) = (
            (4.0 * v.min(1.0 - v)).min(1.0),
            (u * std::f64::consts::TAU).sin_cos(),
        );
        DVec3::new(x * radius, (4.0 * v - 2.0).clamp(-1.0, 1.0), z * radius) * 0.5
    }))
}

#[test]
fn a_finely_divided_drill_cuts_through_a_plate_that_it_is_flush_with() {
    let mut model = room();
    let operands = [
        cube(RED).stretched([2.5, 0.5, 2.5]),
        fine_cylinder().colored(GREEN).stretched([1.8, 0.5, 1.8]),
    ]
    .map(|object| model.operand(object.at([0.0, 0.75, 0.0])));
    model.trees.push(Difference(Tree::leaves(&operands)));
    assert!(triangles_for(&model.plan("csg flush drill"), "what nothing cuts") > 0);
    model
        .check("csg flush drill", &EVERY_GPU)
        .shows(0, &operands.map(What::Object));
}

#[test]
fn a_peg_keeps_its_colour_in_the_plane_of_a_face_that_is_cut_away() {
    let mut model = room();
    model.world.camera = model.world.camera.orthographic(3.5);
    let [plate, hole, peg] = [
        cube(RED).stretched([3.0, 0.5, 3.0]),
        cube(BLUE).scaled(2.0),
        fine_cylinder().colored(GREEN).stretched([1.5, 0.5, 1.5]),
    ]
    .map(|object| model.operand(object.at([0.0, 0.75, 0.0])));
    model.trees.push(Union(vec![
        Difference(Tree::leaves(&[plate, hole])),
        Tree::Object(peg),
    ]));

    model
        .check("csg peg", &Gpu::DRIVERS)
        .shows(0, &[What::Object(peg)]);
}

/// A block with a round tunnel along Z, and a ring-shaped groove round the tunnel.
fn tunnel(camera: Camera) -> (Model, [What; 3]) {
    let mut model = room();
    model.world.camera = camera;
    let operands = [
        cube(RED).stretched([3.0, 2.6, 2.0]),
        ball(GREEN).stretched([1.4, 1.4, 30.0]),
        torus(BLUE).turned([90.0, 0.0, 0.0]).scaled(2.0),
    ]
    .map(|object| model.operand(object.at([0.0, 1.4, 0.0])));
    model.trees.push(Difference(Tree::leaves(&operands)));
    (model, operands.map(What::Object))
}

#[test]
fn a_cut_stays_with_the_camera_inside_the_cutter() {
    let (model, all) = tunnel(Camera::at([0.2, 1.5, 3.0], [0.0, 1.4, 0.0]));
    model
        .check("csg camera in cutter", &EVERY_GPU)
        .shows(0, &all);
    let (model, all) = tunnel(Camera::at([0.1, 1.5, 0.7], [-0.4, 1.3, -1.0]));
    model
        .check("csg camera in the cut", &Gpu::ALL)
        .shows(0, &all[1..]);
}

#[test]
fn a_cut_stays_where_the_cutter_crosses_the_near_and_far_planes() {
    let camera = Camera {
        near: 2.5,
        far: Some(4.7),
        ..Camera::at([0.9, 1.9, 4.0], [0.0, 1.4, 0.0])
    };
    for (lens, camera) in [("fov", camera), ("ortho", camera.orthographic(3.0))] {
        let (model, all) = tunnel(camera);
        model
            .check(&format!("csg clip planes {lens}"), &Gpu::ALL)
            .shows(0, &all);
    }
}

#[test]
fn a_deeply_concave_operand_needs_no_convexity_number() {
    // One mesh of nine plates, seen through the hole that a rod drills in the first eight.
    let mut plates = Mesh::default();
    for plate in 0..9 {
        let (one, first) = (Mesh::cube(), plates.positions.len());
        let place = |p: &DVec3| p.with_z(p.z * 0.1 - f64::from(plate) * 0.25);
        plates.positions.extend(one.positions.iter().map(place));
        plates.triangles.extend(
            one.triangles
                .iter()
                .map(|corners| corners.map(|i| i + first)),
        );
    }
    let mut model = room();
    model.world.camera = Camera::at([0.3, 1.2, 4.0], [0.0, 1.0, 0.0]);
    let stack = model.operand(
        Object::new(plates)
            .stretched([2.0, 1.8, 1.0])
            .at([0.0, 1.0, 1.0]),
    );
    let drill = model.operand(cube(RED).stretched([1.0, 1.0, 3.0]).at([0.0, 1.0, 0.62]));
    model.trees.push(Difference(Tree::leaves(&[stack, drill])));
    let expected = model.check("csg plates", &EVERY_GPU);
    assert!(
        expected.count(|seen| seen.what == What::Object(stack) && seen.distance > Some(4.9)) > 100
    );
}

#[test]
fn flush_cutters_cut_through_and_flush_faces_of_other_operations_stay() {
    let block = || cube(RED).stretched([2.0, 1.0, 2.0]).at([0.0, 0.75, 0.0]);
    let cases: [(_, fn(_) -> _, _); 5] = [
        ("hole", Difference, cube(GREEN).at([0.25, 0.75, 0.25])),
        ("corner", Difference, cube(GREEN).at([0.5, 0.75, 0.5])),
        ("touching", Difference, cube(RED).at([0.0, 1.75, 0.0])),
        ("union", Union, cube(RED).at([1.0, 0.75, 0.5])),
        ("intersection", Intersection, cube(RED).at([0.5, 0.75, 0.5])),
    ];
    for (name, operation, other) in cases {
        let mut model = room();
        let operands = [block(), other].map(|object| model.operand(object));
        model.trees.push(operation(Tree::leaves(&operands)));
        model.check(&format!("csg flush {name}"), &EVERY_GPU);
    }
}

#[test]
fn a_flush_notch_leaves_no_thread_along_the_edges_that_it_removes() {
    let mut model = room();
    model.world.size = [400, 300];
    model.world.lights[0].shadows = Shadows::None;
    let operands = [
        cube(RED).scaled(2.0).at([0.0, 1.25, 0.0]),
        cube(GREEN)
            .stretched([1.0, 2.0, 1.5])
            .at([0.5, 1.25, -0.25]),
    ];
    let operands = operands.map(|object| model.operand(object));
    model.trees.push(Difference(Tree::leaves(&operands)));
    let expected = Expected::new("csg notch", model.world.size, model.look());
    for picture in expected.check(
        &model.plan("csg notch"),
        &[Gpu::LAVAPIPE, Gpu::LAVAPIPE_D32],
    ) {
        let is_thread = |&(x, y): &(u32, u32)| {
            let [r, g, _] = picture.rgb(x, y).map(u32::from);
            r > 2 * g
                && expected
                    .at(x, y)
                    .is_some_and(|seen| seen.what != What::Object(operands[0]))
        };
        let threads = picture.pixels().filter(is_thread).count();
        assert!(threads <= 2, "{threads} pixels on {}", picture.gpu);
    }
}

#[test]
fn faces_that_are_cut_away_leave_no_colour_on_a_mirror_in_their_plane() {
    for clear_stencil in [0, 1] {
        let mut model = room();
        model.world = model
            .world
            .with(&format!("clear_stencil = {clear_stencil}"));
        // From straight above, the cutter's bottom and the floor have the very same depth.
        model.world.camera = Camera {
            up: DVec3::NEG_Z,
            ..Camera::at([0.0, 4.0, 0.0], [0.0; 3]).orthographic(2.0)
        };
        model.world.objects[FLOOR].opening = Some(Opening::mirror(1));
        let operands = [
            cube(RED).at([0.0, 0.5, 0.0]),
            cube(GREEN).at([0.4, 0.5, 0.4]),
        ]
        .map(|object| model.operand(object));
        model.trees.push(Difference(Tree::leaves(&operands)));
        model.check(&format!("csg on a mirror {clear_stencil}"), &Gpu::DRIVERS);
    }
}

#[test]
fn the_result_has_the_depth_of_its_surface() {
    let camera = Camera {
        near: 1.0,
        far: Some(20.0),
        ..Camera::at([1.5, 2.2, 4.0], [0.0, 1.4, 0.0])
    };
    let (model, all) = tunnel(camera);
    let expected = Expected::new("csg depth", model.world.size, model.look());
    for picture in expected
        .shows(0, &all)
        .check(&model.plan("csg depth"), &Gpu::ALL)
    {
        let is_wrong = |&(x, y): &(u32, u32)| {
            let distance = expected.at(x, y).and_then(|seen| seen.distance);
            distance.is_some_and(|t| {
                (f64::from(picture.depth(x, y)) - (1.0 - 1.0 / t) * 20.0 / 19.0).abs() > 2e-3
            })
        };
        let wrong = picture.pixels().filter(is_wrong).count();
        assert!(wrong < 10, "{wrong} depths on {}", picture.gpu);
    }
}

#[test]
fn whole_operands_cast_shadows_and_the_result_takes_them() {
    let mut model = room();
    let block = model.operand(cube(RED).stretched([2.0, 1.0, 2.0]).at([0.0, 0.6, 0.0]));
    let dent = model.operand(ball(GREEN).scaled(1.7).at([0.1, 1.2, 0.1]));
    let whole = model.add(ball(BLUE).scaled(0.8).at([-0.3, 2.2, 0.4]), Role::Operand);
    model.trees.push(Union(vec![
        Difference(Tree::leaves(&[block, dent])),
        Tree::Object(whole),
    ]));
    model
        .check("csg takes shadows", &EVERY_GPU)
        .shows_shadow_on(What::Object(dent));
}

#[test]
fn the_flush_floor_of_a_flat_milled_groove_needs_no_stencil() {
    let mut model = room();
    let mut operands =
        vec![model.operand(cube(RED).stretched([3.2, 0.8, 2.2]).at([0.0, 0.8, 0.0]))];
    let tool = Mesh::grid(40, 3, |u, v| {
        let (radius, (x, z)) = (
            f64::from(0.1 < v && v < 0.9),
            (u * std::f64::consts::TAU).sin_cos(),
        );
        DVec3::new(x * radius, (v - 0.5).signum(), z * radius) * 0.5
    });
    for index in 0..10 {
        let x = f64::from(index) * 0.22 - 1.0;
        let tool = Object::new(tool.clone()).colored(GREEN).stretched([
            [0.9, -0.9][index as usize % 2],
            0.8,
            0.9,
        ]);
        operands.push(model.operand(tool.at([x, 1.3, 0.4 * (2.0 * x).sin()])));
    }
    model.trees.push(Difference(Tree::leaves(&operands)));
    model.world.objects[1].opening = None;
    let whole = triangles_for(&model.plan("csg flat mill"), "what nothing cuts");
    assert!(whole >= 10 * 40, "{whole}");
    model.check("csg flat mill", &EVERY_GPU);
}

#[test]
fn what_a_lone_hollow_s_rim_hides_is_not_drawn() {
    let hollow = |[height, eye]: [f64; 2]| {
        let mut model = room();
        let operands = [
            cube(RED).stretched([3.0, 1.6, 2.6]).at([0.0, 0.9, 0.0]),
            ball(GREEN)
                .stretched([-1.5, 1.2, 1.5])
                .at([0.0, height, 0.0]),
        ]
        .map(|object| model.operand(object));
        model.trees.push(Difference(Tree::leaves(&operands)));
        (
            model.world.objects[1].opening,
            model.world.camera.position.y,
        ) = (None, eye);
        // This keeps so coarse a tool from being subtracted in sequence.
        model.world = model.world.with("clear_stencil = 3");
        model
    };
    let mut drawn = Vec::new();
    for (index, place) in [[1.3, 6.0], [1.3, 2.4], [1.6, 3.1], [1.0, 3.1]]
        .into_iter()
        .enumerate()
    {
        let (name, model) = (format!("csg hollow {index}"), hollow(place));
        drawn.push(triangles_for(&model.plan(&name), "what nothing cuts"));
        model.check(&name, &EVERY_GPU);
    }
    // The last hollow is a closed cavity.
    assert!(drawn[0] > drawn[1] && drawn[3] < drawn[1], "{drawn:?}");
}
