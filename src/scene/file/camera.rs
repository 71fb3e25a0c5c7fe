//! `[camera]`

use super::value::Value;
use crate::error::Result;
use crate::scene::framing::Viewpoint;
use crate::scene::{Camera, Lens};

const KEYS: &[&str] = &[
    "position",
    "target",
    "up",
    "fov",
    "ortho_height",
    "near",
    "far",
];

pub fn read(value: Value) -> Result<Viewpoint> {
    let table = value.table(KEYS)?;
    let lens = match table.optional("ortho_height", Value::positive)? {
        Some(height) => {
            table.forbid(&["fov"], "cannot go with `ortho_height`: choose one")?;
            Some(Lens::Orthographic { height })
        }
        None => (table.optional("fov", Value::angle)?).map(|fov| Lens::Perspective { fov }),
    };
    Ok(Viewpoint {
        position: table.optional("position", Value::vector)?,
        target: table.optional("target", Value::vector)?,
        up: table.optional("up", Value::direction)?,
        lens,
        near: table.optional("near", Value::positive)?,
        far: table.optional("far", Value::positive)?,
    })
}

/// Refuses a camera that cannot see, now that what the table left out is filled in.
pub fn check(value: Value, camera: &Camera) -> Result<()> {
    let table = value.table(KEYS)?;
    let sight = camera.target - camera.position;
    let Some(forward) = sight.try_normalize() else {
        let message = "the camera's `position` is at its `target`, so it looks nowhere";
        return Err(table.error_at("target", message));
    };
    if forward.cross(camera.up).length() < Viewpoint::LEAST_TILT {
        let message = "the camera's `up` lies along its line of sight";
        return Err(table.error_at("up", message));
    }
    let near = camera.near.unwrap_or(sight.length() / 100.0);
    if camera.far.is_some_and(|far| far <= near) {
        let message = format!("`far` must be beyond `near`, which is {near}");
        return Err(table.error_at("far", message));
    }
    Ok(())
}
