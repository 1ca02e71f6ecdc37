//! A functional observer for the negation of an LTL formula, after Claessen, Een and Sterin (FMCAD
//! 2013).
//!
//! The root is *requested* in the first step, and each subformula hands requests down to its
//! operands, or on to the next step. It adds no constraint: a request that is not met only raises
//! `fails`. Every latch is a *debt*, so that setting more of them can lose a violation but never
//! invent one.

use orbcheck_model::{Formula, FormulaId, Temporal};

use crate::aig::Lit;
use crate::circuit::Circuit;

pub struct Monitor {
    /// A request is not met in this step, so the run so far shows nothing.
    pub fails: Lit,
    /// No request is handed on to the next step.
    pub done: Lit,
    /// If each is true infinitely often and `fails` never is, the run violates the formula.
    pub justice: Vec<Lit>,
}

/// For each subformula, whether it is needed false and whether it is needed true.
fn polarities(formula: &Formula<Lit>) -> Vec<[bool; 2]> {
    let mut needed = vec![[false; 2]; formula.nodes().len()];
    needed[formula.root.index()][0] = true;
    for (index, &node) in formula.nodes().iter().enumerate().rev() {
        let [when_false, when_true] = needed[index];
        let below = match node {
            Temporal::Not(_) => [when_true, when_false],
            Temporal::Iff(..) => [when_false || when_true; 2],
            _ => [when_false, when_true],
        };
        let pass_down = |operand: FormulaId| {
            let own = &mut needed[operand.index()];
            *own = [own[0] || below[0], own[1] || below[1]];
            operand
        };
        node.map(|atom| atom, pass_down);
    }
    needed
}

/// Whether every violation of the formula has a finite prefix on which a monitor is `done`.
pub fn is_safety(formula: &Formula<Lit>) -> bool {
    let mut nodes = formula.nodes().iter().zip(polarities(formula));
    !nodes.any(|(node, [when_false, _])| when_false && matches!(node, Temporal::Until(..)))
}

/// How deeply past operators nest.
pub fn past_depth(formula: &Formula<Lit>) -> usize {
    let mut depths: Vec<usize> = Vec::new();
    for &node in formula.nodes() {
        let mut deepest = 0;
        let look = |operand: FormulaId| {
            deepest = deepest.max(depths[operand.index()]);
            operand
        };
        node.map(|atom| atom, look);
        depths.push(
            deepest + usize::from(matches!(node, Temporal::Yesterday(_) | Temporal::Since(..))),
        );
    }
    depths[formula.root.index()]
}

/// Adds a monitor to the circuit. `read` is given each new latch, and returns what stands for its
/// value. Two monitors of one formula make their latches in the same order.
pub fn monitor(
    circuit: &mut Circuit,
    formula: &Formula<Lit>,
    read: &mut dyn FnMut(&mut Circuit, Lit) -> Lit,
) -> Monitor {
    let count = formula.nodes().len();
    let (values, requests) = (vec![[None; 2]; count], vec![[Lit::FALSE; 2]; count]);
    let (unmet, handed_on, justice) = Default::default();
    let mut builder = Builder {
        circuit,
        read,
        values,
        requests,
        unmet,
        handed_on,
        justice,
    };
    let needed = polarities(formula).into_iter().enumerate();
    let cases = needed.flat_map(|(index, needed)| {
        (0..2)
            .filter(move |&it| needed[it])
            .map(move |it| (index, it))
    });
    let cases: Vec<_> = cases.collect();
    for &(index, truth) in &cases {
        builder.values[index][truth] = builder.evaluate(formula.nodes()[index], truth == 1);
    }
    let (latch, first) = builder.debt(true);
    builder.circuit.drive(latch, Lit::FALSE);
    builder.request(formula.root, false, first, Lit::TRUE);
    for &(index, truth) in cases.iter().rev() {
        let asked = builder.requests[index][truth];
        match builder.values[index][truth] {
            Some(value) => builder.unmet.push(builder.circuit.aig.and(asked, !value)),
            None => builder.serve(formula.nodes()[index], truth == 1, asked),
        }
    }
    let aig = &mut builder.circuit.aig;
    Monitor {
        fails: aig.any(builder.unmet),
        done: !aig.any(builder.handed_on),
        justice: builder.justice,
    }
}

struct Builder<'a> {
    circuit: &'a mut Circuit,
    read: &'a mut dyn FnMut(&mut Circuit, Lit) -> Lit,
    /// By subformula and truth value: a literal that implies it, if that needs no look at the
    /// future.
    values: Vec<[Option<Lit>; 2]>,
    requests: Vec<[Lit; 2]>,
    unmet: Vec<Lit>,
    handed_on: Vec<Lit>,
    justice: Vec<Lit>,
}

impl Builder<'_> {
    /// A new latch, and what stands for its value.
    fn debt(&mut self, initially: bool) -> (Lit, Lit) {
        let latch = self.circuit.add_flag(initially);
        (latch, (self.read)(self.circuit, latch))
    }

    fn hand_on(&mut self, latch: Lit, request: Lit) {
        self.circuit.drive(latch, request);
        self.handed_on.push(request);
    }

    fn value(&self, id: FormulaId, truth: bool) -> Option<Lit> {
        self.values[id.index()][usize::from(truth)]
    }

    /// Requests the subformula where both literals are true.
    fn request(&mut self, id: FormulaId, truth: bool, asked: Lit, chosen: Lit) {
        let (request, more) = (
            &mut self.requests[id.index()][usize::from(truth)],
            self.circuit.aig.and(asked, chosen),
        );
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

    /// A conjunction if `truth`, and its dual otherwise.
    fn both(&mut self, a: Lit, b: Lit, truth: bool) -> Lit {
        if truth {
            self.circuit.aig.and(a, b)
        } else {
            self.circuit.aig.or(a, b)
        }
    }

    fn evaluate(&mut self, node: Temporal<Lit>, truth: bool) -> Option<Lit> {
        Some(match node {
            Temporal::True => Lit::constant(truth),
            Temporal::Atom(lit) => lit.negate_if(!truth),
            Temporal::Not(a) => self.value(a, !truth)?,
            Temporal::And(a, b) => self.both(self.value(a, truth)?, self.value(b, truth)?, truth),
            Temporal::Iff(a, b) => {
                let one = self.both(self.value(a, true)?, self.value(b, truth)?, true);
                let other = self.both(self.value(a, false)?, self.value(b, !truth)?, true);
                self.circuit.aig.or(one, other)
            }
            Temporal::Yesterday(a) => {
                let ((latch, missed), operand) = (self.debt(truth), self.guess(a, truth));
                self.circuit.drive(latch, !operand);
                !missed
            }
            Temporal::Since(a, b) => {
                let ((latch, missed), a, b) =
                    (self.debt(truth), self.guess(a, truth), self.guess(b, truth));
                let carried = self.both(a, !missed, truth);
                let value = self.both(b, carried, !truth);
                self.circuit.drive(latch, !value);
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
            Temporal::And(a, b) if truth => [a, b]
                .into_iter()
                .for_each(|it| self.request(it, true, asked, Lit::TRUE)),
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
                let (latch, owed) = self.debt(false);
                self.hand_on(latch, asked);
                self.request(a, truth, owed, Lit::TRUE);
            }
            Temporal::Until(a, b) => {
                let (latch, owed) = self.debt(false);
                let active = self.circuit.aig.or(asked, owed);
                let ends = self.choose(self.value(if truth { b } else { a }, truth));
                let waits = self.circuit.aig.and(active, !ends);
                self.hand_on(latch, waits);
                self.request(a, truth, active, ends.negate_if(truth));
                self.request(b, truth, active, if truth { ends } else { Lit::TRUE });
                self.justice.extend(truth.then_some(!waits));
            }
            _ => unreachable!("the other operators have a value"),
        }
    }
}
