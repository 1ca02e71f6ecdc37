//! Recognises temporal formulas that constants alone make true.
//!
//! Only states that start an infinite fair path count, so there `EX TRUE` and `EG TRUE` are simply
//! true.

use orbcheck_model::{Formula, FormulaId, Temporal};

use crate::aig::Lit;

/// Any other formula is kept as written, since its counterexample has to follow it.
pub fn simplified(formula: Formula<Lit>) -> Formula<Lit> {
    let mut folded = Formula::default();
    let truth = Formula::<Lit>::TRUE;
    let falsity = folded.not(truth);
    let mut new: Vec<FormulaId> = Vec::new();
    for node in formula.nodes() {
        let is_constant = |id: FormulaId| id == truth || id == falsity;
        new.push(
            match node.map(|atom| atom, |operand| new[operand.index()]) {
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
            },
        );
    }
    if new[formula.root.index()] == truth {
        Formula::default()
    } else {
        formula
    }
}
