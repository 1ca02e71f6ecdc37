//! The places and transitions of atoms.

use std::collections::BTreeMap;

use orbcheck_model::{Domain, ExprId, VarId, VarKind};

use super::Lowering;
use super::code::Values;
use crate::Result;
use crate::system::{Action, Atom, AtomId, SlotKind, Term, Transition};

/// The state of an atom's control.
pub struct Control {
    /// An automaton has one variable, and a net has one for each place.
    pub vars: Vec<VarId>,
    automaton: bool,
    pub marked: Vec<ExprId>,
    /// For each port and each of its transitions, whether that is enabled.
    pub enabled: Vec<Vec<ExprId>>,
    /// For each port, whether several of its transitions might be enabled at once.
    contested: Vec<bool>,
    /// The input that picks one of those.
    choice: Option<VarId>,
}

/// The next values of the variables that a step changes.
pub type Effect = BTreeMap<VarId, ExprId>;

impl Lowering<'_> {
    pub fn declare_places(&mut self, id: AtomId) {
        let atom = &self.system.atoms[id];
        let automaton = atom.is_automaton();
        let vars = if automaton {
            let places: Vec<_> = atom.places.iter().map(|place| self.symbol(place)).collect();
            let var = self.add_var(
                &format!("{}.place", atom.name),
                Domain::Enum(places),
                VarKind::State,
                atom.span,
            );
            vec![var]
        } else {
            let is_data = |name: &str| {
                atom.data
                    .clone()
                    .any(|slot| self.system.slots[slot].name == name)
            };
            let name = |place: &String| match format!("{}.{place}", atom.name) {
                name if is_data(&name) => format!("{}.inState.{place}", atom.name),
                name => name,
            };
            let names: Vec<_> = atom.places.iter().map(name).collect();
            names
                .iter()
                .map(|it| self.add_var(it, Domain::Bool, VarKind::State, atom.span))
                .collect()
        };
        self.controls.push(Control {
            vars,
            automaton,
            marked: Vec::new(),
            enabled: Vec::new(),
            contested: Vec::new(),
            choice: None,
        });
    }

    /// Works out the conditions that each place is marked.
    pub fn read_places(&mut self, id: AtomId) {
        let Control {
            ref vars,
            automaton,
            ..
        } = self.controls[id];
        let vars = vars.clone();
        self.controls[id].marked = if automaton {
            let places: Vec<_> = self.system.atoms[id]
                .places
                .iter()
                .map(|place| self.symbol(place))
                .collect();
            places
                .into_iter()
                .map(|place| self.has_value(vars[0], place))
                .collect()
        } else {
            vars.into_iter()
                .map(|var| self.seen_variable(var))
                .collect()
        };
    }

    /// What it means for the control variables that `from` lose their tokens and `to` get them.
    fn marking(&mut self, id: AtomId, from: &[usize], to: &[usize]) -> Effect {
        let Control {
            ref vars,
            automaton,
            ..
        } = self.controls[id];
        if !automaton {
            let changes = from
                .iter()
                .map(|&place| (place, false))
                .chain(to.iter().map(|&place| (place, true)));
            return changes
                .map(|(place, marked)| (vars[place], self.model.exprs.bool(marked)))
                .collect();
        }
        if from == to {
            return Effect::new();
        }
        let var = vars[0];
        let place = self.symbol(&self.system.atoms[id].places[to[0]]);
        Effect::from([(var, self.model.exprs.constant(place))])
    }

    pub fn initialise(&mut self, id: AtomId) -> Result<()> {
        let (system, always) = (self.system, self.model.exprs.bool(true));
        let atom = &system.atoms[id];
        let everywhere: Vec<_> = (0..atom.places.len()).collect();
        let from = if self.controls[id].automaton {
            &[][..]
        } else {
            &everywhere
        };
        let mut start = self.marking(id, from, &atom.initial);
        let mut values: Values = atom
            .data
            .clone()
            .map(|slot| (slot, self.constant(slot, 0)))
            .collect();
        self.run(&atom.initial_action, &mut values, always)?;
        for (&slot, &value) in &values {
            self.check_range(slot, value, always, system.slots[slot].span);
        }
        start.extend(self.stored(&values));
        for action in &atom.initial_action {
            if let &Action::Assign(_, Term::Slot(result), _) = action
                && let (SlotKind::InitialValue(_), Some(var)) =
                    (system.slots[result].kind, self.vars[result])
            {
                let range = system.slots[result].declared;
                match system.slots[result].is_boolean() {
                    true => start.remove(&var),
                    false => start.insert(var, self.model.exprs.range(range.low, range.high)),
                };
            }
        }
        for (var, value) in start {
            self.model.vars[var.index()].init = self.assignment(var, value);
        }
        Ok(())
    }

    /// The effect of storing atoms' data.
    fn stored(&mut self, values: &Values) -> Effect {
        let store = |(&slot, &value): (&usize, &ExprId)| {
            Some((self.vars[slot]?, self.within_domain(slot, value)))
        };
        values.iter().filter_map(store).collect()
    }

    /// Internal transitions come first: while one is enabled, no other guard is evaluated.
    pub fn find_enabled_transitions(&mut self) -> Result<()> {
        let mut busy = Vec::new();
        for id in 0..self.controls.len() {
            self.add_port(id, Atom::INTERNAL)?;
            busy.extend(&self.controls[id].enabled[Atom::INTERNAL]);
        }
        let busy = self.model.exprs.or(busy);
        self.settled = self.model.exprs.not(busy);
        for (id, atom) in self.system.atoms.iter().enumerate() {
            (1..atom.ports.len()).try_for_each(|port| self.add_port(id, port))?;
            let contested = atom
                .ports
                .iter()
                .zip(&self.controls[id].contested)
                .filter(|it| *it.1);
            if let Some(most) = contested
                .map(|(port, _)| port.transitions.len())
                .max()
                .filter(|_| !atom.deterministic)
            {
                let domain = Domain::Range {
                    low: 0,
                    high: most as i128 - 1,
                };
                let choice = self.add_var(
                    &format!("{}.choice", atom.name),
                    domain,
                    VarKind::Input,
                    atom.span,
                );
                self.controls[id].choice = Some(choice);
            }
        }
        Ok(())
    }

    fn add_port(&mut self, id: AtomId, port: usize) -> Result<()> {
        let atom = &self.system.atoms[id];
        let (mut enabled, mut contested) = (Vec::new(), false);
        // That an earlier transition is enabled; in an automaton, only those from one place can
        // clash.
        let mut earlier = BTreeMap::new();
        for transition in &atom.ports[port].transitions {
            let exprs = &mut self.model.exprs;
            let marked = exprs.and(
                transition
                    .from
                    .iter()
                    .map(|&place| self.controls[id].marked[place]),
            );
            let asked = exprs.and([self.settled, marked]);
            let guard = self.condition(&transition.guard, &Values::new(), asked)?;
            let this = self.model.exprs.and([marked, guard]);
            let source = self.controls[id].automaton.then(|| transition.from[0]);
            let rival = earlier.get(&source).copied();
            earlier.insert(source, self.model.exprs.or(rival.into_iter().chain([this])));
            if let Some(rival) = rival.filter(|_| atom.deterministic) {
                self.fault(
                    [self.settled, rival, this],
                    transition.span,
                    || match port {
                        Atom::INTERNAL => {
                            format!("two internal transitions of `{}` are enabled", atom.name)
                        }
                        _ => format!(
                            "two transitions of the port `{}.{}` are enabled",
                            atom.name, atom.ports[port].name
                        ),
                    },
                );
            }
            contested |= rival.is_some();
            enabled.push(this);
        }
        self.controls[id].enabled.push(enabled);
        self.controls[id].contested.push(contested);
        Ok(())
    }

    /// For each transition of an enabled port, that it is the one to fire.
    fn firing(&mut self, id: AtomId, port: usize) -> Vec<ExprId> {
        let control = &self.controls[id];
        let enabled = control.enabled[port].clone();
        let Some(choice) = control.choice.filter(|_| control.contested[port]) else {
            return enabled;
        };
        let choice = self.model.read(choice);
        let exprs = &mut self.model.exprs;
        // The last enabled transition at or before the chosen one; failing that, the first after
        // it.
        let mut winner = exprs.int(0);
        let mut none_yet = exprs.bool(true);
        for (index, &this) in (0..).zip(&enabled) {
            let index = exprs.int(index);
            let reached = exprs.at_most(index, choice);
            let wanted = exprs.or([reached, none_yet]);
            let wins = exprs.and([this, wanted]);
            winner = exprs.ite(wins, index, winner);
            let disabled = exprs.not(this);
            none_yet = exprs.and([none_yet, disabled]);
        }
        let is_winner = |index| {
            let index = exprs.int(index as i128);
            exprs.equal(winner, index)
        };
        (0..enabled.len()).map(is_winner).collect()
    }

    /// The effect of a port that runs where `when` holds, after connectors have written
    /// `transferred`.
    pub fn take_port(
        &mut self,
        id: AtomId,
        port: usize,
        transferred: &Values,
        when: ExprId,
    ) -> Result<Effect> {
        let transitions = &self.system.atoms[id].ports[port].transitions;
        let mut outcomes = Vec::new();
        for (transition, fires) in transitions.iter().zip(self.firing(id, port)) {
            let (mut values, now) = (transferred.clone(), self.model.exprs.and([when, fires]));
            self.run(&transition.action, &mut values, now)?;
            self.check_tokens(id, transition, now);
            let mut effect = self.marking(id, &transition.from, &transition.to);
            effect.extend(self.stored(&values));
            outcomes.push((fires, effect));
        }
        let mut effect = Effect::new();
        for &var in outcomes
            .iter()
            .flat_map(|(_, effect)| effect.keys())
            .collect::<std::collections::BTreeSet<_>>()
        {
            self.pay(outcomes.len(), self.system.atoms[id].span)?;
            let old = self.model.read(var);
            let mut cases: Vec<_> = outcomes
                .iter()
                .map(|(fires, it)| (*fires, *it.get(&var).unwrap_or(&old)))
                .collect();
            // The port is enabled, so if no other transition fires, the last one does.
            let last = cases.pop().map_or(old, |(_, value)| value);
            effect.insert(var, self.model.exprs.case(cases, last));
        }
        Ok(effect)
    }

    fn check_tokens(&mut self, id: AtomId, transition: &Transition, fires: ExprId) {
        let atom = &self.system.atoms[id];
        if !self.controls[id].automaton {
            for &place in transition
                .to
                .iter()
                .filter(|place| !transition.from.contains(place))
            {
                let cause = || {
                    format!(
                        "a second token reaches the place `{}.{}`",
                        atom.name, atom.places[place]
                    )
                };
                self.fault(
                    [fires, self.controls[id].marked[place]],
                    transition.span,
                    cause,
                );
            }
        }
    }
}
