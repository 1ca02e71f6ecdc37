//! Enumerates the interactions that a connector's `define` allows, within the limit on their
//! number.

use orbcheck_model::{Span, deep};

use crate::syntax::ast::{Factor, FactorKind};
use crate::{Result, limits};

/// A set of ports from the factors read so far.
#[derive(Clone, Default)]
struct PartialInteraction {
    ports: Vec<usize>,
    has_trigger: bool,
}

/// Refuses a connector with too many interactions.
pub fn check_interaction_count(count: usize, span: Span) -> Result<()> {
    limits::at_most(
        count,
        limits::CONNECTOR_INTERACTIONS,
        "interactions in one connector",
        span,
    )
}

/// The Cartesian product of the ranges `0..size`. The first index varies fastest.
pub fn combinations(sizes: impl IntoIterator<Item = usize>, span: Span) -> Result<Vec<Vec<usize>>> {
    let sizes: Vec<_> = sizes.into_iter().collect();
    let count = sizes.iter().copied().fold(1, usize::saturating_mul);
    check_interaction_count(count, span)?;
    let mixed_radix_digits = |mut number: usize| {
        let mut digits = Vec::with_capacity(sizes.len());
        for size in &sizes {
            digits.push(number % size);
            number /= size;
        }
        digits
    };
    Ok((0..count).map(mixed_radix_digits).collect())
}

/// The sets of ports that a `define` expression allows, each as sorted positions.
///
/// With synchrons alone it is a rendezvous, in which every factor takes part. With a trigger it is
/// a broadcast, in which any factors may, as long as one of them is a trigger.
pub fn defined_interactions(factors: &[Factor], span: Span) -> Result<Vec<Vec<usize>>> {
    let is_broadcast = factors.iter().any(|factor| factor.trigger);
    let mut sets = vec![PartialInteraction::default()];
    for factor in factors {
        let options = match &factor.kind {
            &FactorKind::Port(position) => vec![vec![position]],
            FactorKind::Group(group) => deep(|| defined_interactions(group, span))?,
        };
        // At least half of the sets end up with a trigger, so an excess shows before it is built.
        let next_count = sets.len() * (options.len() + usize::from(is_broadcast));
        check_interaction_count(next_count / 2, span)?;
        // A broadcast may leave this factor out.
        let mut extended = if is_broadcast {
            sets.clone()
        } else {
            Vec::new()
        };
        for set in sets {
            for option in &options {
                extended.push(PartialInteraction {
                    ports: [&set.ports[..], option].concat(),
                    has_trigger: set.has_trigger || factor.trigger,
                });
            }
        }
        sets = extended;
    }
    sets.retain(|set| set.has_trigger || !is_broadcast);
    check_interaction_count(sets.len(), span)?;
    for set in &mut sets {
        set.ports.sort_unstable();
    }
    Ok(sets.into_iter().map(|set| set.ports).collect())
}
