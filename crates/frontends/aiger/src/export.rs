//! A model to a file. Each property becomes a bad state where that keeps its meaning, and else a
//! justice set.

use orbcheck_circuit::functional::Functional;
use orbcheck_circuit::linear::{as_invariant, ctl_as_ltl};
use orbcheck_circuit::liveness::{Acceptance, Prefix, acceptance};
use orbcheck_circuit::monitor::is_safety;
use orbcheck_circuit::{Circuit, Goal, Lit, Node, encode};
use orbcheck_model::{Diagnostic, Model};
use rustc_hash::FxHashMap;

use crate::file::{File, Item, Literal};

enum Obligation {
    Bad(Lit),
    Justice(Vec<Lit>),
}

impl Obligation {
    fn lits(&self) -> &[Lit] {
        match self {
            Self::Bad(bad) => std::slice::from_ref(bad),
            Self::Justice(conditions) => conditions,
        }
    }
}

fn obligation(circuit: &mut Circuit, goal: &Goal) -> Option<Obligation> {
    let (formula, compassion) = match goal {
        &Goal::Unreachable(bad) => return Some(Obligation::Bad(bad)),
        Goal::Ltl(formula) => (formula.clone(), true),
        Goal::Ctl(formula) => (ctl_as_ltl(formula)?, false),
        _ => return None,
    };
    if !circuit.every_path_is_fair() || !is_safety(&formula) {
        let Acceptance { alive, mut justice } = acceptance(circuit, &formula, compassion);
        justice.push(alive);
        return Some(Obligation::Justice(justice));
    }
    let plain =
        as_invariant(&mut circuit.aig, &formula).filter(|&holds| !circuit.reads_step(holds));
    Some(Obligation::Bad(plain.map_or_else(
        || Prefix::new(circuit, &formula).bad,
        |holds| !holds,
    )))
}

pub fn file(model: &Model) -> (File, Vec<Diagnostic>) {
    let mut encoding = encode(model);
    let (source, mut warnings, mut obligations) = (&mut encoding.circuit, Vec::new(), Vec::new());
    if let Some(site) = encoding.failures.sites().next() {
        let message =
            "AIGER has no run-time errors: should one be reachable, the value there is arbitrary";
        warnings.push(
            Diagnostic::warning(site.span, message).with_help("`orbcheck check` looks for them"),
        );
    }
    for (property, goal) in model.properties.iter().zip(&encoding.goals) {
        match goal.as_ref().and_then(|goal| obligation(source, goal)) {
            Some(obligation) => {
                obligations.push((obligation, property.name.as_ref().unwrap_or(&property.text)))
            }
            None => warnings.push(Diagnostic::warning(
                property.span,
                "left out: AIGER cannot express this property",
            )),
        }
    }
    let mut flat = Functional::new(source);
    let constraints = constraints(source, &mut flat);
    let wanted = obligations
        .iter()
        .flat_map(|(obligation, _)| obligation.lits())
        .map(|&lit| flat.lit(lit));
    let roots = wanted
        .chain(constraints.iter().chain(&flat.circuit.justice).copied())
        .collect();
    let numbering = Numbering::new(&mut flat.circuit, roots);
    let item = |lits: &[Lit], name: Option<&String>| Item {
        literals: lits
            .iter()
            .map(|&lit| numbering.literal(lit.through(&numbering.started)))
            .collect(),
        name: name.cloned(),
    };
    let mut file = File {
        gates: numbering.gates.clone(),
        ..File::default()
    };
    for (obligation, name) in obligations {
        let section = if matches!(obligation, Obligation::Bad(_)) {
            &mut file.bad
        } else {
            &mut file.justice
        };
        section.push(item(
            &obligation
                .lits()
                .iter()
                .map(|&lit| flat.lit(lit))
                .collect::<Vec<_>>(),
            Some(name),
        ));
    }
    file.constraints = constraints.iter().map(|&lit| item(&[lit], None)).collect();
    file.fairness = flat
        .circuit
        .justice
        .iter()
        .map(|&lit| item(&[lit], None))
        .collect();

    let mut names = FxHashMap::default();
    for group in &source.groups {
        for (position, &bit) in group.bits.iter().enumerate() {
            let name = if group.bits.len() == 1 {
                group.name.clone()
            } else {
                format!("{}[{position}]", group.name)
            };
            names.insert(flat.lit(bit), name);
        }
    }
    file.inputs = flat
        .circuit
        .inputs
        .iter()
        .map(|input| item(&[input.lit], names.get(&input.lit)))
        .collect();
    for latch in &flat.circuit.latches {
        let mut entry = item(latch.next.as_slice(), names.get(&latch.current));
        entry.literals.insert(0, numbering.literal(latch.current));
        entry
            .literals
            .extend((latch.init == Some(Lit::TRUE)).then_some(Literal::from(1)));
        file.latches.push(entry);
    }
    (file, warnings)
}

/// What must hold in every frame, the last included.
fn constraints(source: &Circuit, flat: &mut Functional) -> Vec<Lit> {
    // A next function keeps its variable within the domain, so that domain need only hold at the
    // start.
    let has_function = |&leaf: &Lit| {
        source
            .latch_index(leaf)
            .is_some_and(|it| source.latches[it].next.is_some())
    };
    let (kept, open): (Vec<_>, Vec<_>) = source
        .domains
        .iter()
        .partition(|&&it| source.leaves(it).iter().all(has_function));
    let [kept, mut always] = [kept, open].map(|domains| {
        domains
            .into_iter()
            .map(|it| flat.lit(it))
            .collect::<Vec<_>>()
    });
    let circuit = &mut flat.circuit;
    let is_reset = |leaf: &Lit| {
        circuit
            .latch_index(*leaf)
            .and_then(|it| circuit.latches[it].init)
            .is_some()
    };
    let unset: Vec<_> = kept
        .into_iter()
        .filter(|&domain| !circuit.leaves(domain).iter().all(is_reset))
        .collect();
    always.extend(&circuit.invar);
    let start = circuit.aig.all(circuit.init.iter().copied().chain(unset));
    if start != Lit::TRUE {
        let running = circuit.add_sticky(Lit::TRUE).before;
        always.push(circuit.aig.or(running, start));
    }
    // A step is judged one frame late, because a bad state need not have one.
    let step = circuit.aig.all(circuit.trans.iter().copied());
    if step != Lit::TRUE {
        let broken = circuit.add_flag(false);
        circuit.drive(broken, !step);
        always.push(!broken);
    }
    always
}

/// AIGER's numbers for a functional circuit, in which every latch is made to start at a constant.
struct Numbering {
    /// By node: the literal that takes its place, which in the first frame follows the `init`
    /// functions.
    started: Vec<Lit>,
    codes: Vec<u32>,
    gates: Vec<[Literal; 3]>,
}

impl Numbering {
    /// It numbers the gates that the roots and the next functions read.
    fn new(circuit: &mut Circuit, mut roots: Vec<Lit>) -> Self {
        let is_constant = |init: Option<Lit>| init.and_then(Lit::as_constant).is_some();
        let all_constant = circuit.latches.iter().all(|latch| is_constant(latch.init));
        let running = if all_constant {
            Lit::TRUE
        } else {
            circuit.add_sticky(Lit::TRUE).before
        };
        for index in 0..circuit.latches.len() {
            circuit.latches[index].init = circuit.latches[index]
                .init
                .or_else(|| Some(circuit.add_input()));
        }
        let mut started: Vec<_> = (0..circuit.aig.nodes().len())
            .map(|node| Lit::new(node, false))
            .collect();
        for node in circuit.postorder(started.clone(), |node| circuit.init_function(node)) {
            let kind = circuit.aig.nodes()[node];
            started[node] = match (kind, circuit.init_function(kind)) {
                (Node::And(a, b), _) => circuit.aig.and(a.through(&started), b.through(&started)),
                (_, Some(init)) if !is_constant(Some(init)) => {
                    circuit
                        .aig
                        .ite(running, started[node], init.through(&started))
                }
                _ => continue,
            };
        }
        let mut this = Self {
            started,
            codes: vec![0; circuit.aig.nodes().len()],
            gates: Vec::new(),
        };
        let leaves = circuit
            .inputs
            .iter()
            .map(|it| it.lit)
            .chain(circuit.latches.iter().map(|it| it.current));
        leaves
            .zip(1..)
            .for_each(|(leaf, variable)| this.codes[leaf.node()] = 2 * variable);
        roots.extend(circuit.latches.iter().filter_map(|latch| latch.next));
        for node in circuit.postorder(roots.iter().map(|root| root.through(&this.started)), |_| {
            None
        }) {
            if let Node::And(a, b) = circuit.aig.nodes()[node] {
                let gate = 2
                    * (1 + circuit.inputs.len() + circuit.latches.len() + this.gates.len()) as u32;
                let [a, b] = [a, b].map(|operand| this.literal(operand).code);
                this.gates
                    .push([gate, a.max(b), a.min(b)].map(Literal::from));
                this.codes[node] = gate;
            }
        }
        this
    }

    fn literal(&self, lit: Lit) -> Literal {
        (self.codes[lit.node()] + u32::from(lit.is_negated())).into()
    }
}
