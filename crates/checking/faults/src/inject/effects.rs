//! When each fault on one target is active, and what readers see while it is.

use orbcheck_model::{
    Assignment, BinaryOp, CutPoint, Diagnostic, Domain, ExprId, Model, Sources, Span, Type, Value,
    VarId, VarKind, Word,
};

use super::rewire::{depends_on, replace};
use crate::list::{Duration, Effect, Fault};
use crate::switch::Switch;

pub(super) struct Effects<'a> {
    pub model: &'a mut Model,
    pub sources: &'a Sources,
    pub cut_point: &'a CutPoint,
    /// The variables added here that mean nothing to a reader of a trace.
    pub hidden: &'a mut Vec<VarId>,
}

/// A signal with its faults injected.
pub(crate) struct Target {
    pub cut_point: CutPoint,
    /// One for each of its faults.
    pub switches: Vec<Switch>,
    /// What each of them shows in its place.
    pub faulty_values: Vec<ExprId>,
    /// The least and the greatest integer that they can give.
    pub faulty_bounds: Option<(i128, i128)>,
}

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

impl Effects<'_> {
    /// Assigns each placeholder what its readers see.
    pub fn inject(&mut self, faults: &[&Fault]) -> Result<Target, Diagnostic> {
        let mut switches = self.switches(faults);
        let mut free = None;
        let mut branches = Vec::new();
        for (fault, switch) in faults.iter().zip(&switches) {
            let value = self.faulty_value(fault, &mut free)?;
            branches.push((self.model.read(switch.active), value));
        }
        switches.iter_mut().for_each(|switch| switch.choice = free);
        let mut types = Vec::new();
        for splice in self.cut_point.splices() {
            let exprs = &mut self.model.exprs;
            let here = |&(active, value)| {
                (
                    active,
                    replace(exprs, value, self.cut_point.main.original, splice.original),
                )
            };
            let branches: Vec<_> = branches.iter().map(here).collect();
            types.extend(branches.iter().map(|&(_, value)| exprs.ty(value)));
            let value = exprs.case(branches, splice.original);
            self.model.vars[splice.placeholder.index()].always = Some(Assignment {
                value,
                span: faults[0].target_span,
            });
            if depends_on(self.model, value, splice.placeholder) {
                let span = faults
                    .iter()
                    .find_map(|fault| fault.value)
                    .unwrap_or(faults[0].target_span);
                let message = format!(
                    "a faulty value of `{}` depends on itself within one step",
                    self.cut_point.name
                );
                return Err(Diagnostic::error(span, message));
            }
        }
        let bounds = types.into_iter().filter_map(Type::bounds);
        let faulty_bounds = bounds.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        Ok(Target {
            cut_point: self.cut_point.clone(),
            switches,
            faulty_values: branches.into_iter().map(|(_, value)| value).collect(),
            faulty_bounds,
        })
    }

    fn hidden_var(&mut self, role: &str, domain: Domain, kind: VarKind, span: Span) -> VarId {
        let var = self.model.add_var(
            format!("{role}#{}", self.cut_point.name),
            domain,
            kind,
            span,
        );
        self.hidden.push(var);
        var
    }

    /// Activity is assigned rather than constrained, so that a model whose every state has a step
    /// stays so.
    fn switches(&mut self, faults: &[&Fault]) -> Vec<Switch> {
        let model = &mut *self.model;
        let mut declare = |fault: &&Fault| {
            let mut add = |role, kind| {
                model.add_var(
                    format!("{role}#{}", fault.name),
                    Domain::Bool,
                    kind,
                    fault.target_span,
                )
            };
            Switch {
                allowed: add("allowed", VarKind::Frozen),
                active: add("fault", VarKind::State),
                choice: None,
            }
        };
        let switches: Vec<_> = faults.iter().map(&mut declare).collect();
        let active: Vec<_> = switches
            .iter()
            .map(|switch| model.read(switch.active))
            .collect();
        let lasting = faults
            .iter()
            .zip(&active)
            .filter(|(fault, _)| fault.duration == Duration::Permanent);
        let lasting = model.exprs.or(lasting.map(|(_, &active)| active));
        let [no, yes] = [false, true].map(|truth| model.exprs.bool(truth));
        let either = model.exprs.union([no, yes]);
        for (index, (fault, switch)) in faults.iter().zip(&switches).enumerate() {
            let (allowed, exprs) = (model.read(switch.allowed), &mut model.exprs);
            let taken = exprs.or(active[..index].iter().copied());
            let taken_next = exprs.next(taken);
            let stays = if fault.duration == Duration::Permanent {
                active[index]
            } else {
                no
            };
            let init = exprs.case([(taken, no), (allowed, either)], no);
            let next = exprs.case([(lasting, stays), (taken_next, no), (allowed, either)], no);
            let var = &mut model.vars[switch.active.index()];
            [var.init, var.next] = [init, next].map(|value| {
                Some(Assignment {
                    value,
                    span: var.span,
                })
            });
            self.hidden.push(switch.allowed);
        }
        switches
    }

    fn faulty_value(
        &mut self,
        fault: &Fault,
        free: &mut Option<VarId>,
    ) -> Result<ExprId, Diagnostic> {
        let ty = self.cut_point.declared.ty();
        let value = fault
            .value
            .map(|span| self.written_value(span))
            .transpose()?;
        // One free choice serves all the faults, since only one is active at a time.
        let mut free = |this: &mut Self| {
            let declared = this.cut_point.declared.clone();
            let add = || this.hidden_var("choice", declared, VarKind::State, fault.effect_span);
            let var = *free.get_or_insert_with(add);
            this.model.read(var)
        };
        match (fault.effect, ty) {
            (Effect::StuckAt | Effect::Expression, _) => {
                Ok(value.expect("the list gives these a value"))
            }
            (Effect::Any, _) => {
                self.warn_if_constant(fault);
                Ok(free(self))
            }
            (Effect::Frozen, _) => Ok(self.previous(fault)),
            (Effect::Inverted, Type::Bool | Type::Word { .. }) => {
                Ok(self.model.exprs.not(self.cut_point.main.original))
            }
            (Effect::Above | Effect::Below, Type::Int { .. } | Type::Word { .. }) => {
                let free = free(self);
                self.beyond(fault, value, free)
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
        if orbcheck_smv::only_value(&self.cut_point.declared).is_some() {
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

    /// In its own fault's value, the target stands for its healthy value.
    fn written_value(&mut self, span: Span) -> Result<ExprId, Diagnostic> {
        let value = orbcheck_smv::expression(self.model, self.sources, span)?;
        let (facts, wanted) = (self.model.exprs.facts(value), self.cut_point.declared.ty());
        let fits = match (wanted, facts.ty) {
            (Type::Int { .. }, Type::Int { .. })
            | (Type::Mixed { .. }, Type::Int { .. } | Type::Symbol | Type::Mixed { .. }) => true,
            (wanted, found) => wanted == found,
        };
        let name = &self.cut_point.name;
        let message = if !fits {
            format!(
                "this is {}, but `{name}` is {}",
                describe(facts.ty),
                describe(wanted)
            )
        } else if facts.is_set || facts.reads_next {
            "a faulty value cannot be a set or use `next`".into()
        } else if facts.reads_input
            && !self
                .model
                .exprs
                .facts(self.cut_point.main.original)
                .reads_input
        {
            format!("this reads an input, but `{name}` is part of the state")
        } else {
            let placeholder = self.model.read(self.cut_point.main.placeholder);
            return Ok(replace(
                &mut self.model.exprs,
                value,
                placeholder,
                self.cut_point.main.original,
            ));
        };
        Err(Diagnostic::error(span, message))
    }

    /// What readers saw a step ago. At the first step that is the healthy value.
    fn previous(&mut self, fault: &Fault) -> ExprId {
        let (span, domain) = (
            fault.effect_span,
            self.model
                .var(self.cut_point.main.placeholder)
                .domain
                .clone(),
        );
        let held = self.hidden_var(
            &format!("held#{}", fault.name),
            domain,
            VarKind::State,
            span,
        );
        let seen = self.model.read(self.cut_point.main.placeholder);
        let assign = |value| Some(Assignment { value, span });
        self.model.vars[held.index()].next = assign(seen);
        let before = self.model.read(held);
        // An initial value would do, unless there is none, or it is computed from what readers see.
        if !self
            .model
            .exprs
            .facts(self.cut_point.main.original)
            .reads_input
            && self.cut_point.intermediate.is_empty()
        {
            self.model.vars[held.index()].init = assign(self.cut_point.main.original);
            return before;
        }
        let started = self.hidden_var(
            &format!("started#{}", fault.name),
            Domain::Bool,
            VarKind::State,
            span,
        );
        let [no, yes] = [false, true].map(|truth| assign(self.model.exprs.bool(truth)));
        (
            self.model.vars[started.index()].init,
            self.model.vars[started.index()].next,
        ) = (no, yes);
        let started = self.model.read(started);
        self.model
            .exprs
            .ite(started, before, self.cut_point.main.original)
    }

    /// Any value of the declared type that is past `limit`, or the nearest one outside the type.
    fn beyond(
        &mut self,
        fault: &Fault,
        limit: Option<ExprId>,
        free: ExprId,
    ) -> Result<ExprId, Diagnostic> {
        let (exprs, above) = (&mut self.model.exprs, fault.effect == Effect::Above);
        let (limit, fallback) = match (self.cut_point.declared.ty(), limit) {
            (Type::Int { low, high }, _) => {
                let step = exprs.int(if above { 1 } else { -1 });
                let edge = exprs.int(if above { high } else { low });
                let nearest = exprs.binary(BinaryOp::Add, limit.unwrap_or(edge), step);
                let Some(limit) = limit else {
                    return Ok(nearest);
                };
                (limit, nearest)
            }
            (Type::Word { width, signed }, limit) => {
                let mut extreme = Word::wrapping(&(-i8::from(above)).into(), width, signed);
                if signed {
                    extreme.bits.set_bit(u64::from(width) - 1, !above);
                }
                let extreme = exprs.constant(Value::Word(extreme));
                let limit = limit.filter(|&limit| limit != extreme).ok_or_else(|| {
                    Diagnostic::error(fault.effect_span, "a word cannot leave its range")
                        .with_help("give a `value` for it to pass")
                })?;
                (limit, extreme)
            }
            (other, _) => unreachable!("{other:?} has no order"),
        };
        let past = if above {
            exprs.less(limit, free)
        } else {
            exprs.less(free, limit)
        };
        Ok(exprs.ite(past, free, fallback))
    }
}
