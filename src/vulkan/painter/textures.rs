//! The images that the window shows: egui's own, and the last picture.

use ash::vk::{self, ImageAspectFlags as Aspect};
use egui::epaint::{ImageData, ImageDelta};
use egui::{TextureFilter, TextureId, TexturesDelta};
use rustc_hash::FxHashMap;

use super::PICTURE;
use crate::error::Result;
use crate::plan::Size;
use crate::shaderlab::Sampling;
use crate::vulkan::descriptors::{Set, SetLayout};
use crate::vulkan::image::{COLOR_FORMAT, Image, ImageDesc, Usage, first_layer};
use crate::vulkan::resources::Resources;

pub struct Textures {
    held: FxHashMap<TextureId, Texture>,
    /// Changes that no frame has recorded yet.
    changes: Vec<(TextureId, ImageDelta)>,
    /// Where [`Self::stage`] put each change in the frame's buffer.
    offsets: Vec<usize>,
    /// Drawn for the last time by the next frame, and by the one before it.
    leaving: Vec<TextureId>,
    left: Vec<TextureId>,
    pub layout: SetLayout,
}

struct Texture {
    set: Set,
    image: Image,
    size: Size,
    is_written: bool,
}

impl Textures {
    pub fn new(layout: SetLayout) -> Self {
        Self {
            held: FxHashMap::default(),
            changes: Vec::new(),
            offsets: Vec::new(),
            leaving: Vec::new(),
            left: Vec::new(),
            layout,
        }
    }

    pub fn change(&mut self, mut delta: TexturesDelta) {
        for (id, changes) in delta.set.drain() {
            self.changes
                .extend(changes.into_iter().map(|change| (id, change)));
        }
        self.leaving.extend(delta.free.drain());
    }

    /// Makes the images that the changes need, and appends their pixels to `bytes`.
    pub fn stage(&mut self, resources: &mut Resources, bytes: &mut Vec<u8>) -> Result<()> {
        if !self.left.is_empty() {
            self.layout.raw.device.wait_idle()?;
            self.left
                .drain(..)
                .for_each(|id| drop(self.held.remove(&id)));
        }
        self.offsets.clear();
        for index in 0..self.changes.len() {
            let (id, change) = self.changes[index].clone();
            let ImageData::Color(image) = &change.image;
            if change.is_whole() {
                let nearest = change.options.magnification == TextureFilter::Nearest;
                self.provide(id, size_of_change(&change), nearest, resources)?;
            }
            self.offsets.push(bytes.len());
            bytes.extend_from_slice(image.as_raw());
        }
        Ok(())
    }

    /// Makes the texture, unless it is there at this size.
    pub fn provide(
        &mut self,
        id: TextureId,
        size: Size,
        nearest: bool,
        resources: &mut Resources,
    ) -> Result<()> {
        if self
            .held
            .get(&id)
            .is_some_and(|texture| texture.size == size)
        {
            return Ok(());
        }
        let device = &self.layout.raw.device;
        device.wait_idle()?;
        self.held.remove(&id);
        let name = if id == PICTURE {
            "shown picture"
        } else {
            "panel texture"
        };
        let usage = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST;
        let image = Image::new(device, ImageDesc::flat(name, size, COLOR_FORMAT, usage))?;
        let set = self.layout.allocate(name)?;
        let sampler = resources.sampler(Sampling {
            nearest,
            clamp: true,
        })?;
        // SAFETY: the set is new.
        unsafe { set.write_image(0, *image.view, sampler) };
        self.held.insert(
            id,
            Texture {
                set,
                image,
                size,
                is_written: false,
            },
        );
        Ok(())
    }

    /// Nothing for a texture that has no pixels yet.
    pub fn set(&self, id: TextureId) -> Option<vk::DescriptorSet> {
        let texture = self.held.get(&id).filter(|texture| texture.is_written)?;
        Some(texture.set.raw)
    }

    /// # Safety
    /// `commands` is being recorded, outside a render pass. `staged` holds the bytes of the last
    /// [`Self::stage`] from its start.
    pub unsafe fn record_changes(&mut self, commands: vk::CommandBuffer, staged: vk::Buffer) {
        for ((id, change), &offset) in self.changes.drain(..).zip(&self.offsets) {
            let Some(texture) = self.held.get_mut(&id) else {
                continue;
            };
            let ([x, y], size) = (
                change.pos.unwrap_or_default().map(|at| at as u32),
                size_of_change(&change),
            );
            // A later change has replaced the texture with a smaller one.
            if x + size.width > texture.size.width || y + size.height > texture.size.height {
                continue;
            }
            let region = vk::BufferImageCopy::default()
                .buffer_offset(offset as u64)
                .image_subresource(first_layer(Aspect::COLOR))
                .image_offset(vk::Offset3D {
                    x: x as i32,
                    y: y as i32,
                    z: 0,
                })
                .image_extent(vk::Extent2D::from(size).into());
            // SAFETY: the caller's promise, and the region lies in the image.
            unsafe {
                texture.write(commands, |device, image, layout| {
                    device.cmd_copy_buffer_to_image(commands, staged, image, layout, &[region]);
                });
            }
        }
        self.left.append(&mut self.leaving);
    }

    /// # Safety
    /// `commands` is being recorded, outside a render pass. `picture` is a [`Usage::COPY_SOURCE`]
    /// of the size that [`PICTURE`] was provided at.
    pub unsafe fn record_picture(&mut self, commands: vk::CommandBuffer, picture: &Image) {
        let texture = self.held.get_mut(&PICTURE).expect("it was provided");
        let region = vk::ImageCopy::default()
            .src_subresource(first_layer(Aspect::COLOR))
            .dst_subresource(first_layer(Aspect::COLOR))
            .extent(vk::Extent2D::from(texture.size).into());
        // SAFETY: the caller's promise.
        unsafe {
            texture.write(commands, |device, image, layout| {
                device.cmd_copy_image(
                    commands,
                    *picture.raw,
                    Usage::COPY_SOURCE.layout,
                    image,
                    layout,
                    &[region],
                );
            });
        }
    }
}

impl Texture {
    /// # Safety
    /// `commands` is being recorded, outside a render pass.
    unsafe fn write(
        &mut self,
        commands: vk::CommandBuffer,
        copy: impl FnOnce(&ash::Device, vk::Image, vk::ImageLayout),
    ) {
        let was = if std::mem::replace(&mut self.is_written, true) {
            Usage::SAMPLED
        } else {
            Usage::DISCARDED
        };
        // SAFETY: the caller's promise, and a written texture rests ready to be sampled.
        unsafe {
            self.image.barrier(commands, was, Usage::COPY_TARGET);
            copy(
                &self.image.raw.device.raw,
                *self.image.raw,
                Usage::COPY_TARGET.layout,
            );
            self.image
                .barrier(commands, Usage::COPY_TARGET, Usage::SAMPLED);
        }
    }
}

fn size_of_change(change: &ImageDelta) -> Size {
    let [width, height] = change.image.resolution().map(|side| side as u32);
    Size { width, height }
}
