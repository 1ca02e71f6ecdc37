//! A model under construction, and the names that its expressions may read.

use fastrand::Rng;

use super::expr::{ExprWriter, Term};

/// Its methods, in the files beside this one, each add one part of a model.
pub(super) struct ModelBuilder {
    pub rng: Rng,
    /// The lines of `MODULE main`.
    pub main: Vec<String>,
    /// The lines of the other modules.
    pub modules: Vec<String>,
    /// The state variables that get an initial value and a transition. Each may read those before
    /// it in the same state, so that no assignment is circular.
    pub state_vars: Vec<Term>,
    pub frozen_vars: Vec<Term>,
    pub inputs: Vec<Term>,
    /// Everything that has a value in a state.
    pub state_terms: Vec<Term>,
}

impl ModelBuilder {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            main: vec!["MODULE main".into()],
            modules: Vec::new(),
            state_vars: Vec::new(),
            frozen_vars: Vec::new(),
            inputs: Vec::new(),
            state_terms: Vec::new(),
        }
    }

    /// Adds a line to `MODULE main`.
    pub fn add(&mut self, line: impl Into<String>) {
        self.main.push(line.into());
    }

    /// Writes expressions that read only `terms`.
    pub fn over(&mut self, terms: Vec<Term>) -> ExprWriter<'_> {
        ExprWriter {
            rng: &mut self.rng,
            terms,
        }
    }

    /// Writes expressions that read the current state.
    pub fn over_state(&mut self) -> ExprWriter<'_> {
        self.over(self.state_terms.clone())
    }

    /// Writes expressions that read the current state and the inputs.
    pub fn over_state_and_inputs(&mut self) -> ExprWriter<'_> {
        self.over_step(0)
    }

    /// Writes expressions that read the current state, the inputs, and the next values of the first
    /// `primed_count` state variables.
    pub fn over_step(&mut self, primed_count: usize) -> ExprWriter<'_> {
        let mut terms = self.state_terms.clone();
        terms.extend(self.state_vars[..primed_count].iter().map(Term::primed));
        terms.extend_from_slice(&self.inputs);
        self.over(terms)
    }

    /// Writes expressions that read the current state, the inputs and the next state.
    pub fn over_whole_step(&mut self) -> ExprWriter<'_> {
        self.over_step(self.state_vars.len())
    }

    /// The model's text.
    pub fn finish(self) -> String {
        [self.main, self.modules].concat().join("\n") + "\n"
    }
}
