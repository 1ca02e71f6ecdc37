//! What a style yields, and the vocabulary in which styles are written.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::ast::{Atom, Export, Name, Port, Transition};
use crate::system::{Condition, Pattern, Predicate};

pub struct Design {
    name: Name,
    pub coordinator: Option<Atom>,
    /// Rendezvous, each between the ports that it lists.
    pub connectors: Vec<Vec<Name>>,
    pub claims: Vec<(String, Pattern)>,
    places: FxHashSet<String>,
    ports: FxHashSet<String>,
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
        let (name, atom) = (
            Name::new(place, self.name.span),
            self.coordinator.get_or_insert_default(),
        );
        if self.places.insert(place.to_owned()) {
            atom.places.push(name.clone());
            atom.initial = atom.places[..1].to_vec();
        }
        name
    }

    /// Gives the coordinator a transition, and the places and the port that it needs.
    pub fn transition(&mut self, from: &str, port: &str, to: &str) {
        let (from, to, span) = (vec![self.place(from)], vec![self.place(to)], self.name.span);
        let (name, atom) = (
            Name::new(port, span),
            self.coordinator.get_or_insert_default(),
        );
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
        self.connectors.extend(
            operands
                .iter()
                .map(|operand| vec![operand.clone(), own.clone()]),
        );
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

    pub fn assume(&mut self, label: &str, pattern: Pattern) {
        self.claim(format!("assumed.{label}"), pattern);
    }

    pub fn guarantee(&mut self, label: &str, pattern: Pattern) {
        self.claim(format!("guaranteed.{label}"), pattern);
    }

    fn claim(&mut self, label: String, pattern: Pattern) {
        let count = self.claim_counts.entry(label.clone()).or_default();
        *count += 1;
        self.claims.push((format!("{label}_{count}"), pattern));
    }
}

pub fn for_any(fact: Predicate, names: &[Name]) -> Condition {
    Condition::Any(
        names
            .iter()
            .map(|name| Condition::Atomic(fact, name.text.clone(), name.span))
            .collect(),
    )
}

pub fn executed(ports: &[Name]) -> Condition {
    for_any(Predicate::Executed, ports)
}

pub fn marked(places: &[Name]) -> Condition {
    for_any(Predicate::Marked, places)
}

pub fn not(condition: &Condition) -> Condition {
    Condition::Not(Box::new(condition.clone()))
}

pub fn either(a: &Condition, b: &Condition) -> Condition {
    let alternatives = |side: &Condition| match side {
        Condition::Any(parts) => parts.clone(),
        _ => vec![side.clone()],
    };
    Condition::Any([alternatives(a), alternatives(b)].concat())
}

pub fn implies(premise: &Condition, conclusion: &Condition) -> Pattern {
    Pattern::Always(either(&not(premise), conclusion))
}

pub fn at_most_one(conditions: &[Condition]) -> Pattern {
    let with_later = |index: usize| {
        not(&Condition::All(vec![
            conditions[index].clone(),
            Condition::Any(conditions[index + 1..].to_vec()),
        ]))
    };
    Pattern::Always(Condition::All(
        (0..conditions.len().saturating_sub(1))
            .map(with_later)
            .collect(),
    ))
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
