//! Cubes, with a fast test for subsumption.

use orbcheck_circuit::Lit;

/// A conjunction of latch literals. A lemma is stored as the cube that it excludes.
#[derive(Clone)]
pub struct Cube {
    /// Sorted.
    pub lits: Vec<Lit>,
    /// One hashed bit for each literal, which settles most subsumption tests at once.
    signature: u64,
    /// For a lemma: how many were added before it.
    pub serial: usize,
}

impl Cube {
    pub fn new(mut lits: Vec<Lit>) -> Self {
        lits.sort_unstable();
        let mut signature = 0;
        for lit in &lits {
            signature |= 1 << ((lit.node() + usize::from(lit.is_negated())) % 64);
        }
        Self {
            lits,
            signature,
            serial: 0,
        }
    }

    /// The clause that excludes the cube.
    pub fn negation(&self) -> impl Iterator<Item = Lit> {
        self.lits.iter().map(|&lit| !lit)
    }

    /// Whether every literal of this cube is in the other.
    pub fn subsumes(&self, other: &Self) -> bool {
        if self.signature & !other.signature != 0 || self.lits.len() > other.lits.len() {
            return false;
        }
        // Both are sorted, so one pass over the other is enough.
        let mut rest = other.lits.iter();
        self.lits
            .iter()
            .all(|lit| rest.find(|&candidate| candidate >= lit) == Some(lit))
    }

    /// Whether some literal is opposite to one of `state`, which is sorted and may be partial.
    pub fn contradicts(&self, state: &[Lit]) -> bool {
        self.lits
            .iter()
            .any(|&lit| state.binary_search(&!lit).is_ok())
    }
}
