//! What a frontend adds to a model on request, so that an analysis can speak of the source text.

use crate::expr::ExprId;
use crate::finding::FindingKind;
use crate::source::Span;

/// What a frontend is asked to add.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Instrumentation {
    /// Nothing.
    #[default]
    None,
    /// The model's [`Coverage`].
    Coverage,
    /// Its [`Mutations`](crate::Mutations), which make it a mutant schema.
    Mutations,
}

/// A piece of the source that some run should exercise, in one instance of its module.
///
/// Points with the same kind, span and name are one piece, which is dead if none is reached.
#[derive(Clone, Debug)]
pub struct CoverPoint {
    /// What to call it if it is dead.
    pub kind: FindingKind,
    /// Where it is written.
    pub span: Span,
    /// What it belongs to, such as the variable of a value. It may be empty.
    pub owner: String,
    /// What tells it from the other points at that span, such as a value. It may be empty.
    pub name: String,
    /// The condition on a state or a step that exercises it.
    pub reached: ExprId,
    /// Whether only an initial state can.
    pub is_initial: bool,
}

/// A part of a concurrent system, which should not be blocked for ever.
#[derive(Clone, Debug)]
pub struct Component {
    /// Its full name.
    pub name: String,
    /// A place in its type, which all instances of that share.
    pub span: Span,
    /// The condition on a state that the component takes part in the next step.
    pub moves: ExprId,
    /// The condition that it has not come to an end of its own.
    pub has_work: ExprId,
}

/// The questions that find dead logic.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    /// What should be reached.
    pub points: Vec<CoverPoint>,
    /// What should not be blocked.
    pub components: Vec<Component>,
    /// The condition that no component can move, in a model whose deadlocked states repeat.
    pub deadlock: Option<ExprId>,
}
