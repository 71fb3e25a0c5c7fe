//! GPU times of a frame and of its steps, from timestamp queries.

use std::sync::Arc;

use ash::vk;

use super::device::Device;
use super::failure::During;
use super::owned::Owned;
use super::renderer::FRAMES_IN_FLIGHT;
use crate::error::Result;

/// In milliseconds. A GPU overlaps steps, so each is the time from the end of the one before.
#[derive(Clone, Debug, Default)]
pub struct GpuTimes {
    pub frame: f64,
    /// It is empty unless they were asked for, and the device can measure them.
    pub steps: Vec<f64>,
}

/// A frame's marks are its start, the end of each timed step, and its end.
pub struct Timestamps {
    slots: [Queries; FRAMES_IN_FLIGHT],
    /// The slot being recorded, and how many marks it has so far.
    recording: Option<(usize, u32)>,
    valid_bits: u32,
    pub latest: Option<GpuTimes>,
    device: Arc<Device>,
}

#[derive(Default)]
struct Queries {
    pool: Option<Owned<vk::QueryPool>>,
    capacity: u32,
    /// The marks of a submitted frame that have not been read yet.
    unread: u32,
}

impl Timestamps {
    pub fn new(device: &Arc<Device>) -> Self {
        let family = device.adapter.queue_families[device.families.graphics as usize];
        Self {
            slots: Default::default(),
            recording: None,
            valid_bits: family.timestamp_valid_bits,
            latest: None,
            device: device.clone(),
        }
    }

    /// The slot's last frame is done. `steps` is how many to time, or nothing for an untimed frame.
    pub fn prepare(&mut self, slot: usize, steps: Option<usize>) -> Result<()> {
        self.read(slot)?;
        self.recording = None;
        let Some(steps) = steps.filter(|_| self.valid_bits > 0) else {
            return Ok(());
        };
        let (queries, marks) = (&mut self.slots[slot], steps as u32 + 2);
        if queries.capacity < marks {
            let capacity = (2 * marks).max(1024);
            let info = vk::QueryPoolCreateInfo::default()
                .query_type(vk::QueryType::TIMESTAMP)
                .query_count(capacity);
            // SAFETY: the count is not zero.
            queries.pool = Some(unsafe { Owned::new(&self.device, "timestamps", &info) }?);
            queries.capacity = capacity;
        }
        self.recording = Some((slot, 0));
        Ok(())
    }

    /// # Safety
    /// `commands` is the prepared frame's, which gets no more marks than were prepared for. The
    /// first is outside a render pass.
    pub unsafe fn mark(&mut self, commands: vk::CommandBuffer) {
        let Some((slot, marks)) = &mut self.recording else {
            return;
        };
        let queries = &self.slots[*slot];
        let pool = **queries.pool.as_ref().expect("it was prepared");
        // SAFETY: the caller's promise.
        unsafe {
            if *marks == 0 {
                self.device
                    .raw
                    .cmd_reset_query_pool(commands, pool, 0, queries.capacity);
            }
            self.device.raw.cmd_write_timestamp(
                commands,
                vk::PipelineStageFlags::BOTTOM_OF_PIPE,
                pool,
                *marks,
            );
        }
        *marks += 1;
    }

    pub fn submitted(&mut self) {
        if let Some((slot, marks)) = self.recording.take() {
            self.slots[slot].unread = marks;
        }
    }

    pub fn is_waiting(&self) -> bool {
        self.slots.iter().any(|queries| queries.unread > 0)
    }

    /// The slot's last frame is done.
    pub fn read(&mut self, slot: usize) -> Result<()> {
        let queries = &mut self.slots[slot];
        let mut ticks = vec![0u64; std::mem::take(&mut queries.unread) as usize];
        let (Some(pool), [_, .., _]) = (&queries.pool, ticks.as_slice()) else {
            return Ok(());
        };
        let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
        // SAFETY: a finished frame wrote these queries.
        unsafe {
            self.device
                .raw
                .get_query_pool_results(**pool, 0, &mut ticks, flags)
        }
        .during("vkGetQueryPoolResults")?;
        self.latest = Some(times(
            &ticks,
            self.valid_bits,
            self.device.limits().timestamp_period,
        ));
        Ok(())
    }
}

fn times(ticks: &[u64], valid_bits: u32, nanoseconds_a_tick: f32) -> GpuTimes {
    let mask = u64::MAX >> (u64::BITS - valid_bits);
    let between = |from: u64, to: u64| {
        // The counter wraps; a mark that seems half a turn late is really a little early.
        let ticks = Some(to.wrapping_sub(from) & mask).filter(|&ticks| ticks <= mask / 2);
        ticks.unwrap_or(0) as f64 * f64::from(nanoseconds_a_tick) / 1e6
    };
    let last = ticks.len() - 1;
    GpuTimes {
        frame: between(ticks[0], ticks[last]),
        steps: ticks[..last]
            .windows(2)
            .map(|pair| between(pair[0], pair[1]))
            .collect(),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn times_are_right_across_a_wrap_of_the_counter() {
        let top = 1 << 36;
        let times = super::times(&[top - 1000, 3000, 2999, 7000], 36, 500.0);
        assert_eq!((times.frame, times.steps), (4.0, vec![2.0, 0.0]));
    }
}
