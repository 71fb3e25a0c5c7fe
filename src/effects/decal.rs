//! Decals: flat layers on a face of another object.
//!
//! 1. The base is drawn, and then its triangles in the decal's plane set [`MARK`] where they show.
//! 2. Each decal is drawn where the mark is set, in file order, with no depth test and no depth write.
//! 3. The mark is cleared.
//!
//! No depth is ever compared with that of another coplanar surface, so nothing can z-fight at any
//! distance or angle. Whatever hides the base hides its decals.

use std::ops::Range;

use glam::{Mat4, Vec4};

use super::bits::MARK;
use super::materials;
use super::painter::{Painter, Role};
use super::stage::Placed;
use crate::error::Result;
use crate::plan::{Draw, Geometry, Label};
use crate::scene::Technique;
use crate::state::{Compare, RenderState, Stencil};

/// How far off its base's face a decal may lie, as a share of its own radius.
const TOLERANCE: f32 = 0.02;

/// Draws those of `objects` that carry decals, with their decals, and takes them off the list.
pub fn draw_all(painter: &mut Painter<'_>, objects: &mut Vec<&Placed<'_>>) -> Result<()> {
    let stage = painter.stage;
    let mut decals: Vec<_> = stage
        .with_effects()
        .filter_map(|placed| match placed.object.technique {
            Technique::Decal { base } => Some((base, placed)),
            _ => None,
        })
        .collect();
    decals.sort_by_key(|&(base, _)| base);
    for layers in decals.chunk_by(|a, b| a.0 == b.0) {
        let Some(position) = objects
            .iter()
            .position(|placed| placed.index == layers[0].0)
        else {
            continue;
        };
        let base = objects.remove(position);
        materials::draw(painter, base, 0);
        for &(_, decal) in layers {
            draw(painter, base, decal)?;
        }
    }
    Ok(())
}

fn draw(painter: &mut Painter<'_>, base: &Placed<'_>, decal: &Placed<'_>) -> Result<()> {
    let faces = decal
        .plane()
        .map(|plane| triangles_in_plane(base, plane, decal))
        .unwrap_or_default();
    if faces.is_empty() {
        let (decal, base) = (&decal.object.name, &base.object.name);
        return Err(painter
            .fault(format!(
                "the decal \"{decal}\" does not lie in the plane of any face of \"{base}\""
            ))
            .into());
    }
    let Some(rect) = painter.sight.rect_of(&decal.corners(), 1.0) else {
        return Ok(());
    };
    let before = painter.items.len();
    for indices in faces {
        let state = RenderState {
            stencil: Stencil::write(MARK, MARK),
            ztest: Compare::Equal,
            ..RenderState::INERT
        };
        let geometry = Geometry::Mesh {
            mesh: base.object.mesh.clone(),
            indices,
            extrude: 0.0,
        };
        painter.draw(
            Label::of(&base.object.name, "mark where it shows"),
            Draw {
                geometry,
                ..base.bare_draw(painter.view, state)
            },
        );
    }
    for mut draw in materials::own_draws(painter.view, decal, true) {
        (draw.state.stencil, draw.state.ztest, draw.state.zwrite) = (
            Stencil::test(Compare::Equal, MARK, MARK),
            Compare::Always,
            false,
        );
        painter.draw(Label::of(&decal.object.name, "lay it on the mark"), draw);
    }
    painter.fill_stencil("clear the mark", rect, Stencil::write(0, MARK));
    for item in &mut painter.items[before..] {
        item.within(rect).role(Role::ColorOnly);
    }
    Ok(())
}

/// The runs of the base's indices whose triangles lie in the decal's plane.
fn triangles_in_plane(base: &Placed<'_>, plane: Vec4, decal: &Placed<'_>) -> Vec<Range<u32>> {
    let mesh = &base.object.mesh;
    // Its equation gives a mesh position's distance in the world.
    let plane = Mat4::from(base.model).transpose() * plane;
    let rounding = 1e-5 * (base.bounds.radius() + base.bounds.center().length());
    let tolerance = TOLERANCE * decal.bounds.radius() + rounding;
    let in_plane = |&index: &u32| {
        plane
            .dot(mesh.vertices[index as usize].position.extend(1.0))
            .abs()
            <= tolerance
    };
    let mut runs: Vec<Range<u32>> = Vec::new();
    for (start, _) in (0..)
        .step_by(3)
        .zip(mesh.indices.chunks_exact(3))
        .filter(|(_, corners)| corners.iter().all(in_plane))
    {
        match runs.last_mut() {
            Some(run) if run.end == start => run.end += 3,
            _ => runs.push(start..start + 3),
        }
    }
    runs
}
