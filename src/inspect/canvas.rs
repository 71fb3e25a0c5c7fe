//! Rectangles and text on a picture, drawn by the CPU in the window's fonts.

use std::sync::Arc;

use egui::epaint::text::{Fonts, LayoutJob, TextOptions, TextWrapping};
use egui::{Color32, FontData, FontDefinitions, FontFamily, FontId, Galley};
use image::{Rgba, RgbaImage};

use super::views::mix;
use crate::plan::Rect;

pub const PAPER: [u8; 3] = [34, 37, 45];
pub const INK: [u8; 3] = [236, 238, 242];
pub const FAINT_INK: [u8; 3] = [160, 167, 182];

#[derive(Clone, Copy)]
pub struct Style {
    /// In pixels.
    pub size: f32,
    pub color: [u8; 3],
}

pub struct Typesetter(Fonts);

impl Typesetter {
    pub fn new() -> Self {
        let mut fonts = FontDefinitions::empty();
        let faces = [
            ("text", epaint_default_fonts::UBUNTU_LIGHT),
            ("fallback", epaint_default_fonts::HACK_REGULAR),
        ];
        for (name, bytes) in faces {
            let data = Arc::new(FontData::from_static(bytes));
            fonts.font_data.insert(name.to_owned(), data);
            let family = fonts.families.entry(FontFamily::Proportional);
            family.or_default().push(name.to_owned());
        }
        Self(Fonts::new(TextOptions::default(), fonts))
    }

    pub fn width(&mut self, text: &str, style: Style) -> u32 {
        self.lay_out(text, style, u32::MAX).size().x.ceil() as u32
    }

    /// Writes one line from the top left of `place`, and ends it with an ellipsis if it is too long.
    pub fn write(&mut self, picture: &mut RgbaImage, place: Rect, text: &str, style: Style) {
        let galley = self.lay_out(text, style, place.width);
        let atlas = self.0.texture_atlas().image();
        for row in &galley.rows {
            for glyph in &row.glyphs {
                let (uv, corner) = (glyph.uv_rect, row.pos + glyph.pos.to_vec2());
                let corner = (corner + uv.offset).round();
                for (v, y) in (uv.min[1]..uv.max[1]).zip(place.y as i32 + corner.y as i32..) {
                    for (u, x) in (uv.min[0]..uv.max[0]).zip(place.x as i32 + corner.x as i32..) {
                        let coverage = atlas[(usize::from(u), usize::from(v))].a();
                        if let Some(pixel) = picture.get_pixel_mut_checked(x as u32, y as u32) {
                            let [r, g, b, _] = pixel.0;
                            *pixel =
                                opaque(mix([r, g, b], style.color, f32::from(coverage) / 255.0));
                        }
                    }
                }
            }
        }
    }

    fn lay_out(&mut self, text: &str, style: Style, width: u32) -> Arc<Galley> {
        let font = FontId::proportional(style.size);
        let mut job = LayoutJob::simple_singleline(text.to_owned(), font, Color32::WHITE);
        job.wrap = TextWrapping::truncate_at_width(width as f32);
        self.0.with_pixels_per_point(1.0).layout_job(job)
    }
}

pub fn opaque([r, g, b]: [u8; 3]) -> Rgba<u8> {
    Rgba([r, g, b, u8::MAX])
}

pub fn rect(x: u32, y: u32, width: u32, height: u32) -> Rect {
    Rect {
        x,
        y,
        width,
        height,
    }
}

pub fn pixels(rect: Rect) -> impl Iterator<Item = (u32, u32)> {
    (rect.y..rect.y + rect.height)
        .flat_map(move |y| (rect.x..rect.x + rect.width).map(move |x| (x, y)))
}

pub fn fill(picture: &mut RgbaImage, rect: Rect, color: [u8; 3]) {
    for (x, y) in pixels(rect) {
        if let Some(pixel) = picture.get_pixel_mut_checked(x, y) {
            *pixel = opaque(color);
        }
    }
}

/// A square of colour with a thin rim, so that a dark one shows too.
pub fn swatch(picture: &mut RgbaImage, [x, y]: [u32; 2], side: u32, color: [u8; 3]) {
    fill(picture, rect(x, y, side, side), mix(color, FAINT_INK, 0.4));
    fill(picture, rect(x + 1, y + 1, side - 2, side - 2), color);
}
