//! HLSL as tokens that remember the line that the user wrote them on.

use std::rc::Rc;

use crate::shaderlab::report::{Outcome, Place};

#[derive(Clone, Debug)]
pub struct Token {
    pub text: Rc<str>,
    pub place: Place,
    /// Whether blank space comes before it.
    pub spaced: bool,
    /// A macro's name met within its own expansion, which must never be expanded.
    pub spent: bool,
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.contains(&&*self.text)
    }

    pub fn is_name(&self) -> bool {
        self.text
            .starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
    }

    pub fn is_number(&self) -> bool {
        let digits = self.text.strip_prefix('.').unwrap_or(&self.text);
        digits.starts_with(|c: char| c.is_ascii_digit())
    }

    /// Another token in the same place.
    pub fn with_text(&self, text: &str) -> Self {
        Self {
            text: text.into(),
            ..self.clone()
        }
    }

    /// +1 for an opening bracket of any kind, -1 for a closing one.
    pub fn nesting(&self) -> isize {
        match &*self.text {
            "(" | "[" | "{" => 1,
            ")" | "]" | "}" => -1,
            _ => 0,
        }
    }
}

/// The tokens of each logical line, without comments. `start` is where the text begins.
pub fn lines(text: &str, start: &Place) -> Outcome<Vec<Vec<Token>>> {
    const LONGEST_TOKEN: usize = 300;
    let (mut lines, mut line) = (Vec::new(), Vec::new());
    let (mut rest, mut place, mut spaced) = (text, start.clone(), true);
    while let Some(first) = rest.chars().next() {
        let blank =
            blank_length(rest, first).ok_or_else(|| place.fault("this comment has no `*/`"))?;
        let (taken, after) = match blank {
            0 => rest.split_at(token_length(rest, first)),
            _ => rest.split_at(blank),
        };
        if blank == 0 {
            if taken.len() > LONGEST_TOKEN {
                return Err(place.fault("this word is too long"));
            }
            line.push(Token {
                text: taken.into(),
                place: place.clone(),
                spaced,
                spent: false,
            });
        } else if first == '\n' && !line.is_empty() {
            lines.push(std::mem::take(&mut line));
        }
        place.line += taken.matches('\n').count();
        (rest, spaced) = (after, blank > 0);
    }
    lines.extend((!line.is_empty()).then_some(line));
    Ok(lines)
}

/// Code that we generate, all of it put down to one line of the user's.
pub fn generated(text: &str, place: &Place) -> Outcome<Vec<Token>> {
    let mut tokens = lines(text, place)?.concat();
    for token in &mut tokens {
        token.place = place.clone();
    }
    Ok(tokens)
}

/// The length of the space, comment or line continuation at the start. `None` if it never ends.
fn blank_length(text: &str, first: char) -> Option<usize> {
    Some(if text.starts_with("//") {
        text.find('\n').unwrap_or(text.len())
    } else if let Some(inside) = text.strip_prefix("/*") {
        inside.find("*/")? + 4
    } else if first == '\\' {
        let after = text[1..].trim_start_matches([' ', '\t', '\r']);
        after
            .strip_prefix('\n')
            .map_or(0, |next| text.len() - next.len())
    } else if first.is_whitespace() || first == '\u{feff}' {
        first.len_utf8()
    } else {
        0
    })
}

fn token_length(text: &str, first: char) -> usize {
    const OPERATORS: [&str; 24] = [
        "<<=", ">>=", "...", "##", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "++", "--",
        "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "::", "->",
    ];
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let digits = text.strip_prefix('.').unwrap_or(text);
    if digits.starts_with(|c: char| c.is_ascii_digit()) {
        let mut previous = ' ';
        let end = text.find(|c| {
            let signs_exponent = matches!((previous, c), ('e' | 'E', '+' | '-'));
            previous = c;
            !(is_word(c) || c == '.' || signs_exponent)
        });
        end.unwrap_or(text.len())
    } else if is_word(first) {
        text.find(|c| !is_word(c)).unwrap_or(text.len())
    } else if first == '"' {
        match text[1..].find(['"', '\n']) {
            Some(end) if text[1 + end..].starts_with('"') => end + 2,
            _ => 1,
        }
    } else {
        let operator = OPERATORS
            .iter()
            .find(|operator| text.starts_with(**operator));
        operator.map_or(first.len_utf8(), |operator| operator.len())
    }
}

/// The tokens as they were written, with single spaces.
pub fn spelling(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.spaced && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(&token.text);
    }
    text
}

/// The position of the bracket that closes the one at `open`.
pub fn closing(tokens: &[Token], open: usize) -> Option<usize> {
    let mut depth = 0;
    let length = tokens.get(open..)?.iter().position(|token| {
        depth += token.nesting();
        depth == 0
    });
    Some(open + length?)
}

/// Splits at each `separator` that no bracket encloses.
pub fn split<'a>(tokens: &'a [Token], separator: &str) -> Vec<&'a [Token]> {
    let mut depth = 0;
    let parts = tokens.split(|token| {
        depth += token.nesting();
        depth == 0 && token.is(separator)
    });
    parts.filter(|part| !part.is_empty()).collect()
}
