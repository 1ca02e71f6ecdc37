//! Proof obligations, and the order in which they are taken up.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use orbcheck_circuit::Lit;

use super::cube::Cube;
use crate::tuning::ic3::VISIT_DECAY;

/// An index into [`Obligations::all`].
pub type ObligationId = usize;

/// A proof obligation: states that lead to a bad one, and so must be shown unreachable.
pub struct Obligation {
    pub cube: Cube,
    /// The inputs that take each of these states into the successor, or that make it bad.
    pub inputs: Vec<Lit>,
    /// The next obligation on the way to a bad state. `None` if these states are the bad ones.
    pub successor: Option<ObligationId>,
    /// How often it has been taken up lately.
    pub visits: f32,
}

/// An obligation, and the frame in which to block it. The greatest comes first: that of the lowest
/// frame, and then the newest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Queued {
    frame: Reverse<usize>,
    id: ObligationId,
}

#[derive(Default)]
pub struct Obligations {
    pub all: Vec<Obligation>,
    queue: BinaryHeap<Queued>,
}

impl Obligations {
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn clear(&mut self) {
        self.all.clear();
        self.queue.clear();
    }

    /// Adds an obligation to be blocked in `frame`.
    pub fn add(&mut self, obligation: Obligation, frame: usize) {
        self.queue.push(Queued {
            frame: Reverse(frame),
            id: self.all.len(),
        });
        self.all.push(obligation);
    }

    /// The first obligation in the queue and its frame, unless that is beyond `last_frame`. It
    /// stays in the queue, so that an interruption loses nothing.
    pub fn first_due(&self, last_frame: usize) -> Option<(ObligationId, usize)> {
        let first = self.queue.peek()?;
        let Reverse(frame) = first.frame;
        (frame <= last_frame).then_some((first.id, frame))
    }

    /// Moves the first obligation, now blocked, to a later frame. Trying it again there finds
    /// counterexamples that are longer than the sequence of frames.
    pub fn postpone_first(&mut self, later: usize) {
        let first = self.queue.pop().expect("an obligation was just blocked");
        let Reverse(frame) = first.frame;
        self.all[first.id].visits *= VISIT_DECAY.powi((later - frame) as i32);
        self.queue.push(Queued {
            frame: Reverse(later),
            id: first.id,
        });
    }

    /// The obligations from `first` on to a bad state.
    pub fn chain(&self, first: Option<ObligationId>) -> impl Iterator<Item = &Obligation> {
        std::iter::successors(first, |&id| self.all[id].successor).map(|id| &self.all[id])
    }
}
