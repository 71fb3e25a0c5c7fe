//! Rendered results against independent references, through the public interface.

mod cli;
mod scene_file;
