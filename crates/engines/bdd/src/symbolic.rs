//! Turns the gates of a circuit into diagrams.

use orbcheck_circuit::{Circuit, Lit, Node};
use orbcheck_dd::{Bdd, Manager, Var};
use orbcheck_engine::Stop;
use rustc_hash::FxHashMap;

/// The pair of BDD variables for a leaf: latches first, then inputs.
pub fn pair_of(circuit: &Circuit, leaf: Lit) -> usize {
    match circuit.aig.node(leaf) {
        Node::Latch(latch) | Node::Primed(latch) => latch as usize,
        Node::Input(input) => circuit.latches.len() + input as usize,
        Node::False | Node::And(..) => unreachable!("not a leaf"),
    }
}

/// A circuit, and a manager with a pair of variables for each of its latches and inputs.
pub struct SymbolicCircuit<'a> {
    pub circuit: Circuit,
    pub bdds: Manager<'a>,
}

/// A gate as the diagrams see it. An operand's node is its position in the program.
#[derive(Clone, Copy)]
enum Gate {
    False,
    Leaf(Var),
    And([Lit; 2]),
    Ite([Lit; 3]),
}

impl Gate {
    fn operands(&mut self) -> &mut [Lit] {
        match self {
            Self::False | Self::Leaf(_) => &mut [],
            Self::And(operands) => operands,
            Self::Ite(operands) => operands,
        }
    }
}

/// The gates under some roots, each after its operands. It is compiled once for all the states of a
/// trace.
pub struct Program {
    steps: Vec<Instruction>,
    roots: Vec<Lit>,
}

#[derive(Clone, Copy)]
struct Instruction {
    gate: Gate,
    /// How many gates and roots read it.
    uses: u32,
}

/// The value of a gate. Along a trace nearly every gate is constant, and then needs no handle.
#[derive(Clone)]
enum Signal {
    Constant(bool),
    Diagram(Bdd),
}

/// The value of an instruction, for as long as something is still to read it.
struct Register {
    signal: Signal,
    uses_left: u32,
}

/// The value of `lit`. Its last use drops the diagram, so that it does not weigh on reordering.
fn read(registers: &mut [Register], lit: Lit) -> Signal {
    let register = &mut registers[lit.node()];
    let diagram = match &register.signal {
        Signal::Constant(truth) => return Signal::Constant(*truth != lit.is_negated()),
        Signal::Diagram(diagram) => diagram.negate_if(lit.is_negated()),
    };
    register.uses_left -= 1;
    if register.uses_left == 0 {
        register.signal = Signal::Constant(false);
    }
    Signal::Diagram(diagram)
}

impl SymbolicCircuit<'_> {
    /// The variable for a latch, a primed latch or an input.
    pub fn var(&self, leaf: Lit) -> Var {
        let pair = pair_of(&self.circuit, leaf);
        if let Node::Primed(_) = self.circuit.aig.node(leaf) {
            Var::primed(pair)
        } else {
            Var::current(pair)
        }
    }

    pub fn is_input(&self, var: Var) -> bool {
        var.pair() >= self.circuit.latches.len()
    }

    /// Whether `var` is an input that only the relation reads. `shared_inputs` is sorted.
    pub fn is_private_input(&self, var: Var, shared_inputs: &[Var]) -> bool {
        self.is_input(var) && shared_inputs.binary_search(&var).is_err()
    }

    /// Whether `var` is the current variable of a latch not among the sorted `transients`.
    pub fn is_persistent(&self, var: Var, transients: &[Var]) -> bool {
        !var.is_primed() && !self.is_input(var) && transients.binary_search(&var).is_err()
    }

    pub fn inputs(&self) -> impl Iterator<Item = Var> + use<> {
        let first = self.circuit.latches.len();
        (first..first + self.circuit.inputs.len()).map(Var::current)
    }

    pub fn bdd_of(&self, root: Lit) -> Result<Bdd, Stop> {
        Ok(self.bdds_of(vec![root])?.swap_remove(0))
    }

    /// The diagrams of several literals. Gates that they share are built once.
    pub fn bdds_of(&self, roots: Vec<Lit>) -> Result<Vec<Bdd>, Stop> {
        self.evaluate(&self.compile(roots), |_| None)
    }

    /// Sorts the gates under `roots` topologically, and recovers if-then-else from them.
    pub fn compile(&self, roots: Vec<Lit>) -> Program {
        let aig = &self.circuit.aig;
        let gate = |lit: Lit| match (aig.as_ite(lit), aig.node(lit)) {
            (Some(operands), _) => Gate::Ite(operands.into()),
            (None, Node::And(a, b)) => Gate::And([a, b]),
            (None, Node::False) => Gate::False,
            _ => Gate::Leaf(self.var(lit)),
        };
        let mut steps = Vec::<Instruction>::new();
        let mut position = FxHashMap::<usize, usize>::default();
        let placed = |lit: Lit, position: &FxHashMap<usize, usize>| {
            Lit::new(position[&lit.node()], lit.is_negated())
        };
        // A node is pushed bare, and again with its gate for when its operands are placed.
        let mut stack: Vec<(_, Option<Gate>)> = roots
            .iter()
            .rev()
            .map(|root| (root.positive(), None))
            .collect();
        while let Some((lit, expanded)) = stack.pop() {
            if let Some(mut gate) = expanded {
                for operand in gate.operands() {
                    *operand = placed(*operand, &position);
                }
                position.insert(lit.node(), steps.len());
                steps.push(Instruction { gate, uses: 1 });
            } else if let Some(&known) = position.get(&lit.node()) {
                steps[known].uses += 1;
            } else {
                let mut gate = gate(lit);
                stack.push((lit, Some(gate)));
                stack.extend(
                    gate.operands()
                        .iter()
                        .map(|operand| (operand.positive(), None)),
                );
            }
        }
        Program {
            steps,
            roots: roots
                .into_iter()
                .map(|root| placed(root, &position))
                .collect(),
        }
    }

    /// The diagrams of a program's roots, with the variables for which `fixed` gives a value set to
    /// it.
    pub fn evaluate(
        &self,
        program: &Program,
        fixed: impl Fn(Var) -> Option<bool>,
    ) -> Result<Vec<Bdd>, Stop> {
        use Signal::{Constant, Diagram};
        let bdds = &self.bdds;
        let mut registers = Vec::with_capacity(program.steps.len());
        let diagram = |signal: Signal| match signal {
            Constant(truth) => bdds.constant(truth),
            Diagram(bdd) => bdd,
        };
        for &Instruction { gate, uses } in &program.steps {
            let signal = match gate {
                Gate::False => Constant(false),
                Gate::Leaf(var) => fixed(var).map_or_else(|| Diagram(bdds.var(var)), Constant),
                Gate::And(operands) => match operands.map(|lit| read(&mut registers, lit)) {
                    [Constant(false), _] | [_, Constant(false)] => Constant(false),
                    [Constant(true), other] | [other, Constant(true)] => other,
                    [Diagram(a), Diagram(b)] => Diagram(bdds.and(&a, &b)?),
                },
                Gate::Ite(operands) => match operands.map(|lit| read(&mut registers, lit)) {
                    [Constant(true), taken, _] | [Constant(false), _, taken] => taken,
                    [Diagram(when), Diagram(then), _] if operands[1] == !operands[2] => {
                        Diagram(bdds.iff(&when, &then)?)
                    }
                    [Diagram(when), then, otherwise] => {
                        Diagram(bdds.ite(&when, &diagram(then), &diagram(otherwise))?)
                    }
                },
            };
            registers.push(Register {
                signal,
                uses_left: uses,
            });
        }
        Ok(program
            .roots
            .iter()
            .map(|&root| diagram(read(&mut registers, root)))
            .collect())
    }
}
