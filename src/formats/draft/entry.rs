//! Changes single keys of a TOML document, whichever way it writes its tables, and keeps its comments.

use glam::{DVec3, Vec3, Vec4};
use toml_edit::{Array, ArrayOfTables, DocumentMut, InlineTable, Item, Table, Value};

use crate::state::Keyword;

#[derive(Clone)]
enum Step {
    /// A table that is missing is made inline, or else with a `[header]` where that is possible.
    Key {
        name: String,
        has_header: bool,
    },
    Index(usize),
}

/// A table of a document. It is made, with those above it, only when a key is set in it.
pub struct Entry<'a> {
    root: &'a mut Item,
    path: Vec<Step>,
}

impl<'a> Entry<'a> {
    pub fn top(document: &'a mut DocumentMut) -> Self {
        Self {
            root: document.as_item_mut(),
            path: Vec::new(),
        }
    }

    pub fn borrowed(&mut self) -> Entry<'_> {
        Entry {
            root: self.root,
            path: self.path.clone(),
        }
    }

    pub fn section(self, name: &str) -> Self {
        self.then(Step::Key {
            name: name.to_owned(),
            has_header: true,
        })
    }

    pub fn inline(self, name: &str) -> Self {
        self.then(Step::Key {
            name: name.to_owned(),
            has_header: false,
        })
    }

    pub fn item(self, index: usize) -> Self {
        self.then(Step::Index(index))
    }

    /// A new table at the end of a list.
    pub fn appended(self, list: &str) -> Self {
        let index = self.count(list);
        self.section(list).item(index)
    }

    fn then(mut self, step: Step) -> Self {
        self.path.push(step);
        self
    }

    pub fn get(&self, key: &str) -> Option<&Item> {
        let table = self
            .path
            .iter()
            .try_fold(&*self.root, |item, step| match step {
                Step::Key { name, .. } => item.get(name),
                Step::Index(index) => item.get(*index),
            });
        table?.get(key)
    }

    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// The length of a list, or 0 if the key holds none.
    pub fn count(&self, list: &str) -> usize {
        match self.get(list) {
            Some(Item::ArrayOfTables(tables)) => tables.len(),
            Some(Item::Value(Value::Array(items))) => items.len(),
            _ => 0,
        }
    }

    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        put(self.made(), key, Item::Value(value.into()));
    }

    /// Sets the key only if the value has changed.
    pub fn update<T: PartialEq, V: Into<Value>>(
        &mut self,
        key: &str,
        [old, new]: [T; 2],
        write: impl FnOnce(T) -> V,
    ) {
        if old != new {
            self.set(key, write(new));
        }
    }

    /// As [`Self::update`], for a key that may be absent.
    pub fn update_optional<T: PartialEq, V: Into<Value>>(
        &mut self,
        key: &str,
        [old, new]: [Option<T>; 2],
        write: impl FnOnce(T) -> V,
    ) {
        match (old != new).then_some(new) {
            Some(Some(value)) => self.set(key, write(value)),
            Some(None) => self.remove(key),
            None => {}
        }
    }

    pub fn remove(&mut self, key: &str) {
        if self.has(key)
            && let Some(table) = self.made().as_table_like_mut()
        {
            table.remove(key);
        }
    }

    pub fn remove_item(&mut self, list: &str, index: usize) {
        match self.made().get_mut(list) {
            Some(Item::ArrayOfTables(tables)) => _ = tables.remove(index),
            Some(Item::Value(Value::Array(items))) => _ = items.remove(index),
            _ => {}
        }
    }

    /// The table itself.
    pub fn made(&mut self) -> &mut Item {
        let mut item = &mut *self.root;
        for (depth, step) in self.path.iter().enumerate() {
            let is_list = matches!(self.path.get(depth + 1), Some(Step::Index(_)));
            let child = match step {
                &Step::Index(index) => {
                    while item.get(index).is_none() {
                        match item {
                            Item::ArrayOfTables(tables) => tables.push(Table::new()),
                            Item::Value(Value::Array(items)) => push_like_the_last(items),
                            _ => unreachable!("the key before it was given a list"),
                        }
                    }
                    item.get_mut(index)
                }
                Step::Key { name, has_header } => {
                    let fits = |child: &Item| match is_list {
                        true => child.is_array() || child.is_array_of_tables(),
                        false => child.is_table_like(),
                    };
                    if !item.get(name).is_some_and(fits) {
                        put(item, name, empty(is_list, *has_header && item.is_table()));
                    }
                    item.get_mut(name)
                }
            };
            item = child.expect("it was just made");
        }
        item
    }
}

fn empty(is_list: bool, has_header: bool) -> Item {
    match (is_list, has_header) {
        (true, true) => Item::ArrayOfTables(ArrayOfTables::new()),
        (true, false) => Item::Value(Array::new().into()),
        (false, true) => {
            let mut table = Table::new();
            table.set_implicit(true);
            Item::Table(table)
        }
        (false, false) => Item::Value(InlineTable::new().into()),
    }
}

/// A list with an item on each line goes on that way.
fn push_like_the_last(items: &mut Array) {
    let before = items
        .iter()
        .last()
        .and_then(|last| last.decor().prefix()?.as_str());
    let indent = before.and_then(|text| Some(text[text.rfind('\n')?..].to_owned()));
    match indent {
        Some(indent) => items.push_formatted(Value::from(InlineTable::new()).decorated(indent, "")),
        None => items.push(InlineTable::new()),
    }
}

/// A value that is replaced leaves its spaces and its comment to the new one.
fn put(table: &mut Item, key: &str, mut new: Item) {
    let is_inline = table.is_inline_table();
    let table = table.as_table_like_mut().expect("it is a table");
    if let (Some(Item::Value(old)), Item::Value(value)) = (table.get_mut(key), &mut new) {
        *value.decor_mut() = old.decor().clone();
        return std::mem::swap(old, value);
    }
    // The space before the closing brace would come to stand before a comma.
    let last = table
        .iter_mut()
        .filter_map(|(_, item)| item.as_value_mut())
        .last();
    if let Some(decor) = last.map(Value::decor_mut).filter(|_| is_inline)
        && decor.suffix().and_then(|text| text.as_str()) == Some(" ")
    {
        decor.set_suffix("");
    }
    table.insert(key, new);
}

/// Six digits are kept, and at least four decimals, which map coordinates need.
fn rounded(value: f64) -> Value {
    let text = if value.abs() < 100.0 {
        format!("{value:.5e}")
    } else {
        format!("{value:.4}")
    };
    let value: f64 = text.parse().unwrap_or(value);
    match value.fract() == 0.0 && value.abs() < 1e15 {
        true => (value as i64).into(),
        false => value.into(),
    }
}

pub fn number(value: f32) -> Value {
    rounded(value.to_string().parse().unwrap_or(value.into()))
}

pub fn point(point: DVec3) -> Value {
    // What is left of a zero after turning is not worth writing.
    let noise = 1e-6 * point.abs().max_element().min(1.0);
    let clean = |part: f64| if part.abs() < noise { 0.0 } else { part };
    Value::from_iter(point.to_array().map(clean).map(rounded))
}

pub fn vector(vector: Vec3) -> Value {
    point(vector.as_dvec3())
}

pub fn numbers(values: Vec4) -> Value {
    Value::from_iter(values.to_array().map(number))
}

/// A colour of whole bytes is written in hexadecimal.
pub fn color(color: Vec4) -> Value {
    let (bytes, shown) = ((color * 255.0).round(), if color.w == 1.0 { 3 } else { 4 });
    if bytes.max_element() > 255.0 || !color.abs_diff_eq(bytes / 255.0, 1e-6) {
        return Value::from_iter(color.to_array().into_iter().take(shown).map(number));
    }
    let digits = bytes.to_array().map(|byte| format!("{:02x}", byte as u8));
    format!("#{}", digits[..shown].concat()).into()
}

pub fn keyword(word: impl Keyword) -> Value {
    word.name().into()
}

pub fn whole(number: impl Into<i64>) -> Value {
    number.into().into()
}

/// The stem itself, or else the stem with the lowest number from 2 that makes a new name.
pub fn free_name(stem: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{stem} {number}"));
    (std::iter::once(stem.to_owned()).chain(numbered))
        .find(|name| !is_taken(name))
        .expect("there are more numbers than names")
}
