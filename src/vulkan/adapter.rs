//! The physical devices: what each can do, and which to use.

use std::ffi::CStr;

use ash::vk;

use super::failure::{During, INSTALL_A_DRIVER};
use super::instance::{API_VERSION, Instance, offers};
use super::loader::changing_devices;
use crate::error::{Error, Printable, Result};

/// The format of the depth-stencil buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DepthFormat {
    /// 24 bits of fixed-point depth and 8 of stencil.
    D24S8,
    /// 32 bits of floating-point depth and 8 of stencil.
    D32S8,
}

impl DepthFormat {
    pub(super) fn raw(self) -> vk::Format {
        match self {
            Self::D24S8 => vk::Format::D24_UNORM_S8_UINT,
            Self::D32S8 => vk::Format::D32_SFLOAT_S8_UINT,
        }
    }
}

impl std::fmt::Display for DepthFormat {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::D24S8 => "d24s8",
            Self::D32S8 => "d32s8",
        })
    }
}

/// A device as the user knows it.
#[derive(Clone, Debug)]
pub struct DeviceInfo {
    pub index: usize,
    pub name: String,
    /// Such as "discrete GPU" or "CPU".
    pub kind: &'static str,
    pub vulkan_version: String,
    /// The preferred one first.
    pub depth_formats: Vec<DepthFormat>,
    pub sample_counts: Vec<u32>,
    /// What it lacks that the renderer needs.
    pub missing: Option<&'static str>,
}

pub struct Adapter {
    pub raw: vk::PhysicalDevice,
    pub info: DeviceInfo,
    pub properties: vk::PhysicalDeviceProperties,
    pub features: vk::PhysicalDeviceFeatures,
    pub queue_families: Vec<vk::QueueFamilyProperties>,
    /// Whether it is laid over another API, as MoltenVK is over Metal.
    pub is_layered: bool,
}

/// Device types from the most to the least wanted.
const KINDS: [(vk::PhysicalDeviceType, &str); 4] = [
    (vk::PhysicalDeviceType::DISCRETE_GPU, "discrete GPU"),
    (vk::PhysicalDeviceType::INTEGRATED_GPU, "integrated GPU"),
    (vk::PhysicalDeviceType::VIRTUAL_GPU, "virtual GPU"),
    (vk::PhysicalDeviceType::CPU, "CPU"),
];

pub fn list_devices() -> Result<Vec<DeviceInfo>> {
    let instance = Instance::new(false, &[])?;
    Ok(Adapter::all(&instance)?
        .into_iter()
        .map(|adapter| adapter.info)
        .collect())
}

impl Adapter {
    /// At least one.
    pub fn all(instance: &Instance) -> Result<Vec<Self>> {
        // SAFETY: a query of a live instance.
        let listed = changing_devices(|| unsafe { instance.raw.enumerate_physical_devices() });
        let devices = match listed {
            // What the loader says when its drivers find no hardware.
            Err(vk::Result::ERROR_INITIALIZATION_FAILED) => Vec::new(),
            other => other.during("vkEnumeratePhysicalDevices")?,
        };
        if devices.is_empty() {
            return Err(Error::Unavailable(format!(
                "there is no Vulkan device. {INSTALL_A_DRIVER}"
            )));
        }
        Ok(devices
            .into_iter()
            .enumerate()
            .map(|(index, raw)| Self::query(instance, index, raw))
            .collect())
    }

    fn query(instance: &Instance, index: usize, raw: vk::PhysicalDevice) -> Self {
        let api = &instance.raw;
        // SAFETY: queries of a device that this instance listed.
        let (properties, features, queue_families) = unsafe {
            (
                api.get_physical_device_properties(raw),
                api.get_physical_device_features(raw),
                api.get_physical_device_queue_family_properties(raw),
            )
        };
        let supported = |format: &DepthFormat| {
            use vk::FormatFeatureFlags as Feature;
            // SAFETY: as above.
            let offered = unsafe { api.get_physical_device_format_properties(raw, format.raw()) };
            offered.optimal_tiling_features.contains(
                Feature::DEPTH_STENCIL_ATTACHMENT
                    | Feature::SAMPLED_IMAGE
                    | Feature::TRANSFER_SRC
                    | Feature::TRANSFER_DST,
            )
        };
        let version = properties.api_version;
        let info = DeviceInfo {
            index,
            name: properties
                .device_name_as_c_str()
                .unwrap_or(c"unnamed")
                .to_string_lossy()
                .into_owned(),
            kind: KINDS
                .iter()
                .find(|kind| kind.0 == properties.device_type)
                .map_or("other", |kind| kind.1),
            vulkan_version: format!(
                "{}.{}",
                vk::api_version_major(version),
                vk::api_version_minor(version)
            ),
            depth_formats: [DepthFormat::D24S8, DepthFormat::D32S8]
                .into_iter()
                .filter(supported)
                .collect(),
            sample_counts: sample_counts(&properties.limits, &features),
            missing: None,
        };
        let mut adapter = Self {
            raw,
            info,
            properties,
            features,
            queue_families,
            is_layered: false,
        };
        if let Some(subset) = adapter.portability(instance) {
            adapter.is_layered = true;
            // The shadow mask is an array.
            if subset.multisample_array_image == vk::FALSE {
                adapter.info.sample_counts.truncate(1);
            }
        }
        adapter.info.missing = adapter.missing();
        adapter
    }

    fn missing(&self) -> Option<&'static str> {
        let needs = [
            (self.properties.api_version >= API_VERSION, "Vulkan 1.2"),
            (
                self.graphics_families().next().is_some(),
                "a graphics queue",
            ),
            (
                self.features.depth_clamp == vk::TRUE,
                "the feature depthClamp",
            ),
            (
                self.features.shader_clip_distance == vk::TRUE,
                "the feature shaderClipDistance",
            ),
            (
                self.features.full_draw_index_uint32 == vk::TRUE,
                "the feature fullDrawIndexUint32",
            ),
            (
                !self.info.depth_formats.is_empty(),
                "a depth-stencil format",
            ),
        ];
        needs.into_iter().find(|need| !need.0).map(|need| need.1)
    }

    pub fn graphics_families(&self) -> impl Iterator<Item = u32> {
        let families = (0..).zip(&self.queue_families);
        families
            .filter(|(_, family)| family.queue_flags.contains(vk::QueueFlags::GRAPHICS))
            .map(|(index, _)| index)
    }

    fn offers(&self, instance: &Instance, extension: &CStr) -> bool {
        // SAFETY: a query of a device that this instance listed.
        let offered = unsafe { instance.raw.enumerate_device_extension_properties(self.raw) };
        offered.is_ok_and(|offered| offers(&offered, extension))
    }

    /// What a layered driver such as MoltenVK has of the features that others must have.
    pub fn portability(
        &self,
        instance: &Instance,
    ) -> Option<vk::PhysicalDevicePortabilitySubsetFeaturesKHR<'static>> {
        self.offers(instance, ash::khr::portability_subset::NAME)
            .then(|| {
                let mut subset = vk::PhysicalDevicePortabilitySubsetFeaturesKHR::default();
                let mut all = vk::PhysicalDeviceFeatures2::default().push_next(&mut subset);
                // SAFETY: a query of a device that offers the extension.
                unsafe {
                    instance
                        .raw
                        .get_physical_device_features2(self.raw, &mut all)
                };
                subset
            })
    }

    /// In bytes.
    pub fn largest_allocation(&self, instance: &Instance) -> u64 {
        let mut limits = vk::PhysicalDeviceMaintenance3Properties::default();
        // SAFETY: a query of a Vulkan 1.2 device that this instance listed.
        unsafe {
            instance.raw.get_physical_device_properties2(
                self.raw,
                &mut vk::PhysicalDeviceProperties2::default().push_next(&mut limits),
            )
        };
        limits.max_memory_allocation_size
    }

    pub fn is_cpu(&self) -> bool {
        self.properties.device_type == vk::PhysicalDeviceType::CPU
    }

    /// The best of the devices that `wanted` names, by index or by part of the name, and in which
    /// `fault` finds none.
    pub fn choose(
        mut adapters: Vec<Self>,
        wanted: Option<&str>,
        fault: impl Fn(&Self) -> Option<String>,
    ) -> Result<Self> {
        let names: Vec<_> = adapters
            .iter()
            .map(|adapter| format!("{} {}", adapter.info.index, adapter.info.name))
            .collect();
        if let Some(wanted) = wanted {
            adapters.retain(|adapter| adapter.info.answers_to(wanted));
            if adapters.is_empty() {
                let (wanted, names) = (Printable(wanted), names.join("; "));
                return Err(Error::Unavailable(format!(
                    "there is no Vulkan device \"{wanted}\". There are: {names}"
                )));
            }
        }
        adapters.sort_by_key(|adapter| {
            KINDS
                .iter()
                .position(|kind| kind.1 == adapter.info.kind)
                .unwrap_or(KINDS.len())
        });
        let mut faults = Vec::new();
        for adapter in adapters {
            match adapter
                .info
                .missing
                .map(|what| format!("lacks {what}"))
                .or_else(|| fault(&adapter))
            {
                None => return Ok(adapter),
                Some(fault) => faults.push(format!("{} {fault}", adapter.info.name)),
            }
        }
        Err(Error::Unavailable(faults.join("; ")))
    }
}

impl DeviceInfo {
    fn answers_to(&self, wanted: &str) -> bool {
        // Mesa's CPU driver is known as lavapipe, but its device is named after its rasteriser.
        let part = wanted.to_lowercase().replace("lavapipe", "llvmpipe");
        wanted.parse().map_or_else(
            |_| self.name.to_lowercase().contains(&part),
            |index: usize| index == self.index,
        )
    }

    /// Why it cannot draw with these settings.
    pub fn refusal(&self, format: Option<DepthFormat>, samples: u32) -> Option<String> {
        fn list(items: &[impl ToString]) -> String {
            items
                .iter()
                .map(ToString::to_string)
                .collect::<Vec<_>>()
                .join(", ")
        }
        if let Some(format) = format.filter(|format| !self.depth_formats.contains(format)) {
            return Some(format!(
                "lacks the depth format {format} (it has {})",
                list(&self.depth_formats)
            ));
        }
        (!self.sample_counts.contains(&samples)).then(|| {
            format!(
                "cannot draw with MSAA {samples} (it has {})",
                list(&self.sample_counts)
            )
        })
    }
}

fn sample_counts(
    limits: &vk::PhysicalDeviceLimits,
    features: &vk::PhysicalDeviceFeatures,
) -> Vec<u32> {
    let offered = limits.framebuffer_color_sample_counts
        & limits.framebuffer_depth_sample_counts
        & limits.framebuffer_stencil_sample_counts
        & limits.sampled_image_color_sample_counts
        & limits.sampled_image_depth_sample_counts
        & limits.sampled_image_stencil_sample_counts;
    // Shadows are read sample by sample.
    let most = if features.sample_rate_shading == vk::TRUE {
        32
    } else {
        1
    };
    (0..6)
        .map(|power| 1 << power)
        .filter(|&count| count <= most && offered.as_raw() & count != 0)
        .collect()
}
