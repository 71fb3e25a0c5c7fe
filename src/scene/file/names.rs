//! Objects by name, for the keys that refer to them.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::value::Value;
use crate::error::Result;
use crate::scene::Object;
use crate::scene::suggest::{hint, quoted};

/// A name that several objects share has no index.
pub struct Names(BTreeMap<Arc<str>, Option<usize>>);

impl Names {
    pub fn new(objects: &[Object]) -> Self {
        let mut indices = BTreeMap::new();
        for (index, object) in objects.iter().enumerate() {
            let entry = indices.entry(object.name.clone());
            entry
                .and_modify(|shared| *shared = None)
                .or_insert(Some(index));
        }
        Self(indices)
    }

    /// The index of the one object that `value` names.
    pub fn find(&self, value: Value) -> Result<usize> {
        let name = value.text()?;
        match self.0.get(name) {
            Some(&Some(index)) => Ok(index),
            Some(None) => Err(value.error(format!(
                "several objects are named {}: give each its own name",
                quoted(name)
            ))),
            None => {
                let hint = hint(name, self.0.keys().map(|name| &**name));
                Err(value.error(format!("there is no object named {}{hint}", quoted(name))))
            }
        }
    }
}
