//! Random walks, which find the violations that many runs have, however deep.

use orbcheck_circuit::{Frame, Lit, Stop};

use crate::lanes::{Lanes, everywhere};
use crate::meter::Meter;
use crate::prover::{Progress, Prover, Style, Target};
use crate::solver::SolverKind;
use crate::system::{Cone, System};
use crate::unrolling::{Start, Unrolling, frame_of};

const FIRST_LENGTH: usize = 16;
const LONGEST: usize = 1 << 14;

pub struct Walker<'a> {
    meter: &'a Meter<'a>,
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
    pub fn new(system: &System, meter: &'a Meter<'a>, solver: SolverKind, allowance: u64) -> Self {
        Self { meter, start: Unrolling::new(system, solver.light(meter), Start::Initial), allowance }
    }

    /// An initial state, with as many latches as `random` would have them as a few queries can give.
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
        let all: Vec<_> =
            latches.iter().flat_map(|&lit| [lit, !lit]).chain([crate::solver::SatLit::TRUE]).collect();
        while !self.start.solver.solve_with(&wishes, Some(&all))? {
            let before = wishes.len();
            wishes.retain(|&wish| !self.start.solver.failed(wish));
            if wishes.len() == before {
                return Ok(None);
            }
        }
        Ok(Some(self.start.first_frame(system)))
    }

    /// Walks until a lane is bad, and returns that lane. `record` sees each try, and the lanes that it counts in.
    fn walk(
        &self,
        system: &System,
        walk: &mut Walk,
        first: &Frame,
        mut record: impl FnMut(&Lanes, u64),
    ) -> Result<Option<u32>, Stop> {
        let (cone, mut random) = (&walk.cone, fastrand::Rng::with_seed(walk.count));
        let mut lanes = Lanes::new(system, cone, &[walk.bad]);
        let next: Vec<_> = cone.latches.iter().map(|&latch| system.next[system.latch(latch)]).collect();
        cone.latches
            .iter()
            .for_each(|&it| lanes.set(it, everywhere(first.latches[system.latch(it)] == Some(true))));
        let domains: Vec<_> =
            cone.input_domains.iter().map(|&it| (it, system.circuit().leaves(it))).collect();
        // In a quarter of the lanes inputs change freely, and in the others ever more rarely.
        let rarer = [u64::MAX << 16, u64::MAX << 32, u64::MAX << 48];
        cone.inputs.iter().for_each(|&input| lanes.set(input, random.u64(..)));
        for _ in 0..LONGEST.min(FIRST_LENGTH << (walk.count / 2).min(16)) {
            let calm = rarer.map(|lanes| !lanes);
            for &input in &cone.inputs {
                let flips = calm
                    .iter()
                    .fold(random.u64(..), |flips, calm| flips & (calm | random.u64(..) & random.u64(..)));
                lanes.set(input, lanes.get(input) ^ flips);
            }
            let mut ticks = lanes.evaluate() + 2 * cone.inputs.len() as u64;
            if lanes.all(&cone.input_domains) != u64::MAX {
                for (domain, bits) in &domains {
                    bits.iter().for_each(|&bit| lanes.set(bit, lanes.get(bit) & lanes.get(*domain)));
                }
                ticks += lanes.evaluate();
            }
            walk.spent += ticks;
            self.meter.spend(ticks)?;
            let (bad, moved) = (lanes.get(walk.bad), lanes.all(&cone.step));
            record(&lanes, if bad == 0 { moved } else { bad });
            if bad != 0 {
                return Ok(Some(bad.trailing_zeros()));
            }
            // A lane whose inputs make no step stays where it is, and tries again.
            let step = |(&latch, &next): (&Lit, &Lit)| lanes.get(next) & moved | lanes.get(latch) & !moved;
            let state: Vec<_> = cone.latches.iter().zip(&next).map(step).collect();
            cone.latches.iter().zip(state).for_each(|(&latch, value)| lanes.set(latch, value));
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
        Walk { bad: target.bad, cone: system.cone(&[target.bad]), count: 0, spent: 0 }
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
                let chosen: Vec<_> =
                    inputs.iter().map(|&it| it.negate_if(lanes.get(it) >> lane & 1 == 0)).collect();
                run.push(frame_of(
                    system,
                    if run.is_empty() { first.clone() } else { Frame::default() },
                    &chosen,
                ));
            }
        };
        self.meter.allow(u64::MAX, || self.walk(system, walk, &first, record))?;
        Ok(Progress::Reached(run))
    }

    fn retarget(&mut self, system: &mut System, walk: &mut Walk, target: Target) {
        *walk = Walk { spent: walk.spent, ..self.start(system, target) };
    }
}
