//! The names that properties can use, as `DEFINE`s of the model.

use orbcheck_model::{Define, ExprId, Model, Span};
use rustc_hash::FxHashSet;

use super::Lowering;
use super::code::Store;
use crate::Result;
use crate::system::Predicate;

/// `name`, with a number after it if it is taken.
pub fn unique(taken: &mut FxHashSet<String>, name: &str) -> String {
    let mut candidate = name.to_owned();
    let mut number = 1;
    while !taken.insert(candidate.clone()) {
        // The jump keeps thousands of equal names cheap.
        number = if number < 9 {
            number + 1
        } else {
            (number + 1).max(taken.len())
        };
        candidate = format!("{name}_{number}");
    }
    candidate
}

/// Drops the names that only repeat others, once no property needs them. With `a.IDLE` defined, an
/// export would have to put the place `IDLE` in quotes.
pub fn drop_aliases(model: &mut Model) {
    let Model {
        defines, symbols, ..
    } = model;
    defines.retain(|define| {
        let mut parts = define.name.rsplit('.');
        let last = parts.next().unwrap_or_default();
        let repeats_port = parts.next() == Some(Predicate::Executed.word());
        !repeats_port && symbols.find(last).is_none()
    });
}

impl Lowering<'_> {
    /// Defines the names of exported data, ports, connectors and places. Where a short name could
    /// mean several things, the first definition wins: data, then ports, then places.
    pub fn define_names(&mut self) -> Result<()> {
        let system = self.system;
        // For each offer and each atom, the conditions that a step which takes it is chosen.
        let mut steps_of_offer = vec![Vec::new(); system.offers.len()];
        let mut steps_of_atom = vec![Vec::new(); system.atoms.len()];
        for (step, &chosen) in system.steps.iter().zip(&self.chosen) {
            for offer in system.subtree(step.offer) {
                steps_of_offer[offer].push(chosen);
            }
            for port in system.participants(step.offer) {
                steps_of_atom[port.atom].push(chosen);
            }
        }
        for component in &system.components {
            let prefix = &component.prefix;
            let span = component.span;
            for (name, slot) in &component.exported_data {
                let value = self.read(*slot, &Store::new());
                self.define(format!("{prefix}{name}"), value, span);
            }
            for (name, offers) in &component.ports {
                let steps = offers.iter().flat_map(|&offer| &steps_of_offer[offer]);
                let executed = self.any_of(steps, span)?;
                self.define(format!("{prefix}{name}"), executed, span);
                self.define_proposition(Predicate::Executed, prefix, name, executed, span);
                let enabled = self.any_enabled(offers)?;
                self.define_proposition(Predicate::Enabled, prefix, name, enabled, span);
            }
            // The top compound has no name, and so no `moves`.
            if let Some(name) = prefix.strip_suffix('.') {
                let steps = steps_of_atom[component.atoms.clone()].iter().flatten();
                let moves = self.any_of(steps, span)?;
                self.propositions
                    .insert((Predicate::Moves, name.to_owned()), moves);
                self.define(format!("{prefix}moves"), moves, span);
            }
        }
        for (id, atom) in system.atoms.iter().enumerate() {
            let prefix = format!("{}.", atom.name);
            for (place, marked) in atom.places.iter().zip(self.controls[id].marked.clone()) {
                self.define(format!("{prefix}{place}"), marked, atom.span);
                self.define_proposition(Predicate::Marked, &prefix, place, marked, atom.span);
            }
        }
        Ok(())
    }

    /// The disjunction of `conditions`, without repeats.
    fn any_of<'e>(
        &mut self,
        conditions: impl Iterator<Item = &'e ExprId>,
        span: Span,
    ) -> Result<ExprId> {
        let mut distinct: Vec<_> = conditions.copied().collect();
        self.charge(distinct.len() / 8, span)?;
        distinct.sort_unstable();
        distinct.dedup();
        Ok(self.model.exprs.or(distinct))
    }

    /// Makes an atomic proposition known to claims, and to properties as in `a.enabled.p`.
    fn define_proposition(
        &mut self,
        predicate: Predicate,
        prefix: &str,
        name: &str,
        value: ExprId,
        span: Span,
    ) {
        self.propositions
            .insert((predicate, format!("{prefix}{name}")), value);
        self.define(format!("{prefix}{}.{name}", predicate.word()), value, span);
    }

    /// Does nothing if the name has a meaning already.
    fn define(&mut self, name: String, value: ExprId, span: Span) {
        let is_enum_value = !name.contains('.') && self.model.symbols.find(&name).is_some();
        if !is_enum_value && self.names.insert(name.clone()) {
            self.model.defines.push(Define { name, value, span });
        }
    }
}
