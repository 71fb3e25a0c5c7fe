//! The window's images: acquiring and presenting them, and making them again when the window changes.

use std::sync::Arc;

use ash::khr::swapchain;
use ash::vk;

use super::device::Device;
use super::extension::Semaphores;
use super::failure::{During, injected};
use super::image::whole_range;
use super::loader::searching_devices;
use super::owned::Owned;
use super::painter::Canvas;
use super::renderer::FRAMES_IN_FLIGHT;
use super::surface::Surface;
use crate::error::Result;
use crate::plan::Size;

/// A hidden window may be given no image for as long as it is hidden.
const PATIENCE_NANOSECONDS: u64 = 500_000_000;

pub struct Swapchain {
    chain: Option<Chain>,
    /// The chain no longer suits the window.
    stale: bool,
    /// An image and the slot that acquired it. It waits here if its frame could not be submitted.
    held: Option<(u32, usize)>,
    /// One for each frame in flight.
    acquired: Vec<Owned<vk::Semaphore>>,
    format: vk::SurfaceFormatKHR,
    present_queue: vk::Queue,
    api: swapchain::Device,
    device: Arc<Device>,
    surface: Surface,
}

struct Chain {
    images: Vec<ChainImage>,
    raw: vk::SwapchainKHR,
    /// The window's size when it was made; the surface may have insisted on another `extent`.
    window: Size,
    extent: vk::Extent2D,
    api: swapchain::Device,
}

struct ChainImage {
    framebuffer: Owned<vk::Framebuffer>,
    _view: Owned<vk::ImageView>,
    /// One for each image: only getting the image back shows that presenting is done with it.
    drawn: Owned<vk::Semaphore>,
}

impl Swapchain {
    /// The device was made to present to this surface.
    pub fn new(
        device: &Arc<Device>,
        surface: Surface,
        format: vk::SurfaceFormatKHR,
    ) -> Result<Self> {
        let family = device.families.present.expect("the device presents");
        Ok(Self {
            chain: None,
            stale: false,
            held: None,
            acquired: (0..FRAMES_IN_FLIGHT)
                .map(|_| semaphore(device, "image acquired"))
                .collect::<Result<_>>()?,
            format,
            // SAFETY: the device was made with a queue of this family.
            present_queue: unsafe { device.raw.get_device_queue(family, 0) },
            api: searching_devices(|| swapchain::Device::new(&device.instance.raw, &device.raw)),
            device: device.clone(),
            surface,
        })
    }

    /// Gets an image to draw in with `pass`, unless the window has none to give just now.
    /// The last frame of `slot` is done.
    pub fn acquire(&mut self, window: Size, pass: vk::RenderPass, slot: usize) -> Result<()> {
        const CALL: &str = "vkAcquireNextImageKHR";
        if self.held.is_some() {
            return Ok(());
        }
        if self.stale
            || self
                .chain
                .as_ref()
                .is_none_or(|chain| chain.window != window)
        {
            self.rebuild(window, pass)?;
        }
        let Some(chain) = &self.chain else {
            return Ok(());
        };
        // SAFETY: the slot's last frame has waited for the semaphore, and no image is held.
        let acquired = injected(CALL).and_then(|()| unsafe {
            self.api.acquire_next_image(
                chain.raw,
                PATIENCE_NANOSECONDS,
                *self.acquired[slot],
                vk::Fence::null(),
            )
        });
        match acquired {
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => self.stale = true,
            Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) => {}
            other => {
                let (index, suboptimal) = other.during(CALL)?;
                (self.held, self.stale) = (Some((index, slot)), suboptimal);
            }
        }
        Ok(())
    }

    /// The acquired image.
    pub fn target(&self) -> Option<Canvas> {
        let (chain, (index, _)) = self.chain.as_ref().zip(self.held)?;
        Some(Canvas {
            framebuffer: *chain.images[index as usize].framebuffer,
            extent: chain.extent,
            window: chain.window,
        })
    }

    /// What the frame that draws in the acquired image waits for and signals.
    pub fn semaphores(&self) -> Semaphores {
        let held = self.chain.as_ref().zip(self.held);
        held.map_or_else(Semaphores::default, |(chain, (index, slot))| Semaphores {
            wait: Some((
                *self.acquired[slot],
                vk::PipelineStageFlags::COLOR_ATTACHMENT_OUTPUT,
            )),
            signal: Some(*chain.images[index as usize].drawn),
        })
    }

    /// For when that frame has been submitted. Says whether it reached the window.
    pub fn present(&mut self) -> Result<bool> {
        const CALL: &str = "vkQueuePresentKHR";
        let Some((chain, (index, _))) = self.chain.as_ref().zip(self.held.take()) else {
            return Ok(false);
        };
        let (drawn, chains, indices) =
            ([*chain.images[index as usize].drawn], [chain.raw], [index]);
        let info = vk::PresentInfoKHR::default()
            .wait_semaphores(&drawn)
            .swapchains(&chains)
            .image_indices(&indices);
        self.surface.announce_frame();
        // SAFETY: the image is acquired, and a submitted frame signals the semaphore.
        let presented = unsafe { self.api.queue_present(self.present_queue, &info) };
        match injected(CALL).and(presented) {
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => {
                self.stale = true;
                Ok(false)
            }
            other => {
                self.stale |= other.during(CALL)?;
                Ok(true)
            }
        }
    }

    fn rebuild(&mut self, window: Size, pass: vk::RenderPass) -> Result<()> {
        const CALL: &str = "vkCreateSwapchainKHR";
        self.device.wait_idle()?;
        let (old, offered) = (
            self.chain.take(),
            self.surface.capabilities(&self.device.adapter)?,
        );
        let Some(info) = describe(&offered, window) else {
            return Ok(());
        };
        let families = self.device.families;
        let sharers = [
            families.graphics,
            families.present.unwrap_or(families.graphics),
        ];
        let mut info = info
            .surface(self.surface.raw)
            .present_mode(self.surface.present_mode(&self.device.adapter)?)
            .image_format(self.format.format)
            .image_color_space(self.format.color_space)
            .old_swapchain(old.as_ref().map(|chain| chain.raw).unwrap_or_default());
        if sharers[0] != sharers[1] {
            info = info
                .image_sharing_mode(vk::SharingMode::CONCURRENT)
                .queue_family_indices(&sharers);
        }
        // SAFETY: all that it asks for is what the surface offered.
        let made = injected(CALL)
            .and_then(|()| searching_devices(|| unsafe { self.api.create_swapchain(&info, None) }));
        if made == Err(vk::Result::ERROR_OUT_OF_DATE_KHR) {
            return Ok(());
        }
        let mut chain = Chain {
            images: Vec::new(),
            raw: made.during(CALL)?,
            window,
            extent: info.image_extent,
            api: self.api.clone(),
        };
        self.device.name(chain.raw, "window");
        // SAFETY: a query of a live swapchain.
        for image in
            unsafe { self.api.get_swapchain_images(chain.raw) }.during("vkGetSwapchainImagesKHR")?
        {
            chain.images.push(self.furnish(image, chain.extent, pass)?);
        }
        (self.chain, self.stale) = (Some(chain), false);
        Ok(())
    }

    fn furnish(
        &self,
        image: vk::Image,
        extent: vk::Extent2D,
        pass: vk::RenderPass,
    ) -> Result<ChainImage> {
        let (device, format) = (&self.device, self.format.format);
        device.name(image, "window");
        let info = vk::ImageViewCreateInfo::default()
            .image(image)
            .view_type(vk::ImageViewType::TYPE_2D)
            .format(format)
            .subresource_range(whole_range(format));
        // SAFETY: the image has this format and extent, and the pass has one attachment of the format.
        unsafe {
            let view = Owned::<vk::ImageView>::new(device, "window", &info)?;
            let info = vk::FramebufferCreateInfo::default()
                .render_pass(pass)
                .attachments(std::slice::from_ref(&*view))
                .width(extent.width)
                .height(extent.height)
                .layers(1);
            Ok(ChainImage {
                framebuffer: Owned::new(device, "window", &info)?,
                _view: view,
                drawn: semaphore(device, "image drawn")?,
            })
        }
    }
}

impl Drop for Chain {
    fn drop(&mut self) {
        self.images.clear();
        // SAFETY: a chain is dropped only when the device is idle, and before its device and surface.
        unsafe { self.api.destroy_swapchain(self.raw, None) };
    }
}

fn semaphore(device: &Arc<Device>, name: &str) -> Result<Owned<vk::Semaphore>> {
    // SAFETY: there is nothing to get wrong in an empty create info.
    unsafe { Owned::new(device, name, &vk::SemaphoreCreateInfo::default()) }
}

/// A swapchain within what the surface offers; none while the window is minimised.
fn describe(
    offered: &vk::SurfaceCapabilitiesKHR,
    window: Size,
) -> Option<vk::SwapchainCreateInfoKHR<'static>> {
    use vk::{CompositeAlphaFlagsKHR as Alpha, SurfaceTransformFlagsKHR as Transform};
    let (least, most) = (offered.min_image_extent, offered.max_image_extent);
    let extent = match offered.current_extent.width {
        // On Wayland it is the swapchain that gives the window its size.
        u32::MAX => vk::Extent2D {
            width: window.width.max(least.width).min(most.width),
            height: window.height.max(least.height).min(most.height),
        },
        _ => offered.current_extent,
    };
    let images = match offered.max_image_count {
        0 => offered.min_image_count + 1,
        most => most.min(offered.min_image_count + 1),
    };
    // Every pixel's alpha is 1, so all the modes look the same.
    let alpha = [Alpha::OPAQUE, Alpha::INHERIT, Alpha::PRE_MULTIPLIED]
        .into_iter()
        .find(|&mode| offered.supported_composite_alpha.contains(mode));
    let upright = offered.supported_transforms.contains(Transform::IDENTITY);
    (extent.width > 0 && extent.height > 0).then(|| {
        vk::SwapchainCreateInfoKHR::default()
            .min_image_count(images)
            .image_extent(extent)
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
            .pre_transform(if upright {
                Transform::IDENTITY
            } else {
                offered.current_transform
            })
            .composite_alpha(alpha.unwrap_or(Alpha::POST_MULTIPLIED))
            .clipped(true)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_swapchain_stays_within_what_the_surface_offers() {
        let square = |side| vk::Extent2D {
            width: side,
            height: side,
        };
        let window = Size {
            width: 900,
            height: 5,
        };
        let mut offered = vk::SurfaceCapabilitiesKHR {
            min_image_count: 2,
            max_image_count: 2,
            current_extent: square(u32::MAX),
            min_image_extent: square(10),
            max_image_extent: square(500),
            supported_composite_alpha: vk::CompositeAlphaFlagsKHR::PRE_MULTIPLIED,
            ..Default::default()
        };
        let info = describe(&offered, window).unwrap();
        assert_eq!(
            (info.image_extent.width, info.image_extent.height),
            (500, 10)
        );
        assert_eq!(info.min_image_count, 2);
        assert_eq!(info.composite_alpha, offered.supported_composite_alpha);

        (offered.current_extent, offered.max_image_count) = (square(64), 0);
        let info = describe(&offered, window).unwrap();
        assert_eq!((info.image_extent, info.min_image_count), (square(64), 3));

        offered.current_extent = square(0);
        assert!(describe(&offered, window).is_none());
    }
}
