//! The circuit as the engines search it: in functional form, with equivalent latches merged.
//!
//! Literals are those of the functional circuit unless they are said to be the source's. Every
//! constraint on a state is turned into one on the start and on each step, so that within a query
//! it is a known fact.

use orbcheck_circuit::constants::reset_values;
use orbcheck_circuit::functional::Functional;
use orbcheck_circuit::{Aig, Certificate, Circuit, Lit, Node};
use rustc_hash::FxHashMap;

use crate::cnf::Cnf;

#[derive(Clone, Copy)]
enum Constraint {
    Fact,
    Input,
    Step,
}

/// What some literals depend on, through any number of steps.
#[derive(Clone, Default)]
pub struct Cone {
    /// Sorted, like `inputs`.
    pub latches: Vec<Lit>,
    pub inputs: Vec<Lit>,
    /// True in every reachable state.
    pub facts: Vec<Lit>,
    /// Required of the inputs in every frame, even the last.
    pub input_domains: Vec<Lit>,
    /// Required of each step that is taken.
    pub step: Vec<Lit>,
}

pub struct System {
    /// The task's circuit, and the observers added to it. Call [`Self::update`] after adding one.
    pub source: Circuit,
    pub functional: Functional,
    pub cnf: Cnf,
    /// By latch.
    pub next: Vec<Lit>,
    pub reset: Vec<Option<bool>>,
    /// Clauses of the source's literals. With the equivalences, each prefix that a proof added is
    /// inductive.
    pub lemmas: Vec<Vec<Lit>>,
    /// Each merged latch, and what it equals in every reachable state.
    equivalences: Vec<(Lit, Lit)>,
    /// By node, its literal once latches are merged. Empty while none is.
    images: Vec<Lit>,
    /// The constraints on a step that can leave a state without one.
    pub hard_constraints: Vec<Lit>,
    /// By leaf, the other constraints, which matter only where that leaf does.
    soft: FxHashMap<usize, Vec<(Lit, Constraint)>>,
}

impl System {
    pub fn new(circuit: &Circuit) -> Self {
        let functional = Functional::new(circuit);
        let reset = reset_values(&functional.circuit);
        let (cnf, next, lemmas, equivalences, images, hard, soft) = Default::default();
        let mut system = Self {
            source: circuit.clone(),
            functional,
            cnf,
            next,
            reset,
            lemmas,
            equivalences,
            images,
            hard_constraints: hard,
            soft,
        };
        system.derive_constraints();
        system
    }

    pub fn circuit(&self) -> &Circuit {
        &self.functional.circuit
    }

    pub fn aig(&mut self) -> &mut Aig {
        &mut self.functional.circuit.aig
    }

    /// The literal for one of the source's.
    pub fn to_functional(&self, source: Lit) -> Lit {
        self.merged(self.functional.lit(source))
    }

    fn merged(&self, lit: Lit) -> Lit {
        if self.images.is_empty() {
            lit
        } else {
            lit.through(&self.images)
        }
    }

    /// The source's literal for a latch or a constant.
    pub fn to_source(&self, lit: Lit) -> Lit {
        let latch = self.circuit().latch_index(lit);
        latch.map_or(lit, |latch| {
            self.source.latches[latch]
                .current
                .negate_if(lit.is_negated())
        })
    }

    pub fn latch_index(&self, lit: Lit) -> usize {
        self.circuit()
            .latch_index(lit)
            .expect("the literal is a latch")
    }

    /// Takes in what was added to the source.
    pub fn update(&mut self) {
        self.functional.update(&self.source);
        self.extend_images();
        for index in self.next.len()..self.source.latches.len() {
            self.next
                .push(self.to_functional(self.source.latches[index].primed));
        }
        let new = &self.functional.circuit.latches[self.reset.len()..];
        self.reset.extend(
            new.iter()
                .map(|latch| latch.init.and_then(Lit::as_constant)),
        );
    }

    fn extend_images(&mut self) {
        let aig = &mut self.functional.circuit.aig;
        while let Some(&node) = aig
            .nodes()
            .get(self.images.len())
            .filter(|_| !self.images.is_empty())
        {
            self.images.push(match node {
                Node::And(a, b) => aig.and(a.through(&self.images), b.through(&self.images)),
                _ => Lit::new(self.images.len(), false),
            });
        }
    }

    /// Replaces each latch by a constant or an earlier latch. Together with those merged before,
    /// the equivalences must be an inductive invariant.
    pub fn merge(&mut self, equivalences: impl IntoIterator<Item = (Lit, Lit)>) {
        let known = self.equivalences.len();
        self.equivalences.extend(equivalences);
        if self.equivalences.len() == known {
            return;
        }
        self.equivalences.sort_unstable();
        self.images = vec![Lit::FALSE];
        let aig = &mut self.functional.circuit.aig;
        let mut pending = self.equivalences.iter().peekable();
        for node in 1..aig.nodes().len() {
            self.images.push(
                match (
                    aig.nodes()[node],
                    pending.next_if(|(latch, _)| latch.node() == node),
                ) {
                    (_, Some(&(latch, same))) => {
                        same.through(&self.images).negate_if(latch.is_negated())
                    }
                    (Node::And(a, b), _) => {
                        aig.and(a.through(&self.images), b.through(&self.images))
                    }
                    _ => Lit::new(node, false),
                },
            );
        }
        self.derive_constraints();
    }

    fn derive_constraints(&mut self) {
        let circuit = &mut self.functional.circuit;
        let is_open = |leaf: &Lit| {
            circuit
                .latch_index(*leaf)
                .is_some_and(|it| self.source.latches[it].next.is_none())
        };
        // A next function keeps its variable within the domain.
        let open = circuit
            .domains
            .iter()
            .filter(|&&domain| circuit.leaves(domain).iter().any(is_open));
        let of_state: Vec<_> = circuit.invar.iter().chain(open).copied().collect();
        let next: FxHashMap<_, _> = circuit
            .latches
            .iter()
            .map(|latch| (latch.current, latch.next))
            .collect();
        let mut hard = circuit.substitute(&of_state, |leaf| *next.get(&leaf)?);
        let next_domains = hard.split_off(circuit.invar.len());
        hard.extend(&circuit.trans);
        self.next.clear();
        self.update();

        let circuit = &self.functional.circuit;
        self.hard_constraints = circuit
            .aig
            .conjuncts(hard.into_iter().map(|lit| self.merged(lit)));
        let facts = circuit
            .aig
            .conjuncts(circuit.invar.iter().map(|&lit| self.merged(lit)));
        let always = facts
            .into_iter()
            .chain(circuit.domains.iter().map(|&lit| self.merged(lit)));
        let steps = next_domains.into_iter().map(|lit| (self.merged(lit), true));
        let mut soft = FxHashMap::<_, Vec<_>>::default();
        for (lit, of_step) in always.map(|lit| (lit, false)).chain(steps) {
            for leaf in circuit.leaves(lit) {
                let kind = match (circuit.aig.node(leaf), of_step) {
                    (Node::Input(_), true) => Constraint::Step,
                    (Node::Input(_), false) => Constraint::Input,
                    (_, true) => continue,
                    (_, false) => Constraint::Fact,
                };
                soft.entry(leaf.node()).or_default().push((lit, kind));
            }
        }
        self.soft = soft;
    }

    /// The cone of the roots and of the hard constraints. It also prepares their clauses.
    pub fn cone(&mut self, roots: &[Lit]) -> Cone {
        let aig = &self.functional.circuit.aig;
        let mut cone = Cone {
            step: self.hard_constraints.clone(),
            ..Cone::default()
        };
        let mut seen = vec![false; aig.nodes().len()];
        let mut stack = [roots, &self.hard_constraints].concat();
        let mut defined = stack.clone();
        while let Some(lit) = stack.pop() {
            match aig.node(lit) {
                _ if std::mem::replace(&mut seen[lit.node()], true) => continue,
                Node::And(a, b) => {
                    stack.extend([a, b]);
                    continue;
                }
                Node::Input(_) => cone.inputs.push(lit.positive()),
                Node::Latch(latch) => {
                    cone.latches.push(lit.positive());
                    stack.push(self.next[latch as usize]);
                    defined.push(self.next[latch as usize]);
                }
                Node::False | Node::Primed(_) => {}
            }
            for &(constraint, kind) in self.soft.get(&lit.node()).into_iter().flatten() {
                match kind {
                    Constraint::Fact => cone.facts.push(constraint),
                    Constraint::Input => cone.input_domains.push(constraint),
                    Constraint::Step => cone.step.push(constraint),
                }
                stack.push(constraint);
                defined.push(constraint);
            }
        }
        for list in [
            &mut cone.latches,
            &mut cone.inputs,
            &mut cone.facts,
            &mut cone.input_domains,
            &mut cone.step,
        ] {
            list.sort_unstable();
            list.dedup();
        }
        self.cnf.define(aig, defined);
        cone
    }

    /// The lemmas from index `first` on that speak of the cone alone.
    pub fn lemmas_within(&self, cone: &Cone, first: usize) -> Vec<Vec<Lit>> {
        let is_within = |&lit: &Lit| match self.circuit().aig.node(lit) {
            Node::And(..) => self
                .circuit()
                .leaves(lit)
                .iter()
                .all(|leaf| cone.latches.binary_search(leaf).is_ok()),
            _ => cone.latches.binary_search(&lit.positive()).is_ok(),
        };
        let lowered = self.lemmas[first..]
            .iter()
            .map(|clause| clause.iter().map(|&lit| self.to_functional(lit)).collect());
        lowered
            .filter(|clause: &Vec<_>| clause.iter().all(is_within))
            .collect()
    }

    /// All that has been proved, as a claim about the source that excludes one of its literals.
    pub fn certificate(&self, bad: Lit, depth: usize, against: &str) -> Certificate {
        let mut circuit = self.source.clone();
        let aig = &mut circuit.aig;
        let mut claims: Vec<_> = self
            .lemmas
            .iter()
            .map(|clause| aig.any(clause.iter().copied()))
            .collect();
        claims.extend(
            self.equivalences
                .iter()
                .map(|&(latch, same)| aig.iff(self.to_source(latch), self.to_source(same))),
        );
        let invariant = aig.all(claims);
        Certificate {
            circuit,
            invariant,
            bad,
            depth,
            against: against.to_owned(),
        }
    }
}
