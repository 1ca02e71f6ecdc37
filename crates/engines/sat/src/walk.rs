//! Random walks, which find the violations that many runs have, however deep.

use orbcheck_circuit::{Frame, Lit};
use orbcheck_engine::Stop;

use crate::lanes::Lanes;
use crate::prover::{Progress, Prover, Style, Target};
use crate::solver::{SatLit, SolverKind};
use crate::stroll::Stroll;
use crate::system::{Cone, System};
use crate::unrolling::{Start, Unrolling, frame_of};
use orbcheck_engine::WorkBudget;

const FIRST_LENGTH: usize = 16;
const LONGEST: usize = 1 << 14;

pub struct Walker<'a> {
    budget: &'a WorkBudget<'a>,
    start: Unrolling<'a>,
    /// Ticks for each search.
    allowance: u64,
}

pub struct Walk {
    bad: Lit,
    cone: Cone,
    /// How many walks have been made. It seeds the next one, and sets its length.
    count: u64,
    spent: u64,
}

impl<'a> Walker<'a> {
    pub fn new(
        system: &System,
        budget: &'a WorkBudget<'a>,
        solver: SolverKind,
        allowance: u64,
    ) -> Self {
        Self {
            budget,
            start: Unrolling::new(system, solver.light(budget), Start::Initial),
            allowance,
        }
    }

    /// An initial state, with as many latches as `random` would have them as a few queries can
    /// give.
    fn initial_state(
        &mut self,
        system: &System,
        cone: &Cone,
        random: &mut fastrand::Rng,
    ) -> Result<Option<Frame>, Stop> {
        let latches = self.start.lits(system, &cone.latches, 0);
        let open = cone
            .latches
            .iter()
            .zip(&latches)
            .filter(|&(&latch, _)| system.reset[system.latch(latch)].is_none());
        let mut wishes: Vec<_> = open.map(|(_, lit)| lit.negate_if(random.bool())).collect();
        // Mentioning every latch makes the solver give it a value.
        let all: Vec<_> = latches
            .iter()
            .flat_map(|&lit| [lit, !lit])
            .chain([SatLit::TRUE])
            .collect();
        while !self.start.solver.solve_with(&wishes, Some(&all))? {
            let before = wishes.len();
            wishes.retain(|&wish| !self.start.solver.failed(wish));
            if wishes.len() == before {
                return Ok(None);
            }
        }
        Ok(Some(self.start.first_frame(system)))
    }

    /// Walks until a lane is bad, and returns that lane. `record` sees each try, and the lanes that
    /// it counts in.
    fn walk(
        &self,
        system: &System,
        walk: &mut Walk,
        first: &Frame,
        mut record: impl FnMut(&Lanes, u64),
    ) -> Result<Option<u32>, Stop> {
        let mut stroll = Stroll::new(system, &walk.cone, &[walk.bad], walk.count, |at| {
            first.latches[at] == Some(true)
        });
        for _ in 0..LONGEST.min(FIRST_LENGTH << (walk.count / 2).min(16)) {
            let before = self.budget.spent();
            let chosen = stroll.choose(self.budget);
            walk.spent += self.budget.spent() - before;
            chosen?;
            let bad = stroll.lanes.get(walk.bad);
            record(&stroll.lanes, if bad == 0 { stroll.moves } else { bad });
            if bad != 0 {
                return Ok(Some(bad.trailing_zeros()));
            }
            stroll.advance();
        }
        Ok(None)
    }
}

impl Prover for Walker<'_> {
    type Search = Walk;

    fn name(&self) -> &'static str {
        "simulation"
    }

    fn style(&self) -> Style {
        Style::Random
    }

    fn start(&mut self, system: &mut System, target: Target) -> Walk {
        Walk {
            bad: target.bad,
            cone: system.cone(&[target.bad]),
            count: 0,
            spent: 0,
        }
    }

    fn resume(&mut self, system: &mut System, walk: &mut Walk) -> Result<Progress, Stop> {
        let mut random = fastrand::Rng::with_seed(!walk.count);
        let first = self.initial_state(system, &walk.cone, &mut random)?;
        let Some(first) = first.filter(|_| walk.spent < self.allowance) else {
            return Ok(Progress::Exhausted);
        };
        let Some(lane) = self.walk(system, walk, &first, |_, _| {})? else {
            walk.count += 1;
            return Ok(Progress::Working);
        };
        let (mut run, inputs) = (Vec::new(), walk.cone.inputs.clone());
        let record = |lanes: &Lanes, counted: u64| {
            if counted >> lane & 1 == 1 {
                let chosen: Vec<_> = inputs
                    .iter()
                    .map(|&it| it.negate_if(lanes.get(it) >> lane & 1 == 0))
                    .collect();
                run.push(frame_of(
                    system,
                    if run.is_empty() {
                        first.clone()
                    } else {
                        Frame::default()
                    },
                    &chosen,
                ));
            }
        };
        self.budget
            .allow(u64::MAX, || self.walk(system, walk, &first, record))?;
        Ok(Progress::Reached(run))
    }

    fn retarget(&mut self, system: &mut System, walk: &mut Walk, target: Target) {
        *walk = Walk {
            spent: walk.spent,
            ..self.start(system, target)
        };
    }
}
