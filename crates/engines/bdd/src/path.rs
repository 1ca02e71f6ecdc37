//! Concrete runs: shortest paths, fair loops, and the inputs that drive them.

use std::collections::VecDeque;

use orbcheck_circuit::{Frame, Lit, Witness};
use orbcheck_engine::Stop;

use crate::fixpoint::Fairness;
use crate::search::Layers;
use crate::space::Space;
use crate::system::{Filter, System};
use orbcheck_dd::{Bdd, Var};

/// A value for each latch.
type State = Vec<bool>;

#[derive(Default)]
pub struct Path {
    states: Vec<State>,
    /// Justice conditions, each with the position of a step that has to satisfy it.
    duties: Vec<(usize, Lit)>,
    loop_start: Option<usize>,
}

/// Extends a path. While it is empty, it may start in any of `start`.
pub struct Walker<'s, 'a> {
    pub system: &'s System<'a>,
    pub path: Path,
    pub start: Bdd,
    /// Whether to search from the target, where the forward images are likely to be too large.
    pub backward: bool,
}

impl<'s, 'a> Walker<'s, 'a> {
    pub fn new(system: &'s System<'a>, start: Bdd, backward: bool) -> Self {
        Self {
            system,
            path: Path::default(),
            start,
            backward,
        }
    }

    /// The states that the path may go on from.
    pub fn here(&self) -> Bdd {
        self.path
            .states
            .last()
            .map_or_else(|| self.start.clone(), |state| self.whole(state))
    }

    pub fn last_state(&self) -> &[bool] {
        self.path.states.last().map_or(&[], Vec::as_slice)
    }

    fn core(&self, state: &State) -> Bdd {
        self.system.bdds().cube(
            self.system
                .stateful
                .iter()
                .map(|&latch| (Var::current(latch), state[latch])),
        )
    }

    fn whole(&self, state: &State) -> Bdd {
        let stateful = self
            .system
            .stateful
            .iter()
            .map(|&latch| Var::current(latch));
        self.system.bdds().cube(
            stateful
                .chain(self.system.transients.iter().copied())
                .map(|var| (var, state[var.pair()])),
        )
    }

    /// A valid state in both sets, close to `near` so that the trace shows few changes.
    fn pick(&self, a: &Bdd, b: &Bdd, near: Option<&State>) -> Result<State, Stop> {
        let bdds = self.system.bdds();
        let options = bdds.and(&bdds.and(a, b)?, &self.system.valid)?;
        let values = bdds.pick(&options, |var| {
            near.and_then(|state| state.get(var.pair())) == Some(&true)
        });
        Ok(values
            .into_iter()
            .step_by(2)
            .take(self.system.space.circuit.latches.len())
            .collect())
    }

    /// Makes sure that the path has a state, in `target`.
    pub fn settle(&mut self, target: &Bdd) -> Result<(), Stop> {
        if self.path.states.is_empty() {
            self.path.states.push(self.pick(&self.start, target, None)?);
        }
        Ok(())
    }

    /// Takes one step from the last state, one that satisfies `condition`, into `target`.
    pub fn step(&mut self, condition: &Bdd, target: &Bdd) -> Result<(), Stop> {
        let successors = self
            .system
            .post(&self.system.bdds().and(&self.here(), condition)?)?;
        let next = self.pick(&successors, target, self.path.states.last())?;
        self.path.states.push(next);
        Ok(())
    }

    /// Appends a path through `rings`, from states in `through`, that ends in `target` in the last
    /// ring.
    pub fn follow_rings(&mut self, rings: &[Bdd], through: &Bdd, target: &Bdd) -> Result<(), Stop> {
        let (system, bdds) = (self.system, self.system.bdds());
        let mut reversed =
            vec![self.pick(&rings[rings.len() - 1], target, self.path.states.last())?];
        let any = bdds.constant(true);
        let mut events: VecDeque<_> = system.in_flow().into();
        for ring in rings.iter().rev().skip(1) {
            let (later, allowed) = (&reversed[reversed.len() - 1], bdds.and(ring, through)?);
            let (core, mut earlier) = (self.core(later), bdds.constant(false));
            for _ in 0..events.len() {
                events.rotate_right(1);
                let event = events[0];
                let condition = if event.parts.len() > 1 && !system.is_interleaved() {
                    &allowed
                } else {
                    &any
                };
                earlier = system.pre_by(event, &core, condition, false)?;
                if system.has_valid(&earlier, &allowed)? {
                    break;
                }
            }
            reversed.push(self.pick(&earlier, &allowed, Some(later))?);
        }
        self.path.states.pop();
        self.path.states.extend(reversed.into_iter().rev());
        Ok(())
    }

    /// Goes to `target` by a shortest path through `through`, staying in the cores `within`, if
    /// there is one.
    pub fn go(&mut self, through: &Filter, within: &Bdd, target: &Bdd) -> Result<bool, Stop> {
        let bdds = self.system.bdds();
        if self.backward {
            return self.go_backward(through, within, target);
        }
        let (layers, arrived) = self.explore(through, within, target)?;
        if arrived {
            self.follow_rings(
                &layers.rings,
                &bdds.and(&through.cores, &through.steps)?,
                target,
            )?;
        }
        Ok(arrived)
    }

    fn explore(
        &self,
        through: &Filter,
        within: &Bdd,
        target: &Bdd,
    ) -> Result<(Layers, bool), Stop> {
        let (system, bdds) = (self.system, self.system.bdds());
        let mut layers = Layers::from(&self.here());
        while !system.has_valid(layers.newest(), target)? {
            if !layers.grow(system, |from| {
                bdds.and(
                    &system.post(&bdds.and(from, &bdds.and(&through.cores, &through.steps)?)?)?,
                    within,
                )
            })? {
                return Ok((layers, false));
            }
        }
        Ok((layers, true))
    }

    fn go_backward(&mut self, through: &Filter, within: &Bdd, target: &Bdd) -> Result<bool, Stop> {
        let (system, bdds) = (self.system, self.system.bdds());
        let here = self.here();
        if system.has_valid(&here, target)? {
            return self.settle(target).map(|()| true);
        }
        let leaving = bdds.and(&here, &bdds.and(&through.cores, &through.steps)?)?;
        let (successors, mut layers) = (
            system.post(&leaving)?,
            Layers::from(&bdds.and(&system.core(target)?, within)?),
        );
        while !bdds.intersects(layers.newest(), &successors)? {
            if !layers.grow(system, |to| system.back(to, through, within))? {
                return Ok(false);
            }
        }
        let any = bdds.constant(true);
        let mut source = leaving;
        for (position, ring) in layers.rings.iter().rev().enumerate() {
            let onward = system.union(|event| system.pre_by(event, ring, &source, false))?;
            let state = self.pick(
                &onward,
                &bdds.and(&through.cores, &through.steps)?,
                self.path.states.last(),
            )?;
            source = system.post(&self.whole(&state))?;
            source = bdds.and(&source, ring)?;
            if position == 0 {
                self.path.states.pop();
            }
            self.path.states.push(state);
        }
        self.step(&any, &bdds.and(target, within)?).map(|()| true)
    }

    /// Ends the path with a fair loop inside `hull`, as [`System::fair_hull`] gives it for
    /// `filter`. The path is at states in `filter` that have a step into the hull.
    pub fn close_loop(
        &mut self,
        filter: &Filter,
        fairness: &Fairness,
        hull: &Bdd,
    ) -> Result<(), Stop> {
        let (system, bdds) = (self.system, self.system.bdds());
        let any = bdds.constant(true);
        let onward = |condition: &Bdd| {
            let sources = system.union(|event| system.pre_by(event, hull, condition, false))?;
            bdds.and(
                &bdds.and(&sources, &bdds.and(&filter.cores, &filter.steps)?)?,
                hull,
            )
        };
        let inside = onward(&any)?;
        let just = fairness
            .justice
            .iter()
            .map(|(_, condition)| onward(condition))
            .collect::<Result<Vec<_>, _>>()?;
        if !system.has_valid(&self.here(), &inside)? {
            self.settle(&any)?;
            self.step(&any, &inside)?;
        }
        self.settle(&inside)?;
        self.backward = false;
        loop {
            let (first, anchor, duties) = (
                self.path.states.len() - 1,
                self.here(),
                self.path.duties.len(),
            );
            for ((lit, condition), sources) in fairness.justice.iter().zip(&just) {
                let arrived = self.go(filter, hull, sources)?;
                assert!(
                    arrived,
                    "each justice condition can be met from anywhere in the hull"
                );
                self.path.duties.push((self.path.states.len() - 1, *lit));
                self.step(condition, &inside)?;
            }
            // A request whose answer is out of reach is itself out of reach, by the making of the
            // hull.
            for (_, answer) in &fairness.compassion {
                self.go(filter, hull, &bdds.and(answer, &inside)?)?;
            }
            if self.path.states.len() - 1 == first {
                let stays = system.has_valid(&system.post(&anchor)?, &anchor)?;
                self.step(&any, if stays { &anchor } else { &inside })?;
            }
            let (layers, closed) = self.explore(filter, hull, &anchor)?;
            if closed {
                self.follow_rings(
                    &layers.rings,
                    &bdds.and(&filter.cores, &filter.steps)?,
                    &anchor,
                )?;
                self.path.loop_start = Some(first);
                return Ok(());
            }
            // The anchor is on no cycle from here. The furthest states are the likeliest to be on
            // one.
            let mut rings = &layers.rings[..];
            while !system.has_valid(&rings[rings.len() - 1], &inside)? {
                rings = &rings[..rings.len() - 1];
            }
            self.follow_rings(rings, &bdds.and(&filter.cores, &filter.steps)?, &inside)?;
            self.path.duties.truncate(duties);
        }
    }
}

/// What the inputs of a run have to satisfy, as gates.
pub struct StepGates {
    pub initial: Vec<Lit>,
    pub step: Vec<Lit>,
}

impl Path {
    /// The run with its inputs. `last` holds conditions on a step from the last state, if it needs
    /// one.
    pub fn witness(
        &self,
        space: &Space<'_>,
        gates: &StepGates,
        last: Option<Vec<Lit>>,
    ) -> Result<Witness, Stop> {
        let (bdds, circuit) = (&space.bdds, &space.circuit);
        let step = space.compile(if circuit.inputs.is_empty() {
            Vec::new()
        } else {
            gates.step.clone()
        });
        let mut frames = Vec::new();
        let mut extra_frame = None;
        for (position, state) in self.states.iter().enumerate() {
            let next = self.states.get(position + 1);
            let fixed = |var: Var| {
                if var.is_primed() {
                    next?.get(var.pair()).copied()
                } else {
                    state.get(var.pair()).copied()
                }
            };
            let mut own: Vec<_> = self
                .duties
                .iter()
                .filter(|duty| duty.0 == position)
                .map(|duty| duty.1)
                .collect();
            own.extend(gates.initial.iter().filter(|_| position == 0));
            own.extend(last.iter().flatten().filter(|_| next.is_none()));
            let mut conditions = space.run(&space.compile(own), fixed)?;
            if next.is_some() {
                conditions.extend(space.run(&step, fixed)?);
            }
            conditions.retain(|condition| !condition.is_true());
            let values = bdds.pick(&bdds.all(conditions)?, |_| false);
            let inputs = space
                .inputs()
                .map(|var| Some(values[var.index()]))
                .collect();
            frames.push(Frame {
                latches: state.iter().copied().map(Some).collect(),
                inputs,
            });
            if next.is_none() && last.is_some() {
                let open = |(index, latch): (usize, &orbcheck_circuit::Latch)| {
                    latch
                        .next
                        .is_none()
                        .then_some(values[Var::primed(index).index()])
                };
                extra_frame = Some(Frame {
                    latches: circuit.latches.iter().enumerate().map(open).collect(),
                    inputs: Vec::new(),
                });
            }
        }
        frames.extend(extra_frame);
        Ok(Witness {
            frames,
            loop_start: self.loop_start,
        })
    }
}
