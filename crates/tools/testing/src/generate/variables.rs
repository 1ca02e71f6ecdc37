//! Declarations and initial values.

use super::builder::ModelBuilder;
use super::expr::Term;
use super::random::{one_in, pick};
use super::sort::Sort;

impl ModelBuilder {
    /// Declares variables whose domain sizes multiply to at most `max_states`, then inputs and
    /// perhaps a `DEFINE`.
    pub fn declare_variables(&mut self, max_states: usize) {
        self.declare_state(max_states);
        self.declare_inputs();
        if self.rng.bool() {
            let body = self.over_state().condition(2);
            self.add(format!("DEFINE def := {body};"));
            self.state_terms.push(Term::new("def", Sort::Bool));
        }
    }

    fn declare_state(&mut self, max_states: usize) {
        // The factor by which the state space may still grow.
        let mut room = max_states;
        for index in 0..self.rng.u8(2..6) {
            let mut sort = Sort::random(&mut self.rng);
            if sort.size() > room {
                sort = Sort::Bool;
            }
            if sort.size() > room {
                break;
            }
            room /= sort.size();
            let var = Term::new(format!("v{index}"), sort);
            // The first is a plain variable, so that every expression has something to read.
            if index == 0 {
                self.declare_plain(var);
                continue;
            }
            match self.rng.u8(..12) {
                0 => self.declare_frozen(var),
                1 => self.declare_assigned(var),
                2 => self.declare_constrained(var),
                3 | 4 if sort.size() <= room => {
                    room /= sort.size();
                    self.declare_array(&var.text, sort);
                }
                _ => self.declare_plain(var),
            }
        }
    }

    pub fn declare_plain(&mut self, var: Term) {
        self.add(format!("VAR {} : {};", var.text, var.sort.text()));
        self.state_vars.push(var.clone());
        self.state_terms.push(var);
    }

    fn declare_frozen(&mut self, var: Term) {
        let name = &var.text;
        self.add(format!("FROZENVAR {name} : {};", var.sort.text()));
        let starts_out_of_range = one_in(&mut self.rng, 4);
        if starts_out_of_range && let Sort::Range(_, high) = var.sort {
            // No state has this value, though the variable's bits may be able to encode it.
            self.add(format!("INIT {name} = {}", high + 1));
        }
        self.frozen_vars.push(var.clone());
        self.state_terms.push(var);
    }

    /// A variable that an assignment ties to the earlier ones in every state.
    fn declare_assigned(&mut self, var: Term) {
        let name = &var.text;
        let ty = var.sort.text();
        let value = self.over_state().right_side(var.sort);
        self.add(format!("VAR {name} : {ty}; ASSIGN {name} := {value};"));
        self.state_terms.push(var);
    }

    /// A variable that an `INVAR` ties to the earlier ones.
    fn declare_constrained(&mut self, var: Term) {
        let name = &var.text;
        let ty = var.sort.text();
        let value = self.over_state().value(var.sort, 2);
        self.add(format!("VAR {name} : {ty}; INVAR {name} = {value}"));
        self.state_terms.push(var);
    }

    /// An array of two elements, which expressions also read at a computed index.
    fn declare_array(&mut self, name: &str, sort: Sort) {
        self.add(format!("VAR {name} : array 1..2 of {};", sort.text()));
        let is_first = self.over_state().condition(0);
        let selected = Term::new(format!("{name}[{is_first} ? 1 : 2]"), sort);
        let elements = [1, 2].map(|index| Term::new(format!("{name}[{index}]"), sort));
        self.state_vars.extend(elements.clone());
        self.state_terms.extend(elements);
        self.state_terms.push(selected);
    }

    fn declare_inputs(&mut self) {
        for index in 0..pick(&mut self.rng, &[0, 0, 1, 1, 2]) {
            let sort = if index == 0 && self.rng.bool() {
                Sort::Range(0, 2)
            } else {
                Sort::Bool
            };
            self.add(format!("IVAR i{index} : {};", sort.text()));
            self.inputs.push(Term::new(format!("i{index}"), sort));
        }
    }

    /// Gives most state variables an initial value, by an assignment or by `INIT`.
    pub fn add_initial_values(&mut self) {
        for (index, Term { text, sort }) in self.state_vars.clone().into_iter().enumerate() {
            let constant = sort.random_constant(&mut self.rng);
            match self.rng.u8(..10) {
                0 => {}
                1 | 2 if index > 0 => {
                    let earlier = self.state_vars[..index].to_vec();
                    let value = self.over(earlier).right_side(sort);
                    self.add(format!("ASSIGN init({text}) := {value};"));
                }
                3 => self.add(format!("INIT {text} = {constant}")),
                _ => self.add(format!("ASSIGN init({text}) := {constant};")),
            }
        }
    }
}
