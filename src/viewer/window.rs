//! The system's window: its events become egui's input, and its frames come when they are due.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::ViewportId;
use winit::dpi::{LogicalSize, PhysicalSize};
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;
use winit::raw_window_handle::{HasDisplayHandle, RawDisplayHandle};
use winit::window::Window;

use super::session::Destination;
use super::watch::Watch;
use super::{Host, Session, Viewer, panel};
use crate::error::{Diagnostic, Error, Result};
use crate::formats::OnDisk;
use crate::plan::Size;
use crate::vulkan::{RendererOptions, Screen};

/// How long files must rest before they are read: an editor saves in several moves.
const SETTLING_TIME: Duration = Duration::from_millis(80);

pub struct WindowOptions {
    /// Of the picture, in points, of which a dense display has fewer than it has pixels.
    pub size: Size,
    pub renderer: RendererOptions,
    /// Leaves multisampling to the device.
    pub choose_samples: bool,
    /// Closes the window after this many.
    pub frames: Option<u64>,
    pub capture_first_frame: bool,
}

pub struct OpenWindow<'a> {
    viewer: Viewer<'a>,
    input: egui_winit::State,
    window: Arc<Window>,
    /// Kept from events, since asking a window that was just destroyed makes winit panic.
    size: PhysicalSize<u32>,
    title: String,
    /// Wayland never says so. It stops asking for frames instead.
    is_hidden: bool,
    is_on_wayland: bool,
    was_presented: bool,
    watch: Option<Watch>,
    dropped: Vec<PathBuf>,
    frames_left: Option<u64>,
    opened: Instant,
    /// Not every driver makes presenting wait for the display.
    shortest_frame: Duration,
    last_frame: Instant,
    redraw_at: Option<Instant>,
    reload_at: Option<Instant>,
}

impl<'a> OpenWindow<'a> {
    pub fn new(
        events: &ActiveEventLoop,
        options: &WindowOptions,
        session: Session,
        host: &'a mut dyn Host,
        watch: Option<Watch>,
    ) -> Result<Self> {
        let wanted = egui::vec2(options.size.width as f32, options.size.height as f32);
        let points = panel::window_size(wanted, room_on_display(events));
        let attributes = Window::default_attributes()
            .with_title("Stencil Lab")
            .with_inner_size(LogicalSize::new(points.x, points.y));
        let window = events
            .create_window(attributes)
            .map(Arc::new)
            .map_err(|error| {
                Error::Unavailable(format!("the window cannot be opened ({})", cause(&error)))
            })?;
        let size = window.inner_size();
        let screen = Screen::new(&window, &options.renderer, options.choose_samples)?;
        let mut viewer = Viewer::new(screen, session, host);
        viewer.must_capture = options.capture_first_frame;
        let scale = Some(window.scale_factor() as f32);
        let millihertz = events
            .available_monitors()
            .filter_map(|monitor| monitor.refresh_rate_millihertz());
        let is_on_wayland = (events.display_handle())
            .is_ok_and(|display| matches!(display.as_raw(), RawDisplayHandle::Wayland(_)));
        let now = Instant::now();
        let mut open = Self {
            input: egui_winit::State::new(
                viewer.context.clone(),
                ViewportId::ROOT,
                &window,
                scale,
                None,
                None,
            ),
            viewer,
            window,
            size,
            title: String::new(),
            is_hidden: false,
            is_on_wayland,
            was_presented: true,
            watch,
            dropped: Vec::new(),
            frames_left: options.frames,
            opened: now,
            // A little under the display's period, so as never to hold up a driver that does wait.
            shortest_frame: Duration::from_secs(900) / millihertz.fold(60_000, u32::max),
            last_frame: now,
            redraw_at: Some(now),
            reload_at: None,
        };
        open.follow_files();
        Ok(open)
    }

    pub fn hear(&mut self, event: WindowEvent) {
        let wants_frame = self.input.on_window_event(&self.window, &event).repaint;
        match event {
            WindowEvent::Resized(size) => self.size = size,
            WindowEvent::Occluded(is_hidden) => self.is_hidden = is_hidden,
            WindowEvent::DroppedFile(path) => self.dropped.push(path),
            _ => {}
        }
        if wants_frame {
            self.redraw_in(Duration::ZERO);
        }
    }

    /// The window stays open if there are edits to ask about.
    pub fn ask_to_close(&mut self) {
        self.viewer.session.leave(Destination::Quit);
        if !self.is_done() {
            self.window.set_minimized(false);
            self.redraw_in(Duration::ZERO);
        }
    }

    pub fn hear_of_saving(&mut self, paths: &[PathBuf]) {
        // A failed load does not say which files it would have gone on to read.
        let is_broken = self.viewer.session.load_error.is_some();
        let draft = &self.viewer.session.draft;
        let is_own = |path: &PathBuf| {
            draft
                .path()
                .is_some_and(|own| own.file_name() == path.file_name())
        };
        // The window's own saving is no cause to load every model again.
        let is_echo =
            !is_broken && paths.last().is_some_and(is_own) && draft.on_disk() == OnDisk::Same;
        if !is_echo
            && self
                .watch
                .as_ref()
                .is_some_and(|watch| watch.concerns(paths))
        {
            self.reload_at = Some(Instant::now() + SETTLING_TIME);
        } else if is_broken {
            self.reload_at
                .get_or_insert(Instant::now() + 4 * SETTLING_TIME);
        }
    }

    pub fn close(self) -> Result<()> {
        self.viewer.finish()
    }

    fn redraw_in(&mut self, delay: Duration) {
        let wanted = (Instant::now() + delay).max(self.last_frame + self.shortest_frame);
        self.redraw_at = Some(self.redraw_at.map_or(wanted, |earlier| earlier.min(wanted)));
    }

    /// Wayland asks for a frame only once it has shown the last. That may be never, for a frame that
    /// was not presented or in a hidden window, and a run that counts its frames must still end.
    fn awaits_request(&self) -> bool {
        !self.is_on_wayland || (self.was_presented && self.frames_left.is_none())
    }

    pub fn must_draw_unasked(&self) -> bool {
        !self.awaits_request() && self.redraw_at.is_some_and(|due| due <= Instant::now())
    }

    /// Returns when the next thing is due.
    pub fn do_what_is_due(&mut self) -> Option<Instant> {
        let now = Instant::now();
        if self.reload_at.take_if(|due| *due <= now).is_some() {
            self.viewer.session.reload();
            self.watch.iter_mut().for_each(Watch::refresh);
            self.redraw_in(Duration::ZERO);
        }
        if self.awaits_request() && self.redraw_at.take_if(|due| *due <= now).is_some() {
            self.window.request_redraw();
        }
        self.redraw_at.into_iter().chain(self.reload_at).min()
    }

    pub fn redraw(&mut self) -> Result<()> {
        let PhysicalSize { width, height } = self.size;
        self.redraw_at = None;
        // A run that counts its frames must end even if nobody looks at them.
        if width == 0 || height == 0 || (self.is_hidden && self.frames_left.is_none()) {
            return Ok(());
        }
        self.last_frame = Instant::now();
        if !self.dropped.is_empty() {
            self.viewer
                .session
                .open_files(std::mem::take(&mut self.dropped));
        }
        let input = self.take_input();
        let drawn = self.viewer.frame(input, Size { width, height })?;
        self.was_presented = drawn.presented;
        self.follow_files();
        self.input
            .handle_platform_output(&self.window, drawn.platform);
        self.update_title();
        if let Some(left) = &mut self.frames_left {
            *left -= u64::from(drawn.presented);
            self.viewer.session.changed = true;
        }
        if let Some(delay) = self.frames_left.map(|_| Duration::ZERO).or(drawn.again_in) {
            self.redraw_in(delay);
        }
        Ok(())
    }

    pub fn is_done(&self) -> bool {
        self.viewer.session.has_quit || self.frames_left == Some(0)
    }

    fn take_input(&mut self) -> egui::RawInput {
        let scale = egui_winit::pixels_per_point(&self.viewer.context, &self.window);
        let points = egui::vec2(self.size.width as f32, self.size.height as f32) / scale;
        let mut input = self.input.egui_input_mut().take();
        input.time = Some(self.opened.elapsed().as_secs_f64());
        input.screen_rect = Some(egui::Rect::from_min_size(egui::Pos2::ZERO, points));
        let viewport = input.viewports.entry(ViewportId::ROOT).or_default();
        viewport.native_pixels_per_point = Some(self.window.scale_factor() as f32);
        input
    }

    fn follow_files(&mut self) {
        let session = &self.viewer.session;
        if let Some(Err(error)) = self
            .watch
            .as_mut()
            .map(|watch| watch.follow(&session.files))
        {
            self.viewer.host.warn(&[not_watched(session, &error)]);
        }
    }

    fn update_title(&mut self) {
        let session = &self.viewer.session;
        let paused = if session.paused { " (paused)" } else { "" };
        let edited = if session.draft.is_edited() { "*" } else { "" };
        let title = format!("{}{edited}{paused} - Stencil Lab", session.name());
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
    }
}

/// winit starts some messages with a place in its own source.
pub fn cause(error: &impl ToString) -> String {
    let text = error.to_string();
    let after_place = text
        .split_once(".rs:")
        .and_then(|(_, rest)| rest.split_once(": "));
    after_place
        .map_or(&*text, |(_, cause)| cause)
        .trim_end_matches('.')
        .to_owned()
}

/// In points, less a share for the system's bars and the window's frame.
fn room_on_display(events: &ActiveEventLoop) -> egui::Vec2 {
    let monitor = events
        .primary_monitor()
        .or_else(|| events.available_monitors().next());
    // X11 stands a monitor of one pixel in for one that it knows nothing of.
    monitor
        .filter(|monitor| monitor.size().width > 1)
        .map_or(egui::Vec2::INFINITY, |monitor| {
            let size = monitor.size().to_logical(monitor.scale_factor());
            egui::vec2(size.width, size.height) * 0.92
        })
}

pub fn not_watched(session: &Session, error: &notify::Error) -> Diagnostic {
    Diagnostic::new(
        session.name(),
        format!("will not reload when it is saved, but F5 reloads it: {error}"),
    )
}
