//! A naive evaluator of temporal formulas on random runs, to compare what two formulas mean.

use orbcheck_model::eval::Evaluator;
use orbcheck_model::{ExprId, Formula, FormulaId, Model, Spec, Temporal, Value};

use crate::support::{load, try_load};

/// A sequence of states, each with a value for every variable.
pub type Run = Vec<Vec<Value>>;

/// The declarations that [`assert_alike`] reads its formulas under.
pub const ATOMS: &str = "VAR a : boolean; b : boolean; c : boolean; DEFINE W := c; v := [a, b, c];";

pub fn formula(spec: &Spec) -> &Formula<ExprId> {
    let (Spec::Ltl(formula) | Spec::Ctl(formula)) = spec else {
        panic!("not a formula: {spec:?}")
    };
    formula
}

/// The truth of a formula at the start of a run that stays in its last state. A single run makes
/// CTL linear.
fn truth(model: &Model, formula: &Formula<ExprId>, run: &[Vec<Value>]) -> bool {
    let last = run.len() - 1;
    let mut eval = Evaluator::new(model);
    // For each subformula, its truth at each time.
    let mut rows: Vec<Vec<bool>> = Vec::new();
    for &node in formula.nodes() {
        let at = |id: FormulaId, time: usize| rows[id.index()][time];
        let row = (0..=last).map(|now| match node {
            Temporal::True => true,
            Temporal::Atom(atom) => eval.at(&run[now], None).truth(atom).unwrap(),
            Temporal::Not(a) => !at(a, now),
            Temporal::And(a, b) => at(a, now) && at(b, now),
            Temporal::Iff(a, b) => at(a, now) == at(b, now),
            Temporal::Next(a) | Temporal::Ex(a) => at(a, last.min(now + 1)),
            Temporal::Until(a, b) | Temporal::Eu(a, b) => {
                (now..=last).any(|end| at(b, end) && (now..end).all(|time| at(a, time)))
            }
            Temporal::Eg(a) => (now..=last).all(|time| at(a, time)),
            Temporal::Yesterday(a) => now > 0 && at(a, now - 1),
            Temporal::Since(a, b) => {
                (0..=now).any(|start| at(b, start) && (start + 1..=now).all(|time| at(a, time)))
            }
        });
        let row = row.collect();
        rows.push(row);
    }
    rows[formula.root.index()][0]
}

/// Runs of six states over three boolean variables.
pub fn random_runs(count: usize) -> Vec<Run> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut state = || (0..3).map(|_| Value::Bool(random.bool())).collect();
    (0..count)
        .map(|_| (0..6).map(|_| state()).collect())
        .collect()
}

/// The truth of the model's first property on each run.
pub fn truths(model: &Model, runs: &[Run]) -> Vec<bool> {
    runs.iter()
        .map(|run| truth(model, formula(&model.properties[0].spec), run))
        .collect()
}

/// Each line has a property, then `===`, then plain LTL that means the same on random runs.
pub fn assert_alike(keyword: &str, pairs: &str) {
    let runs = random_runs(300);
    for (left, right) in pairs.lines().map(|line| line.split_once("===").unwrap()) {
        let on_runs = |property: String| {
            let model = load(&format!("{ATOMS} {property};"));
            let reprinted = try_load(&orbcheck_smv::print(&model)).unwrap();
            assert!(
                truths(&model, &runs) == truths(&reprinted, &runs),
                "printed wrongly: {property}"
            );
            truths(&model, &runs)
        };
        let expected = on_runs(format!("LTLSPEC {right}"));
        assert!(
            expected.contains(&true) && expected.contains(&false),
            "tells nothing: {right}"
        );
        assert!(on_runs(format!("{keyword} {left}")) == expected, "{left}");
    }
}
