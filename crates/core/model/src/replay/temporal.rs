//! The values of temporal formulas along one path, in Kleene's three-valued logic.
//!
//! A finite trace is read as a lasso that ends in a loop of one state of which nothing is known.

use crate::eval::Evaluator;
use crate::expr::ExprId;
use crate::formula::{Formula, FormulaId, Temporal};
use crate::system::Model;
use crate::trace::Trace;

/// Ordered so that `min` is "and" and `max` is "or".
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Truth {
    False,
    Unknown,
    True,
}

impl Truth {
    fn of(known: Option<bool>) -> Self {
        match known {
            Some(false) => Self::False,
            None => Self::Unknown,
            Some(true) => Self::True,
        }
    }

    fn known(self) -> Option<bool> {
        (self != Self::Unknown).then_some(self == Self::True)
    }

    fn not(self) -> Self {
        Self::of(self.known().map(|truth| !truth))
    }

    fn iff(self, other: Self) -> Self {
        match (self.known(), other.known()) {
            (Some(a), Some(b)) => Self::of(Some(a == b)),
            _ => Self::Unknown,
        }
    }
}

/// An ultimately periodic sequence: `values`, and then its last `period` values again and again.
struct Signal {
    values: Vec<Truth>,
    period: usize,
}

impl Signal {
    /// Drops the values that only repeat the period, so that the stem is as short as it can be.
    fn new(mut values: Vec<Truth>, period: usize) -> Self {
        while values.len() > period && values[values.len() - 1] == values[values.len() - 1 - period]
        {
            values.pop();
        }
        Self { values, period }
    }

    fn at(&self, time: usize) -> Truth {
        let start = self.values.len() - self.period;
        if time < start {
            self.values[time]
        } else {
            self.values[start + (time - start) % self.period]
        }
    }

    /// The signal `t -> value(t)`, which must be periodic at most `delay` steps after `self` is.
    /// `value` is called for the times in order.
    fn derive(&self, delay: usize, value: impl FnMut(usize) -> Truth) -> Self {
        Self::new(
            (0..self.values.len() + delay).map(value).collect(),
            self.period,
        )
    }

    /// The one with the longer stem: both are periodic once it is.
    fn longer<'a>(&'a self, other: &'a Self) -> &'a Self {
        if self.values.len() < other.values.len() {
            other
        } else {
            self
        }
    }

    /// Solves `x(t) = step(t, x(t + 1))`: the least solution from false, the greatest from true.
    fn backwards(&self, mut later: Truth, step: impl Fn(usize, Truth) -> Truth) -> Self {
        let length = self.values.len();
        let mut values = vec![later; length];
        // A first pass over the loop finds the fixed point at its start.
        let loop_times = length - self.period..length;
        for time in loop_times.rev().chain((0..length).rev()) {
            later = step(time, later);
            values[time] = later;
        }
        Self::new(values, self.period)
    }
}

/// The value of each subformula (by id) in each state of a run, or `None` where the run does not
/// decide it.
pub fn subformula_values(
    model: &Model,
    formula: &Formula<ExprId>,
    trace: &Trace,
) -> Vec<Vec<Option<bool>>> {
    let row = |signal: &Signal| {
        (0..trace.states.len())
            .map(|time| signal.at(time).known())
            .collect()
    };
    signals(model, formula, trace).iter().map(row).collect()
}

/// The value of the formula at one step, if the run decides it.
pub(super) fn value_at(
    model: &Model,
    formula: &Formula<ExprId>,
    trace: &Trace,
    step: usize,
) -> Option<bool> {
    signals(model, formula, trace)[formula.root.index()]
        .at(step)
        .known()
}

/// The value of each subformula at every time, indexed by id.
fn signals(model: &Model, formula: &Formula<ExprId>, trace: &Trace) -> Vec<Signal> {
    let period = trace
        .loop_start
        .map_or(1, |start| trace.states.len() - 1 - start);
    let mut atoms = atom_values(model, formula, trace).into_iter();
    let mut done: Vec<Signal> = Vec::new();
    for &node in formula.nodes() {
        let of = |id: FormulaId| &done[id.index()];
        let signal = match node {
            Temporal::True => Signal::new(vec![Truth::True; period], period),
            Temporal::Atom(_) => {
                Signal::new(atoms.next().expect("each atom was evaluated"), period)
            }
            Temporal::Not(a) => of(a).derive(0, |t| of(a).at(t).not()),
            Temporal::Next(a) => of(a).derive(0, |t| of(a).at(t + 1)),
            Temporal::Yesterday(a) => of(a).derive(1, |t| {
                if t == 0 {
                    Truth::False
                } else {
                    of(a).at(t - 1)
                }
            }),
            // Other paths leave each state too, so this one can prove an `E` but not refute it.
            Temporal::Ex(a) => of(a).derive(0, |t| of(a).at(t + 1).max(Truth::Unknown)),
            Temporal::Eg(a) => of(a).backwards(Truth::True, |t, later| {
                of(a).at(t).min(later.max(Truth::Unknown))
            }),
            Temporal::And(a, b) => of(a)
                .longer(of(b))
                .derive(0, |t| of(a).at(t).min(of(b).at(t))),
            Temporal::Iff(a, b) => of(a)
                .longer(of(b))
                .derive(0, |t| of(a).at(t).iff(of(b).at(t))),
            Temporal::Until(a, b) | Temporal::Eu(a, b) => {
                let elsewhere = if matches!(node, Temporal::Eu(..)) {
                    Truth::Unknown
                } else {
                    Truth::False
                };
                let step = |t, later: Truth| of(b).at(t).max(of(a).at(t).min(later.max(elsewhere)));
                of(a).longer(of(b)).backwards(Truth::False, step)
            }
            Temporal::Since(a, b) => {
                let mut earlier = Truth::False;
                of(a).longer(of(b)).derive(period, |t| {
                    earlier = of(b).at(t).max(of(a).at(t).min(earlier));
                    earlier
                })
            }
        };
        done.push(signal);
    }
    done
}

/// The values of each atom along the stem and one lap of the loop.
fn atom_values(model: &Model, formula: &Formula<ExprId>, trace: &Trace) -> Vec<Vec<Truth>> {
    let mut eval = Evaluator::new(model);
    let atoms: Vec<_> = formula.atoms().collect();
    let mut values = vec![Vec::new(); atoms.len()];
    let rows = trace.states.len();
    // The last row of a lasso repeats an earlier one. A finite trace gains the unknown state.
    let times = if trace.loop_start.is_some() {
        rows - 1
    } else {
        rows + 1
    };
    for row in 0..times {
        if row < rows {
            eval.at_row(&trace.states, row);
        } else {
            eval.at(&[], None);
        }
        for (values, &atom) in values.iter_mut().zip(&atoms) {
            values.push(Truth::of(eval.truth(atom).ok()));
        }
    }
    values
}

/// Which verdicts on a CTL subformula have a linear witness: one path, and not a tree.
#[derive(Clone, Copy)]
struct LinearWitness {
    /// It has no temporal operator, so one state decides it.
    propositional: bool,
    when_true: bool,
    when_false: bool,
}

impl LinearWitness {
    const PROPOSITIONAL: Self = Self {
        propositional: true,
        when_true: true,
        when_false: true,
    };
    const NEVER: Self = Self::existential(false);

    /// For an `E` formula, which no single path refutes.
    const fn existential(when_true: bool) -> Self {
        Self {
            propositional: false,
            when_true,
            when_false: false,
        }
    }

    fn not(self) -> Self {
        Self {
            when_true: self.when_false,
            when_false: self.when_true,
            ..self
        }
    }

    fn and(self, other: Self) -> Self {
        Self {
            propositional: self.propositional && other.propositional,
            // Two temporal conjuncts may need two different paths.
            when_true: (self.propositional && other.when_true)
                || (self.when_true && other.propositional),
            when_false: self.when_false && other.when_false,
        }
    }
}

/// Whether a single path is enough to show that a CTL formula is false, whenever it is.
pub(super) fn one_path_refutes(formula: &Formula<ExprId>) -> bool {
    let mut done: Vec<LinearWitness> = Vec::new();
    for &node in formula.nodes() {
        let of = |id: FormulaId| done[id.index()];
        let witness = match node {
            Temporal::True | Temporal::Atom(_) => LinearWitness::PROPOSITIONAL,
            Temporal::Not(a) => of(a).not(),
            Temporal::And(a, b) => of(a).and(of(b)),
            Temporal::Iff(a, b) if of(a).propositional && of(b).propositional => {
                LinearWitness::PROPOSITIONAL
            }
            Temporal::Ex(a) => LinearWitness::existential(of(a).when_true),
            Temporal::Eu(a, b) => {
                LinearWitness::existential(of(a).propositional && of(b).when_true)
            }
            Temporal::Eg(a) => LinearWitness::existential(of(a).propositional),
            _ => LinearWitness::NEVER,
        };
        done.push(witness);
    }
    done[formula.root.index()].when_false
}
