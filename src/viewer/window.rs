//! The event loop: it sleeps until there is something to draw.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::ViewportId;
use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalSize};
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

use super::watch::Watch;
use super::{Host, Session, Viewer};
use crate::error::{Diagnostic, Error, Result};
use crate::plan::Size;
use crate::vulkan::{RendererOptions, Screen};

/// How long files must rest before they are read: an editor saves in several moves.
const SETTLING_TIME: Duration = Duration::from_millis(80);

pub struct WindowOptions {
    /// In points, of which a dense display has fewer than it has pixels.
    pub size: Size,
    pub renderer: RendererOptions,
    /// Leaves multisampling to the device.
    pub choose_samples: bool,
    /// Closes the window after this many.
    pub frames: Option<u64>,
    pub capture_first_frame: bool,
}

/// The paths that changed in a watched folder.
struct Saved(Vec<PathBuf>);

/// A connection to the window system. A process gets only one.
pub struct Display(EventLoop<Saved>);

impl Display {
    pub fn connect() -> Result<Self> {
        EventLoop::with_user_event()
            .build()
            .map(Self)
            .map_err(|error| {
                Error::Unavailable(format!(
                    "there is no display to open a window on ({})",
                    cause(&error)
                ))
            })
    }

    /// Shows the window until it is closed.
    pub fn run(self, session: Session, options: &WindowOptions, host: &mut dyn Host) -> Result<()> {
        let proxy = self.0.create_proxy();
        let watch = Watch::new(move |paths| _ = proxy.send_event(Saved(paths)))
            .inspect_err(|error| host.warn(&[not_watched(&session, error)]));
        let mut program = Program {
            options,
            waiting: Some((session, host, watch.ok())),
            open: None,
            outcome: Ok(()),
        };
        let ended = self.0.run_app(&mut program);
        program.outcome?;
        ended.map_err(|error| {
            Error::Unavailable(format!("the display was lost ({})", cause(&error)))
        })
    }
}

/// winit starts some messages with a place in its own source.
fn cause(error: &impl ToString) -> String {
    let text = error.to_string();
    let after_place = text
        .split_once(".rs:")
        .and_then(|(_, rest)| rest.split_once(": "));
    after_place
        .map_or(&*text, |(_, cause)| cause)
        .trim_end_matches('.')
        .to_owned()
}

fn not_watched(session: &Session, error: &notify::Error) -> Diagnostic {
    Diagnostic::new(
        session.name(),
        format!("will not reload when it is saved, but F5 reloads it: {error}"),
    )
}

struct Program<'a> {
    options: &'a WindowOptions,
    /// A window can be made only once the loop runs.
    waiting: Option<(Session, &'a mut dyn Host, Option<Watch>)>,
    open: Option<Open<'a>>,
    outcome: Result<()>,
}

impl Program<'_> {
    fn end(&mut self, events: &ActiveEventLoop, outcome: Result<()>) {
        let finished = self
            .open
            .take()
            .map_or(Ok(()), |open| open.viewer.screen.finish());
        self.outcome = outcome.and(finished);
        events.exit();
    }
}

impl ApplicationHandler<Saved> for Program<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if let Some((session, host, watch)) = self.waiting.take() {
            match Open::new(events, self.options, session, host, watch) {
                Ok(open) => self.open = Some(open),
                Err(error) => self.end(events, Err(error)),
            }
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = &mut self.open else {
            return;
        };
        match event {
            WindowEvent::CloseRequested => self.end(events, Ok(())),
            WindowEvent::Destroyed => {
                let lost = Error::Unavailable(
                    "the window's surface was lost: the window was destroyed".to_owned(),
                );
                self.end(events, Err(lost));
            }
            WindowEvent::RedrawRequested => match open.redraw() {
                Ok(()) if !open.is_done() => {}
                outcome => self.end(events, outcome),
            },
            other => open.hear(other),
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, Saved(paths): Saved) {
        if let Some(open) = &mut self.open {
            // A failed load does not say which files it would have gone on to read.
            let is_broken = open.viewer.session.load_error.is_some();
            if open
                .watch
                .as_ref()
                .is_some_and(|watch| watch.concerns(&paths))
            {
                open.reload_at = Some(Instant::now() + SETTLING_TIME);
            } else if is_broken {
                open.reload_at
                    .get_or_insert(Instant::now() + 4 * SETTLING_TIME);
            }
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        let wake_at = self.open.as_mut().and_then(Open::do_what_is_due);
        events.set_control_flow(wake_at.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The surface must go before the connection to the window system does.
        self.open = None;
    }
}

struct Open<'a> {
    viewer: Viewer<'a>,
    input: egui_winit::State,
    window: Arc<Window>,
    /// Kept from events, since asking a window that was just destroyed makes winit panic.
    size: PhysicalSize<u32>,
    title: String,
    is_hidden: bool,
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

impl<'a> Open<'a> {
    fn new(
        events: &ActiveEventLoop,
        options: &WindowOptions,
        session: Session,
        host: &'a mut dyn Host,
        watch: Option<Watch>,
    ) -> Result<Self> {
        let attributes = Window::default_attributes()
            .with_title("Stencil Lab")
            .with_inner_size(LogicalSize::new(options.size.width, options.size.height));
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

    fn hear(&mut self, event: WindowEvent) {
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

    fn redraw_in(&mut self, delay: Duration) {
        let wanted = (Instant::now() + delay).max(self.last_frame + self.shortest_frame);
        self.redraw_at = Some(self.redraw_at.map_or(wanted, |earlier| earlier.min(wanted)));
    }

    /// Returns when the next thing is due.
    fn do_what_is_due(&mut self) -> Option<Instant> {
        let now = Instant::now();
        if self.reload_at.take_if(|due| *due <= now).is_some() {
            self.viewer.session.reload();
            self.watch.iter_mut().for_each(Watch::refresh);
            self.redraw_in(Duration::ZERO);
        }
        if self.redraw_at.take_if(|due| *due <= now).is_some() {
            self.window.request_redraw();
        }
        self.redraw_at.into_iter().chain(self.reload_at).min()
    }

    fn redraw(&mut self) -> Result<()> {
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

    fn is_done(&self) -> bool {
        self.viewer.wishes.quit || self.frames_left == Some(0)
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
        let title = format!("{}{paused} - Stencil Lab", session.name());
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
    }
}
