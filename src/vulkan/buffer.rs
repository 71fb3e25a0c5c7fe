//! Buffers with their memory.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::device::{Device, Memory};
use super::failure::During;
use super::owned::Owned;
use crate::error::Result;

pub struct Buffer {
    pub raw: Owned<vk::Buffer>,
    pub size: usize,
    memory: Memory,
}

impl Buffer {
    pub fn new(
        device: &Arc<Device>,
        name: &str,
        size: usize,
        usage: vk::BufferUsageFlags,
        location: MemoryLocation,
    ) -> Result<Self> {
        let info = vk::BufferCreateInfo::default()
            .size(size.max(1) as u64)
            .usage(usage);
        // SAFETY: the size is not zero, and the memory meets the new buffer's requirements.
        unsafe {
            let raw = Owned::<vk::Buffer>::new(device, name, &info)?;
            let memory = device.allocate(
                name,
                device.raw.get_buffer_memory_requirements(*raw),
                location,
                true,
            )?;
            let allocation = &memory.allocation;
            device
                .raw
                .bind_buffer_memory(*raw, allocation.memory(), allocation.offset())
                .during("vkBindBufferMemory")?;
            Ok(Self { raw, size, memory })
        }
    }

    /// A buffer to copy from, holding `parts` end to end.
    pub fn staging(device: &Arc<Device>, name: &str, parts: &[&[u8]]) -> Result<Self> {
        let size = parts.iter().map(|part| part.len()).sum();
        let name = format!("{name} (staging)");
        let mut buffer = Self::new(
            device,
            &name,
            size,
            vk::BufferUsageFlags::TRANSFER_SRC,
            MemoryLocation::CpuToGpu,
        )?;
        parts.iter().fold(0, |offset, part| {
            buffer.write(offset, part);
            offset + part.len()
        });
        Ok(buffer)
    }

    /// For a host-visible buffer that the GPU is not using.
    pub fn write(&mut self, offset: usize, bytes: &[u8]) {
        let mapped = self
            .memory
            .allocation
            .mapped_slice_mut()
            .expect("the buffer is host-visible");
        mapped[offset..][..bytes.len()].copy_from_slice(bytes);
    }

    /// For a host-visible buffer that the GPU is not writing.
    pub fn bytes(&self) -> &[u8] {
        &self
            .memory
            .allocation
            .mapped_slice()
            .expect("the buffer is host-visible")[..self.size]
    }
}
