//! The value of an `#if`.

use super::macros::Macros;
use super::token::Token;
use crate::shaderlab::report::{Outcome, Place};

const DEEPEST: usize = 200;

/// From the loosest binding to the tightest.
const OPERATORS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

pub fn holds(line: &[Token], macros: &mut Macros, place: &Place) -> Outcome<bool> {
    // Twice, because a macro may itself expand to `defined(...)`.
    let expanded = macros.expand(settle_defined(line, macros))?;
    let tokens = settle_defined(&expanded, macros);
    let mut rest = &tokens[..];
    match conditional(&mut rest, 0) {
        // Direct3D's compiler ignores what follows a complete condition.
        Some(value) => Ok(value != 0),
        None => Err(place.fault("this condition cannot be worked out")),
    }
}

fn settle_defined(mut line: &[Token], macros: &Macros) -> Vec<Token> {
    let mut settled = Vec::new();
    while let [first, after @ ..] = line {
        let (name, rest) = match after {
            [open, name, close, rest @ ..] if open.is("(") && close.is(")") => (Some(name), rest),
            [name, rest @ ..] if name.is_name() => (Some(name), rest),
            _ => (None, after),
        };
        line = match name.filter(|_| first.is("defined")) {
            Some(name) => {
                settled.push(first.with_text(if macros.is_defined(&name.text) {
                    "1"
                } else {
                    "0"
                }));
                rest
            }
            None => {
                settled.push(first.clone());
                after
            }
        };
    }
    settled
}

fn eat(rest: &mut &[Token], text: &str) -> Option<()> {
    rest.first().filter(|token| token.is(text))?;
    rest.split_off_first().map(drop)
}

fn conditional(rest: &mut &[Token], depth: usize) -> Option<i64> {
    let condition = binary(rest, 0, depth)?;
    if eat(rest, "?").is_none() {
        return Some(condition);
    }
    let then = conditional(rest, depth + 1)?;
    eat(rest, ":")?;
    let otherwise = conditional(rest, depth + 1)?;
    Some(if condition != 0 { then } else { otherwise })
}

fn binary(rest: &mut &[Token], loosest: usize, depth: usize) -> Option<i64> {
    let level_of = |token: &Token| OPERATORS.iter().position(|level| token.is_any(level));
    let mut left = unary(rest, depth + 1)?;
    while let Some(level) = rest
        .first()
        .and_then(level_of)
        .filter(|level| *level >= loosest)
    {
        let operator = rest.split_off_first()?;
        left = apply(&operator.text, left, binary(rest, level + 1, depth + 1)?);
    }
    Some(left)
}

fn apply(operator: &str, left: i64, right: i64) -> i64 {
    match operator {
        "||" => (left != 0 || right != 0).into(),
        "&&" => (left != 0 && right != 0).into(),
        "|" => left | right,
        "^" => left ^ right,
        "&" => left & right,
        "==" => (left == right).into(),
        "!=" => (left != right).into(),
        "<" => (left < right).into(),
        ">" => (left > right).into(),
        "<=" => (left <= right).into(),
        ">=" => (left >= right).into(),
        "<<" => left.wrapping_shl(right as u32),
        ">>" => left.wrapping_shr(right as u32),
        "+" => left.wrapping_add(right),
        "-" => left.wrapping_sub(right),
        "*" => left.wrapping_mul(right),
        "/" => left.checked_div(right).unwrap_or(0),
        _ => left.checked_rem(right).unwrap_or(0),
    }
}

fn unary(rest: &mut &[Token], depth: usize) -> Option<i64> {
    let token = rest.split_off_first().filter(|_| depth < DEEPEST)?;
    Some(match &*token.text {
        "!" => (unary(rest, depth + 1)? == 0).into(),
        "~" => !unary(rest, depth + 1)?,
        "-" => unary(rest, depth + 1)?.wrapping_neg(),
        "+" => unary(rest, depth + 1)?,
        "(" => {
            let value = conditional(rest, depth + 1)?;
            eat(rest, ")")?;
            value
        }
        "true" => 1,
        _ if token.is_name() => 0,
        text => integer(text)?,
    })
}

pub fn integer(text: &str) -> Option<i64> {
    let digits = text.trim_end_matches(['u', 'U', 'l', 'L']);
    match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
        Some(hexadecimal) => i64::from_str_radix(hexadecimal, 16).ok(),
        None => digits.parse().ok(),
    }
}

/// The value of a constant expression made of integers alone.
pub fn constant(mut tokens: &[Token]) -> Option<i64> {
    if tokens.iter().any(Token::is_name) {
        return None;
    }
    conditional(&mut tokens, 0).filter(|_| tokens.is_empty())
}
