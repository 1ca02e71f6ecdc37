//! Bounded model checking, alone or with one of two arguments that no deeper run exists.

use orbcheck_circuit::Lit;
use orbcheck_engine::Stop;

use crate::Options;
use crate::paths::{Paths, SimplePath};
use crate::prover::{Progress, Prover, Style, Target};
use crate::solver::SatLit;
use crate::system::{Cone, System};
use crate::unrolling::{Start, Unrolling};
use orbcheck_engine::WorkBudget;

const TICKS_PER_GATE: u64 = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Closing {
    /// It only searches.
    None,
    /// Every longer path from an initial state repeats a state.
    Forward,
    /// k-induction: no path of this length that repeats no state leads into the target.
    Induction,
}

pub struct Bmc<'a> {
    budget: &'a WorkBudget<'a>,
    options: Options,
    closing: Closing,
    /// From an initial state. Like the next, it is built when first needed.
    base: Option<Paths<'a>>,
    /// From any state.
    step: Option<Paths<'a>>,
}

pub struct Search {
    target: Target,
    cone: Cone,
    /// No run of fewer steps reaches the target.
    depth: usize,
    /// The depth at which to try the closing argument next.
    next_closing: usize,
    simple: Option<SimplePath>,
    /// For each frame of the induction step so far, the assumption that it is not bad.
    good: Vec<SatLit>,
    lemmas_seen: usize,
}

impl<'a> Bmc<'a> {
    pub fn new(budget: &'a WorkBudget<'a>, options: Options, closing: Closing) -> Self {
        Self {
            budget,
            options,
            closing,
            base: None,
            step: None,
        }
    }

    /// Searches from one state only.
    pub fn from_state(
        system: &System,
        budget: &'a WorkBudget<'a>,
        options: Options,
        state: Vec<bool>,
    ) -> Self {
        let base = Paths::new(Unrolling::new(
            system,
            options.solver.heavy(budget),
            Start::At(state),
        ));
        Self {
            base: Some(base),
            ..Self::new(budget, options, Closing::None)
        }
    }

    fn base(&mut self, system: &System) -> &mut Paths<'a> {
        let solver = || self.options.solver.heavy(self.budget);
        self.base
            .get_or_insert_with(|| Paths::new(Unrolling::new(system, solver(), Start::Initial)))
    }

    fn deepen(&mut self, system: &System, search: &mut Search) -> Result<Progress, Stop> {
        let (budget, depth) = (self.budget, search.depth);
        let paths = self.base(system);
        let size = paths.unrolling.size;
        let entered = paths.enter(system, &search.cone, depth);
        let bad = paths.unrolling.lit(system, search.target.bad, depth);
        // Charging for depth too keeps a trivial target from unrolling far beyond the others.
        budget.spend(
            (paths.unrolling.size - size) * TICKS_PER_GATE + depth as u64 * TICKS_PER_GATE,
        )?;
        if bad != SatLit::FALSE {
            if paths.unrolling.solver.solve(&[entered, bad])? {
                return Ok(Progress::Reached(paths.run(system, &search.cone, depth)));
            }
            paths.unrolling.solver.add(&[!entered, !bad]);
        }
        search.depth += 1;
        Ok(Progress::Cleared(depth))
    }

    fn is_complete(&mut self, system: &System, search: &mut Search) -> Result<bool, Stop> {
        let paths = self.base(system);
        let entered = paths.enter(system, &search.cone, search.depth);
        let alive = paths
            .unrolling
            .lit(system, search.target.alive, search.depth);
        let simple = search
            .simple
            .get_or_insert_with(|| SimplePath::new(system, paths, search.target, &search.cone));
        Ok(!simple.exists(system, paths, search.depth, &[entered, alive])?)
    }

    fn is_inductive(&mut self, system: &System, search: &mut Search) -> Result<bool, Stop> {
        let solver = || self.options.solver.heavy(self.budget);
        let paths = self
            .step
            .get_or_insert_with(|| Paths::new(Unrolling::new(system, solver(), Start::Anywhere)));
        for lemma in system.lemmas_within(&search.cone, search.lemmas_seen) {
            paths.unrolling.add(system, lemma, 0);
        }
        search.lemmas_seen = system.lemmas.len();
        for frame in search.good.len()..=search.depth {
            let entered = paths.enter(system, &search.cone, frame);
            paths.require(system, &search.cone.facts, frame, entered);
            search
                .good
                .push(!paths.unrolling.lit(system, search.target.bad, frame));
        }
        let mut assumptions = search.good.clone();
        assumptions[search.depth] = !assumptions[search.depth];
        assumptions.push(paths.enter(system, &search.cone, search.depth));
        let simple = search
            .simple
            .get_or_insert_with(|| SimplePath::new(system, paths, search.target, &search.cone));
        Ok(!simple.exists(system, paths, search.depth, &assumptions)?)
    }
}

impl Prover for Bmc<'_> {
    type Search = Search;

    fn name(&self) -> &'static str {
        match self.closing {
            Closing::None => "bmc",
            Closing::Forward => "bmc-complete",
            Closing::Induction => "kind",
        }
    }

    fn style(&self) -> Style {
        Style::Unrolling
    }

    fn start(&mut self, system: &mut System, target: Target) -> Search {
        let cone = system.cone(&[target.bad, target.alive]);
        Search {
            target,
            cone,
            depth: 0,
            next_closing: 1,
            simple: None,
            good: Vec::new(),
            lemmas_seen: 0,
        }
    }

    fn resume(&mut self, system: &mut System, search: &mut Search) -> Result<Progress, Stop> {
        let (depth, bound) = (search.depth, self.options.bound.unwrap_or(usize::MAX));
        if depth >= search.next_closing || depth > bound {
            let closing = self.closing;
            match closing {
                Closing::Forward if self.is_complete(system, search)? => {
                    return Ok(Progress::Unreachable(None));
                }
                Closing::Induction if self.is_inductive(system, search)? => {
                    // What one step keeps is an inductive invariant, which other goals can lean on.
                    let of_state = |&bad: &Lit| depth == 1 && !system.source.reads_step(bad);
                    system
                        .lemmas
                        .extend(search.target.source.filter(of_state).map(|bad| vec![!bad]));
                    return Ok(Progress::Unreachable(Some(depth)));
                }
                // An argument that works at one depth works at every later one, so some can be
                // skipped.
                _ => search.next_closing = depth + 1 + depth / 6,
            }
        }
        if depth > bound {
            Ok(Progress::Exhausted)
        } else {
            self.deepen(system, search)
        }
    }

    fn retarget(&mut self, system: &mut System, search: &mut Search, target: Target) {
        *search = Search {
            depth: search.depth,
            next_closing: search.next_closing,
            ..self.start(system, target)
        };
        let paths = self.base(system);
        (0..search.depth).for_each(|frame| _ = paths.enter(system, &search.cone, frame));
    }
}
