//! What the objects of one scene share, each loaded once.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::hash::Hash;
use std::path::PathBuf;
use std::sync::Arc;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::overrides::{self, Overrides, Properties};
use super::replacement::{Fit, Replacement};
use super::{Choices, ClipChoice, ModelOptions, Placement, Request, load_model, request, unity};
use crate::error::{Diagnostic, Result};
use crate::input::{Reader, Source};
use crate::mesh::{Mesh, Model, Primitive, Texture};
use crate::scene::{Camera, Object, Scene, framing};
use crate::shaderlab::{self, SavedMaterial, Shader, ShaderText, Value};
use crate::state::ColorSpace;

/// A shader's file, and the properties that it was compiled with.
type ShaderKey = (Source, PropertyKeys);
type PropertyKeys = Vec<(String, ValueKey)>;
/// A base's files, whether it is alone, the address of its replacement, and its materials' properties.
type BaseKey = (
    Vec<PathBuf>,
    bool,
    Option<usize>,
    Vec<(String, PropertyKeys)>,
);

/// Each value that an edit gives a property compiles another shader.
const MOST_SHADERS_KEPT: usize = 256;

/// Tells one value of a shader property from another.
#[derive(PartialEq, Eq, Hash)]
enum ValueKey {
    Number(u32),
    Vector([u32; 4]),
    Word(String),
    Texture(String),
}

impl From<&Value> for ValueKey {
    fn from(value: &Value) -> Self {
        match value {
            Value::Number(number) => Self::Number(number.to_bits()),
            Value::Vector(vector) => Self::Vector(vector.to_array().map(f32::to_bits)),
            Value::Word(word) => Self::Word(word.clone()),
            Value::Texture(texture) => Self::Texture(texture.name.clone()),
        }
    }
}

fn keys_of(properties: &Properties) -> PropertyKeys {
    properties
        .iter()
        .map(|(name, value)| (name.clone(), value.into()))
        .collect()
}

#[derive(Default)]
pub struct Loader {
    pub reader: Reader,
    /// While it reads the scene that another's composite names.
    pub in_second_scene: bool,
    /// The first scene that is read decides it, and shaders are compiled for it.
    pub color_space: Option<ColorSpace>,
    /// Whether the default stage adds no partner.
    pub alone: bool,
    /// Each is kept under its root folder, so that its GUIDs are read once.
    pub(super) unity_projects: FxHashMap<PathBuf, Arc<unity::Project>>,
    replacement: Option<Replacement>,
    earlier_replacement: Option<Replacement>,
    base: Option<(BaseKey, Scene)>,
    base_properties: BTreeMap<String, Properties>,
    overrides: Overrides,
    choices: Choices,
    /// Whether some model has been asked to heed `--up`, and `--animation`.
    has_used_up: bool,
    has_used_animation: bool,
    shapes: FxHashMap<Primitive, Arc<Mesh>>,
    models: FxHashMap<(Source, ModelOptions), Arc<Model>>,
    textures: FxHashMap<Source, Arc<Texture>>,
    shaders: FxHashMap<ShaderKey, Arc<Shader>>,
}

impl Loader {
    pub fn for_request(request: &Request) -> Result<Self> {
        let mut loader = Self::default();
        loader.restart(request)?;
        Ok(loader)
    }

    /// Makes ready to read a scene. What it has loaded before is used again.
    pub fn restart(&mut self, request: &Request) -> Result<()> {
        (self.choices, self.alone) = (request.choices.clone(), request.alone);
        (self.has_used_up, self.has_used_animation) = (false, false);
        (self.color_space, self.overrides) = Default::default();
        self.earlier_replacement = self.replacement.take();
        if self.shaders.len() > MOST_SHADERS_KEPT {
            self.shaders.clear();
        }
        if let Some(path) = &request.model {
            let model = self.fitted_model(&Source::Disk(path.clone()))?;
            self.replace_with(model);
        }
        for (name, text) in &request.overrides {
            let value = self.override_value(name, text)?;
            self.overrides.values.insert(name.clone(), value);
        }
        Ok(())
    }

    /// The model, which is centred in the unit cube, will take the place of the main objects' meshes.
    pub fn replace_with(&mut self, model: Arc<Model>) {
        let earlier =
            (self.earlier_replacement.take()).filter(|it| Arc::ptr_eq(it.model(), &model));
        self.replacement = Some(earlier.unwrap_or_else(|| Replacement::new(model)));
    }

    pub fn replacement(&self) -> Option<&Arc<Model>> {
        self.replacement.as_ref().map(Replacement::model)
    }

    /// The Unity scene or the default stage that a scene file builds on. `properties` are by the
    /// names of its materials.
    pub fn base(
        &mut self,
        files: &[PathBuf],
        properties: BTreeMap<String, Properties>,
    ) -> Result<Scene> {
        let values = properties
            .iter()
            .map(|(name, values)| (name.clone(), keys_of(values)));
        let replacement = self.replacement().map(|model| Arc::as_ptr(model).addr());
        let key = (files.to_vec(), self.alone, replacement, values.collect());
        if let Some((_, scene)) = self
            .base
            .as_ref()
            .filter(|(known, _)| *known == key && self.overrides.values.is_empty())
        {
            self.color_space = Some(scene.color_space);
            return Ok(scene.clone());
        }
        self.base_properties = properties;
        let scene = request::stage_or_unity(self, files)?;
        Ok(self.base.insert((key, scene)).1.clone())
    }

    /// What the scene file sets in this material of its base. URP's features add their own names.
    pub fn properties_of(&self, material: &str) -> Properties {
        let is_for = |name: &str| {
            (name.strip_prefix(material))
                .is_some_and(|rest| rest.is_empty() || rest.starts_with(" in "))
        };
        let sets = self.base_properties.iter().filter(|(name, _)| is_for(name));
        sets.flat_map(|(_, values)| values.clone()).collect()
    }

    fn override_value(&mut self, name: &str, text: &str) -> Result<Value> {
        if overrides::names_texture(text) {
            return self.texture(&Source::Disk(text.into())).map(Value::Texture);
        }
        overrides::parse(text).ok_or_else(|| {
            let message = format!("the value must be {}", overrides::KINDS);
            Diagnostic::new(format!("--set {name}={text}"), message).into()
        })
    }

    pub fn shape(&mut self, shape: Primitive) -> Arc<Mesh> {
        let entry = self.shapes.entry(shape);
        entry.or_insert_with(|| Arc::new(shape.mesh())).clone()
    }

    pub fn model(&mut self, source: &Source, options: ModelOptions) -> Result<Arc<Model>> {
        once(&mut self.models, (source.clone(), options.clone()), || {
            load_model(&mut self.reader, source, &options)
        })
    }

    /// As [`Self::model`], with `--up` in place of the option, and `--animation` if it has clips.
    pub fn main_model(&mut self, source: &Source, mut options: ModelOptions) -> Result<Arc<Model>> {
        options.up = self.choices.up.unwrap_or(options.up);
        self.has_used_up = true;
        if let Some(clip) = self.choices.animation.clone()
            && (options.animation != ClipChoice::First
                || self.model(source, options.clone())?.animation.is_some())
        {
            (options.animation, self.has_used_animation) = (clip, true);
        }
        self.model(source, options)
    }

    /// A model that the command line names, centred in the unit cube.
    pub fn fitted_model(&mut self, source: &Source) -> Result<Arc<Model>> {
        let options = ModelOptions {
            placement: Placement::UnitCube,
            ..ModelOptions::default()
        };
        self.main_model(source, options)
    }

    pub fn texture(&mut self, source: &Source) -> Result<Arc<Texture>> {
        once(&mut self.textures, source.clone(), || {
            Texture::load(&mut self.reader, source)
        })
    }

    /// The file is a shader or a Unity material. What the command line sets wins over `properties`.
    pub fn shader(&mut self, source: &Source, properties: &Properties) -> Result<Arc<Shader>> {
        if let Some(path) = unity::material_path(source) {
            return unity::load_material(self, path, properties).map(Arc::new);
        }
        let mut properties = properties.clone();
        properties.extend(self.overrides.values.clone());

        let space = self.color_space.unwrap_or(ColorSpace::Gamma);
        let shader = once(
            &mut self.shaders,
            (source.clone(), keys_of(&properties)),
            || shaderlab::load(&mut self.reader, source, &properties, space),
        )?;
        self.overrides.offered_to(&shader);
        Ok(shader)
    }

    /// As [`Self::shader`], on top of the values that a Unity material has saved.
    pub fn saved_shader(
        &mut self,
        text: ShaderText,
        saved: &SavedMaterial,
        properties: &Properties,
    ) -> Result<Shader> {
        let mut properties = properties.clone();
        properties.extend(self.overrides.values.clone());
        let space = self.color_space.unwrap_or(ColorSpace::Gamma);
        let shader =
            shaderlab::load_for_material(&mut self.reader, text, saved, &properties, space)?;
        self.overrides.offered_to(&shader);
        Ok(shader)
    }

    pub fn has_replacement(&self) -> bool {
        self.replacement.is_some()
    }

    /// Whether the model of `--model` expects linear light.
    pub fn has_linear_replacement(&self) -> bool {
        self.replacement
            .as_ref()
            .is_some_and(Replacement::is_linear)
    }

    /// Puts the model of `--model`, if there is one, in the place of this object's mesh.
    pub fn replace(&mut self, object: &mut Object, how: Fit) {
        if let Some(replacement) = &mut self.replacement {
            replacement.apply(object, how);
        }
    }

    /// A point near what the command line points the camera at.
    pub fn sight(&self) -> Option<DVec3> {
        self.choices.target.or(self.choices.camera)
    }

    /// Applies `--camera` and `--target`. A camera with a parent stays where it is at time 0.
    pub fn aim(&self, scene: &mut Scene) -> Result<()> {
        if self.sight().is_none() {
            return Ok(());
        }
        let own = scene.world_camera(&scene.world_transforms(0.0));
        let point = |given: Option<DVec3>| given.map(|point| (point - scene.origin).as_vec3());
        let position = point(self.choices.camera).unwrap_or(own.position);
        let target = point(self.choices.target).unwrap_or(own.target);
        let back = (position - target).normalize_or_zero();
        // An `up` that was only the default for the old line of sight gives way to the new one's.
        let keeps_up = own.up != framing::upright((own.position - own.target).normalize())
            && back.cross(own.up).length() >= framing::Viewpoint::LEAST_TILT;
        scene.camera = Camera {
            position,
            target,
            up: if keeps_up {
                own.up
            } else {
                framing::upright(back)
            },
            framing: own.framing && self.choices.camera.is_none(),
            ..own
        };
        scene.check_camera().map_err(|fault| {
            Diagnostic::new(
                &scene.name,
                format!("with --camera or --target, {}", fault.message),
            )
            .into()
        })
    }

    /// Refuses what was asked for and found no use, and gives the scene its files and warnings.
    pub fn finish(&mut self, mut scene: Scene) -> Result<Scene> {
        self.aim(&mut scene)?;
        if self.choices.up.is_some() && !self.has_used_up {
            return Err(Diagnostic::new(&scene.name, "has no model file for --up to turn").into());
        }
        let plays = |clip: ClipChoice| clip != ClipChoice::RestPose;
        if self.choices.animation.take().is_some_and(plays) && !self.has_used_animation {
            let message = "has no main model with an animation for --animation to choose";
            return Err(Diagnostic::new(&scene.name, message).into());
        }
        if self
            .replacement
            .as_ref()
            .is_some_and(|model| !model.is_used())
        {
            let message = "has no model for --model to replace; mark an object with `main = true`";
            return Err(Diagnostic::new(&scene.name, message).into());
        }
        if let Some(message) = self.overrides.complaint() {
            return Err(Diagnostic::new(&scene.name, message).into());
        }
        Ok(Scene {
            files: self.reader.files.clone(),
            warnings: self.reader.warnings.clone(),
            ..scene
        })
    }
}

fn once<K: Eq + Hash, V>(
    cache: &mut FxHashMap<K, Arc<V>>,
    key: K,
    load: impl FnOnce() -> Result<V>,
) -> Result<Arc<V>> {
    Ok(match cache.entry(key) {
        Entry::Occupied(known) => known.get().clone(),
        Entry::Vacant(unknown) => unknown.insert(Arc::new(load()?)).clone(),
    })
}
