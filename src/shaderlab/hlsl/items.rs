//! Splits a program into its top-level declarations. Function bodies stay as tokens.

use std::rc::Rc;

use super::dialect::canonical;
use super::token::{self, Token};
use crate::shaderlab::report::Outcome;

const QUALIFIERS: [&str; 21] = [
    "centroid",
    "column_major",
    "const",
    "extern",
    "groupshared",
    "in",
    "inline",
    "inout",
    "linear",
    "nointerpolation",
    "noperspective",
    "out",
    "precise",
    "row_major",
    "sample",
    "shared",
    "snorm",
    "static",
    "uniform",
    "unorm",
    "volatile",
];

/// A variable, field or parameter, or the name and result of a function.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub qualifiers: Vec<Token>,
    pub type_name: String,
    pub name: Token,
    /// An array's sizes, with their brackets.
    pub dimensions: Vec<Token>,
    pub semantic: Option<Token>,
    /// From the `=` on.
    pub initializer: Vec<Token>,
}

impl Declaration {
    pub fn is(&self, qualifier: &str) -> bool {
        self.qualifiers.iter().any(|own| own.is(qualifier))
    }
}

#[derive(Clone, Debug)]
pub struct Function {
    pub result: Declaration,
    pub parameters: Vec<Declaration>,
    /// Its `[earlydepthstencil]` attribute.
    pub tests_early: bool,
}

impl Function {
    /// The types of the parameters, with all precisions alike.
    pub fn signature(&self) -> Vec<String> {
        let types = self
            .parameters
            .iter()
            .map(|p| canonical(&p.type_name).into());
        types.collect()
    }
}

#[derive(Clone, Debug)]
pub enum Kind {
    Struct(Vec<Declaration>),
    Function(Function),
    Prototype,
    Variable(Declaration),
    Typedef(String),
    /// Not understood here, so always handed to the compiler.
    Other,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub name: Rc<str>,
    pub kind: Kind,
    /// For a variable, only its type and what follows its name.
    pub tokens: Vec<Token>,
}

impl Item {
    pub fn is_built_in(&self) -> bool {
        self.tokens[0].place.file.built_in
    }
}

/// A cbuffer's members become plain uniforms, so that each stage has one block.
pub fn split(mut rest: &[Token]) -> Outcome<Vec<Item>> {
    let mut items = Vec::new();
    let mut open_buffers = 0;
    while let Some(first) = rest.first() {
        let taken = if first.is_any(&["cbuffer", "tbuffer"]) {
            open_buffers += 1;
            let open = rest.iter().position(|token| token.is("{"));
            open.ok_or_else(|| first.place.fault("this cbuffer has no `{`"))? + 1
        } else if first.is("}") && open_buffers > 0 {
            open_buffers -= 1;
            1
        } else if first.is(";") {
            1
        } else {
            let length = item_length(rest)?;
            items.extend(classify(&rest[..length]));
            length
        };
        rest = &rest[taken..];
    }
    Ok(items)
}

fn item_length(tokens: &[Token]) -> Outcome<usize> {
    let mut open: Vec<&Token> = Vec::new();
    let (mut has_parentheses, mut assigns) = (tokens[0].is("namespace"), false);
    for (index, token) in tokens.iter().enumerate() {
        match (token.nesting(), &*token.text) {
            (1, _) => open.push(token),
            (-1, closer) => match open.pop() {
                Some(opener)
                    if ["()", "[]", "{}"].contains(&&*format!("{}{closer}", opener.text)) => {}
                Some(opener) if closer == "}" => return Err(unclosed(opener)),
                _ => return Err(token.place.fault(format!("this `{closer}` closes nothing"))),
            },
            _ => {}
        }
        if open.is_empty() {
            has_parentheses |= token.is(")");
            assigns |= token.is("=");
            if token.is(";") || token.is("}") && has_parentheses && !assigns {
                return Ok(index + 1);
            }
        }
    }
    open.last()
        .map_or(Ok(tokens.len()), |opener| Err(unclosed(opener)))
}

fn unclosed(opener: &Token) -> crate::shaderlab::report::Fault {
    opener
        .place
        .fault(format!("this `{}` is never closed", opener.text))
}

fn classify(tokens: &[Token]) -> Vec<Item> {
    let item = |name: &str, kind, tokens: &[Token]| Item {
        name: name.into(),
        kind,
        tokens: tokens.to_vec(),
    };
    let (attributes, bare) = tokens.split_at(attributes_length(tokens));
    match bare {
        [word, name, open, body @ .., close, end]
            if word.is("struct") && open.is("{") && close.is("}") && end.is(";") =>
        {
            let fields = token::split(body, ";").into_iter().filter_map(declarations);
            return vec![item(
                &name.text,
                Kind::Struct(fields.flatten().collect()),
                bare,
            )];
        }
        [word, .., original, name, _]
            if word.is("typedef") && original.is_name() && name.is_name() =>
        {
            return vec![item(
                &name.text,
                Kind::Typedef(original.text.to_string()),
                bare,
            )];
        }
        [word, ..] if word.is_any(&["struct", "typedef", "class", "interface", "namespace"]) => {}
        [.., end] => {
            if let Some(function) = function(bare, attributes) {
                let name = function.result.name.text.clone();
                let kind = if end.is("}") {
                    Kind::Function(function)
                } else {
                    Kind::Prototype
                };
                return vec![item(&name, kind, bare)];
            }
            if let Some(variables) = declarations(&bare[..bare.len() - 1]).filter(|_| end.is(";")) {
                return variables.into_iter().map(variable).collect();
            }
        }
        [] => {}
    }
    vec![item("", Kind::Other, tokens)]
}

fn variable(declaration: Declaration) -> Item {
    let type_name = [declaration.name.with_text(&declaration.type_name)];
    Item {
        name: declaration.name.text.clone(),
        tokens: [
            &type_name[..],
            &declaration.dimensions,
            &declaration.initializer,
        ]
        .concat(),
        kind: Kind::Variable(declaration),
    }
}

fn attributes_length(tokens: &[Token]) -> usize {
    let mut length = 0;
    while tokens.get(length).is_some_and(|token| token.is("["))
        && let Some(close) = token::closing(tokens, length)
    {
        length = close + 1;
    }
    length
}

fn function(tokens: &[Token], attributes: &[Token]) -> Option<Function> {
    let (qualifiers, type_name, rest) = typed(tokens)?;
    if !(rest.first()?.is_name() && rest.get(1)?.is("(")) {
        return None;
    }
    let close = token::closing(rest, 1)?;
    let semantic = match &rest[close + 1..] {
        [colon, semantic, ..] if colon.is(":") => Some(semantic.clone()),
        _ => None,
    };
    let parameters = token::split(&rest[2..close], ",").into_iter();
    Some(Function {
        result: Declaration {
            qualifiers,
            type_name,
            name: rest[0].clone(),
            dimensions: Vec::new(),
            semantic,
            initializer: Vec::new(),
        },
        parameters: parameters.filter_map(declarations).flatten().collect(),
        tests_early: attributes.iter().any(|token| token.is("earlydepthstencil")),
    })
}

/// The qualifiers and the type at the start, and what follows them.
fn typed(tokens: &[Token]) -> Option<(Vec<Token>, String, &[Token])> {
    let count = tokens.iter().position(|token| !token.is_any(&QUALIFIERS))?;
    let (qualifiers, rest) = tokens.split_at(count);
    let length = match rest.get(1)?.is("<") {
        true => rest.iter().take(16).position(|token| token.is(">"))? + 1,
        false => 1,
    };
    let words = rest[..length].iter().map(|token| match length {
        1 => token.text.as_ref().into(),
        _ => canonical(&token.text),
    });
    let type_name = words.collect::<Vec<_>>().join(" ");
    (rest[0].is_name() && count < QUALIFIERS.len())
        .then(|| (qualifiers.to_vec(), type_name, &rest[length..]))
}

/// As in `const float a : TEXCOORD0, b[2] = {1, 2}`.
fn declarations(tokens: &[Token]) -> Option<Vec<Declaration>> {
    let (qualifiers, type_name, rest) = typed(tokens)?;
    let declarator = |tokens: &[Token]| {
        let (name, rest) = tokens.split_first().filter(|(name, _)| name.is_name())?;
        let (dimensions, mut rest) = rest.split_at(attributes_length(rest));
        let mut semantic = None;
        while let [colon, word, after @ ..] = rest
            && colon.is(":")
        {
            rest = match word.is_any(&["register", "packoffset"]) {
                true => &after[token::closing(after, 0)? + 1..],
                false => {
                    semantic = Some(word.clone());
                    after
                }
            };
        }
        rest.first()
            .is_none_or(|next| next.is_any(&["=", "{"]))
            .then(|| Declaration {
                qualifiers: qualifiers.clone(),
                type_name: type_name.clone(),
                name: name.clone(),
                dimensions: dimensions.to_vec(),
                semantic,
                initializer: rest.to_vec(),
            })
    };
    let all: Option<Vec<_>> = token::split(rest, ",")
        .into_iter()
        .map(declarator)
        .collect();
    all.filter(|all| !all.is_empty())
}
