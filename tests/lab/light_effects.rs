//! Planar shadows, soft shadows, beams and shown volumes against the ray caster.

use glam::{DVec3, dvec2};

use crate::shadows::random_world;
use crate::support::Gpu;
use crate::support::raycast::{
    Camera, Light, Mesh, Object, Opening, Reference, SHADOW_LIMIT, Shadows, World, bytes, random,
};

#[test]
fn planar_shadows_of_several_lights_stay_on_their_receivers() {
    for seed in 0..8 {
        let mut world = random_world(1000 + seed, random::shape);
        // The floor is small enough for shadows to run off it.
        world.objects[0] = Object::floor(6.0);
        world.objects.extend([
            Object::new(Mesh::quad())
                .at([0.0, 1.5, -3.0])
                .stretched([6.0, 3.0, 1.0]),
            Object::new(Mesh::star())
                .at([2.0, 0.6, 2.0])
                .turned([-70.0, 20.0, 0.0])
                .scaled(3.0)
                .two_sided(),
        ]);
        world
            .lights
            .iter_mut()
            .for_each(|light| light.shadows = Shadows::Planar);
        // One lamp is lower than some casters, and one light has volumes.
        let low = Light {
            shadows: Shadows::Planar,
            color: DVec3::X * 0.4,
            ..Light::point([0.3, 1.1, 2.9])
        };
        world.lights.extend([
            low,
            Light {
                color: DVec3::Z * 0.3,
                ..Light::sun([0.4, -1.0, -0.2])
            },
        ]);
        world.size = [200, 150];
        Reference::new(&format!("planar {seed}"), &world)
            .shows_shadows(0)
            .check("", &Gpu::ALL, SHADOW_LIMIT);
    }
}

fn ring_over_a_floor(light: Light) -> World {
    let objects = vec![
        Object::floor(8.0),
        Object::new(Mesh::torus())
            .at([0.0, 1.6, 0.0])
            .turned([20.0, 0.0, 10.0])
            .scaled(1.6),
        Object::new(Mesh::cube())
            .at([1.2, 0.5, -0.4])
            .turned([0.0, 30.0, 0.0]),
    ];
    World::new(
        Camera::at([0.5, 3.0, 5.0], [0.0, 0.8, 0.0]),
        vec![light],
        objects,
    )
    .sized([80, 60])
}

#[test]
fn soft_shadows_approach_those_of_an_area_light() {
    let above = [-1.0, 5.0, -1.0];
    let lights = [
        ("point", 0.6, Light::point(above)),
        ("spot", 0.6, Light::spot(above, [0.0; 3], 90.0)),
        ("sun", 0.15, Light::sun([0.2, -1.0, 0.3])),
        (
            "planar",
            0.6,
            Light {
                shadows: Shadows::Planar,
                ..Light::point(above)
            },
        ),
    ];
    for (name, radius, light) in lights {
        let world = ring_over_a_floor(Light {
            soft: Some((radius, 128)),
            ..light
        });
        let mut reference = Reference::new(&format!("soft {name}"), &world);
        // Both sides sample the light, at different points. A hard shadow is off by 90.
        reference.tolerance = 12;
        reference
            .shows("penumbra", 100, |sample| {
                sample.lit.min(sample.shadowed) > 0.12
            })
            .check("", &Gpu::DRIVERS, SHADOW_LIMIT);
    }
}

#[test]
fn a_soft_shadow_has_a_level_for_each_sample() {
    for samples in [1, 2, 3, 7] {
        let mut world = ring_over_a_floor(Light {
            soft: Some((0.3, samples)),
            ..Light::sun(DVec3::NEG_Y)
        });
        world.objects = vec![
            Object::floor(30.0),
            Object::floor(2.0)
                .at([0.0, 2.0, 0.0])
                .turned([90.0, 0.0, 0.0]),
        ];
        world.camera = Camera::at([0.0, 6.0, 0.1], [0.0; 3]);
        let picture = Gpu::LAVAPIPE.render(&world.plan(&format!("{samples} samples")));
        let level = |lit: u8| 255.0 * 0.9 * (0.12 + 0.8 * f64::from(lit) / f64::from(samples));
        let pixels_at = |lit| {
            picture
                .pixels()
                .filter(|&(x, y)| (f64::from(picture.rgb(x, y)[0]) - level(lit)).abs() <= 1.0)
                .count()
        };
        let counts: Vec<_> = (0..=samples).map(pixels_at).collect();
        assert!(!counts.contains(&0), "{counts:?}");
        assert_eq!(counts.iter().sum::<usize>(), picture.pixels().count());
    }
}

#[test]
fn beams_equal_the_integral_of_the_lit_air() {
    let spot = Light {
        beam: Some(0.25),
        range: Some(8.0),
        ..Light::spot([-0.6, 4.0, 0.2], [0.3, 0.0, 0.0], 55.0)
    };
    let outside = ring_over_a_floor(spot).sized([64, 48]);
    let from = |camera| World {
        camera,
        ..outside.clone()
    };
    let mut mirrored = outside.clone();
    mirrored.objects.push(
        Object::new(Mesh::quad())
            .at([-1.0, 2.0, -2.5])
            .turned([0.0, 25.0, 0.0])
            .scaled(4.0)
            .opening(Opening::mirror(1)),
    );
    // The light is inside this caster's box, so no plane can end its volume.
    let mut shaded = outside.clone();
    shaded.objects.push(
        Object::new(Mesh::torus())
            .at([-0.3, 3.8, 0.2])
            .turned([0.0, 0.0, 25.0])
            .scaled(1.2),
    );
    let worlds = [
        ("from outside", outside.clone()),
        ("past a lampshade", shaded),
        (
            "from inside",
            from(Camera::at([0.1, 0.6, 1.2], [0.0, 1.2, 0.0])),
        ),
        ("orthographic", from(outside.camera.orthographic(5.0))),
        (
            "cut by the far plane",
            from(Camera {
                far: Some(5.4),
                ..outside.camera
            }),
        ),
        ("in a mirror", mirrored),
    ];
    for (name, world) in worlds {
        let mut reference = Reference::new(&format!("beam {name}"), &world);
        // Each shaft's two ends are placed to half a slice, and the renderer dithers.
        reference.tolerance = 6;
        reference.check("", &Gpu::DRIVERS, SHADOW_LIMIT);

        let mut no_shafts = world.clone();
        no_shafts.lights[0].shadows = Shadows::None;
        let plain = Reference::new(name, &no_shafts);
        let darkened = |index: &u32| match (
            reference.at(index % 64, index / 64),
            plain.at(index % 64, index / 64),
        ) {
            (Some(with), Some(without)) => without.color.x - with.color.x - with.shadowed > 0.04,
            _ => false,
        };
        assert!(
            (0..64 * 48).filter(darkened).count() > 20,
            "{name} has no shafts"
        );
    }
}

#[test]
fn shown_volumes_tint_what_lies_behind_their_sides_and_draw_the_silhouette() {
    // Seen square on, the cube's volume is a band from the cube down to the floor.
    let cube = Object::new(Mesh::cube())
        .at([0.0, 1.0, 0.0])
        .turned([0.0, 45.0, 0.0])
        .colored([0.0; 3]);
    let light = Light {
        color: DVec3::X * 0.5,
        ..Light::sun([0.0, -1.0, 0.01])
    };
    let camera = Camera::at([0.0, 0.0, 6.0], [0.0; 3]).orthographic(4.0);
    let world = World::new(
        camera,
        vec![light],
        vec![Object::floor(6.0).at([0.0, -2.5, 0.0]), cube],
    );
    let plan = world.with("show_volumes = true").plan("shown volumes");
    for gpu in Gpu::DRIVERS {
        let picture = gpu.render(&plan);
        let rim = world.project(DVec3::Y * 1.5);
        assert_eq!(picture.rgb(rim.x as u32, rim.y as u32), [255, 0, 0]);
        picture.assert_matches("shown volumes", 2, 0.0, |x, y| {
            let point = world.ray(dvec2(x.into(), y.into()) + 0.5).origin;
            // Two layers of glass, each a tenth opaque.
            let glass = if point.x.abs() < 0.5f64.sqrt() {
                1.0 - 0.9 * 0.9
            } else {
                0.0
            };
            (point.y < 0.4).then(|| bytes(world.background.lerp(DVec3::X, glass)))
        });
    }
}
