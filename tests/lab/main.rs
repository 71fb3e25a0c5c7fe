//! Rendered results against independent references, through the public interface.

mod backend;
mod cli;
mod explain;
mod inspect;
mod lints;
mod models;
mod renderdoc;
mod scene_file;
mod shaderlab;
mod shaderlab_faults;
mod shaderlab_fuzz;
mod shaderlab_shared;
mod shaderlab_stage;
mod support;
mod window;
