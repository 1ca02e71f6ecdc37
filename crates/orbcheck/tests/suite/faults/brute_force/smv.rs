//! Random SMV models whose signals get their values from `DEFINE`s, assignments or constraints.
//!
//! Expressions read signal N as `@N`. That becomes `sN` in the model, and in the reference `seenN`,
//! the value with the faults applied.

use fastrand::Rng;

use super::case::{Case, check};
use super::injection::{Effect, FAULT_COUNT, Fault, Injection, WIDE_RANGE, pick};

const SIGNAL_COUNT: usize = 4;

/// Ways to say that the signal `%v` is `%a` if `%c`, and otherwise `%b`. `%s` is a constant.
const WIRES: &[&str] = &[
    "ASSIGN %v := %c ? %a : %b;",
    "INVAR %v = (%c ? %a : %b)",
    // The left side must not fold to a variable, which would then count as the one written.
    "INVAR (free & !free ? %s : %c ? %a : %b) = %v",
    IMPLICATIONS,
];
const IMPLICATIONS: &str = "INVAR %c -> %v = %a\nINVAR !%c -> %v = %b";
/// Ways to say the same of its next value `%n`, and that it starts at `%s`.
const REGISTERS: &[&str] = &[
    ASSIGNED_REGISTER,
    "INIT %v = %s\nTRANS %n = (%c ? %a : %b)",
    "ASSIGN init(%v) := %s;\nTRANS (%c ? %a : %b) = %n",
    "INIT %v = %s\nTRANS (%c -> %n = %a) & (!%c -> %n = %b)",
    "INIT %v = %s\nTRANS (%c & %n = %a) | (!%c & %b = %n)",
    "INIT %v = %s\nTRANS case %c : %n = %a; TRUE : %n = %b; esac",
];
const ASSIGNED_REGISTER: &str = "ASSIGN init(%v) := %s; %n := %c ? %a : %b;";
const DEFINE: &str = "DEFINE %v := %c ? %a : %b;";

/// Each `#` stands for a condition.
const PROPERTIES: &str = "LTLSPEC G (# | # | #)
LTLSPEC G (# | F #)
LTLSPEC G (# | X (# | #))
LTLSPEC G F (# & #)
INVARSPEC # | # | #
INVARSPEC @0 <= 2 | @2 <= 2
INVARSPEC @1 | @3 | @0 < 2 | next(@2) < 2 & next(free)
";
/// The value of signal 2 with no fault applied.
const HEALTHY_SIGNAL_2: &str = "healthy#s2";

/// A multiplexer: `condition ? then : otherwise`.
struct Signal {
    /// One of [`WIRES`], [`REGISTERS`] or [`DEFINE`].
    form: &'static str,
    condition: String,
    then: String,
    otherwise: String,
}

/// The other signals are booleans.
fn is_number(signal: usize) -> bool {
    signal.is_multiple_of(2)
}

pub struct SmvCase {
    signals: Vec<Signal>,
    faults: Vec<Fault>,
    /// A fairness constraint that is part of the design.
    fairness: String,
    /// A constraint that every healthy run meets anyway.
    assumption: String,
    properties: String,
}

/// A constant, or a number among the first `visible` signals.
fn number(rng: &mut Rng, visible: usize) -> String {
    if visible == 0 || rng.u8(..4) == 0 {
        rng.u8(..3).to_string()
    } else {
        format!("@{}", rng.usize(..visible) / 2 * 2)
    }
}

/// A condition on the unconstrained variable `free`, or on one of the first `visible` signals.
fn condition(rng: &mut Rng, visible: usize) -> String {
    match rng.u8(..8) {
        0 => "free".into(),
        1..=3 if visible > 1 => format!("@{}", 1 + 2 * rng.usize(..visible / 2)),
        _ => {
            let left = number(rng, visible);
            let relation = pick(rng, &["<=", "!=", ">=", "="]);
            format!("({left} {relation} {})", rng.u8(..3))
        }
    }
}

/// Puts a condition in place of each `#`.
fn fill(rng: &mut Rng, shape: &str) -> String {
    shape
        .chars()
        .map(|symbol| match symbol {
            '#' => condition(rng, SIGNAL_COUNT),
            _ => symbol.into(),
        })
        .collect()
}

impl Signal {
    fn random(rng: &mut Rng, index: usize) -> Self {
        let forms = pick(rng, &[&[DEFINE], WIRES, REGISTERS, REGISTERS]);
        // A combinational signal reads only earlier ones, so that none is circular.
        let visible = if forms == REGISTERS {
            SIGNAL_COUNT
        } else {
            index
        };
        let [then, otherwise] = if is_number(index) {
            [number(rng, visible), number(rng, visible)]
        } else {
            ["TRUE".into(), condition(rng, visible)]
        };
        Self {
            form: pick(rng, forms),
            condition: condition(rng, visible),
            then,
            otherwise,
        }
    }

    /// Declares it as signal `index`, and gives it its value in this `form`.
    fn text(&self, form: &str, index: usize, number_type: &str) -> String {
        let ty = if is_number(index) {
            number_type
        } else {
            "boolean"
        };
        let start = if is_number(index) { "0" } else { "TRUE" };
        let declaration = if form == DEFINE {
            String::new()
        } else {
            format!("VAR %v : {ty};\n")
        };
        format!("{declaration}{form}\n")
            .replace("%n", "next(%v)")
            .replace("%s", start)
            .replace("%c", &self.condition)
            .replace("%a", &self.then)
            .replace("%b", &self.otherwise)
            .replace("%v", &format!("s{index}"))
    }

    /// The form with no constraint, which the reference uses.
    fn as_assignment(&self) -> &'static str {
        if REGISTERS.contains(&self.form) {
            ASSIGNED_REGISTER
        } else {
            DEFINE
        }
    }
}

fn random_fault(rng: &mut Rng, signals: &[Signal]) -> Fault {
    let target = rng.usize(..SIGNAL_COUNT);
    let mut effects = vec![Effect::Frozen];
    if is_number(target) {
        effects.extend(["2", "7", "-1"].map(Effect::StuckAt));
        // These depend on the declared range, which for a `DEFINE` is that of its operands.
        if signals[target].form != DEFINE {
            effects.extend([
                Effect::AboveRange,
                Effect::BelowRange,
                Effect::AboveZero,
                Effect::Any,
            ]);
        }
    } else {
        effects.extend([
            Effect::StuckAt("FALSE"),
            Effect::Inverted,
            Effect::Any,
            Effect::Expression("free"),
        ]);
    }
    let max_value = is_number(target).then_some(2);
    Fault::random(rng, format!("s{target}"), max_value, &effects)
}

impl SmvCase {
    pub fn random(rng: &mut Rng) -> Self {
        let signals: Vec<_> = (0..SIGNAL_COUNT)
            .map(|index| Signal::random(rng, index))
            .collect();
        let faults = (0..FAULT_COUNT)
            .map(|_| random_fault(rng, &signals))
            .collect();
        let mut properties = fill(rng, PROPERTIES);
        let exception = condition(rng, SIGNAL_COUNT);
        properties += &format!("INVARSPEC @2 = {HEALTHY_SIGNAL_2} | {exception}\n");
        let mut case = Self {
            signals,
            faults,
            fairness: String::new(),
            assumption: String::new(),
            properties,
        };
        match rng.u8(..6) {
            0 | 1 => {}
            2 => {
                let shape = pick(
                    &mut rng.clone(),
                    &["JUSTICE # & #\n", "COMPASSION (#, #)\n"],
                );
                case.fairness = fill(rng, shape);
            }
            3 => case.assume(rng, "INVAR %", "INVARSPEC %"),
            4 => case.assume(rng, "TRANS %", "INVARSPEC %"),
            _ => case.assume(rng, "JUSTICE %", "LTLSPEC G F (%)"),
        }
        case
    }

    /// Tries conditions in place of `%` until the healthy model satisfies `claim`, and assumes
    /// `constraint` with that condition. The last one always holds.
    fn assume(&mut self, rng: &mut Rng, constraint: &str, claim: &str) {
        let shapes = ["#", "# | #", "#", "# | #", "@0 <= 2 & @2 >= 0"];
        let conditions = shapes.map(|shape| fill(rng, shape));
        let claims: String = conditions
            .iter()
            .map(|condition| claim.replace('%', condition) + "\n")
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

    /// The reference, without the assumption and the properties.
    fn behaviour(&self, injection: &Injection) -> String {
        let mut text = String::from("VAR free : boolean;\n");
        for (index, signal) in self.signals.iter().enumerate() {
            let name = format!("s{index}");
            text += &signal.text(signal.as_assignment(), index, WIDE_RANGE);
            text += &injection.declarations(&name);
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
            signal.condition, signal.then, signal.otherwise
        );
        (0..index).fold(value, |value, read| {
            value.replace(&format!("@{read}"), &self.healthy(read))
        })
    }
}

impl Case for SmvCase {
    const FILE: &str = "model.smv";

    fn faults(&self) -> &[Fault] {
        &self.faults
    }

    fn model(&self) -> String {
        let signals: String = self
            .signals
            .iter()
            .enumerate()
            .map(|(index, signal)| signal.text(signal.form, index, "0..2"))
            .collect();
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
        let properties = self.properties.replace(HEALTHY_SIGNAL_2, &self.healthy(2));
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
            .enumerate()
            .any(|(index, signal)| !is_number(index) && signal.form == IMPLICATIONS);
        self.assumption.is_empty() && self.fairness.is_empty() && !has_implication
    }
}
