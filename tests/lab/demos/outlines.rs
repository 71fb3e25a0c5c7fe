//! The three demos of outlines, and `--model`.

use glam::{DVec3, Vec4Swizzles};
use serde_json::Value;

use super::materials::assert_stencil;
use super::shading::Shade;
use super::traced::{SIZE, TIME, Traced, assert_values, color, list, pixels, transform, vector};
use crate::shortcuts::triangles_for;
use crate::support::raycast::{Mesh, Ray, bytes};
use crate::support::{Gpu, binary, shared};

/// Whether a pixel of `shape`, which is listed row by row, is within `radius` of this one.
pub fn is_near(shape: &[bool], x: u32, y: u32, radius: f64) -> bool {
    let around = |middle: u32, end: u32| {
        middle.saturating_sub(radius as u32)..end.min(middle + radius as u32 + 1)
    };
    around(y, SIZE[1]).any(|v| {
        around(x, SIZE[0]).any(|u| {
            shape[(v * SIZE[0] + u) as usize]
                && f64::from(u.abs_diff(x)).hypot(v.abs_diff(y).into()) <= radius
        })
    })
}

fn silhouette(demo: &Traced, wanted: impl Fn(&str) -> bool) -> Vec<bool> {
    pixels()
        .map(|(x, y)| demo.nearest(&demo.ray(x, y), &wanted).is_some())
        .collect()
}

/// `true` in the pixels that an outline of this width must cover, and `false` in those that it must not.
fn band(shape: &[bool], width: f64) -> Vec<(u32, u32, bool)> {
    let outside: Vec<_> = shape.iter().map(|inside| !inside).collect();
    let judge = |(x, y)| {
        if !is_near(&outside, x, y, 1.0) || !is_near(shape, x, y, width + 2.0) {
            return Some((x, y, false));
        }
        (!is_near(shape, x, y, 1.0) && is_near(shape, x, y, width - 0.25)).then_some((x, y, true))
    };
    pixels().filter_map(judge).collect()
}

#[test]
fn each_group_marks_its_silhouette_and_grows_it_by_the_width() {
    let demo = Traced::demo("outline");
    // Nothing comes before most edges, and they get the plain stroke.
    let [all, doubtful] = ["", " where they are in sight"]
        .map(|more| triangles_for(&demo.plan(), &format!("statue: stroke its edges{more}")));
    assert!(0 < doubtful && 2 * doubtful < all, "{doubtful} of {all}");
    let bare = demo.plan_without("outline =");
    demo.assert_colors(&bare, |ray| {
        Some(demo.shade(ray, demo.nearest(ray, |_| true)))
    });
    let balls = ["large ball", "middle ball", "small ball"];
    for members in [
        &balls[..],
        &["statue"],
        &["cube"],
        &["star"],
        &["lighthouse"],
    ] {
        let last = members[members.len() - 1];
        let outline = &demo.named(last)["outline"];
        let is_member = |name: &str| members.contains(&name);
        let after = |purpose: &str| {
            let steps = ["", " where they are in sight"]
                .map(|more| demo.steps(&format!("{last}: {purpose}{more}")))
                .concat();
            demo.after(steps.last().unwrap()["step"].as_u64().unwrap())
        };
        let marked = after("mark the silhouette");
        let covered = demo.steady(|ray| Some(u8::from(demo.nearest(ray, is_member).is_some())));
        assert_values(last, &covered, &[0, 1], |x, y| marked.stencil(x, y).min(1));

        let through_walls = outline.get("hidden_color").is_some();
        let stroked = after(if through_walls {
            "stroke its hidden edges"
        } else {
            "stroke its edges"
        });
        let mut expected = band(
            &silhouette(&demo, is_member),
            outline["width"].as_f64().unwrap(),
        );
        // Other objects and the floor may hide a stroke, unless it shows through them.
        let base = demo
            .world
            .project(vector(&demo.named(members[0])["position"]))
            .y;
        expected.retain(|&(_, y, on)| !on || through_walls || f64::from(y) < base);
        let is_new = |x, y| stroked.stencil(x, y) == 1 && marked.stencil(x, y) == 0;
        assert_values(last, &expected, &[false, true], is_new);

        let before_wall = |x, y| {
            demo.nearest(&demo.ray(x, y), |name| name == "wall")
                .is_some()
        };
        let key = |x, y| {
            if through_walls && before_wall(x, y) {
                "hidden_color"
            } else {
                "color"
            }
        };
        let has_color = |x, y| stroked.rgb(x, y) == bytes(color(&outline[key(x, y)]).xyz());
        assert_values(last, &expected, &[true], has_color);
    }
}

fn rim(demo: &Traced) -> &Value {
    &demo.file["material"]["rimmed"]["pass"][1]
}

fn covers(demo: &Traced, ray: &Ray) -> bool {
    demo.nearest(ray, |name| name != "floor").is_some()
}

#[test]
fn the_scaled_rim_is_the_larger_copy_less_the_object() {
    let demo = Traced::demo("outline-scaled");
    assert_stencil(&demo, &[0, 1], |ray| covers(&demo, ray).into());
    let factor = rim(&demo)["scale"].as_f64().unwrap();
    let larger = Traced::changed(demo.name, |file| {
        for object in file["object"].as_array_mut().unwrap() {
            object["scale"] = (object["scale"].as_f64().unwrap() * factor).into();
        }
    });
    demo.assert_colors(&demo.plan(), |ray| {
        Some(match covers(&larger, ray) && !covers(&demo, ray) {
            true => Shade::exactly(color(&rim(&demo)["color"]).xyz()),
            false => demo.shade(ray, demo.nearest(ray, |_| true)),
        })
    });
}

#[test]
fn the_extruded_rim_reaches_as_far_as_the_normals_push_it() {
    let demo = Traced::demo("outline-extruded");
    assert_stencil(&demo, &[0, 1], |ray| covers(&demo, ray).into());
    let picture = Gpu::LAVAPIPE.render(&demo.plan());
    let is_rim = |x, y| picture.rgb(x, y) == [255; 3] && picture.stencil(x, y) == 0;
    let width_of = |object: &Value| {
        let center = vector(&object["position"]);
        let reach = rim(&demo)["extrude"].as_f64().unwrap() * object["scale"].as_f64().unwrap();
        demo.world
            .project(center)
            .distance(demo.world.project(center + DVec3::X * reach))
    };
    let statue = silhouette(&demo, |name| name == "statue");
    let width = width_of(demo.named("statue"));
    let due = pixels()
        .zip(&statue)
        .filter(|&((x, y), inside)| !inside && is_near(&statue, x, y, width - 0.5));
    let due: Vec<_> = due.map(|((x, y), _)| (x, y, true)).collect();
    assert_values("the statue's rim", &due, &[true], is_rim);

    let everything = silhouette(&demo, |name| name != "floor");
    let mut rims = pixels().filter(|&(x, y)| is_rim(x, y));
    assert!(rims.all(|(x, y)| is_near(&everything, x, y, width + 1.5)));
    demo.assert_colors(&demo.plan_without("extrude ="), |ray| {
        Some(demo.shade(ray, demo.nearest(ray, |_| true)))
    });
}

/// The keys that stand a model where the manual says that `--model` puts it.
fn replace_main(file: &mut Value, model: &std::path::Path) {
    let points = Mesh::read(model).positions;
    let low = points.iter().copied().fold(DVec3::MAX, DVec3::min);
    let high = points.iter().copied().fold(DVec3::MIN, DVec3::max);
    let index = list(&file["object"])
        .iter()
        .position(|object| object["main"] == true)
        .unwrap();
    let object = &mut file["object"][index];
    // The statue is one unit tall, and centred.
    let (fit, old) = (1.0 / (high - low).max_element(), transform(object));
    let offset = -((low + high) / 2.0).with_y(low.y) * fit - DVec3::Y / 2.0;
    object["position"] = old.transform_point3(offset).to_array().into();
    object["scale"] = (object["scale"].as_f64().unwrap() * fit).into();
    object["mesh"] = model.to_str().into();
}

#[test]
#[ignore = "needs ../shared"]
fn shared_models_take_the_statues_place_and_its_outline() {
    for name in [
        "stanford-bunny",
        "spot",
        "fandisk",
        "teapot",
        "suzanne",
        "beetle",
    ] {
        let model = shared(&format!("models/{name}.obj"));
        let folder = tempfile::tempdir().unwrap();
        let output = binary()
            .current_dir(&folder)
            .args(["render", "outline", "-o", "out.png", "--model"])
            .arg(&model)
            .arg(format!("--size={}x{}", SIZE[0], SIZE[1]))
            .arg(format!("--time={TIME}"))
            .args(Gpu::LAVAPIPE.arguments())
            .output()
            .unwrap();
        assert!(output.status.success(), "{name}: {output:?}");
        let image = image::open(folder.path().join("out.png"))
            .unwrap()
            .into_rgb8();

        let demo = Traced::changed("outline", |file| replace_main(file, &model));
        let shape = silhouette(&demo, |name| name == "statue");
        let others = silhouette(&demo, |name| name != "statue" && name != "floor");
        let lowest = pixels()
            .zip(&shape)
            .filter(|(_, inside)| **inside)
            .map(|((_, y), _)| y)
            .max();
        let mut expected = band(
            &shape,
            demo.named("statue")["outline"]["width"].as_f64().unwrap(),
        );
        // Other outlines are white too, and the floor hides strokes that dip into it.
        expected.retain(|&(x, y, on)| {
            !is_near(&others, x, y, 6.0) && (!on || y + 12 < lowest.unwrap())
        });
        assert_values(name, &expected, &[false, true], |x, y| {
            image.get_pixel(x, y).0 == [255; 3]
        });
    }
}
