//! Frames of the system in a solver. Gates are added when first asked for, and constants are
//! folded.

use orbcheck_circuit::{Frame, Lit, Node};

use crate::cnf::Gate;
use crate::solver::{AnySolver, SatLit};
use crate::system::{Cone, System};

const PAGE: usize = 128;

/// What frame 0 is.
pub enum Start {
    Anywhere,
    Initial,
    /// These values for the first latches. The others, which are observers, are as they start.
    At(Vec<bool>),
}

/// A frame's literals by node, in pages, since a cone may be a small part of the graph.
#[derive(Default)]
struct Table(Vec<Option<Box<[Option<SatLit>; PAGE]>>>);

pub struct Unrolling<'a> {
    pub solver: AnySolver<'a>,
    start: Start,
    frames: Vec<Table>,
    /// How many gates and leaves have been added.
    pub size: u64,
    stack: Vec<(Lit, usize)>,
    clauses: Vec<SatLit>,
    operands: Vec<SatLit>,
}

impl<'a> Unrolling<'a> {
    pub fn new(system: &System, solver: AnySolver<'a>, start: Start) -> Self {
        let (frames, stack, clauses, operands) = Default::default();
        let mut this = Self {
            solver,
            start,
            frames,
            size: 0,
            stack,
            clauses,
            operands,
        };
        if matches!(this.start, Start::Initial) {
            let circuit = system.circuit();
            [&circuit.init, &circuit.invar, &circuit.domains]
                .into_iter()
                .for_each(|it| this.require(system, it, 0));
        }
        this
    }

    /// One step from any state that agrees with the cone's facts. The step's constraints are left
    /// out.
    pub fn anywhere(system: &System, solver: AnySolver<'a>, cone: &Cone) -> Self {
        let mut this = Self::new(system, solver, Start::Anywhere);
        this.require(system, &cone.facts, 0);
        this.require(system, &cone.input_domains, 0);
        this
    }

    #[inline]
    fn get(&self, lit: Lit, frame: usize) -> Option<SatLit> {
        let page = self.frames.get(frame)?.0.get(lit.node() / PAGE)?.as_ref()?;
        Some(page[lit.node() % PAGE]?.negate_if(lit.is_negated()))
    }

    fn set(&mut self, node: usize, frame: usize, value: SatLit) {
        if self.frames.len() <= frame {
            self.frames.resize_with(frame + 1, Table::default);
        }
        let pages = &mut self.frames[frame].0;
        if pages.len() <= node / PAGE {
            pages.resize(node / PAGE + 1, None);
        }
        pages[node / PAGE].get_or_insert_with(|| Box::new([None; PAGE]))[node % PAGE] = Some(value);
        self.size += 1;
    }

    /// The literal's value in the last model, if that model needed one.
    pub fn value(&self, lit: Lit, frame: usize) -> Option<bool> {
        self.solver.value(self.get(lit, frame)?)
    }

    /// Whether the last refutation used this assumption.
    pub fn failed(&self, lit: Lit, frame: usize) -> bool {
        self.get(lit, frame)
            .is_some_and(|assumed| self.solver.failed(assumed))
    }

    /// Those of the literals that have a value in the last model, each with the sign that makes it
    /// true.
    pub fn values(&self, lits: &[Lit], frame: usize) -> Vec<Lit> {
        lits.iter()
            .filter_map(|&lit| Some(lit.negate_if(!self.value(lit, frame)?)))
            .collect()
    }

    /// The last model's first frame. It leaves out the inputs that choose a next value, since only
    /// those in a search's own cone are sure to have been kept within their domains.
    pub fn first_frame(&self, system: &System) -> Frame {
        let latches = system
            .circuit()
            .latches
            .iter()
            .map(|latch| self.value(latch.current, 0))
            .collect();
        let inputs: Vec<_> = system
            .source
            .inputs
            .iter()
            .map(|input| system.to_functional(input.lit))
            .collect();
        with_inputs(
            system,
            Frame {
                latches,
                inputs: Vec::new(),
            },
            &self.values(&inputs, 0),
        )
    }

    #[inline]
    pub fn lit(&mut self, system: &System, lit: Lit, frame: usize) -> SatLit {
        self.get(lit, frame)
            .unwrap_or_else(|| self.load(system, lit, frame))
    }

    pub fn lits(&mut self, system: &System, lits: &[Lit], frame: usize) -> Vec<SatLit> {
        lits.iter()
            .map(|&lit| self.lit(system, lit, frame))
            .collect()
    }

    pub fn require(&mut self, system: &System, lits: &[Lit], frame: usize) {
        lits.iter().for_each(|&lit| self.add(system, [lit], frame));
    }

    pub fn add(&mut self, system: &System, clause: impl IntoIterator<Item = Lit>, frame: usize) {
        let clause: Vec<_> = clause
            .into_iter()
            .map(|lit| self.lit(system, lit, frame))
            .collect();
        self.solver.add(&clause);
    }

    fn load(&mut self, system: &System, root: Lit, root_frame: usize) -> SatLit {
        self.stack.push((root, root_frame));
        while let Some(&(lit, frame)) = self.stack.last() {
            if self.get(lit, frame).is_some() {
                self.stack.pop();
            } else if let Some(value) = self.build(system, lit, frame) {
                self.set(lit.node(), frame, value);
            }
        }
        self.get(root, root_frame)
            .expect("the loop ends when the root is known")
    }

    /// The literal if it is known; otherwise it goes on the stack.
    fn need(&mut self, lit: Lit, frame: usize) -> Option<SatLit> {
        let known = self.get(lit, frame);
        if known.is_none() {
            self.stack.push((lit, frame));
        }
        known
    }

    fn build(&mut self, system: &System, lit: Lit, frame: usize) -> Option<SatLit> {
        match system.circuit().aig.node(lit) {
            Node::False => Some(SatLit::FALSE),
            Node::Latch(latch) if frame > 0 => self.need(system.next[latch as usize], frame - 1),
            Node::Latch(latch) => {
                match (&self.start, system.circuit().latches[latch as usize].init) {
                    (Start::At(state), _) if (latch as usize) < state.len() => {
                        Some(SatLit::FALSE.negate_if(state[latch as usize]))
                    }
                    (Start::Anywhere, _) | (_, None) => Some(self.solver.variable(&[])),
                    (_, Some(init)) => self.need(init, 0),
                }
            }
            Node::Input(_) | Node::Primed(_) => Some(self.solver.variable(&[])),
            Node::And(a, b) => match system.cnf.gate(lit.node()) {
                Some(gate) => self.instantiate(gate, frame),
                None => self.instantiate(&Gate::plain(a, b), frame),
            },
        }
    }

    fn instantiate(&mut self, gate: &Gate, frame: usize) -> Option<SatLit> {
        let waiting = self.stack.len();
        gate.operands()
            .for_each(|operand| _ = self.need(operand, frame));
        if self.stack.len() > waiting {
            return None;
        }
        // Each clause is led by a constant, which stands in for the gate's own literal in it.
        self.clauses.clear();
        let mut units = [None; 2];
        for (truth, cover) in gate.0.iter().enumerate() {
            let (own, first) = (SatLit::FALSE.negate_if(truth == 1), self.clauses.len());
            'clauses: for clause in cover.clauses() {
                let start = self.clauses.len();
                self.clauses.push(!own);
                for &operand in clause {
                    match self.get(operand, frame)? {
                        SatLit::FALSE => {}
                        SatLit::TRUE => {
                            self.clauses.truncate(start);
                            continue 'clauses;
                        }
                        lit => self.clauses.push(lit),
                    }
                }
                match self.clauses[start + 1..] {
                    [] => return Some(!own),
                    [unit] if units[0] == Some(!unit) && truth == 1 => return Some(unit),
                    [unit] => units[truth] = Some(unit),
                    _ => {}
                }
            }
            if self.clauses.len() == first {
                return Some(own);
            }
        }
        let is_operand = |lit: &SatLit| lit.positive() != SatLit::FALSE;
        self.operands.clear();
        self.operands.extend(
            self.clauses
                .iter()
                .copied()
                .filter(is_operand)
                .map(SatLit::positive),
        );
        self.operands.sort_unstable();
        self.operands.dedup();
        let output = self.solver.variable(&self.operands);
        for clause in self.clauses.chunk_by_mut(|_, lit| is_operand(lit)) {
            clause[0] = output.negate_if(clause[0] == SatLit::FALSE);
            self.solver.define(clause);
        }
        Some(output)
    }
}

/// A frame that gives the inputs among `true_lits` their values.
pub fn with_inputs(system: &System, mut frame: Frame, true_lits: &[Lit]) -> Frame {
    frame.inputs.resize(system.circuit().inputs.len(), None);
    for &lit in true_lits {
        if let Node::Input(input) = system.circuit().aig.node(lit) {
            frame.inputs[input as usize] = Some(!lit.is_negated());
        }
    }
    frame
}
