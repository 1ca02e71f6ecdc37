//! Decides the goals of one cone, on one relation, one reachable set and one fair set.

use orbcheck_circuit::{Answer, Lit, Witness};
use orbcheck_engine::{Distance, Stop};
use orbcheck_model::{Formula, FormulaId, Temporal};

use crate::Strategy;
use crate::ctl::{Evaluator, is_universal};
use crate::fixpoint::Fairness;
use crate::path::Walker;
use crate::prepare::{Prepared, Question};
use crate::product::project;
use crate::search::Search;
use crate::space::Space;
use crate::system::{System, events};
use orbcheck_dd::{Bdd, Var};

const FIRST_TRIAL: u64 = 250_000;

pub enum Outcome {
    /// With an inductive set of states that excludes the bad ones, if the goal is an invariant.
    Holds(Option<Bdd>),
    Violated(Witness),
    Computed(Distance),
}

impl Outcome {
    pub fn answer(self, prepared: &Prepared) -> Answer {
        match self {
            Self::Holds(_) => Answer::Holds(None),
            Self::Violated(witness) => Answer::Violated(Some(prepared.cone.lift(&witness))),
            Self::Computed(distance) => Answer::Computed(distance),
        }
    }
}

/// The system to take backward images in, and the cores that they are kept inside.
pub struct Known<'a> {
    pub system: System<'a>,
    pub care: Bdd,
    /// Without and with compassion.
    pub fairness: [Fairness; 2],
}

pub struct Session<'a> {
    pub prepared: &'a Prepared,
    pub system: System<'a>,
    pub search: Search,
    pub strategy: Strategy,
    known: Option<std::rc::Rc<Known<'a>>>,
    fair: [Option<Bdd>; 2],
    stuck: Option<Bdd>,
}

impl<'a> Session<'a> {
    /// Builds the relation under each of the orders in turn, with growing budgets, until one
    /// succeeds.
    pub fn new(
        space: &'a Space<'a>,
        prepared: &'a Prepared,
        strategy: Strategy,
    ) -> Result<Self, Stop> {
        if prepared.orders.len() == 1 {
            return Self::build(space, prepared, strategy);
        }
        let (bdds, mut orders, mut ticks) = (&space.bdds, prepared.orders.clone(), FIRST_TRIAL);
        loop {
            for order in &mut orders {
                bdds.restart(order);
                if let Some(session) =
                    bdds.attempt(ticks, || Self::build(space, prepared, strategy))?
                {
                    return Ok(session);
                }
                *order = bdds.order();
            }
            ticks *= 4;
        }
    }

    fn build(
        space: &'a Space<'a>,
        prepared: &'a Prepared,
        strategy: Strategy,
    ) -> Result<Self, Stop> {
        let (bdds, circuit) = (&space.bdds, &space.circuit);
        let state_domains = circuit
            .domains
            .iter()
            .filter(|&&domain| !circuit.reads_step(domain));
        let valid = bdds.all(
            space.many(
                circuit
                    .aig
                    .conjuncts(state_domains.chain(&circuit.invar).copied()),
            )?,
        )?;
        let initial = project(
            bdds,
            space.many(prepared.gates.initial.clone())?,
            &space.inputs().collect::<Vec<_>>(),
        )?;
        let events = events(
            space,
            &prepared.partition.events,
            &prepared.shared_inputs,
            &prepared.transients,
        )?;
        let read = events
            .iter()
            .flat_map(|event| &event.parts)
            .flat_map(|part| &part.support);
        let mut inputs: Vec<_> = read
            .chain(&prepared.shared_inputs)
            .copied()
            .filter(|&var| space.is_input(var))
            .collect();
        inputs.sort_unstable();
        inputs.dedup();
        let initial = bdds.and(
            &initial,
            &bdds.apply(
                &valid,
                &bdds.quantification(prepared.transients.iter().copied(), []),
            )?,
        )?;
        let mut system = System::new(
            space,
            events,
            prepared.stateful.clone(),
            (prepared.transients.clone(), inputs),
            (valid, initial),
        );
        let selector = &prepared.partition.selector;
        system.takes_turns = !selector.is_empty()
            && selector
                .iter()
                .all(|&bit| system.is_in_core(space.var(bit)));
        Ok(Self {
            prepared,
            search: Search::new(&system),
            system,
            strategy,
            known: None,
            fair: [None, None],
            stuck: None,
        })
    }

    /// The states whose being reachable would refute the question, and whether that is all there is
    /// to it.
    pub fn bad_states(&self, question: &Question) -> Result<Option<(Bdd, bool)>, Stop> {
        let (space, bdds) = (self.system.space, self.system.bdds());
        Ok(match question {
            Question::Unreachable {
                alternatives,
                reads_step: false,
            } => Some((space.one(alternatives[0][0])?, true)),
            Question::Unreachable { alternatives, .. } => {
                let hidden: Vec<_> = space
                    .inputs()
                    .chain((0..space.circuit.latches.len()).map(Var::primed))
                    .collect();
                let add = |bad: Bdd, parts: &Vec<Lit>| {
                    bdds.or(&bad, &project(bdds, space.many(parts.clone())?, &hidden)?)
                };
                Some((
                    alternatives.iter().try_fold(bdds.constant(false), add)?,
                    true,
                ))
            }
            &Question::Ctl {
                invariant: Some(holds),
                ..
            } => Some((space.one(!holds)?, space.circuit.every_path_is_fair())),
            _ => None,
        })
    }

    pub fn walker<'s>(&self, system: &'s System<'a>, start: Bdd) -> Walker<'s, 'a> {
        Walker::new(system, start, self.strategy == Strategy::Backward)
    }

    /// A shortest path to `target`, which is reachable.
    fn walk_to(&mut self, target: &Bdd) -> Result<Walker<'_, 'a>, Stop> {
        let (system, any) = (&self.system, self.system.bdds().constant(true));
        let mut walker = self.walker(system, system.initial.clone());
        match self.strategy {
            Strategy::Forward | Strategy::ForwardFromLast => {
                walker.follow_rings(self.search.rings_to(system, target)?, &any, target)?
            }
            Strategy::Backward => {
                assert!(
                    walker.go(&system.filter(&any), &any, target)?,
                    "the target is reachable"
                )
            }
        }
        Ok(walker)
    }

    /// The outcome for a question one of whose `bad` states is reachable.
    pub fn refute(&mut self, question: &Question, bad: &Bdd) -> Result<Outcome, Stop> {
        let (space, prepared) = (self.system.space, self.prepared);
        let walker = self.walk_to(bad)?;
        let mut last = None;
        if let Question::Unreachable {
            alternatives,
            reads_step: true,
        } = question
        {
            for parts in alternatives {
                let state = walker.last_state();
                let fixed = |var: Var| state.get(var.pair()).copied().filter(|_| !var.is_primed());
                if !space
                    .bdds
                    .all(space.run(&space.compile(parts.clone()), fixed)?)?
                    .is_false()
                {
                    last = Some(parts.clone());
                    break;
                }
            }
        }
        Ok(Outcome::Violated(walker.path.witness(
            space,
            &prepared.gates,
            last,
        )?))
    }

    pub fn known(&mut self) -> Result<std::rc::Rc<Known<'a>>, Stop> {
        if let Some(known) = &self.known {
            return Ok(known.clone());
        }
        let (space, circuit) = (self.system.space, &self.system.space.circuit);
        let care = match self.strategy {
            Strategy::Forward | Strategy::ForwardFromLast => {
                self.search.complete(&self.system)?;
                self.system.core(&self.search.reached)?
            }
            Strategy::Backward => self.system.core(&space.bdds.constant(true))?,
        };
        let justice: Vec<_> = circuit
            .justice
            .iter()
            .copied()
            .zip(space.many(circuit.justice.clone())?)
            .collect();
        let pair = |&(often, then): &(Lit, Lit)| Ok((space.one(often)?, space.one(then)?));
        let compassion = circuit
            .compassion
            .iter()
            .map(pair)
            .collect::<Result<_, _>>()?;
        let fairness = [
            Fairness {
                justice: justice.clone(),
                compassion: Vec::new(),
            },
            Fairness {
                justice,
                compassion,
            },
        ];
        let known = Known {
            system: self
                .system
                .simplified(&care, &self.prepared.shared_inputs)?,
            care,
            fairness,
        };
        Ok(self.known.insert(known.into()).clone())
    }

    /// The states that start a fair path.
    pub fn fair(&mut self, compassion: bool) -> Result<Bdd, Stop> {
        let (circuit, bdds) = (&self.system.space.circuit, self.system.bdds());
        let which = usize::from(compassion && !circuit.compassion.is_empty());
        if circuit.every_path_is_fair() {
            return Ok(bdds.constant(true));
        }
        if circuit.justice.is_empty() && which == 0 && self.strategy != Strategy::Backward {
            let stuck = self.dead_ends()?;
            if !bdds.intersects(&stuck, &self.system.valid)? {
                return Ok(bdds.constant(true));
            }
        }
        if let Some(fair) = &self.fair[which] {
            return Ok(fair.clone());
        }
        let (known, forever) = (
            self.known()?,
            Formula::with(|it| it.add(Temporal::Eg(Formula::<Lit>::TRUE))),
        );
        let fair = Evaluator::new(
            &known.system,
            &forever,
            &known.fairness[which],
            &known.care,
            bdds.constant(true),
        )
        .set(forever.root)?;
        let fair = if known.system.has_valid(&known.care, &!&fair)? {
            fair
        } else {
            bdds.constant(true)
        };
        Ok(self.fair[which].insert(fair).clone())
    }

    /// Whether a valid member of `target` is reachable; if not, an inductive set that excludes
    /// them.
    fn unreachable(&mut self, target: &Bdd) -> Result<Option<Bdd>, Stop> {
        if self.strategy != Strategy::Backward {
            self.search.complete(&self.system)?;
            return Ok((!self.system.has_valid(&self.search.reached, target)?)
                .then(|| self.search.reached.clone()));
        }
        let known = self.known()?;
        let (system, any, nothing) = (
            &known.system,
            known.system.bdds().constant(true),
            Formula::default(),
        );
        // An initial state need not allow every transient value, but its successors do.
        let enough = if system.transients.is_empty() {
            system.initial.clone()
        } else {
            system.post(&system.initial)?
        };
        let evaluator = Evaluator::new(
            system,
            &nothing,
            &known.fairness[0],
            &known.care,
            any.clone(),
        );
        let doomed = evaluator.until(&known.care, &any, target, Some(&enough))?;
        Ok((!system.has_valid(&doomed, &system.initial)?).then(|| !&doomed))
    }

    pub fn decide(&mut self, question: &Question) -> Result<Outcome, Stop> {
        if let Some((bad, is_decisive)) = self.bad_states(question)? {
            match self.unreachable(&bad)? {
                Some(closed) => return Ok(Outcome::Holds(Some(closed))),
                None if is_decisive => return self.refute(question, &bad),
                None => {}
            }
        }
        match question {
            Question::Ctl {
                formula,
                compassion,
                ..
            } => self.ctl(formula, *compassion),
            Question::All(parts) => {
                let mut outcomes = parts.iter().map(|part| self.decide(part));
                outcomes
                    .find(|outcome| !matches!(outcome, Ok(Outcome::Holds(_))))
                    .unwrap_or(Ok(Outcome::Holds(None)))
            }
            Question::Automaton(automaton) => self.automaton(automaton),
            Question::Shortest(from, to) => self.distance(from, to, false).map(Outcome::Computed),
            Question::Longest(from, to) => self.distance(from, to, true).map(Outcome::Computed),
            Question::NoDeadEnd => {
                let stuck = self.dead_ends()?;
                if self.unreachable(&stuck)?.is_some() {
                    Ok(Outcome::Holds(None))
                } else {
                    self.refute(question, &stuck)
                }
            }
            Question::Unreachable { .. } => unreachable!("its bad states decide it"),
        }
    }

    /// The states with no step, right at least on the reachable ones.
    pub fn dead_ends(&mut self) -> Result<Bdd, Stop> {
        if let Some(stuck) = &self.stuck {
            return Ok(stuck.clone());
        }
        let (system, bdds) = (&self.system, self.system.bdds());
        let (any, mut stuck) = (bdds.constant(true), system.valid.clone());
        if self.strategy != Strategy::Backward {
            self.search.complete(system)?;
            stuck = self.search.reached.clone();
        }
        // The events themselves see to every constraint that reads no transient latch.
        let viable = if system.transients.is_empty() {
            any.clone()
        } else {
            system.core(&any)?
        };
        let mut guards = system
            .events
            .iter()
            .map(|event| system.pre_by(event, &viable, &any, false));
        let enabled = bdds.attempt(bdds.statistics().ticks / 8 + 50_000, || {
            bdds.any(guards.clone())
        })?;
        let stuck = match enabled {
            Some(enabled) => bdds.difference(&stuck, &enabled)?,
            None => guards.try_fold(stuck, |stuck, guard| bdds.difference(&stuck, &guard?))?,
        };
        Ok(self.stuck.insert(stuck).clone())
    }

    fn ctl(&mut self, formula: &Formula<Lit>, compassion: bool) -> Result<Outcome, Stop> {
        let (known, space) = (self.known()?, self.system.space);
        let fairness = &known.fairness[usize::from(compassion)];
        let evaluator =
            |fair: Bdd| Evaluator::new(&known.system, formula, fairness, &known.care, fair);
        // Most universal properties hold whichever states are fair, and the fair set can be dear.
        let is_lenient = is_universal(formula);
        let mut values = evaluator(if is_lenient {
            space.bdds.constant(true)
        } else {
            self.fair(compassion)?
        });
        let mut found = self.violation(&mut values)?;
        if found.is_some() && is_lenient && !self.fair(compassion)?.is_true() {
            values = evaluator(self.fair(compassion)?);
            found = self.violation(&mut values)?;
        }
        let Some((culprit, truth, is_initial)) = found else {
            return Ok(Outcome::Holds(None));
        };
        let target = values.fair_where(culprit, truth)?;
        let mut walker = self.walker(
            &known.system,
            space.bdds.and(&known.system.initial, &target)?,
        );
        if !is_initial {
            walker.path = self.walk_to(&target)?.path;
        }
        values.explain(&mut walker, culprit, truth)?;
        Ok(Outcome::Violated(walker.path.witness(
            space,
            &self.prepared.gates,
            None,
        )?))
    }

    /// A subformula, and a value of it that violates the formula in an initial state or, if the
    /// last is false, in some reachable state. An outer `AG` thus needs no fixed point of its own.
    fn violation(
        &mut self,
        values: &mut Evaluator<'_, 'a>,
    ) -> Result<Option<(FormulaId, bool, bool)>, Stop> {
        let mut pending = vec![(values.formula.root, false, true)];
        while let Some((id, truth, is_initial)) = pending.pop() {
            match (values.formula.get(id), truth) {
                (Temporal::Not(a), _) => pending.push((a, !truth, is_initial)),
                (Temporal::And(a, b), false) => {
                    pending.extend([(b, false, is_initial), (a, false, is_initial)])
                }
                (Temporal::Eu(a, b), true) if a == Formula::<Lit>::TRUE => {
                    pending.push((b, true, false))
                }
                _ => {
                    values.narrows = is_initial || self.strategy != Strategy::Backward;
                    if is_initial {
                        values.set_in(id, &self.system.initial)?;
                    }
                    let target = values.fair_where(id, truth)?;
                    let occurs = if is_initial {
                        self.system.has_valid(&self.system.initial, &target)?
                    } else {
                        self.unreachable(&target)?.is_none()
                    };
                    if occurs {
                        return Ok(Some((id, truth, is_initial)));
                    }
                }
            }
        }
        Ok(None)
    }
}
