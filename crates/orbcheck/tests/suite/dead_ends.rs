//! Whether an invariant is about states, dead ends included, or about steps. The verdicts are NuSMV
//! 2.7.0's.

use crate::sandbox::Sandbox;

/// `alive` is false only in a dead end.
const MODEL: &str = "MODULE part(p) DEFINE never := FALSE & p;
MODULE main
VAR alive : boolean; free : boolean; one : 1..1; n : 0..1; wired : part(push); ahead : part(next(free));
IVAR push : boolean; only : {it}; keys : array 0..1 of boolean;
FROZENVAR off : boolean; offs : array 0..1 of boolean;
DEFINE cancelled := FALSE & free; later := next(off); cells := [FALSE, push];
ASSIGN init(alive) := TRUE; next(alive) := FALSE;
INIT !off & !offs[0] & !offs[1]
TRANS alive
";

/// Each is always false, and makes an invariant one about steps. That holds, since no step leaves
/// the dead end.
const ON_STEPS: &[&str] = &[
    "FALSE & push",
    "TRUE ? FALSE : next(free)",
    "next(cancelled)",
    "wired.never",
    "ahead.never",
    "FALSE & keys[0]",
    "offs[next(n)]",
    "next(off) | (push & FALSE)",
];

/// Each is always false, and leaves an invariant one about states, which the dead end violates.
const ON_STATES: &[&str] = &[
    "next(off)",
    "later",
    "next(offs[1])",
    "next(FALSE)",
    "next(one) = 2",
    "only != it",
    "cells[0]",
];

#[test]
fn the_text_of_an_invariant_says_whether_it_is_about_steps() {
    let specs: String = ON_STEPS
        .iter()
        .chain(ON_STATES)
        .map(|part| format!("INVARSPEC alive | ({part})\n"))
        .collect();
    let sandbox = Sandbox::with(&[("m.smv", &format!("{MODEL}{specs}"))]);
    let expected = [
        vec!["holds"; ON_STEPS.len()],
        vec!["violated"; ON_STATES.len()],
    ]
    .concat();
    sandbox.run("export m.smv --to smv -o flat.smv").exits(0);
    for arguments in ["m.smv --engine bdd", "m.smv --engine ic3", "flat.smv"] {
        assert_eq!(
            sandbox
                .run(&format!("check {arguments} --format json"))
                .verdicts(),
            expected,
            "{arguments}"
        );
    }
}

#[test]
fn vacuity_keeps_an_invariant_on_steps() {
    let sandbox = Sandbox::with(&[("m.smv", &format!("{MODEL} INVARSPEC alive | push"))]);
    sandbox
        .run("check m.smv --vacuity")
        .exits(0)
        .prints("`push` does not matter");
}
