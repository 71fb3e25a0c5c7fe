//! [`super::Topology`] against brute force, on whole and damaged meshes.

use std::collections::BTreeMap;

use glam::{Affine3A, Quat, Vec2, Vec3, Vec4, vec3};

use super::{Mesh, Primitive, Vertex};

type Triangle = [Vec3; 3];
/// How many more times each edge is run from its lower end than from its higher.
type Balance = BTreeMap<[[u32; 3]; 2], i32>;

fn triangles(shape: Primitive, transform: Affine3A) -> Vec<Triangle> {
    let mesh = shape.mesh();
    let point = |index: u32| transform.transform_point3(mesh.vertices[index as usize].position);
    mesh.indices
        .as_chunks()
        .0
        .iter()
        .map(|triangle| triangle.map(point))
        .collect()
}

/// No two triangles share a vertex, so everything rests on welding.
fn soup(triangles: &[Triangle]) -> Mesh {
    let vertex = |&position| Vertex {
        position,
        normal: Vec3::Y,
        uv: Vec2::ZERO,
        color: [255; 4],
    };
    let vertices: Vec<Vertex> = triangles.as_flattened().iter().map(vertex).collect();
    let indices = (0..vertices.len() as u32).collect();
    Mesh::plain("soup".into(), vertices, indices)
}

fn balance(edges: impl IntoIterator<Item = ([Vec3; 2], i32)>) -> Balance {
    let mut sums = Balance::new();
    for (ends, count) in edges {
        let [from, to] = ends.map(|end| (end + 0.0).to_array().map(f32::to_bits));
        *sums.entry([from.min(to), from.max(to)]).or_default() += count * from.cmp(&to) as i32;
    }
    sums.retain(|_, sum| *sum != 0);
    sums
}

fn boundary(triangles: &[Triangle], weight: impl Fn(Triangle) -> i32) -> Balance {
    let sides =
        |&[a, b, c]: &Triangle| [[a, b], [b, c], [c, a]].map(|side| (side, weight([a, b, c])));
    balance(triangles.iter().flat_map(sides))
}

fn damage(triangles: &mut Vec<Triangle>, random: &mut fastrand::Rng) {
    let index = random.usize(..triangles.len());
    let [a, b, c] = triangles[index];
    let elsewhere = triangles[random.usize(..triangles.len())][0];
    match random.u8(..6) {
        0 => drop(triangles.swap_remove(index)),
        1 => triangles[index] = [c, b, a],
        2 => triangles.push([a, b, c]),
        3 => triangles.extend([[a, b, elsewhere], [elsewhere, b, a]]),
        4 => triangles.push([a, b, elsewhere]),
        _ => triangles.push([a, b, a]),
    }
}

#[test]
fn silhouettes_bound_the_triangles_turned_to_the_viewpoint() {
    let mut random = fastrand::Rng::with_seed(7);
    let shapes = [
        Primitive::Cube,
        Primitive::Cylinder,
        Primitive::Disc,
        Primitive::Torus,
    ];
    for (round, shape) in shapes.into_iter().cycle().take(48).enumerate() {
        let mut triangles = triangles(shape, Affine3A::IDENTITY);
        (0..round / 4).for_each(|_| damage(&mut triangles, &mut random));
        let mesh = soup(&triangles);
        let topology = mesh.topology();
        assert_eq!(
            topology.closed,
            boundary(&triangles, |_| 1).is_empty(),
            "round {round}"
        );
        for w in [0.0, 1.0] {
            let toward = Vec3::from_array([(); 3].map(|()| 3.0 * random.f32() - 1.5));
            let facing = |[a, b, c]: Triangle| {
                if (b - a).cross(c - a).dot(toward - a * w) >= 0.0 {
                    1
                } else {
                    -1
                }
            };
            let edges = topology
                .silhouette(toward.extend(w), super::Sides::Both)
                .edges;
            let placed = |&(ends, count): &([u32; 2], u32)| {
                (
                    ends.map(|end| topology.positions[end as usize]),
                    count as i32,
                )
            };
            let expected = boundary(&triangles, facing);
            assert_eq!(balance(edges.iter().map(placed)), expected, "round {round}");
            assert_eq!(edges.len(), expected.len(), "round {round}");
        }
    }
}

#[test]
fn a_solid_is_closed_and_faces_outward_in_every_piece() {
    let cube = |scale: Vec3, at: Vec3| {
        triangles(
            Primitive::Cube,
            Affine3A::from_scale_rotation_translation(scale, Quat::IDENTITY, at),
        )
    };
    let (whole, mirrored) = (cube(Vec3::ONE, Vec3::ZERO), vec3(-0.5, 0.5, 0.5));
    let sheet = triangles(Primitive::Quad, Affine3A::IDENTITY);
    let backs = sheet.iter().map(|&[a, b, c]| [c, b, a]).collect();
    for (name, pieces, closed, solid) in [
        ("whole", vec![whole.clone()], true, true),
        (
            "apart",
            vec![whole.clone(), cube(Vec3::ONE, Vec3::X * 3.0)],
            true,
            true,
        ),
        (
            "sharing an edge",
            vec![whole.clone(), cube(Vec3::ONE, vec3(1.0, 1.0, 0.0))],
            true,
            true,
        ),
        ("holed", vec![whole[1..].to_vec()], false, false),
        ("inside out", vec![cube(mirrored, Vec3::ZERO)], true, false),
        (
            "touched by one inside out",
            vec![whole, cube(mirrored, Vec3::splat(0.75))],
            true,
            false,
        ),
        ("two-sided sheet", vec![sheet, backs], true, false),
    ] {
        let mesh = soup(&pieces.concat());
        assert_eq!(
            (mesh.topology().closed, mesh.topology().solid),
            (closed, solid),
            "{name}"
        );
    }
}

#[test]
fn a_plane_faces_as_most_of_its_area_does_and_must_be_flat() {
    let (tilt, at) = (
        Quat::from_rotation_y(0.7) * Quat::from_rotation_x(0.4),
        vec3(1.0, 2.0, 3.0),
    );
    let mut disc = triangles(
        Primitive::Disc,
        Affine3A::from_rotation_translation(tilt, at),
    );
    disc[..30]
        .iter_mut()
        .for_each(|triangle| triangle.reverse());
    let normal = tilt * Vec3::Z;
    let expected = Vec4::from((normal, -normal.dot(at)));
    assert!(soup(&disc).plane().unwrap().abs_diff_eq(expected, 1e-4));

    disc[50][1] += normal * 0.01;
    assert_eq!(soup(&disc).plane(), None);
    assert_eq!(Primitive::Cube.mesh().plane(), None);
}

/// The triangle of the topology that a ray meets first, and whether it meets the front.
fn first_hit(mesh: &Mesh, origin: Vec3, direction: Vec3) -> Option<(usize, bool)> {
    let topology = mesh.topology();
    let hit = |(number, &triangle): (usize, &[u32; 3])| {
        let [a, b, c] = topology
            .corners(triangle)
            .map(|corner| (corner - origin).as_dvec3());
        let weights = glam::DVec3::from(
            [b.cross(c), c.cross(a), a.cross(b)].map(|side| side.dot(direction.as_dvec3())),
        );
        let is_front = weights.max_element() < 0.0;
        let distance = a.dot(b.cross(c)) / weights.element_sum();
        // A front wins over a back in the same place.
        let order = distance - f64::from(u8::from(is_front)) * 1e-6;
        ((is_front || weights.min_element() > 0.0) && distance > 0.0)
            .then_some((order, number, is_front))
    };
    let hits = topology.triangles.iter().enumerate().filter_map(hit);
    let (_, number, is_front) = hits.min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some((number, is_front))
}

#[test]
fn every_back_that_a_ray_meets_first_blocks_light_and_few_others_do() {
    let random = &mut fastrand::Rng::with_seed(9);
    let vector = |random: &mut fastrand::Rng| Vec3::from([(); 3].map(|()| random.f32() - 0.5));
    let (mut backs_met, mut backs, mut kept) = (0, 0, 0);
    for round in 0..24 {
        let mut triangles = triangles(
            [Primitive::Sphere, Primitive::Torus][round % 2],
            Affine3A::IDENTITY,
        );
        let place = triangles[random.usize(..triangles.len())][0];
        match round % 4 {
            0 => (0..4).for_each(|_| damage(&mut triangles, random)),
            1 | 2 => triangles.retain(|corners| corners[0].distance(place) > 0.15),
            // A dent goes right through the tube, and comes out inside out.
            _ => {
                let middle = place.with_y(0.0).normalize() * 0.35;
                let dent = |corner: &mut Vec3| {
                    corner.y -=
                        0.6 * (1.0 - corner.distance(middle + Vec3::Y * 0.15) / 0.14).max(0.0)
                };
                triangles.as_flattened_mut().iter_mut().for_each(dent);
            }
        }
        let mesh = soup(&triangles);
        for (reach, w) in [(0.5, 1.0), (1.5, 1.0), (5.0, 1.0), (1.0, 0.0)] {
            let viewpoint = vector(random) * reach;
            let weights = mesh.blocking_silhouette(viewpoint.extend(w)).weights;
            for ray in 0..60 {
                let target = if ray % 2 == 0 {
                    place + vector(random) * 0.4
                } else {
                    vector(random)
                };
                let origin = if w == 0.0 {
                    target + viewpoint.normalize() * 5.0
                } else {
                    viewpoint
                };
                if let Some((number, is_front)) = first_hit(&mesh, origin, target - origin) {
                    assert_ne!(
                        weights[number], 0,
                        "round {round}, from {viewpoint} to {target}"
                    );
                    backs_met += u32::from(!is_front && reach > 0.5);
                }
            }
            if reach > 0.5 {
                backs += weights.iter().filter(|&&weight| weight <= 0).count();
                kept += weights.iter().filter(|&&weight| weight < 0).count();
            }
        }
    }
    assert!(
        backs_met > 20 && 3 * kept < backs,
        "{backs_met} met, and {kept} of {backs} kept"
    );
}

#[test]
fn filled_polygons_have_the_area_of_the_triangles_that_they_stand_for() {
    let mesh = soup(&triangles(Primitive::Torus, Affine3A::from_rotation_x(1.1)));
    let (topology, plane) = (mesh.topology(), Vec4::new(0.6, 0.0, 0.8, 0.1));
    let silhouette = topology.silhouette(Vec4::Z, super::Sides::Both);
    let area = |corners: &[Vec3]| {
        (2..corners.len())
            .map(|last| {
                (corners[last - 1] - corners[0])
                    .cross(corners[last] - corners[0])
                    .z
            })
            .sum::<f32>()
    };
    for planes in [&[][..], &[plane]] {
        let polygons = topology.polygons_of(&silhouette, planes);
        let (corners, indices) = (
            polygons.concat(),
            super::winding_triangles(&polygons, 0, |corner| corner),
        );
        let filled: f32 = indices
            .as_chunks::<3>()
            .0
            .iter()
            .map(|triangle| area(&triangle.map(|index| corners[index as usize])))
            .sum();
        let clipped = |&triangle| {
            planes
                .iter()
                .fold(topology.corners(triangle).to_vec(), |own, &plane| {
                    super::clip_polygon(&own, plane)
                })
        };
        let expected: f32 = topology
            .triangles
            .iter()
            .map(|triangle| area(&clipped(triangle)).abs())
            .sum();
        assert!(
            (filled / expected - 1.0).abs() < 1e-3,
            "{filled} and {expected}"
        );
        assert!(2 * indices.len() < mesh.indices.len());
    }
}
