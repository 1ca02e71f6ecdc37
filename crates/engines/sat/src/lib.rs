//! The SAT engines: BMC, k-induction, IC3 and proof checking.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

mod bmc;
mod certify;
mod cnf;
mod driver;
mod enumerate;
mod essential;
mod fairness;
mod ic3;
mod lanes;
mod moves;
mod paths;
mod plain;
mod prover;
mod sample;
mod solver;
mod stroll;
mod sweep;
mod system;
mod unrolling;
mod walk;

use orbcheck_circuit::{Circuit, Frame, Lit, Task};
use orbcheck_engine::{EngineContext, Stop};

pub use certify::{Unconfirmed, certify};
pub use enumerate::{Ending, enumerate};
pub use sample::{Sketch, Timed, sample};
pub use solver::SolverKind;

use crate::bmc::{Bmc, Closing};
use crate::driver::Driver;
use crate::ic3::Ic3;
use crate::plain::Plain;
use crate::prover::Prover;
use crate::system::System;
use crate::walk::Walker;
use orbcheck_engine::WorkBudget;

/// What [`simulate`] spends on all goals together.
const SIMULATION_TICKS: u64 = 10_000_000;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub solver: SolverKind,
    /// The most steps that `bmc`, `bmc_complete` and `kind` unroll.
    pub bound: Option<usize>,
}

/// Values within their domains that make `lit` true, if there are any. Primed latches follow their
/// `next` functions or are open. No other constraint applies.
pub fn satisfy(circuit: &Circuit, lit: Lit) -> Option<Frame> {
    let budget = WorkBudget::detached();
    let mut query = Plain::new(circuit, SolverKind::Auto.heavy(&budget), false);
    query.require(&circuit.domains, 0);
    query.require(&[lit], 0);
    query
        .solver
        .solve(&[])
        .expect("nothing stops a detached budget")
        .then(|| query.frame(0))
}

/// Looks for shortest counterexamples.
pub fn bmc(task: &Task, context: &dyn EngineContext<Circuit>, options: &Options) {
    unroll(task, context, options, Closing::None);
}

/// Like [`bmc`], and proves a goal once every longer path would repeat a state.
pub fn bmc_complete(task: &Task, context: &dyn EngineContext<Circuit>, options: &Options) {
    unroll(task, context, options, Closing::Forward);
}

/// Like [`bmc`], and proves goals by k-induction.
pub fn kind(task: &Task, context: &dyn EngineContext<Circuit>, options: &Options) {
    unroll(task, context, options, Closing::Induction);
}

fn unroll(task: &Task, context: &dyn EngineContext<Circuit>, options: &Options, closing: Closing) {
    let budget = WorkBudget::new(context);
    drive(
        task,
        context,
        &budget,
        options,
        closing != Closing::None,
        |_| Bmc::new(&budget, *options, closing),
    );
}

pub fn ic3(task: &Task, context: &dyn EngineContext<Circuit>, options: &Options) {
    let budget = WorkBudget::new(context);
    drive(task, context, &budget, options, true, |_| Ic3 {
        budget: &budget,
        context,
        solver: options.solver,
    });
}

/// Looks for violations on random runs, which need not be short, and soon gives up.
pub fn simulate(task: &Task, context: &dyn EngineContext<Circuit>, options: &Options) {
    let budget = WorkBudget::new(context);
    let allowance = SIMULATION_TICKS / task.goals.len().max(1) as u64;
    drive(task, context, &budget, options, false, |system| {
        Walker::new(system, &budget, options.solver, allowance)
    });
}

fn drive<'a, P: Prover>(
    task: &'a Task,
    context: &'a dyn EngineContext<Circuit>,
    budget: &'a WorkBudget<'a>,
    options: &Options,
    sweep: bool,
    prover: impl FnOnce(&System) -> P,
) {
    let open: Vec<_> = (0..task.goals.len())
        .filter(|&goal| context.is_open(goal))
        .collect();
    context.focus(&open);
    let run = || {
        context.poll()?;
        let mut system = System::new(&task.circuit);
        sweep::merge_constants(&mut system);
        if sweep {
            let atoms = open.iter().flat_map(|&goal| task.goals[goal].atoms());
            let roots: Vec<_> = atoms.map(|lit| system.lower(lit)).collect();
            let merged = sweep::merge_equivalent(&mut system, budget, options.solver, &roots)?;
            context.count("sat.merged-latches", merged as u64);
        }
        let prover = prover(&system);
        Driver::new(task, context, budget, *options, system, prover).run()
    };
    if run() == Err(Stop::OutOfMemory) {
        open.into_iter()
            .filter(|&goal| context.is_open(goal))
            .for_each(|goal| context.give_up(goal, "out of memory"));
    }
}
