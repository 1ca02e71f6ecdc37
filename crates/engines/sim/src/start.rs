//! Checkpoints at random initial states.

use std::rc::Rc;

use fastrand::Rng;
use orbcheck_circuit::simulate::Simulation;
use orbcheck_circuit::{Circuit, Frame};
use orbcheck_engine::{Stop, WorkBudget};
use orbcheck_sat::InitialStates;

use crate::checkpoint::{Checkpoint, Origin};

/// A source of initial states.
pub struct Starts<'a> {
    states: InitialStates<'a>,
    /// Fills in the latches that have an initial-value function.
    simulation: Simulation<'a>,
    latest: Rc<Checkpoint>,
}

impl<'a> Starts<'a> {
    /// `None` if the circuit has no initial state.
    pub fn new(
        circuit: &'a Circuit,
        budget: &'a WorkBudget<'a>,
        random: &mut Rng,
    ) -> Result<Option<Self>, Stop> {
        let mut states = InitialStates::new(circuit, budget);
        let Some(first) = states.draw(random)? else {
            return Ok(None);
        };
        let simulation = Simulation::start(circuit, &first);
        Ok(Some(Self {
            states,
            latest: checkpoint(&simulation, first),
            simulation,
        }))
    }

    /// The one drawn last.
    pub fn latest(&self) -> Rc<Checkpoint> {
        self.latest.clone()
    }

    pub fn draw(&mut self, random: &mut Rng) -> Result<Rc<Checkpoint>, Stop> {
        if self.states.can_vary()
            && let Some(first) = self.states.draw(random)?
        {
            self.simulation.restart(&first);
            self.latest = checkpoint(&self.simulation, first);
        }
        Ok(self.latest())
    }
}

fn checkpoint(started: &Simulation<'_>, first: Frame) -> Rc<Checkpoint> {
    Rc::new(Checkpoint {
        state: started.state(),
        origin: Origin::Initial(first.inputs),
        depth: 0,
    })
}
