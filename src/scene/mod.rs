//! A scene as plain data, and the file format that describes it.

mod camera;
mod light;
mod material;
mod object;

use glam::Vec3;

pub(crate) use camera::{Camera, Lens};
pub(crate) use light::{Beam, Cone, Emitter, Light, ShadowMethod, Shadows};
pub(crate) use material::{Look, Material, Pass, Program};
pub(crate) use object::{Object, Opening, OpeningKind, Orbit, Outline};

use crate::error::Diagnostic;
use crate::input::Source;

/// A camera, lights and objects, loaded and checked.
#[derive(Clone, Debug)]
pub struct Scene {
    /// The file or demo, as messages name it.
    pub(crate) name: String,
    /// One line on what it shows.
    pub(crate) title: String,
    /// A few sentences on how it works.
    pub(crate) description: String,
    pub(crate) background: Vec3,
    pub(crate) ambient: Vec3,
    /// The ambient light on surfaces that face down; it shades into `ambient` on those that face up.
    pub(crate) ambient_below: Vec3,
    pub(crate) clear_stencil: u8,
    pub(crate) camera: Camera,
    pub(crate) lights: Vec<Light>,
    pub(crate) objects: Vec<Object>,
    pub(crate) shadow_method: ShadowMethod,
    /// Draws the shadow volumes and their silhouettes over the picture.
    pub(crate) show_volumes: bool,
    /// The most views through mirrors and portals in one frame.
    pub(crate) view_budget: usize,
    pub(crate) files: Vec<Source>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Scene {
    /// What loading found wrong but could work around.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}
