//! `check`

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::console::{self, Warnings};
use super::options::{FrameOptions, SceneOptions};
use super::{Outcome, Stop};
use crate::error::Result;

const EXAMPLES: &str = "\
Examples:
  stencil-lab check scene.toml
  stencil-lab check shaders/*.shader models/*.obj";

/// Load and plan scenes, shaders and models, with no GPU needed, and report their problems
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Scene files, demos, .shader files and .obj files, each checked on its own
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    scene: SceneOptions,
    #[command(flatten)]
    frame: FrameOptions,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let mut outcome = Ok(());
        for file in &self.files {
            match self.check(file) {
                Ok(verdict) => {
                    match console::print_line(format_args!("{}: {verdict}", file.display())) {
                        // The exit status still speaks for every file.
                        Ok(()) | Err(Stop::PipeClosed) => {}
                        stop => return stop,
                    }
                }
                Err(error) => {
                    console::report(&error);
                    outcome = Err(Stop::Reported);
                }
            }
        }
        outcome
    }

    fn check(&self, file: &Path) -> Result<String> {
        let mut warnings = Warnings::default();
        let scene = self.scene.load(vec![file.to_owned()], &mut warnings)?;
        let plan = self.frame.plan(&scene, 0.0, &mut warnings)?;
        Ok(match scene.warnings().len() + plan.warnings().len() {
            0 => "ok".to_owned(),
            1 => "ok, with 1 warning".to_owned(),
            count => format!("ok, with {count} warnings"),
        })
    }
}
