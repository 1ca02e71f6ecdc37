//! The conditions under which evaluation is a run-time error.
//!
//! A variable whose assignment fails counts as failed itself, and a constraint that fails counts as
//! not false. Otherwise the meaningless bits that a failure leaves could make a constraint hide it.

use orbcheck_model::{Expr, ExprId, Span, VarId, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use super::blast::{Blaster, StateChoice, Storage, Time};
use super::rules::{Phase, Rule};
use crate::aig::{Lit, Node};

/// A place in the model's text at which a run-time error may arise.
#[derive(Clone, Debug)]
pub struct FailureSite {
    /// True for the values, reachable or not, that make this place fail.
    pub possible: Lit,
    /// The place.
    pub span: Span,
    /// What can happen, as in "the value for `x` can lie outside its range".
    pub cause: String,
}

/// What can go wrong at run time in one part of a model: its behaviour, or one property.
#[derive(Clone, Debug)]
pub struct FailureCondition {
    /// Empty for most models. If no site's condition is satisfiable, nothing can fail.
    pub sites: Vec<FailureSite>,
    /// The `Goal::Unreachable` literal for a failure in a state, or in a step from it.
    pub occurs: Lit,
    /// The part of `occurs` that needs a step to show.
    pub in_step: Lit,
}

/// Everything that can go wrong at run time.
#[derive(Clone, Debug)]
pub struct Failures {
    /// Satisfiable, under the circuit's `domains` alone, if choosing an initial state can fail.
    pub initial: Lit,
    /// In assignments and constraints, fairness included. Its sites cover `initial` too.
    pub in_model: FailureCondition,
    /// One for each property. Engines read a failed atom as an arbitrary value.
    pub in_properties: Vec<FailureCondition>,
}

impl Failures {
    /// The places in the model, and then those in its properties.
    pub fn sites(&self) -> impl Iterator<Item = &FailureSite> {
        std::iter::once(&self.in_model)
            .chain(&self.in_properties)
            .flat_map(|failure| &failure.sites)
    }
}

/// The cause at a site that is a whole expression.
pub const EXPRESSION_FAILS: &str = "an expression here can fail (a `case` with no true branch, \
    a division by zero or an index out of bounds)";

/// The two ways in which a rule can go wrong.
struct RuleFailure {
    rule: Rule,
    /// Its expression is a run-time error.
    fails: Lit,
    /// Its value lies outside the variable's domain.
    out_of_domain: Lit,
}

/// Propagates failure through expressions, for one way of choosing a state.
struct FailureEncoder<'a, 'm> {
    blaster: &'a mut Blaster<'m>,
    choice: StateChoice,
    /// The memo of [`Self::fails`].
    done: FxHashMap<(ExprId, Time), Lit>,
    sites: Vec<FailureSite>,
    /// By node: whether it reads a primed latch. It grows with the circuit.
    primed_below: Vec<bool>,
}

impl<'a, 'm> FailureEncoder<'a, 'm> {
    fn new(blaster: &'a mut Blaster<'m>, choice: StateChoice) -> Self {
        Self {
            blaster,
            choice,
            done: FxHashMap::default(),
            sites: Vec::new(),
            primed_below: Vec::new(),
        }
    }

    /// `None` if no expression gives `var` its value in the chosen state.
    fn rule_failure(&mut self, var: VarId) -> Option<RuleFailure> {
        let (rule, time) = self.choice.rule(self.blaster.rules, var)?;
        let expr = rule.expr()?;
        Some(RuleFailure {
            rule,
            fails: self.fails(expr, time),
            out_of_domain: self.blaster.out_of_domain(var, expr, time),
        })
    }

    /// The condition that `var` has no value in the chosen state.
    fn variable_fails(&mut self, var: VarId) -> Lit {
        let Some(RuleFailure {
            rule,
            fails,
            out_of_domain,
        }) = self.rule_failure(var)
        else {
            return Lit::FALSE;
        };
        if rule.recovered_from.is_some() {
            fails
        } else {
            self.blaster.circuit.aig.or(fails, out_of_domain)
        }
    }

    /// The condition that `expr` is a run-time error, or reads a variable that failed.
    fn fails(&mut self, expr: ExprId, time: Time) -> Lit {
        let exprs = &self.blaster.model.exprs;
        let facts = exprs.facts(expr);
        // Only a variable of the state being chosen can have failed.
        if !(facts.can_fail || facts.reads_next || time == self.choice.time()) {
            return Lit::FALSE;
        }
        if let Some(&known) = self.done.get(&(expr, time)) {
            return known;
        }
        let result = deep(|| match *exprs.get(expr) {
            Expr::Fail(..) => Lit::TRUE,
            Expr::Var(var) | Expr::Next(var) => self.variable_fails(var),
            Expr::And(ref parts) => self.junction_fails(parts, false, time),
            Expr::Or(ref parts) => self.junction_fails(parts, true, time),
            Expr::Case(ref branches, default) => self.case_fails(branches, default, time),
            ref node => {
                let mut ways = Vec::new();
                node.for_each_operand(|operand| ways.push(self.fails(operand, time)));
                self.blaster.circuit.aig.any(ways)
            }
        });
        self.done.insert((expr, time), result);
        result
    }

    /// A conjunction or disjunction fails if a part does and no other has the `controlling` value.
    fn junction_fails(&mut self, parts: &[ExprId], controlling: bool, time: Time) -> Lit {
        let failing: Vec<_> = parts.iter().map(|&part| self.fails(part, time)).collect();
        let any = self.blaster.circuit.aig.any(failing.iter().copied());
        if any == Lit::FALSE {
            return any;
        }
        let mut conditions = vec![any];
        for (&part, fails) in parts.iter().zip(failing) {
            let undecided = self.blaster.lit(part, time).negate_if(controlling);
            conditions.push(self.blaster.circuit.aig.or(fails, undecided));
        }
        self.blaster.circuit.aig.all(conditions)
    }

    /// A `case` fails if a condition that it evaluates does, or the branch that it takes.
    fn case_fails(&mut self, branches: &[(ExprId, ExprId)], default: ExprId, time: Time) -> Lit {
        let mut rest_fails = self.fails(default, time);
        for &(when, then) in branches.iter().rev() {
            let condition_fails = self.fails(when, time);
            let branch_fails = self.fails(then, time);
            // If both sides fail alike, the condition need not be built.
            let taken = if branch_fails == rest_fails {
                Lit::TRUE
            } else {
                self.blaster.lit(when, time)
            };
            let value_fails = self
                .blaster
                .circuit
                .aig
                .ite(taken, branch_fails, rest_fails);
            rest_fails = self.blaster.circuit.aig.or(condition_fails, value_fails);
        }
        rest_fails
    }

    /// Records a site, unless it cannot fail by construction.
    fn note(&mut self, possible: Lit, span: Span, cause: impl FnOnce() -> String) {
        if possible != Lit::FALSE {
            let possible = self.in_domains(possible);
            self.sites.push(FailureSite {
                possible,
                span,
                cause: cause(),
            });
        }
    }

    /// Notes the sites in the choice of a state, and returns the condition that nothing rules it
    /// out.
    fn note_choice(&mut self) -> Lit {
        let model = self.blaster.model;
        let rules = self.blaster.rules;
        let mut allowed = Vec::new();
        for var in model.var_ids() {
            if let Some(failure) = self.rule_failure(var) {
                allowed.push(self.note_rule(var, failure));
            }
        }
        for (phase, time) in [
            (self.choice.phase(), Time::Now),
            (Phase::Always, self.choice.time()),
        ] {
            for &conjunct in rules.remaining(phase) {
                let holds = self.blaster.conjunct(conjunct, time);
                let fails = self.fails(conjunct.expr, time);
                if model.exprs.facts(conjunct.expr).can_fail {
                    self.note(fails, conjunct.span, || EXPRESSION_FAILS.into());
                }
                allowed.push(self.blaster.circuit.aig.or(holds, fails));
            }
        }
        let allowed = self.blaster.circuit.aig.all(allowed);
        if self.choice == StateChoice::Initial {
            allowed
        } else {
            self.in_domains(allowed)
        }
    }

    /// Notes the sites in one variable's rule, and returns the condition that it allows the choice.
    fn note_rule(&mut self, var: VarId, failure: RuleFailure) -> Lit {
        let model = self.blaster.model;
        let RuleFailure {
            rule,
            fails,
            out_of_domain,
        } = failure;
        let can_fail = |expr: ExprId| model.exprs.facts(expr).can_fail;
        if rule.expr().is_some_and(can_fail) {
            self.note(fails, rule.span, || EXPRESSION_FAILS.into());
        }
        // Leaving the domain makes a constraint false, but is an error in an assignment.
        if rule.recovered_from.is_some() {
            return self.blaster.circuit.aig.implies(out_of_domain, fails);
        }
        let possible = self.blaster.circuit.aig.and(out_of_domain, !fails);
        let name = &model.var(var).name;
        self.note(possible, rule.span, || {
            format!("the value for `{name}` can lie outside its range")
        });
        Lit::TRUE
    }

    /// `lit`, and the condition that the primed latches that it reads spell values of their
    /// variables.
    fn in_domains(&mut self, lit: Lit) -> Lit {
        if !self.reads_primed(lit) {
            return lit;
        }
        let circuit = &self.blaster.circuit;
        let read: FxHashSet<_> = circuit
            .postorder([lit], |node| circuit.next_function(node))
            .into_iter()
            .collect();
        let mut conditions = vec![lit];
        for var in self.blaster.model.var_ids() {
            if let Storage::Latches(latches) = &self.blaster.storage[var.index()]
                && latches
                    .iter()
                    .any(|&latch| read.contains(&self.blaster.circuit.latches[latch].primed.node()))
            {
                let bits = self.blaster.bits(var, Time::Next);
                let fails = self.variable_fails(var);
                let valid =
                    self.blaster.codes[var.index()].is_valid(&mut self.blaster.circuit.aig, &bits);
                conditions.push(self.blaster.circuit.aig.or(valid, fails));
            }
        }
        self.blaster.circuit.aig.all(conditions)
    }

    fn reads_primed(&mut self, lit: Lit) -> bool {
        for &node in &self.blaster.circuit.aig.nodes()[self.primed_below.len()..] {
            self.primed_below.push(match node {
                Node::And(a, b) => self.primed_below[a.node()] || self.primed_below[b.node()],
                leaf => matches!(leaf, Node::Primed(_)),
            });
        }
        self.primed_below[lit.node()]
    }

    /// `condition`, and that one of the sites from index `from` on fails.
    fn any_site(&mut self, from: usize, condition: Lit) -> Lit {
        let aig = &mut self.blaster.circuit.aig;
        let any = aig.any(self.sites[from..].iter().map(|site| site.possible));
        aig.and(any, condition)
    }

    /// Takes the sites noted so far, which are in steps, together with those in `observers`:
    /// expressions that are evaluated in every state, or on every step that is `allowed`.
    fn take_condition(&mut self, observers: &[(ExprId, Span)], allowed: Lit) -> FailureCondition {
        let exprs = &self.blaster.model.exprs;
        let fallible = observers
            .iter()
            .filter(|&&(expr, _)| exprs.facts(expr).can_fail);
        let (on_steps, in_states): (Vec<_>, Vec<_>) =
            fallible.partition(|&&(expr, _)| exprs.facts(expr).reads_step());
        self.note_observers(&on_steps);
        let in_step = self.any_site(0, allowed);
        let step_sites = self.sites.len();
        self.note_observers(&in_states);
        let in_state = self.any_site(step_sites, Lit::TRUE);
        let occurs = self.blaster.circuit.aig.or(in_step, in_state);
        FailureCondition {
            sites: std::mem::take(&mut self.sites),
            occurs,
            in_step,
        }
    }

    fn note_observers(&mut self, observers: &[(ExprId, Span)]) {
        for &(expr, span) in observers {
            let fails = self.fails(expr, Time::Now);
            self.note(fails, span, || EXPRESSION_FAILS.into());
        }
    }
}

/// The condition that choosing an initial state fails, and the sites at which it can.
fn find_initial(blaster: &mut Blaster<'_>) -> (Lit, Vec<FailureSite>) {
    let model = blaster.model;
    let mut start = FailureEncoder::new(blaster, StateChoice::Initial);
    let mut conditions = vec![start.note_choice()];
    if !start.sites.is_empty() {
        // Each variable that does not fail has its initial value.
        for var in model.var_ids() {
            let fails = start.variable_fails(var);
            let Storage::Latches(latches) = &start.blaster.storage[var.index()] else {
                continue;
            };
            let circuit = &mut start.blaster.circuit;
            for &latch in latches {
                let latch = circuit.latches[latch];
                let agrees = match latch.init {
                    Some(init) => circuit.aig.iff(latch.current, init),
                    None => Lit::TRUE,
                };
                conditions.push(circuit.aig.or(agrees, fails));
            }
        }
    }
    let allowed = start.blaster.circuit.aig.all(conditions);
    (start.any_site(0, allowed), start.sites)
}

/// Builds the conditions for every run-time error of the model and of its properties.
pub fn find(blaster: &mut Blaster<'_>) -> Failures {
    let model = blaster.model;
    let (initial, initial_sites) = find_initial(blaster);
    let mut later = FailureEncoder::new(blaster, StateChoice::Successor);
    let allowed = later.note_choice();
    let fairness: Vec<_> = model
        .fairness()
        .map(|constraint| (constraint.holds, constraint.span))
        .collect();
    let mut in_model = later.take_condition(&fairness, allowed);
    in_model.sites.splice(..0, initial_sites);
    let in_properties = model.properties.iter().map(|property| {
        let atoms: Vec<_> = property
            .spec
            .atoms()
            .into_iter()
            .map(|atom| (atom, property.span))
            .collect();
        later.take_condition(&atoms, allowed)
    });
    Failures {
        initial,
        in_model,
        in_properties: in_properties.collect(),
    }
}
