//! Random BIP models: two automata with data, which a connector joins. Their ranges are narrow in
//! health, and some of their variables are never written.
//!
//! Code has `@` in front of each variable that it reads, and only operators that SMV has too.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::case::Case;
use super::injection::{Effect, FAULT_COUNT, Fault, Injection, WIDE_RANGE, pick};

const ATOMS: [&str; 2] = ["a", "b"];
/// No transition writes `k`.
const NUMBERS: [&str; 3] = ["x", "y", "k"];
const FLAG: &str = "f";
const PLACES: [&str; 2] = ["P", "Q"];
/// The state of an atom.
const VARIABLES: [&str; 5] = ["x", "y", "k", FLAG, "place"];

/// Each `#` stands for a condition.
const PROPERTIES: &str = "LTLSPEC G (# | F #)
LTLSPEC G (# | X (# | #))
INVARSPEC # | # | #
INVARSPEC @a.place = P | #
INVARSPEC @a.x <= 2 & @b.y <= 2
INVARSPEC @b.x <= 3 | @a.y <= 3
INVARSPEC @b.x >= 0 | #
";

/// The connector joins each atom's port `p0`, and copies `a.x` to `b.x`.
const TOP_COMPONENT: &str =
    "connector type Send(Wire s, Wire r) define s r on s r down { r.v = s.v; } end
compound type Top() component Ta a() component Tb b() connector Send send(a.p0, b.p0) end
";

struct Assignment {
    target: &'static str,
    value: String,
}

struct Transition {
    from: &'static str,
    to: &'static str,
    guard: String,
    action: Vec<Assignment>,
}

struct Atom {
    name: &'static str,
    initial_action: Vec<Assignment>,
    /// Transition N is on port `pN`. The connector takes the first, and the others run alone.
    transitions: Vec<Transition>,
}

/// One atom's part in an interaction.
struct Participant<'a> {
    atom: &'a str,
    transition: &'a Transition,
}

pub struct BipCase {
    /// Whether the numbers are declared from 0 to 3.
    has_ranges: bool,
    atoms: [Atom; 2],
    faults: Vec<Fault>,
    properties: String,
}

/// A condition on one variable, whose name gets the `prefix`.
fn condition(rng: &mut Rng, prefix: &str) -> String {
    if rng.u8(..4) == 0 {
        return format!("{}@{prefix}{FLAG}", pick(rng, &["", "!"]));
    }
    let number = pick(rng, &NUMBERS);
    let relation = pick(rng, &["<=", "!=", ">=", "<"]);
    format!("(@{prefix}{number} {relation} {})", rng.u8(..4))
}

impl Assignment {
    fn new(target: &'static str, value: String) -> Self {
        Self { target, value }
    }

    fn random(rng: &mut Rng) -> Self {
        let target = pick(rng, &["x", "y"]);
        match rng.u8(..6) {
            0 => Self::new(FLAG, condition(rng, "")),
            1 => Self::new(target, rng.u8(..3).to_string()),
            2 => Self::new(target, format!("(@{} + 2) / 3", pick(rng, &NUMBERS))),
            _ => Self::new(target, format!("@{}", pick(rng, &NUMBERS))),
        }
    }
}

/// An action as BIP code.
fn do_block(action: &[Assignment]) -> String {
    if action.is_empty() {
        return String::new();
    }
    let statements: String = action
        .iter()
        .map(|Assignment { target, value }| format!("{target} = {value}; "))
        .collect();
    format!("do {{ {statements}}}")
}

impl Transition {
    fn random(rng: &mut Rng, index: usize, has_ranges: bool) -> Self {
        let mut action: Vec<_> = (0..rng.u8(..3)).map(|_| Assignment::random(rng)).collect();
        let mut guard = if rng.bool() {
            condition(rng, "")
        } else {
            "(0 < 1)".into()
        };
        // One transition counts up to a bound, from which a range can be inferred.
        if index == 1 {
            guard = if has_ranges { "(@x < 2)" } else { "(@x < @k)" }.into();
            action.insert(0, Assignment::new("x", "@x + 1".into()));
        }
        Self {
            from: PLACES[index % 2],
            to: pick(rng, &PLACES),
            guard,
            action,
        }
    }
}

impl Atom {
    fn random(rng: &mut Rng, name: &'static str, has_ranges: bool) -> Self {
        let transitions = (0..3)
            .map(|index| Transition::random(rng, index, has_ranges))
            .collect();
        let sets_k = Assignment::new("k", rng.u8(..3).to_string());
        Self {
            name,
            initial_action: vec![sets_k, Assignment::random(rng)],
            transitions,
        }
    }

    /// Its type, as BIP text.
    fn text(&self, has_ranges: bool) -> String {
        let annotation = if has_ranges { "@range(0, 3) " } else { "" };
        let mut text = format!("atom type T{}()\n", self.name);
        for number in NUMBERS {
            text += &format!("  {annotation}data int {number}\n");
        }
        text += "  data bool f\n  export port Wire p0(x)\n  port Alone p1(), p2()\n  place P, Q\n";
        let mut automaton = format!("  initial to P {}\n", do_block(&self.initial_action));
        for (index, transition) in self.transitions.iter().enumerate() {
            let Transition {
                from,
                to,
                guard,
                action,
            } = transition;
            let action = do_block(action);
            automaton +=
                &format!("  on p{index} from {from} to {to} provided ({guard}) {action}\n");
        }
        text + &automaton.replace('@', "") + "end\n"
    }
}

fn random_fault(rng: &mut Rng, has_ranges: bool) -> Fault {
    let variable = pick(
        rng,
        &["x", "y", "k", "x", "y", "k", "k", FLAG, FLAG, "place"],
    );
    let effects = match variable {
        "place" => PLACES.map(Effect::StuckAt).to_vec(),
        FLAG => vec![
            Effect::Frozen,
            Effect::StuckAt("TRUE"),
            Effect::Inverted,
            Effect::Any,
        ],
        _ => {
            let mut effects = vec![Effect::Frozen];
            effects.extend(["3", "6", "-2"].map(Effect::StuckAt));
            if has_ranges {
                effects.extend([Effect::AboveRange, Effect::BelowRange, Effect::Any]);
            }
            if variable == "k" {
                effects.push(Effect::Expression("$ + 2"));
            }
            effects
        }
    };
    let target = format!("{}.{variable}", pick(rng, &ATOMS));
    let max_value = (variable != FLAG).then_some(3);
    Fault::random(rng, target, max_value, &effects)
}

/// Symbolic execution of code, with SMV expressions as values. Every read goes through the faults.
struct Execution<'a> {
    injection: &'a Injection<'a>,
    /// By full name, for the variables that the code has written.
    values: BTreeMap<String, String>,
}

impl<'a> Execution<'a> {
    fn new(injection: &'a Injection) -> Self {
        Self {
            injection,
            values: BTreeMap::new(),
        }
    }

    /// Replaces each variable of `code`, given by its full name, with what a reader sees.
    fn substitute(&self, code: &str) -> String {
        let mut code = code.to_owned();
        for atom in ATOMS {
            for variable in VARIABLES {
                let name = format!("{atom}.{variable}");
                let healthy = self.values.get(&name).unwrap_or(&name);
                code = code.replace(&format!("@{name}"), &self.injection.seen(&name, healthy));
            }
        }
        code
    }

    /// The value of an expression in the atom's own code.
    fn evaluate(&self, atom: &str, code: &str) -> String {
        let qualified = code.replace('@', &format!("@{atom}."));
        format!("({})", self.substitute(&qualified))
    }

    fn write(&mut self, atom: &str, variable: &str, value: impl Into<String>) {
        self.values
            .insert(format!("{atom}.{variable}"), value.into());
    }

    fn run(&mut self, atom: &str, action: &[Assignment]) {
        for Assignment { target, value } in action {
            self.write(atom, target, self.evaluate(atom, value));
        }
    }
}

/// The condition under which the interaction is enabled.
fn enabled(injection: &Injection, interaction: &[Participant]) -> String {
    let is_ready = |&Participant { atom, transition }: &Participant| {
        let code = format!("@place = {} & {}", transition.from, transition.guard);
        Execution::new(injection).evaluate(atom, &code)
    };
    let conjuncts: Vec<_> = interaction.iter().map(is_ready).collect();
    conjuncts.join(" & ")
}

/// The next values of the variables that the interaction writes.
fn updates(injection: &Injection, interaction: &[Participant]) -> BTreeMap<String, String> {
    let mut execution = Execution::new(injection);
    let is_connector = interaction.len() == 2;
    if is_connector {
        execution.write("b", "x", execution.evaluate("a", "@x"));
    }
    for &Participant { atom, transition } in interaction {
        execution.run(atom, &transition.action);
        if transition.to != transition.from {
            execution.write(atom, "place", transition.to);
        }
    }
    execution.values
}

fn reference_type(variable: &str) -> &'static str {
    match variable {
        "place" => "{P, Q}",
        FLAG => "boolean",
        _ => WIDE_RANGE,
    }
}

/// Its value before the initial action.
fn default_value(variable: &str) -> &'static str {
    match variable {
        "place" => "P",
        FLAG => "FALSE",
        _ => "0",
    }
}

/// Declares and assigns the atom's variables. `branches` has the `case` branches of next values, by
/// full name.
fn reference_variables(
    injection: &Injection,
    atom: &Atom,
    branches: &BTreeMap<String, String>,
) -> String {
    let mut initial = Execution::new(injection);
    for variable in VARIABLES {
        initial.write(atom.name, variable, default_value(variable));
    }
    initial.run(atom.name, &atom.initial_action);
    let mut text = String::new();
    for variable in VARIABLES {
        let name = format!("{}.{variable}", atom.name);
        let branches = branches.get(&name).map_or("", String::as_str);
        text += &format!("VAR {name} : {};\n", reference_type(variable));
        text += &injection.declarations(&name);
        text += &format!("ASSIGN init({name}) := {};\n", initial.values[&name]);
        text += &format!("next({name}) := case {branches}TRUE : {name}; esac;\n");
    }
    text
}

impl BipCase {
    pub fn random(rng: &mut Rng) -> Self {
        let has_ranges = rng.bool();
        let atoms = ATOMS.map(|name| Atom::random(rng, name, has_ranges));
        let faults = (0..FAULT_COUNT)
            .map(|_| random_fault(rng, has_ranges))
            .collect();
        let fill = |symbol: char| match symbol {
            '#' => {
                let prefix = pick(rng, &["a.", "b."]);
                condition(rng, prefix)
            }
            _ => symbol.into(),
        };
        Self {
            has_ranges,
            atoms,
            faults,
            properties: PROPERTIES.chars().map(fill).collect(),
        }
    }

    /// The connector's, and then each transition that runs alone.
    fn interactions(&self) -> Vec<Vec<Participant<'_>>> {
        let mut interactions = vec![Vec::new()];
        for atom in &self.atoms {
            let mut participants = atom.transitions.iter().map(|transition| Participant {
                atom: atom.name,
                transition,
            });
            interactions[0].extend(participants.next());
            interactions.extend(participants.map(|alone| vec![alone]));
        }
        interactions
    }
}

impl Case for BipCase {
    const FILE: &str = "model.bip";

    fn faults(&self) -> &[Fault] {
        &self.faults
    }

    fn model(&self) -> String {
        let mut text = String::from("package p\nport type Alone()\nport type Wire(int v)\n");
        for atom in &self.atoms {
            text += &atom.text(self.has_ranges);
        }
        text + TOP_COMPONENT + "end\n"
    }

    fn properties(&self) -> String {
        self.properties.replace('@', "")
    }

    /// The variable `step` selects an enabled interaction. Its last value stands for a deadlock.
    fn reference(&self, injection: &Injection, _with_assumption: bool) -> String {
        let interactions = self.interactions();
        let deadlock = interactions.len();
        let mut text = format!("VAR step : 0..{deadlock};\n");
        let mut guards = Vec::new();
        let mut branches: BTreeMap<String, String> = BTreeMap::new();
        for (number, interaction) in interactions.iter().enumerate() {
            let guard = enabled(injection, interaction);
            text += &format!("INVAR step = {number} -> {guard}\n");
            guards.push(guard);
            for (name, value) in updates(injection, interaction) {
                *branches.entry(name).or_default() += &format!("step = {number} : {value}; ");
            }
        }
        text += &format!("INVAR step = {deadlock} -> !({})\n", guards.join(" | "));
        for atom in &self.atoms {
            text += &reference_variables(injection, atom, &branches);
        }
        text + &Execution::new(injection).substitute(&self.properties)
    }
}
