//! `INVARSPEC`, and whether it is about states or about steps. The two differ at a dead end.
//!
//! As in NuSMV, it is about steps if its text mentions an input, or the next value of a variable
//! that can change, even where a constant cancels that. So the syntax decides, and not the folded
//! expression.

use orbcheck_model::{Expr, ExprId, Invariant, VarId, VarKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::{EntityId, Key, Meaning, Resolved};
use super::{Lowerer, Result};
use crate::syntax::ast::{Function, NodeId, NodeKind};

/// What an expression mentions, through any `DEFINE`s and parameters. The greatest one wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mentions {
    /// Constants and frozen variables.
    Rigid,
    State,
    Step,
}

impl Lowerer<'_> {
    pub(super) fn invariant(&mut self, node: NodeId, instance: EntityId) -> Result<Invariant> {
        let holds = self.boolean(node, instance)?;
        let holds = self.without_next_of_frozen(holds);
        let on_steps = self.model.exprs.facts(holds).reads_step()
            || self.mentions(node, instance)? == Mentions::Step;
        Ok(Invariant { holds, on_steps })
    }

    fn without_next_of_frozen(&mut self, expr: ExprId) -> ExprId {
        if !self.model.exprs.facts(expr).reads_next {
            return expr;
        }
        let frozen: Vec<_> = self
            .model
            .var_ids()
            .filter(|&var| self.model.var(var).kind == VarKind::Frozen)
            .collect();
        let now: FxHashMap<_, _> = frozen
            .into_iter()
            .map(|var| (var, self.model.read(var)))
            .collect();
        self.model.exprs.rewrite(
            expr,
            &mut FxHashMap::default(),
            &mut |exprs, id| match exprs.get(id) {
                Expr::Next(var) => now.get(var).copied(),
                _ => (!exprs.facts(id).reads_next).then_some(id),
            },
        )
    }

    fn mentions(&mut self, node: NodeId, instance: EntityId) -> Result<Mentions> {
        let ast = self.ast;
        let mut most = Mentions::Rigid;
        // Chains of operators are long, so only `next` and names recurse.
        let mut pending = vec![node];
        while let Some(node) = pending.pop() {
            let span = ast[node].span;
            match ast[node].kind {
                NodeKind::Name(_) | NodeKind::Field(..) | NodeKind::Index(..) => {
                    most = most
                        .max(self.nested(span, |this| this.reference_mentions(node, instance))?);
                }
                NodeKind::Next(operand) => {
                    if self.nested(span, |this| this.mentions(operand, instance))?
                        != Mentions::Rigid
                    {
                        return Ok(Mentions::Step);
                    }
                }
                NodeKind::Call(Function::SizeOf, _) => {}
                NodeKind::Not(a)
                | NodeKind::Negate(a)
                | NodeKind::Slice(a, ..)
                | NodeKind::ConstArrayLike(_, a)
                | NodeKind::ConstArray(_, a) => {
                    pending.push(a);
                }
                NodeKind::Binary(_, a, b) => pending.extend([a, b]),
                NodeKind::Conditional(a, b, c) => pending.extend([a, b, c]),
                NodeKind::Set(list)
                | NodeKind::Array(list)
                | NodeKind::Case(list)
                | NodeKind::Call(_, list) => {
                    pending.extend(&ast[list]);
                }
                NodeKind::Bool(_)
                | NodeKind::Int(_)
                | NodeKind::Word(_)
                | NodeKind::This
                | NodeKind::Range(..) => {}
                NodeKind::Prefix(..) | NodeKind::Infix(..) | NodeKind::ForAll(..) => {}
            }
        }
        Ok(most)
    }

    fn reference_mentions(&mut self, node: NodeId, instance: EntityId) -> Result<Mentions> {
        // `resolve` would follow a parameter to its folded value, so the last name is looked up
        // here.
        let named = match self.ast[node].kind {
            NodeKind::Name(name) => self.scope.child(instance, Key::Field(name)),
            NodeKind::Field(base, name) => match self.resolve(base, instance) {
                Ok(Resolved::Entity(parent)) => self.scope.child(parent, Key::Field(name)),
                _ => None,
            },
            NodeKind::Index(base, index) => {
                let in_index = self.mentions(index, instance)?;
                let position = self.single_value(index, instance)?.id;
                let in_cells = match self.model.exprs.as_const(position) {
                    Some(_) => self.value_mentions(node, instance)?,
                    None => self.mentions(base, instance)?,
                };
                return Ok(in_index.max(in_cells));
            }
            _ => None,
        };
        match named {
            Some(entity) => self.entity_mentions(entity),
            None => self.value_mentions(node, instance),
        }
    }

    fn entity_mentions(&mut self, entity: EntityId) -> Result<Mentions> {
        if let Some(&known) = self.mentioned.get(&entity) {
            return Ok(known);
        }
        let mentions = match self.scope[entity].meaning {
            Meaning::Variable(var) => self.variable_mentions(var),
            Meaning::Define(node, instance) | Meaning::Parameter(node, instance) => {
                self.mentions(node, instance)?
            }
            Meaning::Lowered(expr) => self.lowered_mentions(vec![expr]),
            Meaning::Array(shape) => shape.indices().try_fold(Mentions::Rigid, |most, index| {
                let cell = self.scope.child_or_insert(entity, Key::Index(index));
                self.entity_mentions(cell)
                    .map(|mentions| most.max(mentions))
            })?,
            Meaning::NamePrefix | Meaning::Instance | Meaning::Untyped => Mentions::Rigid,
        };
        self.mentioned.insert(entity, mentions);
        Ok(mentions)
    }

    /// What is left in the value of `node`.
    fn value_mentions(&mut self, node: NodeId, instance: EntityId) -> Result<Mentions> {
        let term = self.term(node, instance)?;
        let mut cells = Vec::new();
        self.map_cells(term, self.ast[node].span, &mut |_, cell| {
            cells.push(cell);
            Ok(cell)
        })?;
        Ok(self.lowered_mentions(cells))
    }

    fn lowered_mentions(&self, mut pending: Vec<ExprId>) -> Mentions {
        let mut most = Mentions::Rigid;
        let mut seen = FxHashSet::default();
        while let Some(expr) = pending.pop() {
            match *self.model.exprs.get(expr) {
                _ if !seen.insert(expr) => {}
                Expr::Var(var) => most = most.max(self.variable_mentions(var)),
                Expr::Next(var) if self.variable_mentions(var) != Mentions::Rigid => {
                    return Mentions::Step;
                }
                ref other => other.for_each_operand(|operand| pending.push(operand)),
            }
        }
        most
    }

    fn variable_mentions(&self, var: VarId) -> Mentions {
        let var = self.model.var(var);
        match var.kind {
            _ if var.domain.only_value().is_some() => Mentions::Rigid,
            VarKind::Frozen => Mentions::Rigid,
            VarKind::State => Mentions::State,
            VarKind::Input => Mentions::Step,
        }
    }
}
