//! The tuning constants of the stores. They change speed and memory, never a function.

// Limits

/// Ticks between two checks for cancellation, the budget and the number of nodes.
pub const TICKS_PER_POLL: u64 = 1 << 11;
/// A node, its share of the buckets and the computed table, its counts, and the old table while the
/// new one fills.
pub const BYTES_PER_NODE: usize = 64;
/// The most nodes, whatever the memory. It keeps edges clear of the tag bit.
pub const MAX_NODES: usize = 1 << 29;
/// The memory has run out once live nodes fill this many eighths of it.
pub const FULL_EIGHTHS: usize = 7;
/// Restrict is abandoned after making this many nodes for each of its operand, plus the allowance.
pub const RESTRICT_ROOM_FACTOR: usize = 4;
/// The nodes that restrict may make for any operand.
pub const RESTRICT_ROOM_ALLOWANCE: usize = 20_000;

// Table sizes

/// The nodes that the first allocation has room for.
pub const FIRST_NODE_CAPACITY: usize = 1024;
/// The counts of handles grow by this many entries past the one that is needed.
pub const HANDLE_COUNTS_GROWTH: usize = 1024;
/// The buckets of the smallest subtable.
pub const MIN_BUCKETS: usize = 4;
/// A collection shrinks a subtable that has more buckets than this for each node.
pub const MAX_BUCKETS_PER_NODE: usize = 8;
/// The size that the computed table starts with.
pub const FIRST_CACHE_ENTRIES: usize = 1 << 9;
/// The computed table doubles after this many misses for each of its entries.
pub const CACHE_MISSES_PER_ENTRY: usize = 2;
/// Once it has half as many entries as there are nodes, it waits for this many more misses an
/// entry, times the ratio of entries to nodes.
pub const CACHE_OVERSIZE_PENALTY: usize = 64;
/// That ratio counts at least this many nodes.
pub const CACHE_MIN_NODES: usize = 1 << 14;

// Garbage collection

/// The number of nodes at the first collection.
pub const FIRST_COLLECTION: usize = 1 << 14;
/// The next collection comes at this many times the live nodes.
pub const COLLECTION_FACTOR: usize = 3;
/// Each collection raises the least threshold for the next by one part in this many.
pub const COLLECTION_GROWTH_DIVISOR: usize = 2;
/// That threshold rises up to this many nodes. Garbage is worth keeping, since the computed table
/// often revives it.
pub const MAX_TOLERATED_GARBAGE: usize = 400_000;

// When to sift

/// The live nodes above which the first sift is considered.
pub const FIRST_REORDERING: usize = 1 << 13;
/// The same for each variable, if that gives more.
pub const FIRST_REORDERING_PER_VARIABLE: usize = 8;
/// A guess at what a sift costs.
pub const SIFTING_TICKS_PER_NODE: usize = 20;
/// Growth by this factor past the threshold is sifted at once, whatever it costs.
pub const EXPLOSION_FACTOR: usize = 8;
/// A sift has helped if it leaves less than this many quarters of the nodes.
pub const HELPFUL_SIFT_QUARTERS: usize = 3;
/// The factor by which the nodes grow before the next sift, if the last one helped.
pub const GROWTH_AFTER_HELPFUL_SIFT: usize = 2;
/// The same if it did not.
pub const GROWTH_AFTER_FUTILE_SIFT: usize = 4;

// Sifting

/// Above this many variables, the interaction matrix would cost more than it saves.
pub const MAX_INTERACTION_VARIABLES: usize = 1 << 13;
/// The interaction matrix is abandoned after this many visits for each node.
pub const INTERACTION_VISITS_PER_NODE: usize = 50;
/// Shrinking the table by one part in this many counts as progress.
pub const SIFT_PROGRESS_DIVISOR: usize = 20;
/// Sifting waits for progress for one part in this many of the operations' ticks.
pub const SIFT_PATIENCE_DIVISOR: u64 = 4;
/// It waits at least this many ticks for each node.
pub const SIFT_PATIENCE_PER_NODE: usize = 20;
/// A block turns back once the table is larger than at its best place by one part in this many.
pub const SIFT_MAX_GROWTH_DIVISOR: usize = 10;
/// A swap counts one tick for each node that it rewrites, and one for this many that it only reads.
pub const SIFT_UNMOVED_NODES_PER_TICK: usize = 4;

// OxiDD

/// The most nodes in OxiDD, whatever the memory. It reserves addresses for all of them at the start.
pub const OXIDD_MAX_NODES: usize = 1 << 26;
/// Its array holds this many times the nodes that the memory allows, since a swap or a single new
/// node must not fail.
pub const OXIDD_CAPACITY_FACTOR: usize = 4;
/// The least size of that array, in nodes.
pub const OXIDD_MIN_CAPACITY: usize = 1 << 20;
/// A running operation counts the nodes at most once in this many ticks for each level.
pub const OXIDD_COUNT_TICKS_PER_LEVEL: u64 = 2;
/// What a swap costs beyond one tick for each node of its two levels, which it rehashes.
pub const OXIDD_SWAP_TICKS: u64 = 2;
