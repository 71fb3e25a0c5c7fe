//! Draws egui's triangles. The rendered picture is one of their textures, so one render pass
//! puts the picture and the panel in the window.

mod pipeline;
#[cfg(test)]
mod tests;
mod textures;

use std::ops::Range;
use std::sync::Arc;

use ash::vk;
use egui::epaint::Primitive;
use egui::{ClippedPrimitive, TextureId};
use glam::Vec2;
use gpu_allocator::MemoryLocation;

use self::pipeline::Constants;
use self::textures::Textures;
use super::buffer::Buffer;
use super::convert;
use super::descriptors::{BOTH_STAGES, SetLayout};
use super::device::Device;
use super::extension::{Preparing, Recording};
use super::owned::Owned;
use super::renderer::FRAMES_IN_FLIGHT;
use super::surface::encodes_srgb;
use crate::error::Result;
use crate::plan::Size;

/// The picture of the last plan that was drawn for the window.
pub const PICTURE: TextureId = TextureId::User(0);

/// All that the window shows.
pub struct Painting<'a> {
    pub primitives: &'a [ClippedPrimitive],
    pub pixels_per_point: f32,
}

/// An image of the window.
#[derive(Clone, Copy)]
pub struct Canvas {
    pub framebuffer: vk::Framebuffer,
    pub extent: vk::Extent2D,
    /// The painting was laid out for this many pixels, and is stretched to the extent. The two differ
    /// on macOS, whose surface keeps the density of the display on which the window opened.
    pub window: Size,
}

pub struct Painter {
    /// For each frame in flight: changed pixels, then each mesh's vertices and indices.
    buffers: Vec<Buffer>,
    bytes: Vec<u8>,
    prepared: Prepared,
    pub textures: Textures,
    pipeline: Owned<vk::Pipeline>,
    layout: Owned<vk::PipelineLayout>,
    pub pass: Owned<vk::RenderPass>,
    encodes: bool,
}

#[derive(Default)]
struct Prepared {
    slot: usize,
    new_picture: bool,
    pixels_per_point: f32,
    meshes: Vec<Mesh>,
}

struct Mesh {
    texture: TextureId,
    /// In points.
    clip: egui::Rect,
    vertices_offset: usize,
    index_bytes: Range<usize>,
}

impl Painter {
    /// For images of this format, which it leaves in `final_layout`.
    pub fn new(
        device: &Arc<Device>,
        format: vk::Format,
        final_layout: vk::ImageLayout,
    ) -> Result<Self> {
        let set = SetLayout::new(
            device,
            "window",
            [(0, vk::DescriptorType::COMBINED_IMAGE_SAMPLER)],
        )?;
        let pass = pipeline::render_pass(device, format, final_layout)?;
        let layout = pipeline::layout(&set)?;
        Ok(Self {
            buffers: (0..FRAMES_IN_FLIGHT)
                .map(|_| make_buffer(device, 1 << 21))
                .collect::<Result<_>>()?,
            bytes: Vec::new(),
            prepared: Prepared::default(),
            textures: Textures::new(set),
            pipeline: pipeline::pipeline(&pass, *layout)?,
            layout,
            pass,
            encodes: encodes_srgb(format),
        })
    }

    /// With `new_picture`, the frame's picture becomes [`PICTURE`].
    pub fn prepare(
        &mut self,
        frame: &mut Preparing<'_>,
        painting: &Painting<'_>,
        new_picture: bool,
    ) -> Result<()> {
        let (resources, bytes) = (&mut frame.library.resources, &mut self.bytes);
        bytes.clear();
        self.textures.stage(resources, bytes)?;
        if new_picture {
            self.textures
                .provide(PICTURE, frame.plan.size, true, resources)?;
        }
        let meshes = painting.primitives.iter().filter_map(|clipped| {
            let Primitive::Mesh(mesh) = &clipped.primitive else {
                return None;
            };
            let vertices_offset = bytes.len();
            bytes.extend_from_slice(bytemuck::cast_slice(&mesh.vertices));
            let start = bytes.len();
            bytes.extend_from_slice(bytemuck::cast_slice(&mesh.indices));
            Some(Mesh {
                texture: mesh.texture_id,
                clip: clipped.clip_rect,
                vertices_offset,
                index_bytes: start..bytes.len(),
            })
        });
        self.prepared = Prepared {
            slot: frame.slot,
            new_picture,
            pixels_per_point: painting.pixels_per_point,
            meshes: meshes.filter(|mesh| !mesh.index_bytes.is_empty()).collect(),
        };
        let buffer = &mut self.buffers[frame.slot];
        if buffer.size < bytes.len() {
            *buffer = make_buffer(frame.device, bytes.len() * 3 / 2)?;
        }
        buffer.write(0, bytes);
        Ok(())
    }

    /// Brings the textures up to date, and draws if there is an image to draw in.
    ///
    /// # Safety
    /// The frame was prepared, and its picture is finished. The target is of this painter's pass.
    pub unsafe fn record(&mut self, frame: &Recording<'_>, target: Option<Canvas>) {
        let (device, commands) = (frame.device, frame.commands);
        device.begin_label(commands, c"window");
        // SAFETY: the caller's promise.
        unsafe {
            self.textures
                .record_changes(commands, *self.buffers[self.prepared.slot].raw);
            if self.prepared.new_picture {
                self.textures
                    .record_picture(commands, frame.targets.picture());
            }
            if let Some(Canvas {
                framebuffer,
                extent,
                window,
            }) = target
            {
                let black = [vk::ClearValue {
                    color: vk::ClearColorValue {
                        float32: [0.0, 0.0, 0.0, 1.0],
                    },
                }];
                let info = vk::RenderPassBeginInfo::default()
                    .render_pass(*self.pass)
                    .framebuffer(framebuffer)
                    .render_area(extent.into())
                    .clear_values(&black);
                device
                    .raw
                    .cmd_begin_render_pass(commands, &info, vk::SubpassContents::INLINE);
                self.draw(
                    &device.raw,
                    commands,
                    Size {
                        width: extent.width,
                        height: extent.height,
                    },
                    window,
                );
                device.raw.cmd_end_render_pass(commands);
            }
        }
        device.end_label(commands);
    }

    /// # Safety
    /// This painter's pass is open, on an image of this size.
    unsafe fn draw(
        &self,
        device: &ash::Device,
        commands: vk::CommandBuffer,
        size: Size,
        window: Size,
    ) {
        let (buffer, scale) = (
            *self.buffers[self.prepared.slot].raw,
            self.prepared.pixels_per_point * (size.as_vec2() / window.as_vec2()),
        );
        let (graphics, pixels) = (vk::PipelineBindPoint::GRAPHICS, size.as_vec2());
        let viewport = vk::Viewport::default()
            .width(pixels.x)
            .height(pixels.y)
            .max_depth(1.0);
        // SAFETY: the caller's promise.
        unsafe {
            device.cmd_bind_pipeline(commands, graphics, *self.pipeline);
            device.cmd_set_viewport(commands, 0, &[viewport]);
        }
        for mesh in &self.prepared.meshes {
            let [min, max] =
                [mesh.clip.min, mesh.clip.max].map(|at| (Vec2::new(at.x, at.y) * scale).round());
            let (Some(scissor), Some(set)) =
                (size.rect().crop(min, max), self.textures.set(mesh.texture))
            else {
                continue;
            };
            let constants = Constants {
                points_to_clip: (2.0 * scale / pixels).into(),
                least_alpha: f32::from(mesh.texture == PICTURE),
                encodes: self.encodes.into(),
            };
            // SAFETY: the caller's promise, and `prepare` put the mesh at these offsets.
            unsafe {
                device.cmd_set_scissor(commands, 0, &[convert::rect(scissor)]);
                device.cmd_bind_descriptor_sets(commands, graphics, *self.layout, 0, &[set], &[]);
                device.cmd_push_constants(
                    commands,
                    *self.layout,
                    BOTH_STAGES,
                    0,
                    bytemuck::bytes_of(&constants),
                );
                device.cmd_bind_vertex_buffers(
                    commands,
                    0,
                    &[buffer],
                    &[mesh.vertices_offset as u64],
                );
                device.cmd_bind_index_buffer(
                    commands,
                    buffer,
                    mesh.index_bytes.start as u64,
                    vk::IndexType::UINT32,
                );
                device.cmd_draw_indexed(
                    commands,
                    (mesh.index_bytes.len() / size_of::<u32>()) as u32,
                    1,
                    0,
                    0,
                    0,
                );
            }
        }
    }
}

fn make_buffer(device: &Arc<Device>, size: usize) -> Result<Buffer> {
    use vk::BufferUsageFlags as Use;
    let usage = Use::TRANSFER_SRC | Use::VERTEX_BUFFER | Use::INDEX_BUFFER;
    Buffer::new(device, "panel data", size, usage, MemoryLocation::CpuToGpu)
}
