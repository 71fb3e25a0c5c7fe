//! Splits a `.shader` file into tokens. A program is one token.

use std::fmt;
use std::rc::Rc;

use super::{Code, Language};
use crate::shaderlab::report::{Fault, File, Outcome, Place};

#[derive(Clone, Debug)]
pub enum Token {
    Word(String),
    Number(f32),
    Quoted(String),
    /// What stands between `[` and `]`.
    Bracketed(String),
    Symbol(char),
    Program(Code),
    Include(Code),
    End,
}

impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Word(word) => write!(f, "`{word:.60}`"),
            Self::Number(number) => write!(f, "`{number}`"),
            Self::Quoted(text) => write!(f, "\"{text:.60}\""),
            Self::Bracketed(text) => write!(f, "`[{text:.60}]`"),
            Self::Symbol(symbol) => write!(f, "`{symbol}`"),
            Self::Program(_) => f.write_str("a program"),
            Self::Include(_) => f.write_str("an include block"),
            Self::End => f.write_str("the end of the file"),
        }
    }
}

/// The tokens that are left, with the next one last.
pub struct Tokens {
    ahead: Vec<(Token, Place)>,
    end: (Token, Place),
}

impl Tokens {
    pub fn scan(file: &Rc<File>) -> Outcome<Self> {
        let mut scanner = Scanner {
            rest: &file.text,
            place: Place::start_of(file),
        };
        let mut ahead = Vec::new();
        while let Some(first) = scanner.skip_blanks()? {
            let place = scanner.place.clone();
            ahead.push((scanner.token(first)?, place));
        }
        ahead.reverse();
        let last = ahead.first().map(|(_, place)| place.clone());
        let end = (Token::End, last.unwrap_or_else(|| Place::start_of(file)));
        Ok(Self { ahead, end })
    }

    pub fn peek(&self) -> &Token {
        &self.ahead.last().unwrap_or(&self.end).0
    }

    pub fn peek_second(&self) -> &Token {
        &self.ahead.iter().nth_back(1).unwrap_or(&self.end).0
    }

    pub fn place(&self) -> Place {
        self.ahead.last().unwrap_or(&self.end).1.clone()
    }

    pub fn next(&mut self) -> Token {
        self.ahead.pop().map_or(Token::End, |(token, _)| token)
    }

    fn eat_if(&mut self, wanted: impl FnOnce(&Token) -> bool) -> bool {
        self.ahead.pop_if(|(token, _)| wanted(token)).is_some()
    }

    pub fn eat(&mut self, symbol: char) -> bool {
        self.eat_if(|token| matches!(token, Token::Symbol(own) if *own == symbol))
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.eat_if(|token| matches!(token, Token::Word(own) if own.eq_ignore_ascii_case(word)))
    }

    /// Whether the block goes on. Takes its closing brace if not.
    pub fn in_block(&mut self) -> bool {
        while self.eat(';') || self.eat(',') {}
        !self.eat('}')
    }

    pub fn expected(&self, what: &str) -> Fault {
        self.place()
            .fault(format!("expected {what}, found {}", self.peek()))
    }

    pub fn expect(&mut self, symbol: char) -> Outcome<()> {
        match self.eat(symbol) {
            true => Ok(()),
            false => Err(self.expected(&format!("`{symbol}`"))),
        }
    }

    /// Takes the next token, if `read` can make something of it.
    pub fn take<T>(&mut self, what: &str, read: impl FnOnce(&Token) -> Option<T>) -> Outcome<T> {
        let value = read(self.peek()).ok_or_else(|| self.expected(what))?;
        self.next();
        Ok(value)
    }

    pub fn quoted(&mut self) -> Outcome<String> {
        self.take("text in double quotes", |token| match token {
            Token::Quoted(text) => Some(text.clone()),
            _ => None,
        })
    }

    pub fn word(&mut self, what: &str) -> Outcome<String> {
        self.take(what, |token| match token {
            Token::Word(word) => Some(word.clone()),
            _ => None,
        })
    }

    pub fn number(&mut self) -> Outcome<f32> {
        let sign = if self.eat('-') { -1.0 } else { 1.0 };
        self.take("a number", |token| match token {
            Token::Number(number) => Some(sign * number),
            _ => None,
        })
    }

    /// Up to four numbers in parentheses. A missing fourth is 1.
    pub fn vector(&mut self) -> Outcome<glam::Vec4> {
        self.expect('(')?;
        let mut vector = glam::Vec4::W;
        for component in vector.as_mut() {
            *component = self.number()?;
            if !self.eat(',') {
                break;
            }
        }
        self.expect(')')?;
        Ok(vector)
    }

    /// Skips a block whose content does not reach the picture.
    pub fn skip_block(&mut self) -> Outcome<()> {
        self.expect('{')?;
        while !self.eat('}') {
            self.take("`}`", |token| (!matches!(token, Token::End)).then_some(()))?;
        }
        Ok(())
    }
}

struct Scanner<'a> {
    rest: &'a str,
    place: Place,
}

impl<'a> Scanner<'a> {
    fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        self.place.line += taken.matches('\n').count();
        taken
    }

    fn advance_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        self.advance(self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len()))
    }

    /// Returns the first character of the next token.
    fn skip_blanks(&mut self) -> Outcome<Option<char>> {
        loop {
            self.advance_while(|c| c.is_whitespace() || c == '\u{feff}');
            // Unity's own upgrader leaves `#warning` lines outside the programs.
            if self.rest.starts_with("#warning") {
                self.advance_while(|c| c != '\n');
            } else if !self.skip_comment()? {
                return Ok(self.rest.chars().next());
            }
        }
    }

    fn skip_comment(&mut self) -> Outcome<bool> {
        if self.rest.starts_with("//") {
            self.advance_while(|c| c != '\n');
        } else if let Some(inside) = self.rest.strip_prefix("/*") {
            let unclosed = || self.place.fault("this comment has no `*/`");
            self.advance(inside.find("*/").ok_or_else(unclosed)? + 4);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn token(&mut self, first: char) -> Outcome<Token> {
        if let Some(number) = self.number() {
            return Ok(Token::Number(number));
        }
        match first {
            '"' => {
                let unclosed = || self.place.fault("this text has no closing quote");
                let length = self.rest[1..].find('"').ok_or_else(unclosed)?;
                Ok(Token::Quoted(self.advance(length + 2)[1..=length].into()))
            }
            '[' => self.bracketed(),
            _ if is_word(first) => self.word_or_code(),
            _ => {
                self.advance(first.len_utf8());
                Ok(Token::Symbol(first))
            }
        }
    }

    fn number(&mut self) -> Option<f32> {
        let unsigned = self.rest.strip_prefix(['-', '+']).unwrap_or(self.rest);
        if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            return None;
        }
        let mut previous = 'e';
        let end = self.rest.char_indices().take(64).find(|&(_, c)| {
            let signs_exponent = matches!((previous, c), ('e' | 'E', '-' | '+'));
            previous = c;
            !(is_word(c) || c == '.' || signs_exponent)
        });
        let text = &self.rest[..end?.0];
        let number: f32 = text.trim_end_matches(['f', 'F']).parse().ok()?;
        number.is_finite().then(|| {
            self.advance(text.len());
            number
        })
    }

    /// An attribute's parentheses may hold any text, brackets included.
    fn bracketed(&mut self) -> Outcome<Token> {
        let mut depth = 0;
        let mut first_bracket = None;
        let mut end = None;
        for (at, c) in self.rest.char_indices().take(1024) {
            match c {
                '(' => depth += 1,
                ')' => depth -= 1,
                ']' if depth <= 0 => end = Some(at),
                ']' => first_bracket = first_bracket.or(Some(at)),
                _ => {}
            }
            if end.is_some() || c == '\n' && first_bracket.is_some() {
                break;
            }
        }
        let unclosed = || self.place.fault("this `[` has no `]`");
        let end = end.or(first_bracket).ok_or_else(unclosed)?;
        Ok(Token::Bracketed(
            self.advance(end + 1)[1..end].trim().into(),
        ))
    }

    fn word_or_code(&mut self) -> Outcome<Token> {
        let word = self.advance_while(is_word);
        let upper = word.to_ascii_uppercase();
        let languages = [
            ("CG", Language::Cg),
            ("HLSL", Language::Hlsl),
            ("GLSL", Language::Glsl),
        ];
        for (prefix, language) in languages {
            match upper.strip_prefix(prefix) {
                Some("PROGRAM") => return self.code(prefix, language).map(Token::Program),
                Some("INCLUDE") => return self.code(prefix, language).map(Token::Include),
                _ => {}
            }
        }
        Ok(Token::Word(word.to_owned()))
    }

    fn code(&mut self, prefix: &str, language: Language) -> Outcome<Code> {
        let (start, place) = (self.rest, self.place.clone());
        while let Some(first) = self.rest.chars().next() {
            if self.skip_comment()? {
                continue;
            }
            let length = start.len() - self.rest.len();
            let word = self.advance_while(is_word);
            let ends = ["ENDCG", "ENDHLSL", "ENDGLSL"];
            if ends.iter().any(|end| word.eq_ignore_ascii_case(end)) {
                let text = start[..length].into();
                return Ok(Code {
                    language,
                    text,
                    place,
                });
            } else if word.is_empty() {
                self.advance(first.len_utf8());
            }
        }
        Err(place.fault(format!("this block has no END{prefix}")))
    }
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}
