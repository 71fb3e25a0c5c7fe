//! Ctrl-C, and the other signals that ask a program to end.
//!
//! They are answered at once, on a thread of their own, since a load or a frame may take minutes.
//! That thread removes the unfinished files and ends the process. Only the window is asked first.

use std::fs;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::console;

/// A closing terminal and `timeout` both send their signal twice, which is no second request.
const ECHO_TIME: Duration = Duration::from_secs(1);

static UNFINISHED: Mutex<Option<Unfinished>> = Mutex::new(None);
static CLOSE_WINDOW: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();
static WINDOW_ASKED_AT: OnceLock<Instant> = OnceLock::new();

/// What an interruption must remove.
#[derive(Default)]
pub struct Unfinished {
    pub files: FxHashSet<PathBuf>,
    /// A folder comes after its parent.
    pub directories: Vec<PathBuf>,
}

/// An interruption waits until `work` is done, so it sees all of that work or none.
pub fn hold_off<T>(work: impl FnOnce(&mut Unfinished) -> T) -> T {
    work(lock().get_or_insert_default())
}

fn lock() -> MutexGuard<'static, Option<Unfinished>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn listen() {
    // Without a handler the signals still end the program, so a failure is no reason to stop.
    system::keeping_ignored_signals(|| _ = ctrlc::set_handler(answer));
}

/// From now on an interruption calls `close`, which lets the window save its edits.
pub fn ask_window_first(close: impl Fn() + Send + Sync + 'static) {
    _ = CLOSE_WINDOW.set(Box::new(close));
}

/// Ends the process if it was an interruption that closed the window.
pub fn end_if_window_was_asked() {
    if WINDOW_ASKED_AT.get().is_some() {
        end("interrupted");
    }
}

fn answer() {
    match (CLOSE_WINDOW.get(), WINDOW_ASKED_AT.get()) {
        (None, _) => end("interrupted"),
        (Some(close), None) => {
            WINDOW_ASKED_AT.get_or_init(Instant::now);
            close();
        }
        (Some(_), Some(asked)) if asked.elapsed() < ECHO_TIME => {}
        (Some(_), Some(_)) => end("interrupted again, before the window could save any edits"),
    }
}

fn end(message: &str) -> ! {
    // The lock is never released, so no other thread makes or renames a file after this.
    let mut held = lock();
    let Unfinished { files, directories } = held.take().unwrap_or_default();
    for file in &files {
        _ = fs::remove_file(file);
    }
    for directory in directories.iter().rev() {
        _ = fs::remove_dir(directory);
    }
    system::stop_listening();
    // A terminal's line holds the progress and the echo of the key.
    let start = if io::stderr().is_terminal() { "\n" } else { "" };
    let outcome = match files.is_empty() {
        true => "",
        false => "; nothing was written, and earlier files are as they were",
    };
    console::note(format_args!("{start}{message}{outcome}"));
    system::raise_interrupt();
    std::process::exit(130)
}

#[cfg(unix)]
mod system {
    use libc::{SIG_DFL, SIG_IGN, SIGHUP, SIGINT, SIGTERM, c_int, sighandler_t};

    const SIGNALS: [c_int; 3] = [SIGINT, SIGTERM, SIGHUP];

    /// Returns the action that the signal had.
    fn set_action(signal: c_int, action: sighandler_t) -> sighandler_t {
        // SAFETY: the actions given here are the system's own, and run no code of ours.
        unsafe { libc::signal(signal, action) }
    }

    /// `nohup` and a script's `&` have the program ignore a signal, and that must hold.
    pub fn keeping_ignored_signals(set_handler: impl FnOnce()) {
        let ignored = SIGNALS.map(|signal| set_action(signal, SIG_DFL) == SIG_IGN);
        set_handler();
        let signals = SIGNALS.into_iter().zip(ignored);
        for (signal, _) in signals.filter(|&(_, is_ignored)| is_ignored) {
            set_action(signal, SIG_IGN);
        }
    }

    pub fn stop_listening() {
        for signal in SIGNALS {
            set_action(signal, SIG_DFL);
        }
    }

    /// A shell stops a loop or a script only if the command has died of the signal.
    pub fn raise_interrupt() {
        // SAFETY: the signal has its default action, which ends the process.
        unsafe { libc::raise(SIGINT) };
    }
}

#[cfg(not(unix))]
mod system {
    pub fn keeping_ignored_signals(set_handler: impl FnOnce()) {
        set_handler();
    }

    pub fn stop_listening() {}

    pub fn raise_interrupt() {}
}
