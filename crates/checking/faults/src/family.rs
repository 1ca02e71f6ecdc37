//! Families of sets of faults. Each set lists its faults in increasing order.

pub fn is_subset(small: &[usize], large: &[usize]) -> bool {
    small.iter().all(|fault| large.contains(fault))
}

/// A representation of monotone boolean functions of the faults, such as an expression or a BDD.
pub trait TermBuilder {
    type Term;

    fn constant(&mut self, truth: bool) -> Self::Term;

    /// `(fault & with) | without`, where `with` and `without` mention only later faults.
    fn branch(&mut self, fault: usize, with: Self::Term, without: Self::Term) -> Self::Term;
}

/// The function "every fault of some set occurs", with one fault after another factored out. A
/// builder that shares equal terms keeps regular families small.
pub fn factor<B: TermBuilder>(mut sets: Vec<&[usize]>, builder: &mut B) -> B::Term {
    if sets.iter().any(|set| set.is_empty()) {
        return builder.constant(true);
    }
    sets.sort_unstable();
    let mut term = builder.constant(false);
    for group in sets.chunk_by(|a, b| a[0] == b[0]).rev() {
        let first_fault = group[0][0];
        let rests = group.iter().map(|set| &set[1..]).collect();
        let with = orbcheck_model::deep(|| factor(rests, builder));
        term = builder.branch(first_fault, with, term);
    }
    term
}
