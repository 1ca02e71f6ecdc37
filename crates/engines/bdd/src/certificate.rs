//! Turns an inductive set of states into a certificate that a SAT solver can check.

use orbcheck_circuit::common_fragment::as_invariant;
use orbcheck_circuit::{Certificate, Goal, Lit, Task};
use orbcheck_dd::{Bdd, Var};
use orbcheck_engine::GoalId;

use crate::checker::SymbolicCone;

/// `inductive`, a set over the cone, as an invariant of the circuit of `task`. `stuck` holds the
/// latch literals that the engine read as true. `None` if the goal is no invariant, or if the work
/// is interrupted.
pub fn certificate(
    task: &Task,
    stuck: &[Lit],
    goal: GoalId,
    cone: &SymbolicCone<'_>,
    inductive: &Bdd,
) -> Option<Certificate> {
    let SymbolicCone { symbolic, prepared } = cone;
    let bdds = &symbolic.bdds;
    let origins = &prepared.cone.latch_origins;
    let mut circuit = task.circuit.clone();
    // The search did not follow hopeless runs, so their states are added here.
    let with_hopeless = bdds
        .or(inductive, &symbolic.bdd_of(!prepared.viable).ok()?)
        .ok()?;
    // Latches that the engine added only watch the circuit, and can be quantified away.
    let mut added = bdds.support(inductive);
    added.retain(|var| var.pair() >= origins.len());
    let states = bdds
        .apply(&with_hopeless, &bdds.quantification(added, []))
        .ok()?;
    let multiplexer = |var: Var, low: Lit, high: Lit| {
        let latch = circuit.latches[origins[var.pair()]].current;
        circuit.aig.ite(latch, high, low)
    };
    let invariant = bdds.fold(&states, Lit::TRUE, |&lit| !lit, multiplexer);
    let invariant = circuit.aig.all(stuck.iter().copied().chain([invariant]));
    let bad = match &task.goals[goal] {
        &Goal::Unreachable(bad) => bad,
        Goal::Ctl(formula) | Goal::Ltl(formula) => !as_invariant(&mut circuit.aig, formula)?,
        _ => return None,
    };
    Some(Certificate {
        circuit,
        invariant,
        bad,
        depth: 1,
        against: "the whole circuit".into(),
    })
}
