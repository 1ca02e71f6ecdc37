//! Temporal formulas, brought down to the model's core operators.

use orbcheck_model::{Diagnostic, ExprId, Formula, FormulaId, Temporal};

use super::scope::EntityId;
use super::{Lowerer, MayRead, Result};
use crate::syntax::ast::{Bounds, Infix, Interval, Modality, NodeId, NodeKind, Operator, Prefix};

type Graph = Formula<ExprId>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Logic {
    Linear,
    Branching,
}

impl Logic {
    pub fn of(modality: Modality) -> Self {
        if matches!(modality, Modality::Future | Modality::Past) {
            Self::Linear
        } else {
            Self::Branching
        }
    }
}

impl Lowerer<'_> {
    pub(super) fn formula(
        &mut self,
        node: NodeId,
        instance: EntityId,
        logic: Logic,
    ) -> Result<Graph> {
        let mut graph = Graph::default();
        graph.root = self.subformula(node, instance, logic, &mut graph)?;
        Ok(graph)
    }

    fn subformula(
        &mut self,
        node: NodeId,
        instance: EntityId,
        logic: Logic,
        graph: &mut Graph,
    ) -> Result<FormulaId> {
        let kind = self.ast[node].kind;
        let span = self.ast[node].span;
        if !self.ast[node].temporal {
            return self.atom(node, instance, logic, graph);
        }
        if let NodeKind::ForAll(index, values, body) = kind {
            let copies = self.replicate(index, values, instance, span, |this| {
                this.subformula(body, instance, logic, graph)
            })?;
            return Ok(copies
                .into_iter()
                .reduce(|all, one| graph.and(all, one))
                .unwrap_or(Graph::TRUE));
        }
        if let NodeKind::Prefix(modality, _, bounds, _) | NodeKind::Infix(modality, _, bounds, ..) =
            kind
        {
            if Logic::of(modality) != logic {
                let (found, place, keyword) = if logic == Logic::Linear {
                    ("a CTL", "an LTL", "SPEC")
                } else {
                    ("an LTL", "a CTL", "LTLSPEC")
                };
                return Err(Diagnostic::error(
                    span,
                    format!("{found} operator cannot stand in {place} formula"),
                )
                .with_help(format!("it belongs under `{keyword}`")));
            }
            self.spend(
                24 * (1 + bounds.map_or(0, |steps| steps.last as usize)),
                span,
            )?;
        }
        let mut operand =
            |node| self.nested(span, |this| this.subformula(node, instance, logic, graph));
        Ok(match kind {
            NodeKind::Not(a) => operand(a).map(|a| graph.not(a))?,
            NodeKind::Prefix(modality, op, bounds, a) => {
                operand(a).map(|a| prefix(graph, modality, op, bounds, a))?
            }
            NodeKind::Binary(op, a, b) => {
                let a = operand(a)?;
                let b = operand(b)?;
                connective(graph, op, a, b)
            }
            NodeKind::Infix(modality, op, bounds, a, b) => {
                let a = operand(a)?;
                let b = operand(b)?;
                infix(graph, modality, op, bounds, a, b)
            }
            _ => unreachable!("nothing else is marked temporal"),
        })
    }

    /// An atomic proposition. In LTL it may read anything, so only CTL can refuse one for that.
    fn atom(
        &mut self,
        node: NodeId,
        instance: EntityId,
        logic: Logic,
        graph: &mut Graph,
    ) -> Result<FormulaId> {
        let allowed = if logic == Logic::Linear {
            MayRead::Step
        } else {
            MayRead::State
        };
        let holds = self
            .constraint(node, instance, allowed, "a CTL formula")?
            .holds;
        Ok(match self.model.exprs.as_bool(holds) {
            Some(true) => Graph::TRUE,
            Some(false) => graph.not(Graph::TRUE),
            None => graph.atom(holds),
        })
    }
}

fn connective(graph: &mut Graph, op: Operator, a: FormulaId, b: FormulaId) -> FormulaId {
    match op {
        Operator::And => graph.and(a, b),
        Operator::Or => graph.or(a, b),
        Operator::Implies => graph.implies(a, b),
        Operator::Xor => {
            let same = graph.add(Temporal::Iff(a, b));
            graph.not(same)
        }
        _ => graph.add(Temporal::Iff(a, b)),
    }
}

/// One step in `modality`: `X`, `Y`, `EX` or `AX`.
fn step(graph: &mut Graph, modality: Modality, a: FormulaId) -> FormulaId {
    match modality {
        Modality::Future => graph.add(Temporal::Next(a)),
        Modality::Past => graph.add(Temporal::Yesterday(a)),
        Modality::Exists => graph.add(Temporal::Ex(a)),
        Modality::ForAll => graph.dual(Temporal::Ex, a),
    }
}

/// A unary temporal operator in terms of the core ones, by the usual dualities.
fn prefix(
    graph: &mut Graph,
    modality: Modality,
    op: Prefix,
    bounds: Bounds,
    a: FormulaId,
) -> FormulaId {
    let dual = |graph: &mut Graph, op| {
        let opposite = match modality {
            Modality::Exists => Modality::ForAll,
            Modality::ForAll => Modality::Exists,
            linear => linear,
        };
        let negated = graph.not(a);
        let inner = prefix(graph, opposite, op, bounds, negated);
        graph.not(inner)
    };
    match (op, modality, bounds) {
        (Prefix::Next, ..) => step(graph, modality, a),
        (Prefix::WeakNext, ..) => dual(graph, Prefix::Next),
        (Prefix::Finally, Modality::ForAll, None) => graph.dual(Temporal::Eg, a),
        (Prefix::Finally, ..) => infix(graph, modality, Infix::Until, bounds, Graph::TRUE, a),
        (Prefix::Globally, ..) => dual(graph, Prefix::Finally),
    }
}

fn infix(
    graph: &mut Graph,
    modality: Modality,
    op: Infix,
    bounds: Bounds,
    a: FormulaId,
    b: FormulaId,
) -> FormulaId {
    if let Some(Interval { first, last }) = bounds {
        // As in NuSMV, `a` must hold from now on, and not only from step `first`.
        // The operator is unrolled, from the last step back to the present.
        let mut formula = b;
        for now in (0..last).rev() {
            formula = step(graph, modality, formula);
            if a != Graph::TRUE {
                formula = graph.and(a, formula);
            }
            if now >= first {
                formula = graph.or(b, formula);
            }
        }
        return formula;
    }
    match (op, modality) {
        (Infix::Until, Modality::Future) => graph.add(Temporal::Until(a, b)),
        (Infix::Until, Modality::Past) => graph.add(Temporal::Since(a, b)),
        (Infix::Until, Modality::Exists) => graph.add(Temporal::Eu(a, b)),
        (Infix::Until, Modality::ForAll) => graph.au(a, b),
        (Infix::WeakUntil, Modality::Exists) => graph.ew(a, b),
        (Infix::WeakUntil, Modality::ForAll) => graph.aw(a, b),
        (Infix::WeakUntil, _) => graph.weak_until(a, b),
        (Infix::Releases, Modality::Past) => graph.dual_binary(Temporal::Since, a, b),
        (Infix::Releases, _) => graph.dual_binary(Temporal::Until, a, b),
    }
}
