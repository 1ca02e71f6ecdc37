//! A property with one part replaced by the constant that helps it least.

use orbcheck_model::{ExprId, Exprs, Formula, FormulaId, Invariant, Spec, Temporal, deep};
use rustc_hash::FxHashMap;

use crate::parts::{Occurrence, Part, Parts, Polarity};

/// `spec` with `part` false where it occurs positively, or true where it occurs negatively. The
/// result implies `spec`.
pub(crate) fn strengthened(exprs: &mut Exprs, spec: &Spec, parts: &Parts, part: &Part) -> Spec {
    let inner = parts.without_negation(part.id);
    let mut rewriter = Rewriter {
        exprs,
        source: &parts.formula,
        target: Occurrence {
            id: inner.id,
            polarity: part.polarity.then(inner.polarity),
        },
        result: Formula::default(),
        done: FxHashMap::default(),
    };
    let root = rewriter.rewrite(parts.formula.root, Polarity::Positive);
    if let (&Spec::Invariant(invariant), Rewritten::Propositional(holds)) = (spec, root) {
        return Spec::Invariant(Invariant { holds, ..invariant });
    }
    rewriter.result.root = rewriter.subformula(root);
    match spec {
        Spec::Ctl(_) => Spec::Ctl(rewriter.result),
        _ => Spec::Ltl(rewriter.result),
    }
}

/// What has no temporal operator becomes one atom again, which the engines handle best.
#[derive(Clone, Copy)]
enum Rewritten {
    Propositional(ExprId),
    Temporal(FormulaId),
}

struct Rewriter<'a> {
    exprs: &'a mut Exprs,
    source: &'a Formula<ExprId>,
    target: Occurrence,
    result: Formula<ExprId>,
    done: FxHashMap<Occurrence, Rewritten>,
}

impl Rewriter<'_> {
    fn subformula(&mut self, rewritten: Rewritten) -> FormulaId {
        match rewritten {
            Rewritten::Propositional(expr) if self.exprs.as_bool(expr) == Some(true) => {
                Formula::<ExprId>::TRUE
            }
            Rewritten::Propositional(expr) => self.result.atom(expr),
            Rewritten::Temporal(id) => id,
        }
    }

    fn rewrite(&mut self, id: FormulaId, polarity: Polarity) -> Rewritten {
        let occurrence = Occurrence { id, polarity };
        if let Some(&known) = self.done.get(&occurrence) {
            return known;
        }
        let rewritten = if occurrence == self.target {
            Rewritten::Propositional(self.exprs.bool(polarity == Polarity::Negative))
        } else {
            deep(|| self.rewrite_operands(self.source.get(id), polarity))
        };
        self.done.insert(occurrence, rewritten);
        rewritten
    }

    fn rewrite_operands(&mut self, node: Temporal<ExprId>, polarity: Polarity) -> Rewritten {
        match node {
            Temporal::True => Rewritten::Propositional(self.exprs.bool(true)),
            Temporal::Atom(atom) => Rewritten::Propositional(atom),
            Temporal::Not(operand) => {
                match self.rewrite(operand, polarity.then(Polarity::Negative)) {
                    Rewritten::Propositional(expr) => {
                        Rewritten::Propositional(self.exprs.not(expr))
                    }
                    Rewritten::Temporal(inner) => Rewritten::Temporal(self.result.not(inner)),
                }
            }
            Temporal::And(a, b) => {
                let a = self.rewrite(a, polarity);
                let b = self.rewrite(b, polarity);
                if let (Rewritten::Propositional(a), Rewritten::Propositional(b)) = (a, b) {
                    return Rewritten::Propositional(self.exprs.and([a, b]));
                }
                let a = self.subformula(a);
                let b = self.subformula(b);
                Rewritten::Temporal(self.result.and(a, b))
            }
            _ => {
                let inside = if matches!(node, Temporal::Iff(..)) {
                    Polarity::Mixed
                } else {
                    polarity
                };
                let rewrite_operand = |operand| {
                    let rewritten = self.rewrite(operand, inside);
                    self.subformula(rewritten)
                };
                let node = node.map(|atom| atom, rewrite_operand);
                Rewritten::Temporal(self.result.add(node))
            }
        }
    }
}
