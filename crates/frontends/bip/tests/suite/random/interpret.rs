//! The meaning of a random system, one concrete state at a time.

use std::collections::VecDeque;

use super::generate::{
    Connector, End, Expr, PLACES, PORTS, Priority, PrioritySide, RANGE, Statement, System,
    Transition,
};
use crate::support::{Graph, State};

pub const TOO_LARGE: &str = "too large to be worth the time";

/// A value, or a run-time error.
type Outcome<T> = Result<T, &'static str>;

/// The state of one atom.
#[derive(Clone)]
struct AtomState {
    marked: [bool; PLACES],
    data: [i64; 2],
}

fn value(expr: &Expr, vars: &[i64]) -> Outcome<i64> {
    let (op, a, b) = match expr {
        &Expr::Number(number) => return Ok(number),
        &Expr::Var(var) => return Ok(vars[var]),
        Expr::Not(inner) => return Ok(1 - value(inner, vars)?),
        Expr::Apply(op, a, b) => (*op, value(a, vars)?, b),
    };
    if (op, a) == ("&&", 0) || (op, a) == ("||", 1) {
        return Ok(a);
    }
    let b = value(b, vars)?;
    Ok(match op {
        "&&" | "||" => b,
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a.checked_div(b).ok_or("division by zero")?,
        "%" => a % b,
        "&" => a & b,
        "|" => a | b,
        "^" => a ^ b,
        "==" => (a == b).into(),
        "!=" => (a != b).into(),
        "<" => (a < b).into(),
        "<=" => (a <= b).into(),
        ">" => (a > b).into(),
        _ => (a >= b).into(),
    })
}

fn holds(guard: &Option<Expr>, vars: &[i64]) -> Outcome<bool> {
    guard
        .as_ref()
        .map_or(Ok(true), |guard| Ok(value(guard, vars)? == 1))
}

/// With `annotated`, variable 1 must stay in its range.
fn run(code: &[Statement], vars: &mut [i64], annotated: bool) -> Outcome<()> {
    for statement in code {
        match statement {
            Statement::Assign(var, expr) => vars[*var] = value(expr, vars)?,
            Statement::If(when, then, otherwise) => {
                let branch = if value(when, vars)? == 1 {
                    then
                } else {
                    otherwise
                };
                run(branch, vars, annotated)?;
            }
        }
        if annotated && !(RANGE.0..=RANGE.1).contains(&vars[1]) {
            return Err("out of range");
        }
    }
    Ok(())
}

/// What priorities order: a port of an atom, or an interaction of a connector.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Node {
    /// The port or the connector.
    group: usize,
    /// The connector's ends that take part. It is 1 for a port.
    mask: u32,
}

/// Whether `side` names `node`, in a rule whose other side is `other`.
fn covers(side: PrioritySide, other: PrioritySide, Node { group, mask }: Node) -> bool {
    match side {
        Some((named, wanted)) => named == group && wanted.is_none_or(|wanted| wanted == mask),
        None => other.unwrap().0 != group,
    }
}

/// For each pair of nodes, whether the first is below the second: the transitive closure of
/// maximal progress and the active rules.
fn order(nodes: &[Node], rules: &[Priority], vars: &[i64]) -> Outcome<Vec<Vec<bool>>> {
    let included =
        |a: &Node, b: &Node| a.group == b.group && a.mask != b.mask && a.mask & b.mask == a.mask;
    let mut below: Vec<Vec<_>> = nodes
        .iter()
        .map(|a| nodes.iter().map(|b| included(a, b)).collect())
        .collect();
    let pairs = || (0..nodes.len()).flat_map(|a| (0..nodes.len()).map(move |b| (a, b)));
    for rule in rules {
        let active = holds(&rule.guard, vars)?;
        for (a, b) in pairs() {
            below[a][b] |= active
                && covers(rule.low, rule.high, nodes[a])
                && covers(rule.high, rule.low, nodes[b]);
        }
    }
    // Warshall's algorithm.
    for via in 0..nodes.len() {
        for (a, b) in pairs() {
            below[a][b] |= below[a][via] && below[via][b];
        }
    }
    if (0..nodes.len()).any(|node| below[node][node]) {
        Err("cycle")
    } else {
        Ok(below)
    }
}

/// An enabled interaction of a connector, after `up`.
#[derive(Clone)]
struct EnabledInteraction {
    mask: u32,
    vars: Vec<i64>,
    /// The interaction of the lower connector, if that takes part.
    lower: Option<Box<EnabledInteraction>>,
}

impl EnabledInteraction {
    fn lower_mask(&self) -> u32 {
        self.lower.as_ref().map_or(0, |lower| lower.mask)
    }

    fn is_part_of(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|ready| ready.mask | ready.lower_mask() << 8);
        own != others && own & others == own
    }
}

/// An atom that takes part in a step.
#[derive(Clone, Copy)]
struct Participant {
    atom: usize,
    /// `None` for an internal transition.
    port: Option<usize>,
    /// Its `x` after the connectors' code.
    x: i64,
}

/// A system in one of its states.
struct Configuration<'a> {
    system: &'a System,
    state: &'a [AtomState],
}

impl Configuration<'_> {
    fn enabled(&self, atom: usize, port: Option<usize>) -> Outcome<Vec<&Transition>> {
        let local = &self.state[atom];
        let mut found = Vec::new();
        for transition in &self.system.atoms[atom].transitions {
            if transition.port == port
                && transition.from.iter().all(|&place| local.marked[place])
                && holds(&transition.guard, &local.data)?
            {
                found.push(transition);
            }
        }
        if found.len() > 1 && !self.system.bip1 {
            Err("non-determinism")
        } else {
            Ok(found)
        }
    }

    /// For each port, whether it is enabled after the atom's priorities.
    fn offered(&self, atom: usize) -> Outcome<Vec<bool>> {
        let nodes: Vec<_> = (0..PORTS).map(|group| Node { group, mask: 1 }).collect();
        let below = order(
            &nodes,
            &self.system.atoms[atom].priorities,
            &self.state[atom].data,
        )?;
        let can = (0..PORTS)
            .map(|port| Ok(!self.enabled(atom, Some(port))?.is_empty()))
            .collect::<Outcome<Vec<_>>>()?;
        Ok((0..PORTS)
            .map(|port| can[port] && !(0..PORTS).any(|other| can[other] && below[port][other]))
            .collect())
    }

    fn ready(&self, connector: &Connector) -> Outcome<Vec<EnabledInteraction>> {
        let mut lowers = Vec::new();
        if connector.ends.iter().any(|end| matches!(end, End::Lower)) {
            let all = self.ready(&self.system.lower)?;
            // Across a compound's border, only the maximal interactions are seen.
            let hidden = |ready: &EnabledInteraction| {
                self.system.nested && all.iter().any(|other| ready.is_part_of(other))
            };
            lowers = all.iter().filter(|ready| !hidden(ready)).cloned().collect();
        }
        let mut found = Vec::new();
        for mask in connector.interactions() {
            let mut options = vec![EnabledInteraction {
                mask,
                vars: vec![0; connector.ends.len() + 1],
                lower: None,
            }];
            for (at, &end) in connector
                .ends
                .iter()
                .enumerate()
                .filter(|(at, _)| mask >> at & 1 == 1)
            {
                let ways: Vec<_> = match end {
                    End::Port(atom, port) => Vec::from_iter(
                        self.offered(atom)?[port].then_some((self.state[atom].data[0], None)),
                    ),
                    End::Lower => lowers
                        .iter()
                        .map(|lower| (lower.vars[2], Some(Box::new(lower.clone()))))
                        .collect(),
                };
                let with =
                    |option: &EnabledInteraction,
                     (value, lower): &(i64, Option<Box<EnabledInteraction>>)| {
                        let mut option = EnabledInteraction {
                            lower: lower.clone().or(option.lower.clone()),
                            ..option.clone()
                        };
                        option.vars[at] = *value;
                        option
                    };
                options = options
                    .iter()
                    .flat_map(|option| ways.iter().map(|way| with(option, way)))
                    .collect();
            }
            for mut option in options {
                let clause = connector.clauses.iter().find(|clause| clause.mask == mask);
                if clause.map_or(Ok(true), |clause| holds(&clause.guard, &option.vars))? {
                    run(
                        clause.map_or(&[], |clause| &clause.up),
                        &mut option.vars,
                        false,
                    )?;
                    found.push(option);
                }
            }
        }
        Ok(found)
    }

    fn down(
        &self,
        connector: &Connector,
        mut ready: EnabledInteraction,
    ) -> Outcome<Vec<Participant>> {
        let clause = connector
            .clauses
            .iter()
            .find(|clause| clause.mask == ready.mask);
        run(
            clause.map_or(&[], |clause| &clause.down),
            &mut ready.vars,
            false,
        )?;
        let mut participants = Vec::new();
        for (at, &end) in connector
            .ends
            .iter()
            .enumerate()
            .filter(|(at, _)| ready.mask >> at & 1 == 1)
        {
            if let End::Port(atom, port) = end {
                participants.push(Participant {
                    atom,
                    port: Some(port),
                    x: ready.vars[at],
                });
            } else {
                let mut lower = *ready.lower.take().unwrap();
                lower.vars[2] = ready.vars[at];
                participants.extend(self.down(&self.system.lower, lower)?);
            }
        }
        Ok(participants)
    }

    /// What can run, each with its connector if it has one.
    fn steps(&self) -> Outcome<Vec<(Option<usize>, Vec<Participant>)>> {
        let system = self.system;
        let mut steps = Vec::new();
        let xs: Vec<_> = self.state.iter().map(|local| local.data[0]).collect();
        for (atom, &x) in xs.iter().enumerate() {
            if !self.enabled(atom, None)?.is_empty() {
                steps.push((
                    None,
                    vec![Participant {
                        atom,
                        port: None,
                        x,
                    }],
                ));
            }
        }
        if !steps.is_empty() {
            return Ok(steps);
        }
        for (atom, &x) in xs.iter().enumerate() {
            if self.offered(atom)?[PORTS - 1] && !system.atoms[atom].exports_all {
                let port = Some(PORTS - 1);
                steps.push((None, vec![Participant { atom, port, x }]));
            }
        }
        let nodes = system.nodes();
        let mut enabled = Vec::new();
        let below = order(&nodes, &system.priorities, &xs)?;
        for (index, connector) in system.connectors.iter().enumerate() {
            for ready in self.ready(connector)? {
                let wanted = Node {
                    group: index,
                    mask: ready.mask,
                };
                let node = nodes.iter().position(|&node| node == wanted).unwrap();
                enabled.push((index, node, ready));
            }
        }
        // Among one connector's interactions, inclusion also looks at what the lower connector
        // contributes.
        let by_rule = |low: usize, high: usize| {
            below[low][high] && system.rule_between(&nodes, &below, low, high, &xs)
        };
        for (index, node, ready) in &enabled {
            let beats = |(other_index, other_node, other): &(usize, usize, EnabledInteraction)| {
                (other_index == index && ready.is_part_of(other)) || by_rule(*node, *other_node)
            };
            if !enabled.iter().any(beats) {
                steps.push((
                    Some(*index),
                    self.down(&system.connectors[*index], ready.clone())?,
                ));
            }
        }
        Ok(steps)
    }

    fn successors(&self, participants: &[Participant]) -> Outcome<Vec<Vec<AtomState>>> {
        let mut states = vec![self.state.to_vec()];
        for &Participant { atom, port, x } in participants {
            let mut locals = Vec::new();
            for transition in self.enabled(atom, port)? {
                let mut local = self.state[atom].clone();
                local.data[0] = x;
                run(
                    &transition.action,
                    &mut local.data,
                    self.system.atoms[atom].annotated,
                )?;
                for &place in &transition.from {
                    local.marked[place] = false;
                }
                for &place in &transition.to {
                    if local.marked[place] {
                        return Err("second token");
                    }
                    local.marked[place] = true;
                }
                locals.push(local);
            }
            let with = |state: &[AtomState], local: &AtomState| {
                [
                    &state[..atom],
                    std::slice::from_ref(local),
                    &state[atom + 1..],
                ]
                .concat()
            };
            states = states
                .iter()
                .flat_map(|state| locals.iter().map(|local| with(state, local)))
                .collect();
        }
        Ok(states)
    }
}

impl System {
    fn nodes(&self) -> Vec<Node> {
        let mut nodes = Vec::new();
        for (group, connector) in self.connectors.iter().enumerate() {
            for mask in connector.interactions() {
                nodes.push(Node { group, mask });
            }
        }
        nodes
    }

    /// Whether some chain from `low` to `high` uses a rule, and not inclusion alone.
    fn rule_between(
        &self,
        nodes: &[Node],
        below: &[Vec<bool>],
        low: usize,
        high: usize,
        xs: &[i64],
    ) -> bool {
        let reaches = |a: usize, b: usize| a == b || below[a][b];
        self.priorities
            .iter()
            .filter(|rule| holds(&rule.guard, xs) == Ok(true))
            .any(|rule| {
                (0..nodes.len())
                    .any(|at| reaches(low, at) && covers(rule.low, rule.high, nodes[at]))
                    && (0..nodes.len())
                        .any(|at| reaches(at, high) && covers(rule.high, rule.low, nodes[at]))
            })
    }

    fn atom_name(&self, atom: usize) -> String {
        format!("{}a{atom}", if self.nested { "inner." } else { "" })
    }

    fn show(&self, state: &[AtomState]) -> State {
        let mut pairs = State::new();
        for (index, (atom, local)) in self.atoms.iter().zip(state).enumerate() {
            let name = self.atom_name(index);
            let is_net = atom.initial.len() > 1
                || atom
                    .transitions
                    .iter()
                    .any(|transition| transition.from.len() + transition.to.len() > 2);
            pairs.extend([
                format!("{name}.x={}", local.data[0]),
                format!("{name}.y={}", local.data[1]),
            ]);
            for (place, &marked) in local.marked.iter().enumerate() {
                if is_net {
                    let value = if marked { "TRUE" } else { "FALSE" };
                    pairs.insert(format!("{name}.S{place}={value}"));
                } else if marked {
                    pairs.insert(format!("{name}.place=S{place}"));
                }
            }
        }
        pairs
    }

    fn label(&self, connector: Option<usize>, participants: &[Participant]) -> String {
        let port = |&Participant { atom, port, .. }: &Participant| {
            format!(
                "{}.{}",
                self.atom_name(atom),
                port.map_or("internal".into(), |port| format!("p{port}"))
            )
        };
        let ports = participants.iter().map(port).collect::<Vec<_>>().join(", ");
        connector.map_or(ports.clone(), |index| format!("c{index}({ports})"))
    }
}

/// The reachable states and steps, by breadth-first search.
pub fn explore(system: &System) -> Outcome<Graph> {
    let mut start = Vec::new();
    for atom in &system.atoms {
        let mut local = AtomState {
            marked: std::array::from_fn(|place| atom.initial.contains(&place)),
            data: [0; 2],
        };
        run(&atom.start, &mut local.data, atom.annotated)?;
        start.push(local);
    }
    let mut graph = Graph::default();
    let mut pending = VecDeque::from([start]);
    while let Some(state) = pending.pop_front() {
        let shown = system.show(&state);
        if !graph.states.insert(shown.clone()) {
            continue;
        }
        if graph.states.len() > 40 {
            return Err(TOO_LARGE);
        }
        let configuration = Configuration {
            system,
            state: &state,
        };
        for (connector, participants) in configuration.steps()? {
            for next in configuration.successors(&participants)? {
                graph.steps.insert((
                    shown.clone(),
                    system.label(connector, &participants),
                    system.show(&next),
                ));
                pending.push_back(next);
            }
        }
    }
    Ok(graph)
}
