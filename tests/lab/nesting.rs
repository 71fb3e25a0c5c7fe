//! Outlines and users' stencil passes inside mirrors and portals.
//!
//! The reference is a scene with no opening, built to be what the opening shows.

use std::sync::Arc;

use fastrand::Rng;
use glam::{DVec3, dvec3};

use crate::stencil::{COMPARISONS, OPERATIONS};
use crate::support::raycast::{
    Camera, Light, MIRROR_LIMIT, Mesh, Object, Opening, Reference, World,
};
use crate::support::{Gpu, Picture};

/// The camera looks along -Z at a star at z = 0. `objects` stand behind it, round z = 5.
fn stage(objects: Vec<Object>, keys: &str) -> World {
    let camera = Camera::at([0.0, 0.0, 1.0], [0.0; 3]);
    World::new(camera, vec![Light::point([2.0, 3.0, 1.5])], objects)
        .with(keys)
        .sized([128, 128])
}

fn star(opening: Opening) -> Object {
    Object {
        casts_shadow: false,
        ..Object::new(Mesh::star()).opening(opening)
    }
}

/// `world` through an opening, and as it should then look.
fn through(kind: &str, world: &World) -> [World; 2] {
    let (mut nested, mut direct) = (world.clone(), world.clone());
    if kind == "portal" {
        // It leads to a twin just behind it, and so turns the view round.
        let twin = Object {
            opening: None,
            ..star(Opening::mirror(0)).at([0.0, 0.0, -0.5])
        };
        nested
            .objects
            .extend([star(Opening::portal(world.objects.len() + 1, 1)), twin]);
        direct.camera = Camera::at([0.0, 0.0, -1.5], [0.0; 3]);
    } else {
        nested.objects.push(star(Opening::mirror(1)));
        let flip = dvec3(1.0, 1.0, -1.0);
        for object in &mut direct.objects {
            (object.position, object.rotation, object.scale) = (
                object.position * flip,
                object.rotation * -flip,
                object.scale * flip,
            );
        }
        direct.lights[0].position = direct.lights[0].position.map(|position| position * flip);
    }
    [nested, direct]
}

/// Inside the star is the direct picture, and outside it nothing but the background.
fn compare(name: &str, mask: &Reference<'_>, nested: &Picture, direct: &Picture) {
    let background = crate::support::raycast::bytes(mask.tracer.world.background);
    nested.assert_matches(name, 1, MIRROR_LIMIT, |x, y| match mask.at(x, y)?.level {
        0 => Some(background),
        _ => Some(direct.rgb(x, y)),
    });
}

fn empty_mirror() -> World {
    stage(vec![star(Opening::mirror(1))], "")
}

fn check(name: &str, world: &World, colors: &[[u8; 3]]) {
    let empty = empty_mirror();
    let mask = Reference::new(name, &empty);
    for kind in ["mirror", "portal"] {
        let name = format!("{name} in a {kind}");
        let [nested, direct] = through(kind, world);
        let plans = [nested.plan(&name), direct.plan(&format!("{name} direct"))];
        for gpu in Gpu::ALL {
            let [nested, direct] = plans.each_ref().map(|plan| gpu.render(plan));
            compare(&name, &mask, &nested, &direct);
            for &color in colors {
                assert!(nested.count(color) > 20, "{name} does not show {color:?}");
            }
        }
    }
}

/// A wall, and a cube and a ring that overlap before it and reach beyond the star.
fn things() -> [Object; 3] {
    [
        Object::new(Mesh::quad())
            .at([0.0, 0.0, 7.0])
            .turned([0.0, 180.0, 0.0])
            .scaled(9.0),
        Object::new(Mesh::cube())
            .at([-0.9, 0.1, 5.2])
            .turned([20.0, 30.0, 0.0])
            .scaled(1.8)
            .colored([0.3, 0.5, 1.0]),
        Object::new(Mesh::torus())
            .at([0.6, -0.2, 3.6])
            .turned([70.0, 0.0, 15.0])
            .scaled(2.4)
            .colored([1.0, 0.6, 0.3]),
    ]
}

const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];

#[test]
fn outlines_and_shadows() {
    let [wall, cube, ring] = things();
    let cube = cube.with("outline = { width = 5, color = [1, 0, 0], hidden_color = [0, 1, 0] }");
    let ring = ring.with("outline = { width = 3, color = [1, 1, 0] }");
    check(
        "outlines",
        &stage(vec![wall, cube, ring], ""),
        &[RED, GREEN, [255, 255, 0]],
    );
}

#[test]
fn passes_that_ignore_depth_and_pass_on_most_values() {
    for (comp, reference) in [
        ("notequal", 1),
        ("less", 0),
        ("lequal", 1),
        ("always", 0),
        ("greater", 1),
    ] {
        let [wall, cube, ring] = things();
        let keys = format!(
            "material.mark.pass = [{{ stencil = {{ ref = 1, pass = 'replace', zfail = 'replace' }} }}]
             material.over = {{ queue = 2001, pass = [{{ program = 'unlit', color = [1, 0, 0], ztest = 'always', stencil = {{ ref = {reference}, comp = '{comp}' }} }}] }}"
        );
        let objects = vec![wall, cube.material("mark"), ring.material("over")];
        check(&format!("{comp} over all"), &stage(objects, &keys), &[RED]);
    }
}

#[test]
fn a_hand_made_volume_with_two_sided_wrapping_counts() {
    let [wall, cube, ring] = things();
    let keys = "material.volume = { queue = 2001, pass = [
        { color_mask = '', zwrite = false, cull = 'off', stencil = { back = { zfail = 'incrwrap' }, front = { zfail = 'decrwrap' } } },
        { program = 'unlit', color = [0, 1, 0], cull = 'front', ztest = 'always', zwrite = false, stencil = { comp = 'notequal' } }] }";
    let volume = cube.at([0.5, 0.0, 7.0]).scaled(3.0).material("volume");
    check(
        "hand-made volume",
        &stage(vec![wall, volume, ring], keys),
        &[GREEN],
    );
}

fn random_pass(rng: &mut Rng) -> String {
    let mut pick = |names: &[&'static str]| names[rng.usize(..names.len())];
    let [pass, zfail] = [(); 2].map(|()| pick(&OPERATIONS));
    let fail = [pick(&OPERATIONS), "keep"][usize::from(pick(&["", "keep"]) == "keep")];
    let (comp, ztest) = (pick(&COMPARISONS), pick(&["lequal", "always", "greater"]));
    let (cull, zwrite) = (pick(&["back", "front", "off"]), pick(&["true", "false"]));
    let [read_mask, write_mask] = [(); 2].map(|()| pick(&["255", "127", "3", "6"]));
    format!(
        "{{ program = 'unlit', color = '#{:06x}', cull = '{cull}', ztest = '{ztest}', zwrite = {zwrite}, stencil = {{ ref = {}, \
         read_mask = {read_mask}, write_mask = {write_mask}, comp = '{comp}', pass = '{pass}', fail = '{fail}', zfail = '{zfail}' }} }}",
        rng.u32(..1 << 24),
        rng.u8(..4)
    )
}

#[test]
fn random_passes_are_drawn_right_or_refused() {
    let empty = empty_mirror();
    let mask = Reference::new("random passes", &empty);
    let mut drawn = 0;
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let mut keys = format!("clear_stencil = {}\n", rng.u8(..3));
        let mut objects = things().to_vec();
        for (index, object) in objects.iter_mut().enumerate() {
            keys += &format!(
                "material.m{index} = {{ queue = {index}, pass = [{}] }}\n",
                random_pass(rng)
            );
            object.material = Some(format!("m{index}"));
        }
        // The low bits that they leave are painted, so that a wrong value shows.
        let paint = |bit: u8| {
            format!(
                "{{ program = 'unlit', color = '#{:06x}', blend = 'add', ztest = 'always', stencil = {{ ref = {1}, read_mask = {1}, comp = 'equal' }} }}",
                0x30 << (8 * bit),
                1 << bit
            )
        };
        keys += &format!("material.bits.pass = [{}]", [0, 1, 2].map(paint).join(", "));
        objects.push(objects[0].clone().material("bits"));

        let name = format!("random passes {seed}");
        let [nested, direct] = through(
            ["mirror", "portal"][seed as usize % 2],
            &stage(objects, &keys),
        );
        match nested.try_plan(&name) {
            Ok(plan) => {
                let gpu = Gpu::DRIVERS[seed as usize / 2 % 2];
                compare(
                    &name,
                    &mask,
                    &gpu.render(&plan),
                    &gpu.render(&direct.plan(&format!("{name} direct"))),
                );
                drawn += 1;
            }
            Err(error) => assert!(error.to_string().contains("material \"m"), "{error}"),
        }
    }
    assert!(drawn >= 30, "only {drawn} scenes were drawn");
}

#[test]
fn a_mask_that_pierces_a_mirror_is_cut_at_its_plane() {
    // Only the part of the bar behind the mirror could hide the wall's image.
    let [wall, ..] = things();
    let bar = Object::new(Mesh::cube())
        .at([0.0, 0.0, -0.15])
        .turned([0.0, 0.0, 10.0])
        .stretched([0.1, 0.1, 0.4]);
    let keys = "material.hide = { queue = 1, pass = [{ color_mask = '' }] }";
    let bar = Object {
        casts_shadow: false,
        ..bar.material("hide")
    };
    let world = stage(
        vec![
            wall.unlit().colored(DVec3::X),
            bar,
            star(Opening::mirror(1)),
        ],
        keys,
    );
    let plan = world.plan("piercing mask");
    for gpu in Gpu::DRIVERS {
        let picture = gpu.render(&plan);
        // The bar covers 7 pixels from the middle, and its far end would cover 10 in the mirror.
        assert_eq!([56, 72].map(|x| picture.rgb(x, 64)), [RED; 2], "{gpu}");
    }
}

#[test]
fn a_mirror_leaves_the_stencil_to_the_materials() {
    let quad = Arc::new(Mesh::quad());
    let keys = "clear_stencil = 3\nmaterial.count.pass = [{ color_mask = '', zwrite = false, stencil = { pass = 'incrsat' } }]";
    let counters = [-0.2, 0.1].map(|x| {
        Object::new(quad.clone())
            .at([x, x, 0.2])
            .scaled(0.5)
            .material("count")
    });
    let plain = stage([&things()[..], &counters].concat(), keys);
    let [mirrored, _] = through("mirror", &plain);
    for gpu in Gpu::ALL.into_iter().chain(Gpu::DRIVERS.map(Gpu::msaa)) {
        let [with, without] = [(&mirrored, "counted with a mirror"), (&plain, "counted")]
            .map(|(world, name)| gpu.render(&world.plan(name)));
        assert!(
            [3, 4, 5]
                .iter()
                .all(|value| without.frame.stencil().contains(value))
        );
        assert!(with.frame.stencil() == without.frame.stencil(), "{gpu}");
    }
}

#[test]
fn a_material_that_needs_bit_7_is_refused_by_name() {
    let [wall, cube, _] = things();
    let keys = "material.high.pass = [{ stencil = { ref = 128, pass = 'replace' } }, { stencil = { ref = 128, comp = 'equal' } }]";
    let [nested, direct] = through("mirror", &stage(vec![wall, cube.material("high")], keys));
    let error = nested.try_plan("bit 7").unwrap_err().to_string();
    assert!(
        error.contains("\"high\"") && error.contains("bit 7"),
        "{error}"
    );
    assert!(
        Gpu::LAVAPIPE
            .render(&direct.plan("bit 7 direct"))
            .frame
            .stencil()
            .contains(&128)
    );
}
