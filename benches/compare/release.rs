//! The heaviest demos of scene format version 1, against the program that was released with them.

use std::path::Path;

use crate::paced::take_turns;
use crate::runner::{FRAMES, Result, Runner, Target, Timing, verdict};

/// This variable names that program.
const RELEASE: &str = "STENCIL_LAB_RELEASE";

pub fn demos(runner: &Runner) -> Result<()> {
    let Some(release) = std::env::var_os(RELEASE) else {
        println!(
            "LEFT OUT the demos against the release: set {RELEASE} to a release build of commit e22cb07"
        );
        return Ok(());
    };
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    for demo in ["showcase", "light-beam", "soft-shadows", "csg"] {
        let scene = std::fs::read_to_string(
            root.join(format!("tests/fixtures/version-1/demos/{demo}.toml")),
        )?;
        let scene = scene.replace("\"../", &format!("\"{}/assets/", root.display()));
        let mut runs = [
            runner.start_with(&release, demo, &scene)?,
            runner.start(demo, &scene)?,
        ];
        take_turns(&mut runs, FRAMES)?;
        let [theirs, ours] = runs;
        let (theirs, ours) = (
            Timing::of(&format!("{demo}-release"), theirs)?,
            Timing::of(demo, ours)?,
        );
        verdict(
            &format!("{demo}, speed over the release"),
            theirs.frames.over(&ours.frames),
            "x",
            Target::AtLeast(2.0),
        );
    }
    Ok(())
}
