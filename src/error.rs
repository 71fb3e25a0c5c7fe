//! What can go wrong, and what is worth a warning.

use std::fmt;
use std::path::PathBuf;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a scene could not be loaded, planned or rendered. Its text is written for the user.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A scene, model, texture or shader is at fault.
    #[error("{0}")]
    Input(Box<Diagnostic>),
    /// The machine lacks a driver, device, feature, format, layer or display.
    #[error("{0}")]
    Unavailable(String),
    /// A Vulkan call failed.
    #[error("{call} failed: {cause}")]
    #[non_exhaustive]
    Vulkan {
        /// The Vulkan function.
        call: &'static str,
        /// What its result means.
        cause: String,
    },
    /// The validation layer reported these errors or warnings.
    #[error("Vulkan validation failed:\n{}", .0.join("\n"))]
    Validation(Vec<String>),
    /// A file could not be written.
    #[error("cannot write {}: {cause}", path.display())]
    #[non_exhaustive]
    Output {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
}

/// A fault or a warning about a user's file: where it is, and its cause.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The file, as the user would name it.
    pub file: String,
    /// The line, from 1.
    pub line: Option<usize>,
    /// The text of that line.
    pub text: Option<String>,
    /// The cause.
    pub message: String,
}

impl Diagnostic {
    pub(crate) fn new(file: impl fmt::Display, message: impl Into<String>) -> Self {
        Self {
            file: file.to_string(),
            line: None,
            text: None,
            message: message.into(),
        }
    }

    /// Points at a line, counted from 1, and quotes the start of its text.
    pub(crate) fn at_line(mut self, line: usize, text: &str) -> Self {
        const LONGEST_QUOTE: usize = 160;
        self.line = Some(line);
        self.text = Some(text.trim().chars().take(LONGEST_QUOTE).collect());
        self
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", Printable(&self.file))?;
        if let Some(line) = self.line {
            write!(f, ", line {line}")?;
        }
        write!(f, ": {}", Printable(&self.message))?;
        match &self.text {
            Some(text) if !text.is_empty() => write!(f, "\n    {}", Printable(text)),
            _ => Ok(()),
        }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(Box::new(diagnostic))
    }
}

/// Text from a user's file, shown with its control characters escaped so that it cannot steer a
/// terminal or cut a C string short.
pub(crate) struct Printable<'a>(pub &'a str);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '\t' => f.write_str(" "),
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
                write!(f, "{}", c.escape_unicode())
            }
            c if c.is_control() => write!(f, "{}", c.escape_default()),
            c => write!(f, "{c}"),
        })
    }
}
