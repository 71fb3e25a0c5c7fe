//! Light volumes: a spotlight's cone made visible by dust, with the shafts that casters cut in it.
//!
//! Before the view's objects, the cone's depth is cut into slices. Going from the farthest to the
//! nearest, the shadow volumes' faces between one slice and the next are counted with no depth test.
//! The stencil then holds what depth fail would give a surface lying on that slice, and one bit of
//! the shadow mask keeps it. After the view's objects, one draw adds up the lit air along each pixel's
//! ray, as far as the surface in the depth buffer.

use glam::{Vec3, Vec4};

use super::volumes::{self, Counting, Volume};
use super::{add_to_mask, clear_mask};
use crate::effects::painter::Painter;
use crate::effects::stage::{PlacedLight, plane_span};
use crate::error::Result;
use crate::mesh::Bounds;
use crate::plan::{Action, BeamShading, Label, MaskField, Program, Rect, Target};
use crate::scene::{Cone, Emitter};
use crate::state::{Blend, ColorMask, Compare, RenderState, StencilOp};

/// A beam in sight.
pub struct Beam {
    shading: BeamShading,
    rect: Rect,
}

/// Finds the beams in sight and counts their shadows. It leaves the stencil as it found it.
pub fn prepare_beams(painter: &mut Painter<'_>) -> Result<Vec<Beam>> {
    let (stage, sight) = (painter.stage, painter.sight);
    let mut beams = Vec::new();
    for light in &stage.lights {
        let Emitter::Spot {
            position,
            cone,
            beam: Some(dust),
        } = light.emitter
        else {
            continue;
        };

        let length = light.length(stage.bounds);
        let hull = cone_hull(position, cone, length);
        let Some(rect) = sight.rect_of(&hull, 1.0) else {
            continue;
        };
        let distances = hull.map(|point| sight.forward.dot(point));
        let depths = [
            distances
                .into_iter()
                .fold(f32::MAX, f32::min)
                .max(sight.view.near),
            distances.into_iter().fold(0.0, f32::max),
        ];
        if depths[0] >= depths[1] {
            continue;
        }
        let (density, slices, first_layer) =
            (dust.density, dust.slices.into(), light.shadows.beam_layer);
        let mut beam = Beam {
            shading: BeamShading {
                light: light.index,
                density,
                length,
                depths,
                slices,
                first_layer,
            },
            rect,
        };
        if let Some(first_layer) = first_layer {
            let bounds = Bounds::around(hull.map(Vec4::truncate));
            let name = format!("shafts in the beam of {}", light.source.name);
            if !painter.group(&name, |painter| {
                count_slices(painter, light, &beam, bounds, first_layer)
            })? {
                beam.shading.first_layer = None;
            }
        }
        beams.push(beam);
    }
    Ok(beams)
}

pub fn draw_beams(painter: &mut Painter<'_>, beams: &[Beam]) {
    let Some(rect) = beams.iter().map(|beam| beam.rect).reduce(Rect::union) else {
        return;
    };
    painter.group("beams", |painter| {
        painter
            .add("copy the depth", Action::CopyDepth)
            .within(rect)
            .step
            .target = Target::Scratch;
        let state = RenderState {
            color_mask: ColorMask::RGB,
            blend: Some(Blend::ADD),
            ..RenderState::INERT
        };
        for beam in beams {
            let label = Label::of(
                &painter.stage.lights[beam.shading.light as usize]
                    .source
                    .name,
                "add the lit air",
            );
            painter.fill(label, beam.rect, Program::Beam(beam.shading), state);
        }
    });
}

/// A pyramid round the part of a cone within `length` of its apex, with its wide end cut to size.
fn cone_hull(apex: Vec3, cone: Cone, length: f32) -> [Vec4; 17] {
    let (sin, cos) = (cone.angle.to_radians() / 2.0).sin_cos();
    let (across, up) = cone.direction.any_orthonormal_pair();
    let radius = length * sin / std::f32::consts::FRAC_PI_8.cos();
    std::array::from_fn(|index| {
        let (y, x) = (index as f32 * std::f32::consts::FRAC_PI_4).sin_cos();
        let rim = (across * x + up * y) * radius;
        match index {
            0..8 => apex + rim + cone.direction * length * cos,
            8..16 => apex + rim + cone.direction * length,
            _ => apex,
        }
        .extend(1.0)
    })
}

/// Returns whether any caster stands in the beam.
fn count_slices(
    painter: &mut Painter<'_>,
    light: &PlacedLight<'_>,
    beam: &Beam,
    bounds: Bounds,
    first_layer: u32,
) -> Result<bool> {
    let (sight, position) = (painter.sight, light.light.position);
    let volumes: Vec<_> = volumes::casters(painter, light, position, bounds)
        .filter_map(|caster| Volume::closed(painter, caster, position, bounds, Counting::DepthFail))
        .collect();
    let Some(rect) = volumes
        .iter()
        .filter_map(|volume| volume.rect.intersection(beam.rect))
        .reduce(Rect::union)
    else {
        return Ok(false);
    };
    let BeamShading {
        depths: [nearest, farthest],
        slices,
        ..
    } = beam.shading;
    painter.check_room(volumes.len() * slices as usize)?;
    let triangles = volumes::build(painter, &volumes)?;

    let state = volumes::two_sided(
        Compare::Always,
        false,
        StencilOp::IncrWrap,
        StencilOp::DecrWrap,
    );
    let scene_stencil = painter.stage.scene.clear_stencil;
    if scene_stencil != 0 {
        painter.clear_stencil("clear the stencil for counting", 0);
    }
    let mut previous = None;
    for slice in (0..slices).rev() {
        let field = MaskField {
            layer: first_layer + slice / u32::BITS,
            shift: slice % u32::BITS,
            samples: 1,
        };
        if painter.target != Target::ShadowMask(field.layer) {
            painter.target = Target::ShadowMask(field.layer);
            clear_mask(painter, beam.rect);
        }
        let plane =
            sight.plane_at(nearest + (farthest - nearest) * (slice as f32 + 0.5) / slices as f32);
        let slab = [
            plane,
            previous
                .replace(plane)
                .map_or(plane, |behind: Vec4| -behind),
        ];
        let view = painter.clipped_view(slab);
        for (volume, triangles) in volumes.iter().zip(&triangles) {
            let corners = volume.caster.corners();
            let cap_is_in = |plane: &Vec4| plane_span(*plane, volume.caster.bounds)[1] >= 0.0;
            let body_is_in = |plane: &Vec4| {
                cap_is_in(plane)
                    || corners
                        .iter()
                        .any(|&corner| plane.dot(volume.far_end * corner) >= 0.0)
            };
            for (part, indices, is_in) in [
                (
                    "volume",
                    &triangles.sides_and_far_cap,
                    slab.iter().all(body_is_in),
                ),
                ("near cap", &triangles.near_cap, slab.iter().all(cap_is_in)),
            ] {
                if is_in && !indices.is_empty() {
                    let label = Label {
                        detail: "between two slices",
                        ..Label::of(&volume.caster.object.name, part)
                    };
                    painter
                        .draw(label, volume.draw_of(view, indices, state))
                        .within(rect);
                }
            }
        }
        add_to_mask(painter, rect, field, StencilOp::Keep);
    }
    painter.clear_stencil("clear the count", scene_stencil);
    Ok(true)
}
