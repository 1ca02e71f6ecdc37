//! Bounded model checking (Biere, Cimatti, Clarke and Zhu, TACAS 1999), alone or with a
//! completeness check, which shows that no deeper counterexample exists. Both checks are those of
//! Sheeran, Singh and Stålmarck (FMCAD 2000).

use orbcheck_engine::{Stop, WorkBudget};

use crate::options::Options;
use crate::paths::{SharedUnrolling, SimplePath};
use crate::prover::{Progress, Prover, SearchStyle, Target};
use crate::solver::SatLit;
use crate::system::{Cone, System};
use crate::tuning::bmc::{CHECK_SPACING_DIVISOR, TICKS_PER_GATE};
use crate::unrolling::{Start, Unrolling};

/// How to show that a target, not reached so far, is not reached at any depth.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CompletenessCheck {
    /// Plain BMC, which only refutes.
    None,
    /// Every longer path from an initial state repeats a state.
    RecurrenceDiameter,
    /// No simple path of this length, from any state, leads into the target.
    KInduction,
}

/// The engine. All targets share its two unrollings, each of which is built when first needed.
pub struct Bmc<'a> {
    budget: &'a WorkBudget<'a>,
    options: Options,
    check: CompletenessCheck,
    /// The base case: paths from an initial state.
    base: Option<SharedUnrolling<'a>>,
    /// The induction step: paths from any state.
    step: Option<SharedUnrolling<'a>>,
}

/// How far BMC has come with one target.
pub struct BmcSearch {
    target: Target,
    cone: Cone,
    /// No run of fewer steps reaches the target.
    depth: usize,
    /// The depth of the next completeness check.
    next_check: usize,
    simple_path: Option<SimplePath>,
    /// The induction hypothesis: for each frame of the step so far, that it is not bad.
    not_bad: Vec<SatLit>,
    /// How many of the system's lemmas, which other proofs add to, have been looked at.
    lemmas_imported: usize,
}

impl<'a> Bmc<'a> {
    pub fn new(budget: &'a WorkBudget<'a>, options: Options, check: CompletenessCheck) -> Self {
        Self {
            budget,
            options,
            check,
            base: None,
            step: None,
        }
    }

    /// Plain BMC from one state, given by latch, in place of the initial states.
    pub fn from_state(
        system: &System,
        budget: &'a WorkBudget<'a>,
        options: Options,
        state: Vec<bool>,
    ) -> Self {
        let solver = options.solver.for_large_queries(budget);
        let unrolling = Unrolling::new(system, solver, Start::At(state));
        Self {
            base: Some(SharedUnrolling::new(unrolling)),
            ..Self::new(budget, options, CompletenessCheck::None)
        }
    }

    fn base(&mut self, system: &System) -> &mut SharedUnrolling<'a> {
        self.base.get_or_insert_with(|| {
            let solver = self.options.solver.for_large_queries(self.budget);
            SharedUnrolling::new(Unrolling::new(system, solver, Start::Initial))
        })
    }

    fn step(&mut self, system: &System) -> &mut SharedUnrolling<'a> {
        self.step.get_or_insert_with(|| {
            let solver = self.options.solver.for_large_queries(self.budget);
            SharedUnrolling::new(Unrolling::new(system, solver, Start::Anywhere))
        })
    }

    /// Looks for a counterexample of exactly `search.depth` steps, and goes one deeper if there is
    /// none.
    fn check_base_case(
        &mut self,
        system: &System,
        search: &mut BmcSearch,
    ) -> Result<Progress, Stop> {
        let budget = self.budget;
        let depth = search.depth;
        let base = self.base(system);
        let size_before = base.unrolling.size;
        let reaches_depth = base.reach_frame(system, &search.cone, depth);
        let bad = base.unrolling.lit(system, search.target.bad, depth);
        // Charging for depth too keeps a trivial target from unrolling far beyond the others.
        let new_gates = base.unrolling.size - size_before;
        budget.spend((new_gates + depth as u64) * TICKS_PER_GATE)?;
        if bad != SatLit::FALSE {
            if base.unrolling.solver.solve(&[reaches_depth, bad])? {
                return Ok(Progress::Reached(base.run(system, &search.cone, depth)));
            }
            base.unrolling.solver.add(&[!reaches_depth, !bad]);
        }
        search.depth += 1;
        Ok(Progress::Cleared(depth))
    }

    /// Whether no simple path of `search.depth` steps starts in an initial state.
    fn exceeds_recurrence_diameter(
        &mut self,
        system: &System,
        search: &mut BmcSearch,
    ) -> Result<bool, Stop> {
        let base = self.base(system);
        let reaches_depth = base.reach_frame(system, &search.cone, search.depth);
        let alive = base
            .unrolling
            .lit(system, search.target.alive, search.depth);
        Ok(!search.has_simple_path(system, base, &[reaches_depth, alive])?)
    }

    /// The step of k-induction, with `k = search.depth`: whether no simple path of `k` steps is bad
    /// in its last frame alone.
    fn is_k_inductive(&mut self, system: &System, search: &mut BmcSearch) -> Result<bool, Stop> {
        let step = self.step(system);
        for lemma in system.lemmas_within(&search.cone, search.lemmas_imported) {
            step.unrolling.add(system, lemma, 0);
        }
        search.lemmas_imported = system.lemmas.len();
        for frame in search.not_bad.len()..=search.depth {
            let reaches_frame = step.reach_frame(system, &search.cone, frame);
            step.require_if(system, &search.cone.facts, frame, reaches_frame);
            let bad = step.unrolling.lit(system, search.target.bad, frame);
            search.not_bad.push(!bad);
        }
        let mut assumptions = search.not_bad.clone();
        assumptions[search.depth] = !search.not_bad[search.depth];
        assumptions.push(step.reach_frame(system, &search.cone, search.depth));
        Ok(!search.has_simple_path(system, step, &assumptions)?)
    }

    /// Runs the completeness check at the current depth. Returns the proof if it succeeds.
    fn check_completeness(
        &mut self,
        system: &mut System,
        search: &mut BmcSearch,
    ) -> Result<Option<Progress>, Stop> {
        let induction_depth = match self.check {
            CompletenessCheck::None => return Ok(None),
            CompletenessCheck::RecurrenceDiameter => {
                if !self.exceeds_recurrence_diameter(system, search)? {
                    return Ok(None);
                }
                None
            }
            CompletenessCheck::KInduction => {
                if !self.is_k_inductive(system, search)? {
                    return Ok(None);
                }
                Some(search.depth)
            }
        };
        // A 1-inductive property of states is an inductive invariant, which other goals can use.
        if induction_depth == Some(1)
            && let Some(bad) = search.target.source_bad
            && !system.source.reads_step(bad)
        {
            system.lemmas.push(vec![!bad]);
        }
        Ok(Some(Progress::Unreachable { induction_depth }))
    }
}

impl BmcSearch {
    /// Whether a path of `self.depth` steps meets the assumptions and repeats no state.
    fn has_simple_path(
        &mut self,
        system: &System,
        paths: &mut SharedUnrolling<'_>,
        assumptions: &[SatLit],
    ) -> Result<bool, Stop> {
        let simple_path = self
            .simple_path
            .get_or_insert_with(|| SimplePath::new(system, paths, self.target, &self.cone));
        simple_path.exists(system, paths, self.depth, assumptions)
    }
}

impl Prover for Bmc<'_> {
    type Search = BmcSearch;

    fn name(&self) -> &'static str {
        match self.check {
            CompletenessCheck::None => "bmc",
            CompletenessCheck::RecurrenceDiameter => "bmc-complete",
            CompletenessCheck::KInduction => "kind",
        }
    }

    fn style(&self) -> SearchStyle {
        SearchStyle::Unrolling
    }

    fn start(&mut self, system: &mut System, target: Target) -> BmcSearch {
        BmcSearch {
            target,
            cone: system.cone(&[target.bad, target.alive]),
            depth: 0,
            next_check: 1,
            simple_path: None,
            not_bad: Vec::new(),
            lemmas_imported: 0,
        }
    }

    fn resume(&mut self, system: &mut System, search: &mut BmcSearch) -> Result<Progress, Stop> {
        let depth = search.depth;
        let is_beyond_bound = self.options.bound.is_some_and(|bound| depth > bound);
        if depth >= search.next_check || is_beyond_bound {
            if let Some(proof) = self.check_completeness(system, search)? {
                return Ok(proof);
            }
            // A check that succeeds at one depth does at every later one, so some can be skipped.
            search.next_check = depth + 1 + depth / CHECK_SPACING_DIVISOR;
        }
        if is_beyond_bound {
            return Ok(Progress::Exhausted);
        }
        self.check_base_case(system, search)
    }

    fn retarget(&mut self, system: &mut System, search: &mut BmcSearch, target: Target) {
        *search = BmcSearch {
            depth: search.depth,
            next_check: search.next_check,
            ..self.start(system, target)
        };
        // The new cone may bring constraints that the earlier frames lack.
        let base = self.base(system);
        for frame in 0..search.depth {
            base.reach_frame(system, &search.cone, frame);
        }
    }
}
