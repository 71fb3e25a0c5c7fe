//! The real window under weston, which runs with no screen.

use std::fs::{self, File};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use image::{RgbImage, imageops};
use tempfile::TempDir;

use super::desktop::Desktop;
use super::{ARGUMENTS, PICTURE, RED, SCENE};
use crate::cli::folder::{Folder, text};
use crate::support::Gpu;
use crate::support::process::{Process, wait_for};

const SOCKET: &str = "wayland-test";
/// The red part of the scene starts at this pixel of the picture.
const FIRST_RED: [u32; 2] = [110, 150];

struct Weston {
    _server: Process,
    /// The socket, the screenshots and the program's output lie here.
    runtime: TempDir,
    folder: Folder,
}

impl Weston {
    fn start(flags: &str) -> Self {
        let (runtime, folder) = (tempfile::tempdir().unwrap(), Folder::new());
        folder.write("scene.toml", SCENE);
        let mut command = Command::new("weston");
        command
            .args("--backend=headless-backend.so --no-config --debug".split(' '))
            .args([
                "--width=1200",
                "--height=800",
                &format!("--socket={SOCKET}"),
            ])
            .args(flags.split(' '))
            .env("XDG_RUNTIME_DIR", runtime.path())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        let server =
            Process::start(&mut command).expect("this needs weston: run `scripts/setup --tests`");
        wait_for("weston's socket", || {
            runtime.path().join(SOCKET).exists().then_some(())
        });
        Self {
            _server: server,
            runtime,
            folder,
        }
    }

    fn client(&self, mut command: Command) -> Command {
        command
            .env("XDG_RUNTIME_DIR", self.runtime.path())
            .env("XDG_STATE_HOME", self.runtime.path())
            .env("WAYLAND_DISPLAY", SOCKET);
        command
    }

    fn open(&self, line: &str) -> Process {
        let mut command = self.client(self.folder.command(line));
        let log = File::create(self.runtime.path().join("output")).unwrap();
        command.args(Gpu::LAVAPIPE.arguments()).stderr(log);
        Process::start(&mut command).unwrap()
    }

    fn output(&self) -> String {
        fs::read_to_string(self.runtime.path().join("output")).unwrap()
    }

    fn screenshot(&self) -> Option<RgbImage> {
        let folder = tempfile::tempdir().unwrap();
        let mut command = self.client(Command::new("weston-screenshooter"));
        command
            .current_dir(&folder)
            .env("XDG_PICTURES_DIR", folder.path());
        command.output().unwrap();
        let file = folder.path().read_dir().unwrap().next()?.unwrap().path();
        Some(image::open(file).unwrap().into_rgb8())
    }
}

#[test]
fn the_window_shows_what_render_draws_under_a_title() {
    // Weston 10's other renderer, pixman, crashes when the title bar's pool of memory grows.
    let weston = Weston::start("--idle-time=0 --use-gl");
    let flags = Gpu::LAVAPIPE.arguments().join(" ");
    weston
        .folder
        .run(&format!("render {ARGUMENTS} -o expected.png {flags}"), 0);
    let expected = weston.folder.image("expected.png").into_rgb8();
    let mut program = weston.open(&format!("view {ARGUMENTS}"));
    let (screen, [left, top]) = wait_for("the picture", || {
        assert_eq!(program.status(), None, "{}", weston.output());
        let screen = weston.screenshot()?;
        let (x, y, _) = screen.enumerate_pixels().find(|pixel| *pixel.2 == RED)?;
        let [left, top] = [x.checked_sub(FIRST_RED[0])?, y.checked_sub(FIRST_RED[1])?];
        let shown = imageops::crop_imm(&screen, left, top, 320, 400).to_image();
        (shown == expected).then_some((screen, [left, top]))
    });

    // The middle of the bar has no buttons, so whatever stands out there is the title.
    let bar = imageops::crop_imm(&screen, left - PICTURE[0] + 230, top - 26, 200, 18).to_image();
    let ground = bar[(0, 0)][1];
    let lettering = bar.pixels().filter(|pixel| pixel[1].abs_diff(ground) > 50);
    assert!((100..1800).contains(&lettering.count()));
}

#[test]
fn a_window_that_is_not_shown_still_answers_and_ends_its_count() {
    // An idle weston turns its screen off, and then tells no window to draw.
    let weston = Weston::start("--idle-time=1");
    let mut spinning = weston.open("view square.toml --size 64x48");
    let mut counting = weston.open("view square.toml --size 64x48 --frames 300");
    assert!(counting.ended().success(), "{}", weston.output());
    spinning.signal(libc::SIGINT);
    assert_eq!(spinning.ended().signal(), Some(libc::SIGINT));
}

#[test]
fn renderdoc_captures_through_x11_or_says_why_it_cannot() {
    let weston = Weston::start("--idle-time=0");
    let line = format!("view {ARGUMENTS} --frames 1 --capture frame.rdc --device llvmpipe");
    let mut command = weston.client(weston.folder.command(&line));
    let output = command.output().unwrap();
    // A RenderDoc that was built for Wayland has nothing to explain.
    if !output.status.success() {
        let message = text(&output.stderr);
        assert!(
            message.contains("XWayland") && !message.contains("driver"),
            "{message}"
        );
        let x11 = Desktop::new(Gpu::LAVAPIPE);
        let output = command.env("DISPLAY", &x11.display).output().unwrap();
        assert!(output.status.success(), "{}", text(&output.stderr));
    }
    assert!(
        fs::read(weston.folder.path("frame.rdc"))
            .unwrap()
            .starts_with(b"RDOC")
    );
}
