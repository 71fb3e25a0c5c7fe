//! The demos, against what their geometry and their techniques say that they must show.
//!
//! Each demo's own file is read into the ray caster, so recomposing a demo needs no change here.

mod materials;
mod openings;
mod outlines;
mod shading;
mod shadows;
mod traced;

use stencil_lab::{Scene, Size};

use crate::support::{Gpu, binary};

fn listed() -> Vec<String> {
    let output = binary().arg("list").output().unwrap();
    assert!(output.status.success());
    let text = String::from_utf8(output.stdout).unwrap();
    let name = |line: &str| line.split_whitespace().next().unwrap().to_owned();
    text.lines().map(name).collect()
}

#[test]
fn every_listed_demo_runs_validated_on_both_drivers() {
    let names = listed();
    assert_eq!(names[0], "outline");
    for name in names {
        let scene = Scene::demo(&name).unwrap();
        let plan = scene.plan(size(64, 36), 1.5).unwrap();
        for gpu in Gpu::DRIVERS {
            let picture = gpu.render(&plan);
            let corner = picture.count(picture.rgb(0, 0));
            assert!(corner < 64 * 36 * 9 / 10, "{name} is blank on {gpu}");
        }
    }
}

/// The number of views, and so the budget's warning, depends on the size and the time.
#[test]
fn no_listed_demo_warns_at_any_time() {
    for name in listed() {
        let scene = Scene::demo(&name).unwrap();
        assert_eq!(scene.warnings(), [], "{name}");
        for time in [0.0, 4.0, 11.0, 19.0, 27.0] {
            let plan = scene.plan(size(1280, 720), time).unwrap();
            assert_eq!(plan.warnings(), [], "{name} at {time} s");
        }
    }
}

fn size(width: u32, height: u32) -> Size {
    Size { width, height }
}
