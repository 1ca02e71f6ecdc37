//! Random BIP models: two automata with data, which a connector joins. Their ranges are narrow in
//! health, and some of their variables are never written.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::{Case, FAULTS, Fault, Injection, ROOMY, pick};

const ATOMS: [&str; 2] = ["a", "b"];
/// Nothing writes `k`.
const NUMBERS: [&str; 3] = ["x", "y", "k"];
const FLAG: &str = "f";
const PLACES: [&str; 2] = ["P", "Q"];

/// Code is written with `@` in front of each variable, and with operators that SMV has too.
type Statement = (&'static str, String);

/// Each atom's first transition is on the port that the connector takes, and the others run alone.
struct Transition {
    from: &'static str,
    to: &'static str,
    guard: String,
    action: Vec<Statement>,
}

struct Atom {
    initial: Vec<Statement>,
    transitions: Vec<Transition>,
}

pub struct Design {
    /// Whether the numbers are declared from 0 to 3.
    has_ranges: bool,
    atoms: [Atom; 2],
    faults: Vec<Fault>,
    properties: String,
}

fn test(rng: &mut Rng, owner: &str) -> String {
    match rng.u8(..4) {
        0 => format!("{}@{owner}{FLAG}", pick(rng, &["", "!"])),
        _ => format!(
            "(@{owner}{} {} {})",
            pick(rng, &NUMBERS),
            pick(rng, &["<=", "!=", ">=", "<"]),
            rng.u8(..4)
        ),
    }
}

fn statement(rng: &mut Rng) -> Statement {
    let target = pick(rng, &NUMBERS[..2]);
    match rng.u8(..6) {
        0 => (FLAG, test(rng, "")),
        1 => (target, rng.u8(..3).to_string()),
        2 => (target, format!("(@{} + 2) / 3", pick(rng, &NUMBERS))),
        _ => (target, format!("@{}", pick(rng, &NUMBERS))),
    }
}

impl Atom {
    fn new(rng: &mut Rng, has_ranges: bool) -> Self {
        let transition = |index: usize| {
            let mut action: Vec<_> = (0..rng.u8(..3)).map(|_| statement(rng)).collect();
            let mut guard = if rng.bool() {
                test(rng, "")
            } else {
                "(0 < 1)".into()
            };
            if index == 1 {
                guard = if has_ranges { "(@x < 2)" } else { "(@x < @k)" }.into();
                action.insert(0, ("x", "@x + 1".into()));
            }
            Transition {
                from: PLACES[index % 2],
                to: pick(rng, &PLACES),
                guard,
                action,
            }
        };
        let transitions = (0..3).map(transition).collect();
        Self {
            initial: vec![("k", rng.u8(..3).to_string()), statement(rng)],
            transitions,
        }
    }
}

fn random_fault(rng: &mut Rng, has_ranges: bool) -> Fault {
    let variable = pick(
        rng,
        &["x", "y", "k", "x", "y", "k", "k", FLAG, FLAG, "place"],
    );
    let mut effects = vec![("frozen", None)];
    if variable == "place" {
        effects = vec![("stuck-at", Some("P")), ("stuck-at", Some("Q"))];
    } else if variable == FLAG {
        effects.extend([
            ("stuck-at", Some("TRUE")),
            ("inverted", None),
            ("any", None),
        ]);
    } else {
        effects.extend([
            ("stuck-at", Some("3")),
            ("stuck-at", Some("6")),
            ("stuck-at", Some("-2")),
        ]);
        effects.extend(
            has_ranges
                .then_some([("above", None), ("below", None), ("any", None)])
                .into_iter()
                .flatten(),
        );
        effects.extend((variable == "k").then_some(("expression", Some("$ + 2"))));
    }
    let target = format!("{}.{variable}", pick(rng, &ATOMS));
    Fault::new(rng, target, (variable != FLAG).then_some(3), &effects)
}

/// Runs code on SMV expressions.
struct Execution<'a> {
    injection: &'a Injection<'a>,
    /// By full name, for the variables that the code has written.
    values: BTreeMap<String, String>,
}

impl Execution<'_> {
    fn evaluate(&self, owner: &str, code: &str) -> String {
        let names = ATOMS.iter().flat_map(|atom| {
            NUMBERS
                .iter()
                .chain(&[FLAG, "place"])
                .map(move |it| format!("{atom}.{it}"))
        });
        let code = code.replace('@', &format!("@{owner}"));
        let value = names.fold(code, |code, name| {
            let seen = self
                .injection
                .seen(&name, self.values.get(&name).unwrap_or(&name));
            code.replace(&format!("@{name}"), &seen)
        });
        format!("({value})")
    }

    fn run(&mut self, atom: &str, action: &[Statement]) {
        for (target, code) in action {
            self.values.insert(
                format!("{atom}.{target}"),
                self.evaluate(&format!("{atom}."), code),
            );
        }
    }
}

impl Design {
    pub fn new(rng: &mut Rng) -> Self {
        let has_ranges = rng.bool();
        let atoms = [Atom::new(rng, has_ranges), Atom::new(rng, has_ranges)];
        let faults = (0..FAULTS).map(|_| random_fault(rng, has_ranges)).collect();
        let shapes =
            "LTLSPEC G (# | F #)\nLTLSPEC G (# | X (# | #))\nINVARSPEC # | # | #\nINVARSPEC @a.place = P | #
            INVARSPEC @a.x <= 2 & @b.y <= 2\nINVARSPEC @b.x <= 3 | @a.y <= 3\nINVARSPEC @b.x >= 0 | #\n";
        let fill = |letter: char| match letter {
            '#' => {
                let owner = pick(rng, &["a.", "b."]);
                test(rng, owner)
            }
            _ => letter.into(),
        };
        Self {
            has_ranges,
            atoms,
            faults,
            properties: shapes.chars().map(fill).collect(),
        }
    }

    /// The steps, each as its atoms and their transitions.
    fn steps(&self) -> Vec<Vec<(&str, &Transition)>> {
        let own = |atom: usize, transition: usize| {
            (ATOMS[atom], &self.atoms[atom].transitions[transition])
        };
        let alone =
            [(0, 1), (0, 2), (1, 1), (1, 2)].map(|(atom, transition)| vec![own(atom, transition)]);
        [vec![own(0, 0), own(1, 0)]]
            .into_iter()
            .chain(alone)
            .collect()
    }
}

impl Case for Design {
    const FILE: &str = "model.bip";

    fn faults(&self) -> &[Fault] {
        &self.faults
    }

    fn model(&self) -> String {
        let range = if self.has_ranges { "#range(0, 3) " } else { "" };
        let block = |action: &[Statement]| {
            let statements: String = action
                .iter()
                .map(|(target, code)| format!("{target} = {code}; "))
                .collect();
            if action.is_empty() {
                statements
            } else {
                format!("do {{ {statements}}}")
            }
        };
        let mut text = String::from("package p\nport type Alone()\nport type Wire(int v)\n");
        for (name, atom) in ATOMS.iter().zip(&self.atoms) {
            text += &format!("atom type T{name}()\n");
            text.extend(NUMBERS.map(|number| format!("  {range}data int {number}\n")));
            text +=
                "  data bool f\n  export port Wire p0(x)\n  port Alone p1(), p2()\n  place P, Q\n";
            text += &format!("  initial to P {}\n", block(&atom.initial));
            for (
                index,
                Transition {
                    from,
                    to,
                    guard,
                    action,
                },
            ) in atom.transitions.iter().enumerate()
            {
                text += &format!(
                    "  on p{index} from {from} to {to} provided ({guard}) {}\n",
                    block(action)
                );
            }
            text += "end\n";
        }
        text += "connector type Send(Wire s, Wire r) define s r on s r down { r.v = s.v; } end
            compound type Top() component Ta a() component Tb b() connector Send send(a.p0, b.p0) end\nend\n";
        text.replace('@', "").replace('#', "@")
    }

    fn properties(&self) -> String {
        self.properties.replace('@', "")
    }

    fn reference(&self, injection: &Injection, _: bool) -> String {
        let start = || Execution {
            injection,
            values: BTreeMap::new(),
        };
        let steps = self.steps();
        let mut text = format!("VAR step : 0..{};\n", steps.len());
        let mut updates: BTreeMap<String, String> = BTreeMap::new();
        let mut enabled = Vec::new();
        for (number, movers) in steps.iter().enumerate() {
            let ready = |&(atom, it): &(&str, &Transition)| {
                start().evaluate(
                    &format!("{atom}."),
                    &format!("@place = {} & {}", it.from, it.guard),
                )
            };
            enabled.push(movers.iter().map(ready).collect::<Vec<_>>().join(" & "));
            text += &format!("INVAR step = {number} -> {}\n", enabled[number]);
            let mut execution = start();
            if movers.len() == 2 {
                execution
                    .values
                    .insert("b.x".into(), execution.evaluate("", "@a.x"));
            }
            for &(atom, transition) in movers {
                execution.run(atom, &transition.action);
                if transition.to != transition.from {
                    execution
                        .values
                        .insert(format!("{atom}.place"), transition.to.into());
                }
            }
            for (name, value) in execution.values {
                *updates.entry(name).or_default() += &format!("step = {number} : {value}; ");
            }
        }
        text += &format!(
            "INVAR step = {} -> !({})\n",
            steps.len(),
            enabled.join(" | ")
        );
        for (name, atom) in ATOMS.iter().zip(&self.atoms) {
            let variables = NUMBERS
                .map(|it| (it, ROOMY, "0"))
                .into_iter()
                .chain([(FLAG, "boolean", "FALSE"), ("place", "{P, Q}", "P")]);
            let mut execution = start();
            execution.values.extend(
                variables
                    .clone()
                    .map(|(it, _, zero)| (format!("{name}.{it}"), zero.into())),
            );
            execution.run(name, &atom.initial);
            for (variable, ty, _) in variables {
                let variable = format!("{name}.{variable}");
                let cases = updates.remove(&variable).unwrap_or_default();
                text += &format!(
                    "VAR {variable} : {ty};\n{}",
                    injection.declarations(&variable, &variable)
                );
                text += &format!(
                    "ASSIGN init({variable}) := {};\n",
                    execution.values[&variable]
                );
                text += &format!("next({variable}) := case {cases}TRUE : {variable}; esac;\n");
            }
        }
        let properties = start().evaluate("", &self.properties);
        text + &properties[1..properties.len() - 1]
    }
}
