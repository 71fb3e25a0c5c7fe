//! `--capture`

use std::fs::File;
use std::io;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::options::{GpuOptions, file_of};
use super::output::{Outputs, failure};
use crate::error::Result;
use crate::vulkan::RenderDoc;
use crate::{Plan, Renderer, RendererOptions};

#[derive(Args, Clone)]
#[command(next_help_heading = "Vulkan")]
pub struct CaptureOption {
    /// Also write a RenderDoc capture of the frame
    #[arg(long, value_name = "FILE.rdc", value_hint = ValueHint::FilePath, value_parser = file_of(&["rdc"]))]
    capture: Option<PathBuf>,
}

impl CaptureOption {
    /// Captures a frame of the plan, if that was asked for. No other renderer may be at work.
    ///
    /// It has a renderer of its own, because the validation layer finds fault with RenderDoc's
    /// shaders. So make the command's renderer first: later ones run under RenderDoc too.
    pub fn take(&self, gpu: &GpuOptions, plan: &Plan, outputs: &mut Outputs) -> Result<()> {
        let Some(path) = &self.capture else {
            return Ok(());
        };
        let mut file = outputs.create(path)?;
        let folder = tempfile::tempdir().map_err(failure(path))?;
        let written = folder.path().join("capture.rdc");
        let renderdoc = RenderDoc::load()?;
        let mut renderer = Renderer::new(&RendererOptions {
            validate: false,
            ..gpu.renderer_options()
        })?;
        // This frame uploads the meshes and textures, so that the captured one is only the plan.
        renderer.render(plan)?;
        renderdoc.start();
        let rendered = renderer.render(plan);
        let ended = renderdoc.end(&written);
        rendered.and(ended)?;
        let copied = File::open(written).and_then(|mut capture| io::copy(&mut capture, &mut file));
        copied.map(drop).map_err(failure(path))
    }
}
