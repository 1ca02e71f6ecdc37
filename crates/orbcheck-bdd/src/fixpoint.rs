//! Backward fixed points over cores, inside a set of cores that holds every reachable one.

use orbcheck_circuit::{Lit, Stop};

use crate::search::Layers;
use crate::store::Bdd;
use crate::system::{Filter, System};

#[derive(Clone, Default)]
pub struct Fairness {
    pub justice: Vec<(Lit, Bdd)>,
    /// Sets of cores.
    pub compassion: Vec<(Bdd, Bdd)>,
}

impl System<'_> {
    /// The cores in `within` that reach `target` by steps that pass `filter`. Once the result meets `enough`,
    /// it may be only a part of them.
    pub fn reaching(
        &self,
        target: &Bdd,
        filter: &Filter,
        within: &Bdd,
        enough: Option<&Bdd>,
    ) -> Result<Bdd, Stop> {
        let bdds = self.bdds();
        let suffices =
            |found: &Bdd| Ok(found == within || enough.map_or(Ok(false), |it| bdds.meets(found, it))?);
        if !self.is_interleaved() {
            let mut layers = Layers::from(target);
            while !suffices(&layers.reached)?
                && layers.grow(self, |to| bdds.and(&self.back(to, filter)?, within))?
            {
                layers.rings.drain(..layers.rings.len() - 1);
            }
            return Ok(layers.reached);
        }
        let (mut found, mut idle) = (target.clone(), 0);
        for event in self.events.iter().rev().cycle() {
            if idle == self.events.len() || suffices(&found)? {
                break;
            }
            let grown = bdds.or(&found, &bdds.and(&self.back_by(event, &found, filter)?, within)?)?;
            idle = if grown == found { idle + 1 } else { 0 };
            found = grown;
        }
        Ok(found)
    }

    /// A part of `within` that holds every fair cycle of steps that pass `filter`, and in which each core
    /// starts a fair path (Emerson and Lei). Without compassion it holds every such core.
    pub fn fair_hull(&self, filter: &Filter, fairness: &Fairness, within: &Bdd) -> Result<Bdd, Stop> {
        let bdds = self.bdds();
        let narrowed = |(_, condition): &(Lit, Bdd)| self.narrowed(filter, condition);
        let just_steps = fairness.justice.iter().map(narrowed).collect::<Result<Vec<_>, _>>()?;
        let mut hull = bdds.and(within, &self.core(&filter.states)?)?;
        let conditions = 1 + just_steps.len() + fairness.compassion.len();
        let mut idle = 0;
        for turn in (0..conditions).cycle() {
            if idle == conditions || hull.is_false() {
                break;
            }
            let kept = if turn == 0 {
                self.trimmed(&hull, filter)?
            } else if let Some(just) = just_steps.get(turn - 1) {
                self.reaching(&bdds.and(&hull, &self.back(&hull, just)?)?, filter, &hull, None)?
            } else {
                let (often, then) = &fairness.compassion[turn - 1 - just_steps.len()];
                let served = self.reaching(&bdds.and(&hull, then)?, filter, &hull, None)?;
                bdds.or(&bdds.minus(&hull, often)?, &served)?
            };
            idle = if kept == hull { idle + 1 } else { usize::from(turn == 0) };
            hull = kept;
        }
        Ok(hull)
    }

    /// The cores in `cores` that start an infinite path inside it.
    fn trimmed(&self, cores: &Bdd, filter: &Filter) -> Result<Bdd, Stop> {
        let mut kept = cores.clone();
        loop {
            let fewer = self.bdds().and(&kept, &self.back(&kept, filter)?)?;
            if fewer == kept {
                return Ok(kept);
            }
            kept = fewer;
        }
    }
}
