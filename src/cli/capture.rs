//! `--capture`

use std::fs::File;
use std::io;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::options::file_of;
use super::output::{Outputs, failure};
use crate::error::Result;
use crate::vulkan::RenderDoc;
use crate::{Plan, Renderer};

#[derive(Args, Clone)]
#[command(next_help_heading = "Vulkan")]
pub struct CaptureOption {
    /// Also write a RenderDoc capture of the frame
    #[arg(long, value_name = "FILE.rdc", value_hint = ValueHint::FilePath, value_parser = file_of(&["rdc"]))]
    capture: Option<PathBuf>,
}

/// RenderDoc and the file for it, if a capture was asked for.
pub struct Capture(Option<(RenderDoc, PathBuf)>);

impl CaptureOption {
    pub fn is_given(&self) -> bool {
        self.capture.is_some()
    }

    /// Comes first in a command, before the scene is loaded and the renderer made.
    pub fn load(&self) -> Result<Capture> {
        let load = |path| Ok((RenderDoc::load()?, path));
        self.capture.clone().map(load).transpose().map(Capture)
    }
}

impl Capture {
    /// Captures a frame of the plan, after one that uploads its meshes and textures.
    pub fn take(&self, renderer: &mut Renderer, plan: &Plan, outputs: &mut Outputs) -> Result<()> {
        let Some((renderdoc, path)) = &self.0 else {
            return Ok(());
        };
        let mut file = outputs.create(path)?;
        let folder = tempfile::tempdir().map_err(failure(path))?;
        let written = folder.path().join("capture.rdc");
        renderer.render(plan)?;
        renderdoc.start();
        let rendered = renderer.render(plan);
        let ended = renderdoc.end(&written);
        rendered.and(ended)?;
        let copied = File::open(written).and_then(|mut capture| io::copy(&mut capture, &mut file));
        copied.map(drop).map_err(failure(path))
    }
}
