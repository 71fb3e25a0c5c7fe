//! A window's surface, and what a device can do with it.

use std::ffi::c_void;
use std::num::NonZeroU32;
use std::ptr::NonNull;
use std::sync::Arc;

use ash::khr::{surface, swapchain};
use ash::vk;
use winit::raw_window_handle::{
    HandleError, HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle,
    XcbDisplayHandle, XcbWindowHandle,
};
use winit::window::Window;

use super::adapter::Adapter;
use super::device::Families;
use super::failure::During;
use super::instance::{Instance, offers};
use crate::error::{Error, Result};

pub struct Surface {
    pub raw: vk::SurfaceKHR,
    api: surface::Instance,
    pub instance: Arc<Instance>,
    window: Option<Arc<Window>>,
}

impl Surface {
    /// Makes the instance too, since that must know the window system.
    pub fn of_window(window: &Arc<Window>, validate: bool) -> Result<Self> {
        let unusable = |cause: HandleError| {
            Error::Unavailable(format!("the window cannot be drawn in: {cause}"))
        };
        let display = window.display_handle().map_err(unusable)?.as_raw();
        let handle = window.window_handle().map_err(unusable)?.as_raw();
        let (display, handle) = through_xcb(display, handle).unwrap_or((display, handle));
        let extensions = ash_window::enumerate_required_extensions(display)
            .during("finding the window system's extensions")?;
        let instance = Instance::new(validate, extensions)?;
        // SAFETY: the extensions are enabled, and the surface keeps the window alive.
        let raw = unsafe {
            ash_window::create_surface(&instance.entry, &instance.raw, display, handle, None)
        };
        Ok(Self::new(
            instance,
            raw.during("vkCreateSurfaceKHR")?,
            Some(window.clone()),
        ))
    }

    /// A surface that shows nothing and has no size of its own.
    #[cfg(test)]
    pub fn headless() -> Result<Self> {
        use ash::ext::headless_surface;
        let instance = Instance::new(
            true,
            &[surface::NAME.as_ptr(), headless_surface::NAME.as_ptr()],
        )?;
        let api = headless_surface::Instance::new(&instance.entry, &instance.raw);
        // SAFETY: the extension is enabled.
        let raw = unsafe { api.create_headless_surface(&Default::default(), None) };
        Ok(Self::new(
            instance,
            raw.during("vkCreateHeadlessSurfaceEXT")?,
            None,
        ))
    }

    fn new(instance: Arc<Instance>, raw: vk::SurfaceKHR, window: Option<Arc<Window>>) -> Self {
        let api = surface::Instance::new(&instance.entry, &instance.raw);
        Self {
            raw,
            api,
            instance,
            window,
        }
    }

    /// The queue families with which a device draws and presents here, if it can.
    pub fn families(&self, adapter: &Adapter) -> Option<Families> {
        // SAFETY: a query of a device that this instance listed.
        let offered = unsafe {
            self.instance
                .raw
                .enumerate_device_extension_properties(adapter.raw)
        };
        if !offers(&offered.ok()?, swapchain::NAME) {
            return None;
        }
        // SAFETY: as above, and the family is the device's own.
        let presents = |&family: &u32| unsafe {
            self.api
                .get_physical_device_surface_support(adapter.raw, family, self.raw)
                == Ok(true)
        };
        let presenting: Vec<_> = (0..adapter.queue_families.len() as u32)
            .filter(presents)
            .collect();
        choose_families(
            &adapter.graphics_families().collect::<Vec<_>>(),
            &presenting,
        )
    }

    pub fn capabilities(&self, adapter: &Adapter) -> Result<vk::SurfaceCapabilitiesKHR> {
        // SAFETY: a query of a device that can present here.
        unsafe {
            self.api
                .get_physical_device_surface_capabilities(adapter.raw, self.raw)
        }
        .during("vkGetPhysicalDeviceSurfaceCapabilitiesKHR")
    }

    /// On Wayland, FIFO blocks in `vkQueuePresentKHR` for as long as the window is hidden. There the
    /// frames are paced by [`Self::announce_frame`].
    pub fn present_mode(&self, adapter: &Adapter) -> Result<vk::PresentModeKHR> {
        use vk::PresentModeKHR as Mode;
        let handle = self.window.as_ref().and_then(|it| it.window_handle().ok());
        if !handle.is_some_and(|handle| matches!(handle.as_raw(), RawWindowHandle::Wayland(_))) {
            return Ok(Mode::FIFO);
        }
        // SAFETY: a query of a device that can present here.
        let offered = unsafe {
            self.api
                .get_physical_device_surface_present_modes(adapter.raw, self.raw)
        }
        .during("vkGetPhysicalDeviceSurfacePresentModesKHR")?;
        Ok(match offered.contains(&Mode::MAILBOX) {
            true => Mode::MAILBOX,
            false => Mode::FIFO,
        })
    }

    /// Called just before presenting. Wayland then asks for no other frame until it has shown this one.
    pub fn announce_frame(&self) {
        if let Some(window) = &self.window {
            window.pre_present_notify();
        }
    }

    pub fn format(&self, adapter: &Adapter) -> Result<vk::SurfaceFormatKHR> {
        // SAFETY: a query of a device that can present here.
        let offered = unsafe {
            self.api
                .get_physical_device_surface_formats(adapter.raw, self.raw)
        }
        .during("vkGetPhysicalDeviceSurfaceFormatsKHR")?;
        choose_format(&offered).ok_or_else(|| {
            Error::Unavailable(format!(
                "{} offers the window no colour format",
                adapter.info.name
            ))
        })
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: the swapchain owns its surface, and drops it last.
        unsafe { self.api.destroy_surface(self.raw, None) };
    }
}

// Workaround: XCB handles.
/// The same window by XCB's handles, if these are Xlib's. SwiftShader knows only XCB, and beside a
/// driver that knows both it crashes on an Xlib surface.
fn through_xcb(
    display: RawDisplayHandle,
    window: RawWindowHandle,
) -> Option<(RawDisplayHandle, RawWindowHandle)> {
    type GetConnection = unsafe extern "C" fn(display: *mut c_void) -> *mut c_void;
    let (RawDisplayHandle::Xlib(display), RawWindowHandle::Xlib(window)) = (display, window) else {
        return None;
    };
    // SAFETY: winit has this library open already, and this is the function's signature. The
    // connection belongs to the display, and lives as long.
    let connection = unsafe {
        let library = libloading::Library::new("libX11-xcb.so.1").ok()?;
        library.get::<GetConnection>(b"XGetXCBConnection\0").ok()?(display.display?.as_ptr())
    };
    let display = XcbDisplayHandle::new(Some(NonNull::new(connection)?), display.screen);
    let window = XcbWindowHandle::new(NonZeroU32::new(window.window.try_into().ok()?)?);
    Some((display.into(), window.into()))
}

/// One family for both jobs where there is one.
fn choose_families(drawing: &[u32], presenting: &[u32]) -> Option<Families> {
    let both = drawing.iter().find(|family| presenting.contains(family));
    Some(Families {
        graphics: *both.or(drawing.first())?,
        present: Some(*both.or(presenting.first())?),
    })
}

/// Best is a format that stores bytes as they come; next, one whose encoding the shader can undo.
fn choose_format(offered: &[vk::SurfaceFormatKHR]) -> Option<vk::SurfaceFormatKHR> {
    use vk::Format as F;
    offered.iter().copied().min_by_key(|offer| {
        let is_plain = matches!(
            offer.format,
            F::B8G8R8A8_UNORM | F::R8G8B8A8_UNORM | F::A8B8G8R8_UNORM_PACK32
        );
        (
            offer.color_space != vk::ColorSpaceKHR::SRGB_NONLINEAR,
            !is_plain,
            !encodes_srgb(offer.format),
        )
    })
}

pub fn encodes_srgb(format: vk::Format) -> bool {
    use vk::Format as F;
    matches!(
        format,
        F::B8G8R8A8_SRGB
            | F::R8G8B8A8_SRGB
            | F::A8B8G8R8_SRGB_PACK32
            | F::B8G8R8_SRGB
            | F::R8G8B8_SRGB
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_family_is_preferred_and_two_will_do() {
        let chosen = |drawing, presenting| {
            choose_families(drawing, presenting).map(|found| (found.graphics, found.present))
        };
        assert_eq!(chosen(&[0, 2], &[1, 2]), Some((2, Some(2))));
        assert_eq!(chosen(&[0], &[1]), Some((0, Some(1))));
        assert_eq!(chosen(&[0], &[]), None);
    }

    #[test]
    fn plain_bytes_are_preferred_to_srgb_and_srgb_to_fewer_bits() {
        use vk::Format as F;
        let offered = [F::R5G6B5_UNORM_PACK16, F::B8G8R8A8_SRGB, F::B8G8R8A8_UNORM]
            .map(|format| vk::SurfaceFormatKHR::default().format(format));
        for count in 1..=3 {
            assert_eq!(choose_format(&offered[..count]), Some(offered[count - 1]));
        }
    }
}
