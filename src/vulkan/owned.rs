//! Vulkan objects that are named when made and destroyed on drop.

use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use ash::vk;

use super::device::Device;
use super::failure::{During, injected};
use crate::error::Result;

/// A kind of object that a device makes from a create info.
pub trait Object: vk::Handle + Copy {
    type Info<'a>;
    const CREATE: &'static str;

    /// # Safety
    /// `info` meets the specification's rules, and names only live objects of `device`.
    unsafe fn create(device: &ash::Device, info: &Self::Info<'_>) -> ash::prelude::VkResult<Self>;

    /// # Safety
    /// The object is of `device`, and no pending command uses it.
    unsafe fn destroy(self, device: &ash::Device);
}

pub struct Owned<T: Object> {
    handle: T,
    pub device: Arc<Device>,
}

impl<T: Object> Owned<T> {
    /// # Safety
    /// As for [`Object::create`].
    pub unsafe fn new(device: &Arc<Device>, name: &str, info: &T::Info<'_>) -> Result<Self> {
        injected(T::CREATE).during(T::CREATE)?;
        // SAFETY: the caller's promise.
        let handle = unsafe { T::create(&device.raw, info) }.during(T::CREATE)?;
        device.name(handle, name);
        device.census.made.fetch_add(1, Ordering::Relaxed);
        device.census.alive.fetch_add(1, Ordering::Relaxed);
        Ok(Self {
            handle,
            device: device.clone(),
        })
    }
}

impl<T: Object> Deref for Owned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.handle
    }
}

impl<T: Object> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: the renderer drops an object only after the frames that used it are done.
        unsafe { self.handle.destroy(&self.device.raw) };
        self.device.census.alive.fetch_sub(1, Ordering::Relaxed);
    }
}

macro_rules! objects {
    ($($kind:ident: $info:ident, $create:path, $destroy:ident;)+) => {$(
        impl Object for vk::$kind {
            type Info<'a> = vk::$info<'a>;
            const CREATE: &'static str = concat!("vkCreate", stringify!($kind));

            unsafe fn create(device: &ash::Device, info: &Self::Info<'_>) -> ash::prelude::VkResult<Self> {
                // SAFETY: the caller's promise.
                unsafe { $create(device, info, None) }
            }

            unsafe fn destroy(self, device: &ash::Device) {
                // SAFETY: the caller's promise.
                unsafe { device.$destroy(self, None) }
            }
        }
    )+};
}

objects! {
    Buffer: BufferCreateInfo, ash::Device::create_buffer, destroy_buffer;
    CommandPool: CommandPoolCreateInfo, ash::Device::create_command_pool, destroy_command_pool;
    DescriptorPool: DescriptorPoolCreateInfo, ash::Device::create_descriptor_pool, destroy_descriptor_pool;
    DescriptorSetLayout: DescriptorSetLayoutCreateInfo, ash::Device::create_descriptor_set_layout, destroy_descriptor_set_layout;
    Fence: FenceCreateInfo, ash::Device::create_fence, destroy_fence;
    Framebuffer: FramebufferCreateInfo, ash::Device::create_framebuffer, destroy_framebuffer;
    Image: ImageCreateInfo, ash::Device::create_image, destroy_image;
    ImageView: ImageViewCreateInfo, ash::Device::create_image_view, destroy_image_view;
    PipelineCache: PipelineCacheCreateInfo, ash::Device::create_pipeline_cache, destroy_pipeline_cache;
    PipelineLayout: PipelineLayoutCreateInfo, ash::Device::create_pipeline_layout, destroy_pipeline_layout;
    QueryPool: QueryPoolCreateInfo, ash::Device::create_query_pool, destroy_query_pool;
    RenderPass: RenderPassCreateInfo2, ash::Device::create_render_pass2, destroy_render_pass;
    Sampler: SamplerCreateInfo, ash::Device::create_sampler, destroy_sampler;
    Semaphore: SemaphoreCreateInfo, ash::Device::create_semaphore, destroy_semaphore;
    ShaderModule: ShaderModuleCreateInfo, ash::Device::create_shader_module, destroy_shader_module;
}

impl Object for vk::Pipeline {
    /// The cache may be null.
    type Info<'a> = (vk::PipelineCache, vk::GraphicsPipelineCreateInfo<'a>);
    const CREATE: &'static str = "vkCreatePipeline";

    unsafe fn create(
        device: &ash::Device,
        &(cache, info): &Self::Info<'_>,
    ) -> ash::prelude::VkResult<Self> {
        // SAFETY: the caller's promise.
        let made = unsafe { device.create_graphics_pipelines(cache, &[info], None) };
        made.map(|pipelines| pipelines[0]).map_err(|(_, code)| code)
    }

    unsafe fn destroy(self, device: &ash::Device) {
        // SAFETY: the caller's promise.
        unsafe { device.destroy_pipeline(self, None) }
    }
}
