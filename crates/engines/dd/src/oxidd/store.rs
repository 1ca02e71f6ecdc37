//! The state of the OxiDD store, and its side of the interface.

use oxidd_core::{HasApplyCache, HasLevel, InnerNode, Manager as _, ManagerRef as _, Node};
use rustc_hash::FxHashSet;

use super::cache::InterruptingCache;
use super::exported::Exported;
use super::operations::{Operations, cofactors, make_node};
use super::swap::sift_manager;
use super::types::{ManagerRef, new_manager};
use crate::edge::Edge;
use crate::limits::{Abort, Limits};
use crate::sift::Sifted;
use crate::store::{Aborted, Operation, Store};
use crate::tuning::{
    FIRST_CACHE_ENTRIES, OXIDD_CAPACITY_FACTOR, OXIDD_COUNT_TICKS_PER_LEVEL, OXIDD_MAX_NODES,
    OXIDD_MIN_CAPACITY,
};

/// OxiDD as a store.
pub struct OxiddStore<'a> {
    manager: ManagerRef,
    exported: Exported,
    operations: Operations,
    limits: Limits<'a>,
    /// The size of OxiDD's array of nodes, which cannot grow.
    capacity: usize,
    /// The number of nodes, as of the last call that could change it.
    nodes: usize,
    /// The most that it has been.
    peak_nodes: usize,
    cache_entries: usize,
    /// The tick at which the computed table last grew.
    cache_grown_at: u64,
}

/// Why one attempt at an operation was interrupted.
enum Interruption {
    Abort(Abort),
    /// OxiDD's computed table cannot grow while an operation uses it.
    CacheTooSmall,
}

impl<'a> OxiddStore<'a> {
    pub fn new(levels: usize, mut limits: Limits<'a>) -> Self {
        limits.max_nodes = limits.max_nodes.min(OXIDD_MAX_NODES);
        let capacity = (OXIDD_CAPACITY_FACTOR * limits.max_nodes).max(OXIDD_MIN_CAPACITY);
        let manager = new_manager(capacity as u32, FIRST_CACHE_ENTRIES);
        let exported = manager.with_manager_exclusive(|manager| {
            manager.add_vars(levels as u32);
            Exported::new(manager)
        });
        Self {
            manager,
            exported,
            operations: Operations::default(),
            limits,
            capacity,
            nodes: 0,
            peak_nodes: 0,
            cache_entries: FIRST_CACHE_ENTRIES,
            cache_grown_at: limits.statistics.ticks,
        }
    }

    /// OxiDD's running count is exact whenever no thread holds the manager.
    fn count_nodes(&mut self) {
        let manager = &self.manager;
        self.nodes = manager.with_manager_shared(|manager| manager.approx_num_inner_nodes());
        self.peak_nodes = self.peak_nodes.max(self.nodes);
    }

    /// Replaces the computed table by an empty one of twice the size.
    fn double_cache(&mut self) {
        self.cache_entries *= 2;
        self.cache_grown_at = self.limits.statistics.ticks;
        self.manager.with_manager_exclusive(|manager| {
            *manager.apply_cache_mut() = InterruptingCache::new(self.cache_entries);
        });
    }

    /// Runs an operation once. It gives the result, which is only a fragment after an interruption,
    /// and is missing if the array of nodes is full.
    fn attempt(&mut self, operation: Operation<'_>) -> (Option<Edge>, Option<Interruption>) {
        let start = self.limits.statistics.ticks;
        let mut interruption = None;
        let result = self.manager.with_manager_shared(|manager| {
            let limits = &mut self.limits;
            // An exact count has to visit every level.
            let count_interval = OXIDD_COUNT_TICKS_PER_LEVEL * u64::from(manager.num_levels());
            let mut counted_at = start;
            let mut nodes = self.nodes;
            let mut may_go_on = |ticks| {
                limits.statistics.ticks = ticks;
                if ticks - counted_at >= count_interval {
                    nodes = manager.num_inner_nodes();
                    counted_at = ticks;
                }
                let peak_nodes = nodes.max(self.peak_nodes);
                if let Err(abort) = limits.check_work().and_then(|()| limits.check_nodes(nodes)) {
                    interruption = Some(Interruption::Abort(abort));
                } else if limits.cache_should_double(self.cache_entries, ticks - start, peak_nodes)
                {
                    interruption = Some(Interruption::CacheTooSmall);
                }
                interruption.is_none()
            };
            let run = || self.operations.run(manager, &self.exported, operation);
            let watched = manager.apply_cache().watch(start, &mut may_go_on, run);
            self.limits.statistics.ticks = watched.ticks;
            let result = watched.result.ok()?;
            Some(self.exported.export_owned(manager, result))
        });
        self.count_nodes();
        (result, interruption)
    }

    /// Visits the level of each inner node under `root` once.
    fn walk(&self, root: Edge, mut visit: impl FnMut(u32)) {
        self.manager.with_manager_shared(|manager| {
            let mut seen = FxHashSet::default();
            let mut stack = vec![self.exported.import(manager, root)];
            while let Some(edge) = stack.pop() {
                if let Node::Inner(node) = manager.get_node(edge)
                    && seen.insert(edge.node_id() as u32)
                {
                    visit(node.level());
                    stack.extend(node.children());
                }
            }
        });
    }
}

impl<'a> Store<'a> for OxiddStore<'a> {
    fn name(&self) -> &'static str {
        "OxiDD"
    }

    fn limits(&self) -> &Limits<'a> {
        &self.limits
    }

    fn limits_mut(&mut self) -> &mut Limits<'a> {
        &mut self.limits
    }

    fn nodes(&self) -> usize {
        self.nodes
    }

    fn top(&self, f: Edge) -> u32 {
        self.manager.with_manager_shared(|manager| {
            manager.get_node(self.exported.import(manager, f)).level()
        })
    }

    fn cofactors(&mut self, f: Edge, level: u32) -> (Edge, Edge) {
        self.manager.with_manager_shared(|manager| {
            let (low, high) = cofactors(manager, self.exported.import(manager, f), level);
            let owned = [low, high].map(|edge| manager.clone_edge(edge));
            let exported = owned.map(|edge| self.exported.export_owned(manager, edge));
            exported.into()
        })
    }

    fn make_node(&mut self, level: u32, low: Edge, high: Edge) -> Edge {
        let edge = self.manager.with_manager_shared(|manager| {
            let low = self.exported.import(manager, low);
            let high = self.exported.import(manager, high);
            let node = make_node(manager, level, low, high)
                .expect("the array has room for several times the nodes that the memory allows");
            self.exported.export_owned(manager, node)
        });
        self.count_nodes();
        edge
    }

    fn size(&mut self, f: Edge) -> usize {
        let mut count = 0;
        self.walk(f, |_| count += 1);
        count
    }

    fn mark_support(&mut self, f: Edge, levels: &mut [bool]) {
        self.walk(f, |level| levels[level as usize] = true);
    }

    fn compute(&mut self, operation: Operation<'_>) -> Result<Edge, Aborted> {
        let misses = self.limits.statistics.ticks - self.cache_grown_at;
        let limits = &self.limits;
        if limits.cache_should_double(self.cache_entries, misses, self.peak_nodes) {
            self.double_cache();
        }
        loop {
            let (result, interruption) = self.attempt(operation);
            let cause = match (result, interruption) {
                (Some(result), None) => return Ok(result),
                (None, None) => Abort::Growth,
                (_, Some(Interruption::Abort(cause))) => cause,
                (_, Some(Interruption::CacheTooSmall)) => {
                    self.double_cache();
                    continue;
                }
            };
            return Err(Aborted {
                cause,
                partial_results: Vec::from_iter(result),
            });
        }
    }

    fn collect(&mut self, roots: &[u32]) {
        self.exported.keep_only(roots);
        self.operations = Operations::default();
        self.manager.with_manager_shared(|manager| manager.gc());
        self.count_nodes();
    }

    fn sift(&mut self, _roots: &[u32], block_sizes: &[usize]) -> Sifted {
        self.manager.with_manager_exclusive(|manager| {
            sift_manager(manager, self.capacity, block_sizes, &self.limits)
        })
    }
}
