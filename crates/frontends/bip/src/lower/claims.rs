//! The properties that a model carries with it.

use orbcheck_model::{ExprId, Formula, Property, PropertyKind, Span, Spec, Temporal};

use super::code::Values;
use super::{Lowering, Purpose};
use crate::system::{AtomId, Claim, Condition, Invariant, Pattern, Predicate};
use crate::{Result, unknown};

/// As a property file would write it, in parentheses unless `bare`.
fn text(condition: &Condition, scope: &str, bare: bool) -> String {
    let list = |parts: &[Condition], sign: &str, empty: &str| match parts {
        [] => empty.to_owned(),
        [only] => text(only, scope, bare),
        _ => {
            let joined = parts
                .iter()
                .map(|part| text(part, scope, false))
                .collect::<Vec<_>>()
                .join(sign);
            if bare { joined } else { format!("({joined})") }
        }
    };
    match condition {
        Condition::Atomic(Predicate::Enabled, name, _) => format!("enabled({scope}{name})"),
        Condition::Atomic(Predicate::Moves, name, _) => format!("{scope}{name}.moves"),
        Condition::Atomic(_, name, _) => format!("{scope}{name}"),
        Condition::Not(inner) => format!("!{}", text(inner, scope, false)),
        Condition::All(parts) => list(parts, " & ", "TRUE"),
        Condition::Any(parts) => list(parts, " | ", "FALSE"),
    }
}

impl Lowering<'_> {
    pub fn add_properties(&mut self, stuck: ExprId) -> Result<()> {
        let system = self.system;
        system
            .claims
            .iter()
            .try_for_each(|claim| self.add_claim(claim))?;
        let live = self.model.exprs.not(stuck);
        let spec = self.in_every_state(live);
        self.add_property(
            "deadlock_free",
            "interaction != deadlock".into(),
            system.span,
            spec,
        );
        for (id, atom) in system.atoms.iter().enumerate() {
            atom.invariants
                .iter()
                .try_for_each(|invariant| self.add_invariant(id, invariant))?;
        }
        Ok(())
    }

    fn in_every_state(&self, holds: ExprId) -> Spec {
        Spec::Invariant(orbcheck_model::Invariant::of(&self.model.exprs, holds))
    }

    fn add_property(&mut self, name: &str, text: String, span: Span, spec: Spec) {
        let kind = if matches!(spec, Spec::Invariant(_)) {
            PropertyKind::Invar
        } else {
            PropertyKind::Ctl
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
        let exprs = &mut self.model.exprs;
        let required =
            self.controls[atom]
                .marked
                .iter()
                .enumerate()
                .filter_map(|(place, &marked)| {
                    if invariant.places.contains(&place) {
                        Some(marked)
                    } else {
                        invariant.exact.then(|| exprs.not(marked))
                    }
                });
        let required: Vec<_> = required.collect();
        let applies = exprs.and(required);
        let earlier_faults = self.faults.len();
        let holds = self.condition(&invariant.holds, &Values::new(), applies)?;
        let mut holds = self.model.exprs.implies(applies, holds);
        if self.purpose != Purpose::Export {
            // An error in an invariant costs only that invariant its verdict.
            let own_faults = self.faults.split_off(earlier_faults);
            holds = self.unless_faults(own_faults, holds);
        }
        let spec = self.in_every_state(holds);
        self.add_property(
            &invariant.name,
            invariant.text.clone(),
            invariant.span,
            spec,
        );
        Ok(())
    }

    fn proposition(&mut self, condition: &Condition, scope: &str) -> Result<ExprId> {
        let mut each = |parts: &[Condition]| {
            parts
                .iter()
                .map(|it| self.proposition(it, scope))
                .collect::<Result<Vec<_>>>()
        };
        Ok(match condition {
            &Condition::Atomic(fact, ref name, span) => *self
                .facts
                .get(&(fact, format!("{scope}{name}")))
                .ok_or_else(|| {
                    let known = self
                        .facts
                        .keys()
                        .filter(|key| key.0 == fact)
                        .filter_map(|key| key.1.strip_prefix(scope));
                    unknown(
                        span,
                        if fact == Predicate::Marked {
                            "place"
                        } else {
                            "port"
                        },
                        name,
                        known,
                    )
                })?,
            Condition::Not(inner) => {
                let inner = self.proposition(inner, scope)?;
                self.model.exprs.not(inner)
            }
            Condition::All(parts) => each(parts).map(|parts| self.model.exprs.and(parts))?,
            Condition::Any(parts) => each(parts).map(|parts| self.model.exprs.or(parts))?,
        })
    }

    fn add_claim(&mut self, claim: &Claim) -> Result<()> {
        let (scope, mut formula) = (&claim.scope, Formula::default());
        let mut atom = |formula: &mut Formula<ExprId>, condition| {
            Ok(formula.atom(self.proposition(condition, scope)?))
        };
        let (root, written) = match &claim.pattern {
            Pattern::Always(condition) => {
                let holds = atom(&mut formula, condition)?;
                (
                    formula.ag(holds),
                    format!("AG {}", text(condition, scope, false)),
                )
            }
            Pattern::Initially { hold, until }
            | Pattern::From { hold, until, .. }
            | Pattern::After { hold, until, .. } => {
                let (a, b) = (atom(&mut formula, hold)?, atom(&mut formula, until)?);
                let mut root = formula.aw(a, b);
                let mut written = format!(
                    "A[{} W {}]",
                    text(hold, scope, false),
                    text(until, scope, false)
                );
                if matches!(claim.pattern, Pattern::After { .. }) {
                    (root, written) = (formula.dual(Temporal::Ex, root), format!("AX {written}"));
                }
                if let Pattern::From { trigger, .. } | Pattern::After { trigger, .. } =
                    &claim.pattern
                {
                    let premise = atom(&mut formula, trigger)?;
                    let response = formula.implies(premise, root);
                    (root, written) = (
                        formula.ag(response),
                        format!("AG ({} -> {written})", text(trigger, scope, true)),
                    );
                }
                (root, written)
            }
        };
        formula.root = root;
        self.pay(written.len() / 8, claim.span)?;
        self.add_property(&claim.name, written, claim.span, Spec::Ctl(formula));
        Ok(())
    }
}
