//! A model to a circuit with one goal for each property, and witnesses back to traces.

mod blast;
mod code;
mod decode;
mod failure;
mod families;
mod number;
mod rules;
mod simplify;
mod spell;
mod term;
mod vector;

use orbcheck_model::{Expr, ExprId, Formula, Model, Spec, VarId, VarKind};

use self::blast::{Blaster, Storage, Time};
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
    variables: Vec<(Code, Vec<Lit>)>,
}

impl Encoding {
    /// The literals that spell a variable in the current state, least significant first.
    pub fn bits(&self, var: VarId) -> &[Lit] {
        &self.variables[var.index()].1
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
    model
        .var_ids()
        .for_each(|var| define_latches(&mut blaster, var));
    blaster.circuit.init = constraints(&mut blaster, Phase::Init, Time::Now);
    blaster.circuit.invar = constraints(&mut blaster, Phase::Always, Time::Now);
    blaster.circuit.trans = constraints(&mut blaster, Phase::Next, Time::Now);
    blaster.circuit.justice = model
        .justice
        .iter()
        .map(|it| blaster.lit(it.holds, Time::Now))
        .collect();
    blaster.circuit.justice.retain(|&lit| lit != Lit::TRUE);
    for (often, then) in &model.compassion {
        let pair = (
            blaster.lit(often.holds, Time::Now),
            blaster.lit(then.holds, Time::Now),
        );
        blaster.circuit.compassion.push(pair);
    }

    let mut step = None;
    let goals = model
        .properties
        .iter()
        .map(|property| goal(&mut blaster, &property.spec, &mut step))
        .collect();
    let failures = failure::find(&mut blaster);
    let bits: Vec<_> = model
        .var_ids()
        .map(|var| blaster.bits(var, Time::Now))
        .collect();
    Encoding {
        circuit: blaster.circuit,
        goals,
        failures,
        variables: blaster.codes.into_iter().zip(bits).collect(),
    }
}

fn define_latches(blaster: &mut Blaster<'_>, var: VarId) {
    let Storage::Latches(latches) = &blaster.storage[var.index()] else {
        return;
    };
    let (latches, rules) = (latches.clone(), blaster.rules);
    let mut function = |phase: Phase, time_of_always: Time| {
        let own = rules.get(var, phase).map(|rule| (rule, Time::Now));
        let (rule, time) = own.or(rules
            .get(var, Phase::Always)
            .map(|rule| (rule, time_of_always)))?;
        (!allows_anything(blaster.model, var, rule)).then(|| blaster.assigned(var, rule, time))
    };
    let (init, mut next) = (
        function(Phase::Init, Time::Now),
        function(Phase::Next, Time::Next),
    );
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
                .filter_map(|&it| model.exprs.as_const(it))
                .filter(|it| domain.contains(it));
            code.value_count() == Some(inside.collect::<rustc_hash::FxHashSet<_>>().len() as i128)
        }
        _ => false,
    }
}

fn constraints(blaster: &mut Blaster<'_>, phase: Phase, time: Time) -> Vec<Lit> {
    let (model, rules) = (blaster.model, blaster.rules);
    let mut lits: Vec<_> = rules
        .remaining(phase)
        .iter()
        .map(|&clause| blaster.clause(clause, time))
        .collect();
    for var in model.var_ids() {
        let recovered = rules
            .get(var, phase)
            .filter(|rule| rule.recovered_from.is_some());
        if let Some(expr) = recovered.and_then(|rule| rule.expr()) {
            lits.push(!blaster.strays(var, expr, time));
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
        Spec::Ltl(it) => Goal::Ltl(simplify::simplified(formula(it))),
        Spec::Ctl(it) => Goal::Ctl(simplify::simplified(formula(it))),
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
