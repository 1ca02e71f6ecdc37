//! Follows a saved trace on a model that may have changed since.

use orbcheck_circuit::Lit;
use orbcheck_model::{Domain, Model, Trace, Value, VarId, VarKind, Word, replay};
use orbcheck_report::{Role, Signal, TraceReport, trace_file};
use orbcheck_sat::{Sketch, Timed, sample};
use rustc_hash::FxHashMap;

use super::{Simulator, rows};

/// The first state of a saved trace that the model cannot reach in the same way.
#[derive(Clone, Debug)]
pub struct Divergence {
    pub step: usize,
    /// A name, its saved value, and its value in the nearest step that the model has. If there are
    /// none, the model has no step at all.
    pub differences: Vec<[String; 3]>,
}

#[derive(Clone, Debug)]
pub struct Replayed {
    /// How many saved variables the model has.
    pub matched: usize,
    /// The saved variables that it lacks.
    pub unknown: Vec<String>,
    pub divergence: Option<Divergence>,
}

fn parse(model: &Model, domain: &Domain, text: &str) -> Option<Value> {
    let value = match (domain, trace_file::number(text)) {
        (_, None) => Value::Symbol(model.symbols.find(text)?),
        (Domain::Bool, _) => Value::Bool(text == "TRUE"),
        (&Domain::Word { width, signed }, Some((number, _))) => {
            Value::Word(Word::wrapping(&number, width, signed))
        }
        _ => Value::Int(text.parse().ok()?),
    };
    Some(value).filter(|value| domain.contains(value) && value.to_text(&model.symbols) == text)
}

struct Follower<'a> {
    simulator: &'a Simulator,
    saved: &'a TraceReport,
    /// Inputs come first, since they are what the user did.
    matched: Vec<(VarId, &'a Signal)>,
}

impl Follower<'_> {
    /// What entering the state at `step` settles: each variable, its row, and its saved value.
    fn entries(&self, step: usize) -> impl Iterator<Item = (VarId, usize, &str)> {
        self.matched.iter().filter_map(move |&(id, signal)| {
            let row = step.checked_sub(
                (self.simulator.project.model.var(id).kind == VarKind::Input).into(),
            )?;
            Some((id, row, self.saved.value(signal, row)?))
        })
    }

    fn bits(&self, steps: std::ops::Range<usize>) -> Vec<Timed> {
        let Simulator {
            project, encoding, ..
        } = self.simulator;
        let mut bits = Vec::new();
        for (id, row, text) in steps.flat_map(|step| self.entries(step)) {
            match parse(&project.model, &project.model.var(id).domain, text) {
                Some(value) => bits.extend(encoding.spell(id, &value).map(|bit| (bit, row))),
                None => bits.push((Lit::FALSE, row)),
            }
        }
        bits
    }

    /// A run of `length` states, of which the first `exact` are as saved and the rest as near as
    /// can be.
    fn run(&self, exact: usize, length: usize) -> Option<Vec<Vec<Value>>> {
        let encoding = &self.simulator.encoding;
        let sketch = Sketch {
            initial: true,
            frames: length,
            required: self.bits(0..exact),
            distinct: Vec::new(),
        };
        sample(&encoding.circuit, &sketch, 1, || self.bits(exact..length))
            .first()
            .map(|it| rows(encoding, it))
    }

    fn divergence(&self, step: usize) -> Divergence {
        let (model, nearest) = (&self.simulator.project.model, self.run(step, step + 1));
        let compare = |(id, row, saved): (VarId, usize, &str)| {
            let actual = nearest.as_ref()?[row][id.index()].to_text(&model.symbols);
            (actual != saved).then(|| [model.var(id).name.clone(), saved.to_owned(), actual])
        };
        Divergence {
            step,
            differences: self.entries(step).filter_map(compare).collect(),
        }
    }
}

impl Simulator {
    /// Makes the longest start of `saved` that the model allows the current run. Variables that
    /// were not saved take whatever values make it fit.
    pub fn replay(&mut self, saved: &TraceReport) -> Replayed {
        let model = &self.project.model;
        let ids: FxHashMap<_, _> = model
            .vars
            .iter()
            .map(|var| &var.name)
            .zip(model.var_ids())
            .collect();
        let signals = saved
            .with_role(Role::Input)
            .chain(saved.with_role(Role::State));
        let matched = signals
            .clone()
            .filter_map(|signal| Some((*ids.get(&signal.name)?, signal)))
            .collect();
        let unknown = signals
            .filter(|signal| !ids.contains_key(&signal.name))
            .map(|it| it.name.clone())
            .collect();
        let follower = Follower {
            simulator: self,
            saved,
            matched,
        };
        let (mut states, mut too_long, mut length) = (Vec::new(), saved.length + 1, saved.length);
        while length > states.len() {
            match follower.run(length, length) {
                Some(run) => states = run,
                None => too_long = length,
            }
            length = states.len().midpoint(too_long);
        }
        let divergence = (length < saved.length).then(|| follower.divergence(length));
        let mut trace = Trace {
            states,
            loop_start: saved.loop_start,
        };
        if divergence.is_some() || replay::check_run(model, &trace).is_err() {
            trace.loop_start = None;
        }
        let matched = follower.matched.len();
        self.trace = trace;
        Replayed {
            matched,
            unknown,
            divergence,
        }
    }
}
