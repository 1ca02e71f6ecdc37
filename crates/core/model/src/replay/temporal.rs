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
        known.map_or(
            Self::Unknown,
            |truth| if truth { Self::True } else { Self::False },
        )
    }

    fn known(self) -> Option<bool> {
        (self != Self::Unknown).then_some(self == Self::True)
    }

    fn not(self) -> Self {
        Self::of(self.known().map(|truth| !truth))
    }
}

/// An infinite sequence: `values`, and then its last `period` values again and again.
struct Signal {
    values: Vec<Truth>,
    period: usize,
}

impl Signal {
    fn new(mut values: Vec<Truth>, period: usize) -> Self {
        while values.len() > period && values[values.len() - 1] == values[values.len() - 1 - period]
        {
            values.pop();
        }
        Self { values, period }
    }

    fn at(&self, time: usize) -> Truth {
        let start = self.values.len() - self.period;
        self.values[if time < start {
            time
        } else {
            start + (time - start) % self.period
        }]
    }

    /// The signal that follows `value`, which must repeat once `self` has, or `delay` steps later.
    fn derive(&self, delay: usize, value: impl FnMut(usize) -> Truth) -> Self {
        Self::new(
            (0..self.values.len() + delay).map(value).collect(),
            self.period,
        )
    }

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
        for time in (length - self.period..length)
            .rev()
            .chain((0..length).rev())
        {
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

pub(super) fn first_value(model: &Model, formula: &Formula<ExprId>, trace: &Trace) -> Option<bool> {
    signals(model, formula, trace)[formula.root.index()]
        .at(0)
        .known()
}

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
            Temporal::Iff(a, b) => of(a).longer(of(b)).derive(0, |t| {
                Truth::of(
                    of(a)
                        .at(t)
                        .known()
                        .zip(of(b).at(t).known())
                        .map(|(a, b)| a == b),
                )
            }),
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

fn atom_values(model: &Model, formula: &Formula<ExprId>, trace: &Trace) -> Vec<Vec<Truth>> {
    let mut eval = Evaluator::new(model);
    let atoms: Vec<_> = formula.atoms().collect();
    let mut values = vec![Vec::new(); atoms.len()];
    let rows = trace.states.len();
    for row in 0..if trace.loop_start.is_some() {
        rows - 1
    } else {
        rows + 1
    } {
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

/// Whether a single path is enough to show that a CTL formula is false, whenever it is.
pub(super) fn one_path_refutes(formula: &Formula<ExprId>) -> bool {
    #[derive(Clone, Copy)]
    struct Shape {
        local: bool,
        path_proves: bool,
        path_refutes: bool,
    }
    let mut shapes: Vec<Shape> = Vec::new();
    for &node in formula.nodes() {
        let of = |id: FormulaId| shapes[id.index()];
        let (local, path_proves, path_refutes) = match node {
            Temporal::True | Temporal::Atom(_) => (true, true, true),
            Temporal::Not(a) => (of(a).local, of(a).path_refutes, of(a).path_proves),
            Temporal::And(a, b) => {
                let (a, b) = (of(a), of(b));
                let proves = (a.local && b.path_proves) || (a.path_proves && b.local);
                (a.local && b.local, proves, a.path_refutes && b.path_refutes)
            }
            Temporal::Iff(a, b) if of(a).local && of(b).local => (true, true, true),
            Temporal::Ex(a) => (false, of(a).path_proves, false),
            Temporal::Eu(a, b) => (false, of(a).local && of(b).path_proves, false),
            Temporal::Eg(a) => (false, of(a).local, false),
            _ => (false, false, false),
        };
        shapes.push(Shape {
            local,
            path_proves,
            path_refutes,
        });
    }
    shapes[formula.root.index()].path_refutes
}
