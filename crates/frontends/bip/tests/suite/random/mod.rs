//! Seeded random systems, against an interpreter that shares no code with the frontend.

mod evaluate;
mod generate;
mod interpret;
mod print;
mod priority;
mod system;

use orbcheck_bip::Options;

use crate::state_graph::{Graph, explore};
use crate::support::{elaborate, verdicts};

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
                let difference = expected.steps.symmetric_difference(&found.steps).next();
                assert!(expected == found, "seed {seed}: {difference:?}\n{text}");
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
    let mut with_deadlock = 0;
    let mut without_deadlock = 0;
    for seed in seeds(80) {
        let system = generate::system(seed);
        let Ok(Graph { states, steps }) = interpret::explore(&system) else {
            continue;
        };
        let deadlocks = states
            .iter()
            .any(|state| steps.iter().all(|step| step.from != *state));
        if explore(&print::text(&system)).is_err() {
            continue;
        }
        let (sources, elaborated) = elaborate(&print::text(&system), &Options::default()).unwrap();
        assert_eq!(
            verdicts(sources, &elaborated).violated == ["deadlock_free"],
            deadlocks,
            "seed {seed}"
        );
        if deadlocks {
            with_deadlock += 1;
        } else {
            without_deadlock += 1;
        }
    }
    assert!(
        with_deadlock >= 3 && without_deadlock >= 3,
        "{with_deadlock} systems with a deadlock, {without_deadlock} without"
    );
}
