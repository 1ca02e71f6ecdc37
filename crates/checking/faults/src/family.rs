//! Families of sets of faults. Each set lists its faults in increasing order.

pub fn is_subset(small: &[usize], large: &[usize]) -> bool {
    small.iter().all(|fault| large.contains(fault))
}

/// A way to write "every fault of some set occurs".
pub trait Algebra {
    type Term;

    fn constant(&mut self, truth: bool) -> Self::Term;

    /// `(fault & with) | without`, where the other two hold only later faults.
    fn branch(&mut self, fault: usize, with: Self::Term, without: Self::Term) -> Self::Term;
}

/// Factors out one fault after another. An algebra that shares equal terms keeps regular families
/// small.
pub fn factor<A: Algebra>(mut sets: Vec<&[usize]>, algebra: &mut A) -> A::Term {
    if sets.iter().any(|set| set.is_empty()) {
        return algebra.constant(true);
    }
    sets.sort_unstable();
    let mut term = algebra.constant(false);
    for group in sets.chunk_by(|a, b| a[0] == b[0]).rev() {
        let with =
            orbcheck_model::deep(|| factor(group.iter().map(|set| &set[1..]).collect(), algebra));
        term = algebra.branch(group[0][0], with, term);
    }
    term
}
