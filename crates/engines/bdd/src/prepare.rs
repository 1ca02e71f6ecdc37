//! Gets a group of goals ready on the level of gates: their common cone, the tableaux, the events,
//! the order.

use orbcheck_circuit::cone::Fairness;
use orbcheck_circuit::{Circuit, Cone, Goal, Lit, Node, Task, cone};
use orbcheck_dd::Var;
use orbcheck_engine::GoalId;

use crate::options::Options;
use crate::order::{Order, initial_orders};
use crate::partition::{Partition, partition};
use crate::query::{Query, latch_gates};
use crate::symbolic::pair_of;
use crate::ternary::irreversible_latches;
use crate::witness::StepGates;

/// All that is known of a group of goals before any diagram is built.
pub struct Prepared {
    /// Maps witnesses back to the whole circuit. Its own circuit has been taken out.
    pub cone: Cone,
    pub queries: Vec<(GoalId, Query)>,
    pub partition: Partition,
    pub gates: StepGates,
    /// The latches that fixed points range over. Those of tableaux are neither these nor transient.
    pub persistent: Vec<usize>,
    pub transients: Vec<Var>,
    /// The inputs that fairness conditions and tableaux read.
    pub shared_inputs: Vec<Var>,
    /// The variable orders worth trying, the likeliest first.
    pub orders: Vec<Order>,
    /// Over latches. Runs that leave these states can never reach a bad one, and are not followed.
    pub viable: Lit,
}

/// Fairness matters if one of the goals speaks of infinite paths.
pub fn fairness_for<'a>(goals: impl IntoIterator<Item = &'a Goal>) -> Fairness {
    let is_finite = |goal: &Goal| matches!(goal, Goal::Unreachable(_) | Goal::NoDeadEnd);
    if goals.into_iter().all(is_finite) {
        Fairness::Drop
    } else {
        Fairness::Keep
    }
}

/// The cone of `goals` and of further `roots`, and how to check them on it.
pub fn prepare(
    task: &Task,
    goals: &[GoalId],
    roots: &[Lit],
    options: &Options,
) -> (Circuit, Prepared) {
    let atoms = goals.iter().flat_map(|&goal| task.goals[goal].atoms());
    let fairness = fairness_for(goals.iter().map(|&goal| &task.goals[goal]));
    let mut cone = cone(&task.circuit, atoms.chain(roots.iter().copied()), fairness);
    let mut circuit = std::mem::take(&mut cone.circuit);
    latch_compassion(&mut circuit);
    let bad = |&goal: &GoalId| match task.goals[goal] {
        Goal::Unreachable(bad) => cone.lit(bad),
        _ => Lit::TRUE,
    };
    let viable = discard_hopeless_runs(&mut circuit, &goals.iter().map(bad).collect::<Vec<_>>());
    let gates = step_gates(&mut circuit);

    let first_tableau_latch = circuit.latches.len();
    let mut queries = Vec::new();
    for &goal in goals {
        let on_cone = task.goals[goal].map_atoms(|lit| cone.lit(lit));
        queries.push((goal, Query::new(&mut circuit, on_cone, options)));
    }
    let observed = Observed::new(&circuit, &queries);
    let mut is_persistent = persistent_latches(&circuit, &observed.primed);
    is_persistent[first_tableau_latch..].fill(false);

    // A filter may read a variable that an event does not, and then still needs its domain.
    let mut domains = observed.input_domains(&circuit);
    domains.extend(transient_domains(
        &circuit,
        &is_persistent[..first_tableau_latch],
    ));
    let own_constraints = circuit.trans.len();
    circuit.trans.extend(domains);
    let partition = partition(&mut circuit, &is_persistent, &observed.primed);
    circuit.trans.truncate(own_constraints);

    let orders = initial_orders(&circuit, &partition, &observed.conditions, &options.order);
    let (persistent, transients): (Vec<_>, Vec<_>) =
        (0..first_tableau_latch).partition(|&latch| is_persistent[latch]);
    let prepared = Prepared {
        cone,
        queries,
        partition,
        gates,
        persistent,
        transients: transients.into_iter().map(Var::current).collect(),
        shared_inputs: observed.inputs,
        orders,
        viable,
    };
    (circuit, prepared)
}

/// What tableaux and justice conditions read of a step, which the relation must not hide.
struct Observed {
    conditions: Vec<Lit>,
    /// For each latch, whether they read its primed variable.
    primed: Vec<bool>,
    /// Sorted.
    inputs: Vec<Var>,
}

impl Observed {
    fn new(circuit: &Circuit, queries: &[(GoalId, Query)]) -> Self {
        let mut conditions = Vec::<Lit>::new();
        for tableau in queries.iter().flat_map(|(_, query)| query.tableaux()) {
            conditions.extend(&tableau.parts);
            conditions.extend(&tableau.justice);
        }
        conditions.extend(&circuit.justice);
        let mut primed = vec![false; circuit.latches.len()];
        let mut inputs = Vec::new();
        for leaf in circuit.support_of(conditions.iter().copied()) {
            match circuit.aig.node(leaf) {
                Node::Primed(latch) => primed[latch as usize] = true,
                Node::Input(_) => inputs.push(Var::current(pair_of(circuit, leaf))),
                _ => {}
            }
        }
        inputs.sort_unstable();
        Self {
            conditions,
            primed,
            inputs,
        }
    }

    fn input_domains(&self, circuit: &Circuit) -> Vec<Lit> {
        let is_observed = |&leaf: &Lit| self.inputs.contains(&Var::current(pair_of(circuit, leaf)));
        let domains = circuit.domains.iter().copied();
        domains
            .filter(|&domain| circuit.support(domain).iter().any(is_observed))
            .collect()
    }
}

fn step_gates(circuit: &mut Circuit) -> StepGates {
    let mut gates = latch_gates(circuit, 0);
    let init = circuit.aig.conjuncts(circuit.init.iter().copied());
    gates.initial.extend(init);
    gates.step.extend(&circuit.trans);
    gates.step.extend(&circuit.domains);
    gates
}

/// Constrains the circuit to the states from which one of `bad` may still be reached, as far as
/// irreversible latches show, and returns the condition for those states.
fn discard_hopeless_runs(circuit: &mut Circuit, bad: &[Lit]) -> Lit {
    let (now, next): (Vec<_>, Vec<_>) = irreversible_latches(circuit, bad).into_iter().unzip();
    circuit.init.extend(&now);
    circuit.trans.extend(next);
    circuit.aig.all(now)
}

/// The domains of the transient latches, which any filter may read.
fn transient_domains(circuit: &Circuit, is_persistent: &[bool]) -> Vec<Lit> {
    let is_transient = |leaf: Lit| {
        is_persistent.get(pair_of(circuit, leaf)) == Some(&false) && !circuit.reads_step(leaf)
    };
    circuit
        .domains
        .iter()
        .copied()
        .filter(|&domain| circuit.support(domain).into_iter().all(is_transient))
        .collect()
}

/// Compassion is computed on states, so a condition on steps is remembered in a latch.
fn latch_compassion(circuit: &mut Circuit) {
    for (request, response) in std::mem::take(&mut circuit.compassion) {
        let pair = [request, response].map(|lit| {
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

/// For each latch, whether it is persistent: it has a next-state function, something reads its
/// primed variable, or a compassion constraint reads it.
fn persistent_latches(circuit: &Circuit, primed_is_observed: &[bool]) -> Vec<bool> {
    let mut persistent: Vec<_> = circuit
        .latches
        .iter()
        .zip(primed_is_observed)
        .map(|(latch, &is_observed)| is_observed || latch.next.is_some())
        .collect();
    let functions = circuit.latches.iter().filter_map(|latch| latch.next);
    for leaf in circuit.support_of(functions.chain(circuit.trans.iter().copied())) {
        if let Node::Primed(latch) = circuit.aig.node(leaf) {
            persistent[latch as usize] = true;
        }
    }
    let compassion = circuit.compassion.iter();
    for leaf in circuit.support_of(compassion.flat_map(|&(request, response)| [request, response]))
    {
        persistent[pair_of(circuit, leaf)] = true;
    }
    // A domain constraint is applied on one side of the step, so its latches go together.
    for &domain in &circuit.domains {
        if circuit.reads_step(domain) {
            continue;
        }
        let leaves = circuit.support(domain);
        if leaves
            .iter()
            .any(|&leaf| persistent[pair_of(circuit, leaf)])
        {
            for leaf in leaves {
                persistent[pair_of(circuit, leaf)] = true;
            }
        }
    }
    persistent
}
