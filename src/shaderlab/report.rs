//! Faults and warnings that point into a file.

use std::rc::Rc;

use crate::error::{Diagnostic, Error, Result};
use crate::input::{Reader, Source};

/// A file's text, kept so that messages can quote it.
#[derive(Debug)]
pub struct File {
    pub source: Source,
    pub text: String,
    /// One of our own headers, whose lines mean nothing to the user.
    pub built_in: bool,
}

impl File {
    pub fn read(reader: &mut Reader, source: &Source) -> Result<Rc<Self>> {
        const LONGEST: usize = 4 << 20;
        let text = reader.text(source)?;
        if text.len() > LONGEST {
            return Err(Diagnostic::new(source, "is over 4 MiB, too long for a shader").into());
        }
        Ok(Rc::new(Self {
            source: source.clone(),
            text,
            built_in: false,
        }))
    }

    pub fn built_in(name: &str, text: &str) -> Rc<Self> {
        Rc::new(Self {
            source: Source::Embedded(name.into()),
            text: text.to_owned(),
            built_in: true,
        })
    }
}

/// A line of a file, counted from 1.
#[derive(Clone, Debug)]
pub struct Place {
    pub file: Rc<File>,
    pub line: usize,
}

impl Place {
    pub fn start_of(file: &Rc<File>) -> Self {
        Self {
            file: file.clone(),
            line: 1,
        }
    }

    pub fn says(&self, message: impl Into<String>) -> Diagnostic {
        let text = self.file.text.lines().nth(self.line - 1).unwrap_or("");
        Diagnostic::new(&self.file.source, message).at_line(self.line, text)
    }

    /// A warning about the whole file. It has no line, so all its passes give the same one.
    pub fn file_says(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(&self.file.source, message)
    }

    pub fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::Invalid(self.says(message).into())
    }

    pub fn refuses(&self, what: impl std::fmt::Display) -> Fault {
        Fault::Unsupported(self.says(format!("{what} is not supported")))
    }
}

impl PartialEq for Place {
    fn eq(&self, other: &Self) -> bool {
        self.line == other.line && Rc::ptr_eq(&self.file, &other.file)
    }
}

#[derive(Debug)]
pub enum Fault {
    Invalid(Error),
    /// Unity could run this and we cannot, so a later SubShader may take its place.
    Unsupported(Diagnostic),
}

pub type Outcome<T> = Result<T, Fault>;

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Invalid(error)
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Invalid(error) => error,
            Fault::Unsupported(diagnostic) => diagnostic.into(),
        }
    }
}
