//! The scene file: TOML in, a checked [`Scene`] out.
//!
//! Each table has a file here with its `KEYS` and a `read` function. To add a key, name it in
//! `KEYS` and read it through [`table::Table`] and [`value::Value`], which word the mistakes.

mod camera;
mod composite;
mod csg;
mod document;
mod light;
mod light_layers;
mod limits;
mod look;
mod main_model;
mod material;
mod names;
mod object;
mod opening;
mod orbit;
mod outline;
mod paths;
mod shader;
mod state;
mod table;
mod technique;
mod value;

use glam::Vec3;

pub use self::value::hex_color;

use self::document::Document;
use self::table::Table;
use self::value::Value;
use super::loader::Loader;
use super::{RenderPath, Scene, ShadowMethod};
use crate::error::{Diagnostic, Result};
use crate::input::{Reader, Source};

const KEYS: &[&str] = &[
    "version",
    "title",
    "description",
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
];
const BACKGROUND: Vec3 = Vec3::new(0.1, 0.1, 0.12);
const AMBIENT: Vec3 = Vec3::splat(0.1);
const VIEW_BUDGET: usize = 64;

/// The text of a scene file. One that is too large is refused unread.
pub fn text(reader: &mut Reader, source: &Source) -> Result<String> {
    reader.text_up_to(source, limits::FILE_BYTES as u64)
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
    let known = limits::VERSION;
    match value.raw_number() {
        Some(version) if version == known => Ok(()),
        Some(version) if version > known => Err(value.error(format!(
            "scene version {version} needs a later release of stencil-lab; this one reads version {known}"
        ))),
        _ => Err(value.expected(&known.to_string())),
    }
}

fn scene(top: Table, loader: &mut Loader, source: &Source) -> Result<Scene> {
    let sections = |key, limit| top.or(key, Vec::new(), |list| list.sections(limit));
    let (lights, objects) = (
        sections("light", limits::LIGHTS)?,
        sections("object", limits::OBJECTS)?,
    );
    let ambient = top.optional("ambient", Value::light_color)?;
    let ambient_above = ambient.unwrap_or(AMBIENT);

    let viewpoint = top.or("camera", Default::default(), camera::read)?;
    let materials = material::read_all(top.get("material"), loader)?;
    let mut layers = light_layers::LightLayers::default();
    let (mut objects, names) = object::read_all(&objects, &materials, &mut layers, loader)?;
    let mut lights = light::read_all(&lights, &layers)?;
    let csg = csg::read_all(
        &sections("csg", limits::OBJECTS)?,
        &mut objects,
        &names,
        &lights,
    )?;
    let highlights = sections("highlight", limits::OBJECTS)?
        .into_iter()
        .map(|section| csg::highlight(section, &objects, &names));
    let highlights = highlights.collect::<Result<_>>()?;
    let render_path = top.or("path", RenderPath::Forward, Value::keyword)?;
    if objects.is_empty() {
        let warning = Diagnostic::new(source, "has no [[object]], so only the background shows");
        loader.reader.warn(warning);
    }
    let camera = viewpoint.camera(&objects);
    top.optional("camera", |table| camera::check(table, &camera))?;
    if lights.is_empty() && ambient.is_none() {
        lights.push(light::key_light(&camera));
    }
    let scene = Scene {
        name: source.to_string(),
        title: top.or("title", "", Value::text)?.to_owned(),
        description: top.or("description", "", Value::text)?.trim().to_owned(),
        background: top.or("background", BACKGROUND, Value::opaque_color)?,
        ambient: ambient_above,
        ambient_below: top.or("ambient_below", ambient_above, Value::light_color)?,
        clear_stencil: top.or("clear_stencil", 0, Value::byte)?,
        camera,
        lights,
        objects,
        shadow_method: top.or("shadow_method", ShadowMethod::Auto, Value::keyword)?,
        show_volumes: top.or("show_volumes", false, Value::flag)?,
        view_budget: top.or("view_budget", VIEW_BUDGET, |v| v.whole(1..=limits::VIEWS))?,
        render_path,
        clear_stencil_after_lighting: top.or("clear_stencil_after_lighting", false, Value::flag)?,
        csg,
        highlights,
        composite: None,
        files: Vec::new(),
        warnings: Vec::new(),
    };
    let composite = top.optional("composite", |table| {
        composite::read(table, &scene, &names, loader)
    })?;
    Ok(Scene { composite, ..scene })
}
