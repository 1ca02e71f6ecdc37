//! Counts the reachable states.

use num_bigint::BigUint;
use orbcheck_circuit::{Circuit, Task};
use orbcheck_dd::Bdd;
use orbcheck_engine::{Control, Stop};

use crate::checker::{ConeChecker, SymbolicCone};
use crate::options::{Options, Strategy};
use crate::tuning::{DIAMETER_ALLOWANCE, DIAMETER_FACTOR};

/// The size and the shape of the reachable state space.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReachableStates {
    /// How many states are reachable.
    pub count: BigUint,
    /// The number of breadth-first layers. `None` if that would take far longer than the count.
    pub diameter: Option<usize>,
    /// Whether some reachable state has no step.
    pub has_dead_end: bool,
}

/// Runs `work` on a checker for all latches of the circuit, with no goals.
fn with_checker<T>(
    circuit: &Circuit,
    control: &dyn Control,
    options: &Options,
    work: impl FnOnce(&mut ConeChecker<'_>) -> Result<T, Stop>,
) -> Result<T, Stop> {
    let task = Task {
        circuit: circuit.clone(),
        goals: Vec::new(),
    };
    let poll = || control.poll();
    let latches: Vec<_> = circuit.latches.iter().map(|latch| latch.current).collect();
    let cone = SymbolicCone::new(&task, &[], &latches, options, control, &poll);
    work(&mut ConeChecker::new(&cone, Strategy::Forward)?)
}

fn count(checker: &ConeChecker<'_>, states: &Bdd) -> Result<BigUint, Stop> {
    let system = &checker.system;
    let bdds = checker.system.bdds();
    Ok(bdds.count(
        &bdds.and(states, &system.valid)?,
        system.symbolic.circuit.latches.len(),
    ))
}

/// Finishes the breadth-first search, which saturation leaves undone.
fn count_layers(checker: &mut ConeChecker<'_>) -> Result<usize, Stop> {
    let layers = &mut checker.reachability.layers;
    while layers.grow_forward(&checker.system)? {}
    Ok(layers.rings.len())
}

/// Finds and counts the reachable states. It fails if it is cancelled or runs out of memory.
pub fn reach(
    circuit: &Circuit,
    control: &dyn Control,
    options: &Options,
) -> Result<ReachableStates, Stop> {
    with_checker(circuit, control, options, |checker| {
        checker.reachability.complete(&checker.system)?;
        let reached = checker.reachability.reached.clone();
        let bdds = checker.system.bdds();
        control.log(format_args!(
            "bdd: all reached, {} nodes, {} steps",
            bdds.size(&reached),
            bdds.statistics().ticks
        ));
        let states = count(checker, &reached)?;
        let has_dead_end = !circuit.is_total() && {
            let dead_ends = checker.dead_ends()?;
            checker.system.share_a_state(&reached, &dead_ends)?
        };
        bdds.set_budget(DIAMETER_FACTOR * bdds.statistics().ticks + DIAMETER_ALLOWANCE);
        let diameter = match count_layers(checker) {
            Ok(_) if states == BigUint::ZERO => Some(0),
            Ok(layers) => Some(layers),
            Err(_) => None,
        };
        Ok(ReachableStates {
            count: states,
            diameter,
            has_dead_end,
        })
    })
}

/// The number of states that at most `depth` steps reach.
pub fn states_within(
    circuit: &Circuit,
    control: &dyn Control,
    options: &Options,
    depth: usize,
) -> Result<BigUint, Stop> {
    with_checker(circuit, control, options, |checker| {
        let system = &checker.system;
        let layers = &mut checker.reachability.layers;
        while layers.rings.len() <= depth && layers.grow_forward(system)? {}
        count(checker, &checker.reachability.layers.reached)
    })
}
