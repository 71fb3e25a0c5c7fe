//! The command line. Each command has a file with its `Arguments` and a `run` method.

mod animation;
mod bench;
mod capture;
mod check;
mod completions;
mod console;
mod devices;
mod explain;
mod export;
mod gallery;
mod interrupt;
mod list;
mod options;
mod output;
mod picture;
mod plan;
mod recent;
mod render;
mod view;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::options::{GpuOptions, SizeOption};
use crate::error::Error;

const EXAMPLES: &str = "\
Examples:
  stencil-lab list
  stencil-lab render outline --model robot.glb -o out.png
  stencil-lab render Mask.shader Window.shader --set _StencilRef=3 -o out.png --stencil mask.png
  stencil-lab export outline my-scene
  stencil-lab plan my-scene/outline.toml

Exit status: 0 done, 1 failed, 2 wrong usage, 130 interrupted. Warnings go to standard error.";

/// A raw Vulkan renderer for everything that the stencil buffer can do
#[derive(Parser)]
#[command(name = "stencil-lab", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    size: SizeOption,
    #[command(flatten)]
    gpu: GpuOptions,
}

#[derive(Subcommand)]
enum Command {
    /// List the demos
    List,
    View(view::Arguments),
    Render(render::Arguments),
    Plan(plan::Arguments),
    Explain(explain::Arguments),
    Bench(bench::Arguments),
    Check(check::Arguments),
    Export(export::Arguments),
    Gallery(gallery::Arguments),
    /// List the Vulkan devices and their depth-stencil formats
    Devices,
    Completions(completions::Arguments),
}

/// Why a command ends early.
enum Stop {
    Failed(Error),
    /// It failed, and has said why.
    Reported,
    Usage(clap::Error),
    /// Whoever read standard output has seen enough.
    PipeClosed,
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

type Outcome = Result<(), Stop>;

/// Runs the `stencil-lab` program on the arguments of this process.
#[doc(hidden)]
pub fn run_command_line() -> ExitCode {
    interrupt::listen();
    let status = match CommandLine::try_parse().map_err(Stop::Usage).and_then(run) {
        Ok(()) | Err(Stop::PipeClosed) => ExitCode::SUCCESS,
        Err(Stop::Failed(error)) => {
            console::report(&error);
            ExitCode::FAILURE
        }
        Err(Stop::Reported) => ExitCode::FAILURE,
        // `--help` and `--version` end here too.
        Err(Stop::Usage(usage)) => {
            _ = usage.print();
            ExitCode::from(if usage.use_stderr() { 2 } else { 0 })
        }
    };
    interrupt::end_if_window_was_asked();
    status
}

fn run(line: CommandLine) -> Outcome {
    match line.command {
        None => view::run_first_demo(line.size, line.gpu),
        Some(Command::List) => list::run(),
        Some(Command::View(arguments)) => arguments.run(),
        Some(Command::Render(arguments)) => arguments.run(),
        Some(Command::Plan(arguments)) => arguments.run(),
        Some(Command::Explain(arguments)) => arguments.run(),
        Some(Command::Bench(arguments)) => arguments.run(),
        Some(Command::Check(arguments)) => arguments.run(),
        Some(Command::Export(arguments)) => arguments.run(),
        Some(Command::Gallery(arguments)) => arguments.run(),
        Some(Command::Devices) => devices::run(),
        Some(Command::Completions(arguments)) => arguments.run(),
    }
}
