//! Ctrl-C and its kin, sent while the program writes.

use std::fs::{self, File};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Command;

use libc::{SIGHUP, SIGINT, SIGTERM};

use super::folder::{Folder, contents};
use crate::support::process::{Process, wait_for};

const ENDLESS: &str = "render square.toml --size 64x64 --frames 100000";

fn unfinished_files(folder: &Folder, place: &str) -> usize {
    let entries = fs::read_dir(folder.path(place)).into_iter().flatten();
    let names = entries.map(|entry| entry.unwrap().file_name());
    names
        .filter(|name| name.to_string_lossy().starts_with(".stencil-lab-"))
        .count()
}

fn start(command: &mut Command, logs: &Folder) -> Process {
    Process::start(command.stderr(File::create(logs.path("errors")).unwrap())).unwrap()
}

#[test]
fn an_interrupted_run_says_so_and_leaves_every_file_as_it_was() {
    for (line, place, count, signal) in [
        (
            format!("{ENDLESS} -o a.png --stencil s.png"),
            "",
            20,
            SIGINT,
        ),
        (format!("{ENDLESS} -o a.gif"), "", 1, SIGINT),
        (format!("{ENDLESS} -o a.apng --depth d.png"), "", 5, SIGTERM),
        (
            "gallery new/gallery --size 640x360".into(),
            "new/gallery",
            1,
            SIGINT,
        ),
    ] {
        let (folder, logs) = (Folder::new(), Folder::new());
        for name in ["a-000001.png", "a.gif", "a.apng"] {
            folder.write(name, "from an earlier run");
        }
        let before = contents(&folder.path(""));
        let mut program = start(&mut folder.command(&line), &logs);
        wait_for("unfinished files", || {
            (unfinished_files(&folder, place) >= count).then_some(())
        });
        program.signal(signal);
        assert_eq!(program.ended().signal(), Some(SIGINT), "{line}");
        let errors = fs::read_to_string(logs.path("errors")).unwrap();
        assert!(
            errors.contains("interrupted; nothing was written"),
            "{line}: {errors}"
        );
        assert_eq!(contents(&folder.path("")), before, "{line}");
    }
}

#[test]
fn a_run_under_nohup_outlives_its_terminal() {
    let (folder, logs) = (Folder::new(), Folder::new());
    let mut command = folder.command(&format!("{ENDLESS} -o a.png"));
    // SAFETY: `signal` may be called between fork and exec.
    unsafe {
        command.pre_exec(|| {
            libc::signal(SIGHUP, libc::SIG_IGN);
            Ok(())
        })
    };
    let mut program = start(&mut command, &logs);
    let count = wait_for("a frame", || {
        Some(unfinished_files(&folder, "")).filter(|&it| it > 0)
    });
    program.signal(SIGHUP);
    wait_for("more frames", || {
        assert_eq!(program.status(), None);
        (unfinished_files(&folder, "") > count + 100).then_some(())
    });
    program.signal(SIGINT);
    program.ended();
    assert_eq!(unfinished_files(&folder, ""), 0);
}
