//! An object's `section`, `decal`, `path`, `fill_rule` and `silhouette`.

use std::sync::Arc;

use glam::{Mat4, Vec2, Vec4};

use super::limits;
use super::names::Names;
use super::table::Table;
use super::value::Value;
use crate::error::Result;
use crate::mesh::Mesh;
use crate::scene::loader::{Loader, Surface};
use crate::scene::suggest::quoted;
use crate::scene::{FillRule, FlatSilhouette, Material, Object, Section, Technique};
use crate::state::Cull;

const SECTION_KEYS: &[&str] = &["normal", "point", "cap_color"];
const SILHOUETTE_KEYS: &[&str] = &["color", "hidden_color"];

/// One contour, or a list of them.
pub fn path_mesh(value: Value) -> Result<Arc<Mesh>> {
    let first_point = value
        .items()
        .and_then(|mut items| items.next()?.items()?.next());
    let contours = match value
        .items()
        .filter(|_| first_point.is_some_and(|point| point.items().is_some()))
    {
        Some(items) => items.map(contour).collect::<Result<_>>()?,
        None => vec![contour(value)?],
    };
    let mesh = Mesh::fan(&contours);
    if mesh.plane().is_none() {
        return Err(value.fault("has all its points on one line, and so no area"));
    }
    Ok(Arc::new(mesh))
}

fn contour(value: Value) -> Result<Vec<Vec2>> {
    let points = value
        .items()
        .filter(|points| (3..=limits::PATH_POINTS).contains(&points.len()));
    let wanted = format!(
        "a list of 3 to {} points [x, y], or a list of such lists",
        limits::PATH_POINTS
    );
    points
        .ok_or_else(|| value.expected(&wanted))?
        .map(Value::pair)
        .collect()
}

pub fn silhouette(value: Value) -> Result<FlatSilhouette> {
    if value.raw().as_table().is_none() {
        return Ok(FlatSilhouette {
            color: Some(value.color()?),
            hidden_color: None,
        });
    }
    let table = value.table(SILHOUETTE_KEYS)?;
    let (color, hidden_color) = (
        table.optional("color", Value::color)?,
        table.optional("hidden_color", Value::color)?,
    );
    if color.is_none() && hidden_color.is_none() {
        return Err(value.fault("needs a `color`, a `hidden_color` or both"));
    }
    Ok(FlatSilhouette {
        color,
        hidden_color,
    })
}

/// Sets each object's technique, and adds a stand-in for each one that is cut.
pub fn read_all(
    tables: &[Table],
    objects: &mut Vec<Object>,
    names: &Names,
    loader: &mut Loader,
) -> Result<()> {
    for (index, &table) in tables.iter().enumerate() {
        let technique = read(table, &objects[index], names)?;
        let object = &mut objects[index];
        object.technique = technique;
        match technique {
            Technique::Section(section) => {
                let stand_in = stand_in(table, index, object, section, loader)?;
                (object.casts_shadow, object.outline) = (false, None);
                objects.push(stand_in);
            }
            Technique::Decal { .. } | Technique::Path(_) => object.casts_shadow = false,
            Technique::Material | Technique::Hidden => {}
        }
    }
    for (table, object) in tables.iter().zip(&*objects) {
        if let (Technique::Decal { base }, Some(value)) = (object.technique, table.get("decal")) {
            check_plain(value, &objects[base], "carry a decal")?;
        }
    }
    Ok(())
}

fn read(table: Table, object: &Object, names: &Names) -> Result<Technique> {
    let chosen = ["section", "decal", "path", "fill_rule"]
        .into_iter()
        .find_map(|key| table.get(key));
    let Some(value) = chosen else {
        let is_flat_shape = object
            .silhouette
            .is_some_and(|silhouette| silhouette.color.is_some());
        if is_flat_shape {
            table.forbid(
                &["material", "mirror", "portal"],
                "cannot go with a `silhouette` that has a `color`",
            )?;
        }
        return Ok(if is_flat_shape {
            Technique::Hidden
        } else {
            Technique::Material
        });
    };
    let forbid = |keys| table.forbid(keys, &format!("cannot go with {}", quoted(value.key)));
    forbid(&["material", "mirror", "portal", "silhouette"])?;
    if value.key == "section" {
        forbid(&["decal", "path", "fill_rule"])?;
        check_plain(value, object, "be cut")?;
        warn_if_open(value, object, "its cap");
        return section(value, object).map(Technique::Section);
    }
    if object.mesh.plane().is_none() {
        return Err(value.fault(format!(
            "needs a flat mesh, and that of {} is not flat",
            quoted(&object.name)
        )));
    }
    if table.or("casts_shadow", false, Value::flag)? {
        forbid(&["casts_shadow"])?;
    }
    if value.key == "decal" {
        forbid(&["path", "fill_rule"])?;
        return Ok(Technique::Decal {
            base: names.find(value)?,
        });
    }
    forbid(&["texture", "outline"])?;
    table
        .or("fill_rule", FillRule::NonZero, Value::keyword)
        .map(Technique::Path)
}

fn section(value: Value, object: &Object) -> Result<Section> {
    let table = value.table(SECTION_KEYS)?;
    let normal = table.required("normal")?.direction()?;
    let point = table.or("point", object.position, Value::vector)?;
    let kept = (-normal).extend(normal.dot(point));
    let cap_color = table
        .optional("cap_color", Value::opaque_color)?
        .map(|color| color.extend(1.0));
    Ok(Section {
        plane: Mat4::from(object.transform_at(0.0)).transpose() * kept,
        cap_color,
    })
}

/// What is left of a cut object, to cast its shadow and carry its outline. Every ray through the cap
/// meets this surface too, so it needs no cap of its own.
fn stand_in(
    table: Table,
    index: usize,
    object: &Object,
    section: Section,
    loader: &mut Loader,
) -> Result<Object> {
    let nothing_left = || {
        table.error_at(
            "section",
            format!("the section cuts all of {} away", quoted(&object.name)),
        )
    };
    Ok(Object {
        mesh: Arc::new(object.mesh.cut(section.plane).ok_or_else(nothing_left)?),
        material: loader.plain_material(Surface {
            unlit: true,
            cull: Cull::Off,
            transparent: false,
        }),
        technique: Technique::Hidden,
        stands_for: Some(index),
        ..object.clone()
    })
}

/// Refuses an object that is anything but an opaque surface drawn by its own keys.
pub fn check_plain(value: Value, object: &Object, purpose: &str) -> Result<()> {
    let fault = if object.opening.is_some() {
        "is a mirror or portal"
    } else if object.technique != Technique::Material {
        "is drawn by another effect"
    } else if !object.material.name.is_empty() {
        "has a `material`"
    } else if object.material.queue > Material::LAST_OPAQUE_QUEUE
        || object.look.color.unwrap_or(Vec4::ONE).w < 1.0
    {
        "is transparent"
    } else {
        return Ok(());
    };
    Err(value.error(format!(
        "{} {fault}, and so cannot {purpose}",
        quoted(&object.name)
    )))
}

pub fn warn_if_open(value: Value, object: &Object, what: &str) {
    if !object.mesh.topology().closed {
        value.warn(&format!(
            "needs a closed mesh, and that of {} is open or wound inconsistently: {what} may be wrong where a hole is in line",
            quoted(&object.name)
        ));
    }
}
