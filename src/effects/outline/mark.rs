//! Sets the outline's bit on the whole silhouette of a group.

use glam::{Mat4, Vec3};

use super::{Member, shown_sides};
use crate::mesh::{Silhouette, most_overlapping};
use crate::plan::{Draw, Geometry, Label, Program, Rect};
use crate::planner::bits::INSIDE_BITS;
use crate::planner::{Encoder, Frustum, MeshInstance, plane_span};
use crate::state::{Compare, RenderState, Stencil, StencilOp};

/// Below this many triangles, drawing the mesh is as quick as counting its silhouette's winding.
const FEWEST_TRIANGLES: usize = 2_000;

/// Polygons in a member's own space that wind round just the pixels of its silhouette, if there are such.
pub type Polygons = Option<Vec<Vec<Vec3>>>;

/// There are none for a mesh that is as quick to draw, or that the near or the far plane cuts.
pub fn polygons(frustum: &Frustum, boundary: &MeshInstance, silhouette: &Silhouette) -> Polygons {
    let cuts = |plane| plane_span(plane, boundary.bounds)[0] <= 0.0;
    if silhouette.weights.len() < FEWEST_TRIANGLES.max(4 * silhouette.edges.len())
        || cuts(frustum.near_plane())
        || frustum.far_plane().is_some_and(cuts)
    {
        return None;
    }
    let mirror = Some(frustum.view.clip_planes[0]).filter(|&plane| cuts(plane));
    let planes = mirror.map(|plane| Mat4::from(boundary.model).transpose() * plane);
    Some(
        boundary
            .mesh
            .topology()
            .polygons_of(silhouette, planes.as_slice()),
    )
}

/// Each member has its `polygons`. Counting their winding takes far fewer triangles than its mesh has.
/// Returns the bits of the mark, which are more than `bit` only if it `is_cleared` afterwards.
pub fn draw(
    encoder: &mut Encoder<'_>,
    members: &[Member<'_>],
    polygons: &[Polygons],
    (bit, is_cleared): (u8, bool),
    rect: Rect,
) -> u8 {
    let frustum = encoder.frustum;
    let has_counter = bit == 1 && encoder.world.material_use.leaves_stencil_free();
    for (&(object, boundary, _), polygons) in members.iter().zip(polygons) {
        let label = Label::of(object.name(), "mark the silhouette");
        let to_pixel =
            |corner| frustum.to_pixel(boundary.model.transform_point3(corner).extend(1.0));
        let fits = |polygons: &&Vec<_>| {
            has_counter && most_overlapping(polygons, to_pixel) < usize::from(INSIDE_BITS)
        };
        let Some(polygons) = polygons.as_ref().filter(fits) else {
            let state = RenderState {
                stencil: Stencil::write(bit, bit),
                cull: shown_sides(object).1,
                ..RenderState::INERT
            };
            let draw = boundary.bare_draw(encoder.view, state);
            encoder.draw(label, draw).within(rect);
            continue;
        };
        let indices = encoder
            .plan
            .place_polygons(polygons, |corner| to_pixel(corner).extend(0.0));
        let geometry = Geometry::Placed {
            indices: encoder.plan.add_indices(&indices),
        };
        let state = RenderState {
            stencil: Stencil::winding(INSIDE_BITS),
            ..RenderState::INERT
        };
        let draw = Draw::new(
            encoder.counting_view_for(true),
            boundary.model,
            geometry,
            Program::Nothing,
            state,
        );
        encoder.draw(label, draw).within(rect);
        if members.len() == 1 && is_cleared {
            return INSIDE_BITS;
        }
        let flatten = Stencil::test(Compare::NotEqual, bit, INSIDE_BITS & !bit)
            .then(StencilOp::Replace, INSIDE_BITS);
        encoder.fill_stencil("cut the counts back to 1", rect, flatten);
    }
    bit
}
