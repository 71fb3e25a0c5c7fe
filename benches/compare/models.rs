//! What a skin and a tree's cut-out leaves cost.

use std::path::{Path, PathBuf};

use glam::{Quat, Vec2, Vec3};
use image::RgbaImage;

use crate::runner::{Result, Runner, Target, assimp_model, verdict};

const STAGE: &str = "camera = { position = [0, 3, 6], target = [0, 1.2, 0] }
light = [{ position = [-3, 7, 4] }]
[[object]]\nmesh = 'plane'\nscale = 14\n";
const LEAVES: usize = 500;

pub fn skin(runner: &Runner, more: &[PathBuf]) -> Result<()> {
    let ours = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/models/dinosaur.glb");
    for model in [ours, assimp_model("FBX/animation_with_skeleton.fbx")?]
        .iter()
        .chain(more)
    {
        let scene = |clip: &str| {
            let keys = "fit = true\nposition = [0, 1.5, 0]\nscale = 3\noutline = true";
            format!("{STAGE}[[object]]\nmesh = {model:?}\nanimation = {clip}\n{keys}\n")
        };
        let [still, skinned] = runner.time_in_turns([
            ("skin-still", &scene("false")),
            ("skin-moving", &scene("0")),
        ])?;
        let name = model.file_name().unwrap_or_default().display();
        verdict(
            &format!("a skinned frame of {name}, time over its rest pose held still"),
            skinned.frames.over(&still.frames),
            "x",
            Target::AtMost(1.3),
        );
    }
    Ok(())
}

/// It has no target, and prints what the leaves' own shadows cost over those of their quads.
pub fn tree(runner: &Runner) -> Result<()> {
    let tree = write_tree(runner)?;
    let scene = |keys: &str| format!("{STAGE}[[object]]\n{tree}\n{keys}\n");
    let [unshadowed, quads, leaves] = runner.time_in_turns([
        ("tree-no-shadow", &scene("casts_shadow = false")),
        ("tree-quads", &scene("alpha = 'opaque'")),
        ("tree-leaves", &scene("")),
    ])?;
    println!(
        "       a tree of {LEAVES} cut-outs: {:.2}x the time with its quads' shadows, {:.2}x that with none",
        leaves.frames.over(&quads.frames),
        leaves.frames.over(&unshadowed.frames)
    );
    Ok(())
}

/// Returns the keys of an object that is the tree.
pub fn write_tree(runner: &Runner) -> Result<&'static str> {
    spray().save(runner.path("spray.png"))?;
    runner.write("tree.obj", &crown())?;
    Ok("mesh = 'tree.obj'\ntexture = 'spray.png'\ncull = 'off'")
}

/// Seven lobes about the middle.
fn spray() -> RgbaImage {
    RgbaImage::from_fn(512, 512, |x, y| {
        let arm = Vec2::new(x as f32, y as f32) - 255.5;
        let reach = 150.0 + 100.0 * (7.0 * arm.to_angle()).cos();
        [70, 150, 60, (255.0 * (reach - arm.length())) as u8].into()
    })
}

/// Quads that lie every way in a ball.
fn crown() -> String {
    let (mut text, mut random) = (
        "vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n".to_owned(),
        fastrand::Rng::with_seed(1),
    );
    let mut vector = || Vec3::from([(); 3].map(|()| random.f32() * 2.0 - 1.0));
    for _ in 0..LEAVES {
        let (center, turn) = (
            vector().clamp_length_max(1.0) * 1.1 + Vec3::Y * 2.0,
            Quat::from_scaled_axis(vector() * 3.0),
        );
        for [x, y] in [[-0.2, -0.2], [0.2, -0.2], [0.2, 0.2], [-0.2, 0.2]] {
            let corner = center + turn * Vec3::new(x, y, 0.0);
            text += &format!("v {} {} {}\n", corner.x, corner.y, corner.z);
        }
        text += "f -4/1 -3/2 -2/3 -1/4\n";
    }
    text
}
