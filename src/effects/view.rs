//! The order of things within one view. A mirror or portal is this again, under another sight.

use super::openings::{self, ViewTree};
use super::painter::Painter;
use super::{materials, outline, shadows};
use crate::error::Result;
use crate::scene::Material;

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
    let opaque_count = objects
        .partition_point(|placed| placed.object.material.queue <= Material::LAST_OPAQUE_QUEUE);
    let (opaque, transparent) = objects.split_at(opaque_count);

    openings::draw_surfaces(painter, &shown);
    opaque
        .iter()
        .for_each(|placed| materials::draw(painter, placed));
    let late_outlines = outline::draw_behind_transparent_objects(painter, !transparent.is_empty());
    transparent
        .iter()
        .for_each(|placed| materials::draw(painter, placed));
    outline::draw_last(painter, &late_outlines);
    if stage.scene.show_volumes {
        shadows::show_volumes(painter)?;
    }
    shadows::draw_beams(painter, &beams);

    shadows::cast(painter)?;
    painter.commit()
}
