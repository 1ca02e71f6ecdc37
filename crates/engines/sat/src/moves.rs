//! Whether states have a step. That alternates quantifiers, so it is answered by collecting
//! *moves*.
//!
//! A move is one choice of inputs. A state that no known move works for either has no step, or
//! shows a new move. Constraints that share no input are moved separately, which keeps the number
//! of moves small.

use orbcheck_circuit::{Lit, Node};
use orbcheck_engine::Stop;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::solver::SolverKind;
use crate::system::System;
use crate::unrolling::{Start, Unrolling};
use orbcheck_engine::WorkBudget;

const MOST_MOVES: usize = 4096;

struct Part {
    constraint: Lit,
    latches: Vec<Lit>,
    /// The nodes under the constraint that read an input, in order.
    moving: Vec<usize>,
    /// No known move meets the constraint.
    stuck: Lit,
}

pub struct Moves<'a> {
    budget: &'a WorkBudget<'a>,
    step: Unrolling<'a>,
    parts: Vec<Part>,
    found: usize,
    /// Some state has no step, although it may be unreachable.
    partial: bool,
}

fn leader(leaders: &mut [usize], mut node: usize) -> usize {
    while leaders[node] != node {
        leaders[node] = leaders[leaders[node]];
        node = leaders[node];
    }
    node
}

impl<'a> Moves<'a> {
    /// For the steps in which `wanted` is true as well.
    pub fn new(
        system: &mut System,
        budget: &'a WorkBudget<'a>,
        solver: SolverKind,
        wanted: Lit,
    ) -> Self {
        let cone = system.cone(&[wanted]);
        let circuit = system.circuit();
        let needed: FxHashSet<_> = system.hard.iter().chain([&wanted]).copied().collect();
        let constraints = [&cone.step[..], &cone.input_domains, &[wanted]].concat();
        let order = circuit.postorder(constraints.iter().copied(), |_| None);
        let mut leaders: Vec<_> = (0..circuit.aig.nodes().len()).collect();
        let mut moves = vec![false; leaders.len()];
        for &node in &order {
            moves[node] = matches!(circuit.aig.nodes()[node], Node::Input(_));
            if let Node::And(a, b) = circuit.aig.nodes()[node] {
                for operand in [a.node(), b.node()] {
                    if moves[operand] {
                        moves[node] = true;
                        let joined = leader(&mut leaders, operand);
                        leaders[joined] = node;
                    }
                }
            }
        }
        let mut groups = FxHashMap::<_, (Vec<_>, Vec<_>)>::default();
        constraints.iter().for_each(|&lit| {
            groups
                .entry(leader(&mut leaders, lit.node()))
                .or_default()
                .0
                .push(lit)
        });
        for node in order.into_iter().filter(|&node| moves[node]) {
            groups
                .entry(leader(&mut leaders, node))
                .or_default()
                .1
                .push(node);
        }
        let mut parts = Vec::new();
        for (members, mut moving) in groups.into_values() {
            if members
                .iter()
                .any(|member| needed.contains(member) && *member != Lit::TRUE)
            {
                let constraint = system.aig().all(members);
                let circuit = system.circuit();
                let mut latches = circuit.leaves(constraint);
                latches.retain(|&leaf| circuit.latch_index(leaf).is_some());
                // The gates that join the members are new, and so not yet among the moving nodes.
                let known: FxHashSet<_> = moving.iter().copied().collect();
                let mut stack = Vec::from_iter((!known.is_empty()).then_some(constraint));
                while let Some(lit) = stack.pop() {
                    if let (Node::And(a, b), false) =
                        (circuit.aig.node(lit), known.contains(&lit.node()))
                    {
                        moving.push(lit.node());
                        stack.extend([a, b]);
                    }
                }
                moving.sort_unstable();
                parts.push(Part {
                    constraint,
                    latches,
                    moving,
                    stuck: Lit::TRUE,
                });
            }
        }
        let mut step = Unrolling::new(system, solver.light(budget), Start::Anywhere);
        step.require(system, &cone.facts, 0);
        Self {
            budget,
            step,
            parts,
            found: 0,
            partial: false,
        }
    }

    /// True in every state that has no step.
    pub fn stuck(&self, system: &mut System) -> Lit {
        system.aig().any(self.parts.iter().map(|part| part.stuck))
    }

    pub fn is_exhausted(&self) -> bool {
        self.found >= MOST_MOVES
    }

    /// Whether every state is shown to have a step.
    pub fn is_total(&mut self, system: &mut System) -> Result<bool, Stop> {
        for index in 0..self.parts.len() {
            while !self.partial && !self.is_exhausted() {
                self.step.solver.change_subject();
                let stuck = self.step.lit(system, self.parts[index].stuck, 0);
                if !self.step.solver.solve(&[stuck])? {
                    self.parts[index].stuck = Lit::FALSE;
                    break;
                }
                let state = self.step.values(&self.parts[index].latches, 0);
                self.partial = !self.find_move(system, index, &state)?;
            }
        }
        Ok(self.parts.iter().all(|part| part.stuck == Lit::FALSE))
    }

    /// Whether a state, given by latch, has a step. If so, it is no longer [`Self::stuck`].
    pub fn has_step(&mut self, system: &mut System, state: &[bool]) -> Result<bool, Stop> {
        for index in 0..self.parts.len() {
            let part = &self.parts[index];
            let state: Vec<_> = part
                .latches
                .iter()
                .map(|&it| it.negate_if(!state[system.latch(it)]))
                .collect();
            let assumptions = self
                .step
                .lits(system, &[&state[..], &[part.stuck]].concat(), 0);
            self.step.solver.change_subject();
            if self.step.solver.solve(&assumptions)? && !self.find_move(system, index, &state)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn find_move(
        &mut self,
        system: &mut System,
        index: usize,
        state: &[Lit],
    ) -> Result<bool, Stop> {
        let part = &mut self.parts[index];
        self.budget.spend(4 * part.moving.len() as u64)?;
        let assumptions = self
            .step
            .lits(system, &[state, &[part.constraint]].concat(), 0);
        if !self.step.solver.solve(&assumptions)? {
            return Ok(false);
        }
        let (aig, mut images) = (system.aig(), FxHashMap::default());
        let image = |images: &FxHashMap<usize, Lit>, lit: Lit| {
            images
                .get(&lit.node())
                .map_or(lit, |image| image.negate_if(lit.is_negated()))
        };
        for &node in &part.moving {
            let fixed = match aig.nodes()[node] {
                Node::And(a, b) => aig.and(image(&images, a), image(&images, b)),
                _ => Lit::constant(self.step.value(Lit::new(node, false), 0) == Some(true)),
            };
            images.insert(node, fixed);
        }
        part.stuck = aig.and(part.stuck, !image(&images, part.constraint));
        self.found += 1;
        Ok(true)
    }
}
