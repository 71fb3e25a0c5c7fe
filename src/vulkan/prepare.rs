//! Finds or makes the Vulkan objects of every draw, so that recording cannot fail.

use std::sync::Arc;

use ash::vk;
use bytemuck::Zeroable;

use super::device::Device;
use super::frame_data::Uniforms;
use super::material_set::MaterialSets;
use super::pipeline::{BakedState, Pipelines};
use super::pipeline_cache::PipelineCache;
use super::programs::{BuiltinProgram, VertexShader};
use super::render_pass::RenderPasses;
use super::renderer::RendererOptions;
use super::resources::{Copies, Location, Resources, Stream};
use super::shader_program::{LoadedShader, shader_uniforms};
use super::texture::TextureForm;
use super::uniforms::Instance;
use crate::error::Result;
use crate::plan::{Action, Draw, Geometry, Pattern, Plan, Program, RenderTarget};
use crate::shaderlab::ShaderProgram;
use crate::state::ColorSpace;

/// The objects that a draw binds. It does not need those that are null or `None`.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Bindings {
    pub pipeline: vk::Pipeline,
    pub own_set: OwnSet,
    pub vertices: Option<Location>,
    pub tangents: Option<Location>,
    pub indices: Option<Location>,
}

/// Set 1: a material, or all the inputs of a user's shader.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct OwnSet {
    pub layout: vk::PipelineLayout,
    pub set: vk::DescriptorSet,
    pub uniform_offsets: Option<[u32; 2]>,
}

/// Everything that is kept from frame to frame for plans to draw with.
pub struct Library {
    pub shaders: Copies<ShaderProgram, (), LoadedShader>,
    materials: MaterialSets,
    /// Whether the plan has so far put a surface with glTF's BRDF into the G-buffer.
    g_buffer_is_physical: bool,
    pub resources: Resources,
    pub pipelines: Pipelines,
    pub passes: RenderPasses,
    pub uniforms: Uniforms,
    /// This is the view of an image that no frame draws into.
    pub blank: vk::ImageView,
    /// Each step of the plan last prepared has its bindings and its instance.
    pub bindings: Vec<Bindings>,

    pub instances: Vec<Instance>,
}

impl Library {
    pub fn new(
        device: &Arc<Device>,
        depth_format: vk::Format,
        options: &RendererOptions,
    ) -> Result<Self> {
        let cache = PipelineCache::new(device, options.pipeline_cache.as_deref())?;
        Ok(Self {
            shaders: Copies::new(),
            materials: MaterialSets::new(),
            g_buffer_is_physical: false,
            resources: Resources::new(device),
            pipelines: Pipelines::new(device, cache)?,
            passes: RenderPasses::new(device, depth_format, options.samples)?,
            uniforms: Uniforms::default(),
            blank: vk::ImageView::null(),
            bindings: Vec::new(),

            instances: Vec::new(),
        })
    }

    /// Drops the copies of what no scene holds any more, unless a later frame used them.
    pub fn evict(&mut self, finished_frame: u64) {
        self.shaders.evict(finished_frame);
        self.materials.evict(finished_frame);
        self.resources.evict(finished_frame);
    }

    /// `slot` is the frame in flight that will run the plan.
    pub fn prepare(&mut self, plan: &Plan, frame: u64, slot: usize) -> Result<()> {
        self.resources.start_frame(frame);
        self.uniforms.start(plan);
        self.blank = *self
            .resources
            .image(&self.materials.white, TextureForm::DATA)?
            .view;
        self.g_buffer_is_physical = false;
        self.bindings.clear();

        self.instances.clear();
        for step in &plan.steps {
            let (bindings, instance) = match &step.action {
                Action::Draw(draw) => (
                    self.prepare_draw(plan, step.target, draw, slot)?,
                    Instance::new(draw),
                ),
                _ => (Bindings::default(), Instance::zeroed()),
            };
            self.bindings.push(bindings);
            self.instances.push(instance);
        }
        Ok(())
    }

    fn prepare_draw(
        &mut self,
        plan: &Plan,
        target: RenderTarget,
        draw: &Draw,
        slot: usize,
    ) -> Result<Bindings> {
        let state = BakedState::of(plan, target, draw);
        let mut bindings = Bindings::default();
        let needs_tangents;
        if let Program::Shader {
            program,
            object_to_world,
            light_layer,
        } = &draw.program
        {
            let loaded = self.shaders.get(program, (), self.resources.frame, || {
                LoadedShader::new(program, &self.pipelines.frame_set, &mut self.resources)
            })?;
            let offsets = shader_uniforms(program, *object_to_world, *light_layer, plan, draw)
                .map(|block| self.uniforms.push(&block));
            bindings.pipeline = loaded.pipeline(
                program,
                &self.pipelines.cache,
                &self.passes,
                state,
                draw.at_scratch_depth || draw.shadow_mask.is_some(),
            )?;
            needs_tangents = program.needs_tangents();
            bindings.own_set = OwnSet {
                layout: *loaded.layout,
                set: loaded.sets[slot].raw,
                uniform_offsets: Some(offsets),
            };
        } else {
            let mut program = BuiltinProgram::of(plan, draw);
            let physical = &mut program.switches.material.physical;
            self.g_buffer_is_physical |= target == RenderTarget::GBuffer && *physical;
            *physical |=
                self.g_buffer_is_physical && matches!(draw.program, Program::DeferredLight { .. });
            needs_tangents = program.vertex == VertexShader::MappedSurface;
            bindings.pipeline = self.pipelines.get(&self.passes, program, state)?;
            let inputs = match &draw.program {
                Program::Surface(surface) => Some((
                    surface.texture.as_ref(),
                    surface.material.as_deref(),
                    plan.color_space,
                )),
                Program::Threshold {
                    pattern: Pattern::Darkness(image),
                    ..
                } => Some((Some(image), None, ColorSpace::Gamma)),
                Program::Threshold { .. } => Some((None, None, ColorSpace::Gamma)),
                _ => None,
            };
            if let Some((texture, material, space)) = inputs {
                let (layout, resources) = (&self.pipelines.material_set, &mut self.resources);
                let set = self
                    .materials
                    .get(layout, resources, texture, material, space)?;
                bindings.own_set = OwnSet {
                    layout: *self.pipelines.layout,
                    set,
                    uniform_offsets: None,
                };
            }
        }
        let (mesh, indices) = match &draw.geometry {
            Geometry::Mesh { mesh, .. } => (mesh, self.resources.stream(mesh, Stream::Indices)?),
            Geometry::Picked { mesh, .. } => (mesh, Location::PlanIndices),
            Geometry::Volume { .. } | Geometry::Placed { .. } => {
                bindings.vertices = Some(Location::PlanVertices);
                bindings.indices = Some(Location::PlanIndices);
                return Ok(bindings);
            }
            Geometry::Triangles { .. } | Geometry::Screen { .. } | Geometry::Strokes { .. } => {
                return Ok(bindings);
            }
        };
        bindings.vertices = Some(self.resources.stream(mesh, Stream::Vertices)?);
        bindings.indices = Some(indices);
        if needs_tangents {
            bindings.tangents = Some(self.resources.stream(mesh, Stream::Tangents)?);
        }
        Ok(bindings)
    }
}
