//! An engine's counterexample to a trace that the model's evaluator has confirmed.

use orbcheck_circuit::{Encoding, Witness, encode};
use orbcheck_engine::GoalId;
use orbcheck_model::{Model, Spec, Trace, VarKind, replay};
use orbcheck_portfolio::{Counterexample, Replay};
use orbcheck_sat::{PartialTrace, sample};

use crate::error::Error;
use crate::project::Project;
use crate::role::Role;
use crate::runtime_error;
use crate::sanity::SanityCheck;

pub(crate) struct Replayer {
    pub project: Project,
    pub encoding: Encoding,
    /// One for each goal.
    pub roles: Vec<Role>,
}

impl Replay for Replayer {
    type Error = Error;

    fn goal_name(&self, goal: GoalId) -> String {
        self.roles[goal].name()
    }

    /// The trace shows what the goal is about, or else ends in a run-time error of the goal's own
    /// property. A run-time error of the model is an `Err`.
    fn replay(&self, goal: GoalId, counterexample: Counterexample) -> Result<Option<Trace>, Error> {
        let role = &self.roles[goal];
        let trace = match counterexample {
            Counterexample::Bits(witness) => self.decode(role, &witness),
            Counterexample::Words(trace) => Some(trace),
        };
        let Some(trace) = trace else { return Ok(None) };
        match *role {
            Role::Property(index) => self.confirm_violation(index, trace).map(Some),
            Role::Sanity(SanityCheck::RuntimeError) => {
                Err(runtime_error::at_end_of(&self.project, &trace))
            }
            Role::Sanity(_) | Role::NoErrorIn(_) => {
                self.confirm_run(role, &trace)?;
                Ok(Some(trace))
            }
        }
    }
}

impl Replayer {
    /// There is no trace if it would be too long, or tell nothing.
    fn decode(&self, role: &Role, witness: &Witness) -> Option<Trace> {
        let encoding = &self.encoding;
        match role {
            &Role::Property(index) => encoding.trace(&self.project.model, index, witness),
            Role::NoErrorIn(properties) => {
                let failure = &encoding.failures.in_properties[properties[0]];
                Some(encoding.failure_trace(failure, witness))
            }
            Role::Sanity(SanityCheck::RuntimeError) => {
                Some(encoding.failure_trace(&encoding.failures.in_model, witness))
            }
            Role::Sanity(SanityCheck::DeadEnd) => encoding.plain_trace(witness),
            Role::Sanity(SanityCheck::InitialState | SanityCheck::FairPath) => None,
        }
    }

    fn confirm_run(&self, role: &Role, trace: &Trace) -> Result<(), Error> {
        replay::check_run(&self.project.model, trace).map_err(|mismatch| {
            runtime_error::explain_mismatch(&self.project, trace, &role.name(), &mismatch)
        })
    }

    fn confirm_violation(&self, index: usize, trace: Trace) -> Result<Trace, Error> {
        let model = &self.project.model;
        let spec = &model.properties[index].spec;
        if replay::check_violation(model, spec, &trace).is_ok() {
            return Ok(trace);
        }
        let role = Role::Property(index);
        self.confirm_run(&role, &trace)?;
        let trace = self.with_last_step(spec, &trace).unwrap_or(trace);
        // The engines read a failed atom as an arbitrary value, so such a trace shows only the
        // error.
        if let Some(failure) = replay::first_failure(model, &spec.atoms(), &trace.states)
            && replay::check_run(model, &failure.trace).is_ok()
        {
            return Ok(failure.trace);
        }
        match replay::check_violation(model, spec, &trace) {
            Ok(()) => Ok(trace),
            Err(mismatch) => Err(runtime_error::explain_mismatch(
                &self.project,
                &trace,
                &role.name(),
                &mismatch,
            )),
        }
    }

    /// An atom such as `next(x) <= 3` can be a constant in the circuit, so that an engine stops a
    /// step before the evaluator can give it a value. If that may have happened, this is the trace
    /// with a step added.
    fn with_last_step(&self, spec: &Spec, trace: &Trace) -> Option<Trace> {
        let model = &self.project.model;
        let reads_step = spec
            .atoms()
            .into_iter()
            .any(|atom| model.exprs.facts(atom).reads_step());
        if !matches!(spec, Spec::Ltl(_)) || trace.loop_start.is_some() || !reads_step {
            return None;
        }
        let mut longer = trace.clone();
        let last_state = longer.states.pop()?;
        let required = model
            .var_ids()
            .filter(|&var| model.var(var).kind != VarKind::Input)
            .flat_map(|var| self.encoding.value_literals(var, &last_state[var.index()]))
            .map(|bit| (bit, 0))
            .collect();
        let partial = PartialTrace {
            frames: 2,
            required,
            ..PartialTrace::default()
        };
        let step = sample(&self.encoding.circuit, &partial, 1, Vec::new).pop()?;
        longer
            .states
            .extend(self.encoding.plain_trace(&step)?.states);
        Some(longer)
    }
}

/// A lasso that leaves variables out, unrolled until those repeat too. It is `None` if that is too
/// long to write down, or meets a run-time error.
pub fn whole_lasso(model: &Model, lasso: &Trace) -> Option<Trace> {
    let whole = encode(model).whole_lasso(model, lasso)?;
    replay::check_run(model, &whole).is_ok().then_some(whole)
}
