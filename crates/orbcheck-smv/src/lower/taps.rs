//! Taps: places where a signal is cut, so that something else can be put between it and its readers.

use orbcheck_model::{Diagnostic, Domain, Expr, ExprId, Type, Value, VarId, VarKind};
use rustc_hash::FxHashSet;

use super::scope::{EntityId, Meaning};
use super::term::{Scalar, Term};
use super::{Lowerer, Result, error};
use crate::text::{quoted, suggestion};

#[derive(Clone, Debug)]
pub struct Tap {
    pub name: String,
    /// What the readers read. It has no assignment, and is an input if `original` reads one.
    pub placeholder: VarId,
    /// What they would have read. It may read other placeholders.
    pub original: ExprId,
}

impl Lowerer<'_> {
    pub(super) fn place_taps(&mut self, names: &[String]) -> Result<Vec<EntityId>> {
        if !names.is_empty() {
            // What was worked out for the types of variables has read past the taps.
            self.scope.forget_values();
        }
        let mut entities = Vec::new();
        for name in names {
            let entity = self.scope.find(name, self.names).ok_or_else(|| self.no_such_signal(name))?;
            if !matches!(self.scope[entity].meaning, Meaning::Variable(_) | Meaning::Define(..)) {
                let message = format!("{} is not a single variable or a `DEFINE`", quoted(name));
                return error(self.scope[entity].span, message);
            }
            self.taps.insert(entity, None);
            entities.push(entity);
        }
        Ok(entities)
    }

    fn no_such_signal(&self, name: &str) -> Diagnostic {
        let known: Vec<_> = self.scope.ids().map(|entity| self.scope.full_name(entity, self.names)).collect();
        let help = suggestion(name, known.iter().map(String::as_str));
        Diagnostic {
            help,
            ..Diagnostic::error(None, format!("the model has no variable or `DEFINE` {}", quoted(name)))
        }
    }

    /// What readers of `entity` see, given its true value.
    pub(super) fn tap(&mut self, entity: EntityId, value: Term) -> Result<Term> {
        if !self.taps.contains_key(&entity) {
            return Ok(value);
        }
        let span = self.scope[entity].span;
        let name = self.full_name(entity, span)?;
        let scalar = match value {
            Term::Scalar(scalar) if !scalar.is_set && !self.model.exprs.facts(scalar.id).reads_next => scalar,
            _ => {
                return error(
                    span,
                    format!("{} is an array or a set, or uses `next`: it is no signal", quoted(&name)),
                );
            }
        };
        let kind =
            if self.model.exprs.facts(scalar.id).reads_input { VarKind::Input } else { VarKind::State };
        let placeholder = self.model.add_var(format!("{name}#tap"), self.domain_of(scalar.id), kind, span);
        self.taps.insert(entity, Some(Tap { name, placeholder, original: scalar.id }));
        Ok(Term::Scalar(Scalar { id: self.model.read(placeholder), ..scalar }))
    }

    /// A domain of the type of `expr`, with the symbolic constants that it can take.
    fn domain_of(&self, expr: ExprId) -> Domain {
        let exprs = &self.model.exprs;
        match (exprs.get(expr), exprs.ty(expr)) {
            (&Expr::Var(var), _) => return self.model.var(var).domain.clone(),
            (_, Type::Bool) => return Domain::Bool,
            (_, Type::Int { low, high }) => return Domain::Range { low, high },
            (_, Type::Word { width, signed }) => return Domain::Word { width, signed },
            (_, Type::Symbol | Type::Mixed { .. }) => {}
        }
        let (mut values, mut pending, mut seen) = (Vec::new(), vec![expr], FxHashSet::default());
        while let Some(id) = pending.pop() {
            match exprs.get(id) {
                _ if !seen.insert(id) => {}
                Expr::Const(value) => values.push(value.clone()),
                Expr::Case(branches, default) => {
                    pending.extend(branches.iter().map(|branch| branch.1).chain([*default]))
                }
                &Expr::Var(var) if let Domain::Enum(members) = &self.model.var(var).domain => {
                    values.extend_from_slice(members);
                }
                // The type of the placeholder depends only on the least and the greatest integer.
                _ => values.extend(
                    exprs.ty(id).bounds().into_iter().flat_map(|(low, high)| [low, high]).map(Value::Int),
                ),
            }
        }
        if !values.iter().any(|value| matches!(value, Value::Symbol(_))) {
            values.push(Value::Symbol(orbcheck_model::SymbolId(0)));
        }
        values.sort();
        values.dedup();
        Domain::Enum(values)
    }

    pub(super) fn finish_taps(&mut self, entities: &[EntityId]) -> Result<Vec<Tap>> {
        let finish = |&entity| {
            self.value_of(entity, self.scope[entity].span)?;
            Ok(self.taps[&entity].clone().expect("reading a tapped entity fills in its tap"))
        };
        entities.iter().map(finish).collect()
    }
}
