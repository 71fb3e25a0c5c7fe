//! Parts of casters that lie in the shadows of others cast none of their own.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use fastrand::Rng;
use glam::{DVec3, dvec3};
use stencil_lab::Plan;

use super::{SIZE, assert_alike, assert_half_the_sides_go, check_clamped, triangles_for};
use crate::cli::folder::Folder;
use crate::support::Gpu;
use crate::support::raycast::{Camera, Light, Mesh, Object, World, random};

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
            World::new(camera, vec![light], objects).sized(SIZE),
        );
        assert_half_the_sides_go(&name, &world);
        check_clamped(&name, &world, &Gpu::ALL);
    }
}

/// Their facets past the terminator would otherwise take the roof's shadow back.
#[test]
fn coarse_smooth_parts_stay_dark_under_a_roof() {
    let ball = Mesh::grid(6, 3, |u, v| {
        let ((z, x), (ring, y)) = ((-TAU * u).sin_cos(), (PI * v).sin_cos());
        dvec3(x * ring, -y, z * ring).rotate_x(1.2)
    });
    let corners = (0..400).flat_map(|index: u32| {
        let middle = dvec3(
            f64::from(index % 20) * 0.3 - 3.0,
            0.5,
            f64::from(index / 20) * 0.3 - 3.0,
        );
        (ball.positions.iter()).map(move |&normal| [middle + normal * 0.14, normal])
    });
    let firsts = (0..400).map(|index| index * ball.positions.len());
    let triangles = firsts
        .flat_map(|first| (ball.triangles.iter()).map(move |own| own.map(|corner| first + corner)));
    let folder = Folder::new();
    folder.write("balls.obj", &smooth_obj(corners, triangles));
    // The roof comes first, and has to be counted last.
    let objects = format!(
        "{{ mesh = 'cube', scale = [5, 0.1, 9], position = [-1.5, 3, 0] }}, {{ mesh = {:?} }}",
        folder.path("balls.obj")
    );
    let [some, all] = both_ways("[0, 1.5, 5]", "[0.2, -1, 0.1]", &objects);
    let spared = [&some, &all].map(|plan| triangles_for(plan, "terminator"));
    assert!(0 < spared[0] && 2 * spared[0] < spared[1], "{spared:?}");
    assert_alike("balls under a roof", &some, &all);
}

/// One body has lit and unlit patches here, and a facet may lie behind either.
#[test]
fn no_light_leaks_onto_smooth_hills_in_a_wall_s_shadow() {
    let hills = Mesh::grid(24, 24, |u, v| {
        dvec3(
            8.0 * u - 4.0,
            0.35 * (19.0 * u).sin() * (16.0 * v).cos(),
            4.0 - 8.0 * v,
        )
    });
    let normal = |DVec3 { x, z, .. }: DVec3| {
        let (u, v) = (19.0 * (x + 4.0) / 8.0, 16.0 * (4.0 - z) / 8.0);
        dvec3(-0.83 * u.cos() * v.cos(), 1.0, -0.7 * u.sin() * v.sin()).normalize()
    };
    // The wall is of the same mesh, so it is counted before the facets are spared.
    let wall = [[-2.2, -6.0], [2.2, -6.0], [2.2, 6.0], [-2.2, 6.0]]
        .map(|[y, z]| [dvec3(-5.0, y, z), DVec3::X]);
    let halves =
        [[0, 1, 2], [0, 2, 3]].map(|half| half.map(|corner| hills.positions.len() + corner));
    let corners = hills
        .positions
        .iter()
        .map(|&at| [at, normal(at)])
        .chain(wall);
    let folder = Folder::new();
    folder.write(
        "hills.obj",
        &smooth_obj(corners, hills.triangles.iter().copied().chain(halves)),
    );
    let clutter = (0..200).map(|index| {
        format!(
            "{{ mesh = 'cube', scale = 0.05, position = [{}, 0.6, -5] }},",
            f64::from(index) * 0.06 - 6.0
        )
    });
    let objects = format!(
        "{{ mesh = {:?} }}, {}",
        folder.path("hills.obj"),
        String::from_iter(clutter)
    );
    let [some, all] = both_ways("[0, 6, 7]", "[1, -0.35, 0.1]", &objects);
    assert!(triangles_for(&some, "terminator") > 0);
    assert_alike("hills behind a wall", &some, &all);
}

/// Each corner is a position and a normal.
fn smooth_obj(
    corners: impl Iterator<Item = [DVec3; 2]>,
    triangles: impl Iterator<Item = [usize; 3]>,
) -> String {
    let corner = |[at, normal]: [DVec3; 2]| {
        format!(
            "v {} {} {}\nvn {} {} {}\n",
            at.x, at.y, at.z, normal.x, normal.y, normal.z
        )
    };
    let face = |corners: [usize; 3]| {
        let [a, b, c] = corners.map(|corner| corner + 1);
        format!("f {a}//{a} {b}//{b} {c}//{c}\n")
    };
    corners.map(corner).chain(triangles.map(face)).collect()
}

/// A scene under the sun, with the shortcuts and with whole volumes.
fn both_ways(camera: &str, sun: &str, objects: &str) -> [Plan; 2] {
    ["auto", "depth_pass"].map(|method| {
        let toml = format!(
            "shadow_method = '{method}'
camera = {{ position = {camera}, target = [0, 0.4, 0] }}
light = [{{ direction = {sun} }}]
object = [{objects}]"
        );
        crate::support::plan(&toml, SIZE)
    })
}
