//! The GPU's copies of meshes and textures: made at first use, and dropped when the scene drops them.

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::hash::Hash;
use std::sync::{Arc, Weak};

use ash::vk;
use gpu_allocator::MemoryLocation;
use rustc_hash::FxHashMap;

use super::buffer::Buffer;
use super::device::Device;
use super::image::{Image, Usage};
use super::owned::Owned;
use super::texture::{self, SamplerForm, TextureForm};
use crate::error::Result;
use crate::mesh::{Mesh, Texture};

/// What the GPU holds for values of `Source`, in forms told apart by `Form`.
///
/// The key is the value's address, which the weak reference keeps from being used again.
pub struct Copies<Source, Form, Copy> {
    entries: FxHashMap<(usize, Form), CopyEntry<Source, Copy>>,
}

struct CopyEntry<Source, Copy> {
    source: Weak<Source>,
    last_frame: u64,
    copy: Copy,
}

impl<Source, Form: Eq + Hash, Copy> Copies<Source, Form, Copy> {
    pub fn new() -> Self {
        Self {
            entries: FxHashMap::default(),
        }
    }

    pub fn get(
        &mut self,
        source: &Arc<Source>,
        form: Form,
        frame: u64,
        make: impl FnOnce() -> Result<Copy>,
    ) -> Result<&mut Copy> {
        let entry = match self.entries.entry((Arc::as_ptr(source).addr(), form)) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(CopyEntry {
                source: Arc::downgrade(source),
                last_frame: frame,
                copy: make()?,
            }),
        };
        entry.last_frame = frame;
        Ok(&mut entry.copy)
    }

    pub fn used_in(&self, frame: u64) -> impl Iterator<Item = &Copy> {
        self.entries
            .values()
            .filter(move |entry| entry.last_frame == frame)
            .map(|entry| &entry.copy)
    }

    pub fn evict(&mut self, finished_frame: u64) {
        self.entries.retain(|_, entry| {
            entry.source.strong_count() > 0 || entry.last_frame > finished_frame
        });
    }
}

/// The arrays that are made of a mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stream {
    Vertices,
    Indices,
    Tangents,
}

/// Where the GPU finds an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    /// It has this buffer to itself.
    Resident(vk::Buffer),
    /// It lies at this offset among the frame's transient meshes.
    Streamed(usize),
    /// It is the plan's own list of indices.
    PlanIndices,
    /// It is the plan's own list of vertices.
    PlanVertices,
}

impl Stream {
    fn bytes(self, mesh: &Mesh) -> Cow<'_, [u8]> {
        match self {
            Self::Vertices => bytemuck::cast_slice(&mesh.vertices).into(),
            Self::Indices => bytemuck::cast_slice(&mesh.indices).into(),
            Self::Tangents => bytemuck::cast_slice(&mesh.tangents()).to_vec().into(),
        }
    }
}

/// Data that waits to be copied by the next frame's command buffer.
pub struct Upload {
    staging: Buffer,
    destination: Destination,
}

enum Destination {
    Buffer(Arc<Buffer>),
    Image(Arc<Image>, Vec<vk::BufferImageCopy>),
}

pub struct Resources {
    device: Arc<Device>,
    /// The number of the frame being prepared.
    pub frame: u64,
    pub uploads: Vec<Upload>,
    /// The arrays of this frame's transient meshes, end to end.
    pub streamed: Vec<u8>,
    streamed_offsets: FxHashMap<(usize, Stream), usize>,
    images: Copies<Texture, TextureForm, Arc<Image>>,
    streams: Copies<Mesh, Stream, Arc<Buffer>>,
    samplers: FxHashMap<SamplerForm, Owned<vk::Sampler>>,
}

impl Resources {
    pub fn new(device: &Arc<Device>) -> Self {
        Self {
            device: device.clone(),
            frame: 0,
            uploads: Vec::new(),
            streamed: Vec::new(),
            streamed_offsets: FxHashMap::default(),
            images: Copies::new(),
            streams: Copies::new(),
            samplers: FxHashMap::default(),
        }
    }

    pub fn evict(&mut self, finished_frame: u64) {
        self.images.evict(finished_frame);
        self.streams.evict(finished_frame);
    }

    pub fn start_frame(&mut self, frame: u64) {
        self.frame = frame;
        self.streamed.clear();
        self.streamed_offsets.clear();
    }

    pub fn stream(&mut self, mesh: &Arc<Mesh>, stream: Stream) -> Result<Location> {
        if mesh.transient {
            let known = self
                .streamed_offsets
                .entry((Arc::as_ptr(mesh).addr(), stream));
            return Ok(Location::Streamed(*known.or_insert_with(|| {
                let offset = self.streamed.len();
                self.streamed.extend_from_slice(&stream.bytes(mesh));
                offset
            })));
        }
        let buffer = self.streams.get(mesh, stream, self.frame, || {
            let name = format!("{} {stream:?}", mesh.name);
            let staging = Buffer::staging(&self.device, &name, &[&stream.bytes(mesh)])?;
            use vk::BufferUsageFlags as Use;
            let usage = Use::TRANSFER_DST
                | if stream == Stream::Indices {
                    Use::INDEX_BUFFER
                } else {
                    Use::VERTEX_BUFFER
                };
            let buffer = Arc::new(Buffer::new(
                &self.device,
                &name,
                staging.size,
                usage,
                MemoryLocation::GpuOnly,
            )?);
            self.uploads.push(Upload {
                staging,
                destination: Destination::Buffer(buffer.clone()),
            });
            Ok(buffer)
        })?;
        Ok(Location::Resident(*buffer.raw))
    }

    pub fn image(&mut self, texture: &Arc<Texture>, form: TextureForm) -> Result<Arc<Image>> {
        let image = self.images.get(texture, form, self.frame, || {
            let (image, staging, regions) = texture::stage(&self.device, texture, form)?;
            self.uploads.push(Upload {
                staging,
                destination: Destination::Image(image.clone(), regions),
            });
            Ok(image)
        })?;
        Ok(image.clone())
    }

    pub fn sampler(&mut self, form: impl Into<SamplerForm>) -> Result<vk::Sampler> {
        Ok(match self.samplers.entry(form.into()) {
            Entry::Occupied(made) => **made.get(),
            Entry::Vacant(vacancy) => {
                let sampler = vacancy.key().create(&self.device)?;
                **vacancy.insert(sampler)
            }
        })
    }

    /// # Safety
    /// `commands` is being recorded, outside a render pass. The uploads live until it has run.
    pub unsafe fn record_uploads(&self, commands: vk::CommandBuffer) {
        if self.uploads.is_empty() {
            return;
        }
        let device = &self.device.raw;
        self.device.begin_label(commands, c"upload");
        // SAFETY: the caller's promise; each destination is new and as large as its data.
        unsafe {
            for Upload {
                staging,
                destination,
            } in &self.uploads
            {
                match destination {
                    Destination::Buffer(buffer) => {
                        let whole = vk::BufferCopy::default().size(staging.size.max(1) as u64);
                        device.cmd_copy_buffer(commands, *staging.raw, *buffer.raw, &[whole]);
                    }
                    Destination::Image(image, regions) => {
                        image.barrier(commands, Usage::DISCARDED, Usage::COPY_TARGET);
                        device.cmd_copy_buffer_to_image(
                            commands,
                            *staging.raw,
                            *image.raw,
                            Usage::COPY_TARGET.layout,
                            regions,
                        );
                        image.barrier(commands, Usage::COPY_TARGET, Usage::SAMPLED);
                    }
                }
            }
            let copied = vk::MemoryBarrier::default()
                .src_access_mask(vk::AccessFlags::TRANSFER_WRITE)
                .dst_access_mask(
                    vk::AccessFlags::VERTEX_ATTRIBUTE_READ | vk::AccessFlags::INDEX_READ,
                );
            let (from, to) = (
                vk::PipelineStageFlags::TRANSFER,
                vk::PipelineStageFlags::VERTEX_INPUT,
            );
            #[cfg(test)]
            if super::tests::OMIT_UPLOAD_BARRIER.get() {
                return self.device.end_label(commands);
            }
            device.cmd_pipeline_barrier(
                commands,
                from,
                to,
                vk::DependencyFlags::empty(),
                &[copied],
                &[],
                &[],
            );
        }
        self.device.end_label(commands);
    }
}
