//! Cut points: whatever reads a chosen variable or `DEFINE` reads a placeholder instead, which a
//! fault can drive. A name that starts with `healthy#` reads the values without the cuts.

use orbcheck_model::{
    CutPoint, CutPointRequest, Diagnostic, Domain, Expr, ExprId, HEALTHY_PREFIX, Type, Value,
};
use rustc_hash::FxHashSet;

use super::scope::{EntityId, Key, Meaning, Resolved};
use super::term::{Scalar, Term};
use super::{Lowerer, Result, error};
use crate::hints::suggestion;
use crate::syntax::ast::{Name, NodeId, NodeKind};
use crate::text::quoted;

impl Lowerer<'_> {
    pub(super) fn place_cut_points(
        &mut self,
        requests: &[CutPointRequest],
    ) -> Result<Vec<EntityId>> {
        if !requests.is_empty() {
            // The values memoised for the types of variables were lowered without cut points.
            self.scope.forget_values();
        }
        let mut entities = Vec::new();
        for CutPointRequest { name, .. } in requests {
            let entity = self
                .scope
                .find(name, self.names)
                .ok_or_else(|| self.no_such_signal(name))?;
            if !matches!(
                self.scope[entity].meaning,
                Meaning::Variable(_) | Meaning::Define(..)
            ) {
                let message = format!("{} is not a single variable or a `DEFINE`", quoted(name));
                return error(self.scope[entity].span, message);
            }
            self.cut_points.insert(entity, None);
            entities.push(entity);
        }
        Ok(entities)
    }

    fn no_such_signal(&self, name: &str) -> Diagnostic {
        let known: Vec<_> = self
            .scope
            .ids()
            .map(|entity| self.scope.full_name(entity, self.names))
            .collect();
        let help = suggestion(name, known.iter().map(String::as_str));
        Diagnostic {
            help,
            ..Diagnostic::error(
                None,
                format!("the model has no variable or `DEFINE` {}", quoted(name)),
            )
        }
    }

    /// What readers of `entity` see, given its true value.
    pub(super) fn cut_point(&mut self, entity: EntityId, value: Term) -> Result<Term> {
        if !self.cut_points.contains_key(&entity) {
            return Ok(value);
        }
        let span = self.scope[entity].span;
        let name = self.full_name(entity, span)?;
        let scalar = match value {
            Term::Scalar(scalar)
                if !scalar.is_set && !self.model.exprs.facts(scalar.id).reads_next =>
            {
                scalar
            }
            _ => {
                return error(
                    span,
                    format!(
                        "{} is an array or a set, or uses `next`: it is no signal",
                        quoted(&name)
                    ),
                );
            }
        };
        let declared = self.domain_of(scalar.id);
        let main = self.model.splice(&name, scalar.id, declared.clone(), span);
        self.cut_points
            .insert(entity, Some(self.model.cut_points.len()));
        self.model.cut_points.push(CutPoint {
            name,
            declared,
            main,
            intermediate: Vec::new(),
        });
        Ok(Term::Scalar(Scalar {
            id: self.model.read(main.placeholder),
            ..scalar
        }))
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
        let mut values = Vec::new();
        let mut pending = vec![expr];
        let mut seen = FxHashSet::default();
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
                    exprs
                        .ty(id)
                        .bounds()
                        .into_iter()
                        .flat_map(|(low, high)| [low, high])
                        .map(Value::Int),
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

    /// Leaves the model with a cut point for each entity, in order.
    pub(super) fn finish_cut_points(&mut self, entities: &[EntityId]) -> Result<()> {
        let mut in_order = Vec::new();
        for &entity in entities {
            self.value_of(entity, self.scope[entity].span)?;
            let index = self.cut_points[&entity].expect("reading an entity makes its cut point");
            in_order.push(self.model.cut_points[index].clone());
        }
        self.model.cut_points = in_order;
        Ok(())
    }

    /// The name after `healthy#`, unless the model itself declares `name` in `instance`.
    pub(super) fn after_healthy_prefix(&self, name: Name, instance: EntityId) -> Option<Name> {
        let plain = self
            .names
            .find(self.names.text(name).strip_prefix(HEALTHY_PREFIX)?)?;
        let is_declared = self.scope.child(instance, Key::Field(name)).is_some()
            || self.scope.constants.contains_key(&name);
        (!is_declared).then_some(plain)
    }

    /// `named`, with each placeholder replaced by its uncut value if `node` starts with `healthy#`.
    pub(super) fn past_cut_points_if_healthy(
        &mut self,
        node: NodeId,
        instance: EntityId,
        named: Resolved,
    ) -> Result<Resolved> {
        let root = self.ast.reference_root(node);
        let is_healthy = match self.ast[root].kind {
            NodeKind::Name(name) => self.after_healthy_prefix(name, instance).is_some(),
            _ => false,
        };
        if !is_healthy {
            return Ok(named);
        }
        let span = self.ast[node].span;
        let term = self.term_of(named, span)?;
        let uncut = self.model.uncut_values();
        self.map_cells(term, span, &mut |this, cell| {
            Ok(this.model.exprs.substituted(cell, &uncut))
        })
        .map(Resolved::Term)
    }
}
