//! Parts of casters that lie in the shadows of others cast none of their own.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use fastrand::Rng;
use glam::{DVec3, dvec3};

use super::clamping::SIZE;
use super::triangles_for;
use crate::cli::folder::Folder;
use crate::support::Gpu;
use crate::support::raycast::{
    Camera, Light, Mesh, Object, Reference, SHADOW_LIMIT, World, random,
};

/// Hundreds of small parts under a roof of two plates, with a slit between those.
fn shed(rng: &mut Rng) -> Vec<Object> {
    let plate = |x: f64| {
        Object::new(Mesh::cube())
            .stretched([3.0, 0.1, 5.0])
            .at([x, 2.6, 0.0])
    };
    let mut objects = vec![Object::floor(16.0), plate(-1.65), plate(1.65)];
    let cube = Arc::new(Mesh::cube());
    objects.extend((0..300).map(|_| {
        let place = random::in_cube(rng, 1.0) * dvec3(3.6, 0.9, 2.2) + DVec3::Y * 1.2;
        let part = Object::new(cube.clone()).stretched([0.25, 0.2, [0.3, -0.3][rng.usize(..2)]]);
        part.turned(random::in_cube(rng, 90.0)).at(place)
    }));
    objects
}

#[test]
fn parts_under_a_roof_cast_only_where_light_gets_in() {
    // The last lamp is among its casters, and sees them through six views.
    let lights = [
        Light::sun([0.1, -1.0, -0.2]),
        Light::point([0.3, 12.0, 2.0]),
        Light::point([0.0, 3.6, 0.5]),
    ];
    for (seed, light) in (0..).zip(lights) {
        let camera = Camera::at([0.5, 2.2, 7.0], [0.0, 0.6, 0.0]);
        let objects = shed(&mut Rng::with_seed(seed));
        let (name, world) = (
            format!("shed {seed}"),
            World {
                size: SIZE,
                ..World::new(camera, vec![light], objects)
            },
        );
        let [some, all] = ["auto", "depth_pass"].map(|method| {
            triangles_for(
                &world
                    .with(&format!("shadow_method = '{method}'"))
                    .plan(&name),
                "volume",
            )
        });
        assert!(0 < some && 2 * some < all, "{name}: {some} of {all}");
        Reference::new(&name, &world)
            .shows_shadows(0)
            .check("", &Gpu::ALL, SHADOW_LIMIT);
    }
}

/// Their facets past the terminator would otherwise take the roof's shadow back.
#[test]
fn coarse_smooth_parts_stay_dark_under_a_roof() {
    let (mut obj, ball) = (
        String::new(),
        Mesh::grid(6, 3, |u, v| {
            let ((z, x), (ring, y)) = ((-TAU * u).sin_cos(), (PI * v).sin_cos());
            dvec3(x * ring, -y, z * ring).rotate_x(1.2)
        }),
    );
    for index in 0..400 {
        let middle = dvec3(
            (index % 20) as f64 * 0.3 - 3.0,
            0.5,
            (index / 20) as f64 * 0.3 - 3.0,
        );
        for &normal in &ball.positions {
            let [[x, y, z], [a, b, c]] = [middle + normal * 0.14, normal].map(|own| own.to_array());
            obj += &format!("v {x} {y} {z}\nvn {a} {b} {c}\n");
        }
        for triangle in &ball.triangles {
            let [a, b, c] = triangle.map(|corner| index * ball.positions.len() + corner + 1);
            obj += &format!("f {a}//{a} {b}//{b} {c}//{c}\n");
        }
    }
    let folder = Folder::new();
    folder.write("balls.obj", &obj);
    let [some, all] = ["auto", "depth_pass"].map(|method| {
        let toml = format!(
            "shadow_method = '{method}'
camera = {{ position = [0, 1.5, 5], target = [0, 0.4, 0] }}
light = [{{ direction = [0.2, -1, 0.1] }}]
object = [{{ mesh = {:?} }}, {{ mesh = 'cube', scale = [5, 0.1, 9], position = [-1.5, 3, 0] }}]",
            folder.path("balls.obj")
        );
        crate::support::plan(&toml, SIZE)
    });
    let spared = [&some, &all].map(|plan| triangles_for(plan, "terminator"));
    assert!(0 < spared[0] && 2 * spared[0] < spared[1], "{spared:?}");
    let [picture, whole] = [&some, &all].map(|plan| Gpu::LAVAPIPE.render(plan));
    picture.assert_matches("balls under a roof", 1, 1e-4, |x, y| Some(whole.rgb(x, y)));
}
