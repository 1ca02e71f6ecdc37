//! What the readers of one target see while each of its faults is active.

use orbcheck_model::{
    Assignment, BinaryOp, CutPoint, Diagnostic, Domain, ExprId, Model, Sources, Span, Splice, Type,
    Value, VarId, VarKind, Word,
};

use super::activation::add_fault_vars;
use super::rewire::{depends_on, replace};
use crate::fault_vars::FaultVars;
use crate::list::{Effect, Fault};
use crate::values::hull;

/// Injects the faults of one target.
pub(super) struct TargetInjector<'a> {
    pub model: &'a mut Model,
    pub sources: &'a Sources,
    pub cut_point: &'a CutPoint,
    /// The variables added here that mean nothing to a reader of a trace.
    pub hidden: &'a mut Vec<VarId>,
    /// See [`FaultVars::choice`]. It is added when a fault first needs it.
    pub choice: Option<VarId>,
}

/// A signal with its faults injected.
pub(crate) struct Target {
    pub cut_point: CutPoint,
    /// One for each of its faults.
    pub fault_vars: Vec<FaultVars>,
    /// What each of them shows in its place.
    pub faulty_values: Vec<ExprId>,
    /// The least and the greatest integer that they can give.
    pub faulty_bounds: Option<(i128, i128)>,
}

/// A type in words, for a message.
fn describe(ty: Type) -> String {
    match ty {
        Type::Bool => "a boolean".into(),
        Type::Int { .. } => "an integer".into(),
        Type::Symbol => "a symbolic constant".into(),
        Type::Mixed { .. } => "an integer or a symbolic constant".into(),
        Type::Word { width, signed } => {
            format!(
                "{} word[{width}]",
                if signed { "a signed" } else { "an unsigned" }
            )
        }
    }
}

impl TargetInjector<'_> {
    /// Assigns each placeholder what its readers see: the value of the fault that is active, or
    /// else the healthy one.
    pub fn inject(mut self, faults: &[&Fault]) -> Result<Target, Diagnostic> {
        let mut fault_vars = add_fault_vars(self.model, faults);
        self.hidden
            .extend(fault_vars.iter().map(|vars| vars.allowed));
        let mut faulty_values = Vec::new();
        let mut active = Vec::new();
        for (fault, vars) in faults.iter().zip(&fault_vars) {
            faulty_values.push(self.faulty_value(fault)?);
            active.push(self.model.read(vars.active));
        }
        for vars in &mut fault_vars {
            vars.choice = self.choice;
        }
        let mut bounds = Vec::new();
        for splice in self.cut_point.splices() {
            let values = self.at_splice(&faulty_values, splice);
            let exprs = &mut self.model.exprs;
            bounds.extend(values.iter().filter_map(|&value| exprs.ty(value).bounds()));
            let seen = exprs.case(active.iter().copied().zip(values), splice.original);
            self.assign_placeholder(splice.placeholder, seen, faults)?;
        }
        Ok(Target {
            cut_point: self.cut_point.clone(),
            fault_vars,
            faulty_values,
            faulty_bounds: bounds.into_iter().reduce(hull),
        })
    }

    /// The target's healthy value in a state.
    fn healthy(&self) -> ExprId {
        self.cut_point.main.original
    }

    fn healthy_reads_input(&self) -> bool {
        self.model.exprs.facts(self.healthy()).reads_input
    }

    /// The faulty values, computed from the healthy value that the target has at `splice`.
    fn at_splice(&mut self, faulty_values: &[ExprId], splice: Splice) -> Vec<ExprId> {
        let healthy = self.healthy();
        faulty_values
            .iter()
            .map(|&value| replace(&mut self.model.exprs, value, healthy, splice.original))
            .collect()
    }

    /// Adds `placeholder := value`, and refuses it if that closes a combinational cycle.
    fn assign_placeholder(
        &mut self,
        placeholder: VarId,
        value: ExprId,
        faults: &[&Fault],
    ) -> Result<(), Diagnostic> {
        let span = faults[0].target_span;
        self.model.vars[placeholder.index()].always = Some(Assignment { value, span });
        if depends_on(self.model, value, placeholder) {
            let first_value = faults.iter().find_map(|fault| fault.value);
            let message = format!(
                "a faulty value of `{}` depends on itself within one step",
                self.cut_point.name
            );
            return Err(Diagnostic::error(first_value.unwrap_or(span), message));
        }
        Ok(())
    }

    fn add_hidden_var(&mut self, role: &str, domain: Domain, span: Span) -> VarId {
        let name = format!("{role}#{}", self.cut_point.name);
        let var = self.model.add_var(name, domain, VarKind::State, span);
        self.hidden.push(var);
        var
    }

    /// Any value of the declared type. One variable serves all the faults, since only one of them
    /// is active at a time.
    fn arbitrary_value(&mut self, fault: &Fault) -> ExprId {
        let var = self.choice.unwrap_or_else(|| {
            self.add_hidden_var("choice", self.cut_point.declared.clone(), fault.effect_span)
        });
        self.choice = Some(var);
        self.model.read(var)
    }

    fn faulty_value(&mut self, fault: &Fault) -> Result<ExprId, Diagnostic> {
        let ty = self.cut_point.declared.ty();
        let value = fault
            .value
            .map(|span| self.compile_value(span))
            .transpose()?;
        match (fault.effect, ty) {
            (Effect::StuckAt | Effect::Expression, _) => {
                Ok(value.expect("the list gives these a value"))
            }
            (Effect::Any, _) => {
                self.warn_if_constant(fault);
                Ok(self.arbitrary_value(fault))
            }
            (Effect::Frozen, _) => Ok(self.frozen_value(fault)),
            (Effect::Inverted, Type::Bool | Type::Word { .. }) => {
                let healthy = self.healthy();
                Ok(self.model.exprs.not(healthy))
            }
            (Effect::Above | Effect::Below, Type::Int { .. } | Type::Word { .. }) => {
                let arbitrary = self.arbitrary_value(fault);
                self.value_beyond(fault, value, arbitrary)
            }
            _ => {
                let wanted = if fault.effect == Effect::Inverted {
                    "a boolean"
                } else {
                    "an integer"
                };
                let message = format!(
                    "this effect is for {wanted} or a word, but `{}` is {}",
                    self.cut_point.name,
                    describe(ty)
                );
                Err(Diagnostic::error(fault.effect_span, message))
            }
        }
    }

    /// The range of a constant `DEFINE` is one value, so that `any` would pass for harmless.
    fn warn_if_constant(&mut self, fault: &Fault) {
        if self.cut_point.declared.only_value().is_some() {
            let message = format!(
                "`{}` has only one value, so this fault changes nothing",
                self.cut_point.name
            );
            let help = "give it another with `stuck-at`, `above` or `below`";
            self.model
                .warnings
                .push(Diagnostic::warning(fault.effect_span, message).with_help(help));
        }
    }

    /// Compiles a fault's `value`. In it, the target stands for its healthy value.
    fn compile_value(&mut self, span: Span) -> Result<ExprId, Diagnostic> {
        let value = orbcheck_smv::load_expression(self.model, self.sources, span)?;
        self.check_value(value)
            .map_err(|message| Diagnostic::error(span, message))?;
        let placeholder = self.model.read(self.cut_point.main.placeholder);
        let healthy = self.healthy();
        Ok(replace(&mut self.model.exprs, value, placeholder, healthy))
    }

    /// Checks that `value` can stand wherever the target does.
    fn check_value(&self, value: ExprId) -> Result<(), String> {
        let facts = self.model.exprs.facts(value);
        let wanted = self.cut_point.declared.ty();
        let name = &self.cut_point.name;
        let has_its_type = match (wanted, facts.ty) {
            (Type::Int { .. }, Type::Int { .. })
            | (Type::Mixed { .. }, Type::Int { .. } | Type::Symbol | Type::Mixed { .. }) => true,
            (wanted, found) => wanted == found,
        };
        if !has_its_type {
            return Err(format!(
                "this is {}, but `{name}` is {}",
                describe(facts.ty),
                describe(wanted)
            ));
        }
        if facts.is_set || facts.reads_next {
            return Err("a faulty value cannot be a set or use `next`".into());
        }
        if facts.reads_input && !self.healthy_reads_input() {
            return Err(format!(
                "this reads an input, but `{name}` is part of the state"
            ));
        }
        Ok(())
    }

    /// What readers saw a step ago. At the first step that is the healthy value.
    fn frozen_value(&mut self, fault: &Fault) -> ExprId {
        let span = fault.effect_span;
        let assign = |value| Some(Assignment { value, span });
        let healthy = self.healthy();
        let placeholder = self.cut_point.main.placeholder;
        let domain = self.model.var(placeholder).domain.clone();
        let held = self.add_hidden_var(&format!("held#{}", fault.name), domain, span);
        self.model.vars[held.index()].next = assign(self.model.read(placeholder));
        let seen_before = self.model.read(held);
        // An initial value does for the first step, unless the healthy value reads an input,
        // or may be computed from what readers see within the step.
        if !self.healthy_reads_input() && self.cut_point.intermediate.is_empty() {
            self.model.vars[held.index()].init = assign(healthy);
            return seen_before;
        }
        let started = self.add_hidden_var(&format!("started#{}", fault.name), Domain::Bool, span);
        self.model.vars[started.index()].init = assign(self.model.exprs.bool(false));
        self.model.vars[started.index()].next = assign(self.model.exprs.bool(true));
        let has_started = self.model.read(started);
        self.model.exprs.ite(has_started, seen_before, healthy)
    }

    /// The value of the effect `above` or `below`: `arbitrary` where that is past `limit`, and else
    /// a fixed value that is. With no limit, it is the nearest integer outside the declared range.
    fn value_beyond(
        &mut self,
        fault: &Fault,
        limit: Option<ExprId>,
        arbitrary: ExprId,
    ) -> Result<ExprId, Diagnostic> {
        let exprs = &mut self.model.exprs;
        let is_above = fault.effect == Effect::Above;
        let (limit, fallback) = match self.cut_point.declared.ty() {
            Type::Int { low, high } => {
                let step = exprs.int(if is_above { 1 } else { -1 });
                let edge = exprs.int(if is_above { high } else { low });
                let nearest = exprs.binary(BinaryOp::Add, limit.unwrap_or(edge), step);
                let Some(limit) = limit else {
                    return Ok(nearest);
                };
                (limit, nearest)
            }
            Type::Word { width, signed } => {
                // The greatest word is all ones and the least all zeros, but for a sign bit.
                let mut extreme = Word::wrapping(&(-i8::from(is_above)).into(), width, signed);
                if signed {
                    extreme.bits.set_bit(u64::from(width) - 1, !is_above);
                }
                let extreme = exprs.constant(Value::Word(extreme));
                let limit = limit.filter(|&limit| limit != extreme).ok_or_else(|| {
                    Diagnostic::error(fault.effect_span, "a word cannot leave its range")
                        .with_help("give a `value` for it to pass")
                })?;
                (limit, extreme)
            }
            other => unreachable!("{other:?} has no order"),
        };
        let is_past = if is_above {
            exprs.less(limit, arbitrary)
        } else {
            exprs.less(arbitrary, limit)
        };
        Ok(exprs.ite(is_past, arbitrary, fallback))
    }
}
