//! The tuning constants of the engine. They change its speed and which trace it finds, never a
//! verdict. Work on diagrams is in ticks, as the node store counts them.

use std::ops::RangeInclusive;

// Groups of goals

/// The ticks of a group's first turn.
pub const FIRST_GROUP_BUDGET: u64 = 2_000_000;
/// The factor by which each round of turns is longer than the last.
pub const GROUP_BUDGET_GROWTH: u64 = 3;
/// With fewer open goals, the instance that starts from the last goal does nothing.
pub const MIN_GOALS_FOR_SECOND_INSTANCE: usize = 8;
/// Cones up to this many latches are always worth sharing.
pub const SMALL_CONE: usize = 24;
/// Above this many gates times goals, all goals form one group.
pub const MAX_GROUPING_WORK: usize = 30_000_000;
/// Sharing may enlarge the cone of a goal by one part in this many.
pub const GROUP_GROWTH_DIVISOR: usize = 2;
/// The same in a reserve group, which must also be smaller than the regular one by as much.
pub const RESERVE_GROWTH_DIVISOR: usize = 16;
/// How many groups with tighter cones may stand by for one that turns out hard.
pub const MAX_RESERVES: usize = 4;

// Disjunctive partitioning. A changed share is the part of the latches that the average event
// changes.

/// A relation that changes fewer latches stays one event.
pub const MIN_LATCHES_TO_SPLIT: usize = 8;
/// A split is taken only if its changed share is below this.
pub const MAX_CHANGED_SHARE: f64 = 0.7;
/// Once a split has this changed share or less, no selector is guessed.
pub const GOOD_CHANGED_SHARE: f64 = 0.25;
/// The changed share of a declared selector, or of exclusive inputs, is multiplied by this.
pub const EXPLICIT_SELECTOR_WEIGHT: f64 = 0.5;
/// A wider declared selector is ignored.
pub const MAX_DECLARED_SELECTOR_BITS: usize = 12;
/// The widths of the variables that may be guessed to be a selector.
pub const GUESSED_SELECTOR_BITS: RangeInclusive<usize> = 2..=9;
/// How many such variables are ranked.
pub const MAX_SELECTOR_CANDIDATES: usize = 1024;
/// How many of the best ranked are tried.
pub const GUESSED_SELECTORS: usize = 3;
/// A guess is first tried on this many of its values.
pub const SAMPLED_SELECTOR_VALUES: usize = 4;
/// It is dropped if their changed share is above this.
pub const MAX_SAMPLED_SHARE: f64 = 0.8;
/// A guess of up to this many bits is tried in full whatever the sample shows.
pub const ALWAYS_TRIED_SELECTOR_BITS: usize = 3;
/// The fewest mutually exclusive inputs that serve as a selector.
pub const MIN_EXCLUSIVE_INPUTS: usize = 3;
/// How many inputs are tested for excluding each other.
pub const MAX_EXCLUSIVE_INPUTS: usize = 512;
/// The most gates times values for a split on one selector.
pub const MAX_COFACTORING_WORK: usize = 30_000_000;
/// The most latches times disjuncts for a split on a constraint.
pub const MAX_DISJUNCT_WORK: usize = 7_500_000;
/// Events that change the same latches are merged up to this many nodes.
pub const MERGED_EVENT_NODES: usize = 2000;

// The first variable order

/// Related numbers narrower than this are not interleaved.
pub const MIN_INTERLEAVED_BITS: usize = 5;
/// The most gates visited while collecting what the pieces of the relation read.
pub const MAX_ORDERING_WORK: usize = 20_000_000;
/// The most rounds of FORCE from one start.
pub const FORCE_ROUNDS: usize = 24;
/// The weight of a vertex's own place, which keeps one with no hyperedge where it is.
pub const FORCE_INERTIA: f64 = 1e-6;
/// The ticks that each of several orders first gets to build the relation.
pub const FIRST_ORDER_BUDGET: u64 = 250_000;
/// The factor by which that grows when none succeeds.
pub const ORDER_BUDGET_GROWTH: u64 = 4;

// Conjunctive partitioning

/// The cluster threshold: conjuncts are merged up to this many nodes.
pub const CLUSTER_NODES: usize = 4000;
/// A relation that fits in one diagram this large needs no schedule, and loses all its private
/// variables.
pub const MONOLITHIC_NODES: usize = 25_000;
/// That is tried only on a relation of up to this many clusters.
pub const MONOLITHIC_MAX_CLUSTERS: usize = 5;
/// The ticks that the attempt may take.
pub const MONOLITHIC_TICKS: u64 = 100_000;
/// What bringing a variable into a product costs, where quantifying one away is worth 1.
pub const VARIABLE_ENTRY_COST: f64 = 0.5;

// Fixed points

/// A frontier with fewer nodes is not worth simplifying.
pub const SMALL_FRONTIER: usize = 200;
/// Saturation forgets its results once it has more than this many.
pub const MAX_SATURATION_MEMO: usize = 1 << 21;
/// The least ticks of forward saturation between two checks of the invariants.
pub const FIRST_FORWARD_SLICE: u64 = 200_000;
/// The ticks of backward saturation before it first looks whether it may stop short.
pub const FIRST_BACKWARD_SLICE: u64 = 100_000;
/// A backward slice is this many times the last, and a forward one this many times all work so far.
pub const SATURATION_SLICE_GROWTH: u64 = 2;
/// In the search for dead ends, the union of all guards may take one part in this many of the work
/// so far, plus the allowance.
pub const GUARD_UNION_DIVISOR: u64 = 8;
/// The ticks that the union may always take.
pub const GUARD_UNION_ALLOWANCE: u64 = 50_000;
/// Saturation finds the states without their distances. Finding those too may take this many times
/// its work, plus the allowance.
pub const DIAMETER_FACTOR: u64 = 2;
/// The ticks that finding the diameter may always take.
pub const DIAMETER_ALLOWANCE: u64 = 2_000_000;

// Localisation

/// A smaller circuit is quicker to check whole.
pub const MIN_LATCHES_TO_LOCALISE: usize = 40;
/// An abstraction is checked only while at most this many thirds of the latches are visible.
pub const MAX_VISIBLE_THIRDS: usize = 2;
/// A gate over this many hidden variables or more, and nothing else, becomes an input.
pub const CUT_POINT_VARIABLES: usize = 3;
/// A check of all open goals together may poll this many times as often as one of a single goal.
pub const JOINT_CHECK_FACTOR: u64 = 4;

/// The limits of one pass over the goals.
pub struct LocalisationPass {
    /// How many variables one goal may make visible.
    pub refinements: usize,
    /// How often one check may poll.
    pub polls: u64,
}

/// Cheap passes come first, so that a hard goal holds up no easy one.
pub const LOCALISATION_PASSES: [LocalisationPass; 3] = [
    LocalisationPass {
        refinements: 4,
        polls: 4_000,
    },
    LocalisationPass {
        refinements: 12,
        polls: 16_000,
    },
    LocalisationPass {
        refinements: 36,
        polls: 64_000,
    },
];
