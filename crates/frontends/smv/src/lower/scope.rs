//! The symbol table, a tree of instances, variables, array cells, `DEFINE`s and parameters.

use std::fmt::Write;

use orbcheck_model::{ExprId, Model, Span, SymbolId, VarId};
use rustc_hash::FxHashMap;

use super::term::{Shape, Term};
use crate::syntax::ast::{Item, Name, Names, NodeId};
use crate::text::{index_in, parts};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EntityId(u32);

/// The instance of `main`.
pub const ROOT: EntityId = EntityId(0);

/// The last part of a name, which leads from an entity to its child.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Field(Name),
    Index(i64),
}

/// What a name is declared as.
#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    /// Only the start of longer names, as `a` is after `VAR a.b : boolean`.
    NamePrefix,
    Instance,
    /// A variable whose type is not worked out yet.
    Untyped,
    Variable(VarId),
    /// Its cells are its children.
    Array(Shape),
    /// The expression, and the instance in which it is read.
    Define(NodeId, EntityId),
    /// The argument, and the instance in which it is read.
    Parameter(NodeId, EntityId),
    /// A `DEFINE` that has no syntax: `running`, or one of a flat model.
    Lowered(ExprId),
}

/// What a reference leads to.
#[derive(Clone, Copy, Debug)]
pub enum Resolved {
    Entity(EntityId),
    Term(Term),
}

/// The memoised value of an entity.
#[derive(Clone, Copy, Debug)]
pub enum Memo {
    NotStarted,
    /// To meet the entity again in this state is to find a circular definition.
    InProgress,
    Done(Resolved),
}

/// A node of the symbol table.
#[derive(Debug)]
pub struct Entity {
    pub parent: EntityId,
    pub key: Key,
    pub meaning: Meaning,
    pub span: Span,
    pub memo: Memo,
}

impl Entity {
    pub fn has_value(&self) -> bool {
        !matches!(self.meaning, Meaning::NamePrefix | Meaning::Instance)
    }
}

#[derive(Debug)]
pub struct Scope {
    entities: Vec<Entity>,
    children: FxHashMap<(EntityId, Key), EntityId>,
    /// The declared symbolic constants, which every module sees.
    pub constants: FxHashMap<Name, SymbolId>,
    /// The last parts of those with dots in their names.
    pub constant_tails: rustc_hash::FxHashSet<Name>,
}

impl Default for Scope {
    fn default() -> Self {
        let key = Key::Field(Name::MAIN);
        let span = Span::default();
        Self {
            entities: vec![Entity {
                parent: ROOT,
                key,
                meaning: Meaning::Instance,
                span,
                memo: Memo::NotStarted,
            }],
            children: Default::default(),
            constants: Default::default(),
            constant_tails: Default::default(),
        }
    }
}

impl Scope {
    /// Recovers the tree, arrays included, from the names in a flat model.
    pub fn of_flat_model(model: &Model, names: &mut Names) -> Self {
        let mut scope = Self::default();
        // A variable with a cut point is read through its placeholder.
        let placeholders: FxHashMap<_, _> = model
            .cut_points
            .iter()
            .filter_map(|cut_point| Some((cut_point.variable(model)?, cut_point.main.placeholder)))
            .collect();
        let meaning = |id| Meaning::Variable(placeholders.get(&id).copied().unwrap_or(id));
        let vars = model
            .var_ids()
            .zip(&model.vars)
            .map(|(id, var)| (&var.name, meaning(id), var.span));
        let defines = model
            .defines
            .iter()
            .map(|define| (&define.name, Meaning::Lowered(define.value), define.span));
        for (name, meaning, span) in vars.chain(defines) {
            let mut entity = ROOT;
            for part in parts(name) {
                let key = match index_in(part) {
                    Some(index) => Key::Index(index),
                    None => Key::Field(names.intern(part)),
                };
                entity = scope.child_or_insert(entity, key);
            }
            scope[entity].meaning = meaning;
            scope[entity].span = span;
        }
        scope.recover_arrays();
        for (text, id) in model.symbols.names().iter().zip((0..).map(SymbolId)) {
            match parts(text).last() {
                Some(tail) if tail != text => _ = scope.constant_tails.insert(names.intern(tail)),
                _ => _ = scope.constants.insert(names.intern(text), id),
            }
        }
        scope
    }

    /// Makes an array of each name prefix whose indexed children have values and leave no gap.
    fn recover_arrays(&mut self) {
        struct Cells {
            low: i64,
            high: i64,
            len: usize,
        }
        let mut cells_of: FxHashMap<EntityId, Cells> = FxHashMap::default();
        // Children come after their parents, so this meets the inner arrays first.
        for id in self.ids().rev() {
            if let Meaning::NamePrefix = self[id].meaning
                && let Some(&Cells { low, high, len }) = cells_of.get(&id)
                && high.abs_diff(low) == len as u64 - 1
            {
                self[id].meaning = Meaning::Array(Shape { low, len });
            }
            if let Key::Index(index) = self[id].key
                && self[id].has_value()
            {
                let cells = cells_of.entry(self[id].parent).or_insert(Cells {
                    low: index,
                    high: index,
                    len: 0,
                });
                cells.low = cells.low.min(index);
                cells.high = cells.high.max(index);
                cells.len += 1;
            }
        }
    }

    pub fn len(&self) -> usize {
        self.entities.len()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = EntityId> + use<> {
        (1..self.entities.len() as u32).map(EntityId)
    }

    pub fn child(&self, parent: EntityId, key: Key) -> Option<EntityId> {
        self.children.get(&(parent, key)).copied()
    }

    /// The child at `key`, which starts as a bare name prefix if it is new.
    pub fn child_or_insert(&mut self, parent: EntityId, key: Key) -> EntityId {
        *self.children.entry((parent, key)).or_insert_with(|| {
            self.entities.push(Entity {
                parent,
                key,
                meaning: Meaning::NamePrefix,
                span: Span::default(),
                memo: Memo::NotStarted,
            });
            EntityId(self.entities.len() as u32 - 1)
        })
    }

    pub fn fields(&self, parent: EntityId) -> impl Iterator<Item = Name> {
        self.entities[1..]
            .iter()
            .filter_map(move |entity| match entity.key {
                Key::Field(name) if entity.parent == parent => Some(name),
                _ => None,
            })
    }

    pub fn find(&self, full_name: &str, names: &Names) -> Option<EntityId> {
        parts(full_name).try_fold(ROOT, |parent, part| {
            self.child(
                parent,
                index_in(part)
                    .map(Key::Index)
                    .or_else(|| names.find(part).map(Key::Field))?,
            )
        })
    }

    pub fn full_name(&self, entity: EntityId, names: &Names) -> String {
        let lineage = std::iter::successors(Some(entity), |&id| Some(self[id].parent));
        let keys: Vec<_> = lineage
            .take_while(|&id| id != ROOT)
            .map(|id| self[id].key)
            .collect();
        let mut text = String::new();
        for key in keys.into_iter().rev() {
            match key {
                Key::Field(name) => {
                    text.extend([if text.is_empty() { "" } else { "." }, names.text(name)])
                }
                Key::Index(index) => _ = write!(text, "[{index}]"),
            }
        }
        text
    }

    /// Clears every memoised value.
    pub fn forget_values(&mut self) {
        for entity in &mut self.entities {
            entity.memo = Memo::NotStarted;
        }
    }
}

impl std::ops::Index<EntityId> for Scope {
    type Output = Entity;

    fn index(&self, id: EntityId) -> &Entity {
        &self.entities[id.0 as usize]
    }
}

impl std::ops::IndexMut<EntityId> for Scope {
    fn index_mut(&mut self, id: EntityId) -> &mut Entity {
        &mut self.entities[id.0 as usize]
    }
}

/// An item in one instance of its module.
#[derive(Clone, Copy)]
pub struct InstanceItem<'a> {
    pub item: &'a Item,
    pub instance: EntityId,
    /// The nearest enclosing process, or `main`.
    pub process: EntityId,
}
