//! The shaders of Unity's stencil manual and of liu_if_else's article, unchanged, in scenes like
//! those that their texts describe.

use glam::{Vec2, Vec3, vec2};

use crate::shaderlab_stage::{BACKGROUND, Stage, bulge, within};
use crate::support::shared;

fn with(stage: Stage, shader: &str, properties: &str, keys: &str) -> Stage {
    stage.object_from(
        &shared(&format!("shaders/{shader}.shader")),
        properties,
        keys,
    )
}

fn sphere(center: Vec3, radius: f32) -> String {
    format!(
        "mesh = 'sphere'; position = {center}; scale = {}",
        2.0 * radius
    )
}

/// A sphere that a yellow wall cuts in a circle of radius 1.2.
const SUNKEN: (Vec3, f32) = (Vec3::new(0.0, 0.0, 0.9), 1.5);
const YELLOW: Vec3 = Vec3::new(1.0, 1.0, 0.0);

fn wall() -> Stage {
    Stage::new().add(
        "object",
        &format!("mesh = 'quad'; scale = 4; unlit = true; color = {YELLOW}"),
    )
}

#[test]
#[ignore = "needs ../shared"]
fn shared_blue_shows_only_where_green_was_hidden_in_red() {
    let [red, green, blue] = [[-0.4, 0.0, 0.0], [0.4, 0.0, 0.0], [0.0, -0.5, 2.0]].map(Vec3::from);
    let spheres = [("Blue", blue), ("Green", green), ("Red", red)].into_iter();
    let stage = spheres.fold(Stage::new(), |stage, (name, center)| {
        with(stage, name, "", &sphere(center, 1.2))
    });
    stage.assert_shows("red, green, blue", |point| {
        let front = |center: Vec3| bulge(point, center.truncate(), 1.2);
        Some(match (front(red)?, front(green)?, front(blue)?) {
            (None, _, _) => (BACKGROUND, 0),
            (Some(_), None, _) => (Vec3::X, 2),
            (Some(red), Some(green), _) if (red - green).abs() < 0.02 => return None,
            (Some(red), Some(green), _) if green > red => (Vec3::Y, 2),
            (_, _, Some(_)) => (Vec3::Z, 1),
            (_, _, None) => (Vec3::X, 1),
        })
    });
}

#[test]
#[ignore = "needs ../shared"]
fn shared_hole_is_dug_where_the_wall_is_inside_the_sphere() {
    let keys = sphere(SUNKEN.0, SUNKEN.1);
    let stage = wall().light("direction = [-0.6, 0, -0.8]; color = [0.8, 0.8, 0.8]");
    let stage = with(with(stage, "Hole", "", &keys), "HolePrepare", "", &keys);
    stage.assert_shows("hole", |point| {
        Some(
            match (
                bulge(point, Vec2::ZERO, 1.2)?,
                bulge(point, Vec2::ZERO, SUNKEN.1)?,
            ) {
                (Some(_), Some(depth)) => {
                    let inward = (-point).extend(depth) / SUNKEN.1;
                    (
                        Vec3::splat(0.1 + 0.8 * inward.dot(Vec3::new(0.6, 0.0, 0.8)).max(0.0)),
                        0,
                    )
                }
                (_, sphere) => (YELLOW, sphere.is_some().into()),
            },
        )
    });
}

#[test]
#[ignore = "needs ../shared"]
fn shared_outline_is_a_white_rim_outside_the_body() {
    // The rim is thin, so the picture shows only the edge of a large sphere. The shader normalises
    // a normal whose w is 1, which leaves 0.01 / sqrt(2) of a mesh one unit across.
    let (center, radius) = (Vec3::new(-15.0, 0.0, -40.0), 15.0);
    let rim = radius * (1.0 + 0.02 / 2_f32.sqrt());
    let stage = with(
        Stage::new(),
        "StentilOutline",
        "_MainTex = 'red'",
        &sphere(center, radius),
    );
    stage.assert_shows("outline", |point| {
        Some(
            match (
                bulge(point, center.truncate(), radius)?,
                bulge(point, center.truncate(), rim)?,
            ) {
                (Some(_), _) => (Vec3::X, 1),
                (_, Some(_)) => (Vec3::ONE, 1),
                _ => (BACKGROUND, 0),
            },
        )
    });
}

#[test]
#[ignore = "needs ../shared"]
fn shared_polygons_are_lighter_where_more_overlap() {
    let centers = [[-0.75, 0.25], [0.5, 0.5], [0.25, -0.5], [-0.25, -0.25]].map(Vec2::from);
    let quad = |center: &Vec2| {
        format!(
            "mesh = 'quad'; scale = 2; position = {}",
            center.extend(0.0)
        )
    };
    let stage = centers.iter().fold(Stage::new(), |stage, center| {
        with(stage, "PolygonsBeta", "", &quad(center))
    });
    stage.assert_shows("polygons", |point| {
        let layers = centers
            .iter()
            .filter(|center| within(point, **center, Vec2::splat(2.0)))
            .count();
        let greys = [0.0, 0.2, 0.6, 1.0].map(Vec3::splat);
        Some((
            layers
                .checked_sub(1)
                .map_or(BACKGROUND, |index| greys[index]),
            layers as u8,
        ))
    });
}

#[test]
#[ignore = "needs ../shared"]
fn shared_reflection_stays_within_its_mirror() {
    let stage = with(
        Stage::new(),
        "TwoPassReflection",
        "_MainTex = 'red'",
        "mesh = 'quad'; position = [-1, 0, 0]",
    );
    let stage = with(
        stage,
        "Mirror",
        "",
        "mesh = 'quad'; position = [1, 0, 1]; scale = [1, 2, 1]",
    );
    stage.assert_shows("two-pass reflection", |point| {
        let [body, reflection] = [-1.0, 0.5].map(|x| within(point, vec2(x, 0.0), Vec2::ONE));
        Some(match within(point, Vec2::X, vec2(1.0, 2.0)) {
            true => (
                if reflection {
                    Vec3::X
                } else {
                    Vec3::splat(0.2)
                },
                1,
            ),
            false => (if body { Vec3::X } else { BACKGROUND }, 0),
        })
    });
}

#[test]
#[ignore = "needs ../shared"]
fn shared_shadow_volume_darkens_the_wall_inside_it() {
    let stage = with(wall(), "SV_DepthFailBeta", "", &sphere(SUNKEN.0, SUNKEN.1));
    stage.assert_shows("depth fail", |point| {
        Some(bulge(point, Vec2::ZERO, 1.2)?.map_or((YELLOW, 0), |_| (Vec3::splat(0.3), 1)))
    });
}
