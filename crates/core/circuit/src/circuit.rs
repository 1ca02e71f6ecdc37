//! The bit-level transition system that every engine works on.
//!
//! A state gives each latch a value, and satisfies `domains` and `invar`. An initial state also
//! agrees with the latches' `init` functions and satisfies `init`, for some choice of the inputs
//! that those read; such inputs are read nowhere else. A step picks inputs that satisfy `domains`,
//! and a next state that agrees with the latches' `next` functions and satisfies `trans`. A state
//! may have no step.

use crate::aig::{Aig, Lit, Node};

#[derive(Clone, Copy, Debug)]
pub struct Latch {
    pub current: Lit,
    pub primed: Lit,
    /// Reads other latches, never in a circle, and inputs. `None` leaves the value open.
    pub init: Option<Lit>,
    /// Reads latches, inputs and other primed latches, never in a circle. `None` leaves the value
    /// open.
    pub next: Option<Lit>,
}

#[derive(Clone, Copy, Debug)]
pub struct Input {
    pub lit: Lit,
}

/// The latches or inputs that encode one variable, least significant first.
#[derive(Clone, Debug)]
pub struct Group {
    pub name: String,
    pub bits: Vec<Lit>,
    /// For a number, a key that it shares with the numbers whose digits meet its own.
    pub family: Option<usize>,
    /// Whether the frontend says that this variable picks which part of the system moves.
    pub selector: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Circuit {
    pub aig: Aig,
    pub latches: Vec<Latch>,
    pub inputs: Vec<Input>,
    /// Hints for variable ordering. A leaf is in one group at most.
    pub groups: Vec<Group>,
    /// Each excludes the unused codes of one variable: it reads only its latches, or only its
    /// inputs, and is true when they are all false. These never take away a state's last step.
    pub domains: Vec<Lit>,
    /// Over latches and inputs.
    pub init: Vec<Lit>,
    /// Over latches.
    pub invar: Vec<Lit>,
    /// Over latches, inputs and primed latches.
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

    pub fn add_input(&mut self) -> Lit {
        let lit = self.aig.push(Node::Input(self.inputs.len() as u32));
        self.inputs.push(Input { lit });
        lit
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

/// A state and the inputs of the step that leaves it, indexed like the circuit's latches and
/// inputs.
///
/// `None` stands for what the circuit's function gives, or false where there is no function.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Frame {
    pub latches: Vec<Option<bool>>,
    pub inputs: Vec<Option<bool>>,
}

/// A run of a circuit from an initial state.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Witness {
    pub frames: Vec<Frame>,
    /// If set, the last frame repeats this earlier one in the latches that the goal depends on.
    pub loop_start: Option<usize>,
}
