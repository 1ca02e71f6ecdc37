//! A model to a circuit with one goal for each property, and witnesses back to traces.

mod assignment;
mod blast;
mod code;
mod decode;
mod failure;
mod families;
mod literals;
mod number;
mod rules;
mod scalar;
mod simplify;
mod term;
mod vector;

use orbcheck_model::{Expr, ExprId, Formula, Model, Spec, VarId, VarKind};

use self::blast::{Blaster, StateChoice, Storage, Time};
use self::code::Code;
pub use self::failure::{EXPRESSION_FAILS, FailureCondition, FailureSite, Failures};
use self::rules::{Phase, Rule, Rules};
use crate::aig::Lit;
use crate::circuit::Circuit;
use crate::task::Goal;

/// A bit-blasted model, with what it takes to turn witnesses back into traces.
pub struct Encoding {
    /// The model's behaviour.
    pub circuit: Circuit,
    /// One for each of the model's properties; `None` for `Spec::Unsupported`.
    pub goals: Vec<Option<Goal>>,
    /// The conditions for its run-time errors.
    pub failures: Failures,
    /// What a reachable state, with the step that leaves it, must meet in order to count.
    pub state_counts: Lit,
    variables: Vec<EncodedVariable>,
}

struct EncodedVariable {
    code: Code,
    /// In the current state, least significant first.
    bits: Vec<Lit>,
}

impl Encoding {
    /// The literals that spell a variable in the current state, least significant first.
    pub fn bits(&self, var: VarId) -> &[Lit] {
        &self.variables[var.index()].bits
    }
}

/// Bit-blasts a model.
///
/// # Panics
///
/// If the model is not well typed, which a frontend has to rule out.
pub fn encode(model: &Model) -> Encoding {
    let rules = Rules::of(model);
    let mut blaster = Blaster::new(model, &rules);
    for var in model.var_ids() {
        define_latches(&mut blaster, var);
    }
    blaster.circuit.init = constraints(&mut blaster, Phase::Init, Time::Now);
    blaster.circuit.invar = constraints(&mut blaster, Phase::Always, Time::Now);
    blaster.circuit.trans = constraints(&mut blaster, Phase::Next, Time::Now);
    blaster.circuit.justice = model
        .justice
        .iter()
        .map(|justice| blaster.lit(justice.holds, Time::Now))
        .collect();
    blaster.circuit.justice.retain(|&lit| lit != Lit::TRUE);
    for (premise, response) in &model.compassion {
        let premise = blaster.lit(premise.holds, Time::Now);
        let response = blaster.lit(response.holds, Time::Now);
        blaster.circuit.compassion.push((premise, response));
    }

    let mut step = None;
    let goals = model
        .properties
        .iter()
        .map(|property| goal(&mut blaster, &property.spec, &mut step))
        .collect();
    let state_counts = if model.states_need_a_step && !blaster.circuit.is_total() {
        step.unwrap_or_else(|| step_condition(&mut blaster))
    } else {
        Lit::TRUE
    };
    let failures = failure::find(&mut blaster);
    let bits: Vec<_> = model
        .var_ids()
        .map(|var| blaster.bits(var, Time::Now))
        .collect();
    Encoding {
        circuit: blaster.circuit,
        goals,
        failures,
        state_counts,
        variables: blaster
            .codes
            .into_iter()
            .zip(bits)
            .map(|(code, bits)| EncodedVariable { code, bits })
            .collect(),
    }
}

/// Gives the latches of a variable their initial and next-state functions.
fn define_latches(blaster: &mut Blaster<'_>, var: VarId) {
    let Storage::Latches(latches) = &blaster.storage[var.index()] else {
        return;
    };
    let latches = latches.clone();
    let mut function = |choice: StateChoice| {
        let (rule, time) = choice.rule(blaster.rules, var)?;
        if allows_anything(blaster.model, var, rule) {
            return None;
        }
        Some(blaster.assigned(var, rule, time))
    };
    let init = function(StateChoice::Initial);
    let mut next = function(StateChoice::Successor);
    if blaster.model.var(var).kind == VarKind::Frozen {
        next = Some(blaster.bits(var, Time::Now));
    }
    for (position, latch) in latches.into_iter().enumerate() {
        let latch = &mut blaster.circuit.latches[latch];
        latch.init = init.as_ref().map(|bits| bits[position]);
        latch.next = next.as_ref().map(|bits| bits[position]);
    }
}

/// Whether the rule is a constant set that spells out the variable's whole domain.
fn allows_anything(model: &Model, var: VarId, rule: Rule) -> bool {
    let domain = &model.var(var).domain;
    match (
        rule.expr().map(|expr| model.exprs.get(expr)),
        Code::of(domain),
    ) {
        (Some(&Expr::Range(low, high)), code) => code == Code::Range { low, high },
        (Some(Expr::Union(members)), code) => {
            let inside = members
                .iter()
                .filter_map(|&member| model.exprs.as_const(member))
                .filter(|value| domain.contains(value));
            code.value_count() == Some(inside.collect::<rustc_hash::FxHashSet<_>>().len() as i128)
        }
        _ => false,
    }
}

/// The constraints of a phase that no rule stands for, and the condition that each recovered rule
/// stays in its variable's domain.
fn constraints(blaster: &mut Blaster<'_>, phase: Phase, time: Time) -> Vec<Lit> {
    let model = blaster.model;
    let rules = blaster.rules;
    let mut lits: Vec<_> = rules
        .remaining(phase)
        .iter()
        .map(|&conjunct| blaster.conjunct(conjunct, time))
        .collect();
    for var in model.var_ids() {
        let recovered = rules
            .get(var, phase)
            .filter(|rule| rule.recovered_from.is_some());
        if let Some(expr) = recovered.and_then(|rule| rule.expr()) {
            lits.push(!blaster.out_of_domain(var, expr, time));
        }
    }
    lits.retain(|&lit| lit != Lit::TRUE);
    lits
}

/// `step` remembers the condition that the inputs and the next state make a step.
fn goal(blaster: &mut Blaster<'_>, spec: &Spec, step: &mut Option<Lit>) -> Option<Goal> {
    let mut formula =
        |formula: &Formula<ExprId>| formula.map_atoms(|atom| blaster.lit(atom, Time::Now));
    Some(match spec {
        Spec::Ltl(ltl) => Goal::Ltl(simplify::simplified(formula(ltl))),
        Spec::Ctl(ctl) => Goal::Ctl(simplify::simplified(formula(ctl))),
        // These can count states that start no fair path, so they are not simplified.
        Spec::Shortest(from, to) => Goal::Shortest(formula(from), formula(to)),
        Spec::Longest(from, to) => Goal::Longest(formula(from), formula(to)),
        Spec::Unsupported(_) => return None,
        Spec::Invariant(invariant) => {
            let bad = !blaster.lit(invariant.holds, Time::Now);
            if !invariant.on_steps {
                return Some(Goal::Unreachable(bad));
            }
            let step = *step.get_or_insert_with(|| step_condition(blaster));
            Goal::Unreachable(blaster.circuit.aig.and(bad, step))
        }
    })
}

/// The condition that the inputs and the primed latches make a step.
fn step_condition(blaster: &mut Blaster<'_>) -> Lit {
    let mut conditions = constraints(blaster, Phase::Always, Time::Next);
    conditions.extend(&blaster.circuit.trans);
    for var in blaster.model.var_ids() {
        // A next function keeps its variable in the domain, and leaving that out keeps the cone
        // small.
        if let Storage::Latches(latches) = &blaster.storage[var.index()]
            && latches
                .iter()
                .any(|&latch| blaster.circuit.latches[latch].next.is_none())
        {
            let bits = blaster.bits(var, Time::Next);
            conditions.push(blaster.codes[var.index()].is_valid(&mut blaster.circuit.aig, &bits));
        }
    }
    blaster.circuit.aig.all(conditions)
}
