//! Whether the transition relation is total: for all states, there exist inputs that make a step.
//!
//! That is a 2QBF problem, solved by counterexample-guided expansion. A choice of inputs *covers*
//! the states for which it makes a step. A state that is still uncovered either has no step, or
//! yields a new choice. Constraints that share no input are covered separately, which keeps the
//! number of choices small.

use orbcheck_circuit::{Circuit, Lit, Node};
use orbcheck_engine::{Stop, WorkBudget};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::solver::SolverKind;
use crate::system::System;
use crate::tuning::totality::{MAX_INPUT_CHOICES, TICKS_PER_NODE};
use crate::unrolling::{Start, Unrolling};

/// Constraints that are connected by the inputs that they read.
#[derive(Default)]
struct Group {
    constraints: Vec<Lit>,
    /// The nodes under them that depend on an input.
    input_dependent: Vec<usize>,
}

/// Union-find: the root of a node's set, with path halving.
fn find(parents: &mut [usize], mut node: usize) -> usize {
    while parents[node] != node {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    node
}

/// Splits constraints into groups that share no input.
fn group_by_inputs(circuit: &Circuit, constraints: &[Lit]) -> impl Iterator<Item = Group> + use<> {
    let nodes = circuit.aig.nodes();
    let order = circuit.postorder(constraints.iter().copied(), |_| None);
    let mut parents: Vec<usize> = (0..nodes.len()).collect();
    let mut reads_input = vec![false; nodes.len()];
    for &node in &order {
        reads_input[node] = matches!(nodes[node], Node::Input(_));
        if let Node::And(a, b) = nodes[node] {
            for operand in [a.node(), b.node()] {
                if reads_input[operand] {
                    reads_input[node] = true;
                    let root = find(&mut parents, operand);
                    parents[root] = node;
                }
            }
        }
    }
    let mut groups = FxHashMap::<usize, Group>::default();
    for &constraint in constraints {
        let root = find(&mut parents, constraint.node());
        groups.entry(root).or_default().constraints.push(constraint);
    }
    for node in order {
        if reads_input[node] {
            let root = find(&mut parents, node);
            groups.entry(root).or_default().input_dependent.push(node);
        }
    }
    groups.into_values()
}

/// One group of constraints, and how far its states are covered.
struct Component {
    constraint: Lit,
    latches: Vec<Lit>,
    /// The nodes under the constraint that depend on an input, operands first.
    input_dependent: Vec<usize>,
    /// The states in which no known choice of inputs meets the constraint.
    uncovered: Lit,
}

impl Component {
    fn new(system: &mut System, group: Group) -> Self {
        let constraint = system.aig().all(group.constraints);
        let circuit = system.circuit();
        let mut latches = circuit.support(constraint);
        latches.retain(|&leaf| circuit.latch_index(leaf).is_some());

        // The gates that conjoin the constraints are new, so the group does not list them.
        let mut input_dependent = group.input_dependent;
        if !input_dependent.is_empty() {
            let listed: FxHashSet<usize> = input_dependent.iter().copied().collect();
            let mut stack = vec![constraint];
            while let Some(lit) = stack.pop() {
                if let Node::And(a, b) = circuit.aig.node(lit)
                    && !listed.contains(&lit.node())
                {
                    input_dependent.push(lit.node());
                    stack.extend([a, b]);
                }
            }
        }
        input_dependent.sort_unstable();
        Self {
            constraint,
            latches,
            input_dependent,
            uncovered: Lit::TRUE,
        }
    }
}

pub struct TotalityCheck<'a> {
    budget: &'a WorkBudget<'a>,
    step: Unrolling<'a>,
    components: Vec<Component>,
    choices_found: usize,
    /// Some state has no step, although it may be unreachable.
    found_dead_end: bool,
}

impl<'a> TotalityCheck<'a> {
    /// Counts only the steps in which `wanted` is true.
    pub fn new(
        system: &mut System,
        budget: &'a WorkBudget<'a>,
        solver: SolverKind,
        wanted: Lit,
    ) -> Self {
        let cone = system.cone(&[wanted]);
        let constraints = [&cone.step[..], &cone.input_domains, &[wanted]].concat();
        // A group with none of these holds only domains, which some value always meets.
        let mut can_fail: FxHashSet<Lit> = system.hard_constraints.iter().copied().collect();
        can_fail.insert(wanted);
        can_fail.remove(&Lit::TRUE);
        let mut components = Vec::new();
        for group in group_by_inputs(system.circuit(), &constraints) {
            if group.constraints.iter().any(|lit| can_fail.contains(lit)) {
                components.push(Component::new(system, group));
            }
        }
        let mut step = Unrolling::new(system, solver.for_small_queries(budget), Start::Anywhere);
        step.require(system, &cone.facts, 0);
        Self {
            budget,
            step,
            components,
            choices_found: 0,
            found_dead_end: false,
        }
    }

    /// The states not yet known to have a step. Every dead end is among them.
    pub fn uncovered(&self, system: &mut System) -> Lit {
        let uncovered = self.components.iter().map(|component| component.uncovered);
        system.aig().any(uncovered)
    }

    /// Whether it has taken so many choices of inputs that [`Self::is_total`] looks for no more.
    pub fn is_exhausted(&self) -> bool {
        self.choices_found >= MAX_INPUT_CHOICES
    }

    /// Whether every state is shown to have a step.
    pub fn is_total(&mut self, system: &mut System) -> Result<bool, Stop> {
        for index in 0..self.components.len() {
            while !self.found_dead_end && !self.is_exhausted() {
                let component = &mut self.components[index];
                self.step.solver.reset_scope();
                let uncovered = self.step.lit(system, component.uncovered, 0);
                if !self.step.solver.solve(&[uncovered])? {
                    component.uncovered = Lit::FALSE;
                    break;
                }
                let state = self.step.values(&component.latches, 0);
                self.found_dead_end = !self.cover(system, index, &state)?;
            }
        }
        Ok(self
            .components
            .iter()
            .all(|component| component.uncovered == Lit::FALSE))
    }

    /// Whether a state, given by latch, has a step. If so, it is no longer [`Self::uncovered`].
    pub fn has_step(&mut self, system: &mut System, state: &[bool]) -> Result<bool, Stop> {
        for index in 0..self.components.len() {
            let component = &self.components[index];
            let true_lit = |&latch: &Lit| latch.negate_if(!state[system.latch_index(latch)]);
            let cube: Vec<Lit> = component.latches.iter().map(true_lit).collect();
            let query = [&cube[..], &[component.uncovered]].concat();
            let assumptions = self.step.lits(system, &query, 0);
            self.step.solver.reset_scope();
            let is_uncovered = self.step.solver.solve(&assumptions)?;
            if is_uncovered && !self.cover(system, index, &cube)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Finds inputs that meet one component's constraint in `state`, and covers every state that
    /// they work for. Returns false if there are none.
    fn cover(&mut self, system: &mut System, index: usize, state: &[Lit]) -> Result<bool, Stop> {
        let component = &mut self.components[index];
        self.budget
            .spend(TICKS_PER_NODE * component.input_dependent.len() as u64)?;
        let query = [state, &[component.constraint]].concat();
        let assumptions = self.step.lits(system, &query, 0);
        if !self.step.solver.solve(&assumptions)? {
            return Ok(false);
        }
        // The cofactor of the constraint by these inputs is the set of states that they cover.
        let aig = system.aig();
        let mut cofactors = FxHashMap::default();
        let cofactor =
            |cofactors: &FxHashMap<usize, Lit>, lit: Lit| match cofactors.get(&lit.node()) {
                Some(cofactor) => cofactor.negate_if(lit.is_negated()),
                None => lit,
            };
        for &node in &component.input_dependent {
            let result = match aig.nodes()[node] {
                Node::And(a, b) => aig.and(cofactor(&cofactors, a), cofactor(&cofactors, b)),
                _ => Lit::constant(self.step.value(Lit::new(node, false), 0) == Some(true)),
            };
            cofactors.insert(node, result);
        }
        let covered = cofactor(&cofactors, component.constraint);
        component.uncovered = aig.and(component.uncovered, !covered);
        self.choices_found += 1;
        Ok(true)
    }
}
