//! Generates a small random system from a seed.

use fastrand::Rng;

use super::system::{
    Atom, Clause, Connector, End, Expr, PLACES, PORTS, Priority, PrioritySide, Statement, System,
    Transition, X, Y,
};

struct Generator {
    rng: Rng,
    /// Whether to risk run-time errors. If all systems did, most would end early.
    risks_errors: bool,
}

pub fn system(seed: u64) -> System {
    let mut random = Generator {
        rng: Rng::with_seed(seed),
        risks_errors: seed.is_multiple_of(3),
    };
    let bip1 = random.one_in(3);
    let atoms: Vec<_> = (0..random.rng.usize(2..=3))
        .map(|_| random.atom(bip1))
        .collect();
    let ends = (0..2).map(|atom| random.end(&atoms, atom)).collect();
    let lower = random.connector(ends);
    let connectors: Vec<_> = (0..random.rng.usize(3..=6))
        .map(|_| random.top_connector(&atoms))
        .collect();
    let masks: Vec<_> = connectors.iter().map(Connector::interactions).collect();
    let priorities = (0..random.rng.usize(0..=3))
        .map(|_| random.priority(&masks, atoms.len()))
        .collect();
    System {
        bip1,
        nested: random.one_in(2),
        atoms,
        lower,
        connectors,
        priorities,
    }
}

fn apply(op: &'static str, a: Expr, b: Expr) -> Expr {
    Expr::Apply(op, Box::new(a), Box::new(b))
}

impl Generator {
    fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    /// Whether to do something that may cause a run-time error, with a chance of one in `count`.
    fn risk_one_in(&mut self, count: u32) -> bool {
        self.risks_errors && self.one_in(count)
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    /// An integer expression over `vars`.
    fn number(&mut self, vars: &[usize], depth: u32) -> Expr {
        if depth == 0 || self.one_in(3) {
            return if self.one_in(3) {
                Expr::Number(self.rng.i64(-2..=3))
            } else {
                Expr::Var(self.pick(vars))
            };
        }
        let op = if self.risk_one_in(30) {
            "/"
        } else {
            self.pick(&["+", "+", "-", "*", "&", "|", "^"])
        };
        apply(
            op,
            self.number(vars, depth - 1),
            self.number(vars, depth - 1),
        )
    }

    fn condition(&mut self, vars: &[usize]) -> Expr {
        match self.rng.u32(..8) {
            0 => Expr::Not(Box::new(self.condition(vars))),
            1 => apply(
                self.pick(&["&&", "||"]),
                self.condition(vars),
                self.condition(vars),
            ),
            _ => apply(
                self.pick(&["==", "!=", "!=", "<", "<=", ">", ">="]),
                self.number(vars, 1),
                self.number(vars, 0),
            ),
        }
    }

    fn guard(&mut self, vars: &[usize]) -> Option<Expr> {
        self.one_in(3).then(|| self.condition(vars))
    }

    /// A statement that reads `vars` and assigns some of `targets`. Values stay small, by a
    /// remainder or by a test.
    fn statement(&mut self, targets: &[usize], vars: &[usize]) -> Statement {
        let target = self.pick(targets);
        let mut counter = |test, op, limit| {
            let step = Statement::Assign(
                target,
                apply(op, Expr::Var(target), Expr::Number(self.rng.i64(1..=2))),
            );
            Statement::If(
                apply(test, Expr::Var(target), Expr::Number(limit)),
                vec![step],
                Vec::new(),
            )
        };
        let counters = [counter("<", "+", 3), counter(">=", "-", -1)];
        match self.rng.usize(..7) {
            index @ (0 | 1) => counters.into_iter().nth(index).unwrap(),
            2 => Statement::If(
                self.condition(vars),
                self.code(targets, vars),
                self.code(targets, vars),
            ),
            3 => Statement::Assign(target, self.number(vars, 0)),
            _ => Statement::Assign(target, apply("%", self.number(vars, 2), Expr::Number(3))),
        }
    }

    fn code(&mut self, targets: &[usize], vars: &[usize]) -> Vec<Statement> {
        (0..self.pick(&[0, 0, 1, 1, 2]))
            .map(|_| self.statement(targets, vars))
            .collect()
    }

    /// The place `first`, and in a Petri net sometimes the next one too.
    fn places(&mut self, first: usize, is_net: bool) -> Vec<usize> {
        if is_net && self.one_in(3) {
            vec![first, (first + 1) % PLACES]
        } else {
            vec![first]
        }
    }

    fn atom(&mut self, bip1: bool) -> Atom {
        let is_net = self.risk_one_in(3) || self.one_in(20);
        let mut transitions = Vec::new();
        for (port, place) in (0..PORTS).flat_map(|port| (0..PLACES).map(move |place| (port, place)))
        {
            // A second transition for one port and place is non-determinism, which only BIP1
            // allows.
            let has_rival = if bip1 {
                self.one_in(4)
            } else {
                self.risk_one_in(60)
            };
            let is_present = !self.one_in(if is_net { 2 } else { 4 });
            for _ in 0..usize::from(is_present) + usize::from(has_rival) {
                transitions.push(self.transition(Some(port), place, is_net));
            }
        }
        if self.one_in(3) {
            let place = self.rng.usize(..PLACES);
            transitions.push(self.transition(None, place, is_net));
        }
        let masks = vec![Vec::new(); PORTS];
        Atom {
            annotated: self.risk_one_in(3),
            exports_all: self.one_in(2),
            initial: self.places(0, is_net),
            start: self.code(&[X, Y], &[X, Y]),
            transitions,
            priorities: (0..self.pick(&[0, 0, 0, 1, 2]))
                .map(|_| self.priority(&masks, 2))
                .collect(),
        }
    }

    fn transition(&mut self, port: Option<usize>, from: usize, is_net: bool) -> Transition {
        let to = self.rng.usize(..PLACES);
        let from = self.places(from, is_net);
        let to = self.places(to, is_net);
        Transition {
            port,
            from,
            to,
            guard: self.guard(&[X, Y]),
            action: self.code(&[X, Y], &[X, Y]),
        }
    }

    fn end(&mut self, atoms: &[Atom], atom: usize) -> End {
        End::Port(
            atom,
            self.rng
                .usize(..PORTS - usize::from(!atoms[atom].exports_all)),
        )
    }

    /// A connector of the top compound. A hierarchical one takes the port of the lower connector,
    /// and so none of the first two atoms.
    fn top_connector(&mut self, atoms: &[Atom]) -> Connector {
        let hierarchical = self.one_in(3);
        let mut members: Vec<_> = (if hierarchical { 2 } else { 0 }..atoms.len()).collect();
        self.rng.shuffle(&mut members);
        members.truncate(self.rng.usize(usize::from(!hierarchical)..=3));
        let mut ends: Vec<_> = members
            .into_iter()
            .map(|atom| self.end(atoms, atom))
            .collect();
        ends.extend(hierarchical.then_some(End::Lower));
        self.connector(ends)
    }

    fn connector(&mut self, ends: Vec<End>) -> Connector {
        let own = ends.len();
        let mut connector = Connector {
            triggers: self.rng.u32(..1 << own),
            ends,
            clauses: Vec::new(),
        };
        for mask in connector.interactions() {
            let ports: Vec<_> = (0..own).filter(|end| mask >> end & 1 == 1).collect();
            let all = [&ports[..], &[own]].concat();
            let clause = Clause {
                mask,
                guard: self.guard(&ports),
                up: self.code(&[own], &all),
                down: self.code(&all, &all),
            };
            if !self.one_in(3) {
                connector.clauses.push(clause);
            }
        }
        connector
    }

    /// A rule between two groups. `masks` has the interactions of each, and the guard reads the
    /// first `vars` variables.
    fn priority(&mut self, masks: &[Vec<u32>], vars: usize) -> Priority {
        let low = self.rng.usize(..masks.len());
        let high = if self.risk_one_in(10) {
            low
        } else {
            (low + self.rng.usize(1..masks.len())) % masks.len()
        };
        // Rules that all point the same way form no cycle.
        let pair = if self.risks_errors {
            [low, high]
        } else {
            [low.min(high), low.max(high)]
        };
        let [mut low, mut high] = pair.map(|group| {
            let names_interaction = !masks[group].is_empty() && self.one_in(2);
            if names_interaction {
                let mask = self.pick(&masks[group]);
                PrioritySide::Interaction { group, mask }
            } else {
                PrioritySide::Group(group)
            }
        });
        match self.rng.u32(..if self.risks_errors { 8 } else { 16 }) {
            0 => low = PrioritySide::Wildcard,
            1 => high = PrioritySide::Wildcard,
            _ => {}
        }
        Priority {
            low,
            high,
            guard: self
                .one_in(2)
                .then(|| self.condition(&Vec::from_iter(0..vars))),
        }
    }
}
