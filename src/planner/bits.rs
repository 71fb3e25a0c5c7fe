//! Who owns which stencil bits, and when.
//!
//! The bits are shared in time rather than divided up. Within a view, nested views are finished
//! first, then shadows are counted, and then the buffer is reset and handed to the materials.
//!
//! | When | Bit 7 | Bits 0 to 6 |
//! | --- | --- | --- |
//! | Marking a mirror or portal | set outside the view | [`MARK`] on the opening |
//! | Counting shadows in the camera's view | the counter, or set on the floor | the counter |
//! | Sections and paths, while no material needs the stencil | as below | theirs, and left as found |
//! | The deferred path | reserved | 6, 5 and one from 4 down for each light layer are reserved |
//! | Materials in the camera's view | theirs | theirs |
//! | Anything in a nested view | set outside the view | as in the camera's view |
//! | Outlines, silhouettes, highlights and decals | | one bit that no material can set, or else bit 6 once they are all drawn; decals then use the scratch buffer |
//!
//! Every draw of a nested view goes through [`guard`], so neither effects nor materials need know of bit 7.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::frustum::ViewMask;
use crate::error::{Diagnostic, Result};
use crate::scene::{Material, Pass, RenderPath, Scene};
use crate::state::{ColorMask, Compare, Cull, RenderState, Stencil, StencilFace, StencilOp};

/// This bit is set in the pixels that are not part of the nested view being drawn.
pub const OUTSIDE: u8 = 0x80;
pub const INSIDE_BITS: u8 = !OUTSIDE;
/// Effects use these two while no material's values are in the buffer.
pub const MARK: u8 = 0x01;
pub const SECOND_MARK: u8 = 0x02;
/// On the deferred path: the pixel's surface is in the G-buffer.
pub const SURFACE: u8 = 0x40;
/// On the deferred path: that surface is inside the current light's volume.
pub const IN_LIGHT: u8 = 0x20;
/// Outlines and their like take this bit if the materials leave none free.
pub const LAST_RESORT: u8 = 0x40;

/// A draw's stencil state, made safe for a nested view.
pub struct Guarded {
    pub stencil: Stencil,
    /// A value to put in the pixels outside the view first, because only it fails the test there.
    pub outside_value: Option<u8>,
}

/// Keeps a draw off bit 7, and its colour and depth out of the pixels where that bit is set.
///
/// `leaks` says that nothing else would stop it there. The low bits outside the view hold nothing,
/// so it may change those. `None` if no test can do both jobs.
pub fn guard(state: &RenderState, leaks: bool) -> Option<Guarded> {
    let mut stencil = seven_bit(state.stencil);
    let faces = || state.drawn_faces();
    let always = |face: StencilFace| match face.comp {
        Compare::Always => true,
        Compare::LEqual => stencil.reference & stencil.read_mask == 0,
        comp => stencil.read_mask == 0 && comp.holds(0, 0),
    };
    let mut outside_value = None;
    if faces().all(always) {
        for face in [&mut stencil.front, &mut stencil.back] {
            (face.comp, face.fail) = (Compare::Equal, StencilOp::Keep);
        }
        stencil.read_mask = OUTSIDE;
    } else if faces().all(|face| {
        matches!(
            face.comp,
            Compare::Never | Compare::Equal | Compare::Greater | Compare::GEqual
        )
    }) {
        // With bit 7 the value is greater than any reference, which fails all of these.
        stencil.read_mask |= OUTSIDE;
    } else if leaks {
        let keeps_failing = |&value: &u8| {
            faces().all(|face| {
                !stencil.passes(face.comp, value) && stencil.apply(face.fail, value) == value
            })
        };
        outside_value = Some((OUTSIDE..=u8::MAX).find(keeps_failing)?);
    }
    Some(Guarded {
        stencil,
        outside_value,
    })
}

/// Whether a depth test fails outside a view, because the depth there is nearer than everything.
pub fn depth_stops(mask: ViewMask, ztest: Compare) -> bool {
    mask == ViewMask::StencilAndDepth
        && matches!(
            ztest,
            Compare::Never | Compare::Less | Compare::Equal | Compare::LEqual
        )
}

/// The deferred path's stencil bits for light layers: the first layer has bit 4, the next bit 3.
pub fn layer_bits(layers: u8) -> u8 {
    layers.reverse_bits() >> 3
}

/// The bits that the scene's render path keeps for itself.
pub fn deferred_bits(scene: &Scene) -> u8 {
    match scene.render_path {
        RenderPath::Forward => 0,
        RenderPath::Deferred => {
            OUTSIDE
                | SURFACE
                | IN_LIGHT
                | layer_bits(
                    scene
                        .objects
                        .iter()
                        .fold(0, |all, object| all | object.appearance.light_layer),
                )
        }
    }
}

fn seven_bit(stencil: Stencil) -> Stencil {
    Stencil {
        reference: stencil.reference & INSIDE_BITS,
        read_mask: stencil.read_mask & INSIDE_BITS,
        write_mask: stencil.write_mask & INSIDE_BITS,
        ..stencil
    }
}

/// What a scene's materials do with the stencil.
pub struct MaterialUse {
    /// Messages name this file.
    file: String,
    clear_stencil: u8,
    deferred_bits: u8,
    /// These are the deferred path's bits, unless it clears them.
    dirty_bits: u8,
    /// Each distinct state that uses the stencil has one pass here, as a material and an index.
    passes: Vec<(Arc<Material>, usize)>,
    seen: FxHashSet<(Stencil, Cull, Compare)>,
}

impl MaterialUse {
    pub fn new(scene: &Scene) -> Self {
        let deferred_bits = deferred_bits(scene);
        Self {
            file: scene.name.clone(),
            clear_stencil: scene.clear_stencil,
            deferred_bits,
            dirty_bits: if scene.clear_stencil_after_lighting {
                0
            } else {
                deferred_bits
            },
            passes: Vec::new(),
            seen: FxHashSet::default(),
        }
    }

    /// Takes in the material of one of the scene's objects.
    pub fn add(&mut self, material: &Arc<Material>) {
        for (index, Pass { state, .. }) in material.passes.iter().enumerate() {
            if !state.stencil.is_off() && self.seen.insert((state.stencil, state.cull, state.ztest))
            {
                self.passes.push((material.clone(), index));
            }
        }
    }

    fn passes(&self) -> impl Iterator<Item = (&Material, &Pass)> {
        self.passes
            .iter()
            .map(|(material, index)| (&**material, &material.passes[*index]))
    }

    /// Whether the stencil stays 0 between one object and the next.
    pub fn leaves_stencil_free(&self) -> bool {
        !self.is_any() && self.deferred_bits == 0
    }

    /// Whether the values that materials leave mean something.
    pub fn is_any(&self) -> bool {
        !self.passes.is_empty() || self.clear_stencil != 0
    }

    /// The lowest bit that no material can set.
    pub fn free_bit(&self) -> Option<u8> {
        let can_set = |stencil: Stencil, operation| match operation {
            StencilOp::Keep | StencilOp::Zero => 0,
            StencilOp::Replace => stencil.reference & stencil.write_mask,
            _ => stencil.write_mask,
        };
        let used = self.faces().fold(
            self.clear_stencil | self.deferred_bits,
            |used, (stencil, face)| {
                used | can_set(stencil, face.pass)
                    | can_set(stencil, face.fail)
                    | can_set(stencil, face.zfail)
            },
        );
        (0..7).map(|bit| 1 << bit).find(|bit| used & bit == 0)
    }

    /// A warning for each pass whose masks take in bits that the deferred path leaves dirty.
    pub fn deferred_warnings(&self) -> impl Iterator<Item = Diagnostic> {
        let reserved = self.dirty_bits;
        self.passes().filter_map(move |(material, pass)| {
            let masks = masks_touching(&pass.state, reserved)?;
            let message = format!(
                "material \"{}\", {}, has bits in its {masks} that are reserved on the deferred path \
                 ({reserved:#010b}). Keep its masks within {}, or set \
                 `clear_stencil_after_lighting = true`",
                material.name, pass.name, !reserved
            );
            Some(Diagnostic::new(&self.file, message))
        })
    }

    /// Refuses materials that would draw otherwise with seven bits than with eight.
    pub fn check_fit_in_nested_views(&self, mask: ViewMask) -> Result<()> {
        let values = self.reachable_values();
        for (material, pass) in self.passes() {
            let (whole, cut) = (pass.state.stencil, seven_bit(pass.state.stencil));
            let differs = |&&value: &&u8| {
                let low = value & INSIDE_BITS;
                pass.state.drawn_faces().any(|face| {
                    whole.passes(face.comp, value) != cut.passes(face.comp, low)
                        || operations(whole, face, value)
                            .any(|op| whole.apply(op, value) & INSIDE_BITS != cut.apply(op, low))
                })
            };
            let cause = if let Some(value) = values.iter().find(differs) {
                format!(
                    "needs bit 7 of the stencil buffer (ref {}, against the value {value}), and that bit masks the views \
                     of mirrors, portals and composites. Keep references and values below 128",
                    whole.reference
                )
            } else if guard(
                &pass.state,
                !depth_stops(mask, pass.state.ztest) && writes_pixels(&pass.state),
            )
            .is_none()
            {
                format!(
                    "cannot be kept inside a mirror, portal or composite: with ztest {}, its one stencil test cannot \
                     also test the view's mask. Use `fail = \"keep\"` and one comparison for both faces, or another ztest",
                    pass.state.ztest
                )
            } else {
                continue;
            };
            let message = format!("material \"{}\", {}, {cause}", material.name, pass.name);
            return Err(Diagnostic::new(&self.file, message).into());
        }
        Ok(())
    }

    fn faces(&self) -> impl Iterator<Item = (Stencil, StencilFace)> {
        self.passes().flat_map(|(_, pass)| {
            pass.state
                .drawn_faces()
                .map(|face| (pass.state.stencil, face))
        })
    }

    /// The values that the passes can leave, in any order, counting no further than seven bits can tell.
    fn reachable_values(&self) -> Vec<u8> {
        const LONGEST_COUNT: usize = 63;
        let mut values = vec![self.clear_stencil];
        let mut known = 0;
        for _ in 0..LONGEST_COUNT {
            for index in std::mem::replace(&mut known, values.len())..values.len() {
                let value = values[index];
                for (stencil, face) in self.faces() {
                    for next in operations(stencil, face, value)
                        .map(|operation| stencil.apply(operation, value))
                    {
                        if !values.contains(&next) {
                            values.push(next);
                        }
                    }
                }
            }
        }
        values
    }
}

/// Names the masks through which a pass really reads or writes some of `bits`.
fn masks_touching(state: &RenderState, bits: u8) -> Option<&'static str> {
    let compares = |face: StencilFace| !matches!(face.comp, Compare::Always | Compare::Never);
    let reads = state.stencil.read_mask & bits != 0 && state.drawn_faces().any(compares);
    let writes =
        state.stencil.write_mask & bits != 0 && state.drawn_faces().any(|face| !face.keeps_all());
    match (reads, writes) {
        (true, true) => Some("read_mask and write_mask"),
        (true, false) => Some("read_mask"),
        (false, true) => Some("write_mask"),
        (false, false) => None,
    }
}

pub fn writes_pixels(state: &RenderState) -> bool {
    state.zwrite || state.color_mask != ColorMask::NONE
}

/// What may happen to a value, depending on the depth test.
fn operations(stencil: Stencil, face: StencilFace, value: u8) -> impl Iterator<Item = StencilOp> {
    if stencil.passes(face.comp, value) {
        [face.pass, face.zfail]
    } else {
        [face.fail; 2]
    }
    .into_iter()
}
