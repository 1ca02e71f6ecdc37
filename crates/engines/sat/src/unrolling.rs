//! Time frames of the system in a solver. A gate is encoded when it is first asked for, and
//! constants are folded on the way.

use orbcheck_circuit::{Frame, Lit, Node};

use crate::cnf::Gate;
use crate::solver::{AnySolver, SatLit};
use crate::system::{Cone, System};

/// The nodes in a page of a [`FrameTable`].
const PAGE: usize = 128;

/// What frame 0 is.
pub enum Start {
    /// Any values.
    Anywhere,
    /// An initial state.
    Initial,
    /// These values for the first latches. The others, which are observers, are as they start.
    At(Vec<bool>),
}

/// A frame's literals by node, in pages, since a cone may be a small part of the graph.
#[derive(Default)]
struct FrameTable {
    pages: Vec<Option<Box<[Option<SatLit>; PAGE]>>>,
}

/// A solver, and its literal for each node and frame that has been encoded.
pub struct Unrolling<'a> {
    pub solver: AnySolver<'a>,
    start: Start,
    frames: Vec<FrameTable>,
    /// How many gates and leaves have been added.
    pub size: u64,
    /// The literals, each with its frame, that wait to be encoded.
    stack: Vec<(Lit, usize)>,
    /// Scratch space for the clauses of one gate. Each starts with a constant, in place of the
    /// output that has no variable yet: true for the output, and false for its negation.
    clauses: Vec<SatLit>,
    /// Scratch space for the variables that they read.
    operands: Vec<SatLit>,
}

impl<'a> Unrolling<'a> {
    pub fn new(system: &System, solver: AnySolver<'a>, start: Start) -> Self {
        let mut this = Self {
            solver,
            start,
            frames: Vec::new(),
            size: 0,
            stack: Vec::new(),
            clauses: Vec::new(),
            operands: Vec::new(),
        };
        if matches!(this.start, Start::Initial) {
            let circuit = system.circuit();
            this.require(system, &circuit.init, 0);
            this.require(system, &circuit.invar, 0);
            this.require(system, &circuit.domains, 0);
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
        let page = self
            .frames
            .get(frame)?
            .pages
            .get(lit.node() / PAGE)?
            .as_ref()?;
        Some(page[lit.node() % PAGE]?.negate_if(lit.is_negated()))
    }

    fn set(&mut self, node: usize, frame: usize, value: SatLit) {
        if self.frames.len() <= frame {
            self.frames.resize_with(frame + 1, FrameTable::default);
        }
        let pages = &mut self.frames[frame].pages;
        if pages.len() <= node / PAGE {
            pages.resize(node / PAGE + 1, None);
        }
        let page = pages[node / PAGE].get_or_insert_with(|| Box::new([None; PAGE]));
        page[node % PAGE] = Some(value);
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
        let state = Frame {
            latches,
            inputs: Vec::new(),
        };
        with_inputs(system, state, &self.values(&inputs, 0))
    }

    /// The solver's literal for `lit` in a frame. It encodes whatever is missing.
    #[inline]
    pub fn lit(&mut self, system: &System, lit: Lit, frame: usize) -> SatLit {
        self.get(lit, frame)
            .unwrap_or_else(|| self.encode(system, lit, frame))
    }

    pub fn lits(&mut self, system: &System, lits: &[Lit], frame: usize) -> Vec<SatLit> {
        lits.iter()
            .map(|&lit| self.lit(system, lit, frame))
            .collect()
    }

    /// Asserts each of the literals in a frame.
    pub fn require(&mut self, system: &System, lits: &[Lit], frame: usize) {
        for &lit in lits {
            self.add(system, [lit], frame);
        }
    }

    /// Asserts a clause in a frame.
    pub fn add(&mut self, system: &System, clause: impl IntoIterator<Item = Lit>, frame: usize) {
        let clause: Vec<_> = clause
            .into_iter()
            .map(|lit| self.lit(system, lit, frame))
            .collect();
        self.solver.add(&clause);
    }

    /// Encodes a literal after all that it reads. The stack is explicit since circuits are deep.
    fn encode(&mut self, system: &System, root: Lit, root_frame: usize) -> SatLit {
        self.stack.push((root, root_frame));
        while let Some(&(lit, frame)) = self.stack.last() {
            if self.get(lit, frame).is_some() {
                self.stack.pop();
            } else if let Some(value) = self.encode_node(system, lit, frame) {
                self.set(lit.node(), frame, value);
            }
        }
        self.get(root, root_frame)
            .expect("the loop ends when the root is known")
    }

    /// The literal if it is known; otherwise it goes on the stack.
    fn get_or_schedule(&mut self, lit: Lit, frame: usize) -> Option<SatLit> {
        let known = self.get(lit, frame);
        if known.is_none() {
            self.stack.push((lit, frame));
        }
        known
    }

    /// The literal for the node of `lit`, or `None` if operands went on the stack to be encoded
    /// first.
    fn encode_node(&mut self, system: &System, lit: Lit, frame: usize) -> Option<SatLit> {
        match system.circuit().aig.node(lit) {
            Node::False => Some(SatLit::FALSE),
            Node::Latch(latch) if frame > 0 => {
                self.get_or_schedule(system.next[latch as usize], frame - 1)
            }
            Node::Latch(latch) => self.encode_first_value(system, latch as usize),
            Node::Input(_) | Node::Primed(_) => Some(self.solver.variable(&[])),
            Node::And(a, b) => match system.cnf.gate(lit.node()) {
                Some(gate) => self.encode_gate(gate, frame),
                None => self.encode_gate(&Gate::tseitin(a, b), frame),
            },
        }
    }

    /// Like [`Self::encode_node`], for a latch in frame 0.
    fn encode_first_value(&mut self, system: &System, latch: usize) -> Option<SatLit> {
        match (&self.start, system.circuit().latches[latch].init) {
            (Start::At(state), _) if latch < state.len() => Some(SatLit::constant(state[latch])),
            (Start::Anywhere, _) | (_, None) => Some(self.solver.variable(&[])),
            (_, Some(init)) => self.get_or_schedule(init, 0),
        }
    }

    /// Like [`Self::encode_node`], for a gate.
    fn encode_gate(&mut self, gate: &Gate, frame: usize) -> Option<SatLit> {
        let waiting = self.stack.len();
        for operand in gate.operands() {
            self.get_or_schedule(operand, frame);
        }
        if self.stack.len() > waiting {
            return None;
        }
        match self.fold_constants(gate, frame) {
            Some(equivalent) => Some(equivalent),
            None => Some(self.define_output()),
        }
    }

    /// Simplifies a gate whose operands are all encoded. Returns the constant or operand that it
    /// comes down to, or else leaves its clauses in `self.clauses`.
    fn fold_constants(&mut self, gate: &Gate, frame: usize) -> Option<SatLit> {
        self.clauses.clear();
        let mut implied_when_false = None;
        for (output, implied) in [
            (SatLit::FALSE, &gate.when_false),
            (SatLit::TRUE, &gate.when_true),
        ] {
            let first_clause = self.clauses.len();
            'clauses: for clause in implied.clauses() {
                let start = self.clauses.len();
                self.clauses.push(!output);
                for &operand in clause {
                    match self
                        .get(operand, frame)
                        .expect("operands are encoded first")
                    {
                        SatLit::FALSE => {}
                        SatLit::TRUE => {
                            self.clauses.truncate(start);
                            continue 'clauses;
                        }
                        lit => self.clauses.push(lit),
                    }
                }
                match self.clauses[start + 1..] {
                    // This value of the output is impossible.
                    [] => return Some(!output),
                    [unit] if output == SatLit::FALSE => implied_when_false = Some(unit),
                    // The output implies `unit`, and its negation the opposite.
                    [unit] if implied_when_false == Some(!unit) => return Some(unit),
                    _ => {}
                }
            }
            // The clauses are the exact condition for this value, and all are true.
            if self.clauses.len() == first_clause {
                return Some(output);
            }
        }
        None
    }

    /// Makes a variable for the gate in `self.clauses`, and gives the solver its definition.
    fn define_output(&mut self) -> SatLit {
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
        output
    }
}

/// The frame, with the inputs among `true_lits` set so that those literals are true.
pub fn with_inputs(system: &System, mut frame: Frame, true_lits: &[Lit]) -> Frame {
    frame.inputs.resize(system.circuit().inputs.len(), None);
    for &lit in true_lits {
        if let Node::Input(input) = system.circuit().aig.node(lit) {
            frame.inputs[input as usize] = Some(!lit.is_negated());
        }
    }
    frame
}
