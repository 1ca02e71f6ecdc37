//! The functional form of a circuit: every latch has a next function, and nothing reads a primed
//! latch.
//!
//! An open latch gets an input that chooses its next value. Where the circuit says "this latch
//! keeps its value", the input chooses whether it *changes*, so that a step means the same move
//! from many states.

use crate::aig::{Lit, Node};
use crate::circuit::{Circuit, Frame, Witness};
use crate::simulate::Simulation;

pub struct Functional {
    /// It has the source's latches at the same indices, so invariants carry back as they are.
    pub circuit: Circuit,
    map: Vec<Option<Lit>>,
    /// For each latch, the input that flips it, if it has one.
    flips: Vec<Option<Lit>>,
}

/// The latch, and the value of the node when the latch changes, if the node compares a latch with
/// its future.
fn as_change(source: &Circuit, node: usize) -> Option<(usize, bool)> {
    let (when, then, otherwise) = source.aig.as_ite(Lit::new(node, false))?;
    match (source.aig.node(when), source.aig.node(then)) {
        (Node::Latch(a), Node::Primed(b)) | (Node::Primed(a), Node::Latch(b))
            if a == b && then == !otherwise =>
        {
            Some((a as usize, when.is_negated() != then.is_negated()))
        }
        _ => None,
    }
}

impl Functional {
    pub fn new(source: &Circuit) -> Self {
        let mut flipped = vec![false; source.latches.len()];
        if source.latches.iter().any(|latch| latch.next.is_none()) {
            let compared = (0..source.aig.nodes().len()).filter_map(|node| as_change(source, node));
            compared.for_each(|(latch, _)| flipped[latch] = source.latches[latch].next.is_none());
            // A variable's bits all flip or none does, so that false inputs keep it in its domain.
            for &domain in &source.domains {
                let bits: Vec<_> = source
                    .leaves(domain)
                    .into_iter()
                    .filter_map(|it| source.latch_index(it))
                    .collect();
                let any = bits.iter().any(|&bit| flipped[bit]);
                bits.iter()
                    .for_each(|&bit| flipped[bit] = any && source.latches[bit].next.is_none());
            }
        }
        let mut circuit = Circuit::default();
        let flips = flipped
            .into_iter()
            .map(|flips| flips.then(|| circuit.add_input()))
            .collect();
        let mut flat = Self {
            circuit,
            map: Vec::new(),
            flips,
        };
        flat.update(source);
        let lower = |lits: &[Lit]| lits.iter().map(|&lit| flat.lit(lit)).collect::<Vec<_>>();
        let lists = [
            &source.domains,
            &source.init,
            &source.invar,
            &source.trans,
            &source.justice,
        ];
        let lists = lists.map(|lits| lower(lits));
        let compassion = source
            .compassion
            .iter()
            .map(|&(often, then)| (flat.lit(often), flat.lit(then)))
            .collect();
        let circuit = &mut flat.circuit;
        [
            circuit.domains,
            circuit.init,
            circuit.invar,
            circuit.trans,
            circuit.justice,
        ] = lists;
        circuit.compassion = compassion;
        flat
    }

    /// Takes in the gates, inputs and latches that the source has gained. It must have gained no
    /// constraint.
    pub fn update(&mut self, source: &Circuit) {
        let (first_node, first_latch) = (self.map.len(), self.circuit.latches.len());
        self.map.resize(source.aig.nodes().len(), None);
        self.flips.resize(source.latches.len(), None);
        (first_latch..source.latches.len()).for_each(|_| _ = self.circuit.add_latch());
        let mut stack = Vec::new();
        for node in first_node..self.map.len() {
            stack.push(node);
            while let Some(&node) = stack.last() {
                match self.map[node].map_or_else(|| self.image(source, node), Ok) {
                    Ok(image) => {
                        self.map[node] = Some(image);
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
    fn image(&mut self, source: &Circuit, node: usize) -> Result<Lit, usize> {
        let known = |lit: Lit| {
            self.map[lit.node()]
                .map(|image| image.negate_if(lit.is_negated()))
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
                    |(latch, changed): (usize, bool)| Some(self.flips[latch]?.negate_if(!changed));
                match as_change(source, node).and_then(flip) {
                    Some(flip) => flip,
                    None => self.circuit.aig.and(known(a)?, known(b)?),
                }
            }
        })
    }

    /// The literal here for one of the source's.
    pub fn lit(&self, source: Lit) -> Lit {
        self.map[source.node()]
            .expect("`update` has seen the node")
            .negate_if(source.is_negated())
    }

    /// A run of this circuit as a witness of `original`, which the source started as. It has one
    /// more frame: the state that the last inputs lead to. `visit` sees the values in each of the
    /// run's frames.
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
                    .map(|it| Some(simulation.value(self.lit(it.lit))))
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

impl Circuit {
    /// The index of the latch whose current value `lit` is or negates.
    pub fn latch_index(&self, lit: Lit) -> Option<usize> {
        if let Node::Latch(index) = self.aig.node(lit) {
            Some(index as usize)
        } else {
            None
        }
    }

    /// Adds a latch that starts as `initially`, and returns its value. [`Self::drive`] gives its
    /// function.
    pub fn add_flag(&mut self, initially: bool) -> Lit {
        let index = self.add_latch();
        self.latches[index].init = Some(Lit::constant(initially));
        self.latches[index].current
    }

    pub fn drive(&mut self, latch: Lit, next: Lit) {
        let index = self
            .latch_index(latch)
            .expect("only a latch has a next function");
        self.latches[index].next = Some(next);
    }

    /// Adds a latch that is true once `event` has been. Returns it, and its next value.
    pub fn add_sticky(&mut self, event: Lit) -> (Lit, Lit) {
        let before = self.add_flag(false);
        let by_now = self.aig.or(before, event);
        self.drive(before, by_now);
        (before, by_now)
    }
}
