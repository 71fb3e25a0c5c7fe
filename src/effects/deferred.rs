//! The deferred path: opaque lit surfaces go into a G-buffer, and each light shades only what it reaches.
//!
//! 1. Geometry. Each surface sets [`SURFACE`] and its light layer's bit. Its own stencil state is ignored.
//! 2. Lighting. For a light with a range or a cone, a closed shape round it inverts [`IN_LIGHT`] for
//!    each face behind the surface, which leaves the bit set just where the surface is inside. The
//!    light is added where both bits are set and no layer that it ignores is, and clears the second.
//! 3. The sum of the lights is added to the picture. An option now clears the stencil.
//! 4. The surfaces run once more, without colour, with their own stencil state.
//!
//! All else is drawn forward afterwards, and finds the values that those steps left.

use glam::{Affine3A, Vec3, Vec4};

use super::bits::{self, IN_LIGHT, INSIDE_BITS, SURFACE};
use super::materials;
use super::painter::{Painter, Role};
use super::stage::{Placed, PlacedLight};
use crate::plan::{Action, Clear, Draw, Geometry, Label, Lighting, Program, Rect, Target, ViewId};
use crate::scene::{self, Material, RenderPath, Scene};
use crate::state::{Blend, ColorMask, Compare, RenderState, Stencil, StencilOp};

/// Whether an object's first pass goes through the G-buffer. Its later passes are drawn forward.
pub fn takes(scene: &Scene, placed: &Placed<'_>) -> bool {
    if scene.render_path != RenderPath::Deferred {
        return false;
    }
    let material = &placed.object.material;
    let pass = &material.passes[0];
    material.queue <= Material::LAST_OPAQUE_QUEUE
        && matches!(pass.program, scene::Program::Lit)
        && matches!(pass.state.ztest, Compare::Less | Compare::LEqual)
        && materials::is_opaque(&pass.state)
        && !pass.state.alpha_to_coverage
}

pub fn draw(painter: &mut Painter<'_>, objects: &[&Placed<'_>]) {
    let scene = painter.stage.scene;
    let objects: Vec<_> = objects
        .iter()
        .filter(|placed| takes(scene, placed))
        .collect();
    let reserved = bits::deferred_bits(scene);
    let bounds = objects
        .iter()
        .filter_map(|placed| placed.drawn_bounds)
        .reduce(crate::mesh::Bounds::union);
    let Some(rect) = bounds.and_then(|bounds| painter.sight.rect_of_bounds(bounds)) else {
        return;
    };

    painter.group("geometry pass", |painter| {
        if scene.clear_stencil & reserved != 0 {
            painter.fill_stencil(
                "clear the renderer's bits",
                rect,
                Stencil::write(0, reserved),
            );
        }
        painter.target = Target::GBuffer;
        objects
            .iter()
            .for_each(|placed| draw_geometry(painter, placed, reserved));
    });

    let before = painter.items.len();
    painter.group("lighting pass", |painter| draw_lights(painter, rect));

    painter.items[before..]
        .iter_mut()
        .for_each(|item| item.role = Role::ColorOnly);

    if scene.clear_stencil_after_lighting {
        painter
            .clear_stencil("clear the stencil after lighting", scene.clear_stencil)
            .role(Role::Repeatable);
    }

    let writable = if scene.clear_stencil_after_lighting {
        u8::MAX
    } else {
        !reserved
    };
    painter.group("final pass", |painter| {
        objects
            .iter()
            .for_each(|placed| apply_own_stencil(painter, placed, writable))
    });
}

fn draw_geometry(painter: &mut Painter<'_>, placed: &Placed<'_>, reserved: u8) {
    let pass = &placed.object.material.passes[0];
    let stencil = Stencil::write(
        SURFACE | bits::layer_bits(placed.object.light_layer),
        reserved & INSIDE_BITS,
    );
    for mut draw in materials::pass_draws(painter.view, placed, pass, true) {
        if let Program::Surface(surface) = &mut draw.program {
            surface.lighting = Lighting::Deferred;
        }
        (draw.state.stencil, draw.state.color_mask) = (stencil, ColorMask::ALL);
        let item = painter.draw(materials::pass_label(placed.object, pass), draw);
        if pass.state.ztest == Compare::LEqual {
            item.role(Role::Repeatable).solid =
                materials::keeps_shape(pass).then_some(placed.index);
        }
    }
}

fn apply_own_stencil(painter: &mut Painter<'_>, placed: &Placed<'_>, writable: u8) {
    let mut pass = placed.object.material.passes[0].clone();
    let state = &mut pass.state;
    if state.drawn_faces().all(|face| face.keeps_all()) {
        return;
    }
    state.stencil.write_mask &= writable;
    (state.ztest, state.zwrite, state.color_mask) = (Compare::LEqual, false, ColorMask::NONE);
    for draw in materials::pass_draws(painter.view, placed, &pass, false) {
        painter.draw(
            Label {
                purpose: "its own stencil state",
                ..materials::pass_label(placed.object, &pass)
            },
            draw,
        );
    }
}

fn draw_lights(painter: &mut Painter<'_>, rect: Rect) {
    painter.target = Target::Scratch;
    painter
        .add("copy the depth", Action::CopyDepth)
        .within(rect);
    painter.target = Target::LightSum;
    painter.clear(
        "start from darkness",
        rect,
        Clear {
            color: Some(Vec4::ZERO),
            ..Clear::default()
        },
    );
    let unclipped = painter.counting_view();
    for light in &painter.stage.lights {
        draw_light(painter, light, unclipped, rect);
    }
    painter.target = Target::Picture;
    let stencil = Stencil::test(Compare::Equal, SURFACE, SURFACE);
    let state = RenderState {
        stencil,
        color_mask: ColorMask::RGB,
        blend: Some(Blend::ADD),
        ..RenderState::INERT
    };
    painter.fill(
        "add the lights to the picture",
        rect,
        Program::LightSum,
        state,
    );
}

fn draw_light(painter: &mut Painter<'_>, light: &PlacedLight<'_>, view: ViewId, mut rect: Rect) {
    let name = &light.source.name;
    let mut needed = SURFACE;
    if let Some(corners) = bounding_triangles(painter, light) {
        let Some(reach) = painter
            .sight
            .rect_of(&corners, 1.0)
            .and_then(|own| own.intersection(rect))
        else {
            return;
        };
        (rect, needed) = (reach, SURFACE | IN_LIGHT);
        let mut stencil = Stencil {
            write_mask: IN_LIGHT,
            ..Stencil::OFF
        };
        (stencil.front.zfail, stencil.back.zfail) = (StencilOp::Invert, StencilOp::Invert);
        let state = RenderState {
            stencil,
            ztest: Compare::Less,
            depth_clamp: true,
            ..RenderState::INERT
        };
        let start = painter.plan.points.len() as u32;
        painter.plan.points.extend(corners);
        let geometry = Geometry::Triangles {
            points: start..painter.plan.points.len() as u32,
        };
        let draw = Draw {
            view,
            model: Affine3A::IDENTITY,
            geometry,
            program: Program::Nothing,
            state,
        };
        painter
            .draw(Label::of(name, "mark the surfaces in its volume"), draw)
            .within(rect);
    }
    let tested = needed | bits::layer_bits(light.light.ignored_layers);
    let mut stencil = Stencil::test(Compare::Equal, needed, tested).then(StencilOp::Zero, IN_LIGHT);
    (stencil.front.fail, stencil.back.fail) = (StencilOp::Zero, StencilOp::Zero);
    let state = RenderState {
        stencil,
        color_mask: ColorMask::ALL,
        blend: Some(Blend::ADD),
        ..RenderState::INERT
    };
    let program = Program::DeferredLight {
        light: light.index,
        shadowed: light.light.shadow.is_some(),
    };
    painter.fill(Label::of(name, "shade them"), rect, program, state);
}

/// A closed convex shape round all that a light reaches, or `None` if it reaches everywhere.
fn bounding_triangles(painter: &Painter<'_>, light: &PlacedLight<'_>) -> Option<Vec<Vec4>> {
    use std::f32::consts::PI;
    const SIDES: u8 = 10;
    // Flat sides cut inside the circle through their corners.
    let widen = (PI / f32::from(SIDES)).cos().recip();
    let center = light.light.position.truncate();
    // (distance from the axis, distance along it), from one end of the axis to the other.
    let (axis, profile): (_, Vec<(f32, f32)>) = match (light.light.spot, light.light.range) {
        (Some(spot), _) => {
            let length = light.length(painter.stage.bounds);
            let radius = length * (1.0 - spot.cos_outer.powi(2)).sqrt();
            (
                spot.axis,
                vec![
                    (0.0, 0.0),
                    (radius, length * spot.cos_outer),
                    (radius, length),
                    (0.0, length),
                ],
            )
        }
        (None, Some(range)) => {
            let ring = |ring| (2.0 * PI * f32::from(ring) / f32::from(SIDES)).sin_cos();
            (
                Vec3::Y,
                (0..=SIDES / 2)
                    .map(ring)
                    .map(|(sin, cos)| (sin.max(0.0) * range * widen, cos * range * widen))
                    .collect(),
            )
        }
        (None, None) => return None,
    };
    let (across, up) = axis.any_orthonormal_pair();
    let corner = |(radius, height): (f32, f32), side: u8| {
        let (sin, cos) = (2.0 * PI * f32::from(side % SIDES) / f32::from(SIDES)).sin_cos();
        (center + (across * cos + up * sin) * radius * widen + axis * height).extend(1.0)
    };
    let quads = profile
        .windows(2)
        .flat_map(|band| (0..SIDES).map(move |side| (band[0], band[1], side)));
    let corners = quads.flat_map(|(low, high, side)| {
        [
            corner(low, side),
            corner(low, side + 1),
            corner(high, side),
            corner(high, side),
            corner(low, side + 1),
            corner(high, side + 1),
        ]
    });
    Some(corners.collect())
}
