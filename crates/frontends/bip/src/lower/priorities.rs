//! The transitive closure of priority rules, as a condition on the state.
//!
//! A rule is *active* where its guard holds. It *blocks* its low side where a path of active rules
//! leads from it to one whose high side is enabled. That is a least fixpoint over the graph of
//! rules, which one pass in topological order reaches unless the graph has cycles. A cycle is an
//! error only in the states where all its rules are active.

use orbcheck_model::ExprId;

use super::Lowering;
use super::code::Store;
use crate::system::{PriorityOrderId, PriorityRule};
use crate::{Result, refuse};

/// The nodes of a graph, by whether a cycle can be reached from them.
struct TopologicalSort {
    /// Those that reach no cycle, each after its successors.
    acyclic: Vec<usize>,
    /// The others, in ascending order.
    reaching_cycle: Vec<usize>,
}

/// Kahn's algorithm, from the sinks backwards.
fn topological_sort(successors: &[Vec<usize>]) -> TopologicalSort {
    let predecessors = reversed(successors);
    let nodes = 0..successors.len();
    let mut out_degree: Vec<_> = successors.iter().map(Vec::len).collect();
    let mut acyclic: Vec<_> = nodes
        .clone()
        .filter(|&node| out_degree[node] == 0)
        .collect();
    let mut done = 0;
    while let Some(&node) = acyclic.get(done) {
        done += 1;
        for &predecessor in &predecessors[node] {
            out_degree[predecessor] -= 1;
            if out_degree[predecessor] == 0 {
                acyclic.push(predecessor);
            }
        }
    }
    TopologicalSort {
        acyclic,
        reaching_cycle: nodes.filter(|&node| out_degree[node] > 0).collect(),
    }
}

/// The graph with every edge turned round.
fn reversed(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut predecessors = vec![Vec::new(); successors.len()];
    for (node, targets) in successors.iter().enumerate() {
        for &target in targets {
            predecessors[target].push(node);
        }
    }
    predecessors
}

/// As many passes over `nodes` as there are nodes. No simple path among them is longer, so that
/// is enough for a fixpoint.
fn fixpoint_passes(nodes: &[usize]) -> impl Iterator<Item = usize> {
    nodes.iter().copied().cycle().take(nodes.len().pow(2))
}

impl Lowering<'_> {
    /// For each rule of a priority order, the condition that it blocks its low side.
    pub fn blocking_rules(&mut self, order: PriorityOrderId) -> Result<&[ExprId]> {
        if self.blocking_cache[order].is_none() {
            let blocking = self.close_priorities(&self.system.priority_orders[order])?;
            self.blocking_cache[order] = Some(blocking);
        }
        Ok(self.blocking_cache[order].as_deref().unwrap_or_default())
    }

    fn close_priorities(&mut self, rules: &[PriorityRule]) -> Result<Vec<ExprId>> {
        let mut active = Vec::new();
        let mut high_enabled = Vec::new();
        for rule in rules {
            active.push(self.condition(&rule.guard, &Store::new(), self.stable)?);
            high_enabled.push(self.any_enabled(&rule.high)?);
        }
        let successors: Vec<_> = rules.iter().map(|rule| rule.successors.clone()).collect();
        let TopologicalSort {
            acyclic,
            reaching_cycle,
        } = topological_sort(&successors);

        // A rule can be on a cycle only if it both reaches one and is reached from one.
        let reached_from_cycle = topological_sort(&reversed(&successors)).reaching_cycle;
        let mut maybe_on_cycle = reaching_cycle.clone();
        maybe_on_cycle.retain(|rule| reached_from_cycle.binary_search(rule).is_ok());
        self.check_cycles(rules, &active, &maybe_on_cycle)?;

        let mut blocking = vec![self.model.exprs.bool(false); rules.len()];
        for index in acyclic.into_iter().chain(fixpoint_passes(&reaching_cycle)) {
            let here = Some(high_enabled[index]);
            blocking[index] = self.extend_paths(&rules[index], active[index], here, &blocking)?;
        }
        Ok(blocking)
    }

    /// One step of a fixpoint over the graph: `rule` is `active`, and either `here` holds or the
    /// entry of one of its successors in `so_far` does.
    fn extend_paths(
        &mut self,
        rule: &PriorityRule,
        active: ExprId,
        here: Option<ExprId>,
        so_far: &[ExprId],
    ) -> Result<ExprId> {
        let further = rule.successors.iter().map(|&next| so_far[next]);
        let here_or_further = self.model.exprs.or(here.into_iter().chain(further));
        let extended = self.model.exprs.and([active, here_or_further]);
        self.charge(1 + rule.successors.len(), rule.span)?;
        Ok(extended)
    }

    /// Makes it a run-time error that an endless path of active rules starts at one of `suspects`,
    /// which is a greatest fixpoint. A cycle that is active in every state is refused at once.
    fn check_cycles(
        &mut self,
        rules: &[PriorityRule],
        active: &[ExprId],
        suspects: &[usize],
    ) -> Result<()> {
        let mut endless = vec![self.model.exprs.bool(false); rules.len()];
        for &index in suspects {
            endless[index] = active[index];
        }
        for index in fixpoint_passes(suspects) {
            endless[index] = self.extend_paths(&rules[index], active[index], None, &endless)?;
        }
        for &index in suspects {
            let PriorityRule { name, span, .. } = &rules[index];
            let cause = format!("the priority `{name}` leads to a cycle of priorities");
            if self.model.exprs.as_bool(endless[index]) == Some(true) {
                return refuse(*span, cause);
            }
            self.error_if([self.stable, endless[index]], *span, || cause);
        }
        Ok(())
    }
}
