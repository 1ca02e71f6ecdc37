//! Random SMV models whose signals get their values from `DEFINE`s, assignments or constraints.

use fastrand::Rng;

use super::{Case, FAULTS, Fault, Injection, ROOMY, check, pick};

const SIGNALS: usize = 4;

/// Ways to say that `%v`, which is `%n` in the next state, is `%a` if `%c` and otherwise `%b`. A
/// register starts at `%s`.
const WIRES: &[&str] = &[
    "ASSIGN %v := %c ? %a : %b;",
    "INVAR %v = (%c ? %a : %b)",
    // The left side must not fold to a variable, which would then count as the one written.
    "INVAR (free & !free ? %s : %c ? %a : %b) = %v",
    "INVAR %c -> %v = %a\nINVAR !%c -> %v = %b",
];
const REGISTERS: &[&str] = &[
    "ASSIGN init(%v) := %s; %n := %c ? %a : %b;",
    "INIT %v = %s\nTRANS %n = (%c ? %a : %b)",
    "ASSIGN init(%v) := %s;\nTRANS (%c ? %a : %b) = %n",
    "INIT %v = %s\nTRANS (%c -> %n = %a) & (!%c -> %n = %b)",
    "INIT %v = %s\nTRANS (%c & %n = %a) | (!%c & %b = %n)",
    "INIT %v = %s\nTRANS case %c : %n = %a; TRUE : %n = %b; esac",
];
const DEFINE: &str = "DEFINE %v := %c ? %a : %b;";

/// Even signals are numbers, and odd ones booleans. Readers write a signal as `@` and its number.
struct Signal {
    form: &'static str,
    condition: String,
    values: [String; 2],
}

pub struct Design {
    signals: Vec<Signal>,
    faults: Vec<Fault>,
    /// A fairness constraint that is part of the design.
    fairness: String,
    /// A constraint that every healthy run meets anyway.
    assumption: String,
    properties: String,
}

/// Only the first `visible` signals are read.
fn number(rng: &mut Rng, visible: usize) -> String {
    if visible == 0 || rng.u8(..4) == 0 {
        rng.u8(..3).to_string()
    } else {
        format!("@{}", rng.usize(..visible) & !1)
    }
}

fn condition(rng: &mut Rng, visible: usize) -> String {
    match rng.u8(..8) {
        0 => "free".into(),
        1..=3 if visible > 1 => format!("@{}", 1 + 2 * rng.usize(..visible / 2)),
        _ => format!(
            "({} {} {})",
            number(rng, visible),
            pick(rng, &["<=", "!=", ">=", "="]),
            rng.u8(..3)
        ),
    }
}

/// Puts a condition in place of each `#`.
fn fill(rng: &mut Rng, shape: &str) -> String {
    shape
        .chars()
        .map(|c| {
            if c == '#' {
                condition(rng, SIGNALS)
            } else {
                c.into()
            }
        })
        .collect()
}

impl Signal {
    fn new(rng: &mut Rng, index: usize) -> Self {
        let forms = pick(rng, &[&[DEFINE], WIRES, REGISTERS, REGISTERS]);
        let visible = if forms == REGISTERS { SIGNALS } else { index };
        let values = if index.is_multiple_of(2) {
            [number(rng, visible), number(rng, visible)]
        } else {
            ["TRUE".into(), condition(rng, visible)]
        };
        Self {
            form: pick(rng, forms),
            condition: condition(rng, visible),
            values,
        }
    }

    fn text(&self, form: &str, index: usize, numbers: &str) -> String {
        let (ty, start) = if index.is_multiple_of(2) {
            (numbers, "0")
        } else {
            ("boolean", "TRUE")
        };
        let declaration = if form == DEFINE {
            String::new()
        } else {
            format!("VAR %v : {ty};\n")
        };
        let parts = [
            ("%n", "next(%v)"),
            ("%s", start),
            ("%c", &self.condition),
            ("%a", &self.values[0]),
            ("%b", &self.values[1]),
        ];
        let text = parts.iter().fold(declaration + form, |text, (mark, part)| {
            text.replace(mark, part)
        });
        text.replace("%v", &format!("s{index}")) + "\n"
    }

    fn as_assignment(&self) -> &'static str {
        if REGISTERS.contains(&self.form) {
            REGISTERS[0]
        } else {
            DEFINE
        }
    }
}

fn random_fault(rng: &mut Rng, signals: &[Signal]) -> Fault {
    let target = rng.usize(..SIGNALS);
    let mut effects = vec![("frozen", None)];
    if target % 2 == 1 {
        effects.extend([
            ("stuck-at", Some("FALSE")),
            ("inverted", None),
            ("any", None),
            ("expression", Some("free")),
        ]);
    } else {
        effects.extend([
            ("stuck-at", Some("2")),
            ("stuck-at", Some("7")),
            ("stuck-at", Some("-1")),
        ]);
    }
    // These depend on the declared range, which for a `DEFINE` is that of its operands.
    if target.is_multiple_of(2) && signals[target].form != DEFINE {
        effects.extend([
            ("above", None),
            ("below", None),
            ("above", Some("0")),
            ("any", None),
        ]);
    }
    Fault::new(
        rng,
        format!("s{target}"),
        target.is_multiple_of(2).then_some(2),
        &effects,
    )
}

impl Design {
    pub fn new(rng: &mut Rng) -> Self {
        let signals: Vec<_> = (0..SIGNALS).map(|index| Signal::new(rng, index)).collect();
        let faults = (0..FAULTS).map(|_| random_fault(rng, &signals)).collect();
        let properties =
            "LTLSPEC G (# | # | #)\nLTLSPEC G (# | F #)\nLTLSPEC G (# | X (# | #))\nLTLSPEC G F (# & #)
            INVARSPEC # | # | #\nINVARSPEC @0 <= 2 | @2 <= 2\nINVARSPEC @1 | @3 | @0 < 2 | next(@2) < 2 & next(free)
            INVARSPEC @2 = healthy?s2 | #\n";
        let properties = fill(rng, properties).replace('?', "#");
        let mut design = Self {
            signals,
            faults,
            fairness: String::new(),
            assumption: String::new(),
            properties,
        };
        match rng.u8(..6) {
            0 | 1 => {}
            2 => {
                design.fairness = fill(
                    rng,
                    pick(
                        &mut rng.clone(),
                        &["JUSTICE # & #\n", "COMPASSION (#, #)\n"],
                    ),
                )
            }
            3 => design.assume(rng, "INVAR %", "INVARSPEC %"),
            4 => design.assume(rng, "TRANS %", "INVARSPEC %"),
            _ => design.assume(rng, "JUSTICE %", "LTLSPEC G F (%)"),
        }
        design
    }

    /// Adds `constraint` on the first of some conditions of which the healthy model proves `claim`.
    fn assume(&mut self, rng: &mut Rng, constraint: &str, claim: &str) {
        let shapes = ["#", "# | #", "#", "# | #", "@0 <= 2 & @2 >= 0"];
        let conditions = shapes.map(|shape| fill(rng, shape));
        let claims: String = conditions
            .iter()
            .map(|it| claim.replace('%', it) + "\n")
            .collect();
        let healthy = Injection {
            faults: &self.faults,
            subset: 0,
        };
        let verdicts = check(&(self.behaviour(&healthy) + &claims).replace('@', "seen"));
        let proved = verdicts
            .iter()
            .position(|verdict| verdict == "holds")
            .unwrap();
        self.assumption = constraint.replace('%', &conditions[proved]) + "\n";
    }

    fn behaviour(&self, injection: &Injection) -> String {
        let mut text = String::from("VAR free : boolean;\n");
        for (index, signal) in self.signals.iter().enumerate() {
            let name = format!("s{index}");
            text += &signal.text(signal.as_assignment(), index, ROOMY);
            text += &injection.declarations(&name, &name);
            text += &format!("DEFINE seen{index} := {};\n", injection.seen(&name, &name));
        }
        text + &self.fairness
    }

    /// A signal with no fault active in this step. Only a `DEFINE` is computed again for that.
    fn healthy(&self, index: usize) -> String {
        let signal = &self.signals[index];
        if signal.form != DEFINE {
            return format!("s{index}");
        }
        let value = format!(
            "({} ? {} : {})",
            signal.condition, signal.values[0], signal.values[1]
        );
        (0..index).fold(value, |value, read| {
            value.replace(&format!("@{read}"), &self.healthy(read))
        })
    }
}

impl Case for Design {
    const FILE: &str = "model.smv";

    fn faults(&self) -> &[Fault] {
        &self.faults
    }

    fn model(&self) -> String {
        let signals = self
            .signals
            .iter()
            .enumerate()
            .map(|(index, signal)| signal.text(signal.form, index, "0..2"));
        let signals: String = signals.collect();
        format!(
            "MODULE main\nVAR free : boolean;\n{signals}{}{}",
            self.fairness, self.assumption
        )
        .replace('@', "s")
    }

    fn properties(&self) -> String {
        self.properties.replace('@', "s")
    }

    fn reference(&self, injection: &Injection, with_assumption: bool) -> String {
        let assumption = if with_assumption {
            &self.assumption
        } else {
            ""
        };
        let properties = self.properties.replace("healthy#s2", &self.healthy(2));
        (self.behaviour(injection) + assumption + &properties).replace('@', "seen")
    }

    fn has_assumption(&self) -> bool {
        !self.assumption.is_empty()
    }

    fn must_be_complete(&self) -> bool {
        // For a boolean, this form can fold to `INVAR c -> v`, which counts as an assumption.
        let has_implication = self
            .signals
            .iter()
            .skip(1)
            .step_by(2)
            .any(|signal| signal.form == WIRES[3]);
        self.assumption.is_empty() && self.fairness.is_empty() && !has_implication
    }
}
