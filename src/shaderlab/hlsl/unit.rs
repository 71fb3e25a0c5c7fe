//! A program with its headers, from which each stage takes only what it uses.
//!
//! That keeps compiling quick, and lets an author use any name that our headers use too.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::items::{self, Declaration, Function, Item, Kind};
use super::token::Token;
use super::{dialect, limits};
use crate::shaderlab::report::Outcome;

pub struct Unit {
    items: Vec<Item>,
    by_name: FxHashMap<Rc<str>, Vec<usize>>,
}

impl Unit {
    pub fn new(tokens: &[Token]) -> Outcome<Self> {
        limits::check_tokens(tokens)?;
        let mut unit = Self::of(items::split(&dialect::rewrite(tokens))?);
        let crowded = unit.by_name.iter().filter(|(name, _)| !name.is_empty());
        if let Some(index) = crowded
            .filter_map(|(_, all)| all.get(limits::MOST_OVERLOADS))
            .min()
        {
            let Item { name, tokens, .. } = &unit.items[*index];
            return Err(tokens[0]
                .place
                .fault(format!("{name} is declared too many times")));
        }
        let (dropped, renamed) = unit.settle_clashes();
        let mut items = Vec::new();
        for (index, mut item) in unit.items.into_iter().enumerate() {
            if item.is_built_in() && !renamed.is_empty() {
                step_aside(&mut item, &renamed);
            }
            items.extend((!dropped.contains(&index)).then_some(item));
        }
        Ok(Self::of(items))
    }

    fn of(items: Vec<Item>) -> Self {
        let mut by_name = FxHashMap::<_, Vec<_>>::default();
        for (index, item) in items.iter().enumerate() {
            by_name.entry(item.name.clone()).or_default().push(index);
        }
        Self { items, by_name }
    }

    /// Finds the items to drop, and the names that our headers must give up.
    fn settle_clashes(&mut self) -> (FxHashSet<usize>, FxHashSet<Rc<str>>) {
        let (mut dropped, mut renamed) = (FxHashSet::default(), FxHashSet::default());
        for (name, indices) in self.by_name.iter().filter(|(name, _)| !name.is_empty()) {
            let pairs = indices
                .iter()
                .flat_map(|a| indices.iter().map(move |b| (*a, *b)));
            for (first, second) in pairs.filter(|(first, second)| first < second) {
                let (before, after) = self.items.split_at_mut(second);
                match clash(&mut before[first], &after[0]) {
                    Clash::None => {}
                    Clash::DropSecond => drop(dropped.insert(second)),
                    Clash::RenameOurs => drop(renamed.insert(name.clone())),
                }
            }
        }
        (dropped, renamed)
    }

    fn named(&self, name: &str) -> impl Iterator<Item = &Item> {
        let indices = self.by_name.get(name).into_iter().flatten();
        indices.map(|index| &self.items[*index])
    }

    pub fn declares(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    pub fn functions(&self, name: &str) -> impl Iterator<Item = &Function> {
        self.named(name).filter_map(|item| match &item.kind {
            Kind::Function(function) => Some(function),
            _ => None,
        })
    }

    pub fn fields(&self, name: &str) -> Option<&[Declaration]> {
        self.named(self.resolve(name))
            .find_map(|item| match &item.kind {
                Kind::Struct(fields) => Some(&fields[..]),
                _ => None,
            })
    }

    /// The type that a typedef stands for, or else the name itself.
    pub fn resolve<'a>(&'a self, name: &'a str) -> &'a str {
        match self.named(name).next().map(|item| &item.kind) {
            Some(Kind::Typedef(original)) => original,
            _ => name,
        }
    }

    /// The items that these names need, directly or not, in their order in the program.
    pub fn used_by<'a>(&'a self, roots: impl IntoIterator<Item = &'a str>) -> Vec<&'a Item> {
        // Items that were not understood have no name.
        let mut waiting: Vec<_> = roots
            .into_iter()
            .chain([""])
            .map(|name| (name, false))
            .collect();
        let mut seen = FxHashSet::default();
        let mut used = BTreeSet::new();
        while let Some((name, without_arguments)) = waiting.pop() {
            let indices = self
                .by_name
                .get(name)
                .filter(|_| seen.insert((name, without_arguments)));
            for &index in indices.into_iter().flatten() {
                let item = &self.items[index];
                // `GetMainLight()` must not bring in the overloads that ask for shadows.
                let fits = !(without_arguments && needs_arguments(item));
                if fits && used.insert(index) {
                    waiting.extend(uses(&item.tokens));
                }
            }
        }
        used.into_iter().map(|index| &self.items[index]).collect()
    }
}

/// The names in the tokens, other than those of fields.
pub fn mentions(tokens: &[Token]) -> impl Iterator<Item = &str> {
    uses(tokens).map(|(name, _)| name)
}

/// Each name, with whether it is called without arguments.
fn uses(tokens: &[Token]) -> impl Iterator<Item = (&str, bool)> {
    let is = |index: usize, text| tokens.get(index).is_some_and(|token| token.is(text));
    tokens.iter().enumerate().filter_map(move |(index, token)| {
        let is_field = index > 0 && is(index - 1, ".");
        let without_arguments = is(index + 1, "(") && is(index + 2, ")");
        (token.is_name() && !is_field).then_some((&*token.text, without_arguments))
    })
}

fn needs_arguments(item: &Item) -> bool {
    let Kind::Function(function) = &item.kind else {
        return false;
    };
    item.is_built_in() && function.parameters.iter().any(|p| p.initializer.is_empty())
}

enum Clash {
    None,
    DropSecond,
    RenameOurs,
}

fn clash(first: &mut Item, second: &Item) -> Clash {
    let ours = [first.is_built_in(), second.is_built_in()];
    let one_is_ours = ours[0] != ours[1];
    match (&mut first.kind, &second.kind) {
        (Kind::Function(a), Kind::Function(b)) if a.signature() == b.signature() => {
            let mut pairs = a.parameters.iter().zip(&b.parameters);
            match pairs.any(|(a, b)| a.type_name != b.type_name) {
                _ if one_is_ours => Clash::RenameOurs,
                // Overloads for `half` and `float` are one function here.
                true => Clash::DropSecond,
                false => Clash::None,
            }
        }
        (Kind::Function(_) | Kind::Prototype, Kind::Function(_) | Kind::Prototype) => Clash::None,
        // The author declares one of Unity's variables, as one must where no header does.
        (Kind::Variable(a), Kind::Variable(b))
            if ours[0] && (ours[1] || !b.is("static") && b.initializer.is_empty()) =>
        {
            if b.dimensions.is_empty() {
                a.type_name.clone_from(&b.type_name);
            }
            Clash::DropSecond
        }
        _ if one_is_ours => Clash::RenameOurs,
        _ => Clash::None,
    }
}

fn step_aside(item: &mut Item, names: &FxHashSet<Rc<str>>) {
    let aside = |name: &str| Rc::from(format!("lab_Own{name}"));
    let mut is_field = false;
    for token in &mut item.tokens {
        if !is_field && names.contains(&token.text) {
            token.text = aside(&token.text);
        }
        is_field = token.is(".");
    }
    if names.contains(&item.name) {
        item.name = aside(&item.name);
    }
}
