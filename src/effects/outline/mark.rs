//! Sets the outline's bit on the whole silhouette of a group.

use glam::Mat4;

use super::{Member, shown_sides};
use crate::mesh::{Silhouette, may_wind_more_than, winding_triangles};
use crate::plan::{Draw, Geometry, Label, Program, Rect};
use crate::planner::bits::INSIDE_BITS;
use crate::planner::{Encoder, MeshInstance, plane_span};
use crate::state::{Compare, RenderState, Stencil, StencilOp};

/// Below this many triangles, drawing the mesh is as quick as counting its silhouette's winding.
const FEWEST_TRIANGLES: usize = 2_000;

/// Each member has its silhouette from the camera.
pub fn draw(
    encoder: &mut Encoder<'_>,
    members: &[Member<'_>],
    silhouettes: &[Silhouette],
    bit: u8,
    rect: Rect,
) {
    for (&(object, boundary, _), silhouette) in members.iter().zip(silhouettes) {
        let label = Label::of(object.name(), "mark the silhouette");
        let can_count = bit == 1 && encoder.world.material_use.leaves_stencil_free();
        if let Some(draw) = can_count
            .then(|| winding(encoder, boundary, silhouette))
            .flatten()
        {
            encoder.draw(label, draw).within(rect);
            let flatten = Stencil::test(Compare::NotEqual, bit, INSIDE_BITS & !bit)
                .then(StencilOp::Replace, INSIDE_BITS);
            encoder.fill_stencil("cut the counts back to 1", rect, flatten);
        } else {
            let state = RenderState {
                stencil: Stencil::write(bit, bit),
                cull: shown_sides(object).1,
                ..RenderState::INERT
            };
            let draw = boundary.bare_draw(encoder.view, state);
            encoder.draw(label, draw).within(rect);
        }
    }
}

/// A draw that counts how often the silhouette winds round each pixel, if that is quicker and sure to work.
fn winding(
    encoder: &mut Encoder<'_>,
    boundary: &MeshInstance,
    silhouette: &Silhouette,
) -> Option<Draw> {
    let (frustum, model) = (encoder.frustum, Mat4::from(boundary.model));
    let cuts = |plane| plane_span(plane, boundary.bounds)[0] <= 0.0;
    let is_cut_by_far_plane = frustum
        .view
        .far
        .is_some_and(|far| cuts(-frustum.plane_at(far)));
    let triangles = silhouette.weights.len();
    if triangles < FEWEST_TRIANGLES.max(4 * silhouette.edges.len())
        || cuts(frustum.near_plane())
        || is_cut_by_far_plane
    {
        return None;
    }
    let mirror = Some(frustum.view.clip_planes[0]).filter(|&plane| cuts(plane));
    let polygons = (boundary.mesh.topology()).polygons_of(
        silhouette,
        mirror.map(|plane| model.transpose() * plane).as_slice(),
    );
    if may_wind_more_than(usize::from(INSIDE_BITS) - 1, &polygons, |corner| {
        frustum.to_pixel(model * corner.extend(1.0))
    }) {
        return None;
    }
    let first = encoder.plan.place(polygons.iter().flatten().copied());
    let indices = Vec::from_iter(
        winding_triangles(&polygons)
            .into_iter()
            .map(|index| first + index),
    );
    let geometry = Geometry::Placed {
        indices: encoder.plan.add_indices(&indices),
    };
    let state = RenderState {
        stencil: Stencil::winding(INSIDE_BITS),
        ..RenderState::INERT
    };
    Some(Draw::new(
        encoder.counting_view_for(true),
        boundary.model,
        geometry,
        Program::Nothing,
        state,
    ))
}
