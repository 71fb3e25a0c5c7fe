//! Writes the changes to a scene's materials into its document.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use toml_edit::{DocumentMut, InlineTable, Value};

use super::changes::{Pair, Places};
use super::entry::{Entry, color, free_name, keyword, number, numbers, whole};
use crate::scene::{Material, Program, Scene};
use crate::shaderlab::SettingValue;
use crate::state::{Blend, RenderState, Stencil, StencilFace};

pub fn write(document: &mut DocumentMut, places: &Places, [old, new]: Pair<Scene>) {
    let mut written = FxHashSet::default();
    for (index, (before, object)) in old.objects.iter().zip(&new.objects).enumerate() {
        match (&before.appearance.material, &object.appearance.material) {
            (Some(old), Some(new)) if !Arc::ptr_eq(old, new) && written.insert(&new.name) => {
                let top = Entry::top(document);
                let owner = if places.list_of(index).is_some() {
                    top
                } else {
                    top.section("base")
                };
                write_changes(owner.section("material").section(&new.name), [old, new]);
            }
            (None, Some(material)) => {
                let name = add(document, &object.name, material);
                let mut entry = places.object(document, index);
                // The material's pass now says these.
                entry.remove("unlit");
                entry.remove("cull");
                if entry
                    .get("alpha")
                    .and_then(|mode| mode.as_str())
                    .is_some_and(|mode| mode.eq_ignore_ascii_case("blend"))
                {
                    entry.remove("alpha");
                }
                entry.set("material", name);
            }
            _ => {}
        }
    }
}

/// The table of a scene's material, which the file has itself or else takes from its base.
pub fn table_of<'a>(document: &'a mut DocumentMut, name: &str) -> Entry<'a> {
    let mut top = Entry::top(document);
    let is_own = top.borrowed().section("material").has(name);
    let owner = if is_own { top } else { top.section("base") };
    owner.section("material").section(name)
}

/// Writes out an object's own material, and returns the name that it has got.
fn add(document: &mut DocumentMut, object: &str, material: &Material) -> String {
    let all = Entry::top(document).section("material");
    let name = free_name(object, |name| all.has(name));
    let mut entry = all.section(&name);
    entry.update("queue", [Material::GEOMETRY_QUEUE, material.queue], whole);
    for pass in &material.passes {
        let mut entry = entry.borrowed().appended("pass");
        entry.set(
            "program",
            if matches!(pass.program, Program::Unlit) {
                "unlit"
            } else {
                "lit"
            },
        );
        write_state(entry, [&RenderState::OPAQUE, &pass.state]);
    }
    name
}

fn write_changes(mut entry: Entry, materials: Pair<Material>) {
    let [old, new] = materials;
    entry.update("queue", materials.map(|it| it.queue), whole);
    let list = if entry.has("pass") { "pass" } else { "state" };
    for (index, (old, new)) in old.passes.iter().zip(&new.passes).enumerate() {
        write_state(
            entry.borrowed().inline(list).item(index),
            [&old.state, &new.state],
        );
    }
    let mut properties = entry.inline("properties");
    for (old, new) in old.settings.iter().zip(&new.settings) {
        properties.update(&new.name, [old.value, new.value], |value| match value {
            SettingValue::Number(value) => number(value),
            SettingValue::Vector(vector) => numbers(vector),
            SettingValue::Color(value) => color(value),
        });
    }
}

fn write_state(mut entry: Entry, states: Pair<RenderState>) {
    entry.update("cull", states.map(|it| it.cull), keyword);
    entry.update("ztest", states.map(|it| it.ztest), keyword);
    entry.update("zwrite", states.map(|it| it.zwrite), Value::from);
    entry.update("color_mask", states.map(|it| it.color_mask), |mask| {
        mask.to_string()
    });
    entry.update("blend", states.map(|it| it.blend), blend);
    write_stencil(entry.inline("stencil"), states.map(|it| it.stencil));
}

fn blend(blend: Option<Blend>) -> Value {
    let Blend { color, alpha } = match blend {
        None => return "off".into(),
        Some(Blend::ALPHA) => return "alpha".into(),
        Some(Blend::ADD) => return "add".into(),
        Some(Blend::MULTIPLY) => return "multiply".into(),
        Some(blend) => blend,
    };
    let mut keys = vec![
        ("src", keyword(color.src)),
        ("dst", keyword(color.dst)),
        ("op", keyword(color.op)),
    ];
    if alpha != color {
        keys.extend([
            ("src_alpha", keyword(alpha.src)),
            ("dst_alpha", keyword(alpha.dst)),
            ("op_alpha", keyword(alpha.op)),
        ]);
    }
    InlineTable::from_iter(keys).into()
}

fn write_stencil(mut entry: Entry, stencils: [Stencil; 2]) {
    entry.update("ref", stencils.map(|it| it.reference), whole);
    entry.update("read_mask", stencils.map(|it| it.read_mask), whole);
    entry.update("write_mask", stencils.map(|it| it.write_mask), whole);
    let are_alike = stencils.iter().all(|it| it.front == it.back);
    if are_alike && !entry.has("front") && !entry.has("back") {
        return write_face(entry, stencils.map(|it| it.front));
    }
    write_face(
        entry.borrowed().inline("front"),
        stencils.map(|it| it.front),
    );
    write_face(entry.inline("back"), stencils.map(|it| it.back));
}

fn write_face(mut entry: Entry, faces: [StencilFace; 2]) {
    entry.update("comp", faces.map(|it| it.comp), keyword);
    entry.update("pass", faces.map(|it| it.pass), keyword);
    entry.update("fail", faces.map(|it| it.fail), keyword);
    entry.update("zfail", faces.map(|it| it.zfail), keyword);
}
