//! Decals: exactly coplanar layers, in file order.

use glam::{DVec3, dvec3};

use super::expected::What;
use super::model::{Model, Role};
use super::{BLUE, EVERY_GPU, FLOOR, GREEN, RED, YELLOW, cube, quad, room};
use crate::support::Gpu;
use crate::support::raycast::{Camera, Shadows};

/// Three overlapping squares on the floor, the last translucent.
fn layers(model: &mut Model) -> [What; 3] {
    [
        (RED, 3.4, 0.0, 1.0),
        (GREEN, 2.0, 25.0, 1.0),
        (BLUE, 1.5, 60.0, 0.5),
    ]
    .map(|(color, side, turn, alpha)| {
        let square =
            quad(color)
                .scaled(side)
                .turned([-90.0, turn, 0.0])
                .at([turn / 70.0, 0.0, 0.0]);
        What::Object(model.add(square, Role::Decal { base: FLOOR, alpha }))
    })
}

#[test]
fn decals_layer_in_order_take_shadows_and_are_hidden_by_what_is_in_front() {
    let mut model = room();
    let all = layers(&mut model);
    model.add(
        cube(YELLOW).stretched([0.4, 1.5, 0.4]).at([0.2, 0.8, 1.0]),
        Role::Plain,
    );
    model
        .check("decals", &EVERY_GPU)
        .shows(0, &all)
        .shows(1, &all[..1])
        .shows_shadow_on(all[1]);
    model.world = model.world.with("clear_stencil = 3\npath = 'deferred'");
    model.check("decals deferred", &[Gpu::LAVAPIPE]);
}

#[test]
fn a_decal_stops_at_the_edge_of_its_face_and_does_not_show_from_behind() {
    let mut model = room();
    let base = model.add(
        cube(YELLOW).stretched([-1.6, 1.6, 1.6]).at([0.0, 0.9, 0.0]),
        Role::Plain,
    );
    let on = Role::Decal { base, alpha: 1.0 };
    let front = model.add(quad(RED).scaled(1.4).at([0.6, 1.2, 0.8]), on.clone());
    let back = model.add(
        quad(BLUE).turned([0.0, 180.0, 0.0]).at([0.0, 0.9, -0.8]),
        on,
    );
    model
        .check("decal edges", &Gpu::ALL)
        .shows(0, &[What::Object(front)])
        .shows(1, &[What::Object(back)]);
}

#[test]
fn decals_do_not_fight_at_a_grazing_angle_or_very_far_away() {
    let grazing = Camera::at([0.3, 0.02, 1.9], [0.3, 0.0, 0.0]);
    // Here one step of a 24-bit depth is more than ten units long.
    let far = Camera {
        lens: crate::support::raycast::Lens::Fov(0.08),
        ..Camera::at(dvec3(0.2, 1.0, 0.7) * 2500.0, DVec3::ZERO)
    };
    for (name, camera) in [
        (
            "grazing",
            Camera {
                near: 0.005,
                ..grazing
            },
        ),
        ("far", far),
    ] {
        let mut model = room();
        model.world.lights[0].shadows = Shadows::None;
        model.world.objects[1].position.x = 100.0;
        model.world.camera = camera;
        let all = layers(&mut model);
        let shown = if name == "far" { &all[..] } else { &all[..1] };
        model
            .check(&format!("decals {name}"), &EVERY_GPU)
            .shows(0, shown);
    }
}
