//! Which variable to decide next: the most active in recent conflicts, and then the rest in turn.

const ABSENT: u32 = u32::MAX;

pub struct Order {
    activity: Vec<f32>,
    increment: f32,
    heap: Vec<u32>,
    position: Vec<u32>,
    /// The length of the trail with the whole scope on it. It is `None`, and the heap is empty,
    /// until the first decision, which most queries never come to.
    pub full_trail: Option<usize>,
    /// How many variables in scope are known to be assigned.
    pub scanned: usize,
}

impl Default for Order {
    fn default() -> Self {
        let (activity, heap, position) = Default::default();
        Self {
            activity,
            increment: 1.0,
            heap,
            position,
            full_trail: None,
            scanned: 0,
        }
    }
}

impl Order {
    pub fn add_variable(&mut self) {
        self.activity.push(0.0);
        self.position.push(ABSENT);
    }

    pub fn clear(&mut self) {
        self.heap
            .drain(..)
            .for_each(|var| self.position[var as usize] = ABSENT);
        (self.full_trail, self.scanned) = (None, 0);
    }

    /// Queues a variable, unless it has long been out of conflicts: leaving those out keeps the
    /// heap small.
    #[inline]
    pub fn offer(&mut self, var: usize) {
        if self.activity[var] > self.increment * 1e-6 && self.position[var] == ABSENT {
            self.heap.push(var as u32);
            self.rise(self.heap.len() - 1);
        }
    }

    #[inline]
    pub fn bump(&mut self, var: usize) {
        self.activity[var] += self.increment;
        if self.position[var] != ABSENT {
            self.rise(self.position[var] as usize);
        }
    }

    pub fn decay(&mut self) {
        self.increment /= 0.95;
        if self.increment > 1e24 {
            let scale = |activity: &mut f32| {
                *activity = if *activity > 1e6 {
                    *activity * 1e-24
                } else {
                    0.0
                }
            };
            self.activity.iter_mut().for_each(scale);
            self.increment *= 1e-24;
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<usize> {
        let (&top, last) = (self.heap.first()?, self.heap[self.heap.len() - 1]);
        self.heap.pop();
        let (mut at, activity) = (0, |var: u32| self.activity[var as usize]);
        while 2 * at + 1 < self.heap.len() {
            let mut child = 2 * at + 1;
            if child + 1 < self.heap.len()
                && activity(self.heap[child + 1]) > activity(self.heap[child])
            {
                child += 1;
            }
            if activity(self.heap[child]) <= activity(last) {
                break;
            }
            self.heap[at] = self.heap[child];
            self.position[self.heap[at] as usize] = at as u32;
            at = child;
        }
        if top != last {
            (self.heap[at], self.position[last as usize]) = (last, at as u32);
        }
        self.position[top as usize] = ABSENT;
        Some(top as usize)
    }

    #[inline]
    fn rise(&mut self, mut at: usize) {
        let var = self.heap[at];
        while at > 0
            && self.activity[self.heap[(at - 1) / 2] as usize] < self.activity[var as usize]
        {
            self.heap[at] = self.heap[(at - 1) / 2];
            self.position[self.heap[at] as usize] = at as u32;
            at = (at - 1) / 2;
        }
        (self.heap[at], self.position[var as usize]) = (var, at as u32);
    }
}
