//! What a frame sends the GPU besides its commands: uniforms, points, instances, indices and transient meshes.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::buffer::Buffer;
use super::descriptors::{FrameBinding, Set, SetLayout};
use super::device::Device;
use super::prepare::Library;
use super::targets::Targets;
use super::uniforms::{LIGHTS_SIZE, LightUniform, ViewUniform};
use crate::error::{Error, Result};
use crate::plan::Plan;

/// The largest offset alignment that a device may ask for.
const ALIGNMENT: usize = 256;

/// Uniform blocks end to end, each at an offset that any device can bind.
#[derive(Default)]
pub struct Uniforms {
    bytes: Vec<u8>,
    /// For each of the plan's views, the offsets of it and of its lights.
    pub views: Vec<[u32; 2]>,
}

impl Uniforms {
    pub fn start(&mut self, plan: &Plan) {
        self.bytes.clear();
        self.views.clear();
        let mut lights = Vec::new();
        for illumination in &plan.illuminations {
            let block: Vec<_> = illumination
                .lights
                .iter()
                .map(|light| LightUniform::new(plan, light))
                .collect();
            lights.push(self.push(bytemuck::cast_slice(&block)));
        }
        for view in &plan.views {
            let offset = self.push(bytemuck::bytes_of(&ViewUniform::new(plan, view)));
            self.views.push([offset, lights[view.illumination]]);
        }
    }

    pub fn push(&mut self, block: &[u8]) -> u32 {
        let offset = self.bytes.len().next_multiple_of(ALIGNMENT);
        self.bytes.resize(offset, 0);
        self.bytes.extend_from_slice(block);
        offset as u32
    }
}

/// One frame in flight's buffer, and the descriptor sets that show it and the targets to shaders.
pub struct FrameData {
    pub set: Set,
    /// This is the same with a blank image for each target, for the draws into those.
    pub set_without_targets: Set,
    pub buffer: Buffer,
    pub instances_offset: usize,
    pub vertices_offset: usize,
    pub indices_offset: usize,
    /// The arrays of the transient meshes start here.
    pub streams_offset: usize,
}

impl FrameData {
    pub fn new(layout: &SetLayout) -> Result<Self> {
        Ok(Self {
            set: layout.allocate("frame")?,
            set_without_targets: layout.allocate("frame without its targets")?,
            buffer: make_buffer(&layout.raw.device, 1 << 20)?,
            instances_offset: 0,
            vertices_offset: 0,
            indices_offset: 0,
            streams_offset: 0,
        })
    }

    /// # Safety
    /// No pending frame uses this data.
    pub unsafe fn write(
        &mut self,
        plan: &Plan,
        library: &Library,
        targets: &Targets,
        sampler: vk::Sampler,
    ) -> Result<()> {
        let device = self.buffer.raw.device.clone();
        let (uniforms, instances): (_, &[u8]) =
            (&library.uniforms, bytemuck::cast_slice(&library.instances));
        let (points, indices): (&[u8], &[u8]) = (
            bytemuck::cast_slice(&plan.points),
            bytemuck::cast_slice(&plan.indices),
        );
        if points.len() > device.limits().max_storage_buffer_range as usize
            || u32::try_from(uniforms.bytes.len()).is_err()
        {
            return Err(Error::Unavailable(format!(
                "the frame's geometry is too large for {}",
                device.adapter.info.name
            )));
        }
        // A block is bound with its whole declared size, however little of it is filled.
        let points_offset =
            (uniforms.bytes.len() + LIGHTS_SIZE + ALIGNMENT).next_multiple_of(ALIGNMENT);
        let points_size = points.len().max(ALIGNMENT);
        self.instances_offset = points_offset + points_size;
        let vertices: &[u8] = bytemuck::cast_slice(&plan.vertices);
        self.vertices_offset = self.instances_offset + instances.len();
        self.indices_offset = self.vertices_offset + vertices.len();
        self.streams_offset = self.indices_offset + indices.len();
        let streams = &library.resources.streamed;
        // Even an empty array must be bound at an offset inside the buffer.
        let size = self.streams_offset + streams.len() + ALIGNMENT;
        if size > self.buffer.size {
            self.buffer = make_buffer(&device, size + size / 2)?;
        }
        self.buffer.write(0, &uniforms.bytes);
        self.buffer.write(points_offset, points);
        self.buffer.write(self.instances_offset, instances);
        self.buffer.write(self.vertices_offset, vertices);
        self.buffer.write(self.indices_offset, indices);
        self.buffer.write(self.streams_offset, streams);

        let (buffer, deferred) = (*self.buffer.raw, targets.deferred.as_ref());
        let images = [
            (FrameBinding::ShadowMask, Some(&targets.shadow_mask)),
            (FrameBinding::ScratchDepth, Some(&targets.scratch)),
            (FrameBinding::Albedo, deferred.map(|images| &images.albedo)),
            (FrameBinding::Normal, deferred.map(|images| &images.normal)),
            (
                FrameBinding::LightSum,
                deferred.map(|images| &images.light_sum),
            ),
        ];
        let buffers = [
            (FrameBinding::View, 0, size_of::<ViewUniform>()),
            (FrameBinding::Lights, 0, LIGHTS_SIZE),
            (FrameBinding::Points, points_offset, points_size),
        ];
        // SAFETY: the caller's promise, and the ranges were laid out above.
        unsafe {
            for (binding, offset, size) in buffers {
                for set in [&self.set, &self.set_without_targets] {
                    set.write_buffer(binding as u32, buffer, offset, size);
                }
            }
            for (binding, image) in images {
                // Workaround: unused descriptors.
                let view = image.map_or(library.blank, |image| *image.view);
                self.set.write_image(binding as u32, view, sampler);
                (self.set_without_targets).write_image(binding as u32, library.blank, sampler);
            }
        }
        Ok(())
    }
}

fn make_buffer(device: &Arc<Device>, size: usize) -> Result<Buffer> {
    use vk::BufferUsageFlags as Use;
    Buffer::new(
        device,
        "frame data",
        size,
        Use::UNIFORM_BUFFER | Use::STORAGE_BUFFER | Use::VERTEX_BUFFER | Use::INDEX_BUFFER,
        MemoryLocation::CpuToGpu,
    )
}
