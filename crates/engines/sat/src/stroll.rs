//! 64 random runs of a cone at once.

use orbcheck_circuit::Lit;
use orbcheck_engine::Stop;

use crate::lanes::{Lanes, everywhere};
use crate::system::{Cone, System};
use orbcheck_engine::WorkBudget;

/// Inputs change freely in a quarter of the lanes. Each mask leaves out more, where they change
/// more rarely.
const RESTLESS: [u64; 3] = [0xffff, 0xffff_ffff, 0xffff_ffff_ffff];
/// In these lanes inputs change only when they make no step, so the run soon repeats itself.
const STEADY: u64 = 0x8888_8888_8888_8888;

pub struct Stroll<'a> {
    pub lanes: Lanes,
    /// The lanes in which the inputs last chosen make a step.
    pub moves: u64,
    cone: &'a Cone,
    next: Vec<Lit>,
    /// Each input domain, and the inputs that it reads.
    domains: Vec<(Lit, Vec<Lit>)>,
    random: fastrand::Rng,
}

impl<'a> Stroll<'a> {
    /// `state` gives the first value of the latch with an index. `watched` literals get values too.
    pub fn new(
        system: &System,
        cone: &'a Cone,
        watched: &[Lit],
        seed: u64,
        state: impl Fn(usize) -> bool,
    ) -> Self {
        let (mut lanes, mut random) = (
            Lanes::new(system, cone, watched),
            fastrand::Rng::with_seed(seed),
        );
        cone.latches
            .iter()
            .for_each(|&latch| lanes.set(latch, everywhere(state(system.latch(latch)))));
        cone.inputs
            .iter()
            .for_each(|&input| lanes.set(input, random.u64(..)));
        let next = cone
            .latches
            .iter()
            .map(|&latch| system.next[system.latch(latch)])
            .collect();
        let domains = cone
            .input_domains
            .iter()
            .map(|&it| (it, system.circuit().leaves(it)))
            .collect();
        Self {
            lanes,
            moves: u64::MAX,
            cone,
            next,
            domains,
            random,
        }
    }

    /// Chooses inputs within their domains, and computes the gates.
    pub fn choose(&mut self, budget: &WorkBudget<'_>) -> Result<(), Stop> {
        let Self {
            lanes,
            cone,
            random,
            ..
        } = self;
        for &input in &cone.inputs {
            let start = random.u64(..) & !(STEADY & self.moves);
            let thin = |flips: u64, restless: &u64| {
                flips & (restless | !self.moves | random.u64(..) & random.u64(..))
            };
            lanes.set(input, lanes.get(input) ^ RESTLESS.iter().fold(start, thin));
        }
        budget.spend(lanes.evaluate() + 2 * cone.inputs.len() as u64)?;
        if lanes.all(&cone.input_domains) != u64::MAX {
            for (domain, bits) in &self.domains {
                bits.iter()
                    .for_each(|&bit| lanes.set(bit, lanes.get(bit) & lanes.get(*domain)));
            }
            budget.spend(lanes.evaluate())?;
        }
        self.moves = lanes.all(&cone.step);
        Ok(())
    }

    /// Takes the step. A lane whose inputs make none stays where it is.
    pub fn advance(&mut self) {
        let step = |(&latch, &next): (&Lit, &Lit)| {
            self.lanes.get(next) & self.moves | self.lanes.get(latch) & !self.moves
        };
        let state: Vec<_> = self.cone.latches.iter().zip(&self.next).map(step).collect();
        self.cone
            .latches
            .iter()
            .zip(state)
            .for_each(|(&latch, value)| self.lanes.set(latch, value));
    }

    /// Goes on until a lane has gone round a loop in which, for each pair, the second happens if
    /// the first does. Only the budget ends it otherwise. It finds loops by Brent's method.
    pub fn find_fair_loop(
        mut self,
        budget: &WorkBudget<'_>,
        conditions: &[(Lit, Lit)],
    ) -> Result<(), Stop> {
        let (latches, mut length) = (&self.cone.latches, 1u64);
        loop {
            let start: Vec<_> = latches.iter().map(|&latch| self.lanes.get(latch)).collect();
            let mut seen = vec![(0, 0); conditions.len()];
            for _ in 0..length {
                self.choose(budget)?;
                for (seen, &(often, then)) in seen.iter_mut().zip(conditions) {
                    *seen = (
                        seen.0 | self.lanes.get(often) & self.moves,
                        seen.1 | self.lanes.get(then) & self.moves,
                    );
                }
                self.advance();
                let fair = seen
                    .iter()
                    .fold(self.moves, |lanes, (often, then)| lanes & (!often | then));
                if latches
                    .iter()
                    .zip(&start)
                    .fold(fair, |lanes, (&it, start)| {
                        lanes & !(self.lanes.get(it) ^ start)
                    })
                    != 0
                {
                    return Ok(());
                }
            }
            length *= 2;
        }
    }
}
