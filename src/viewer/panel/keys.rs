//! The keys, and the page that lists them.

use egui::{Event, Key, RichText, Ui};

use super::theme::{ACCENT, faint};
use super::{Page, Panel, Wishes};
use crate::inspect::BufferView;
use crate::viewer::inspection::Inspection;
use crate::viewer::session::Session;

const HELP: &[(&str, &str)] = &[
    ("Drag", "Orbit"),
    ("Right-drag", "Pan; also Shift-drag"),
    ("Scroll", "Zoom"),
    ("Click", "A pixel's history"),
    ("Right, Left", "Next, previous demo; also N, P"),
    ("Down, Up", "Next, previous step"),
    ("Home, End", "No step, every step"),
    ("1 2 3 4", "Colour, depth, stencil, overlay"),
    ("5", "Bit planes, one after another"),
    ("Space", "Pause"),
    ("R", "Reset the camera"),
    ("S", "Save a screenshot"),
    ("C", "RenderDoc capture"),
    ("F5", "Reload, and undo scene edits"),
    ("H", "Hide the panel"),
    ("F1", "This list"),
    ("Q", "Quit"),
];

pub fn list(ui: &mut Ui, device: &str) {
    ui.spacing_mut().interact_size.y = 16.0;
    egui::Grid::new("keys").spacing([14.0, 3.0]).show(ui, |ui| {
        for &(keys, meaning) in HELP {
            ui.label(RichText::new(keys).monospace().color(ACCENT));
            ui.label(meaning);
            ui.end_row();
        }
    });
    ui.add_space(4.0);
    ui.label(faint(
        "Drop a scene, or models and shaders, on the window to open them.",
    ));
    ui.label(faint(device).small());
}

impl Panel {
    pub(super) fn obey_keys(
        &mut self,
        ui: &Ui,
        session: &mut Session,
        inspection: &mut Inspection,
        wishes: &mut Wishes,
    ) {
        if ui.ctx().egui_wants_keyboard_input() {
            return;
        }
        for event in ui.input(|input| input.events.clone()) {
            let Event::Key {
                key,
                pressed: true,
                repeat,
                modifiers,
                ..
            } = event
            else {
                continue;
            };
            if modifiers.alt || modifiers.command {
                wishes.quit |= modifiers.command && key == Key::Q;
            } else if let Some(number) = step_for(key, inspection.step_number()) {
                inspection.go_to_step(number);
                session.changed = true;
            } else if !repeat {
                inspection.view = view_for(key, inspection.view);
                self.obey(key, session, wishes);
            }
        }
    }

    fn obey(&mut self, key: Key, session: &mut Session, wishes: &mut Wishes) {
        match key {
            Key::ArrowRight | Key::N | Key::PageDown => session.turn_demo(1),
            Key::ArrowLeft | Key::P | Key::PageUp => session.turn_demo(-1),
            Key::Space => session.paused ^= true,
            Key::R => session.reset_camera(),
            Key::F5 => session.reload(),
            Key::S => wishes.screenshot = true,
            Key::C => wishes.capture = true,
            Key::Q => wishes.quit = true,
            Key::F1 => (self.is_open, self.page) = (true, Page::Keys),
            Key::H if self.is_open => {
                self.is_open = false;
                self.announce("H brings the panel back");
            }
            Key::H => (self.is_open, self.notice) = (true, None),
            _ => {}
        }
    }
}

fn step_for(key: Key, number: usize) -> Option<usize> {
    match key {
        Key::ArrowDown => Some(number + 1),
        Key::ArrowUp => Some(number.saturating_sub(1)),
        Key::Home => Some(0),
        Key::End => Some(usize::MAX),
        _ => None,
    }
}

fn view_for(key: Key, view: BufferView) -> BufferView {
    match (key, view) {
        (Key::Num1, _) => BufferView::Color,
        (Key::Num2, _) => BufferView::Depth,
        (Key::Num3, _) => BufferView::Stencil,
        (Key::Num4, _) => BufferView::Overlay,
        (Key::Num5, BufferView::Bit(bit)) => BufferView::Bit((bit + 1) % 8),
        (Key::Num5, _) => BufferView::Bit(0),
        _ => view,
    }
}
