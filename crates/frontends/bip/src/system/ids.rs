//! The indices by which the items of a system refer to each other.

/// An index into [`System::slots`](super::System::slots).
pub type SlotId = usize;
/// An index into [`System::atoms`](super::System::atoms).
pub type AtomId = usize;
/// An index into [`System::offers`](super::System::offers).
pub type OfferId = usize;
/// An index into [`System::priority_orders`](super::System::priority_orders).
pub type PriorityOrderId = usize;
