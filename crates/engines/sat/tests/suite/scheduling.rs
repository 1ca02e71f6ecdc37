//! How the engines share their work among goals, and when they give up.

use orbcheck_circuit::{Answer, Goal, Lit, Task};
use orbcheck_model::Formula;
use orbcheck_sat::{Options, bmc, ic3, k_induction};

use crate::generate::{counter, equals};
use crate::recorder::{Engine, UNLIMITED, run};

/// A counter of `width` bits, with a goal for each of `numbers`: that it never gets there.
fn counting_to(width: usize, numbers: &[u64]) -> Task {
    let (mut circuit, bits) = counter(width, (1 << width) - 1);
    let goals = numbers
        .iter()
        .map(|&number| Goal::Unreachable(equals(&mut circuit, &bits, number)))
        .collect();
    Task { circuit, goals }
}

fn witness_length(answer: &Option<Answer>) -> Option<usize> {
    if let Some(Answer::Violated(Some(witness))) = answer {
        Some(witness.frames.len())
    } else {
        None
    }
}

#[test]
fn a_hard_goal_does_not_hold_up_an_easy_one() {
    for (engine, polls) in [(bmc as Engine, 500), (k_induction, 2_000), (ic3, 10_000)] {
        let task = counting_to(40, &[1 << 39, 3]);
        let records = run(engine, &task, Options::default(), polls);
        assert_eq!(witness_length(&records[0].answer), None, "{polls}");
        assert_eq!(witness_length(&records[1].answer), Some(4), "{polls}");
    }
}

#[test]
fn bmc_reports_the_depth_that_it_cleared() {
    let options = Options {
        bound: Some(20),
        ..Options::default()
    };
    let records = run(bmc, &counting_to(8, &[20, 21]), options, UNLIMITED);
    assert_eq!(witness_length(&records[0].answer), Some(21));
    assert!(records[1].given_up);
    assert_eq!(records[1].cleared, Some(20));
}

#[test]
fn a_fair_path_is_found_although_its_loop_is_too_long_to_unroll() {
    let (mut circuit, bits) = counter(12, 4000);
    circuit.justice.push(bits[11]);
    let goals = vec![Goal::Ltl(Formula::with(|to| to.not(Formula::<Lit>::TRUE)))];
    let records = run(bmc, &Task { circuit, goals }, Options::default(), 100_000);
    assert_eq!(witness_length(&records[0].answer), Some(1));
}

#[test]
fn simulation_goes_deep_and_then_stops() {
    let task = counting_to(30, &[5000, 1 << 29]);
    let explore: Engine = |task, context, _| orbcheck_sim::explore(task, context);
    let records = run(explore, &task, Options::default(), UNLIMITED);
    assert_eq!(witness_length(&records[0].answer), Some(5001));
    assert!(records[1].answer.is_none());
}
