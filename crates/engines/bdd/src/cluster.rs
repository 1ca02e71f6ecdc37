//! Conjunctive partitioning: clusters, and schedules for early quantification (Ranjan et al., IWLS
//! 1995).

use orbcheck_dd::{Bdd, Manager, Quantification, Var};
use orbcheck_engine::Stop;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::tuning::{
    CLUSTER_NODES, MONOLITHIC_MAX_CLUSTERS, MONOLITHIC_NODES, MONOLITHIC_TICKS, VARIABLE_ENTRY_COST,
};

/// One conjunct of a partitioned relation.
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
/// that lets the most `quantified` variables go and brings in the fewest. `present` tells which the
/// product starts with.
fn conjunction_order(
    parts: &[Part],
    quantified: &dyn Fn(Var) -> bool,
    present: &dyn Fn(Var) -> bool,
) -> Vec<usize> {
    let mut readers = FxHashMap::<Var, Vec<usize>>::default();
    for (index, part) in parts.iter().enumerate() {
        for &var in &part.support {
            readers.entry(var).or_default().push(index);
        }
    }
    // The gain from quantifying a variable is shared among the parts that still read it.
    let share = |count: usize| 1.0 / (count * count) as f64;
    let worth = |var: Var| {
        let gain = if quantified(var) {
            share(readers[&var].len())
        } else {
            0.0
        };
        let cost = if present(var) {
            0.0
        } else {
            VARIABLE_ENTRY_COST
        };
        gain - cost
    };
    let mut scores: Vec<f64> = parts
        .iter()
        .map(|part| part.support.iter().map(|&var| worth(var)).sum())
        .collect();
    let mut left: Vec<usize> = (0..parts.len()).collect();
    let mut entered = FxHashSet::default();
    let mut order = Vec::new();
    while let Some(best) =
        (0..left.len()).max_by(|&a, &b| scores[left[a]].total_cmp(&scores[left[b]]))
    {
        let chosen = left.remove(best);
        order.push(chosen);
        for &var in &parts[chosen].support {
            let others = readers.entry(var).or_default();
            others.retain(|&other| other != chosen);
            let mut change = 0.0;
            if quantified(var) && !others.is_empty() {
                change += share(others.len()) - share(others.len() + 1);
            }
            // Only the first part to read a variable pays for bringing it in.
            if !present(var) && entered.insert(var) {
                change += VARIABLE_ENTRY_COST;
            }
            for &other in others.iter() {
                scores[other] += change;
            }
        }
    }
    order
}

/// Conjoins `parts` into fewer, at least one. A `private` variable is quantified as soon as only
/// one cluster reads it. `is_state` tells which variables an image starts with.
pub fn cluster(
    bdds: &Manager<'_>,
    parts: Vec<Bdd>,
    private: &dyn Fn(Var) -> bool,
    is_state: &dyn Fn(Var) -> bool,
) -> Result<Vec<Part>, Stop> {
    let clusters = cluster_up_to(bdds, parts, private, is_state, CLUSTER_NODES)?;
    if !(2..=MONOLITHIC_MAX_CLUSTERS).contains(&clusters.len()) {
        return Ok(clusters);
    }
    let parts = clusters.iter().map(|part| part.bdd.clone()).collect();
    let merge = || cluster_up_to(bdds, parts, private, is_state, MONOLITHIC_NODES);
    let whole = bdds.without_reordering(|| bdds.attempt(MONOLITHIC_TICKS, merge))?;
    Ok(whole.filter(|whole| whole.len() == 1).unwrap_or(clusters))
}

/// Conjoins neighbours in the conjunction order while the result has at most `limit` nodes.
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
    let read = parts.iter().flat_map(|part| &part.support);
    for &var in read.filter(|&&var| private(var)) {
        *readers.entry(var).or_default() += 1;
    }
    let order = conjunction_order(&parts, &|var| !var.is_primed(), is_state);
    let mut parts: Vec<_> = parts.into_iter().map(Some).collect();
    let mut clusters = Vec::new();
    let mut open = bdds.constant(true);
    let mut read_here = FxHashMap::<Var, usize>::default();
    for part in order.into_iter().filter_map(|index| parts[index].take()) {
        let joined = if open.is_true() {
            Some(part.bdd.clone())
        } else {
            bdds.and_within(&open, &part.bdd, limit)?
        };
        open = match joined {
            Some(joined) => {
                // Held any longer, its nodes would survive a collection during the quantification.
                drop(part.bdd);
                joined
            }
            None => {
                clusters.push(Part::new(bdds, open.clone()));
                read_here.clear();
                part.bdd
            }
        };
        // The private variables whose readers are now all in the open cluster.
        let mut finished = part.support;
        finished.retain(|var| {
            let Some(total) = readers.get(var) else {
                return false;
            };
            let count = read_here.entry(*var).or_default();
            *count += 1;
            count == total
        });
        if !finished.is_empty() {
            open = bdds.apply(&open, &bdds.quantification(finished, []))?;
        }
    }
    clusters.push(Part::new(bdds, open));
    Ok(clusters)
}

/// The parts of a relation in the order in which an image conjoins them, each with the variables
/// that no later part reads.
pub struct QuantificationSchedule {
    steps: Vec<(Bdd, Quantification)>,
}

impl QuantificationSchedule {
    /// A schedule that conjoins an operand over the `present` variables with `parts`, at least one.
    /// It removes the `quantified` variables on the way, and renames `renamed` at the end.
    pub fn new(
        bdds: &Manager<'_>,
        parts: &[Part],
        quantified: &[Var],
        present: &dyn Fn(Var) -> bool,
        renamed: &[Var],
    ) -> Self {
        let mut waiting: FxHashSet<_> = quantified.iter().copied().collect();
        let order = if parts.len() == 1 {
            vec![0]
        } else {
            conjunction_order(parts, &|var| waiting.contains(&var), present)
        };
        let mut steps = Vec::new();
        // From the last part backwards, so that a variable goes at the last part that reads it. The
        // first part also takes those that only the operand reads.
        for (position, &index) in order.iter().enumerate().rev() {
            let mut last_read = Vec::new();
            if position == 0 {
                last_read.extend(waiting.drain());
            } else {
                for &var in &parts[index].support {
                    if waiting.remove(&var) {
                        last_read.push(var);
                    }
                }
            }
            let renamed = if steps.is_empty() { renamed } else { &[] };
            steps.push((
                parts[index].bdd.clone(),
                bdds.quantification(last_read, renamed.iter().copied()),
            ));
        }
        steps.reverse();
        Self { steps }
    }

    /// The relational product of `operand` and the parts.
    pub fn run(&self, bdds: &Manager<'_>, operand: &Bdd) -> Result<Bdd, Stop> {
        conjoin(bdds, operand.clone(), &self.steps)
    }

    /// Runs on `operand` as primed by `renaming`, which is the same in each call.
    pub fn run_primed(
        &self,
        bdds: &Manager<'_>,
        operand: &Bdd,
        renaming: &Quantification,
    ) -> Result<Bdd, Stop> {
        let (part, quantification) = &self.steps[0];
        let first = bdds.and_exists_primed(operand, renaming, part, quantification)?;
        conjoin(bdds, first, &self.steps[1..])
    }
}

fn conjoin(
    bdds: &Manager<'_>,
    mut product: Bdd,
    steps: &[(Bdd, Quantification)],
) -> Result<Bdd, Stop> {
    for (part, quantification) in steps {
        product = bdds.and_exists(&product, part, quantification)?;
    }
    Ok(product)
}

/// The conjunction of `parts`, with the `quantified` variables removed as early as possible.
pub fn and_exists_all(
    bdds: &Manager<'_>,
    parts: Vec<Bdd>,
    quantified: &[Var],
) -> Result<Bdd, Stop> {
    let is_quantified: FxHashSet<_> = quantified.iter().collect();
    let parts = parts.into_iter().map(|part| Part::new(bdds, part));
    let (tied, free): (Vec<_>, Vec<_>) =
        parts.partition(|part| part.support.iter().any(|var| is_quantified.contains(var)));
    let free = bdds.all(free.into_iter().map(|part| part.bdd).collect())?;
    if tied.is_empty() {
        Ok(free)
    } else {
        QuantificationSchedule::new(bdds, &tied, quantified, &|_| false, &[]).run(bdds, &free)
    }
}
