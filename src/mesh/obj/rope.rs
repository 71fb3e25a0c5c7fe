//! Text made of a file's own lines and mended ones, without a copy of the former.

use std::fmt;
use std::io::{self, Read};
use std::ops::Range;

pub struct Rope<'a> {
    file: &'a str,
    mended: String,
    pieces: Vec<Piece>,
}

/// Whole lines.
enum Piece {
    File(Range<usize>),
    Mended(Range<usize>),
}

impl<'a> Rope<'a> {
    pub fn new(file: &'a str) -> Self {
        Self {
            file,
            mended: String::new(),
            pieces: Vec::new(),
        }
    }

    /// Adds a line of the file.
    pub fn keep(&mut self, span: Range<usize>) {
        match self.pieces.last_mut() {
            Some(Piece::File(last)) if last.end == span.start => last.end = span.end,
            _ => self.pieces.push(Piece::File(span)),
        }
    }

    /// Adds a new line.
    pub fn write<T: fmt::Display>(&mut self, keyword: &str, values: impl IntoIterator<Item = T>) {
        use fmt::Write;
        let start = self.mended.len();
        self.mended += keyword;
        for value in values {
            write!(self.mended, " {value}").expect("a string takes any text");
        }
        self.mended.push('\n');
        match self.pieces.last_mut() {
            Some(Piece::Mended(last)) => last.end = self.mended.len(),
            _ => self.pieces.push(Piece::Mended(start..self.mended.len())),
        }
    }

    /// An empty rope of the same file.
    pub fn fresh(&self) -> Self {
        Self::new(self.file)
    }

    pub fn pieces(&self) -> impl Iterator<Item = &str> {
        self.pieces.iter().map(|piece| match piece {
            Piece::File(span) => &self.file[span.clone()],
            Piece::Mended(span) => &self.mended[span.clone()],
        })
    }
}

/// Reads ropes one after another.
pub fn read<'a>(ropes: &'a [&'a Rope]) -> impl io::BufRead {
    io::BufReader::new(Joined {
        current: &[],
        later: ropes.iter().flat_map(|rope| rope.pieces()),
    })
}

struct Joined<'a, I> {
    current: &'a [u8],
    later: I,
}

impl<'a, I: Iterator<Item = &'a str>> Read for Joined<'a, I> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.current.is_empty() {
            self.current = self.later.next().unwrap_or_default().as_bytes();
        }
        self.current.read(buffer)
    }
}
