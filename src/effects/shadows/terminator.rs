//! Keeps the shadow that a smooth mesh casts on itself from cutting saw teeth into its shading.
//!
//! A facet that has just turned from the light lies in its own mesh's volume, though its normals
//! still catch light. That much of the count is taken back on such facets. Their shading then fades
//! out as it would with no shadows, and whatever else blocks the light still counts.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::casters::CasterKey;
use super::volume::Volume;
use crate::mesh::Silhouette;
use crate::plan::{Draw, Geometry, Label, Rect};
use crate::planner::Encoder;
use crate::state::{Compare, Cull, DepthBias, RenderState, Stencil, StencilOp};

/// The facets of each caster for each light, which all the frame's views share.
#[derive(Default)]
struct Facets(FxHashMap<CasterKey, Range<u32>>);

/// The volume of this silhouette has just been counted. `stencil` has the test and the mask of the count.
pub fn spare(
    encoder: &mut Encoder<'_>,
    volume: &Volume<'_>,
    silhouette: &Silhouette,
    stencil: Stencil,
) {
    let (caster, light, world) = (volume.caster, volume.light, encoder.world);
    // A leaf has no far side whose shadow it could lie in.
    if !caster.mesh.smooth || caster.most_layers.is_some() {
        return;
    }
    let seen = encoder.frustum.rect_of(&caster.corners(), 1.0);
    let Some(rect) = seen.and_then(|rect| Rect::intersection(rect, volume.rect)) else {
        return;
    };
    let indices = (world.shared::<Facets>().0)
        .entry(CasterKey::new(caster, light))
        .or_insert_with(|| {
            encoder.plan.add_indices(
                &caster
                    .mesh
                    .past_the_terminator(caster.to_local(light), &silhouette.weights),
            )
        })
        .clone();
    if indices.is_empty() {
        return;
    }
    let owner = caster.boundary_of.and_then(|index| world.object(index));
    let bias = owner.map_or(DepthBias::ONTO_SURFACE, |owner| owner.boundary_bias());
    let tests: &[_] = if bias == DepthBias::default() {
        &[(StencilOp::DecrSat, Compare::Equal, bias)]
    } else {
        // The surface was drawn from other triangles, so its depth lies between two biases.
        &[
            (StencilOp::IncrWrap, Compare::Less, bias * -1.0),
            (StencilOp::DecrSat, Compare::LEqual, bias),
        ]
    };
    for &(operation, ztest, depth_bias) in tests {
        let state = RenderState {
            stencil: stencil.then(operation, stencil.write_mask),
            cull: Cull::Back,
            ztest,
            depth_bias,
            ..RenderState::INERT
        };
        let draw = Draw {
            geometry: Geometry::Picked {
                mesh: caster.mesh.clone(),
                indices: indices.clone(),
            },
            ..caster.bare_draw(encoder.view, state)
        };
        encoder
            .draw(Label::of(&caster.name, "spare its terminator"), draw)
            .within(rect);
    }
}
