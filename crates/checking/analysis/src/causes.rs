//! The values in a trace that are enough for the property to fail on it, or to hold on a witness.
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

/// For each step, some atoms of a property.
type AtomsByStep = BTreeMap<usize, Vec<ExprId>>;

/// The causes among the variables and among `defines`, by rising step. A formula is read at
/// `start`.
pub(crate) fn causes(
    model: &Model,
    spec: &Spec,
    trace: &Trace,
    start: usize,
    defines: &[&Define],
) -> Vec<Cause> {
    let atoms = match spec {
        Spec::Invariant(invariant) => {
            let failing_step = invariant.rows_in(trace) - 1;
            BTreeMap::from([(failing_step, vec![invariant.holds])])
        }
        Spec::Ltl(formula) | Spec::Ctl(formula) => deciding_atoms(model, formula, trace, start),
        _ => BTreeMap::new(),
    };
    let define_names: FxHashMap<_, _> = defines
        .iter()
        .map(|define| (define.value, &define.name))
        .collect();
    let mut eval = Evaluator::new(model);
    let mut found = BTreeSet::new();
    for (step, mut pending) in atoms {
        eval.at_row(&trace.states, step);
        let mut seen = FxHashSet::default();
        while let Some(expr) = pending.pop() {
            if !seen.insert(expr) {
                continue;
            }
            found.extend(match *model.exprs.get(expr) {
                Expr::Var(var) => Some((step, &model.var(var).name)),
                Expr::Next(var) => Some((step + 1, &model.var(var).name)),
                _ => define_names.get(&expr).map(|&name| (step, name)),
            });
            push_deciding_operands(model.exprs.get(expr), &mut eval, &mut pending);
        }
    }
    found
        .into_iter()
        .filter(|&(step, _)| step < trace.states.len())
        .map(|(step, name)| Cause {
            step,
            name: name.clone(),
        })
        .collect()
}

fn push_deciding_operands(expr: &Expr, eval: &mut Evaluator<'_>, pending: &mut Vec<ExprId>) {
    match expr {
        Expr::And(operands) | Expr::Or(operands) => {
            let controlling_value = matches!(expr, Expr::Or(_));
            match operands
                .iter()
                .find(|&&operand| eval.truth(operand) == Ok(controlling_value))
            {
                Some(&enough) => pending.push(enough),
                None => pending.extend(operands),
            }
        }
        Expr::Case(branches, default) => {
            for &(condition, value) in branches {
                pending.push(condition);
                if eval.truth(condition) == Ok(true) {
                    pending.push(value);
                    return;
                }
            }
            pending.push(*default);
        }
        other => other.for_each_operand(|operand| pending.push(operand)),
    }
}

/// The atoms whose values settle the formula. There are none if the path alone does not.
fn deciding_atoms(
    model: &Model,
    formula: &Formula<ExprId>,
    trace: &Trace,
    start: usize,
) -> AtomsByStep {
    let values = replay::subformula_values(model, formula, trace);
    let length = trace.states.len();
    let mut is_visited = vec![vec![false; length]; values.len()];
    let mut atoms = AtomsByStep::new();
    // Each subformula comes with a step, which is `None` before the first.
    let mut pending = vec![(formula.root, Some(start))];
    while let Some((id, step)) = pending.pop() {
        let Some(step) = step.filter(|&step| step < length) else {
            continue;
        };
        let Some(truth) = values[id.index()][step] else {
            continue;
        };
        if std::mem::replace(&mut is_visited[id.index()][step], true) {
            continue;
        }
        let has_value = |operand: FormulaId, truth| values[operand.index()][step] == Some(truth);
        let now = Some(step);
        let before = step.checked_sub(1);
        // The last state of a lasso repeats the one at which the loop starts.
        let after = match trace.loop_start {
            Some(loop_start) if step + 2 == length => Some(loop_start),
            _ => Some(step + 1),
        };
        let node = formula.get(id);
        let unrolled = (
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
            Temporal::And(a, _) if !truth && has_value(a, false) => pending.push((a, now)),
            Temporal::And(_, b) if !truth => pending.push((b, now)),
            Temporal::And(a, b) | Temporal::Iff(a, b) => pending.extend([(a, now), (b, now)]),
            Temporal::Next(a) | Temporal::Ex(a) => pending.push((a, after)),
            Temporal::Yesterday(a) => pending.push((a, before)),
            Temporal::Eg(a) if truth => pending.extend([(a, now), unrolled]),
            Temporal::Eg(a) => pending.push((a, now)),
            Temporal::Until(a, b) | Temporal::Eu(a, b) | Temporal::Since(a, b) => match truth {
                true if has_value(b, true) => pending.push((b, now)),
                true => pending.extend([(a, now), unrolled]),
                false if has_value(a, false) => pending.extend([(b, now), (a, now)]),
                false => pending.extend([(b, now), unrolled]),
            },
        }
    }
    atoms
}
