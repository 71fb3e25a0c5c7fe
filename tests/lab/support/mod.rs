//! What the tests share: the drivers, validated rendering, the built binary, and pictures to compare.

mod board;
mod drivers;
mod picture;
pub mod process;
pub mod raycast;

use std::path::{Path, PathBuf};
use std::process::Command;

use stencil_lab::{Plan, Scene, Size};

pub use board::Board;
pub use drivers::Gpu;
pub use picture::Picture;

/// Reads a scene whose files, if it has any, are named in full or from the project's root.
#[track_caller]
pub fn scene(toml: &str) -> Scene {
    match Scene::from_toml(toml, env!("CARGO_MANIFEST_DIR")) {
        Ok(scene) => scene,
        Err(error) => panic!("{error}\nin this scene:\n{toml}"),
    }
}

/// Plans a scene at time 0.
#[track_caller]
pub fn plan(toml: &str, [width, height]: [u32; 2]) -> Plan {
    match scene(toml).plan(Size { width, height }, 0.0) {
        Ok(plan) => plan,
        Err(error) => panic!("{error}\nin this scene:\n{toml}"),
    }
}

/// The built binary, with no display. [`Gpu::arguments`] chooses its driver.
pub fn binary() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_stencil-lab"));
    command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    command.env("STENCIL_LAB_CACHE", "");
    command
}

/// A file of the public material beside the project, for the `shared_*` tests.
pub fn shared(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../shared")
        .join(path)
}

/// The byte that a display value becomes.
pub fn byte(value: f64) -> u8 {
    (255.0 * value.clamp(0.0, 1.0)).round() as u8
}

/// A place under `target/tmp`, in a folder that exists.
fn output_path(folder: &str, name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(folder);
    std::fs::create_dir_all(&folder).unwrap();
    folder.join(name.replace(|c: char| !c.is_ascii_alphanumeric(), "-"))
}
