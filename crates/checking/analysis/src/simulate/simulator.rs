//! The current run, and the ways in which it can go on.

use orbcheck_circuit::{Encoding, Lit, Witness, encode};
use orbcheck_driver::{Error, Project, runtime_error};
use orbcheck_model::{Diagnostic, Sources, Span, Trace, Type, Value, VarKind, replay};
use orbcheck_sat::{LitInFrame, PartialTrace, sample};

use crate::questions::{add_never, without_properties};

/// One way to go on.
#[derive(Clone, Debug)]
pub struct Choice {
    /// The last state with the inputs chosen and then the next state, or else an initial state.
    pub rows: Vec<Vec<Value>>,
}

/// A condition on a choice, with the encoding that it is part of.
pub struct Condition {
    encoding: Encoding,
    holds: Lit,
    /// Whether it speaks of the step, and not only of the state that the step leads to.
    is_of_step: bool,
}

/// A run of a model that is under construction.
pub struct Simulator {
    pub(super) project: Project,
    pub(super) encoding: Encoding,
    pub(super) trace: Trace,
    random: fastrand::Rng,
}

impl Simulator {
    /// An empty run. It fails if choosing an initial state can meet a run-time error.
    pub fn new(project: &Project, seed: u64) -> Result<Self, Error> {
        let encoding = encode(&without_properties(&project.model));
        runtime_error::check_initial_states(project, &encoding)?;
        Ok(Self {
            project: project.clone(),
            encoding,
            trace: Trace::default(),
            random: fastrand::Rng::with_seed(seed),
        })
    }

    /// The run so far, checked by the evaluator. It fails if the run has met a run-time error.
    pub fn trace(&self) -> Result<&Trace, Error> {
        match replay::check_run(&self.project.model, &self.trace) {
            Err(mismatch) if !self.trace.states.is_empty() => Err(runtime_error::explain_mismatch(
                &self.project,
                &self.trace,
                "the simulation",
                &mismatch,
            )),
            _ => Ok(&self.trace),
        }
    }

    /// Goes on from the end of another run of the same model, or starts afresh from an empty one.
    pub fn resume(&mut self, trace: Trace) {
        self.trace = Trace::finite(trace.states);
    }

    /// Reads an SMV expression over the state to be chosen. If it reads inputs or `next`, it is
    /// over the step.
    pub fn condition(&self, text: &str) -> Result<Condition, Error> {
        let mut sources = Sources::clone(&self.project.sources);
        let mut model = without_properties(&self.project.model);
        let span = Span::new(sources.add("condition", text), 0, text.len());
        let expr = orbcheck_smv::load_expression(&mut model, &sources, span)
            .map_err(|why| Error::at(&sources, &why))?;
        let facts = model.exprs.facts(expr);
        if facts.ty != Type::Bool || facts.is_set {
            let problem = Diagnostic::error(span, "a condition must be boolean");
            return Err(Error::at(&sources, &problem));
        }
        // The goal of "never" is the literal of the condition itself.
        add_never(&mut model, expr, String::new(), span);
        let encoding = encode(&model);
        let goal = encoding.goals[0].as_ref().expect("an invariant has a goal");
        let holds = goal.atoms()[0];
        Ok(Condition {
            encoding,
            holds,
            is_of_step: facts.reads_step(),
        })
    }

    /// Up to `count` different ways to go on, picked at random. A condition on a step does not bind
    /// the initial state.
    pub fn choices(
        &mut self,
        count: usize,
        condition: Option<&Condition>,
    ) -> Result<Vec<Choice>, Error> {
        let encoding = condition.map_or(&self.encoding, |condition| &condition.encoding);
        let is_step = !self.trace.states.is_empty();
        let chosen_frame = usize::from(is_step);
        let mut partial = self.next_choice(encoding);
        match condition {
            Some(condition) if !condition.is_of_step => {
                partial.required.push((condition.holds, chosen_frame))
            }
            Some(condition) if is_step => partial.required.push((condition.holds, 0)),
            _ => {}
        }
        let circuit = &encoding.circuit;
        let mut free_bits: Vec<LitInFrame> =
            circuit.inputs.iter().map(|input| (input.lit, 0)).collect();
        for latch in &circuit.latches {
            let function = if is_step { latch.next } else { latch.init };
            if function.is_none() {
                free_bits.push((latch.current, chosen_frame));
            }
        }
        // The solver keeps as many of these as it can, in this order.
        let random_preferences = || {
            let mut preferences: Vec<_> = free_bits
                .iter()
                .map(|&(lit, frame)| (lit.negate_if(self.random.bool()), frame))
                .collect();
            self.random.shuffle(&mut preferences);
            preferences
        };
        let witnesses = sample(circuit, &partial, count, random_preferences);
        if witnesses.is_empty() && is_step {
            self.check_for_failure()?;
        }
        Ok(witnesses
            .iter()
            .map(|witness| Choice {
                rows: rows(encoding, witness),
            })
            .collect())
    }

    /// Goes on by one of the [`Self::choices`].
    pub fn take(&mut self, choice: Choice) {
        self.trace.states.pop();
        self.trace.states.extend(choice.rows);
    }

    /// Takes a random step, or picks an initial state. Says whether there was one.
    pub fn step(&mut self, condition: Option<&Condition>) -> Result<bool, Error> {
        let Some(choice) = self.choices(1, condition)?.pop() else {
            return Ok(false);
        };
        self.take(choice);
        Ok(true)
    }

    /// The next step, or the initial state. Choices differ in an input or in the new state.
    fn next_choice(&self, encoding: &Encoding) -> PartialTrace {
        let model = &self.project.model;
        let current = self.trace.states.last();
        let mut partial = PartialTrace {
            initial: current.is_none(),
            frames: 1 + usize::from(current.is_some()),
            ..PartialTrace::default()
        };
        for (id, var) in model.var_ids().zip(&model.vars) {
            let bits_in = |frame| encoding.bits(id).iter().map(move |&bit| (bit, frame));
            match (current, var.kind) {
                (None, VarKind::Input) => {}
                (None, _) | (Some(_), VarKind::Input) => partial.distinct.extend(bits_in(0)),
                (Some(state), _) => {
                    partial.distinct.extend(bits_in(1));
                    partial.required.extend(
                        encoding
                            .value_literals(id, &state[id.index()])
                            .map(|bit| (bit, 0)),
                    );
                }
            }
        }
        partial
    }

    /// A constraint that fails can look like a dead end.
    fn check_for_failure(&self) -> Result<(), Error> {
        let mut trace = self.trace()?.clone();
        let failure = &self.encoding.failures.in_model;
        let mut partial = PartialTrace {
            frames: 1,
            distinct: Vec::new(),
            ..self.next_choice(&self.encoding)
        };
        partial.required.push((failure.occurs, 0));
        let Some(witness) = sample(&self.encoding.circuit, &partial, 1, Vec::new).pop() else {
            return Ok(());
        };
        trace.states.pop();
        trace
            .states
            .extend(self.encoding.failure_trace(failure, &witness).states);
        match runtime_error::report(&self.project, &trace) {
            Ok(error) => Err(error),
            Err(_) => Ok(()),
        }
    }
}

pub(super) fn rows(encoding: &Encoding, witness: &Witness) -> Vec<Vec<Value>> {
    encoding
        .plain_trace(witness)
        .expect("only a lasso can be too long")
        .states
}
