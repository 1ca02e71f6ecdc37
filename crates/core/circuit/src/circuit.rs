//! The bit-level transition system that every engine works on.
//!
//! A state gives each latch a value, and satisfies `domains` and `invar`. An initial state also
//! agrees with the latches' `init` functions and satisfies `init`, for some choice of the inputs
//! that those read; such inputs are read nowhere else. A step picks inputs that satisfy `domains`,
//! and a next state that agrees with the latches' `next` functions and satisfies `trans`. A state
//! may have no step.

use crate::aig::{Aig, Lit, Node};

/// One bit of state.
#[derive(Clone, Copy, Debug)]
pub struct Latch {
    /// Its value in this state.
    pub current: Lit,
    /// Its value in the next state.
    pub primed: Lit,
    /// Its initial value. It reads other latches, never in a cycle, and inputs. `None` leaves the
    /// value open.
    pub init: Option<Lit>,
    /// Its next-state function. It reads latches, inputs and other primed latches, never in a
    /// cycle. `None` leaves the value open.
    pub next: Option<Lit>,
}

/// A primary input: one bit that each step chooses.
#[derive(Clone, Copy, Debug)]
pub struct Input {
    /// Its value in this step.
    pub lit: Lit,
}

/// The latches or inputs that encode one variable, least significant first.
#[derive(Clone, Debug)]
pub struct Group {
    /// The variable's name.
    pub name: String,
    /// Its inputs, or the current values of its latches.
    pub bits: Vec<Lit>,
    /// For a number, a key that it shares with those that it is added to, compared with or copied
    /// to. A BDD order does well to interleave their bits.
    pub family: Option<usize>,
    /// Whether the frontend says that this variable picks which part of the system moves.
    pub selector: bool,
}

/// A sequential circuit with constraints and fairness.
#[derive(Clone, Debug, Default)]
pub struct Circuit {
    /// The graph that every literal here is in.
    pub aig: Aig,
    /// Indexed as in [`Node::Latch`] and [`Node::Primed`].
    pub latches: Vec<Latch>,
    /// Indexed as in [`Node::Input`].
    pub inputs: Vec<Input>,
    /// Hints for variable ordering. A leaf is in one group at most.
    pub groups: Vec<Group>,
    /// Each excludes the unused codes of one variable: it reads only its latches, or only its
    /// inputs, and is true when they are all false. These never take away a state's last step.
    pub domains: Vec<Lit>,
    /// Constraints on the initial states, over latches and inputs.
    pub init: Vec<Lit>,
    /// Constraints on every state, over latches.
    pub invar: Vec<Lit>,
    /// Constraints on every step, over latches, inputs and primed latches.
    pub trans: Vec<Lit>,
    /// Each is true in infinitely many steps of a fair path. Over latches, inputs and primed
    /// latches.
    pub justice: Vec<Lit>,
    /// On a fair path, if the first is true in infinitely many steps, so is the second.
    pub compassion: Vec<(Lit, Lit)>,
}

impl Circuit {
    /// Adds a latch with no functions, and returns its index.
    pub fn add_latch(&mut self) -> usize {
        let index = self.latches.len();
        let current = self.aig.push(Node::Latch(index as u32));
        let primed = self.aig.push(Node::Primed(index as u32));
        self.latches.push(Latch {
            current,
            primed,
            init: None,
            next: None,
        });
        index
    }

    /// Adds an input, and returns its value.
    pub fn add_input(&mut self) -> Lit {
        let lit = self.aig.push(Node::Input(self.inputs.len() as u32));
        self.inputs.push(Input { lit });
        lit
    }

    /// The index of the latch whose current value `lit` is or negates.
    pub fn latch_index(&self, lit: Lit) -> Option<usize> {
        match self.aig.node(lit) {
            Node::Latch(index) => Some(index as usize),
            _ => None,
        }
    }

    /// Adds a latch that starts as `initially`, and returns its value. [`Self::set_next`] gives its
    /// function.
    pub fn add_reset_latch(&mut self, initially: bool) -> Lit {
        let index = self.add_latch();
        self.latches[index].init = Some(Lit::constant(initially));
        self.latches[index].current
    }

    /// Sets the next-state function of a latch.
    ///
    /// # Panics
    ///
    /// If `latch` is not the current value of a latch.
    pub fn set_next(&mut self, latch: Lit, next: Lit) {
        let index = self
            .latch_index(latch)
            .expect("only a latch has a next function");
        self.latches[index].next = Some(next);
    }

    /// Adds a latch that is true once `event` has been.
    pub fn add_sticky(&mut self, event: Lit) -> StickyLatch {
        let before = self.add_reset_latch(false);
        let by_now = self.aig.or(before, event);
        self.set_next(before, by_now);
        StickyLatch { before, by_now }
    }

    /// Whether every state has a step by construction.
    pub fn is_total(&self) -> bool {
        self.invar.is_empty() && self.trans.is_empty()
    }

    /// Whether every finite path extends to an infinite fair one by construction.
    pub fn every_path_is_fair(&self) -> bool {
        self.is_total() && self.justice.is_empty() && self.compassion.is_empty()
    }
}

/// A latch that records whether an event has happened.
#[derive(Clone, Copy, Debug)]
pub struct StickyLatch {
    /// The latch: it happened in an earlier step.
    pub before: Lit,
    /// Its next value: it happened in this step or an earlier one.
    pub by_now: Lit,
}

/// A state and the inputs of the step that leaves it, indexed like the circuit's latches and
/// inputs.
///
/// `None` stands for what the circuit's function gives, or false where there is no function.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Frame {
    /// The state.
    pub latches: Vec<Option<bool>>,
    /// The inputs of the step.
    pub inputs: Vec<Option<bool>>,
}

/// A run of a circuit from an initial state.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Witness {
    /// One for each state.
    pub frames: Vec<Frame>,
    /// If set, the last frame repeats this earlier one in the latches that the goal depends on.
    pub loop_start: Option<usize>,
}
