//! The properties that a model carries with it: the architectures' claims, freedom from deadlock
//! and the atoms' invariants.

use orbcheck_model::{ExprId, Formula, Property, PropertyKind, Span, Spec, Temporal};

use super::code::Store;
use super::{Lowering, Purpose};
use crate::system::{AtomId, Claim, Condition, Invariant, Pattern, Predicate};
use crate::{Result, unknown};

/// Whether a conjunction or disjunction of several parts is written in parentheses.
#[derive(Clone, Copy)]
enum Parentheses {
    Keep,
    Omit,
}

/// A condition as a property file would write it, with `scope` before each name.
fn smv_text(condition: &Condition, scope: &str, parentheses: Parentheses) -> String {
    let operand = |part: &Condition| smv_text(part, scope, Parentheses::Keep);
    let junction = |parts: &[Condition], operator: &str, neutral: &str| match parts {
        [] => neutral.to_owned(),
        [only] => smv_text(only, scope, parentheses),
        _ => {
            let operands: Vec<_> = parts.iter().map(operand).collect();
            match parentheses {
                Parentheses::Keep => format!("({})", operands.join(operator)),
                Parentheses::Omit => operands.join(operator),
            }
        }
    };
    match condition {
        Condition::Atomic(Predicate::Enabled, name, _) => format!("enabled({scope}{name})"),
        Condition::Atomic(Predicate::Moves, name, _) => format!("{scope}{name}.moves"),
        Condition::Atomic(_, name, _) => format!("{scope}{name}"),
        Condition::Not(inner) => format!("!{}", operand(inner)),
        Condition::All(parts) => junction(parts, " & ", "TRUE"),
        Condition::Any(parts) => junction(parts, " | ", "FALSE"),
    }
}

/// A claim's formula, as reports show it.
fn claim_text(claim: &Claim) -> String {
    let operand = |condition| smv_text(condition, &claim.scope, Parentheses::Keep);
    let premise = |condition| smv_text(condition, &claim.scope, Parentheses::Omit);
    let weak_until = |hold, until| format!("A[{} W {}]", operand(hold), operand(until));
    match &claim.pattern {
        Pattern::Always(condition) => format!("AG {}", operand(condition)),
        Pattern::Initially { hold, until } => weak_until(hold, until),
        Pattern::From {
            trigger,
            hold,
            until,
        } => {
            format!("AG ({} -> {})", premise(trigger), weak_until(hold, until))
        }
        Pattern::After {
            trigger,
            hold,
            until,
        } => {
            format!(
                "AG ({} -> AX {})",
                premise(trigger),
                weak_until(hold, until)
            )
        }
    }
}

impl Lowering<'_> {
    /// Adds all built-in properties. `deadlock` is the condition that no step is chosen.
    pub fn add_properties(&mut self, deadlock: ExprId) -> Result<()> {
        let system = self.system;
        for claim in &system.claims {
            self.add_claim(claim)?;
        }
        let no_deadlock = self.model.exprs.not(deadlock);
        let spec = self.invariant_spec(no_deadlock);
        self.add_property(
            "deadlock_free",
            "interaction != deadlock".into(),
            system.span,
            spec,
        );
        for (id, atom) in system.atoms.iter().enumerate() {
            for invariant in &atom.invariants {
                self.add_invariant(id, invariant)?;
            }
        }
        Ok(())
    }

    fn invariant_spec(&self, holds: ExprId) -> Spec {
        Spec::Invariant(orbcheck_model::Invariant::of(&self.model.exprs, holds))
    }

    fn add_property(&mut self, name: &str, text: String, span: Span, spec: Spec) {
        let kind = match spec {
            Spec::Invariant(_) => PropertyKind::Invar,
            _ => PropertyKind::Ctl,
        };
        self.model.properties.push(Property {
            name: Some(name.to_owned()),
            kind,
            text,
            span,
            spec,
        });
    }

    fn add_invariant(&mut self, atom: AtomId, invariant: &Invariant) -> Result<()> {
        let mut marking = Vec::new();
        for (place, &marked) in self.controls[atom].marked.iter().enumerate() {
            if invariant.places.contains(&place) {
                marking.push(marked);
            } else if invariant.exact {
                marking.push(self.model.exprs.not(marked));
            }
        }
        let applies = self.model.exprs.and(marking);
        let earlier_errors = self.errors.len();
        let condition = self.condition(&invariant.holds, &Store::new(), applies)?;
        let mut holds = self.model.exprs.implies(applies, condition);
        if self.purpose != Purpose::Export {
            // An error in an invariant costs only that invariant its verdict.
            let own_errors = self.errors.split_off(earlier_errors);
            holds = self.fail_on(own_errors, holds);
        }
        let spec = self.invariant_spec(holds);
        self.add_property(
            &invariant.name,
            invariant.text.clone(),
            invariant.span,
            spec,
        );
        Ok(())
    }

    /// Encodes a condition whose names are relative to the compound `scope`.
    fn state_formula(&mut self, condition: &Condition, scope: &str) -> Result<ExprId> {
        match condition {
            Condition::Atomic(predicate, name, span) => {
                self.proposition(*predicate, scope, name, *span)
            }
            Condition::Not(inner) => {
                let inner = self.state_formula(inner, scope)?;
                Ok(self.model.exprs.not(inner))
            }
            Condition::All(parts) => {
                let parts = self.state_formulas(parts, scope)?;
                Ok(self.model.exprs.and(parts))
            }
            Condition::Any(parts) => {
                let parts = self.state_formulas(parts, scope)?;
                Ok(self.model.exprs.or(parts))
            }
        }
    }

    fn state_formulas(&mut self, parts: &[Condition], scope: &str) -> Result<Vec<ExprId>> {
        parts
            .iter()
            .map(|part| self.state_formula(part, scope))
            .collect()
    }

    /// Looks up an atomic proposition. An unknown name is an error that suggests a near one.
    fn proposition(
        &self,
        predicate: Predicate,
        scope: &str,
        name: &str,
        span: Span,
    ) -> Result<ExprId> {
        if let Some(&holds) = self
            .propositions
            .get(&(predicate, format!("{scope}{name}")))
        {
            return Ok(holds);
        }
        let known = self
            .propositions
            .keys()
            .filter(|(other, _)| *other == predicate)
            .filter_map(|(_, full_name)| full_name.strip_prefix(scope));
        let noun = match predicate {
            Predicate::Marked => "place",
            _ => "port",
        };
        Err(unknown(span, noun, name, known))
    }

    fn add_claim(&mut self, claim: &Claim) -> Result<()> {
        let formula = self.ctl_formula(&claim.pattern, &claim.scope)?;
        let text = claim_text(claim);
        self.charge(text.len() / 8, claim.span)?;
        self.add_property(&claim.name, text, claim.span, Spec::Ctl(formula));
        Ok(())
    }

    fn ctl_formula(&mut self, pattern: &Pattern, scope: &str) -> Result<Formula<ExprId>> {
        let mut formula = Formula::default();
        formula.root = match pattern {
            Pattern::Always(condition) => {
                let holds = formula.atom(self.state_formula(condition, scope)?);
                formula.ag(holds)
            }
            Pattern::Initially { hold, until }
            | Pattern::From { hold, until, .. }
            | Pattern::After { hold, until, .. } => {
                let hold = formula.atom(self.state_formula(hold, scope)?);
                let until = formula.atom(self.state_formula(until, scope)?);
                formula.aw(hold, until)
            }
        };
        if let Pattern::After { .. } = pattern {
            // `AX` is the dual of `EX`.
            formula.root = formula.dual(Temporal::Ex, formula.root);
        }
        if let Pattern::From { trigger, .. } | Pattern::After { trigger, .. } = pattern {
            let trigger = formula.atom(self.state_formula(trigger, scope)?);
            let response = formula.implies(trigger, formula.root);
            formula.root = formula.ag(response);
        }
        Ok(formula)
    }
}
