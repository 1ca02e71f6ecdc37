//! The goals that one run of the engines is given, and what each is for.

use orbcheck_circuit::encode::FailureSite;
use orbcheck_circuit::{Goal, Task, encode};
use orbcheck_model::Spec;

use crate::schedule::Job;
use crate::side::{self, Side};
use crate::{Error, Project, runtime_error, witness};

/// What a goal is for. Properties are named by their place in the model's list.
#[derive(Clone, Debug)]
pub(crate) enum Role {
    Property(usize),
    /// That these properties, which fail under one condition, reach no run-time error.
    NoErrorIn(Vec<usize>),
    Side(Side),
}

impl Role {
    pub fn name(&self) -> String {
        match self {
            Self::Property(index) => format!("property {index}"),
            Self::NoErrorIn(properties) => {
                format!("the absence of an error in property {}", properties[0])
            }
            Self::Side(side) => format!("the absence of {}", side.name()),
        }
    }
}

pub(crate) struct Plan {
    pub job: Job,
    /// One for each of the job's goals.
    pub roles: Vec<Role>,
    /// The properties that no engine takes, each with the reason.
    pub unsupported: Vec<(usize, String)>,
    /// The first places in the model that can fail in some state, reachable or not.
    pub sites: Vec<FailureSite>,
}

impl Plan {
    pub fn new(
        project: &Project,
        wanted: &[usize],
        advisory: &[usize],
        side_questions: bool,
    ) -> Result<Self, Error> {
        let model = &project.model;
        let mut encoding = encode(model);
        let asked = [wanted, advisory].concat();
        let mut goals = Vec::new();
        let mut specs = Vec::new();
        let mut unsupported = Vec::new();
        for &index in &asked {
            match &model.properties[index].spec {
                Spec::Unsupported(reason) => unsupported.push((index, reason.clone())),
                spec => specs.push(spec),
            }
            goals.extend(
                encoding.goals[index]
                    .clone()
                    .map(|goal| (Role::Property(index), goal)),
            );
        }
        for properties in runtime_error::fallible_properties(&mut encoding, &asked) {
            let occurs = encoding.failures.in_properties[properties[0]].occurs;
            goals.push((Role::NoErrorIn(properties), Goal::Unreachable(occurs)));
        }
        let mut sites = Vec::new();
        if side_questions {
            sites = runtime_error::possible_sites(&mut encoding);
            if !sites.is_empty() {
                runtime_error::check_initial_states(project, &encoding)?;
            }
            let questions = side::questions(&encoding, &specs, !sites.is_empty());
            goals.extend(
                questions
                    .into_iter()
                    .map(|(side, goal)| (Role::Side(side), goal)),
            );
        }
        let (roles, goals): (Vec<_>, _) = goals.into_iter().unzip();
        let project = project.clone();
        let named = roles.clone();
        let replayed = roles.clone();
        let job = Job {
            task: Task {
                circuit: encoding.circuit.clone(),
                goals,
            },
            properties: wanted
                .iter()
                .filter(|&&index| encoding.goals[index].is_some())
                .count(),
            name: Box::new(move |goal| named[goal].name()),
            replay: Box::new(move |goal, found| {
                witness::replay(&project, &encoding, &replayed[goal], found)
            }),
        };
        Ok(Self {
            job,
            roles,
            unsupported,
            sites,
        })
    }
}
