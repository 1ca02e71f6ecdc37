//! Enters declared names into the symbol table, and refuses those that clash.

use orbcheck_model::{Diagnostic, Span};

use super::scope::{EntityId, InstanceItem, Key, Meaning, ROOT};
use super::{Lowerer, Result, error};
use crate::limits;
use crate::syntax::ast::{ItemKind, Name, NodeId, NodeKind};
use crate::text::quoted;

impl Lowerer<'_> {
    /// Declares the names among `values` as symbolic constants.
    pub(super) fn declare_constants(&mut self, values: &[NodeId]) -> Result<()> {
        for &value in values {
            self.spend(1, self.ast[value].span)?;
            match self.ast[value].kind {
                NodeKind::Name(name) => {
                    self.scope
                        .constants
                        .insert(name, self.model.symbols.intern(self.names.text(name)));
                }
                NodeKind::Field(_, tail) => {
                    self.model.symbols.intern(&self.spelling(value));
                    self.scope.constant_tails.insert(self.names.canonical(tail));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Declares the `DEFINE`s among `items`, and returns them in the order of the text. Plain names
    /// are declared first, because a name such as `left.ack` or `table[size]` may need them.
    pub(super) fn declare_defines(&mut self, items: &[InstanceItem]) -> Result<Vec<EntityId>> {
        let mut defines = Vec::new();
        for plain in [true, false] {
            for (position, &InstanceItem { item, instance, .. }) in items.iter().enumerate() {
                if let ItemKind::Define(name, value) = item.kind
                    && plain == matches!(self.ast[name].kind, NodeKind::Name(_))
                {
                    if let NodeKind::Name(bare) = self.ast[name].kind
                        && instance == ROOT
                    {
                        self.refuse_constant(bare, self.ast[name].span)?;
                    }
                    let entity = self.declare(name, instance, Meaning::Define(value, instance))?;
                    defines.push((position, entity));
                }
            }
        }
        defines.sort_by_key(|&(position, _)| position);
        Ok(defines.into_iter().map(|(_, entity)| entity).collect())
    }

    /// As in NuSMV, a variable may come before a constant of its name, but not after one.
    pub(super) fn declare_variable(
        &mut self,
        name: NodeId,
        instance: EntityId,
        meaning: Meaning,
    ) -> Result<EntityId> {
        if let NodeKind::Name(bare) = self.ast[name].kind {
            self.refuse_constant(bare, self.ast[name].span)?;
        }
        self.declare(name, instance, meaning)
    }

    /// Fails if `name` is already a symbolic constant.
    pub(super) fn refuse_constant(&self, name: Name, span: Span) -> Result<()> {
        if !self.scope.constants.contains_key(&name) {
            return Ok(());
        }
        let message = format!(
            "{} is also declared as a symbolic constant",
            quoted(self.names.text(name))
        );
        Err(Diagnostic::error(span, message)
            .with_help("constants are visible in every module: rename one of the two"))
    }

    pub(super) fn declare(
        &mut self,
        name: NodeId,
        instance: EntityId,
        meaning: Meaning,
    ) -> Result<EntityId> {
        let entity = self.entity_for(name, instance)?;
        self.declare_entity(entity, meaning, self.ast[name].span)?;
        Ok(entity)
    }

    /// Declares `entity`, and refuses a second declaration.
    pub(super) fn declare_entity(
        &mut self,
        entity: EntityId,
        meaning: Meaning,
        span: Span,
    ) -> Result<()> {
        limits::NAMES.check(self.scope.len(), span)?;
        if !matches!(self.scope[entity].meaning, Meaning::NamePrefix) {
            let name = if entity == ROOT {
                "self".into()
            } else {
                self.full_name(entity, span)?
            };
            // Names are not declared in the order of the text, but the error goes on the later one.
            let earlier = self.scope[entity].span.min(span);
            let later = self.scope[entity].span.max(span);
            let place = self.place_of(earlier, later);
            return error(
                later,
                format!("{} is already declared, at {place}", quoted(&name)),
            );
        }
        self.scope[entity].meaning = meaning;
        self.scope[entity].span = span;
        Ok(())
    }

    /// The entity that a declaration names, made along with its prefixes if it is new.
    fn entity_for(&mut self, name: NodeId, instance: EntityId) -> Result<EntityId> {
        let span = self.ast[name].span;
        let (parent, key) = match self.ast[name].kind {
            NodeKind::This => return Ok(instance),
            NodeKind::Name(name) => (instance, Key::Field(name)),
            NodeKind::Field(base, name) => (
                self.owner_for(base, instance)?,
                Key::Field(self.names.canonical(name)),
            ),
            NodeKind::Index(base, index) => (
                self.owner_for(base, instance)?,
                Key::Index(self.constant_int(index, instance)?),
            ),
            _ => {
                return error(
                    span,
                    "a name is declared inside this, so it must be a module instance",
                );
            }
        };
        limits::NAMES.check(self.scope.len(), span)?;
        Ok(self.scope.child_or_insert(parent, key))
    }

    /// The entity in which a dotted name is declared, with parameters followed to their arguments.
    fn owner_for(&mut self, name: NodeId, instance: EntityId) -> Result<EntityId> {
        self.nested(self.ast[name].span, |this| {
            let entity = this.entity_for(name, instance)?;
            match this.scope[entity].meaning {
                Meaning::Parameter(argument, outside) => this.owner_for(argument, outside),
                _ => Ok(entity),
            }
        })
    }
}
