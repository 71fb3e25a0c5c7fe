//! Images for surfaces.

use crate::error::{Diagnostic, Result};
use crate::input::{Reader, Source};

#[derive(Debug)]
pub struct Texture {
    pub name: String,
    /// Display values, with the bottom row first so that texture coordinates need no flip.
    pub pixels: image::RgbaImage,
}

impl Texture {
    pub fn load(reader: &mut Reader, source: &Source) -> Result<Self> {
        let image = image::load_from_memory(&reader.bytes(source)?)
            .map_err(|cause| Diagnostic::new(source, cause.to_string()))?;
        Ok(Self {
            name: source.to_string(),
            pixels: image.flipv().into_rgba8(),
        })
    }

    pub fn solid(name: &str, color: [u8; 4]) -> Self {
        Self {
            name: name.to_owned(),
            pixels: image::RgbaImage::from_pixel(1, 1, color.into()),
        }
    }
}
