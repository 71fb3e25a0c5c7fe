//! The page on the pixel that was clicked.

use egui::{Label, RichText, Ui};

use super::theme::{ACCENT, FAINT, INK, WARNING, faint};
use crate::viewer::inspection::History;

pub fn show(ui: &mut Ui, history: Option<&History>) {
    let Some(history) = history else {
        ui.label(faint(
            "Click a pixel to see what each step did to it, and why.",
        ));
        return;
    };
    if !history.is_current && !history.text.is_empty() {
        ui.colored_label(
            WARNING,
            "The picture has changed. This follows once it is still.",
        );
    }
    ui.spacing_mut().item_spacing.y = 2.0;
    let mut paragraphs = history.text.split("\n\n");
    ui.label(
        paragraphs
            .next()
            .unwrap_or_default()
            .trim()
            .replace('\n', " "),
    );
    for paragraph in paragraphs {
        ui.add_space(6.0);
        let mut lines = paragraph.lines();
        ui.colored_label(ACCENT, lines.next().unwrap_or_default().trim());
        let mut lines = lines.peekable();
        let margin = lines.peek().map_or(0, |line| indent(line));
        for line in lines {
            let color = if indent(line) > margin { FAINT } else { INK };
            let text = RichText::new(&line[indent(line).min(margin)..])
                .monospace()
                .size(10.5);
            ui.add(Label::new(text.color(color)).wrap());
        }
    }
}

fn indent(line: &str) -> usize {
    line.len() - line.trim_start_matches(' ').len()
}
