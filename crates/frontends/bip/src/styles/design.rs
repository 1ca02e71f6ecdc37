//! What a style yields, and the vocabulary in which styles are written.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::ast::{Atom, Export, Name, Port, Transition};
use crate::system::{Condition, Pattern, Predicate};

/// An architecture, expanded to plain BIP.
pub struct Design {
    /// The name of the architecture, and of its coordinator.
    name: Name,
    /// `None` if the style needs only connectors.
    pub coordinator: Option<Atom>,
    /// Rendezvous, each between the ports that it lists.
    pub connectors: Vec<Vec<Name>>,
    /// What it assumes and guarantees, each under a label such as `assumed.stops_1`.
    pub claims: Vec<(String, Pattern)>,
    /// The coordinator's places so far.
    places: FxHashSet<String>,
    /// The coordinator's ports so far.
    ports: FxHashSet<String>,
    /// How often each label has been used, to number the claims.
    claim_counts: FxHashMap<String, usize>,
}

impl Design {
    pub fn new(name: &Name) -> Self {
        Self {
            name: name.clone(),
            coordinator: None,
            connectors: Vec::new(),
            claims: Vec::new(),
            places: FxHashSet::default(),
            ports: FxHashSet::default(),
            claim_counts: FxHashMap::default(),
        }
    }

    /// A port or a place of the coordinator, as the compound names it.
    pub fn own(&self, name: &str) -> Name {
        Name::new(format!("{}.{name}", self.name), self.name.span)
    }

    /// Gives the coordinator a place. The first one is initial.
    pub fn place(&mut self, place: &str) -> Name {
        let name = Name::new(place, self.name.span);
        let atom = self.coordinator.get_or_insert_default();
        if self.places.insert(place.to_owned()) {
            atom.places.push(name.clone());
            atom.initial = atom.places[..1].to_vec();
        }
        name
    }

    /// Gives the coordinator a transition, and the places and the port that it needs.
    pub fn transition(&mut self, from: &str, port: &str, to: &str) {
        let from = vec![self.place(from)];
        let to = vec![self.place(to)];
        let span = self.name.span;
        let name = Name::new(port, span);
        let atom = self.coordinator.get_or_insert_default();
        if self.ports.insert(port.to_owned()) {
            atom.ports.push(Port {
                ty: None,
                name: name.clone(),
                data: Vec::new(),
            });
            atom.exports.push(Export {
                name: name.clone(),
                sources: vec![name.clone()],
            });
        }
        atom.transitions.push(Transition {
            span,
            port: Some(name),
            from,
            to,
            guard: None,
            action: Vec::new(),
        });
    }

    /// Connects a port of the coordinator to each of `operands`.
    pub fn connect(&mut self, port: &str, operands: &[Name]) {
        let own = self.own(port);
        for operand in operands {
            self.connectors.push(vec![operand.clone(), own.clone()]);
        }
    }

    /// Like [`Self::connect`], but with no operands the port runs alone. Returns the condition that
    /// it runs.
    pub fn event(&mut self, port: &str, operands: &[Name]) -> Condition {
        if operands.is_empty() {
            self.connectors.push(vec![self.own(port)]);
            return executed(&[self.own(port)]);
        }
        self.connect(port, operands);
        executed(operands)
    }

    /// Adds a property that the operands must have for the style to work.
    pub fn assume(&mut self, label: &str, pattern: Pattern) {
        self.claim(format!("assumed.{label}"), pattern);
    }

    /// Adds a property that the style enforces if its assumptions hold.
    pub fn guarantee(&mut self, label: &str, pattern: Pattern) {
        self.claim(format!("guaranteed.{label}"), pattern);
    }

    fn claim(&mut self, label: String, pattern: Pattern) {
        let count = self.claim_counts.entry(label.clone()).or_default();
        *count += 1;
        self.claims.push((format!("{label}_{count}"), pattern));
    }
}

/// The condition that `predicate` is true of one of `names`.
pub fn for_any(predicate: Predicate, names: &[Name]) -> Condition {
    Condition::Any(
        names
            .iter()
            .map(|name| Condition::Atomic(predicate, name.text.clone(), name.span))
            .collect(),
    )
}

/// The chosen interaction takes one of `ports`.
pub fn executed(ports: &[Name]) -> Condition {
    for_any(Predicate::Executed, ports)
}

/// One of `places` has a token.
pub fn marked(places: &[Name]) -> Condition {
    for_any(Predicate::Marked, places)
}

pub fn not(condition: &Condition) -> Condition {
    Condition::Not(Box::new(condition.clone()))
}

/// `a | b`, flattened so that its text needs no inner parentheses.
pub fn either(a: &Condition, b: &Condition) -> Condition {
    let alternatives = |side: &Condition| match side {
        Condition::Any(parts) => parts.clone(),
        _ => vec![side.clone()],
    };
    Condition::Any([alternatives(a), alternatives(b)].concat())
}

/// `AG (premise -> conclusion)`.
pub fn implies(premise: &Condition, conclusion: &Condition) -> Pattern {
    Pattern::Always(either(&not(premise), conclusion))
}

/// No two of `conditions` are ever true together.
pub fn at_most_one(conditions: &[Condition]) -> Pattern {
    let mut exclusions = Vec::new();
    for split in 1..conditions.len() {
        let this = conditions[split - 1].clone();
        let any_later = Condition::Any(conditions[split..].to_vec());
        exclusions.push(not(&Condition::All(vec![this, any_later])));
    }
    Pattern::Always(Condition::All(exclusions))
}

/// From the state after `trigger`, `hold` is true until `until` is, or for ever.
pub fn after(trigger: &Condition, hold: Condition, until: &Condition) -> Pattern {
    Pattern::After {
        trigger: trigger.clone(),
        hold,
        until: until.clone(),
    }
}

/// Like [`after`], from the state of `trigger` itself.
pub fn from(trigger: &Condition, hold: Condition, until: &Condition) -> Pattern {
    Pattern::From {
        trigger: trigger.clone(),
        hold,
        until: until.clone(),
    }
}

/// The component that a port belongs to.
pub fn owner(port: &Name) -> Name {
    Name::new(port.text.split('.').next().unwrap_or_default(), port.span)
}
