//! Which formulas LTL and CTL share. The random tests of the engines check what the translations
//! mean.

use orbcheck_circuit::common_fragment::{ctl_as_ltl, ltl_as_ctl, ltl_conjuncts};
use orbcheck_circuit::{Circuit, Lit};
use orbcheck_model::{Formula, FormulaId, Temporal};

/// A circuit of three latches, and the formula that `build` makes of them as atoms.
fn formula(
    build: impl FnOnce(&mut Formula<Lit>, [FormulaId; 3]) -> FormulaId,
) -> (Circuit, Formula<Lit>) {
    let mut circuit = Circuit::default();
    let latches = [(); 3].map(|()| circuit.add_latch());
    let formula = Formula::with(|f| {
        let atoms = latches.map(|latch| f.atom(circuit.latches[latch].current));
        build(f, atoms)
    });
    (circuit, formula)
}

#[test]
fn the_table_template_needs_no_tableau() {
    let (circuit, template) = formula(|f, [p, a, b]| {
        let until = f.add(Temporal::Until(a, b));
        let premise = f.add(Temporal::Next(p));
        let next = f.add(Temporal::Next(until));
        let rule = f.implies(premise, next);
        f.globally(rule)
    });
    assert!(ctl_as_ltl(&ltl_as_ctl(&circuit, &template).unwrap()).is_some());
}

#[test]
fn neither_fg_nor_af_ag_is_in_the_common_fragment() {
    let (circuit, ltl) = formula(|f, [p, ..]| {
        let always = f.globally(p);
        f.eventually(always)
    });
    assert!(ltl_as_ctl(&circuit, &ltl).is_none());
    let (_, ctl) = formula(|f, [p, ..]| {
        let always = f.ag(p);
        f.dual(Temporal::Eg, always)
    });
    assert!(ctl_as_ltl(&ctl).is_none());
}

#[test]
fn two_successors_are_not_one_path() {
    let (_, ctl) = formula(|f, [p, q, _]| {
        let a = f.dual(Temporal::Ex, p);
        let b = f.dual(Temporal::Ex, q);
        f.or(a, b)
    });
    assert!(ctl_as_ltl(&ctl).is_none());
}

#[test]
fn globally_distributes_over_conjunction_and_eventually_does_not() {
    let count = |outer: fn(&mut Formula<Lit>, FormulaId) -> FormulaId| {
        let (_, whole) = formula(|f, [p, q, _]| {
            let a = f.eventually(p);
            let b = f.eventually(q);
            let both = f.and(a, b);
            outer(f, both)
        });
        ltl_conjuncts(&whole).len()
    };
    assert_eq!(count(Formula::globally), 2);
    assert_eq!(count(Formula::eventually), 1);
}
