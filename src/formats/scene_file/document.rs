//! The text of a scene file, and messages that point into it.

use std::cell::{OnceCell, RefCell};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::{Diagnostic, Result};
use crate::input::{Source, ensure_memory};

/// The largest scene file. docs/scene-file.md states this and the next two limits.
pub const FILE_BYTES: usize = 32 << 20;
const PARSER_BYTES: u64 = 4 << 30;
/// The TOML parser sets this one.
const NESTING: usize = 80;

pub struct Document<'a> {
    pub source: &'a Source,
    text: &'a str,
    line_starts: OnceCell<Vec<usize>>,
    warnings: RefCell<Vec<Diagnostic>>,
}

impl<'a> Document<'a> {
    pub fn new(source: &'a Source, text: &'a str) -> Self {
        Self {
            source,
            text,
            line_starts: OnceCell::new(),
            warnings: RefCell::default(),
        }
    }

    pub fn parse(&self) -> Result<Spanned<DeValue<'a>>> {
        if self.text.len() > FILE_BYTES {
            let mebibytes = FILE_BYTES >> 20;
            let message = format!("is larger than the limit of {mebibytes} MiB for a scene file");
            return Err(Diagnostic::new(self.source, message).into());
        }
        self.check_memory()?;
        let table = DeTable::parse(self.text).map_err(|error| self.syntax_error(&error))?;
        Ok(Spanned::new(0..0, DeValue::Table(table.into_inner())))
    }

    /// The parser aborts when memory runs out, so a text that is too much for it never reaches it.
    fn check_memory(&self) -> Result<(), Diagnostic> {
        let needed = memory_to_parse(self.text);
        let verdict = match needed > PARSER_BYTES {
            true => Err(format!(
                "holds so many values that reading it would pass the limit of {} GiB of memory",
                PARSER_BYTES >> 30
            )),
            false => ensure_memory(needed),
        };
        verdict.map_err(|cause| Diagnostic::new(self.source, cause))
    }

    /// The `version` line on its own: a later format need not even parse as this one does.
    pub fn version_line(&self) -> Option<Spanned<DeValue<'a>>> {
        const LONGEST_LINE: usize = 1000;
        let mut offset = 0;
        for line in self.text.split_inclusive('\n') {
            let start = line.trim_start();
            if start.starts_with('[') {
                break;
            }
            if start.starts_with("version") && line.len() < LONGEST_LINE {
                let mut table = DeTable::parse(line).ok()?.into_inner();
                let version = table.remove("version")?.into_inner();
                return Some(Spanned::new(offset..offset, version));
            }
            offset += line.len();
        }
        None
    }

    fn syntax_error(&self, error: &toml::de::Error) -> Diagnostic {
        let cause = error.message();
        let message = if cause.contains("recurs") {
            format!(
                "nests deeper than the limit of {NESTING} levels of tables and lists; each operation of a CSG tree takes two, so a tree can be {} deep",
                NESTING / 2
            )
        } else if cause.contains("escape") || cause.contains("unicode") {
            format!("{cause}; write a path with `/`, or in 'single quotes'")
        } else {
            cause.to_owned()
        };
        let Some(span) = error.span() else {
            return Diagnostic::new(self.source, message);
        };
        match self.lookalike_at_fault(span.start) {
            Some(c) => {
                let code = u32::from(c);
                self.diagnostic(
                    span.start,
                    format!("U+{code:04X} is not a plain space or quote: type it again"),
                )
            }
            None => self.diagnostic(span.start, message),
        }
    }

    /// Text pasted from a web page brings spaces and quotes that only look like TOML's. The parser may
    /// stumble anywhere in their line, so they are blamed if it gets further with plain ones.
    fn lookalike_at_fault(&self, offset: usize) -> Option<char> {
        let plain = |c: char| match c {
            '“' | '”' => Some('"'),
            '‘' | '’' => Some('\''),
            _ => (c == '\u{200b}' || c.is_whitespace() && !c.is_ascii()).then_some(' '),
        };
        let (before, after) = self.text.split_at_checked(offset)?;
        let start = before.rfind('\n').map_or(0, |end| end + 1);
        let end = offset + after.find('\n').unwrap_or(after.len());
        let (head, line) = self.text[..end].split_at(start);
        // One that stands before the fault may be harmless, inside a string.
        let mut suspects = self.text[offset..end]
            .chars()
            .chain(before[start..].chars().rev());
        let suspect = suspects.find(|&c| plain(c).is_some())?;
        let mut mended = head.to_owned();
        mended.extend(line.chars().map(|c| plain(c).unwrap_or(c)));
        let line = start..=mended.len();
        mended += &self.text[end..];
        let fault = DeTable::parse(&mended).err().and_then(|error| error.span());
        fault
            .is_none_or(|fault| !line.contains(&fault.start))
            .then_some(suspect)
    }

    /// A message about the line that holds this byte.
    pub fn diagnostic(&self, offset: usize, message: impl Into<String>) -> Diagnostic {
        let starts = self.line_starts.get_or_init(|| {
            let after_ends = self.text.match_indices('\n').map(|(end, _)| end + 1);
            let starts = after_ends.filter(|&start| start < self.text.len());
            std::iter::once(0).chain(starts).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        let end = starts.get(line).copied().unwrap_or(self.text.len());
        Diagnostic::new(self.source, message).at_line(line, &self.text[starts[line - 1]..end])
    }

    /// Keeps the first warning with this message.
    pub fn warn(&self, offset: usize, message: String) {
        let mut warnings = self.warnings.borrow_mut();
        if warnings.iter().all(|known| known.message != message) {
            warnings.push(self.diagnostic(offset, message));
        }
    }

    pub fn take_warnings(&self) -> Vec<Diagnostic> {
        self.warnings.take()
    }
}

/// A little more than the parser takes: something for each token, and a tree node for each table.
fn memory_to_parse(text: &str) -> u64 {
    const TOKEN_BYTES: u64 = 160;
    const TABLE_BYTES: u64 = 1300;
    let tokens = text.bytes().filter(|byte| b"=,.[]{}\n".contains(byte));
    let words = text.split([',', '=', '[', ']', '}', ' ', '\n']);
    let dotted_keys = words.filter(|word| word.contains('.') && word.parse::<f32>().is_err());
    let dots: usize = dotted_keys.map(|key| key.matches('.').count()).sum();
    let headers = text
        .lines()
        .filter(|line| line.trim_start().starts_with('['));
    let tables = dots + headers.count() + text.matches('{').count();
    tokens.count() as u64 * TOKEN_BYTES + tables as u64 * TABLE_BYTES
}
