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
pub fn tableau(circuit: &mut Circuit, formula: &Formula<Lit>) -> Tableau {
    let (claims, promises) = Default::default();
    let mut builder = Builder {
        circuit,
        formula,
        claims,
        promises,
        pending: Vec::new(),
        is_safety: true,
    };
    let start = builder.latch(true);
    builder.circuit.latches[start].next = Some(Lit::FALSE);
    builder.keep(start, formula.root, false);
    Tableau {
        settled: !builder.circuit.aig.any(builder.pending),
        is_safety: builder.is_safety,
    }
}

struct Builder<'a> {
    circuit: &'a mut Circuit,
    formula: &'a Formula<Lit>,
    claims: FxHashMap<(FormulaId, bool), Lit>,
    promises: FxHashMap<(FormulaId, bool), usize>,
    pending: Vec<Lit>,
    is_safety: bool,
}

impl Builder<'_> {
    fn latch(&mut self, initially: bool) -> usize {
        let latch = self.circuit.add_latch();
        self.circuit.latches[latch].init = Some(Lit::constant(initially));
        let (name, bits) = (
            format!("tableau {latch}"),
            vec![self.circuit.latches[latch].current],
        );
        self.circuit.groups.push(Group {
            name,
            bits,
            family: None,
            selector: false,
        });
        latch
    }

    /// Requires the subformula to have the value `truth` wherever `latch` is set.
    fn keep(&mut self, latch: usize, id: FormulaId, truth: bool) {
        let (owed, claim) = (self.circuit.latches[latch].current, self.claim(id, truth));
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
        let latch = self.latch(false);
        self.promises.insert((id, truth), latch);
        self.keep(latch, id, truth);
        latch
    }

    fn claim(&mut self, id: FormulaId, truth: bool) -> Lit {
        if let Some(&known) = self.claims.get(&(id, truth)) {
            return known;
        }
        let claim = deep(|| self.build(id, truth));
        self.claims.insert((id, truth), claim);
        claim
    }

    /// A conjunction if `truth`, and its dual otherwise.
    fn both(&mut self, a: Lit, b: Lit, truth: bool) -> Lit {
        if truth {
            self.circuit.aig.and(a, b)
        } else {
            self.circuit.aig.or(a, b)
        }
    }

    /// The claim for `b | (a & carried)`, which unfolds both until and since.
    fn unfold(&mut self, a: FormulaId, b: FormulaId, carried: Lit, truth: bool) -> Lit {
        let (a, b) = (self.claim(a, truth), self.claim(b, truth));
        let waiting = self.both(a, carried, truth);
        self.both(b, waiting, !truth)
    }

    fn build(&mut self, id: FormulaId, truth: bool) -> Lit {
        match self.formula.get(id) {
            Temporal::True => Lit::constant(truth),
            Temporal::Atom(lit) => lit.negate_if(!truth),
            Temporal::Not(a) => self.claim(a, !truth),
            Temporal::And(a, b) => {
                let (a, b) = (self.claim(a, truth), self.claim(b, truth));
                self.both(a, b, truth)
            }
            Temporal::Iff(a, b) => {
                let [one, other] = [true, false].map(|left| {
                    let (a, b) = (self.claim(a, left), self.claim(b, left == truth));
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
                let latch = self.latch(!truth);
                self.circuit.latches[latch].next = Some(self.claim(a, truth));
                self.circuit.latches[latch].current
            }
            Temporal::Since(a, b) => {
                let latch = self.latch(!truth);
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
