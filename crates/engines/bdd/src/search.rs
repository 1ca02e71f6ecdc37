//! The forward search for the reachable states. It can be interrupted and taken up again.

use orbcheck_engine::Stop;

use crate::saturate::{Direction, Moves};
use crate::system::System;
use orbcheck_dd::Bdd;

/// Nodes below which a frontier is not worth simplifying.
const SMALL_FRONTIER: usize = 200;

/// Breadth-first search. `rings[k]` holds the states first reached after `k` steps.
pub struct Layers {
    pub rings: Vec<Bdd>,
    pub reached: Bdd,
    pub is_complete: bool,
}

impl Layers {
    pub fn from(start: &Bdd) -> Self {
        Self {
            rings: vec![start.clone()],
            reached: start.clone(),
            is_complete: false,
        }
    }

    pub fn newest(&self) -> &Bdd {
        &self.rings[self.rings.len() - 1]
    }

    /// Adds the ring that `image` gives, and tells whether there was one.
    pub fn grow(
        &mut self,
        system: &System<'_>,
        image: impl FnOnce(&Bdd) -> Result<Bdd, Stop>,
    ) -> Result<bool, Stop> {
        if self.is_complete {
            return Ok(false);
        }
        let bdds = system.bdds();
        // Any set between the newest ring and all that is reached has the same new successors.
        let frontier = if bdds.size(self.newest()) < SMALL_FRONTIER {
            self.newest().clone()
        } else {
            bdds.restrict(self.newest(), &bdds.or(self.newest(), &!&self.reached)?)?
        };
        let fresh = bdds.difference(&image(&frontier)?, &self.reached)?;
        self.is_complete = !bdds.intersects(&fresh, &system.valid)?;
        self.reached = bdds.or(&self.reached, &fresh)?;
        if !self.is_complete {
            self.rings.push(fresh);
        }
        Ok(!self.is_complete)
    }
}

/// Finds all reachable states in whichever order is quickest: by layers if the system is
/// synchronous, and otherwise by saturation.
pub struct Search {
    pub layers: Layers,
    /// For an interleaved system, the cores reached by at least one step so far.
    saturated: Option<Bdd>,
    pub reached: Bdd,
    pub is_complete: bool,
    pub rounds: usize,
}

impl Search {
    pub fn new(system: &System<'_>) -> Self {
        let (layers, reached) = (Layers::from(&system.initial), system.initial.clone());
        Self {
            layers,
            saturated: None,
            reached,
            is_complete: false,
            rounds: 0,
        }
    }

    /// Does one round, and returns a set that holds what it added.
    pub fn advance(&mut self, system: &System<'_>) -> Result<Bdd, Stop> {
        let bdds = system.bdds();
        self.rounds += 1;
        if !system.is_interleaved() {
            self.is_complete = !self.layers.grow(system, |frontier| system.post(frontier))?;
            self.reached = self.layers.reached.clone();
            return Ok(self.layers.newest().clone());
        }
        let cores = match &mut self.saturated {
            Some(cores) => cores,
            None => self.saturated.insert(system.post(&system.initial)?),
        };
        // The pauses let the caller look for violations, and grow so that they cost little.
        let (any, pause) = (bdds.constant(true), 2 * bdds.statistics().ticks + 200_000);
        let closed = Moves::new(system, Direction::Forward, &any)?.advance(cores, &any, pause)?;
        self.reached = bdds.or(&system.initial, cores)?;
        self.is_complete = closed;
        Ok(self.reached.clone())
    }

    pub fn complete(&mut self, system: &System<'_>) -> Result<(), Stop> {
        while !self.is_complete {
            self.advance(system)?;
        }
        Ok(())
    }

    /// The rings up to the first that holds a valid member of `target`, which is reachable.
    pub fn rings_to(&mut self, system: &System<'_>, target: &Bdd) -> Result<&[Bdd], Stop> {
        let mut depth = 0;
        while !system.has_valid(&self.layers.rings[depth], target)? {
            depth += 1;
            if depth == self.layers.rings.len() {
                let grew = self.layers.grow(system, |frontier| system.post(frontier))?;
                assert!(grew, "the target is reachable");
            }
        }
        Ok(&self.layers.rings[..=depth])
    }
}
