//! Widening with thresholds: a bound that keeps growing jumps to the next constant of the program,
//! since that is where loops tend to stop.

use std::collections::BTreeSet;

use orbcheck_model::deep;

use crate::system::{Action, Interval, Term};

/// The program's constants, each with its two neighbours, which strict comparisons stop at.
#[derive(Default)]
pub struct Thresholds(BTreeSet<i128>);

impl Thresholds {
    /// Adds the constants of a term.
    pub fn add_term(&mut self, term: &Term) {
        let operands: &[Term] = match term {
            &Term::Const(value) => return self.0.extend([value - 1, value, value + 1]),
            Term::Slot(_) => &[],
            Term::Binary(_, operands, _) => &operands[..],
            Term::Conditional(operands) => &operands[..],
        };
        for operand in operands {
            deep(|| self.add_term(operand));
        }
    }

    /// Adds the constants of a block of actions.
    pub fn add_actions(&mut self, actions: &[Action]) {
        for action in actions {
            match action {
                Action::Assign(_, value, _) => self.add_term(value),
                Action::If(condition, then, otherwise) => {
                    self.add_term(condition);
                    deep(|| self.add_actions(then));
                    deep(|| self.add_actions(otherwise));
                }
            }
        }
    }

    /// Moves each bound of `old` that `new` exceeds to the next threshold, but no further than
    /// `declared`.
    pub fn widen(&self, old: Interval, new: Interval, declared: Interval) -> Interval {
        let mut widened = old;
        if new.low < old.low {
            let below = self.0.range(..=new.low).next_back();
            widened.low = below.map_or(declared.low, |&threshold| threshold.max(declared.low));
        }
        if new.high > old.high {
            let above = self.0.range(new.high..).next();
            widened.high = above.map_or(declared.high, |&threshold| threshold.min(declared.high));
        }
        widened
    }
}
