//! Graphics pipelines, made at first use from a program and the state that Vulkan bakes in.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use ash::vk;
use rustc_hash::FxHashMap;

use super::attributes::Attributes;
use super::convert;
use super::descriptors::{BOTH_STAGES, FrameBinding, SetLayout};
use super::device::Device;
use super::material_set;
use super::owned::Owned;
use super::parameters::PushConstants;
use super::pipeline_cache::PipelineCache;
use super::programs::BuiltinProgram;
use super::render_pass::{RenderPasses, color_attachment_count};
use crate::error::Result;
use crate::plan::{Draw, Plan, Program, RenderTarget};
use crate::state::{Blend, ColorMask, ColorSpace, Compare, Cull, StencilFace};

/// A draw's state less what is dynamic: the stencil reference and masks, the depth bias and the scissor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BakedState {
    target: RenderTarget,
    color_space: ColorSpace,
    front: StencilFace,
    back: StencilFace,
    cull: Cull,
    clockwise: bool,
    ztest: Compare,
    zwrite: bool,
    depth_clamp: bool,
    depth_bias: bool,
    color_mask: ColorMask,
    blend: Option<Blend>,
    alpha_to_coverage: bool,
}

impl BakedState {
    pub fn of(plan: &Plan, target: RenderTarget, draw: &Draw) -> Self {
        let state = &draw.state;
        let baked = Self {
            // All layers share a render pass.
            target: match target {
                RenderTarget::ShadowMask(_) => RenderTarget::ShadowMask(0),
                RenderTarget::ScratchMask(_) => RenderTarget::ScratchMask(0),
                other => other,
            },
            color_space: plan.color_space_of(target),
            front: state.stencil.front,
            back: state.stencil.back,
            cull: state.cull,
            clockwise: plan.flips_winding(draw),
            ztest: state.ztest,
            zwrite: state.zwrite,
            depth_clamp: state.depth_clamp,
            depth_bias: state.depth_bias != Default::default(),
            color_mask: state.color_mask,
            blend: state.blend,
            alpha_to_coverage: state.alpha_to_coverage,
        };
        baked.for_output(!matches!(draw.program, Program::Nothing))
    }

    /// With no colour from a fragment shader, Vulkan forbids alpha to coverage, and leaves what is
    /// written undefined.
    pub fn for_output(mut self, has_color: bool) -> Self {
        if !has_color {
            (self.alpha_to_coverage, self.color_mask) = (false, ColorMask::NONE);
        }
        self
    }
}

/// The programmable part of a pipeline.
pub struct Stages<'a> {
    pub name: &'a str,
    pub layout: vk::PipelineLayout,
    pub attributes: Attributes,
    pub vertex: vk::ShaderModule,
    pub fragment: Option<vk::ShaderModule>,
    /// Both shaders' specialisation constants, from id 0.
    pub constants: &'a [u32],
}

/// The pipelines of the built-in programs, and the layouts that they share.
pub struct Pipelines {
    made: FxHashMap<(BuiltinProgram, BakedState), Owned<vk::Pipeline>>,
    /// The last one asked for. Most draws want the same as the one before.
    latest: Option<((BuiltinProgram, BakedState), vk::Pipeline)>,
    pub layout: Owned<vk::PipelineLayout>,
    pub frame_set: SetLayout,
    pub material_set: SetLayout,
    pub cache: PipelineCache,
}

impl Pipelines {
    pub fn new(device: &Arc<Device>, cache: PipelineCache) -> Result<Self> {
        let frame_set = SetLayout::new(device, "frame", (0..).zip(FrameBinding::TYPES))?;
        let material_set = material_set::layout(device)?;
        let layout = pipeline_layout("built-in programs", &frame_set, &material_set)?;
        Ok(Self {
            made: FxHashMap::default(),
            latest: None,
            layout,
            frame_set,
            material_set,
            cache,
        })
    }

    pub fn get(
        &mut self,
        passes: &RenderPasses,
        program: BuiltinProgram,
        state: BakedState,
    ) -> Result<vk::Pipeline> {
        if let Some((_, pipeline)) = self.latest.filter(|&(key, _)| key == (program, state)) {
            return Ok(pipeline);
        }
        let vacancy = match self.made.entry((program, state)) {
            Entry::Occupied(made) => {
                return Ok(self.latest.insert(((program, state), **made.get())).1);
            }
            Entry::Vacant(vacancy) => vacancy,
        };
        let device = &self.layout.device;
        let vertex = program.vertex.module(device, program.clipped)?;
        let fragment = program
            .fragment
            .map(|shader| shader.module(device, passes.samples > 1))
            .transpose()?;
        let fragment_name = program
            .fragment
            .map_or("no fragment shader".to_owned(), |shader| {
                format!("{shader:?}")
            });
        let stages = Stages {
            name: &format!("{:?}, {fragment_name}", program.vertex),
            layout: *self.layout,
            attributes: program.attributes(),
            vertex: *vertex,
            fragment: fragment.as_deref().copied(),
            constants: &program
                .switches
                .constants(device, passes.samples, state.color_space),
        };
        Ok(**vacancy.insert(create_pipeline(&self.cache, passes, &stages, state)?))
    }
}

/// Every layout has the same set 0 and push constants, so that changing programs disturbs neither.
pub fn pipeline_layout(
    name: &str,
    frame_set: &SetLayout,
    own_set: &SetLayout,
) -> Result<Owned<vk::PipelineLayout>> {
    let sets = [*frame_set.raw, *own_set.raw];
    let constants = [vk::PushConstantRange::default()
        .stage_flags(BOTH_STAGES)
        .size(size_of::<PushConstants>() as u32)];
    let info = vk::PipelineLayoutCreateInfo::default()
        .set_layouts(&sets)
        .push_constant_ranges(&constants);
    // SAFETY: the set layouts are alive, and 128 bytes of push constants are mandatory.
    unsafe { Owned::new(&frame_set.raw.device, name, &info) }
}

const DYNAMIC_STATE: [vk::DynamicState; 6] = [
    vk::DynamicState::VIEWPORT,
    vk::DynamicState::SCISSOR,
    vk::DynamicState::STENCIL_REFERENCE,
    vk::DynamicState::STENCIL_COMPARE_MASK,
    vk::DynamicState::STENCIL_WRITE_MASK,
    vk::DynamicState::DEPTH_BIAS,
];

pub fn create_pipeline(
    cache: &PipelineCache,
    passes: &RenderPasses,
    stages: &Stages<'_>,
    state: BakedState,
) -> Result<Owned<vk::Pipeline>> {
    let entries: Vec<_> = (0..stages.constants.len() as u32)
        .map(|id| vk::SpecializationMapEntry {
            constant_id: id,
            offset: id * 4,
            size: 4,
        })
        .collect();
    let constants = vk::SpecializationInfo::default()
        .map_entries(&entries)
        .data(bytemuck::cast_slice(stages.constants));
    let stage = |kind, module| {
        vk::PipelineShaderStageCreateInfo::default()
            .stage(kind)
            .module(module)
            .name(c"main")
            .specialization_info(&constants)
    };
    let mut shaders = vec![stage(vk::ShaderStageFlags::VERTEX, stages.vertex)];
    shaders.extend(
        stages
            .fragment
            .map(|module| stage(vk::ShaderStageFlags::FRAGMENT, module)),
    );

    let (bindings, attributes) = stages.attributes.describe();
    let input = vk::PipelineVertexInputStateCreateInfo::default()
        .vertex_binding_descriptions(&bindings)
        .vertex_attribute_descriptions(&attributes);
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
        .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
    let viewport = vk::PipelineViewportStateCreateInfo::default()
        .viewport_count(1)
        .scissor_count(1);
    let rasterization = vk::PipelineRasterizationStateCreateInfo::default()
        .cull_mode(convert::cull(state.cull))
        .front_face(if state.clockwise {
            vk::FrontFace::CLOCKWISE
        } else {
            vk::FrontFace::COUNTER_CLOCKWISE
        })
        .depth_clamp_enable(state.depth_clamp)
        .depth_bias_enable(state.depth_bias)
        .line_width(1.0);
    let multisample = vk::PipelineMultisampleStateCreateInfo::default()
        .rasterization_samples(vk::SampleCountFlags::from_raw(passes.samples))
        .alpha_to_coverage_enable(state.alpha_to_coverage);
    let depth_stencil = vk::PipelineDepthStencilStateCreateInfo::default()
        .depth_test_enable(state.ztest != Compare::Always || state.zwrite)
        .depth_write_enable(state.zwrite)
        .depth_compare_op(convert::compare(state.ztest))
        .stencil_test_enable([state.front, state.back] != [StencilFace::KEEP; 2])
        .front(convert::stencil_face(state.front))
        .back(convert::stencil_face(state.back));
    let attachments = vec![
        convert::color_attachment(state.color_mask, state.blend);
        color_attachment_count(state.target)
    ];
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachments);
    let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&DYNAMIC_STATE);

    let info = vk::GraphicsPipelineCreateInfo::default()
        .stages(&shaders)
        .vertex_input_state(&input)
        .input_assembly_state(&assembly)
        .viewport_state(&viewport)
        .rasterization_state(&rasterization)
        .multisample_state(&multisample)
        .depth_stencil_state(&depth_stencil)
        .color_blend_state(&blend)
        .dynamic_state(&dynamic)
        .layout(stages.layout)
        .render_pass(passes.of(state.target, state.color_space));
    // SAFETY: the modules and the layout are alive and belong together, and depth clamp is enabled.
    unsafe { Owned::new(&cache.raw.device, stages.name, &(*cache.raw, info)) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::Action;
    use crate::vulkan::programs::FragmentShader;
    use crate::{Scene, Size};

    #[test]
    fn a_pipeline_with_no_colour_output_has_no_alpha_to_coverage_and_writes_no_colour() {
        let mut seen = Vec::new();
        for demo in ["planar-shadows", "hall-of-mirrors"] {
            let size = Size {
                width: 64,
                height: 36,
            };
            let plan = Scene::demo(demo).unwrap().plan(size, 0.0).unwrap();
            for step in &plan.steps {
                let Action::Draw(mut draw) = step.action.clone() else {
                    continue;
                };
                (draw.state.alpha_to_coverage, draw.state.color_mask) = (true, ColorMask::ALL);
                let fragment = BuiltinProgram::of(&plan, &draw).fragment;
                let baked = BakedState::of(&plan, step.target, &draw);
                let has_output = !matches!(fragment, None | Some(FragmentShader::Empty));
                assert_eq!(baked.alpha_to_coverage, has_output, "{}", step.label);
                assert_eq!(baked.color_mask != ColorMask::NONE, has_output);
                seen.push(fragment);
            }
        }
        assert!(seen.contains(&None) && seen.contains(&Some(FragmentShader::Empty)));
    }
}
