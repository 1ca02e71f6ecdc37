//! What the proofs of the original rest on. A mutant that changes none of that keeps them.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use orbcheck_bdd::{ProofSupport, Strategy};
use orbcheck_circuit::{Encoding, Task, encode};
use orbcheck_driver::{Error, Phase, Project, Settings, Verdict, decide, lock, supervise};
use orbcheck_model::{Expr, Model, Spec, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::parts::{Part, Role};

/// A localisation of the original: some variables are free, and some properties still hold.
#[derive(Default)]
pub(super) struct Abstraction {
    hidden: Vec<VarId>,
    /// The indices of those properties.
    pub proves: FxHashSet<usize>,
    /// The variable order that sifting has found for it, which also suits most mutants.
    pub order: Vec<String>,
}

impl Abstraction {
    /// It is empty if localisation proves nothing within `time`.
    pub fn find(
        original: &Project,
        held: &[usize],
        time: Duration,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let model = original.model.clone();
        let properties = held.to_vec();
        let order = Arc::new(Mutex::default());
        let mut options = settings.bdd_options(Strategy::Forward);
        options.final_order = Some(order.clone());
        let found = supervise(
            Phase::Search("proof-support"),
            &settings.within(time),
            move |control| {
                let encoding = encode(&model);
                let goal =
                    |&index: &usize| encoding.goals[index].clone().expect("it has been proved");
                let task = Task {
                    circuit: encoding.circuit.clone(),
                    goals: properties.iter().map(goal).collect(),
                };
                let support = orbcheck_bdd::proof_support(&task, control, &|task, context| {
                    orbcheck_bdd::check(task, context, &options);
                });
                Self {
                    order: lock(&order).clone(),
                    hidden: hidden_variables(&model, &encoding, &support),
                    proves: support
                        .proved
                        .iter()
                        .map(|&goal| properties[goal])
                        .collect(),
                }
            },
        );
        let mut abstraction = match found {
            Err(Error::Halted(_)) => return Ok(Self::default()),
            found => found?,
        };
        // The engine has worked on bits. This makes the claim one about the words.
        let abstracted = original.with_model(abstraction.of(&original.model));
        let claimed = Vec::from_iter(abstraction.proves.iter().copied());
        let outcome = decide(&abstracted, &claimed, &settings.within(time));
        let decisions = outcome.map(|outcome| outcome.decisions).unwrap_or_default();
        let proved = decisions
            .iter()
            .filter(|it| it.result.verdict == Verdict::Holds);
        abstraction.proves = proved.map(|decision| decision.index).collect();
        Ok(abstraction)
    }

    /// The original or a mutant, with the hidden variables free.
    pub fn of(&self, model: &Model) -> Model {
        let mut model = model.clone();
        for var in &self.hidden {
            model.vars[var.index()].init = None;
            model.vars[var.index()].next = None;
        }
        model
    }
}

fn hidden_variables(model: &Model, encoding: &Encoding, support: &ProofSupport) -> Vec<VarId> {
    let is_hidden = |&bit| {
        let latch = encoding.circuit.latch_index(bit);
        latch.is_some_and(|latch| support.hidden.binary_search(&latch).is_ok())
    };
    let vars = model
        .var_ids()
        .filter(|&var| model.var(var).always.is_none());
    vars.filter(|&var| encoding.bits(var).iter().any(is_hidden))
        .collect()
}

/// For each property that holds, the variables whose assignments its proof rests on.
pub(super) struct Supports(FxHashMap<usize, FxHashSet<VarId>>);

impl Supports {
    pub fn new(original: &Model, held: &[usize], abstraction: &Abstraction) -> Self {
        let abstracted = abstraction.of(original);
        let support = |&index: &usize| {
            let is_local = abstraction.proves.contains(&index);
            let model = if is_local { &abstracted } else { original };
            let mut cone = cone_of_influence(model, &model.properties[index].spec);
            if is_local {
                abstraction
                    .hidden
                    .iter()
                    .for_each(|var| _ = cone.remove(var));
            }
            (index, cone)
        };
        Self(held.iter().map(support).collect())
    }

    /// Whether the property holds on a mutant that changes these parts, and has no run-time error.
    pub fn survives(&self, property: usize, changed: &[Part]) -> bool {
        changed.iter().all(|part| match part.role {
            Role::Init(var) | Role::Next(var) | Role::Always(var) => {
                !self.0[&property].contains(&var)
            }
            Role::Atom(index) => index != property,
            Role::Output => true,
            Role::InitConstraint
            | Role::StateConstraint
            | Role::StepConstraint
            | Role::Fairness => false,
        })
    }
}

/// The variables that a property or a constraint reads, at once or through assignments.
fn cone_of_influence(model: &Model, spec: &Spec) -> FxHashSet<VarId> {
    let constraints = model.init.iter().chain(&model.invar).chain(&model.trans);
    let mut pending = spec.atoms();
    pending.extend(constraints.chain(model.fairness()).map(|it| it.holds));
    let mut seen = FxHashSet::default();
    let mut cone = FxHashSet::default();
    while let Some(expr) = pending.pop() {
        if !seen.insert(expr) {
            continue;
        }
        let node = model.exprs.get(expr);
        node.for_each_operand(|operand| pending.push(operand));
        if let &(Expr::Var(id) | Expr::Next(id)) = node
            && cone.insert(id)
        {
            let var = model.var(id);
            let assignments = [var.init, var.next, var.always].into_iter().flatten();
            pending.extend(assignments.map(|assignment| assignment.value));
        }
    }
    cone
}
