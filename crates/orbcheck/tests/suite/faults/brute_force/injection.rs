//! Random faults, written as entries of a fault list and as SMV text for the reference.

use fastrand::Rng;

use crate::faults::fault;

/// The number of faults in each case.
pub const FAULT_COUNT: usize = 4;

/// The type of the reference's numbers. It holds every healthy and every faulty value.
pub const WIDE_RANGE: &str = "-2..9";

/// A set of faults, with the bit of each one's number.
pub type FaultSet = u32;

pub fn contains(set: FaultSet, number: usize) -> bool {
    set >> number & 1 == 1
}

pub fn pick<T: Copy>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())]
}

#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    Frozen,
    Any,
    Inverted,
    StuckAt(&'static str),
    /// `$` stands for the target.
    Expression(&'static str),
    AboveRange,
    BelowRange,
    /// Any value of the range but 0.
    AboveZero,
}

impl Effect {
    /// The `effect` of its entry in a fault list.
    fn keyword(self) -> &'static str {
        match self {
            Self::Frozen => "frozen",
            Self::Any => "any",
            Self::Inverted => "inverted",
            Self::StuckAt(_) => "stuck-at",
            Self::Expression(_) => "expression",
            Self::AboveRange | Self::AboveZero => "above",
            Self::BelowRange => "below",
        }
    }

    /// The `value` of that entry.
    fn value(self) -> Option<&'static str> {
        match self {
            Self::StuckAt(value) | Self::Expression(value) => Some(value),
            Self::AboveZero => Some("0"),
            _ => None,
        }
    }
}

pub struct Fault {
    target: String,
    /// The greatest value of a number's declared range, which starts at 0. A boolean has none.
    max_value: Option<u8>,
    effect: Effect,
    is_permanent: bool,
    pub probability: f64,
}

impl Fault {
    pub fn random(
        rng: &mut Rng,
        target: String,
        max_value: Option<u8>,
        effects: &[Effect],
    ) -> Self {
        Self {
            target,
            max_value,
            effect: pick(rng, effects),
            is_permanent: rng.bool(),
            probability: pick(rng, &[0.5, 0.1, 0.03]),
        }
    }

    /// Its entry in a fault list, with `number` as its name.
    pub fn entry(&self, number: usize) -> String {
        let mut more = String::new();
        if let Some(value) = self.effect.value() {
            more += &format!("value = \"{}\"\n", value.replace('$', &self.target));
        }
        let duration = if self.is_permanent {
            "permanent"
        } else {
            "transient"
        };
        more += &format!("duration = \"{duration}\"\n");
        more += &format!("probability = {}", self.probability);
        let words = format!("{number} {} {}", self.target, self.effect.keyword());
        fault(&words, &more)
    }

    /// The target's value while the fault is active.
    fn faulty_value(&self, number: usize, healthy: &str) -> String {
        match self.effect {
            Effect::Frozen => format!("(started ? v{number} : {healthy})"),
            Effect::Any | Effect::AboveZero => format!("v{number}"),
            Effect::AboveRange => (self.max_value.unwrap() + 1).to_string(),
            Effect::BelowRange => "-1".into(),
            Effect::Inverted => format!("!{healthy}"),
            Effect::StuckAt(value) | Effect::Expression(value) => value.replace('$', healthy),
        }
    }

    /// The type of the variable that remembers or chooses its value.
    fn value_type(&self) -> String {
        match (self.effect, self.max_value) {
            (_, None) => "boolean".into(),
            (Effect::Frozen, _) => WIDE_RANGE.into(),
            (Effect::AboveRange | Effect::AboveZero, Some(max)) => format!("1..{max}"),
            (_, Some(max)) => format!("0..{max}"),
        }
    }
}

/// The faults that may occur in one reference model.
///
/// There, fault `N` has two variables: `onN` says that it is active, and `vN` holds its value.
pub struct Injection<'a> {
    pub faults: &'a [Fault],
    pub subset: FaultSet,
}

impl Injection<'_> {
    /// Each with its number.
    fn faults_on(&self, target: &str) -> impl Iterator<Item = (usize, &Fault)> {
        self.faults
            .iter()
            .enumerate()
            .filter(move |&(number, fault)| fault.target == target && contains(self.subset, number))
    }

    /// What a reader of `target` sees while its true value is `healthy`.
    pub fn seen(&self, target: &str, healthy: &str) -> String {
        let branches: String = self
            .faults_on(target)
            .map(|(number, fault)| {
                format!("on{number} : {}; ", fault.faulty_value(number, healthy))
            })
            .collect();
        format!("case {branches}TRUE : {healthy}; esac")
    }

    /// The variables that [`Self::seen`] reads. At most one fault of a target is active at a time.
    pub fn declarations(&self, target: &str) -> String {
        let mut text = String::new();
        let mut flags = String::from("FALSE");
        for (number, fault) in self.faults_on(target) {
            text += &format!(
                "VAR on{number} : boolean; v{number} : {};\n",
                fault.value_type()
            );
            if fault.effect == Effect::Frozen {
                text += &format!("ASSIGN next(v{number}) := {};\n", self.seen(target, target));
            }
            if fault.is_permanent {
                text += &format!("TRANS on{number} -> next(on{number})\n");
            }
            flags += &format!(", on{number}");
        }
        text + &format!("INVAR count({flags}) <= 1\n")
    }
}
