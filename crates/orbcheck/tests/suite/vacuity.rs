//! `--vacuity` against the explicit-state checker, on random clauses in which some parts guard
//! others.

use fastrand::Rng;
use orbcheck_testing::explicit;
use orbcheck_testing::outcome::{Outcome, Verdict};

use crate::sandbox::Sandbox;

const PARTS: [&str; 10] = [
    "n = 0",
    "n > 2",
    "n < 3",
    "m = 0",
    "m != n",
    "6 / n >= 2",
    "n mod m < 3",
    "cells[n] > 0",
    "cells[m] < 9",
    "halted",
];

/// The model, and `p0` to `p9` for the parts. A halted state is a dead end.
fn model(rng: &mut Rng) -> String {
    let defines: String = PARTS
        .iter()
        .enumerate()
        .map(|(n, part)| format!("p{n} := {part}; "))
        .collect();
    format!(
        "MODULE main VAR n : 0..3; m : 0..3; stop : 0..1; DEFINE halted := stop = 1; cells := [1, 2, 3]; {defines}
         ASSIGN init(n) := {}; next(n) := (n + {}) mod 4; init(m) := {}; next(m) := {{m, n}}; TRANS !halted\n",
        rng.u8(..4),
        rng.u8(..4),
        rng.u8(..4)
    )
}

#[test]
fn a_part_is_idle_exactly_if_the_property_holds_without_it() {
    let mut guards = 0;
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let model = model(&mut rng);
        let parts: Vec<_> = rng
            .choose_multiple(0..PARTS.len(), 4)
            .iter()
            .map(|n| format!("p{n}"))
            .collect();
        let shape = ["INVARSPEC #\n", "LTLSPEC G (#)\n", "SPEC AG (#)\n"][rng.usize(..3)];
        let without = |left_out: &str| {
            let rest: Vec<_> = parts
                .iter()
                .map(String::as_str)
                .filter(|&part| part != left_out)
                .collect();
            model.clone() + &shape.replace('#', &rest.join(" | "))
        };
        let verdict = |left_out: &str| match explicit::check_text(&without(left_out)).0 {
            Outcome::Verdicts(mut verdicts) => verdicts.remove(0),
            other => panic!("{other}"),
        };
        if verdict("") != Verdict::Holds {
            continue;
        }
        let run =
            Sandbox::with(&[("m.smv", &without(""))]).run("check m.smv --vacuity --format json");
        let idle: Vec<_> = parts
            .iter()
            .filter(|part| verdict(part) == Verdict::Holds)
            .cloned()
            .collect();
        let found = run.exits(0).json()["properties"][0]["vacuous_parts"]
            .to_string()
            .replace("halted", "p9");
        assert_eq!(
            found,
            serde_json::json!(idle).to_string(),
            "seed {seed}\n{}",
            without("")
        );
        guards += parts
            .iter()
            .filter(|part| verdict(part) == Verdict::RuntimeError)
            .count();
    }
    assert!(guards > 3, "too few parts were guards: {guards}");
}
