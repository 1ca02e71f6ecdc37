//! Translates between our edges and OxiDD's.

use oxidd_core::function::{BooleanFunction, Function as _};
use oxidd_core::util::{EdgeDropGuard, Own, Ref};
use oxidd_rules_bdd::complement_edge::EdgeTag;
use rustc_hash::FxHashMap;

use super::types::{Function, Manager, OxiddEdge};
use crate::edge::{Edge, TRUE};

/// The nodes whose edges have left the store since the last collection, and the roots of that one.
/// OxiDD frees by reference counts, so each of them is held here, by its index.
pub struct Exported(FxHashMap<u32, Function>);

impl Exported {
    pub fn new(manager: &Manager<'_>) -> Self {
        let mut exported = Self(FxHashMap::default());
        let truth = exported.export_owned(manager, Function::t_edge(manager));
        assert_eq!(truth, TRUE, "OxiDD numbers its terminal 0");
        exported
    }

    /// Our edge for one of OxiDD's.
    pub fn export<'id>(&mut self, manager: &Manager<'id>, edge: Ref<'_, OxiddEdge<'id>>) -> Edge {
        let index = edge.node_id() as u32;
        let hold = || Function::from_edge_ref(manager, edge.with_tag(EdgeTag::None));
        self.0.entry(index).or_insert_with(hold);
        index << 1 | u32::from(edge.tag() == EdgeTag::Complemented)
    }

    /// The same for a counted edge, which it gives up.
    pub fn export_owned<'id>(&mut self, manager: &Manager<'id>, edge: Own<OxiddEdge<'id>>) -> Edge {
        self.export(manager, EdgeDropGuard::new(manager, edge).borrowed())
    }

    /// OxiDD's edge for one of ours.
    pub fn import<'id>(&self, manager: &Manager<'id>, edge: Edge) -> Ref<'_, OxiddEdge<'id>> {
        let tag = if edge & 1 == 1 {
            EdgeTag::Complemented
        } else {
            EdgeTag::None
        };
        self.0[&(edge >> 1)].as_edge(manager).with_tag(tag)
    }

    /// Lets go of all nodes but `roots` and the terminal.
    pub fn keep_only(&mut self, roots: &[u32]) {
        let indices = roots.iter().copied().chain([TRUE >> 1]);
        self.0 = indices
            .filter_map(|index| self.0.remove_entry(&index))
            .collect();
    }
}
