//! A functional observer for the negation of an LTL formula, after Claessen, Een and Sterin (FMCAD
//! 2013).
//!
//! The root is *requested* in the first step, and each subformula hands requests down to its
//! operands, or on to the next step. It adds no constraint: a request that is not met only raises
//! `fails`. Every latch is an *obligation*, so that setting more of them can lose a violation but
//! never invent one.

use std::ops::{Index, IndexMut};

use orbcheck_model::{Formula, FormulaId, Temporal};

use crate::aig::Lit;
use crate::circuit::Circuit;

/// The outputs of a monitor circuit.
pub struct Monitor {
    /// A request is not met in this step, so the run so far shows nothing.
    pub fails: Lit,
    /// No request is handed on to the next step.
    pub done: Lit,
    /// If each is true infinitely often and `fails` never is, the run violates the formula.
    pub justice: Vec<Lit>,
}

/// One `T` for a subformula being false and one for it being true, indexed by that truth value.
#[derive(Clone, Copy)]
struct ByPolarity<T> {
    negative: T,
    positive: T,
}

impl<T: Copy> ByPolarity<T> {
    fn both(value: T) -> Self {
        Self {
            negative: value,
            positive: value,
        }
    }
}

impl<T> Index<bool> for ByPolarity<T> {
    type Output = T;

    fn index(&self, truth: bool) -> &T {
        if truth {
            &self.positive
        } else {
            &self.negative
        }
    }
}

impl<T> IndexMut<bool> for ByPolarity<T> {
    fn index_mut(&mut self, truth: bool) -> &mut T {
        if truth {
            &mut self.positive
        } else {
            &mut self.negative
        }
    }
}

/// For each subformula, the polarities in which it occurs in the negation of the formula.
fn polarities(formula: &Formula<Lit>) -> Vec<ByPolarity<bool>> {
    let mut needed = vec![ByPolarity::both(false); formula.nodes().len()];
    needed[formula.root.index()].negative = true;
    for (index, &node) in formula.nodes().iter().enumerate().rev() {
        let own = needed[index];
        let below = match node {
            Temporal::Not(_) => ByPolarity {
                negative: own.positive,
                positive: own.negative,
            },
            Temporal::Iff(..) => ByPolarity::both(own.negative || own.positive),
            _ => own,
        };
        for operand in node.operands() {
            needed[operand.index()].negative |= below.negative;
            needed[operand.index()].positive |= below.positive;
        }
    }
    needed
}

/// Whether every violation of the formula has a finite prefix on which a monitor is `done`.
pub fn is_safety(formula: &Formula<Lit>) -> bool {
    let mut nodes = formula.nodes().iter().zip(polarities(formula));
    !nodes.any(|(node, needed)| needed.negative && matches!(node, Temporal::Until(..)))
}

/// How deeply past operators nest.
pub fn past_depth(formula: &Formula<Lit>) -> usize {
    let mut depths: Vec<usize> = Vec::new();
    for &node in formula.nodes() {
        let deepest = node.operands().map(|operand| depths[operand.index()]).max();
        let is_past = matches!(node, Temporal::Yesterday(_) | Temporal::Since(..));
        depths.push(deepest.unwrap_or(0) + usize::from(is_past));
    }
    depths[formula.root.index()]
}

/// Adds a monitor to the circuit. `read` is given each new latch, and returns what stands for its
/// value. Two monitors of one formula make their latches in the same order.
///
/// # Panics
///
/// If the formula has a CTL operator.
pub fn monitor(
    circuit: &mut Circuit,
    formula: &Formula<Lit>,
    read: &mut dyn FnMut(&mut Circuit, Lit) -> Lit,
) -> Monitor {
    let count = formula.nodes().len();
    let mut builder = MonitorBuilder {
        circuit,
        read,
        values: vec![ByPolarity::both(None); count],
        requests: vec![ByPolarity::both(Lit::FALSE); count],
        unmet: Vec::new(),
        handed_on: Vec::new(),
        justice: Vec::new(),
    };
    let mut occurrences = Vec::new();
    for (index, needed) in polarities(formula).into_iter().enumerate() {
        for truth in [false, true] {
            if needed[truth] {
                occurrences.push((index, truth));
            }
        }
    }

    // Values flow up from the atoms.
    for &(index, truth) in &occurrences {
        builder.values[index][truth] = builder.evaluate(formula.nodes()[index], truth);
    }

    // Requests flow down from the root.
    let first = builder.add_obligation(true);
    builder.circuit.set_next(first.latch, Lit::FALSE);
    builder.request(formula.root, false, first.value, Lit::TRUE);
    for &(index, truth) in occurrences.iter().rev() {
        let asked = builder.requests[index][truth];
        match builder.values[index][truth] {
            Some(value) => builder.unmet.push(builder.circuit.aig.and(asked, !value)),
            None => builder.serve(formula.nodes()[index], truth, asked),
        }
    }
    let aig = &mut builder.circuit.aig;
    Monitor {
        fails: aig.any(builder.unmet),
        done: !aig.any(builder.handed_on),
        justice: builder.justice,
    }
}

/// A latch of the monitor, which is set while something is owed.
struct Obligation {
    latch: Lit,
    /// What the monitor reads in its place.
    value: Lit,
}

struct MonitorBuilder<'a> {
    circuit: &'a mut Circuit,
    read: &'a mut dyn FnMut(&mut Circuit, Lit) -> Lit,
    /// By subformula and truth value: a literal that implies it, if that needs no look at the
    /// future.
    values: Vec<ByPolarity<Option<Lit>>>,
    /// By subformula and truth value: when it must have that value.
    requests: Vec<ByPolarity<Lit>>,
    /// The disjuncts of [`Monitor::fails`].
    unmet: Vec<Lit>,
    /// The requests for the next step.
    handed_on: Vec<Lit>,
    justice: Vec<Lit>,
}

impl MonitorBuilder<'_> {
    fn add_obligation(&mut self, initially: bool) -> Obligation {
        let latch = self.circuit.add_reset_latch(initially);
        let value = (self.read)(self.circuit, latch);
        Obligation { latch, value }
    }

    fn hand_on(&mut self, latch: Lit, request: Lit) {
        self.circuit.set_next(latch, request);
        self.handed_on.push(request);
    }

    fn value(&self, id: FormulaId, truth: bool) -> Option<Lit> {
        self.values[id.index()][truth]
    }

    /// Requests the subformula where both literals are true.
    fn request(&mut self, id: FormulaId, truth: bool, asked: Lit, chosen: Lit) {
        let more = self.circuit.aig.and(asked, chosen);
        let request = &mut self.requests[id.index()][truth];
        *request = self.circuit.aig.or(*request, more);
    }

    /// Whether to rely on the subformula: its value if it has one, and otherwise a free choice.
    fn choose(&mut self, known: Option<Lit>) -> Lit {
        known.unwrap_or_else(|| self.circuit.add_input())
    }

    /// The subformula's value, or a guess that requests it.
    fn guess(&mut self, id: FormulaId, truth: bool) -> Lit {
        self.value(id, truth).unwrap_or_else(|| {
            let guess = self.circuit.add_input();
            self.request(id, truth, guess, Lit::TRUE);
            guess
        })
    }

    /// A literal that implies that `node` has the value `truth`, if that needs no look at the
    /// future.
    fn evaluate(&mut self, node: Temporal<Lit>, truth: bool) -> Option<Lit> {
        Some(match node {
            Temporal::True => Lit::constant(truth),
            Temporal::Atom(lit) => lit.negate_if(!truth),
            Temporal::Not(a) => self.value(a, !truth)?,
            Temporal::And(a, b) => {
                self.circuit
                    .aig
                    .and_or_dual(self.value(a, truth)?, self.value(b, truth)?, truth)
            }
            Temporal::Iff(a, b) => {
                let one = self
                    .circuit
                    .aig
                    .and(self.value(a, true)?, self.value(b, truth)?);
                let other = self
                    .circuit
                    .aig
                    .and(self.value(a, false)?, self.value(b, !truth)?);
                self.circuit.aig.or(one, other)
            }
            Temporal::Yesterday(a) => {
                let missed = self.add_obligation(truth);
                let operand = self.guess(a, truth);
                self.circuit.set_next(missed.latch, !operand);
                !missed.value
            }
            Temporal::Since(a, b) => {
                let missed = self.add_obligation(truth);
                let a = self.guess(a, truth);
                let b = self.guess(b, truth);
                let carried = self.circuit.aig.and_or_dual(a, !missed.value, truth);
                let value = self.circuit.aig.and_or_dual(b, carried, !truth);
                self.circuit.set_next(missed.latch, !value);
                value
            }
            Temporal::Next(_) | Temporal::Until(..) => return None,
            Temporal::Ex(_) | Temporal::Eu(..) | Temporal::Eg(_) => {
                unreachable!("CTL in an LTL formula")
            }
        })
    }

    /// Hands down the request for a subformula that has no value.
    fn serve(&mut self, node: Temporal<Lit>, truth: bool, asked: Lit) {
        match node {
            Temporal::Not(a) => self.request(a, !truth, asked, Lit::TRUE),
            Temporal::And(a, b) if truth => {
                self.request(a, true, asked, Lit::TRUE);
                self.request(b, true, asked, Lit::TRUE);
            }
            Temporal::And(a, b) => {
                let left = self.choose(
                    self.value(a, false)
                        .or(self.value(b, false).map(|right| !right)),
                );
                self.request(a, false, asked, left);
                self.request(b, false, asked, !left);
            }
            Temporal::Iff(a, b) => {
                let left = self.choose(self.value(a, true).or(self.value(b, truth)));
                for side in [true, false] {
                    self.request(a, side, asked, left.negate_if(!side));
                    self.request(b, side == truth, asked, left.negate_if(!side));
                }
            }
            Temporal::Next(a) => {
                let owed = self.add_obligation(false);
                self.hand_on(owed.latch, asked);
                self.request(a, truth, owed.value, Lit::TRUE);
            }
            Temporal::Until(a, b) => {
                let owed = self.add_obligation(false);
                let active = self.circuit.aig.or(asked, owed.value);
                let ends = self.choose(self.value(if truth { b } else { a }, truth));
                let waits = self.circuit.aig.and(active, !ends);
                self.hand_on(owed.latch, waits);
                self.request(a, truth, active, ends.negate_if(truth));
                self.request(b, truth, active, if truth { ends } else { Lit::TRUE });
                // An eventuality must not be put off for ever.
                if truth {
                    self.justice.push(!waits);
                }
            }
            _ => unreachable!("the other operators have a value"),
        }
    }
}
