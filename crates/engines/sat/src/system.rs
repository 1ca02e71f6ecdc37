//! The circuit as the engines search it: in functional form, with equivalent latches merged.
//!
//! In functional form every latch has a next-state function. The *source* is the task's circuit,
//! from which that form is made. Literals are those of the functional circuit unless they are said
//! to be the source's. Every constraint on a state is turned into one on the start and on each
//! step, so that within a query it is a known fact.

use orbcheck_circuit::constants::reset_values;
use orbcheck_circuit::functional::Functional;
use orbcheck_circuit::simulate::Gates;
use orbcheck_circuit::{Aig, Certificate, Circuit, Lit, Node};
use rustc_hash::FxHashMap;

use crate::cnf::Cnf;

/// The list of a [`Cone`] that a constraint belongs in.
#[derive(Clone, Copy)]
enum ConstraintKind {
    Fact,
    InputDomain,
    Step,
}

/// A constraint that cannot cause a dead end, so that a cone needs it only with a leaf of it.
#[derive(Clone, Copy)]
struct SoftConstraint {
    lit: Lit,
    kind: ConstraintKind,
}

/// The constraints on a state, as conditions on the step that leads to it.
struct NextStateConstraints {
    /// From `INVAR`.
    invariants: Vec<Lit>,
    /// Of the state variables that the source gives no next-state function.
    domains: Vec<Lit>,
}

/// A cone of influence: what some literals depend on, through any number of steps.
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

/// The transition system that all searches of one engine share, and what they have proved of it.
pub struct System {
    /// The task's circuit, and the observers added to it. Call [`Self::update`] after adding one.
    pub source: Circuit,
    /// The source in functional form.
    pub functional: Functional,
    /// Clauses for the gates of every cone that has been asked for.
    pub cnf: Cnf,
    /// By latch, its next-state function.
    pub next: Vec<Lit>,
    /// By latch, its value if that is the same in all initial states.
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
    /// By the node of a leaf, the other constraints that read it.
    soft: FxHashMap<usize, Vec<SoftConstraint>>,
}

impl System {
    pub fn new(circuit: &Circuit) -> Self {
        let functional = Functional::new(circuit);
        let reset = reset_values(&functional.circuit);
        let mut system = Self {
            source: circuit.clone(),
            functional,
            cnf: Cnf::default(),
            next: Vec::new(),
            reset,
            lemmas: Vec::new(),
            equivalences: Vec::new(),
            images: Vec::new(),
            hard_constraints: Vec::new(),
            soft: FxHashMap::default(),
        };
        system.derive_constraints();
        system
    }

    /// The functional circuit.
    pub fn circuit(&self) -> &Circuit {
        &self.functional.circuit
    }

    /// Its graph, to add gates to.
    pub fn aig(&mut self) -> &mut Aig {
        &mut self.functional.circuit.aig
    }

    /// The literal for one of the source's.
    pub fn to_functional(&self, source: Lit) -> Lit {
        self.merged(self.functional.lit(source))
    }

    /// The literal with each merged latch replaced by its representative.
    fn merged(&self, lit: Lit) -> Lit {
        if self.images.is_empty() {
            lit
        } else {
            lit.through(&self.images)
        }
    }

    /// The source's literal for a latch or a constant.
    pub fn to_source(&self, lit: Lit) -> Lit {
        match self.circuit().latch_index(lit) {
            Some(index) => self.source.latches[index]
                .current
                .negate_if(lit.is_negated()),
            None => lit,
        }
    }

    /// The index of a latch, which is the same in both circuits. Panics if `lit` is no latch.
    pub fn latch_index(&self, lit: Lit) -> usize {
        self.circuit()
            .latch_index(lit)
            .expect("the literal is a latch")
    }

    /// The gates of the cone's constraints and next-state functions, and of the `watched` literals.
    pub fn gates_of(&self, cone: &Cone, watched: &[Lit]) -> Gates {
        let mut roots = [watched, &cone.facts, &cone.input_domains, &cone.step].concat();
        let next = |&latch: &Lit| self.next[self.latch_index(latch)];
        roots.extend(cone.latches.iter().map(next));
        Gates::under(self.circuit(), roots, |_| None)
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

    /// Gives an image to each new node, including those that this itself adds.
    fn extend_images(&mut self) {
        if self.images.is_empty() {
            return;
        }
        let aig = &mut self.functional.circuit.aig;
        while let Some(&node) = aig.nodes().get(self.images.len()) {
            let image = match node {
                Node::And(a, b) => aig.and(a.through(&self.images), b.through(&self.images)),
                _ => Lit::new(self.images.len(), false),
            };
            self.images.push(image);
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
            let equivalence = pending.next_if(|(latch, _)| latch.node() == node);
            let image = if let Some(&(latch, representative)) = equivalence {
                representative
                    .through(&self.images)
                    .negate_if(latch.is_negated())
            } else if let Node::And(a, b) = aig.nodes()[node] {
                aig.and(a.through(&self.images), b.through(&self.images))
            } else {
                Lit::new(node, false)
            };
            self.images.push(image);
        }
        self.derive_constraints();
    }

    /// Works out the next-state functions and the constraints anew, under the current merges.
    fn derive_constraints(&mut self) {
        let next_state = self.constraints_on_next_state();
        let mut hard = next_state.invariants;
        hard.extend(&self.circuit().trans);
        self.next.clear();
        self.update();
        let hard = hard.into_iter().map(|lit| self.merged(lit));
        self.hard_constraints = self.circuit().aig.conjuncts(hard);
        self.soft = self.soft_constraints(&next_state.domains);
    }

    /// Substitutes the next-state functions into the constraints on a state.
    fn constraints_on_next_state(&mut self) -> NextStateConstraints {
        let circuit = &mut self.functional.circuit;
        let lacks_function = |leaf: &Lit| {
            let latch = circuit.latch_index(*leaf);
            latch.is_some_and(|index| self.source.latches[index].next.is_none())
        };
        let mut of_state = circuit.invar.clone();
        for &domain in &circuit.domains {
            // A next function keeps its variable within the domain.
            if circuit.support(domain).iter().any(lacks_function) {
                of_state.push(domain);
            }
        }
        let next: FxHashMap<_, _> = circuit
            .latches
            .iter()
            .map(|latch| (latch.current, latch.next))
            .collect();
        let mut invariants = circuit.substitute(&of_state, |leaf| *next.get(&leaf)?);
        let domains = invariants.split_off(circuit.invar.len());
        NextStateConstraints {
            invariants,
            domains,
        }
    }

    /// Files each soft constraint under the leaves that bring it into a cone.
    fn soft_constraints(&self, next_domains: &[Lit]) -> FxHashMap<usize, Vec<SoftConstraint>> {
        let circuit = self.circuit();
        let merged = |lit: &Lit| self.merged(*lit);
        let is_input = |leaf: Lit| matches!(circuit.aig.node(leaf), Node::Input(_));
        let mut soft = FxHashMap::<usize, Vec<SoftConstraint>>::default();

        let facts = circuit.aig.conjuncts(circuit.invar.iter().map(merged));
        for lit in facts.into_iter().chain(circuit.domains.iter().map(merged)) {
            for leaf in circuit.support(lit) {
                let kind = if is_input(leaf) {
                    ConstraintKind::InputDomain
                } else {
                    ConstraintKind::Fact
                };
                soft.entry(leaf.node())
                    .or_default()
                    .push(SoftConstraint { lit, kind });
            }
        }
        for lit in next_domains.iter().map(merged) {
            for leaf in circuit.support(lit) {
                if is_input(leaf) {
                    let kind = ConstraintKind::Step;
                    soft.entry(leaf.node())
                        .or_default()
                        .push(SoftConstraint { lit, kind });
                }
            }
        }
        soft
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
        let mut cnf_roots = stack.clone();
        while let Some(lit) = stack.pop() {
            if seen[lit.node()] {
                continue;
            }
            seen[lit.node()] = true;
            match aig.node(lit) {
                Node::And(a, b) => {
                    stack.extend([a, b]);
                    continue;
                }
                Node::Input(_) => cone.inputs.push(lit.positive()),
                Node::Latch(latch) => {
                    cone.latches.push(lit.positive());
                    stack.push(self.next[latch as usize]);
                    cnf_roots.push(self.next[latch as usize]);
                }
                Node::False | Node::Primed(_) => {}
            }
            for constraint in self.soft.get(&lit.node()).into_iter().flatten() {
                match constraint.kind {
                    ConstraintKind::Fact => cone.facts.push(constraint.lit),
                    ConstraintKind::InputDomain => cone.input_domains.push(constraint.lit),
                    ConstraintKind::Step => cone.step.push(constraint.lit),
                }
                stack.push(constraint.lit);
                cnf_roots.push(constraint.lit);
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
        self.cnf.define(aig, cnf_roots);
        cone
    }

    /// The lemmas from index `first` on that speak of the cone alone.
    pub fn lemmas_within(&self, cone: &Cone, first: usize) -> Vec<Vec<Lit>> {
        let has_latch = |latch: &Lit| cone.latches.binary_search(latch).is_ok();
        let is_within = |&lit: &Lit| match self.circuit().aig.node(lit) {
            Node::And(..) => self.circuit().support(lit).iter().all(has_latch),
            _ => has_latch(&lit.positive()),
        };
        let mut within = Vec::new();
        for lemma in &self.lemmas[first..] {
            let clause: Vec<Lit> = lemma.iter().map(|&lit| self.to_functional(lit)).collect();
            if clause.iter().all(is_within) {
                within.push(clause);
            }
        }
        within
    }

    /// A certificate that the source's `bad` is unreachable, by induction of this depth within all
    /// that has been proved. `against` describes the circuit to the user.
    pub fn certificate(&self, bad: Lit, depth: usize, against: &str) -> Certificate {
        let mut circuit = self.source.clone();
        let aig = &mut circuit.aig;
        let mut claims = Vec::new();
        for clause in &self.lemmas {
            claims.push(aig.any(clause.iter().copied()));
        }
        for &(latch, representative) in &self.equivalences {
            claims.push(aig.iff(self.to_source(latch), self.to_source(representative)));
        }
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
