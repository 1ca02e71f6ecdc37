//! The VSIDS decision heuristic: a heap of variables by their activity in recent conflicts.

use crate::tuning::cdcl::{
    ACTIVITY_DECAY, ACTIVITY_LIMIT, ACTIVITY_RESCALE, MIN_HEAP_ACTIVITY, NEGLIGIBLE_ACTIVITY,
};

/// The position of a variable that is not in the heap.
const ABSENT: u32 = u32::MAX;

pub struct Vsids {
    /// By variable.
    activity: Vec<f32>,
    /// What a bump adds. Growing it has the effect of decaying all earlier bumps.
    increment: f32,
    /// A binary heap of variables, the most active first.
    heap: Vec<u32>,
    /// By variable, its index in the heap.
    position: Vec<u32>,
    /// The length of the trail with the whole scope on it. It is `None`, and the heap is empty,
    /// until the first decision, which most queries never come to.
    pub full_trail: Option<usize>,
    /// How many variables in scope are known to be assigned.
    pub scanned: usize,
}

impl Default for Vsids {
    fn default() -> Self {
        Self {
            activity: Vec::new(),
            increment: 1.0,
            heap: Vec::new(),
            position: Vec::new(),
            full_trail: None,
            scanned: 0,
        }
    }
}

impl Vsids {
    pub fn add_variable(&mut self) {
        self.activity.push(0.0);
        self.position.push(ABSENT);
    }

    pub fn clear(&mut self) {
        for var in self.heap.drain(..) {
            self.position[var as usize] = ABSENT;
        }
        self.full_trail = None;
        self.scanned = 0;
    }

    /// Queues a variable, unless it has long been out of conflicts: leaving those out keeps the
    /// heap small.
    #[inline]
    pub fn offer(&mut self, var: usize) {
        if self.activity[var] > self.increment * MIN_HEAP_ACTIVITY && self.position[var] == ABSENT {
            self.heap.push(var as u32);
            self.sift_up(self.heap.len() - 1);
        }
    }

    #[inline]
    pub fn bump(&mut self, var: usize) {
        self.activity[var] += self.increment;
        if self.position[var] != ABSENT {
            self.sift_up(self.position[var] as usize);
        }
    }

    pub fn decay(&mut self) {
        self.increment /= ACTIVITY_DECAY;
        if self.increment > ACTIVITY_LIMIT {
            for activity in &mut self.activity {
                *activity = if *activity > NEGLIGIBLE_ACTIVITY {
                    *activity * ACTIVITY_RESCALE
                } else {
                    0.0
                };
            }
            self.increment *= ACTIVITY_RESCALE;
        }
    }

    /// Takes the most active variable out of the heap.
    #[inline]
    pub fn pop(&mut self) -> Option<usize> {
        let top = *self.heap.first()?;
        let last = self.heap.pop()?;
        if top != last {
            self.sift_down(last);
        }
        self.position[top as usize] = ABSENT;
        Some(top as usize)
    }

    #[inline]
    fn activity_at(&self, index: usize) -> f32 {
        self.activity[self.heap[index] as usize]
    }

    #[inline]
    fn place(&mut self, var: u32, index: usize) {
        self.heap[index] = var;
        self.position[var as usize] = index as u32;
    }

    /// Fills the vacant root, by moving `var` down from there to where it belongs.
    #[inline]
    fn sift_down(&mut self, var: u32) {
        let mut index = 0;
        while 2 * index + 1 < self.heap.len() {
            let mut child = 2 * index + 1;
            if child + 1 < self.heap.len() && self.activity_at(child + 1) > self.activity_at(child)
            {
                child += 1;
            }
            if self.activity_at(child) <= self.activity[var as usize] {
                break;
            }
            self.place(self.heap[child], index);
            index = child;
        }
        self.place(var, index);
    }

    #[inline]
    fn sift_up(&mut self, mut index: usize) {
        let var = self.heap[index];
        while index > 0 {
            let parent = (index - 1) / 2;
            if self.activity_at(parent) >= self.activity[var as usize] {
                break;
            }
            self.place(self.heap[parent], index);
            index = parent;
        }
        self.place(var, index);
    }
}
