//! The demos that are plain materials.

use glam::{DVec3, Vec4Swizzles};

use super::shading::Shade;
use super::traced::{Traced, assert_values, color, list, vector};
use crate::support::Gpu;
use crate::support::raycast::Ray;

/// Checks the stencil that the frame ends with, on both drivers.
#[track_caller]
pub fn assert_stencil(demo: &Traced, values: &[u8], rule: impl Fn(&Ray) -> u8) {
    let expected = demo.steady(|ray| Some(rule(ray)));
    for gpu in Gpu::DRIVERS {
        let picture = gpu.render(&demo.plan());
        let what = format!("the stencil of {} on {gpu}", demo.name);
        assert_values(&what, &expected, values, |x, y| picture.stencil(x, y));
    }
}

/// How many flat shapes lie under a pixel.
fn layers(demo: &Traced, ray: &Ray) -> u8 {
    let mut objects: Vec<_> = demo.bvh.hits(ray).iter().map(|hit| hit.object).collect();
    objects.sort_unstable();
    objects.dedup();
    objects.len() as u8
}

#[test]
fn polygon_filling_counts_overlaps_and_paints_three_greys() {
    for name in ["polygon-fill", "polygon-spiral"] {
        let demo = Traced::demo(name);
        assert_stencil(&demo, &[0, 1, 2, 3, 4], |ray| layers(&demo, ray));
        let passes = &demo.file["material"]["counted"]["pass"];
        demo.assert_colors(&demo.plan(), |ray| {
            Some(Shade::exactly(match layers(&demo, ray) {
                0 => vector(&demo.file["background"]),
                count @ 2..=4 => DVec3::splat([0.45, 0.72, 1.0][usize::from(count) - 2]),
                _ => color(&passes[0]["color"]).xyz(),
            }))
        });
    }
}

#[test]
fn the_hundred_discs_lie_on_an_archimedean_spiral() {
    let demo = Traced::demo("polygon-spiral");
    let discs = list(&demo.file["object"]);
    assert_eq!(discs.len(), 100);
    let first = vector(&discs[0]["position"]).length();
    for (n, disc) in (1..).map(f64::from).zip(discs) {
        let wanted = glam::DVec2::from_angle((15.0 * n).to_radians()) * first * n;
        assert!(vector(&disc["position"]).truncate().distance(wanted) < 0.01 * n);
    }
}

#[test]
fn stripes_are_inverted_under_an_odd_number_of_shapes() {
    let demo = Traced::demo("inverted-stripes");
    // The sheet lies under every pixel, and inverts none.
    let is_odd = |ray: &Ray| (layers(&demo, ray) - 1) % 2 == 1;
    assert_stencil(&demo, &[0, 255], |ray| 255 * u8::from(is_odd(ray)));
    demo.assert_colors(&demo.plan(), |ray| {
        Some(demo.shade(
            ray,
            demo.nearest(ray, |name| name == "sheet" && is_odd(ray)),
        ))
    });
}

#[test]
fn only_the_right_copy_is_confined_to_its_mirror() {
    let demo = Traced::demo("mirror-restricting");
    let meets = |ray: &Ray, name| demo.span(ray, name).is_some();
    assert_stencil(&demo, &[0, 1], |ray| meets(ray, "right mirror").into());
    let seen = |ray: &Ray| {
        let has_depth = |name: &str| match name {
            "floor" | "left mirror" | "right mirror" => false,
            "right copy" => meets(ray, "right mirror"),
            _ => true,
        };
        let glass = || demo.nearest(ray, |name| name.ends_with("mirror"));
        let floor = || demo.nearest(ray, |name| name == "floor");
        demo.nearest(ray, has_depth).or_else(glass).or_else(floor)
    };
    demo.assert_colors(&demo.plan(), |ray| Some(demo.shade(ray, seen(ray))));

    // Both copies reach past their mirrors, or the two sides would not differ.
    let picture = Gpu::LAVAPIPE.render(&demo.plan());
    let spilled = demo.steady(|ray| {
        let copy = demo.nearest(ray, |name| name != "floor")?;
        demo.name_of(&copy)
            .ends_with("copy")
            .then(|| demo.name_of(&copy) == "left copy")
    });
    assert_values("spilled", &spilled, &[true, false], |x, y| {
        picture.depth(x, y) < 1.0
    });
}

#[test]
fn a_hand_placed_volume_darkens_the_surfaces_inside_it() {
    for name in ["depth-fail", "depth-fail-two-sided"] {
        let demo = Traced::demo(name);
        let is_inside = |ray: &Ray| {
            let earlier = |name: &str| !["volume", "ghost", "ball", "bulb"].contains(&name);
            let pair = demo.nearest(ray, earlier).zip(demo.span(ray, "volume"));
            pair.is_some_and(|(surface, [near, far])| (near.t..far.t).contains(&surface.t))
        };
        assert_stencil(&demo, &[0, 1], |ray| is_inside(ray).into());
        let passes = list(&demo.file["material"]["volume"]["pass"]);
        assert_eq!(passes.len(), if name == "depth-fail" { 3 } else { 2 });
        let darkening = vector(&passes[passes.len() - 1]["color"]);
        demo.assert_colors(&demo.plan(), |ray| {
            let hit = demo.nearest(ray, |name| name != "volume" && name != "ghost");
            if hit.is_some_and(|hit| ["ball", "bulb"].contains(&demo.name_of(&hit))) {
                return None;
            }
            let mut shade = demo.shade(ray, hit);
            if is_inside(ray) {
                shade = shade.times(darkening);
            }
            let ghost = demo.span(ray, "ghost");
            if ghost.is_some_and(|[near, _]| hit.is_none_or(|hit| near.t < hit.t)) {
                let glass = color(&demo.named("ghost")["color"]);
                shade = shade
                    .times(DVec3::splat(1.0 - glass.w))
                    .plus(Shade::exactly(glass.xyz() * glass.w));
            }
            Some(shade)
        });
    }
}

#[test]
fn green_shows_on_red_and_blue_where_green_is_hidden() {
    let demo = Traced::demo("three-spheres");
    // The stencil, and the channel of the sphere that is seen.
    let outcome = |ray: &Ray| {
        let [red, green, blue] =
            ["red", "green", "blue"].map(|name| Some(demo.span(ray, name)?[0].t));
        match (red, green) {
            (None, _) => (0, None),
            (_, None) => (2, Some(0)),
            _ if green < red => (2, Some(1)),
            _ if blue.is_some() && blue < red => (1, Some(2)),
            _ => (1, Some(0)),
        }
    };
    assert_stencil(&demo, &[0, 1, 2], |ray| outcome(ray).0);
    let picture = Gpu::LAVAPIPE.render(&demo.plan());
    let brightest = |x, y| {
        (0..3)
            .max_by_key(|&channel| picture.rgb(x, y)[channel])
            .unwrap()
    };
    assert_values(
        "the hue",
        &demo.steady(|ray| outcome(ray).1),
        &[0, 1, 2],
        brightest,
    );
}

#[test]
fn the_hole_opens_where_the_ground_is_inside_the_sphere() {
    let demo = Traced::demo("hole");
    // The sphere's far side, and whether the ground is inside it.
    let bowl = |ray: &Ray| {
        let ([near, far], [ground, _]) = (demo.span(ray, "bowl")?, demo.span(ray, "ground")?);
        Some((far, (near.t..far.t).contains(&ground.t)))
    };
    assert_stencil(&demo, &[0, 1], |ray| {
        bowl(ray).is_some_and(|(_, open)| !open).into()
    });
    demo.assert_colors(&demo.plan(), |ray| {
        let open = bowl(ray).filter(|(_, open)| *open).map(|(far, _)| far);
        let solid =
            |name: &str| name != "marker" && name != "bowl" && (name != "ground" || open.is_none());
        Some(demo.shade(ray, demo.nearest(ray, solid).or(open)))
    });
}

#[test]
fn the_failing_test_writes_the_star_and_no_colour() {
    let demo = Traced::demo("mask");
    let in_star = |ray: &Ray| demo.span(ray, "star").is_some();
    assert_stencil(&demo, &[0, 1], |ray| in_star(ray).into());
    demo.assert_colors(&demo.plan(), |ray| {
        let Some(hit) = demo.nearest(ray, |name| name != "star" && name != "sky") else {
            let sky = demo.span(ray, "sky").filter(|_| in_star(ray));
            return Some(demo.shade(ray, sky.map(|[_, far]| far)));
        };
        let object = demo.object(hit.object);
        let outside = &demo.file["material"][object["material"].as_str()?]["pass"][1];
        Some(demo.shade_as(ray, &hit, if in_star(ray) { object } else { outside }))
    });
}
