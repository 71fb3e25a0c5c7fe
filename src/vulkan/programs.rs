//! The built-in shaders, and which of them a draw needs.

use std::sync::Arc;

use ash::vk;

use super::attributes::Attributes;
use super::device::Device;
use super::owned::Owned;
use crate::error::Result;
use crate::plan::{
    Draw, Geometry, Light, Lighting, Plan, Program, SurfaceMaterial, SurfaceShading, View,
};
use crate::state::ColorSpace;

/// The SPIR-V that `build.rs` made of a file in `shaders/`.
macro_rules! spirv {
    ($name:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $name, ".spv"))
    };
}

macro_rules! shaders {
    ($kind:ident { $($variant:ident = $file:literal $(or $other:literal)?,)+ }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $kind { $($variant),+ }

        impl $kind {
            /// `second` picks a shader's other form, if it has one: clipped, or multisampled.
            pub fn module(self, device: &Arc<Device>, second: bool) -> Result<Owned<vk::ShaderModule>> {
                let (name, variants): (_, &[&[u8]]) = match self {
                    $(Self::$variant => ($file, &[spirv!($file) $(, spirv!($other))?])),+
                };
                shader_module(device, name, variants[usize::from(second) % variants.len()])
            }
        }
    };
}

shaders!(VertexShader {
    Position = "position.vert" or "position.vert.clip",
    Surface = "surface.vert" or "surface.vert.clip",
    MappedSurface = "mapped_surface.vert" or "mapped_surface.vert.clip",
    Volume = "volume.vert" or "volume.vert.clip",
    Triangles = "triangles.vert" or "triangles.vert.clip",
    Screen = "screen.vert",
    Stroke = "stroke.vert",
});

shaders!(FragmentShader {
    Empty = "empty.frag",
    Flat = "flat.frag",
    Threshold = "threshold.frag",
    Hatch = "hatch.frag",
    Surface = "surface.frag" or "surface.frag.ms",
    MaskedSurface = "masked_surface.frag" or "masked_surface.frag.ms",
    MaskedFlat = "masked_flat.frag" or "masked_flat.frag.ms",
    GBuffer = "g_buffer.frag" or "g_buffer.frag.ms",
    CutoutGBuffer = "cutout_g_buffer.frag" or "cutout_g_buffer.frag.ms",
    Stroke = "stroke.frag" or "stroke.frag.ms",
    Outline = "outline.frag" or "outline.frag.ms",
    Beam = "beam.frag" or "beam.frag.ms",
    DeferredLight = "deferred_light.frag" or "deferred_light.frag.ms",
    LightSum = "light_sum.frag" or "light_sum.frag.ms",
    PackedDepth = "packed_depth.frag" or "packed_depth.frag.ms",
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

/// `LIGHT_KIND` in `shaders/lights.glsl`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum LightKind {
    Directional,
    Point,
    WithRange,
    #[default]
    WithCone,
}

impl LightKind {
    fn of(light: &Light) -> Self {
        if light.spot.is_some() {
            Self::WithCone
        } else if light.range.is_some() {
            Self::WithRange
        } else if light.position.w != 0.0 {
            Self::Point
        } else {
            Self::Directional
        }
    }
}

/// The specialisation constants of `shaders/`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Switches {
    textured: bool,
    lit: bool,
    ambient: bool,
    glossy: bool,
    light_count: u16,
    many_mask_layers: bool,
    layered: bool,
    light_kind: LightKind,
    vertex_colors: bool,
    normals_follow_winding: bool,
    one_bit_a_light: bool,
    shadowed: bool,
    at_scratch_depth: bool,
    many_surfaces: bool,
    smooth: bool,
    weighted: bool,
    even_ambient: bool,
    pub material: MaterialSwitches,
}

/// Those of `shaders/material.glsl`, and whether the BRDF is glTF's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct MaterialSwitches {
    pub physical: bool,
    transformed: bool,
    cut_out: bool,
    roughness_map: bool,
    normal_map: bool,
    emissive: bool,
    occlusion_map: bool,
}

impl MaterialSwitches {
    fn of(material: &SurfaceMaterial) -> Self {
        let factors = material.metallic_roughness.as_ref();
        Self {
            physical: factors.is_some(),
            transformed: material.sampling.transform != glam::Affine2::IDENTITY,
            cut_out: material.cutout.is_some(),
            roughness_map: factors.is_some_and(|factors| factors.map.is_some()),
            normal_map: material.normal_map.is_some(),
            emissive: material.emissive != glam::Vec3::ZERO,
            occlusion_map: material.occlusion_map.is_some(),
        }
    }
}

impl Switches {
    fn of(plan: &Plan, draw: &Draw, surface: &SurfaceShading) -> Self {
        let lights = match surface.lighting {
            Lighting::Unlit | Lighting::Ambient | Lighting::Deferred => &[],
            Lighting::Only(light) => std::slice::from_ref(&plan.lights(draw.view)[light as usize]),
            Lighting::Full => plan.lights(draw.view),
        };
        let has_own_bit = |(index, light): (u32, &Light)| {
            light
                .shadow
                .is_some_and(|field| (field.layer, field.shift, field.samples) == (0, index, 1))
        };
        let (shadowed, is_lit) = (
            draw.shadow_mask.is_some(),
            surface.lighting != Lighting::Unlit,
        );
        let illumination = plan.illumination(draw.view);
        let (mesh, extrude) = draw
            .geometry
            .surface()
            .expect("a surface is drawn on a mesh");
        Self {
            textured: surface.texture.is_some(),
            lit: is_lit,
            ambient: !matches!(surface.lighting, Lighting::Only(_)),
            glossy: !lights.is_empty() && surface.gloss > 0.0,
            light_count: lights.len() as u16,
            many_mask_layers: shadowed
                && lights
                    .iter()
                    .filter_map(|light| light.shadow)
                    .any(|field| field.layer > 0),
            layered: surface.light_layer != 0,
            light_kind: lights.iter().map(LightKind::of).max().unwrap_or_default(),
            vertex_colors: mesh.colored,
            normals_follow_winding: is_lit && mesh.normals_follow_winding && extrude == 0.0,
            one_bit_a_light: shadowed && (0..).zip(lights).all(has_own_bit),
            shadowed,
            at_scratch_depth: draw.at_scratch_depth,
            many_surfaces: draw.shadow_mask.is_some_and(|mask| mask.surfaces > 1),
            smooth: is_lit && mesh.smooth,
            weighted: surface.weight < 1.0,
            even_ambient: is_lit && illumination.ambient == illumination.ambient_below,
            material: surface
                .material
                .as_deref()
                .map(MaterialSwitches::of)
                .unwrap_or_default(),
        }
    }

    /// In the order of their ids.
    pub fn constants(self, device: &Device, samples: u32, space: ColorSpace) -> [u32; 27] {
        let Self {
            textured,
            lit,
            ambient,
            glossy,
            light_count,
            many_mask_layers,
            layered,
            light_kind,
            vertex_colors,
            normals_follow_winding,
            one_bit_a_light,
            shadowed,
            at_scratch_depth,
            many_surfaces,
            smooth,
            weighted,
            even_ambient,
            material,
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
            light_kind as u32,
            vertex_colors.into(),
            normals_follow_winding.into(),
            one_bit_a_light.into(),
            shadowed.into(),
            at_scratch_depth.into(),
            many_surfaces.into(),
            (space == ColorSpace::Linear).into(),
            1 << device.limits().sub_pixel_precision_bits.min(8),
            material.physical.into(),
            material.transformed.into(),
            material.cut_out.into(),
            material.roughness_map.into(),
            material.normal_map.into(),
            material.emissive.into(),
            material.occlusion_map.into(),
            smooth.into(),
            weighted.into(),
            even_ambient.into(),
        ]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BuiltinProgram {
    pub vertex: VertexShader,
    pub clipped: bool,
    pub fragment: Option<FragmentShader>,
    pub switches: Switches,
}

impl BuiltinProgram {
    pub fn of(plan: &Plan, draw: &Draw) -> Self {
        let vertex = match draw.geometry {
            Geometry::Mesh { .. } | Geometry::Picked { .. }
                if matches!(draw.program, Program::Surface(_)) =>
            {
                VertexShader::Surface
            }
            Geometry::Mesh { .. } | Geometry::Picked { .. } => VertexShader::Position,
            Geometry::Volume { .. } | Geometry::Placed { .. } => VertexShader::Volume,
            Geometry::Triangles { .. } => VertexShader::Triangles,
            Geometry::Screen { .. } => VertexShader::Screen,
            Geometry::Strokes { .. } => VertexShader::Stroke,
        };
        let clipped =
            draw.geometry.is_in_world() && plan.view(draw.view).clip_planes != [View::NO_CLIP; 2];
        let mut switches = Switches::default();
        let fragment = match &draw.program {
            Program::Outline(_) => Some(FragmentShader::Outline),
            _ if vertex == VertexShader::Stroke => Some(FragmentShader::Stroke),
            Program::Nothing | Program::Flat(_) if draw.at_scratch_depth => {
                Some(FragmentShader::MaskedFlat)
            }
            // Workaround: clip distances without a fragment shader.
            Program::Nothing if clipped => Some(FragmentShader::Empty),
            Program::Nothing | Program::Shader { .. } => None,
            Program::Flat(_) => Some(FragmentShader::Flat),
            Program::Surface(surface) => {
                switches = Switches::of(plan, draw, surface);
                Some(match surface.lighting {
                    Lighting::Deferred if switches.material.cut_out => {
                        FragmentShader::CutoutGBuffer
                    }
                    Lighting::Deferred => FragmentShader::GBuffer,
                    _ if switches.shadowed
                        || switches.at_scratch_depth
                        || switches.material.cut_out =>
                    {
                        FragmentShader::MaskedSurface
                    }
                    _ => FragmentShader::Surface,
                })
            }
            Program::Beam(_) => Some(FragmentShader::Beam),
            Program::DeferredLight { .. } => Some(FragmentShader::DeferredLight),
            Program::LightSum => Some(FragmentShader::LightSum),
            Program::PackedScratchDepth => Some(FragmentShader::PackedDepth),
            Program::KeptPicture { .. } => Some(FragmentShader::KeptPicture),
            Program::Threshold { .. } => Some(FragmentShader::Threshold),
            Program::Hatch(_) => Some(FragmentShader::Hatch),
        };
        Self {
            vertex: if switches.material.normal_map {
                VertexShader::MappedSurface
            } else {
                vertex
            },
            clipped,
            fragment,
            switches,
        }
    }

    pub fn attributes(self) -> Attributes {
        let surface =
            Attributes::SHAPE | Attributes::LOOK | Attributes::MODEL | Attributes::NORMAL_MATRIX;
        match self.vertex {
            VertexShader::Position => Attributes::Mesh {
                locations: Attributes::SHAPE | Attributes::MODEL,
            },
            VertexShader::Surface => Attributes::Mesh { locations: surface },
            VertexShader::MappedSurface => Attributes::Mesh {
                locations: surface | Attributes::TANGENT,
            },
            VertexShader::Volume => Attributes::Volume,
            VertexShader::Triangles | VertexShader::Screen | VertexShader::Stroke => {
                Attributes::None
            }
        }
    }
}
