//! The demos of mirrors and portals.

use std::f64::consts::PI;

use glam::{DAffine3, DVec3};
use serde_json::Value;

use super::outlines::is_near;
use super::shading::Shade;
use super::traced::{Traced, assert_values, list, transform, vector};
use crate::support::Gpu;
use crate::support::raycast::{Hit, Ray};

/// An object's mirror or portal, if it is one in a view of this level.
fn opening(object: &Value, level: u64) -> Option<&Value> {
    let keys = object.get("mirror").or(object.get("portal"))?;
    (level < keys["bounces"].as_u64().unwrap()).then_some(keys)
}

fn beyond(demo: &Traced, ray: &Ray, hit: &Hit) -> Ray {
    let (object, point) = (demo.object(hit.object), ray.at(hit.t));
    let (origin, direction) = match object["portal"]["to"].as_str() {
        None => (point, ray.direction.reflect(hit.normal)),
        Some(partner) => {
            let jump = transform(demo.named(partner))
                * DAffine3::from_rotation_y(PI)
                * transform(object).inverse();
            (
                jump.transform_point3(point),
                jump.transform_vector3(ray.direction),
            )
        }
    };
    Ray {
        origin,
        direction,
        span: 1e-6..f64::INFINITY,
    }
}

/// Every surface that adds to a ray's colour, with its level, and that colour.
fn trace(demo: &Traced, ray: &Ray, level: u64, met: &mut Vec<(u64, usize)>) -> Shade {
    let hit = demo.nearest(ray, |_| true);
    met.extend(hit.map(|hit| (level, hit.object)));
    let own = demo.shade(ray, hit);
    let Some((hit, keys)) =
        hit.and_then(|hit| Some((hit, opening(demo.object(hit.object), level)?)))
    else {
        return own;
    };
    let share = keys["reflectivity"].as_f64().unwrap_or(1.0);
    let tint = keys.get("tint").map_or(DVec3::ONE, vector);
    let shown = trace(demo, &beyond(demo, ray, &hit), level + 1, met);
    shown
        .times(tint * share)
        .plus(own.times(DVec3::splat(1.0 - share)))
}

/// The openings that a ray goes through in turn, if nothing but openings is in its way.
fn route<'a>(demo: &'a Traced, ray: &Ray, level: u64) -> Vec<&'a str> {
    let is_open = |hit: &Hit| hit.front && opening(demo.object(hit.object), level).is_some();
    let Some(hit) = demo.bvh.hits(ray).into_iter().find(is_open) else {
        return Vec::new();
    };
    [
        vec![demo.name_of(&hit)],
        route(demo, &beyond(demo, ray, &hit), level + 1),
    ]
    .concat()
}

/// As each view starts, bit 7 is clear in just those pixels of its scissor that belong to it.
/// Returns the deepest level.
fn assert_masks(demo: &Traced) -> usize {
    let (mut deepest, mut expected, mut found) = (0, Vec::new(), Vec::new());
    let routes = demo.survey(|ray| route(demo, ray, 0));
    for step in demo.steps("lock the pixels outside it") {
        let groups = list(&step["groups"]).iter();
        let path: Vec<_> = groups
            .map(|group| group.as_str().unwrap().split_once(' ').unwrap().1)
            .collect();
        deepest = deepest.max(path.len());
        let [left, top, width, height] =
            ["x", "y", "width", "height"].map(|key| step["scissor"][key].as_u64().unwrap() as u32);
        let picture = demo.after(step["step"].as_u64().unwrap());
        for (x, y, inside) in routes.steady(|route| Some(route.starts_with(&path))) {
            if (left..left + width).contains(&x) && (top..top + height).contains(&y) {
                expected.push((found.len() as u32, 0, inside));
                found.push(picture.stencil(x, y) & 0x80 == 0);
            } else {
                assert!(!inside, "{path:?} is scissored away at {x},{y}");
            }
        }
    }
    assert_values(demo.name, &expected, &[true, false], |index, _| {
        found[index as usize]
    });
    deepest
}

/// Returns each level and object that the picture shows.
fn assert_views(demo: &Traced, levels: usize) -> Vec<(u64, usize)> {
    assert!(assert_masks(demo) >= levels, "{} is too shallow", demo.name);
    let met = std::cell::RefCell::new(Vec::new());
    demo.assert_colors(&demo.plan_without("outline ="), |ray| {
        Some(trace(demo, ray, 0, &mut met.borrow_mut()))
    });
    met.into_inner()
}

#[track_caller]
fn assert_shows(name: &'static str, levels: usize, sights: &[(u64, &str)]) -> Traced {
    let demo = Traced::demo(name);
    let met = assert_views(&demo, levels);
    for &(level, name) in sights {
        let is_it =
            |&(at, object): &(u64, usize)| at == level && demo.object(object)["name"] == name;
        assert!(met.iter().any(is_it), "{name} is not seen at level {level}");
    }
    demo
}

#[test]
fn the_floor_mixes_its_reflection_with_its_own_surface() {
    assert_shows("floor-mirror", 1, &[(1, "statue"), (1, "ring")]);
}

#[test]
fn the_hall_repeats_the_statue() {
    assert_shows(
        "hall-of-mirrors",
        8,
        &[(0, "statue"), (1, "statue"), (4, "statue")],
    );
}

#[test]
fn portals_show_themselves_and_the_shore() {
    assert_shows("portals", 6, &[(3, "statue"), (1, "lighthouse")]);
}

#[test]
fn each_face_of_the_cube_shows_its_own_room() {
    let demo = assert_shows(
        "room-cube",
        1,
        &[(1, "coral room"), (1, "teal room"), (1, "gold room")],
    );
    assert_eq!(demo.steps("lock the pixels outside it").len(), 3);
}

#[test]
fn the_showcase_has_shadows_and_outlines_in_its_mirrors() {
    let demo = assert_shows(
        "showcase",
        2,
        &[(0, "statue"), (1, "statue"), (2, "statue")],
    );
    let [with, without] =
        [demo.plan(), demo.plan_without("outline =")].map(|plan| Gpu::LAVAPIPE.render(&plan));
    // For each pixel, a bit for each level at which it shows an outlined object.
    let levels_at = |(x, y)| {
        let mut met = Vec::new();
        trace(&demo, &demo.ray(x, y), 0, &mut met);
        met.retain(|&(_, object)| demo.object(object).get("outline").is_some());
        met.iter().fold(0, |bits, (level, _)| bits | 1 << level)
    };
    let levels: Vec<u8> = with.pixels().map(levels_at).collect();
    let changed: Vec<_> = with
        .pixels()
        .filter(|&(x, y)| with.rgb(x, y) != without.rgb(x, y))
        .collect();
    let beside = |bits: u8| {
        let shown: Vec<_> = levels.iter().map(|level| level & bits != 0).collect();
        changed
            .iter()
            .filter(|&&(x, y)| is_near(&shown, x, y, 4.5))
            .count()
    };
    // The rest belong to parts of objects that are just out of sight.
    assert!(beside(0b111) > changed.len() * 9 / 10);
    assert!(
        beside(0b111) > beside(0b001) + 200,
        "no outlines in the mirrors"
    );
    assert!(with.count([255; 3]) > 100, "the statue has no outline");
}
