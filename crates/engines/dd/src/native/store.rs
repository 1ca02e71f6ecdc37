//! The state of the native store, and its side of the interface.

use super::collect::collect;
use super::kernels::Kernels;
use super::swap::sift_table;
use super::table::Entry;
use super::walk::Walker;
use crate::edge::Edge;
use crate::limits::Limits;
use crate::sift::Sifted;
use crate::store::{Aborted, Operation, Store};

/// The native store.
pub struct NativeStore<'a> {
    kernels: Kernels<'a>,
    walker: Walker,
}

impl<'a> NativeStore<'a> {
    pub fn new(levels: usize, limits: Limits<'a>) -> Self {
        Self {
            kernels: Kernels::new(levels, limits),
            walker: Walker::default(),
        }
    }
}

impl<'a> Store<'a> for NativeStore<'a> {
    fn name(&self) -> &'static str {
        "native"
    }

    fn limits(&self) -> &Limits<'a> {
        &self.kernels.limits
    }

    fn limits_mut(&mut self) -> &mut Limits<'a> {
        &mut self.kernels.limits
    }

    fn nodes(&self) -> usize {
        self.kernels.table.used
    }

    fn top(&self, f: Edge) -> u32 {
        self.kernels.table.node(f).level
    }

    fn cofactors(&mut self, f: Edge, level: u32) -> (Edge, Edge) {
        self.kernels.table.cofactors(f, level)
    }

    fn make_node(&mut self, level: u32, low: Edge, high: Edge) -> Edge {
        self.kernels.table.make_node(level, low, high)
    }

    fn size(&mut self, f: Edge) -> usize {
        let mut count = 0;
        self.walker.walk(&self.kernels.table, f, |_| count += 1);
        count
    }

    fn mark_support(&mut self, f: Edge, levels: &mut [bool]) {
        let table = &self.kernels.table;
        self.walker
            .walk(table, f, |node| levels[node.level as usize] = true);
    }

    fn compute(&mut self, operation: Operation<'_>) -> Result<Edge, Aborted> {
        let kernels = &mut self.kernels;
        let outcome = match operation {
            Operation::And(f, g) => kernels.and(f, g),
            Operation::Xor(f, g) => kernels.xor(f, g),
            Operation::Ite(f, g, h) => kernels.ite(f, g, h),
            Operation::Intersects(f, g) => kernels.intersects(f, g),
            Operation::Restrict { f, care } => kernels.restrict(f, care),
            Operation::AndExists(f, g, actions) => kernels.and_exists(f, g, actions),
            Operation::AndExistsPrimed {
                f,
                renaming,
                g,
                actions,
            } => kernels.and_exists_primed(f, g, renaming.by_level, actions),
        };
        outcome.map_err(|cause| Aborted {
            cause,
            partial_results: std::mem::take(&mut kernels.partial_results),
        })
    }

    fn collect(&mut self, roots: &[u32]) {
        collect(&mut self.kernels.table, &mut self.kernels.cache, roots);
    }

    fn sift(&mut self, roots: &[u32], block_sizes: &[usize]) -> Sifted {
        let kernels = &mut self.kernels;
        kernels.cache.entries.fill(Entry::default());
        sift_table(&mut kernels.table, roots, block_sizes, &kernels.limits)
    }
}
