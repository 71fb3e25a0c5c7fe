//! The plan's values in the layouts that `shaders/common.glsl` and `shaders/lights.glsl` declare.

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Mat3A, Mat4, UVec4, Vec4};

use crate::plan::{
    BeamShading, Draw, Geometry, Light, Lighting, Pattern, Plan, Program, Surface, View,
    display_exact,
};

/// 256 lights fill the smallest uniform range that a device may have.
pub const LIGHTS_SIZE: usize = 256 * size_of::<LightUniform>();

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct ViewUniform {
    world_to_clip: Mat4,
    view_to_world: Mat4,
    eye: Vec4,
    clip_planes: [Vec4; 2],
    lens: Vec4,
    screen: Vec4,
    ambient: Vec4,
    ambient_below: Vec4,
}

impl ViewUniform {
    pub fn new(plan: &Plan, view: &View) -> Self {
        let (projection, illumination) = (view.projection, &plan.illuminations[view.illumination]);
        Self {
            world_to_clip: view.world_to_clip(),
            // A view that flattens the world onto a plane has no inverse, and needs none.
            view_to_world: view.world_to_view.inverse_or_zero(),
            eye: view.eye,
            clip_planes: view.clip_planes,
            lens: Vec4::new(
                projection.x_axis.x,
                projection.y_axis.y,
                projection.z_axis.z,
                projection.w_axis.z,
            ),
            screen: plan
                .size
                .as_vec2()
                .extend(view.near)
                .extend(view.nearest_depth),
            ambient: illumination.ambient.extend(0.0),
            ambient_below: illumination.ambient_below.extend(0.0),
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct LightUniform {
    position: Vec4,
    color: Vec4,
    axis: Vec4,
    shadow: UVec4,
}

impl LightUniform {
    pub fn new(light: &Light) -> Self {
        let axis = light.spot.map_or(Vec4::W, |spot| {
            spot.axis.extend(-spot.cos_outer) / (spot.cos_inner - spot.cos_outer).max(1e-5)
        });
        let mut shadow = light.shadow.map_or(UVec4::ZERO, |field| {
            UVec4::new(
                field.layer,
                field.shift,
                (1 << field.bits()) - 1,
                (1.0 / field.samples as f32).to_bits(),
            )
        });
        shadow.y |= u32::from(light.ignored_layers) << 8;
        let fade = light.range.map_or(0.0, |range| range.powi(-2));
        Self {
            position: light.position,
            color: light.color.extend(fade),
            axis,
            shadow,
        }
    }
}

/// Where one draw puts its mesh. It is vertex input, so that like draws can be one call.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Instance {
    pub model_rows: [[f32; 4]; 3],
    pub normal_columns: [[f32; 3]; 3],
}

impl Instance {
    pub fn new(model: &Affine3A) -> Self {
        Self {
            model_rows: rows(model).map(Into::into),
            normal_columns: normal_matrix(model.matrix3).to_cols_array_2d(),
        }
    }
}

fn rows(model: &Affine3A) -> [Vec4; 3] {
    let transposed = Mat4::from(*model).transpose();
    [transposed.x_axis, transposed.y_axis, transposed.z_axis]
}

/// All 128 bytes that a device must offer.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct PushConstants {
    model_rows: [Vec4; 3],
    color: Vec4,
    extra: Mat4,
}

impl PushConstants {
    pub fn new(plan: &Plan, draw: &Draw) -> Self {
        let mut constants = Self::zeroed();
        match &draw.program {
            Program::Nothing | Program::LightSum | Program::ScratchDepth | Program::Shader(_) => {}
            Program::Flat(color) => constants.color = *color,
            Program::Surface(surface) => constants.set_surface(draw, surface),
            Program::Beam(beam) => {
                constants.set_beam(beam, &plan.lights(draw.view)[beam.light as usize])
            }
            &Program::DeferredLight { light, shadowed } => {
                constants.color = Vec4::new(light as f32, f32::from(shadowed), 0.0, 0.0);
            }
            &Program::KeptPicture { layer, alpha } => {
                constants.color = Vec4::new(layer as f32, alpha.unwrap_or(-1.0), 0.0, 0.0)
            }
            &Program::Threshold {
                ref pattern,
                threshold,
            } => {
                constants.color = match *pattern {
                    Pattern::Darkness(_) => Vec4::new(0.0, threshold, 0.0, 0.0),
                    Pattern::Noise { cell } => Vec4::new(1.0, threshold, cell, 0.0),
                    Pattern::Ramp { direction } => {
                        Vec4::new(2.0, threshold, direction.x, direction.y)
                    }
                    Pattern::Radial => Vec4::new(3.0, threshold, 0.0, 0.0),
                };
            }
        }
        match draw.geometry {
            Geometry::Volume { far_end, .. } => {
                (constants.model_rows, constants.extra) = (rows(&draw.model), far_end)
            }
            Geometry::Mesh { extrude: value, .. }
            | Geometry::Screen { depth: value }
            | Geometry::Strokes { radius: value, .. } => {
                constants.extra.x_axis.x = value;
            }
            Geometry::Picked { .. } | Geometry::Triangles { .. } => {}
        }
        constants
    }

    fn set_surface(&mut self, draw: &Draw, surface: &Surface) {
        let smooth = draw.geometry.surface().is_some_and(|(mesh, _)| mesh.smooth);
        let terminator = if smooth { 0.2 } else { 1e-6 };
        let light = if let Lighting::Only(light) = surface.lighting {
            light
        } else {
            0
        };

        self.color = if surface.lighting == Lighting::Unlit {
            display_exact(surface.color)
        } else {
            surface.color
        };
        self.extra.x_axis = Vec4::new(0.0, surface.texture_scale, surface.gloss, surface.weight);
        self.extra.y_axis = Vec4::new(light as f32, terminator, f32::from(surface.layer), 0.0);
    }

    fn set_beam(&mut self, beam: &BeamShading, light: &Light) {
        let first_layer = beam.first_layer.map_or(-1.0, |layer| layer as f32);
        self.extra.x_axis = Vec4::new(0.0, beam.light as f32, beam.density, beam.length);
        self.extra.y_axis = Vec4::new(
            beam.depths[0],
            beam.depths[1],
            beam.slices as f32,
            first_layer,
        );
        self.extra.z_axis = light
            .spot
            .map_or(Vec4::ZERO, |spot| spot.axis.extend(spot.cos_outer));
    }
}

/// The inverse transpose up to scale, kept near 1 whatever the model's size.
fn normal_matrix(model: Mat3A) -> Mat3A {
    let largest = model
        .x_axis
        .abs()
        .max(model.y_axis.abs())
        .max(model.z_axis.abs());
    let Mat3A {
        x_axis: x,
        y_axis: y,
        z_axis: z,
    } = model / largest.max_element();
    let across = y.cross(z);
    Mat3A::from_cols(across, z.cross(x), x.cross(y)) * across.dot(x).signum()
}
