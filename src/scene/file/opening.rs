//! An object's `mirror` or `portal`.

use glam::Vec3;

use super::limits;
use super::names::Names;
use super::table::Table;
use super::value::Value;
use crate::error::Result;
use crate::scene::suggest::quoted;
use crate::scene::{Object, Opening, OpeningKind};

const MIRROR_KEYS: &[&str] = &["reflectivity", "bounces", "tint"];
const PORTAL_KEYS: &[&str] = &["to", "bounces", "tint"];
const BOUNCES: u8 = 4;

/// The opening of `objects[index]`, whose table is `owner`.
pub fn read(
    owner: Table,
    index: usize,
    objects: &[Object],
    names: &Names,
) -> Result<Option<Opening>> {
    let mirror = owner.or("mirror", None, |value| value.switched_table(MIRROR_KEYS))?;
    let portal = owner.optional("portal", |value| value.table(PORTAL_KEYS))?;
    let (key, table, kind, reflectivity) = match (mirror, portal) {
        (None, None) => return Ok(None),
        (Some(_), Some(_)) => {
            let message = "an object cannot be both a `mirror` and a `portal`";
            return Err(owner.error_at("portal", message));
        }
        (Some(mirror), None) => {
            let reflectivity = mirror.or("reflectivity", 1.0, Value::fraction)?;
            ("mirror", mirror, OpeningKind::Mirror, reflectivity)
        }
        (None, Some(portal)) => {
            let partner = partner(portal, index, objects, names)?;
            ("portal", portal, OpeningKind::Portal { partner }, 1.0)
        }
    };
    check_surface(owner, key, &objects[index])?;
    Ok(Some(Opening {
        kind,
        bounces: table.or("bounces", BOUNCES, |v| v.whole(0..=limits::BOUNCES))?,
        reflectivity,
        tint: table.or("tint", Vec3::ONE, Value::opaque_color)?,
    }))
}

fn check_surface(owner: Table, key: &'static str, object: &Object) -> Result<()> {
    let reason = format!("cannot go with `{key}`, which needs the stencil buffer for its own mask");
    owner.forbid(&["material"], &reason)?;
    if object.mesh.plane().is_none() {
        let name = quoted(&object.name);
        let message = format!("a {key} needs a flat mesh, and that of {name} is not flat");
        return Err(owner.error_at(key, message));
    }
    if object.look.color.is_some_and(|color| color.w < 1.0) {
        let message = format!("the `color` of a {key} cannot be transparent");
        return Err(owner.error_at("color", message));
    }
    Ok(())
}

fn partner(portal: Table, index: usize, objects: &[Object], names: &Names) -> Result<usize> {
    let Some(to) = portal.get("to") else {
        let message = "the portal has no partner: name another object with `to`";
        return Err(portal.error_at("to", message));
    };
    let partner = names.find(to)?;
    let name = quoted(&objects[partner].name);
    if partner == index {
        Err(to.error(format!("the portal {name} cannot be its own partner")))
    } else if objects[partner].mesh.plane().is_none() {
        Err(to.error(format!(
            "a portal's partner needs a flat mesh, and that of {name} is not flat"
        )))
    } else {
        Ok(partner)
    }
}
