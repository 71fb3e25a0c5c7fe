//! Binds what each draw needs, and sets nothing twice.

use ash::vk::{self, Handle};

use super::attributes::{INSTANCES, TANGENTS, VERTICES};
use super::convert;
use super::descriptors::BOTH_STAGES;
use super::device::Device;
use super::frame_data::FrameData;
use super::parameters::PushConstants;
use super::prepare::{Bindings, Library};
use super::resources::Location;
use crate::plan::{Draw, Geometry, Plan, Program, Rect, RenderTarget, Step};
use crate::state::DepthBias;

/// The state of one command buffer. The promise of [`Bound::new`] covers all its commands.
pub struct Bound<'a> {
    device: &'a Device,
    commands: vk::CommandBuffer,
    plan: &'a Plan,
    library: &'a Library,
    data: &'a FrameData,
    held: Held,
}

/// What the command buffer holds already.
#[derive(Default)]
struct Held {
    bindings: Bindings,
    view: Option<(vk::DescriptorSet, [u32; 2])>,
    nearest_depth: Option<f32>,
    scissor: Option<Rect>,
    stencil: [Option<u8>; 3],
    depth_bias: Option<DepthBias>,
    constants: Option<PushConstants>,
}

/// Stores `new` and says whether it differs from what was there.
fn changes<T: PartialEq>(held: &mut Option<T>, new: T) -> bool {
    let old = held.replace(new);
    old != *held
}

impl<'a> Bound<'a> {
    /// # Safety
    /// As for `Recorder::new`, and nothing else binds anything until the plan's last draw.
    pub unsafe fn new(
        device: &'a Device,
        commands: vk::CommandBuffer,
        plan: &'a Plan,
        library: &'a Library,
        data: &'a FrameData,
    ) -> Self {
        let offset = data.instances_offset as u64;
        // SAFETY: the caller's promise, and the offset lies in the buffer.
        unsafe {
            device
                .raw
                .cmd_bind_vertex_buffers(commands, INSTANCES, &[*data.buffer.raw], &[offset])
        };
        Self {
            device,
            commands,
            plan,
            library,
            data,
            held: Held::default(),
        }
    }

    /// `bindings` are the library's for this draw, and its render pass is open.
    pub fn ready_for(&mut self, draw: &Draw, bindings: Bindings, step: &Step) {
        // Set 0 first: binding it for the first time may disturb set 1.
        self.set_view(draw, step.target);
        self.bind(bindings);
        self.set_dynamic_state(draw, step.scissor);
        let constants = PushConstants::new(self.plan, step.target, draw);
        if changes(&mut self.held.constants, constants) {
            let (layout, bytes) = (
                *self.library.pipelines.layout,
                bytemuck::bytes_of(&constants),
            );
            // SAFETY: every layout has this range.
            unsafe {
                self.device
                    .raw
                    .cmd_push_constants(self.commands, layout, BOTH_STAGES, 0, bytes)
            };
        }
    }

    fn bind(&mut self, wanted: Bindings) {
        let (device, commands, held) = (&self.device.raw, self.commands, &mut self.held.bindings);
        let (graphics, data) = (vk::PipelineBindPoint::GRAPHICS, self.data);
        let moved = |held: &mut Option<Location>, wanted: Option<Location>| {
            let (buffer, offset) = match wanted.filter(|&location| changes(held, location))? {
                Location::Resident(buffer) => (buffer, 0),
                Location::Streamed(offset) => (*data.buffer.raw, data.streams_offset + offset),
                Location::PlanIndices => (*data.buffer.raw, data.indices_offset),
                Location::PlanVertices => (*data.buffer.raw, data.vertices_offset),
            };
            Some((buffer, offset as u64))
        };
        // SAFETY: the library made these objects for this draw and for the open render pass.
        unsafe {
            if std::mem::replace(&mut held.pipeline, wanted.pipeline) != wanted.pipeline {
                device.cmd_bind_pipeline(commands, graphics, wanted.pipeline);
            }
            let own = wanted.own_set;
            if !own.set.is_null() && std::mem::replace(&mut held.own_set, own) != own {
                let offsets = own.uniform_offsets.as_slice().as_flattened();
                device.cmd_bind_descriptor_sets(
                    commands,
                    graphics,
                    own.layout,
                    1,
                    &[own.set],
                    offsets,
                );
            }
            if let Some((buffer, offset)) = moved(&mut held.vertices, wanted.vertices) {
                device.cmd_bind_vertex_buffers(commands, VERTICES, &[buffer], &[offset]);
            }
            if let Some((buffer, offset)) = moved(&mut held.tangents, wanted.tangents) {
                device.cmd_bind_vertex_buffers(commands, TANGENTS, &[buffer], &[offset]);
            }
            if let Some((buffer, offset)) = moved(&mut held.indices, wanted.indices) {
                device.cmd_bind_index_buffer(commands, buffer, offset, vk::IndexType::UINT32);
            }
        }
    }

    fn set_view(&mut self, draw: &Draw, target: RenderTarget) {
        let (device, commands) = (&self.device.raw, self.commands);
        let offsets = self.library.uniforms.views[draw.view.0 as usize];
        // Workaround: binding the image that is being drawn into.
        let reads_nothing =
            matches!(draw.program, Program::Nothing | Program::Flat(_)) && !draw.reads_scratch();
        let set = match reads_nothing && target != RenderTarget::Picture {
            true => self.data.set_without_targets.raw,
            false => self.data.set.raw,
        };
        if changes(&mut self.held.view, (set, offsets)) {
            let (graphics, layout) = (
                vk::PipelineBindPoint::GRAPHICS,
                *self.library.pipelines.layout,
            );
            // SAFETY: the offsets are of blocks in the frame's data.
            unsafe {
                device.cmd_bind_descriptor_sets(commands, graphics, layout, 0, &[set], &offsets)
            };
        }
        let is_screen = matches!(draw.geometry, Geometry::Screen { .. });
        let min_depth = if is_screen {
            0.0
        } else {
            self.plan.view(draw.view).nearest_depth
        };
        if changes(&mut self.held.nearest_depth, min_depth) {
            // Upside down, so that clip space has +Y up.
            let size = self.plan.size.as_vec2();
            let viewport = vk::Viewport {
                x: 0.0,
                y: size.y,
                width: size.x,
                height: -size.y,
                min_depth,
                max_depth: 1.0,
            };
            // SAFETY: the size is within the device's limits.
            unsafe { device.cmd_set_viewport(commands, 0, &[viewport]) };
        }
    }

    fn set_dynamic_state(&mut self, draw: &Draw, scissor: Rect) {
        let (device, commands, held) = (&self.device.raw, self.commands, &mut self.held);
        let (stencil, bias, both) = (
            draw.state.stencil,
            draw.state.depth_bias,
            vk::StencilFaceFlags::FRONT_AND_BACK,
        );
        // SAFETY: every pipeline has all of this state dynamic.
        unsafe {
            if changes(&mut held.scissor, scissor) {
                device.cmd_set_scissor(commands, 0, &[convert::rect(scissor)]);
            }
            if changes(&mut held.stencil[0], stencil.reference) {
                device.cmd_set_stencil_reference(commands, both, stencil.reference.into());
            }
            if changes(&mut held.stencil[1], stencil.read_mask) {
                device.cmd_set_stencil_compare_mask(commands, both, stencil.read_mask.into());
            }
            if changes(&mut held.stencil[2], stencil.write_mask) {
                device.cmd_set_stencil_write_mask(commands, both, stencil.write_mask.into());
            }
            if changes(&mut held.depth_bias, bias) {
                device.cmd_set_depth_bias(commands, bias.constant, 0.0, bias.slope);
            }
        }
    }
}
