//! The entry point of each engine, and the preprocessing that they share.

use orbcheck_circuit::{Circuit, Task};
use orbcheck_engine::{EngineContext, GoalId, Stop, WorkBudget};

use crate::bmc::{Bmc, CompletenessCheck};
use crate::ic3::Ic3;
use crate::jobs::JobRunner;
use crate::options::Options;
use crate::prover::Prover;
use crate::sweep;
use crate::system::System;

/// Bounded model checking: looks for shortest counterexamples.
pub fn bmc(task: &Task, context: &dyn EngineContext<Circuit>, options: &Options) {
    run_bmc(task, context, options, CompletenessCheck::None);
}

/// Like [`bmc`], and proves a goal once every longer path would repeat a state.
pub fn bmc_complete(task: &Task, context: &dyn EngineContext<Circuit>, options: &Options) {
    run_bmc(
        task,
        context,
        options,
        CompletenessCheck::RecurrenceDiameter,
    );
}

/// Like [`bmc`], and proves goals by k-induction.
pub fn k_induction(task: &Task, context: &dyn EngineContext<Circuit>, options: &Options) {
    run_bmc(task, context, options, CompletenessCheck::KInduction);
}

/// IC3: proves goals by inductive invariants, and finds counterexamples that need not be shortest.
pub fn ic3(task: &Task, context: &dyn EngineContext<Circuit>, options: &Options) {
    let budget = WorkBudget::new(context);
    let prover = |_: &System| Ic3 {
        budget: &budget,
        context,
        solver: options.solver,
    };
    run(task, context, &budget, options, Merge::Equivalent, prover);
}

/// Which latches are merged before the search. Finding equivalent ones pays only towards a proof.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Merge {
    Constant,
    /// The constant ones as well.
    Equivalent,
}

fn run_bmc(
    task: &Task,
    context: &dyn EngineContext<Circuit>,
    options: &Options,
    check: CompletenessCheck,
) {
    let budget = WorkBudget::new(context);
    let merge = match check {
        CompletenessCheck::None => Merge::Constant,
        _ => Merge::Equivalent,
    };
    let prover = |_: &System| Bmc::new(&budget, *options, check);
    run(task, context, &budget, options, merge, prover);
}

/// Preprocesses the task's circuit, and runs a prover on all the open goals.
fn run<'a, P: Prover>(
    task: &'a Task,
    context: &'a dyn EngineContext<Circuit>,
    budget: &'a WorkBudget<'a>,
    options: &Options,
    merge: Merge,
    make_prover: impl FnOnce(&System) -> P,
) {
    let open: Vec<GoalId> = (0..task.goals.len())
        .filter(|&goal| context.is_open(goal))
        .collect();
    context.focus(&open);
    let search = || {
        context.poll()?;
        let mut system = System::new(&task.circuit);
        sweep::merge_constants(&mut system);
        if merge == Merge::Equivalent {
            let atoms = open.iter().flat_map(|&goal| task.goals[goal].atoms());
            let roots: Vec<_> = atoms.map(|lit| system.to_functional(lit)).collect();
            let merged = sweep::merge_equivalent(&mut system, budget, options.solver, &roots)?;
            context.count("sat.merged-latches", merged as u64);
        }
        let prover = make_prover(&system);
        JobRunner::new(task, context, budget, *options, system, prover).run()
    };
    if search() == Err(Stop::OutOfMemory) {
        for goal in open {
            if context.is_open(goal) {
                context.give_up(goal, "out of memory");
            }
        }
    }
}
