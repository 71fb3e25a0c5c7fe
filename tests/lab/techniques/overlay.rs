//! Highlights and flat silhouettes.

use super::expected::What;
use super::model::{Model, Role};
use super::{BLUE, EVERY_GPU, GREEN, RED, YELLOW, ball, cube, room, torus};
use crate::support::Gpu;

/// A material that may set every stencil bit, so that no bit is free.
fn use_every_bit(model: &mut Model) {
    model.world = model
        .world
        .with("material.all.pass = [{ stencil = { ref = 127, pass = 'replace' } }]");
    model.world.objects[super::FLOOR].material = Some("all".into());
}

#[test]
fn a_highlight_blends_once_over_the_space_that_two_solids_share() {
    let mut model = room();
    let ring = model.add(
        torus(GREEN)
            .stretched([2.6, 3.0, -2.6])
            .turned([30.0, 0.0, 10.0])
            .at([0.0, 1.1, 0.0]),
        Role::Plain,
    );
    let bar = model.add(
        cube(BLUE).stretched([3.0, 0.9, 0.9]).at([0.0, 1.1, 0.0]),
        Role::Plain,
    );
    // It is in front of both on the screen, and meets neither.
    let apart = model.add(ball(YELLOW).scaled(0.7).at([1.4, 2.0, 1.6]), Role::Plain);
    model.highlights = vec![
        ([ring, bar], RED.extend(0.6)),
        ([bar, apart], BLUE.extend(1.0)),
    ];
    model
        .check("highlight", &EVERY_GPU)
        .shows(0, &[What::Highlight])
        .shows(1, &[What::Highlight]);
    use_every_bit(&mut model);
    model.check("highlight with no free bit", &Gpu::DRIVERS);
}

#[test]
fn a_solid_inside_another_is_all_highlighted() {
    let mut model = room();
    let pair = [cube(GREEN).scaled(2.0), ball(BLUE)]
        .map(|solid| model.add(solid.at([0.0, 1.1, 0.0]), Role::Plain));
    model.highlights.push((pair, RED.extend(1.0)));
    model
        .check("highlight inside", &Gpu::ALL)
        .shows(0, &[What::Highlight]);
}

#[test]
fn silhouettes_are_flat_blend_once_and_show_their_hidden_part() {
    let hidden_color = Some(YELLOW.extend(0.5));
    for (name, color) in [
        ("own", None),
        ("opaque", Some(RED.extend(1.0))),
        ("translucent", Some(RED.extend(0.5))),
    ] {
        let mut model = room();
        let ring = torus(GREEN)
            .stretched([2.4, 3.0, 2.4])
            .turned([40.0, 0.0, 0.0])
            .at([0.0, 1.2, 0.0]);
        let ring = model.add(
            ring,
            Role::Silhouette {
                color,
                hidden_color,
            },
        );
        model.add(
            cube(BLUE).stretched([0.7, 2.6, 3.0]).at([0.5, 1.31, 0.0]),
            Role::Plain,
        );
        let parts = [What::Object(ring), What::HiddenPart(ring)];
        model
            .check(&format!("silhouette {name}"), &EVERY_GPU)
            .shows(0, &parts)
            .shows(1, &parts[1..]);
        use_every_bit(&mut model);
        model.check(
            &format!("silhouette {name} with no free bit"),
            &[Gpu::LAVAPIPE],
        );
    }
}

#[test]
fn one_flat_silhouette_hides_another() {
    let mut model = room();
    let flat = |color: glam::DVec3, hidden_color| Role::Silhouette {
        color: Some(color.extend(1.0)),
        hidden_color,
    };
    let far = model.add(
        ball(RED).scaled(1.6).at([0.0, 1.0, 0.0]),
        flat(RED, Some(YELLOW.extend(1.0))),
    );
    let near = model.add(cube(RED).at([1.2, 1.4, 0.8]), flat(BLUE, None));
    model.check("silhouettes overlapping", &Gpu::ALL).shows(
        0,
        &[What::HiddenPart(far), What::Object(far), What::Object(near)],
    );
}
