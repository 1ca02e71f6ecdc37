//! Proves properties on the few variables that they need (localisation, after Kurshan).
//!
//! A variable is hidden by dropping its functions, which leaves it free. That only adds runs, so
//! what holds on all runs of the abstraction holds of the circuit. A counterexample proves nothing,
//! and only says which variable to show next.

mod abstraction;
mod blame;
mod trial;

use orbcheck_circuit::linear::ctl_as_ltl;
use orbcheck_circuit::{Circuit, Goal, Task};
use orbcheck_engine::{EngineContext, GoalId, Stop};

use abstraction::{Abstraction, Variables};
use trial::Trial;

/// A smaller circuit is quicker to check whole.
const MIN_LATCHES: usize = 40;
/// For each pass over the goals: how many variables one goal may add, and how often one check may
/// poll.
const PASSES: [(usize, u64); 3] = [(4, 4_000), (12, 16_000), (36, 64_000)];

/// Runs `engine` on abstractions of the task, and passes its proofs on.
pub fn localise(
    task: &Task,
    context: &dyn EngineContext<Circuit>,
    engine: &dyn Fn(&Task, &dyn EngineContext<Circuit>),
) {
    if task.circuit.latches.len() >= MIN_LATCHES {
        _ = Localiser {
            task,
            context,
            engine,
        }
        .run();
    }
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
    /// goal would otherwise bring in the whole circuit.
    fn run(&self) -> Result<(), Stop> {
        let (task, variables) = (self.task, Variables::of(&self.task.circuit));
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
                .flat_map(|&(often, then)| [often, then]),
        );
        let mut is_swept = false;
        for (additions, polls) in PASSES {
            for goal in open.clone() {
                if !open.contains(&goal) || !self.context.is_open(goal) {
                    continue;
                }
                let mut own = shared.clone();
                own.show_all(task.goals[goal].atoms());
                if !self.refine(&mut own, goal, additions, polls)? {
                    continue;
                }
                open.retain(|&other| other != goal);
                is_swept &= own.shown_latches() == shared.shown_latches();
                shared = own;
                if !std::mem::replace(&mut is_swept, true) {
                    // One check of many goals shares its reachable states.
                    let mut wide = shared.clone();
                    wide.show_all(open.iter().flat_map(|&goal| task.goals[goal].atoms()));
                    let proved = self.check(&wide, &open, 4 * polls)?.proved;
                    open.retain(|goal| !proved.contains(goal));
                    if !proved.is_empty() {
                        shared = wide;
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
        additions: usize,
        polls: u64,
    ) -> Result<bool, Stop> {
        for _ in 0..=additions {
            let found = self.check(abstraction, &[goal], polls)?;
            let culprit = found
                .witness
                .and_then(|it| blame::culprit(abstraction, &self.task.goals[goal], &it));
            match culprit {
                Some(variable) => abstraction.show(variable),
                None => return Ok(!found.proved.is_empty()),
            }
        }
        Ok(false)
    }

    fn check(
        &self,
        abstraction: &Abstraction<'_>,
        goals: &[GoalId],
        polls: u64,
    ) -> Result<trial::Findings, Stop> {
        let trial = Trial::new(self.context, &self.task.circuit, goals, polls);
        if abstraction.is_worth_checking() {
            (self.engine)(
                &Task {
                    circuit: abstraction.circuit().0,
                    goals: self.task.goals.clone(),
                },
                &trial,
            );
        }
        let found = trial.finish()?;
        let (shown, all) = (abstraction.shown_latches(), self.task.circuit.latches.len());
        self.context.log(format_args!(
            "{shown} of {all} latches prove {} of {} goals",
            found.proved.len(),
            goals.len()
        ));
        Ok(found)
    }
}
