//! Macro expansion, with a budget: a few lines of macros can ask for more text than memory holds.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::token::{self, Token};
use crate::shaderlab::report::{Outcome, Place};

const TOKEN_BUDGET: usize = 2_000_000;
const DEEPEST_ARGUMENT: usize = 64;

struct Macro {
    /// `None` for a macro without parentheses.
    parameters: Option<Vec<Rc<str>>>,
    body: Vec<Token>,
}

enum Pending {
    Token(Token),
    /// From here on this macro may be expanded again.
    EndOf(Rc<str>),
}

#[derive(Default)]
pub struct Macros {
    defined: FxHashMap<Rc<str>, Rc<Macro>>,
    expanding: FxHashSet<Rc<str>>,
    spent: usize,
}

impl Macros {
    /// Takes what follows `#define`.
    pub fn define(&mut self, line: &[Token], place: &Place) -> Outcome<()> {
        let (name, rest) = match line {
            [name, rest @ ..] if name.is_name() => (name, rest),
            _ => return Err(place.fault("#define needs a name")),
        };
        let (parameters, body) = match rest {
            [open, ..] if open.is("(") && !open.spaced => {
                let close = rest.iter().take(256).position(|token| token.is(")"));
                let close = close.ok_or_else(|| place.fault("the macro's `(` has no `)`"))?;
                let names = rest[1..close].iter().filter(|token| !token.is(","));
                let names = names.map(|name| match name.is("...") {
                    true => "__VA_ARGS__".into(),
                    false => name.text.clone(),
                });
                (Some(names.collect()), &rest[close + 1..])
            }
            _ => (None, rest),
        };
        let body = body.to_vec();
        self.defined
            .insert(name.text.clone(), Rc::new(Macro { parameters, body }));
        Ok(())
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.defined.contains_key(name)
    }

    pub fn spend(&mut self, tokens: usize, place: &Place) -> Outcome<()> {
        self.spent += tokens;
        match self.spent > TOKEN_BUDGET {
            true => Err(place.fault("macros and includes make this program too long")),
            false => Ok(()),
        }
    }

    pub fn expand(&mut self, tokens: Vec<Token>) -> Outcome<Vec<Token>> {
        self.expand_at(tokens, 0)
    }

    fn expand_at(&mut self, tokens: Vec<Token>, depth: usize) -> Outcome<Vec<Token>> {
        let mut pending: Vec<_> = tokens.into_iter().rev().map(Pending::Token).collect();
        let mut output = Vec::new();
        while let Some(mut token) = self.next(&mut pending) {
            token.spent |= self.expanding.contains(&token.text);
            let found = self.defined.get(&token.text).filter(|_| !token.spent);
            let Some(definition) = found.cloned() else {
                output.push(token);
                continue;
            };
            let arguments = match &definition.parameters {
                None => Vec::new(),
                Some(names) if opens_call(&pending) => {
                    self.arguments(&token, names, &mut pending)?
                }
                Some(_) => {
                    output.push(token);
                    continue;
                }
            };
            if depth > DEEPEST_ARGUMENT {
                return Err(token.place.fault("macros are nested too deeply"));
            }
            let replacement = self.substitute(&definition, &arguments, &token.place, depth)?;
            self.expanding.insert(token.text.clone());
            pending.push(Pending::EndOf(token.text));
            pending.extend(replacement.into_iter().rev().map(Pending::Token));
        }
        Ok(output)
    }

    fn next(&mut self, pending: &mut Vec<Pending>) -> Option<Token> {
        loop {
            match pending.pop()? {
                Pending::Token(token) => return Some(token),
                Pending::EndOf(name) => self.expanding.remove(&name),
            };
        }
    }

    fn arguments(
        &mut self,
        name: &Token,
        parameters: &[Rc<str>],
        pending: &mut Vec<Pending>,
    ) -> Outcome<Vec<Vec<Token>>> {
        let variadic = parameters
            .last()
            .is_some_and(|last| &**last == "__VA_ARGS__");
        let (mut arguments, mut argument, mut depth) = (Vec::new(), Vec::new(), 0);
        self.next(pending);
        loop {
            self.spend(1, &name.place)?;
            let unclosed = || {
                name.place
                    .fault(format!("the `(` after {} has no `)`", name.text))
            };
            let token = self.next(pending).ok_or_else(unclosed)?;
            let takes_rest = variadic && arguments.len() + 1 == parameters.len();
            match &*token.text {
                ")" if depth == 0 => break,
                "," if depth == 0 && !takes_rest => arguments.push(std::mem::take(&mut argument)),
                text => {
                    depth += i32::from(text == "(") - i32::from(text == ")");
                    argument.push(token);
                }
            }
        }
        if !(argument.is_empty() && parameters.is_empty()) {
            arguments.push(argument);
        }
        if variadic && arguments.len() + 1 == parameters.len() {
            arguments.push(Vec::new());
        }
        if arguments.len() != parameters.len() {
            let (wanted, given) = (parameters.len(), arguments.len());
            let message = format!("{} takes {wanted} arguments, and has {given}", name.text);
            return Err(name.place.fault(message));
        }
        Ok(arguments)
    }

    /// The macro's own tokens move to `place`, so that errors point at where it was used.
    fn substitute(
        &mut self,
        definition: &Macro,
        arguments: &[Vec<Token>],
        place: &Place,
        depth: usize,
    ) -> Outcome<Vec<Token>> {
        let body = &definition.body;
        let argument_of = |token: &Token| {
            let mut names = definition.parameters.iter().flatten();
            names
                .position(|name| *name == token.text)
                .map(|index| &arguments[index])
        };
        let mut output: Vec<Token> = Vec::new();
        let mut can_paste = false;
        for (index, token) in body.iter().enumerate() {
            let previous = index.checked_sub(1).map_or("", |index| &*body[index].text);
            let next = body.get(index + 1);
            if token.is("##") || token.is("#") && next.and_then(argument_of).is_some() {
                continue;
            }
            let own = Token {
                place: place.clone(),
                ..token.clone()
            };
            let piece = match argument_of(token) {
                None => vec![own],
                Some(raw) if previous == "#" => {
                    token::generated(&format!("\"{}\"", token::spelling(raw)), place)?
                }
                Some(raw) if previous == "##" || next.is_some_and(|t| t.is("##")) => raw.clone(),
                Some(raw) => {
                    self.spend(raw.len(), place)?;
                    self.expand_at(raw.clone(), depth + 1)?
                }
            };
            self.spend(piece.len() + 1, place)?;
            let pastes = previous == "##" && can_paste;
            can_paste = pastes || !piece.is_empty();
            append(&mut output, piece, pastes)?;
        }
        Ok(output)
    }
}

fn opens_call(pending: &[Pending]) -> bool {
    let next = pending.iter().rev().take(256).find_map(|next| match next {
        Pending::Token(token) => Some(token),
        Pending::EndOf(_) => None,
    });
    next.is_some_and(|token| token.is("("))
}

fn append(output: &mut Vec<Token>, piece: Vec<Token>, pastes: bool) -> Outcome<()> {
    let mut piece = piece.into_iter();
    if pastes
        && let Some(right) = piece.next()
        && let Some(left) = output.pop()
    {
        // Direct3D's compiler lets a paste give several tokens, as in `a.##b`.
        output.extend(token::generated(
            &format!("{}{}", left.text, right.text),
            &left.place,
        )?);
    }
    output.extend(piece);
    Ok(())
}
