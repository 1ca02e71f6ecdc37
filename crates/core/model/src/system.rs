//! The transition system and its properties.
//!
//! A state gives each state variable a value in its domain, and satisfies every `invar` constraint
//! and `always` assignment. An initial state also satisfies `init`. A step picks input values and a
//! next state that satisfy `trans` and the `next` assignments. An assignment whose value can lie
//! outside the variable's domain is a run-time error, like [`Expr::Fail`]; a constraint merely
//! removes behaviour.

use crate::cut_point::CutPoint;
pub use crate::domain::Domain;
use crate::expr::{Expr, ExprId, Exprs, FailureId, Type, VarId};
use crate::finding::{Finding, FindingKind};
use crate::formula::Formula;
use crate::instrument::Coverage;
use crate::mutation::Mutations;
use crate::source::{Diagnostic, Span};
use crate::trace::Trace;
use crate::value::Symbols;

/// How a variable changes along a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VarKind {
    /// Part of the state (`VAR`).
    State,
    /// A state variable that never changes. It has no `next` and no `always` assignment.
    Frozen,
    /// Part of a step, not of a state. It has no assignments.
    Input,
}

/// A value, or a set to choose from. Assignments never depend on each other in a cycle.
#[derive(Clone, Copy, Debug)]
pub struct Assignment {
    /// The right-hand side.
    pub value: ExprId,
    /// Where it was written.
    pub span: Span,
}

/// A scalar or word variable, with its assignments.
#[derive(Clone, Debug)]
pub struct Variable {
    /// The full name, as in `bus.cache[2].valid`.
    pub name: String,
    /// The values that it may take.
    pub domain: Domain,
    /// Whether it is a state variable, a frozen one or an input.
    pub kind: VarKind,
    /// Where it was declared.
    pub span: Span,
    /// Its value in an initial state. `None` leaves that open.
    pub init: Option<Assignment>,
    /// Its value after a step, which may read inputs and the next state. `None` leaves that open.
    pub next: Option<Assignment>,
    /// Holds in every state. It excludes the other two.
    pub always: Option<Assignment>,
}

/// An `INIT`, `INVAR`, `TRANS` or fairness condition.
#[derive(Clone, Copy, Debug)]
pub struct Constraint {
    /// The boolean condition.
    pub holds: ExprId,
    /// Where it was written.
    pub span: Span,
}

/// A named expression. Its uses are already expanded; the name is kept for traces.
#[derive(Clone, Debug)]
pub struct Define {
    /// The full name.
    pub name: String,
    /// What it stands for.
    pub value: ExprId,
    /// Where it was defined.
    pub span: Span,
}

/// What an [`Expr::Fail`] means.
#[derive(Clone, Debug)]
pub struct Failure {
    /// As in "division by zero".
    pub cause: String,
    /// The expression that fails.
    pub span: Span,
}

/// The keyword that introduced a property, in the order in which properties are listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PropertyKind {
    /// `SPEC` or `CTLSPEC`.
    Ctl,
    /// `COMPUTE`.
    Compute,
    /// `LTLSPEC`.
    Ltl,
    /// `PSLSPEC`.
    Psl,
    /// `INVARSPEC`.
    Invar,
}

/// A condition on every reachable state, or on every step from one.
#[derive(Clone, Copy, Debug)]
pub struct Invariant {
    /// The boolean condition.
    pub holds: ExprId,
    /// Whether it is about steps, and so says nothing of a dead end. It must be if `holds` reads an
    /// input, or the next value of a variable that can change. It stays so if those are simplified
    /// away.
    pub on_steps: bool,
}

impl Invariant {
    /// The invariant that is about steps exactly if `holds` reads inputs or the next state.
    pub fn of(exprs: &Exprs, holds: ExprId) -> Self {
        Self {
            holds,
            on_steps: exprs.facts(holds).reads_step(),
        }
    }

    /// How many rows of a trace it applies to: on steps, all but the last.
    pub fn rows_in(self, trace: &Trace) -> usize {
        trace
            .states
            .len()
            .saturating_sub(usize::from(self.on_steps))
    }
}

/// What a property asks of the model.
#[derive(Clone, Debug)]
pub enum Spec {
    /// True in every reachable state or step, fair or not.
    Invariant(Invariant),
    /// True on every infinite fair path. Atoms may read inputs and the next state.
    Ltl(Formula<ExprId>),
    /// True in every initial state that starts an infinite fair path. Compassion is ignored.
    Ctl(Formula<ExprId>),
    /// `COMPUTE MIN`, between two CTL formulas.
    Shortest(Formula<ExprId>, Formula<ExprId>),
    /// `COMPUTE MAX`, between two CTL formulas.
    Longest(Formula<ExprId>, Formula<ExprId>),
    /// Read, but beyond every engine for the reason given.
    Unsupported(String),
}

impl Spec {
    /// The expressions that it evaluates: its largest parts with no temporal operator.
    pub fn atoms(&self) -> Vec<ExprId> {
        match self {
            Self::Invariant(invariant) => vec![invariant.holds],
            Self::Ltl(formula) | Self::Ctl(formula) => formula.atoms().collect(),
            Self::Shortest(from, to) | Self::Longest(from, to) => {
                from.atoms().chain(to.atoms()).collect()
            }
            Self::Unsupported(_) => Vec::new(),
        }
    }
}

/// A specification, and how to show it to the user.
#[derive(Clone, Debug)]
pub struct Property {
    /// The name that the user gave it, if any.
    pub name: Option<String>,
    /// The keyword that introduced it.
    pub kind: PropertyKind,
    /// The formula as the user wrote it, on one line.
    pub text: String,
    /// Where it was written.
    pub span: Span,
    /// What it asks.
    pub spec: Spec,
}

/// A symbolic transition system with fairness, and the properties to check on it.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The names of its symbolic constants.
    pub symbols: Symbols,
    /// The store that all its expressions are in.
    pub exprs: Exprs,
    /// Indexed by [`VarId`].
    pub vars: Vec<Variable>,
    /// The named expressions that traces show.
    pub defines: Vec<Define>,
    /// Constraints on the initial states.
    pub init: Vec<Constraint>,
    /// Constraints on every state.
    pub invar: Vec<Constraint>,
    /// Constraints on every step. They may read inputs and the next state.
    pub trans: Vec<Constraint>,
    /// Each is true infinitely often on a fair path. They may read inputs.
    pub justice: Vec<Constraint>,
    /// On a fair path, if the first is true infinitely often, so is the second.
    pub compassion: Vec<(Constraint, Constraint)>,
    /// What is to be checked.
    pub properties: Vec<Property>,
    /// Indexed by [`FailureId`].
    pub failures: Vec<Failure>,
    /// The frontend added the failures as checks, so one that cannot be reached deserves no
    /// warning.
    pub failures_are_routine: bool,
    /// A hint, with no effect on meaning: the variable that picks which part of the system moves.
    pub selector: Option<VarId>,
    /// The frontend's constraints only pick the selector's value, and always leave it one.
    pub constraints_only_select: bool,
    /// The frontend has narrowed and simplified by the values that it found variables to take.
    pub has_inferred_ranges: bool,
    /// A state counts only if it has a step, as in a circuit, whose constraints may read inputs.
    pub states_need_a_step: bool,
    /// Empty unless faults are about to be injected.
    pub cut_points: Vec<CutPoint>,
    /// Empty unless dead logic is to be found.
    pub coverage: Coverage,
    /// Empty unless the model is a mutant schema.
    pub mutations: Mutations,
    /// What the frontend has to tell the user.
    pub warnings: Vec<Diagnostic>,
    /// Those of the warnings that are findings too.
    pub findings: Vec<Finding>,
}

impl Model {
    /// Declares a variable with no assignments.
    pub fn add_var(&mut self, name: String, domain: Domain, kind: VarKind, span: Span) -> VarId {
        self.vars.push(Variable {
            name,
            domain,
            kind,
            span,
            init: None,
            next: None,
            always: None,
        });
        VarId(self.vars.len() as u32 - 1)
    }

    /// Adds a warning that is also a finding.
    pub fn warn_of(&mut self, kind: FindingKind, warning: Diagnostic) {
        let finding = Finding::new(kind, warning.span, &warning.message);
        self.findings.push(finding);
        self.warnings.push(warning);
    }

    /// The declaration of a variable.
    ///
    /// # Panics
    ///
    /// If `id` is not from this model.
    pub fn var(&self, id: VarId) -> &Variable {
        &self.vars[id.index()]
    }

    /// Every variable, in the order of declaration. The iterator does not borrow the model.
    pub fn var_ids(&self) -> impl Iterator<Item = VarId> + use<> {
        (0..self.vars.len() as u32).map(VarId)
    }

    /// Whether it has any constraint, fairness included. If not, every finite run goes on to a fair
    /// one.
    pub fn has_constraints(&self) -> bool {
        !self.init.is_empty()
            || !self.invar.is_empty()
            || !self.trans.is_empty()
            || self.fairness().next().is_some()
    }

    /// The conditions of justice and of compassion.
    pub fn fairness(&self) -> impl Iterator<Item = &Constraint> {
        let pairs = self
            .compassion
            .iter()
            .flat_map(|(premise, response)| [premise, response]);
        self.justice.iter().chain(pairs)
    }

    /// The expression that reads a variable. Its domain and kind must not change afterwards.
    pub fn read(&mut self, id: VarId) -> ExprId {
        // The type of an enumeration takes a pass over its values.
        if let Some(&known) = self.exprs.ids.get(&Expr::Var(id)) {
            return known;
        }
        let var = &self.vars[id.index()];
        self.exprs
            .intern_leaf(Expr::Var(id), var.domain.ty(), var.kind == VarKind::Input)
    }

    /// An expression of type `ty` that is a run-time error.
    pub fn fail(&mut self, cause: impl Into<String>, span: Span, ty: Type) -> ExprId {
        self.failures.push(Failure {
            cause: cause.into(),
            span,
        });
        self.exprs
            .fail(FailureId(self.failures.len() as u32 - 1), ty)
    }
}
