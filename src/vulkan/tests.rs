//! What only the inside of the backend can show: how many objects it makes, and that validation bites.

use std::cell::Cell;
use std::sync::atomic::Ordering;

use super::adapter::Adapter;
use super::device::{Device, Families};
use super::instance::Instance;
use super::{Renderer, RendererOptions};
use crate::plan::{Action, Rect};
use crate::{Error, Plan, Scene, Size};

thread_local! {
    /// Leaves out the barrier between uploading a mesh and drawing it.
    pub static OMIT_UPLOAD_BARRIER: Cell<bool> = const { Cell::new(false) };
}

const SIZE: Size = Size {
    width: 64,
    height: 48,
};

const MOVING_SCENE: &str = r#"
camera = { position = [0, 2, 4], target = [0, 0, 0] }
light = [{ position = [2, 4, 1], orbit = { speed = 10 } }]
object = [
    { mesh = "torus", spin = [20, 0, 0], outline = { width = 2 } },
    { mesh = "plane", position = [0, -1, 0], scale = 6, mirror = { reflectivity = 0.5 } },
]
"#;

fn validating_renderer() -> Renderer {
    Renderer::new(&RendererOptions {
        validate: true,
        ..Default::default()
    })
    .unwrap()
}

fn moving_scene() -> Scene {
    Scene::from_toml(MOVING_SCENE, ".").unwrap()
}

fn validation_messages(plan: &Plan) -> String {
    match validating_renderer().render(plan) {
        Err(Error::Validation(messages)) => messages.join("\n"),
        other => panic!("validation did not fail: {other:?}"),
    }
}

#[test]
fn a_steady_frame_makes_no_object() {
    assert_steady_from(0, &moving_scene());
    // Each of the two frames in flight makes room for the poses once.
    assert_steady_from(1, &Scene::demo("animation").unwrap());
}

fn assert_steady_from(first: usize, scene: &Scene) {
    let (mut renderer, mut made) = (validating_renderer(), Vec::new());
    for frame in 0..12 {
        renderer
            .render(&scene.plan(SIZE, f64::from(frame) / 60.0).unwrap())
            .unwrap();
        made.push(renderer.device.census.made.load(Ordering::Relaxed));
    }
    assert!(made[0] > 0);
    assert_eq!(made[first], made[11], "{made:?}");
    renderer.finish().unwrap();
}

#[test]
fn synchronisation_validation_catches_a_missing_barrier() {
    OMIT_UPLOAD_BARRIER.set(true);
    let messages = validation_messages(&moving_scene().plan(SIZE, 0.0).unwrap());
    assert!(
        messages.contains("READ-AFTER-WRITE") || messages.contains("READ_AFTER_WRITE"),
        "{messages}"
    );
}

#[test]
fn validation_catches_a_clear_outside_the_picture() {
    let mut plan = moving_scene().plan(SIZE, 0.0).unwrap();
    let clear = plan
        .steps
        .iter_mut()
        .find(|step| matches!(step.action, Action::Clear(_)))
        .unwrap();
    clear.scissor = Rect {
        x: 1,
        ..SIZE.rect()
    };
    let messages = validation_messages(&plan);
    assert!(
        messages.contains("VUID-vkCmdClearAttachments"),
        "{messages}"
    );
}

#[test]
fn the_workarounds_for_a_layered_driver_change_no_pixel() {
    let plan = moving_scene().plan(SIZE, 0.0).unwrap();
    assert_eq!(plan.mask_layers, 1);
    let [plain, layered] = [false, true].map(|is_layered| {
        let instance = Instance::new(true, &[]).unwrap();
        let mut adapter = Adapter::all(&instance).unwrap().remove(0);
        adapter.is_layered = is_layered;
        let families = Families {
            graphics: adapter.graphics_families().next().unwrap(),
            present: None,
        };
        let options = RendererOptions {
            samples: 4,
            ..Default::default()
        };
        let device = Device::new(&instance, adapter, families).unwrap();
        Renderer::on_device(device, &options)
            .unwrap()
            .render(&plan)
            .unwrap()
    });
    assert!(plain.rgba() == layered.rgba());
}
