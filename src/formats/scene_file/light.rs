//! `[[light]]`

use glam::{DVec3, Vec3};

use super::light_layers::LightLayers;
use super::names::Names;
use super::orbit;
use super::table::Table;
use super::value::Value;
use crate::error::Result;
use crate::scene::{Beam, Camera, Cone, Emitter, Light, Scene, Shadows};

pub const KEYS: &[&str] = &[
    "name",
    "parent",
    "position",
    "direction",
    "target",
    "color",
    "intensity",
    "range",
    "shadows",
    "radius",
    "samples",
    "angle",
    "softness",
    "beam",
    "orbit",
    "ignores",
];
const BEAM_KEYS: &[&str] = &["density", "slices"];

pub fn read_all(
    tables: &[Table],
    layers: &LightLayers,
    names: &Names,
    scene: &Scene,
) -> Result<Vec<Light>> {
    let numbered = tables.iter().zip(1..);
    numbered
        .map(|(&table, number)| read(table, number, layers, names, scene))
        .collect()
}

/// For a scene that says nothing of light: from above the camera's left shoulder.
pub fn key_light(camera: &Camera) -> Light {
    let forward = (camera.target - camera.position).normalize();
    let right = forward.cross(camera.up).normalize();
    let direction = (forward + 0.12 * right - 0.45 * right.cross(forward)).normalize();
    Light {
        parent: camera.parent,
        color: Vec3::splat(0.9),
        shadows: Shadows::None,
        ..Light::new("default light", Emitter::Directional { direction })
    }
}

/// Changes what the table names in a light of the base.
pub fn change(table: Table, light: &mut Light) -> Result<()> {
    match &mut light.emitter {
        Emitter::Point { position } => {
            *position = table.or("position", *position, Value::vector)?
        }
        Emitter::Directional { direction } => {
            *direction = table.or("direction", *direction, Value::direction)?
        }
        Emitter::Spot { position, cone, .. } => {
            *position = table.or("position", *position, Value::vector)?;
            cone.direction = table.or("direction", cone.direction, Value::direction)?;
            cone.angle = table.or("angle", cone.angle, Value::angle)?;
        }
    }
    light
        .target
        .take_if(|_| table.get("position").or(table.get("direction")).is_some());
    light.color = table.or("color", light.color, Value::light_color)?;
    light.shadows = table.or("shadows", light.shadows, Value::keyword)?;
    light.radius = table.or("radius", light.radius, Value::not_negative)?;
    let samples = table.or("samples", Light::SOFT_SAMPLES, |v| v.whole(1..=u8::MAX))?;
    light.samples = if light.radius > 0.0 { samples } else { 1 };
    Ok(())
}

fn read(
    table: Table,
    number: usize,
    layers: &LightLayers,
    names: &Names,
    scene: &Scene,
) -> Result<Light> {
    let name = table.optional("name", Value::text)?;
    let radius = table.or("radius", 0.0, Value::not_negative)?;
    let samples = table.or("samples", Light::SOFT_SAMPLES, |v| v.whole(1..=u8::MAX))?;
    let parent = table.optional("parent", |name| names.find(name))?;
    let origin = scene.origin_of(parent);
    Ok(Light {
        name: name.map_or_else(|| format!("light {number}").into(), Into::into),
        parent,
        emitter: emitter(table, origin)?,
        color: scene.color_space.scale(
            table.or("color", Vec3::ONE, Value::light_color)?,
            table.or("intensity", 1.0, Value::not_negative)?,
        ),
        range: table.optional("range", Value::positive)?,
        shadows: table.or("shadows", Shadows::Volume, Value::keyword)?,
        radius,
        samples: if radius > 0.0 { samples } else { 1 },
        target: table.optional("target", |value| value.point(origin))?,
        orbit: table.optional("orbit", |value| orbit::read(value, origin))?,
        ignored_layers: table.or("ignores", 0, |list| layers.of_light(list))?,
    })
}

fn emitter(table: Table, origin: DVec3) -> Result<Emitter> {
    let position = table.optional("position", |value| value.point(origin))?;
    let direction = direction(table, position, origin)?;
    if position.is_none() || direction.is_none() {
        let reason = "is for a spotlight, which has a `position` and a `direction` or `target`";
        table.forbid(&["angle", "softness", "beam"], reason)?;
    }
    match (position, direction) {
        (Some(position), Some(direction)) => Ok(Emitter::Spot {
            position,
            cone: Cone {
                direction,
                angle: table.or("angle", 45.0, Value::angle)?,
                softness: table.or("softness", Cone::SOFTNESS, Value::fraction)?,
            },
            beam: table.or("beam", None, beam)?,
        }),
        (Some(position), None) => Ok(Emitter::Point { position }),
        (None, Some(direction)) => {
            if let Some(range) = table.get("range") {
                range.warn("has no effect on a light without a `position`");
            }
            Ok(Emitter::Directional { direction })
        }
        (None, None) => Err(table.error_at(
            "position",
            "a light needs a `position`, a `direction` or both",
        )),
    }
}

fn direction(table: Table, position: Option<Vec3>, origin: DVec3) -> Result<Option<Vec3>> {
    let Some(target) = table.get("target") else {
        return table.optional("direction", Value::direction);
    };
    table.forbid(&["direction"], "cannot go with `target`: choose one")?;
    let position = position.ok_or_else(|| target.fault("needs a `position` to aim from"))?;
    let direction = (target.point(origin)? - position).try_normalize();
    let nowhere = || target.fault("is at the light's own `position`, so the light points nowhere");
    direction.ok_or_else(nowhere).map(Some)
}

fn beam(value: Value) -> Result<Option<Beam>> {
    let Some(table) = value.switched_table(BEAM_KEYS)? else {
        return Ok(None);
    };
    Ok(Some(Beam {
        density: table.or("density", 0.1, Value::not_negative)?,
        slices: table.or("slices", 64, |v| v.whole(1..=256))?,
    }))
}
