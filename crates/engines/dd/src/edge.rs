//! Edges: how the manager and a store name a function.

/// A node's index, doubled, plus one if the function is negated. A node's high edge is never
/// negated. An edge keeps its function through reordering, for as long as its node is alive.
pub type Edge = u32;

/// The edge to the one terminal node.
pub const TRUE: Edge = 0;
/// Its complement.
pub const FALSE: Edge = 1;
/// The level of the terminal node, which is below all others.
pub const TERMINAL_LEVEL: u32 = u32::MAX;
