//! Many frames in one file: an animated GIF or PNG that repeats for ever.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use image::RgbaImage;

use super::picture::{Buffer, png_cause, size_of_picture, without_alpha};
use crate::Size;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Gif,
    Apng,
}

/// Browsers slow down a GIF whose frames are shorter than two hundredths of a second.
pub const FASTEST_GIF: f64 = 50.0;

pub enum Animation {
    Gif {
        encoder: gif::Encoder<BufWriter<File>>,
        fps: f64,
        written: u32,
    },
    Apng(png::Writer<BufWriter<File>>),
}

impl Animation {
    pub fn start(
        format: Format,
        file: File,
        size: Size,
        frames: u32,
        fps: f64,
    ) -> io::Result<Self> {
        match format {
            Format::Gif => {
                let (width, height) = gif_size(size)?;
                let mut encoder = gif::Encoder::new(BufWriter::new(file), width, height, &[])
                    .map_err(gif_cause)?;
                encoder
                    .set_repeat(gif::Repeat::Infinite)
                    .map_err(gif_cause)?;
                Ok(Self::Gif {
                    encoder,
                    fps,
                    written: 0,
                })
            }
            Format::Apng => {
                let (ticks, ticks_a_second) = apng_delay(fps);
                let mut encoder = Buffer::Color.encoder(file, size);
                encoder.set_animated(frames, 0).map_err(png_cause)?;
                encoder
                    .set_frame_delay(ticks, ticks_a_second)
                    .map_err(png_cause)?;
                encoder.write_header().map(Self::Apng).map_err(png_cause)
            }
        }
    }

    pub fn add(&mut self, frame: &RgbaImage) -> io::Result<()> {
        /// The palette is learnt from every tenth pixel.
        const PALETTE_SPEED: i32 = 10;
        let rgb = without_alpha(frame);
        match self {
            Self::Gif {
                encoder,
                fps,
                written,
            } => {
                let (width, height) = gif_size(size_of_picture(frame))?;
                let mut picture = gif::Frame::from_rgb_speed(width, height, &rgb, PALETTE_SPEED);
                picture.delay = gif_delay(*written, *fps);
                *written += 1;
                encoder.write_frame(&picture).map_err(gif_cause)
            }
            Self::Apng(writer) => writer.write_image_data(&rgb).map_err(png_cause),
        }
    }

    pub fn finish(self) -> io::Result<()> {
        match self {
            Self::Gif { encoder, .. } => encoder.into_inner().map_err(gif_cause)?.flush(),
            Self::Apng(writer) => writer.finish().map_err(png_cause),
        }
    }
}

/// In hundredths of a second. Rounding each frame's end keeps the whole at the right speed.
fn gif_delay(index: u32, fps: f64) -> u16 {
    let start = |index| (f64::from(index) * 100.0 / fps).round();
    (start(index + 1) - start(index)) as u16
}

/// A frame's length as a fraction of a second, exact for whole rates.
fn apng_delay(fps: f64) -> (u16, u16) {
    let ticks = (f64::from(u16::MAX) / fps.max(1.0)).floor();
    (ticks as u16, (ticks * fps).round() as u16)
}

fn gif_size(size: Size) -> io::Result<(u16, u16)> {
    let side = |pixels| u16::try_from(pixels).map_err(io::Error::other);
    Ok((side(size.width)?, side(size.height)?))
}

fn gif_cause(error: gif::EncodingError) -> io::Error {
    match error {
        gif::EncodingError::Io(cause) => cause,
        other => io::Error::other(other),
    }
}
