//! AIGER's numbers for a circuit in functional form: inputs, then latches, then gates in
//! topological order.

use orbcheck_circuit::{Circuit, Lit, Node};

use crate::file::{Gate, Literal};

pub struct Numbering {
    /// By node: the literal that takes its place, as [`constant_resets`] gives it.
    replacements: Vec<Lit>,
    /// By node: the code of its positive literal.
    codes: Vec<u32>,
    pub gates: Vec<Gate>,
}

impl Numbering {
    /// Makes every latch start at a constant, and numbers the gates that `roots` and the next
    /// functions read.
    pub fn new(circuit: &mut Circuit, mut roots: Vec<Lit>) -> Self {
        let replacements = constant_resets(circuit);
        let mut this = Self {
            replacements,
            codes: vec![0; circuit.aig.nodes().len()],
            gates: Vec::new(),
        };
        let inputs = circuit.inputs.iter().map(|input| input.lit);
        let latches = circuit.latches.iter().map(|latch| latch.current);
        let mut last_code = 0;
        for leaf in inputs.chain(latches) {
            last_code += 2;
            this.codes[leaf.node()] = last_code;
        }
        roots.extend(circuit.latches.iter().filter_map(|latch| latch.next));
        let roots = roots.iter().map(|root| root.through(&this.replacements));
        for node in circuit.postorder(roots, |_| None) {
            if let Node::And(a, b) = circuit.aig.nodes()[node] {
                last_code += 2;
                this.codes[node] = last_code;
                let a = this.literal(a).code;
                let b = this.literal(b).code;
                this.gates.push(Gate {
                    output: last_code.into(),
                    left: a.max(b).into(),
                    right: a.min(b).into(),
                });
            }
        }
        this
    }

    /// The literal for the node itself, which declares an input or a latch.
    pub fn literal(&self, lit: Lit) -> Literal {
        (self.codes[lit.node()] + u32::from(lit.is_negated())).into()
    }

    /// The literal that has the value of `lit` in every frame, the first included.
    pub fn value(&self, lit: Lit) -> Literal {
        self.literal(lit.through(&self.replacements))
    }
}

/// AIGER has no initial-value functions. So a latch that has one is reset to 0, and its readers
/// read a multiplexer that gives the function's value in the first frame. An uninitialised latch
/// takes that value from a new input. Returns the literal that replaces each node.
fn constant_resets(circuit: &mut Circuit) -> Vec<Lit> {
    let is_constant = |init: Lit| init.as_constant().is_some();
    let all_constant = circuit
        .latches
        .iter()
        .all(|latch| latch.init.is_some_and(is_constant));
    let past_first_frame = if all_constant {
        Lit::TRUE
    } else {
        circuit.add_sticky(Lit::TRUE).before
    };
    for index in 0..circuit.latches.len() {
        if circuit.latches[index].init.is_none() {
            circuit.latches[index].init = Some(circuit.add_input());
        }
    }
    let mut map: Vec<_> = (0..circuit.aig.nodes().len())
        .map(|node| Lit::new(node, false))
        .collect();
    for index in circuit.postorder(map.clone(), |node| circuit.init_function(node)) {
        let node = circuit.aig.nodes()[index];
        if let Node::And(a, b) = node {
            map[index] = circuit.aig.and(a.through(&map), b.through(&map));
        } else if let Some(init) = circuit.init_function(node)
            && !is_constant(init)
        {
            map[index] = circuit
                .aig
                .ite(past_first_frame, map[index], init.through(&map));
        }
    }
    map
}
