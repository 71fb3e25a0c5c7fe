//! A raw Vulkan renderer for everything that the stencil buffer can do.

mod error;
mod input;
mod mesh;
mod scene;
mod shaderlab;
mod state;

pub use error::{Diagnostic, Error, Result};
pub use scene::Scene;
