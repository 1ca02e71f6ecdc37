//! A circuit together with the diagrams' variables for its leaves.

use orbcheck_circuit::{Circuit, Lit, Node};
use orbcheck_engine::Stop;
use rustc_hash::FxHashMap;

use crate::order::pair_of;
use orbcheck_dd::{Bdd, Manager, Var};

pub struct Space<'a> {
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

/// The gates under some roots, each after its operands, with the number of its uses.
pub struct Program {
    steps: Vec<(Gate, u32)>,
    roots: Vec<Lit>,
}

/// Along a trace nearly every gate is constant, and then needs no handle.
#[derive(Clone)]
enum Signal {
    Fixed(bool),
    Open(Bdd),
}

impl Space<'_> {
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
            (Some(operands), _) => Gate::Ite(operands.into()),
            (None, Node::And(a, b)) => Gate::And([a, b]),
            (None, Node::False) => Gate::False,
            _ => Gate::Leaf(self.var(lit)),
        };
        let (mut steps, mut position) = (
            Vec::<(Gate, u32)>::new(),
            FxHashMap::<usize, usize>::default(),
        );
        let placed = |lit: Lit, position: &FxHashMap<usize, usize>| {
            Lit::new(position[&lit.node()], lit.is_negated())
        };
        let mut stack: Vec<(_, Option<Gate>)> = roots
            .iter()
            .rev()
            .map(|root| (root.positive(), None))
            .collect();
        while let Some((lit, expanded)) = stack.pop() {
            if let Some(mut gate) = expanded {
                gate.operands()
                    .iter_mut()
                    .for_each(|operand| *operand = placed(*operand, &position));
                position.insert(lit.node(), steps.len());
                steps.push((gate, 1));
            } else if let Some(&known) = position.get(&lit.node()) {
                steps[known].1 += 1;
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
    /// it. Each inner diagram is dropped after its last use, so that it does not weigh on
    /// reordering.
    pub fn run(
        &self,
        program: &Program,
        fixed: impl Fn(Var) -> Option<bool>,
    ) -> Result<Vec<Bdd>, Stop> {
        use Signal::{Fixed, Open};
        let bdds = &self.bdds;
        let mut values: Vec<(Signal, u32)> = Vec::with_capacity(program.steps.len());
        let take = |values: &mut [(Signal, u32)], lit: Lit| match &mut values[lit.node()] {
            (Fixed(truth), _) => Fixed(*truth != lit.is_negated()),
            (Open(open), uses) => {
                let taken = Open(open.negate_if(lit.is_negated()));
                *uses -= 1;
                if *uses == 0 {
                    values[lit.node()].0 = Fixed(false);
                }
                taken
            }
        };
        let diagram = |signal: Signal| match signal {
            Fixed(truth) => bdds.constant(truth),
            Open(open) => open,
        };
        for &(gate, uses) in &program.steps {
            let value = match gate {
                Gate::False => Fixed(false),
                Gate::Leaf(var) => fixed(var).map_or_else(|| Open(bdds.var(var)), Fixed),
                Gate::And(operands) => match operands.map(|lit| take(&mut values, lit)) {
                    [Fixed(false), _] | [_, Fixed(false)] => Fixed(false),
                    [Fixed(true), other] | [other, Fixed(true)] => other,
                    [Open(a), Open(b)] => Open(bdds.and(&a, &b)?),
                },
                Gate::Ite(operands) => match operands.map(|lit| take(&mut values, lit)) {
                    [Fixed(true), taken, _] | [Fixed(false), _, taken] => taken,
                    [Open(when), Open(then), _] if operands[1] == !operands[2] => {
                        Open(bdds.iff(&when, &then)?)
                    }
                    [Open(when), then, otherwise] => {
                        Open(bdds.ite(&when, &diagram(then), &diagram(otherwise))?)
                    }
                },
            };
            values.push((value, uses));
        }
        Ok(program
            .roots
            .iter()
            .map(|&root| diagram(take(&mut values, root)))
            .collect())
    }
}
