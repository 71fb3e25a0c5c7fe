//! Shadow volumes that are drawn in part, and mirrors that are not drawn at all.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use glam::{DAffine3, DVec3, dvec3};
use stencil_lab::{Scene, Size};

use super::{SIZE, check_clamped, steps_for, triangles_for, volumes_sparing};
use crate::support::Gpu;
use crate::support::raycast::{Camera, Damage, Light, Mesh, Object, Opening, World, random};

#[test]
fn a_floor_s_shadows_are_filled_from_the_silhouettes_of_sunken_tall_and_damaged_casters() {
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        let floor = match seed % 3 {
            0 => Object::floor(14.0),
            1 => Object::new(Mesh::cube())
                .stretched([7.0, 0.4, 6.0])
                .at([0.0, -0.2, 0.0]),
            _ => Object::floor(9.0).turned([-82.0, 20.0, 0.0]),
        };
        let ruin = Mesh::ball().damaged(Damage::ALL[seed as usize], rng);
        let objects = vec![
            floor,
            Object::new(Mesh::torus())
                .stretched([1.5, 1.5, -1.5])
                .turned(random::in_cube(rng, 90.0))
                .at([-1.0, 1.9, 0.5]),
            Object::new(ruin).two_sided().at([1.2, 1.7, -0.4]),
            // Half of it lies under the floor, where it shades nothing.
            Object::new(Mesh::torus())
                .scaled(3.0)
                .turned([35.0, 0.0, -35.0])
                .at([0.8, 0.0, 2.0]),
            // It reaches from under the floor to above the light.
            Object::new(Mesh::nut())
                .stretched([0.5, 9.0, 0.5])
                .at([-2.0, 3.0, -1.5]),
            // This one lies under the floor, and shows beyond its edge.
            Object::new(Mesh::cube()).scaled(3.0).at([4.0, -2.5, -2.0]),
        ];
        let lights = vec![
            Light::point(dvec3(-4.0, 5.0, -2.0) + random::in_cube(rng, 1.0)),
            Light::sun([-0.8, -1.0, 0.6]),
        ];
        let camera = Camera::at([0.5, 4.5, 7.0], [0.0, 0.5, 0.0]);
        let camera = if seed % 4 == 3 {
            camera.orthographic(7.0)
        } else {
            camera
        };
        let (name, world) = (
            format!("floor fill {seed}"),
            World::new(camera, lights, objects).sized(SIZE),
        );
        assert!(
            triangles_for(&world.plan(&name), "on the floor") > 0,
            "{name}"
        );
        check_clamped(&name, &world, &Gpu::ALL);
    }
}

#[test]
fn a_caster_of_128_layers_gets_the_floor_s_bit_back() {
    let stack = Object::new(crate::shadows::stack(128))
        .stretched([1.5, 1.5, 0.002])
        .turned([-90.0, 0.0, 0.0]);
    let lights = [
        Light::point([2.0, 9.0, 0.0]),
        Light::sun([0.1, -1.0, 0.0]),
        Light::point([-2.0, 9.0, 0.0]),
    ];
    let ring = Object::new(Mesh::torus()).scaled(1.5).at([2.5, 2.5, 0.0]);
    let world = World::new(
        Camera::at([0.0, 4.0, 8.0], [0.0, 1.0, 0.0]),
        lights
            .map(|light| Light {
                color: DVec3::splat(0.3),
                ..light
            })
            .into(),
        vec![
            Object::floor(14.0),
            stack.two_sided().unlit().at([-1.0, 2.5, 0.0]),
            ring,
        ],
    )
    .sized(SIZE);
    check_clamped("deep over a floor", &world, &Gpu::DRIVERS);
}

/// Two rooms as one mesh. The wall between them has a door, and a slit that is a pixel or two wide.
fn building(rng: &mut Rng) -> Mesh {
    let mut all = Mesh::default();
    let mut add = |mesh: Mesh, min: DVec3, max: DVec3| {
        let place = DAffine3::from_translation(min.midpoint(max)) * DAffine3::from_scale(max - min);
        all.join(&mesh, place);
    };
    for [min, max] in [
        [[-4.2, -0.2, -7.2], [4.2, 0.0, 4.2]],
        [[-4.2, 3.0, -7.2], [4.2, 3.2, 4.2]],
        [[-4.2, 0.0, -7.0], [-4.0, 3.0, 4.0]],
        [[4.0, 0.0, -7.0], [4.2, 3.0, 4.0]],
        [[-4.1, 0.0, -7.2], [4.1, 3.0, -7.0]],
        [[-4.0, 0.0, -2.1], [-1.55, 3.0, -2.0]],
        [[-1.5, 0.0, -2.1], [0.5, 3.0, -2.0]],
        [[1.8, 0.0, -2.1], [4.0, 3.0, -2.0]],
    ] {
        add(Mesh::cube(), min.into(), max.into());
    }
    for index in 0..12 {
        let middle = random::in_cube(rng, 1.0) * dvec3(3.2, 0.7, 1.6)
            + dvec3(0.0, 1.0, [0.0, -4.5][index % 2]);
        add(random::shape(rng), middle - 0.35, middle + 0.35);
    }
    all
}

#[test]
fn inside_a_building_no_side_is_drawn_behind_its_walls() {
    let (mut clamped, mut whole, mut seeds) = (0, 0, 0);
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        let lights = [0.5, -4.5].map(|z| {
            Light::point(dvec3(0.0, 2.5, z) + random::in_cube(rng, 0.3) * dvec3(8.0, 1.0, 4.0))
        });
        let mut camera = Camera::at(
            dvec3(-1.4, 1.6, 3.4) + random::in_cube(rng, 0.3),
            [-0.5, 1.2, -2.0],
        );
        // So far out, the near plane cuts through shadows and furniture.
        camera.near = if seed % 2 == 0 { camera.near } else { 2.0 };
        let (name, world) = (
            format!("building {seed}"),
            World::new(camera, lights.into(), vec![Object::new(building(rng))]).sized(SIZE),
        );
        check_clamped(
            &name,
            &world,
            if seed < 2 { &Gpu::ALL } else { &Gpu::DRIVERS },
        );
        let plan = world.plan(&name);
        assert!(
            seed % 2 == 1 || triangles_for(&plan, "depth fail") == 0,
            "{name}"
        );
        seeds += triangles_for(&plan, "count at the near plane");
        clamped += triangles_for(&plan, "volume: depth pass");
        whole += triangles_for(
            &world.with("shadow_method = 'depth_pass'").plan(&name),
            "volume: depth pass",
        );
    }
    assert!(
        seeds > 0 && 3 * clamped < 2 * whole,
        "{seeds}, {clamped} of {whole}"
    );
}

#[test]
fn a_mirror_gets_a_view_only_if_some_pixel_of_it_shows_past_a_wall() {
    for (gap, has_view) in [(0.0, false), (0.06, true)] {
        let half = |side: f64| {
            Object::new(Mesh::cube()).stretched([2.0, 3.0, 0.1]).at([
                0.3 + side * (1.0 + gap / 2.0),
                1.5,
                0.0,
            ])
        };
        let mirror = Object::new(Mesh::quad())
            .scaled(2.0)
            .at([0.0, 1.5, -2.0])
            .opening(Opening::mirror(1));
        let objects = vec![Object::floor(14.0), half(-1.0), half(1.0), mirror];
        let world = World::new(
            Camera::at([0.3, 1.7, 5.0], [0.0, 1.2, 0.0]),
            vec![Light::point([1.0, 6.0, -3.0])],
            objects,
        );
        let (name, world) = (format!("mirror behind a gap of {gap}"), world.sized(SIZE));
        assert_eq!(
            triangles_for(&world.plan(&name), "mark the opening") > 0,
            has_view,
            "{name}"
        );
        check_clamped(&name, &world, &Gpu::DRIVERS);
    }
}

#[test]
fn too_many_volumes_are_refused_by_their_objects_and_lights() {
    let object = |index: u32| {
        format!(
            "[[object]]\nmesh = 'cube'\nscale = 0.01\nposition = [{}, 0, {}]\n",
            f64::from(index % 141) / 70.0 - 1.0,
            f64::from(index / 141) / 70.0 - 1.0
        )
    };
    let lights = "[[light]]\nposition = [1, 5, 2]\n".repeat(256);
    let text = format!(
        "camera = {{ position = [0, 4, 4] }}\n{lights}{}",
        String::from_iter((0..20_000).map(object))
    );
    let refusal = Scene::from_toml(&text, ".").unwrap().plan(
        Size {
            width: 640,
            height: 480,
        },
        0.0,
    );
    let message = refusal.err().unwrap().to_string();
    assert!(
        message.contains("20000 objects and the 256 lights"),
        "{message}"
    );
}

#[test]
fn two_casters_of_64_layers_do_not_wrap_the_floor_s_count() {
    let stack = |height: f64| {
        let stack = Object::new(crate::shadows::stack(64))
            .stretched([2.5, 2.5, 0.002])
            .turned([-90.0, 0.0, 0.0]);
        stack.two_sided().unlit().at([height - 2.5, height, 0.0])
    };
    let world = World::new(
        Camera::at([0.0, 4.0, 8.0], [0.0, 1.0, 0.0]),
        vec![Light::sun([0.1, -1.0, 0.0])],
        vec![Object::floor(14.0), stack(2.0), stack(2.6)],
    );
    let world = world.sized(SIZE);
    assert!(triangles_for(&world.plan("two stacks"), "on the floor") > 0);
    check_clamped("two stacks", &world, &Gpu::DRIVERS);
}

#[test]
fn a_sheet_s_shadow_starts_at_its_foot_however_large_the_floor() {
    let sheet = Object::new(Mesh::quad())
        .stretched([4.0, 2.0, 1.0])
        .at([0.0, 1.0, 0.0])
        .two_sided()
        .unlit();
    let mut camera = Camera::at([0.0, 3.0, 3.0], [0.0, 0.0, 0.5]);
    camera.near = 0.5;
    let world = World::new(
        camera,
        vec![Light::sun([0.1, -0.12, 1.0])],
        vec![Object::floor(8_000.0), sheet],
    );
    let world = world.sized(SIZE);
    check_clamped("sheet on a plain", &world, &[Gpu::LAVAPIPE]);
}

/// Its sides are clamped to its fronts, and to the backs that show through its hole.
#[test]
fn a_two_sided_bowl_takes_shadows_on_its_inside() {
    let bowl = Object::new(super::dome()).two_sided().scaled(3.0);
    let objects = vec![
        Object::floor(14.0),
        bowl.turned([-130.0, 0.0, 0.0]).at([0.0, 1.6, 0.0]),
        Object::new(Mesh::torus())
            .scaled(1.3)
            .turned([40.0, 0.0, 0.0])
            .at([0.2, 2.6, 0.9]),
    ];
    let camera = Camera::at([1.5, 4.0, 4.5], [0.0, 1.4, 0.0]);
    let world = World::new(camera, vec![Light::point([-0.5, 7.0, 4.5])], objects).sized(SIZE);
    assert!(triangles_for(&world.plan("two-sided bowl"), "on the floor") > 0);
    check_clamped("two-sided bowl", &world, &Gpu::ALL);
}

#[test]
fn a_wall_that_goes_on_under_the_floor_leaves_the_floor_to_its_fill() {
    let wall = Object::new(Mesh::cube())
        .stretched([40.0, 34.0, 0.2])
        .at([0.0, -13.0, -4.0]);
    let ring = Object::new(Mesh::torus()).scaled(2.0).at([0.0, 2.5, 1.0]);
    let (camera, lamp) = (
        Camera::at([0.0, 7.0, 6.0], [0.0, 0.0, -1.0]),
        Light::point([-2.0, 8.0, 1.0]),
    );
    let objects = vec![Object::floor(30.0), wall.shadowless(), ring];
    let world = World::new(camera, vec![lamp], objects).sized(SIZE);
    assert!(triangles_for(&world.plan("sunken wall"), "o2: flattened silhouette") > 0);
    check_clamped("sunken wall", &world, &Gpu::ALL);
}

#[test]
fn a_large_mesh_is_drawn_twice_without_the_triangles_that_face_away_or_are_off_the_view() {
    let fine = Mesh::grid(40, 20, |u, v| {
        let ((z, x), (ring, y)) = ((-TAU * u).sin_cos(), (PI * v).sin_cos());
        dvec3(x * ring, -y, z * ring)
    });
    let whole = fine.triangles.len() as u64;
    let objects = vec![
        Object::floor(14.0),
        Object::new(fine.clone()).at([0.0, 1.0, 0.0]),
        Object::new(fine)
            .stretched([-1.0, 1.0, 1.0])
            .at([3.2, 1.0, 0.0]),
    ];
    let world = World::new(
        Camera::at([0.0, 3.0, 5.0], [0.0, 0.8, 0.0]),
        vec![Light::point([-3.0, 6.0, 2.0])],
        objects,
    );
    let plan = world.plan("culled balls");
    let [in_view, at_edge] =
        ["o1: depth only", "o2: depth only"].map(|words| triangles_for(&plan, words));
    assert!(
        0 < at_edge && at_edge < in_view && 2 * in_view < whole,
        "{at_edge} {in_view} {whole}"
    );
    check_clamped("culled balls", &world, &Gpu::ALL);
}

#[test]
fn a_floor_shades_what_lies_under_it_only_where_that_shows() {
    let floors = [
        Object::floor(7.0),
        Object::new(Mesh::cube())
            .stretched([7.0, 0.3, 7.0])
            .at([0.0, -0.15, 0.0]),
    ];
    for (index, floor) in floors.into_iter().enumerate() {
        let post = Object::new(Mesh::cube()).stretched([0.6, 3.6, 0.6]);
        let cellar = Object::new(Mesh::cube())
            .stretched([3.0, 1.0, 3.0])
            .at([3.5, -2.0, 2.5]);
        let mut world = World::new(
            Camera::at([7.0, 5.0, 6.0], [0.0, -0.5, 0.0]),
            vec![Light::sun([0.2, -1.0, 0.1])],
            vec![floor, post],
        )
        .sized(SIZE);
        let name = format!("sunken post {index}");
        // A volume that reads all the bits has no test, and so covers the floor too.
        let whole = ["", "shadow_method = 'depth_pass'"]
            .map(|keys| volumes_sparing(&world.with(keys).plan(&name), "o0", 0xff));
        assert_eq!(whole, [0, 1], "{name}");
        world.objects.push(cellar);
        check_clamped(&name, &world, &Gpu::ALL);
    }
}

#[test]
fn a_post_that_sinks_a_little_has_its_shadow_noted_only_near_it() {
    let post = Object::new(Mesh::cube()).stretched([0.6, 2.0, 0.6]);
    let world = World::new(
        Camera::at([7.0, 5.0, 6.0], [0.0, -0.5, 0.0]),
        vec![Light::sun([0.2, -1.0, 0.1])],
        vec![Object::floor(7.0), post.at([0.0, 0.8, 0.0])],
    );
    let steps = steps_for(&world.sized(SIZE).plan("shallow post"), "note the shadow");
    assert!(steps[0]["scissor"]["height"].as_u64().unwrap() < 130);
}
