//! Rendered results against independent references, through the public interface.

mod backend;
mod bench;
mod cli;
mod explain;
mod inspect;
mod light_effects;
mod lints;
mod materials;
mod model_shadows;
mod models;
mod nesting;
mod openings;
mod outline;
mod renderdoc;
mod scene_file;
mod shaderlab;
mod shaderlab_faults;
mod shaderlab_fuzz;
mod shaderlab_shared;
mod shaderlab_stage;
mod shadows;
mod stencil;
mod support;
mod surfaces;
mod techniques;
mod window;
