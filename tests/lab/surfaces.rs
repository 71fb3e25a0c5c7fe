//! Where objects are and how they are coloured: transforms, motion, lighting, textures and MTL files.

use std::fs;

use fastrand::Rng;
use glam::{DVec3, dvec2, dvec3};

use crate::shadows::random_world;
use crate::support::Gpu;
use crate::support::raycast::{Reference, Shadows, bytes, random};

#[test]
fn transforms_motion_and_lighting_equal_the_ray_caster() {
    for seed in 0..6 {
        let rng = &mut Rng::with_seed(seed);
        let mut world = random_world(3000 + seed, random::shape);
        world.time = random::between(rng, -20.0, 20.0);
        for object in &mut world.objects[1..] {
            (object.spin, object.orbit) = (
                random::in_cube(rng, 90.0),
                random::between(rng, -40.0, 40.0),
            );
        }
        for light in &mut world.lights {
            (light.shadows, light.orbit) = (Shadows::None, random::between(rng, -40.0, 40.0));
        }
        let mut reference = Reference::new(&format!("lit {seed}"), &world);
        reference.tolerance = 1;
        reference
            .shows("lit objects", 200, |sample| {
                sample.object > Some(0) && sample.lit > 0.1
            })
            .check("", &Gpu::ALL, 0.0);
    }
}

#[test]
fn a_smooth_ball_is_lit_by_the_formula_and_its_own_shadow_leaves_no_mark() {
    let toml = "ambient = [0.3, 0.2, 0.1]\nambient_below = [0, 0.1, 0.2]
        camera = { position = [0, 0, 3], target = [0, 0, 0], ortho_height = 1 }
        light = [{ direction = [-2, -1, -1], color = [1, 0.5, 0.8], intensity = 0.7 }]
        object = [{ mesh = 'sphere', color = [0.9, 1, 0.6] }]";
    for gpu in Gpu::ALL {
        gpu.draw(toml, [96, 96])
            .assert_matches("smooth ball", 4, 0.0, |x, y| {
                let across = (dvec2(x.into(), y.into()) - 47.5) / dvec2(48.0, -48.0);
                let normal = across.extend((1.0 - across.length_squared()).sqrt());
                let cosine = normal.dot(dvec3(2.0, 1.0, 1.0).normalize()).max(0.0);
                let fade = (cosine / 0.2).min(1.0);
                let direct = dvec3(1.0, 0.5, 0.8) * 0.7 * cosine * fade * fade * (3.0 - 2.0 * fade);
                let ambient = dvec3(0.0, 0.1, 0.2).lerp(dvec3(0.3, 0.2, 0.1), normal.y / 2.0 + 0.5);
                (across.length() < 0.9).then(|| bytes(dvec3(0.9, 1.0, 0.6) * (ambient + direct)))
            });
    }
}

#[test]
fn textures_stand_upright_and_mtl_colours_go_to_their_faces() {
    const QUARTERS: [[u8; 3]; 4] = [[255, 0, 0], [0, 200, 0], [0, 0, 100], [90, 128, 250]];
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    let quarter = |x: u32, y: u32| QUARTERS[(x / 8 % 2 + y / 8 % 2 * 2) as usize];
    image::RgbImage::from_fn(16, 16, |x, y| quarter(x, y).into())
        .save(path("quarters.png"))
        .unwrap();
    fs::write(
        path("two.mtl"),
        "newmtl plain\nKd 0.2 0.4 0.6\nnewmtl mapped\nKd 1 1 1\nmap_Kd quarters.png\n",
    )
    .unwrap();
    let obj = "mtllib two.mtl\nv -2 -.5 0\nv -1 -.5 0\nv -1 .5 0\nv -2 .5 0\nv 0 -.5 0\nv 0 .5 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1
usemtl mapped\nf 1/1 2/2 3/3 4/4\nusemtl plain\nf 2 5 6 3\n";
    fs::write(path("two.obj"), obj).unwrap();
    let toml = format!(
        "camera = {{ position = [0, 0, 3], target = [0, 0, 0], ortho_height = 1 }}
        object = [{{ mesh = '{0}', unlit = true }},
            {{ mesh = 'quad', position = [0.5, 0, 0], unlit = true, texture = '{1}', color = [1, 0.5, 1] }},
            {{ mesh = 'quad', position = [2, -0.5, 0], scale = 2, unlit = true, texture = '{1}', texture_scale = 2 }}]",
        path("two.obj").display(),
        path("quarters.png").display()
    );
    for gpu in Gpu::DRIVERS {
        gpu.draw(&toml, [64, 16])
            .assert_matches("textures", 1, 0.0, |x, y| {
                let texel = DVec3::from(quarter(x, y).map(f64::from)) / 255.0;
                Some(bytes(
                    [
                        texel,
                        dvec3(0.2, 0.4, 0.6),
                        texel * dvec3(1.0, 0.5, 1.0),
                        texel,
                    ][x as usize / 16],
                ))
            });
    }
}
