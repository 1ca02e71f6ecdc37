//! The meaning of a random system, one concrete state at a time.

use std::collections::VecDeque;

use super::generate::{
    Connector, End, Expr, PLACES, PORTS, Priority, RANGE, Side, Statement, System, Transition,
};
use crate::support::{Graph, State};

pub const TOO_LARGE: &str = "too large to be worth the time";

/// A run-time error.
type Outcome<T> = Result<T, &'static str>;

#[derive(Clone)]
struct Local {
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
                run(
                    if value(when, vars)? == 1 {
                        then
                    } else {
                        otherwise
                    },
                    vars,
                    annotated,
                )?;
            }
        }
        if annotated && !(RANGE.0..=RANGE.1).contains(&vars[1]) {
            return Err("out of range");
        }
    }
    Ok(())
}

fn covers(side: Side, other: Side, (group, mask): (usize, u32)) -> bool {
    match side {
        Some((named, wanted)) => named == group && wanted.is_none_or(|wanted| wanted == mask),
        None => other.unwrap().0 != group,
    }
}

/// For each pair of nodes, whether the first is below the second. A node is a port or a connector,
/// and a mask.
fn order(nodes: &[(usize, u32)], rules: &[Priority], vars: &[i64]) -> Outcome<Vec<Vec<bool>>> {
    let included =
        |a: &(usize, u32), b: &(usize, u32)| a.0 == b.0 && a.1 != b.1 && a.1 & b.1 == a.1;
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
    for (via, (a, b)) in (0..nodes.len()).flat_map(|via| pairs().map(move |pair| (via, pair))) {
        below[a][b] |= below[a][via] && below[via][b];
    }
    if (0..nodes.len()).any(|node| below[node][node]) {
        Err("cycle")
    } else {
        Ok(below)
    }
}

/// An enabled interaction of a connector, after `up`.
#[derive(Clone)]
struct Ready {
    mask: u32,
    vars: Vec<i64>,
    lower: Option<Box<Ready>>,
}

impl Ready {
    fn lower_mask(&self) -> u32 {
        self.lower.as_ref().map_or(0, |lower| lower.mask)
    }

    fn is_part_of(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|it| it.mask | it.lower_mask() << 8);
        own != others && own & others == own
    }
}

/// An atom that moves, with its port, and its `x` after the connectors' code.
type Mover = (usize, Option<usize>, i64);

struct Moment<'a> {
    system: &'a System,
    state: &'a [Local],
}

impl Moment<'_> {
    fn enabled(&self, atom: usize, port: Option<usize>) -> Outcome<Vec<&Transition>> {
        let (local, mut found) = (&self.state[atom], Vec::new());
        for it in self.system.atoms[atom]
            .transitions
            .iter()
            .filter(|it| it.port == port)
        {
            if it.from.iter().all(|&place| local.marked[place]) && holds(&it.guard, &local.data)? {
                found.push(it);
            }
        }
        if found.len() > 1 && !self.system.bip1 {
            Err("non-determinism")
        } else {
            Ok(found)
        }
    }

    fn offered(&self, atom: usize) -> Outcome<Vec<bool>> {
        let nodes: Vec<_> = (0..PORTS).map(|port| (port, 1)).collect();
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

    fn ready(&self, connector: &Connector) -> Outcome<Vec<Ready>> {
        let mut lowers = Vec::new();
        if connector.ends.iter().any(|end| matches!(end, End::Lower)) {
            let all = self.ready(&self.system.lower)?;
            // Across a compound's border, only the maximal interactions are seen.
            let hidden =
                |it: &Ready| self.system.nested && all.iter().any(|other| it.is_part_of(other));
            lowers = all.iter().filter(|it| !hidden(it)).cloned().collect();
        }
        let mut found = Vec::new();
        for mask in connector.interactions() {
            let mut options = vec![Ready {
                mask,
                vars: vec![0; connector.ends.len() + 1],
                lower: None,
            }];
            for (at, &end) in connector
                .ends
                .iter()
                .enumerate()
                .filter(|it| mask >> it.0 & 1 == 1)
            {
                let ways: Vec<_> = match end {
                    End::Port(atom, port) => Vec::from_iter(
                        self.offered(atom)?[port].then_some((self.state[atom].data[0], None)),
                    ),
                    End::Lower => lowers
                        .iter()
                        .map(|it| (it.vars[2], Some(Box::new(it.clone()))))
                        .collect(),
                };
                let with = |option: &Ready, (value, lower): &(i64, Option<Box<Ready>>)| {
                    let mut option = Ready {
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

    fn down(&self, connector: &Connector, mut ready: Ready) -> Outcome<Vec<Mover>> {
        let clause = connector
            .clauses
            .iter()
            .find(|clause| clause.mask == ready.mask);
        run(
            clause.map_or(&[], |clause| &clause.down),
            &mut ready.vars,
            false,
        )?;
        let mut movers = Vec::new();
        for (at, &end) in connector
            .ends
            .iter()
            .enumerate()
            .filter(|it| ready.mask >> it.0 & 1 == 1)
        {
            if let End::Port(atom, port) = end {
                movers.push((atom, Some(port), ready.vars[at]));
            } else {
                let mut lower = *ready.lower.take().unwrap();
                lower.vars[2] = ready.vars[at];
                movers.extend(self.down(&self.system.lower, lower)?);
            }
        }
        Ok(movers)
    }

    /// What can run, each with its connector if it has one.
    fn steps(&self) -> Outcome<Vec<(Option<usize>, Vec<Mover>)>> {
        let (system, mut steps) = (self.system, Vec::new());
        let xs: Vec<_> = self.state.iter().map(|local| local.data[0]).collect();
        for (atom, &x) in xs.iter().enumerate() {
            steps.extend(
                self.enabled(atom, None)?
                    .first()
                    .map(|_| (None, vec![(atom, None, x)])),
            );
        }
        if !steps.is_empty() {
            return Ok(steps);
        }
        for (atom, &x) in xs.iter().enumerate() {
            if self.offered(atom)?[PORTS - 1] && !system.atoms[atom].exports_all {
                steps.push((None, vec![(atom, Some(PORTS - 1), x)]));
            }
        }
        let (nodes, mut enabled) = (system.nodes(), Vec::new());
        let below = order(&nodes, &system.priorities, &xs)?;
        for (index, connector) in system.connectors.iter().enumerate() {
            let node = |ready: &Ready| {
                nodes
                    .iter()
                    .position(|&node| node == (index, ready.mask))
                    .unwrap()
            };
            enabled.extend(
                self.ready(connector)?
                    .into_iter()
                    .map(|ready| (index, node(&ready), ready)),
            );
        }
        // Among one connector's interactions, inclusion also looks at what the lower connector
        // contributes.
        let by_rule = |low: usize, high: usize| {
            below[low][high] && system.rule_between(&nodes, &below, low, high, &xs)
        };
        for (index, node, ready) in &enabled {
            let beats = |other: &(usize, usize, Ready)| {
                (other.0 == *index && ready.is_part_of(&other.2)) || by_rule(*node, other.1)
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

    fn successors(&self, movers: &[Mover]) -> Outcome<Vec<Vec<Local>>> {
        let mut states = vec![self.state.to_vec()];
        for &(atom, port, x) in movers {
            let mut locals = Vec::new();
            for transition in self.enabled(atom, port)? {
                let mut local = self.state[atom].clone();
                local.data[0] = x;
                run(
                    &transition.action,
                    &mut local.data,
                    self.system.atoms[atom].annotated,
                )?;
                transition
                    .from
                    .iter()
                    .for_each(|&place| local.marked[place] = false);
                if transition
                    .to
                    .iter()
                    .any(|&place| std::mem::replace(&mut local.marked[place], true))
                {
                    return Err("second token");
                }
                locals.push(local);
            }
            let with = |state: &[Local], local: &Local| {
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
    fn nodes(&self) -> Vec<(usize, u32)> {
        let connectors = self.connectors.iter().enumerate();
        connectors
            .flat_map(|(index, it)| it.interactions().into_iter().map(move |mask| (index, mask)))
            .collect()
    }

    /// Whether some chain from `low` to `high` uses a rule, and not inclusion alone.
    fn rule_between(
        &self,
        nodes: &[(usize, u32)],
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

    fn show(&self, state: &[Local]) -> State {
        let mut pairs = State::new();
        for (index, (atom, local)) in self.atoms.iter().zip(state).enumerate() {
            let name = self.atom_name(index);
            let is_net = atom.initial.len() > 1
                || atom
                    .transitions
                    .iter()
                    .any(|it| it.from.len() + it.to.len() > 2);
            pairs.extend([
                format!("{name}.x={}", local.data[0]),
                format!("{name}.y={}", local.data[1]),
            ]);
            pairs.extend(local.marked.iter().enumerate().filter_map(
                |(place, &marked)| match is_net {
                    true => Some(format!(
                        "{name}.S{place}={}",
                        marked.to_string().to_uppercase()
                    )),
                    false => marked.then(|| format!("{name}.place=S{place}")),
                },
            ));
        }
        pairs
    }

    fn label(&self, connector: Option<usize>, movers: &[Mover]) -> String {
        let port = |&(atom, port, _): &Mover| {
            format!(
                "{}.{}",
                self.atom_name(atom),
                port.map_or("internal".into(), |port| format!("p{port}"))
            )
        };
        let ports = movers.iter().map(port).collect::<Vec<_>>().join(", ");
        connector.map_or(ports.clone(), |index| format!("c{index}({ports})"))
    }
}

pub fn explore(system: &System) -> Outcome<Graph> {
    let mut start = Vec::new();
    for atom in &system.atoms {
        let mut local = Local {
            marked: std::array::from_fn(|place| atom.initial.contains(&place)),
            data: [0; 2],
        };
        run(&atom.start, &mut local.data, atom.annotated)?;
        start.push(local);
    }
    let (mut graph, mut pending) = (Graph::default(), VecDeque::from([start]));
    while let Some(state) = pending.pop_front() {
        let shown = system.show(&state);
        if !graph.states.insert(shown.clone()) {
            continue;
        }
        if graph.states.len() > 40 {
            return Err(TOO_LARGE);
        }
        let moment = Moment {
            system,
            state: &state,
        };
        for (connector, movers) in moment.steps()? {
            for next in moment.successors(&movers)? {
                graph.steps.insert((
                    shown.clone(),
                    system.label(connector, &movers),
                    system.show(&next),
                ));
                pending.push_back(next);
            }
        }
    }
    Ok(graph)
}
