//! Every engine against an explicit search, on random circuits.
use orbcheck_circuit::common_fragment::ctl_as_ltl;
use orbcheck_circuit::cone::influence;
use orbcheck_circuit::monitor::is_safety;
use orbcheck_circuit::{Answer, Circuit, Goal, Lit, Task, Witness, tableau};
use orbcheck_model::Formula;
use orbcheck_sat::{Options, SolverKind, bmc, bmc_complete, certify, ic3, k_induction, simulate};

use crate::explicit::{Graph, Step, holds_on_lasso, is_fair_loop, replay};
use crate::generate;
use crate::recorder::{Engine, Recorder, run};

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
            Self::Simulation => simulate,
        }
    }

    fn finds_shortest(self) -> bool {
        matches!(self, Self::Bmc | Self::BmcComplete | Self::KInduction)
    }

    /// When the run is stopped.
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
    fn count(&mut self, violation: Option<usize>) {
        match violation {
            None => self.holds += 1,
            Some(_) => self.violated += 1,
        }
    }
}

/// The goal as LTL, and the circuit with the fairness that applies.
fn linear(circuit: &Circuit, goal: &Goal) -> Option<(Circuit, Formula<Lit>)> {
    match goal {
        Goal::Ltl(formula) => Some((circuit.clone(), formula.clone())),
        Goal::Ctl(formula) => Some((
            Circuit {
                compassion: Vec::new(),
                ..circuit.clone()
            },
            ctl_as_ltl(formula)?,
        )),
        _ => None,
    }
}

/// `None` if the goal holds. Otherwise the steps to a violation, or 0 for a temporal one.
fn violation(circuit: &Circuit, graph: &Graph, goal: &Goal) -> Option<usize> {
    match (goal, linear(circuit, goal)) {
        (_, Some((mut product, formula))) => {
            tableau(&mut product, &formula);
            let graph = Graph::new(&product);
            graph.has_fair_path(&product, &graph.initial()).then_some(0)
        }
        (&Goal::Unreachable(bad), _) => graph
            .last_frames
            .iter()
            .filter(|step| step.is(bad))
            .map(|step| graph.depths[&step.from])
            .min(),
        _ => graph
            .depths
            .iter()
            .filter(|&(&state, _)| graph.is_dead_end(state))
            .map(|(_, &depth)| depth)
            .min(),
    }
}

/// Whether some fair lasso that begins with `path` and has up to `most` steps passes the test.
fn any_lasso<'a>(
    circuit: &Circuit,
    graph: &'a Graph,
    path: &mut Vec<&'a Step>,
    most: usize,
    test: &dyn Fn(&[&Step], usize) -> bool,
) -> bool {
    let end = path.last().map(|step| step.to);
    let closes = |start: usize| {
        Some(path[start].from) == end && is_fair_loop(circuit, &path[start..]) && test(path, start)
    };
    if (0..path.len()).any(closes) {
        return true;
    }
    let follows = |step: &&Step| end.map_or(graph.depths[&step.from] == 0, |end| step.from == end);
    path.len() < most
        && graph.steps.iter().filter(follows).any(|step| {
            path.push(step);
            let found = any_lasso(circuit, graph, path, most, test);
            path.pop();
            found
        })
}

/// Checks that the witness is a run that violates the goal. If the engine promises the `shortest`,
/// that is the result of [`violation`].
fn check_witness(
    circuit: &Circuit,
    graph: &Graph,
    goal: &Goal,
    witness: &Witness,
    shortest: Option<usize>,
) {
    let steps = replay(circuit, witness);
    let last = steps.len()
        - 1
        - usize::from(matches!(goal, &Goal::Unreachable(bad) if circuit.reads_step(bad)));
    assert!(steps[..last].iter().all(|step| step.is_step(circuit)));
    let Some((circuit, formula)) = linear(circuit, goal) else {
        assert!(shortest.is_none_or(|depth| depth == last));
        return assert!(match goal {
            &Goal::Unreachable(bad) =>
                steps[last].is(bad) && steps[last].follows_functions(circuit),
            _ => graph.is_dead_end(steps[last].from),
        });
    };
    let mut path: Vec<_> = steps[..last].iter().collect();
    if let Some(start) = witness.loop_start {
        let kept = influence(&circuit, formula.atoms(), true);
        let mut latches = circuit
            .latches
            .iter()
            .map(|latch| latch.current)
            .filter(|latch| kept[latch.node()]);
        assert!(latches.all(|latch| steps[start].is(latch) == steps[last].is(latch)));
        assert!(is_fair_loop(&circuit, &path[start..]) && !holds_on_lasso(&formula, &path, start));
        if shortest.is_some() && !is_safety(&formula) {
            let violates = |path: &[&Step], start| !holds_on_lasso(&formula, path, start);
            assert!(!any_lasso(
                &circuit,
                graph,
                &mut Vec::new(),
                (last - 1).min(2),
                &violates
            ));
        }
    } else {
        assert!(graph.has_fair_path(&circuit, &[steps[last].from]));
        let satisfies = |path: &[&Step], start| {
            path[last].from == steps[last].from && holds_on_lasso(&formula, path, start)
        };
        assert!(!any_lasso(
            &circuit,
            graph,
            &mut path,
            last + 1,
            &|path, start| path.len() > last && satisfies(path, start)
        ));
    }
}

/// Checks one answer against the `truth`, which is the result of [`violation`].
fn check_answer(
    algorithm: Algorithm,
    task: &Task,
    graph: &Graph,
    goal: &Goal,
    answer: Answer,
    truth: Option<usize>,
) {
    match answer {
        Answer::Holds(certificate) => {
            assert_eq!(truth, None);
            assert!(
                certificate.is_some()
                    || algorithm == Algorithm::BmcComplete
                    || matches!(goal, Goal::NoDeadEnd)
            );
            if let Some(certificate) = certificate {
                assert_eq!(certify(&certificate, &Recorder::new(0, u64::MAX)), Ok(()));
            }
        }
        Answer::Violated(Some(witness)) => {
            assert!(truth.is_some());
            let shortest = truth.filter(|_| algorithm.finds_shortest());
            check_witness(&task.circuit, graph, goal, &witness, shortest);
        }
        other => panic!("{other:?}"),
    }
}

/// Checks every answer of every engine, and that each engine gives enough of them.
fn check(seeds: impl Iterator<Item = u64>, solver: SolverKind) {
    let options = Options {
        solver,
        bound: Some(12),
    };
    let mut expected = Verdicts::default();
    let mut decided = [Verdicts::default(); Algorithm::ALL.len()];
    for seed in seeds {
        let task = generate::task(seed);
        let graph = Graph::new(&task.circuit);
        let truths: Vec<_> = task
            .goals
            .iter()
            .map(|goal| violation(&task.circuit, &graph, goal))
            .collect();
        for &truth in &truths {
            expected.count(truth);
        }
        for algorithm in Algorithm::ALL {
            let records = run(algorithm.engine(), &task, options, algorithm.polls());
            for (id, record) in records.into_iter().enumerate() {
                println!("seed {seed}, {algorithm:?}, goal {id}");
                if let Some(answer) = record.answer {
                    check_answer(
                        algorithm,
                        &task,
                        &graph,
                        &task.goals[id],
                        answer,
                        truths[id],
                    );
                    decided[algorithm as usize].count(truths[id]);
                }
            }
        }
    }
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
    // Seed 898 leaves a next value out of its domain if a witness takes it from another goal's
    // cone.
    check(
        (first..first + number("ORBCHECK_SEEDS", 60)).chain([898]),
        SolverKind::Auto,
    );
}

#[test]
fn so_they_do_with_cadical_alone() {
    check(1000..1015, SolverKind::Cadical);
}

#[test]
fn so_they_do_with_varisat_alone() {
    check(2000..2015, SolverKind::Varisat);
}
