//! A [`System`] to a [`Model`].
//!
//! One variable, `interaction`, picks the step. Each other variable's next value is a case on it,
//! and one constraint for each step says that it is enabled when picked, so the engines can split
//! the relation. Values are total: whatever can go wrong is collected in one constraint of its own.

mod atoms;
mod claims;
mod code;
mod cut_points;
mod names;
mod offers;
mod steps;

use orbcheck_model::{
    Assignment, Constraint, CutPointRequest, Diagnostic, Domain, ExprId, Model, Span, Type, Value,
    VarId, VarKind,
};
use rustc_hash::{FxHashMap, FxHashSet};

use self::atoms::Control;
pub use self::names::drop_aliases;
use self::offers::Readiness;
use crate::limits::SizeBudget;
use crate::system::{Interval, Phase, Predicate, SlotId, SlotKind, System};
use crate::{Result, ranges};

/// What the model is for, which decides what a state is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Purpose {
    /// A state includes the interaction chosen in it. A deadlocked state repeats for ever.
    #[default]
    Check,
    /// A state is places and data alone, and a deadlocked one has no successor. There are no
    /// properties.
    Reach,
    /// Like `Check`, for a checker that knows no run-time errors.
    Export,
}

/// A run-time error, and when it happens.
struct Fault {
    when: ExprId,
    cause: String,
    span: Span,
}

struct Lowering<'a> {
    system: &'a System,
    purpose: Purpose,
    model: Model,
    budget: SizeBudget,
    /// The expressions that the budget has paid for.
    paid: usize,
    ranges: Vec<Interval>,
    /// For each slot but scratch ones.
    vars: Vec<Option<VarId>>,
    /// The place of each cut slot's cut point in the model's list.
    cut_slots: FxHashMap<SlotId, usize>,
    controls: Vec<Control>,
    /// That no internal transition is enabled.
    settled: ExprId,
    readiness: Vec<Option<Readiness>>,
    /// For each offer, whether a larger one is enabled.
    outgrown: Vec<Option<ExprId>>,
    /// For each order and rule, whether it favours something that is enabled.
    overriding: Vec<Option<Vec<ExprId>>>,
    /// For each step, that it is the one chosen.
    chosen: Vec<ExprId>,
    faults: Vec<Fault>,
    names: FxHashSet<String>,
    facts: FxHashMap<(Predicate, String), ExprId>,
}

/// Encodes a system as a model, with the properties that it carries.
pub fn lower(system: &System, purpose: Purpose) -> Result<Model> {
    let mut lowering = Lowering::new(system, purpose, ranges::infer(system));
    lowering.build(&[])?;
    Ok(lowering.model)
}

/// Like [`lower`] for a check, with one cut point for each request, in order.
pub fn lower_with_cut_points(mut system: System, requests: &[CutPointRequest]) -> Result<Model> {
    let targets = cut_points::prepare(&mut system, requests)?;
    let mut lowering = Lowering::new(&system, Purpose::Check, ranges::infer(&system));
    lowering.build(&targets)?;
    Ok(lowering.model)
}

impl<'a> Lowering<'a> {
    fn new(system: &'a System, purpose: Purpose, ranges: Vec<Interval>) -> Self {
        let mut model = Model {
            warnings: system.warnings.clone(),
            failures_are_routine: true,
            has_inferred_ranges: true,
            constraints_only_select: purpose != Purpose::Reach,
            ..Model::default()
        };
        Self {
            system,
            purpose,
            settled: model.exprs.bool(true),
            model,
            budget: SizeBudget::default(),
            paid: 0,
            ranges,
            vars: vec![None; system.slots.len()],
            cut_slots: FxHashMap::default(),
            controls: Vec::new(),
            readiness: vec![None; system.offers.len()],
            outgrown: vec![None; system.offers.len()],
            overriding: vec![None; system.priority_orders.len()],
            chosen: Vec::new(),
            faults: Vec::new(),
            names: FxHashSet::default(),
            facts: FxHashMap::default(),
        }
    }

    fn build(&mut self, targets: &[cut_points::Target]) -> Result<()> {
        let stuck = self.declare_selector()?;
        self.declare_variables()?;
        self.declare_cut_points(targets);
        (0..self.system.atoms.len()).for_each(|atom| self.read_places(atom));
        (0..self.system.atoms.len()).try_for_each(|atom| self.initialise(atom))?;
        let at_start = std::mem::take(&mut self.faults);
        self.find_enabled_transitions()?;
        self.constrain_selector(stuck)?;
        self.assign_successors()?;
        if self.purpose != Purpose::Reach {
            self.define_names()?;
            self.add_properties(stuck)?;
        }
        let later = std::mem::take(&mut self.faults);
        if self.purpose == Purpose::Export && !(at_start.is_empty() && later.is_empty()) {
            let message =
                "the export leaves out run-time errors, such as an overflow or a second token";
            self.model
                .warnings
                .push(Diagnostic::warning(None, message).with_help("`orbcheck check` finds them"));
        } else {
            let (at_start, later) = (self.raise(at_start), self.raise(later));
            self.model.init.extend(at_start);
            self.model.trans.extend(later);
        }
        Ok(())
    }

    /// Charges the budget for the expressions built since the last call, and for `work` more.
    fn pay(&mut self, work: usize, span: Span) -> Result<()> {
        let built = self.model.exprs.len();
        self.budget.spend(
            work + 8 * (built - std::mem::replace(&mut self.paid, built)),
            span,
        )
    }

    fn add_var(&mut self, name: &str, domain: Domain, kind: VarKind, span: Span) -> VarId {
        let name = names::unique(&mut self.names, name);
        self.model.add_var(name, domain, kind, span)
    }

    fn symbol(&mut self, name: &str) -> Value {
        Value::Symbol(self.model.symbols.intern(name))
    }

    fn has_value(&mut self, var: VarId, value: Value) -> ExprId {
        let var = self.seen_variable(var);
        let value = self.model.exprs.constant(value);
        self.model.exprs.equal(var, value)
    }

    /// Each atom's variables stay together, which is a good order for BDDs.
    fn declare_variables(&mut self) -> Result<()> {
        let system = self.system;
        for (id, atom) in system.atoms.iter().enumerate() {
            self.declare_places(id);
            atom.data
                .clone()
                .for_each(|slot| self.declare(slot, VarKind::State));
        }
        for (id, slot) in system.slots.iter().enumerate() {
            match (slot.kind, self.purpose) {
                (SlotKind::CallResult(Phase::Initial), Purpose::Reach) => {
                    let message = "states cannot be counted while an initial transition computes with this result";
                    return Err(Diagnostic::error(slot.span, message)
                        .with_help("store it in a variable of its own first, as in `x = f();`"));
                }
                (SlotKind::CallResult(Phase::Step), _)
                | (SlotKind::CallResult(_), Purpose::Reach) => self.declare(id, VarKind::Input),
                // Whether an interaction is enabled is a matter of the state.
                (SlotKind::CallResult(_), _) => self.declare(id, VarKind::State),
                (SlotKind::InitialValue(home), _) => self.vars[id] = self.vars[home],
                (SlotKind::AtomData(_) | SlotKind::ConnectorData, _) => {}
            }
        }
        Ok(())
    }

    fn declare(&mut self, id: SlotId, kind: VarKind) {
        let (slot, Interval { low, high }) = (&self.system.slots[id], self.ranges[id]);
        let domain = if slot.is_boolean() {
            Domain::Bool
        } else {
            Domain::Range { low, high }
        };
        if self.purpose == Purpose::Export && high - low >= 1 << 16 {
            let message = format!(
                "`{}` has {} values, and NuSMV lists each one",
                slot.name,
                high - low + 1
            );
            let help = "narrow it with `@range`, `@bits` or `--int-bits`";
            self.model
                .warnings
                .push(Diagnostic::warning(slot.span, message).with_help(help));
        }
        self.vars[id] = Some(self.add_var(&slot.name, domain, kind, slot.span));
    }

    fn assignment(&self, var: VarId, value: ExprId) -> Option<Assignment> {
        Some(Assignment {
            value,
            span: self.model.var(var).span,
        })
    }

    fn fault(
        &mut self,
        conditions: impl IntoIterator<Item = ExprId>,
        span: Span,
        cause: impl FnOnce() -> String,
    ) {
        let when = self.model.exprs.and(conditions);
        if self.model.exprs.as_bool(when) != Some(false) {
            self.faults.push(Fault {
                when,
                cause: cause(),
                span,
            });
        }
    }

    /// A condition that fails where one of `faults` happens, and is `otherwise` elsewhere.
    fn unless_faults(&mut self, faults: Vec<Fault>, otherwise: ExprId) -> ExprId {
        let branch = |Fault { when, cause, span }| (when, self.model.fail(cause, span, Type::Bool));
        let branches: Vec<_> = faults.into_iter().map(branch).collect();
        self.model.exprs.case(branches, otherwise)
    }

    /// A constraint that removes no behaviour, and fails where one of `faults` happens.
    fn raise(&mut self, faults: Vec<Fault>) -> Option<Constraint> {
        let span = faults.first()?.span;
        let fine = self.model.exprs.bool(true);
        let outcome = self.unless_faults(faults, fine);
        Some(Constraint {
            holds: self.model.exprs.evaluated(outcome),
            span,
        })
    }
}
