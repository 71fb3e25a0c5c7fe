//! Planar shadows: casters flattened onto each flat receiver, along the light's rays.
//!
//! For each receiver:
//!
//! 1. The receiver sets [`MARK`] where it is the surface in the depth buffer.
//! 2. The flattened casters, with no depth test, set [`SECOND_MARK`] where the first is set.
//! 3. The first mark is cleared.
//!
//! The first mark confines the shadow to the receiver and stands in for the depth test, so nothing
//! z-fights. The second is a bit, so overlapping triangles darken once.

use std::ops::Range;

use glam::{Vec3, Vec4};

use super::extrusion::onto_plane;
use super::mask::Receivers;
use crate::mesh::{Bounds, Mesh};
use crate::plan::{Draw, Geometry, Label, Rect, View};
use crate::planner::bits::{MARK, SECOND_MARK};
use crate::planner::{Encoder, PosedLight, PosedObject, PosedShape, plane_span};
use crate::scene::transform_plane;
use crate::state::{Compare, RenderState, Stencil, StencilOp};

/// A faceted mesh with no more triangles than this, such as a slab, receives on each of its faces.
const MOST_RECEIVER_TRIANGLES: usize = 64;

/// Returns the pixels whose stencil may have changed.
pub fn mark(
    encoder: &mut Encoder<'_>,
    light: &PosedLight<'_>,
    position: Vec4,
    receivers: &Receivers<'_>,
) -> Option<Rect> {
    let mut changed = Vec::new();
    let surfaces = receivers
        .steps
        .iter()
        .filter_map(|step| Some((step, step.receiver?.bounds?)));
    for (step, bounds) in
        surfaces.filter(|&(_, bounds)| !bounds.is_empty() && light.may_reach(bounds))
    {
        let Some(
            draw @ Draw {
                geometry:
                    Geometry::Mesh {
                        mesh,
                        indices,
                        extrude,
                    },
                ..
            },
        ) = step.draw()
        else {
            continue;
        };
        let Some(rect) = encoder
            .frustum
            .rect_of_bounds(bounds)
            .and_then(|rect| rect.intersection(receivers.rect))
        else {
            continue;
        };
        for (indices, plane) in flat_faces(mesh, indices.clone()) {
            let plane = transform_plane(draw.model.into(), plane - Vec4::W * *extrude);
            let plane = plane * plane.dot(encoder.frustum.view.eye).signum();
            if plane.dot(position) <= 0.0 {
                continue;
            }
            let geometry = Geometry::Mesh {
                mesh: mesh.clone(),
                indices,
                extrude: *extrude,
            };
            let before = encoder.steps.len();
            let label = Label {
                purpose: "mark the receiver",
                ..step.step.label.clone()
            };
            encoder
                .draw(
                    label,
                    Draw {
                        geometry,
                        ..draw.retested(Stencil::write(MARK, MARK), Compare::Equal, false)
                    },
                )
                .within(rect);
            if flatten_casters(encoder, light, position, plane, bounds, rect) {
                encoder.fill_stencil("clear the receiver's mark", rect, Stencil::write(0, MARK));
                changed.push(rect);
            } else {
                encoder.steps.truncate(before);
            }
        }
    }
    let may_receive = |object: &PosedObject<'_>| match &object.shape {
        PosedShape::Mesh(mesh) => !flat_faces(mesh, 0..mesh.indices.len() as u32).is_empty(),
        _ => true,
    };
    if changed.is_empty() && !encoder.world.objects().any(may_receive) {
        encoder.warn(format!(
            "{} has planar shadows, but the scene has no flat object for them to fall on",
            light.source.name
        ));
    }
    changed.into_iter().reduce(Rect::union)
}

/// Returns whether there were any.
fn flatten_casters(
    encoder: &mut Encoder<'_>,
    light: &PosedLight<'_>,
    position: Vec4,
    plane: Vec4,
    receiver: Bounds,
    rect: Rect,
) -> bool {
    // Only what lies between the plane and the light's own height casts onto the plane.
    let above_plane = plane - Vec4::W * 1e-5 * (receiver.radius() + receiver.center().length());
    let below_light = Vec4::W * plane.dot(position) - plane * position.w;
    let (frustum, flatten) = (encoder.frustum, onto_plane(plane, position));
    let view = encoder.plan.add_view(View {
        world_to_view: frustum.view.world_to_view * flatten,
        clip_planes: [above_plane, below_light],
        ..frustum.view
    });
    let stencil = Stencil::test(Compare::Equal, MARK | SECOND_MARK, MARK)
        .then(StencilOp::Replace, SECOND_MARK);

    let before = encoder.steps.len();
    for caster in encoder
        .world
        .objects()
        .filter(|object| object.casts_shadow() && light.may_reach(object.bounds))
        .flat_map(PosedObject::casters)
    {
        let corners = caster.corners();
        let lands_in_rect = || {
            frustum
                .rect_of(&corners.map(|corner| flatten * corner), 1.0)
                .is_some_and(|own| own.intersection(rect).is_some())
        };
        let [lowest, highest] = plane_span(below_light, caster.bounds);
        if highest > 0.0
            && corners.iter().any(|&corner| above_plane.dot(corner) > 0.0)
            && (lowest <= 0.0 || lands_in_rect())
        {
            let draw = caster.bare_draw(
                view,
                RenderState {
                    stencil,
                    ..RenderState::INERT
                },
            );
            encoder
                .draw(Label::of(&caster.name, "flattened"), draw)
                .within(rect);
        }
    }
    encoder.steps.len() > before
}

/// The runs of `indices` that lie in one plane, with that plane.
pub fn flat_faces(mesh: &Mesh, indices: Range<u32>) -> Vec<(Range<u32>, Vec4)> {
    if let Some(plane) = mesh.plane() {
        return vec![(indices, plane)];
    }
    let mut faces: Vec<(Range<u32>, Vec4)> = Vec::new();
    if mesh.smooth || mesh.indices.len() > 3 * MOST_RECEIVER_TRIANGLES {
        return faces;
    }
    for start in indices.step_by(3) {
        let [a, b, c]: [Vec3; 3] = [0, 1, 2]
            .map(|corner| mesh.vertices[mesh.indices[(start + corner) as usize] as usize].position);
        let Some(normal) = (b - a).cross(c - a).try_normalize() else {
            continue;
        };
        let plane = normal.extend(-normal.dot(a));
        match faces.last_mut() {
            Some((run, last)) if last.abs_diff_eq(plane, 1e-5) => run.end = start + 3,
            _ => faces.push((start..start + 3, plane)),
        }
    }
    faces
}
