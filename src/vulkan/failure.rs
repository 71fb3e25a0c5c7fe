//! Vulkan's result codes as plain messages.

use ash::vk;
use gpu_allocator::AllocationError;

use crate::error::{Error, Result};

pub const INSTALL_A_DRIVER: &str = "Install your GPU's Vulkan driver, or the CPU driver lavapipe: \
    `apt install libvulkan1 mesa-vulkan-drivers` on Debian and Ubuntu, \
    `vulkan-loader mesa-vulkan-drivers` on Fedora, `vulkan-icd-loader vulkan-swrast` on Arch, \
    the LunarG Vulkan SDK on macOS.";

/// The result that a test has planted for this call; outside tests, success.
pub fn injected(_call: &'static str) -> ash::prelude::VkResult<()> {
    #[cfg(test)]
    if let Some(code) = faults::take(_call) {
        return Err(code);
    }
    Ok(())
}

pub trait During<T> {
    /// Names the call whose result this is.
    fn during(self, call: &'static str) -> Result<T>;
}

impl<T> During<T> for std::result::Result<T, vk::Result> {
    fn during(self, call: &'static str) -> Result<T> {
        self.map_err(|code| {
            let meaning = match code {
                vk::Result::ERROR_OUT_OF_DEVICE_MEMORY => OUT_OF_DEVICE_MEMORY.to_owned(),
                vk::Result::ERROR_OUT_OF_HOST_MEMORY => "the machine is out of memory".to_owned(),
                vk::Result::ERROR_DEVICE_LOST => {
                    "the device was lost: its driver crashed or was reset".to_owned()
                }
                vk::Result::ERROR_SURFACE_LOST_KHR => "the window's surface was lost".to_owned(),
                other => other.to_string(),
            };
            Error::Vulkan {
                call,
                cause: format!("{meaning} ({code:?})"),
            }
        })
    }
}

impl<T> During<T> for std::result::Result<T, AllocationError> {
    fn during(self, call: &'static str) -> Result<T> {
        self.map_err(|error| Error::Vulkan {
            call,
            cause: match error {
                AllocationError::OutOfMemory => OUT_OF_DEVICE_MEMORY.to_owned(),
                other => other.to_string(),
            },
        })
    }
}

const OUT_OF_DEVICE_MEMORY: &str = "the device is out of memory; try a smaller --size or --msaa";

/// Failures that a working driver cannot be made to give.
#[cfg(test)]
pub mod faults {
    use std::cell::Cell;

    pub use ash::vk::Result as Code;

    thread_local! {
        static PLANTED: Cell<Option<(&'static str, Code)>> = const { Cell::new(None) };
    }

    /// The next such call on this thread gives `code`.
    pub fn plant(call: &'static str, code: Code) {
        assert_eq!(PLANTED.replace(Some((call, code))), None, "never met");
    }

    pub(super) fn take(call: &str) -> Option<Code> {
        let (_, code) = PLANTED.get().filter(|planted| planted.0 == call)?;
        PLANTED.set(None);
        Some(code)
    }
}
