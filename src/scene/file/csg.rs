//! `[[csg]]` and `[[highlight]]`

use glam::Vec4;

use super::limits;
use super::names::Names;
use super::technique::{check_plain, warn_if_open};
use super::value::Value;
use crate::error::Result;
use crate::scene::suggest::quoted;
use crate::scene::{Csg, Highlight, Light, Object, Shadows, Share, Solid, Technique};

const KEYS: &[&str] = &["name", "tree"];
const OPERATIONS: &[&str] = &["union", "intersection", "difference"];
const HIGHLIGHT_KEYS: &[&str] = &["objects", "color"];
const HIGHLIGHT_COLOR: Vec4 = Vec4::new(1.0, 0.2, 0.2, 0.75);

/// Reads the trees, and leaves their operands to be drawn by them alone.
pub fn read_all(
    sections: &[Value],
    objects: &mut [Object],
    names: &Names,
    lights: &[Light],
) -> Result<Vec<Csg>> {
    let mut all = Vec::new();
    for (section, number) in sections.iter().zip(1..) {
        let table = section.table(KEYS)?;
        let value = table.required("tree")?;
        let tree = solid(value, objects, names)?;
        if tree.operands().len() > limits::OPERANDS {
            return Err(value.fault(format!(
                "has more operands than the limit of {}",
                limits::OPERANDS
            )));
        }
        let name = table.optional("name", Value::text)?;
        all.push((
            value,
            Csg {
                name: name.map_or_else(|| format!("csg {number}").into(), Into::into),
                tree,
            },
        ));
    }

    let has_shadows = lights.iter().any(|light| light.shadows != Shadows::None);
    let mut is_cut = vec![false; objects.len()];
    for (value, csg) in &all {
        let operands = csg.tree.operands();
        let loses_shadow = |&&(index, share): &&(usize, Share)| {
            share == Share::Trimmed && objects[index].casts_shadow
        };
        if let Some(&(index, _)) = operands.iter().find(loses_shadow).filter(|_| has_shadows) {
            value.warn(&format!(
                "cuts {}, and what is cut casts no shadow. Give it `casts_shadow = false` to say that this is meant",
                quoted(&objects[index].name)
            ));
        }
        for (index, share) in operands {
            objects[index].technique = Technique::Hidden;
            is_cut[index] |= share != Share::Whole;
        }
    }
    for (object, is_cut) in objects.iter_mut().zip(is_cut) {
        object.casts_shadow &= !is_cut;
    }
    Ok(all.into_iter().map(|(_, csg)| csg).collect())
}

fn solid(value: Value, objects: &[Object], names: &Names) -> Result<Solid> {
    if value.raw().as_str().is_some() {
        return operand(value, objects, names).map(Solid::Object);
    }
    let wanted =
        "an object's name, or a table with one of `union`, `intersection` and `difference`";
    if value.raw().as_table().is_none_or(|table| table.len() != 1) {
        return Err(value.expected(wanted));
    }
    let table = value.table(OPERATIONS)?;
    let list = OPERATIONS
        .iter()
        .find_map(|key| table.get(key))
        .ok_or_else(|| value.expected(wanted))?;
    let items = list
        .items()
        .filter(|items| items.len() > 0)
        .ok_or_else(|| list.expected("a list of at least one solid"))?;
    let solids = items
        .map(|item| solid(item, objects, names))
        .collect::<Result<_>>()?;
    Ok(match list.key {
        "union" => Solid::Union(solids),
        "intersection" => Solid::Intersection(solids),
        _ => Solid::Difference(solids),
    })
}

fn operand(value: Value, objects: &[Object], names: &Names) -> Result<usize> {
    let index = names.find(value)?;
    let object = &objects[index];
    check_plain(value, object, "be an operand")?;
    let carries_decal = objects
        .iter()
        .any(|other| other.technique == Technique::Decal { base: index });
    if object.outline.is_some() || object.silhouette.is_some() || carries_decal {
        let name = quoted(&object.name);
        return Err(value.error(format!(
            "{name} has an outline, a silhouette or a decal, which would show its uncut shape"
        )));
    }
    warn_if_open(value, object, "the result");
    Ok(index)
}

pub fn highlight(section: Value, objects: &[Object], names: &Names) -> Result<Highlight> {
    let table = section.table(HIGHLIGHT_KEYS)?;
    let list = table.required("objects")?;
    let items = list
        .items()
        .filter(|items| items.len() == 2)
        .ok_or_else(|| list.expected("the names of two objects"))?;
    let mut pair = [0; 2];
    for (index, item) in pair.iter_mut().zip(items) {
        *index = names.find(item)?;
        let object = &objects[*index];
        if object.technique != Technique::Material && object.silhouette.is_none() {
            return Err(item.error(format!(
                "{} is drawn by another effect, and so cannot be highlighted",
                quoted(&object.name)
            )));
        }
        warn_if_open(item, object, "the highlight");
    }
    if pair[0] == pair[1] {
        return Err(list.expected("the names of two different objects"));
    }
    Ok(Highlight {
        objects: pair,
        color: table.or("color", HIGHLIGHT_COLOR, Value::color)?,
    })
}
