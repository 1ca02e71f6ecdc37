//! The properties that architectures assume and guarantee.

use orbcheck_model::Span;

/// A state formula, over a state and the interaction chosen in it.
#[derive(Clone)]
pub enum Condition {
    /// A predicate applied to a name, which is resolved only when the system is lowered.
    Atomic(Predicate, String, Span),
    /// Negation.
    Not(Box<Condition>),
    /// Conjunction.
    All(Vec<Condition>),
    /// Disjunction.
    Any(Vec<Condition>),
}

/// What an atomic proposition says of a port, a place or a component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Predicate {
    /// The chosen interaction takes the port.
    Executed,
    /// The component offers the port, whether or not its partners are ready.
    Enabled,
    /// The place has a token.
    Marked,
    /// The component, or a part of it, takes part in the chosen interaction.
    Moves,
}

impl Predicate {
    /// What stands for it in a name, as in `a.enabled.p`.
    pub fn word(self) -> &'static str {
        match self {
            Self::Executed => "executed",
            Self::Enabled => "enabled",
            Self::Marked => "inState",
            Self::Moves => "moves",
        }
    }
}

/// The CTL specification patterns that architecture styles need.
pub enum Pattern {
    /// `AG p`.
    Always(Condition),
    /// `A[hold W until]`.
    Initially {
        /// What is true from the initial state on.
        hold: Condition,
        /// What ends the obligation, if it ever happens.
        until: Condition,
    },
    /// `AG(trigger -> A[hold W until])`.
    From {
        /// What starts the obligation.
        trigger: Condition,
        /// What is true from the trigger's own state on.
        hold: Condition,
        /// What ends the obligation, if it ever happens.
        until: Condition,
    },
    /// `AG(trigger -> AX A[hold W until])`.
    After {
        /// What starts the obligation.
        trigger: Condition,
        /// What is true from the state after the trigger on.
        hold: Condition,
        /// What ends the obligation, if it ever happens.
        until: Condition,
    },
}

/// A property that an architecture assumes or guarantees.
pub struct Claim {
    /// The full name, as in `mutex.guaranteed.exclusion_1`.
    pub name: String,
    /// The architecture's name in the source.
    pub span: Span,
    /// The prefix of the compound that its names are relative to.
    pub scope: String,
    /// The formula.
    pub pattern: Pattern,
}
