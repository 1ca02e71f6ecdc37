//! The tableau of a negated LTL formula with past operators: a generalised Büchi automaton that
//! guesses the value of every future operator, and checks each guess one step later.

use orbcheck_model::{ExprId, Formula, FormulaId, Temporal};

/// A set of subformulas, with the bit of each one's [`FormulaId`].
pub(super) type Subformulas = u128;

/// What a position of a path inherits from the one before.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct TableauState {
    /// Of the subformulas that past operators read, those that were true a step ago.
    past: Subformulas,
    /// Of the subformulas that future operators read, those that were guessed to be true now.
    /// `None` at the first position.
    guessed: Option<Subformulas>,
}

impl TableauState {
    pub const INITIAL: Self = Self {
        past: 0,
        guessed: None,
    };
}

pub(super) struct Transition {
    pub to: TableauState,
    /// The acceptance marks: a bit for each `U`, set unless it puts off its right operand.
    pub accepting: u64,
}

/// The value of every subformula at one position.
struct Evaluation {
    true_now: Subformulas,
    /// As in [`Transition`].
    accepting: u64,
}

pub(super) struct Tableau<'a> {
    formula: &'a Formula<ExprId>,
    /// The subformulas whose value at the previous position some operator needs.
    read_by_past: Subformulas,
    /// The subformulas whose value at the next position some operator needs.
    read_by_future: Subformulas,
    /// The number of acceptance marks.
    pub until_count: usize,
}

fn contains(set: Subformulas, id: FormulaId) -> bool {
    set >> id.0 & 1 == 1
}

/// Every subset of `set`, counting down to the empty one.
fn subsets(set: Subformulas) -> impl Iterator<Item = Subformulas> {
    std::iter::successors(Some(set), move |subset| Some(subset.checked_sub(1)? & set))
}

impl<'a> Tableau<'a> {
    /// `None` if the formula has more subformulas than [`Subformulas`] has bits.
    pub fn of_negation(formula: &'a Formula<ExprId>) -> Option<Self> {
        if formula.nodes().len() > Subformulas::BITS as usize {
            return None;
        }
        let mut tableau = Self {
            formula,
            read_by_past: 0,
            read_by_future: 0,
            until_count: 0,
        };
        for (id, &node) in formula.nodes().iter().enumerate() {
            match node {
                Temporal::Next(a) => tableau.read_by_future |= 1 << a.0,
                Temporal::Until(..) => {
                    tableau.read_by_future |= 1 << id;
                    tableau.until_count += 1;
                }
                Temporal::Yesterday(a) => tableau.read_by_past |= 1 << a.0,
                Temporal::Since(..) => tableau.read_by_past |= 1 << id,
                _ => {}
            }
        }
        Some(tableau)
    }

    /// The transitions out of `state` at a position whose true atoms are `letter`.
    pub fn transitions(&self, state: TableauState, letter: Subformulas) -> Vec<Transition> {
        let mut transitions = Vec::new();
        for guess in subsets(self.read_by_future) {
            let Evaluation {
                true_now,
                accepting,
            } = self.evaluate(state.past, letter, guess);
            let is_consistent = match state.guessed {
                // The automaton accepts the counterexamples.
                None => !contains(true_now, self.formula.root),
                Some(guessed) => true_now & self.read_by_future == guessed,
            };
            if is_consistent {
                let to = TableauState {
                    past: true_now & self.read_by_past,
                    guessed: Some(guess),
                };
                transitions.push(Transition { to, accepting });
            }
        }
        transitions
    }

    /// Applies the expansion laws, given what was true a step ago and will be true in a step.
    fn evaluate(&self, past: Subformulas, letter: Subformulas, future: Subformulas) -> Evaluation {
        let mut true_now = 0;
        let mut accepting = 0;
        for (id, &node) in (0..).map(FormulaId).zip(self.formula.nodes()) {
            let now = |operand: FormulaId| contains(true_now, operand);
            let value = match node {
                Temporal::True => true,
                Temporal::Atom(_) => contains(letter, id),
                Temporal::Not(a) => !now(a),
                Temporal::And(a, b) => now(a) && now(b),
                Temporal::Iff(a, b) => now(a) == now(b),
                Temporal::Next(a) => contains(future, a),
                Temporal::Yesterday(a) => contains(past, a),
                Temporal::Since(a, b) => now(b) || (now(a) && contains(past, id)),
                Temporal::Until(a, b) => {
                    let is_put_off = !now(b) && now(a) && contains(future, id);
                    accepting = accepting << 1 | u64::from(!is_put_off);
                    now(b) || is_put_off
                }
                _ => unreachable!("{node:?} is not LTL"),
            };
            true_now |= Subformulas::from(value) << id.0;
        }
        Evaluation {
            true_now,
            accepting,
        }
    }
}
