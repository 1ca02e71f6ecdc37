//! The least and greatest fixed points behind `EU` and fair `EG`, over projected states.

use orbcheck_circuit::Lit;
use orbcheck_dd::Bdd;
use orbcheck_engine::Stop;

use crate::reachability::BreadthFirstSearch;
use crate::saturation::{Direction, EventSet};
use crate::symbolic::SymbolicCircuit;
use crate::system::{StepFilter, System};
use crate::tuning::{FIRST_BACKWARD_SLICE, SATURATION_SLICE_GROWTH};

/// Weak fairness: a condition that holds in infinitely many steps of a fair path.
#[derive(Clone)]
pub struct Justice {
    /// The condition as a gate, from which a witness gets its inputs.
    pub lit: Lit,
    pub steps: Bdd,
}

impl Justice {
    /// One constraint for each of `lits`.
    pub fn all_of(symbolic: &SymbolicCircuit<'_>, lits: &[Lit]) -> Result<Vec<Self>, Stop> {
        let pairs = lits.iter().zip(symbolic.bdds_of(lits.to_vec())?);
        Ok(pairs.map(|(&lit, steps)| Self { lit, steps }).collect())
    }
}

/// Strong fairness, a Streett pair of sets of projected states: a fair path that visits `request`
/// infinitely often does the same for `response`.
#[derive(Clone)]
pub struct Compassion {
    pub request: Bdd,
    pub response: Bdd,
}

#[derive(Clone, Default)]
pub struct Fairness {
    pub justice: Vec<Justice>,
    pub compassion: Vec<Compassion>,
}

impl System<'_> {
    /// The least fixed point: `start` and what `events` lead to inside `allowed`. It may stop short
    /// once it intersects `stop_at`.
    fn closure(
        &self,
        events: &EventSet<'_, '_>,
        start: &Bdd,
        allowed: &Bdd,
        stop_at: Option<&Bdd>,
    ) -> Result<Bdd, Stop> {
        let bdds = self.bdds();
        let suffices = |found: &Bdd| match stop_at {
            _ if found == allowed => Ok(true),
            Some(stop_at) => bdds.intersects(found, stop_at),
            None => Ok(false),
        };
        if self.is_interleaved() {
            let mut found = start.clone();
            let mut slice = if stop_at.is_some() {
                FIRST_BACKWARD_SLICE
            } else {
                u64::MAX
            };
            while !suffices(&found)? {
                let is_fixed_point = events.saturate(&mut found, allowed, slice)?;
                if is_fixed_point {
                    break;
                }
                slice = slice.saturating_mul(SATURATION_SLICE_GROWTH);
            }
            return Ok(found);
        }
        let mut layers = BreadthFirstSearch::new(start);
        while !suffices(&layers.reached)?
            && layers.grow(self, |frontier| events.image(frontier, allowed))?
        {
            // No path is wanted, so only the frontier is kept.
            layers.rings.drain(..layers.rings.len() - 1);
        }
        Ok(layers.reached)
    }

    /// `E[filter U target]`: `target` and the states in `within` that reach it by steps that pass
    /// `filter`. It may stop short once it intersects `stop_at`.
    pub fn backward_reachable(
        &self,
        target: &Bdd,
        filter: &StepFilter,
        within: &Bdd,
        stop_at: Option<&Bdd>,
    ) -> Result<Bdd, Stop> {
        if target.is_false() {
            return Ok(target.clone());
        }
        let events = EventSet::new(self, Direction::Backward, &filter.steps)?;
        let allowed = self.bdds().and(within, &filter.sources)?;
        self.closure(&events, target, &allowed, stop_at)
    }

    /// The projected states that one or more steps that pass `filter` lead to from `from`.
    pub fn forward_reachable(&self, from: &Bdd, filter: &StepFilter) -> Result<Bdd, Stop> {
        let bdds = self.bdds();
        let sources = &filter.sources;
        let first = self.image(&bdds.and(&bdds.and(from, sources)?, &filter.steps)?)?;
        let events = EventSet::new(self, Direction::Forward, &filter.steps)?;
        let inner = self.closure(&events, &bdds.and(&first, sources)?, sources, None)?;
        // The last step may end outside the filter.
        let border = events.image(&inner, &!sources)?;
        bdds.or(&bdds.or(&first, &inner)?, &border)
    }

    /// The SCC hull of the Emerson-Lei algorithm: a part of `within` that holds every fair cycle of
    /// steps that pass `filter`, and in which each state starts a fair path. Without compassion it
    /// holds every such state.
    ///
    /// Trimming and each fairness constraint take turns to shrink it, until none does.
    pub fn fair_hull(
        &self,
        filter: &StepFilter,
        fairness: &Fairness,
        within: &Bdd,
    ) -> Result<Bdd, Stop> {
        let bdds = self.bdds();
        let mut just_steps = Vec::new();
        for justice in &fairness.justice {
            just_steps.push(self.narrowed(filter, &justice.steps)?);
        }
        let mut hull = bdds.and(within, &filter.sources)?;
        let turns = 1 + just_steps.len() + fairness.compassion.len();
        let mut idle_turns = 0;
        for turn in (0..turns).cycle() {
            if idle_turns == turns || hull.is_false() {
                break;
            }
            let is_trimming = turn == 0;
            let kept = if is_trimming {
                self.trimmed(&hull, filter)?
            } else if let Some(just) = just_steps.get(turn - 1) {
                let just_sources = self.preimage_within(&hull, just, &hull)?;
                self.backward_reachable(&just_sources, filter, &hull, None)?
            } else {
                let Compassion { request, response } =
                    &fairness.compassion[turn - 1 - just_steps.len()];
                let served =
                    self.backward_reachable(&bdds.and(&hull, response)?, filter, &hull, None)?;
                bdds.or(&bdds.difference(&hull, request)?, &served)?
            };
            if kept == hull {
                idle_turns += 1;
            } else {
                // Trimming runs to its own fixed point, so it need not come round again.
                idle_turns = usize::from(is_trimming);
            }
            hull = kept;
        }
        Ok(hull)
    }

    /// `EG` without fairness: the members of `states` that start an infinite path inside it.
    fn trimmed(&self, states: &Bdd, filter: &StepFilter) -> Result<Bdd, Stop> {
        let events = EventSet::new(self, Direction::Backward, &filter.steps)?;
        let mut kept = states.clone();
        loop {
            let fewer = events.trim(&kept)?;
            if fewer == kept {
                return Ok(kept);
            }
            kept = fewer;
        }
    }
}
