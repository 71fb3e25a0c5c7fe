//! A frame's buffers as PNG files.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::Path;

use image::RgbaImage;
use png::{BitDepth, ColorType};

use super::output::{Outputs, failure};
use crate::error::Result;
use crate::{Frame, Size};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Buffer {
    /// Opaque 8-bit colour.
    Color,
    /// The raw values as 8-bit grey.
    Stencil,
    /// 16-bit grey, from black at the near plane to white at the far one.
    Depth,
}

impl Buffer {
    pub fn save(self, frame: &Frame, path: &Path, outputs: &mut Outputs) -> Result<()> {
        self.write(frame.size(), &self.samples(frame), path, outputs)
    }

    fn write(self, size: Size, samples: &[u8], path: &Path, outputs: &mut Outputs) -> Result<()> {
        let encoder = self.encoder(outputs.create(path)?, size);
        let written = encoder.write_header().and_then(|mut writer| {
            writer.write_image_data(samples)?;
            writer.finish()
        });
        written.map_err(png_cause).map_err(failure(path))
    }

    pub fn encoder(self, file: File, size: Size) -> png::Encoder<'static, BufWriter<File>> {
        let (color, depth) = match self {
            Self::Color => (ColorType::Rgb, BitDepth::Eight),
            Self::Stencil => (ColorType::Grayscale, BitDepth::Eight),
            Self::Depth => (ColorType::Grayscale, BitDepth::Sixteen),
        };
        let mut encoder = png::Encoder::new(BufWriter::new(file), size.width, size.height);
        encoder.set_color(color);
        encoder.set_depth(depth);
        encoder
    }

    /// The pixels as the PNG format has them.
    pub fn samples(self, frame: &Frame) -> Vec<u8> {
        let grey = |depth: &f32| (f64::from(*depth) * f64::from(u16::MAX)).round() as u16;
        match self {
            Self::Color => without_alpha(frame.rgba()),
            Self::Stencil => frame.stencil().to_vec(),
            Self::Depth => frame
                .depth()
                .iter()
                .map(grey)
                .flat_map(u16::to_be_bytes)
                .collect(),
        }
    }
}

pub fn save_picture(picture: &RgbaImage, path: &Path, outputs: &mut Outputs) -> Result<()> {
    Buffer::Color.write(
        size_of_picture(picture),
        &without_alpha(picture),
        path,
        outputs,
    )
}

pub fn size_of_picture(picture: &RgbaImage) -> Size {
    let (width, height) = picture.dimensions();
    Size { width, height }
}

pub fn without_alpha(rgba: &[u8]) -> Vec<u8> {
    let (pixels, _) = rgba.as_chunks();
    pixels.iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect()
}

pub fn png_cause(error: png::EncodingError) -> io::Error {
    match error {
        png::EncodingError::IoError(cause) => cause,
        other => io::Error::other(other),
    }
}
