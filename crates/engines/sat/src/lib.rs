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
mod meter;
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

use orbcheck_circuit::{Board, Circuit, Frame, Lit, Stop, Task};

pub use certify::{Unconfirmed, certify};
pub use enumerate::{Ending, enumerate};
pub use sample::{Sketch, Timed, sample};
pub use solver::SolverKind;

use crate::bmc::{Bmc, Closing};
use crate::driver::Driver;
use crate::ic3::Ic3;
use crate::meter::Meter;
use crate::plain::Plain;
use crate::prover::Prover;
use crate::system::System;
use crate::walk::Walker;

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
    let meter = Meter::detached();
    let mut query = Plain::new(circuit, SolverKind::Auto.heavy(&meter), false);
    query.require(&circuit.domains, 0);
    query.require(&[lit], 0);
    query
        .solver
        .solve(&[])
        .expect("nothing stops a detached meter")
        .then(|| query.frame(0))
}

/// Looks for shortest counterexamples.
pub fn bmc(task: &Task, board: &dyn Board, options: &Options) {
    unroll(task, board, options, Closing::None);
}

/// Like [`bmc`], and proves a goal once every longer path would repeat a state.
pub fn bmc_complete(task: &Task, board: &dyn Board, options: &Options) {
    unroll(task, board, options, Closing::Forward);
}

/// Like [`bmc`], and proves goals by k-induction.
pub fn kind(task: &Task, board: &dyn Board, options: &Options) {
    unroll(task, board, options, Closing::Induction);
}

fn unroll(task: &Task, board: &dyn Board, options: &Options, closing: Closing) {
    let meter = Meter::new(board);
    drive(
        task,
        board,
        &meter,
        options,
        closing != Closing::None,
        |_| Bmc::new(&meter, *options, closing),
    );
}

pub fn ic3(task: &Task, board: &dyn Board, options: &Options) {
    let meter = Meter::new(board);
    drive(task, board, &meter, options, true, |_| Ic3 {
        meter: &meter,
        board,
        solver: options.solver,
    });
}

/// Looks for violations on random runs, which need not be short, and soon gives up.
pub fn simulate(task: &Task, board: &dyn Board, options: &Options) {
    let meter = Meter::new(board);
    let allowance = SIMULATION_TICKS / task.goals.len().max(1) as u64;
    drive(task, board, &meter, options, false, |system| {
        Walker::new(system, &meter, options.solver, allowance)
    });
}

fn drive<'a, P: Prover>(
    task: &'a Task,
    board: &'a dyn Board,
    meter: &'a Meter<'a>,
    options: &Options,
    sweep: bool,
    prover: impl FnOnce(&System) -> P,
) {
    let open: Vec<_> = (0..task.goals.len())
        .filter(|&goal| board.is_open(goal))
        .collect();
    board.focus(&open);
    let run = || {
        board.poll()?;
        let mut system = System::new(&task.circuit);
        sweep::merge_constants(&mut system);
        if sweep {
            let atoms = open.iter().flat_map(|&goal| task.goals[goal].lits());
            let roots: Vec<_> = atoms.map(|lit| system.lower(lit)).collect();
            let merged = sweep::merge_equivalent(&mut system, meter, options.solver, &roots)?;
            board.count("sat.merged-latches", merged as u64);
        }
        let prover = prover(&system);
        Driver::new(task, board, meter, *options, system, prover).run()
    };
    if run() == Err(Stop::OutOfMemory) {
        open.into_iter()
            .filter(|&goal| board.is_open(goal))
            .for_each(|goal| board.give_up(goal, "out of memory"));
    }
}
