//! Random initial states, for simulation to start from.

use orbcheck_circuit::constants::reset_values;
use orbcheck_circuit::{Circuit, Frame, Lit, Node};
use orbcheck_engine::{Stop, WorkBudget};

use crate::plain::{FirstState, PlainUnrolling};
use crate::solver::SolverKind;

/// Draws initial states of a circuit. They are varied, but not uniformly distributed.
pub struct InitialStates<'a> {
    circuit: &'a Circuit,
    /// The constraints on an initial state.
    first_frame: PlainUnrolling<'a>,
    /// By latch, its value if that is the same in all initial states.
    reset: Vec<Option<bool>>,
    /// The other latches that have no initial-value function, and the inputs that pick initial
    /// values.
    free: Vec<Lit>,
}

impl<'a> InitialStates<'a> {
    /// Encodes the constraints on the initial states.
    pub fn new(circuit: &'a Circuit, budget: &'a WorkBudget<'a>) -> Self {
        let solver = SolverKind::Auto.for_large_queries(budget);
        let mut first_frame = PlainUnrolling::new(circuit, solver, FirstState::Initial);
        first_frame.constrain_frame(0);
        let reset = reset_values(circuit);
        let mut free = circuit.initial_inputs();
        for (latch, reset) in circuit.latches.iter().zip(&reset) {
            if latch.init.is_none() && reset.is_none() {
                free.push(latch.current);
            }
        }
        Self {
            circuit,
            first_frame,
            reset,
            free,
        }
    }

    /// Whether there may be more than one.
    pub fn can_vary(&self) -> bool {
        !self.free.is_empty()
    }

    /// The first frame of a witness, or `None` if there is no initial state. Each free value is
    /// assumed to be a random one, and the assumptions that contradict the constraints are dropped.
    pub fn draw(&mut self, random: &mut fastrand::Rng) -> Result<Option<Frame>, Stop> {
        let first_frame = &mut self.first_frame;
        let mut encode = |&leaf: &Lit| first_frame.lit(leaf, 0);
        let free: Vec<_> = self.free.iter().map(&mut encode).collect();
        let mut assumptions: Vec<_> = free
            .iter()
            .map(|lit| lit.negate_if(random.bool()))
            .collect();
        let solver = &mut first_frame.solver;
        while !solver.solve(&assumptions)? {
            let count_before = assumptions.len();
            assumptions.retain(|&assumed| !solver.failed(assumed));
            if assumptions.len() == count_before {
                return Ok(None);
            }
        }
        let mut frame = Frame {
            latches: self.reset.clone(),
            inputs: vec![None; self.circuit.inputs.len()],
        };
        for (&leaf, &lit) in self.free.iter().zip(&free) {
            let value = solver.value(lit);
            match self.circuit.aig.node(leaf) {
                Node::Latch(latch) => frame.latches[latch as usize] = value,
                Node::Input(input) => frame.inputs[input as usize] = value,
                _ => unreachable!("only latches and inputs are free"),
            }
        }
        Ok(Some(frame))
    }
}
