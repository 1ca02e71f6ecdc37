//! The choice of a step, and what each step changes.

use std::collections::BTreeMap;

use orbcheck_model::{Constraint, Domain, ExprId, VarId, VarKind};
use rustc_hash::FxHashSet;

use super::atoms::Effect;
use super::code::Values;
use super::{Lowering, Purpose, names};
use crate::Result;
use crate::system::{Atom, AtomId, AtomPort, Phase, SlotKind, Step};

/// For each variable and each value that it can take next, the conditions under which it does.
type Updates = BTreeMap<VarId, BTreeMap<ExprId, Vec<ExprId>>>;

fn record(updates: &mut Updates, effect: Effect, when: ExprId) {
    for (var, value) in effect {
        updates
            .entry(var)
            .or_default()
            .entry(value)
            .or_default()
            .push(when);
    }
}

impl Lowering<'_> {
    /// As in `send(producer.put, buffer.put)`, or `clock.tick` for a port that needs no connector.
    fn label(&self, step: &Step) -> String {
        let port = |AtomPort { atom, port }| {
            let atom = &self.system.atoms[atom];
            format!("{}.{}", atom.name, atom.ports[port].name)
        };
        let ports: Vec<_> = self
            .system
            .participants(step.offer)
            .into_iter()
            .map(port)
            .collect();
        if ports == [step.name.as_str()] {
            step.name.clone()
        } else {
            format!("{}({})", step.name, ports.join(", "))
        }
    }

    /// Returns the condition that no step is chosen.
    pub fn declare_selector(&mut self) -> Result<ExprId> {
        let (mut labels, mut values) = (FxHashSet::default(), Vec::new());
        for step in &self.system.steps {
            let label = names::unique(&mut labels, &self.label(step));
            self.pay(label.len() / 8, step.span)?;
            values.push(self.symbol(&label));
        }
        let none = self.symbol("deadlock");
        let domain = Domain::Enum(values.iter().chain([&none]).cloned().collect());
        let kind = if self.purpose == Purpose::Reach {
            VarKind::Input
        } else {
            VarKind::State
        };
        let selector = self.add_var("interaction", domain, kind, self.system.span);
        self.model.selector = Some(selector);
        self.chosen = values
            .into_iter()
            .map(|value| self.has_value(selector, value))
            .collect();
        Ok(self.has_value(selector, none))
    }

    pub fn constrain_selector(&mut self, stuck: ExprId) -> Result<()> {
        let system = self.system;
        let (mut constraints, mut disabled) = (Vec::new(), Vec::new());
        for (index, step) in system.steps.iter().enumerate() {
            let mut enabled = self.readiness(step.offer)?.enabled;
            let exprs = &mut self.model.exprs;
            disabled.push(exprs.not(enabled));
            if system
                .participants(step.offer)
                .iter()
                .any(|participant| participant.port != Atom::INTERNAL)
            {
                enabled = exprs.and([self.settled, enabled]);
            }
            constraints.push(Constraint {
                holds: exprs.implies(self.chosen[index], enabled),
                span: step.span,
            });
        }
        // A cycle is an error even among ports that nothing takes.
        (0..system.priority_orders.len()).try_for_each(|order| self.overriding(order).map(drop))?;
        let exprs = &mut self.model.exprs;
        let (list, excuse) = match self.purpose {
            // An error needs a step to show in, even where no interaction is enabled.
            Purpose::Reach => (
                &mut self.model.trans,
                exprs.or(self.faults.iter().map(|fault| fault.when)),
            ),
            _ => (&mut self.model.invar, exprs.and(disabled)),
        };
        list.extend(constraints);
        list.push(Constraint {
            holds: exprs.implies(stuck, excuse),
            span: system.span,
        });
        Ok(())
    }

    pub fn assign_successors(&mut self) -> Result<()> {
        let (system, mut updates) = (self.system, Updates::new());
        // The steps that take a port and write none of its atom's data all do the same to that
        // atom.
        let mut plain: BTreeMap<(AtomId, usize), Vec<ExprId>> = BTreeMap::new();
        for (step, chosen) in system.steps.iter().zip(self.chosen.clone()) {
            let mut values = Values::clone(&self.readiness(step.offer)?.values);
            for transfer in system.transfers(step.offer) {
                self.run(&transfer.down, &mut values, chosen)?;
            }
            for AtomPort { atom, port } in system.participants(step.offer) {
                let own: Values = values
                    .range(system.atoms[atom].data.clone())
                    .map(|(&slot, &it)| (slot, it))
                    .collect();
                if own.is_empty() {
                    plain.entry((atom, port)).or_default().push(chosen);
                } else {
                    record(
                        &mut updates,
                        self.take_port(atom, port, &own, chosen)?,
                        chosen,
                    );
                }
            }
        }
        for ((atom, port), steps) in plain {
            let executed = self.model.exprs.or(steps);
            record(
                &mut updates,
                self.take_port(atom, port, &Values::new(), executed)?,
                executed,
            );
        }
        let initialised = self
            .model
            .var_ids()
            .filter(|&var| self.model.var(var).init.is_some());
        let data = system
            .atoms
            .iter()
            .flat_map(|atom| atom.data.clone())
            .filter_map(|slot| self.vars[slot]);
        for var in initialised.chain(data).collect::<Vec<_>>() {
            updates.entry(var).or_default();
        }
        for (var, values) in updates {
            let old = self.model.read(var);
            let exprs = &mut self.model.exprs;
            let changes = values.into_iter().filter(|&(value, _)| value != old);
            let cases: Vec<_> = changes
                .map(|(value, conditions)| (exprs.or(conditions), value))
                .collect();
            let value = exprs.case(cases, old);
            self.model.vars[var.index()].next = self.assignment(var, value);
        }
        self.forget_initial_results();
        Ok(())
    }

    fn forget_initial_results(&mut self) {
        for (id, slot) in self.system.slots.iter().enumerate() {
            if let (SlotKind::CallResult(Phase::Initial), Some(var)) = (slot.kind, self.vars[id]) {
                let least = self.constant(id, slot.declared.low);
                self.model.vars[var.index()].next = self.assignment(var, least);
            }
        }
    }
}
