//! Outlines: an object's silhouette grown by a width in pixels.
//!
//! 1. The object, with no depth test, sets the outline bit on its whole silhouette.
//! 2. Every silhouette edge is drawn as a round-ended stroke where the bit is clear, and sets it.
//! 3. If the hidden part shows, the strokes are drawn again with no depth test.
//! 4. The bit is cleared for the next group.
//!
//! The boundary of the silhouette lies on those edges, so the strokes cover exactly the pixels within
//! the width of it. Normals play no part, which is why cubes and open sheets have no gaps. Setting
//! the bit in step 2 lets a translucent outline blend once. An opaque one writes depth.

use rustc_hash::FxHashMap;

use super::painter::{Painter, painting};
use super::stage::Placed;
use super::strokes;
use crate::mesh::Sides;
use crate::plan::{Draw, Label, Program, Rect, display_exact};
use crate::scene::{Material, Outline};
use crate::state::{Compare, Cull, RenderState, Stencil, StencilOp};

/// Objects that share one outline.
pub struct Group<'a> {
    members: Vec<(&'a Placed<'a>, &'a Outline)>,
    rect: Rect,
}

/// Draws the outlines that transparent objects should cover, and returns the rest.
pub fn draw_behind_transparent_objects<'a>(
    painter: &mut Painter<'a>,
    any_transparent: bool,
) -> Vec<Group<'a>> {
    let (bit, bit_is_free) = painter.stage.material_use.outline_bit();
    let is_opaque = |group: &Group<'_>| {
        group
            .members
            .iter()
            .all(|(placed, _)| placed.object.material.queue <= Material::LAST_OPAQUE_QUEUE)
    };
    let (early, late) = visible_groups(painter)
        .into_iter()
        .partition::<Vec<_>, _>(|group| any_transparent && bit_is_free && is_opaque(group));
    for group in &early {
        draw_group(painter, group, bit, true);
    }
    late
}

pub fn draw_last(painter: &mut Painter<'_>, groups: &[Group<'_>]) {
    let material_use = &painter.stage.material_use;
    let (bit, bit_is_free) = material_use.outline_bit();
    for (index, group) in groups.iter().enumerate() {
        if !bit_is_free {
            painter.fill_stencil(
                "take a bit for the outline",
                group.rect,
                Stencil::write(0, bit),
            );
        }
        // The last mark is left for people to look at, unless it would spoil a material's values.
        draw_group(
            painter,
            group,
            bit,
            index + 1 < groups.len() || material_use.is_any(),
        );
    }
}

/// From far to near, so that a translucent outline covers those behind it.
fn visible_groups<'a>(painter: &Painter<'a>) -> Vec<Group<'a>> {
    let mut groups: Vec<Group<'a>> = Vec::new();
    let mut named = FxHashMap::default();
    for placed in painter.stage.with_effects() {
        let Some(outline) = &placed.object.outline else {
            continue;
        };
        let Some(rect) = painter
            .sight
            .rect_of(&placed.corners(), outline.width + 2.0)
        else {
            continue;
        };
        let index = outline.group.as_ref().map_or(groups.len(), |name| {
            *named.entry(name).or_insert(groups.len())
        });
        if index == groups.len() {
            groups.push(Group {
                members: Vec::new(),
                rect,
            });
        }
        groups[index].members.push((placed, outline));
        groups[index].rect = groups[index].rect.union(rect);
    }
    let distance = |group: &Group<'_>| painter.sight.distance_of(group.members[0].0.bounds);
    groups.sort_by(|a, b| distance(b).total_cmp(&distance(a)));
    groups
}

fn draw_group(painter: &mut Painter<'_>, group: &Group<'_>, bit: u8, clear_after: bool) {
    let (first, outline) = group.members[0];
    painter.group(
        &format!(
            "outline of {}",
            outline.group.as_ref().unwrap_or(&first.object.name)
        ),
        |painter| {
            for &(placed, _) in &group.members {
                let state = RenderState {
                    stencil: Stencil::write(bit, bit),
                    cull: shown_sides(placed).1,
                    ..RenderState::INERT
                };
                let draw = placed.bare_draw(painter.view, state);
                painter
                    .draw(Label::of(&placed.object.name, "mark the silhouette"), draw)
                    .within(group.rect);
            }

            let once = RenderState {
                stencil: Stencil::test(Compare::Equal, 0, bit).then(StencilOp::Invert, bit),
                ..RenderState::INERT
            };
            let mut hidden = Vec::new();
            for &(placed, outline) in &group.members {
                let viewpoint = placed.to_local(painter.sight.view.eye);
                let silhouette = placed
                    .object
                    .mesh
                    .topology()
                    .silhouette(viewpoint, shown_sides(placed).0);
                let edges = silhouette.edges.into_iter().map(|(ends, _)| ends);
                let state = RenderState {
                    ztest: Compare::LEqual,
                    zwrite: outline.color.w >= 1.0,
                    ..painting(outline.color, once)
                };
                let Some(draw) =
                    strokes::along(painter, placed, edges, outline.width, outline.color, state)
                else {
                    continue;
                };
                hidden.extend(outline.hidden_color.map(|color| {
                    (
                        placed,
                        Draw {
                            program: Program::Flat(display_exact(color)),
                            state: painting(color, once),
                            ..draw.clone()
                        },
                    )
                }));
                painter
                    .draw(Label::of(&placed.object.name, "stroke its edges"), draw)
                    .within(group.rect);
            }
            for (placed, draw) in hidden {
                painter
                    .draw(
                        Label::of(&placed.object.name, "stroke its hidden edges"),
                        draw,
                    )
                    .within(group.rect);
            }

            if clear_after {
                painter.fill_stencil("clear the mark", group.rect, Stencil::write(0, bit));
            }
        },
    );
}

/// The triangles that the object's passes draw.
fn shown_sides(placed: &Placed<'_>) -> (Sides, Cull) {
    let all_cull = |cull| {
        placed
            .object
            .material
            .passes
            .iter()
            .all(|pass| pass.state.cull == cull)
    };
    if all_cull(Cull::Back) {
        (Sides::Front, Cull::Back)
    } else if all_cull(Cull::Front) {
        (Sides::Back, Cull::Front)
    } else {
        (Sides::Both, Cull::Off)
    }
}
