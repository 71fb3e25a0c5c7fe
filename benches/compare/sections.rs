//! A plane that moves through an engine, against the same engine uncut. Both cast shadows.

use std::path::Path;

use crate::runner::{Result, Runner, Target, assimp_model, verdict};

pub const ENGINE: &str = "glTF2/2CylinderEngine-glTF-Binary/2CylinderEngine.glb";

/// The section is the group's and the engine turns within it, so every frame has a new cut.
fn scene(engine: &Path, section: &str) -> String {
    format!(
        "camera = {{ position = [2.3, 3.3, 7.4], target = [0, 1, 0], fov = 24 }}
light = [{{ direction = [0.35, -0.6, -0.75] }}]
[[object]]\nmesh = 'plane'\nscale = 12
[[object]]\nname = 'knife'\nposition = [0, 1, 0]\n{section}
[[object]]\nparent = 'knife'\nmesh = {engine:?}\nfit = true\nscale = 4\nspin = [0, 20, 0]\n"
    )
}

pub fn moving_plane(runner: &Runner) -> Result<()> {
    let engine = assimp_model(ENGINE)?;
    let [whole, plain, hatched] = runner.time_in_turns([
        ("engine-uncut", &scene(&engine, "")),
        (
            "engine-cut",
            &scene(&engine, "section = { normal = [0, 0, 1] }"),
        ),
        (
            "engine-hatched",
            &scene(&engine, "section = { normal = [0, 0, 1], hatch = true }"),
        ),
    ])?;
    for (caps, timing) in [("plain", plain), ("hatched", hatched)] {
        verdict(
            &format!("a plane moving through the engine, with {caps} caps, time over uncut"),
            timing.frames.over(&whole.frames),
            "x",
            Target::AtMost(2.0),
        );
    }
    Ok(())
}
