//! The meaning of a random system, one concrete state at a time.

use std::collections::VecDeque;

use super::evaluate::{Outcome, holds, run};
use super::priority::{Node, PriorityOrder};
use super::system::{
    Connector, End, LOWER_OWN, MAX_ENDS, PLACES, PORTS, System, Transition, X, Y, members,
};
use crate::state_graph::{Graph, State, Step};

/// A system with more states than this is given up, with the error [`TOO_LARGE`].
const MAX_STATES: usize = 40;

pub const TOO_LARGE: &str = "too large to be worth the time";

/// The state of one atom.
#[derive(Clone)]
struct AtomState {
    marked: [bool; PLACES],
    data: [i64; 2],
}

/// An enabled interaction of a connector, after `up`.
#[derive(Clone)]
struct EnabledInteraction {
    mask: u32,
    /// The value of each end, and then the connector's own variable.
    vars: Vec<i64>,
    /// The interaction of the lower connector, if that takes part.
    lower: Option<Box<EnabledInteraction>>,
}

impl EnabledInteraction {
    fn lower_mask(&self) -> u32 {
        self.lower.as_ref().map_or(0, |lower| lower.mask)
    }

    /// Whether `other` has every port of this and more, so that maximal progress prefers it.
    fn is_part_of(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|each| each.mask | each.lower_mask() << MAX_ENDS);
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

/// An internal transition, an unconnected port or an interaction that can run.
struct Move {
    connector: Option<usize>,
    participants: Vec<Participant>,
}

/// An enabled interaction of a top connector, before priorities.
struct Candidate {
    connector: usize,
    node: Node,
    interaction: EnabledInteraction,
}

/// A system in one of its states.
struct Configuration<'a> {
    system: &'a System,
    state: &'a [AtomState],
}

impl Configuration<'_> {
    /// The enabled transitions of an atom for a port, or with `None` its internal ones.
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
        let nodes: Vec<_> = (0..PORTS).map(Node::port).collect();
        let order = PriorityOrder::new(
            nodes,
            &self.system.atoms[atom].priorities,
            &self.state[atom].data,
        )?;
        let mut enabled = Vec::new();
        for port in 0..PORTS {
            if !self.enabled(atom, Some(port))?.is_empty() {
                enabled.push(Node::port(port));
            }
        }
        let is_offered = |port: Node| {
            enabled.contains(&port) && !enabled.iter().any(|&other| order.is_below(port, other))
        };
        Ok((0..PORTS).map(Node::port).map(is_offered).collect())
    }

    /// The interactions of a connector whose ports are offered and whose guards hold.
    fn enabled_interactions(&self, connector: &Connector) -> Outcome<Vec<EnabledInteraction>> {
        let lowers = if connector.takes_lower() {
            self.visible_lower_interactions()?
        } else {
            Vec::new()
        };
        let mut found = Vec::new();
        for mask in connector.interactions() {
            for mut interaction in self.offers_for(connector, mask, &lowers)? {
                if let Some(clause) = connector.clause(mask) {
                    if !holds(&clause.guard, &interaction.vars)? {
                        continue;
                    }
                    run(&clause.up, &mut interaction.vars, false)?;
                }
                found.push(interaction);
            }
        }
        Ok(found)
    }

    /// Across a compound's border, only the maximal interactions of the lower connector are seen.
    fn visible_lower_interactions(&self) -> Outcome<Vec<EnabledInteraction>> {
        let all = self.enabled_interactions(&self.system.lower)?;
        let is_hidden = |interaction: &EnabledInteraction| {
            self.system.nested && all.iter().any(|other| interaction.is_part_of(other))
        };
        Ok(all
            .iter()
            .filter(|interaction| !is_hidden(interaction))
            .cloned()
            .collect())
    }

    /// Each way in which the ends in `mask` are all offered, with their values, before any guard.
    fn offers_for(
        &self,
        connector: &Connector,
        mask: u32,
        lowers: &[EnabledInteraction],
    ) -> Outcome<Vec<EnabledInteraction>> {
        let mut offers = vec![EnabledInteraction {
            mask,
            vars: vec![0; connector.ends.len() + 1],
            lower: None,
        }];
        for at in members(mask) {
            match connector.ends[at] {
                End::Port(atom, port) => {
                    if !self.offered(atom)?[port] {
                        offers.clear();
                    }
                    for offer in &mut offers {
                        offer.vars[at] = self.state[atom].data[X];
                    }
                }
                End::Lower => {
                    for offer in std::mem::take(&mut offers) {
                        for lower in lowers {
                            let mut offer = offer.clone();
                            offer.vars[at] = lower.vars[LOWER_OWN];
                            offer.lower = Some(Box::new(lower.clone()));
                            offers.push(offer);
                        }
                    }
                }
            }
        }
        Ok(offers)
    }

    /// Runs the code `down` of an interaction, and then that of the lower connector's.
    fn down(
        &self,
        connector: &Connector,
        mut interaction: EnabledInteraction,
    ) -> Outcome<Vec<Participant>> {
        if let Some(clause) = connector.clause(interaction.mask) {
            run(&clause.down, &mut interaction.vars, false)?;
        }
        let mut participants = Vec::new();
        for at in members(interaction.mask) {
            let x = interaction.vars[at];
            match connector.ends[at] {
                End::Port(atom, port) => participants.push(Participant {
                    atom,
                    port: Some(port),
                    x,
                }),
                End::Lower => {
                    let mut lower = *interaction.lower.take().unwrap();
                    lower.vars[LOWER_OWN] = x;
                    participants.extend(self.down(&self.system.lower, lower)?);
                }
            }
        }
        Ok(participants)
    }

    /// What can run. Internal transitions come before everything else.
    fn moves(&self) -> Outcome<Vec<Move>> {
        let alone = |atom: usize, port| Move {
            connector: None,
            participants: vec![Participant {
                atom,
                port,
                x: self.state[atom].data[X],
            }],
        };
        let mut moves = Vec::new();
        for atom in 0..self.state.len() {
            if !self.enabled(atom, None)?.is_empty() {
                moves.push(alone(atom, None));
            }
        }
        if !moves.is_empty() {
            return Ok(moves);
        }
        // A port that is not exported needs no connector.
        let last_port = PORTS - 1;
        for atom in 0..self.state.len() {
            if self.offered(atom)?[last_port] && !self.system.atoms[atom].exports_all {
                moves.push(alone(atom, Some(last_port)));
            }
        }
        moves.extend(self.interaction_moves()?);
        Ok(moves)
    }

    /// The enabled interactions of the top connectors that no other one has priority over.
    fn interaction_moves(&self) -> Outcome<Vec<Move>> {
        let system = self.system;
        let xs: Vec<_> = self.state.iter().map(|local| local.data[X]).collect();
        let order = PriorityOrder::new(system.nodes(), &system.priorities, &xs)?;
        let mut candidates = Vec::new();
        for (index, connector) in system.connectors.iter().enumerate() {
            for interaction in self.enabled_interactions(connector)? {
                candidates.push(Candidate {
                    connector: index,
                    node: Node {
                        group: index,
                        mask: interaction.mask,
                    },
                    interaction,
                });
            }
        }
        let mut moves = Vec::new();
        for candidate in &candidates {
            // Among one connector's interactions, inclusion also looks at what the lower connector
            // contributes.
            let has_priority = |other: &Candidate| {
                let includes = other.connector == candidate.connector
                    && candidate.interaction.is_part_of(&other.interaction);
                includes || order.is_below_by_rule(candidate.node, other.node)
            };
            if !candidates.iter().any(has_priority) {
                let connector = &system.connectors[candidate.connector];
                moves.push(Move {
                    connector: Some(candidate.connector),
                    participants: self.down(connector, candidate.interaction.clone())?,
                });
            }
        }
        Ok(moves)
    }

    /// The states after each participant has taken one of its enabled transitions.
    fn successors(&self, participants: &[Participant]) -> Outcome<Vec<Vec<AtomState>>> {
        let mut states = vec![self.state.to_vec()];
        for &Participant { atom, port, x } in participants {
            let mut locals = Vec::new();
            for transition in self.enabled(atom, port)? {
                locals.push(self.fire(atom, transition, x)?);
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

    /// The state of an atom after a transition, which starts with this value of `x`.
    fn fire(&self, atom: usize, transition: &Transition, x: i64) -> Outcome<AtomState> {
        let mut local = self.state[atom].clone();
        local.data[X] = x;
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
        Ok(local)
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

    fn atom_name(&self, atom: usize) -> String {
        format!("{}a{atom}", if self.nested { "inner." } else { "" })
    }

    /// A state, with the names that the frontend gives to its variables.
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
                format!("{name}.x={}", local.data[X]),
                format!("{name}.y={}", local.data[Y]),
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
        if graph.states.len() > MAX_STATES {
            return Err(TOO_LARGE);
        }
        let configuration = Configuration {
            system,
            state: &state,
        };
        for Move {
            connector,
            participants,
        } in configuration.moves()?
        {
            for next in configuration.successors(&participants)? {
                graph.steps.insert(Step {
                    from: shown.clone(),
                    label: system.label(connector, &participants),
                    to: system.show(&next),
                });
                pending.push_back(next);
            }
        }
    }
    Ok(graph)
}
