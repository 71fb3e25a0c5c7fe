//! A renderer with a window. Its frames are the headless ones, with presenting added to the end of
//! the same command buffer.

use std::sync::Arc;

use ash::vk;
use egui::TexturesDelta;
use winit::window::Window;

use super::adapter::Adapter;
use super::device::Device;
use super::extension::{Extension, Preparing, Recording, Semaphores};
use super::failure::During;
use super::painter::{Painter, Painting};
use super::readback::Frame;
use super::record::Recorder;
use super::renderer::{Renderer, RendererOptions};
use super::surface::Surface;
use super::swapchain::Swapchain;
use super::timestamps::{GpuTimes, Timestamps};
use crate::error::Result;
use crate::plan::{Plan, Size, Step};

/// What a GPU draws with unless told otherwise. A CPU driver would take four times as long.
const GPU_SAMPLES: u32 = 4;

pub struct Screen {
    /// First, because dropping it waits for the frames that use the rest.
    pub renderer: Renderer,
    swapchain: Swapchain,
    painter: Painter,
    timestamps: Timestamps,
    /// Of the last plan.
    picture_size: Size,
    pub samples: u32,
}

/// A new picture for the window.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub plan: &'a Plan,
    pub time_steps: bool,
    pub read_back: bool,
}

pub struct Shown {
    /// False if the window was changing or hidden, and should be drawn again.
    pub presented: bool,
    pub frame: Option<Frame>,
}

impl Screen {
    /// With `choose_samples`, the device decides on multisampling in place of `options`.
    pub fn new(
        window: &Arc<Window>,
        options: &RendererOptions,
        choose_samples: bool,
    ) -> Result<Self> {
        Self::on_surface(
            Surface::of_window(window, options.validate)?,
            options.clone(),
            choose_samples,
        )
    }

    /// A validated screen that shows nothing.
    #[cfg(test)]
    pub fn headless() -> Result<Self> {
        Self::on_surface(Surface::headless()?, RendererOptions::default(), true)
    }

    fn on_surface(
        surface: Surface,
        mut options: RendererOptions,
        choose_samples: bool,
    ) -> Result<Self> {
        let adapter = Adapter::choose(
            Adapter::all(&surface.instance)?,
            options.device.as_deref(),
            |adapter| match surface.families(adapter) {
                Some(_) => adapter.info.refusal(options.depth_format, options.samples),
                None => Some("cannot present to this window".to_owned()),
            },
        )?;
        if choose_samples && !adapter.is_cpu() && adapter.info.sample_counts.contains(&GPU_SAMPLES)
        {
            options.samples = GPU_SAMPLES;
        }
        let families = surface
            .families(&adapter)
            .ok_or(vk::Result::ERROR_SURFACE_LOST_KHR);
        let families = families.during("vkGetPhysicalDeviceSurfaceSupportKHR")?;
        let format = surface.format(&adapter)?;
        let device = Device::new(&surface.instance, adapter, families)?;
        Ok(Self {
            swapchain: Swapchain::new(&device, surface, format)?,
            painter: Painter::new(&device, format.format, vk::ImageLayout::PRESENT_SRC_KHR)?,
            timestamps: Timestamps::new(&device),
            renderer: Renderer::on_device(device, &options)?,
            picture_size: Size {
                width: 1,
                height: 1,
            },
            samples: options.samples,
        })
    }

    pub fn device_name(&self) -> &str {
        &self.renderer.device.adapter.info.name
    }

    pub fn largest_texture_side(&self) -> usize {
        self.renderer.device.limits().max_image_dimension2_d as usize
    }

    /// They take effect in the next frame.
    pub fn change_textures(&mut self, changes: TexturesDelta) {
        self.painter.textures.change(changes);
    }

    /// Draws and presents a frame. Without a job the picture stays as it was, at little cost.
    pub fn show(
        &mut self,
        window: Size,
        job: Option<Job<'_>>,
        painting: &Painting<'_>,
    ) -> Result<Shown> {
        // Workaround: timestamps inside a render pass.
        let can_time_steps = !self.renderer.device.adapter.is_layered;
        let job = job.map(|job| Job {
            time_steps: job.time_steps && can_time_steps,
            ..job
        });
        let nothing = Plan::new(self.picture_size, 0.0, glam::Vec3::ZERO, 0);
        let plan = job.map_or(&nothing, |job| job.plan);
        let mut presenting = Presenting {
            swapchain: &mut self.swapchain,
            painter: &mut self.painter,
            timestamps: &mut self.timestamps,
            commands: vk::CommandBuffer::null(),
            window,
            job,
            painting,
        };
        let frame = if job.is_some_and(|job| job.read_back) {
            Some(self.renderer.render_with(plan, &mut presenting)?)
        } else {
            self.renderer.submit(plan, &mut presenting)?;
            None
        };
        self.picture_size = plan.size;
        self.timestamps.submitted();
        let presented = self.swapchain.present()?;
        self.renderer.device.instance.log.check()?;
        Ok(Shown { presented, frame })
    }

    /// Of the last picture that the GPU has finished; nothing if the device cannot measure time.
    pub fn times(&mut self) -> Result<Option<&GpuTimes>> {
        for slot in self.renderer.finished_slots()? {
            self.timestamps.read(slot)?;
        }
        Ok(self.timestamps.latest.as_ref())
    }

    /// Whether newer times are on their way.
    pub fn awaits_times(&self) -> bool {
        self.timestamps.is_waiting()
    }

    /// As [`Renderer::finish`].
    pub fn finish(self) -> Result<()> {
        let log = self.renderer.device.instance.log.clone();
        self.renderer.device.wait_idle()?;
        drop(self);
        log.check()
    }

    #[cfg(test)]
    pub fn wait(&self) {
        self.renderer.device.wait_idle().unwrap();
    }

    /// How many Vulkan objects have been made, and how many are alive.
    #[cfg(test)]
    pub fn census(&self) -> [usize; 2] {
        let census = &self.renderer.device.census;
        [&census.made, &census.alive].map(|count| count.load(std::sync::atomic::Ordering::Relaxed))
    }
}

struct Presenting<'a> {
    swapchain: &'a mut Swapchain,
    painter: &'a mut Painter,
    timestamps: &'a mut Timestamps,
    commands: vk::CommandBuffer,
    window: Size,
    job: Option<Job<'a>>,
    painting: &'a Painting<'a>,
}

impl Extension for Presenting<'_> {
    fn prepare(&mut self, frame: &mut Preparing<'_>) -> Result<()> {
        let timed_steps = self
            .job
            .map(|job| if job.time_steps { job.plan.len() } else { 0 });
        self.timestamps.prepare(frame.slot, timed_steps)?;
        self.painter
            .prepare(frame, self.painting, self.job.is_some())?;
        self.swapchain
            .acquire(self.window, *self.painter.pass, frame.slot)
    }

    fn before(&mut self, frame: &Recording<'_>) {
        self.commands = frame.commands;
        // SAFETY: the first mark, outside a render pass.
        unsafe { self.timestamps.mark(self.commands) };
    }

    fn step(&mut self, recorder: &mut Recorder<'_>, number: usize, step: &Step) {
        recorder.step(number, step);
        if self.job.is_some_and(|job| job.time_steps) {
            // SAFETY: there is room for a mark after each step.
            unsafe { self.timestamps.mark(self.commands) };
        }
    }

    fn after(&mut self, frame: &Recording<'_>) {
        // SAFETY: the last mark. The picture is finished, and the image was acquired for the painter's pass.
        unsafe {
            self.timestamps.mark(self.commands);
            self.painter.record(frame, self.swapchain.target());
        }
    }

    fn semaphores(&self) -> Semaphores {
        self.swapchain.semaphores()
    }
}
