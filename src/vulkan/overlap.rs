//! Lets lavapipe rasterise while it sets up more triangles.
//!
//! It transforms and bins triangles on one thread, and its rasterising threads sleep until the render
//! pass ends. A timestamp hands them what has been binned so far, and does not wait for them. So we
//! write one now and then, and never read it. Other drivers get none.

use std::sync::Arc;

use ash::vk;

use super::device::Device;
use super::owned::Owned;
use crate::error::Result;

/// Each hand-over visits every tile of the picture, so it has to be worth that.
const TRIANGLES_PER_HANDOVER: usize = 20_000;
const MOST_HANDOVERS: u32 = 256;

/// The queries of one frame in flight.
pub struct Overlap(Option<Owned<vk::QueryPool>>);

/// Counts the triangles of a frame that is being recorded.
pub struct Handovers<'a> {
    pool: Option<&'a Owned<vk::QueryPool>>,
    commands: vk::CommandBuffer,
    written: u32,
    binned: usize,
}

impl Overlap {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let info = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::TIMESTAMP)
            .query_count(MOST_HANDOVERS);
        // In a capture they would only be clutter.
        let pool = (device.adapter.is_lavapipe() && !device.is_watched).then(|| {
            // SAFETY: the count is not zero.
            unsafe { Owned::new(device, "hand-overs to the rasteriser", &info) }
        });
        Ok(Self(pool.transpose()?))
    }

    /// # Safety
    /// `commands` is being recorded, outside a render pass, and stays in recording while the result
    /// lives. The last frame that used these queries is done.
    pub unsafe fn start(&self, commands: vk::CommandBuffer) -> Handovers<'_> {
        if let Some(pool) = &self.0 {
            let device = &pool.device.raw;
            // SAFETY: the caller's promise.
            unsafe { device.cmd_reset_query_pool(commands, **pool, 0, MOST_HANDOVERS) };
        }
        Handovers {
            pool: self.0.as_ref(),
            commands,
            written: 0,
            binned: 0,
        }
    }
}

impl Handovers<'_> {
    pub fn start_pass(&mut self) {
        self.binned = 0;
    }

    pub fn before_draw(&mut self, triangles: usize) {
        if let Some(pool) = self.pool
            && self.binned >= TRIANGLES_PER_HANDOVER
            && self.written < MOST_HANDOVERS
        {
            let (device, stage) = (&pool.device.raw, vk::PipelineStageFlags::BOTTOM_OF_PIPE);
            // SAFETY: the promise of `Overlap::start`, which reset this query.
            unsafe { device.cmd_write_timestamp(self.commands, stage, **pool, self.written) };
            self.written += 1;
            self.binned = 0;
        }
        self.binned += triangles;
    }
}
