//! Spreads work on many triangles over the cores.

use std::sync::LazyLock;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Below this many triangles, waking other threads costs more than it saves.
pub const FEWEST_TRIANGLES: usize = 20_000;

/// `None` where threads cannot start, as under a tight memory cap.
static THREADS: LazyLock<Option<ThreadPool>> =
    LazyLock::new(|| ThreadPoolBuilder::new().build().ok());

/// The results for each index below `count`, in order. `triangles` measures the work of them all.
///
/// Do not call it under a lock or a `OnceLock` that other jobs want: a thread that waits here runs those.
pub fn map<T: Send>(count: usize, triangles: usize, make: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let is_worth_it = count > 1 && triangles >= FEWEST_TRIANGLES;
    match is_worth_it.then(|| THREADS.as_ref()).flatten() {
        Some(threads) => threads.install(|| (0..count).into_par_iter().map(&make).collect()),
        None => (0..count).map(make).collect(),
    }
}
