//! Images and closures of interleaved systems that apply each event only to the subdiagrams it
//! touches.
//!
//! The closure is saturation (Ciardo, Lüttgen and Siminiceanu): each subdiagram is closed under the
//! events that lie wholly within it before any event above is applied, so sets stay near their
//! final size.

use std::collections::BTreeMap;

use orbcheck_engine::Stop;
use rustc_hash::FxHashMap;

use crate::system::{Event, System};
use orbcheck_dd::{Bdd, Identity, Var};

const MOST_REMEMBERED: usize = 1 << 21;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

struct Move<'s> {
    event: &'s Event,
    condition: Bdd,
}

/// The events that can take a step that satisfies some condition, as maps from cores to cores.
pub struct Moves<'s, 'a> {
    system: &'s System<'a>,
    direction: Direction,
    moves: Vec<Move<'s>>,
    condition_reads: Vec<Var>,
}

impl<'s, 'a> Moves<'s, 'a> {
    pub fn new(
        system: &'s System<'a>,
        direction: Direction,
        condition: &Bdd,
    ) -> Result<Self, Stop> {
        let bdds = system.bdds();
        let condition_reads = bdds.support(condition);
        let mut moves = Vec::new();
        'events: for event in system.in_flow() {
            // A condition on the selector mostly just keeps or drops an event.
            let mut is_implied = condition.is_true();
            for part in event.parts.iter().filter(|_| !condition.is_true()) {
                if !bdds.intersects(&part.bdd, condition)? {
                    continue 'events;
                }
                is_implied |= !bdds.intersects(&part.bdd, &!condition)?;
            }
            moves.push(Move {
                event,
                condition: if is_implied {
                    bdds.constant(true)
                } else {
                    condition.clone()
                },
            });
        }
        if direction == Direction::Backward {
            moves.reverse();
        }
        Ok(Self {
            system,
            direction,
            moves,
            condition_reads,
        })
    }

    fn apply(&self, chosen: &Move<'_>, cores: &Bdd) -> Result<Bdd, Stop> {
        match self.direction {
            Direction::Forward => self.system.post_by(
                chosen.event,
                &self.system.bdds().and(cores, &chosen.condition)?,
            ),
            Direction::Backward => self
                .system
                .pre_by(chosen.event, cores, &chosen.condition, true),
        }
    }

    fn round(&self) -> Round<'_, 's, 'a> {
        let condition_top = self.system.top_of(self.condition_reads.iter().copied());
        let mut layers = BTreeMap::<_, Vec<_>>::new();
        for it in &self.moves {
            let top = self.system.top(it.event);
            layers
                .entry(if it.condition.is_true() {
                    top
                } else {
                    top.min(condition_top)
                })
                .or_default()
                .push(it);
        }
        Round {
            moves: self,
            layers: layers.into_iter().collect(),
            done: FxHashMap::default(),
            pause_at: u64::MAX,
            cut_short: None,
        }
    }

    /// The cores in `allowed` that one move leads to.
    pub fn image(&self, cores: &Bdd, allowed: &Bdd) -> Result<Bdd, Stop> {
        let bdds = self.system.bdds();
        if let [only] = &self.moves[..] {
            return bdds.and(&self.apply(only, cores)?, allowed);
        }
        bdds.without_reordering(|| self.round().image(cores, allowed, 0))
    }

    /// Drops the cores with no move into `cores`. Where each core has one event at most, an event
    /// can drop its own without asking the others, so a whole chain goes in one round.
    pub fn trim(&self, cores: &Bdd) -> Result<Bdd, Stop> {
        let (system, bdds) = (self.system, self.system.bdds());
        let mut kept = self.image(cores, cores)?;
        for it in self
            .moves
            .iter()
            .filter(|_| system.takes_turns && kept != *cores)
            .collect::<Vec<_>>()
        {
            let own = bdds.and(&kept, &system.guard(it.event)?)?;
            if !own.is_false() {
                kept = bdds.difference(&kept, &bdds.difference(&own, &self.apply(it, &kept)?)?)?;
            }
        }
        Ok(kept)
    }

    /// Adds to `cores` what moves inside `allowed` lead to, and tells whether nothing is left to
    /// add. It pauses to reorder, and after about `ticks`.
    pub fn advance(&self, cores: &mut Bdd, allowed: &Bdd, ticks: u64) -> Result<bool, Stop> {
        let bdds = self.system.bdds();
        let mut round = Round {
            pause_at: bdds.statistics().ticks.saturating_add(ticks),
            ..self.round()
        };
        *cores = bdds.without_reordering(|| round.close(cores, allowed, 0));
        let cut_short = round.cut_short;
        drop(round);
        match cut_short {
            None => Ok(true),
            Some(Some(stop)) => Err(stop),
            Some(None) if bdds.wants_reordering() => bdds.reorder().map(|()| false),
            Some(None) => Ok(false),
        }
    }
}

/// One traversal, under one variable order.
struct Round<'m, 's, 'a> {
    moves: &'m Moves<'s, 'a>,
    /// The moves by their top level, top first.
    layers: Vec<(u32, Vec<&'m Move<'s>>)>,
    /// The result comes first. The operands are held too, so that their identities stay their own.
    done: FxHashMap<(Identity, Identity, usize), [Bdd; 3]>,
    pause_at: u64,
    /// Once set, every call of `close` returns what it has, which is sound but no fixed point.
    cut_short: Option<Option<Stop>>,
}

impl Round<'_, '_, '_> {
    fn known(&self, set: &Bdd, allowed: &Bdd, layer: usize) -> Option<Bdd> {
        self.done
            .get(&(set.into(), allowed.into(), layer))
            .map(|[result, ..]| result.clone())
    }

    fn remember(&mut self, set: &Bdd, allowed: &Bdd, layer: usize, result: &Bdd) {
        if self.done.len() > MOST_REMEMBERED {
            self.done.clear();
        }
        self.done.insert(
            (set.into(), allowed.into(), layer),
            [result, set, allowed].map(Bdd::clone),
        );
    }

    /// The top level of the two sets, if that is above every move of `layer`.
    fn level_above(&self, set: &Bdd, allowed: &Bdd, layer: usize) -> Option<u32> {
        let bdds = self.moves.system.bdds();
        Some(bdds.top(set).min(bdds.top(allowed))).filter(|&level| level < self.layers[layer].0)
    }

    fn image(&mut self, set: &Bdd, allowed: &Bdd, layer: usize) -> Result<Bdd, Stop> {
        let bdds = self.moves.system.bdds();
        if layer == self.layers.len() || set.is_false() || allowed.is_false() {
            return Ok(bdds.constant(false));
        }
        if let Some(known) = self.known(set, allowed, layer) {
            return Ok(known);
        }
        let result = if let Some(level) = self.level_above(set, allowed, layer) {
            let ([low, high], [left, right]) =
                (bdds.cofactors(set, level), bdds.cofactors(allowed, level));
            let (low, high) = (
                self.image(&low, &left, layer)?,
                self.image(&high, &right, layer)?,
            );
            bdds.make_node(level, &low, &high)
        } else {
            let own = bdds.any(
                self.layers[layer]
                    .1
                    .iter()
                    .map(|it| self.moves.apply(it, set)),
            )?;
            bdds.or(
                &bdds.and(&own, allowed)?,
                &self.image(set, allowed, layer + 1)?,
            )?
        };
        self.remember(set, allowed, layer, &result);
        Ok(result)
    }

    /// Closes `set` under the moves of `layer` and those below.
    fn close(&mut self, set: &Bdd, allowed: &Bdd, layer: usize) -> Bdd {
        let is_settled = set.is_false() || set.is_true() || allowed.is_false() || set == allowed;
        if is_settled || layer == self.layers.len() || self.cut_short.is_some() {
            return set.clone();
        }
        if let Some(known) = self.known(set, allowed, layer) {
            return known;
        }
        let bdds = self.moves.system.bdds();
        let closed = if let Some(level) = self.level_above(set, allowed, layer) {
            let ([low, high], [left, right]) =
                (bdds.cofactors(set, level), bdds.cofactors(allowed, level));
            let (low, high) = (
                self.close(&low, &left, layer),
                self.close(&high, &right, layer),
            );
            bdds.make_node(level, &low, &high)
        } else {
            self.fire(set, allowed, layer)
        };
        self.remember(set, allowed, layer, &closed);
        self.remember(&closed, allowed, layer, &closed);
        closed
    }

    fn fire(&mut self, set: &Bdd, allowed: &Bdd, layer: usize) -> Bdd {
        let bdds = self.moves.system.bdds();
        let (mut closed, mut idle) = (self.close(set, allowed, layer + 1), 0);
        let count = self.layers[layer].1.len();
        for position in (0..count).cycle() {
            if idle == count || self.cut_short.is_some() {
                break;
            }
            let chosen = self.layers[layer].1[position];
            let image = self.moves.apply(chosen, &closed);
            match image.and_then(|image| bdds.or(&closed, &bdds.and(&image, allowed)?)) {
                Ok(grown) if grown == closed => idle += 1,
                Ok(grown) => {
                    if self.moves.direction == Direction::Forward {
                        chosen
                            .event
                            .first_fired
                            .update(|first| first.min(bdds.statistics().ticks));
                    }
                    (closed, idle) = (self.close(&grown, allowed, layer + 1), 0);
                    if bdds.wants_reordering() || bdds.statistics().ticks > self.pause_at {
                        self.cut_short.get_or_insert(None);
                    }
                }
                Err(stop) => self.cut_short = Some(Some(stop)),
            }
        }
        closed
    }
}
