//! The conditions under which evaluation is a run-time error.
//!
//! A variable whose assignment fails counts as failed itself, and a constraint that fails counts as
//! not false. Otherwise the meaningless bits that a failure leaves could make a constraint hide it.

use orbcheck_model::{Expr, ExprId, Span, VarId, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use super::blast::{Blaster, Storage, Time};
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
pub const EXPRESSION_FAILS: &str = "an expression here can fail (a `case` with no true branch, a division by zero or an index out of bounds)";

/// How failure spreads through expressions, either while an initial state is chosen or afterwards.
struct Spread<'a, 'm> {
    blaster: &'a mut Blaster<'m>,
    initial: bool,
    done: FxHashMap<(ExprId, Time), Lit>,
    sites: Vec<FailureSite>,
    primed_below: Vec<bool>,
}

impl<'a, 'm> Spread<'a, 'm> {
    fn new(blaster: &'a mut Blaster<'m>, initial: bool) -> Self {
        Self {
            blaster,
            initial,
            done: FxHashMap::default(),
            sites: Vec::new(),
            primed_below: Vec::new(),
        }
    }

    /// The rule that gives `var` the value being chosen, and the state in which that rule reads.
    fn rule(&self, var: VarId) -> Option<(Rule, Time)> {
        let rules = self.blaster.rules;
        let own = rules
            .get(
                var,
                if self.initial {
                    Phase::Init
                } else {
                    Phase::Next
                },
            )
            .map(|it| (it, Time::Now));
        own.or(rules
            .get(var, Phase::Always)
            .map(|rule| (rule, self.chosen())))
    }

    fn chosen(&self) -> Time {
        if self.initial { Time::Now } else { Time::Next }
    }

    /// Whether the expression of a variable's rule fails, and whether its value lies outside the
    /// domain.
    fn outcome(&mut self, var: VarId) -> Option<(Rule, Lit, Lit)> {
        let (rule, time) = self.rule(var)?;
        let expr = rule.expr()?;
        Some((
            rule,
            self.fails(expr, time),
            self.blaster.strays(var, expr, time),
        ))
    }

    fn variable_fails(&mut self, var: VarId) -> Lit {
        let Some((rule, fails, strays)) = self.outcome(var) else {
            return Lit::FALSE;
        };
        if rule.recovered_from.is_some() {
            fails
        } else {
            self.blaster.circuit.aig.or(fails, strays)
        }
    }

    fn fails(&mut self, expr: ExprId, time: Time) -> Lit {
        let exprs = &self.blaster.model.exprs;
        let facts = exprs.facts(expr);
        if !(facts.can_fail || facts.reads_next || time == self.chosen()) {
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

    fn junction_fails(&mut self, parts: &[ExprId], decisive: bool, time: Time) -> Lit {
        let failing: Vec<_> = parts.iter().map(|&part| self.fails(part, time)).collect();
        let any = self.blaster.circuit.aig.any(failing.iter().copied());
        if any == Lit::FALSE {
            return any;
        }
        let mut conditions = vec![any];
        for (&part, fails) in parts.iter().zip(failing) {
            let undecided = self.blaster.lit(part, time).negate_if(decisive);
            conditions.push(self.blaster.circuit.aig.or(fails, undecided));
        }
        self.blaster.circuit.aig.all(conditions)
    }

    fn case_fails(&mut self, branches: &[(ExprId, ExprId)], default: ExprId, time: Time) -> Lit {
        branches
            .iter()
            .rev()
            .fold(self.fails(default, time), |rest, &(when, then)| {
                let (asked, taken) = (self.fails(when, time), self.fails(then, time));
                let holds = if taken == rest {
                    Lit::TRUE
                } else {
                    self.blaster.lit(when, time)
                };
                let answered = self.blaster.circuit.aig.ite(holds, taken, rest);
                self.blaster.circuit.aig.or(asked, answered)
            })
    }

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
    fn choice(&mut self) -> Lit {
        let (model, rules, chosen) = (self.blaster.model, self.blaster.rules, self.chosen());
        let mut allowed = Vec::new();
        for var in model.var_ids() {
            if let Some((rule, fails, strays)) = self.outcome(var) {
                if rule
                    .expr()
                    .is_some_and(|expr| model.exprs.facts(expr).can_fail)
                {
                    self.note(fails, rule.span, || EXPRESSION_FAILS.into());
                }
                if rule.recovered_from.is_some() {
                    allowed.push(self.blaster.circuit.aig.implies(strays, fails));
                } else {
                    let strays = self.blaster.circuit.aig.and(strays, !fails);
                    let cause = || {
                        format!(
                            "the value for `{}` can lie outside its range",
                            model.var(var).name
                        )
                    };
                    self.note(strays, rule.span, cause);
                }
            }
        }
        let own = if self.initial {
            Phase::Init
        } else {
            Phase::Next
        };
        for (phase, time) in [(own, Time::Now), (Phase::Always, chosen)] {
            for &clause in rules.remaining(phase) {
                let (holds, fails) = (
                    self.blaster.clause(clause, time),
                    self.fails(clause.expr, time),
                );
                if model.exprs.facts(clause.expr).can_fail {
                    self.note(fails, clause.span, || EXPRESSION_FAILS.into());
                }
                allowed.push(self.blaster.circuit.aig.or(holds, fails));
            }
        }
        let allowed = self.blaster.circuit.aig.all(allowed);
        if self.initial {
            allowed
        } else {
            self.in_domains(allowed)
        }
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
                let (bits, fails) = (self.blaster.bits(var, Time::Next), self.variable_fails(var));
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

pub fn find(blaster: &mut Blaster<'_>) -> Failures {
    let model = blaster.model;
    let mut start = Spread::new(blaster, true);
    let mut conditions = vec![start.choice()];
    if !start.sites.is_empty() {
        for var in model.var_ids() {
            let fails = start.variable_fails(var);
            let (Storage::Latches(latches), circuit) = (
                &start.blaster.storage[var.index()],
                &mut start.blaster.circuit,
            ) else {
                continue;
            };
            for &latch in latches {
                let latch = circuit.latches[latch];
                let agrees = latch
                    .init
                    .map_or(Lit::TRUE, |init| circuit.aig.iff(latch.current, init));
                conditions.push(circuit.aig.or(agrees, fails));
            }
        }
    }
    let allowed = start.blaster.circuit.aig.all(conditions);
    let initial = start.any_site(0, allowed);
    let initial_sites = start.sites;

    let mut later = Spread::new(blaster, false);
    let allowed = later.choice();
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
