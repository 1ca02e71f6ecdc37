//! Named things of one kind, in the order of their declaration.

use rustc_hash::FxHashMap;

use crate::syntax::ast::Name;
use crate::{Result, refuse, unknown};

pub struct Table<T> {
    noun: &'static str,
    entries: Vec<(Name, T)>,
    positions: FxHashMap<String, usize>,
}

impl<T> Table<T> {
    pub fn new(noun: &'static str) -> Self {
        Self {
            noun,
            entries: Vec::new(),
            positions: FxHashMap::default(),
        }
    }

    pub fn insert(&mut self, name: &Name, value: T) -> Result<()> {
        if self
            .positions
            .insert(name.text.clone(), self.entries.len())
            .is_some()
        {
            return refuse(
                name.span,
                format!("the {} `{name}` is declared twice", self.noun),
            );
        }
        self.entries.push((name.clone(), value));
        Ok(())
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    pub fn position(&self, name: &Name) -> Result<usize> {
        let known = self.positions.keys().map(String::as_str);
        self.find(&name.text)
            .ok_or_else(|| unknown(name.span, self.noun, &name.text, known))
    }

    pub fn get(&self, name: &Name) -> Result<&T> {
        self.position(name).map(|position| &self[position])
    }

    pub fn name(&self, position: usize) -> &Name {
        &self.entries[position].0
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Name, &T)> {
        self.entries.iter().map(|(name, value)| (name, value))
    }
}

impl<T> std::ops::Index<usize> for Table<T> {
    type Output = T;

    fn index(&self, position: usize) -> &T {
        &self.entries[position].1
    }
}

impl<T> std::ops::IndexMut<usize> for Table<T> {
    fn index_mut(&mut self, position: usize) -> &mut T {
        &mut self.entries[position].1
    }
}
