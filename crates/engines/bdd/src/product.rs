//! Conjunctions that are too large to build: clusters, and schedules that quantify each variable as
//! early as possible (Ranjan et al., IWLS 1995).

use orbcheck_engine::Stop;
use rustc_hash::{FxHashMap, FxHashSet};

use orbcheck_dd::{Bdd, Manager, Quantification, Var};

const CLUSTER_NODES: usize = 4000;
/// A relation that fits in one diagram this large needs no schedule, and loses all its private
/// variables.
const WHOLE_NODES: usize = 25_000;
const WHOLE_TICKS: u64 = 100_000;
/// What bringing a variable into a product costs, where quantifying one away is worth 1.
const ENTRY_COST: f64 = 0.5;

#[derive(Clone)]
pub struct Part {
    pub bdd: Bdd,
    pub support: Vec<Var>,
}

impl Part {
    pub fn new(bdds: &Manager<'_>, bdd: Bdd) -> Self {
        Self {
            support: bdds.support(&bdd),
            bdd,
        }
    }
}

/// A greedy order of `parts` that keeps few variables in the running product: next comes the part
/// that lets the most `hidden` variables go and brings in the fewest. `present` tells which the
/// product starts with.
fn arrange(
    parts: &[Part],
    hidden: &dyn Fn(Var) -> bool,
    present: &dyn Fn(Var) -> bool,
) -> Vec<usize> {
    let mut readers = FxHashMap::<Var, Vec<usize>>::default();
    for (index, part) in parts.iter().enumerate() {
        part.support
            .iter()
            .for_each(|&var| readers.entry(var).or_default().push(index));
    }
    // A hidden variable's worth is shared among the parts that still read it.
    let share = |count: usize| 1.0 / (count * count) as f64;
    let worth = |var: Var| {
        (if hidden(var) {
            share(readers[&var].len())
        } else {
            0.0
        }) - if present(var) { 0.0 } else { ENTRY_COST }
    };
    let mut scores: Vec<f64> = parts
        .iter()
        .map(|part| part.support.iter().map(|&var| worth(var)).sum())
        .collect();
    let (mut left, mut entered, mut order) = (
        (0..parts.len()).collect::<Vec<_>>(),
        FxHashSet::default(),
        Vec::new(),
    );
    while let Some(best) =
        (0..left.len()).max_by(|&a, &b| scores[left[a]].total_cmp(&scores[left[b]]))
    {
        let chosen = left.remove(best);
        order.push(chosen);
        for &var in &parts[chosen].support {
            let others = readers.entry(var).or_default();
            others.retain(|&other| other != chosen);
            let closer = if hidden(var) && !others.is_empty() {
                share(others.len()) - share(others.len() + 1)
            } else {
                0.0
            };
            let change = closer
                + if !present(var) && entered.insert(var) {
                    ENTRY_COST
                } else {
                    0.0
                };
            others.iter().for_each(|&other| scores[other] += change);
        }
    }
    order
}

/// Conjoins `parts` into fewer. A `private` variable is quantified as soon as only one cluster
/// reads it.
pub fn cluster(
    bdds: &Manager<'_>,
    parts: Vec<Bdd>,
    private: &dyn Fn(Var) -> bool,
    is_state: &dyn Fn(Var) -> bool,
) -> Result<Vec<Part>, Stop> {
    let clusters = cluster_up_to(bdds, parts, private, is_state, CLUSTER_NODES)?;
    if !(2..=5).contains(&clusters.len()) {
        return Ok(clusters);
    }
    let parts = clusters.iter().map(|part| part.bdd.clone()).collect();
    let merge = || cluster_up_to(bdds, parts, private, is_state, WHOLE_NODES);
    let whole = bdds.without_reordering(|| bdds.attempt(WHOLE_TICKS, merge))?;
    Ok(whole.filter(|whole| whole.len() == 1).unwrap_or(clusters))
}

fn cluster_up_to(
    bdds: &Manager<'_>,
    parts: Vec<Bdd>,
    private: &dyn Fn(Var) -> bool,
    is_state: &dyn Fn(Var) -> bool,
    limit: usize,
) -> Result<Vec<Part>, Stop> {
    let parts: Vec<_> = parts
        .into_iter()
        .filter(|part| !part.is_true())
        .map(|part| Part::new(bdds, part))
        .collect();
    let mut readers = FxHashMap::<Var, usize>::default();
    for &var in parts
        .iter()
        .flat_map(|part| &part.support)
        .filter(|&&var| private(var))
    {
        *readers.entry(var).or_default() += 1;
    }
    let order = arrange(&parts, &|var| !var.is_primed(), is_state);
    let mut parts: Vec<_> = parts.into_iter().map(Some).collect();
    let (mut clusters, mut open, mut read_here) = (
        Vec::new(),
        bdds.constant(true),
        FxHashMap::<Var, usize>::default(),
    );
    for part in order.into_iter().filter_map(|index| parts[index].take()) {
        let joined = if open.is_true() {
            Some(part.bdd.clone())
        } else {
            bdds.and_within(&open, &part.bdd, limit)?
        };
        open = joined.unwrap_or_else(|| {
            clusters.push(Part::new(bdds, open.clone()));
            read_here.clear();
            part.bdd
        });
        let mut finished = part.support;
        finished.retain(|var| {
            readers.get(var).is_some_and(|total| {
                *read_here
                    .entry(*var)
                    .and_modify(|count| *count += 1)
                    .or_insert(1)
                    == *total
            })
        });
        if !finished.is_empty() {
            open = bdds.apply(&open, &bdds.quantification(finished, []))?;
        }
    }
    clusters.push(Part::new(bdds, open));
    Ok(clusters)
}

pub struct Schedule {
    steps: Vec<(Bdd, Quantification)>,
}

impl Schedule {
    /// Conjoins an operand over the `present` variables with `parts`, at least one, quantifies
    /// `hidden`, and finally renames `renamed`.
    pub fn new(
        bdds: &Manager<'_>,
        parts: &[Part],
        hidden: &[Var],
        present: &dyn Fn(Var) -> bool,
        renamed: &[Var],
    ) -> Self {
        let mut waiting: FxHashSet<_> = hidden.iter().copied().collect();
        let order = if parts.len() == 1 {
            vec![0]
        } else {
            arrange(parts, &|var| waiting.contains(&var), present)
        };
        let mut steps = Vec::new();
        for (position, &index) in order.iter().enumerate().rev() {
            let last_read: Vec<_> = if position == 0 {
                waiting.drain().collect()
            } else {
                parts[index]
                    .support
                    .iter()
                    .copied()
                    .filter(|var| waiting.remove(var))
                    .collect()
            };
            let renamed = if steps.is_empty() { renamed } else { &[] };
            steps.push((
                parts[index].bdd.clone(),
                bdds.quantification(last_read, renamed.iter().copied()),
            ));
        }
        steps.reverse();
        Self { steps }
    }

    pub fn run(&self, bdds: &Manager<'_>, operand: &Bdd) -> Result<Bdd, Stop> {
        self.steps
            .iter()
            .try_fold(operand.clone(), |product, (part, plan)| {
                bdds.and_exists(&product, part, plan)
            })
    }

    /// Runs on `operand` as primed by `renaming`, which is the same in each call.
    pub fn run_primed(
        &self,
        bdds: &Manager<'_>,
        operand: &Bdd,
        renaming: &Quantification,
    ) -> Result<Bdd, Stop> {
        let first =
            bdds.and_exists_primed(operand, renaming, &self.steps[0].0, &self.steps[0].1)?;
        self.steps[1..]
            .iter()
            .try_fold(first, |product, (part, plan)| {
                bdds.and_exists(&product, part, plan)
            })
    }
}

/// The conjunction of `parts` with `hidden` quantified.
pub fn project(bdds: &Manager<'_>, parts: Vec<Bdd>, hidden: &[Var]) -> Result<Bdd, Stop> {
    let is_hidden: FxHashSet<_> = hidden.iter().collect();
    let parts = parts.into_iter().map(|part| Part::new(bdds, part));
    let (tied, free): (Vec<_>, Vec<_>) =
        parts.partition(|part| part.support.iter().any(|var| is_hidden.contains(var)));
    let free = bdds.all(free.into_iter().map(|part| part.bdd).collect())?;
    if tied.is_empty() {
        Ok(free)
    } else {
        Schedule::new(bdds, &tied, hidden, &|_| false, &[]).run(bdds, &free)
    }
}
