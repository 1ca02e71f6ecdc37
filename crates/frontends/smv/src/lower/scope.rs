//! The tree of names: instances, variables, array cells, `DEFINE`s and parameters.

use std::fmt::Write;

use orbcheck_model::{ExprId, Model, Span, SymbolId, VarId};
use rustc_hash::FxHashMap;

use super::arrays::Shape;
use super::term::Term;
use crate::syntax::ast::{Name, Names, NodeId};
use crate::text::{index_in, parts};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EntityId(u32);

/// The instance of `main`.
pub const ROOT: EntityId = EntityId(0);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Field(Name),
    Index(i64),
}

#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    /// Only the start of longer names, as `a` is after `VAR a.b : boolean`.
    Stem,
    Instance,
    /// A variable whose type is not worked out yet.
    Untyped,
    Variable(VarId),
    /// Its cells are its children.
    Array(Shape),
    /// The expression, and the instance in which it is read.
    Define(NodeId, EntityId),
    Parameter(NodeId, EntityId),
    Lowered(ExprId),
}

/// What a reference leads to.
#[derive(Clone, Copy, Debug)]
pub enum Resolved {
    Entity(EntityId),
    Term(Term),
}

#[derive(Clone, Copy, Debug)]
pub enum Progress {
    Fresh,
    Active,
    Done(Resolved),
}

#[derive(Debug)]
pub struct Entity {
    pub parent: EntityId,
    pub key: Key,
    pub meaning: Meaning,
    pub span: Span,
    pub progress: Progress,
}

impl Entity {
    pub fn has_value(&self) -> bool {
        !matches!(self.meaning, Meaning::Stem | Meaning::Instance)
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
        let (key, span) = (Key::Field(Name::MAIN), Span::default());
        Self {
            entities: vec![Entity {
                parent: ROOT,
                key,
                meaning: Meaning::Instance,
                span,
                progress: Progress::Fresh,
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
        let cut = model
            .cut_points
            .iter()
            .filter_map(|cut_point| Some((cut_point.variable(model)?, cut_point.main.placeholder)));
        let seen: FxHashMap<_, _> = cut.collect();
        let meaning = |id| Meaning::Variable(seen.get(&id).copied().unwrap_or(id));
        let vars = model
            .var_ids()
            .zip(&model.vars)
            .map(|(id, var)| (&var.name, meaning(id), var.span));
        let defines = model
            .defines
            .iter()
            .map(|define| (&define.name, Meaning::Lowered(define.value), define.span));
        for (name, meaning, span) in vars.chain(defines) {
            let entity = parts(name).fold(ROOT, |parent, part| {
                scope.child_or_stem(
                    parent,
                    index_in(part)
                        .map(Key::Index)
                        .unwrap_or_else(|| Key::Field(names.intern(part))),
                )
            });
            (scope[entity].meaning, scope[entity].span) = (meaning, span);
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

    /// Makes an array of each stem whose indexed children have values and leave no gap.
    fn recover_arrays(&mut self) {
        let mut seen: FxHashMap<EntityId, (i64, i64, usize)> = FxHashMap::default();
        // Children come after their parents, so this meets the inner arrays first.
        for id in self.ids().rev() {
            if let (Meaning::Stem, Some(&(low, high, len))) = (self[id].meaning, seen.get(&id))
                && high.abs_diff(low) == len as u64 - 1
            {
                self[id].meaning = Meaning::Array(Shape { low, len });
            }
            if let (Key::Index(index), true) = (self[id].key, self[id].has_value()) {
                let (low, high, len) = seen.entry(self[id].parent).or_insert((index, index, 0));
                (*low, *high, *len) = (index.min(*low), index.max(*high), *len + 1);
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

    pub fn child_or_stem(&mut self, parent: EntityId, key: Key) -> EntityId {
        *self.children.entry((parent, key)).or_insert_with(|| {
            let (meaning, span, progress) = (Meaning::Stem, Span::default(), Progress::Fresh);
            self.entities.push(Entity {
                parent,
                key,
                meaning,
                span,
                progress,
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

    pub fn forget_values(&mut self) {
        self.entities
            .iter_mut()
            .for_each(|entity| entity.progress = Progress::Fresh);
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
