//! The render pass and the one pipeline that draw into the window.

use std::mem::offset_of;
use std::sync::Arc;

use ash::vk;
use bytemuck::{Pod, Zeroable};
use egui::epaint::Vertex;

use crate::error::Result;
use crate::vulkan::descriptors::{BOTH_STAGES, SetLayout};
use crate::vulkan::device::Device;
use crate::vulkan::image::Usage;
use crate::vulkan::owned::Owned;
use crate::vulkan::programs::shader_module;

/// As in `shaders/window.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Constants {
    pub points_to_clip: [f32; 2],
    pub least_alpha: f32,
    pub encodes: u32,
}

/// Clears an image of this format, and leaves it in `final_layout`.
pub fn render_pass(
    device: &Arc<Device>,
    format: vk::Format,
    final_layout: vk::ImageLayout,
) -> Result<Owned<vk::RenderPass>> {
    let attachments = [vk::AttachmentDescription2::default()
        .format(format)
        .samples(vk::SampleCountFlags::TYPE_1)
        .load_op(vk::AttachmentLoadOp::CLEAR)
        .stencil_load_op(vk::AttachmentLoadOp::DONT_CARE)
        .stencil_store_op(vk::AttachmentStoreOp::DONT_CARE)
        .final_layout(final_layout)];
    let colors = [vk::AttachmentReference2::default().layout(Usage::COLOR.layout)];
    let subpasses = [vk::SubpassDescription2::default().color_attachments(&colors)];
    // The change of layout must wait for the image, which the frame acquires at this stage.
    let dependencies = [vk::SubpassDependency2::default()
        .src_subpass(vk::SUBPASS_EXTERNAL)
        .src_stage_mask(Usage::COLOR.stages)
        .dst_stage_mask(Usage::COLOR.stages)
        .dst_access_mask(Usage::COLOR.access)];
    let info = vk::RenderPassCreateInfo2::default()
        .attachments(&attachments)
        .subpasses(&subpasses)
        .dependencies(&dependencies);
    // SAFETY: the reference names the one attachment.
    unsafe { Owned::new(device, "window", &info) }
}

pub fn layout(texture_set: &SetLayout) -> Result<Owned<vk::PipelineLayout>> {
    let sets = [*texture_set.raw];
    let constants = [vk::PushConstantRange::default()
        .stage_flags(BOTH_STAGES)
        .size(size_of::<Constants>() as u32)];
    let info = vk::PipelineLayoutCreateInfo::default()
        .set_layouts(&sets)
        .push_constant_ranges(&constants);
    // SAFETY: the set layout is alive.
    unsafe { Owned::new(&texture_set.raw.device, "window", &info) }
}

pub fn pipeline(
    pass: &Owned<vk::RenderPass>,
    layout: vk::PipelineLayout,
) -> Result<Owned<vk::Pipeline>> {
    let device = &pass.device;
    let vertex = shader_module(
        device,
        "window.vert",
        include_bytes!(concat!(env!("OUT_DIR"), "/window.vert.spv")),
    )?;
    let fragment = shader_module(
        device,
        "window.frag",
        include_bytes!(concat!(env!("OUT_DIR"), "/window.frag.spv")),
    )?;
    let stages = [
        (vk::ShaderStageFlags::VERTEX, *vertex),
        (vk::ShaderStageFlags::FRAGMENT, *fragment),
    ]
    .map(|(stage, module)| {
        vk::PipelineShaderStageCreateInfo::default()
            .stage(stage)
            .module(module)
            .name(c"main")
    });
    let bindings =
        [vk::VertexInputBindingDescription::default().stride(size_of::<Vertex>() as u32)];
    let attributes = [
        (0, vk::Format::R32G32_SFLOAT, offset_of!(Vertex, pos)),
        (1, vk::Format::R32G32_SFLOAT, offset_of!(Vertex, uv)),
        (2, vk::Format::R8G8B8A8_UNORM, offset_of!(Vertex, color)),
    ]
    .map(
        |(location, format, offset)| vk::VertexInputAttributeDescription {
            location,
            binding: 0,
            format,
            offset: offset as u32,
        },
    );
    let input = vk::PipelineVertexInputStateCreateInfo::default()
        .vertex_binding_descriptions(&bindings)
        .vertex_attribute_descriptions(&attributes);
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
        .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
    let viewport = vk::PipelineViewportStateCreateInfo::default()
        .viewport_count(1)
        .scissor_count(1);
    let rasterization = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
    let multisample = vk::PipelineMultisampleStateCreateInfo::default()
        .rasterization_samples(vk::SampleCountFlags::TYPE_1);
    // Alpha is not written, and so stays the 1 that it is cleared to.
    let over = [vk::PipelineColorBlendAttachmentState::default()
        .blend_enable(true)
        .src_color_blend_factor(vk::BlendFactor::ONE)
        .dst_color_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA)
        .color_write_mask(vk::ColorComponentFlags::RGBA & !vk::ColorComponentFlags::A)];
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&over);
    let dynamic = vk::PipelineDynamicStateCreateInfo::default()
        .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
    let info = vk::GraphicsPipelineCreateInfo::default()
        .stages(&stages)
        .vertex_input_state(&input)
        .input_assembly_state(&assembly)
        .viewport_state(&viewport)
        .rasterization_state(&rasterization)
        .multisample_state(&multisample)
        .color_blend_state(&blend)
        .dynamic_state(&dynamic)
        .layout(layout)
        .render_pass(**pass);
    // SAFETY: the modules, the layout and the pass are alive and belong together.
    unsafe { Owned::new(device, "window", &(vk::PipelineCache::null(), info)) }
}
