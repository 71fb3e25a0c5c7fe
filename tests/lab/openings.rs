//! Mirrors and portals against the ray caster.

use fastrand::Rng;
use glam::{DVec3, dvec3};
use serde_json::Value;

use crate::shadows::{METHODS, random_world, row_of_casters, stack};
use crate::support::Gpu;
use crate::support::raycast::{
    Camera, Damage, Lens, Light, MIRROR_LIMIT, Mesh, Object, Opening, Reference, Shadows, World,
    random,
};

/// The picture is the traced one, in which something shows behind `level` openings.
#[track_caller]
fn check<'a>(name: &str, world: &'a World, level: u32) -> Reference<'a> {
    let reference = Reference::new(name, world);
    reference
        .shows("the deepest view", 20, |sample| {
            sample.level >= level && sample.object.is_some()
        })
        .check("", &Gpu::ALL, MIRROR_LIMIT);
    reference
}

/// Upright, three units high, and standing on the floor.
fn pane(x: f64, z: f64, turn: f64, opening: Opening) -> Object {
    Object::new(Mesh::quad())
        .at([x, 1.5, z])
        .turned([0.0, turn, 0.0])
        .scaled(3.0)
        .colored([0.3, 0.8, 0.7])
        .opening(opening)
}

/// The panes come first, so that portals can name each other by index.
fn room(camera: Camera, mut panes: Vec<Object>) -> World {
    let broken = Mesh::ball().damaged(Damage::Holes, &mut Rng::with_seed(1));
    panes.extend([
        Object::floor(16.0),
        Object::new(Mesh::cube())
            .at([-0.8, 0.5, 0.0])
            .turned([0.0, 25.0, 0.0])
            .scaled(0.8)
            .colored([1.0, 0.4, 0.3]),
        Object::new(Mesh::torus())
            .at([0.7, 0.9, -0.5])
            .turned([40.0, 0.0, 20.0])
            .stretched([-1.0, 1.0, 1.0])
            .colored([0.4, 0.5, 1.0]),
        Object::new(broken)
            .at([0.2, 0.4, 0.7])
            .scaled(0.6)
            .colored([1.0, 0.9, 0.3]),
    ]);
    World::new(camera, vec![Light::point([2.0, 5.0, 0.5])], panes).sized([200, 150])
}

fn front() -> Camera {
    Camera::at([1.0, 2.2, 4.0], [0.0, 1.0, -2.0])
}

#[test]
fn random_mirrors_that_overlap_and_cut_through_things() {
    for seed in 0..12 {
        let rng = &mut Rng::with_seed(seed);
        let mut world = random_world(2000 + seed, random::shape);
        for index in 0..3 {
            let mesh = [Mesh::quad, Mesh::star][index % 2]();
            let mut mirror = random::object(rng, mesh).opening(Opening::mirror(3));
            (mirror.scale, mirror.two_sided) = (mirror.scale * 3.0, index == 0);
            // Most of them face the camera.
            let normal = mirror.transform(0.0).transform_vector3(DVec3::Z);
            if index < 2 && normal.dot(world.camera.position - mirror.position) < 0.0 {
                mirror.scale.z *= -1.0;
            }
            world.objects.push(mirror);
        }
        world.size = [200, 150];
        check(&format!("mirrors {seed}"), &world, 1);
    }
}

#[test]
fn a_mirror_whose_mesh_lies_askew() {
    let askew = Mesh::grid(3, 3, |u, v| {
        dvec3(u - 0.5, v - 0.5, 0.25 + 0.375 * u - 0.1875 * v)
    });
    let mirror = Object {
        mesh: askew.into(),
        ..pane(0.0, -3.0, 20.0, Opening::mirror(1))
    };
    check(
        "askew",
        &room(front(), vec![mirror.stretched([4.0, 3.0, 2.0])]),
        1,
    );
}

#[test]
fn what_is_behind_a_mirror_does_not_show_in_it() {
    let mut world = room(front(), vec![pane(0.0, -2.0, 0.0, Opening::mirror(1))]);
    let piercing = Object::new(Mesh::cube())
        .at([-0.6, 1.7, -2.0])
        .turned([15.0, 35.0, 0.0])
        .stretched([0.5, 0.5, 2.5]);
    let behind = Object::new(Mesh::ball())
        .at([1.3, 1.8, -3.2])
        .scaled(1.6)
        .colored([1.0, 0.0, 1.0])
        .unlit();
    world.objects.splice(0..0, [piercing.two_sided(), behind]);
    check("piercing", &world, 1)
        .shows("the piercing bar's image", 30, |sample| {
            (sample.object, sample.level) == (Some(0), 1)
        })
        .shows("the ball beside the mirror", 30, |sample| {
            (sample.object, sample.level) == (Some(1), 0)
        });
}

fn facing(bounces: u32) -> World {
    let mirror = Opening::mirror(bounces);
    let panes = vec![pane(0.0, -1.5, 0.0, mirror), pane(0.0, 1.5, 180.0, mirror)];
    room(Camera::at([0.3, 1.6, 1.3], [0.0, 1.2, -1.5]), panes)
}

#[test]
fn facing_mirrors_show_shadows_at_the_second_bounce_by_every_method() {
    let mut world = facing(4);
    world.size = [320, 240];
    world.lights = vec![Light::point([-2.0, 4.0, 0.3])];
    let reference = Reference::new("facing", &world);
    reference.shows_shadows(1).shows_shadows(2);
    for method in METHODS {
        reference.check(
            &format!("shadow_method = '{method}'"),
            &Gpu::ALL,
            MIRROR_LIMIT,
        );
    }
    reference.check(
        "clear_stencil = 5",
        &Gpu::DRIVERS.map(Gpu::msaa),
        MIRROR_LIMIT,
    );
}

#[test]
fn facing_mirrors_go_as_deep_as_their_bounces() {
    for (bounces, fov) in [(16, 12.0), (17, 12.0), (64, 3.0)] {
        let mut world = facing(bounces);
        world.camera = Camera {
            lens: Lens::Fov(fov),
            ..Camera::at([0.0, 1.5, 1.3], [0.0, 1.5, -1.5])
        };
        world.objects[1].color = dvec3(1.0, 0.3, 0.2);
        world.objects.push(
            Object::new(Mesh::cube())
                .at([0.9, 1.5, 0.0])
                .turned([20.0, 20.0, 0.0])
                .scaled(0.4),
        );
        check(&format!("{bounces} bounces"), &world, bounces);
    }
}

#[test]
fn tint_and_a_polished_floor() {
    let tinted = Opening {
        tint: dvec3(0.9, 0.6, 1.0),
        reflectivity: 0.8,
        ..Opening::mirror(3)
    };
    let mut world = room(front(), vec![pane(0.0, -2.0, 10.0, tinted)]);
    world.objects[1].opening = Some(Opening {
        reflectivity: 0.35,
        ..Opening::mirror(3)
    });
    check("polished", &world, 2);
    world.lights[0].shadows = Shadows::Planar;
    check("polished with planar shadows", &world, 2);
}

#[test]
fn a_row_of_casters_in_a_mirror() {
    for (count, mesh) in [
        (100, Mesh::cube()),
        (128, Mesh::quad()),
        (8, stack(16)),
        (1, stack(127)),
    ] {
        let mut world = row_of_casters(count, mesh);
        let mirror = pane(3.0, -1.0, -90.0, Opening::mirror(1)).scaled(8.0);
        world.objects.push(mirror);
        world.camera = Camera::at([2.5, 0.5, 0.0], [6.0, 0.0, -3.0]);
        check(&format!("mirrored row of {count}"), &world, 1).shows_shadows(1);
    }
}

#[test]
fn portals_see_themselves_and_mirrors() {
    let pair = vec![
        pane(0.0, -2.0, 0.0, Opening::portal(1, 6)),
        pane(0.1, 2.5, 179.0, Opening::portal(0, 6)),
    ];
    let camera = Camera {
        lens: Lens::Fov(25.0),
        ..Camera::at([0.3, 2.2, 2.2], [0.0, 1.7, -2.0])
    };
    check("recursive portals", &room(camera, pair), 6).shows_shadows(2);

    let tinted = Opening {
        tint: dvec3(1.0, 0.8, 0.6),
        ..Opening::portal(1, 4)
    };
    let mixed = vec![
        pane(-1.0, -2.0, 15.0, tinted),
        pane(3.0, 0.0, -90.0, Opening::portal(0, 4)),
        pane(-3.0, 0.0, 80.0, Opening::mirror(4)),
    ];
    for (name, camera) in [
        ("perspective", front()),
        ("orthographic", front().orthographic(5.0)),
    ] {
        let level = if name == "perspective" { 2 } else { 1 };
        check(
            &format!("portals and a mirror {name}"),
            &room(camera, mixed.clone()),
            level,
        );
    }
}

#[test]
fn portals_of_other_sizes_shapes_and_handedness() {
    let scales = [
        [1.0, 1.0, 1.0],
        [7.0, 7.0, 7.0],
        [4.0, 2.0, 1.0],
        [-3.0, 3.0, 3.0],
    ];
    for (index, scale) in scales.into_iter().enumerate() {
        let entrance = Object {
            mesh: Mesh::star().into(),
            ..pane(0.0, -2.0, 0.0, Opening::portal(1, 2))
        };
        let exit = pane(-3.0, 0.5, 95.0, Opening::portal(0, 2))
            .turned([15.0, 95.0, 10.0])
            .stretched(scale);
        check(
            &format!("scaled portal {index}"),
            &room(front(), vec![entrance.scaled(4.0), exit]),
            1,
        );
    }
}

#[test]
fn an_opening_nearer_than_the_near_plane() {
    for (kind, opening) in [
        ("portal", Opening::portal(1, 2)),
        ("mirror", Opening::mirror(2)),
    ] {
        for (gap, aside) in [(0.2, 0.0), (0.01, 0.5), (0.001, 0.0), (0.05, 6.0)] {
            let panes = vec![
                pane(0.0, -2.5, 0.0, opening),
                pane(3.0, 0.0, -90.0, Opening::portal(0, 2)),
            ];
            let camera = Camera {
                near: 0.3,
                ..Camera::at([0.1, 1.3, gap - 2.5], [aside, 0.5, -5.0])
            };
            check(&format!("{kind} {gap} away"), &room(camera, panes), 1);
        }
    }
}

#[test]
fn mirrors_in_tiny_huge_and_distant_scenes() {
    for (factor, offset) in [(1e-4, 0.0), (1e5, 0.0), (1.0, 200.0)] {
        check(
            &format!("mirrors times {factor}"),
            &facing(3).resized(factor, DVec3::splat(offset)),
            3,
        );
    }
}

/// The steps inside the view of some mirror.
fn nested_steps(name: &str, world: &World) -> Vec<Value> {
    let plan = serde_json::to_value(world.plan(name)).unwrap();
    let nested = |step: &&Value| {
        step["groups"][0]
            .as_str()
            .is_some_and(|group| group.starts_with("mirror"))
    };
    plan["steps"]
        .as_array()
        .unwrap()
        .iter()
        .filter(nested)
        .cloned()
        .collect()
}

#[test]
fn a_mirror_off_screen_or_facing_away_costs_nothing() {
    for (x, z, turn) in [
        (0.0, -2.0, 180.0),
        (30.0, -2.0, 0.0),
        (0.0, 9.0, 180.0),
        (0.0, 9.0, 0.0),
    ] {
        let mut world = room(front(), vec![pane(x, z, turn, Opening::mirror(4))]);
        assert!(nested_steps("unseen mirror", &world).is_empty());
        let steps = world.plan("unseen mirror").len();
        world.objects[0].opening = None;
        assert_eq!(steps, world.plan("no mirror").len());
    }
}

#[test]
fn a_view_is_scissored_and_culled_to_its_mirror() {
    let mut world = room(
        front(),
        vec![pane(-1.0, -2.0, 0.0, Opening::mirror(1)).scaled(1.5)],
    );
    // Both are on screen, but one is behind the mirror and the other beside what it shows.
    for position in [[-1.0, 1.5, -4.0], [2.5, 1.5, -1.0]] {
        world.objects.push(Object {
            casts_shadow: false,
            ..Object::new(Mesh::cube()).at(position)
        });
    }
    let corners: Vec<_> = world.objects[0]
        .triangles(0.0)
        .flatten()
        .map(|corner| world.project(corner))
        .collect();
    let low = corners.iter().copied().reduce(glam::DVec2::min).unwrap() - 2.0;
    let high = corners.iter().copied().reduce(glam::DVec2::max).unwrap() + 2.0;
    let steps = nested_steps("scissored", &world);
    let draws = |name: &str| {
        steps
            .iter()
            .any(|step| step["label"].as_str().unwrap().contains(name))
    };
    assert!(draws("o1") && !draws("o5") && !draws("o6"));
    for step in &steps {
        let [x, y, width, height] =
            ["x", "y", "width", "height"].map(|key| step["scissor"][key].as_f64().unwrap());
        assert!(
            x >= low.x && y >= low.y && x + width <= high.x && y + height <= high.y,
            "{step}"
        );
    }
}

#[test]
fn a_hall_of_mirrors_keeps_to_its_budget_and_says_so() {
    let wall = |side: u8| {
        let turn = 60.0 * f64::from(side);
        let (sin, cos) = turn.to_radians().sin_cos();
        pane(-2.6 * sin, -2.6 * cos, turn, Opening::mirror(16))
    };
    let hall = room(
        Camera::at([0.3, 1.6, 1.8], [0.0, 1.3, -1.0]),
        (0..6).map(wall).collect(),
    );
    for (keys, budget) in [("", 64), ("view_budget = 10", 10)] {
        let world = hall.with(keys);
        let warnings = world.plan("hall").warnings().to_vec();
        assert!(
            matches!(&warnings[..], [only] if only.to_string().contains("view_budget")),
            "{warnings:?}"
        );
        let is_view = |step: &&Value| step["label"].as_str().unwrap().contains("mark the opening");
        assert_eq!(
            nested_steps("hall", &world).iter().filter(is_view).count(),
            budget
        );
    }

    // Past the budget a mirror is a plain surface, as it is past its bounces.
    let plan = facing(16).with("view_budget = 3").plan("over budget");
    Reference::new("over budget", &facing(3)).compare(
        "over budget",
        &Gpu::LAVAPIPE.render(&plan),
        MIRROR_LIMIT,
    );

    let mut within = hall;
    within.objects[..6]
        .iter_mut()
        .for_each(|wall| wall.opening = Some(Opening::mirror(3)));
    check("hall within budget", &within, 3);
}
