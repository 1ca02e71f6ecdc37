//! Events: the disjuncts of a partitioned transition relation, as diagrams.

use std::cell::{Cell, OnceCell};

use orbcheck_dd::{Bdd, Manager, Quantification, Var};
use orbcheck_engine::Stop;
use rustc_hash::FxHashMap;

use crate::cluster::{Part, QuantificationSchedule, cluster};
use crate::partition::EventGates;
use crate::symbolic::SymbolicCircuit;
use crate::tuning::MERGED_EVENT_NODES;

/// One disjunct of the relation. The latches that it does not change keep their values, with no
/// frame condition to say so.
pub struct Event {
    /// Its conjuncts, at least one.
    pub parts: Vec<Part>,
    pub changed: Vec<usize>,
    /// The tick at which it first found a new state. Taking events in this order follows the
    /// program's flow.
    pub first_fired: Cell<u64>,
    /// Renames the changed latches to their primed variables.
    pub prime: Quantification,
    pub cache: EventCache,
}

/// What the system works out about an event on first use.
#[derive(Default)]
pub struct EventCache {
    pub top: Cell<Option<TopLevel>>,
    pub guard: OnceCell<Bdd>,
    pub image: OnceCell<QuantificationSchedule>,
    pub preimage: OnceCell<QuantificationSchedule>,
    /// The preimage that also quantifies the transient latches.
    pub projected_preimage: OnceCell<QuantificationSchedule>,
}

/// The highest level that an event touches, `Top` in the papers on saturation.
#[derive(Clone, Copy)]
pub struct TopLevel {
    pub level: u32,
    /// How many reorderings there had been. The next one makes `level` stale.
    pub reorderings: u64,
}

impl Event {
    fn new(bdds: &Manager<'_>, parts: Vec<Part>, changed: Vec<usize>) -> Self {
        let prime = bdds.quantification([], changed.iter().copied().map(Var::current));
        Self {
            parts,
            changed,
            first_fired: Cell::new(u64::MAX),
            prime,
            cache: EventCache::default(),
        }
    }

    /// The same event with other parts, changing the `added` latches too.
    pub fn variant(&self, bdds: &Manager<'_>, parts: Vec<Part>, added: &[usize]) -> Self {
        Self {
            first_fired: self.first_fired.clone(),
            ..Self::new(bdds, parts, [&self.changed, added].concat())
        }
    }

    pub fn changed_current(&self) -> impl Iterator<Item = Var> {
        self.changed.iter().copied().map(Var::current)
    }

    pub fn changed_primed(&self) -> impl Iterator<Item = Var> {
        self.changed.iter().copied().map(Var::primed)
    }
}

/// Builds the events, merging small ones that change the same latches. `shared_inputs` are not
/// quantified away. Both lists of variables are sorted.
pub fn build_events(
    symbolic: &SymbolicCircuit<'_>,
    gates: &[EventGates],
    shared_inputs: &[Var],
    transients: &[Var],
) -> Result<Vec<Event>, Stop> {
    let bdds = &symbolic.bdds;
    let roots = gates.iter().flat_map(|event| &event.parts).copied();
    let mut diagrams = symbolic.bdds_of(roots.collect())?.into_iter();
    let is_private = |var: Var| symbolic.is_private_input(var, shared_inputs);
    let is_persistent = |var: Var| symbolic.is_persistent(var, transients);
    let mut events = Vec::<(Vec<Part>, &Vec<usize>)>::new();
    // For each set of changed latches, the latest event of one cluster that changes them.
    let mut merge_targets = FxHashMap::<&Vec<usize>, usize>::default();
    for event in gates {
        let parts = diagrams.by_ref().take(event.parts.len()).collect();
        let clusters = cluster(bdds, parts, &is_private, &is_persistent)?;
        if clusters.iter().any(|part| part.bdd.is_false()) {
            continue;
        }
        if let [only] = &clusters[..] {
            if let Some(&target) = merge_targets.get(&event.changed) {
                let (earlier, _) = &mut events[target];
                let neither =
                    bdds.and_within(&!&earlier[0].bdd, &!&only.bdd, MERGED_EVENT_NODES)?;
                if let Some(neither) = neither {
                    earlier[0] = Part::new(bdds, !&neither);
                    continue;
                }
            }
            merge_targets.insert(&event.changed, events.len());
        }
        events.push((clusters, &event.changed));
    }
    Ok(events
        .into_iter()
        .map(|(parts, changed)| Event::new(bdds, parts, changed.clone()))
        .collect())
}
