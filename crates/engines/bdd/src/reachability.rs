//! The forward search for the reachable states. It can be interrupted and taken up again.

use orbcheck_dd::Bdd;
use orbcheck_engine::Stop;

use crate::saturation::{Direction, EventSet};
use crate::system::System;
use crate::tuning::{FIRST_FORWARD_SLICE, SATURATION_SLICE_GROWTH, SMALL_FRONTIER};

/// Breadth-first search with onion rings: `rings[k]` holds the states first reached after `k`
/// steps.
pub struct BreadthFirstSearch {
    pub rings: Vec<Bdd>,
    pub reached: Bdd,
    pub is_complete: bool,
}

impl BreadthFirstSearch {
    pub fn new(start: &Bdd) -> Self {
        Self {
            rings: vec![start.clone()],
            reached: start.clone(),
            is_complete: false,
        }
    }

    /// The newest ring.
    pub fn frontier(&self) -> &Bdd {
        &self.rings[self.rings.len() - 1]
    }

    /// Adds the ring that `image` gives from the frontier, and tells whether there was one.
    pub fn grow(
        &mut self,
        system: &System<'_>,
        image: impl FnOnce(&Bdd) -> Result<Bdd, Stop>,
    ) -> Result<bool, Stop> {
        if self.is_complete {
            return Ok(false);
        }
        let bdds = system.bdds();
        // Frontier simplification: any set between the newest ring and all that is reached has the
        // same new successors.
        let frontier = if bdds.size(self.frontier()) < SMALL_FRONTIER {
            self.frontier().clone()
        } else {
            let care = bdds.or(self.frontier(), &!&self.reached)?;
            bdds.restrict(self.frontier(), &care)?
        };
        let fresh = bdds.difference(&image(&frontier)?, &self.reached)?;
        self.is_complete = !bdds.intersects(&fresh, &system.valid)?;
        self.reached = bdds.or(&self.reached, &fresh)?;
        if !self.is_complete {
            self.rings.push(fresh);
        }
        Ok(!self.is_complete)
    }

    /// [`Self::grow`] by the successors of the frontier.
    pub fn grow_forward(&mut self, system: &System<'_>) -> Result<bool, Stop> {
        self.grow(system, |frontier| system.image(frontier))
    }
}

/// Finds all reachable states: breadth first if the system is synchronous, and otherwise by
/// saturation.
pub struct Reachability {
    /// For an interleaved system, it is grown only as far as a shortest path needs.
    pub layers: BreadthFirstSearch,
    /// For an interleaved system, the projected states reached by at least one step so far.
    saturated: Option<Bdd>,
    pub reached: Bdd,
    pub is_complete: bool,
    pub rounds: usize,
}

impl Reachability {
    pub fn new(system: &System<'_>) -> Self {
        let layers = BreadthFirstSearch::new(&system.initial);
        let reached = system.initial.clone();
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
            self.is_complete = !self.layers.grow_forward(system)?;
            self.reached = self.layers.reached.clone();
            return Ok(self.layers.frontier().clone());
        }
        let saturated = match &mut self.saturated {
            Some(saturated) => saturated,
            None => self.saturated.insert(system.image(&system.initial)?),
        };
        // The pauses let the caller look for violations, and grow so that they cost little.
        let slice = SATURATION_SLICE_GROWTH * bdds.statistics().ticks + FIRST_FORWARD_SLICE;
        let any = bdds.constant(true);
        let is_fixed_point =
            EventSet::new(system, Direction::Forward, &any)?.saturate(saturated, &any, slice)?;
        self.reached = bdds.or(&system.initial, saturated)?;
        self.is_complete = is_fixed_point;
        Ok(self.reached.clone())
    }

    /// Runs to the fixed point.
    pub fn complete(&mut self, system: &System<'_>) -> Result<(), Stop> {
        while !self.is_complete {
            self.advance(system)?;
        }
        Ok(())
    }

    /// The rings up to the first that holds a valid member of `target`.
    ///
    /// # Panics
    ///
    /// If none is reachable.
    pub fn rings_to(&mut self, system: &System<'_>, target: &Bdd) -> Result<&[Bdd], Stop> {
        let mut depth = 0;
        while !system.share_a_state(&self.layers.rings[depth], target)? {
            depth += 1;
            if depth == self.layers.rings.len() {
                let grew = self.layers.grow_forward(system)?;
                assert!(grew, "the target is reachable");
            }
        }
        Ok(&self.layers.rings[..=depth])
    }
}
