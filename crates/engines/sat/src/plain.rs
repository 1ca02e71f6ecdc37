//! A circuit's time frames in the Tseitin encoding, gate by gate and with no simplification.
//!
//! The proof checker rests on this, so it shares nothing with the encoding that the engines search.

use orbcheck_circuit::{Circuit, Frame, Latch, Lit, Node};

use crate::solver::{AnySolver, SatLit};

/// What frame 0 is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FirstState {
    Initial,
    Any,
}

/// A literal and a frame.
type LitInFrame = (Lit, usize);

/// What a node is in one frame.
#[derive(Clone, Copy)]
enum Definition {
    False,
    Free,
    Equal(LitInFrame),
    And(LitInFrame, LitInFrame),
}

pub struct PlainUnrolling<'a> {
    circuit: &'a Circuit,
    pub solver: AnySolver<'a>,
    first_state: FirstState,
    /// By frame and node.
    known: Vec<Vec<Option<SatLit>>>,
}

impl<'a> PlainUnrolling<'a> {
    pub fn new(circuit: &'a Circuit, solver: AnySolver<'a>, first_state: FirstState) -> Self {
        Self {
            circuit,
            solver,
            first_state,
            known: Vec::new(),
        }
    }

    fn get(&self, lit: Lit, frame: usize) -> Option<SatLit> {
        Some(self.known.get(frame)?[lit.node()]?.negate_if(lit.is_negated()))
    }

    fn definition(&self, lit: Lit, frame: usize) -> Definition {
        let latch = |index: u32| self.circuit.latches[index as usize];
        match self.circuit.aig.node(lit) {
            Node::False => Definition::False,
            Node::Input(_) => Definition::Free,
            Node::Latch(index) if frame > 0 => Definition::Equal((latch(index).primed, frame - 1)),
            Node::Latch(index) => match latch(index).init {
                Some(init) if self.first_state == FirstState::Initial => {
                    Definition::Equal((init, 0))
                }
                _ => Definition::Free,
            },
            Node::Primed(index) => match latch(index).next {
                Some(next) => Definition::Equal((next, frame)),
                None => Definition::Free,
            },
            Node::And(a, b) => Definition::And((a, frame), (b, frame)),
        }
    }

    /// The solver's literal for a definition. If operands are not encoded yet, it adds them to
    /// `pending` and returns `None`.
    fn encode(&mut self, definition: Definition, pending: &mut Vec<LitInFrame>) -> Option<SatLit> {
        let mut operand = |(lit, frame): LitInFrame| {
            let known = self.get(lit, frame);
            if known.is_none() {
                pending.push((lit, frame));
            }
            known
        };
        match definition {
            Definition::False => Some(SatLit::FALSE),
            Definition::Free => Some(self.solver.variable(&[])),
            Definition::Equal(other) => operand(other),
            Definition::And(left, right) => {
                let left = operand(left);
                let right = operand(right);
                Some(self.and(left?, right?))
            }
        }
    }

    fn and(&mut self, a: SatLit, b: SatLit) -> SatLit {
        let gate = self.solver.variable(&[a, b]);
        self.solver.define(&[!gate, a]);
        self.solver.define(&[!gate, b]);
        self.solver.define(&[gate, !a, !b]);
        gate
    }

    /// The solver's literal for `root` in a frame. It encodes whatever is missing.
    pub fn lit(&mut self, root: Lit, root_frame: usize) -> SatLit {
        let mut pending = vec![(root, root_frame)];
        while let Some(&(lit, frame)) = pending.last() {
            if self.get(lit, frame).is_some() {
                pending.pop();
            } else if let Some(encoded) = self.encode(self.definition(lit, frame), &mut pending) {
                while self.known.len() <= frame {
                    self.known.push(vec![None; self.circuit.aig.nodes().len()]);
                }
                self.known[frame][lit.node()] = Some(encoded);
            }
        }
        self.get(root, root_frame)
            .expect("the loop ends when the root is known")
    }

    /// Asserts each of the literals in a frame.
    pub fn require(&mut self, lits: &[Lit], frame: usize) {
        for &lit in lits {
            let holds = self.lit(lit, frame);
            self.solver.add(&[holds]);
        }
    }

    /// Requires that the frame is a state, and that the frame before steps to it.
    pub fn constrain_frame(&mut self, frame: usize) {
        self.require(&self.circuit.domains, frame);
        self.require(&self.circuit.invar, frame);
        if frame > 0 {
            self.require(&self.circuit.trans, frame - 1);
        } else if self.first_state == FirstState::Initial {
            self.require(&self.circuit.init, 0);
        }
    }

    /// The last model's values in one frame.
    pub fn frame(&self, frame: usize) -> Frame {
        let value = |lit| self.solver.value(self.get(lit, frame)?);
        // A latch that only the step before has constrained is known as that step's primed latch.
        let arrived = |latch: &Latch| {
            self.solver
                .value(self.get(latch.primed, frame.checked_sub(1)?)?)
        };
        Frame {
            latches: self
                .circuit
                .latches
                .iter()
                .map(|latch| value(latch.current).or_else(|| arrived(latch)))
                .collect(),
            inputs: self
                .circuit
                .inputs
                .iter()
                .map(|input| value(input.lit))
                .collect(),
        }
    }
}
