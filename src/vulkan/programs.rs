//! The built-in shaders, and which of them a draw needs.

use std::sync::Arc;

use ash::vk;

use super::device::Device;
use super::owned::Owned;
use super::pipeline::Attributes;
use crate::error::Result;
use crate::plan::{Draw, Geometry, Lighting, Plan, Program, Surface, View};

/// The SPIR-V that `build.rs` made of a file in `shaders/`.
macro_rules! spirv {
    ($name:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $name, ".spv"))
    };
}

macro_rules! shaders {
    ($kind:ident { $($variant:ident = $file:literal $(or $multisampled:literal)?,)+ }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $kind { $($variant),+ }

        impl $kind {
            pub fn module(self, device: &Arc<Device>, samples: u32) -> Result<Owned<vk::ShaderModule>> {
                let (name, variants): (_, &[&[u8]]) = match self {
                    $(Self::$variant => ($file, &[spirv!($file) $(, spirv!($multisampled))?])),+
                };
                shader_module(device, name, variants[usize::from(samples > 1) % variants.len()])
            }
        }
    };
}

shaders!(VertexShader {
    Position = "position.vert",
    Surface = "surface.vert",
    Volume = "volume.vert",
    Triangles = "triangles.vert",
    Screen = "screen.vert",
    Stroke = "stroke.vert",
});

shaders!(FragmentShader {
    Empty = "empty.frag",
    Flat = "flat.frag",
    Threshold = "threshold.frag",
    Surface = "surface.frag" or "surface.frag.ms",
    ShadowedSurface = "shadowed_surface.frag" or "shadowed_surface.frag.ms",
    GBuffer = "g_buffer.frag" or "g_buffer.frag.ms",
    Stroke = "stroke.frag" or "stroke.frag.ms",
    Beam = "beam.frag" or "beam.frag.ms",
    DeferredLight = "deferred_light.frag" or "deferred_light.frag.ms",
    LightSum = "light_sum.frag" or "light_sum.frag.ms",
    ScratchDepth = "scratch_depth.frag" or "scratch_depth.frag.ms",
    KeptPicture = "kept_picture.frag" or "kept_picture.frag.ms",
});

/// `spirv` is a module that a compiler made.
pub fn shader_module(
    device: &Arc<Device>,
    name: &str,
    spirv: &[u8],
) -> Result<Owned<vk::ShaderModule>> {
    // Embedded bytes have no alignment.
    let words: Vec<u32> = spirv
        .chunks_exact(4)
        .map(bytemuck::pod_read_unaligned)
        .collect();
    // SAFETY: the code is valid SPIR-V, and uses only features that the device has enabled.
    unsafe {
        Owned::new(
            device,
            name,
            &vk::ShaderModuleCreateInfo::default().code(&words),
        )
    }
}

/// The specialisation constants of `shaders/surface.glsl`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Switches {
    textured: bool,
    lit: bool,
    ambient: bool,
    glossy: bool,
    light_count: u16,
    many_mask_layers: bool,
    layered: bool,
}

impl Switches {
    fn of(plan: &Plan, draw: &Draw, surface: &Surface) -> Self {
        let light_count = match surface.lighting {
            Lighting::Unlit | Lighting::Ambient | Lighting::Deferred => 0,
            Lighting::Only(_) => 1,
            Lighting::Unshadowed | Lighting::Shadowed => plan.lights(draw.view).len() as u16,
        };
        Self {
            textured: surface.texture.is_some(),
            lit: surface.lighting != Lighting::Unlit,
            ambient: !matches!(surface.lighting, Lighting::Only(_)),
            glossy: light_count > 0 && surface.gloss > 0.0,
            light_count,
            many_mask_layers: surface.lighting == Lighting::Shadowed && plan.mask_layers > 1,
            layered: surface.layer != 0,
        }
    }

    /// In the order of their ids.
    pub fn constants(self, samples: u32) -> [u32; 8] {
        let Self {
            textured,
            lit,
            ambient,
            glossy,
            light_count,
            many_mask_layers,
            layered,
        } = self;
        [
            textured.into(),
            lit.into(),
            ambient.into(),
            glossy.into(),
            light_count.into(),
            many_mask_layers.into(),
            samples,
            layered.into(),
        ]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BuiltinProgram {
    pub vertex: VertexShader,
    pub fragment: Option<FragmentShader>,
    pub switches: Switches,
}

impl BuiltinProgram {
    pub fn of(plan: &Plan, draw: &Draw) -> Self {
        let vertex = match draw.geometry {
            Geometry::Mesh { .. } if matches!(draw.program, Program::Surface(_)) => {
                VertexShader::Surface
            }
            Geometry::Mesh { .. } => VertexShader::Position,
            Geometry::Volume { .. } => VertexShader::Volume,
            Geometry::Triangles { .. } => VertexShader::Triangles,
            Geometry::Screen { .. } => VertexShader::Screen,
            Geometry::Strokes { .. } => VertexShader::Stroke,
        };
        let mut switches = Switches::default();
        let fragment = match &draw.program {
            _ if vertex == VertexShader::Stroke => Some(FragmentShader::Stroke),
            // SwiftShader ignores clip distances unless there is a fragment shader.
            Program::Nothing if plan.view(draw.view).clip_planes != [View::NO_CLIP; 2] => {
                Some(FragmentShader::Empty)
            }
            Program::Nothing | Program::Shader(_) => None,
            Program::Flat(_) => Some(FragmentShader::Flat),
            Program::Surface(surface) => {
                switches = Switches::of(plan, draw, surface);
                Some(match surface.lighting {
                    Lighting::Shadowed => FragmentShader::ShadowedSurface,
                    Lighting::Deferred => FragmentShader::GBuffer,
                    _ => FragmentShader::Surface,
                })
            }
            Program::Beam(_) => Some(FragmentShader::Beam),
            Program::DeferredLight { .. } => Some(FragmentShader::DeferredLight),
            Program::LightSum => Some(FragmentShader::LightSum),
            Program::ScratchDepth => Some(FragmentShader::ScratchDepth),
            Program::KeptPicture { .. } => Some(FragmentShader::KeptPicture),
            Program::Threshold { .. } => Some(FragmentShader::Threshold),
        };
        Self {
            vertex,
            fragment,
            switches,
        }
    }

    pub fn attributes(self) -> Attributes {
        match self.vertex {
            VertexShader::Position => Attributes::Mesh { locations: 0b11 },
            VertexShader::Surface => Attributes::Mesh { locations: 0b1111 },
            VertexShader::Volume => Attributes::Positions,
            VertexShader::Triangles | VertexShader::Screen | VertexShader::Stroke => {
                Attributes::None
            }
        }
    }
}
