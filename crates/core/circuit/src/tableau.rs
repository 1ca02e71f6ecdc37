//! LTL as a circuit: latches, constraints and justice whose fair paths are those that violate a
//! formula.
//!
//! Each subformula, in each polarity in which it occurs, gets a literal that may be true in a step
//! only if the subformula is. The future is a promise, kept in an open latch; the past is a latch
//! that remembers.

use orbcheck_model::{Formula, FormulaId, Temporal, deep};
use rustc_hash::FxHashMap;

use crate::aig::Lit;
use crate::circuit::{Circuit, Group};

/// What an engine needs to know of a tableau, beyond the constraints and justice that it added.
pub struct Tableau {
    /// Over latches: no promise is left, so the steps so far violate the formula however the path
    /// goes on.
    pub settled: Lit,
    /// Whether every violation settles, so that the tableau's own justice conditions can be
    /// ignored.
    pub is_safety: bool,
}

/// Adds the tableau of the negation of `formula` to `circuit`. What the circuit had keeps its
/// indices.
///
/// # Panics
///
/// If the formula has a CTL operator.
pub fn tableau(circuit: &mut Circuit, formula: &Formula<Lit>) -> Tableau {
    let mut builder = TableauBuilder {
        circuit,
        formula,
        claims: FxHashMap::default(),
        promises: FxHashMap::default(),
        pending: Vec::new(),
        is_safety: true,
    };
    let start = builder.add_latch(true);
    builder.circuit.latches[start].next = Some(Lit::FALSE);
    builder.require(start, formula.root, false);
    Tableau {
        settled: !builder.circuit.aig.any(builder.pending),
        is_safety: builder.is_safety,
    }
}

struct TableauBuilder<'a> {
    circuit: &'a mut Circuit,
    formula: &'a Formula<Lit>,
    /// The memo of [`Self::claim`].
    claims: FxHashMap<(FormulaId, bool), Lit>,
    /// The memo of [`Self::promise`].
    promises: FxHashMap<(FormulaId, bool), usize>,
    /// The latches that stand for obligations on the future.
    pending: Vec<Lit>,
    is_safety: bool,
}

impl TableauBuilder<'_> {
    fn add_latch(&mut self, initially: bool) -> usize {
        let latch = self.circuit.add_latch();
        self.circuit.latches[latch].init = Some(Lit::constant(initially));
        self.circuit.groups.push(Group {
            name: format!("tableau {latch}"),
            bits: vec![self.circuit.latches[latch].current],
            family: None,
            selector: false,
        });
        latch
    }

    /// Requires the subformula to have the value `truth` wherever `latch` is set.
    fn require(&mut self, latch: usize, id: FormulaId, truth: bool) {
        let owed = self.circuit.latches[latch].current;
        let claim = self.claim(id, truth);
        let kept = self.circuit.aig.implies(owed, claim);
        self.circuit.trans.push(kept);
        self.pending.push(owed);
    }

    /// The latch that promises the value `truth` for the subformula.
    fn promise(&mut self, id: FormulaId, truth: bool) -> usize {
        if let Temporal::Not(inner) = self.formula.get(id) {
            return self.promise(inner, !truth);
        }
        if let Some(&latch) = self.promises.get(&(id, truth)) {
            return latch;
        }
        let latch = self.add_latch(false);
        self.promises.insert((id, truth), latch);
        self.require(latch, id, truth);
        latch
    }

    /// A literal that, on a fair path, implies that the subformula has the value `truth`.
    fn claim(&mut self, id: FormulaId, truth: bool) -> Lit {
        if let Some(&known) = self.claims.get(&(id, truth)) {
            return known;
        }
        let claim = deep(|| self.build(id, truth));
        self.claims.insert((id, truth), claim);
        claim
    }

    /// The claim for `b | (a & carried)`, which is the expansion law of both until and since.
    fn unfold(&mut self, a: FormulaId, b: FormulaId, carried: Lit, truth: bool) -> Lit {
        let a = self.claim(a, truth);
        let b = self.claim(b, truth);
        let waiting = self.circuit.aig.and_or_dual(a, carried, truth);
        self.circuit.aig.and_or_dual(b, waiting, !truth)
    }

    fn build(&mut self, id: FormulaId, truth: bool) -> Lit {
        match self.formula.get(id) {
            Temporal::True => Lit::constant(truth),
            Temporal::Atom(lit) => lit.negate_if(!truth),
            Temporal::Not(a) => self.claim(a, !truth),
            Temporal::And(a, b) => {
                let a = self.claim(a, truth);
                let b = self.claim(b, truth);
                self.circuit.aig.and_or_dual(a, b, truth)
            }
            Temporal::Iff(a, b) => {
                let [one, other] = [true, false].map(|left| {
                    let a = self.claim(a, left);
                    let b = self.claim(b, left == truth);
                    self.circuit.aig.and(a, b)
                });
                self.circuit.aig.or(one, other)
            }
            Temporal::Next(a) => {
                let latch = self.promise(a, truth);
                self.circuit.latches[latch].primed
            }
            Temporal::Until(a, b) => {
                // Making the promise builds this claim, through a second visit that finds the
                // latch.
                let latch = self.promise(id, truth);
                if let Some(&known) = self.claims.get(&(id, truth)) {
                    return known;
                }
                let latch = self.circuit.latches[latch];
                if truth {
                    let reached = self.claim(b, true);
                    let not_waiting = self.circuit.aig.implies(latch.current, reached);
                    self.circuit.justice.push(not_waiting);
                }
                self.is_safety &= truth;
                self.unfold(a, b, latch.primed, truth)
            }
            Temporal::Yesterday(a) => {
                let latch = self.add_latch(!truth);
                self.circuit.latches[latch].next = Some(self.claim(a, truth));
                self.circuit.latches[latch].current
            }
            Temporal::Since(a, b) => {
                let latch = self.add_latch(!truth);
                let claim = self.unfold(a, b, self.circuit.latches[latch].current, truth);
                self.circuit.latches[latch].next = Some(claim);
                claim
            }
            Temporal::Ex(_) | Temporal::Eu(..) | Temporal::Eg(_) => {
                unreachable!("CTL in an LTL formula")
            }
        }
    }
}
