//! The selector variable `interaction`, which picks a step, and what each step changes.

use std::collections::BTreeMap;

use orbcheck_model::{Constraint, Domain, ExprId, VarId, VarKind};
use rustc_hash::FxHashSet;

use super::atoms::Effect;
use super::code::Store;
use super::{Lowering, Purpose, names};
use crate::Result;
use crate::system::{Atom, AtomPort, Phase, SlotKind, Step};

/// For each variable and each value that it can take next, the conditions under which it does.
type Updates = BTreeMap<VarId, BTreeMap<ExprId, Vec<ExprId>>>;

/// Adds an effect that takes place where `condition` holds.
fn record(updates: &mut Updates, effect: Effect, condition: ExprId) {
    for (var, value) in effect {
        let values = updates.entry(var).or_default();
        values.entry(value).or_default().push(condition);
    }
}

impl Lowering<'_> {
    /// A step's value of the selector, as in `send(producer.put, buffer.put)`, or `clock.tick` for
    /// a port that needs no connector.
    fn label(&self, step: &Step) -> String {
        let mut ports = Vec::new();
        for AtomPort { atom, port } in self.system.participants(step.offer) {
            let atom = &self.system.atoms[atom];
            ports.push(format!("{}.{}", atom.name, atom.ports[port].name));
        }
        if ports == [step.name.as_str()] {
            step.name.clone()
        } else {
            format!("{}({})", step.name, ports.join(", "))
        }
    }

    /// Declares the selector, with a value for each step and the value `deadlock`. Returns the
    /// condition that it has the latter.
    pub fn declare_selector(&mut self) -> Result<ExprId> {
        let mut labels = FxHashSet::default();
        let mut values = Vec::new();
        for step in &self.system.steps {
            let label = names::unique(&mut labels, &self.label(step));
            self.charge(label.len() / 8, step.span)?;
            values.push(self.symbol(&label));
        }
        let deadlock = self.symbol("deadlock");
        let domain = Domain::Enum(values.iter().chain([&deadlock]).cloned().collect());
        let kind = match self.purpose {
            Purpose::Reach => VarKind::Input,
            Purpose::Check | Purpose::Export => VarKind::State,
        };
        let selector = self.add_var("interaction", domain, kind, self.system.span);
        self.model.selector = Some(selector);
        for value in values {
            let chosen = self.has_value(selector, value);
            self.chosen.push(chosen);
        }
        Ok(self.has_value(selector, deadlock))
    }

    /// Lets the selector pick only an enabled step, and says when it may be `deadlock`.
    pub fn constrain_selector(&mut self, deadlock: ExprId) -> Result<()> {
        let system = self.system;
        let mut constraints = Vec::new();
        let mut disabled = Vec::new();
        for (index, step) in system.steps.iter().enumerate() {
            let mut enabled = self.encoded_offer(step.offer)?.enabled;
            let exprs = &mut self.model.exprs;
            disabled.push(exprs.not(enabled));
            // Internal transitions have priority over everything else.
            let participants = system.participants(step.offer);
            if participants
                .iter()
                .any(|taken| taken.port != Atom::INTERNAL)
            {
                enabled = exprs.and([self.stable, enabled]);
            }
            constraints.push(Constraint {
                holds: exprs.implies(self.chosen[index], enabled),
                span: step.span,
            });
        }
        // A cycle of priorities is an error even among ports that nothing takes.
        for order in 0..system.priority_orders.len() {
            self.blocking_rules(order)?;
        }
        let exprs = &mut self.model.exprs;
        let deadlock_allowed = match self.purpose {
            // A deadlocked state has no successor here. But an error needs a step to show in, even
            // where no interaction is enabled.
            Purpose::Reach => exprs.or(self.errors.iter().map(|error| error.when)),
            Purpose::Check | Purpose::Export => exprs.and(disabled),
        };
        constraints.push(Constraint {
            holds: exprs.implies(deadlock, deadlock_allowed),
            span: system.span,
        });
        match self.purpose {
            Purpose::Reach => self.model.trans.extend(constraints),
            Purpose::Check | Purpose::Export => self.model.invar.extend(constraints),
        }
        Ok(())
    }

    /// Gives each variable of an atom its next-state function.
    pub fn assign_next_values(&mut self) -> Result<()> {
        let mut updates = self.updates_of_steps()?;
        // The frame condition: a variable that no step changes must keep its value too.
        for var in self.model.var_ids() {
            if self.model.var(var).init.is_some() {
                updates.entry(var).or_default();
            }
        }
        let data = self.system.atoms.iter().flat_map(|atom| atom.data.clone());
        for var in data.filter_map(|slot| self.vars[slot]) {
            updates.entry(var).or_default();
        }
        for (var, values) in updates {
            let old = self.model.read(var);
            let mut cases = Vec::new();
            for (value, conditions) in values {
                if value != old {
                    cases.push((self.model.exprs.or(conditions), value));
                }
            }
            let next = self.model.exprs.case(cases, old);
            self.model.vars[var.index()].next = Some(self.assignment(var, next));
        }
        self.reset_initial_results();
        Ok(())
    }

    /// Runs each step: the connectors' `down`, from the top, and then the atoms' transitions.
    fn updates_of_steps(&mut self) -> Result<Updates> {
        let system = self.system;
        let mut updates = Updates::new();
        // The steps that take a port and write none of its atom's data all do the same to that
        // atom, so the port is encoded once for all of them.
        let mut without_transfer: BTreeMap<AtomPort, Vec<ExprId>> = BTreeMap::new();
        for (step, chosen) in system.steps.iter().zip(self.chosen.clone()) {
            let mut store = Store::clone(&self.encoded_offer(step.offer)?.after_up);
            for transfer in system.transfers(step.offer) {
                self.run(&transfer.down, &mut store, chosen)?;
            }
            for port in system.participants(step.offer) {
                let transferred: Store = store
                    .range(system.atoms[port.atom].data.clone())
                    .map(|(&slot, &value)| (slot, value))
                    .collect();
                if transferred.is_empty() {
                    without_transfer.entry(port).or_default().push(chosen);
                } else {
                    let effect = self.port_effect(port, &transferred, chosen)?;
                    record(&mut updates, effect, chosen);
                }
            }
        }
        for (port, steps) in without_transfer {
            let taken = self.model.exprs.or(steps);
            let effect = self.port_effect(port, &Store::new(), taken)?;
            record(&mut updates, effect, taken);
        }
        Ok(updates)
    }

    /// The result of a call in an initial transition is dead after the first state. Fixing its
    /// value from then on keeps it from multiplying the states.
    fn reset_initial_results(&mut self) {
        for (id, slot) in self.system.slots.iter().enumerate() {
            if slot.kind == SlotKind::CallResult(Phase::Initial)
                && let Some(var) = self.vars[id]
            {
                let least = self.constant(id, slot.declared.low);
                self.model.vars[var.index()].next = Some(self.assignment(var, least));
            }
        }
    }
}
