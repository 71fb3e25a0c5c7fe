//! Times frames and counts their fragments.

use std::time::Instant;

use ash::vk;

use super::extension::{Extension, Recording};
use super::failure::During;
use super::owned::Owned;
use super::renderer::Renderer;
use crate::error::Result;
use crate::plan::Plan;

/// Notes when the last command has been recorded.
struct Stopwatch(Instant);

impl Extension for Stopwatch {
    fn after(&mut self, _: &Recording<'_>) {
        self.0 = Instant::now();
    }
}

/// One occlusion query round the whole frame.
struct SampleCounter(Owned<vk::QueryPool>);

impl Extension for SampleCounter {
    fn before(&mut self, frame: &Recording<'_>) {
        // SAFETY: no render pass is open, the pool is new, and precise queries are enabled.
        unsafe {
            frame
                .device
                .raw
                .cmd_reset_query_pool(frame.commands, *self.0, 0, 1);
            frame.device.raw.cmd_begin_query(
                frame.commands,
                *self.0,
                0,
                vk::QueryControlFlags::PRECISE,
            );
        }
    }

    fn after(&mut self, frame: &Recording<'_>) {
        // SAFETY: the query was begun outside a render pass, as it is ended.
        unsafe { frame.device.raw.cmd_end_query(frame.commands, *self.0, 0) };
    }
}

impl Renderer {
    /// Draws a plan and waits for it, with no readback. Returns when its recording ended.
    pub(crate) fn draw_timed(&mut self, plan: &Plan) -> Result<Instant> {
        let mut recorded = Stopwatch(Instant::now());
        self.submit(plan, &mut recorded)?;
        self.device.wait_idle()?;
        Ok(recorded.0)
    }

    /// How many samples pass a plan's tests, if the device can count them.
    pub(crate) fn count_passing_samples(&mut self, plan: &Plan) -> Result<Option<u64>> {
        if self.device.adapter.features.occlusion_query_precise == vk::FALSE {
            return Ok(None);
        }
        let info = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::OCCLUSION)
            .query_count(1);
        // SAFETY: every device has occlusion queries.
        let mut counter =
            SampleCounter(unsafe { Owned::new(&self.device, "fragment count", &info) }?);
        self.submit(plan, &mut counter)?;
        self.device.wait_idle()?;
        let (mut count, flags) = (
            [0u64],
            vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT,
        );
        // SAFETY: the frame that ran the query is done.
        unsafe {
            self.device
                .raw
                .get_query_pool_results(*counter.0, 0, &mut count, flags)
        }
        .during("vkGetQueryPoolResults")?;
        Ok(Some(count[0]))
    }

    pub(crate) fn device_name(&self) -> &str {
        &self.device.adapter.info.name
    }
}
