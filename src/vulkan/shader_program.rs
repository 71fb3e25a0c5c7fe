//! The GPU's side of a user's ShaderLab pass: its modules, descriptors and pipelines.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use ash::vk::{self, DescriptorType as Type};
use glam::{Affine3A, Mat4, UVec2, Vec4Swizzles};
use rustc_hash::FxHashMap;

use super::attributes::Attributes;
use super::descriptors::{FrameBinding, Set, SetLayout};
use super::owned::Owned;
use super::pipeline::{BakedState, Stages, create_pipeline, pipeline_layout};
use super::pipeline_cache::PipelineCache;
use super::programs::shader_module;
use super::render_pass::RenderPasses;
use super::renderer::FRAMES_IN_FLIGHT;
use super::resources::Resources;
use super::texture::TextureForm;
use crate::error::{Diagnostic, Result};
use crate::mesh::Texture;
use crate::plan::{Draw, Plan, View};
use crate::shaderlab::{
    DrawInputs, LightInput, MaskInput, ShaderProgram, ShadowField, SlotKind, has_color_output,
};

pub struct LoadedShader {
    /// The key also says whether the fragment stage reads the frame's images.
    pipelines: FxHashMap<(BakedState, bool), Owned<vk::Pipeline>>,
    pub layout: Owned<vk::PipelineLayout>,
    /// One for each frame in flight, because each has its own uniform buffer.
    pub sets: Vec<Set>,
    _set_layout: SetLayout,
    /// Keeps the GPU's copies of the textures for as long as the sets name them.
    _images: Vec<Arc<Texture>>,
    modules: [Owned<vk::ShaderModule>; 2],
    uniform_sizes: [usize; 2],
}

impl LoadedShader {
    pub fn new(
        program: &ShaderProgram,
        frame_set: &SetLayout,
        resources: &mut Resources,
    ) -> Result<Self> {
        let (device, name) = (&frame_set.raw.device, &program.name);
        let slots = program.textures.iter().map(|slot| {
            let kind = match slot.kind {
                SlotKind::Image(..) => Type::SAMPLED_IMAGE,
                SlotKind::Sampler(_) => Type::SAMPLER,
                SlotKind::Combined(..) => Type::COMBINED_IMAGE_SAMPLER,
            };
            (slot.binding, kind)
        });
        let bindings: Vec<_> = (0..2)
            .map(|binding| (binding, Type::UNIFORM_BUFFER_DYNAMIC))
            .chain(slots)
            .collect();
        check_limits(program, device.limits(), &bindings)?;
        let set_layout = SetLayout::new(device, name, bindings)?;
        let sets = (0..FRAMES_IN_FLIGHT)
            .map(|_| set_layout.allocate(name))
            .collect::<Result<Vec<_>>>()?;

        let mut images = Vec::new();
        for slot in &program.textures {
            let (image, sampling) = match &slot.kind {
                SlotKind::Image(texture, dimension) => (Some((texture, *dimension)), None),
                SlotKind::Sampler(sampling) => (None, Some(*sampling)),
                SlotKind::Combined(texture, dimension, sampling) => {
                    (Some((texture, *dimension)), Some(*sampling))
                }
            };
            images.extend(image.map(|(texture, _)| texture.clone()));
            let view = image
                .map(|(texture, dimension)| {
                    let form = TextureForm {
                        dimension,
                        is_srgb: slot.is_srgb,
                        ..TextureForm::DATA
                    };
                    resources.image(texture, form).map(|image| *image.view)
                })
                .transpose()?;
            let sampler = sampling
                .map(|sampling| resources.sampler(sampling))
                .transpose()?;
            for set in &sets {
                // SAFETY: the set is new, and the slot's kind says which handles it takes.
                unsafe {
                    set.write_image(
                        slot.binding,
                        view.unwrap_or_default(),
                        sampler.unwrap_or_default(),
                    )
                };
            }
        }
        let module = |words: &[u32]| shader_module(device, name, bytemuck::cast_slice(words));
        Ok(Self {
            pipelines: FxHashMap::default(),
            layout: pipeline_layout(name, frame_set, &set_layout)?,
            sets,
            _set_layout: set_layout,
            _images: images,
            modules: [module(&program.vertex)?, module(&program.fragment)?],
            uniform_sizes: program.uniform_sizes(),
        })
    }

    pub fn pipeline(
        &mut self,
        program: &ShaderProgram,
        cache: &PipelineCache,
        passes: &RenderPasses,
        state: BakedState,
        is_masked: bool,
    ) -> Result<vk::Pipeline> {
        let vacancy = match self.pipelines.entry((state, is_masked)) {
            Entry::Occupied(made) => return Ok(**made.get()),
            Entry::Vacant(vacancy) => vacancy,
        };
        let words = match is_masked {
            true => program.masked_fragment(passes.samples > 1)?,
            false => &program.fragment,
        };
        let state = state.for_output(has_color_output(words));
        let masked = is_masked.then(|| {
            shader_module(
                &self.layout.device,
                &program.name,
                bytemuck::cast_slice(words),
            )
        });
        let masked = masked.transpose()?;
        let stages = Stages {
            name: &program.name,
            layout: *self.layout,
            attributes: Attributes::Mesh {
                locations: Attributes::SHAPE
                    | Attributes::LOOK
                    | if program.needs_tangents() {
                        Attributes::TANGENT
                    } else {
                        0
                    },
            },
            vertex: *self.modules[0],
            fragment: Some(**masked.as_ref().unwrap_or(&self.modules[1])),
            constants: &[],
        };
        Ok(**vacancy.insert(create_pipeline(cache, passes, &stages, state)?))
    }

    /// # Safety
    /// No pending frame uses this slot's set, and `buffer` holds this frame's uniforms.
    pub unsafe fn bind_uniforms(&self, slot: usize, buffer: vk::Buffer) {
        for (binding, size) in (0..).zip(self.uniform_sizes) {
            // SAFETY: the caller's promise.
            unsafe { self.sets[slot].write_buffer(binding, buffer, 0, size) };
        }
    }
}

fn check_limits(
    program: &ShaderProgram,
    limits: &vk::PhysicalDeviceLimits,
    bindings: &[(u32, Type)],
) -> Result<()> {
    // The position and the clip distances take two more vectors.
    let room =
        (limits.max_vertex_output_components / 4 - 2).min(limits.max_fragment_input_components / 4);
    if program.varyings > room as usize {
        let cause = format!(
            "passes {} vectors between its stages, and the device has room for {room}",
            program.varyings
        );
        return Err(Diagnostic::new(&program.name, cause).into());
    }
    for (separate, limit, what) in [
        (
            Type::SAMPLED_IMAGE,
            limits.max_per_stage_descriptor_sampled_images,
            "textures",
        ),
        (
            Type::SAMPLER,
            limits.max_per_stage_descriptor_samplers,
            "samplers",
        ),
    ] {
        let kinds = bindings
            .iter()
            .map(|binding| binding.1)
            .chain(FrameBinding::TYPES);
        let count = kinds
            .filter(|&kind| kind == separate || kind == Type::COMBINED_IMAGE_SAMPLER)
            .count();
        if count > limit as usize {
            let cause =
                format!("needs {count} {what} with the renderer's own, and the device has {limit}");
            return Err(Diagnostic::new(&program.name, cause).into());
        }
    }
    Ok(())
}

/// The two uniform blocks of one draw.
pub fn shader_uniforms(
    program: &ShaderProgram,
    object_to_world: Affine3A,
    light_layer: u8,
    plan: &Plan,
    draw: &Draw,
) -> [Vec<u8>; 2] {
    /// Unity's far plane is never at infinity; this is where ours is said to be, in near distances.
    const STAND_IN_FAR: f32 = 1e6;
    let view = plan.view(draw.view);
    let illumination = &plan.illuminations[view.illumination];
    let lights: Vec<_> = illumination
        .lights
        .iter()
        .map(|light| LightInput {
            position: light.position,
            color: match light.ignored_layers & light_layer {
                0 => plan.color_space.decode(light.color),
                _ => glam::Vec3::ZERO,
            },
            range: light.range,
            shadow: light.shadow.map(|field| ShadowField {
                layer: field.layer,
                shift: field.shift,
                samples: field.samples,
            }),
            spot: light
                .spot
                .map(|spot| (spot.axis, spot.cos_outer, spot.cos_inner)),
        })
        .collect();
    let planes_to_clip = view.world_to_clip().as_dmat4().inverse().transpose();
    program.uniforms(&DrawInputs {
        model: Mat4::from(object_to_world),
        vertex_to_object: match object_to_world == draw.model {
            true => Mat4::IDENTITY,
            false => Mat4::from(
                (object_to_world.as_daffine3().inverse() * draw.model.as_daffine3()).as_affine3a(),
            ),
        },
        inside_out: draw.inside_out,
        falloff: illumination.falloff,
        at_scratch_depth: draw.at_scratch_depth,
        shadow_mask: draw.shadow_mask.map(|mask| MaskInput {
            first_layer: mask.first_layer,
            surfaces: mask.surfaces,
            stride: mask.stride,
        }),
        view: view.world_to_view,
        projection: view.projection,
        camera_position: view.world_to_view.inverse().w_axis.xyz(),
        near: view.near,
        far: view.far.unwrap_or(view.near * STAND_IN_FAR),
        orthographic: view.is_orthographic(),
        size: UVec2::new(plan.size.width, plan.size.height),
        time: plan.time as f32,
        ambient: plan.color_space.decode(illumination.ambient),
        lights: &lights,

        // In clip space that same plane keeps all that is in front of the camera.
        clip_planes: view.clip_planes.map(|plane| match plane == View::NO_CLIP {
            true => plane,
            false => (planes_to_clip * plane.as_dvec4()).as_vec4(),
        }),
    })
}
