//! A raw Vulkan renderer for everything that the stencil buffer can do.

mod cli;
mod effects;
mod error;
mod input;
mod inspect;
mod mesh;
mod plan;
mod scene;
mod shaderlab;
mod state;
mod viewer;
mod vulkan;

pub use cli::run_command_line;
pub use error::{Diagnostic, Error, Result};
pub use plan::{Plan, Size};
pub use scene::Scene;
pub use vulkan::{DepthFormat, Frame, Renderer, RendererOptions};
