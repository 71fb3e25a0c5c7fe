//! `gallery`

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::console::{self, Warnings};
use super::options::{GpuOptions, SizeOption};
use super::output::Outputs;
use super::picture::Buffer;
use super::{Outcome, Stop};
use crate::Renderer;
use crate::error::Error;
use crate::formats::{Demo, Request};

const DIRECTORY: &str = "gallery";

/// Render every demo into a folder, as NAME.png
#[derive(Args)]
pub struct Arguments {
    /// The folder, which is made if need be
    #[arg(value_name = "DIR", default_value = DIRECTORY, value_hint = ValueHint::DirPath)]
    directory: PathBuf,
    #[command(flatten)]
    size: SizeOption,
    #[command(flatten)]
    gpu: GpuOptions,
}

impl Arguments {
    pub fn with_defaults(size: SizeOption, gpu: GpuOptions) -> Self {
        Self {
            directory: DIRECTORY.into(),
            size,
            gpu,
        }
    }

    pub fn run(self) -> Outcome {
        let mut renderer = Renderer::new(&self.gpu.renderer_options())?;
        let mut warnings = Warnings::default();
        let mut outputs = Outputs::default();
        outputs.create_directory(&self.directory)?;
        let demos = Demo::all();
        let mut left_out = Vec::new();
        for (demo, number) in demos.iter().zip(1..) {
            console::note(format_args!(
                "demo {number} of {}: {}",
                demos.len(),
                demo.name
            ));
            let scene = match Request::of(demo.name).load() {
                // A machine that cannot compile Unity shaders still draws the other demos.
                Err(error @ Error::Unavailable(_)) => {
                    console::report(&error);
                    left_out.push(demo.name);
                    continue;
                }
                loaded => loaded?,
            };
            let plan = scene.plan(self.size.pixels, 0.0)?;
            warnings.show(scene.warnings());
            warnings.show(plan.warnings());
            let path = self.directory.join(format!("{}.png", demo.name));
            Buffer::Color.save(&renderer.render(&plan)?, &path, &mut outputs)?;
        }
        renderer.finish()?;
        outputs.commit()?;
        let folder = self.directory.join("");
        let folder = folder.display();
        if left_out.is_empty() {
            return console::print_line(format_args!("Rendered every demo into {folder}"));
        }
        let names = left_out.join(", ");
        console::print_line(format_args!(
            "Rendered the demos into {folder}, except {names}"
        ))?;
        Err(Stop::Reported)
    }
}

#[cfg(test)]
mod tests {
    use std::process::Command;
    use std::{env, thread};

    use clap::Parser;

    use super::super::{CommandLine, run};
    use super::*;
    use crate::shaderlab::COMPILER_LANGUAGE;

    #[test]
    fn without_hlsl_a_shader_says_so_and_the_other_demos_are_drawn() {
        // The command writes past the harness, so its errors are kept out of sight in a second process.
        const MARK: &str = "STENCIL_LAB_TEST_IS_ALONE";
        if env::var_os(MARK).is_none() {
            let mut again = Command::new(env::current_exe().unwrap());
            again.args(["--exact", thread::current().name().unwrap()]);
            let output = again.env(MARK, "1").output().unwrap();
            let text = String::from_utf8_lossy(&output.stdout);
            return assert!(
                output.status.success() && text.contains("except drilled-block"),
                "{text}"
            );
        }
        COMPILER_LANGUAGE.set(shaderc::SourceLanguage::GLSL);
        let Err(Error::Unavailable(message)) = Request::of("shaderlab").load() else {
            panic!("the demo did not say what is missing");
        };
        assert!(
            message.contains(".shader cannot be compiled") && message.contains("without HLSL"),
            "{message}"
        );

        let folder = tempfile::tempdir().unwrap();
        let line = [
            "stencil-lab",
            "gallery",
            "--size=8x8",
            folder.path().to_str().unwrap(),
        ];
        assert!(matches!(
            run(CommandLine::parse_from(line)),
            Err(Stop::Reported)
        ));
        COMPILER_LANGUAGE.set(shaderc::SourceLanguage::HLSL);
        for demo in Demo::all() {
            let files = demo.files().unwrap();
            let has_shader = files
                .iter()
                .any(|(name, _)| name.extension() == Some("shader".as_ref()));
            let picture = folder.path().join(format!("{}.png", demo.name));
            assert_eq!(picture.exists(), !has_shader, "{}", demo.name);
        }
    }
}
