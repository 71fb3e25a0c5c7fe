//! `[material.NAME]` and its passes.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use glam::{Affine3A, Quat, Vec3};

use super::table::Table;
use super::value::Value;
use super::{look, shader, state};
use crate::error::Result;
use crate::formats::loader::Loader;
use crate::scene::limits;
use crate::scene::{Material, Pass, Program};
use crate::shaderlab;
use crate::state::{RenderState, keywords};
use crate::suggest::{hint, quoted};

const KEYS: &[&str] = &["queue", "pass", "shader", "properties", "state"];
static PASS_KEYS: LazyLock<Vec<&str>> = LazyLock::new(|| {
    [
        &["name", "program"],
        look::KEYS,
        state::KEYS,
        &["extrude", "scale", "offset"],
    ]
    .concat()
});

keywords! {
    /// The programs that need no shader file.
    BuiltIn { Lit = "lit", Unlit = "unlit" }
}

pub type Materials<'a> = BTreeMap<&'a str, Arc<Material>>;

pub fn read_all<'a>(table: Option<Value<'a>>, loader: &mut Loader) -> Result<Materials<'a>> {
    let Some(table) = table else {
        return Ok(Materials::new());
    };
    if table.raw().is_array() {
        return Err(table.fault("is not a list: head each one [material.NAME]"));
    }
    let mut entries: Vec<_> = table.entries()?.collect();
    entries.sort_by_key(|entry| entry.offset());
    let named = |entry: Value<'a>| Ok((entry.key, Arc::new(read(entry, loader)?)));
    entries.into_iter().map(named).collect()
}

fn read(value: Value, loader: &mut Loader) -> Result<Material> {
    let table = value.table(KEYS)?;
    let material = match table.get("shader") {
        Some(_) => shader::read(value.key, table, loader)?,
        None => Material {
            name: value.key.into(),
            queue: Material::GEOMETRY_QUEUE,
            passes: passes(table, loader)?,
            settings: Vec::new(),
        },
    };
    overridden(table, material)
}

/// The material with the table's `queue`, and with its `state`, a table for each pass in turn.
pub fn overridden(table: Table, mut material: Material) -> Result<Material> {
    material.queue = table.or("queue", material.queue, queue)?;
    let states = table.or("state", Vec::new(), |list| list.sections(limits::PASSES))?;
    if let Some(extra) = states.get(material.passes.len()) {
        extra.warn("has more tables than the shader has passes");
    }
    for (pass, value) in material.passes.iter_mut().zip(states) {
        pass.state = state::read(value.table(state::KEYS)?, pass.state)?;
    }
    Ok(material)
}

fn queue(value: Value) -> Result<i32> {
    const NAMES: [&str; 6] = [
        "Background",
        "Geometry",
        "AlphaTest",
        "GeometryLast",
        "Transparent",
        "Overlay",
    ];
    let Some(text) = value.raw().as_str() else {
        return value.whole(i32::MIN..=i32::MAX);
    };
    shaderlab::parse_queue(text).ok_or_else(|| {
        let name = text.split(['+', '-']).next().unwrap_or(text).trim();
        let hint = hint(name, NAMES);
        value.fault(format!(
            "must be a number or a name such as \"Geometry+1\", not {}{hint}",
            quoted(text)
        ))
    })
}

fn passes(table: Table, loader: &mut Loader) -> Result<Vec<Pass>> {
    table.forbid(&["properties", "state"], "needs a `shader` to belong to")?;
    let sections = table.or("pass", Vec::new(), |list| list.sections(limits::PASSES))?;
    if sections.is_empty() {
        let message = "a material needs a `shader` or at least one [[material.NAME.pass]]";
        return Err(table.error_at("pass", message));
    }
    let numbered = sections.into_iter().zip(1..);
    numbered
        .map(|(section, number)| pass(section, number, loader))
        .collect()
}

fn pass(value: Value, number: usize, loader: &mut Loader) -> Result<Pass> {
    let table = value.table(&PASS_KEYS)?;
    let name = table.optional("name", Value::text)?;
    Ok(Pass {
        name: name.map_or_else(|| format!("pass {number}").into(), Into::into),
        program: match table.or("program", BuiltIn::Lit, Value::keyword)? {
            BuiltIn::Lit => Program::Lit,
            BuiltIn::Unlit => Program::Unlit,
        },
        look: look::read(table, loader)?,
        state: state::read(table, RenderState::OPAQUE)?,
        extrude: table.or("extrude", 0.0, Value::number)?,
        transform: Affine3A::from_scale_rotation_translation(
            table.or("scale", Vec3::ONE, Value::scale)?,
            Quat::IDENTITY,
            table.or("offset", Vec3::ZERO, Value::vector)?,
        ),
    })
}
