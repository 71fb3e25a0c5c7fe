//! Whether depth can find a result's surface in a view.
//!
//! The stencil tests a point a little off its face, so faces that lie closer than that count as
//! flush. That is right for a flush cutter, but it would lose a thin wall, and leave two flush faces
//! to fight over their pixels. Such a result is drawn from its boundary, which the geometry decides.

use std::sync::Arc;

use crate::mesh::Contact;
use crate::planner::{Frustum, PosedObject, Solid, plane_span};
use crate::scene::{Material, Pass, Program};
use crate::state::{DepthBias, StencilOp};

/// Faces that come close over fewer pixels than this only graze each other.
const LEAST_AREA: f64 = 16.0;

/// What it takes to find a result's surface.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Resolution {
    /// Depths can be compared as they are, for rounding decides nothing that shows.
    Exact,
    /// Points must be tested a little off their faces.
    Probed,
    Boundary,
}

/// Passes must agree on their depth, so this is one answer for all the object's.
pub fn of(frustum: &Frustum, object: &PosedObject<'_>, solid: &Solid) -> Resolution {
    let passes = object.passes().filter(|pass| pass.keeps_shape());
    // The layers are merged in no order that blending could use.
    let blends_alone = |material: &Arc<Material>| {
        let mut passes = material.passes.iter().filter(|pass| pass.keeps_shape());
        !passes.clone().any(|pass| pass.state.is_opaque())
            && passes.any(|pass| pass.state.blend.is_some())
    };
    // They are tested by their depth, and overlap by a fraction of a pixel where they meet.
    let spoils_layers =
        |pass: &Pass| pass.state.depth_bias != DepthBias::default() || counts_faces(pass);
    if object.materials.iter().any(blends_alone) || passes.clone().any(spoils_layers) {
        return Resolution::Boundary;
    }
    let blends = passes.clone().any(|pass| pass.state.blend.is_some());

    let contacts = object.contacts(solid);
    let look_alike = |contact: &Contact| {
        let [first, second] = contacts.leaves_of(contact).map(|leaf| leaf.operand);
        first == second || (!blends && draw_alike(solid, first, second))
    };
    // The contacts are in the object's own space.
    let [nearest, farthest] =
        plane_span(frustum.forward, object.bounds).map(|distance| distance.max(frustum.view.near));
    let (least_scale, most_scale) = object.scale_range();
    let resolution = frustum.resolution_at(farthest) / least_scale;
    let is_close = |contact: &&Contact| contact.gap.is_none_or(|gap| gap < f64::from(resolution));
    let mut close = contacts.pairs.iter().filter(is_close);
    let unresolved = (close.clone())
        .filter(|contact| contact.is_wall || (contact.face_alike && !look_alike(contact)));
    let pixel = f64::from(frustum.pixel_size_at(nearest) / most_scale);
    let area: f64 = unresolved.map(|contact| contact.area).sum();
    // However small a flat wall is on the screen, it may be all that there is of the result.
    let most_area = (LEAST_AREA * pixel * pixel)
        .min(0.01 * f64::from(object.bounds.radius() / most_scale).powi(2));
    let either_will_do = |contact: &Contact| {
        let [first, second] = contacts.leaves_of(contact);
        contact.face_alike && first.is_added == second.is_added
    };
    if area > most_area {
        Resolution::Boundary
    } else if close.all(either_will_do) {
        Resolution::Exact
    } else {
        Resolution::Probed
    }
}

/// Whether a second face at a pixel would change the stencil value that the pass leaves.
fn counts_faces(pass: &Pass) -> bool {
    let is_repeatable = |operation| {
        matches!(
            operation,
            StencilOp::Keep | StencilOp::Zero | StencilOp::Replace
        )
    };
    pass.state.drawn_faces().any(|face| {
        ![face.pass, face.fail, face.zfail]
            .into_iter()
            .all(is_repeatable)
    })
}

/// Whether it makes no difference which of two operands' flush faces is seen. The caps of one
/// plane are the very same triangles, so there the later one simply wins.
fn draw_alike(solid: &Solid, first: usize, second: usize) -> bool {
    let (own, theirs) = (&solid.operands[first], &solid.operands[second]);
    let plain_look = |index: usize| {
        let (mesh, appearance) = (&solid.operands[index].mesh, solid.appearance(index));
        let [part] = &mesh.parts[..] else { return None };
        let (look, material) = (&appearance.look, appearance.material_of(part));
        let is_textured = |pass: &Pass| {
            pass.look.texture.is_some()
                || matches!(&pass.program, Program::Shader(program) if !program.textures.is_empty())
        };
        let is_plain = !mesh.colored
            && look.texture.is_none()
            && part.texture.is_none()
            && !material.passes.iter().any(is_textured);
        is_plain.then(|| {
            (
                Arc::as_ptr(material),
                look.color.or(part.color),
                look.gloss,
                appearance.cap,
                appearance.light_layer,
            )
        })
    };
    (Arc::ptr_eq(&own.mesh, &theirs.mesh)
        && own.model == theirs.model
        && solid.appearance(first).cap.is_some())
        || plain_look(first).is_some_and(|look| Some(look) == plain_look(second))
}
