//! Cover points for places and interactions, and the components that must not block.

use std::collections::BTreeSet;

use orbcheck_model::{Component, CoverPoint, ExprId, FindingKind};

use super::Lowering;
use crate::system::{Atom, AtomId, AtomPort, Predicate, Step};

impl Lowering<'_> {
    /// `deadlock` is the condition that no step is chosen.
    pub fn add_coverage(&mut self, deadlock: ExprId) {
        self.model.coverage.deadlock = Some(deadlock);
        for atom in 0..self.system.atoms.len() {
            self.cover_places(atom);
            self.add_component(atom);
        }
        for (step, chosen) in self.system.steps.iter().zip(self.chosen.clone()) {
            self.cover_step(step, chosen);
        }
    }

    fn cover_places(&mut self, id: AtomId) {
        let atom = &self.system.atoms[id];
        for (place, &marked) in self.controls[id].marked.iter().enumerate() {
            self.model.coverage.points.push(CoverPoint {
                kind: FindingKind::UnreachablePlace,
                span: atom.place_spans[place],
                owner: atom.name.clone(),
                name: atom.places[place].clone(),
                reached: marked,
                is_initial: false,
            });
        }
    }

    /// Maximal progress keeps many interactions of a broadcast from firing, by design. So there is
    /// a point for each port of a connector, and not for each set of ports.
    fn cover_step(&mut self, step: &Step, chosen: ExprId) {
        let scope = &step.name[..step.name.rfind('.').map_or(0, |dot| dot + 1)];
        for AtomPort { atom, port } in self.system.participants(step.offer) {
            let atom = &self.system.atoms[atom];
            let full_name = format!("{}.{}", atom.name, atom.ports[port].name);
            // The instances of a compound share the names within it.
            let name = full_name.strip_prefix(scope).unwrap_or(&full_name);
            let span = match port {
                Atom::INTERNAL => atom.ports[port].transitions[0].span,
                _ => step.span,
            };
            self.model.coverage.points.push(CoverPoint {
                kind: FindingKind::DeadInteraction,
                span,
                owner: step.name.clone(),
                name: name.to_owned(),
                reached: chosen,
                is_initial: false,
            });
        }
    }

    /// An atom has work where it has the tokens for some transition. Elsewhere it has ended.
    fn add_component(&mut self, id: AtomId) {
        let atom = &self.system.atoms[id];
        let key = (Predicate::Moves, atom.name.clone());
        let Some(&moves) = self.propositions.get(&key) else {
            return;
        };
        let marked = &self.controls[id].marked;
        let exprs = &mut self.model.exprs;
        let mut has_tokens = BTreeSet::new();
        for transition in atom.transitions() {
            has_tokens.insert(exprs.and(transition.from.iter().map(|&place| marked[place])));
        }
        self.model.coverage.components.push(Component {
            name: atom.name.clone(),
            span: *atom.place_spans.first().unwrap_or(&atom.span),
            moves,
            has_work: exprs.or(has_tokens),
        });
    }
}
