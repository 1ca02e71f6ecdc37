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

/// A property whose body is a disjunction of parts, on a random model.
struct Clause {
    model: String,
    /// The names of the disjuncts.
    parts: Vec<String>,
    /// The property, with `#` for its body.
    shape: &'static str,
}

impl Clause {
    fn random(rng: &mut Rng) -> Self {
        let model = model(rng);
        let parts = rng
            .choose_multiple(0..PARTS.len(), 4)
            .iter()
            .map(|n| format!("p{n}"))
            .collect();
        let shape = ["INVARSPEC #\n", "LTLSPEC G (#)\n", "SPEC AG (#)\n"][rng.usize(..3)];
        Self {
            model,
            parts,
            shape,
        }
    }

    /// The model with the property, perhaps with one part left out.
    fn text(&self, left_out: Option<&str>) -> String {
        let rest: Vec<_> = self
            .parts
            .iter()
            .map(String::as_str)
            .filter(|&part| Some(part) != left_out)
            .collect();
        self.model.clone() + &self.shape.replace('#', &rest.join(" | "))
    }
}

fn explicit_verdict(text: &str) -> Verdict {
    match explicit::check_text(text).0 {
        Outcome::Verdicts(mut verdicts) => verdicts.remove(0),
        other => panic!("{other}"),
    }
}

#[test]
fn a_part_is_vacuous_exactly_if_the_property_holds_without_it() {
    let mut guard_count = 0;
    for seed in 0..60 {
        let clause = Clause::random(&mut Rng::with_seed(seed));
        let text = clause.text(None);
        if explicit_verdict(&text) != Verdict::Holds {
            continue;
        }
        let mut vacuous = Vec::new();
        for part in &clause.parts {
            match explicit_verdict(&clause.text(Some(part))) {
                Verdict::Holds => vacuous.push(part),
                Verdict::RuntimeError => guard_count += 1,
                _ => {}
            }
        }
        let run = Sandbox::with(&[("m.smv", &text)]).run("check m.smv --vacuity --format json");
        // `p9` is only another name for `halted`.
        let found = run.exits(0).json()["properties"][0]["vacuous_parts"]
            .to_string()
            .replace("halted", "p9");
        let expected = serde_json::json!(vacuous).to_string();
        assert_eq!(found, expected, "seed {seed}\n{text}");
    }
    assert!(guard_count > 3, "too few parts were guards: {guard_count}");
}
