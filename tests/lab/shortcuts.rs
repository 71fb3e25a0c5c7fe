//! The ways in which a frame saves work. Each is shown to be taken, and to leave the traced picture.

mod backdrop;
mod clamping;
mod hidden;
mod mirrors;
mod unlit;

use fastrand::Rng;
use glam::DVec3;
use serde_json::Value;
use stencil_lab::Plan;

use crate::shadows::{check, random_world};
use crate::support::Gpu;
use crate::support::raycast::{
    Camera, Light, Mesh, Object, Opening, Reference, SHADOW_LIMIT, Shadows, World, random,
};

/// Large enough that the volumes are worth clamping.
const SIZE: [u32; 2] = [320, 240];

/// The steps whose label holds `words`.
fn steps_for(plan: &Plan, words: &str) -> Vec<Value> {
    let json = serde_json::to_value(plan).unwrap();
    let has_words = |step: &&Value| step["label"].as_str().unwrap().contains(words);
    json["steps"]
        .as_array()
        .unwrap()
        .iter()
        .filter(has_words)
        .cloned()
        .collect()
}

pub fn triangles_for(plan: &Plan, words: &str) -> u64 {
    let steps = steps_for(plan, words).into_iter();
    steps.filter_map(|step| step["triangles"].as_u64()).sum()
}

/// The volumes of an object that are kept off the pixels with some stencil bits.
fn volumes_sparing(plan: &Plan, object: &str, bits: u64) -> usize {
    let mut steps = steps_for(plan, &format!("{object}: volume"));
    steps.retain(|step| step["stencil"]["read_mask"] == bits);
    steps.len()
}

fn check_clamped(name: &str, world: &World, gpus: &[Gpu]) {
    Reference::new(name, world)
        .shows_shadows(0)
        .check("", gpus, SHADOW_LIMIT);
}

fn assert_half_the_sides_go(name: &str, world: &World) {
    let [some, all] = ["", "shadow_method = 'depth_pass'"]
        .map(|keys| triangles_for(&world.with(keys).plan(name), "volume"));
    assert!(0 < some && 2 * some < all, "{name}: {some} of {all}");
}

/// For what the ray caster cannot draw: the picture with shortcuts is that without.
fn assert_alike(name: &str, some: &Plan, all: &Plan) {
    let [picture, whole] = [some, all].map(|plan| Gpu::LAVAPIPE.render(plan));
    picture.assert_matches(name, 1, 1e-4, |x, y| Some(whole.rgb(x, y)));
}

/// One light that casts shadows and one that does not, with an unlit object and a mirror.
fn one_shadow(seed: u64) -> World {
    let mut world = random_world(seed, random::shape);
    world.lights[seed as usize % 2].shadows = Shadows::None;
    world.objects[2].unlit = true;
    let mirror = Object::new(Mesh::quad()).at([0.0, 1.5, -3.0]).scaled(3.0);
    world.objects.push(mirror.opening(Opening::mirror(1)));
    world
}

#[test]
fn one_shadow_leaves_the_other_light_and_unlit_objects_alone() {
    for seed in 1000..1004 {
        let (name, world) = (format!("one shadow {seed}"), one_shadow(seed));
        let reference = Reference::new(&name, &world);
        for keys in ["", "clear_stencil = 77"] {
            reference
                .shows_shadows(0)
                .check(keys, &Gpu::ALL, SHADOW_LIMIT);
        }
    }
}

/// A ball that lacks its underside, as a scan does.
fn dome() -> Mesh {
    let mut mesh = Mesh::ball();
    let is_above = |&index: &usize| mesh.positions[index].y > -0.35;
    mesh.triangles
        .retain(|corners| corners.iter().all(is_above));
    mesh
}

#[test]
fn a_solid_with_a_hole_needs_no_cap_until_the_camera_or_the_light_looks_in() {
    let (above, beside) = ([1.0, 7.0, 1.0], [6.0, 3.0, 1.0]);
    let volume = |light, tilt: f64| {
        let dome = Object::new(dome()).scaled(2.0).at([0.0, 1.5, 0.0]);
        let world = World::new(
            Camera::at([-5.0, 3.5, 2.0], [0.0, 1.0, 0.0]),
            vec![Light::point(light)],
            vec![Object::floor(14.0), dome.turned([0.0, 0.0, tilt])],
        );
        let name = format!("dome turned {tilt} under {light:?}");
        check(&name, &world);
        let plan = world.plan(&name);
        ["volume", "near cap"].map(|part| triangles_for(&plan, part))
    };
    let [sides, cap] = volume(above, 0.0);
    assert!(sides > 0 && cap == 0);
    // The hole is turned to the camera, and then to the light.
    assert!(volume(above, -70.0)[1] > 0);
    let [lit_inside, cap] = volume(beside, 120.0);
    assert!(lit_inside > sides && cap == 0, "{lit_inside} and {cap}");
}

#[test]
fn meshes_with_a_few_holes_cast_the_traced_shadows() {
    let holed = |rng: &mut Rng| match rng.u8(..4) {
        0 => dome(),
        // A lid would lie partly above this and partly below, so it is no solid.
        1 => Mesh::grid(20, 20, |u, v| {
            let bump = |at: f64| (-40.0 * ((u - at).powi(2) + (v - 0.5).powi(2))).exp();
            DVec3::new(u - 0.5, v - 0.5, 0.5 * bump(0.3) - 0.3 * bump(0.7))
        }),
        _ => {
            let mut mesh = [Mesh::ball, Mesh::torus][rng.usize(..2)]();
            for _ in 0..rng.usize(1..3) {
                mesh.triangles
                    .swap_remove(rng.usize(..mesh.triangles.len()));
            }
            mesh
        }
    };
    for seed in 1020..1026 {
        check(&format!("holed {seed}"), &random_world(seed, holed));
    }
}

/// The backend sets no state twice, so like objects differ only in what it must not skip.
#[test]
fn hundreds_of_like_objects_each_keep_their_place_and_look() {
    let (rng, cube) = (&mut Rng::with_seed(5), std::sync::Arc::new(Mesh::cube()));
    let mut objects = vec![Object::floor(12.0)];
    objects.extend((0..600).map(|index| {
        let place = DVec3::new(f64::from(index % 25), 2.0, f64::from(index / 25));
        let cube = Object::new(cube.clone())
            .at(place * 0.2 - DVec3::new(2.5, 0.0, 2.5))
            .turned(random::in_cube(rng, 90.0))
            .stretched([0.1, 0.2, 0.13]);
        match rng.u8(..30) {
            0 => cube.colored([1.0, 0.2, 0.2]),
            1 => cube.stretched([-0.1, 0.2, 0.13]),
            2 => cube.unlit(),
            _ => cube,
        }
    }));
    let lights = vec![Light::point([2.0, 6.0, 1.0]), Light::sun([1.0, -2.0, 0.4])];
    let world = World::new(Camera::at([0.5, 5.0, 3.0], [0.0; 3]), lights, objects);
    let reference = Reference::new("like objects", &world);
    reference
        .shows_shadows(0)
        .check("", &Gpu::ALL, SHADOW_LIMIT);
}
