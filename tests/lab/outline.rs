//! Outlines against the exact distance from each pixel to the silhouette.

use std::ops::Range;

use fastrand::Rng;
use glam::{DVec2, DVec3, dvec2, dvec3};

use crate::shortcuts::triangles_for;
use crate::support::Gpu;
use crate::support::raycast::{Camera, Damage, Mesh, Object, Tracer, World, bytes, random};

const INK: DVec3 = dvec3(1.0, 1.0, 0.0);
const HIDDEN_INK: DVec3 = dvec3(1.0, 0.0, 1.0);

/// Objects that share an outline, if its width is not 0.
#[derive(Clone)]
struct Group {
    objects: Range<usize>,
    width: f64,
    through_walls: bool,
    opacity: f64,
}

fn group(objects: Range<usize>, width: f64) -> Group {
    Group {
        objects,
        width,
        through_walls: false,
        opacity: 1.0,
    }
}

impl Group {
    fn key(&self) -> String {
        let hidden = if self.through_walls {
            format!(", hidden_color = {HIDDEN_INK}")
        } else {
            String::new()
        };
        let (width, color, name) = (self.width, INK.extend(self.opacity), self.objects.start);
        format!("outline = {{ width = {width}, color = {color}, group = {name}{hidden} }}")
    }

    /// Every edge of every triangle that is drawn, in pixels. The silhouette's boundary lies on them.
    fn edges(&self, world: &World) -> Vec<[DVec2; 2]> {
        let objects = world.objects[self.objects.clone()]
            .iter()
            .filter(|_| self.width > 0.0);
        let triangles = objects.flat_map(|object| {
            let projected = object
                .triangles(0.0)
                .map(|corners| corners.map(|corner| world.project(corner)));
            projected.filter(|&[a, b, c]| object.two_sided || (b - a).perp_dot(c - a) < 0.0)
        });
        triangles
            .flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]])
            .collect()
    }
}

fn nearest_on([from, to]: [DVec2; 2], point: DVec2) -> DVec2 {
    let along = ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0);
    from.lerp(to, along)
}

fn is_within(width: f64, point: DVec2, edge: [DVec2; 2]) -> bool {
    point.distance_squared(nearest_on(edge, point)) <= width * width
}

/// `groups` are listed from far to near, and painted in that order.
fn check(name: &str, camera: Camera, objects: Vec<Object>, groups: &[Group]) {
    let mut world = World::new(camera, Vec::new(), objects).sized([128, 96]);
    for (index, object) in world.objects.iter_mut().enumerate() {
        (object.unlit, object.color) = (true, dvec3(0.2 * index as f64, 0.6, 0.6));
        let outlined = groups
            .iter()
            .find(|group| group.objects.contains(&index) && group.width > 0.0);
        object.keys += &outlined.map_or(String::new(), |group| group.key() + "\n");
    }
    let tracer = Tracer::new(&world);
    let edges: Vec<_> = groups.iter().map(|group| group.edges(&world)).collect();
    let paint = |point: DVec2, wider: f64| {
        let mut hits = tracer.bvh.hits(&world.ray(point));
        hits.retain(|hit| hit.front || world.objects[hit.object].two_sided);
        let (mut color, mut shows_through) = (world.background, false);
        for (group, edges) in groups.iter().zip(&edges) {
            if let Some(hit) = hits.iter().find(|hit| group.objects.contains(&hit.object)) {
                color = if shows_through {
                    HIDDEN_INK
                } else {
                    world.objects[hit.object].color
                };
            } else if edges
                .iter()
                .any(|&edge| is_within(group.width + wider, point, edge))
            {
                color = color.lerp(INK, group.opacity);
                shows_through |= group.through_walls;
            }
        }
        bytes(color)
    };
    // A hidden edge has no stroke. `close_calls` judges where it ends, so here a pixel beside a
    // nearer object is left out if only edges at or behind that object reach it.
    let is_beside_hidden_edge = |point: DVec2| {
        groups.iter().zip(&edges).any(|(group, edges)| {
            let is_covered = |at: DVec2| {
                let hits = tracer.bvh.hits(&world.ray(at));
                hits.iter().any(|hit| hit.object >= group.objects.end)
            };
            let corners = |at: DVec2| {
                [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]].map(|to| at + DVec2::from(to))
            };
            let is_clear = |at: DVec2| !corners(at).into_iter().any(is_covered);
            let is_behind = || corners(point).into_iter().all(is_covered);
            let mut reaching = (edges.iter())
                .filter(|&&edge| is_within(group.width, point, edge))
                .map(|&edge| nearest_on(edge, point))
                .peekable();
            reaching.peek().is_some() && !is_behind() && !reaching.any(is_clear)
        })
    };
    let color = |point| paint(point, 0.0);
    let center = |x: u32, y: u32| dvec2(x.into(), y.into()) + 0.5;
    let wanted: Vec<_> = (0..128 * 96)
        .map(|index| color(center(index % 128, index / 128)))
        .collect();
    assert!(
        wanted.iter().filter(|color| color[2] < 80).count() > 15,
        "{name} shows no outline"
    );

    let plan = world.plan(name);
    let at = |x: u32, y: u32| wanted[(y * 128 + x) as usize];
    for gpu in Gpu::ALL {
        let picture = gpu.render(&plan);
        picture.assert_matches(name, 1, 0.0, |x, y| {
            (!is_beside_hidden_edge(center(x, y)))
                .then(|| picture.snapped(x, y, 1, at(x, y), color))
        });
    }
    // A multisampled stroke fades out within half a pixel of its width. The fade is not judged.
    let picture = Gpu::LAVAPIPE.msaa().render(&plan);
    picture.assert_matches(name, 1, 0.0, |x, y| {
        let fades = paint(center(x, y), -0.5) != paint(center(x, y), 0.5);
        (!fades && !is_beside_hidden_edge(center(x, y)))
            .then(|| picture.snapped(x, y, 1, at(x, y), color))
    });
}

fn from(distance: f64) -> Camera {
    Camera::at([0.0, 0.0, distance], [0.0; 3])
}

#[test]
fn the_width_is_even_on_any_mesh_at_any_distance() {
    let rng = &mut Rng::with_seed(0);
    let meshes = [
        ("cube", Mesh::cube()),
        ("ring", Mesh::torus()),
        ("sheet", Mesh::star()),
        ("split", Mesh::ball().damaged(Damage::Split, rng)),
        (
            "broken",
            Mesh::ball()
                .damaged(Damage::Holes, rng)
                .damaged(Damage::Flipped, rng)
                .damaged(Damage::Fins, rng),
        ),
    ];
    let views = [
        ("near", from(2.2), 4.0),
        ("far", from(25.0), 9.5),
        ("orthographic", from(5.0).orthographic(2.5), 1.5),
    ];
    for (shape, mesh) in meshes {
        for (view, camera, width) in views {
            let object = random::object(rng, mesh.clone()).at([0.0; 3]);
            let object = Object {
                two_sided: shape == "sheet" || rng.bool(),
                ..object
            };
            check(
                &format!("outline {shape} {view}"),
                camera,
                vec![object],
                &[group(0..1, width)],
            );
        }
    }
}

#[test]
fn an_outline_reaches_in_from_off_screen() {
    // The picture ends at x = 2, and a pixel is 1/32.
    for x in [1.9, 2.6] {
        let cube = Object::new(Mesh::cube()).at([x, 1.2, 0.0]);
        check(
            &format!("outline at {x}"),
            from(5.0).orthographic(3.0),
            vec![cube],
            &[group(0..1, 8.0)],
        );
    }
}

fn overlapping() -> Vec<Object> {
    vec![
        Object::new(Mesh::cube())
            .at([-0.5, 0.2, -2.0])
            .turned([20.0, 30.0, 0.0])
            .scaled(1.5),
        Object::new(Mesh::torus())
            .at([0.3, -0.1, 1.0])
            .turned([70.0, 0.0, 0.0])
            .scaled(1.3),
    ]
}

#[test]
fn overlapping_objects_keep_their_own_outlines_or_share_one() {
    check(
        "own outlines",
        from(4.0),
        overlapping(),
        &[group(0..1, 5.0), group(1..2, 3.0)],
    );
    check(
        "shared outline",
        from(4.0),
        overlapping(),
        &[group(0..2, 4.0)],
    );
}

#[test]
fn a_translucent_outline_blends_once() {
    check(
        "translucent outline",
        from(4.0),
        overlapping(),
        &[Group {
            opacity: 0.6,
            ..group(0..2, 6.0)
        }],
    );
}

#[test]
fn a_wall_hides_an_outline_unless_it_shows_through() {
    for through_walls in [false, true] {
        let groups = [
            Group {
                through_walls,
                ..group(0..1, 4.0)
            },
            group(1..2, 0.0),
        ];
        check(
            &format!("through walls {through_walls}"),
            from(4.0),
            overlapping(),
            &groups,
        );
    }
}

#[test]
fn edges_that_are_plainly_hidden_get_no_costly_stroke() {
    let ring = Object::new(Mesh::torus())
        .scaled(2.5)
        .turned([70.0, 0.0, 0.0]);
    let objects = vec![
        ring,
        Object::new(Mesh::cube())
            .stretched([2.0, 4.0, 0.1])
            .at([-0.6, 0.0, 1.0]),
    ];
    for through_walls in [false, true] {
        let outlined = Group {
            through_walls,
            ..group(0..1, 2.0)
        };
        check(
            &format!("mostly hidden {through_walls}"),
            from(5.0),
            objects.clone(),
            &[outlined, group(1..2, 0.0)],
        );
    }
    let mut world = World::new(from(5.0), Vec::new(), objects).sized([320, 240]);
    world.objects[0].keys = Group {
        through_walls: true,
        ..group(0..1, 2.0)
    }
    .key()
        + "\n";
    let plan = world.plan("mostly hidden");
    let [doubtful, all] =
        ["where they are in sight", "its hidden edges"].map(|words| triangles_for(&plan, words));
    assert!(0 < doubtful && 3 * doubtful < all, "{doubtful} of {all}");
}

#[test]
fn the_floor_does_not_hide_the_outline_of_what_stands_on_it() {
    for height in [1.3, 3.0, 8.0] {
        let cube = Object::new(Mesh::cube())
            .at([0.0, 0.5, 0.0])
            .turned([0.0, 30.0, 0.0]);
        let camera = Camera::at([0.0, height, 4.0], [0.0, 0.4, 0.0]);
        check(
            &format!("on a floor {height}"),
            camera,
            vec![Object::floor(6.0), cube],
            &[group(0..1, 0.0), group(1..2, 3.0)],
        );
    }
}

/// A frame stops sorting strokes once it has spent its budget, and the shader then judges them all.
#[test]
fn the_last_of_hundreds_of_outlines_looks_like_the_first() {
    let cell = |index: u32| {
        let [x, y] = [index % 24, index / 24].map(|along| f64::from(along) + 0.5);
        // The nearer ones are outlined later.
        let z = f64::from(index) * 1e-3;
        format!(
            "{{ mesh = 'quad', unlit = true, scale = 0.4, position = [{x}, {y}, {z}], outline = {{ width = 2, color = {INK} }} }},\n"
        )
    };
    let camera = "camera = { position = [12, 9, 9], target = [12, 9, 0], ortho_height = 18 }";
    let toml = format!(
        "{camera}\nobject = [{}]",
        String::from_iter((0..24 * 18).map(cell))
    );
    let plan = crate::support::plan(&toml, [480, 360]);
    let [all, judged] =
        ["stroke its edges", "where they are in sight"].map(|words| triangles_for(&plan, words));
    assert!(0 < judged && judged < all, "{judged} of {all}");
    let picture = Gpu::LAVAPIPE.render(&plan);
    assert_eq!(picture.rgb(5, 350), bytes(INK));
    picture.assert_matches("hundreds of outlines", 0, 0.0, |x, y| {
        Some(picture.rgb(x % 20, 340 + y % 20))
    });
}

#[test]
fn a_large_mesh_just_off_the_picture_reaches_in_with_its_outline() {
    let toml = format!(
        "camera = {{ position = [0, 0, 9], target = [0, 0, 0], ortho_height = 4 }}
object = [{{ mesh = 'sphere', scale = 2, position = [3.1, 0, 0], outline = {{ width = 12, color = {INK} }} }}]"
    );
    let picture = Gpu::LAVAPIPE.draw(&toml, [160, 160]);
    picture.assert_matches("outline from off the picture", 0, 0.0, |x, y| {
        let gap = dvec2(f64::from(x) + 0.5, f64::from(y) + 0.5).distance(dvec2(204.0, 80.0)) - 40.0;
        (gap < 11.5).then_some(bytes(INK))
    });
}
