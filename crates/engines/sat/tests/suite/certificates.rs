//! The proof checker accepts sound certificates and rejects flawed ones.

use orbcheck_circuit::{Answer, Certificate, Circuit, Goal, Lit, Task};
use orbcheck_sat::{Options, Unconfirmed, bmc_complete, ic3, k_induction, satisfy};

use crate::generate::{counter, equals};
use crate::recorder::{Engine, UNLIMITED, check_certificate, run};

/// A proof that a counter from 0 to 9 never shows 13, and the counter's bits.
fn proof(engine: Engine) -> (Certificate, Vec<Lit>) {
    let (mut circuit, bits) = counter(4, 9);
    let goals = vec![Goal::Unreachable(equals(&mut circuit, &bits, 13))];
    let task = Task { circuit, goals };
    let mut records = run(engine, &task, Options::default(), UNLIMITED);
    let answer = records.remove(0).answer;
    let Some(Answer::Holds(Some(certificate))) = answer else {
        panic!("{answer:?}")
    };
    assert_eq!(check_certificate(&certificate), Ok(()));
    (*certificate, bits)
}

#[test]
fn a_corrupted_invariant_is_rejected() {
    let (good, bits) = proof(ic3);
    for (excluded, flaw) in [(0, Unconfirmed::NotInitial), (5, Unconfirmed::NotInductive)] {
        let mut corrupted = good.clone();
        let state = equals(&mut corrupted.circuit, &bits, excluded);
        corrupted.invariant = corrupted.circuit.aig.and(corrupted.invariant, !state);
        assert_eq!(check_certificate(&corrupted), Err(flaw));
    }
    let too_weak = Certificate {
        invariant: Lit::TRUE,
        ..good
    };
    assert_eq!(check_certificate(&too_weak), Err(Unconfirmed::NotSafe));
}

#[test]
fn an_induction_that_is_too_shallow_or_has_no_base_is_rejected() {
    let (mut good, bits) = proof(k_induction);
    assert_eq!(good.depth, 4);
    let too_shallow = Certificate {
        depth: 3,
        ..good.clone()
    };
    assert_eq!(check_certificate(&too_shallow), Err(Unconfirmed::NotSafe));
    let no_base = Certificate {
        bad: equals(&mut good.circuit, &bits, 7),
        depth: 20,
        ..good
    };
    assert_eq!(check_certificate(&no_base), Err(Unconfirmed::NotSafe));
}

#[test]
fn a_bad_state_with_no_step_is_not_overlooked() {
    let (mut circuit, bits) = counter(2, 3);
    let bad = equals(&mut circuit, &bits, 2);
    circuit.trans.push(!bad);
    let certificate = Certificate {
        circuit,
        invariant: Lit::TRUE,
        bad,
        depth: 1,
        against: String::new(),
    };
    assert_eq!(check_certificate(&certificate), Err(Unconfirmed::NotSafe));
}

#[test]
fn a_bit_that_only_its_domain_ties_to_the_start_still_tells_states_apart() {
    let mut circuit = Circuit::default();
    let [low, high] = [(); 2]
        .map(|()| circuit.add_latch())
        .map(|latch| circuit.latches[latch].current);
    circuit.domains.push(!circuit.aig.and(low, high));
    circuit.init.push(high);
    let task = Task {
        circuit: circuit.clone(),
        goals: vec![Goal::Unreachable(low)],
    };
    for engine in [bmc_complete as Engine, k_induction] {
        assert!(matches!(
            run(engine, &task, Options::default(), UNLIMITED)[0].answer,
            Some(Answer::Violated(_))
        ));
    }
    let certificate = Certificate {
        circuit,
        invariant: Lit::TRUE,
        bad: low,
        depth: 1,
        against: String::new(),
    };
    assert_eq!(check_certificate(&certificate), Err(Unconfirmed::NotSafe));
}

#[test]
fn satisfy_keeps_to_the_domains() {
    let (mut circuit, bits) = counter(2, 2);
    let three = equals(&mut circuit, &bits, 3);
    circuit.domains.push(!three);
    assert_eq!(satisfy(&circuit, three), None);
    assert_eq!(
        satisfy(&circuit, bits[1]).unwrap().latches,
        [Some(false), Some(true)]
    );
}
