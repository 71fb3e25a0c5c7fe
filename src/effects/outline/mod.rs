//! Outlines: an object's silhouette grown by a width in pixels.
//!
//! 1. The object, with no depth test, sets the outline bit on its whole silhouette.
//! 2. Every silhouette edge is drawn as a round-ended stroke where the bit is clear, and sets it.
//!    Where something may hide the edge, a copy of the depth tells; see [`sight`].
//! 3. If the hidden part shows, the strokes are drawn again with no depth test.
//! 4. The bit is cleared for the next group.
//!
//! The boundary of the silhouette lies on those edges, so the strokes cover exactly the pixels within
//! the width of it. Normals play no part, which is why cubes and open sheets have no gaps. Setting
//! the bit in step 2 lets a translucent outline blend once. An opaque one writes depth.

mod interior;
mod mark;
mod sight;

use std::ops::Range;
use std::sync::Arc;

use glam::{Affine3A, Mat4};
use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::mesh::Sides;
use crate::plan::{Draw, Geometry, Label, Program, Rect, display_exact};
use crate::planner::{Effect, Encoder, Frustum, MeshInstance, Phase, PosedObject, strokes};
use crate::scene::Outline;
use crate::state::{Compare, Cull, RenderState, Stencil, StencilOp};
use interior::Interior;

/// The strokes look at the depth up to this many pixels beyond their width.
const MARGIN: f32 = 5.0;

#[derive(Default)]
pub struct Outlines {
    /// Whether those of opaque objects were drawn before the transparent objects.
    has_drawn_opaque: bool,
}

type Member<'a> = (&'a PosedObject<'a>, &'a MeshInstance, &'a Outline);

/// Objects that share one outline.
struct Group<'a> {
    name: &'a Arc<str>,
    members: Vec<Member<'a>>,
    rect: Rect,
}

impl Effect for Outlines {
    fn add_steps(&mut self, phase: Phase, encoder: &mut Encoder<'_>) -> Result<()> {
        let material_use = &encoder.world.material_use;
        let is_opaque = |group: &Group<'_>| {
            group
                .members
                .iter()
                .all(|(object, ..)| !object.is_transparent())
        };
        match phase {
            // Transparent objects should cover outlines, if those can have a bit meanwhile.
            Phase::AfterOpaque
                if !encoder.queue.is_empty() && material_use.free_bit().is_some() =>
            {
                self.has_drawn_opaque = true;
                for group in visible_groups(encoder).into_iter().filter(is_opaque) {
                    encoder.group(&format!("outline of {}", group.name), |encoder| {
                        draw(encoder, &group, true)
                    });
                }
            }
            Phase::Overlay => {
                let mut groups = visible_groups(encoder);
                groups.retain(|group| !(self.has_drawn_opaque && is_opaque(group)));
                for (index, group) in groups.iter().enumerate() {
                    // The last mark is left for people to look at, unless it would spoil a material's values.
                    let clears = index + 1 < groups.len() || material_use.is_any();
                    encoder.group(&format!("outline of {}", group.name), |encoder| {
                        draw(encoder, group, clears)
                    });
                }
            }
            _ => {}
        }
        Ok(())
    }
}

/// They go from far to near, so that a translucent outline covers those behind it.
fn visible_groups<'a>(encoder: &Encoder<'a>) -> Vec<Group<'a>> {
    let mut groups: Vec<Group<'a>> = Vec::new();
    let mut known = FxHashMap::default();
    for object in encoder.world.objects() {
        let Some((owner, outline)) = object.outline else {
            continue;
        };
        let rect = encoder
            .frustum
            .rect_of(&object.corners(), outline.width + MARGIN);
        let Some((rect, boundary)) = rect.and_then(|rect| Some((rect, object.boundary()?))) else {
            continue;
        };
        let index = *known
            .entry(outline.group.as_ref().ok_or(owner))
            .or_insert(groups.len());
        if index == groups.len() {
            let name = outline
                .group
                .as_ref()
                .unwrap_or(&encoder.world.scene.objects[owner].name);
            groups.push(Group {
                name,
                members: Vec::new(),
                rect,
            });
        }
        groups[index].members.push((object, boundary, outline));
        groups[index].rect = groups[index].rect.union(rect);
    }
    let distance = |group: &Group<'_>| encoder.frustum.distance_of(group.members[0].0.bounds);
    groups.sort_by(|a, b| distance(b).total_cmp(&distance(a)));
    groups
}

fn draw(
    encoder: &mut Encoder<'_>,
    &Group {
        ref members, rect, ..
    }: &Group<'_>,
    clears_mark: bool,
) {
    let (view, bit) = (encoder.view, encoder.borrow_bit(rect));
    let silhouette = |&(object, boundary, _): &Member<'_>| {
        let viewpoint = boundary.to_local(encoder.frustum.view.eye);
        boundary
            .mesh
            .topology()
            .silhouette(viewpoint, shown_sides(object).0)
    };
    let silhouettes = Vec::from_iter(members.iter().map(silhouette));
    let frustum = encoder.frustum;
    let polygons = Vec::from_iter(
        (members.iter().zip(&silhouettes))
            .map(|(&(_, boundary, _), own)| mark::polygons(&frustum, boundary, own)),
    );
    let interior = interior(&frustum, members, &polygons, rect);
    let others = sight::others(encoder, members, rect);
    let once = RenderState {
        stencil: Stencil::test(Compare::Equal, 0, bit).then(StencilOp::Invert, bit),
        ..RenderState::INERT
    };
    let (mut in_sight, mut hidden, mut looked_at) = (Vec::new(), Vec::new(), Vec::new());
    for (&(object, boundary, outline), silhouette) in members.iter().zip(&silhouettes) {
        let (edges, radius) = (
            silhouette.edges.iter().map(|&(ends, _)| ends),
            outline.width,
        );
        let Some(points) = strokes::ends(encoder, boundary, edges, radius, 0.0) else {
            continue;
        };
        let sorted = sight::sort(
            encoder,
            object,
            (others.as_ref(), rect),
            interior.as_ref(),
            points,
            radius,
        );
        let points = sorted.plain.start..sorted.hidden.end;
        looked_at.extend(sorted.looked_at);
        let draw = |purpose, points: Range<u32>, program, state| {
            let geometry = (!points.is_empty()).then_some(Geometry::Strokes { points, radius })?;
            Some((
                Label::of(object.name(), purpose),
                Draw::new(view, Affine3A::IDENTITY, geometry, program, state),
            ))
        };
        let (color, state) = (
            display_exact(outline.color),
            RenderState {
                ztest: Compare::LEqual,
                zwrite: outline.color.w >= 1.0,
                ..once.painting(outline.color)
            },
        );
        in_sight.extend(draw(
            "stroke its edges",
            sorted.plain,
            Program::Flat(color),
            state,
        ));
        in_sight.extend(sorted.looked_at.and_then(|_| {
            draw(
                "stroke its edges where they are in sight",
                sorted.doubtful,
                Program::Outline(color),
                state,
            )
        }));
        hidden.extend(outline.hidden_color.and_then(|color| {
            draw(
                "stroke its hidden edges",
                points,
                Program::Flat(display_exact(color)),
                once.painting(color),
            )
        }));
    }
    if let Some(looked_at) = looked_at.into_iter().reduce(Rect::union) {
        sight::note(encoder, members, looked_at);
    }
    let bits = mark::draw(encoder, members, &polygons, (bit, clears_mark), rect);
    for (label, mut draw) in in_sight.into_iter().chain(hidden) {
        draw.state.stencil.read_mask = bits;
        encoder.draw(label, draw).within(rect);
    }
    if clears_mark {
        encoder.fill_stencil("clear the mark", rect, Stencil::write(0, bits));
    }
}

/// `None` if no member has polygons.
fn interior(
    frustum: &Frustum,
    members: &[Member<'_>],
    polygons: &[mark::Polygons],
    rect: Rect,
) -> Option<Interior> {
    let mut edges = Vec::new();
    for (&(_, boundary, _), polygons) in members.iter().zip(polygons) {
        let to_pixels = frustum.world_to_pixels() * Mat4::from(boundary.model);
        for corners in polygons.iter().flatten() {
            let mut pixels = Vec::from_iter(
                corners
                    .iter()
                    .map(|&corner| to_pixels.project_point3(corner).truncate()),
            );
            if boundary.model.matrix3.determinant() < 0.0 {
                pixels.reverse();
            }
            edges.extend(
                pixels
                    .iter()
                    .zip(pixels.iter().cycle().skip(1))
                    .map(|(&from, &to)| [from, to]),
            );
        }
    }
    (!edges.is_empty()).then(|| Interior::of(edges.into_iter(), rect))
}

/// The triangles that the object's passes draw.
fn shown_sides(object: &PosedObject<'_>) -> (Sides, Cull) {
    let all_cull = |cull| object.passes().all(|pass| pass.state.cull == cull);
    if all_cull(Cull::Back) {
        (Sides::Front, Cull::Back)
    } else if all_cull(Cull::Front) {
        (Sides::Back, Cull::Front)
    } else {
        (Sides::Both, Cull::Off)
    }
}
