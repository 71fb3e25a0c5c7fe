//! Cross-sections: a cap is where a ray crosses the plane inside the solid.

use fastrand::Rng;
use glam::{DVec3, dvec3};

use super::expected::What;
use super::model::Role;
use super::{BLUE, EVERY_GPU, FLOOR, GREEN, RED, YELLOW, ball, cube, room};
use crate::support::Gpu;
use crate::support::raycast::{Camera, Mesh, Object, random};

const CENTER: DVec3 = dvec3(0.0, 1.3, 0.0);

fn cut(normal: impl Into<DVec3>, cap_color: DVec3) -> Role {
    Role::Section {
        point: CENTER,
        normal: normal.into(),
        cap_color,
    }
}

/// A ball with a cubic cavity.
fn hollow() -> Object {
    let (mut mesh, cavity) = (Mesh::ball(), Mesh::cube());
    let first = mesh.positions.len();
    // Mirroring every coordinate turns the faces inward.
    mesh.positions
        .extend(cavity.positions.iter().map(|&p| p * -0.5));
    mesh.triangles.extend(
        cavity
            .triangles
            .iter()
            .map(|corners| corners.map(|i| i + first)),
    );
    Object::new(mesh).scaled(2.4).at(CENTER)
}

#[test]
fn a_hollow_solid_is_capped_round_its_cavity_and_casts_its_cut_shadow() {
    for (name, normal, level) in [("front", [0.3, 0.6, 1.0], 0), ("back", [0.5, 0.6, -1.0], 1)] {
        let mut model = room();
        let shell = model.add(hollow(), cut(normal, RED));
        let expected = model.check(&format!("section hollow {name}"), &EVERY_GPU);
        expected
            .shows(level, &[What::Cap(shell), What::Object(shell)])
            .shows_shadow_on(What::Object(FLOOR));
    }
}

#[test]
fn a_solid_inside_another_shows_in_its_cap_whatever_their_order() {
    let normal = [0.2, 1.0, 0.3];
    let mut model = room();
    let solids = [
        (cube(RED).scaled(2.2), RED),
        (ball(RED).scaled(1.8), GREEN),
        (cube(RED).scaled(0.8), BLUE),
    ];
    let caps =
        solids.map(|(solid, color)| What::Cap(model.add(solid.at(CENTER), cut(normal, color))));
    model.add(
        cube(YELLOW).stretched([2.0, 0.1, 0.3]).at([-0.3, 2.5, 0.8]),
        Role::Plain,
    );
    let expected = model.check("section nested", &EVERY_GPU);
    expected.shows(0, &caps).shows_shadow_on(caps[1]);

    let path = model.write("section reversed");
    let mut file: toml::Table = std::fs::read_to_string(&path).unwrap().parse().unwrap();
    file["object"].as_array_mut().unwrap().reverse();
    let scene = stencil_lab::Scene::from_toml(&file.to_string(), path.parent().unwrap()).unwrap();
    let plan = scene
        .plan(
            stencil_lab::Size {
                width: 160,
                height: 120,
            },
            0.0,
        )
        .unwrap();
    expected.check(&plan, &[Gpu::LAVAPIPE]);
}

#[test]
fn random_sections_match_the_ray_caster() {
    let mut capped = 0;
    for seed in 0..10 {
        let (mut model, rng) = (room(), &mut Rng::with_seed(seed));
        let shape = random::shape(rng);
        let object = random::object(rng, shape);
        let scale = object.scale * 1.5;
        let normal = random::in_cube(rng, 1.0) + 0.4;
        let solid = model.add(object.stretched(scale).at(CENTER), cut(normal, BLUE));
        if seed % 2 == 1 {
            model.world.camera = model.world.camera.orthographic(4.5);
        }
        if seed % 3 == 2 {
            model.world = model.world.with("clear_stencil = 37");
        }
        let expected = model.check(
            &format!("section {seed}"),
            &EVERY_GPU[seed as usize % 5..][..1],
        );
        capped += usize::from(expected.count(|seen| seen.what == What::Cap(solid)) > 30);
    }
    assert!(capped >= 7, "{capped}");
}

#[test]
fn a_cap_stays_with_the_camera_in_the_part_cut_away_and_the_far_plane_in_the_rest() {
    let mut model = room();
    model.world.camera = Camera {
        far: Some(1.5),
        ..Camera::at([0.5, 1.6, 0.9], [0.5, 1.3, 0.0])
    };
    let shell = model.add(hollow().stretched([2.4, 2.4, 3.6]), cut(DVec3::Z, RED));
    model
        .check("section from inside", &Gpu::ALL)
        .shows(0, &[What::Cap(shell)]);
}
