//! Who owns which stencil bits, and when.
//!
//! The bits are shared in time rather than divided up. Within a view, nested views are finished
//! first, then shadows are counted, and then the buffer is reset and handed to the materials.
//!
//! | When | Bit 7 | Bits 0 to 6 |
//! | --- | --- | --- |
//! | Marking a mirror or portal | set outside the view | [`MARK`] on the opening |
//! | Counting shadows in the camera's view | the counter | the counter |
//! | Sections, decals and paths, drawn before the materials | as below | theirs, and left as found |
//! | The deferred path | reserved | 6, 5 and one from 4 down for each light layer are reserved |
//! | Materials in the camera's view | theirs | theirs |
//! | Anything in a nested view | set outside the view | as in the camera's view |
//! | Outlines, silhouettes and highlights | | one bit that no material can set, or else bit 6 once they are all drawn |
//!
//! Every draw of a nested view goes through [`guard`], so neither effects nor materials need know of bit 7.

use rustc_hash::FxHashSet;

use super::sight::Fence;
use crate::error::{Diagnostic, Result};
use crate::scene::{Material, Pass, RenderPath, Scene};
use crate::state::{ColorMask, Compare, Cull, RenderState, Stencil, StencilFace, StencilOp};

/// Set in the pixels that are not part of the nested view being drawn.
pub const OUTSIDE: u8 = 0x80;
pub const INSIDE_BITS: u8 = !OUTSIDE;
/// For effects that run while no material's values are in the buffer.
pub const MARK: u8 = 0x01;
pub const SECOND_MARK: u8 = 0x02;
/// On the deferred path: the pixel's surface is in the G-buffer.
pub const SURFACE: u8 = 0x40;
/// On the deferred path: that surface is inside the current light's volume.
pub const IN_LIGHT: u8 = 0x20;
const LAST_RESORT_OUTLINE: u8 = 0x40;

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
pub fn depth_stops(fence: Fence, ztest: Compare) -> bool {
    fence == Fence::StencilAndDepth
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
                        .fold(0, |all, object| all | object.light_layer),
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
pub struct MaterialUse<'a> {
    scene: &'a Scene,
    /// One pass for each distinct state that uses the stencil.
    passes: Vec<(&'a Material, &'a Pass)>,
    seen: FxHashSet<(Stencil, Cull, Compare)>,
}

impl<'a> MaterialUse<'a> {
    pub fn new(scene: &'a Scene) -> Self {
        Self {
            scene,
            passes: Vec::new(),
            seen: FxHashSet::default(),
        }
    }

    /// Takes in the material of one of the scene's objects.
    pub fn add(&mut self, material: &'a Material) {
        for pass @ Pass { state, .. } in &material.passes {
            if !state.stencil.is_off() && self.seen.insert((state.stencil, state.cull, state.ztest))
            {
                self.passes.push((material, pass));
            }
        }
    }

    /// Whether the values that materials leave mean something.
    pub fn is_any(&self) -> bool {
        !self.passes.is_empty() || self.scene.clear_stencil != 0
    }

    /// The bit for outlines, and whether it is free of the materials' values.
    pub fn outline_bit(&self) -> (u8, bool) {
        let can_set = |stencil: Stencil, operation| match operation {
            StencilOp::Keep | StencilOp::Zero => 0,
            StencilOp::Replace => stencil.reference & stencil.write_mask,
            _ => stencil.write_mask,
        };
        let used = self.faces().fold(
            self.scene.clear_stencil | deferred_bits(self.scene),
            |used, (stencil, face)| {
                used | can_set(stencil, face.pass)
                    | can_set(stencil, face.fail)
                    | can_set(stencil, face.zfail)
            },
        );
        let free = (0..7).map(|bit| 1 << bit).find(|bit| used & bit == 0);
        free.map_or((LAST_RESORT_OUTLINE, false), |bit| (bit, true))
    }

    /// One for each pass whose masks take in bits that the deferred path leaves dirty.
    pub fn deferred_warnings(&self) -> impl Iterator<Item = Diagnostic> {
        let reserved = if self.scene.clear_stencil_after_lighting {
            0
        } else {
            deferred_bits(self.scene)
        };
        self.passes.iter().filter_map(move |(material, pass)| {
            let masks = masks_touching(&pass.state, reserved)?;
            let message = format!(
                "material \"{}\", {}, has bits in its {masks} that are reserved on the deferred path \
                 ({reserved:#010b}). Keep its masks within {}, or set \
                 `clear_stencil_after_lighting = true`",
                material.name, pass.name, !reserved
            );
            Some(Diagnostic::new(&self.scene.name, message))
        })
    }

    /// Refuses materials that would draw otherwise with seven bits than with eight.
    pub fn check_fit_in_nested_views(&self, fence: Fence) -> Result<()> {
        let values = self.reachable_values();
        for &(material, pass) in &self.passes {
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
                !depth_stops(fence, pass.state.ztest) && writes_pixels(&pass.state),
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
            return Err(Diagnostic::new(&self.scene.name, message).into());
        }
        Ok(())
    }

    fn faces(&self) -> impl Iterator<Item = (Stencil, StencilFace)> {
        self.passes.iter().flat_map(|(_, pass)| {
            pass.state
                .drawn_faces()
                .map(|face| (pass.state.stencil, face))
        })
    }

    /// The values that the passes can leave, in any order, counting no further than seven bits can tell.
    fn reachable_values(&self) -> Vec<u8> {
        const LONGEST_COUNT: usize = 63;
        let mut values = vec![self.scene.clear_stencil];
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
