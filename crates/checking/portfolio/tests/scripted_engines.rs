//! The scheduler with engines that follow a script.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use orbcheck_circuit::{Answer, Certificate, Circuit, Goal, Lit, Task, Witness};
use orbcheck_engine::{EngineContext, GoalId, ModelTask};
use orbcheck_model::Trace;
use orbcheck_portfolio::registry::{Entry, Family};
use orbcheck_portfolio::{
    Counterexample, Error, Event, GoalResult, Halt, Job, PortfolioRun, Replay, Settings, Verdict,
};

/// Ends a test that would otherwise hang.
const TIME_LIMIT: Duration = Duration::from_secs(60);
/// Longer than any test runs.
const FOR_EVER: Duration = Duration::from_secs(600);

/// Confirms every counterexample over words, and none over bits.
struct WordsOnly;

impl Replay for WordsOnly {
    type Error = Error;

    fn goal_name(&self, goal: GoalId) -> String {
        format!("goal {goal}")
    }

    fn replay(&self, _: GoalId, counterexample: Counterexample) -> Result<Option<Trace>, Error> {
        match counterexample {
            Counterexample::Words(trace) => Ok(Some(trace)),
            Counterexample::Bits(_) => Err(Error::Internal("no replay".into())),
        }
    }
}

/// Runs the engines until every goal is settled.
///
/// Only the first goal is open to engines over words, as the model's property 7.
fn run(
    goal_count: usize,
    entries: &[Entry],
    settings: &Settings,
) -> Result<Vec<GoalResult>, Error> {
    let job = Job {
        circuit_task: Task {
            circuit: Circuit::default(),
            goals: vec![Goal::Unreachable(Lit::FALSE); goal_count],
        },
        model_task: ModelTask {
            properties: vec![7],
            ..ModelTask::default()
        },
        property_count: goal_count,
        replay: WordsOnly,
    };
    let settings = settings.within(TIME_LIMIT);
    let mut run = PortfolioRun::with_engines(job, entries.to_vec(), &settings);
    let mut results = BTreeMap::new();
    while results.len() < goal_count {
        match run.next_event() {
            Event::Settled(goal, result) => assert!(results.insert(goal, result).is_none()),
            Event::Tick => {}
            Event::Halted(halt) => return Err(halt.into()),
            Event::Failed(error) => return Err(error),
        }
    }
    Ok(results.into_values().collect())
}

/// Works until it is told to stop.
fn spin(context: &dyn EngineContext<Circuit>) {
    while context.poll().is_ok() {
        std::thread::yield_now();
    }
}

const SPINS: Entry = Entry::on_bits("spins", Family::Bdd, |_, context, _| spin(context));
const HANGS: Entry = Entry::on_bits("hangs", Family::Bdd, |_, _, _| std::thread::sleep(FOR_EVER));
const PROVES: Entry = Entry::on_bits("proves", Family::Sat, |_, context, _| {
    context.answer(0, "proves", Answer::Holds(None))
});

fn internal_error(result: Result<Vec<GoalResult>, Error>) -> String {
    match result {
        Err(Error::Internal(message)) => message,
        other => panic!("no internal error: {other:?}"),
    }
}

#[test]
fn every_engine_gets_a_turn_on_one_processor_even_if_one_never_polls() {
    let settings = Settings {
        jobs: 1,
        ..Settings::default()
    };
    let results = run(1, &[SPINS, HANGS, PROVES], &settings).unwrap();
    assert_eq!(results[0].verdict, Verdict::Holds);
    assert_eq!(results[0].engine, Some("proves"));
}

#[test]
fn a_late_engine_is_not_started_if_the_first_one_answers() {
    static STARTS: AtomicUsize = AtomicUsize::new(0);
    let counts_starts = Entry::on_bits("late", Family::Bdd, |_, _, _| {
        STARTS.fetch_add(1, Ordering::Relaxed);
    });
    let late = Entry {
        delay: FOR_EVER,
        ..counts_starts
    };
    run(1, &[late, PROVES], &Settings::default()).unwrap();
    assert_eq!(STARTS.load(Ordering::Relaxed), 0);
}

#[test]
fn a_late_engine_starts_at_once_if_the_others_give_up() {
    let quits = Entry::on_bits("quits", Family::Bdd, |_, context, _| {
        context.give_up(1, "too hard")
    });
    let late = Entry {
        delay: FOR_EVER,
        ..PROVES
    };
    let results = run(2, &[quits, late], &Settings::default()).unwrap();
    assert_eq!(
        [results[0].verdict, results[1].verdict],
        [Verdict::Holds, Verdict::Unknown]
    );
    assert_eq!(
        results[1].reasons,
        ["proves: ended with no answer", "quits: too hard"]
    );
}

#[test]
fn limits_end_an_engine_that_never_polls() {
    let halt = |settings| match run(1, &[HANGS], &settings) {
        Err(Error::Halted(halt)) => halt,
        other => panic!("not halted: {other:?}"),
    };
    let short_of_time = Settings::default().within(Duration::from_millis(20));
    assert_eq!(halt(short_of_time), Halt::Timeout);
    let interrupted = Settings {
        interrupt: Arc::new(true.into()),
        ..Settings::default()
    };
    assert_eq!(halt(interrupted), Halt::Interrupted);
    if cfg!(target_os = "linux") {
        let short_of_memory = Settings {
            memory: 1,
            ..Settings::default()
        };
        assert_eq!(halt(short_of_memory), Halt::OutOfMemory);
    }
}

#[test]
fn a_property_time_limit_runs_only_in_focus() {
    let in_turn = Entry::on_bits("in turn", Family::Sat, |_, context, _| {
        context.focus(&[0]);
        spin(context);
        context.answer(1, "in turn", Answer::Holds(None));
    });
    let settings = Settings {
        property_timeout: Some(Duration::from_millis(30)),
        ..Settings::default()
    };
    let results = run(2, &[in_turn], &settings).unwrap();
    assert_eq!(
        [results[0].verdict, results[1].verdict],
        [Verdict::Unknown, Verdict::Holds]
    );
}

#[test]
fn a_panic_is_an_internal_error() {
    let panics = Entry::on_bits("faulty", Family::Bdd, |_, _, _| panic!("on purpose"));
    assert_eq!(
        internal_error(run(1, &[panics], &Settings::default())),
        "faulty panicked: on purpose"
    );
}

#[test]
fn a_trace_that_does_not_replay_is_no_verdict() {
    let lies = Entry::on_bits("lies", Family::Bdd, |_, context, _| {
        context.answer(0, "lies", Answer::Violated(Some(Witness::default())));
    });
    assert_eq!(
        internal_error(run(1, &[lies], &Settings::default())),
        "no replay"
    );
}

#[test]
fn a_wrong_certificate_is_no_verdict() {
    let lies = Entry::on_bits("lies", Family::Sat, |task, context, _| {
        let circuit = task.circuit.clone();
        let proof = Certificate {
            circuit,
            invariant: Lit::TRUE,
            bad: Lit::TRUE,
            depth: 1,
            against: "it".into(),
        };
        context.answer(0, "lies", Answer::Holds(Some(Box::new(proof))));
    });
    let settings = Settings {
        certify: true,
        ..Settings::default()
    };
    let message = internal_error(run(1, &[lies], &settings));
    assert!(
        message.starts_with("the proof of goal 0 by lies is wrong"),
        "{message}"
    );
}

#[test]
fn a_cross_check_needs_both_families_to_agree() {
    let settings = Settings {
        cross_check: true,
        ..Settings::default()
    };
    let proves_with_bdds = Entry {
        family: Family::Bdd,
        ..PROVES
    };
    let both_families = run(1, &[PROVES, proves_with_bdds], &settings).unwrap();
    assert_eq!(both_families[0].confirmed_by, Some("proves"));
    let one_family = run(1, &[PROVES, PROVES], &settings).unwrap();
    assert_eq!(one_family[0].confirmed_by, None);
    let refutes = Entry::on_bits("refutes", Family::Bdd, |_, context, _| {
        context.answer(0, "refutes", Answer::Violated(None))
    });
    assert!(
        internal_error(run(1, &[PROVES, refutes], &settings))
            .starts_with("the engines disagree on goal 0")
    );
}

#[test]
fn an_engine_over_words_gets_the_properties_and_no_other_goal() {
    let refutes = Entry::on_words("words", Family::Sat, |task, context, _| {
        assert_eq!(task.properties, [7]);
        assert!(context.is_open(0));
        assert!(!context.is_open(1));
        let trace = Trace {
            states: vec![Vec::new(); 3],
            loop_start: Some(1),
            left_out: Vec::new(),
        };
        context.answer(0, "words", orbcheck_engine::Answer::Violated(Some(trace)));
    });
    let results = run(2, &[refutes], &Settings::default()).unwrap();
    assert_eq!(results[0].verdict, Verdict::Violated);
    assert_eq!(results[0].trace.as_ref().unwrap().loop_start, Some(1));
    assert_eq!(results[1].verdict, Verdict::Unknown);
}
