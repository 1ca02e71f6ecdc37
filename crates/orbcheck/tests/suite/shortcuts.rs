//! Localisation and guided simulation against the BDD engine. Under `auto` they never get a turn on
//! a small model, so they are called directly.

use std::collections::BTreeMap;
use std::sync::Mutex;

use orbcheck_circuit::{Answer, Circuit, Encoding, Task, encode};
use orbcheck_engine::{Control, EngineContext, GoalId, Stop};
use orbcheck_model::{Model, Sources, replay};
use orbcheck_testing::generate;

/// Enough irrelevant latches to make localisation abstraction worth a try.
const PADDING: &str = "\nVAR padding : unsigned word[128]; ASSIGN next(padding) := padding;\n";

type Engine = fn(&Task, &dyn EngineContext<Circuit>);

/// Records what an engine says. A goal that it gives up gets `None`.
#[derive(Default)]
struct Recorder(Mutex<BTreeMap<GoalId, Option<Answer>>>);

impl Control for Recorder {
    fn poll(&self) -> Result<(), Stop> {
        Ok(())
    }
}

impl EngineContext<Circuit> for Recorder {
    fn is_open(&self, goal: GoalId) -> bool {
        !self.0.lock().unwrap().contains_key(&goal)
    }

    fn focus(&self, _: &[GoalId]) {}

    fn answer(&self, goal: GoalId, _: &'static str, answer: Answer) {
        self.0.lock().unwrap().insert(goal, Some(answer));
    }

    fn give_up(&self, goal: GoalId, _: &str) {
        self.0.lock().unwrap().entry(goal).or_insert(None);
    }
}

fn bdd(task: &Task, context: &dyn EngineContext<Circuit>) {
    orbcheck_bdd::check(task, context, &orbcheck_bdd::Options::default());
}

fn localised(task: &Task, context: &dyn EngineContext<Circuit>) {
    orbcheck_bdd::localise(task, context, &bdd);
}

struct Encoded {
    model: Model,
    encoding: Encoding,
    task: Task,
}

/// `None` if the text is refused, can fail at run time, or has a property that no engine takes.
fn encoded(text: &str) -> Option<Encoded> {
    let mut sources = Sources::default();
    let file = sources.add("m.smv", text);
    let model = orbcheck_smv::load(&sources, file, &[]).ok()?;
    let encoding = encode(&model);
    let task = Task {
        circuit: encoding.circuit.clone(),
        goals: encoding.goals.iter().cloned().collect::<Option<_>>()?,
    };
    let cannot_fail = encoding.failures.sites().next().is_none();
    cannot_fail.then_some(Encoded {
        model,
        encoding,
        task,
    })
}

fn answers(task: &Task, engine: Engine) -> BTreeMap<GoalId, Answer> {
    let context = Recorder::default();
    engine(task, &context);
    context
        .0
        .into_inner()
        .unwrap()
        .into_iter()
        .filter_map(|(goal, answer)| Some((goal, answer?)))
        .collect()
}

/// The goals that `engine` answers. Each verdict must be the BDD engine's, and each trace must
/// replay.
fn answered_goals(text: &str, engine: Engine) -> Vec<GoalId> {
    let Some(Encoded {
        model,
        encoding,
        task,
    }) = encoded(text)
    else {
        return Vec::new();
    };
    let found = answers(&task, engine);
    let expected = answers(&task, bdd);
    for (&goal, answer) in &found {
        match (answer, &expected[&goal]) {
            (Answer::Holds(_), Answer::Holds(_)) => {}
            (Answer::Violated(Some(witness)), Answer::Violated(_)) => {
                let trace = encoding.trace(&model, goal, witness).unwrap();
                let replayed =
                    replay::check_violation(&model, &model.properties[goal].spec, &trace);
                assert!(replayed.is_ok(), "property {goal}: {replayed:?}\n{text}");
            }
            _ => panic!("property {goal} gets a wrong verdict\n{text}"),
        }
    }
    found.into_keys().collect()
}

fn answered_on_random_models(engine: Engine) -> usize {
    let model = |seed| generate::model(seed, generate::Options::default());
    let padded = |seed| model(seed).replacen("MODULE main", &format!("MODULE main{PADDING}"), 1);
    (0..120)
        .map(|seed| answered_goals(&padded(seed), engine).len())
        .sum()
}

#[test]
fn localisation_proves_only_what_holds() {
    assert!(answered_on_random_models(localised) > 30);
}

#[test]
fn guided_simulation_refutes_only_what_fails() {
    assert!(answered_on_random_models(orbcheck_sim::explore) > 5);
}

#[test]
fn localisation_shows_what_a_proof_needs_and_leaves_existential_properties_alone() {
    let model = format!(
        "MODULE main {PADDING} VAR a : boolean; b : boolean; c : boolean;
        ASSIGN init(a) := FALSE; next(a) := b; init(b) := FALSE; next(b) := c; init(c) := FALSE; next(c) := c;
        CTLSPEC EF a  LTLSPEC F a  LTLSPEC G !a"
    );
    assert_eq!(answered_goals(&model, localised), [2]);
}

#[test]
fn guided_simulation_finds_finite_and_endless_violations_of_an_until() {
    let model = "MODULE main IVAR go : boolean; VAR n : 0..200;
        ASSIGN init(n) := 0; next(n) := go ? (n + 1) mod 201 : n;
        LTLSPEC G (n = 100 -> X (n >= 100 U n = 150))  LTLSPEC G (n = 100 -> X (n < 120 W n = 150))
        LTLSPEC G (n = 100 -> X (n >= 100 W n = 150))";
    assert_eq!(answered_goals(model, orbcheck_sim::explore), [0, 1]);
}

#[test]
fn guided_simulation_gets_past_a_trap_and_counts_only_fair_runs() {
    let model = "MODULE main IVAR reset : boolean; VAR n : unsigned word[8]; lost : boolean;
        ASSIGN init(n) := 0ud8_0; next(n) := reset ? 0ud8_0 : n + 0ud8_1; init(lost) := FALSE;
        next(lost) := lost | n = 0ud8_240;  FAIRNESS !lost
        LTLSPEC G n != 0ud8_200  LTLSPEC G n != 0ud8_250  INVARSPEC n != 0ud8_250";
    assert_eq!(answered_goals(model, orbcheck_sim::explore), [0, 2]);
}
