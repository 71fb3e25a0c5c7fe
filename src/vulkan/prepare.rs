//! Finds or makes the Vulkan objects of every draw, so that recording cannot fail.

use std::sync::Arc;

use ash::vk;
use bytemuck::Zeroable;

use super::device::Device;
use super::frame_data::Uniforms;
use super::pipeline::{BakedState, Pipelines};
use super::pipeline_cache::PipelineCache;
use super::programs::BuiltinProgram;
use super::render_pass::RenderPasses;
use super::renderer::RendererOptions;
use super::resources::{Copies, Resources, Stream};
use super::shader_program::{LoadedShader, shader_uniforms};
use super::uniforms::Instance;
use crate::error::Result;
use crate::plan::{Action, Draw, Geometry, Pattern, Plan, Program, Target};
use crate::shaderlab::ShaderProgram;

/// The objects that a draw binds. A null handle is one that it does not need.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Bindings {
    pub pipeline: vk::Pipeline,
    pub own_set: OwnSet,
    pub vertices: vk::Buffer,
    pub tangents: vk::Buffer,
    /// Null too for geometry whose indices are in the frame's data.
    pub indices: vk::Buffer,
}

/// Set 1: a texture, or all the inputs of a user's shader.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct OwnSet {
    pub layout: vk::PipelineLayout,
    pub set: vk::DescriptorSet,
    pub uniform_offsets: Option<[u32; 2]>,
}

/// Everything that is kept from frame to frame for plans to draw with.
pub struct Library {
    pub shaders: Copies<ShaderProgram, (), LoadedShader>,
    pub resources: Resources,
    pub pipelines: Pipelines,
    pub passes: RenderPasses,
    pub uniforms: Uniforms,
    /// One for each draw of the plan last prepared, unless it repeats the step before.
    pub bindings: Vec<Bindings>,
    /// One for each step.
    pub repeats: Vec<bool>,
    /// One for each step, which is the instance that it draws.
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
            resources: Resources::new(device),
            pipelines: Pipelines::new(device, cache)?,
            passes: RenderPasses::new(device, depth_format, options.samples)?,
            uniforms: Uniforms::default(),
            bindings: Vec::new(),
            repeats: Vec::new(),
            instances: Vec::new(),
        })
    }

    /// Drops the copies of what no scene holds any more, unless a later frame used them.
    pub fn evict(&mut self, finished_frame: u64) {
        self.shaders.evict(finished_frame);
        self.resources.evict(finished_frame);
    }

    /// `slot` is the frame in flight that will run the plan.
    pub fn prepare(&mut self, plan: &Plan, frame: u64, slot: usize) -> Result<()> {
        self.resources.frame = frame;
        self.uniforms.start(plan);
        self.bindings.clear();
        self.repeats.clear();
        self.instances.clear();
        let mut previous = None;
        for step in &plan.steps {
            let repeats = previous
                .replace(step)
                .is_some_and(|previous| step.repeats(previous));
            self.repeats.push(repeats);
            let Action::Draw(draw) = &step.action else {
                self.instances.push(Instance::zeroed());
                continue;
            };
            self.instances.push(Instance::new(&draw.model));
            if !repeats {
                let bindings = self.prepare_draw(plan, step.target, draw, slot)?;
                self.bindings.push(bindings);
            }
        }
        Ok(())
    }

    fn prepare_draw(
        &mut self,
        plan: &Plan,
        target: Target,
        draw: &Draw,
        slot: usize,
    ) -> Result<Bindings> {
        let state = BakedState::of(plan, target, draw);
        let mut bindings = Bindings::default();
        if let Program::Shader(program) = &draw.program {
            let loaded = self.shaders.get(program, (), self.resources.frame, || {
                LoadedShader::new(program, &self.pipelines.frame_set, &mut self.resources)
            })?;
            let offsets =
                shader_uniforms(program, plan, draw).map(|block| self.uniforms.push(&block));
            bindings.pipeline =
                loaded.pipeline(program, &self.pipelines.cache, &self.passes, state)?;
            bindings.own_set = OwnSet {
                layout: *loaded.layout,
                set: loaded.sets[slot].raw,
                uniform_offsets: Some(offsets),
            };
        } else {
            bindings.pipeline =
                self.pipelines
                    .get(&self.passes, BuiltinProgram::of(plan, target, draw), state)?;
            let texture = match &draw.program {
                Program::Surface(surface) => Some(surface.texture.as_ref()),
                Program::Threshold {
                    pattern: Pattern::Darkness(image),
                    ..
                } => Some(Some(image)),
                Program::Threshold { .. } => Some(None),
                _ => None,
            };
            if let Some(texture) = texture {
                let set = self
                    .resources
                    .texture_set(&self.pipelines.texture_set, texture)?;
                bindings.own_set = OwnSet {
                    layout: *self.pipelines.layout,
                    set,
                    uniform_offsets: None,
                };
            }
        }
        match &draw.geometry {
            Geometry::Mesh { mesh, .. } => {
                bindings.vertices = self.resources.stream(mesh, Stream::Vertices)?;
                bindings.indices = self.resources.stream(mesh, Stream::Indices)?;
                if matches!(&draw.program, Program::Shader(program) if program.needs_tangents()) {
                    bindings.tangents = self.resources.stream(mesh, Stream::Tangents)?;
                }
            }
            Geometry::Picked { mesh, .. } => {
                bindings.vertices = self.resources.stream(mesh, Stream::Vertices)?
            }
            Geometry::Volume { mesh, .. } => {
                bindings.vertices = self.resources.stream(mesh, Stream::VolumePositions)?
            }
            Geometry::Triangles { .. } | Geometry::Screen { .. } | Geometry::Strokes { .. } => {}
        }
        Ok(bindings)
    }
}
