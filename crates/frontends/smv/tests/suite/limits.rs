//! Very long and very deep input, within the size limits and past them.

use crate::support::{load, refusal};

/// The length of a chain that would overflow the stack of a plain recursion.
const LONG: usize = 100_000;

#[test]
fn long_chains_and_deep_nesting_overflow_no_stack() {
    let defines: String = (0..LONG / 5)
        .map(|n| format!("d{n} := !d{};", n + 1))
        .collect();
    let bodies = [
        format!("INIT x{}", " & x".repeat(LONG)),
        format!("INIT case {} esac", "x : x;".repeat(LONG)),
        format!(
            "TRANS next({}x{})",
            "(x xor ".repeat(LONG / 5),
            ")".repeat(LONG / 5)
        ),
        format!("LTLSPEC {}x", "X ".repeat(LONG / 5)),
        format!("DEFINE {defines} d{} := x;", LONG / 5),
    ];
    for body in bodies {
        let model = load(&format!("VAR x : boolean; {body}"));
        assert!(orbcheck_smv::print(&model).starts_with("MODULE main"));
    }
}

#[test]
fn a_wide_word_can_be_multiplied_and_divided_by_a_constant() {
    assert_eq!(
        load("VAR w : word[65536]; DEFINE d := 0ud65536_3 * w / 0ud65536_5;")
            .defines
            .len(),
        1
    );
}

#[test]
fn past_a_limit_the_model_is_refused() {
    let doubling: String = (0..40)
        .map(|n| format!("MODULE m{n} VAR a : m{0}; b : m{0}; ", n + 1))
        .collect();
    let squares: String = (0..10)
        .map(|n| format!("d{} := d{n} * d{n};", n + 1))
        .collect();
    let bodies = [
        (format!("INIT {}", "(".repeat(300_000)), "levels of nesting"),
        (format!("INIT {}", "!".repeat(300_000)), "levels of nesting"),
        (
            format!("PSLSPEC {}", "(".repeat(20_000)),
            "levels of nesting in PSL",
        ),
        ("VAR w : word[1000000];".into(), "bits in a word"),
        (
            "VAR w : word[8193]; DEFINE d := w * w;".into(),
            "multiplied or divided",
        ),
        (
            "VAR w : word[8193]; DEFINE d := 0ud8193_7 mod w;".into(),
            "multiplied or divided",
        ),
        (
            "DEFINE w := 0ud99999999999999999999_1;".into(),
            "bits in a word",
        ),
        (
            "VAR a : array 0..999 of array 0..999 of boolean;".into(),
            "cells in an array",
        ),
        (
            "VAR a : array word[64] of boolean;".into(),
            "cells in an array",
        ),
        (
            format!("VAR m : m0; {doubling} MODULE m40"),
            "module instances",
        ),
        (
            "LTLSPEC F[0,1000000] TRUE".into(),
            "bounded temporal operator",
        ),
        (format!("VAR d0 : 0..9; DEFINE {squares}"), "2^120"),
    ];
    for (body, limit) in bodies {
        let error = refusal(&body);
        assert!(error.message.contains(limit), "{body:.60}: {error:?}");
    }
}
