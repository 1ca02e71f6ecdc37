//! What an engine is asked.

use std::sync::Arc;

use orbcheck_model::{Formula, Model};

/// The place of a goal in its task.
pub type GoalId = usize;

/// A question about a transition system whose conditions are of type `Atom`.
#[derive(Clone, Debug)]
pub enum Goal<Atom> {
    /// No reachable state makes this condition true. The witness ends in a state that does.
    ///
    /// The condition may read inputs and the next state, and the witness is then one step longer.
    /// Inputs range over their domains, and a variable follows its next-state function if it has
    /// one. The constraints on a step and on its target do *not* apply, unless the condition
    /// includes them.
    Unreachable(Atom),
    /// The formula is true on every infinite fair path. The witness is a lasso. It may be a finite
    /// prefix that already decides the formula, but only if the engine knows that it extends to a
    /// fair path.
    Ltl(Formula<Atom>),
    /// The formula is true in every initial state that starts an infinite path that is just.
    /// Compassion is ignored.
    Ctl(Formula<Atom>),
    /// `COMPUTE MIN`, between two CTL formulas.
    Shortest(Formula<Atom>, Formula<Atom>),
    /// `COMPUTE MAX`, between two CTL formulas.
    Longest(Formula<Atom>, Formula<Atom>),
    /// Every reachable state has a step. The witness ends in one that has none.
    NoDeadEnd,
}

impl<Atom: Copy + Eq + std::hash::Hash> Goal<Atom> {
    /// The conditions that the goal mentions.
    pub fn atoms(&self) -> Vec<Atom> {
        match self {
            Self::Unreachable(bad) => vec![*bad],
            Self::Ltl(formula) | Self::Ctl(formula) => formula.atoms().collect(),
            Self::Shortest(from, to) | Self::Longest(from, to) => {
                from.atoms().chain(to.atoms()).collect()
            }
            Self::NoDeadEnd => Vec::new(),
        }
    }

    /// The same question about other conditions.
    pub fn map_atoms(&self, mut map: impl FnMut(Atom) -> Atom) -> Self {
        match self {
            Self::Unreachable(bad) => Self::Unreachable(map(*bad)),
            Self::Ltl(formula) => Self::Ltl(formula.map_atoms(map)),
            Self::Ctl(formula) => Self::Ctl(formula.map_atoms(map)),
            Self::Shortest(from, to) => Self::Shortest(from.map_atoms(&mut map), to.map_atoms(map)),
            Self::Longest(from, to) => Self::Longest(from.map_atoms(&mut map), to.map_atoms(map)),
            Self::NoDeadEnd => Self::NoDeadEnd,
        }
    }
}

/// The work of an engine over words: some of a model's own properties.
#[derive(Clone, Debug, Default)]
pub struct ModelTask {
    /// The system, with its typed variables and expressions.
    pub model: Arc<Model>,
    /// For each [`GoalId`], the place of its property in the model's list.
    pub properties: Vec<usize>,
}
