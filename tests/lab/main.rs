//! Rendered results against independent references, through the public interface.
