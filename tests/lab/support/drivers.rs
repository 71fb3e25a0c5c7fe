//! The drivers and depth formats that results are proved on.

use std::path::Path;
use std::sync::Mutex;
use std::{env, fmt};

use stencil_lab::{DepthFormat, Plan, Renderer, RendererOptions};

use super::Picture;

const DEBIAN_SWIFTSHADER: &str = "/usr/lib/chromium/vk_swiftshader_icd.json";

/// Chromium keeps SwiftShader where the Vulkan loader does not look.
#[ctor::ctor]
fn offer_swiftshader() {
    if env::var_os("VK_ADD_DRIVER_FILES").is_none() && Path::new(DEBIAN_SWIFTSHADER).exists() {
        // SAFETY: this runs before `main`, so there is no other thread to read the environment.
        unsafe { env::set_var("VK_ADD_DRIVER_FILES", DEBIAN_SWIFTSHADER) };
    }
}

/// A driver, a depth format and a sample count. Everything that it renders is validated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gpu {
    device: &'static str,
    depth_format: DepthFormat,
    samples: u32,
}

/// Renderers between uses. They keep their pipelines, which CPU drivers are slow to compile.
static IDLE: Mutex<Vec<(Gpu, Renderer)>> = Mutex::new(Vec::new());

impl Gpu {
    pub const LAVAPIPE: Self = Self::new("llvmpipe", DepthFormat::D24S8);
    pub const LAVAPIPE_D32: Self = Self::new("llvmpipe", DepthFormat::D32S8);
    /// It has no D24S8.
    pub const SWIFTSHADER: Self = Self::new("SwiftShader", DepthFormat::D32S8);
    pub const ALL: [Self; 3] = [Self::LAVAPIPE, Self::LAVAPIPE_D32, Self::SWIFTSHADER];
    /// Each driver once, which is also each format once.
    pub const DRIVERS: [Self; 2] = [Self::LAVAPIPE, Self::SWIFTSHADER];

    const fn new(device: &'static str, depth_format: DepthFormat) -> Self {
        Self {
            device,
            depth_format,
            samples: 1,
        }
    }

    /// The same with four samples a pixel.
    pub const fn msaa(self) -> Self {
        Self { samples: 4, ..self }
    }

    pub fn is_multisampled(self) -> bool {
        self.samples > 1
    }

    /// `scripts/test` sets this variable where there is no SwiftShader, and says that it has.
    pub fn device(self) -> &'static str {
        match env::var_os("STENCIL_LAB_NO_SWIFTSHADER") {
            Some(_) => Self::LAVAPIPE.device,
            None => self.device,
        }
    }

    /// A renderer of the caller's own, to be ended with `finish`.
    pub fn open(self) -> Renderer {
        let mut options = RendererOptions::default();
        options.device = Some(self.device().into());
        options.depth_format = Some(self.depth_format);
        options.samples = self.samples;
        options.validate = true;
        Renderer::new(&options).unwrap_or_else(|error| {
            panic!(
                "cannot open {self}: {error}\nThe tests need lavapipe, SwiftShader and the \
                 validation layer. On Debian, run `scripts/setup --tests` or install \
                 mesa-vulkan-drivers, chromium-common and vulkan-validationlayers. Elsewhere, set \
                 VK_ADD_DRIVER_FILES to your vk_swiftshader_icd.json. See docs/testing.md."
            )
        })
    }

    /// Renders a plan, and fails on any validation message.
    #[track_caller]
    pub fn render(self, plan: &Plan) -> Picture {
        let mut renderer = self.take_idle().unwrap_or_else(|| self.open());
        let frame = match renderer.render(plan) {
            Ok(frame) => frame,
            Err(error) => panic!("on {self}: {error}"),
        };
        IDLE.lock().unwrap().push((self, renderer));
        Picture::new(frame, self)
    }

    /// Reads, plans and renders a scene at time 0.
    #[track_caller]
    pub fn draw(self, toml: &str, size: [u32; 2]) -> Picture {
        self.render(&super::plan(toml, size))
    }

    /// The flags that make the binary render the same way.
    pub fn arguments(self) -> [String; 4] {
        [
            format!("--device={}", self.device()),
            format!("--depth-format={}", self.depth_format),
            format!("--msaa={}", self.samples),
            "--validate".into(),
        ]
    }

    fn take_idle(self) -> Option<Renderer> {
        let mut idle = IDLE.lock().unwrap();
        let index = idle.iter().position(|(gpu, _)| *gpu == self)?;
        Some(idle.remove(index).1)
    }
}

impl fmt::Display for Gpu {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}-x{}", self.device, self.depth_format, self.samples)
    }
}
