//! `view`, and what the program does when it is given no command.

use std::fs;
use std::io::{self, Cursor, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use image::{DynamicImage, ImageFormat, RgbaImage};

use super::console::{self, Warnings};
use super::options::{GpuOptions, SceneArguments, SceneOptions, SizeOption, file_of};
use super::output::{Outputs, failure};
use super::{Outcome, gallery, interrupt, recent};
use crate::error::{Diagnostic, Error, Result};
use crate::formats::{Demo, Files};
use crate::scene::Scene;
use crate::viewer::{Display, Host, Session, WindowOptions};
use crate::vulkan::RenderDoc;
use crate::{Plan, Renderer};

/// Open the window, with the inspector
#[derive(Args)]
pub struct Arguments {
    /// Close the window after this many frames
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,
    /// Write a RenderDoc capture of the first frame, and let the key C take more
    #[arg(long, value_name = "FILE.rdc", value_hint = ValueHint::FilePath, value_parser = file_of(&["rdc"]), conflicts_with = "validate")]
    capture: Option<PathBuf>,
    #[command(flatten)]
    scene: SceneArguments,
    #[command(flatten)]
    size: SizeOption,
    #[command(flatten)]
    gpu: GpuOptions,
}

/// Opens the window on the first demo, or else renders the gallery.
pub fn run_first_demo(size: SizeOption, gpu: GpuOptions) -> Outcome {
    match Display::connect(false) {
        Ok(display) => {
            let scene = SceneArguments {
                scene: vec![Demo::all()[0].name.into()],
                options: SceneOptions::default(),
            };
            Arguments {
                frames: None,
                capture: None,
                scene,
                size,
                gpu,
            }
            .show(|| Ok(display))
        }
        Err(error) => {
            console::note(format_args!(
                "note: {error}, so the demos are rendered to files"
            ));
            gallery::Arguments::with_defaults(size, gpu).run()
        }
    }
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let hint = |error| Error::Unavailable(format!("{error}. `stencil-lab render` needs none."));
        // Most builds of RenderDoc cannot draw on Wayland, where XWayland usually offers X11.
        let prefers_x11 = self.capture.is_some();
        self.show(|| Display::connect(prefers_x11).map_err(hint))
    }

    fn show(self, display: impl FnOnce() -> Result<Display>) -> Outcome {
        let load = |path| {
            Ok::<_, Error>(Captures {
                renderdoc: RenderDoc::load()?,
                path,
                is_first: true,
            })
        };
        let options = WindowOptions {
            size: self.size.pixels,
            renderer: self.gpu.renderer_options(),
            choose_samples: self.gpu.msaa.is_none(),
            frames: self.frames,
            capture_first_frame: self.capture.is_some(),
        };
        let mut terminal = Terminal {
            captures: self.capture.map(load).transpose()?,
            options: self.scene.options,
            warnings: Warnings::default(),
        };
        let request = terminal.options.request(self.scene.scene);
        let session = Session::start(request, options.size, &mut terminal)?;
        let display = display()?;
        interrupt::ask_window_first(display.closer());
        Ok(display.run(session, &options, &mut terminal)?)
    }
}

struct Terminal {
    options: SceneOptions,
    warnings: Warnings,
    captures: Option<Captures>,
}

struct Captures {
    renderdoc: RenderDoc,
    /// Of the first. Later ones are numbered.
    path: PathBuf,
    is_first: bool,
}

impl Host for Terminal {
    fn adjust(&self, scene: &mut Scene) {
        self.options.adjust(scene);
    }

    fn warn(&mut self, warnings: &[Diagnostic]) {
        self.warnings.show(warnings);
    }

    fn note(&mut self, notes: &[String]) {
        self.warnings.show_notes(notes);
    }

    fn report(&mut self, error: &str) {
        console::note(format_args!("error: {error}"));
    }

    fn print(&mut self, text: &str) {
        // The window is of use even if nobody reads the terminal.
        _ = text.lines().try_for_each(console::print_line);
    }

    fn recent(&self) -> Vec<Vec<PathBuf>> {
        recent::read()
    }

    fn remember(&mut self, files: &[PathBuf]) {
        // The window is of use even where the list cannot be kept.
        _ = recent::add(files);
    }

    fn save_scene(&mut self, Files { scene, assets }: &Files) -> Result<()> {
        let mut outputs = Outputs::default();
        for (path, bytes) in assets {
            match fs::read(path) {
                Ok(found) if found == *bytes => continue,
                Ok(_) => {
                    return Err(failure(path)(io::Error::other(
                        "the demo needs this name, and another file has it; save in another folder",
                    )));
                }
                Err(_) => outputs.create_directory(path.parent().unwrap_or(Path::new(".")))?,
            }
            outputs.write_new(path, bytes)?;
        }
        let (path, bytes) = scene;
        outputs
            .create(path)?
            .write_all(bytes)
            .map_err(failure(path))?;
        outputs.commit()
    }

    fn unused_name(&self, name: &str) -> PathBuf {
        unused(Path::new(name))
    }

    fn save_screenshot(&mut self, stem: &str, picture: RgbaImage) -> Result<PathBuf> {
        let (path, mut png) = (
            unused(Path::new(&format!("{stem}.png"))),
            Cursor::new(Vec::new()),
        );
        let encoded = DynamicImage::from(picture)
            .into_rgb8()
            .write_to(&mut png, ImageFormat::Png);
        encoded.map_err(io::Error::other).map_err(failure(&path))?;
        let mut outputs = Outputs::default();
        outputs.write_new(&path, png.get_ref())?;
        outputs.commit()?;
        Ok(path)
    }

    fn capture(&mut self, renderer: &mut Renderer, plan: &Plan) -> Result<PathBuf> {
        let captures = self.captures.as_mut().ok_or_else(|| {
            let advice =
                "RenderDoc must be loaded before Vulkan is: start `view` with --capture FILE.rdc";
            Error::Unavailable(advice.to_owned())
        })?;
        let path = match std::mem::take(&mut captures.is_first) {
            true => captures.path.clone(),
            false => unused(&captures.path),
        };
        captures.renderdoc.start();
        let rendered = renderer.render(plan);
        rendered.and(captures.renderdoc.end(&path))?;
        Ok(path)
    }
}

/// `path` with the lowest number that no file has, as in `outline-1.png`.
fn unused(path: &Path) -> PathBuf {
    let numbered = |number: u64| {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{number}."));
        name.push(path.extension().unwrap_or_default());
        path.with_file_name(name)
    };
    let mut paths = (1..).map(numbered);
    paths
        .find(|path| path.symlink_metadata().is_err())
        .expect("there are more numbers than files")
}
