//! OxiDD's index-based manager for BDDs with complement edges, assembled with our computed table.

use oxidd_core::util::{DropWith, Own};
use oxidd_core::{HasApplyCache, ManagerEventSubscriber};
use oxidd_manager_index::manager as index;
use oxidd_manager_index::node::fixed_arity::NodeWithLevelCons;
use oxidd_manager_index::terminal_manager::StaticTerminalManagerCons;
use oxidd_rules_bdd::complement_edge::{BCDDFunction, BCDDOp, BCDDRules, BCDDTerminal, EdgeTag};

use super::cache::InterruptingCache;

// OxiDD's types carry a lifetime `'id` that ties an edge to its manager. So each part is given as a
// type constructor over that lifetime, which OxiDD calls a `Cons`.
type NodeCons = NodeWithLevelCons<2>;
type TerminalCons = StaticTerminalManagerCons<BCDDTerminal>;
const TERMINALS: usize = 1;

pub struct RulesCons;

impl index::DiagramRulesCons<NodeCons, EdgeTag, TerminalCons, DataCons, TERMINALS> for RulesCons {
    type T<'id> = BCDDRules;
}

pub struct DataCons;

impl index::ManagerDataCons<NodeCons, EdgeTag, TerminalCons, RulesCons, TERMINALS> for DataCons {
    type T<'id> = ManagerData<'id>;
}

type Node<'id> = <NodeCons as index::InnerNodeCons<EdgeTag>>::T<'id>;
type Terminals<'id> =
    <TerminalCons as index::TerminalManagerCons<NodeCons, EdgeTag, TERMINALS>>::T<'id>;

/// A manager, while its lock is held.
pub type Manager<'id> =
    index::Manager<'id, Node<'id>, EdgeTag, Terminals<'id>, BCDDRules, ManagerData<'id>, TERMINALS>;

/// An edge of that manager.
pub type OxiddEdge<'id> = index::Edge<'id, Node<'id>, EdgeTag>;

/// Owns a manager.
pub type ManagerRef =
    index::ManagerRef<NodeCons, EdgeTag, TerminalCons, RulesCons, DataCons, TERMINALS>;

/// A counted reference to a function, and the algorithms on functions.
pub type Function =
    BCDDFunction<index::Function<NodeCons, EdgeTag, TerminalCons, RulesCons, DataCons, TERMINALS>>;

/// A manager with no variables yet. Its array of `capacity` nodes takes memory only as it fills.
pub fn new_manager(capacity: u32, cache_entries: usize) -> ManagerRef {
    // OxiDD insists on a pool of threads, which its sequential algorithms leave idle.
    let threads = 1;
    let data = ManagerData(InterruptingCache::new(cache_entries));
    index::new_manager(capacity, TERMINALS as u32, threads, data)
}

/// What a manager holds for its user: the computed table.
pub struct ManagerData<'id>(InterruptingCache<Manager<'id>>);

impl<'id> HasApplyCache<Manager<'id>, BCDDOp> for ManagerData<'id> {
    type ApplyCache = InterruptingCache<Manager<'id>>;

    #[inline]
    fn apply_cache(&self) -> &Self::ApplyCache {
        &self.0
    }

    fn apply_cache_mut(&mut self) -> &mut Self::ApplyCache {
        &mut self.0
    }
}

impl<'id> DropWith<OxiddEdge<'id>> for ManagerData<'id> {
    fn drop_with(self, drop_edge: impl Fn(Own<OxiddEdge<'id>>)) {
        self.0.drop_with(drop_edge);
    }
}

#[allow(unsafe_code, reason = "the trait has an unsafe method")]
impl<'id> ManagerEventSubscriber<Manager<'id>> for ManagerData<'id> {
    fn pre_gc(&self, manager: &Manager<'id>) {
        self.0.table().pre_gc(manager);
    }

    unsafe fn post_gc(&self, manager: &Manager<'id>) {
        // SAFETY: the caller has called `pre_gc`, which went to the same table. It is replaced only
        // under the manager's exclusive lock, and never during a collection.
        unsafe { self.0.table().post_gc(manager) };
    }
}
