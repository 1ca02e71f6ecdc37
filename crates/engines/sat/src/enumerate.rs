//! Many counterexamples from one unrolling, each for another choice of parameters.

use orbcheck_circuit::{Circuit, Lit, Witness};
use orbcheck_engine::{Control, Stop, WorkBudget};

use crate::options::Options;
use crate::plain::{FirstState, PlainUnrolling};
use crate::solver::SatLit;
use crate::tuning::enumerate::MAX_TICKS_PER_WITNESS;

/// How a counterexample ends.
#[derive(Clone, Copy, Debug)]
pub struct CounterexampleEnd {
    /// True in its last frame.
    pub bad: Lit,
    /// True from the frame on to which a lasso returns.
    pub in_loop: Lit,
    /// The most steps to `bad`.
    pub depth: usize,
}

/// Reports paths with this ending, shortest first, by BMC with blocking clauses. The `parameters`
/// are latches that never change, and no path sets all of those that an earlier one set. There may
/// be more such paths than it finds.
pub fn enumerate(
    circuit: &Circuit,
    ending: CounterexampleEnd,
    parameters: &[Lit],
    control: &dyn Control,
    options: &Options,
    found: &mut dyn FnMut(Witness),
) {
    let budget = WorkBudget::new(control);
    let solver = options.solver.for_large_queries(&budget);
    let mut path = PlainUnrolling::new(circuit, solver, FirstState::Initial);
    let parameters = parameters.iter().map(|&lit| path.lit(lit, 0)).collect();
    path.constrain_frame(0);
    let mut enumeration = Enumeration {
        circuit,
        ending,
        path,
        parameters,
        extra_frames: usize::from(circuit.reads_step(ending.bad)),
        depth: 0,
        in_loop: Vec::new(),
    };
    while let Ok(Some(witness)) = budget.allow(MAX_TICKS_PER_WITNESS, || enumeration.next_witness())
    {
        found(witness);
    }
}

struct Enumeration<'a> {
    circuit: &'a Circuit,
    ending: CounterexampleEnd,
    path: PlainUnrolling<'a>,
    parameters: Vec<SatLit>,
    /// One if `bad` reads a step, so that a witness must show the state after it.
    extra_frames: usize,
    /// All shorter paths have been reported or blocked.
    depth: usize,
    /// [`CounterexampleEnd::in_loop`] in each frame before `depth`.
    in_loop: Vec<SatLit>,
}

impl Enumeration<'_> {
    fn next_witness(&mut self) -> Result<Option<Witness>, Stop> {
        loop {
            let bad = self.path.lit(self.ending.bad, self.depth);
            self.encode_free_latches();
            if self.path.solver.solve(&[bad])? {
                return Ok(Some(self.read_and_block_model()));
            }
            if self.depth == self.ending.depth {
                return Ok(None);
            }
            let in_loop = self.path.lit(self.ending.in_loop, self.depth);
            self.in_loop.push(in_loop);
            self.depth += 1;
            self.path.constrain_frame(self.depth);
        }
    }

    /// A witness is read from latches, and those with no next-state function may so far have been
    /// encoded only as primed ones.
    fn encode_free_latches(&mut self) {
        for frame in self.depth.max(1)..=self.depth + self.extra_frames {
            for latch in &self.circuit.latches {
                if latch.next.is_none() {
                    self.path.lit(latch.current, frame);
                }
            }
        }
    }

    /// The last model as a witness. No later one will set all the parameters that it sets.
    fn read_and_block_model(&mut self) -> Witness {
        let is_true = |lit: &SatLit| self.path.solver.value(*lit) == Some(true);
        let last = self.depth + self.extra_frames;
        let witness = Witness {
            frames: (0..=last).map(|frame| self.path.frame(frame)).collect(),
            loop_start: self.in_loop.iter().position(is_true),
        };
        let set = self.parameters.iter().copied().filter(is_true);
        let blocking_clause: Vec<SatLit> = set.map(|parameter| !parameter).collect();
        self.path.solver.add(&blocking_clause);
        witness
    }
}
