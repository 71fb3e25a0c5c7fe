//! Finds the system's Vulkan loader, and guards its list of devices.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{PoisonError, RwLock};

use super::failure::INSTALL_A_DRIVER;
use crate::error::{Error, Result};

// Workaround: the loader's list of devices.
static DEVICE_LIST: RwLock<()> = RwLock::new(());

/// Runs a call that makes or destroys a device or an instance, or that lists the physical devices.
/// In listing them the loader frees the drivers that have none.
pub fn changing_devices<T>(call: impl FnOnce() -> T) -> T {
    let _alone = DEVICE_LIST.write().unwrap_or_else(PoisonError::into_inner);
    call()
}

/// Runs a call for which the loader searches every device of the process: naming an object, making a
/// swapchain, or looking up a device's functions. It crashes if another thread changes them meanwhile.
pub fn searching_devices<T>(call: impl FnOnce() -> T) -> T {
    let _shared = DEVICE_LIST.read().unwrap_or_else(PoisonError::into_inner);
    call()
}

pub fn load() -> Result<ash::Entry> {
    // SAFETY: each library is a Vulkan loader, and the entry keeps it open.
    unsafe { ash::Entry::load() }.or_else(|cause| {
        other_places(env::consts::OS, env::var_os("VULKAN_SDK"))
            .into_iter()
            // SAFETY: as above.
            .find_map(|path| unsafe { ash::Entry::load_from(path) }.ok())
            .ok_or_else(|| {
                Error::Unavailable(format!(
                    "the Vulkan loader is missing ({cause}). {INSTALL_A_DRIVER}"
                ))
            })
    })
}

/// The loader is no part of macOS, and is installed where that system does not look by itself.
fn other_places(system: &str, sdk: Option<OsString>) -> Vec<PathBuf> {
    let (name, prefixes): (_, &[&str]) = match system {
        "macos" => ("libvulkan.1.dylib", &["/usr/local", "/opt/homebrew"]),
        "linux" => ("libvulkan.so.1", &[]),
        _ => return Vec::new(),
    };
    // An empty variable would name a library in the working directory.
    let sdk = sdk.as_deref().map(Path::new).filter(|it| it.is_absolute());
    (sdk.into_iter().chain(prefixes.iter().map(Path::new)))
        .map(|prefix| prefix.join("lib").join(name))
        .collect()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn macos_looks_in_the_sdk_and_then_where_installers_put_the_loader() {
        let places = [
            "/sdk/lib/libvulkan.1.dylib",
            "/usr/local/lib/libvulkan.1.dylib",
            "/opt/homebrew/lib/libvulkan.1.dylib",
        ]
        .map(PathBuf::from);
        assert_eq!(other_places("macos", Some("/sdk".into())), places);
        assert_eq!(other_places("macos", Some("".into())), places[1..]);
    }
}
