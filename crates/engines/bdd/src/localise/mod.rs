//! Localisation reduction (Kurshan), with counterexample-guided refinement: proves properties on
//! the few variables that they need.
//!
//! A variable is hidden by dropping its functions, which leaves it free. That only adds runs, so
//! what holds on all runs of the abstraction holds of the circuit. A counterexample proves nothing,
//! and only says which variable to show next.

mod abstraction;
mod context;
mod refinement;
mod support;

use orbcheck_circuit::common_fragment::ctl_as_ltl;
use orbcheck_circuit::{Circuit, Goal, Task};
use orbcheck_engine::{EngineContext, GoalId, Stop};

use crate::tuning::{
    JOINT_CHECK_FACTOR, LOCALISATION_PASSES, LocalisationPass, MIN_LATCHES_TO_LOCALISE,
};
use abstraction::{Abstraction, Variables};
use context::{AbstractionContext, Findings};
pub use support::{ProofSupport, proof_support};

/// Runs `engine` on abstractions of the task, and passes its proofs on.
pub fn localise(
    task: &Task,
    context: &dyn EngineContext<Circuit>,
    engine: &dyn Fn(&Task, &dyn EngineContext<Circuit>),
) {
    let localiser = Localiser {
        task,
        context,
        engine,
    };
    // If it is stopped, the goals are simply left to the other engines.
    _ = localiser.run(&mut |_| {});
}

/// Whether the goal speaks of all runs, so that more runs cannot make it true.
fn is_universal(goal: &Goal) -> bool {
    match goal {
        Goal::Unreachable(_) | Goal::Ltl(_) => true,
        Goal::Ctl(formula) => ctl_as_ltl(formula).is_some(),
        Goal::Shortest(..) | Goal::Longest(..) | Goal::NoDeadEnd => false,
    }
}

struct Localiser<'a> {
    task: &'a Task,
    context: &'a dyn EngineContext<Circuit>,
    engine: &'a dyn Fn(&Task, &dyn EngineContext<Circuit>),
}

impl Localiser<'_> {
    /// What one goal needed is kept for the others. What did not help is taken back, since a false
    /// goal would otherwise bring in the whole circuit. After each proof, `on_proof` sees an
    /// abstraction that is enough for all proofs so far.
    fn run(&self, on_proof: &mut dyn FnMut(&Abstraction<'_>)) -> Result<(), Stop> {
        let task = self.task;
        if task.circuit.latches.len() < MIN_LATCHES_TO_LOCALISE {
            return Ok(());
        }
        let variables = Variables::of(&self.task.circuit);
        let mut open: Vec<_> = (0..task.goals.len())
            .filter(|&goal| is_universal(&task.goals[goal]))
            .collect();
        open.retain(|&goal| self.context.is_open(goal));
        let mut shared = Abstraction::new(&task.circuit, &variables);
        shared.show_all(task.circuit.justice.iter().copied());
        shared.show_all(
            task.circuit
                .compassion
                .iter()
                .flat_map(|&(request, response)| [request, response]),
        );
        // Whether all open goals have been tried together on `shared` as it stands.
        let mut tried_together = false;
        for LocalisationPass { refinements, polls } in LOCALISATION_PASSES {
            for goal in open.clone() {
                if !open.contains(&goal) || !self.context.is_open(goal) {
                    continue;
                }
                let mut own = shared.clone();
                own.show_all(task.goals[goal].atoms());
                if !self.refine(&mut own, goal, refinements, polls)? {
                    continue;
                }
                open.retain(|&other| other != goal);
                tried_together &= own.visible_latches() == shared.visible_latches();
                shared = own;
                on_proof(&shared);
                if !tried_together {
                    tried_together = true;
                    // One check of many goals shares its reachable states.
                    let mut wide = shared.clone();
                    wide.show_all(open.iter().flat_map(|&goal| task.goals[goal].atoms()));
                    let proved = self.check(&wide, &open, JOINT_CHECK_FACTOR * polls)?.proved;
                    open.retain(|goal| !proved.contains(goal));
                    if !proved.is_empty() {
                        shared = wide;
                        on_proof(&shared);
                    }
                }
            }
        }
        Ok(())
    }

    /// Shows more variables until the goal is proved, and says whether it was.
    fn refine(
        &self,
        abstraction: &mut Abstraction<'_>,
        goal: GoalId,
        refinements: usize,
        polls: u64,
    ) -> Result<bool, Stop> {
        for _ in 0..=refinements {
            let found = self.check(abstraction, &[goal], polls)?;
            let variable = found.witness.and_then(|witness| {
                refinement::variable_to_show(abstraction, &self.task.goals[goal], &witness)
            });
            match variable {
                Some(variable) => abstraction.show(variable),
                None => return Ok(!found.proved.is_empty()),
            }
        }
        Ok(false)
    }

    /// Runs the engine on the abstraction, for at most `polls` polls.
    fn check(
        &self,
        abstraction: &Abstraction<'_>,
        goals: &[GoalId],
        polls: u64,
    ) -> Result<Findings, Stop> {
        let context = AbstractionContext::new(self.context, &self.task.circuit, goals, polls);
        if abstraction.is_worth_checking() {
            let (circuit, _) = abstraction.circuit();
            let task = Task {
                circuit,
                goals: self.task.goals.clone(),
            };
            (self.engine)(&task, &context);
        }
        let found = context.finish()?;
        let shown = abstraction.visible_latches();
        let all = self.task.circuit.latches.len();
        self.context.log(format_args!(
            "{shown} of {all} latches prove {} of {} goals",
            found.proved.len(),
            goals.len()
        ));
        Ok(found)
    }
}
