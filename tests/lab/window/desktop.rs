//! An X server of the test's own, with the program's window on it.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use image::{Rgb, RgbImage};
use tempfile::TempDir;

use crate::support::process::{PATIENCE, Process};
use crate::support::{Gpu, binary};

pub struct Desktop {
    program: Option<Process>,
    server: Option<Process>,
    pub display: String,
    window: String,
    gpu: Gpu,
    /// The program's working directory.
    folder: TempDir,
    /// The screen and the program's output, apart from the folder that it watches.
    logs: TempDir,
    pub scale: f64,
    /// The program loads this library before all others.
    pub preload: Option<PathBuf>,
}

impl Desktop {
    pub fn new(gpu: Gpu) -> Self {
        let logs = tempfile::tempdir().unwrap();
        let mut server = Command::new("Xvfb")
            .args(
                "-displayfd 1 -screen 0 1200x800x24 -nolisten tcp -nocursor -noreset -fbdir"
                    .split(' '),
            )
            .arg(logs.path())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .map(Process)
            .expect("the window's tests need Xvfb: run `scripts/setup --tests`");
        let mut number = String::new();
        BufReader::new(server.0.stdout.as_mut().unwrap())
            .read_line(&mut number)
            .unwrap();
        assert!(!number.is_empty(), "Xvfb did not start");
        Self {
            program: None,
            server: Some(server),
            display: format!(":{}", number.trim()),
            window: String::new(),
            gpu,
            folder: tempfile::tempdir().unwrap(),
            logs,
            scale: 1.0,
            preload: None,
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    fn command(&self, line: &str) -> Command {
        // The validation layer finds fault with RenderDoc's own shaders.
        let mut flags = self.gpu.arguments().to_vec();
        flags.retain(|flag| flag != "--validate" || !line.contains("--capture"));
        let mut command = binary();
        command
            .args(line.split_whitespace())
            .args(flags)
            .current_dir(self.folder.path());
        command
    }

    /// Runs a command without the display, and returns what it prints.
    pub fn headless(&self, line: &str) -> String {
        let output = self.command(line).output().unwrap();
        assert!(output.status.success(), "{line}: {output:?}");
        String::from_utf8(output.stdout).unwrap()
    }

    /// What `render` makes of these arguments.
    pub fn rendered(&self, line: &str) -> RgbImage {
        let mut command = self.command(&format!("render {line} -o -"));
        let output = command.output().unwrap();
        assert!(output.status.success(), "{line}: {output:?}");
        image::load_from_memory(&output.stdout).unwrap().into_rgb8()
    }

    pub fn start(&mut self, line: &str) {
        let log = File::create(self.logs.path().join("output")).unwrap();
        let mut command = self.command(line);
        command
            .envs(self.preload.iter().map(|path| ("LD_PRELOAD", path)))
            .env("DISPLAY", &self.display)
            .env("XDG_STATE_HOME", self.logs.path())
            .env("WINIT_X11_SCALE_FACTOR", self.scale.to_string());
        command.stdout(log.try_clone().unwrap()).stderr(log);
        self.program = Some(Process::start(&mut command).unwrap());
    }

    /// Starts the program, and gives its window the keyboard once it has drawn a frame.
    pub fn open(&mut self, line: &str) {
        self.start(line);
        let search = |desktop: &Self| desktop.xdotool("search --onlyvisible --name .-.Stencil");
        self.until("a window", |desktop| !search(desktop).is_empty());
        self.window = search(self);
        self.act("windowfocus --sync WINDOW");
    }

    fn xdotool(&self, line: &str) -> String {
        let output = Command::new("xdotool")
            .args(line.replace("WINDOW", &self.window).split_whitespace())
            .env("DISPLAY", &self.display)
            .output()
            .expect("the window's tests need xdotool: run `scripts/setup --tests`");
        String::from_utf8_lossy(&output.stdout).trim().to_owned()
    }

    /// Runs xdotool's commands, in which `WINDOW` is the program's.
    pub fn act(&self, line: impl Display) {
        self.xdotool(&line.to_string());
    }

    pub fn click(&self, [x, y]: [u32; 2]) {
        self.act(format_args!("mousemove {x} {y} click 1"));
    }

    pub fn drag(&self, button: u8, [x, y]: [u32; 2], [right, down]: [i32; 2]) {
        self.act(format_args!("mousemove {x} {y} mousedown {button} mousemove_relative -- {right} {down} mouseup {button}"));
    }

    pub fn title(&self) -> String {
        self.xdotool("getwindowname WINDOW")
    }

    /// Both of the program's streams so far.
    pub fn output(&self) -> String {
        fs::read_to_string(self.logs.path().join("output")).unwrap()
    }

    /// A part of the screen, from the XWD file in which Xvfb keeps it.
    pub fn look(&self, [left, top]: [u32; 2], [width, height]: [u32; 2]) -> RgbImage {
        let bytes = fs::read(self.logs.path().join("Xvfb_screen0")).unwrap();
        let field = |index: usize| u32::from_be_bytes(bytes.as_chunks().0[index]);
        let (start, stride) = (field(0) + 12 * field(19), field(12));
        RgbImage::from_fn(width, height, |x, y| {
            let pixel = &bytes[(start + (top + y) * stride + (left + x) * 4) as usize..];
            Rgb([pixel[2], pixel[1], pixel[0]])
        })
    }

    /// Waits for something to become true while the program runs.
    #[track_caller]
    pub fn until(&mut self, what: &str, holds: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        while !holds(self) {
            if self.status().is_some() || start.elapsed() > PATIENCE {
                self.fail(what);
            }
            std::thread::sleep(Duration::from_millis(40));
        }
    }

    #[track_caller]
    pub fn until_it_shows(&mut self, what: &str, corner: [u32; 2], picture: &RgbImage) {
        self.until(what, |desktop| {
            desktop.look(corner, picture.dimensions().into()) == *picture
        });
    }

    #[track_caller]
    pub fn ends_with(&mut self, expected: i32) {
        let start = Instant::now();
        while self.status().is_none() && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(40));
        }
        if self.status() != Some(Some(expected)) || self.output().contains("panicked") {
            self.fail(&format!("the exit status {expected}"));
        }
    }

    #[track_caller]
    pub fn quit(&mut self) {
        self.act("key q");
        self.ends_with(0);
    }

    pub fn program(&mut self) -> &mut Process {
        self.program.as_mut().unwrap()
    }

    pub fn end_server(&mut self) {
        self.server = None;
    }

    fn status(&mut self) -> Option<Option<i32>> {
        self.program().status().map(|status| status.code())
    }

    #[track_caller]
    fn fail(&mut self, what: &str) -> ! {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("failures");
        fs::create_dir_all(&folder).unwrap();
        let path = folder.join(format!("window-{}.png", what.replace(' ', "-")));
        self.look([0, 0], [1200, 800]).save(&path).unwrap();
        let (gpu, status) = (self.gpu, self.status());
        panic!(
            "waited in vain for {what} on {gpu}; see {}\nstatus {status:?}\n{}",
            path.display(),
            self.output()
        );
    }
}
