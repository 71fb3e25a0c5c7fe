//! Keeps the shadow that a smooth mesh casts on itself from cutting saw teeth into its shading.
//!
//! A facet that has just turned from the light lies in its own mesh's volume, though its normals
//! still catch light. That much of the count is taken back on such facets. Their shading then fades
//! out as it would with no shadows, and whatever else blocks the light still counts.

use std::ops::Range;

use glam::Vec4;

use super::casters::may_shade;
use super::volume::Volume;

use crate::plan::{Draw, Geometry, Label, Rect};
use crate::planner::{Encoder, Frustum, MeshInstance};
use crate::state::{Compare, Cull, DepthBias, RenderState, Stencil, StencilOp};

/// The facets of a caster. The weights are as for [`crate::mesh::Mesh::past_the_terminator`].
pub fn facets(
    caster: &MeshInstance,
    light: Vec4,
    weights: &[i8],
    kept: Option<&mut [i8]>,
) -> Vec<[u32; 3]> {
    // A leaf has no far side whose shadow it could lie in.
    if !caster.mesh.smooth || caster.most_layers.is_some() {
        return Vec::new();
    }

    (caster.mesh).past_the_terminator(caster.to_local(light), weights, kept)
}

/// The indices of those of a caster's facets that may face the camera.
pub fn in_sight(frustum: &Frustum, caster: &MeshInstance, facets: &[[u32; 3]]) -> Vec<u32> {
    if facets.is_empty() {
        return Vec::new();
    }
    let eye = caster.to_local(frustum.view.eye);
    let shows = |&&facet: &&[u32; 3]| caster.mesh.may_face(facet, eye, true);
    facets.iter().filter(shows).flatten().copied().collect()
}

/// Puts the volumes of one light into rounds. All of a round are counted, and then all are spared.
///
/// A facet that the light only grazes may lie outside its own volume, and sparing it would then take
/// back the shadow of a caster that is counted already. So those that may shade it come in later rounds.
pub fn rounds<'a, T>(
    mut volumes: Vec<(Volume<'a>, T)>,
    has_facets: impl Fn(&T) -> bool,
) -> Vec<Vec<(Volume<'a>, T)>> {
    /// Each is compared with all the others, so beyond this many they just take a round each.
    const MOST_COMPARED: usize = 100;
    let mut smooth = Vec::from_iter(volumes.extract_if(.., |(_, own)| has_facets(own)));
    let remoteness = |(volume, _): &(Volume<'_>, T)| {
        let (middle, light) = (volume.caster.bounds.center(), volume.light.truncate());
        if volume.light.w == 0.0 {
            -light.dot(middle)
        } else {
            light.distance(middle)
        }
    };
    smooth.sort_by(|a, b| remoteness(b).total_cmp(&remoteness(a)));
    let (mut rounds, compares) = (
        Vec::<Vec<(Volume<'_>, T)>>::new(),
        smooth.len() <= MOST_COMPARED,
    );
    for own in smooth {
        let shades = |(other, _): &(Volume<'_>, T)| {
            !compares || may_shade(own.0.caster.bounds, other.caster.bounds, own.0.light)
        };
        let first_free = rounds
            .iter()
            .rposition(|round| round.iter().any(shades))
            .map_or(0, |last| last + 1);
        match rounds.get_mut(first_free) {
            Some(round) => round.push(own),
            None => rounds.push(vec![own]),
        }
    }
    rounds.push(volumes);
    rounds
}

/// The volume has been counted, and `indices` are the plan's. `stencil` has the test and the mask of the count.
pub fn spare(
    encoder: &mut Encoder<'_>,
    volume: &Volume<'_>,
    indices: &Range<u32>,
    stencil: Stencil,
) {
    let (caster, world) = (volume.caster, encoder.world);
    let seen = (!indices.is_empty()).then(|| encoder.frustum.rect_of(&caster.corners(), 1.0));
    let Some(rect) = seen
        .flatten()
        .and_then(|rect| Rect::intersection(rect, volume.rect))
    else {
        return;
    };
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
