//! The names that properties can use.

use orbcheck_model::{Define, ExprId, Model, Span};
use rustc_hash::FxHashSet;

use super::Lowering;
use super::code::Values;
use crate::Result;
use crate::system::{Component, Predicate};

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
        let (last, before) = (parts.next().unwrap_or_default(), parts.next());
        before != Some(Predicate::Executed.word()) && symbols.find(last).is_none()
    });
}

impl Lowering<'_> {
    pub fn define_names(&mut self) -> Result<()> {
        let system = self.system;
        let mut users = vec![Vec::new(); system.offers.len()];
        let mut moving = vec![Vec::new(); system.atoms.len()];
        for (step, &chosen) in system.steps.iter().zip(&self.chosen) {
            system
                .subtree(step.offer)
                .into_iter()
                .for_each(|offer| users[offer].push(chosen));
            system
                .participants(step.offer)
                .into_iter()
                .for_each(|port| moving[port.atom].push(chosen));
        }
        // Where a short name could mean several things, data comes first, then ports, then places.
        for Component {
            prefix,
            span,
            atoms,
            ports,
            exported_data,
        } in &system.components
        {
            for (name, slot) in exported_data {
                let value = self.read(*slot, &Values::new());
                self.define(format!("{prefix}{name}"), value, *span);
            }
            for (name, offers) in ports {
                let executed =
                    self.any_of(offers.iter().flat_map(|&offer| &users[offer]), *span)?;
                self.define(format!("{prefix}{name}"), executed, *span);
                self.define_fact(Predicate::Executed, prefix, name, executed, *span);
                let enabled = self.any_enabled(offers)?;
                self.define_fact(Predicate::Enabled, prefix, name, enabled, *span);
            }
            if let Some(name) = prefix.strip_suffix('.') {
                let moves = self.any_of(moving[atoms.clone()].iter().flatten(), *span)?;
                self.facts
                    .insert((Predicate::Moves, name.to_owned()), moves);
                self.define(format!("{prefix}moves"), moves, *span);
            }
        }
        for (id, atom) in system.atoms.iter().enumerate() {
            let prefix = format!("{}.", atom.name);
            for (place, marked) in atom.places.iter().zip(self.controls[id].marked.clone()) {
                self.define(format!("{prefix}{place}"), marked, atom.span);
                self.define_fact(Predicate::Marked, &prefix, place, marked, atom.span);
            }
        }
        Ok(())
    }

    fn any_of<'e>(
        &mut self,
        conditions: impl Iterator<Item = &'e ExprId>,
        span: Span,
    ) -> Result<ExprId> {
        let mut distinct: Vec<_> = conditions.copied().collect();
        self.pay(distinct.len() / 8, span)?;
        distinct.sort_unstable();
        distinct.dedup();
        Ok(self.model.exprs.or(distinct))
    }

    fn define_fact(
        &mut self,
        fact: Predicate,
        prefix: &str,
        name: &str,
        value: ExprId,
        span: Span,
    ) {
        self.facts.insert((fact, format!("{prefix}{name}")), value);
        self.define(format!("{prefix}{}.{name}", fact.word()), value, span);
    }

    /// Does nothing if the name has a meaning already.
    fn define(&mut self, name: String, value: ExprId, span: Span) {
        if self
            .model
            .symbols
            .find(&name)
            .is_none_or(|_| name.contains('.'))
            && self.names.insert(name.clone())
        {
            self.model.defines.push(Define { name, value, span });
        }
    }
}
