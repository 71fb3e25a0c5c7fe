//! `explain`

use clap::Args;

use super::Outcome;
use super::capture::CaptureOption;
use super::console::{self, Warnings};
use super::options::{FrameOptions, GpuOptions, SceneArguments, misuse};
use super::output::Outputs;
use crate::error::Diagnostic;
use crate::suggest::{hint, quoted};
use crate::{Renderer, Scene, Size, inspect};

const EXAMPLES: &str = "\
Examples:
  stencil-lab explain outline --pixel 640,360
  stencil-lab explain portals --pixel 640,360 --why-not statue
  stencil-lab explain Mask.shader Window.shader --pixel 600,300 --json";

/// Say what each step did to one pixel, and why, as measured on the GPU
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The pixel; 0,0 is the top left
    #[arg(long, value_name = "X,Y", value_parser = pixel, allow_hyphen_values = true)]
    pixel: [u32; 2],
    /// Also say why this object is not at the pixel
    #[arg(long, value_name = "OBJECT")]
    why_not: Option<String>,
    /// List every step and fragment, however many there are
    #[arg(long)]
    full: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    scene: SceneArguments,
    #[command(flatten)]
    frame: FrameOptions,
    #[command(flatten)]
    gpu: GpuOptions,
    #[command(flatten)]
    capture: CaptureOption,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let ([x, y], Size { width, height }) = (self.pixel, self.frame.size.pixels);
        if x >= width || y >= height {
            let message = format!(
                "the pixel {x},{y} is outside the picture of {width}x{height}, whose last is {},{}",
                width - 1,
                height - 1
            );
            return Err(misuse(message));
        }
        let capture = self.capture.load()?;
        let mut warnings = Warnings::default();
        let scene = self.scene.load(&mut warnings)?;
        let plan = self.frame.plan(&scene, 0.0, &mut warnings)?;
        let missing = self
            .why_not
            .as_deref()
            .map(|name| objects_named(&scene, name))
            .transpose()?;
        let mut outputs = Outputs::default();
        outputs.spare_inputs(&scene);
        let options = self.gpu.renderer_options();
        let mut renderer = Renderer::new(&options)?;
        capture.take(&mut renderer, &plan, &mut outputs)?;
        let mut explanation = inspect::explain(&mut renderer, &plan, self.pixel)?;
        for index in missing.unwrap_or_default() {
            let sentences = inspect::why_not(&mut renderer, &scene, &plan, &explanation, index)?;
            explanation.why_not.extend(sentences);
        }
        self.frame.warn_of_absences(&mut renderer, &scene, &[0.0])?;
        renderer.finish()?;
        outputs.commit()?;
        console::print_with(|out| {
            if self.json {
                serde_json::to_writer_pretty(&mut *out, &explanation)?;
                return writeln!(out);
            }
            if options.samples > 1 {
                writeln!(
                    out,
                    "This follows sample 0 of {}. The colour is the mean of all.",
                    options.samples
                )?;
            }
            write!(out, "{}", explanation.text(self.full))
        })
    }
}

/// A Unity object may be named without its path, and without the material after it.
fn objects_named(scene: &Scene, wanted: &str) -> crate::error::Result<Vec<usize>> {
    let names = || scene.objects.iter().map(|object| &*object.name);
    let short = |name: &str| {
        name.rsplit_once(" [")
            .is_some_and(|(path, _)| path == wanted || path.ends_with(&format!("/{wanted}")))
    };
    let found = match names().position(|name| name == wanted) {
        Some(index) => vec![index],
        None => names()
            .enumerate()
            .filter(|(_, name)| short(name))
            .map(|(index, _)| index)
            .collect(),
    };
    let message = || {
        format!(
            "has no object named {}{}",
            quoted(wanted),
            hint(wanted, names())
        )
    };
    (!found.is_empty())
        .then_some(found)
        .ok_or_else(|| Diagnostic::new(&scene.name, message()).into())
}

fn pixel(text: &str) -> Result<[u32; 2], &'static str> {
    let number = |text: &str| text.trim().parse().ok();
    let pixel = text
        .split_once(',')
        .and_then(|(x, y)| Some([number(x)?, number(y)?]));
    pixel.ok_or("write two whole numbers from 0, as in 640,360")
}
