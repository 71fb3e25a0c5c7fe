//! The push constants of the built-in shaders. Each struct here is the block of its name in `shaders/`.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec4};

use crate::plan::{
    BeamShading, Draw, Geometry, Light, Lighting, Pattern, Plan, Program, RenderTarget,
    SurfaceShading, display_exact,
};
use crate::state::ColorSpace;

/// All 128 bytes that a device must offer, half for each stage.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct PushConstants {
    vertex: Block,
    fragment: Block,
}

type Block = [u8; 64];

fn block<T: Pod>(parameters: T) -> Block {
    const { assert!(size_of::<T>() <= size_of::<Block>()) };
    let mut block = Block::zeroed();
    block[..size_of::<T>()].copy_from_slice(bytemuck::bytes_of(&parameters));
    block
}

macro_rules! parameters {
    ($($name:ident { $($field:ident: $kind:ty),+ $(,)? })+) => {$(
        #[derive(Clone, Copy, Pod, Zeroable)]
        #[repr(C, packed(4))]
        struct $name { $($field: $kind),+ }
    )+};
}

parameters! {
    MeshParameters { extrude: f32, texture_scale: f32 }
    SurfaceParameters {
        color: Vec4, gloss: f32, weight: f32, only_light: u32, light_layer: u32,
        mask_first_layer: u32, mask_surfaces: u32, mask_stride: u32,
    }
    BeamParameters {
        axis: Vec3, cos_half_angle: f32, light: u32, density: f32, reach: f32, nearest: f32,
        farthest: f32, slices: f32, first_mask_layer: i32,
    }
    DeferredLightParameters { light: u32, first_mask_layer: i32 }
    KeptPictureParameters { tint: Vec4, layer: u32 }
    HatchParameters { ink: Vec4, numerator: Vec3, spacing: f32, denominator: Vec3, width: f32 }
    ThresholdParameters { direction: Vec2, cell: f32, pattern: i32, threshold: f32 }
}

impl PushConstants {
    pub fn new(plan: &Plan, target: RenderTarget, draw: &Draw) -> Self {
        Self {
            vertex: vertex_block(draw),
            fragment: fragment_block(plan, draw, plan.color_space_of(target)),
        }
    }
}

fn vertex_block(draw: &Draw) -> Block {
    let mesh = |extrude| {
        let texture_scale = match &draw.program {
            Program::Surface(surface) => surface.texture_scale,
            _ => 1.0,
        };
        block(MeshParameters {
            extrude,
            texture_scale,
        })
    };
    match draw.geometry {
        Geometry::Mesh { extrude, .. } => mesh(extrude),
        Geometry::Picked { .. } => mesh(0.0),
        Geometry::Volume { far_end, .. } => block(far_end),
        Geometry::Screen { depth } => block(depth),
        Geometry::Strokes { radius, .. } => block(radius),
        Geometry::Placed { .. } | Geometry::Triangles { .. } => Block::zeroed(),
    }
}

fn fragment_block(plan: &Plan, draw: &Draw, space: ColorSpace) -> Block {
    match draw.program {
        Program::Nothing
        | Program::LightSum
        | Program::PackedScratchDepth
        | Program::Shader { .. } => Block::zeroed(),
        Program::Flat(color) | Program::Outline(color) => block(space.decode_rgba(color)),
        Program::Surface(ref surface) => block(surface_parameters(draw, surface, space)),
        Program::Beam(ref beam) => block(beam_parameters(
            beam,
            &plan.lights(draw.view)[beam.light as usize],
        )),
        Program::DeferredLight { light } => block(DeferredLightParameters {
            light,
            first_mask_layer: draw.shadow_mask.map_or(-1, |mask| mask.first_layer as i32),
        }),
        Program::KeptPicture { layer, tint } => block(KeptPictureParameters {
            tint: space.decode_rgba(tint),
            layer,
        }),
        Program::Hatch(hatch) => block(HatchParameters {
            ink: space.decode_rgba(hatch.ink),
            numerator: hatch.numerator,
            spacing: hatch.spacing,
            denominator: hatch.denominator,
            width: hatch.width,
        }),
        Program::Threshold {
            ref pattern,
            threshold,
        } => {
            let (pattern, cell, direction) = match *pattern {
                Pattern::Darkness(_) => (0, 0.0, Vec2::ZERO),
                Pattern::Noise { cell } => (1, cell, Vec2::ZERO),
                Pattern::Ramp { direction } => (2, 0.0, direction),
                Pattern::Radial => (3, 0.0, Vec2::ZERO),
            };
            block(ThresholdParameters {
                direction,
                cell,
                pattern,
                threshold,
            })
        }
    }
}

fn surface_parameters(
    draw: &Draw,
    surface: &SurfaceShading,
    space: ColorSpace,
) -> SurfaceParameters {
    let mask = draw.shadow_mask;
    SurfaceParameters {
        color: space.decode_rgba(match surface.lighting {
            Lighting::Unlit => display_exact(surface.color),
            _ => surface.color,
        }),
        gloss: surface.gloss,
        weight: surface.weight,
        only_light: match surface.lighting {
            Lighting::Only(light) => light,
            _ => 0,
        },
        light_layer: surface.light_layer.into(),
        mask_first_layer: mask.map_or(0, |mask| mask.first_layer),
        mask_surfaces: mask.map_or(0, |mask| mask.surfaces),
        mask_stride: mask.map_or(0, |mask| mask.stride),
    }
}

fn beam_parameters(beam: &BeamShading, light: &Light) -> BeamParameters {
    BeamParameters {
        axis: light.spot.map_or(Vec3::ZERO, |spot| spot.axis),
        cos_half_angle: light.spot.map_or(0.0, |spot| spot.cos_outer),
        light: beam.light,
        density: beam.density,
        reach: beam.length,
        nearest: beam.depths[0],
        farthest: beam.depths[1],
        slices: beam.slices as f32,
        first_mask_layer: beam.first_layer.map_or(-1, |layer| layer as i32),
    }
}
