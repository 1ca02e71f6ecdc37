//! The places and transitions of atoms.

use std::collections::{BTreeMap, BTreeSet};

use orbcheck_model::{Domain, ExprId, Value, VarId, VarKind};

use super::Lowering;
use super::code::Store;
use crate::Result;
use crate::system::{Action, Atom, AtomId, AtomPort, SlotKind, Term, Transition};

/// The encoding of an atom's control: its places, and which transitions are enabled.
pub struct AtomControl {
    /// An automaton has one variable for its current place, and a net has a boolean for each place.
    pub vars: Vec<VarId>,
    is_automaton: bool,
    /// For each place, the condition that it has a token.
    pub marked: Vec<ExprId>,
    /// One for each of [`Atom::ports`].
    pub ports: Vec<PortControl>,
    /// The input that resolves BIP1's non-determinism, if the atom has any.
    choice: Option<VarId>,
}

/// The enabling conditions of one port.
pub struct PortControl {
    /// For each of its transitions, the condition that it is enabled.
    pub enabled: Vec<ExprId>,
    /// Whether several of them might be enabled at once.
    may_overlap: bool,
}

/// The next values of the variables that a step changes.
pub type Effect = BTreeMap<VarId, ExprId>;

impl Lowering<'_> {
    /// Declares an atom's control variables. Atoms must be declared in order.
    pub fn declare_places(&mut self, id: AtomId) {
        let system = self.system;
        let atom = &system.atoms[id];
        let is_automaton = atom.is_automaton();
        let mut vars = Vec::new();
        if is_automaton {
            let name = format!("{}.place", atom.name);
            let domain = Domain::Enum(self.place_symbols(atom));
            vars.push(self.add_var(&name, domain, VarKind::State, atom.span));
        } else {
            for place in &atom.places {
                let mut name = format!("{}.{place}", atom.name);
                // Data has the first right to a short name.
                if system.slots[atom.data.clone()]
                    .iter()
                    .any(|slot| slot.name == name)
                {
                    name = format!("{}.inState.{place}", atom.name);
                }
                vars.push(self.add_var(&name, Domain::Bool, VarKind::State, atom.span));
            }
        }
        self.controls.push(AtomControl {
            vars,
            is_automaton,
            marked: Vec::new(),
            ports: Vec::new(),
            choice: None,
        });
    }

    fn place_symbols(&mut self, atom: &Atom) -> Vec<Value> {
        atom.places.iter().map(|place| self.symbol(place)).collect()
    }

    /// Builds the conditions that each place is marked. They read through cut points, so those
    /// must have been declared.
    pub fn encode_places(&mut self, id: AtomId) {
        let vars = self.controls[id].vars.clone();
        let mut marked = Vec::new();
        if self.controls[id].is_automaton {
            for place in self.place_symbols(&self.system.atoms[id]) {
                marked.push(self.has_value(vars[0], place));
            }
        } else {
            for var in vars {
                marked.push(self.observe_variable(var));
            }
        }
        self.controls[id].marked = marked;
    }

    /// The effect on the control variables when `from` lose their tokens and then `to` get one.
    fn move_tokens(&mut self, id: AtomId, from: &[usize], to: &[usize]) -> Effect {
        let control = &self.controls[id];
        let mut effect = Effect::new();
        if !control.is_automaton {
            for &place in from {
                effect.insert(control.vars[place], self.model.exprs.bool(false));
            }
            for &place in to {
                effect.insert(control.vars[place], self.model.exprs.bool(true));
            }
        } else if from != to {
            let var = control.vars[0];
            let place = self.symbol(&self.system.atoms[id].places[to[0]]);
            effect.insert(var, self.model.exprs.constant(place));
        }
        effect
    }

    /// Runs an atom's initial transition, and makes the outcome its variables' initial values.
    pub fn initialise(&mut self, id: AtomId) -> Result<()> {
        let system = self.system;
        let atom = &system.atoms[id];
        let always = self.model.exprs.bool(true);
        // Each place of a net has a variable, which needs a value even if it is not marked.
        let cleared: Vec<_> = if self.controls[id].is_automaton {
            Vec::new()
        } else {
            (0..atom.places.len()).collect()
        };
        let mut initial = self.move_tokens(id, &cleared, &atom.initial);

        let mut store = Store::new();
        for slot in atom.data.clone() {
            store.insert(slot, self.constant(slot, 0));
        }
        self.run(&atom.initial_action, &mut store, always)?;
        // A variable that is left at 0 may have a range without 0.
        for (&slot, &value) in &store {
            self.check_range(slot, value, always, system.slots[slot].span);
        }
        initial.extend(self.data_effect(&store));

        // After `x = f();`, the variable starts with any value that the call can return.
        for action in &atom.initial_action {
            if let &Action::Assign(_, Term::Slot(result), _) = action
                && let SlotKind::InitialValue(_) = system.slots[result].kind
                && let Some(var) = self.vars[result]
            {
                if system.slots[result].is_boolean() {
                    initial.remove(&var);
                } else {
                    let range = system.slots[result].declared;
                    initial.insert(var, self.model.exprs.range(range.low, range.high));
                }
            }
        }
        for (var, value) in initial {
            self.model.vars[var.index()].init = Some(self.assignment(var, value));
        }
        Ok(())
    }

    /// The effect of writing `store` back to the variables.
    fn data_effect(&mut self, store: &Store) -> Effect {
        let mut effect = Effect::new();
        for (&slot, &value) in store {
            if let Some(var) = self.vars[slot] {
                effect.insert(var, self.within_domain(slot, value));
            }
        }
        effect
    }

    /// Builds the enabling condition of every transition. Internal transitions come first: while
    /// one is enabled, no other guard is evaluated.
    pub fn encode_guards(&mut self) -> Result<()> {
        let mut internal_enabled = Vec::new();
        for id in 0..self.controls.len() {
            let internal = self.encode_port(id, Atom::INTERNAL)?;
            internal_enabled.extend(&internal.enabled);
            self.controls[id].ports.push(internal);
        }
        let unstable = self.model.exprs.or(internal_enabled);
        self.stable = self.model.exprs.not(unstable);
        for (id, atom) in self.system.atoms.iter().enumerate() {
            for port in Atom::INTERNAL + 1..atom.ports.len() {
                let control = self.encode_port(id, port)?;
                self.controls[id].ports.push(control);
            }
            if !atom.deterministic {
                self.declare_choice(id);
            }
        }
        Ok(())
    }

    /// Declares the input that picks among a port's enabled transitions, if any port needs it. All
    /// ports share it, since an atom takes one port in a step.
    fn declare_choice(&mut self, id: AtomId) {
        let atom = &self.system.atoms[id];
        let overlapping = self.controls[id]
            .ports
            .iter()
            .filter(|port| port.may_overlap);
        let Some(most) = overlapping.map(|port| port.enabled.len()).max() else {
            return;
        };
        let name = format!("{}.choice", atom.name);
        let domain = Domain::Range {
            low: 0,
            high: most as i128 - 1,
        };
        self.controls[id].choice = Some(self.add_var(&name, domain, VarKind::Input, atom.span));
    }

    /// Builds the enabling conditions of a port's transitions. In BIP2, two at once are an error.
    fn encode_port(&mut self, id: AtomId, port: usize) -> Result<PortControl> {
        let atom = &self.system.atoms[id];
        let overlap_message = || match port {
            Atom::INTERNAL => format!("two internal transitions of `{}` are enabled", atom.name),
            _ => format!(
                "two transitions of the port `{}.{}` are enabled",
                atom.name, atom.ports[port].name
            ),
        };
        let mut control = PortControl {
            enabled: Vec::new(),
            may_overlap: false,
        };
        // The condition that an earlier transition is enabled. In an automaton only transitions
        // from one place can overlap, so the key is that place. In a net it is `None`.
        let mut earlier_enabled = BTreeMap::new();
        for transition in &atom.ports[port].transitions {
            let places = &self.controls[id].marked;
            let marked = self
                .model
                .exprs
                .and(transition.from.iter().map(|&place| places[place]));
            let guard_runs = self.model.exprs.and([self.stable, marked]);
            let guard = self.condition(&transition.guard, &Store::new(), guard_runs)?;
            let enabled = self.model.exprs.and([marked, guard]);
            control.enabled.push(enabled);

            let source = self.controls[id].is_automaton.then(|| transition.from[0]);
            let earlier = earlier_enabled.get(&source).copied();
            let so_far = self.model.exprs.or(earlier.into_iter().chain([enabled]));
            earlier_enabled.insert(source, so_far);
            if let Some(earlier) = earlier {
                control.may_overlap = true;
                if atom.deterministic {
                    self.error_if(
                        [self.stable, earlier, enabled],
                        transition.span,
                        overlap_message,
                    );
                }
            }
        }
        Ok(control)
    }

    /// For each transition of an enabled port, the condition that it is the one to fire.
    fn firing_conditions(&mut self, id: AtomId, port: usize) -> Vec<ExprId> {
        let control = &self.controls[id];
        let enabled = control.ports[port].enabled.clone();
        let choice = match control.choice {
            Some(choice) if control.ports[port].may_overlap => self.model.read(choice),
            _ => return enabled,
        };
        // Every value of the choice must pick an enabled transition: the last one at or before
        // that index, or failing that the first one after it.
        let exprs = &mut self.model.exprs;
        let mut winner = exprs.int(0);
        let mut none_yet = exprs.bool(true);
        for (index, &is_enabled) in (0..).zip(&enabled) {
            let index = exprs.int(index);
            let within_choice = exprs.at_most(index, choice);
            let eligible = exprs.or([within_choice, none_yet]);
            let wins = exprs.and([is_enabled, eligible]);
            winner = exprs.ite(wins, index, winner);
            let disabled = exprs.not(is_enabled);
            none_yet = exprs.and([none_yet, disabled]);
        }
        let is_winner = |index| {
            let index = exprs.int(index as i128);
            exprs.equal(winner, index)
        };
        (0..enabled.len()).map(is_winner).collect()
    }

    /// The effect of a port that is taken where `taken` holds, after connectors have written
    /// `transferred` to the atom's data.
    pub fn port_effect(
        &mut self,
        AtomPort { atom, port }: AtomPort,
        transferred: &Store,
        taken: ExprId,
    ) -> Result<Effect> {
        let transitions = &self.system.atoms[atom].ports[port].transitions;
        let firing = self.firing_conditions(atom, port);
        let mut effects = Vec::new();
        for (transition, &fires) in transitions.iter().zip(&firing) {
            let path = self.model.exprs.and([taken, fires]);
            let mut store = transferred.clone();
            self.run(&transition.action, &mut store, path)?;
            self.check_one_safe(atom, transition, path);
            let mut effect = self.move_tokens(atom, &transition.from, &transition.to);
            effect.extend(self.data_effect(&store));
            effects.push(effect);
        }

        let changed: BTreeSet<_> = effects.iter().flat_map(Effect::keys).collect();
        let mut merged = Effect::new();
        for &var in changed {
            self.charge(effects.len(), self.system.atoms[atom].span)?;
            let old = self.model.read(var);
            let values = effects
                .iter()
                .map(|effect| *effect.get(&var).unwrap_or(&old));
            let mut cases: Vec<_> = firing.iter().copied().zip(values).collect();
            // The port is enabled, so if no other transition fires, the last one does.
            let last = cases.pop().map_or(old, |(_, value)| value);
            merged.insert(var, self.model.exprs.case(cases, last));
        }
        Ok(merged)
    }

    /// Makes it an error that `transition`, where it `fires`, puts a second token in a place.
    fn check_one_safe(&mut self, id: AtomId, transition: &Transition, fires: ExprId) {
        if self.controls[id].is_automaton {
            return;
        }
        let atom = &self.system.atoms[id];
        for &place in &transition.to {
            if transition.from.contains(&place) {
                continue;
            }
            let marked = self.controls[id].marked[place];
            self.error_if([fires, marked], transition.span, || {
                let place = &atom.places[place];
                format!("a second token reaches the place `{}.{place}`", atom.name)
            });
        }
    }
}
