//! A program that runs beside a test.

use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

/// Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// It ends with the test, however that ends.
pub struct Process(pub Child);

impl Process {
    /// Starts it as a terminal would, even if the tests run with Ctrl-C ignored.
    pub fn start(command: &mut Command) -> std::io::Result<Self> {
        #[cfg(unix)]
        // SAFETY: `signal` may be called between fork and exec.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(command, || {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            })
        };
        command.spawn().map(Self)
    }

    #[cfg(unix)]
    pub fn signal(&mut self, signal: libc::c_int) {
        assert_eq!(self.status(), None, "it has ended already");
        // SAFETY: the child has not been waited for, so the id is still its own.
        assert_eq!(unsafe { libc::kill(self.0.id() as libc::pid_t, signal) }, 0);
    }

    pub fn status(&mut self) -> Option<ExitStatus> {
        self.0.try_wait().unwrap()
    }

    #[track_caller]
    pub fn ended(&mut self) -> ExitStatus {
        wait_for("the program's end", || self.status())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

#[track_caller]
pub fn wait_for<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(start.elapsed() < PATIENCE, "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}
