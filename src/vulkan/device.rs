//! The logical device, its queues and its allocator.

use std::ffi::{CStr, CString};
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::ext::debug_utils;
use ash::vk;
use gpu_allocator::vulkan::{
    Allocation, AllocationCreateDesc, AllocationScheme, Allocator, AllocatorCreateDesc,
};
use gpu_allocator::{AllocationSizes, MemoryLocation};

use super::adapter::Adapter;
use super::failure::{During, injected};
use super::instance::Instance;
use super::loader::{changing_devices, searching_devices};
use crate::error::{Printable, Result};

/// The queue families that draw and that present; nearly always the same one.
#[derive(Clone, Copy, Debug)]
pub struct Families {
    pub graphics: u32,
    pub present: Option<u32>,
}

pub struct Device {
    pub raw: ash::Device,
    pub adapter: Adapter,
    pub families: Families,
    pub queue: vk::Queue,
    pub debug: Option<debug_utils::Device>,

    largest_allocation: u64,
    pub census: Census,
    allocator: ManuallyDrop<Mutex<Allocator>>,
    pub instance: Arc<Instance>,
}

/// Counts Vulkan objects, so that tests can show that a steady frame makes none and that none leak.
#[derive(Debug, Default)]
pub struct Census {
    pub made: AtomicUsize,
    pub alive: AtomicUsize,
}

impl Device {
    pub fn new(
        instance: &Arc<Instance>,
        adapter: Adapter,
        families: Families,
    ) -> Result<Arc<Self>> {
        let raw = changing_devices(|| create(instance, &adapter, families))?;
        const MEGABYTE: u64 = 1 << 20;
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: raw.clone(),
            physical_device: adapter.raw,
            debug_settings: Default::default(),
            buffer_device_address: false,
            allocation_sizes: AllocationSizes::new(64 * MEGABYTE, 16 * MEGABYTE),
        })
        // SAFETY: nothing has been made on the device yet.
        .inspect_err(|_| changing_devices(|| unsafe { raw.destroy_device(None) }))
        .during("creating the allocator")?;
        Ok(Arc::new(Self {
            // SAFETY: `create` asked for this queue.
            queue: unsafe { raw.get_device_queue(families.graphics, 0) },
            debug: instance
                .has_debug_utils
                .then(|| searching_devices(|| debug_utils::Device::new(&instance.raw, &raw))),

            largest_allocation: adapter.largest_allocation(instance),
            raw,
            adapter,
            families,
            census: Census::default(),
            allocator: ManuallyDrop::new(Mutex::new(allocator)),
            instance: instance.clone(),
        }))
    }

    pub fn limits(&self) -> &vk::PhysicalDeviceLimits {
        &self.adapter.properties.limits
    }

    /// Anisotropic filtering costs a CPU driver far more than it gives.
    pub fn filters_anisotropically(adapter: &Adapter) -> bool {
        adapter.features.sampler_anisotropy == vk::TRUE && !adapter.is_cpu()
    }

    /// Names an object for RenderDoc and the validation layer.
    pub fn name(&self, handle: impl vk::Handle, name: &str) {
        if let (Some(debug), Ok(name)) = (&self.debug, CString::new(Printable(name).to_string())) {
            let info = vk::DebugUtilsObjectNameInfoEXT::default()
                .object_handle(handle)
                .object_name(&name);
            // SAFETY: the object was just made on this device. A name is not worth failing for.
            let _ = searching_devices(|| unsafe { debug.set_debug_utils_object_name(&info) });
        }
    }

    /// Opens a labelled region of a command buffer that is being recorded.
    pub fn begin_label(&self, commands: vk::CommandBuffer, name: &CStr) {
        if let Some(debug) = &self.debug {
            // SAFETY: the caller is recording `commands`.
            unsafe {
                debug.cmd_begin_debug_utils_label(
                    commands,
                    &vk::DebugUtilsLabelEXT::default().label_name(name),
                )
            };
        }
    }

    pub fn end_label(&self, commands: vk::CommandBuffer) {
        if let Some(debug) = &self.debug {
            // SAFETY: the caller is recording `commands`, and has opened a region.
            unsafe { debug.cmd_end_debug_utils_label(commands) };
        }
    }

    pub fn wait_idle(&self) -> Result<()> {
        // SAFETY: only the renderer, which is borrowed mutably for it, uses the queues.
        unsafe { self.raw.device_wait_idle() }.during("vkDeviceWaitIdle")
    }

    /// Host-visible memory from gpu-allocator is always coherent, so nothing needs flushing.
    pub fn allocate(
        self: &Arc<Self>,
        name: &str,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        linear: bool,
    ) -> Result<Memory> {
        if requirements.size > self.largest_allocation {
            // Drivers need not refuse this themselves.
            return Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY).during("vkAllocateMemory");
        }
        let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
        let wanted = AllocationCreateDesc {
            name,
            requirements,
            location,
            linear,
            allocation_scheme,
        };
        injected("vkAllocateMemory").during("vkAllocateMemory")?;
        let allocation = self
            .allocator()
            .allocate(&wanted)
            .during("vkAllocateMemory")?;
        Ok(Memory {
            allocation,
            device: self.clone(),
        })
    }

    fn allocator(&self) -> MutexGuard<'_, Allocator> {
        self.allocator
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        debug_assert_eq!(self.census.alive.load(Ordering::Relaxed), 0);
        // SAFETY: every child holds an `Arc` of the device, so none is left. The allocator frees its
        // blocks first, and is not used again.
        unsafe {
            ManuallyDrop::drop(&mut self.allocator);
            changing_devices(|| self.raw.destroy_device(None));
        }
    }
}

/// Device memory that is freed on drop.
pub struct Memory {
    pub allocation: Allocation,
    device: Arc<Device>,
}

impl Drop for Memory {
    fn drop(&mut self) {
        // Freeing fails only for memory of another allocator.
        let _ = self
            .device
            .allocator()
            .free(std::mem::take(&mut self.allocation));
    }
}

fn create(instance: &Instance, adapter: &Adapter, families: Families) -> Result<ash::Device> {
    let separate_present = families
        .present
        .filter(|&family| family != families.graphics);
    let queues: Vec<_> = std::iter::once(families.graphics)
        .chain(separate_present)
        .map(|family| {
            vk::DeviceQueueCreateInfo::default()
                .queue_family_index(family)
                .queue_priorities(&[1.0])
        })
        .collect();

    let mut extensions = Vec::new();
    if families.present.is_some() {
        extensions.push(ash::khr::swapchain::NAME.as_ptr());
    }
    // A device that offers it must have it enabled, and then has only the features that are named.
    let mut portability = adapter.portability(instance);
    if portability.is_some() {
        extensions.push(ash::khr::portability_subset::NAME.as_ptr());
    }

    let features = vk::PhysicalDeviceFeatures {
        depth_clamp: vk::TRUE,
        shader_clip_distance: vk::TRUE,
        full_draw_index_uint32: vk::TRUE,
        sample_rate_shading: adapter.features.sample_rate_shading,
        occlusion_query_precise: adapter.features.occlusion_query_precise,
        sampler_anisotropy: Device::filters_anisotropically(adapter).into(),
        ..Default::default()
    };
    let mut info = vk::DeviceCreateInfo::default()
        .queue_create_infos(&queues)
        .enabled_extension_names(&extensions)
        .enabled_features(&features);
    if let Some(portability) = &mut portability {
        info = info.push_next(portability);
    }
    // SAFETY: the adapter has these queues, extensions and features.
    unsafe { instance.raw.create_device(adapter.raw, &info, None) }.during("vkCreateDevice")
}
