//! A circuit's frames as clauses, gate by gate and with no simplification.
//!
//! The proof checker rests on this, so it shares nothing with the encoding that the engines search.

use orbcheck_circuit::{Circuit, Frame, Latch, Lit, Node};

use crate::solver::{AnySolver, SatLit};

pub struct PlainUnrolling<'a> {
    circuit: &'a Circuit,
    pub solver: AnySolver<'a>,
    /// Whether frame 0 follows the latches' `init` functions.
    initial: bool,
    /// By frame and node.
    known: Vec<Vec<Option<SatLit>>>,
}

impl<'a> PlainUnrolling<'a> {
    pub fn new(circuit: &'a Circuit, solver: AnySolver<'a>, initial: bool) -> Self {
        Self {
            circuit,
            solver,
            initial,
            known: Vec::new(),
        }
    }

    fn get(&self, lit: Lit, frame: usize) -> Option<SatLit> {
        Some(self.known.get(frame)?[lit.node()]?.negate_if(lit.is_negated()))
    }

    pub fn lit(&mut self, root: Lit, frame: usize) -> SatLit {
        let mut stack = vec![(root, frame)];
        while let Some(&(lit, frame)) = stack.last() {
            if self.get(lit, frame).is_some() {
                stack.pop();
                continue;
            }
            let latch = |index: u32| self.circuit.latches[index as usize];
            let operands = match self.circuit.aig.node(lit) {
                Node::False | Node::Input(_) => [None, None],
                Node::Latch(index) if frame > 0 => [Some((latch(index).primed, frame - 1)), None],
                Node::Latch(index) => [
                    latch(index)
                        .init
                        .filter(|_| self.initial)
                        .map(|init| (init, 0)),
                    None,
                ],
                Node::Primed(index) => [latch(index).next.map(|next| (next, frame)), None],
                Node::And(a, b) => [Some((a, frame)), Some((b, frame))],
            };
            let waiting = stack.len();
            stack.extend(
                operands
                    .into_iter()
                    .flatten()
                    .filter(|&(lit, at)| self.get(lit, at).is_none()),
            );
            if stack.len() > waiting {
                continue;
            }
            let result =
                match operands.map(|operand| operand.and_then(|(lit, at)| self.get(lit, at))) {
                    [Some(a), Some(b)] => {
                        let gate = self.solver.variable(&[a, b]);
                        [&[!gate, a][..], &[!gate, b], &[gate, !a, !b]]
                            .into_iter()
                            .for_each(|c| self.solver.define(c));
                        gate
                    }
                    [Some(same), None] => same,
                    _ if lit.node() == 0 => SatLit::FALSE,
                    _ => self.solver.variable(&[]),
                };
            while self.known.len() <= frame {
                self.known.push(vec![None; self.circuit.aig.nodes().len()]);
            }
            self.known[frame][lit.node()] = Some(result);
        }
        self.get(root, frame)
            .expect("the loop ends when the root is known")
    }

    pub fn require(&mut self, lits: &[Lit], frame: usize) {
        for &lit in lits {
            let holds = self.lit(lit, frame);
            self.solver.add(&[holds]);
        }
    }

    /// Requires that the frame is a state, and that the frame before steps to it.
    pub fn enter(&mut self, frame: usize) {
        self.require(&self.circuit.domains, frame);
        self.require(&self.circuit.invar, frame);
        if frame > 0 {
            self.require(&self.circuit.trans, frame - 1);
        } else if self.initial {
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
                .map(|it| value(it.current).or_else(|| arrived(it)))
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
