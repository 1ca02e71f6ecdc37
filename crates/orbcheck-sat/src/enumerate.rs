//! Many counterexamples from one unrolling, each for another choice of parameters.

use orbcheck_circuit::{Board, Circuit, Lit, Stop, Witness};

use crate::Options;
use crate::meter::Meter;
use crate::plain::Plain;

/// The search ends after this much work, about half a second's, with nothing found.
const PATIENCE: u64 = 50_000_000;

/// Reports paths of up to `depth` steps to `bad`, shortest first. The `parameters` are latches that never
/// change, and no path sets all of those that an earlier one set. There may be more such paths than it finds.
pub fn enumerate(
    circuit: &Circuit,
    (bad, depth): (Lit, usize),
    parameters: &[Lit],
    board: &dyn Board,
    options: &Options,
    found: &mut dyn FnMut(Witness),
) {
    let meter = Meter::new(board);
    let mut path = Plain::new(circuit, options.solver.heavy(&meter), true);
    let parameters: Vec<_> = parameters.iter().map(|&parameter| path.lit(parameter, 0)).collect();
    let extra = usize::from(circuit.reads_step(bad));
    let mut frame = 0;
    path.enter(frame);
    let mut next_witness = || -> Result<Option<Witness>, Stop> {
        loop {
            let goal = path.lit(bad, frame);
            // A witness is read from latches, and the open ones may have been met only as primed ones.
            for at in frame.max(1)..=frame + extra {
                for latch in circuit.latches.iter().filter(|latch| latch.next.is_none()) {
                    path.lit(latch.current, at);
                }
            }
            if path.solver.solve(&[goal])? {
                let frames = (0..=frame + extra).map(|at| path.frame(at)).collect();
                let set = parameters.iter().filter(|&&parameter| path.solver.value(parameter) == Some(true));
                let block: Vec<_> = set.map(|&parameter| !parameter).collect();
                path.solver.add(&block);
                return Ok(Some(Witness { frames, loop_start: None }));
            }
            if frame == depth {
                return Ok(None);
            }
            frame += 1;
            path.enter(frame);
        }
    };
    while let Ok(Some(witness)) = meter.allow(PATIENCE, &mut next_witness) {
        found(witness);
    }
}
