//! The steps that count one shadow volume.
//!
//! Each triangle of a caster sweeps a volume away from the light; their inner sides cancel, and what
//! is left stands on the silhouette. A pixel's count is how many of those volumes hold its surface.
//!
//! - **Depth fail** counts the faces behind the surface: +1 for a back face, -1 for a front face. It
//!   needs both caps, and is right wherever the camera is.
//! - **Depth pass** counts the faces before the surface: +1 for a front face, -1 for a back face. It is
//!   right if the count on the near plane is put in first. It needs no far cap, no near cap on the
//!   triangles that are in the depth buffer, and no part of a side that is behind every receiver.
//!
//! Both give a caster the same count, so each caster takes its own method. Counts wrap, and so the
//! order of faces does not matter. Depth is not written.

use std::ops::Range;

use glam::Mat4;

use super::built::Built;
use super::marks::{Marks, Spared};
use super::terminator;
use super::volume::{Counting, Volume};
use crate::plan::{Geometry, Label, Rect};
use crate::planner::{Encoder, PendingStep};
use crate::state::{Compare, Cull, DepthBias, RenderState, Stencil, StencilOp};

/// This moves volumes away from the camera, so that a lit surface is just outside its own. It is the same
/// for every face, and so opens no cracks.
const BIAS: DepthBias = DepthBias {
    constant: 12.0,
    slope: 0.0,
};
/// The near cap lies on the surface, but once clipped its corners may snap to other sub-pixels.
const NEAR_CAP_BIAS: DepthBias = DepthBias {
    slope: 0.25,
    ..BIAS
};

impl Marks<'_> {
    /// Adds a volume to the count, and then spares its caster's terminator.
    pub fn count(
        &self,
        encoder: &mut Encoder<'_>,
        volume: &Volume<'_>,
        built: &Built,
        scissor: Option<Rect>,
    ) {
        use StencilOp::{DecrWrap, IncrWrap, Keep};
        let label = |part, detail| Label {
            detail,
            ..Label::of(&volume.caster.name, part)
        };
        // Depth pass counts nothing outside the near and far planes, but a seed must meet its sides exactly.
        let may_be_clipped = built.counting.is_depth_pass() && built.seed[0].is_empty();
        let whole = [&built.sides_and_far_cap, &built.near_cap];
        let one_face = |cull, back, front| RenderState {
            cull,
            ..two_sided(Compare::Less, true, back, front)
        };
        let passes: &[_] = match built.counting {
            Counting::DepthFail => &[(
                "depth fail",
                whole,
                two_sided(Compare::Less, true, IncrWrap, DecrWrap),
            )],
            Counting::DepthPass | Counting::SeededDepthPass | Counting::CappedDepthPass => &[
                (
                    "count at the near plane",
                    built.seed.each_ref(),
                    two_sided(Compare::Always, false, IncrWrap, DecrWrap),
                ),
                (
                    if built.counting == Counting::CappedDepthPass {
                        "depth pass, capped at the opening"
                    } else {
                        "depth pass"
                    },
                    whole,
                    two_sided(Compare::Less, false, DecrWrap, IncrWrap),
                ),
            ],
            Counting::FaceByFace => &[
                (
                    "depth fail, back faces",
                    whole,
                    one_face(Cull::Front, IncrWrap, Keep),
                ),
                (
                    "depth fail, front faces",
                    whole,
                    one_face(Cull::Back, Keep, DecrWrap),
                ),
            ],
        };
        let mut add =
            |label, is_clear, far_end: Mat4, indices: &Range<u32>, state, scissor: Option<Rect>| {
                if let Some(scissor) = scissor.filter(|_| !indices.is_empty()) {
                    let view = encoder.counting_view_for(is_clear);
                    encoder
                        .draw(
                            label,
                            Volume { far_end, ..*volume }.draw_of(view, indices, state),
                        )
                        .within(scissor);
                }
            };
        for &(method, [body, cap], state) in passes {
            let stencil = self.sparing(state.stencil, built.spared);
            for (part, indices, depth_bias) in
                [("volume", body, BIAS), ("near cap", cap, NEAR_CAP_BIAS)]
            {
                let state = RenderState {
                    stencil,
                    depth_bias,
                    depth_clamp: !may_be_clipped,
                    ..state
                };
                add(
                    label(part, method),
                    volume.is_clear || may_be_clipped,
                    volume.far_end,
                    indices,
                    state,
                    scissor,
                );
            }
        }
        if let Some(floor) = self.floor().filter(|_| built.spared.floor) {
            // The light and the camera are on one side of the floor, so they see the same winding.
            let state = RenderState {
                stencil: self.on_floor(Stencil::winding(u8::MAX)),
                depth_clamp: true,
                ..RenderState::INERT
            };
            let label = label("flattened silhouette", "on the floor");
            add(
                label,
                true,
                floor.flatten(volume.light),
                &built.on_floor,
                state,
                built.floor_spans.as_ref().map(|spans| spans.rect),
            );
        }
        let unmarked = self.sparing(Stencil::OFF, Spared::ALL);
        terminator::spare(encoder, volume, &built.terminator, unmarked);
    }
}

/// Puts the steps of some volumes in the order sides, caps, terminators, for fewer changes of pipeline.
pub fn group_like_steps(steps: &mut [PendingStep]) {
    steps.sort_by_cached_key(|step| {
        let draw = step.draw()?;
        Some((
            matches!(draw.geometry, Geometry::Picked { .. }),
            draw.state.depth_bias == NEAR_CAP_BIAS,
        ))
    });
}

/// The floor has its own pixels, so its steps can go together after all the rounds.
pub fn put_floor_last(steps: &mut [PendingStep]) {
    steps.sort_by_cached_key(|step| step.draw().map(|draw| draw.state.stencil.reference));
}

/// Applies an operation for each face where the depth test fails, or else where it passes.
fn two_sided(
    ztest: Compare,
    on_depth_fail: bool,
    back: StencilOp,
    front: StencilOp,
) -> RenderState {
    let mut stencil = Stencil::OFF;
    for (face, operation) in [(&mut stencil.back, back), (&mut stencil.front, front)] {
        *(if on_depth_fail {
            &mut face.zfail
        } else {
            &mut face.pass
        }) = operation;
    }
    // Clamping keeps the far plane from cutting a volume open. The view clips at the near plane.
    RenderState {
        stencil,
        ztest,
        depth_clamp: true,
        ..RenderState::INERT
    }
}
