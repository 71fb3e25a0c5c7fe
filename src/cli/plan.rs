//! `plan`

use clap::Args;

use super::Outcome;
use super::console::{self, Warnings};
use super::options::{FrameOptions, SceneArguments};

const EXAMPLES: &str = "\
Examples:
  stencil-lab plan outline
  stencil-lab plan scene.toml --time 2.5 --json";

/// Print a frame's steps in order, each with its full state, with no GPU needed
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    scene: SceneArguments,
    #[command(flatten)]
    frame: FrameOptions,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let mut warnings = Warnings::default();
        let scene = self.scene.load(&mut warnings)?;
        let plan = self.frame.plan(&scene, 0.0, &mut warnings)?;
        console::print_with(|out| {
            if self.json {
                serde_json::to_writer_pretty(&mut *out, &plan)?;
                writeln!(out)
            } else {
                write!(out, "{plan}")
            }
        })
    }
}
