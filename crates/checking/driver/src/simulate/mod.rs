//! Runs of a model, one step at a time. A SAT solver finds the steps, so constraints need no
//! guessing.

mod saved;
mod verdicts;

use orbcheck_circuit::{Encoding, Lit, Witness, encode};
use orbcheck_model::{
    Diagnostic, Invariant, Model, Property, PropertyKind, Sources, Span, Spec, Trace, Type, Value,
    VarKind, replay,
};
use orbcheck_sat::{Sketch, Timed, sample};

pub use self::saved::{Divergence, Replayed};
use crate::{Error, Project, runtime_error};

/// One way to go on: the last state with the inputs chosen and then the next state, or an initial
/// state.
#[derive(Clone, Debug)]
pub struct Choice {
    pub rows: Vec<Vec<Value>>,
}

/// A condition on a choice, with the encoding that it is part of.
pub struct Condition {
    encoding: Encoding,
    holds: Lit,
    is_of_step: bool,
}

pub struct Simulator {
    project: Project,
    encoding: Encoding,
    random: fastrand::Rng,
    trace: Trace,
}

fn without_properties(model: &Model) -> Model {
    Model {
        properties: Vec::new(),
        ..model.clone()
    }
}

impl Simulator {
    pub fn new(project: &Project, seed: u64) -> Result<Self, Error> {
        let encoding = encode(&without_properties(&project.model));
        runtime_error::check_initial_states(project, &encoding)?;
        Ok(Self {
            project: project.clone(),
            encoding,
            random: fastrand::Rng::with_seed(seed),
            trace: Trace::default(),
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
        self.trace = Trace {
            loop_start: None,
            ..trace
        };
    }

    /// Reads an SMV expression over the state to be chosen. If it reads inputs or `next`, it is
    /// over the step.
    pub fn condition(&self, text: &str) -> Result<Condition, Error> {
        let (mut sources, mut model) = (
            Sources::clone(&self.project.sources),
            without_properties(&self.project.model),
        );
        let span = Span::new(sources.add("condition", text), 0, text.len());
        let expr = orbcheck_smv::expression(&mut model, &sources, span)
            .map_err(|why| Error::at(&sources, &why))?;
        let facts = model.exprs.facts(expr);
        if facts.ty != Type::Bool || facts.is_set {
            return Err(Error::at(
                &sources,
                &Diagnostic::error(span, "a condition must be boolean"),
            ));
        }
        let denied = model.exprs.not(expr);
        let spec = Spec::Invariant(Invariant::of(&model.exprs, denied));
        model.properties.push(Property {
            name: None,
            kind: PropertyKind::Invar,
            text: String::new(),
            span,
            spec,
        });
        let encoding = encode(&model);
        let holds = encoding
            .goals
            .iter()
            .flatten()
            .flat_map(|goal| goal.atoms())
            .next()
            .expect("an invariant has a goal");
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
        let encoding = condition.map_or(&self.encoding, |it| &it.encoding);
        let mut sketch = self.sketch(encoding);
        let last = sketch.frames - 1;
        sketch.required.extend(
            condition.and_then(|it| Some((it.holds, last.checked_sub(it.is_of_step.into())?))),
        );
        let circuit = &encoding.circuit;
        let open = circuit
            .latches
            .iter()
            .filter(|latch| if last == 0 { latch.init } else { latch.next }.is_none());
        let inputs = circuit.inputs.iter().map(|input| (input.lit, 0));
        let free: Vec<Timed> = inputs
            .chain(open.map(|latch| (latch.current, last)))
            .collect();
        let wishes = || {
            let mut wishes: Vec<_> = free
                .iter()
                .map(|&(lit, frame)| (lit.negate_if(self.random.bool()), frame))
                .collect();
            self.random.shuffle(&mut wishes);
            wishes
        };
        let choices: Vec<_> = sample(circuit, &sketch, count, wishes)
            .iter()
            .map(|it| Choice {
                rows: rows(encoding, it),
            })
            .collect();
        if choices.is_empty() && last > 0 {
            self.check_for_failure()?;
        }
        Ok(choices)
    }

    pub fn take(&mut self, choice: Choice) {
        self.trace.states.pop();
        self.trace.states.extend(choice.rows);
    }

    /// Takes a random step, or picks an initial state. Says whether there was one.
    pub fn step(&mut self, condition: Option<&Condition>) -> Result<bool, Error> {
        Ok(self
            .choices(1, condition)?
            .pop()
            .map(|choice| self.take(choice))
            .is_some())
    }

    /// The next step, or the initial state.
    fn sketch(&self, encoding: &Encoding) -> Sketch {
        let (model, now) = (&self.project.model, self.trace.states.last());
        let frames = 1 + usize::from(now.is_some());
        let mut sketch = Sketch {
            initial: now.is_none(),
            frames,
            ..Sketch::default()
        };
        for (id, var) in model.var_ids().zip(&model.vars) {
            let is_input = var.kind == VarKind::Input;
            if let Some(frame) = (frames - 1).checked_sub(is_input.into()) {
                sketch
                    .distinct
                    .extend(encoding.bits(id).iter().map(|&bit| (bit, frame)));
            }
            if let Some(now) = now.filter(|_| !is_input) {
                sketch
                    .required
                    .extend(encoding.spell(id, &now[id.index()]).map(|bit| (bit, 0)));
            }
        }
        sketch
    }

    /// A constraint that fails can look like a dead end.
    fn check_for_failure(&self) -> Result<(), Error> {
        let mut trace = self.trace()?.clone();
        let mut sketch = Sketch {
            frames: 1,
            distinct: Vec::new(),
            ..self.sketch(&self.encoding)
        };
        let failure = &self.encoding.failures.in_model;
        sketch.required.push((failure.occurs, 0));
        let Some(witness) = sample(&self.encoding.circuit, &sketch, 1, Vec::new).pop() else {
            return Ok(());
        };
        trace.states.pop();
        trace
            .states
            .extend(self.encoding.failure_trace(failure, &witness).states);
        runtime_error::report(&self.project, &trace).map_or(Ok(()), Err)
    }
}

fn rows(encoding: &Encoding, witness: &Witness) -> Vec<Vec<Value>> {
    encoding
        .plain_trace(witness)
        .expect("only a lasso can be too long")
        .states
}
