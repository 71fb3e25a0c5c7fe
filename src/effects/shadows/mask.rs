//! Fills the shadow mask for the surfaces in a depth buffer.

use glam::Vec4;
use rustc_hash::FxHashMap;

use super::counter::Counter;
use super::coverage::Coverage;
use super::{casters, is_receiver_in_depth, planar};
use crate::error::Result;
use crate::mesh::Bounds;
use crate::plan::{Clear, MaskField, Program, Rect, RenderTarget};
use crate::planner::{DepthRole, Encoder, MeshInstance, PendingStep, PosedLight};
use crate::scene::Shadows;
use crate::state::{Blend, ColorMask, Compare, Cull, RenderState, Stencil, StencilOp};

/// The surfaces that one shadow mask is made for.
pub struct Receivers<'a> {
    pub steps: Vec<&'a PendingStep>,
    pub bounds: Bounds,
    /// They cover no pixel outside this.
    pub rect: Rect,
    /// These objects' boundaries are certain to be in the depth buffer, but for the culled faces.
    pub in_depth: FxHashMap<usize, Cull>,
}

impl<'a> Receivers<'a> {
    /// Those of the steps whose surfaces end up in the depth buffer.
    pub fn in_depth(encoder: &Encoder<'_>, steps: &'a [PendingStep]) -> Self {
        let mut receivers = Self::new(
            encoder,
            steps
                .iter()
                .filter(|step| is_receiver_in_depth(step))
                .collect(),
        );
        // An ordered step may have put a farther surface over a nearer one.
        if steps.iter().all(|step| step.role != DepthRole::Ordered) {
            receivers.in_depth = steps
                .iter()
                .filter_map(|step| step.fills_depth_with)
                .collect();
        }
        receivers
    }

    pub fn new(encoder: &Encoder<'_>, steps: Vec<&'a PendingStep>) -> Self {
        let scene = encoder.world.bounds;
        // A shader that moves its vertices is taken to keep them near the scene.
        let anywhere = scene.grown(0.1 * scene.radius());
        let boxes = steps
            .iter()
            .filter_map(|step| Some(step.receiver?.bounds.unwrap_or(anywhere)));
        Self {
            bounds: boxes.fold(Bounds::EMPTY, Bounds::union),
            steps,
            rect: encoder.frustum.scissor,
            in_depth: FxHashMap::default(),
        }
    }

    /// Whether any caster may stand between them and a light.
    pub fn may_be_shadowed(&self, encoder: &Encoder<'_>) -> bool {
        encoder.world.lights.iter().any(|light| {
            self.lit_by(encoder, light).is_some_and(|(bounds, _)| {
                let has_caster =
                    |&sample| casters::of(encoder, light, sample, bounds).next().is_some();
                light.samples.iter().any(has_caster)
            })
        })
    }

    /// Counts on a stencil of 0, and leaves it so. `target` gives each layer's target, from 0.
    /// Returns whether any shadow may have fallen.
    pub fn fill_mask(
        &self,
        encoder: &mut Encoder<'_>,
        target: impl Fn(u32) -> RenderTarget,
    ) -> Result<bool> {
        let (mut any, mut cleared) = (false, None);
        self.check_room(encoder)?;
        let mut counter = Counter::new(encoder, self);
        for light in &encoder.world.lights {
            let Some(field) = light.light.shadow else {
                continue;
            };
            encoder.target = target(field.layer);
            // Fields are handed out in the order of the lights.
            if cleared.replace(field.layer) != Some(field.layer) {
                clear(encoder, self.rect);
            }
            if self.lit_by(encoder, light).is_none() {
                continue;
            }
            encoder.group(&light.source.name, |encoder| -> Result<()> {
                for &sample in &light.samples {
                    let changed = match light.source.shadows {
                        Shadows::Planar => {
                            counter.release(encoder);
                            planar::mark(encoder, light, sample, self).map(Coverage::whole)
                        }
                        _ => counter.count_next(encoder)?,
                    };
                    any |= changed.is_some_and(|coverage| {
                        add(encoder, &coverage, field, counter.bits(), StencilOp::Zero)
                    });
                }
                Ok(())
            })?;
        }
        counter.release(encoder);
        Ok(any)
    }

    /// Fails at once if the lights plainly have more volumes in sight than a frame has room for.
    pub fn check_room(&self, encoder: &Encoder<'_>) -> Result<()> {
        let world = encoder.world;
        let samples: usize = world.lights.iter().map(|light| light.samples.len()).sum();
        if encoder
            .check_room(samples * world.scene.objects.len())
            .is_ok()
        {
            return Ok(());
        }
        let (planes, mut volumes) = (encoder.frustum.planes(0.0), 0);
        let is_in_sight = |caster: &&MeshInstance| {
            planes
                .iter()
                .all(|plane| plane.dot(caster.bounds.center().extend(1.0)) > 0.0)
        };
        for light in world
            .lights
            .iter()
            .filter(|light| light.source.shadows == Shadows::Volume)
        {
            if let Some((bounds, _)) = self.lit_by(encoder, light) {
                volumes += light.samples.len()
                    * casters::of(encoder, light, light.light.position, bounds)
                        .filter(is_in_sight)
                        .count();
                encoder.check_room(volumes)?;
            }
        }
        Ok(())
    }

    /// The space and the pixels in which this light's shadows matter.
    pub fn lit_by(&self, encoder: &Encoder<'_>, light: &PosedLight<'_>) -> Option<(Bounds, Rect)> {
        let bounds = light
            .range_bounds()
            .map_or(self.bounds, |range| range.intersection(self.bounds));
        if bounds.is_empty() || !light.may_reach(bounds) {
            return None;
        }
        Some((
            bounds,
            encoder
                .frustum
                .rect_of_bounds(bounds)?
                .intersection(self.rect)?,
        ))
    }
}

pub fn clear(encoder: &mut Encoder<'_>, rect: Rect) {
    encoder.clear(
        "clear the shadow mask",
        rect,
        Clear {
            color: Some(Vec4::ZERO),
            ..Clear::default()
        },
    );
}

/// Adds 1 to a field of the mask where some stencil `bits` are not 0, and applies `then` to them there.
/// Returns whether the coverage has any pixels.
pub fn add(
    encoder: &mut Encoder<'_>,
    coverage: &Coverage,
    field: MaskField,
    bits: u8,
    then: StencilOp,
) -> bool {
    let state = RenderState {
        stencil: Stencil::test(Compare::NotEqual, 0, bits).then(then, bits),
        color_mask: ColorMask::ALL,
        blend: Some(Blend::ADD),
        ..RenderState::INERT
    };
    encoder
        .fill_rects(
            "note the shadow in the mask",
            &coverage.rects(),
            Program::Flat(field.unit()),
            state,
        )
        .is_some()
}
