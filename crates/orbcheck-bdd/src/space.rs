//! A circuit together with the diagrams' variables for its leaves.

use orbcheck_circuit::{Circuit, Lit, Node, Stop};
use rustc_hash::FxHashMap;

use crate::order::pair_of;
use crate::store::{Bdd, Manager, Var};

pub struct Space<'a> {
    pub circuit: Circuit,
    pub bdds: Manager<'a>,
}

/// A gate as the diagrams see it.
enum Gate {
    Leaf,
    And(Lit, Lit),
    Ite(Lit, Lit, Lit),
}

impl Gate {
    fn operands(&self) -> impl Iterator<Item = Lit> + use<> {
        let listed = match *self {
            Self::Leaf => [None; 3],
            Self::And(a, b) => [Some(a), Some(b), None],
            Self::Ite(when, then, otherwise) => [Some(when), Some(then), Some(otherwise)],
        };
        listed.into_iter().flatten()
    }
}

/// The gates under some roots, each after its operands, with the number of its uses.
pub struct Program {
    steps: Vec<(Lit, Gate, u32)>,
    position: FxHashMap<usize, usize>,
    roots: Vec<Lit>,
}

impl Space<'_> {
    pub fn var(&self, leaf: Lit) -> Var {
        let pair = pair_of(&self.circuit, leaf);
        if let Node::Primed(_) = self.circuit.aig.node(leaf) { Var::primed(pair) } else { Var::current(pair) }
    }

    pub fn is_input(&self, var: Var) -> bool {
        var.pair() >= self.circuit.latches.len()
    }

    pub fn inputs(&self) -> impl Iterator<Item = Var> + use<> {
        let first = self.circuit.latches.len();
        (first..first + self.circuit.inputs.len()).map(Var::current)
    }

    pub fn one(&self, root: Lit) -> Result<Bdd, Stop> {
        Ok(self.many(vec![root])?.swap_remove(0))
    }

    pub fn many(&self, roots: Vec<Lit>) -> Result<Vec<Bdd>, Stop> {
        self.run(&self.compile(roots), |_| None)
    }

    pub fn compile(&self, roots: Vec<Lit>) -> Program {
        let aig = &self.circuit.aig;
        let gate = |lit: Lit| match (aig.as_ite(lit), aig.node(lit)) {
            (Some((when, then, otherwise)), _) => Gate::Ite(when, then, otherwise),
            (None, Node::And(a, b)) => Gate::And(a, b),
            _ => Gate::Leaf,
        };
        let (mut steps, mut position) =
            (Vec::<(Lit, Gate, u32)>::new(), FxHashMap::<usize, usize>::default());
        let mut stack: Vec<_> = roots.iter().rev().map(|root| (root.positive(), None)).collect();
        while let Some((lit, expanded)) = stack.pop() {
            if let Some(gate) = expanded {
                position.insert(lit.node(), steps.len());
                steps.push((lit, gate, 1));
            } else if let Some(&known) = position.get(&lit.node()) {
                steps[known].2 += 1;
            } else {
                let gate = gate(lit);
                let operands = gate.operands();
                stack.push((lit, Some(gate)));
                stack.extend(operands.map(|operand| (operand.positive(), None)));
            }
        }
        Program { steps, position, roots }
    }

    /// The diagrams of a program's roots, with the variables for which `fixed` gives a value set to it.
    /// Each inner diagram is dropped after its last use, so that it does not weigh on reordering.
    pub fn run(&self, program: &Program, fixed: impl Fn(Var) -> Option<bool>) -> Result<Vec<Bdd>, Stop> {
        let mut values: Vec<(Option<Bdd>, u32)> = Vec::with_capacity(program.steps.len());
        let take = |values: &mut Vec<(Option<Bdd>, u32)>, lit: Lit| {
            let (value, uses) = &mut values[program.position[&lit.node()]];
            let taken = value.as_ref().expect("uses are counted").negate_if(lit.is_negated());
            *uses -= 1;
            value.take_if(|_| *uses == 0);
            taken
        };
        for &(lit, ref gate, uses) in &program.steps {
            let mut operand = |lit: Lit| take(&mut values, lit);
            let value = match *gate {
                Gate::And(a, b) => self.bdds.and(&operand(a), &operand(b))?,
                Gate::Ite(when, then, otherwise) if then == !otherwise => {
                    drop(operand(otherwise));
                    self.bdds.iff(&operand(when), &operand(then))?
                }
                Gate::Ite(when, then, otherwise) => {
                    self.bdds.ite(&operand(when), &operand(then), &operand(otherwise))?
                }
                Gate::Leaf if lit == Lit::FALSE => self.bdds.constant(false),
                Gate::Leaf => {
                    let var = self.var(lit);
                    fixed(var).map_or_else(|| self.bdds.var(var), |value| self.bdds.constant(value))
                }
            };
            values.push((Some(value), uses));
        }
        Ok(program.roots.iter().map(|&root| take(&mut values, root)).collect())
    }
}
