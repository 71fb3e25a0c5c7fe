//! `--capture`

use std::fs::File;
use std::io;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::options::file_of;
use super::output::{Outputs, failure};
use crate::error::Result;
use crate::{Plan, Renderer};

#[derive(Args, Clone)]
#[command(next_help_heading = "Vulkan")]
pub struct CaptureOption {
    /// Also write a RenderDoc capture of the frame
    #[arg(long, value_name = "FILE.rdc", value_hint = ValueHint::FilePath, value_parser = file_of(&["rdc"]))]
    capture: Option<PathBuf>,
}

/// The file for a capture, if one was asked for.
pub struct Capture(Option<PathBuf>);

impl CaptureOption {
    pub fn is_given(&self) -> bool {
        self.capture.is_some()
    }

    /// Refuses a file that cannot be written, before the command does its work.
    pub fn load(&self) -> Result<Capture> {
        if let Some(path) = &self.capture {
            Outputs::default().create(path)?;
        }
        Ok(Capture(self.capture.clone()))
    }
}

impl Capture {
    /// Captures a frame of the plan as this renderer draws it.
    pub fn take(&self, renderer: &mut Renderer, plan: &Plan, outputs: &mut Outputs) -> Result<()> {
        let Some(path) = &self.0 else {
            return Ok(());
        };
        let mut file = outputs.create(path)?;
        let folder = tempfile::tempdir().map_err(failure(path))?;
        let written = folder.path().join("capture.rdc");
        renderer.capture(plan, &written)?;
        let copied = File::open(written).and_then(|mut capture| io::copy(&mut capture, &mut file));
        copied.map(drop).map_err(failure(path))
    }
}
