//! Refuses programs that would exhaust the compiler's stack, memory or time.

use rustc_hash::FxHashMap;

use super::condition;
use super::items::{Item, Kind};
use super::token::{self, Token};
use super::unit::mentions;
use crate::shaderlab::report::Outcome;

pub const MOST_OVERLOADS: usize = 128;
const MOST_TOKENS: usize = 400_000;
const LONGEST_STATEMENT: usize = 20_000;
const DEEPEST_NESTING: isize = 100;
const LONGEST_ARRAY: i64 = 16_384;

pub fn check_tokens(tokens: &[Token]) -> Outcome<()> {
    if let Some(token) = tokens.get(MOST_TOKENS) {
        return Err(token.place.fault("this program is too long"));
    }
    let (mut depth, mut statement) = (0, 0);
    let mut constants = Constants::default();
    for (index, token) in tokens.iter().enumerate() {
        depth = (depth + token.nesting()).max(0);
        statement = if token.is(";") { 0 } else { statement + 1 };
        constants.learn(&tokens[index..]);
        let fault = if depth > DEEPEST_NESTING {
            "brackets are nested too deeply"
        } else if statement > LONGEST_STATEMENT {
            "this statement is too long"
        } else if is_empty_list(&tokens[index..]) {
            "a list in braces needs a value"
        } else if token.is("[") && constants.array_length(&tokens[index..]) > LONGEST_ARRAY {
            "this array is too large"
        } else if token
            .text
            .starts_with(|c: char| !c.is_ascii_graphic() || "#\\'`$@".contains(c))
        {
            "this line has a character that HLSL does not"
        } else {
            continue;
        };
        return Err(token.place.fault(fault));
    }
    Ok(())
}

/// glslang crashes on `{}` where a value belongs.
fn is_empty_list(tokens: &[Token]) -> bool {
    let [before, rest @ ..] = tokens else {
        return false;
    };
    let opened = rest
        .iter()
        .take(DEEPEST_NESTING as usize)
        .take_while(|token| token.is("{"))
        .count();
    let opens_block =
        before.is_any(&[")", "]", ";", "{", "}", ":"]) || before.is_name() && !before.is("return");
    !opens_block && opened > 0 && rest.get(opened).is_some_and(|token| token.is("}"))
}

/// The names that were last declared with a whole number, which may become the size of an array.
#[derive(Default)]
struct Constants<'a>(FxHashMap<&'a str, i64>);

impl<'a> Constants<'a> {
    /// How many tokens of an expression are looked at.
    const REACH: usize = 64;

    fn learn(&mut self, tokens: &'a [Token]) {
        if let [before, name, equals, rest @ ..] = tokens
            && equals.is("=")
            && before.is_any(&["int", "uint", ","])
            && let Some(end) = rest
                .iter()
                .take(Self::REACH)
                .position(|token| token.is_any(&[",", ";"]))
        {
            self.0
                .insert(&name.text, self.value(&rest[..end]).unwrap_or(1));
        }
    }

    fn value(&self, expression: &[Token]) -> Option<i64> {
        let known = |token: &Token| match self.0.get(&*token.text) {
            Some(value) => token.with_text(&value.to_string()),
            None => token.clone(),
        };
        condition::constant(&expression.iter().map(known).collect::<Vec<_>>())
    }

    /// The product of the sizes at the start, as far as they are known.
    fn array_length(&self, tokens: &[Token]) -> i64 {
        let mut rest = &tokens[..tokens.len().min(Self::REACH)];
        let mut length = 1_i64;
        while rest.first().is_some_and(|token| token.is("["))
            && let Some(close) = token::closing(rest, 0)
        {
            length = length.saturating_mul(self.value(&rest[1..close]).unwrap_or(1));
            rest = &rest[close + 1..];
        }
        length
    }
}

/// Every call is inlined and every struct flattened, so each level that uses the one below twice
/// doubles the work.
pub fn check_growth(items: &[&Item]) -> Outcome<()> {
    let mut sizes = FxHashMap::<&str, usize>::default();
    // A prototype lets a function call a later one, whose size is known only a round later.
    let prototypes = items
        .iter()
        .filter(|item| matches!(item.kind, Kind::Prototype));
    for _ in 0..=prototypes.count().min(64) {
        let mut defined = FxHashMap::default();
        for item in items {
            let size_of = |name: &str| match name == &*item.name {
                true => defined.get(name).copied().unwrap_or(0),
                false => sizes.get(name).copied().unwrap_or(0),
            };
            let size = match &item.kind {
                Kind::Struct(fields) => fields.iter().map(|f| 1 + size_of(&f.type_name)).sum(),
                Kind::Function(_) | Kind::Other => {
                    // The first mention of a function's name is its own heading.
                    let mentioned: usize = mentions(&item.tokens).map(size_of).sum();
                    item.tokens.len() + mentioned.saturating_sub(size_of(&item.name))
                }
                _ => continue,
            };
            if size > MOST_TOKENS {
                let message = format!(
                    "{} is too large once all that it uses is inlined",
                    item.name
                );
                return Err(item.tokens[0].place.fault(message));
            }
            let largest = size.max(size_of(&item.name));
            defined.insert(&*item.name, largest);
            sizes.insert(&item.name, largest);
        }
    }
    Ok(())
}
