//! A model to a file. Each property becomes a bad state where that keeps its meaning, and else a
//! justice set.

use orbcheck_circuit::common_fragment::{as_invariant, ctl_as_ltl};
use orbcheck_circuit::functional::Functional;
use orbcheck_circuit::liveness::{Acceptance, BadPrefix, acceptance};
use orbcheck_circuit::monitor::is_safety;
use orbcheck_circuit::{Circuit, Goal, Lit, encode};
use orbcheck_model::{Diagnostic, Model};
use rustc_hash::FxHashMap;

use crate::file::{Entry, File, Latch, Literal};
use crate::numbering::Numbering;

/// A property in one of the two forms that AIGER has.
enum Obligation {
    Bad(Lit),
    Justice(Vec<Lit>),
}

impl Obligation {
    fn lits(&self) -> &[Lit] {
        match self {
            Self::Bad(bad) => std::slice::from_ref(bad),
            Self::Justice(conditions) => conditions,
        }
    }
}

/// Adds the monitor that the goal needs, if any. `None` if AIGER cannot express the goal.
fn obligation(circuit: &mut Circuit, goal: &Goal) -> Option<Obligation> {
    let (formula, compassion) = match goal {
        &Goal::Unreachable(bad) => return Some(Obligation::Bad(bad)),
        Goal::Ltl(formula) => (formula.clone(), true),
        Goal::Ctl(formula) => (ctl_as_ltl(formula)?, false),
        _ => return None,
    };
    // A bad prefix is a counterexample only if it extends to a fair path.
    if !circuit.every_path_is_fair() || !is_safety(&formula) {
        let Acceptance { alive, mut justice } = acceptance(circuit, &formula, compassion);
        justice.push(alive);
        return Some(Obligation::Justice(justice));
    }
    let bad = match as_invariant(&mut circuit.aig, &formula) {
        Some(holds) if !circuit.reads_step(holds) => !holds,
        _ => BadPrefix::new(circuit, &formula).bad,
    };
    Some(Obligation::Bad(bad))
}

/// The file, and a warning for whatever it leaves out.
pub fn file(model: &Model) -> (File, Vec<Diagnostic>) {
    let mut encoding = encode(model);
    let mut warnings = Vec::new();
    if let Some(site) = encoding.failures.sites().next() {
        let message =
            "AIGER has no run-time errors: should one be reachable, the value there is arbitrary";
        warnings.push(
            Diagnostic::warning(site.span, message).with_help("`orbcheck check` looks for them"),
        );
    }
    let source = &mut encoding.circuit;
    let mut obligations = Vec::new();
    for (property, goal) in model.properties.iter().zip(&encoding.goals) {
        match goal.as_ref().and_then(|goal| obligation(source, goal)) {
            Some(value) => {
                let name = property.name.as_ref().unwrap_or(&property.text);
                obligations.push(Entry {
                    value,
                    name: Some(name.clone()),
                });
            }
            None => warnings.push(Diagnostic::warning(
                property.span,
                "left out: AIGER cannot express this property",
            )),
        }
    }
    (sections(source, obligations), warnings)
}

/// Brings the circuit into functional form, numbers it, and fills in the sections.
fn sections(source: &Circuit, obligations: Vec<Entry<Obligation>>) -> File {
    let mut flat = Functional::new(source);
    let constraints = constraints(source, &mut flat);
    let mut roots = Vec::new();
    for obligation in &obligations {
        roots.extend(flat.lits(obligation.value.lits()));
    }
    roots.extend(&constraints);
    roots.extend(&flat.circuit.justice);
    let numbering = Numbering::new(&mut flat.circuit, roots);

    let mut file = File::default();
    let names = bit_names(source, &flat);
    for input in &flat.circuit.inputs {
        file.inputs.push(Entry {
            value: numbering.literal(input.lit),
            name: names.get(&input.lit).cloned(),
        });
    }
    for latch in &flat.circuit.latches {
        let next = latch.next.expect("the circuit is in functional form");
        let value = Latch {
            current: numbering.literal(latch.current),
            next: numbering.value(next),
            reset: (latch.init == Some(Lit::TRUE)).then_some(Literal::from(1)),
        };
        let name = names.get(&latch.current).cloned();
        file.latches.push(Entry { value, name });
    }
    let of_source = |lit: Lit| numbering.value(flat.lit(lit));
    for Entry { value, name } in obligations {
        match value {
            Obligation::Bad(bad) => {
                let value = of_source(bad);
                file.bad.push(Entry { value, name });
            }
            Obligation::Justice(conditions) => {
                let value = conditions.into_iter().map(of_source).collect();
                file.justice.push(Entry { value, name });
            }
        }
    }
    let unnamed = |&lit: &Lit| Entry::unnamed(numbering.value(lit));
    file.constraints = constraints.iter().map(unnamed).collect();
    file.fairness = flat.circuit.justice.iter().map(unnamed).collect();
    file.gates = numbering.gates;
    file
}

/// The symbol for each bit of a variable, by its literal in `flat`.
fn bit_names(source: &Circuit, flat: &Functional) -> FxHashMap<Lit, String> {
    let mut names = FxHashMap::default();
    for group in &source.groups {
        for (position, &bit) in group.bits.iter().enumerate() {
            let name = if group.bits.len() == 1 {
                group.name.clone()
            } else {
                format!("{}[{position}]", group.name)
            };
            names.insert(flat.lit(bit), name);
        }
    }
    names
}

/// AIGER's invariant constraints, which must hold in every frame, the last included. They stand for
/// the domains, `INIT`, `INVAR` and `TRANS`.
fn constraints(source: &Circuit, flat: &mut Functional) -> Vec<Lit> {
    let has_next = |&leaf: &Lit| {
        source
            .latch_index(leaf)
            .is_some_and(|latch| source.latches[latch].next.is_some())
    };
    let has_init = |&leaf: &Lit| {
        flat.circuit
            .latch_index(leaf)
            .is_some_and(|latch| flat.circuit.latches[latch].init.is_some())
    };
    // A function keeps its variable within the domain, so a domain is stated only for the frames
    // that no function covers.
    let mut always = Vec::new();
    let mut initially = flat.circuit.init.clone();
    for &domain in &source.domains {
        let lit = flat.lit(domain);
        if !source.support(domain).iter().all(has_next) {
            always.push(lit);
        } else if !flat.circuit.support(lit).iter().all(has_init) {
            initially.push(lit);
        }
    }
    let circuit = &mut flat.circuit;
    always.extend(&circuit.invar);
    let start = circuit.aig.all(initially);
    if start != Lit::TRUE {
        let past_first_frame = circuit.add_sticky(Lit::TRUE).before;
        always.push(circuit.aig.or(past_first_frame, start));
    }
    // A step is judged one frame late, because a bad state need not have one.
    let step = circuit.aig.all(circuit.trans.iter().copied());
    if step != Lit::TRUE {
        let broken = circuit.add_reset_latch(false);
        circuit.set_next(broken, !step);
        always.push(!broken);
    }
    always
}
