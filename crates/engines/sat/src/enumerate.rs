//! Many counterexamples from one unrolling, each for another choice of parameters.

use orbcheck_circuit::{Circuit, Lit, Witness};
use orbcheck_engine::{Control, Stop};

use crate::Options;
use crate::plain::PlainUnrolling;
use orbcheck_engine::WorkBudget;

/// The search ends after this much work, about half a second's, with nothing found.
const PATIENCE: u64 = 50_000_000;

#[derive(Clone, Copy, Debug)]
pub struct Ending {
    pub bad: Lit,
    /// True from the frame on to which a lasso returns.
    pub in_loop: Lit,
    /// The most steps to `bad`.
    pub depth: usize,
}

/// Reports paths with this ending, shortest first. The `parameters` are latches that never change,
/// and no path sets all of those that an earlier one set. There may be more such paths than it
/// finds.
pub fn enumerate(
    circuit: &Circuit,
    Ending {
        bad,
        in_loop,
        depth,
    }: Ending,
    parameters: &[Lit],
    control: &dyn Control,
    options: &Options,
    found: &mut dyn FnMut(Witness),
) {
    let budget = WorkBudget::new(control);
    let mut path = PlainUnrolling::new(circuit, options.solver.for_large_queries(&budget), true);
    let parameters: Vec<_> = parameters
        .iter()
        .map(|&parameter| path.lit(parameter, 0))
        .collect();
    let extra = usize::from(circuit.reads_step(bad));
    let (mut frame, mut looping) = (0, Vec::new());
    path.enter(frame);
    let mut next_witness = || -> Result<Option<Witness>, Stop> {
        loop {
            let goal = path.lit(bad, frame);
            // A witness is read from latches, and the open ones may have been met only as primed
            // ones.
            for at in frame.max(1)..=frame + extra {
                for latch in circuit.latches.iter().filter(|latch| latch.next.is_none()) {
                    path.lit(latch.current, at);
                }
            }
            if path.solver.solve(&[goal])? {
                let frames = (0..=frame + extra).map(|at| path.frame(at)).collect();
                let loop_start = looping
                    .iter()
                    .position(|&lit| path.solver.value(lit) == Some(true));
                let set = parameters
                    .iter()
                    .filter(|&&parameter| path.solver.value(parameter) == Some(true));
                let block: Vec<_> = set.map(|&parameter| !parameter).collect();
                path.solver.add(&block);
                return Ok(Some(Witness { frames, loop_start }));
            }
            if frame == depth {
                return Ok(None);
            }
            looping.push(path.lit(in_loop, frame));
            frame += 1;
            path.enter(frame);
        }
    };
    while let Ok(Some(witness)) = budget.allow(PATIENCE, &mut next_witness) {
        found(witness);
    }
}
