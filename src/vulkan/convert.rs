//! Our plain values as Vulkan's.

use ash::vk;

use crate::plan::{Rect, Size};
use crate::state::{Blend, BlendFactor, BlendOp, ColorMask, Compare, Cull, StencilFace, StencilOp};

impl From<Size> for vk::Extent2D {
    fn from(Size { width, height }: Size) -> Self {
        Self { width, height }
    }
}

pub fn rect(rect: Rect) -> vk::Rect2D {
    vk::Rect2D {
        offset: vk::Offset2D {
            x: rect.x as i32,
            y: rect.y as i32,
        },
        extent: vk::Extent2D {
            width: rect.width,
            height: rect.height,
        },
    }
}

pub fn compare(compare: Compare) -> vk::CompareOp {
    match compare {
        Compare::Never => vk::CompareOp::NEVER,
        Compare::Less => vk::CompareOp::LESS,
        Compare::Equal => vk::CompareOp::EQUAL,
        Compare::LEqual => vk::CompareOp::LESS_OR_EQUAL,
        Compare::Greater => vk::CompareOp::GREATER,
        Compare::NotEqual => vk::CompareOp::NOT_EQUAL,
        Compare::GEqual => vk::CompareOp::GREATER_OR_EQUAL,
        Compare::Always => vk::CompareOp::ALWAYS,
    }
}

fn stencil_op(operation: StencilOp) -> vk::StencilOp {
    match operation {
        StencilOp::Keep => vk::StencilOp::KEEP,
        StencilOp::Zero => vk::StencilOp::ZERO,
        StencilOp::Replace => vk::StencilOp::REPLACE,
        StencilOp::IncrSat => vk::StencilOp::INCREMENT_AND_CLAMP,
        StencilOp::DecrSat => vk::StencilOp::DECREMENT_AND_CLAMP,
        StencilOp::Invert => vk::StencilOp::INVERT,
        StencilOp::IncrWrap => vk::StencilOp::INCREMENT_AND_WRAP,
        StencilOp::DecrWrap => vk::StencilOp::DECREMENT_AND_WRAP,
    }
}

/// Without the reference and masks, which are dynamic.
pub fn stencil_face(face: StencilFace) -> vk::StencilOpState {
    vk::StencilOpState::default()
        .compare_op(compare(face.comp))
        .pass_op(stencil_op(face.pass))
        .fail_op(stencil_op(face.fail))
        .depth_fail_op(stencil_op(face.zfail))
}

pub fn cull(cull: Cull) -> vk::CullModeFlags {
    match cull {
        Cull::Off => vk::CullModeFlags::NONE,
        Cull::Front => vk::CullModeFlags::FRONT,
        Cull::Back => vk::CullModeFlags::BACK,
    }
}

fn blend_factor(factor: BlendFactor) -> vk::BlendFactor {
    match factor {
        BlendFactor::Zero => vk::BlendFactor::ZERO,
        BlendFactor::One => vk::BlendFactor::ONE,
        BlendFactor::DstColor => vk::BlendFactor::DST_COLOR,
        BlendFactor::SrcColor => vk::BlendFactor::SRC_COLOR,
        BlendFactor::OneMinusDstColor => vk::BlendFactor::ONE_MINUS_DST_COLOR,
        BlendFactor::SrcAlpha => vk::BlendFactor::SRC_ALPHA,
        BlendFactor::OneMinusSrcColor => vk::BlendFactor::ONE_MINUS_SRC_COLOR,
        BlendFactor::DstAlpha => vk::BlendFactor::DST_ALPHA,
        BlendFactor::OneMinusDstAlpha => vk::BlendFactor::ONE_MINUS_DST_ALPHA,
        BlendFactor::SrcAlphaSaturate => vk::BlendFactor::SRC_ALPHA_SATURATE,
        BlendFactor::OneMinusSrcAlpha => vk::BlendFactor::ONE_MINUS_SRC_ALPHA,
    }
}

fn blend_op(operation: BlendOp) -> vk::BlendOp {
    match operation {
        BlendOp::Add => vk::BlendOp::ADD,
        BlendOp::Sub => vk::BlendOp::SUBTRACT,
        BlendOp::RevSub => vk::BlendOp::REVERSE_SUBTRACT,
        BlendOp::Min => vk::BlendOp::MIN,
        BlendOp::Max => vk::BlendOp::MAX,
    }
}

pub fn color_attachment(
    mask: ColorMask,
    blend: Option<Blend>,
) -> vk::PipelineColorBlendAttachmentState {
    let channels = (0..4)
        .filter(|&channel| mask.0[channel])
        .map(|channel| 1 << channel)
        .sum();
    let state = vk::PipelineColorBlendAttachmentState::default()
        .color_write_mask(vk::ColorComponentFlags::from_raw(channels));
    blend.map_or(state, |Blend { color, alpha }| {
        state
            .blend_enable(true)
            .src_color_blend_factor(blend_factor(color.src))
            .dst_color_blend_factor(blend_factor(color.dst))
            .color_blend_op(blend_op(color.op))
            .src_alpha_blend_factor(blend_factor(alpha.src))
            .dst_alpha_blend_factor(blend_factor(alpha.dst))
            .alpha_blend_op(blend_op(alpha.op))
    })
}
