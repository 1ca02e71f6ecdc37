//! `INIT`, `INVAR`, `TRANS` and fairness constraints, and where inputs and `next` may stand.

use orbcheck_model::{Constraint, Diagnostic, Expr, ExprId, FindingKind, Span};

use super::scope::{EntityId, InstanceItem, ROOT};
use super::{Lowerer, MayRead, Result, error};
use crate::syntax::ast::{ConstraintKind, ItemKind, NodeId};
use crate::text::quoted;

impl Lowerer<'_> {
    pub(super) fn constraints_and_properties(&mut self, items: &[InstanceItem]) -> Result<()> {
        for &InstanceItem {
            item,
            instance,
            process,
        } in items
        {
            match item.kind {
                ItemKind::Constraint(kind, node) => {
                    let (allowed, place) = match kind {
                        ConstraintKind::Init => (MayRead::State, "`INIT`"),
                        ConstraintKind::Invar => (MayRead::State, "`INVAR`"),
                        ConstraintKind::Trans => (MayRead::Step, "`TRANS`"),
                        ConstraintKind::Justice => (MayRead::Inputs, "a fairness constraint"),
                    };
                    let is_behaviour = kind != ConstraintKind::Justice;
                    let constraint = self.mutating(is_behaviour, |this| {
                        let Constraint { holds, span } =
                            this.constraint(node, instance, allowed, place)?;
                        let holds = this.drop_constraint(holds, span);
                        Ok(Constraint { holds, span })
                    })?;
                    if kind == ConstraintKind::Trans && process != ROOT {
                        self.warn_of_trans_in_process(constraint);
                    }
                    match kind {
                        ConstraintKind::Init => self.model.init.push(constraint),
                        ConstraintKind::Invar => self.model.invar.push(constraint),
                        ConstraintKind::Trans => self.model.trans.push(constraint),
                        ConstraintKind::Justice => self.model.justice.push(constraint),
                    }
                }
                ItemKind::Compassion(often, then) => {
                    let mut side = |node| {
                        self.constraint(node, instance, MayRead::Inputs, "a fairness constraint")
                    };
                    let pair = (side(often)?, side(then)?);
                    self.model.compassion.push(pair);
                }
                ItemKind::Specification(specification) => {
                    // A property is no part of the model's logic.
                    let path = self.path.take();
                    self.property(specification, item.span, instance)?;
                    self.path = path;
                }
                _ => {}
            }
        }
        self.model.properties.sort_by_key(|property| property.kind);
        Ok(())
    }

    /// An author who mentions `running` knows what a `TRANS` in a process means.
    fn warn_of_trans_in_process(&mut self, trans: Constraint) {
        let model = &mut *self.model;
        let is_known = model.findings.iter().any(|it| it.span == Some(trans.span));
        let Some(selector) = model.selector else {
            return;
        };
        if is_known || !model.exprs.facts(trans.holds).reads_next {
            return;
        }
        let running = model.read(selector);
        if !model.exprs.subexpressions([trans.holds]).contains(&running) {
            let message =
                "this `TRANS` is in a process, but also applies while other processes run";
            let help = "`ASSIGN next(..)` applies to the process's own steps; in a `TRANS`, test `running`";
            let warning = Diagnostic::warning(trans.span, message).with_help(help);
            model.warn_of(FindingKind::TransInProcess, warning);
        }
    }

    pub(super) fn constraint(
        &mut self,
        node: NodeId,
        instance: EntityId,
        allowed: MayRead,
        place: &str,
    ) -> Result<Constraint> {
        let holds = self.boolean(node, instance)?;
        let span = self.ast[node].span;
        self.check_reads(holds, span, allowed, place)?;
        Ok(Constraint { holds, span })
    }

    /// Refuses `expr` if it reads more than `allowed`, and names the first variable at fault.
    /// `place` says in the message where `expr` stands.
    pub(super) fn check_reads(
        &self,
        expr: ExprId,
        span: Span,
        allowed: MayRead,
        place: &str,
    ) -> Result<()> {
        let exprs = &self.model.exprs;
        let offends = |id| {
            let facts = exprs.facts(id);
            (facts.reads_next && allowed != MayRead::Step)
                || (facts.reads_input && allowed == MayRead::State)
        };
        if !offends(expr) {
            return Ok(());
        }
        // Descends through the first offending operand until it reaches a variable.
        let mut culprit = Some(expr);
        while let Some(id) = culprit.take() {
            let what = match *exprs.get(id) {
                Expr::Var(var) => {
                    format!("the input variable {}", quoted(&self.model.var(var).name))
                }
                Expr::Next(var) => quoted(&format!("next({})", self.model.var(var).name)),
                ref other => {
                    other.for_each_operand(|operand| {
                        if culprit.is_none() && offends(operand) {
                            culprit = Some(operand);
                        }
                    });
                    continue;
                }
            };
            return error(span, format!("{place} cannot depend on {what}"));
        }
        Ok(())
    }
}
