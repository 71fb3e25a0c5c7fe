//! Light volumes: a spotlight's cone made visible by dust, with the shafts that casters cut in it.
//!
//! Before the view's objects, the cone's depth is cut into slices. On each slice, the stencil counts
//! how often the sections of the shadow volumes wind round a pixel. That is what depth fail would give
//! a surface lying there, and one bit of the shadow mask keeps it. After the view's objects, one draw
//! adds up the lit air along each pixel's ray, as far as the surface in the depth buffer.

use glam::{Affine3A, Vec3, Vec4};

use super::air::Air;
use super::coverage::Coverage;
use super::shape::FarCap;
use super::volume::Volume;
use super::{blockers, casters, extrusion, mask, slices};
use crate::error::Result;

use crate::plan::{BeamShading, Draw, Geometry, Label, MaskField, Program, Rect, RenderTarget};
use crate::planner::{Effect, Encoder, Phase, PosedLight};
use crate::scene::{Cone, Emitter, Shadows};
use crate::state::{Blend, ColorMask, RenderState, Stencil, StencilOp};
use crate::threads;

#[derive(Default)]
pub struct Beams(Vec<Beam>);

impl Effect for Beams {
    fn add_steps(&mut self, phase: Phase, encoder: &mut Encoder<'_>) -> Result<()> {
        match phase {
            Phase::Setup => self.0 = prepare_beams(encoder)?,
            Phase::Overlay => draw_beams(encoder, &self.0),
            _ => {}
        }
        Ok(())
    }
}

/// A beam in sight.
struct Beam {
    shading: BeamShading,
    rect: Rect,
}

/// Finds the beams in sight and counts their shadows. It leaves the stencil as it found it.
fn prepare_beams(encoder: &mut Encoder<'_>) -> Result<Vec<Beam>> {
    let (world, frustum) = (encoder.world, encoder.frustum);
    let mut beams = Vec::new();
    for light in &world.lights {
        let Emitter::Spot {
            position,
            cone,
            beam: Some(dust),
        } = light.emitter
        else {
            continue;
        };

        let length = light.length(world.bounds);
        let hull = cone_hull(position, cone, length);
        let Some(rect) = frustum.rect_of(&hull, 1.0) else {
            continue;
        };
        let distances = hull.map(|point| frustum.forward.dot(point));
        let depths = [
            distances
                .into_iter()
                .fold(f32::MAX, f32::min)
                .max(frustum.view.near),
            distances.into_iter().fold(0.0, f32::max),
        ];
        if depths[0] >= depths[1] {
            continue;
        }
        let (density, slices) = (dust.density, dust.slices.into());
        let mut beam = Beam {
            shading: BeamShading {
                light: light.index,
                density,
                length,
                depths,
                slices,
                first_layer: None,
            },
            rect,
        };
        if light.source.shadows == Shadows::Volume {
            let air = Air::of(encoder, (position, cone, length), depths, rect);
            let name = format!("shafts in the beam of {}", light.source.name);
            beam.shading.first_layer =
                encoder.group(&name, |encoder| count_slices(encoder, light, &beam, &air))?;
        }
        beams.push(beam);
    }
    Ok(beams)
}

fn draw_beams(encoder: &mut Encoder<'_>, beams: &[Beam]) {
    let Some(rect) = beams.iter().map(|beam| beam.rect).reduce(Rect::union) else {
        return;
    };
    encoder.group("beams", |encoder| {
        encoder.copy_depth_to_scratch(rect);
        let state = RenderState {
            color_mask: ColorMask::RGB,
            blend: Some(Blend::ADD),
            ..RenderState::INERT
        };
        for beam in beams {
            let label = Label::of(
                &encoder.world.lights[beam.shading.light as usize]
                    .source
                    .name,
                "add the lit air",
            );
            encoder.fill(label, beam.rect, Program::Beam(beam.shading), state);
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

/// Returns the first layer of the mask that it fills, if any caster stands in the beam.
fn count_slices(
    encoder: &mut Encoder<'_>,
    light: &PosedLight<'_>,
    beam: &Beam,
    air: &Air,
) -> Result<Option<u32>> {
    if air.bounds.is_empty() {
        return Ok(None);
    }
    let BeamShading {
        depths: [nearest, farthest],
        slices,
        ..
    } = beam.shading;
    // A slice stands for the air up to half its thickness before and behind it.
    let reach = (farthest - nearest) / slices as f32 * 0.51;
    let slack = reach * encoder.frustum.longest_ray();
    let (bounds, limits) = (
        air.bounds.grown(slack),
        Vec::from_iter(air.planes.iter().map(|plane| plane + Vec4::W * slack)),
    );
    let (frustum, position) = (encoder.frustum, light.light.position);
    let volumes: Vec<_> = casters::of(encoder, light, position, bounds)
        .filter_map(|caster| {
            let far_end = extrusion::far_end(position, caster, bounds, Some(FarCap::Loops), true);
            Volume::new(encoder, caster, position, far_end)?.within(beam.rect)
        })
        .collect();
    let Some(rect) = volumes.iter().map(|volume| volume.rect).reduce(Rect::union) else {
        return Ok(None);
    };
    encoder.check_room(2 * slices as usize)?;
    let distances = Vec::from_iter(
        (0..slices)
            .map(|slice| nearest + (farthest - nearest) * (slice as f32 + 0.5) / slices as f32),
    );
    let casters = Vec::from_iter(volumes.iter().map(|volume| (volume.caster, position)));
    let blockers = blockers::of(encoder.world, &casters);
    let edges: usize = blockers.iter().map(|own| own.silhouette.edges.len()).sum();
    let cut = |index: usize| {
        slices::cut(
            &frustum,
            &volumes[index],
            &blockers[index].silhouette,
            &distances,
            &limits,
        )
    };
    let sections = threads::map(volumes.len(), edges * distances.len(), cut);

    let state = RenderState {
        stencil: Stencil::winding(u8::MAX),
        depth_clamp: true,
        ..RenderState::INERT
    };
    let first_layer = encoder.reserve_mask_layers(slices.div_ceil(u32::BITS));
    encoder.with_zeroed_stencil(|encoder| {
        for (slice, &distance) in (0..).zip(&distances) {
            let field = MaskField {
                layer: first_layer + slice / u32::BITS,
                shift: slice % u32::BITS,
                samples: 1,
            };
            if field.shift == 0 {
                encoder.target = RenderTarget::ShadowMask(field.layer);
                mask::clear(encoder, beam.rect);
            }
            let (mut coverage, mut indices) = (Coverage::new(rect), Vec::new());
            for section in sections
                .iter()
                .filter_map(|all| all[slice as usize].as_ref())
            {
                coverage.add_spans(&section.spans);
                indices.extend(
                    encoder
                        .plan
                        .place_polygons(&section.polygons, |corner| corner),
                );
            }
            let unseen = coverage
                .split_off_unless(|pixel| air.reaches(pixel, [distance - reach, distance + reach]));
            let Some(scissor) = coverage.rects().into_iter().reduce(Rect::union) else {
                continue;
            };
            let geometry = Geometry::Placed {
                indices: encoder.plan.add_indices(&indices),
            };
            let draw = Draw::new(
                encoder.counting_view_for(true),
                Affine3A::IDENTITY,
                geometry,
                Program::Nothing,
                state,
            );
            encoder
                .draw("count the volumes' sections on a slice", draw)
                .within(scissor);
            mask::add(encoder, &coverage, field, u8::MAX, StencilOp::Zero);
            let counted = Vec::from_iter(
                unseen
                    .rects()
                    .into_iter()
                    .filter_map(|own| own.intersection(scissor)),
            );
            let clear = RenderState {
                stencil: Stencil::write(0, u8::MAX),
                ..RenderState::INERT
            };
            encoder.fill_rects(
                "clear the count where no air is seen",
                &counted,
                Program::Nothing,
                clear,
            );
        }
        // Workaround: the edge of a scissor with multisampling.
        encoder.clear_stencil("clear the count", 0);
    });
    Ok(Some(first_layer))
}
