//! Witnesses and trees of paths against the explicit-state checker, on seeded random models.

use std::collections::{BTreeSet, HashMap};

use orbcheck_model::{Model, Sources, VarKind};
use orbcheck_testing::explicit;
use orbcheck_testing::generate::{self, Options};
use orbcheck_testing::outcome::{Outcome, Verdict};
use serde_json::Value;

use crate::sandbox::{Sandbox, elements};

/// An existential formula. Its leaves are atoms and universal formulas, which no path shows.
enum Ectl {
    Leaf(String),
    And(Box<Ectl>, Box<Ectl>),
    Or(Box<Ectl>, Box<Ectl>),
    Ex(Box<Ectl>),
    Eg(Box<Ectl>),
    Eu(Box<Ectl>, Box<Ectl>),
}

impl Ectl {
    fn random(rng: &mut fastrand::Rng, atoms: &[String], depth: usize) -> Self {
        if depth == 0 {
            let atom = rng.choice(atoms).unwrap();
            let operator = rng
                .choice(["", "", "!", "!", "!", "AX ", "AF ", "AG !"])
                .unwrap();
            return Self::Leaf(format!("{operator}({atom})"));
        }
        let operator = rng.u8(..8);
        let mut operand = || {
            let depth = if rng.u8(..4) == 0 { 0 } else { depth - 1 };
            Box::new(Self::random(rng, atoms, depth))
        };
        match operator {
            0..=2 => Self::And(operand(), operand()),
            3 => Self::Or(operand(), operand()),
            4 => Self::Ex(operand()),
            5 => Self::Eg(operand()),
            6 => Self::Eu(Box::new(Self::Leaf("TRUE".into())), operand()),
            _ => Self::Eu(operand(), operand()),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Leaf(text) => format!("({text})"),
            Self::And(a, b) => format!("({} & {})", a.text(), b.text()),
            Self::Or(a, b) => format!("({} | {})", a.text(), b.text()),
            Self::Ex(a) => format!("(EX {})", a.text()),
            Self::Eg(a) => format!("(EG {})", a.text()),
            Self::Eu(a, b) => format!("E [{} U {}]", a.text(), b.text()),
        }
    }

    fn needs_path(&self) -> bool {
        match self {
            Self::Leaf(_) => false,
            Self::And(a, b) | Self::Or(a, b) => a.needs_path() || b.needs_path(),
            Self::Ex(_) | Self::Eg(_) | Self::Eu(..) => true,
        }
    }

    fn leaves(&self) -> Vec<&str> {
        match self {
            Self::Leaf(text) => vec![text],
            Self::Ex(a) | Self::Eg(a) => a.leaves(),
            Self::And(a, b) | Self::Or(a, b) | Self::Eu(a, b) => [a.leaves(), b.leaves()].concat(),
        }
    }

    /// The states in which it is true if the model has no steps but those of the paths.
    fn satisfying(&self, paths: &Paths, leaves: &HashMap<&str, States>) -> States {
        let of = |operand: &Self| operand.satisfying(paths, leaves);
        let fixed_point = |mut set: States, step: &dyn Fn(&States) -> States| {
            for _ in 0..paths.states.len() {
                set = step(&set);
            }
            set
        };
        match self {
            Self::Leaf(text) => leaves[text.as_str()].clone(),
            Self::And(a, b) => &of(a) & &of(b),
            Self::Or(a, b) => &of(a) | &of(b),
            Self::Ex(a) => paths.preimage(&of(a)),
            Self::Eg(a) => fixed_point(of(a), &|set| set & &paths.preimage(set)),
            Self::Eu(a, b) => {
                let through = of(a);
                fixed_point(of(b), &|set| set | &(&through & &paths.preimage(set)))
            }
        }
    }
}

/// Each as the SMV condition that only it satisfies.
type States = BTreeSet<String>;

fn condition(state: &Value) -> String {
    let values = state.as_object().unwrap().iter();
    let equations: Vec<_> = values
        .map(|(name, value)| format!("{name} = {}", value.as_str().unwrap()))
        .collect();
    format!("({})", equations.join(" & "))
}

/// All that the paths of one property show of the model.
struct Paths {
    first: String,
    states: States,
    steps: BTreeSet<(String, String)>,
}

impl Paths {
    fn of(trunk: &Value, property: &Value) -> Self {
        let mut paths = Self {
            first: condition(&trunk["states"][0]),
            states: States::new(),
            steps: BTreeSet::new(),
        };
        for trace in branches(property)
            .map(|branch| &branch["trace"])
            .chain([trunk])
        {
            let states: Vec<_> = elements(&trace["states"]).map(condition).collect();
            assert_eq!(states[0], paths.first);
            let successors = states[1..].iter().cloned();
            paths.steps.extend(states.iter().cloned().zip(successors));
            paths.states.extend(states);
        }
        paths
    }

    fn preimage(&self, set: &States) -> States {
        let entering = self.steps.iter().filter(|(_, to)| set.contains(to));
        entering.map(|(from, _)| from.clone()).collect()
    }
}

fn branches(property: &Value) -> impl Iterator<Item = &Value> {
    property["branches"].as_array().into_iter().flatten()
}

/// A model without properties, and the explicit-state checker's answers on it.
struct Reference {
    text: String,
}

impl Reference {
    fn load(&self, formulas: &[String]) -> Model {
        let mut sources = Sources::default();
        let model = sources.add("m.smv", self.text.as_str());
        let properties = sources.add("p.smv", specifications(formulas));
        orbcheck_smv::load(&sources, model, &[properties]).unwrap()
    }

    fn holds(&self, formulas: &[String]) -> Vec<bool> {
        let Outcome::Verdicts(verdicts) = explicit::check(&self.load(formulas)).0 else {
            panic!("no verdicts on {}", self.text);
        };
        verdicts
            .iter()
            .map(|verdict| *verdict == Verdict::Holds)
            .collect()
    }

    fn atoms(&self) -> Vec<String> {
        let model = self.load(&[]);
        let mut atoms = Vec::new();
        for var in model.vars.iter().filter(|var| var.kind != VarKind::Input) {
            for value in explicit::values(&var.domain) {
                atoms.push(format!("{} = {}", var.name, value.to_text(&model.symbols)));
            }
        }
        atoms
    }

    /// The paths start in a fair initial state and take fair steps, and each branch forks where its
    /// formula is true.
    fn confirm(&self, paths: &Paths, property: &Value) {
        let mut claims = vec![format!("!{}", paths.first)];
        for (from, to) in &paths.steps {
            claims.push(format!("AG ({from} -> EX {to})"));
        }
        for branch in branches(property) {
            let step = branch["step"].as_u64().unwrap() as usize;
            let fork = condition(&branch["trace"]["states"][step]);
            claims.push(format!(
                "AG ({fork} -> ({}))",
                branch["formula"].as_str().unwrap()
            ));
        }
        let holds = self.holds(&claims);
        let is_confirmed = !holds[0] && !holds[1..].contains(&false);
        assert!(is_confirmed, "{holds:?}\n{property}\n{}", self.text);
    }

    /// The paths alone make the formula true.
    fn assert_shown(&self, formula: &Ectl, paths: &Paths, property: &Value) {
        let mut questions = Vec::new();
        for leaf in formula.leaves() {
            let in_state = |state| format!("AG ({state} -> ({leaf}))");
            questions.extend(paths.states.iter().map(in_state));
        }
        let mut answers = self.holds(&questions).into_iter();
        let mut leaves = HashMap::new();
        for leaf in formula.leaves() {
            let mut states = paths.states.clone();
            states.retain(|_| answers.next().unwrap());
            leaves.insert(leaf, states);
        }
        let is_shown = formula.satisfying(paths, &leaves).contains(&paths.first);
        assert!(is_shown, "{property}\n{}", self.text);
    }
}

fn specifications(formulas: &[String]) -> String {
    formulas
        .iter()
        .map(|formula| format!("SPEC {formula}\n"))
        .collect()
}

/// How often each kind of explanation was met.
#[derive(Debug, Default)]
struct Tally {
    witnesses: usize,
    trees: usize,
    initial_states: usize,
}

fn check_seed(seed: u64, tally: &mut Tally) {
    let options = Options {
        max_states: 24,
        for_nusmv: true,
    };
    let text = generate::model(seed, options);
    let is_property = |line: &&str| line.contains("SPEC") || line.contains("COMPUTE");
    let (property_lines, model_lines): (Vec<_>, Vec<_>) = text.lines().partition(is_property);
    let reference = Reference {
        text: model_lines.join("\n"),
    };
    let atoms = reference.atoms();
    let mut rng = fastrand::Rng::with_seed(seed);
    let existential: Vec<_> = std::iter::repeat_with(|| Ectl::random(&mut rng, &atoms, 4))
        .filter(Ectl::needs_path)
        .take(12)
        .collect();
    // Those at even places are to be witnessed, and the negations of the others refuted.
    let sign = |place: usize| if place.is_multiple_of(2) { "" } else { "!" };
    let mut formulas: Vec<_> = (0..existential.len())
        .map(|place| format!("{}{}", sign(place), existential[place].text()))
        .collect();
    let general = property_lines
        .iter()
        .filter_map(|line| line.strip_prefix("SPEC "));
    formulas.extend(general.map(str::to_owned));
    let negations: Vec<_> = formulas
        .iter()
        .map(|formula| format!("!({formula})"))
        .collect();
    let holds = reference.holds(&formulas);
    let negation_holds = reference.holds(&negations);

    let sandbox = Sandbox::with(&[
        ("m.smv", &reference.text),
        ("p.smv", &specifications(&formulas)),
    ]);
    let engine = ["auto", "bdd"][seed as usize % 2];
    let run = sandbox.run(&format!(
        "check m.smv p.smv --witness --format json --engine {engine}"
    ));
    assert!(matches!(run.code, Some(0 | 1)), "seed {seed}: {run:?}");
    for (place, property) in run.properties().iter().enumerate() {
        let context = format!("seed {seed}: {property}\n{}", reference.text);
        let depends_on_start = !holds[place] && !negation_holds[place];
        let has_remark = property["initial_states"].is_object();
        assert!(depends_on_start || !has_remark, "{context}");
        tally.initial_states += usize::from(has_remark);
        if holds[place] && negation_holds[place] {
            assert!(property["witness"].is_null(), "{context}");
            continue;
        }
        let trunk = &property[if holds[place] { "witness" } else { "trace" }];
        let formula = existential.get(place);
        if formula.is_some() && sign(place).is_empty() {
            assert_eq!(has_remark, depends_on_start, "{context}");
            assert!(trunk.is_object(), "{context}");
        }
        if trunk.is_null() || property.to_string().contains("left_out") {
            continue;
        }
        let paths = Paths::of(trunk, property);
        reference.confirm(&paths, property);
        tally.witnesses += usize::from(holds[place]);
        tally.trees += usize::from(branches(property).next().is_some());
        if let Some(gap) = property["unexplained"].as_str() {
            assert!(gap.starts_with("only the first"), "{context}");
        } else if let Some(formula) = formula
            && holds[place] == sign(place).is_empty()
        {
            reference.assert_shown(formula, &paths, property);
        }
    }
}

#[test]
fn the_paths_are_runs_and_show_all_that_paths_can() {
    let mut tally = Tally::default();
    for seed in 0..60 {
        check_seed(seed, &mut tally);
    }
    let least = tally.witnesses.min(tally.trees).min(tally.initial_states);
    assert!(least >= 10, "{tally:?}");
}
