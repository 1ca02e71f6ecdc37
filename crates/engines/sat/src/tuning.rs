//! The tuning constants of the SAT engines. They decide how soon an answer comes, and which trace
//! or invariant is found, but never whether an answer is right.
//!
//! Work is counted in the ticks of [`orbcheck_engine::WorkBudget`].

/// Sharing one engine among the goals.
pub mod jobs {
    /// The ticks of a job's first turn. Each later turn is as long as all its earlier ones.
    pub const FIRST_SLICE: u64 = 200_000;
    /// How many times its ticks count against the search for a dead end, which only ever warns.
    pub const DEAD_END_WEIGHT: u64 = 4;
    /// Nodes simulated in a tick, when a run is replayed on the whole circuit.
    pub const REPLAYED_NODES_PER_TICK: usize = 2;
    /// Beyond this nesting of past operators, a lasso may be longer than it need be.
    pub const MAX_PAST_DEPTH: usize = 16;
    /// However small the user's bound, BMC follows a bad prefix this far in search of a fair loop.
    pub const MIN_EXTENSION_BOUND: usize = 64;
    /// A slice divided by this goes to the random search for a fair loop after a bad prefix.
    pub const RANDOM_EXTENSION_DIVISOR: u64 = 2;
}

/// BMC and k-induction.
pub mod bmc {
    /// The cost of adding a gate to the unrolling.
    pub const TICKS_PER_GATE: u64 = 100;
    /// After a completeness check fails at depth `k`, this divides `k` to give the depths to skip.
    pub const CHECK_SPACING_DIVISOR: usize = 6;
}

/// IC3.
pub mod ic3 {
    /// What each new lemma multiplies the activity of every latch by.
    pub const ACTIVITY_DECAY: f32 = 0.99;
    /// Activities are scaled down once their increment passes this, before they overflow.
    pub const ACTIVITY_LIMIT: f32 = 1e20;
    /// What they are then multiplied by.
    pub const ACTIVITY_RESCALE: f32 = 1e-20;
    /// Scaling stops here, short of the slow subnormal numbers.
    pub const MIN_ACTIVITY: f32 = 1e-30;

    /// What a proof obligation's visits are multiplied by for each frame that it moves up.
    pub const VISIT_DECAY: f32 = 0.6;
    /// How many successors of an obligation have a say in its CTG limits.
    pub const SUCCESSORS_CONSULTED: usize = 3;
    /// From this many visits on, generalisation blocks CTGs.
    pub const CTG_VISITS: f32 = 5.0;
    /// It then blocks this many CTGs for a literal, and more as the visits grow.
    pub const BASE_CTGS: usize = 2;
    /// The visits that earn one more CTG.
    pub const VISITS_PER_CTG: usize = 10;
    /// From this many visits on, it blocks the predecessors of CTGs too.
    pub const RECURSIVE_CTG_VISITS: f32 = 40.0;
    /// It then blocks this many CTGs for a literal.
    pub const RECURSIVE_CTGS: usize = 5;
    /// The cubes for each such CTG: this, plus `CUBES_FACTOR * further_visits ^ CUBES_EXPONENT`.
    pub const BASE_CUBES: usize = 5;
    /// See [`BASE_CUBES`].
    pub const CUBES_FACTOR: f32 = 2.0;
    /// See [`BASE_CUBES`].
    pub const CUBES_EXPONENT: f32 = 0.3;

    /// A solver is rebuilt once it holds more dead clauses than this.
    pub const MAX_DEAD_CLAUSES: usize = 500;
    /// A frame's solver may hold one more for this many gates, since it costs more to rebuild.
    pub const GATES_PER_DEAD_CLAUSE: usize = 4;
    /// With up to this many other searches waiting, a search always keeps its solvers.
    pub const FEW_WAITING: usize = 8;
    /// With more, the gates that the solvers of all of them may hold together.
    pub const MAX_RESIDENT_GATES: u64 = 1 << 20;
    /// Progress is logged at each power of two from this depth on.
    pub const FIRST_LOGGED_DEPTH: usize = 8;
}

/// Simulation, for equivalent latches and for fair loops.
pub mod simulation {
    use orbcheck_circuit::simulate::Gates;

    /// Input bias: an input flips with probability 1/2, times 1/4 for each of these masks that
    /// leaves out its lane.
    pub const FREQUENT_FLIP_LANES: [u64; 3] = [0xffff, 0xffff_ffff, 0xffff_ffff_ffff];
    /// In these lanes inputs flip only when they allow no step, so that the run soon loops.
    pub const STEADY_LANES: u64 = 0x8888_8888_8888_8888;
    /// The fixed cost of evaluating a cone.
    const TICKS_PER_EVALUATION: u64 = 10;
    /// The gates evaluated in a tick.
    const GATES_PER_TICK: u64 = 4;
    /// The cost of drawing a random word for a leaf.
    pub const TICKS_PER_LEAF: u64 = 2;

    /// The cost of simulating these gates once.
    pub fn ticks_to_evaluate(gates: &Gates) -> u64 {
        TICKS_PER_EVALUATION + gates.count() as u64 / GATES_PER_TICK
    }
}

/// The search for equivalent latches.
pub mod sweep {
    /// If the fixed point takes more ticks than this, nothing is merged.
    pub const MAX_TICKS: u64 = 5_000_000;
}

/// Showing that every state has a successor.
pub mod totality {
    /// The search gives up after this many choices of inputs.
    pub const MAX_INPUT_CHOICES: usize = 4096;
    /// The cost of substituting a choice of inputs into one node.
    pub const TICKS_PER_NODE: u64 = 4;
}

/// Turning gates into clauses.
pub mod cnf {
    /// The most clauses of a merged gate.
    pub const MAX_CLAUSES: usize = 40;
    /// The most literals in one of them.
    pub const MAX_CLAUSE_LENGTH: usize = 32;
    /// A new clause is checked for subsumption only against up to this many.
    pub const MAX_SUBSUMPTION_CHECKS: usize = 8;
}

/// Enumerating counterexamples.
pub mod enumerate {
    /// The search ends after this much work, about half a second's, with nothing found.
    pub const MAX_TICKS_PER_WITNESS: u64 = 50_000_000;
}

/// Checking certificates.
pub mod certify {
    /// A compromise: varisat goes over all its clauses between queries, and cannot be interrupted
    /// within one.
    pub const CLAIMS_PER_QUERY: usize = 64;
}

/// What CaDiCaL and varisat are charged, since they count no ticks themselves.
pub mod external {
    /// The fixed cost of a query.
    pub const TICKS_PER_QUERY: u64 = 1000;
    /// CaDiCaL asks whether to stop after every ten or so decisions and conflicts.
    pub const TICKS_PER_CALLBACK: u64 = 4000;
}

/// The cone-restricted CDCL solver.
pub mod cdcl {
    /// The conflicts between restarts are this times the Luby sequence.
    pub const RESTART_UNIT: u64 = 100;
    /// How many reasons deep the minimisation of a learnt clause looks.
    pub const MAX_MINIMIZE_DEPTH: usize = 3;

    /// VSIDS: what each conflict multiplies every activity by.
    pub const ACTIVITY_DECAY: f32 = 0.95;
    /// Activities are scaled down once their increment passes this, before they overflow.
    pub const ACTIVITY_LIMIT: f32 = 1e24;
    /// What they are then multiplied by.
    pub const ACTIVITY_RESCALE: f32 = 1e-24;
    /// Those no greater than this become zero instead.
    pub const NEGLIGIBLE_ACTIVITY: f32 = 1e6;
    /// A variable enters the heap only if its activity is above this share of the increment.
    pub const MIN_HEAP_ACTIVITY: f32 = 1e-6;

    /// The learnt clauses are halved once there are more than this, plus the next two allowances.
    pub const BASE_LEARNT_LIMIT: usize = 1000;
    /// One more is allowed for this many literals of the solver.
    pub const LITERALS_PER_LEARNT: usize = 8;
    /// This many more are allowed after each reduction.
    pub const LEARNT_PER_REDUCTION: usize = 30;
    /// The limit stops growing after this many reductions.
    pub const MAX_COUNTED_REDUCTIONS: usize = 500;
    /// The arena is compacted once dropped clauses take up half of it and this many words more.
    pub const MIN_WASTED_WORDS: usize = 4096;

    /// How often a query polls its budget.
    pub const CONFLICTS_PER_POLL: u64 = 16;
    /// The fixed cost of a query.
    pub const TICKS_PER_QUERY: u64 = 50;
    /// The cost of adding a clause.
    pub const TICKS_PER_CLAUSE: u64 = 8;
    /// The fixed cost of propagating a literal.
    pub const TICKS_PER_PROPAGATION: u64 = 2;
    /// The watches visited in a tick.
    pub const WATCHES_PER_TICK: u64 = 2;
    /// The variables offered to the heap in a tick.
    pub const OFFERS_PER_TICK: u64 = 2;
    /// The fixed cost of analysing a conflict.
    pub const TICKS_PER_CONFLICT: u64 = 20;
    /// The cost of each literal that the analysis meets.
    pub const TICKS_PER_ANALYZED_LITERAL: u64 = 4;
    /// The cost of each literal met on the way to the failed assumptions.
    pub const TICKS_PER_CORE_LITERAL: u64 = 2;
}
