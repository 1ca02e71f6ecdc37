//! Symbol tables and scopes.

use rustc_hash::FxHashMap;

use crate::library::PackageId;
use crate::syntax::ast::Name;
use crate::system::{DataType, SlotId};
use crate::{Result, refuse, unknown};

/// What a name in an expression stands for.
#[derive(Clone)]
pub enum Symbol {
    /// A parameter, or a package's constant.
    Const { value: i128, ty: DataType },
    /// A variable.
    Slot(SlotId),
    /// A constant that may be printed or passed on, and nothing else, with its description.
    Opaque(String),
}

/// The names that the code of one instance can use.
pub struct Scope {
    /// The package that declares the instance's type. Other names are looked up from there.
    pub package: PackageId,
    /// The full name of the instance, and a dot.
    pub prefix: String,
    /// Its parameters and variables.
    pub names: SymbolTable<Symbol>,
}

impl Scope {
    pub fn new(package: PackageId, prefix: &str) -> Self {
        Self {
            package,
            prefix: prefix.to_owned(),
            names: SymbolTable::new("variable"),
        }
    }
}

/// Named things of one kind, in the order of their declaration. Indexing is by position.
pub struct SymbolTable<T> {
    /// What error messages call an entry.
    noun: &'static str,
    entries: Vec<(Name, T)>,
    positions: FxHashMap<String, usize>,
}

impl<T> SymbolTable<T> {
    pub fn new(noun: &'static str) -> Self {
        Self {
            noun,
            entries: Vec::new(),
            positions: FxHashMap::default(),
        }
    }

    /// Adds an entry at the end. A repeated name is an error.
    pub fn insert(&mut self, name: &Name, value: T) -> Result<()> {
        let earlier = self.positions.insert(name.text.clone(), self.entries.len());
        if earlier.is_some() {
            return refuse(
                name.span,
                format!("the {} `{name}` is declared twice", self.noun),
            );
        }
        self.entries.push((name.clone(), value));
        Ok(())
    }

    /// The position of `name`, if it is declared.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    /// Like [`Self::find`], but an unknown name is an error that suggests a near one.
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

impl<T> std::ops::Index<usize> for SymbolTable<T> {
    type Output = T;

    fn index(&self, position: usize) -> &T {
        &self.entries[position].1
    }
}

impl<T> std::ops::IndexMut<usize> for SymbolTable<T> {
    fn index_mut(&mut self, position: usize) -> &mut T {
        &mut self.entries[position].1
    }
}
