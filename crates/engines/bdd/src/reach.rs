//! Counts the reachable states.

use num_bigint::BigUint;
use orbcheck_circuit::{Circuit, Task};
use orbcheck_engine::{Control, Stop};

use crate::engine::ground;
use crate::session::Session;
use crate::{Options, Strategy};
use orbcheck_dd::Bdd;

/// Saturation finds the states without their distances. Finding those too may take this many times
/// its work, plus the allowance.
const DIAMETER_FACTOR: u64 = 2;
const DIAMETER_ALLOWANCE: u64 = 2_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reach {
    pub states: BigUint,
    /// The number of breadth-first layers. `None` if that would take far longer than the count.
    pub diameter: Option<usize>,
    pub dead_end: bool,
}

fn with_session<T>(
    circuit: &Circuit,
    control: &dyn Control,
    options: &Options,
    work: impl FnOnce(&mut Session<'_>) -> Result<T, Stop>,
) -> Result<T, Stop> {
    let (task, poll) = (
        Task {
            circuit: circuit.clone(),
            goals: Vec::new(),
        },
        || control.poll(),
    );
    let latches: Vec<_> = circuit.latches.iter().map(|latch| latch.current).collect();
    let (space, prepared) = ground(&task, &[], &latches, options, control, &poll);
    work(&mut Session::new(&space, &prepared, Strategy::Forward)?)
}

fn count(session: &Session<'_>, states: &Bdd) -> Result<BigUint, Stop> {
    let (system, bdds) = (&session.system, session.system.bdds());
    Ok(bdds.count(
        &bdds.and(states, &system.valid)?,
        system.space.circuit.latches.len(),
    ))
}

pub fn reach(circuit: &Circuit, control: &dyn Control, options: &Options) -> Result<Reach, Stop> {
    with_session(circuit, control, options, |session| {
        session.search.complete(&session.system)?;
        let (reached, bdds) = (session.search.reached.clone(), session.system.bdds());
        control.log(format_args!(
            "bdd: all reached, {} nodes, {} steps",
            bdds.size(&reached),
            bdds.statistics().ticks
        ));
        let states = count(session, &reached)?;
        let dead_end = !circuit.is_total() && {
            let stuck = session.dead_ends()?;
            session.system.has_valid(&reached, &stuck)?
        };
        bdds.set_budget(DIAMETER_FACTOR * bdds.statistics().ticks + DIAMETER_ALLOWANCE);
        let (system, layers) = (&session.system, &mut session.search.layers);
        let diameter = loop {
            match layers.grow(system, |frontier| system.post(frontier)) {
                Ok(true) => {}
                Ok(false) => {
                    break Some(if states == BigUint::ZERO {
                        0
                    } else {
                        layers.rings.len()
                    });
                }
                Err(_) => break None,
            }
        };
        Ok(Reach {
            states,
            diameter,
            dead_end,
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
    with_session(circuit, control, options, |session| {
        let (system, layers) = (&session.system, &mut session.search.layers);
        while layers.rings.len() <= depth
            && layers.grow(system, |frontier| system.post(frontier))?
        {}
        count(session, &session.search.layers.reached)
    })
}
