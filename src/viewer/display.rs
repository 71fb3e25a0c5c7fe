//! The event loop: it sleeps until there is something to draw.

use std::path::PathBuf;
use std::sync::Mutex;

use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

use super::watch::Watch;
use super::window::{OpenWindow, WindowOptions, cause, not_watched};
use super::{Host, Session};
use crate::error::{Error, Result};

/// What other threads tell the loop.
enum Message {
    /// These paths have changed in a watched folder.
    Saved(Vec<PathBuf>),
    Close,
}

/// A connection to the window system. A process gets only one.
pub struct Display(EventLoop<Message>);

impl Display {
    /// Wayland is chosen where there is X11 too, unless `prefers_x11`.
    pub fn connect(prefers_x11: bool) -> Result<Self> {
        let mut builder = EventLoop::with_user_event();
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        // Workaround: the title bar under an old weston.
        if (prefers_x11 || is_set("WSL_DISTRO_NAME")) && is_set("DISPLAY") {
            #[cfg(all(unix, not(target_vendor = "apple")))]
            winit::platform::x11::EventLoopBuilderExtX11::with_x11(&mut builder);
        }
        #[cfg(all(unix, not(target_vendor = "apple")))]
        ignore_errors_of_a_lost_window();
        builder.build().map(Self).map_err(|error| {
            Error::Unavailable(format!(
                "there is no display to open a window on ({})",
                cause(&error)
            ))
        })
    }

    /// Gives a function that closes the window from any thread. Unsaved edits go to a new file.
    pub fn closer(&self) -> impl Fn() + Send + Sync + use<> {
        // The proxy is not `Sync` on every system.
        let proxy = Mutex::new(self.0.create_proxy());
        move || _ = proxy.lock().map(|proxy| proxy.send_event(Message::Close))
    }

    /// Shows the window until it is closed.
    pub fn run(self, session: Session, options: &WindowOptions, host: &mut dyn Host) -> Result<()> {
        let proxy = self.0.create_proxy();
        let watch = Watch::new(move |paths| _ = proxy.send_event(Message::Saved(paths)))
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

/// Workaround: presenting to a destroyed window.
#[cfg(all(unix, not(target_vendor = "apple")))]
fn ignore_errors_of_a_lost_window() {
    use x11_dl::xlib::{BadDrawable, BadGC, BadPixmap, BadWindow, XErrorEvent};
    winit::platform::x11::register_xlib_error_hook(Box::new(|_, event| {
        // SAFETY: winit passes on the event that Xlib gave its handler.
        let code = unsafe { (*event.cast::<XErrorEvent>()).error_code };
        [BadDrawable, BadGC, BadPixmap, BadWindow].contains(&code)
    }));
}

struct Program<'a> {
    options: &'a WindowOptions,
    /// A window can be made only once the loop runs.
    waiting: Option<(Session, &'a mut dyn Host, Option<Watch>)>,
    open: Option<OpenWindow<'a>>,
    outcome: Result<()>,
}

impl Program<'_> {
    fn end(&mut self, events: &ActiveEventLoop, outcome: Result<()>) {
        let finished = self.open.take().map_or(Ok(()), OpenWindow::close);
        self.outcome = outcome.and(finished);
        events.exit();
    }

    fn redraw(&mut self, events: &ActiveEventLoop) {
        if let Some(open) = &mut self.open {
            match open.redraw() {
                Ok(()) if !open.is_done() => {}
                outcome => self.end(events, outcome),
            }
        }
    }
}

impl ApplicationHandler<Message> for Program<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if let Some((session, host, watch)) = self.waiting.take() {
            match OpenWindow::new(events, self.options, session, host, watch) {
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
            WindowEvent::CloseRequested => {
                open.ask_to_close();
                if open.is_done() {
                    self.end(events, Ok(()));
                }
            }
            WindowEvent::Destroyed => {
                let lost = Error::Unavailable(
                    "the window's surface was lost: the window was destroyed".to_owned(),
                );
                self.end(events, Err(lost));
            }
            WindowEvent::RedrawRequested => self.redraw(events),
            other => open.hear(other),
        }
    }

    fn user_event(&mut self, events: &ActiveEventLoop, message: Message) {
        match (message, &mut self.open) {
            (Message::Saved(paths), Some(open)) => open.hear_of_saving(&paths),
            (Message::Close, Some(_)) => self.end(events, Ok(())),
            (_, None) => {}
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if self
            .open
            .as_ref()
            .is_some_and(OpenWindow::must_draw_unasked)
        {
            self.redraw(events);
        }
        let wake_at = self.open.as_mut().and_then(OpenWindow::do_what_is_due);
        events.set_control_flow(wake_at.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The surface must go before the connection to the window system does.
        self.open = None;
    }
}
