//! Objects drawn by their materials: by queue, then by distance, and all passes of one before the next.
//!
//! Stencil and depth are exactly what the passes say.

use glam::Vec4;

use super::painter::{Painter, Role};
use super::stage::Placed;
use crate::mesh::Part;
use crate::plan::{Draw, Geometry, Label, Lighting, Program, Surface, ViewId};
use crate::scene::{self, Material, Object, Pass};
use crate::state::{Compare, RenderState};

const UNLIT_COLOR: Vec4 = Vec4::ONE;
const LIT_COLOR: Vec4 = Vec4::new(0.8, 0.8, 0.8, 1.0);

pub fn visible_in_order<'a>(painter: &Painter<'a>) -> Vec<&'a Placed<'a>> {
    let is_visible = painter.sight.visibility_test();
    let objects = &painter.stage.objects;
    let mut keys = Vec::with_capacity(objects.len());
    for placed in objects {
        if let Some(queue) = placed.queue
            && placed.drawn_bounds.is_none_or(&is_visible)
        {
            let distance = painter.sight.distance_of(placed.bounds);
            let is_opaque = queue <= Material::LAST_OPAQUE_QUEUE;
            keys.push(sort_key(
                queue,
                if is_opaque { distance } else { -distance },
                placed.index,
            ));
        }
    }
    keys.sort_unstable();
    keys.into_iter()
        .map(|key| &objects[key as u32 as usize])
        .collect()
}

/// All three in one number, which sorts far faster. The index is its lowest 32 bits.
fn sort_key(queue: i32, distance: f32, index: usize) -> i128 {
    // Adding zero turns -0 into 0, so that equal distances tie.
    let bits = (distance + 0.0).to_bits();
    let rising = if bits >> 31 == 0 {
        bits | 1 << 31
    } else {
        !bits
    };
    i128::from(queue) << 64 | i128::from(rising) << 32 | index as i128
}

/// Draws an object's passes from `first_pass` on.
pub fn draw(painter: &mut Painter<'_>, placed: &Placed<'_>, first_pass: usize) {
    let passes = &placed.object.material.passes;
    let mut has_depth = first_pass > 0;
    for (index, pass) in passes.iter().enumerate().skip(first_pass) {
        let state = &pass.state;
        // The shadow mask is made for the surface in the depth buffer, and holds for no other.
        let shadowed = is_opaque(state)
            || (has_depth && matches!(state.ztest, Compare::Equal | Compare::LEqual));
        has_depth |= is_opaque(state) && keeps_shape(pass);
        let repeatable = is_opaque(state)
            && state.ztest == Compare::LEqual
            && state.stencil.is_off()
            && !state.alpha_to_coverage;
        let buries = state.zwrite && !passes[index..].iter().any(|later| is_opaque(&later.state));
        for draw in pass_draws(
            painter.view,
            placed,
            pass,
            shadowed && (is_opaque(state) || keeps_shape(pass)),
        ) {
            let item = painter.draw(pass_label(placed.object, pass), draw);
            item.buries = buries;
            item.solid = (repeatable && keeps_shape(pass)).then_some(placed.index);
            if repeatable {
                item.role(Role::Repeatable);
            } else if !state.zwrite && state.stencil.is_off() && !shadowed {
                // It sees nearer surfaces early, but their colour would have covered its own.
                item.role(if state.ztest == Compare::LEqual {
                    Role::ColorOnly
                } else {
                    Role::Ordered
                });
            }
        }
    }
}

/// Whether a draw replaces both the colour and the depth of what it covers.
pub fn is_opaque(state: &RenderState) -> bool {
    state.zwrite && state.blend.is_none() && state.color_mask.0[..3] == [true; 3]
}

/// Whether a pass draws the mesh just where the object puts it.
pub fn keeps_shape(pass: &Pass) -> bool {
    pass.extrude == 0.0
        && pass.transform == glam::Affine3A::IDENTITY
        && !matches!(pass.program, scene::Program::Shader(_))
}

pub fn pass_label(object: &Object, pass: &Pass) -> Label {
    Label {
        pass: (!pass.name.is_empty()).then(|| pass.name.clone()),
        ..Label::of(&object.name, "")
    }
}

/// The draws of an object that has no material but its own keys.
pub fn own_draws<'a>(
    view: ViewId,
    placed: &'a Placed<'_>,
    shadowed: bool,
) -> impl Iterator<Item = Draw> + 'a {
    pass_draws(view, placed, &placed.object.material.passes[0], shadowed)
}

/// One draw for each part of the mesh that looks different in this pass.
pub fn pass_draws<'a>(
    view: ViewId,
    placed: &'a Placed<'_>,
    pass: &'a Pass,
    shadowed: bool,
) -> impl Iterator<Item = Draw> + 'a {
    let (object, mesh) = (placed.object, &placed.object.mesh);
    let shows =
        pass.state.color_mask != crate::state::ColorMask::NONE || pass.state.alpha_to_coverage;
    let by_parts = shows && !matches!(pass.program, scene::Program::Shader(_));
    let parts = if by_parts {
        &mesh.parts[..]
    } else {
        &mesh.parts[..1]
    };
    parts.iter().map(move |part| {
        let program = match &pass.program {
            scene::Program::Shader(program) => Program::Shader(program.clone()),
            _ if !shows => Program::Nothing,
            scene::Program::Unlit => Program::Surface(surface(object, pass, part, Lighting::Unlit)),
            scene::Program::Lit if shadowed => {
                Program::Surface(surface(object, pass, part, Lighting::Shadowed))
            }
            scene::Program::Lit => {
                Program::Surface(surface(object, pass, part, Lighting::Unshadowed))
            }
        };
        let indices = if by_parts {
            part.indices.clone()
        } else {
            0..mesh.indices.len() as u32
        };
        let geometry = Geometry::Mesh {
            mesh: mesh.clone(),
            indices,
            extrude: pass.extrude,
        };
        Draw {
            view,
            model: placed.model * pass.transform,
            geometry,
            program,
            state: pass.state,
        }
    })
}

/// Each property comes from the pass, or else the object, or else the mesh's own material.
fn surface(object: &Object, pass: &Pass, part: &Part, lighting: Lighting) -> Surface {
    let color = pass.look.color.or(object.look.color);
    // A pass that names its own colour, such as an outline, means that colour alone.
    let inherited = || {
        object
            .look
            .texture
            .as_ref()
            .or(part.texture.as_ref())
            .filter(|_| pass.look.color.is_none())
    };
    let texture = pass.look.texture.as_ref().or_else(inherited).cloned();
    let plain = if texture.is_some() || lighting == Lighting::Unlit {
        UNLIT_COLOR
    } else {
        LIT_COLOR
    };
    Surface {
        color: color.or(part.color).unwrap_or(plain),
        texture,
        texture_scale: pass
            .look
            .texture_scale
            .or(object.look.texture_scale)
            .unwrap_or(1.0),
        gloss: pass.look.gloss.or(object.look.gloss).unwrap_or(0.0),
        weight: 1.0,
        layer: object.light_layer,
        lighting,
    }
}
