//! Display values reach the window as they are, whatever its format.

use ash::vk;
use egui::epaint::{ImageDelta, Primitive};
use egui::{ClippedPrimitive, Color32, ColorImage, Pos2, Rect, TextureId, TextureOptions, pos2};
use gpu_allocator::MemoryLocation;

use super::{Canvas, Painter, Painting};
use crate::error::Result;
use crate::plan::{Plan, Size};
use crate::vulkan::buffer::Buffer;
use crate::vulkan::extension::{Extension, Preparing, Recording};
use crate::vulkan::image::{Image, ImageDesc, Usage, first_layer};
use crate::vulkan::owned::Owned;
use crate::vulkan::{Renderer, RendererOptions};

const SIZE: Size = Size {
    width: 256,
    height: 1,
};

/// Paints into an image in place of a window, and copies that to a buffer.
struct Offscreen<'a> {
    painter: Painter,
    painting: Painting<'a>,
    canvas: Canvas,
    image: &'a Image,
    buffer: Buffer,
}

impl Extension for Offscreen<'_> {
    fn prepare(&mut self, frame: &mut Preparing<'_>) -> Result<()> {
        self.painter.prepare(frame, &self.painting, false)
    }

    fn after(&mut self, frame: &Recording<'_>) {
        let extent = vk::Extent2D::from(SIZE);
        let region = vk::BufferImageCopy::default()
            .image_subresource(first_layer(vk::ImageAspectFlags::COLOR))
            .image_extent(extent.into());
        // SAFETY: the framebuffer is of the painter's pass, and the buffer has room for the image.
        unsafe {
            self.painter.record(frame, Some(self.canvas));
            self.image
                .barrier(frame.commands, Usage::COLOR, Usage::COPY_SOURCE);
            frame.device.raw.cmd_copy_image_to_buffer(
                frame.commands,
                *self.image.raw,
                Usage::COPY_SOURCE.layout,
                *self.buffer.raw,
                &[region],
            );
        }
    }
}

/// The window says that it has `density` pixels each way for one of the image's.
fn paint(pixels: &[Color32], format: vk::Format, density: u32) -> Vec<u8> {
    let mut renderer = Renderer::new(&RendererOptions {
        validate: true,
        ..Default::default()
    })
    .unwrap();
    let device = renderer.device.clone();
    let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC;
    let image = Image::new(&device, ImageDesc::flat("window", SIZE, format, usage)).unwrap();
    let mut painter = Painter::new(&device, format, Usage::COLOR.layout).unwrap();
    let views = [*image.view];
    let info = vk::FramebufferCreateInfo::default()
        .render_pass(*painter.pass)
        .attachments(&views)
        .width(SIZE.width)
        .height(1)
        .layers(1);
    // SAFETY: the image has the pass's format and this size.
    let framebuffer = unsafe { Owned::<vk::Framebuffer>::new(&device, "window", &info) }.unwrap();

    let (id, mut changes) = (TextureId::Managed(1), egui::TexturesDelta::default());
    changes.push(
        id,
        ImageDelta::full(
            ColorImage::new([256, 1], pixels.to_vec()),
            TextureOptions::NEAREST,
        ),
    );
    painter.textures.change(changes);
    let (mut mesh, whole) = (
        egui::Mesh::with_texture(id),
        Rect::from_min_max(Pos2::ZERO, pos2(256.0, 1.0)),
    );
    mesh.add_rect_with_uv(
        whole,
        Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)),
        Color32::WHITE,
    );
    let primitives = [ClippedPrimitive {
        clip_rect: whole,
        primitive: Primitive::Mesh(mesh),
    }];
    let buffer = Buffer::new(
        &device,
        "copy",
        1024,
        vk::BufferUsageFlags::TRANSFER_DST,
        MemoryLocation::GpuToCpu,
    );
    let mut offscreen = Offscreen {
        painter,
        painting: Painting {
            primitives: &primitives,
            pixels_per_point: density as f32,
        },
        canvas: Canvas {
            framebuffer: *framebuffer,
            extent: SIZE.into(),
            window: Size {
                width: SIZE.width * density,
                height: density,
            },
        },
        image: &image,
        buffer: buffer.unwrap(),
    };
    renderer
        .render_with(&Plan::new(SIZE, 0.0, glam::Vec3::ZERO, 0), &mut offscreen)
        .unwrap();
    offscreen.buffer.bytes().to_vec()
}

#[test]
fn every_byte_survives_a_plain_and_an_srgb_window() {
    let pixels: Vec<_> = (0..=255)
        .map(|value| Color32::from_rgb(value, 255 - value, value / 2))
        .collect();
    for format in [vk::Format::R8G8B8A8_UNORM, vk::Format::R8G8B8A8_SRGB] {
        assert_eq!(
            paint(&pixels, format, 1),
            bytemuck::cast_slice::<_, u8>(&pixels),
            "{format:?}"
        );
    }
}

#[test]
fn the_painting_fills_an_image_of_another_density_than_the_window() {
    let pixels = Vec::from_iter((0..=255).map(Color32::from_gray));
    assert_eq!(
        paint(&pixels, vk::Format::R8G8B8A8_UNORM, 2),
        bytemuck::cast_slice::<_, u8>(&pixels)
    );
}
