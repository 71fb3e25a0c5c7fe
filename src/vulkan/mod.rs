//! The Vulkan backend. It runs plans, and knows no effect by name. All use of `ash` is here.
//!
//! Every object is owned by a value that destroys it on drop and keeps its [`device::Device`] alive.
//! The renderer waits for the GPU before it drops anything that a frame may be using.

mod adapter;
mod attributes;
mod bound;
mod buffer;
mod convert;
mod descriptors;
mod device;
mod extension;
mod failure;
mod frame_data;
mod image;
mod instance;
mod loader;
mod material_set;
mod measure;
mod mipmaps;
mod owned;
mod painter;
mod parameters;
mod pipeline;
mod pipeline_cache;
mod prepare;
mod probe;
mod programs;
mod readback;
mod record;
mod render_pass;
mod renderdoc;
mod renderer;
mod resources;
mod screen;
mod shader_program;
mod snapshot;
mod surface;
mod swapchain;
mod targets;
#[cfg(test)]
mod tests;
mod texture;
mod timestamps;
mod uniforms;

pub use adapter::DepthFormat;
pub(crate) use adapter::list_devices;
#[cfg(test)]
pub(crate) use failure::faults;
pub(crate) use painter::{PICTURE, Painting};
pub use readback::Frame;
pub(crate) use renderdoc::RenderDoc;
pub use renderer::{Renderer, RendererOptions};
pub(crate) use screen::{Job, Screen};
pub(crate) use timestamps::GpuTimes;
