//! `lint` and `mutate` on random BIP networks of automata, against a search of their states.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::mutate::mutants;
use crate::sandbox::Sandbox;
use crate::strict::findings;

const ATOMS: usize = 3;
const PLACES: usize = 3;
const PORTS: usize = 3;

type State = [usize; ATOMS];

#[derive(Clone)]
struct Network {
    /// The target of each transition, by its atom, its source and its port.
    transitions: BTreeMap<[usize; 3], usize>,
    /// For each connector, its atoms with their ports.
    connectors: Vec<Vec<(usize, usize)>>,
}

/// The steps from each reachable state, each with its connector and its target.
type Graph = BTreeMap<State, Vec<(usize, State)>>;

impl Network {
    fn random(random: &mut Rng) -> Self {
        let mut transitions = BTreeMap::new();
        for atom in 0..ATOMS {
            for _ in 0..6 {
                transitions.insert(
                    [atom, random.usize(..PLACES), random.usize(..PORTS)],
                    random.usize(..PLACES),
                );
            }
        }
        let mut connector = |first: usize| {
            let atoms = (0..random.usize(1..=2)).map(|offset| (first + offset) % ATOMS);
            atoms.map(|atom| (atom, random.usize(..PORTS))).collect()
        };
        let connectors = (0..6).map(&mut connector).collect();
        Self {
            transitions,
            connectors,
        }
    }

    /// Each place, transition and connector has a line of its own, which ends in a comment that
    /// names it.
    fn text(&self) -> String {
        let mut text = "package N port type P()\n".to_owned();
        for atom in 0..ATOMS {
            text += &format!(
                "atom type A{atom}() export port P p0() export port P p1() export port P p2() place\n"
            );
            for place in 0..PLACES {
                let comma = if place + 1 < PLACES { "," } else { "" };
                text += &format!("S{place}{comma} // place {atom} {place}\n");
            }
            text += "initial to S0\n";
            for ([_, from, port], to) in self.transitions.iter().filter(|(key, _)| key[0] == atom) {
                text += &format!(
                    "on p{port} from S{from} to S{to} // transition {atom} {from} {port}\n"
                );
            }
            text += "end\n";
        }
        text += "connector type C1(P a) define a end connector type C2(P a, P b) define a b end
            compound type Top() component A0 a0() component A1 a1() component A2 a2()\n";
        for (index, ports) in self.connectors.iter().enumerate() {
            let names: Vec<_> = ports
                .iter()
                .map(|(atom, port)| format!("a{atom}.p{port}"))
                .collect();
            text += &format!(
                "connector C{} c{index}({}) // connector {index}\n",
                ports.len(),
                names.join(", ")
            );
        }
        text + "end end\n"
    }

    fn line(&self, comment: &str) -> usize {
        1 + self
            .text()
            .lines()
            .position(|line| line.ends_with(comment))
            .unwrap()
    }

    fn graph_from(&self, start: State) -> Graph {
        let mut graph = Graph::new();
        let mut pending = vec![start];
        while let Some(state) = pending.pop() {
            let fire = |(index, ports): (usize, &Vec<(usize, usize)>)| {
                let mut next = state;
                for &(atom, port) in ports {
                    next[atom] = *self.transitions.get(&[atom, state[atom], port])?;
                }
                Some((index, next))
            };
            let steps: Vec<_> = self
                .connectors
                .iter()
                .enumerate()
                .filter_map(fire)
                .collect();
            if graph.insert(state, steps.clone()).is_none() {
                pending.extend(steps.iter().map(|&(_, next)| next));
            }
        }
        graph
    }

    fn is_blocked(&self, atom: usize, state: State) -> bool {
        let mut ahead = self.graph_from(state);
        let has_work = self
            .transitions
            .keys()
            .any(|key| key[..2] == [atom, state[atom]]);
        let takes_part =
            |&(connector, _): &(usize, _)| self.connectors[connector].iter().any(|it| it.0 == atom);
        let can_move = ahead.values().flatten().any(takes_part);
        // What is left once the states with no successor have gone lies on endless runs.
        for _ in 0..ahead.len() {
            let left = ahead.clone();
            ahead.retain(|_, steps| steps.iter().any(|(_, next)| left.contains_key(next)));
        }
        has_work && !can_move && !ahead.is_empty()
    }

    fn findings(&self) -> BTreeSet<String> {
        let graph = self.graph_from([0; ATOMS]);
        let mut findings = BTreeSet::new();
        let mut add =
            |kind, comment: String| findings.insert(format!("{kind} {}", self.line(&comment)));
        for atom in 0..ATOMS {
            for place in (0..PLACES).filter(|&place| graph.keys().all(|it| it[atom] != place)) {
                add("unreachable-place", format!("place {atom} {place}"));
            }
            if graph.keys().any(|&state| self.is_blocked(atom, state)) {
                add("local-deadlock", format!("place {atom} 0"));
            }
        }
        for index in 0..self.connectors.len() {
            if graph.values().flatten().all(|&(fired, _)| fired != index) {
                add("dead-interaction", format!("connector {index}"));
            }
        }
        if can_deadlock(&graph) {
            findings.insert("dead-end null".into());
        }
        findings
    }
}

fn can_deadlock(graph: &Graph) -> bool {
    graph.values().any(Vec::is_empty)
}

#[test]
fn lint_agrees_with_the_search() {
    let mut kinds = BTreeSet::new();
    for seed in 0..40 {
        let network = Network::random(&mut Rng::with_seed(seed));
        let text = network.text();
        let found = findings(&Sandbox::with(&[("m.bip", &text)]).run("lint m.bip --format json"));
        kinds.extend(
            found
                .iter()
                .map(|it| it.split(' ').next().unwrap().to_owned()),
        );
        assert_eq!(BTreeSet::from_iter(found), network.findings(), "{text}");
    }
    assert_eq!(kinds.len(), 4);
}

#[test]
fn mutate_agrees_with_the_search() {
    let mut statuses = BTreeSet::new();
    for seed in 0..10 {
        let network = Network::random(&mut Rng::with_seed(seed));
        let text = network.text();
        let original = network.graph_from([0; ATOMS]);
        let mutants =
            mutants(&Sandbox::with(&[("m.bip", &text)]).run("mutate m.bip --format json"));
        assert_eq!(mutants.len(), 2 * network.transitions.len());
        for mutant in mutants {
            let is_changed = |[atom, from, port]: &&[usize; 3]| {
                mutant["line"] == network.line(&format!("transition {atom} {from} {port}"))
            };
            let key = *network.transitions.keys().find(is_changed).unwrap();
            let mut changed = network.clone();
            let target = changed.transitions.remove(&key).unwrap();
            if mutant["change"] != "drop the transition" {
                changed.transitions.insert(key, (target + 1) % PLACES);
            }
            let graph = changed.graph_from([0; ATOMS]);
            let expected = if graph == original {
                "equivalent"
            } else if can_deadlock(&graph) && !can_deadlock(&original) {
                "killed"
            } else {
                "survived"
            };
            assert_eq!(mutant["status"], expected, "{mutant}\n{text}");
            statuses.insert(expected);
        }
    }
    assert_eq!(statuses.len(), 3);
}

#[test]
fn a_broadcast_is_reported_only_for_a_port_that_never_takes_part() {
    let model = "package B port type P()
        atom type Ready() export port P p() place S initial to S on p from S to S end
        atom type Never() export port P p() place S initial to S end
        connector type All(P a, P b, P c) define a' b c end
        compound type Top() component Ready s() component Ready r() component Never n()
        connector All send(s.p, r.p, n.p) end end";
    Sandbox::with(&[("m.bip", model)])
        .run("lint m.bip")
        .prints("`send` can never fire with `n.p`\n")
        .prints("1 finding");
}
