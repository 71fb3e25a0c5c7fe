//! The shadows of real models against the ray caster.

use fastrand::Rng;
use glam::DVec3;

use crate::shadows::check;
use crate::support::raycast::{Mesh, Object, Reference, SHADOW_LIMIT, Shadows, World, random};
use crate::support::{Gpu, shared};

/// The model, three units across, over a floor and under one light.
fn on_stage(mesh: Mesh, seed: u64) -> World {
    let low = mesh.positions.iter().copied().fold(DVec3::MAX, DVec3::min);
    let high = mesh.positions.iter().copied().fold(DVec3::MIN, DVec3::max);
    let scale = 3.0 / (high - low).max_element();
    let base = ((low + high) / 2.0).with_y(low.y);
    let model = Object::new(mesh)
        .scaled(scale)
        .at(DVec3::Y * 0.05 - base * scale);
    let rng = &mut Rng::with_seed(seed);
    let objects = vec![
        Object::floor(12.0),
        Object {
            two_sided: seed % 4 < 2,
            ..model
        },
    ];
    World::new(
        random::camera(rng, seed),
        vec![random::light(rng, seed, 1.0)],
        objects,
    )
    .sized([240, 180])
}

/// The renderer reads the very file, with its smooth normals. Whatever they are, a point in shadow
/// is black, and any other is as it is with no shadows.
fn check_original(name: &str, world: &World) {
    let world = World {
        ambient: DVec3::ZERO,
        ..world.clone()
    };
    let reference = Reference::new(name, &world);
    reference.shows_shadows(0);
    let mut plain = world.clone();
    plain.lights[0].shadows = Shadows::None;
    let plans = [world.plan(name), plain.plan(&format!("{name} unshadowed"))];
    for gpu in Gpu::DRIVERS {
        let [picture, unshadowed] = plans.each_ref().map(|plan| gpu.render(plan));
        picture.assert_matches(name, 2, SHADOW_LIMIT, |x, y| match reference.at(x, y)? {
            sample if sample.shadowed > 0.0 => Some([0; 3]),
            sample => (sample.lit > 0.0).then(|| unshadowed.rgb(x, y)),
        });
    }
}

#[test]
fn the_smooth_knot_that_ships() {
    let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/models/knot.obj");
    let mesh = Mesh {
        file: Some(path.clone()),
        ..Mesh::read(&path)
    };
    check_original("knot", &on_stage(mesh, 0));
}

#[test]
#[ignore = "needs ../shared"]
fn shared_models_cast_the_traced_shadows() {
    for (seed, name) in (0..).zip([
        "spot",
        "fandisk",
        "teapot",
        "suzanne",
        "beetle",
        "stanford-bunny",
    ]) {
        let path = shared(&format!("models/{name}.obj"));
        let mesh = Mesh::read(&path);
        check(&format!("{name} faceted"), &on_stage(mesh.clone(), seed));
        check_original(
            name,
            &on_stage(
                Mesh {
                    file: Some(path),
                    ..mesh
                },
                seed + 7,
            ),
        );
    }
}
