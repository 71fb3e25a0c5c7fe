//! The deferred path: the ray caster's picture, the forward path's, and the stencil rules of Unity's manual.

use fastrand::Rng;
use glam::{DVec3, dvec3};

use super::EVERY_GPU;
use super::expected::assert_close;
use crate::support::raycast::{
    Light, MIRROR_LIMIT, Object, Reference, Shadows, World, bytes, random,
};
use crate::support::{Gpu, Picture, plan};

const DEFERRED: &str = "path = 'deferred'";

fn clutter(rng: &mut Rng) -> World {
    let mut world = super::room().world;
    for _ in 0..4 {
        let shape = random::shape(rng);
        world.objects.push(random::object(rng, shape));
    }
    world
}

#[test]
fn every_kind_of_light_matches_the_ray_caster_with_shadows_and_in_a_mirror() {
    for seed in 0..4 {
        let rng = &mut Rng::with_seed(seed);
        let mut world = clutter(rng);
        world.lights = (0..3).map(|kind| random::light(rng, kind, 0.5)).collect();
        world.objects[2].unlit = true;
        match seed {
            1 => world.camera = world.camera.orthographic(5.0),
            2 => world.camera.far = Some(9.0),
            _ => {}
        }
        let gpus = if seed == 0 {
            &EVERY_GPU[..]
        } else {
            &Gpu::DRIVERS
        };
        let name = format!("deferred {seed}");
        let (reference, plan) = (
            Reference::new(&name, &world),
            world.with(DEFERRED).plan(&name),
        );
        reference.shows_shadows(0);
        let color = |point| bytes(reference.tracer.sample(point).color);
        for picture in gpus.iter().map(|gpu| gpu.render(&plan)) {
            assert_close(&name, &picture, |x, y| {
                Some(picture.snapped(x, y, 2, bytes(reference.at(x, y)?.color), color))
            });
        }
    }
}

#[test]
fn a_hundred_small_lights_match_the_ray_caster() {
    let rng = &mut Rng::with_seed(7);
    let mut world = World {
        objects: vec![Object::floor(12.0)],
        ..clutter(rng)
    };
    world
        .objects
        .push(super::torus(DVec3::ONE).scaled(3.0).at([0.0, 0.5, 0.0]));
    let mut lamp = |index| {
        let position = random::in_cube(rng, 1.0) * dvec3(4.5, 0.3, 4.5) + DVec3::Y * 0.8;
        // Some hold the camera, and some cones are nearly flat.
        let (light, range) = match index % 10 {
            0 => (
                Light::spot(position, position.with_y(0.0) + 0.2, 170.0),
                2.0,
            ),
            1 if index < 20 => (Light::point(position), 12.0),
            _ => (Light::point(position), 1.5),
        };
        Light {
            range: Some(range),
            color: random::color(rng) * 0.25,
            shadows: Shadows::None,
            ..light
        }
    };
    world.lights = (0..100).map(&mut lamp).collect();
    Reference::new("deferred hundred", &world)
        .shows("light", 3000, |sample| sample.lit > 0.1)
        .check(DEFERRED, &Gpu::ALL, MIRROR_LIMIT);
}

#[test]
fn gloss_textures_soft_shadows_outlines_and_glass_look_as_on_the_forward_path() {
    let text = "ambient = [0.2, 0.2, 0.3]\nambient_below = [0.3, 0.1, 0]
        camera = { position = [1.5, 2, 3], target = [0, 0.4, 0] }
        light = [{ position = [2, 4, 1], radius = 0.3, samples = 4, color = [0.6, 0.6, 0.5] }, { position = [-1, 1, 1], range = 3, color = [0, 0.7, 0.2] }]
        object = [
            { mesh = 'plane', scale = 6, texture = 'assets/textures/tiles.png' },
            { mesh = 'sphere', position = [0, 0.5, 0], gloss = 0.7, color = [0.8, 0.3, 0.2], outline = true },
            { mesh = 'torus', position = [1, 0.3, 0.3], gloss = 0.3 },
            { mesh = 'cube', position = [0, 0.3, 1], scale = 0.5, color = [0.2, 0.4, 1, 0.5] },
        ]";
    for gpu in EVERY_GPU {
        // Textures and normals are read at each sample on the forward path, and once a pixel on the other.
        let text = if gpu.is_multisampled() {
            &text.replace(", texture = 'assets/textures/tiles.png'", "")
        } else {
            text
        };
        let [forward, deferred] =
            ["", DEFERRED].map(|path| gpu.draw(&format!("{path}\n{text}"), [160, 120]));
        let is_smooth = |x: u32, y: u32| {
            [(0, 1), (1, 0), (2, 1), (1, 2)]
                .into_iter()
                .all(|(dx, dy)| {
                    let near = forward.rgb((x + dx).clamp(1, 160) - 1, (y + dy).clamp(1, 120) - 1);
                    near.iter()
                        .zip(forward.rgb(x, y))
                        .all(|(a, b)| a.abs_diff(b) < 12)
                })
        };
        assert_close("deferred and forward", &deferred, |x, y| {
            (!gpu.is_multisampled() || is_smooth(x, y)).then(|| forward.rgb(x, y))
        });
    }
}

/// Five upright strips, 8 pixels wide, under a white light from the camera.
fn strips(top: &str, light: &str, keys: [&str; 5], rest: &str) -> String {
    let strip = |(index, keys): (usize, &&str)| {
        format!(
            "[[object]]\nmesh = 'quad'\ncolor = [1, 0, 0]\nposition = [{}, 0, 0]\n{keys}\n",
            index as f64 - 2.0
        )
    };
    let objects: String = keys.iter().enumerate().map(strip).collect();
    format!(
        "{top}\nambient = [0, 0, 0]\nbackground = [0, 0, 1]\ncamera = {{ position = [0, 0, 5], target = [0, 0, 0], ortho_height = 1 }}
        [[light]]\ndirection = [0, 0, -1]\n{light}\n{objects}{rest}"
    )
}

fn across<T>(picture: &Picture, read: fn(&Picture, u32, u32) -> T) -> [T; 5] {
    [4, 12, 20, 28, 36].map(|x| read(picture, x, 4))
}

const LIT: [u8; 3] = [255, 0, 0];
const LATE: [u8; 3] = [0, 255, 0];

/// Materials for the strips, and a forward sheet over them all that shows where the value is 1.
fn stencil_users(masks: &str) -> String {
    format!(
        "[[object]]\nmesh = 'quad'\nscale = 5\nposition = [0, 0, 1]\nmaterial = 'late'\ncasts_shadow = false
        [material]
        writes.pass = [{{ stencil = {{ ref = 1, pass = 'replace', {masks} }} }}]
        masked.pass = [{{ stencil = {{ ref = 2, comp = 'equal', pass = 'replace', {masks} }} }}]
        fails.pass = [{{ stencil = {{ ref = 1, comp = 'never', fail = 'replace', {masks} }} }}]
        late = {{ queue = 3000, pass = [{{ program = 'unlit', color = [0, 1, 0], stencil = {{ ref = 1, comp = 'equal', {masks} }} }}] }}"
    )
}

const USERS: [&str; 5] = [
    "",
    "material = 'writes'",
    "material = 'masked'",
    "material = 'fails'",
    "",
];

#[test]
fn a_stencil_test_masks_nothing_deferred_but_its_writes_reach_forward_objects() {
    let users = stencil_users("read_mask = 31, write_mask = 31");
    for gpu in EVERY_GPU {
        let forward = gpu.draw(&strips("", "", USERS, &users), [40, 8]);
        assert_eq!(
            across(&forward, Picture::rgb),
            [LIT, LATE, [0, 0, 255], LATE, LIT]
        );
        let plan = plan(&strips(DEFERRED, "", USERS, &users), [40, 8]);
        assert_eq!(plan.warnings(), []);
        let deferred = gpu.render(&plan);
        assert_eq!(across(&deferred, Picture::rgb), [LIT, LATE, LIT, LATE, LIT]);
        assert_eq!(across(&deferred, Picture::stencil), [64, 65, 64, 65, 64]);
    }
}

#[test]
fn full_masks_warn_and_meet_the_renderers_bits_unless_the_stencil_is_cleared_after_lighting() {
    let users = stencil_users("");
    let dirty = plan(&strips(DEFERRED, "", USERS, &users), [40, 8]);
    let warnings: Vec<_> = dirty
        .warnings()
        .iter()
        .map(|warning| &warning.message)
        .collect();
    assert_eq!(warnings.len(), 4, "{warnings:?}");
    for (material, masks) in [
        ("writes", "its write_mask"),
        ("masked", "read_mask and write_mask"),
        ("late", "its read_mask"),
    ] {
        assert!(
            warnings.iter().any(|text| text.contains(material)
                && text.contains(masks)
                && text.contains("within 31")),
            "{warnings:?}"
        );
    }
    let cleared = plan(
        &strips(
            "path = 'deferred'\nclear_stencil_after_lighting = true",
            "",
            USERS,
            &users,
        ),
        [40, 8],
    );
    assert_eq!(cleared.warnings(), []);
    for gpu in Gpu::ALL {
        assert_eq!(across(&gpu.render(&dirty), Picture::rgb), [LIT; 5]);
        let picture = gpu.render(&cleared);
        assert_eq!(across(&picture, Picture::rgb), [LIT, LATE, LIT, LATE, LIT]);
        assert_eq!(across(&picture, Picture::stencil), [0, 1, 0, 1, 0]);
    }
}

#[test]
fn each_light_layer_takes_the_next_bit_and_lights_skip_those_they_ignore() {
    let layers = [
        "layer = 'a'",
        "layer = 'b'",
        "",
        "layer = 'c'",
        "layer = 'd'",
    ];
    for gpu in EVERY_GPU {
        for (path, values) in [
            ("", [0; 5]),
            (DEFERRED, [64 + 16, 64 + 8, 64, 64 + 4, 64 + 2]),
        ] {
            let picture = gpu.draw(&strips(path, "ignores = ['b', 'd']", layers, ""), [40, 8]);
            assert_eq!(
                across(&picture, Picture::rgb),
                [LIT, [0; 3], LIT, LIT, [0; 3]]
            );
            assert_eq!(across(&picture, Picture::stencil), values);
        }
    }
    let keys = ["layer = 'a'", "material = 'writes'", "", "", ""];
    let plan = plan(
        &strips(
            DEFERRED,
            "",
            keys,
            &stencil_users("read_mask = 15, write_mask = 31"),
        ),
        [40, 8],
    );
    let [warning] = plan.warnings() else {
        panic!("{:?}", plan.warnings())
    };
    assert!(warning.message.contains("within 15"), "{warning}");
}

#[test]
fn a_lights_volume_marks_just_the_surfaces_inside_it() {
    // The lamp's ball covers all three strips on the screen, but holds only the middle one.
    let text = format!(
        "{DEFERRED}\ncamera = {{ position = [0, 0, 9], target = [0, 0, 0], ortho_height = 1 }}
        light = [{{ position = [0, 0, 0.5], range = 3, shadows = 'none' }}]
        object = [{{ mesh = 'quad', position = [-1, 0, 5] }}, {{ mesh = 'quad' }}, {{ mesh = 'quad', position = [1, 0, -4] }}]"
    );
    let mut plan = plan(&text, [24, 8]);
    plan.truncate(super::demos::step_number(
        &plan,
        "mark the surfaces in its volume",
    ));
    for gpu in Gpu::ALL {
        let picture = gpu.render(&plan);
        assert_eq!([4, 12, 20].map(|x| picture.stencil(x, 4)), [64, 96, 64]);
    }
}
