//! Handles on functions. They are the roots of garbage collection.

use std::cell::RefCell;
use std::ops::Not;
use std::rc::Rc;

use crate::edge::{Edge, FALSE, TRUE};
use crate::tuning::HANDLE_COUNTS_GROWTH;

/// For each node, the number of handles on it. Every handle of a manager shares the one list.
#[derive(Clone, Default)]
pub struct HandleCounts(Rc<RefCell<Vec<u32>>>);

impl HandleCounts {
    /// The indices of the nodes that some handle holds.
    pub fn held_nodes(&self) -> Vec<u32> {
        let counts = self.0.borrow();
        let held = counts.iter().zip(0..).filter(|&(&count, _)| count > 0);
        held.map(|(_, index)| index).collect()
    }
}

/// A boolean function. It stays valid through collection and reordering for as long as it is held.
pub struct Bdd {
    pub(crate) edge: Edge,
    handles: HandleCounts,
}

impl Bdd {
    #[inline]
    pub(crate) fn new(edge: Edge, handles: &HandleCounts) -> Self {
        let mut counts = handles.0.borrow_mut();
        let index = (edge >> 1) as usize;
        if counts.len() <= index {
            counts.resize(index + HANDLE_COUNTS_GROWTH, 0);
        }
        counts[index] += 1;
        Self {
            edge,
            handles: handles.clone(),
        }
    }

    /// Whether it is the constant true.
    #[inline]
    pub fn is_true(&self) -> bool {
        self.edge == TRUE
    }

    /// Whether it is the constant false, the empty set.
    #[inline]
    pub fn is_false(&self) -> bool {
        self.edge == FALSE
    }

    /// The function or its complement, in constant time.
    #[inline]
    pub fn negate_if(&self, negate: bool) -> Self {
        Self::new(self.edge ^ u32::from(negate), &self.handles)
    }
}

impl Clone for Bdd {
    fn clone(&self) -> Self {
        self.negate_if(false)
    }
}

impl Drop for Bdd {
    #[inline]
    fn drop(&mut self) {
        self.handles.0.borrow_mut()[(self.edge >> 1) as usize] -= 1;
    }
}

impl Not for &Bdd {
    type Output = Bdd;

    fn not(self) -> Bdd {
        self.negate_if(true)
    }
}

impl PartialEq for Bdd {
    fn eq(&self, other: &Self) -> bool {
        self.edge == other.edge
    }
}

impl Eq for Bdd {}

/// Identifies a function for as long as some handle holds it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Identity(Edge);

impl From<&Bdd> for Identity {
    fn from(f: &Bdd) -> Self {
        Self(f.edge)
    }
}
