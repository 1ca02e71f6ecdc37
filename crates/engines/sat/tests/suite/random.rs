use orbcheck_circuit::cone::influence;
use orbcheck_circuit::linear::ctl_as_ltl;
use orbcheck_circuit::monitor::is_safety;
use orbcheck_circuit::{Answer, Circuit, Goal, Lit, Witness, tableau};
use orbcheck_model::Formula;
use orbcheck_sat::{Options, SolverKind, bmc, bmc_complete, certify, ic3, kind, simulate};

use crate::explicit::{Graph, Step, holds_on_lasso, is_fair_loop, replay};
use crate::generate;
use crate::recorder::{Engine, Recorder, run};

/// Each engine, and whether its counterexamples are shortest.
const ENGINES: [(Engine, bool); 5] = [
    (bmc, true),
    (bmc_complete, true),
    (kind, true),
    (ic3, false),
    (simulate, false),
];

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
            .filter(|it| it.is(bad))
            .map(|it| graph.depths[&it.from])
            .min(),
        _ => graph
            .depths
            .iter()
            .filter(|it| graph.is_dead_end(*it.0))
            .map(|it| *it.1)
            .min(),
    }
}

/// Whether some fair lasso that begins with `path` and has up to `most` steps passes the test.
fn any_lasso<'a>(
    (circuit, graph): (&Circuit, &'a Graph),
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
            let found = any_lasso((circuit, graph), path, most, test);
            path.pop();
            found
        })
}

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
                (&circuit, graph),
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
            (&circuit, graph),
            &mut path,
            last + 1,
            &|path, start| path.len() > last && satisfies(path, start)
        ));
    }
}

fn check(seeds: impl Iterator<Item = u64>, solver: SolverKind) {
    // For each engine: goals proved, goals refuted.
    let (mut decided, mut expected) = ([[0; 2]; ENGINES.len()], [0; 2]);
    for seed in seeds {
        let task = generate::task(seed);
        let graph = Graph::new(&task.circuit);
        let truths: Vec<_> = task
            .goals
            .iter()
            .map(|goal| violation(&task.circuit, &graph, goal))
            .collect();
        truths
            .iter()
            .for_each(|truth| expected[usize::from(truth.is_some())] += 1);
        for (engine, (check, is_shortest)) in ENGINES.into_iter().enumerate() {
            let polls = if engine == 4 { 3_000 } else { 1_000_000 };
            for (id, record) in run(
                check,
                &task,
                Options {
                    solver,
                    bound: Some(12),
                },
                polls,
            )
            .into_iter()
            .enumerate()
            {
                println!("seed {seed}, engine {engine}, goal {id}");
                match record.answer {
                    Some(Answer::Holds(certificate)) => {
                        assert_eq!(truths[id], None);
                        assert!(
                            certificate.is_some()
                                || engine == 1
                                || matches!(task.goals[id], Goal::NoDeadEnd)
                        );
                        certificate.inspect(|it| {
                            assert_eq!(certify(it, &Recorder::new(0, u64::MAX)), Ok(()))
                        });
                    }
                    Some(Answer::Violated(Some(witness))) => {
                        assert!(truths[id].is_some());
                        check_witness(
                            &task.circuit,
                            &graph,
                            &task.goals[id],
                            &witness,
                            truths[id].filter(|_| is_shortest),
                        );
                    }
                    None => continue,
                    Some(other) => panic!("{other:?}"),
                }
                decided[engine][usize::from(truths[id].is_some())] += 1;
            }
        }
    }
    assert!(expected.iter().all(|&count| count > 30), "{expected:?}");
    assert_eq!(decided[3], expected, "IC3 decides everything");
    assert!(
        decided[..3].iter().all(|counts| counts[1] == expected[1]),
        "{decided:?}"
    );
    assert!(
        decided[1..3]
            .iter()
            .all(|counts| 4 * counts[0] > 3 * expected[0]),
        "{decided:?}"
    );
    assert!(2 * decided[4][1] > expected[1], "{decided:?}");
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
