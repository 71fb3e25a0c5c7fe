//! The loader, the instance, and the validation layer's messages.

use std::ffi::{CStr, c_char, c_void};
use std::sync::{Arc, Mutex, PoisonError};

use ash::ext::debug_utils;
use ash::vk;

use super::failure::{During, INSTALL_A_DRIVER};
use super::loader;
use crate::error::{Error, Result};

pub const API_VERSION: u32 = vk::API_VERSION_1_2;
/// While this environment variable is set, the loader puts RenderDoc under each new instance.
pub const RENDERDOC_SWITCH: &str = "ENABLE_VULKAN_RENDERDOC_CAPTURE";
const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

/// The errors and warnings of the validation layer. It outlives the instance, to hear of leaks.
#[derive(Debug, Default)]
pub struct ValidationLog(Mutex<Vec<String>>);

impl ValidationLog {
    /// One fault in a frame tends to repeat in every draw.
    const MOST_MESSAGES: usize = 20;

    /// Fails with the messages since the last call, if there are any.
    pub fn check(&self) -> Result<()> {
        let messages = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        if messages.is_empty() {
            Ok(())
        } else {
            Err(Error::Validation(messages))
        }
    }
}

pub struct Instance {
    pub raw: ash::Instance,
    pub has_debug_utils: bool,
    pub log: Arc<ValidationLog>,
    messenger: Option<vk::DebugUtilsMessengerEXT>,
    pub entry: ash::Entry,
}

impl Instance {
    /// `surface_extensions` are those that a window needs.
    pub fn new(validate: bool, surface_extensions: &[*const c_char]) -> Result<Arc<Self>> {
        let entry = loader::load()?;
        // SAFETY: a query without arguments.
        let offered = unsafe { entry.enumerate_instance_extension_properties(None) }
            .during("vkEnumerateInstanceExtensionProperties")?;
        let has_debug_utils = validate || offers(&offered, debug_utils::NAME);

        let mut extensions = surface_extensions.to_vec();
        let mut flags = vk::InstanceCreateFlags::empty();
        if has_debug_utils {
            extensions.push(debug_utils::NAME.as_ptr());
        }
        // Without it the loader hides layered drivers such as MoltenVK.
        if offers(&offered, ash::khr::portability_enumeration::NAME) {
            extensions.push(ash::khr::portability_enumeration::NAME.as_ptr());
            flags |= vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR;
        }

        let log = Arc::new(ValidationLog::default());
        let application = vk::ApplicationInfo::default()
            .application_name(c"Stencil Lab")
            .api_version(API_VERSION);
        let layers = [VALIDATION_LAYER.as_ptr()];
        let mut checks = vk::ValidationFeaturesEXT::default().enabled_validation_features(&[
            vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION,
        ]);
        let mut creation_messenger = messenger_info(&log);
        let mut info = vk::InstanceCreateInfo::default()
            .flags(flags)
            .application_info(&application);
        if validate {
            extensions.push(ash::ext::validation_features::NAME.as_ptr());
            info = info
                .enabled_layer_names(&layers)
                .push_next(&mut checks)
                .push_next(&mut creation_messenger);
        }
        // SAFETY: the create info points only at locals and at `log`, which the instance keeps.
        let raw = loader::changing_devices(|| unsafe {
            entry.create_instance(&info.enabled_extension_names(&extensions), None)
        })
        .map_err(explain_refusal)?;

        let mut instance = Self {
            raw,
            has_debug_utils,
            log,
            messenger: None,
            entry,
        };
        if validate {
            // SAFETY: the extension is enabled, and the log outlives the messenger.
            let messenger = unsafe {
                instance
                    .debug_utils()
                    .create_debug_utils_messenger(&messenger_info(&instance.log), None)
            };
            instance.messenger = Some(messenger.during("vkCreateDebugUtilsMessengerEXT")?);
        }
        Ok(Arc::new(instance))
    }

    fn debug_utils(&self) -> debug_utils::Instance {
        debug_utils::Instance::new(&self.entry, &self.raw)
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: every child holds an `Arc` of the instance, so none is left.
        unsafe {
            if let Some(messenger) = self.messenger {
                self.debug_utils()
                    .destroy_debug_utils_messenger(messenger, None);
            }
            loader::changing_devices(|| self.raw.destroy_instance(None));
        }
    }
}

pub fn offers(extensions: &[vk::ExtensionProperties], name: &CStr) -> bool {
    extensions
        .iter()
        .any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

fn explain_refusal(code: vk::Result) -> Error {
    Error::Unavailable(match code {
        vk::Result::ERROR_LAYER_NOT_PRESENT => "validation was asked for, but the layer VK_LAYER_KHRONOS_validation is \
            missing. Install `vulkan-validationlayers` (Debian, Ubuntu), `vulkan-validation-layers` (Fedora, Arch) or \
            the LunarG Vulkan SDK."
            .to_owned(),
        vk::Result::ERROR_EXTENSION_NOT_PRESENT if std::env::var_os(RENDERDOC_SWITCH).is_some() => "this build of \
            RenderDoc cannot draw to this window system; most builds cannot on Wayland. Turn on XWayland, so that DISPLAY \
            is set, or capture with `stencil-lab render --capture`, which needs no window."
            .to_owned(),
        vk::Result::ERROR_EXTENSION_NOT_PRESENT => format!("no Vulkan driver or layer here can draw to this window system. {INSTALL_A_DRIVER}"),
        _ => format!("no usable Vulkan driver was found ({code:?}). {INSTALL_A_DRIVER}"),
    })
}

fn messenger_info(log: &Arc<ValidationLog>) -> vk::DebugUtilsMessengerCreateInfoEXT<'static> {
    use vk::{
        DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Type,
    };
    // General messages are the loader's, about other drivers and layers on the machine.
    vk::DebugUtilsMessengerCreateInfoEXT::default()
        .message_severity(Severity::ERROR | Severity::WARNING)
        .message_type(Type::VALIDATION | Type::PERFORMANCE)
        .pfn_user_callback(Some(keep_message))
        .user_data(Arc::as_ptr(log).cast_mut().cast())
}

unsafe extern "system" fn keep_message(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    log: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: the layer passes valid data, and the pointer that `messenger_info` gave it.
    let (id, text, log) = unsafe {
        (
            (*data).message_id_name_as_c_str(),
            (*data).message_as_c_str(),
            &*log.cast::<ValidationLog>(),
        )
    };
    // Workaround: MoltenVK's warnings.
    if id == Some(c"mvk-warn") {
        return vk::FALSE;
    }
    let mut messages = log.0.lock().unwrap_or_else(PoisonError::into_inner);
    if messages.len() < ValidationLog::MOST_MESSAGES {
        messages.push(
            text.unwrap_or(c"a message without text")
                .to_string_lossy()
                .into_owned(),
        );
    }
    vk::FALSE
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_warning_of_molten_vk_is_no_validation_failure_but_its_error_is() {
        let instance = Instance::new(true, &[]).unwrap();
        for (id, fails) in [(c"mvk-warn", false), (c"mvk-error", true), (c"VUID", true)] {
            let data = vk::DebugUtilsMessengerCallbackDataEXT::default()
                .message_id_name(id)
                .message(c"text");
            // SAFETY: a validating instance has the extension.
            unsafe {
                instance.debug_utils().submit_debug_utils_message(
                    vk::DebugUtilsMessageSeverityFlagsEXT::WARNING,
                    vk::DebugUtilsMessageTypeFlagsEXT::VALIDATION,
                    &data,
                )
            };
            assert_eq!(instance.log.check().is_err(), fails, "{id:?}");
        }
    }
}
