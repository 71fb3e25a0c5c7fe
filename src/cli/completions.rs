//! `completions`

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::{CommandLine, Outcome, console};

const EXAMPLES: &str = "\
Examples:
  source <(stencil-lab completions bash)
  stencil-lab completions fish > ~/.config/fish/completions/stencil-lab.fish";

/// Print a script that completes commands and flags in a shell
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The shell
    shell: Shell,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        // The generator panics if it cannot write, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(
            self.shell,
            &mut CommandLine::command(),
            "stencil-lab",
            &mut script,
        );
        console::print_with(|out| out.write_all(&script))
    }
}
