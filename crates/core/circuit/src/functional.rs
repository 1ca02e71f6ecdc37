//! The functional form of a circuit: every latch has a next function, and nothing reads a primed
//! latch.
//!
//! An open latch gets an input that chooses its next value. Where the circuit says "this latch
//! keeps its value", the input chooses whether it *changes*, so that a step means the same move
//! from many states.

use crate::aig::{Lit, Node};
use crate::circuit::{Circuit, Frame, Witness};
use crate::simulate::Simulation;

/// A source circuit in functional form, with the map from the source's literals.
pub struct Functional {
    /// It has the source's latches at the same indices, so invariants carry back as they are.
    pub circuit: Circuit,
    /// For each node of the source, its literal here, once that is built.
    map: Vec<Option<Lit>>,
    /// For each latch, the input that flips it, if it has one.
    flips: Vec<Option<Lit>>,
}

/// A node that compares a latch with its next value, as a frame condition does.
struct ChangeTest {
    latch: usize,
    /// The node's value when the latch changes.
    when_changed: bool,
}

impl ChangeTest {
    fn of(source: &Circuit, node: usize) -> Option<Self> {
        let (when, then, otherwise) = source.aig.as_ite(Lit::new(node, false))?;
        match (source.aig.node(when), source.aig.node(then)) {
            (Node::Latch(a), Node::Primed(b)) | (Node::Primed(a), Node::Latch(b))
                if a == b && then == !otherwise =>
            {
                Some(Self {
                    latch: a as usize,
                    when_changed: when.is_negated() != then.is_negated(),
                })
            }
            _ => None,
        }
    }
}

/// For each latch, whether an input will choose if it changes, and not what it becomes.
fn latches_to_flip(source: &Circuit) -> Vec<bool> {
    let is_open = |latch: usize| source.latches[latch].next.is_none();
    let mut flipped = vec![false; source.latches.len()];
    if !(0..source.latches.len()).any(is_open) {
        return flipped;
    }
    for node in 0..source.aig.nodes().len() {
        if let Some(test) = ChangeTest::of(source, node) {
            flipped[test.latch] = is_open(test.latch);
        }
    }
    // A variable's bits all flip or none does, so that false inputs keep it in its domain.
    for &domain in &source.domains {
        let bits: Vec<_> = source
            .support(domain)
            .into_iter()
            .filter_map(|leaf| source.latch_index(leaf))
            .collect();
        let any = bits.iter().any(|&bit| flipped[bit]);
        for bit in bits {
            flipped[bit] = any && is_open(bit);
        }
    }
    flipped
}

impl Functional {
    /// The functional form of `source`, with its constraints and fairness but not its groups.
    pub fn new(source: &Circuit) -> Self {
        let mut circuit = Circuit::default();
        let mut flips = vec![None; source.latches.len()];
        for (latch, flipped) in latches_to_flip(source).into_iter().enumerate() {
            if flipped {
                flips[latch] = Some(circuit.add_input());
            }
        }
        let mut this = Self {
            circuit,
            map: Vec::new(),
            flips,
        };
        this.update(source);
        this.circuit.domains = this.lits(&source.domains);
        this.circuit.init = this.lits(&source.init);
        this.circuit.invar = this.lits(&source.invar);
        this.circuit.trans = this.lits(&source.trans);
        this.circuit.justice = this.lits(&source.justice);
        for &(premise, response) in &source.compassion {
            let pair = (this.lit(premise), this.lit(response));
            this.circuit.compassion.push(pair);
        }
        this
    }

    /// Takes in the gates, inputs and latches that the source has gained. It must have gained no
    /// constraint.
    pub fn update(&mut self, source: &Circuit) {
        let first_node = self.map.len();
        let first_latch = self.circuit.latches.len();
        self.map.resize(source.aig.nodes().len(), None);
        self.flips.resize(source.latches.len(), None);
        for _ in first_latch..source.latches.len() {
            self.circuit.add_latch();
        }
        let mut stack = Vec::new();
        for node in first_node..self.map.len() {
            stack.push(node);
            while let Some(&node) = stack.last() {
                if self.map[node].is_some() {
                    stack.pop();
                    continue;
                }
                match self.translate(source, node) {
                    Ok(lit) => {
                        self.map[node] = Some(lit);
                        stack.pop();
                    }
                    Err(operand) => stack.push(operand),
                }
            }
        }
        for (index, latch) in source.latches.iter().enumerate().skip(first_latch) {
            self.circuit.latches[index].init = latch.init.map(|init| self.lit(init));
            self.circuit.latches[index].next = Some(self.lit(latch.primed));
        }
    }

    /// The node's literal here, or an operand that needs its own first.
    fn translate(&mut self, source: &Circuit, node: usize) -> Result<Lit, usize> {
        let known = |lit: Lit| {
            self.map[lit.node()]
                .map(|known| known.negate_if(lit.is_negated()))
                .ok_or(lit.node())
        };
        Ok(match source.aig.nodes()[node] {
            Node::False => Lit::FALSE,
            Node::Latch(latch) => self.circuit.latches[latch as usize].current,
            Node::Input(_) => self.circuit.add_input(),
            Node::Primed(latch) => match (
                source.latches[latch as usize].next,
                self.flips[latch as usize],
            ) {
                (Some(next), _) => known(next)?,
                (None, Some(flip)) => self
                    .circuit
                    .aig
                    .xor(self.circuit.latches[latch as usize].current, flip),
                (None, None) => self.circuit.add_input(),
            },
            Node::And(a, b) => {
                let flip =
                    |test: ChangeTest| Some(self.flips[test.latch]?.negate_if(!test.when_changed));
                match ChangeTest::of(source, node).and_then(flip) {
                    Some(flip) => flip,
                    None => self.circuit.aig.and(known(a)?, known(b)?),
                }
            }
        })
    }

    /// The literal here for one of the source's.
    ///
    /// # Panics
    ///
    /// If the source has gained its node since the last [`Self::update`].
    pub fn lit(&self, source: Lit) -> Lit {
        self.map[source.node()]
            .expect("`update` has seen the node")
            .negate_if(source.is_negated())
    }

    /// [`Self::lit`] for each of `source`.
    pub fn lits(&self, source: &[Lit]) -> Vec<Lit> {
        source.iter().map(|&lit| self.lit(lit)).collect()
    }

    /// A run of this circuit as a witness of `original`, which the source started as. It has one
    /// more frame: the state that the last inputs lead to. `visit` sees the values in each of the
    /// run's frames.
    ///
    /// # Panics
    ///
    /// If `run` is empty.
    pub fn lift(
        &self,
        original: &Circuit,
        run: &[Frame],
        mut visit: impl FnMut(usize, &Simulation<'_>),
    ) -> Witness {
        let mut simulation = Simulation::start(&self.circuit, &run[0]);
        let mut frames = Vec::new();
        for position in 0..=run.len() {
            let latches = original.latches.iter().map(|latch| {
                (position == 0 || latch.next.is_none())
                    .then(|| simulation.value(self.lit(latch.current)))
            });
            let mut frame = Frame {
                latches: latches.collect(),
                inputs: vec![None; original.inputs.len()],
            };
            if let Some(step) = run.get(position) {
                simulation.evaluate(step, None);
                visit(position, &simulation);
                frame.inputs = original
                    .inputs
                    .iter()
                    .map(|input| Some(simulation.value(self.lit(input.lit))))
                    .collect();
                simulation.advance();
            }
            frames.push(frame);
        }
        Witness {
            frames,
            loop_start: None,
        }
    }
}
