//! Lowering: encodes a [`System`] as a [`Model`].
//!
//! One variable, the selector `interaction`, picks the step. Each other variable's next value is a
//! case on it, and one constraint for each step says that it is enabled when picked, so the engines
//! can partition the transition relation.

mod atoms;
mod claims;
mod code;
mod coverage;
mod cut_points;
mod enabling;
mod errors;
mod names;
mod priorities;
mod steps;

use orbcheck_model::{
    Assignment, CutPointRequest, Diagnostic, Domain, ExprId, Model, Span, Value, VarId, VarKind,
    VarRange,
};
use rustc_hash::{FxHashMap, FxHashSet};

use self::atoms::AtomControl;
use self::cut_points::CutTarget;
use self::enabling::EncodedOffer;
use self::errors::RuntimeError;
pub use self::names::drop_aliases;
use crate::limits::SizeBudget;
use crate::system::{Interval, Phase, Predicate, SlotId, SlotKind, System};
use crate::{Result, mutation, ranges};

/// In a mutant schema, a range wider than this is inferred again for each mutant.
const NARROW_SPAN: i128 = 255;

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

/// The state of one lowering. Each part of the encoding has its methods in its own file.
struct Lowering<'a> {
    system: &'a System,
    purpose: Purpose,
    /// What has been built so far.
    model: Model,
    budget: SizeBudget,
    /// How many of the model's expressions have been charged to the budget.
    charged_exprs: usize,
    /// For each slot, the domain of its variable.
    ranges: Vec<Interval>,
    /// For each slot, its variable. A connector's data has none.
    vars: Vec<Option<VarId>>,
    /// For each slot that has a cut point, the index of that in the model's list.
    cut_slots: FxHashMap<SlotId, usize>,
    /// One for each atom.
    controls: Vec<AtomControl>,
    /// The condition that no internal transition is enabled. It is true while the guards of the
    /// internal transitions themselves are encoded.
    stable: ExprId,
    /// Memoises [`Self::encoded_offer`].
    offer_cache: Vec<Option<EncodedOffer>>,
    /// Memoises, for each offer, the condition that a larger one is enabled.
    larger_enabled_cache: Vec<Option<ExprId>>,
    /// Memoises [`Self::blocking_rules`].
    blocking_cache: Vec<Option<Vec<ExprId>>>,
    /// For each step, the condition that the selector picks it.
    chosen: Vec<ExprId>,
    /// The run-time errors that are not yet part of the model.
    errors: Vec<RuntimeError>,
    /// The names that variables and `DEFINE`s have taken.
    names: FxHashSet<String>,
    /// The atomic propositions that claims can use, by the full name of what they speak of.
    propositions: FxHashMap<(Predicate, String), ExprId>,
}

/// Encodes a system as a model, with the properties that it carries.
pub fn lower(system: &System, purpose: Purpose) -> Result<Model> {
    let mut lowering = Lowering::new(system, purpose, ranges::infer(system));
    lowering.build(&[])?;
    Ok(lowering.model)
}

/// Like [`lower`] for a check, with cover points.
pub fn lower_with_coverage(system: &System) -> Result<Model> {
    let mut lowering = Lowering::new(system, Purpose::Check, ranges::infer(system));
    let deadlock = lowering.build(&[])?;
    lowering.add_coverage(deadlock);
    Ok(lowering.model)
}

/// Like [`lower`] for a check, as a mutant schema.
pub fn lower_with_mutants(mut system: System) -> Result<Model> {
    let mutations = mutation::add_mutants(&mut system);
    let mut lowering = Lowering::new(&system, Purpose::Check, ranges::infer(&system));
    lowering.model.mutations = mutations;
    lowering.build(&[])?;
    let Lowering {
        mut model,
        ranges,
        vars,
        ..
    } = lowering;
    // One mutant that counts without end would otherwise give all the others 32 bits too.
    let is_wide = |slot: &SlotId| ranges[*slot].high - ranges[*slot].low > NARROW_SPAN;
    let data = system.atoms.iter().flat_map(|atom| atom.data.clone());
    let wide: Vec<_> = data
        .filter(is_wide)
        .filter_map(|slot| Some((slot, vars[slot]?)))
        .collect();
    if !wide.is_empty() {
        for number in 0..=model.mutations.iter().count() {
            system.analysed_mutant = Some(number);
            let own = ranges::infer(&system);
            let range_of = |&(slot, var): &(SlotId, VarId)| {
                let Interval { low, high } = own[slot].meet(ranges[slot])?;
                Some(VarRange { var, low, high })
            };
            model
                .mutations
                .ranges
                .push(wide.iter().filter_map(range_of).collect());
        }
    }
    Ok(model)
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
            stable: model.exprs.bool(true),
            model,
            budget: SizeBudget::default(),
            charged_exprs: 0,
            ranges,
            vars: vec![None; system.slots.len()],
            cut_slots: FxHashMap::default(),
            controls: Vec::new(),
            offer_cache: vec![None; system.offers.len()],
            larger_enabled_cache: vec![None; system.offers.len()],
            blocking_cache: vec![None; system.priority_orders.len()],
            chosen: Vec::new(),
            errors: Vec::new(),
            names: FxHashSet::default(),
            propositions: FxHashMap::default(),
        }
    }

    /// Runs the passes, each of which reads what the earlier ones built. Returns the condition that
    /// no step is chosen.
    fn build(&mut self, targets: &[CutTarget]) -> Result<ExprId> {
        let deadlock = self.declare_selector()?;
        self.declare_variables()?;
        self.declare_cut_points(targets);
        for atom in 0..self.system.atoms.len() {
            self.encode_places(atom);
        }
        for atom in 0..self.system.atoms.len() {
            self.initialise(atom)?;
        }
        let initial_errors = std::mem::take(&mut self.errors);
        self.encode_guards()?;
        self.constrain_selector(deadlock)?;
        self.assign_next_values()?;
        if self.purpose != Purpose::Reach {
            self.define_names()?;
            self.add_properties(deadlock)?;
        }
        self.add_error_constraints(initial_errors);
        Ok(deadlock)
    }

    /// Charges the budget for the expressions built since the last call, and for `work` more.
    fn charge(&mut self, work: usize, span: Span) -> Result<()> {
        let new_exprs = self.model.exprs.len() - self.charged_exprs;
        self.charged_exprs += new_exprs;
        self.budget.spend(work + 8 * new_exprs, span)
    }

    /// Adds a variable, with a number after its name if that is taken.
    fn add_var(&mut self, name: &str, domain: Domain, kind: VarKind, span: Span) -> VarId {
        let name = names::unique(&mut self.names, name);
        self.model.add_var(name, domain, kind, span)
    }

    fn symbol(&mut self, name: &str) -> Value {
        Value::Symbol(self.model.symbols.intern(name))
    }

    /// The condition `var = value`, read through any cut point.
    fn has_value(&mut self, var: VarId, value: Value) -> ExprId {
        let var = self.observe_variable(var);
        let value = self.model.exprs.constant(value);
        self.model.exprs.equal(var, value)
    }

    /// Declares the variables for places, data and the results of calls.
    ///
    /// Each atom's variables stay together, which is a good order for BDDs.
    fn declare_variables(&mut self) -> Result<()> {
        let system = self.system;
        for (id, atom) in system.atoms.iter().enumerate() {
            self.declare_places(id);
            for slot in atom.data.clone() {
                self.declare_slot(slot, VarKind::State);
            }
        }
        for (id, slot) in system.slots.iter().enumerate() {
            match slot.kind {
                SlotKind::CallResult(phase) => {
                    let kind = self.call_result_kind(phase, slot.span)?;
                    self.declare_slot(id, kind);
                }
                SlotKind::InitialValue(variable) => self.vars[id] = self.vars[variable],
                SlotKind::MutantSelector => self.vars[id] = Some(self.model.add_mutant_selector()),
                SlotKind::AtomData(_) | SlotKind::ConnectorData => {}
            }
        }
        Ok(())
    }

    /// Whether the result of a call is an input or part of the state.
    fn call_result_kind(&self, phase: Phase, span: Span) -> Result<VarKind> {
        match (phase, self.purpose) {
            (Phase::Initial, Purpose::Reach) => {
                let message = "states cannot be counted while an initial transition computes \
                               with this result";
                Err(Diagnostic::error(span, message)
                    .with_help("store it in a variable of its own first, as in `x = f();`"))
            }
            (Phase::Step, _) | (Phase::Guard, Purpose::Reach) => Ok(VarKind::Input),
            // Initial values, and the constraints on a selector that is part of the state, can
            // depend on the state alone.
            (Phase::Initial | Phase::Guard, Purpose::Check | Purpose::Export) => Ok(VarKind::State),
        }
    }

    fn declare_slot(&mut self, id: SlotId, kind: VarKind) {
        let slot = &self.system.slots[id];
        let Interval { low, high } = self.ranges[id];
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

    /// An `init` or `next` assignment, located at the variable's declaration.
    fn assignment(&self, var: VarId, value: ExprId) -> Assignment {
        Assignment {
            value,
            span: self.model.var(var).span,
        }
    }
}
