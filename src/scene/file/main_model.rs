//! `main`: which objects `--model` replaces.

use std::collections::HashSet;

use super::object::shape;
use super::table::Table;
use super::value::Value;
use crate::error::Result;
use crate::scene::loader::Loader;
use crate::scene::{Object, OpeningKind};

/// Checks the marks, and puts the loader's replacement, if it has one, in the main objects' places.
pub fn replace(tables: &[Table], objects: &mut [Object], loader: &mut Loader) -> Result<()> {
    let stays_flat = stays_flat(tables, objects);
    let mut chosen = Vec::new();
    for (index, table) in tables.iter().enumerate() {
        if table.or("main", false, Value::flag)? {
            if stays_flat[index] {
                let message = "a mirror, a portal, its partner, a decal or a path must stay flat, so cannot be `main`";
                return Err(table.error_at("main", message));
            }
            chosen.push(index);
        }
    }
    if chosen.is_empty() && loader.has_replacement() {
        // Another mesh would have no face under the decal.
        let bases: HashSet<_> = tables
            .iter()
            .filter_map(|table| table.get("decal")?.raw().as_str())
            .collect();
        let free = || {
            (0..objects.len())
                .filter(|&index| !stays_flat[index] && !bases.contains(&*objects[index].name))
        };
        let first_model = free().find(|&index| shape(tables[index]).is_none());
        let first_solid = || free().find(|&index| objects[index].mesh.plane().is_none());
        chosen.extend(first_model.or_else(first_solid));
    }
    for index in chosen {
        loader.replace(&mut objects[index]);
    }
    Ok(())
}

fn stays_flat(tables: &[Table], objects: &[Object]) -> Vec<bool> {
    const FLAT_KEYS: [&str; 3] = ["decal", "path", "fill_rule"];
    let mut flat: Vec<_> = tables
        .iter()
        .zip(objects)
        .map(|(table, object)| {
            object.opening.is_some() || FLAT_KEYS.iter().any(|key| table.get(key).is_some())
        })
        .collect();
    for opening in objects.iter().filter_map(|object| object.opening) {
        if let OpeningKind::Portal { partner } = opening.kind {
            flat[partner] = true;
        }
    }
    flat
}
