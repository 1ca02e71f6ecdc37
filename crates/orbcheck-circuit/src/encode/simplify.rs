//! Folds constants out of temporal formulas.
//!
//! Only states that start an infinite fair path count, so there `EX TRUE` and `EG TRUE` are simply true.

use orbcheck_model::{Formula, FormulaId, Temporal};

use crate::aig::Lit;

pub fn simplified(formula: &Formula<Lit>) -> Formula<Lit> {
    let mut folded = Formula::default();
    let truth = Formula::<Lit>::TRUE;
    let falsity = folded.not(truth);
    let mut new: Vec<FormulaId> = Vec::new();
    for node in formula.nodes() {
        let is_constant = |id: FormulaId| id == truth || id == falsity;
        new.push(match node.map(|atom| atom, |operand| new[operand.index()]) {
            Temporal::Atom(Lit::TRUE) => truth,
            Temporal::Atom(Lit::FALSE) => falsity,
            Temporal::Not(a) => folded.not(a),
            Temporal::And(a, b) if a == truth || b == falsity || a == b => b,
            Temporal::And(a, b) if b == truth || a == falsity => a,
            Temporal::Next(a) | Temporal::Ex(a) | Temporal::Eg(a) if is_constant(a) => a,
            Temporal::Until(a, b) | Temporal::Eu(a, b) | Temporal::Since(a, b)
                if is_constant(b) || a == falsity =>
            {
                b
            }
            other => folded.add(other),
        });
    }
    without_unused(&folded, new[formula.root.index()])
}

/// Atoms that no longer matter must not widen the cone.
fn without_unused(formula: &Formula<Lit>, root: FormulaId) -> Formula<Lit> {
    let mut used = vec![false; formula.nodes().len()];
    used[root.index()] = true;
    for (index, node) in formula.nodes().iter().enumerate().rev() {
        let is_used = used[index];
        node.map(
            |atom| atom,
            |operand| {
                used[operand.index()] |= is_used;
                operand
            },
        );
    }
    Formula::with(|kept| {
        let mut new: Vec<FormulaId> = Vec::new();
        for (node, is_used) in formula.nodes().iter().zip(used) {
            let copy = node.map(|atom| atom, |operand| new[operand.index()]);
            new.push(if is_used { kept.add(copy) } else { Formula::<Lit>::TRUE });
        }
        new[root.index()]
    })
}
