//! Text as editors and exporters save it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::ensure_memory;

const BYTE_ORDER_MARK: char = '\u{feff}';

/// Decodes UTF-8, UTF-16 with or without a byte-order mark, or a Windows code page, and gives every
/// line the end `\n`. The error is the cause, to follow a file's name.
pub fn decode(bytes: Vec<u8>) -> Result<String, String> {
    let size = bytes.len() as u64;
    let encoding = encoding_of(&bytes);
    let text = if encoding == UTF_8 {
        String::from_utf8(bytes)
            .or_else(|error| ensure_memory(3 * size).map(|()| decode_legacy(error.as_bytes())))?
    } else {
        ensure_memory(2 * size)?;
        encoding.decode_without_bom_handling(&bytes).0.into_owned()
    };
    let text = normalize(text);
    if text.contains('\0') {
        return Err("is not text in UTF-8, UTF-16 or a Windows code page".to_owned());
    }
    Ok(text)
}

/// Gives every line the end `\n`, and removes a byte-order mark and the padding that old tools
/// leave at the end.
pub fn normalize(mut text: String) -> String {
    // ZBrush ends its padding with a line end.
    let content = text.trim_end_matches(['\0', '\x1a', '\r', '\n']).len();
    let padding = text[content..].find(['\0', '\x1a']);
    text.truncate(padding.map_or(text.len(), |start| content + start));
    text.drain(..text.len() - text.trim_start_matches(BYTE_ORDER_MARK).len());
    if !text.contains('\r') {
        return text;
    }
    // In place, as a model's text can be most of the memory in use.
    let mut bytes = text.into_bytes();
    let mut after_return = false;
    bytes.retain_mut(|byte| {
        let ends_a_pair = after_return && *byte == b'\n';
        after_return = *byte == b'\r';
        if after_return {
            *byte = b'\n';
        }
        !ends_a_pair
    });
    String::from_utf8(bytes).expect("only ASCII bytes were changed")
}

/// The first line, counted from 1, whose code page [`decode`] can only guess.
pub fn first_guessed_line(bytes: &[u8]) -> Option<usize> {
    let fault = str::from_utf8(bytes)
        .err()
        .filter(|_| encoding_of(bytes) == UTF_8)?;
    let before = String::from_utf8_lossy(&bytes[..fault.valid_up_to()]);
    Some(normalize(before.into_owned()).split('\n').count())
}

fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    Encoding::for_bom(bytes).map_or_else(|| guess(bytes), |(marked, _)| marked)
}

/// Our formats are mostly ASCII, which in UTF-16 has a zero in every other byte.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let units = bytes[..bytes.len().min(4096)].chunks_exact(2);
    let ascii = |high: usize| {
        units
            .clone()
            .filter(|unit| unit[high] == 0 && unit[1 - high] != 0)
            .count()
    };
    let (big, little) = (ascii(0), ascii(1));
    if 4 * big.max(little) <= units.len() {
        UTF_8
    } else if big > little {
        UTF_16BE
    } else {
        UTF_16LE
    }
}

/// Lines that are not UTF-8 are read as Windows-1252. That keeps every byte, so names in any other
/// code page still match each other, and [`super::Source::sibling`] can still find their files.
fn decode_legacy(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    for line in bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')) {
        match str::from_utf8(line) {
            Ok(line) => text.push_str(line),
            Err(_) => text.push_str(&WINDOWS_1252.decode_without_bom_handling(line).0),
        }
    }
    text
}
