//! The values in a trace that are enough for the property to fail on it.
//!
//! From the property down to the variables, only the operands that decide each value are followed,
//! as in Beer, Ben-David, Chockler, Orni and Trefler, "Explaining counterexamples using causality"
//! (CAV 2009).

use std::collections::{BTreeMap, BTreeSet};

use orbcheck_model::eval::Evaluator;
use orbcheck_model::{
    Define, Expr, ExprId, Formula, FormulaId, Model, Spec, Temporal, Trace, replay,
};
use orbcheck_report::Cause;
use rustc_hash::{FxHashMap, FxHashSet};

/// The causes among the variables and among `defines`, by rising step.
pub(super) fn causes(model: &Model, spec: &Spec, trace: &Trace, defines: &[&Define]) -> Vec<Cause> {
    let atoms = match spec {
        Spec::Invariant(invariant) => {
            BTreeMap::from([(invariant.rows_in(trace) - 1, vec![invariant.holds])])
        }
        Spec::Ltl(formula) | Spec::Ctl(formula) => deciding_atoms(model, formula, trace),
        _ => BTreeMap::new(),
    };
    let names: FxHashMap<_, _> = defines
        .iter()
        .map(|define| (define.value, &define.name))
        .collect();
    let (mut eval, mut found) = (Evaluator::new(model), BTreeSet::new());
    for (step, mut pending) in atoms {
        eval.at_row(&trace.states, step);
        let mut seen = FxHashSet::default();
        while let Some(expr) = pending.pop() {
            if seen.insert(expr) {
                found.extend(match *model.exprs.get(expr) {
                    Expr::Var(var) => Some((step, &model.var(var).name)),
                    Expr::Next(var) => Some((step + 1, &model.var(var).name)),
                    _ => names.get(&expr).map(|&name| (step, name)),
                });
                push_deciding_operands(model.exprs.get(expr), &mut eval, &mut pending);
            }
        }
    }
    let within = found
        .into_iter()
        .filter(|&(step, _)| step < trace.states.len());
    within
        .map(|(step, name)| Cause {
            step,
            name: name.clone(),
        })
        .collect()
}

fn push_deciding_operands(expr: &Expr, eval: &mut Evaluator<'_>, pending: &mut Vec<ExprId>) {
    match expr {
        Expr::And(all) | Expr::Or(all) => {
            let decisive = Ok(matches!(expr, Expr::Or(_)));
            match all.iter().find(|&&operand| eval.truth(operand) == decisive) {
                Some(&enough) => pending.push(enough),
                None => pending.extend(all),
            }
        }
        Expr::Case(branches, default) => {
            let taken = branches
                .iter()
                .position(|&(when, _)| eval.truth(when) == Ok(true));
            pending.extend(
                branches
                    .iter()
                    .take(taken.map_or(usize::MAX, |it| it + 1))
                    .map(|&(when, _)| when),
            );
            pending.push(taken.map_or(*default, |it| branches[it].1));
        }
        other => other.for_each_operand(|operand| pending.push(operand)),
    }
}

/// For each step, the atoms whose values there settle the formula. There are none if the path alone
/// does not.
fn deciding_atoms(
    model: &Model,
    formula: &Formula<ExprId>,
    trace: &Trace,
) -> BTreeMap<usize, Vec<ExprId>> {
    let (values, length) = (
        replay::subformula_values(model, formula, trace),
        trace.states.len(),
    );
    let mut visited = vec![vec![false; length]; values.len()];
    let (mut atoms, mut pending) = (BTreeMap::<_, Vec<_>>::new(), vec![(formula.root, Some(0))]);
    while let Some((id, step)) = pending.pop() {
        let Some(step) = step.filter(|&step| step < length) else {
            continue;
        };
        let Some(truth) = values[id.index()][step] else {
            continue;
        };
        if std::mem::replace(&mut visited[id.index()][step], true) {
            continue;
        }
        let is = |operand: FormulaId, truth| values[operand.index()][step] == Some(truth);
        let (now, before) = (Some(step), step.checked_sub(1));
        let after = trace
            .loop_start
            .filter(|_| step + 2 == length)
            .or(Some(step + 1));
        let node = formula.get(id);
        let onwards = (
            id,
            if matches!(node, Temporal::Since(..)) {
                before
            } else {
                after
            },
        );
        match node {
            Temporal::True => {}
            Temporal::Atom(atom) => atoms.entry(step).or_default().push(atom),
            Temporal::Not(a) => pending.push((a, now)),
            Temporal::And(a, b) if !truth => pending.push((if is(a, false) { a } else { b }, now)),
            Temporal::And(a, b) | Temporal::Iff(a, b) => pending.extend([(a, now), (b, now)]),
            Temporal::Next(a) | Temporal::Ex(a) => pending.push((a, after)),
            Temporal::Yesterday(a) => pending.push((a, before)),
            Temporal::Eg(a) => {
                pending.extend([(a, now)].into_iter().chain(truth.then_some(onwards)))
            }
            Temporal::Until(a, b) | Temporal::Eu(a, b) | Temporal::Since(a, b) => match truth {
                true if is(b, true) => pending.push((b, now)),
                true => pending.extend([(a, now), onwards]),
                false => pending.extend([(b, now), if is(a, false) { (a, now) } else { onwards }]),
            },
        }
    }
    atoms
}
