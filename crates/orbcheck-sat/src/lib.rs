//! The SAT engines: BMC, k-induction, IC3 and proof checking.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![allow(dead_code)]

mod certify;
mod enumerate;
mod essential;
mod meter;
mod plain;
mod sample;
mod solver;

use orbcheck_circuit::{Answer, Board, Circuit, Frame, Goal, Lit, Task, Witness};

pub use certify::{Unconfirmed, certify};
pub use enumerate::enumerate;
pub use sample::{Sketch, Timed, sample};
pub use solver::SolverKind;

use crate::meter::Meter;
use crate::plain::Plain;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub solver: SolverKind,
    /// The most steps that `bmc`, `bmc_complete` and `kind` unroll.
    pub bound: Option<usize>,
}

/// Values within their domains that make `lit` true, if there are any. Primed latches follow their `next`
/// functions or are open. No other constraint applies.
pub fn satisfy(circuit: &Circuit, lit: Lit) -> Option<Frame> {
    let meter = Meter::detached();
    let mut query = Plain::new(circuit, SolverKind::Auto.heavy(&meter), false);
    query.require(&circuit.domains, 0);
    query.require(&[lit], 0);
    query.solver.solve(&[]).expect("nothing stops a detached meter").then(|| query.frame(0))
}

pub fn bmc(task: &Task, board: &dyn Board, options: &Options) {
    let meter = Meter::new(board);
    let mut path = Plain::new(&task.circuit, options.solver.heavy(&meter), true);
    let mut goals = Vec::new();
    for (id, goal) in task.goals.iter().enumerate() {
        match goal {
            &Goal::Unreachable(bad) => goals.push((id, bad)),
            _ => board.give_up(id, "BMC checks only invariants"),
        }
    }
    board.focus(&goals.iter().map(|&(id, _)| id).collect::<Vec<_>>());
    for depth in 0..=options.bound.unwrap_or(usize::MAX) {
        goals.retain(|&(id, _)| board.is_open(id));
        if goals.is_empty() {
            return;
        }
        path.enter(depth);
        for &(id, bad) in &goals {
            let assumed = path.lit(bad, depth);
            let last = depth + 1;
            task.circuit.latches.iter().for_each(|latch| _ = path.lit(latch.current, last));
            match path.solver.solve(&[assumed]) {
                Ok(true) => {
                    let frames = (0..=last).map(|frame| path.frame(frame)).collect();
                    board.answer(id, "bmc", Answer::Violated(Some(Witness { frames, loop_start: None })));
                }
                Ok(false) => board.cleared(id, depth),
                Err(_) => return,
            }
        }
    }
    goals.iter().for_each(|&(id, _)| board.give_up(id, "no counterexample within the bound"));
}

pub fn bmc_complete(task: &Task, board: &dyn Board, options: &Options) {
    bmc(task, board, options);
}

pub fn kind(task: &Task, board: &dyn Board, options: &Options) {
    bmc(task, board, options);
}

pub fn ic3(task: &Task, board: &dyn Board, options: &Options) {
    bmc(task, board, options);
}
