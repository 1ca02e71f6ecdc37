//! LTL reduced to the reachability of one literal, in three ways.
//!
//! Each only adds latches and inputs that watch the circuit, so a witness carries back by dropping
//! them.

use orbcheck_model::Formula;
use rustc_hash::FxHashMap;

use crate::aig::Lit;
use crate::circuit::Circuit;
use crate::cone::influence;
use crate::monitor::{Monitor, monitor};

/// A finite prefix that violates the formula, provided that it extends to a fair path.
pub struct Prefix {
    pub bad: Lit,
    /// Over latches: once false, `bad` is never true.
    pub alive: Lit,
}

impl Prefix {
    pub fn new(circuit: &mut Circuit, formula: &Formula<Lit>) -> Self {
        let watch = monitor(circuit, formula, &mut |_, latch| latch);
        Self::of(circuit, formula, watch.fails, watch.done)
    }

    fn of(circuit: &mut Circuit, formula: &Formula<Lit>, fails: Lit, done: Lit) -> Self {
        let (failed, fails_by_now) = circuit.add_sticky(fails);
        let mut bad = circuit.aig.and(done, !fails_by_now);
        // What the formula says of a step counts only once that step has been taken.
        if bad != Lit::FALSE && formula.atoms().any(|atom| circuit.reads_step(atom)) {
            let delayed = circuit.add_flag(false);
            circuit.drive(delayed, bad);
            bad = delayed;
        }
        Self {
            bad,
            alive: !failed,
        }
    }
}

/// The latches that a lasso for the formula must repeat.
fn moving_latches(circuit: &Circuit, formula: &Formula<Lit>) -> Vec<Lit> {
    let kept = influence(circuit, formula.atoms(), true);
    let moving = circuit
        .latches
        .iter()
        .filter(|it| kept[it.current.node()] && it.next != Some(it.current));
    moving.map(|latch| latch.current).collect()
}

/// A latch with any value, which it keeps.
fn add_frozen(circuit: &mut Circuit) -> Lit {
    let index = circuit.add_latch();
    circuit.latches[index].next = Some(circuit.latches[index].current);
    circuit.latches[index].current
}

/// A guess of the state in which the loop starts.
#[derive(Clone, Copy)]
struct Loop {
    starts: Lit,
    inside: Lit,
    /// The circuit is back in that state, and has been just since.
    closes: Lit,
    /// It has been compassionate since.
    compassionate: Lit,
}

impl Loop {
    fn new(circuit: &mut Circuit, latches: &[Lit]) -> Self {
        let mut same = Vec::new();
        for &latch in latches {
            let guess = add_frozen(circuit);
            same.push(circuit.aig.iff(latch, guess));
        }
        let (there, wanted, started) = (
            circuit.aig.all(same),
            circuit.add_input(),
            circuit.add_flag(false),
        );
        let starts = circuit.aig.all([there, wanted, !started]);
        let inside = circuit.aig.or(started, starts);
        circuit.drive(started, inside);
        let mut this = Self {
            starts,
            inside,
            closes: Lit::TRUE,
            compassionate: Lit::TRUE,
        };
        let just: Vec<_> = circuit
            .justice
            .clone()
            .into_iter()
            .map(|lit| this.seen(circuit, lit))
            .collect();
        this.closes = circuit.aig.all(just.into_iter().chain([there, started]));
        for (often, then) in circuit.compassion.clone() {
            let (often, then) = (this.seen(circuit, often), this.seen(circuit, then));
            let answered = circuit.aig.implies(often, then);
            this.compassionate = circuit.aig.and(this.compassionate, answered);
        }
        this
    }

    /// A latch that says that `event` has happened in the loop.
    fn seen(&self, circuit: &mut Circuit, event: Lit) -> Lit {
        let counts = circuit.aig.and(self.inside, event);
        circuit.add_sticky(counts).0
    }
}

/// Liveness-to-safety (Biere, Artho and Schuppan, 2002). Formulas with one cone share the guess of
/// the loop.
#[derive(Default)]
pub struct Lassos(FxHashMap<Vec<Lit>, Loop>);

pub struct Lasso {
    /// Over latches: the run is a fair lasso that violates the formula.
    pub closed: Lit,
    /// True from the loop's first frame on.
    pub inside: Lit,
    /// Its `alive` speaks for `closed` too.
    pub prefix: Prefix,
}

impl Lassos {
    /// The monitor follows `1 + extra_laps` laps of the loop side by side. With as many extra laps
    /// as past operators nest, the shortest lasso closes as soon as the circuit's does (Biere et
    /// al., LMCS 2006).
    pub fn add(
        &mut self,
        circuit: &mut Circuit,
        formula: &Formula<Lit>,
        compassion: bool,
        extra_laps: usize,
    ) -> Lasso {
        let guess = *self
            .0
            .entry(moving_latches(circuit, formula))
            .or_insert_with_key(|it| Loop::new(circuit, it));
        // Each lap starts from guessed debts, which must cover those that the lap before ends with.
        let mut laps: Vec<(Monitor, Vec<(Lit, Lit)>)> = Vec::new();
        for lap in 0..=extra_laps {
            let mut debts = Vec::new();
            let watch = monitor(circuit, formula, &mut |circuit, latch| {
                let guessed = add_frozen(circuit);
                debts.push((latch, guessed));
                let kept = if lap == 0 {
                    circuit.aig.or(guessed, latch)
                } else {
                    guessed
                };
                circuit.aig.ite(guess.starts, kept, latch)
            });
            laps.push((watch, debts));
        }
        let mut conditions = vec![
            guess.closes,
            if compassion {
                guess.compassionate
            } else {
                Lit::TRUE
            },
        ];
        for (lap, (_, debts)) in laps.iter().enumerate() {
            let following = debts.iter().zip(&laps[extra_laps.min(lap + 1)].1);
            conditions.extend(
                following.map(|(&(debt, _), &(_, guessed))| circuit.aig.implies(debt, guessed)),
            );
        }
        conditions.extend(
            laps[extra_laps]
                .0
                .justice
                .iter()
                .map(|&lit| guess.seen(circuit, lit)),
        );
        let later = circuit
            .aig
            .any(laps[1..].iter().map(|(watch, _)| watch.fails));
        let later = circuit.aig.and(later, guess.inside);
        let fails = circuit.aig.or(laps[0].0.fails, later);
        let prefix = Prefix::of(circuit, formula, fails, laps[0].0.done);
        conditions.push(prefix.alive);
        Lasso {
            closed: circuit.aig.all(conditions),
            inside: guess.inside,
            prefix,
        }
    }
}

/// A literal that stays false once it is, and others. A path violates the formula, and is
/// compassionate if `compassion`, exactly if some run along it makes all of them true infinitely
/// often.
pub fn acceptance(
    circuit: &mut Circuit,
    formula: &Formula<Lit>,
    compassion: bool,
) -> (Lit, Vec<Lit>) {
    let Monitor {
        mut fails,
        mut justice,
        ..
    } = monitor(circuit, formula, &mut |_, latch| latch);
    for (often, then) in circuit
        .compassion
        .clone()
        .into_iter()
        .filter(|_| compassion)
    {
        // Either `then` recurs, or from some step on `often` never happens.
        let promise = circuit.add_input();
        let (_, calm) = circuit.add_sticky(promise);
        let broken = circuit.aig.and(calm, often);
        fails = circuit.aig.or(fails, broken);
        justice.push(circuit.aig.or(calm, then));
    }
    (!circuit.add_sticky(fails).1, justice)
}

/// k-liveness (Claessen and Sörensson, FMCAD 2012): the formula holds if the number of rounds, in
/// each of which every fairness condition is met, has a bound.
pub struct Rounds {
    /// A round ends with this step.
    pub ends: Lit,
    /// If these have the same values after two rounds, the steps between are the loop of a
    /// counterexample.
    pub latches: Vec<Lit>,
    /// True after `count` rounds.
    counted: Lit,
    count: usize,
}

impl Rounds {
    pub fn new(circuit: &mut Circuit, formula: &Formula<Lit>, compassion: bool) -> Self {
        let (mut latches, first_new) = (moving_latches(circuit, formula), circuit.latches.len());
        let (alive, mut justice) = acceptance(circuit, formula, compassion);
        latches.extend(
            circuit.latches[first_new..]
                .iter()
                .map(|latch| latch.current),
        );
        justice.extend(&circuit.justice);
        let mut flags = Vec::new();
        for &condition in &justice {
            let before = if justice.len() > 1 {
                circuit.add_flag(false)
            } else {
                Lit::FALSE
            };
            flags.push((before, circuit.aig.or(before, condition)));
        }
        let ends = circuit
            .aig
            .all(flags.iter().map(|&(_, by_now)| by_now).chain([alive]));
        for (before, by_now) in flags
            .into_iter()
            .filter(|&(before, _)| before != Lit::FALSE)
        {
            let kept = circuit.aig.and(by_now, !ends);
            circuit.drive(before, kept);
        }
        Self {
            ends,
            latches,
            counted: Lit::TRUE,
            count: 0,
        }
    }

    /// A literal that is true after half as many rounds again as the last one returned, and one
    /// more.
    pub fn count_more(&mut self, circuit: &mut Circuit) -> Lit {
        for _ in 0..=self.count / 2 {
            let event = circuit.aig.and(self.counted, self.ends);
            (self.counted, self.count) = (circuit.add_sticky(event).0, self.count + 1);
        }
        self.counted
    }
}
