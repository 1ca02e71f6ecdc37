//! LTL reduced to the reachability of one literal, in three ways: bad prefixes ([`BadPrefix`]),
//! liveness-to-safety ([`LivenessToSafety`]) and k-liveness ([`KLivenessCounter`]).
//!
//! Each only adds latches and inputs that watch the circuit, so a witness carries back by dropping
//! them.

use orbcheck_model::Formula;
use rustc_hash::FxHashMap;

use crate::aig::Lit;
use crate::circuit::{Circuit, StickyLatch};
use crate::cone::{Fairness, influence};
use crate::monitor::{Monitor, monitor};

/// A bad prefix: a finite run that violates the formula, provided that it extends to a fair path.
pub struct BadPrefix {
    /// The run so far is such a prefix.
    pub bad: Lit,
    /// Over latches: once false, `bad` is never true.
    pub alive: Lit,
}

impl BadPrefix {
    /// Adds a monitor for the bad prefixes of `formula`.
    pub fn new(circuit: &mut Circuit, formula: &Formula<Lit>) -> Self {
        let watch = monitor(circuit, formula, &mut |_, latch| latch);
        Self::of(circuit, formula, watch.fails, watch.done)
    }

    fn of(circuit: &mut Circuit, formula: &Formula<Lit>, fails: Lit, done: Lit) -> Self {
        let failed = circuit.add_sticky(fails);
        let mut bad = circuit.aig.and(done, !failed.by_now);
        // What the formula says of a step counts only once that step has been taken.
        if bad != Lit::FALSE && formula.atoms().any(|atom| circuit.reads_step(atom)) {
            let delayed = circuit.add_reset_latch(false);
            circuit.set_next(delayed, bad);
            bad = delayed;
        }
        Self {
            bad,
            alive: !failed.before,
        }
    }
}

/// The latches that a lasso for the formula must repeat.
fn moving_latches(circuit: &Circuit, formula: &Formula<Lit>) -> Vec<Lit> {
    let kept = influence(circuit, formula.atoms(), Fairness::Keep);
    let moving = circuit
        .latches
        .iter()
        .filter(|latch| kept[latch.current.node()] && latch.next != Some(latch.current));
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
struct LoopGuess {
    /// The loop starts in this step.
    starts: Lit,
    /// It has started, in this step or before.
    inside: Lit,
    /// The circuit is back in that state, and has met every justice condition since.
    closes: Lit,
    /// Each compassion pair whose premise has been met since has had its response met too.
    compassionate: Lit,
}

impl LoopGuess {
    fn new(circuit: &mut Circuit, latches: &[Lit]) -> Self {
        let mut same = Vec::new();
        for &latch in latches {
            let guess = add_frozen(circuit);
            same.push(circuit.aig.iff(latch, guess));
        }
        let at_guess = circuit.aig.all(same);
        let wanted = circuit.add_input();
        let started = circuit.add_reset_latch(false);
        let starts = circuit.aig.all([at_guess, wanted, !started]);
        let inside = circuit.aig.or(started, starts);
        circuit.set_next(started, inside);
        let mut this = Self {
            starts,
            inside,
            closes: Lit::TRUE,
            compassionate: Lit::TRUE,
        };
        let mut justice_seen = Vec::new();
        for condition in circuit.justice.clone() {
            justice_seen.push(this.seen(circuit, condition));
        }
        this.closes = circuit
            .aig
            .all(justice_seen.into_iter().chain([at_guess, started]));
        for (premise, response) in circuit.compassion.clone() {
            let premise_seen = this.seen(circuit, premise);
            let response_seen = this.seen(circuit, response);
            let answered = circuit.aig.implies(premise_seen, response_seen);
            this.compassionate = circuit.aig.and(this.compassionate, answered);
        }
        this
    }

    /// A latch that says that `event` has happened in the loop.
    fn seen(&self, circuit: &mut Circuit, event: Lit) -> Lit {
        let counts = circuit.aig.and(self.inside, event);
        circuit.add_sticky(counts).before
    }
}

/// Liveness-to-safety (Biere, Artho and Schuppan, 2002). Formulas with one cone share the guess of
/// the loop.
#[derive(Default)]
pub struct LivenessToSafety {
    /// By the latches that the loop repeats.
    guesses: FxHashMap<Vec<Lit>, LoopGuess>,
}

/// The outputs of liveness-to-safety for one formula.
pub struct Lasso {
    /// Over latches: the run is a fair lasso that violates the formula.
    pub closed: Lit,
    /// True from the loop's first frame on.
    pub in_loop: Lit,
    /// The bad prefixes of the same formula. Its `alive` speaks for `closed` too.
    pub prefix: BadPrefix,
}

/// One copy of the monitor, which follows one lap of the loop.
struct Lap {
    monitor: Monitor,
    obligations: Vec<GuessedObligation>,
}

/// A latch of a monitor, and a frozen guess of its value at the start of the lap.
struct GuessedObligation {
    latch: Lit,
    guessed: Lit,
}

impl Lap {
    /// Only the first lap also follows the stem, and so keeps the obligations that arose there.
    fn new(circuit: &mut Circuit, formula: &Formula<Lit>, starts: Lit, is_first: bool) -> Self {
        let mut obligations = Vec::new();
        let monitor = monitor(circuit, formula, &mut |circuit, latch| {
            let guessed = add_frozen(circuit);
            obligations.push(GuessedObligation { latch, guessed });
            let at_start = if is_first {
                circuit.aig.or(guessed, latch)
            } else {
                guessed
            };
            circuit.aig.ite(starts, at_start, latch)
        });
        Self {
            monitor,
            obligations,
        }
    }
}

impl LivenessToSafety {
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
            .guesses
            .entry(moving_latches(circuit, formula))
            .or_insert_with_key(|latches| LoopGuess::new(circuit, latches));
        let mut laps = Vec::new();
        for index in 0..=extra_laps {
            laps.push(Lap::new(circuit, formula, guess.starts, index == 0));
        }
        let mut conditions = vec![guess.closes];
        if compassion {
            conditions.push(guess.compassionate);
        }
        // The obligations that a lap ends with must be among those that the next one starts from.
        // The last lap follows itself.
        for (index, lap) in laps.iter().enumerate() {
            let following = &laps[extra_laps.min(index + 1)];
            for (end, start) in lap.obligations.iter().zip(&following.obligations) {
                conditions.push(circuit.aig.implies(end.latch, start.guessed));
            }
        }
        for &condition in &laps[extra_laps].monitor.justice {
            conditions.push(guess.seen(circuit, condition));
        }
        let first = &laps[0].monitor;
        let later_fails = circuit
            .aig
            .any(laps[1..].iter().map(|lap| lap.monitor.fails));
        let fails_in_loop = circuit.aig.and(later_fails, guess.inside);
        let fails = circuit.aig.or(first.fails, fails_in_loop);
        let prefix = BadPrefix::of(circuit, formula, fails, first.done);
        conditions.push(prefix.alive);
        Lasso {
            closed: circuit.aig.all(conditions),
            in_loop: guess.inside,
            prefix,
        }
    }
}

/// A generalised Büchi condition: a run is accepted if `alive` and each of `justice` are true
/// infinitely often.
pub struct Acceptance {
    /// It stays false once it is.
    pub alive: Lit,
    /// The conditions of the monitor and of compassion. The circuit's own are not among them.
    pub justice: Vec<Lit>,
}

/// Adds a monitor that has an accepted run along a path exactly if the path violates the formula,
/// and is compassionate if `compassion`.
pub fn acceptance(circuit: &mut Circuit, formula: &Formula<Lit>, compassion: bool) -> Acceptance {
    let Monitor {
        mut fails,
        mut justice,
        ..
    } = monitor(circuit, formula, &mut |_, latch| latch);
    if compassion {
        // Compassion as justice: either the response recurs, or from some guessed step on the
        // premise never holds.
        for (premise, response) in circuit.compassion.clone() {
            let promise = circuit.add_input();
            let promised = circuit.add_sticky(promise).by_now;
            let broken = circuit.aig.and(promised, premise);
            fails = circuit.aig.or(fails, broken);
            justice.push(circuit.aig.or(promised, response));
        }
    }
    Acceptance {
        alive: !circuit.add_sticky(fails).by_now,
        justice,
    }
}

/// k-liveness (Claessen and Sörensson, FMCAD 2012): the formula holds if the number of rounds, in
/// each of which every fairness condition is met, has a bound.
pub struct KLivenessCounter {
    /// A round ends with this step.
    pub ends: Lit,
    /// If these have the same values after two rounds, the steps between are the loop of a
    /// counterexample.
    pub latches: Vec<Lit>,
    /// True after `count` rounds.
    counted: Lit,
    count: usize,
}

impl KLivenessCounter {
    /// Adds a monitor for the formula, and the latches that tell when a round ends. Nothing counts
    /// rounds until [`Self::count_more`].
    pub fn new(circuit: &mut Circuit, formula: &Formula<Lit>, compassion: bool) -> Self {
        let mut latches = moving_latches(circuit, formula);
        let first_new = circuit.latches.len();
        let Acceptance { alive, mut justice } = acceptance(circuit, formula, compassion);
        latches.extend(
            circuit.latches[first_new..]
                .iter()
                .map(|latch| latch.current),
        );
        justice.extend(&circuit.justice);

        // Degeneralisation: a latch for each condition records that this round has met it. A lone
        // condition ends the round at once, so it needs none.
        let mut met = Vec::new();
        for &condition in &justice {
            let before = if justice.len() > 1 {
                circuit.add_reset_latch(false)
            } else {
                Lit::FALSE
            };
            let by_now = circuit.aig.or(before, condition);
            met.push(StickyLatch { before, by_now });
        }
        let ends = circuit
            .aig
            .all(met.iter().map(|flag| flag.by_now).chain([alive]));
        if justice.len() > 1 {
            for flag in met {
                let kept = circuit.aig.and(flag.by_now, !ends);
                circuit.set_next(flag.before, kept);
            }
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
            self.counted = circuit.add_sticky(event).before;
            self.count += 1;
        }
        self.counted
    }
}
