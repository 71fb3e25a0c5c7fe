//! The built-in shapes: centred, and one unit across.

use super::Mesh;
use crate::state::keywords;

keywords! {
    /// A mesh that needs no file.
    Shape {
        Cube = "cube", Sphere = "sphere", Cylinder = "cylinder", Cone = "cone",
        Torus = "torus", Disc = "disc", Quad = "quad", Plane = "plane",
    }
}

impl Shape {
    pub fn mesh(self) -> Mesh {
        todo!()
    }
}
