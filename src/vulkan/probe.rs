//! Asks the GPU which of a plan's draws let a sample through.

use ash::vk;

use super::extension::{Extension, Preparing, Recording};
use super::failure::During;
use super::owned::Owned;
use super::record::Recorder;
use super::renderer::Renderer;
use crate::error::Result;
use crate::plan::{Plan, Step};

impl Renderer {
    /// Runs a plan, and says for each of the draws with these rising numbers whether any sample passed.
    pub(crate) fn samples_pass(&mut self, plan: &Plan, numbers: &[usize]) -> Result<Vec<bool>> {
        if numbers.is_empty() {
            return Ok(Vec::new());
        }
        let mut queries = Queries {
            numbers,
            pool: None,
        };
        self.run_to_end(plan, &mut queries)?;
        let pool = queries.pool.expect("the queries were prepared");
        let mut counts = vec![0u32; numbers.len()];
        // SAFETY: the pool has this many queries, and the finished frame ended each of them.
        unsafe {
            let device = &self.device.raw;
            device.get_query_pool_results(*pool, 0, &mut counts, vk::QueryResultFlags::WAIT)
        }
        .during("vkGetQueryPoolResults")?;
        Ok(counts.into_iter().map(|count| count > 0).collect())
    }

    /// Afterwards the GPU is done with all that the extension made.
    pub(super) fn run_to_end(&mut self, plan: &Plan, extension: &mut impl Extension) -> Result<()> {
        self.submit(plan, extension)?;
        self.device.wait_idle()?;
        self.device.instance.log.check()
    }
}

struct Queries<'a> {
    numbers: &'a [usize],
    pool: Option<Owned<vk::QueryPool>>,
}

impl Queries<'_> {
    fn pool(&self) -> vk::QueryPool {
        **self.pool.as_ref().expect("the queries were prepared")
    }
}

impl Extension for Queries<'_> {
    fn prepare(&mut self, frame: &mut Preparing<'_>) -> Result<()> {
        let info = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::OCCLUSION)
            .query_count(self.numbers.len() as u32);
        // SAFETY: every device has occlusion queries, and the count is not zero.
        self.pool = Some(unsafe { Owned::new(frame.device, "coverage", &info) }?);
        Ok(())
    }

    fn before(&mut self, frame: &Recording<'_>) {
        let (device, count) = (&frame.device.raw, self.numbers.len() as u32);
        // SAFETY: no render pass is open, and the pool has this many queries.
        unsafe { device.cmd_reset_query_pool(frame.commands, self.pool(), 0, count) };
    }

    fn step(&mut self, recorder: &mut Recorder<'_>, number: usize, step: &Step) {
        let Ok(query) = self.numbers.binary_search(&number) else {
            return recorder.step(number, step);
        };
        recorder.enter(step);
        let Recording {
            device, commands, ..
        } = recorder.frame();
        let (pool, query) = (self.pool(), query as u32);
        // SAFETY: the query was reset, and begins and ends in the step's render pass, which is open.
        unsafe {
            device
                .raw
                .cmd_begin_query(commands, pool, query, vk::QueryControlFlags::empty());
            recorder.step(number, step);
            device.raw.cmd_end_query(commands, pool, query);
        }
    }
}
