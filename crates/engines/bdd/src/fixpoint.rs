//! Fixed points over cores.

use orbcheck_circuit::Lit;
use orbcheck_engine::Stop;

use crate::saturate::{Direction, Moves};
use crate::search::Layers;
use crate::system::{Filter, System};
use orbcheck_dd::Bdd;

#[derive(Clone, Default)]
pub struct Fairness {
    pub justice: Vec<(Lit, Bdd)>,
    /// Sets of cores.
    pub compassion: Vec<(Bdd, Bdd)>,
}

impl System<'_> {
    /// `start` and what `moves` lead to inside `allowed`. Once that meets `enough`, it may be only
    /// a part.
    fn closure(
        &self,
        moves: &Moves<'_, '_>,
        start: &Bdd,
        allowed: &Bdd,
        enough: Option<&Bdd>,
    ) -> Result<Bdd, Stop> {
        let bdds = self.bdds();
        let suffices = |found: &Bdd| {
            Ok(found == allowed || enough.map_or(Ok(false), |it| bdds.intersects(found, it))?)
        };
        if self.is_interleaved() {
            let (mut found, mut ticks) = (
                start.clone(),
                if enough.is_some() { 100_000 } else { u64::MAX },
            );
            while !suffices(&found)? && !moves.advance(&mut found, allowed, ticks)? {
                ticks = ticks.saturating_mul(2);
            }
            return Ok(found);
        }
        let mut layers = Layers::from(start);
        while !suffices(&layers.reached)?
            && layers.grow(self, |frontier| moves.image(frontier, allowed))?
        {
            layers.rings.drain(..layers.rings.len() - 1);
        }
        Ok(layers.reached)
    }

    /// `target` and the cores in `within` that reach it by steps that pass `filter`. Once the
    /// result meets `enough`, it may be only a part of them.
    pub fn reaching(
        &self,
        target: &Bdd,
        filter: &Filter,
        within: &Bdd,
        enough: Option<&Bdd>,
    ) -> Result<Bdd, Stop> {
        if target.is_false() {
            return Ok(target.clone());
        }
        let moves = Moves::new(self, Direction::Backward, &filter.steps)?;
        self.closure(
            &moves,
            target,
            &self.bdds().and(within, &filter.cores)?,
            enough,
        )
    }

    /// The cores that one or more steps that pass `filter` lead to from the states `from`.
    pub fn reached_from(&self, from: &Bdd, filter: &Filter) -> Result<Bdd, Stop> {
        let bdds = self.bdds();
        let first = self.post(&bdds.and(&bdds.and(from, &filter.cores)?, &filter.steps)?)?;
        let moves = Moves::new(self, Direction::Forward, &filter.steps)?;
        let inner = self.closure(
            &moves,
            &bdds.and(&first, &filter.cores)?,
            &filter.cores,
            None,
        )?;
        let border = moves.image(&inner, &!&filter.cores)?;
        bdds.or(&bdds.or(&first, &inner)?, &border)
    }

    /// A part of `within` that holds every fair cycle of steps that pass `filter`, and in which
    /// each core starts a fair path (Emerson and Lei). Without compassion it holds every such core.
    pub fn fair_hull(
        &self,
        filter: &Filter,
        fairness: &Fairness,
        within: &Bdd,
    ) -> Result<Bdd, Stop> {
        let bdds = self.bdds();
        let narrowed = |(_, condition): &(Lit, Bdd)| self.narrowed(filter, condition);
        let just_steps = fairness
            .justice
            .iter()
            .map(narrowed)
            .collect::<Result<Vec<_>, _>>()?;
        let mut hull = bdds.and(within, &filter.cores)?;
        let conditions = 1 + just_steps.len() + fairness.compassion.len();
        let mut idle = 0;
        for turn in (0..conditions).cycle() {
            if idle == conditions || hull.is_false() {
                break;
            }
            let kept = if turn == 0 {
                self.trimmed(&hull, filter)?
            } else if let Some(just) = just_steps.get(turn - 1) {
                self.reaching(&self.back(&hull, just, &hull)?, filter, &hull, None)?
            } else {
                let (often, then) = &fairness.compassion[turn - 1 - just_steps.len()];
                let served = self.reaching(&bdds.and(&hull, then)?, filter, &hull, None)?;
                bdds.or(&bdds.difference(&hull, often)?, &served)?
            };
            idle = if kept == hull {
                idle + 1
            } else {
                usize::from(turn == 0)
            };
            hull = kept;
        }
        Ok(hull)
    }

    /// The cores in `cores` that start an infinite path inside it.
    fn trimmed(&self, cores: &Bdd, filter: &Filter) -> Result<Bdd, Stop> {
        let (moves, mut kept) = (
            Moves::new(self, Direction::Backward, &filter.steps)?,
            cores.clone(),
        );
        loop {
            let fewer = moves.trim(&kept)?;
            if fewer == kept {
                return Ok(kept);
            }
            kept = fewer;
        }
    }
}
