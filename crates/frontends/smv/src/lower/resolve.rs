//! From a reference such as `bus.cache[2].valid` to what it names, and on to its value.

use orbcheck_model::{Diagnostic, Span, SymbolId, Value};

use super::scope::{EntityId, Key, Meaning, Memo, ROOT, Resolved};
use super::term::Term;
use super::{Lowerer, Result, error};
use crate::hints;
use crate::syntax::ast::{Name, NodeId, NodeKind};
use crate::syntax::reference_text;
use crate::text::quoted;

impl Lowerer<'_> {
    /// What any expression stands for in `instance`, with parameters followed to their
    /// arguments.
    pub(super) fn resolve(&mut self, node: NodeId, instance: EntityId) -> Result<Resolved> {
        let named = self.resolve_reference(node, instance)?;
        self.past_cut_points_if_healthy(node, instance, named)
    }

    fn resolve_reference(&mut self, node: NodeId, instance: EntityId) -> Result<Resolved> {
        let span = self.ast[node].span;
        match self.ast[node].kind {
            NodeKind::This => Ok(Resolved::Entity(instance)),
            NodeKind::Name(name) if let Some(&value) = self.forall_values.get(&name) => {
                Ok(Resolved::Term(value))
            }
            NodeKind::Name(name) => self.resolve_name(name, instance, span),
            NodeKind::Field(base, name) => {
                self.nested(span, |this| this.resolve_field(node, base, name, instance))
            }
            NodeKind::Index(base, index) => {
                self.nested(span, |this| this.resolve_index(base, index, instance, span))
            }
            _ => self.term(node, instance).map(Resolved::Term),
        }
    }

    fn resolve_name(&mut self, name: Name, instance: EntityId, span: Span) -> Result<Resolved> {
        let name = self.after_healthy_prefix(name, instance).unwrap_or(name);
        let owner = if name == Name::SELECTOR && self.model.selector.is_some() {
            ROOT
        } else {
            instance
        };
        let constant = self.scope.constants.get(&name).copied();
        let Some(entity) = self.scope.child(owner, Key::Field(name)) else {
            // The names of processes are constants too, but yield to any declaration.
            let symbol = constant.or_else(|| self.model.symbols.find(self.names.text(name)));
            let symbol = symbol
                .ok_or_else(|| self.undefined(self.names.text(name), instance, true, span))?;
            return Ok(Resolved::Term(self.symbol(symbol)));
        };
        let resolved = self.follow(entity, span)?;
        if constant.is_some()
            && !matches!(resolved, Resolved::Entity(found) if !self.scope[found].has_value())
        {
            let name = quoted(self.names.text(name));
            let place = self.place_of(self.scope[entity].span, span);
            return error(
                span,
                format!("{name} is ambiguous: it is a symbolic constant, and declared at {place}"),
            );
        }
        Ok(resolved)
    }

    fn resolve_field(
        &mut self,
        node: NodeId,
        base: NodeId,
        name: Name,
        instance: EntityId,
    ) -> Result<Resolved> {
        let span = self.ast[node].span;
        if self
            .scope
            .constant_tails
            .contains(&self.names.canonical(name))
        {
            let text = self.spelling(node);
            self.spend(text.len() / 8, span)?;
            if let Some(symbol) = self.model.symbols.find(&text)
                && self.scope.find(&text, self.names).is_none()
            {
                return Ok(Resolved::Term(self.symbol(symbol)));
            }
        }
        let parent = match self.ast[base].kind {
            // The index of a `forall` is never an instance, so it does not hide one.
            NodeKind::Name(first) => self.resolve_name(first, instance, self.ast[base].span)?,
            _ => self.resolve_reference(base, instance)?,
        };
        let Resolved::Entity(parent) = parent else {
            return error(
                span,
                format!("{} is not a module instance", quoted(&self.spelling(base))),
            );
        };
        // Only a model of another language has names with leading zeros of their own.
        let child = |name| self.scope.child(parent, Key::Field(name));
        match child(name).or_else(|| child(self.names.canonical(name))) {
            Some(entity) => self.follow(entity, span),
            None => Err(self.undefined(self.names.text(name), parent, false, span)),
        }
    }

    fn resolve_index(
        &mut self,
        base: NodeId,
        index: NodeId,
        instance: EntityId,
        span: Span,
    ) -> Result<Resolved> {
        let array = self.resolve_reference(base, instance)?;
        let position = self.single_value(index, instance)?;
        let position = self.array_index(position, self.ast[index].span)?;
        let position = self.pinned(position);
        if let (Resolved::Entity(parent), Some(&Value::Int(number))) =
            (array, self.model.exprs.as_const(position))
        {
            let cell = i64::try_from(number)
                .ok()
                .and_then(|number| self.scope.child(parent, Key::Index(number)));
            if let Some(cell) = cell {
                return self.follow(cell, span);
            } else if !self.scope[parent].has_value() {
                let name = format!("{}[{number}]", self.full_name(parent, span)?);
                return error(span, format!("{} is not declared", quoted(&name)));
            }
        }
        match self.term_of(array, self.ast[base].span)? {
            Term::Array(array) => self.subscript(array, position, span).map(Resolved::Term),
            Term::Scalar(scalar) => {
                let wrong = Diagnostic::error(
                    span,
                    format!("only an array has cells, and this is {scalar}"),
                );
                let help = scalar
                    .sort
                    .is_word()
                    .then(|| "one bit of a word is written `w[3:3]`".into());
                Err(Diagnostic { help, ..wrong })
            }
        }
    }

    /// The argument if `entity` is a parameter, since those are passed by reference.
    fn follow(&mut self, entity: EntityId, span: Span) -> Result<Resolved> {
        match self.scope[entity].meaning {
            Meaning::Parameter(argument, outside) => {
                self.memoised(entity, span, |this| this.resolve(argument, outside))
            }
            _ => Ok(Resolved::Entity(entity)),
        }
    }

    /// Works out what `entity` stands for on first use, and remembers it.
    fn memoised(
        &mut self,
        entity: EntityId,
        span: Span,
        work: impl FnOnce(&mut Self) -> Result<Resolved>,
    ) -> Result<Resolved> {
        match self.scope[entity].memo {
            Memo::Done(resolved) => Ok(resolved),
            Memo::InProgress => error(
                span,
                format!(
                    "{} is defined in terms of itself",
                    quoted(&self.full_name(entity, span)?)
                ),
            ),
            Memo::NotStarted => {
                self.scope[entity].memo = Memo::InProgress;
                // A definition does not see the `forall` indices around its use.
                let bound = std::mem::take(&mut self.forall_values);
                let resolved = self.mutating(true, |this| {
                    this.in_every_state(|this| this.nested(span, work))
                })?;
                self.forall_values = bound;
                self.scope[entity].memo = Memo::Done(resolved);
                Ok(resolved)
            }
        }
    }

    pub(super) fn term_of(&mut self, resolved: Resolved, span: Span) -> Result<Term> {
        match resolved {
            Resolved::Term(term) => Ok(term),
            Resolved::Entity(entity) => self.value_of(entity, span),
        }
    }

    pub(super) fn value_of(&mut self, entity: EntityId, span: Span) -> Result<Term> {
        let resolved = self.memoised(entity, span, |this| {
            let term = this.uncut_value_of(entity, span)?;
            this.cut_point(entity, term).map(Resolved::Term)
        })?;
        self.term_of(resolved, span)
    }

    fn uncut_value_of(&mut self, entity: EntityId, span: Span) -> Result<Term> {
        match self.scope[entity].meaning {
            Meaning::Variable(var) => {
                // As in NuSMV, a variable of one value is a constant. With cut points it is not,
                // since a fault may give it another value.
                let has_cut_points =
                    !self.cut_points.is_empty() || !self.model.cut_points.is_empty();
                let id = match self
                    .model
                    .var(var)
                    .domain
                    .only_value()
                    .filter(|_| !has_cut_points)
                {
                    Some(value) => self.model.exprs.constant(value),
                    None => self.model.read(var),
                };
                Ok(self.term_for(id))
            }
            Meaning::Lowered(id) => Ok(self.term_for(id)),
            Meaning::Define(node, instance) => {
                let value = self.term(node, instance)?;
                Ok(self.mutate_value(node, value))
            }
            Meaning::Parameter(node, instance) => self.term(node, instance),
            Meaning::Array(shape) => {
                let cells = shape.indices().map(|index| {
                    let cell = self.scope.child_or_insert(entity, Key::Index(index));
                    self.value_of(cell, span)
                });
                let cells = cells.collect::<Result<_>>()?;
                self.array(shape, cells, span)
            }
            Meaning::Untyped => {
                let name = quoted(&self.full_name(entity, span)?);
                error(
                    span,
                    format!("a constant is needed here, and {name} is a variable"),
                )
            }
            Meaning::NamePrefix | Meaning::Instance => self.constant_named_like(entity, span),
        }
    }

    /// The constant that has the name of an instance, which is what that name means as a value.
    fn constant_named_like(&mut self, entity: EntityId, span: Span) -> Result<Term> {
        let name = if entity == ROOT {
            "self".into()
        } else {
            self.full_name(entity, span)?
        };
        let by_last_part = match self.scope[entity].key {
            Key::Field(last) => self.scope.constants.get(&last).copied(),
            Key::Index(_) => None,
        };
        match (
            by_last_part.or_else(|| self.model.symbols.find(&name)),
            self.scope[entity].meaning,
        ) {
            (Some(symbol), _) => Ok(self.symbol(symbol)),
            (None, Meaning::Instance) => error(
                span,
                format!("{} is a module instance, not a value", quoted(&name)),
            ),
            (None, _) => error(
                span,
                format!(
                    "{} is only the start of other names, not a value",
                    quoted(&name)
                ),
            ),
        }
    }

    fn symbol(&mut self, symbol: SymbolId) -> Term {
        let id = self.model.exprs.constant(Value::Symbol(symbol));
        self.term_for(id)
    }

    /// A reference as written, without spaces and comments.
    pub(super) fn spelling(&self, node: NodeId) -> String {
        reference_text(self.source(self.ast[node].span))
    }

    /// The error for a name that `parent` does not declare. A `bare` name follows no dot, so it
    /// could have been a constant too.
    fn undefined(&self, name: &str, parent: EntityId, bare: bool, span: Span) -> Diagnostic {
        let owner = self.scope.full_name(parent, self.names);
        let message = match self.scope[parent].meaning {
            _ if parent == ROOT => format!("{} is not declared", quoted(name)),
            Meaning::Instance => format!("{} is not declared in {}", quoted(name), quoted(&owner)),
            _ => format!("{} is not declared", quoted(&format!("{owner}.{name}"))),
        };
        let local = self
            .scope
            .fields(parent)
            .map(|field| self.names.text(field));
        let global = self
            .model
            .symbols
            .names()
            .iter()
            .map(String::as_str)
            .chain(["TRUE", "FALSE"]);
        let after = &self.sources.text(span.file)[span.end as usize..];
        let is_index = |name| self.ast.is_forall_index(name);
        let help = match name {
            _ if bare && self.names.find(name).is_some_and(is_index) => Some(
                "a `forall` ends before `->`, `<->`, `until` and `in`: put its body in parentheses"
                    .into(),
            ),
            "else" | "otherwise" | "default" if bare => {
                Some("the condition that always applies is written `TRUE`".into())
            }
            "running" => Some("only `main` and the instances declared `process` have one".into()),
            _ => hints::for_unknown_name(
                name,
                after,
                &local.chain(global.filter(|_| bare)).collect::<Vec<_>>(),
            ),
        };
        Diagnostic {
            help,
            ..Diagnostic::error(span, message)
        }
    }
}
