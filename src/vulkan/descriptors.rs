//! Descriptor set layouts and sets.

use std::sync::Arc;

use ash::vk::{self, DescriptorType as Type};

use super::device::Device;
use super::failure::During;
use super::image::Usage;
use super::owned::Owned;
use crate::error::Result;

/// Set 0, which every built-in program shares. The numbers are those in `shaders/`.
#[derive(Clone, Copy)]
pub enum FrameBinding {
    View,
    Lights,
    ShadowMask,
    ScratchDepth,
    Points,
    Albedo,
    Normal,
    LightSum,
}

impl FrameBinding {
    pub const TYPES: [Type; 8] = [
        Type::UNIFORM_BUFFER_DYNAMIC,
        Type::UNIFORM_BUFFER_DYNAMIC,
        Type::COMBINED_IMAGE_SAMPLER,
        Type::COMBINED_IMAGE_SAMPLER,
        Type::STORAGE_BUFFER,
        Type::COMBINED_IMAGE_SAMPLER,
        Type::COMBINED_IMAGE_SAMPLER,
        Type::COMBINED_IMAGE_SAMPLER,
    ];
}

pub struct SetLayout {
    pub raw: Owned<vk::DescriptorSetLayout>,
    bindings: Arc<[(u32, Type)]>,
}

impl SetLayout {
    /// One descriptor for each binding, visible to both stages.
    pub fn new(
        device: &Arc<Device>,
        name: &str,
        bindings: impl IntoIterator<Item = (u32, Type)>,
    ) -> Result<Self> {
        let bindings: Arc<[_]> = bindings.into_iter().collect();
        let described: Vec<_> = bindings
            .iter()
            .map(|&(binding, kind)| {
                vk::DescriptorSetLayoutBinding::default()
                    .binding(binding)
                    .descriptor_type(kind)
                    .descriptor_count(1)
                    .stage_flags(BOTH_STAGES)
            })
            .collect();
        // SAFETY: the binding numbers are distinct.
        let raw = unsafe {
            Owned::new(
                device,
                name,
                &vk::DescriptorSetLayoutCreateInfo::default().bindings(&described),
            )
        }?;
        Ok(Self { raw, bindings })
    }

    /// A set in a pool of its own, so that it is freed on drop.
    pub fn allocate(&self, name: &str) -> Result<Set> {
        let device = &self.raw.device;
        let sizes: Vec<_> = self
            .bindings
            .iter()
            .map(|&(_, ty)| vk::DescriptorPoolSize {
                ty,
                descriptor_count: 1,
            })
            .collect();
        let layouts = [*self.raw];
        // SAFETY: the pool has room for exactly this set.
        unsafe {
            let pool = Owned::new(
                device,
                name,
                &vk::DescriptorPoolCreateInfo::default()
                    .max_sets(1)
                    .pool_sizes(&sizes),
            )?;
            let info = vk::DescriptorSetAllocateInfo::default()
                .descriptor_pool(*pool)
                .set_layouts(&layouts);
            let raw = device
                .raw
                .allocate_descriptor_sets(&info)
                .during("vkAllocateDescriptorSets")?[0];
            device.name(raw, name);
            Ok(Set {
                raw,
                bindings: self.bindings.clone(),
                pool,
            })
        }
    }
}

pub const BOTH_STAGES: vk::ShaderStageFlags = vk::ShaderStageFlags::from_raw(
    vk::ShaderStageFlags::VERTEX.as_raw() | vk::ShaderStageFlags::FRAGMENT.as_raw(),
);

pub struct Set {
    pub raw: vk::DescriptorSet,
    bindings: Arc<[(u32, Type)]>,
    pool: Owned<vk::DescriptorPool>,
}

impl Set {
    /// # Safety
    /// No pending frame uses the set, and the range lies in the buffer.
    pub unsafe fn write_buffer(
        &self,
        binding: u32,
        buffer: vk::Buffer,
        offset: usize,
        size: usize,
    ) {
        let info = [vk::DescriptorBufferInfo {
            buffer,
            offset: offset as u64,
            range: size as u64,
        }];
        // SAFETY: the caller's promise.
        unsafe {
            self.write(
                binding,
                vk::WriteDescriptorSet::default().buffer_info(&info),
            )
        };
    }

    /// # Safety
    /// No pending frame uses the set. The view or sampler is null only if the binding takes none.
    pub unsafe fn write_image(
        &self,
        binding: u32,
        image_view: vk::ImageView,
        sampler: vk::Sampler,
    ) {
        let info = [vk::DescriptorImageInfo {
            sampler,
            image_view,
            image_layout: Usage::SAMPLED.layout,
        }];
        // SAFETY: the caller's promise.
        unsafe { self.write(binding, vk::WriteDescriptorSet::default().image_info(&info)) };
    }

    unsafe fn write(&self, binding: u32, write: vk::WriteDescriptorSet<'_>) {
        let &(_, kind) = self
            .bindings
            .iter()
            .find(|entry| entry.0 == binding)
            .expect("the layout has the binding");
        let write = write
            .dst_set(self.raw)
            .dst_binding(binding)
            .descriptor_type(kind);
        // SAFETY: the callers' promise.
        unsafe { self.pool.device.raw.update_descriptor_sets(&[write], &[]) };
    }
}
