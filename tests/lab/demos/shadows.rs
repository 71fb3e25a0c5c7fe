//! The demos of shadows and light.

use glam::DVec3;

use super::shading::Shade;
use super::traced::{Traced, assert_values, list};
use crate::support::Gpu;
use crate::support::raycast::{Hit, Ray};

fn seen(demo: &Traced, ray: &Ray) -> Option<Hit> {
    demo.nearest(ray, |_| true)
}

/// Just before each light's count is used, it is 0 on just the flat surfaces that see
/// the light. Of a soft light, that holds wherever all of it or none is seen.
fn assert_counts(demo: &Traced, lights: usize) {
    let uses = ["note the shadow in the mask", "take the light away"];
    let steps = uses.map(|label| demo.steps(label)).concat();
    let casting: Vec<_> = demo
        .lamps()
        .filter(|lamp| lamp.keys["shadows"] != "none")
        .collect();
    assert_eq!(casting.len(), lights);
    let surfaces = demo.survey(|ray| {
        let hit = seen(demo, ray).filter(|hit| demo.is_flat(hit))?;
        Some((ray.at(hit.t), hit.normal))
    });
    for lamp in casting {
        let name = &lamp.keys["name"];
        let step = steps
            .iter()
            .find(|step| list(&step["groups"]) == ["shadows".into(), name.clone()]);
        let picture = demo.after(step.unwrap()["step"].as_u64().unwrap() - 1);
        let expected = surfaces.steady(|&surface| {
            let (point, normal) = surface?;
            let lit = lamp.reach(point) > 0.0 && normal.dot(lamp.position - point) > 0.0;
            let hidden = lit.then(|| demo.hidden_share(&lamp, point))?;
            (hidden.fract() == 0.0).then_some(hidden == 1.0)
        });
        let what = format!("the count of {name} in {}", demo.name);
        assert_values(&what, &expected, &[false, true], |x, y| {
            // Bit 7 marks the floor.
            picture.stencil(x, y) & 0x7f != 0
        });
    }
    let last = Gpu::LAVAPIPE.render(&demo.plan());
    assert!(last.frame.stencil().iter().all(|&value| value == 0));
}

fn assert_shadows(name: &'static str, lights: usize) {
    let demo = Traced::demo(name);
    assert_counts(&demo, lights);
    demo.assert_colors(&demo.plan(), |ray| Some(demo.shade(ray, seen(&demo, ray))));
}

#[test]
fn each_coloured_light_loses_only_its_own_shadow() {
    assert_shadows("shadow-volumes", 3);
}

#[test]
fn all_sixteen_lights_cast_shadows() {
    assert_shadows("many-lights", 16);
}

#[test]
fn planar_shadows_fall_once_on_each_flat_receiver() {
    assert_shadows("planar-shadows", 2);
}

#[test]
fn soft_shadows_follow_the_share_of_the_light_that_is_seen() {
    assert_shadows("soft-shadows", 1);
}

#[test]
fn the_beam_adds_the_lit_air_along_each_ray() {
    const STEP: f64 = 0.05;
    let demo = Traced::demo("light-beam");
    assert_counts(&demo, 1);
    let lamp = demo.lamps().next().unwrap();
    let density = lamp.keys["beam"]["density"].as_f64().unwrap();
    demo.assert_colors(&demo.plan(), |ray| {
        let hit = seen(&demo, ray);
        let steps = hit.map_or(20.0, |hit| hit.t.min(20.0)) / STEP;
        let points = (0..steps.round() as u32).map(|step| ray.at((f64::from(step) + 0.5) * STEP));
        let in_cone = points.filter(|&point| lamp.reach(point) > 0.0);
        let lit: f64 = in_cone
            .map(|point| lamp.reach(point) * (1.0 - demo.hidden_share(&lamp, point)))
            .sum();
        let air = lamp.color() * density * lit * STEP * ray.direction.length();
        // Slices and steps each find a shaft's edge only to within their own thickness.
        let doubt = DVec3::splat(0.02);
        Some(demo.shade(ray, hit).plus(Shade {
            low: air - doubt,
            high: air + doubt,
        }))
    });
}

#[test]
fn volumes_are_shown_where_a_ray_passes_through_shadow() {
    let demo = Traced::demo("show-volumes");
    assert_counts(&demo, 1);
    let bare = demo.plan_without("show_volumes");
    demo.assert_colors(&bare, |ray| Some(demo.shade(ray, seen(&demo, ray))));

    let lamp = demo.lamps().next().unwrap();
    let expected = demo.steady(|ray| {
        let floor = seen(&demo, ray).filter(|hit| demo.name_of(hit) == "floor" && hit.t < 15.0)?;
        let mut points = (1..100).map(|step| ray.at(floor.t * (1.0 - f64::from(step) / 200.0)));
        Some(points.any(|point| demo.hidden_share(&lamp, point) > 0.0))
    });
    let [with, without] = [demo.plan(), bare].map(|plan| Gpu::LAVAPIPE.render(&plan));
    assert_values("tinted", &expected, &[false, true], |x, y| {
        with.rgb(x, y) != without.rgb(x, y)
    });
    let hue = lamp.color() / lamp.color().max_element();
    let line = hue.to_array().map(crate::support::byte);
    assert!(with.count(line) > 50, "the silhouettes are missing");
}
