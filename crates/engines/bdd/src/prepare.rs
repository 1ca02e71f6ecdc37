//! Gets a group of goals ready on the level of gates: their common cone, the tableaux, the events,
//! the order.

use orbcheck_circuit::linear::{as_invariant, ltl_as_ctl, ltl_conjuncts};
use orbcheck_circuit::{Circuit, Cone, Goal, Lit, Node, Task, cone, tableau};
use orbcheck_engine::GoalId;
use orbcheck_model::Formula;

use crate::Options;
use crate::implied::irreversible;
use crate::order::{Order, initial_orders, pair_of};
use crate::partition::{Partition, partition};
use crate::path::StepGates;
use orbcheck_dd::Var;

pub enum Question {
    /// Each alternative is a conjunction over a state and a step from it.
    Unreachable {
        alternatives: Vec<Vec<Lit>>,
        reads_step: bool,
    },
    /// `invariant` is `p` if the formula is `AG p`.
    Ctl {
        formula: Formula<Lit>,
        compassion: bool,
        invariant: Option<Lit>,
    },
    Automaton(Automaton),
    /// The conjuncts of an LTL formula, which are cheaper one by one.
    All(Vec<Question>),
    Shortest(Formula<Lit>, Formula<Lit>),
    Longest(Formula<Lit>, Formula<Lit>),
    NoDeadEnd,
}

/// A tableau, which is no part of the system until its goal is checked.
pub struct Automaton {
    pub latches: Vec<usize>,
    pub initial: Vec<Lit>,
    pub parts: Vec<Lit>,
    pub justice: Vec<Lit>,
    /// Over latches, if every violation reaches it.
    pub settled: Option<Lit>,
}

pub struct Prepared {
    /// Its circuit has moved on to the diagrams' space.
    pub cone: Cone,
    pub questions: Vec<(GoalId, Question)>,
    pub partition: Partition,
    pub gates: StepGates,
    pub stateful: Vec<usize>,
    pub transients: Vec<Var>,
    /// The inputs that fairness conditions and tableaux read.
    pub shared_inputs: Vec<Var>,
    pub orders: Vec<Order>,
    /// Over latches. Runs that leave these states can never reach a bad one, and are not followed.
    pub kept: Lit,
}

pub fn is_temporal(goal: &Goal) -> bool {
    !matches!(goal, Goal::Unreachable(_) | Goal::NoDeadEnd)
}

/// Also keeps `roots` in the cone.
pub fn prepare(
    task: &Task,
    goals: &[GoalId],
    roots: &[Lit],
    options: &Options,
) -> (Circuit, Prepared) {
    let lits = goals
        .iter()
        .flat_map(|&goal| task.goals[goal].atoms())
        .chain(roots.iter().copied());
    let mut cone = cone(
        &task.circuit,
        lits,
        goals.iter().any(|&goal| is_temporal(&task.goals[goal])),
    );
    let mut circuit = std::mem::take(&mut cone.circuit);
    latch_compassion(&mut circuit);
    let bad = |&goal: &GoalId| {
        if let Goal::Unreachable(bad) = task.goals[goal] {
            cone.lit(bad)
        } else {
            Lit::TRUE
        }
    };
    let kept = discard_hopeless_runs(&mut circuit, &goals.iter().map(bad).collect::<Vec<_>>());
    let own_latches = circuit.latches.len();
    let mut gates = latch_gates(&mut circuit, 0);
    gates
        .initial
        .extend(circuit.aig.conjuncts(circuit.init.iter().copied()));
    gates
        .step
        .extend(circuit.trans.iter().chain(&circuit.domains));
    let mut ask = |&goal: &GoalId| {
        (
            goal,
            question(
                &mut circuit,
                task.goals[goal].map_atoms(|lit| cone.lit(lit)),
                options,
            ),
        )
    };
    let questions: Vec<_> = goals.iter().map(&mut ask).collect();

    let simple = questions.iter().flat_map(|(_, it)| {
        if let Question::All(parts) = it {
            parts
        } else {
            std::slice::from_ref(it)
        }
    });
    let automata = simple.filter_map(|it| {
        if let Question::Automaton(it) = it {
            Some(it)
        } else {
            None
        }
    });
    let observed: Vec<_> = automata
        .flat_map(|it| it.parts.iter().chain(&it.justice))
        .chain(&circuit.justice)
        .copied()
        .collect();
    let mut watched = vec![false; circuit.latches.len()];
    let mut shared_inputs = Vec::new();
    for leaf in circuit.leaves_of(observed.iter().copied()) {
        match circuit.aig.node(leaf) {
            Node::Primed(latch) => watched[latch as usize] = true,
            Node::Input(_) => shared_inputs.push(Var::current(pair_of(&circuit, leaf))),
            _ => {}
        }
    }
    // A filter may read an input that an event does not, and then still needs its domain.
    let is_shared = |leaf: &Lit| shared_inputs.contains(&Var::current(pair_of(&circuit, *leaf)));
    let shared_domains: Vec<_> = circuit
        .domains
        .iter()
        .copied()
        .filter(|&it| circuit.leaves(it).iter().any(is_shared))
        .collect();
    shared_inputs.sort_unstable();

    let mut is_stateful = stateful_latches(&circuit, &watched);
    is_stateful[own_latches..].fill(false);
    let constraints = circuit.trans.len();
    let transient_domains = observed_transient_domains(&circuit, &is_stateful[..own_latches]);
    circuit
        .trans
        .extend(shared_domains.into_iter().chain(transient_domains));
    let partition = partition(&mut circuit, &is_stateful, &watched);
    circuit.trans.truncate(constraints);

    let orders = initial_orders(&circuit, &partition, &observed, &options.order);
    let (stateful, transients): (Vec<_>, Vec<_>) =
        (0..own_latches).partition(|&latch| is_stateful[latch]);
    let transients = transients.into_iter().map(Var::current).collect();
    (
        circuit,
        Prepared {
            cone,
            questions,
            partition,
            gates,
            stateful,
            transients,
            shared_inputs,
            orders,
            kept,
        },
    )
}

fn discard_hopeless_runs(circuit: &mut Circuit, bad: &[Lit]) -> Lit {
    let (now, next): (Vec<_>, Vec<_>) = irreversible(circuit, bad).into_iter().unzip();
    circuit.init.extend(&now);
    circuit.trans.extend(next);
    circuit.aig.all(now)
}

/// The domains of the transient latches, which any filter may read.
fn observed_transient_domains(circuit: &Circuit, is_stateful: &[bool]) -> Vec<Lit> {
    let is_transient = |leaf: Lit| {
        is_stateful.get(pair_of(circuit, leaf)) == Some(&false) && !circuit.reads_step(leaf)
    };
    circuit
        .domains
        .iter()
        .copied()
        .filter(|&domain| circuit.leaves(domain).into_iter().all(is_transient))
        .collect()
}

/// Compassion is computed on states, so a condition on steps is remembered in a latch.
fn latch_compassion(circuit: &mut Circuit) {
    for (often, then) in std::mem::take(&mut circuit.compassion) {
        let pair = [often, then].map(|lit| {
            if !circuit.reads_step(lit) {
                return lit;
            }
            let index = circuit.add_latch();
            let latch = &mut circuit.latches[index];
            (latch.init, latch.next) = (Some(Lit::FALSE), Some(lit));
            latch.current
        });
        circuit.compassion.push(pair.into());
    }
}

/// The conditions that the latches from `first` on put on an initial state and a step.
fn latch_gates(circuit: &mut Circuit, first: usize) -> StepGates {
    let (mut initial, mut step) = (Vec::new(), Vec::new());
    for latch in &circuit.latches[first..] {
        initial.extend(latch.init.map(|init| circuit.aig.iff(latch.current, init)));
        step.extend(latch.next.map(|next| circuit.aig.iff(latch.primed, next)));
    }
    StepGates { initial, step }
}

fn stateful_latches(circuit: &Circuit, watched: &[bool]) -> Vec<bool> {
    let mut stateful: Vec<_> = circuit
        .latches
        .iter()
        .zip(watched)
        .map(|(it, &seen)| seen || it.next.is_some())
        .collect();
    let relation = circuit
        .latches
        .iter()
        .filter_map(|latch| latch.next)
        .chain(circuit.trans.iter().copied());
    let primed = circuit
        .leaves_of(relation)
        .into_iter()
        .filter(|&leaf| matches!(circuit.aig.node(leaf), Node::Primed(_)));
    let compassionate = circuit.leaves_of(
        circuit
            .compassion
            .iter()
            .flat_map(|&(often, then)| [often, then]),
    );
    primed
        .chain(compassionate)
        .for_each(|leaf| stateful[pair_of(circuit, leaf)] = true);
    // A domain constraint is applied on one side of the step, so its latches go together.
    for &domain in circuit
        .domains
        .iter()
        .filter(|&&domain| !circuit.reads_step(domain))
    {
        let latches: Vec<_> = circuit
            .leaves(domain)
            .into_iter()
            .map(|leaf| pair_of(circuit, leaf))
            .collect();
        if latches.iter().any(|&latch| stateful[latch]) {
            latches.into_iter().for_each(|latch| stateful[latch] = true);
        }
    }
    stateful
}

fn question(circuit: &mut Circuit, goal: Goal, options: &Options) -> Question {
    let ctl = |circuit: &mut Circuit, formula: Formula<Lit>, compassion: bool| Question::Ctl {
        invariant: as_invariant(&mut circuit.aig, &formula),
        formula,
        compassion,
    };
    match goal {
        Goal::Unreachable(bad) => unreachable_question(circuit, bad),
        Goal::Ctl(formula) => ctl(circuit, formula, false),
        Goal::Ltl(formula) if options.force_tableau => {
            Question::Automaton(automaton(circuit, &formula))
        }
        Goal::Ltl(formula) => {
            if let Some(formula) = ltl_as_ctl(circuit, &formula) {
                return ctl(circuit, formula, true);
            }
            let conjunct = |part: Formula<Lit>| match ltl_as_ctl(circuit, &part) {
                Some(part) => ctl(circuit, part, true),
                None => Question::Automaton(automaton(circuit, &part)),
            };
            Question::All(ltl_conjuncts(&formula).into_iter().map(conjunct).collect())
        }
        Goal::Shortest(from, to) => Question::Shortest(from, to),
        Goal::Longest(from, to) => Question::Longest(from, to),
        Goal::NoDeadEnd => Question::NoDeadEnd,
    }
}

fn unreachable_question(circuit: &mut Circuit, bad: Lit) -> Question {
    if !circuit.reads_step(bad) {
        return Question::Unreachable {
            alternatives: vec![vec![bad]],
            reads_step: false,
        };
    }
    let disjuncts = circuit.aig.conjuncts([!bad]);
    let alternative = |denied: Lit| {
        let mut parts = circuit.aig.conjuncts([!denied]);
        let read = circuit.postorder([denied], |node| circuit.next_function(node));
        let mut is_read = vec![false; circuit.aig.nodes().len()];
        read.iter().for_each(|&node| is_read[node] = true);
        let reads_used_input = |domain: &&Lit| {
            circuit.reads_step(**domain)
                && circuit
                    .leaves(**domain)
                    .iter()
                    .any(|leaf| is_read[leaf.node()])
        };
        parts.extend(circuit.domains.iter().filter(reads_used_input));
        for latch in circuit
            .latches
            .clone()
            .into_iter()
            .filter(|latch| is_read.get(latch.primed.node()) == Some(&true))
        {
            parts.extend(latch.next.map(|next| circuit.aig.iff(latch.primed, next)));
        }
        parts
    };
    Question::Unreachable {
        alternatives: disjuncts.into_iter().map(alternative).collect(),
        reads_step: true,
    }
}

fn automaton(circuit: &mut Circuit, formula: &Formula<Lit>) -> Automaton {
    let (latches, trans, justice) = (
        circuit.latches.len(),
        circuit.trans.len(),
        circuit.justice.len(),
    );
    let built = tableau(circuit, formula);
    let (mut parts, justice) = (
        circuit.trans.split_off(trans),
        circuit.justice.split_off(justice),
    );
    let gates = latch_gates(circuit, latches);
    parts.extend(gates.step);
    let settled = built.is_safety.then_some(built.settled);
    Automaton {
        latches: (latches..circuit.latches.len()).collect(),
        initial: gates.initial,
        parts,
        justice,
        settled,
    }
}
