//! Builds counterexample paths from sets of states: shortest paths and fair loops.

use std::collections::VecDeque;

use orbcheck_dd::{Bdd, Var};
use orbcheck_engine::Stop;

use crate::fixpoint::{Compassion, Fairness, Justice};
use crate::reachability::BreadthFirstSearch;
use crate::saturation::Direction;
use crate::system::{StepFilter, System, Transients};
use crate::witness::{JustStep, Path, State};

/// Extends a path. While it is empty, it may start in any of `start`.
pub struct PathBuilder<'s, 'a> {
    pub system: &'s System<'a>,
    pub path: Path,
    pub start: Bdd,
    /// `Backward` searches from the target, for when forward images are likely to be too large.
    direction: Direction,
}

impl<'s, 'a> PathBuilder<'s, 'a> {
    pub fn new(system: &'s System<'a>, start: Bdd, direction: Direction) -> Self {
        Self {
            system,
            path: Path::default(),
            start,
            direction,
        }
    }

    /// The states that the path may go on from.
    pub fn here(&self) -> Bdd {
        self.path
            .states
            .last()
            .map_or_else(|| self.start.clone(), |state| self.cube(state))
    }

    pub fn last_state(&self) -> &[bool] {
        self.path.states.last().map_or(&[], Vec::as_slice)
    }

    /// The set that holds just the projection of `state`.
    fn projected_cube(&self, state: &State) -> Bdd {
        let latches = self.system.variables.persistent.iter();
        self.system
            .bdds()
            .cube(latches.map(|&latch| (Var::current(latch), state[latch])))
    }

    /// The set that holds just `state`.
    fn cube(&self, state: &State) -> Bdd {
        let variables = &self.system.variables;
        let persistent = variables.persistent.iter().copied().map(Var::current);
        let all = persistent.chain(variables.transients.iter().copied());
        self.system
            .bdds()
            .cube(all.map(|var| (var, state[var.pair()])))
    }

    /// A valid state in both sets, close to `near` so that the trace shows few changes.
    fn pick(&self, a: &Bdd, b: &Bdd, near: Option<&State>) -> Result<State, Stop> {
        let bdds = self.system.bdds();
        let options = bdds.and(&bdds.and(a, b)?, &self.system.valid)?;
        let values = bdds.pick(&options, |var| {
            near.and_then(|state| state.get(var.pair())) == Some(&true)
        });
        let latches = self.system.symbolic.circuit.latches.len();
        Ok((0..latches)
            .map(|latch| values[Var::current(latch).index()])
            .collect())
    }

    /// If the path is empty, picks its first state, in `target`.
    pub fn ensure_started(&mut self, target: &Bdd) -> Result<(), Stop> {
        if self.path.states.is_empty() {
            self.path.states.push(self.pick(&self.start, target, None)?);
        }
        Ok(())
    }

    /// Takes one step from the last state, one that satisfies `condition`, into `target`.
    pub fn step(&mut self, condition: &Bdd, target: &Bdd) -> Result<(), Stop> {
        let successors = self
            .system
            .image(&self.system.bdds().and(&self.here(), condition)?)?;
        let next = self.pick(&successors, target, self.path.states.last())?;
        self.path.states.push(next);
        Ok(())
    }

    /// Takes a step that satisfies `justice`, and notes that its inputs have to as well.
    fn just_step(&mut self, justice: &Justice, target: &Bdd) -> Result<(), Stop> {
        self.path.just_steps.push(JustStep {
            position: self.path.states.len() - 1,
            condition: justice.lit,
        });
        self.step(&justice.steps, target)
    }

    /// Appends a path with one state in each of the onion `rings`, the first of which is
    /// [`Self::here`]. It ends in `target`, and its other states are in `through`.
    pub fn follow_rings(&mut self, rings: &[Bdd], through: &Bdd, target: &Bdd) -> Result<(), Stop> {
        let system = self.system;
        let bdds = system.bdds();
        let last = self.pick(&rings[rings.len() - 1], target, self.path.states.last())?;
        let mut reversed = vec![last];
        let any = bdds.constant(true);
        // The likeliest event is the one that fires just before the one last used.
        let mut events: VecDeque<_> = system.events_in_firing_order().into();
        for ring in rings.iter().rev().skip(1) {
            let later = &reversed[reversed.len() - 1];
            let allowed = bdds.and(ring, through)?;
            let successor = self.projected_cube(later);
            let mut earlier = bdds.constant(false);
            for _ in 0..events.len() {
                events.rotate_right(1);
                let event = events[0];
                let is_partitioned = event.parts.len() > 1 && !system.is_interleaved();
                let condition = if is_partitioned { &allowed } else { &any };
                earlier = system.preimage_by(event, &successor, condition, Transients::Keep)?;
                if system.share_a_state(&earlier, &allowed)? {
                    break;
                }
            }
            reversed.push(self.pick(&earlier, &allowed, Some(later))?);
        }
        self.path.states.pop();
        self.path.states.extend(reversed.into_iter().rev());
        Ok(())
    }

    /// Appends a shortest path to `target`, of steps that pass `through` into the projected states
    /// `within`, and tells whether there is one.
    pub fn extend_to(
        &mut self,
        through: &StepFilter,
        within: &Bdd,
        target: &Bdd,
    ) -> Result<bool, Stop> {
        if self.direction == Direction::Backward {
            return self.extend_by_backward_search(through, within, target);
        }
        let (layers, arrived) = self.search_forward(through, within, target)?;
        if arrived {
            self.follow_rings(
                &layers.rings,
                &through.condition(self.system.bdds())?,
                target,
            )?;
        }
        Ok(arrived)
    }

    /// The rings from here up to `target`, and whether they arrive there.
    fn search_forward(
        &self,
        through: &StepFilter,
        within: &Bdd,
        target: &Bdd,
    ) -> Result<(BreadthFirstSearch, bool), Stop> {
        let system = self.system;
        let bdds = system.bdds();
        let mut layers = BreadthFirstSearch::new(&self.here());
        let successors = |from: &Bdd| {
            let condition = through.condition(bdds)?;
            let leaving = bdds.and(from, &condition)?;
            bdds.and(&system.image(&leaving)?, within)
        };
        while !system.share_a_state(layers.frontier(), target)? {
            if !layers.grow(system, successors)? {
                return Ok((layers, false));
            }
        }
        Ok((layers, true))
    }

    /// [`Self::extend_to`] with rings around the target, so that forward images are taken only of
    /// the start and of single states.
    fn extend_by_backward_search(
        &mut self,
        through: &StepFilter,
        within: &Bdd,
        target: &Bdd,
    ) -> Result<bool, Stop> {
        let system = self.system;
        let bdds = system.bdds();
        let here = self.here();
        if system.share_a_state(&here, target)? {
            self.ensure_started(target)?;
            return Ok(true);
        }
        let leaving = bdds.and(&here, &through.condition(bdds)?)?;
        let successors = system.image(&leaving)?;
        let mut layers =
            BreadthFirstSearch::new(&bdds.and(&system.without_transients(target)?, within)?);
        while !bdds.intersects(layers.frontier(), &successors)? {
            if !layers.grow(system, |to| system.preimage_within(to, through, within))? {
                return Ok(false);
            }
        }
        let any = bdds.constant(true);
        let mut source = leaving;
        for (position, ring) in layers.rings.iter().rev().enumerate() {
            let predecessors = system.preimage_where(ring, &source)?;
            let state = self.pick(
                &predecessors,
                &through.condition(bdds)?,
                self.path.states.last(),
            )?;
            source = system.image(&self.cube(&state))?;
            source = bdds.and(&source, ring)?;
            if position == 0 {
                self.path.states.pop();
            }
            self.path.states.push(state);
        }
        self.step(&any, &bdds.and(target, within)?)?;
        Ok(true)
    }

    /// Ends the path with a fair loop inside `hull`, as [`System::fair_hull`] gives it for
    /// `filter`. The path is at states in `filter` that have a step into the hull.
    ///
    /// After Clarke, Grumberg, McMillan and Zhao (DAC 1995): from an anchor state, visit each
    /// fairness constraint and try to return. If that fails, the path has entered a later strongly
    /// connected component, and starts again there.
    pub fn close_loop(
        &mut self,
        filter: &StepFilter,
        fairness: &Fairness,
        hull: &Bdd,
    ) -> Result<(), Stop> {
        let system = self.system;
        let bdds = system.bdds();
        let any = bdds.constant(true);
        // The states in the hull with a step that satisfies `condition` and stays in it.
        let staying = |condition: &Bdd| {
            let sources = system.preimage_where(hull, condition)?;
            bdds.and(&bdds.and(&sources, &filter.condition(bdds)?)?, hull)
        };
        let inside = staying(&any)?;
        let just_sources = fairness
            .justice
            .iter()
            .map(|justice| staying(&justice.steps))
            .collect::<Result<Vec<_>, _>>()?;
        if !system.share_a_state(&self.here(), &inside)? {
            self.ensure_started(&any)?;
            self.step(&any, &inside)?;
        }
        self.ensure_started(&inside)?;
        self.direction = Direction::Forward;
        loop {
            let loop_start = self.path.states.len() - 1;
            let anchor = self.here();
            let earlier_just_steps = self.path.just_steps.len();
            for (justice, sources) in fairness.justice.iter().zip(&just_sources) {
                let arrived = self.extend_to(filter, hull, sources)?;
                assert!(
                    arrived,
                    "each justice condition can be met from anywhere in the hull"
                );
                self.just_step(justice, &inside)?;
            }
            // In the hull, a request whose response is out of reach is itself out of reach.
            for Compassion { response, .. } in &fairness.compassion {
                self.extend_to(filter, hull, &bdds.and(response, &inside)?)?;
            }
            // A loop has at least one step.
            if self.path.states.len() - 1 == loop_start {
                let stays = system.share_a_state(&system.image(&anchor)?, &anchor)?;
                self.step(&any, if stays { &anchor } else { &inside })?;
            }
            let (layers, closed) = self.search_forward(filter, hull, &anchor)?;
            if closed {
                self.follow_rings(&layers.rings, &filter.condition(bdds)?, &anchor)?;
                self.path.loop_start = Some(loop_start);
                return Ok(());
            }
            // The anchor is on no cycle from here. The furthest states are the likeliest to be on
            // one.
            let mut rings = &layers.rings[..];
            while !system.share_a_state(&rings[rings.len() - 1], &inside)? {
                rings = &rings[..rings.len() - 1];
            }
            self.follow_rings(rings, &filter.condition(bdds)?, &inside)?;
            self.path.just_steps.truncate(earlier_just_steps);
        }
    }
}
