//! Where each light casts from, and where its shadows go in the mask.

use glam::{Vec3, Vec4};

use crate::effects::stage::PlacedLight;
use crate::plan::{MaskField, Plan};
use crate::scene::{Emitter, Shadows};

#[derive(Default)]
pub struct LightShadows {
    /// The points that stand for the light: one, or several for a soft shadow.
    pub samples: Vec<Vec4>,
    /// The first of the layers that hold its beam's slices.
    pub beam_layer: Option<u32>,
}

/// Gives each light that casts shadows a field of the mask, and each such beam whole layers.
pub fn assign_mask(lights: &mut [PlacedLight<'_>], plan: &mut Plan) {
    let mut next_bit = plan.mask_layers * u32::BITS;
    for light in lights
        .iter_mut()
        .filter(|light| light.source.shadows != Shadows::None)
    {
        light.shadows.samples = sample_points(light);
        let mut field = MaskField {
            layer: 0,
            shift: 0,
            samples: light.shadows.samples.len() as u32,
        };
        if next_bit % u8::BITS + field.bits() > u8::BITS {
            next_bit = next_bit.next_multiple_of(u8::BITS);
        }
        (field.layer, field.shift) = (next_bit / u32::BITS, next_bit % u32::BITS);
        next_bit += field.bits();
        light.light.shadow = Some(field);
    }
    plan.mask_layers = next_bit.div_ceil(u32::BITS);

    for light in lights
        .iter_mut()
        .filter(|light| light.source.shadows == Shadows::Volume)
    {
        if let Emitter::Spot {
            beam: Some(beam), ..
        } = light.emitter
        {
            light.shadows.beam_layer = Some(plan.mask_layers);
            plan.mask_layers += u32::from(beam.slices).div_ceil(u32::BITS);
        }
    }
}

/// A point light is a sphere, and any other a disc across its direction. The golden angle spreads
/// any number of points evenly over either.
fn sample_points(light: &PlacedLight<'_>) -> Vec<Vec4> {
    const GOLDEN_ANGLE: f32 = 2.399_963_2;
    let (center, radius, count) = (
        light.light.position,
        light.source.radius,
        light.source.samples,
    );
    if radius == 0.0 || count <= 1 {
        return vec![center];
    }
    let offset = |index: u8| {
        let share = (f32::from(index) + 0.5) / f32::from(count);
        let (sin, cos) = (GOLDEN_ANGLE * f32::from(index)).sin_cos();
        let on_disc = |axis: Vec3| {
            let (across, up) = axis.any_orthonormal_pair();
            (across * cos + up * sin) * share.sqrt()
        };
        match light.emitter {
            Emitter::Spot { cone, .. } => on_disc(cone.direction),
            Emitter::Directional { direction } => on_disc(direction),
            Emitter::Point { .. } => {
                let height = 1.0 - 2.0 * share;
                (Vec3::new(cos, 0.0, sin) * (1.0 - height * height).sqrt()).with_y(height)
            }
        }
    };
    (0..count)
        .map(|index| center + (offset(index) * radius).extend(0.0))
        .collect()
}
