//! Which stencil values a frame holds, and their key in a corner of the picture.

use image::RgbaImage;

use super::canvas::{self, FAINT_INK, INK, PAPER, Style, Typesetter, rect};
use super::views::stencil_color;
use crate::plan::Rect;
use crate::vulkan::Frame;

/// The stencil values that are present, rising, each with its number of pixels.
pub fn legend(frame: &Frame) -> Vec<(u8, u64)> {
    count_values(frame.stencil())
}

pub fn count_values(stencil: &[u8]) -> Vec<(u8, u64)> {
    let mut counts = [0; 256];
    for &value in stencil {
        counts[usize::from(value)] += 1;
    }
    (0..=u8::MAX)
        .zip(counts)
        .filter(|&(_, count)| count > 0)
        .collect()
}

/// Draws the legend on a picture of the frame, if there is a corner where it hides nothing.
pub fn draw_legend(picture: &mut RgbaImage, frame: &Frame) {
    let values = legend(frame);
    let unit = (picture.height() / 90).max(7);
    let (line, width) = (unit * 5 / 2, unit * 15);
    let Some(place) = empty_corner(frame, [width, line * values.len() as u32 + 2 * unit], unit)
    else {
        return;
    };
    canvas::fill(picture, place, PAPER);
    let mut typesetter = Typesetter::new();
    let style = |color| Style {
        size: unit as f32 * 1.75,
        color,
    };
    let top = place.y + unit * 5 / 4;
    for (y, (value, count)) in (top..).step_by(line as usize).zip(values) {
        canvas::swatch(picture, [place.x + unit, y], 2 * unit, stencil_color(value));
        let beside = rect(place.x + 4 * unit, y, width, line);
        typesetter.write(picture, beside, &value.to_string(), style(INK));
        let share = match 100.0 * count as f64 / frame.stencil().len() as f64 {
            ..0.1 => "<0.1%".to_owned(),
            share => format!("{share:.1}%"),
        };
        let x = place.x + width - unit - typesetter.width(&share, style(FAINT_INK));
        typesetter.write(picture, Rect { x, ..beside }, &share, style(FAINT_INK));
    }
}

/// A place of this size where the stencil holds one value, and that leaves most of the picture free.
fn empty_corner(frame: &Frame, [width, height]: [u32; 2], margin: u32) -> Option<Rect> {
    let size = frame.size();
    if u64::from(width) * u64::from(height) * 10 > size.rect().area() {
        return None;
    }
    let right = size.width.checked_sub(width + 2 * margin)?;
    let bottom = size.height.checked_sub(height + 2 * margin)?;
    let value = |(x, y): (u32, u32)| frame.stencil()[y as usize * size.width as usize + x as usize];
    [(0, 0), (right, 0), (0, bottom), (right, bottom)]
        .into_iter()
        .find(|&(x, y)| {
            let with_margin = rect(x, y, width + 2 * margin, height + 2 * margin);
            canvas::pixels(with_margin).all(|pixel| value(pixel) == value((x, y)))
        })
        .map(|(x, y)| rect(x + margin, y + margin, width, height))
}
