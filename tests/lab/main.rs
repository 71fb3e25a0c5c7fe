//! Rendered results against independent references, through the public interface.

mod backend;
mod cli;
mod scene_file;
mod support;
