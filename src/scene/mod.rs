//! A scene as plain data, and the file format that describes it.

mod camera;
mod composite;
mod demos;
mod file;
mod framing;
mod light;
mod loader;
mod material;
mod object;
mod overrides;
mod replacement;
mod request;
mod stage;
pub(crate) mod suggest;
mod technique;
#[cfg(test)]
mod technique_tests;
#[cfg(test)]
mod tests;

use std::path::Path;

use glam::Vec3;

pub(crate) use camera::{Camera, Lens};
pub(crate) use composite::{Composite, Mask, SecondPicture, Transition, TransitionKind};
pub(crate) use demos::Demo;
pub(crate) use light::{Beam, Cone, Emitter, Light, ShadowMethod, Shadows};
pub(crate) use material::{Look, Material, Pass, Program};
pub(crate) use object::{Object, Opening, OpeningKind, Orbit, Outline};
pub(crate) use request::Request;
pub(crate) use technique::{
    Csg, FillRule, FlatSilhouette, Highlight, RenderPath, Section, Share, Solid, Technique,
};

use self::loader::Loader;
use crate::error::{Diagnostic, Result};
use crate::input::{self, Source};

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
    pub(crate) render_path: RenderPath,
    /// On the deferred path, hands the materials all eight stencil bits once the lights are done.
    pub(crate) clear_stencil_after_lighting: bool,
    pub(crate) csg: Vec<Csg>,
    pub(crate) highlights: Vec<Highlight>,
    pub(crate) composite: Option<Composite>,
    pub(crate) files: Vec<Source>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Scene {
    /// Loads a `.toml` scene, or puts an `.obj` model or a `.shader` on the default stage.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) names the file, line and cause of the first fault.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        request::load_files(Loader::default(), &[path.as_ref().to_owned()])
    }

    /// Loads one of the built-in demos, by the name that `stencil-lab list` gives it.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) if there is no such demo.
    pub fn demo(name: &str) -> Result<Self> {
        Demo::named(name)?.load(Loader::default())
    }

    /// Reads the text of a scene file. The files that it names are looked for in `directory`.
    ///
    /// ```
    /// let scene = stencil_lab::Scene::from_toml("[[object]]\nmesh = 'torus'", ".")?;
    /// assert!(scene.warnings().is_empty());
    /// # Ok::<(), stencil_lab::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Scene::load`]. Messages call the text `<scene>`.
    pub fn from_toml(text: &str, directory: impl AsRef<Path>) -> Result<Self> {
        let source = Source::Disk(directory.as_ref().join("<scene>"));
        let text = input::normalize(text.to_owned());
        let mut loader = Loader::default();
        let scene = file::read(&mut loader, &source, &text)?;
        loader.finish(scene)
    }

    /// What loading found wrong but could work around.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}
