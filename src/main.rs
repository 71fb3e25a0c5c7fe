//! The `stencil-lab` program.

fn main() -> std::process::ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    keep_freed_memory();
    stencil_lab::run_command_line()
}

/// Each frame frees megabytes that the next one wants again, in the plan and in a CPU driver. By
/// default glibc hands them back to the system, and faulting them in again slows a frame by a fifth.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn keep_freed_memory() {
    // SAFETY: these only read a limit and tune the allocator, and no other thread has started.
    unsafe {
        // The padding, or a heap for each thread, would use up a tight cap on address space.
        let mut cap = std::mem::zeroed();
        if libc::getrlimit(libc::RLIMIT_AS, &mut cap) != 0 || cap.rlim_cur != libc::RLIM_INFINITY {
            libc::mallopt(libc::M_ARENA_MAX, 1);
            return;
        }
        libc::mallopt(libc::M_TRIM_THRESHOLD, 256 << 20);
        libc::mallopt(libc::M_MMAP_THRESHOLD, 32 << 20);
        libc::mallopt(libc::M_TOP_PAD, 64 << 20);
    }
}
