//! `main`: which objects `--model` replaces.

use super::object::shape;
use super::table::Table;
use super::value::Value;
use crate::error::Result;
use crate::scene::loader::Loader;
use crate::scene::{Object, OpeningKind};

/// Checks the marks, and puts the loader's replacement, if it has one, in the main objects' places.
pub fn replace(tables: &[Table], objects: &mut [Object], loader: &mut Loader) -> Result<()> {
    let stays_flat = stays_flat(objects);
    let mut chosen = Vec::new();
    for (index, table) in tables.iter().enumerate() {
        if table.or("main", false, Value::flag)? {
            if stays_flat[index] {
                let message =
                    "a mirror, a portal or its partner must stay flat, so cannot be `main`";
                return Err(table.error_at("main", message));
            }
            chosen.push(index);
        }
    }
    if chosen.is_empty() && loader.has_replacement() {
        let free = || (0..objects.len()).filter(|&index| !stays_flat[index]);
        let first_model = free()
            .find(|&index| shape(tables[index]).is_none() && tables[index].get("path").is_none());
        let first_solid = || free().find(|&index| objects[index].mesh.plane().is_none());
        chosen.extend(first_model.or_else(first_solid));
    }
    for index in chosen {
        loader.replace(&mut objects[index]);
    }
    Ok(())
}

fn stays_flat(objects: &[Object]) -> Vec<bool> {
    let mut flat: Vec<_> = objects
        .iter()
        .map(|object| object.opening.is_some())
        .collect();
    for opening in objects.iter().filter_map(|object| object.opening) {
        if let OpeningKind::Portal { partner } = opening.kind {
            flat[partner] = true;
        }
    }
    flat
}
