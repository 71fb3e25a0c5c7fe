//! The order of things within one view. A mirror or portal is this again, under another sight.

use super::openings::{self, ViewTree};
use super::painter::Painter;
use super::stage::Placed;
use super::{csg, decal, deferred, materials, outline, overlay, path, section, shadows};
use crate::error::Result;
use crate::scene::{Material, Technique};

/// Draws the painter's view, and all that is seen through its mirrors and portals.
pub fn draw_with_nested_views(painter: &mut Painter<'_>) -> Result<()> {
    let tree = ViewTree::grow(painter);
    draw(painter, &tree, ViewTree::ROOT)
}

/// The view's pixels start with the background, the farthest depth and the scene's `clear_stencil`.
pub fn draw(painter: &mut Painter<'_>, tree: &ViewTree, node: usize) -> Result<()> {
    let shown = openings::draw_nested_views(painter, tree, node)?;
    let beams = shadows::prepare_beams(painter)?;
    painter.commit()?;

    let stage = painter.stage;
    let mut objects = materials::visible_in_order(painter);
    objects.retain(|placed| !shown.contains(&placed.index));
    painter.items.reserve(objects.len());
    openings::draw_surfaces(painter, &shown);
    draw_before_materials(painter, &mut objects)?;

    let opaque_count = objects
        .partition_point(|placed| placed.object.material.queue <= Material::LAST_OPAQUE_QUEUE);
    let (opaque, transparent) = objects.split_at(opaque_count);
    deferred::draw(painter, opaque);
    for placed in opaque {
        materials::draw(painter, placed, deferred::takes(stage.scene, placed).into());
    }

    // Transparent objects should cover silhouettes and outlines, if those can have a bit meanwhile.
    let (_, has_free_bit) = stage.material_use.outline_bit();
    if has_free_bit {
        overlay::draw_silhouettes(painter);
    }
    let late_outlines = outline::draw_behind_transparent_objects(painter, !transparent.is_empty());
    for placed in transparent {
        materials::draw(painter, placed, 0);
    }
    path::draw_all(painter, false);
    if !has_free_bit {
        overlay::draw_silhouettes(painter);
    }
    overlay::draw_highlights(painter)?;
    outline::draw_last(painter, &late_outlines);
    if stage.scene.show_volumes {
        shadows::show_volumes(painter)?;
    }
    shadows::draw_beams(painter, &beams);

    shadows::cast(painter)?;
    painter.commit()
}

/// The effects that make opaque surfaces go first, while the stencil holds nothing of the materials'.
/// Takes the objects that they draw off the list.
fn draw_before_materials(painter: &mut Painter<'_>, objects: &mut Vec<&Placed<'_>>) -> Result<()> {
    csg::draw_all(painter)?;
    let start = painter.items.len();
    let is_section = |placed: &Placed<'_>| matches!(placed.object.technique, Technique::Section(_));
    if painter.stage.with_effects().any(is_section) {
        section::draw_all(painter, objects);
        objects.retain(|placed| placed.object.technique == Technique::Material);
    }
    decal::draw_all(painter, objects)?;
    path::draw_all(painter, true);

    let clear_stencil = painter.stage.scene.clear_stencil;
    if clear_stencil != 0 && painter.items.len() > start {
        painter.clear_stencil("clear the stencil for counting", 0);
        painter.items[start..].rotate_right(1);
        painter.clear_stencil("hand the stencil to the materials", clear_stencil);
    }
    Ok(())
}
