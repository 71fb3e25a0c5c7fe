//! The scene file: TOML in, a checked [`Scene`] out.
//!
//! Each table has a file here with its `KEYS` and a `read` function. To add a key, name it in
//! `KEYS` and read it through [`table::Table`] and [`value::Value`], which word the mistakes
//! of form. Whether the result makes sense is for [`Scene::check`] to say.

mod base;
mod camera;
mod composite;
mod csg;
mod document;
mod light;
mod light_layers;

mod look;
mod main_model;
mod material;
mod model;
mod names;
mod object;
mod opening;
mod orbit;
mod outline;
mod path;
mod paths;
mod section;
mod shader;
mod state;
mod table;

#[cfg(test)]
mod effect_tests;
#[cfg(test)]
mod tests;
mod value;

pub use self::base::distinct_names;
pub use self::value::hex_color;

use self::document::Document;
use self::table::Table;
use self::value::Value;
use super::loader::Loader;
use crate::error::{Diagnostic, Error, Result};
use crate::input::{Reader, Source};
use crate::scene::{Fault, Object, Scene, Subject, limits};
use crate::state::ColorSpace;

const KEYS: &[&str] = &[
    "version",
    "title",
    "description",
    "color_space",
    "background",
    "ambient",
    "ambient_below",
    "clear_stencil",
    "shadow_method",
    "show_volumes",
    "view_budget",
    "camera",
    "light",
    "object",
    "material",
    "path",
    "clear_stencil_after_lighting",
    "csg",
    "highlight",
    "composite",
    "base",
    "main_model",
];
/// The format's version.
const VERSION: f64 = 1.0;

/// The text of a scene file. One that is too large is refused unread.
pub fn text(reader: &mut Reader, source: &Source) -> Result<String> {
    reader.utf8_text_up_to(source, document::FILE_BYTES as u64)
}

/// Reads `text`, whose paths are relative to `source`.
pub fn read(loader: &mut Loader, source: &Source, text: &str) -> Result<Scene> {
    with_top_table(source, text, |top| {
        let scene = scene(top, loader, source)?;
        for warning in top.document().take_warnings() {
            loader.reader.warn(warning);
        }
        Ok(scene)
    })
}

/// The scene's title, without loading anything that it names.
pub fn title(source: &Source, text: &str) -> Result<String> {
    with_top_table(source, text, |top| {
        Ok(top.or("title", "", Value::text)?.to_owned())
    })
}

fn with_top_table<T>(
    source: &Source,
    text: &str,
    read: impl FnOnce(Table) -> Result<T>,
) -> Result<T> {
    let document = Document::new(source, text);
    let tree = document.parse().or_else(|error| {
        if let Some(node) = document.version_line() {
            check_version(Value::root(&document, &node).child("version", &node))?;
        }
        Err(error)
    })?;
    let root = Value::root(&document, &tree);
    if let Some(version) = root.entries()?.find(|entry| entry.key == "version") {
        check_version(version)?;
    }
    read(root.table(KEYS)?)
}

fn check_version(value: Value) -> Result<()> {
    let known = VERSION;
    match value.raw_number() {
        Some(version) if version == known => Ok(()),
        Some(version) if version > known => Err(value.error(format!(
            "scene version {version} needs a later release of stencil-lab; this one reads version {known}"
        ))),
        _ => Err(value.expected(&known.to_string())),
    }
}

/// The tables that a scene was read from, so that its faults can point at their lines.
struct Tables<'a> {
    top: Table<'a>,
    camera: Option<Table<'a>>,
    lights: Vec<Table<'a>>,
    /// The `[[object]]` tables come first, and then the `[[csg]]` tables.
    objects: Vec<Table<'a>>,
    object_count: usize,
    highlights: Vec<Table<'a>>,
}

impl<'a> Tables<'a> {
    fn new(top: Table<'a>) -> Result<Self> {
        let list = |key, limit, keys| -> Result<Vec<_>> {
            let sections = top.or(key, Vec::new(), |list| list.sections(limit))?;
            sections
                .into_iter()
                .map(|section| section.table(keys))
                .collect()
        };
        let objects = list("object", limits::OBJECTS, object::KEYS)?;
        Ok(Self {
            top,
            camera: top.optional("camera", |value| value.table(camera::KEYS))?,
            lights: list("light", limits::LIGHTS, light::KEYS)?,
            object_count: objects.len(),
            objects: [objects, list("csg", limits::OBJECTS, object::CSG_KEYS)?].concat(),
            highlights: list("highlight", limits::OBJECTS, csg::HIGHLIGHT_KEYS)?,
        })
    }

    fn place_of(&self, fault: &Fault) -> Value<'a> {
        let table = match fault.subject {
            Subject::Camera => self.camera,
            Subject::Light(index) => self.lights.get(index).copied(),
            Subject::Object(index) => self.objects.get(index).copied(),
            Subject::Highlight(index) => Some(self.highlights[index]),
            Subject::Composite => {
                (self.top.get("composite")).and_then(|value| value.table(composite::KEYS).ok())
            }
        };
        table.unwrap_or(self.top).place_of(fault.key)
    }

    fn error(&self, fault: Fault) -> Error {
        self.place_of(&fault).error(fault.message)
    }
}

fn scene(top: Table, loader: &mut Loader, source: &Source) -> Result<Scene> {
    let tables = Tables::new(top)?;
    if let Some(value) = top.get("main_model") {
        main_model::read(value, loader)?;
    }
    let mut base = top.optional("base", |value| base::Base::read(value, loader))?;
    let mut scene = settings(
        top,
        source,
        base.as_mut()
            .map_or_else(Scene::new, base::Base::take_settings),
    )?;
    // One picture has one space, so a second scene takes that of the first.
    scene.color_space = *loader.color_space.get_or_insert(scene.color_space);
    if let Some(value) = top.get("color_space")
        && value.keyword::<ColorSpace>()? != scene.color_space
    {
        value.warn("is that of the first scene in a composite, and so has no effect here");
    }
    let materials = material::read_all(top.get("material"), loader)?;
    let mut layers = light_layers::LightLayers::default();
    let (objects, results) = tables.objects.split_at(tables.object_count);
    let names;
    (scene.objects, names) = object::read_all([objects, results], &materials, &mut layers, loader)?;
    main_model::replace(objects, &mut scene.objects, loader)?;
    scene.check_parents().map_err(|fault| tables.error(fault))?;
    object::place_all(&tables.objects, tables.camera, loader, &mut scene)?;
    section::read_all(tables.objects.iter().copied().enumerate(), &mut scene)?;
    scene.lights = light::read_all(&tables.lights, &layers, &names, &scene)?;
    let has_base = base.is_some();
    if let Some(base) = base {
        base.add_to(&mut scene)?;
    }
    for &table in &tables.highlights {
        scene.highlights.push(csg::highlight(table, &names)?);
    }
    scene.composite = top.optional("composite", |table| composite::read(table, &names, loader))?;
    for warning in scene.check().map_err(|fault| tables.error(fault))? {
        top.document()
            .warn(tables.place_of(&warning).offset(), warning.message);
    }

    // Only objects that have passed their checks can be framed.
    let viewpoint = tables
        .camera
        .map(|table| camera::read(table, &names, &scene))
        .transpose()?;
    if viewpoint.is_some() || !has_base {
        scene.camera = viewpoint.unwrap_or_default().camera(&scene);
    }
    scene.check_camera().map_err(|fault| tables.error(fault))?;
    if scene.lights.is_empty() && top.get("ambient").is_none() && !has_base {
        // The default light follows the camera that is used in the end.
        if !loader.in_second_scene {
            loader.aim(&mut scene)?;
        }
        scene.lights.push(light::key_light(&scene.camera));
    }
    if scene.objects.iter().all(Object::is_group) && !has_base {
        let cause = "has no [[object]] with a `mesh` or a `path`, so only the background shows";
        loader.reader.warn(Diagnostic::new(source, cause));
    }
    Ok(scene)
}

/// A scene with the top level's own keys, and nothing in it yet.
fn settings(top: Table, source: &Source, default: Scene) -> Result<Scene> {
    let ambient = top.optional("ambient", Value::light_color)?;
    Ok(Scene {
        name: source.to_string(),
        title: top
            .optional("title", Value::text)?
            .unwrap_or(&default.title)
            .to_owned(),
        description: top.or("description", "", Value::text)?.trim().to_owned(),
        color_space: top.or("color_space", default.color_space, Value::keyword)?,
        background: top.or("background", default.background, Value::opaque_color)?,
        ambient: ambient.unwrap_or(default.ambient),
        ambient_below: top.or(
            "ambient_below",
            ambient.unwrap_or(default.ambient_below),
            Value::light_color,
        )?,
        clear_stencil: top.or("clear_stencil", 0, Value::byte)?,
        shadow_method: top.or("shadow_method", default.shadow_method, Value::keyword)?,
        show_volumes: top.or("show_volumes", false, Value::flag)?,
        view_budget: top.or("view_budget", default.view_budget, |v| {
            v.whole(1..=limits::VIEWS)
        })?,
        render_path: top.or("path", default.render_path, Value::keyword)?,
        clear_stencil_after_lighting: top.or("clear_stencil_after_lighting", false, Value::flag)?,
        ..default
    })
}
