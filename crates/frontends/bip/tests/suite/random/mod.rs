//! Seeded random systems, against an interpreter that shares no code with the frontend.

mod generate;
mod interpret;
mod print;

use orbcheck_bip::Options;

use crate::support::{Graph, elaborate, explore, verdicts};

/// `ORBCHECK_SEEDS` asks for a longer run.
fn seeds(default: u64) -> std::ops::Range<u64> {
    0..std::env::var("ORBCHECK_SEEDS").map_or(default, |count| count.parse().unwrap())
}

#[test]
fn states_steps_and_errors_agree_with_the_interpreter() {
    let mut errors = 0;
    let mut sizeable = 0;
    for seed in seeds(150) {
        let system = generate::system(seed);
        let text = print::text(&system);
        let expected = interpret::explore(&system);
        if expected == Err(interpret::TOO_LARGE) {
            continue;
        }
        match (expected, explore(&text)) {
            (Ok(expected), Ok(found)) => {
                sizeable += usize::from(expected.states.len() >= 8);
                let odd = expected.steps.symmetric_difference(&found.steps).next();
                assert!(expected == found, "seed {seed}: {odd:?}\n{text}");
            }
            (Err(_), Err(found)) => {
                let causes = [
                    "cycle",
                    "second token",
                    "are enabled",
                    "by zero",
                    "leaves its range",
                ];
                assert!(
                    causes.iter().any(|cause| found.contains(cause)),
                    "seed {seed}: {found}\n{text}"
                );
                errors += 1;
            }
            // A cycle that no guard can break is refused at once, even if internal transitions
            // never end.
            (Ok(graph), Err(found))
                if found.contains("cycle")
                    && graph
                        .labels()
                        .iter()
                        .all(|label| label.ends_with("internal")) =>
            {
                assert!(!graph.steps.is_empty(), "seed {seed}");
            }
            (expected, found) => panic!(
                "seed {seed}: {:?}, not {:?}\n{text}",
                found.err(),
                expected.err()
            ),
        }
    }
    assert!(
        errors >= 10 && sizeable >= 20,
        "too dull: {errors} errors, {sizeable} sizeable systems"
    );
}

#[test]
fn the_engines_find_the_interpreters_deadlocks() {
    // How many systems are free of deadlock, and how many are not.
    let mut counts = [0, 0];
    for seed in seeds(80) {
        let system = generate::system(seed);
        let Ok(Graph { states, steps }) = interpret::explore(&system) else {
            continue;
        };
        let deadlocks = states
            .iter()
            .any(|state| steps.iter().all(|step| step.0 != *state));
        if explore(&print::text(&system)).is_err() {
            continue;
        }
        let (sources, elaborated) = elaborate(&print::text(&system), &Options::default()).unwrap();
        assert_eq!(
            verdicts(sources, &elaborated).1 == ["deadlock_free"],
            deadlocks,
            "seed {seed}"
        );
        counts[usize::from(deadlocks)] += 1;
    }
    assert!(counts.iter().all(|&count| count >= 3), "{counts:?}");
}
