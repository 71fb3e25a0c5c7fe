//! Flat scenes in which one unit is one pixel.

use super::{Gpu, Picture};

/// Rectangles on black, seen from z = 10 with the near plane at z = 8 and the far one at z = -8.
pub struct Board {
    size: [u32; 2],
    tables: String,
    count: usize,
}

impl Board {
    pub fn new(size: [u32; 2]) -> Self {
        Self {
            size,
            tables: String::new(),
            count: 0,
        }
    }

    /// Adds a rectangle `[x, y, width, height]` with one unlit pass, drawn after those before it.
    pub fn rect(&mut self, rect: [u32; 4], z: f64, pass: &str) {
        self.posed(rect, z, [1.0; 3], pass);
    }

    /// The same, with its scale multiplied by `signs`. A negative z turns its back to the camera.
    pub fn posed(&mut self, rect: [u32; 4], z: f64, signs: [f64; 3], pass: &str) {
        let [x, y, width, height] = rect.map(f64::from);
        let position = [x + width / 2.0, -y - height / 2.0, z];
        let scale = [width * signs[0], height * signs[1], signs[2]];
        let index = self.count;
        self.count += 1;
        self.tables += &format!(
            "[[object]]\nmesh = 'quad'\nposition = {position:?}\nscale = {scale:?}\nmaterial = 'm{index}'\n\
             [material.m{index}]\nqueue = {index}\npass = [{{ program = 'unlit', {pass} }}]\n"
        );
    }

    /// `keys` are top-level lines of the scene file.
    pub fn draw(&self, gpu: Gpu, keys: &str) -> Picture {
        let [x, y] = self.size.map(|side| f64::from(side) / 2.0);
        let toml = format!(
            "background = [0, 0, 0]\n{keys}\n[camera]\nposition = [{x}, -{y}, 10]\ntarget = [{x}, -{y}, 0]\n\
             ortho_height = {}\nnear = 2\nfar = 18\n{}",
            self.size[1], self.tables
        );
        gpu.draw(&toml, self.size)
    }
}
