//! Every engine against an explicit search, on random circuits.

use orbcheck_circuit::{Answer, Goal};
use orbcheck_sat::{Options, SolverKind, bmc, bmc_complete, ic3, k_induction};

use crate::generate;
use crate::oracle::{Oracle, Truth};
use crate::recorder::{Engine, check_certificate, run};

/// The most steps that BMC and k-induction unroll.
const BOUND: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Algorithm {
    Bmc,
    BmcComplete,
    KInduction,
    Ic3,
    Simulation,
}

impl Algorithm {
    const ALL: [Self; 5] = [
        Self::Bmc,
        Self::BmcComplete,
        Self::KInduction,
        Self::Ic3,
        Self::Simulation,
    ];

    fn engine(self) -> Engine {
        match self {
            Self::Bmc => bmc,
            Self::BmcComplete => bmc_complete,
            Self::KInduction => k_induction,
            Self::Ic3 => ic3,
            Self::Simulation => |task, context, _| orbcheck_sim::explore(task, context),
        }
    }

    fn finds_shortest(self) -> bool {
        matches!(self, Self::Bmc | Self::BmcComplete | Self::KInduction)
    }

    /// The work limit, in polls.
    fn polls(self) -> u64 {
        match self {
            Self::Simulation => 3_000,
            _ => 1_000_000,
        }
    }
}

/// How many goals have each verdict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Verdicts {
    holds: usize,
    violated: usize,
}

impl Verdicts {
    fn count(&mut self, truth: Truth) {
        match truth {
            Truth::Holds => self.holds += 1,
            Truth::ViolatedAt(_) | Truth::ViolatedByPath => self.violated += 1,
        }
    }
}

fn check_answer(algorithm: Algorithm, oracle: &Oracle, goal: &Goal, answer: Answer, truth: Truth) {
    match answer {
        Answer::Holds(certificate) => {
            assert_eq!(truth, Truth::Holds);
            match certificate {
                Some(certificate) => assert_eq!(check_certificate(&certificate), Ok(())),
                None => {
                    assert!(algorithm == Algorithm::BmcComplete || matches!(goal, Goal::NoDeadEnd))
                }
            }
        }
        Answer::Violated(Some(witness)) => {
            assert_ne!(truth, Truth::Holds);
            oracle.check_witness(goal, &witness);
            if algorithm.finds_shortest() {
                oracle.check_shortest(goal, &witness, truth);
            }
        }
        other => panic!("{other:?}"),
    }
}

/// Checks every answer of every engine, and that each engine gives enough of them.
fn check(seeds: impl Iterator<Item = u64>, solver: SolverKind) {
    let options = Options {
        solver,
        bound: Some(BOUND),
    };
    let mut expected = Verdicts::default();
    let mut decided = [Verdicts::default(); Algorithm::ALL.len()];
    for seed in seeds {
        let task = generate::task(seed);
        let oracle = Oracle::new(&task.circuit);
        let truths: Vec<_> = task.goals.iter().map(|goal| oracle.decide(goal)).collect();
        for &truth in &truths {
            expected.count(truth);
        }
        for algorithm in Algorithm::ALL {
            let records = run(algorithm.engine(), &task, options, algorithm.polls());
            for (id, record) in records.into_iter().enumerate() {
                println!("seed {seed}, {algorithm:?}, goal {id}");
                if let Some(answer) = record.answer {
                    check_answer(algorithm, &oracle, &task.goals[id], answer, truths[id]);
                    decided[algorithm as usize].count(truths[id]);
                }
            }
        }
    }
    check_enough_decided(expected, &decided);
}

/// An engine that answers nothing would pass every other check. `decided` is by [`Algorithm`].
fn check_enough_decided(expected: Verdicts, decided: &[Verdicts]) {
    let by = |algorithm: Algorithm| decided[algorithm as usize];
    assert!(
        expected.holds > 30 && expected.violated > 30,
        "{expected:?}"
    );
    assert_eq!(by(Algorithm::Ic3), expected, "IC3 decides everything");
    for algorithm in [
        Algorithm::Bmc,
        Algorithm::BmcComplete,
        Algorithm::KInduction,
    ] {
        assert_eq!(by(algorithm).violated, expected.violated, "{decided:?}");
    }
    for algorithm in [Algorithm::BmcComplete, Algorithm::KInduction] {
        assert!(4 * by(algorithm).holds > 3 * expected.holds, "{decided:?}");
    }
    assert!(
        2 * by(Algorithm::Simulation).violated > expected.violated,
        "{decided:?}"
    );
}

#[test]
fn the_engines_agree_with_an_explicit_search() {
    let number = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let first = number("ORBCHECK_FIRST_SEED", 0);
    let count = number("ORBCHECK_SEEDS", 60);
    // Seed 898 leaves a next value out of its domain if a witness takes it from another goal's
    // cone.
    check((first..first + count).chain([898]), SolverKind::Auto);
}

#[test]
fn the_engines_agree_with_an_explicit_search_on_cadical_alone() {
    check(1000..1015, SolverKind::Cadical);
}

#[test]
fn the_engines_agree_with_an_explicit_search_on_varisat_alone() {
    check(2000..2015, SolverKind::Varisat);
}
