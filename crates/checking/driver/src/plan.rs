//! The goals that one run of the engines is given.

use orbcheck_circuit::encode::FailureSite;
use orbcheck_circuit::{Goal, Task, encode};
use orbcheck_engine::ModelTask;
use orbcheck_model::Spec;
use orbcheck_portfolio::Job;

use crate::error::Error;
use crate::project::Project;
use crate::replay::Replayer;
use crate::role::Role;
use crate::runtime_error;
use crate::sanity::{self, SanityCheck};

/// A property that no engine takes.
pub(crate) struct Unsupported {
    pub index: usize,
    pub reason: String,
}

/// Which of the sanity checks a run makes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Checks {
    None,
    RuntimeErrors,
    All,
}

pub(crate) struct Plan {
    pub job: Job<Replayer>,
    /// One for each of the job's goals.
    pub roles: Vec<Role>,
    pub unsupported: Vec<Unsupported>,
    /// The first places in the model that can fail in some state, reachable or not.
    pub failure_sites: Vec<FailureSite>,
}

impl Plan {
    /// The goals are, in order: the wanted properties, the advisory ones, the absence of run-time
    /// errors in both, and the sanity checks.
    pub fn new(
        project: &Project,
        wanted: &[usize],
        advisory: &[usize],
        checks: Checks,
    ) -> Result<Self, Error> {
        let model = &project.model;
        let mut encoding = encode(model);
        let asked = [wanted, advisory].concat();
        let mut goals = Vec::new();
        let mut specs = Vec::new();
        let mut unsupported = Vec::new();
        let mut model_task = ModelTask {
            model: model.clone(),
            properties: Vec::new(),
        };
        for &index in &asked {
            match &model.properties[index].spec {
                Spec::Unsupported(reason) => unsupported.push(Unsupported {
                    index,
                    reason: reason.clone(),
                }),
                spec => specs.push(spec),
            }
            if let Some(goal) = &encoding.goals[index] {
                goals.push((Role::Property(index), goal.clone()));
                model_task.properties.push(index);
            }
        }
        for properties in runtime_error::fallible_properties(&mut encoding, &asked) {
            let occurs = encoding.failures.in_properties[properties[0]].occurs;
            goals.push((Role::NoErrorIn(properties), Goal::Unreachable(occurs)));
        }
        let mut failure_sites = Vec::new();
        if checks != Checks::None {
            failure_sites = runtime_error::possible_sites(&mut encoding);
            if !failure_sites.is_empty() {
                runtime_error::check_initial_states(project, &encoding)?;
            }
            for (check, goal) in sanity::goals(&encoding, &specs, &failure_sites) {
                if checks == Checks::All || check == SanityCheck::RuntimeError {
                    goals.push((Role::Sanity(check), goal));
                }
            }
        }
        let (roles, goals): (Vec<_>, _) = goals.into_iter().unzip();
        let job = Job {
            circuit_task: Task {
                circuit: encoding.circuit.clone(),
                goals,
            },
            model_task,
            property_count: wanted
                .iter()
                .filter(|&&index| encoding.goals[index].is_some())
                .count(),
            replay: Replayer {
                project: project.clone(),
                encoding,
                roles: roles.clone(),
            },
        };
        Ok(Self {
            job,
            roles,
            unsupported,
            failure_sites,
        })
    }
}
