//! Goals in the form in which the engine decides them.

use orbcheck_circuit::common_fragment::{as_invariant, ltl_as_ctl, ltl_conjuncts};
use orbcheck_circuit::{Circuit, Goal, Lit, tableau};
use orbcheck_model::Formula;

use crate::options::Options;
use crate::witness::StepGates;

/// Which fairness constraints apply. CTL ignores compassion, and LTL honours it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FairnessScope {
    Justice,
    JusticeAndCompassion,
}

/// A goal, sorted by the algorithm that decides it.
pub enum Query {
    /// No reachable state satisfies this condition.
    UnreachableState(Lit),
    /// No step from a reachable state satisfies any of these conjunctions.
    UnreachableStep(Vec<Vec<Lit>>),
    /// CTL, or LTL in the fragment that the two have in common.
    Ctl {
        formula: Formula<Lit>,
        fairness: FairnessScope,
        /// `p`, if the formula is `AG p`.
        invariant: Option<Lit>,
    },
    /// LTL, by language emptiness.
    Tableau(TableauGates),
    /// The conjuncts of an LTL formula, which are cheaper one by one.
    All(Vec<Query>),
    Shortest(Formula<Lit>, Formula<Lit>),
    Longest(Formula<Lit>, Formula<Lit>),
    NoDeadEnd,
}

/// The tableau of a negated LTL formula. It is no part of the system until its goal is checked.
pub struct TableauGates {
    pub latches: Vec<usize>,
    pub initial: Vec<Lit>,
    /// The conjuncts of its transition relation.
    pub parts: Vec<Lit>,
    pub justice: Vec<Lit>,
    /// For a safety property, the condition on its latches that ends a bad prefix.
    pub bad_prefix: Option<Lit>,
}

impl Query {
    /// Adds to `circuit` the gates and the tableau latches that the query needs.
    pub fn new(circuit: &mut Circuit, goal: Goal, options: &Options) -> Self {
        match goal {
            Goal::Unreachable(bad) if circuit.reads_step(bad) => {
                Self::unreachable_step(circuit, bad)
            }
            Goal::Unreachable(bad) => Self::UnreachableState(bad),
            Goal::Ctl(formula) => Self::ctl(circuit, formula, FairnessScope::Justice),
            Goal::Ltl(formula) if options.force_tableau => Self::tableau(circuit, &formula),
            Goal::Ltl(formula) => Self::ltl(circuit, &formula),
            Goal::Shortest(from, to) => Self::Shortest(from, to),
            Goal::Longest(from, to) => Self::Longest(from, to),
            Goal::NoDeadEnd => Self::NoDeadEnd,
        }
    }

    /// The tableaux of the query and of its conjuncts.
    pub fn tableaux(&self) -> impl Iterator<Item = &TableauGates> {
        let conjuncts = match self {
            Self::All(conjuncts) => conjuncts,
            single => std::slice::from_ref(single),
        };
        conjuncts.iter().filter_map(|query| match query {
            Self::Tableau(gates) => Some(gates),
            _ => None,
        })
    }

    fn ctl(circuit: &mut Circuit, formula: Formula<Lit>, fairness: FairnessScope) -> Self {
        Self::Ctl {
            invariant: as_invariant(&mut circuit.aig, &formula),
            formula,
            fairness,
        }
    }

    /// Builds a tableau only for the conjuncts that CTL cannot express.
    fn ltl(circuit: &mut Circuit, formula: &Formula<Lit>) -> Self {
        let fairness = FairnessScope::JusticeAndCompassion;
        if let Some(formula) = ltl_as_ctl(circuit, formula) {
            return Self::ctl(circuit, formula, fairness);
        }
        let conjunct = |part: Formula<Lit>| match ltl_as_ctl(circuit, &part) {
            Some(part) => Self::ctl(circuit, part, fairness),
            None => Self::tableau(circuit, &part),
        };
        Self::All(ltl_conjuncts(formula).into_iter().map(conjunct).collect())
    }

    /// Takes the tableau's constraints out of the circuit again, so that no other goal pays for
    /// them.
    fn tableau(circuit: &mut Circuit, formula: &Formula<Lit>) -> Self {
        let first_latch = circuit.latches.len();
        let first_trans = circuit.trans.len();
        let first_justice = circuit.justice.len();
        let built = tableau(circuit, formula);
        let mut parts = circuit.trans.split_off(first_trans);
        let justice = circuit.justice.split_off(first_justice);
        let gates = latch_gates(circuit, first_latch);
        parts.extend(gates.step);
        Self::Tableau(TableauGates {
            latches: (first_latch..circuit.latches.len()).collect(),
            initial: gates.initial,
            parts,
            justice,
            bad_prefix: built.is_safety.then_some(built.settled),
        })
    }

    fn unreachable_step(circuit: &mut Circuit, bad: Lit) -> Self {
        let negated_disjuncts = circuit.aig.conjuncts([!bad]);
        let alternatives = negated_disjuncts
            .into_iter()
            .map(|negated| step_conjuncts(circuit, !negated));
        Self::UnreachableStep(alternatives.collect())
    }
}

/// The conjuncts of `condition`, with the domains of the inputs and the functions of the primed
/// latches that it reads.
fn step_conjuncts(circuit: &mut Circuit, condition: Lit) -> Vec<Lit> {
    let mut parts = circuit.aig.conjuncts([condition]);
    let mut is_read = vec![false; circuit.aig.nodes().len()];
    for node in circuit.postorder([condition], |node| circuit.next_function(node)) {
        is_read[node] = true;
    }
    for &domain in &circuit.domains {
        if circuit.reads_step(domain)
            && circuit
                .support(domain)
                .iter()
                .any(|leaf| is_read[leaf.node()])
        {
            parts.push(domain);
        }
    }
    for latch in &circuit.latches {
        if let Some(next) = latch.next
            && is_read[latch.primed.node()]
        {
            parts.push(circuit.aig.iff(latch.primed, next));
        }
    }
    parts
}

/// The conditions that the latches from `first` on put on an initial state and a step.
pub fn latch_gates(circuit: &mut Circuit, first: usize) -> StepGates {
    let mut initial = Vec::new();
    let mut step = Vec::new();
    for latch in &circuit.latches[first..] {
        initial.extend(latch.init.map(|init| circuit.aig.iff(latch.current, init)));
        step.extend(latch.next.map(|next| circuit.aig.iff(latch.primed, next)));
    }
    StepGates { initial, step }
}
