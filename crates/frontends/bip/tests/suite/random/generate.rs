//! Small random systems. Every atom has the integers `x` and `y`, and every port carries `x`.

use fastrand::Rng;

pub const PLACES: usize = 3;
pub const PORTS: usize = 3;
/// Of an annotated `y`.
pub const RANGE: (i64, i64) = (-2, 3);

/// Variables are numbered; what the numbers mean depends on where the code stands.
pub enum Expr {
    Number(i64),
    Var(usize),
    Not(Box<Expr>),
    Apply(&'static str, Box<Expr>, Box<Expr>),
}

pub enum Statement {
    Assign(usize, Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
}

pub struct Transition {
    /// `None` for an internal transition.
    pub port: Option<usize>,
    pub from: Vec<usize>,
    pub to: Vec<usize>,
    pub guard: Option<Expr>,
    pub action: Vec<Statement>,
}

/// A port or a connector, with one of its interactions as a bit mask; `None` is the wildcard.
pub type PrioritySide = Option<(usize, Option<u32>)>;

pub struct Priority {
    pub low: PrioritySide,
    pub high: PrioritySide,
    pub guard: Option<Expr>,
}

pub struct Atom {
    /// Whether `y` is declared with [`RANGE`].
    pub annotated: bool,
    /// The last port is exported only if this is set.
    pub exports_all: bool,
    pub initial: Vec<usize>,
    pub start: Vec<Statement>,
    pub transitions: Vec<Transition>,
    pub priorities: Vec<Priority>,
}

/// What a port of a connector is bound to.
#[derive(Clone, Copy)]
pub enum End {
    /// An atom, and one of its ports.
    Port(usize, usize),
    /// The exported port of [`System::lower`].
    Lower,
}

/// Variable `i` is that of end `i`, and the one after those is the connector's own.
pub struct Clause {
    pub mask: u32,
    pub guard: Option<Expr>,
    pub up: Vec<Statement>,
    pub down: Vec<Statement>,
}

pub struct Connector {
    pub ends: Vec<End>,
    /// A bit mask over `ends`, as every interaction is.
    pub triggers: u32,
    pub clauses: Vec<Clause>,
}

impl Connector {
    pub fn interactions(&self) -> Vec<u32> {
        let all = (1 << self.ends.len()) - 1;
        (1..=all)
            .filter(|mask| mask & self.triggers != 0 || *mask == all)
            .collect()
    }
}

pub struct System {
    pub bip1: bool,
    /// Whether the atoms and the lower connector are in a compound of their own.
    pub nested: bool,
    pub atoms: Vec<Atom>,
    /// Between the first two atoms.
    pub lower: Connector,
    pub connectors: Vec<Connector>,
    /// Variable `i` in their guards is atom `i`'s `x`.
    pub priorities: Vec<Priority>,
}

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

    /// Whether to do something that may cause a run-time error.
    fn hazard(&mut self, count: u32) -> bool {
        self.risks_errors && self.one_in(count)
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    fn number(&mut self, vars: &[usize], depth: u32) -> Expr {
        if depth == 0 || self.one_in(3) {
            return if self.one_in(3) {
                Expr::Number(self.rng.i64(-2..=3))
            } else {
                Expr::Var(self.pick(vars))
            };
        }
        let op = if self.hazard(30) {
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

    /// Values stay small, by a remainder or by a test.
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

    fn places(&mut self, first: usize, net: bool) -> Vec<usize> {
        if net && self.one_in(3) {
            vec![first, (first + 1) % PLACES]
        } else {
            vec![first]
        }
    }

    fn atom(&mut self, bip1: bool) -> Atom {
        let net = self.hazard(3) || self.one_in(20);
        let mut transitions = Vec::new();
        for (port, place) in (0..PORTS).flat_map(|port| (0..PLACES).map(move |place| (port, place)))
        {
            let rival = if bip1 {
                self.one_in(4)
            } else {
                self.hazard(60)
            };
            let present = !self.one_in(if net { 2 } else { 4 });
            for _ in 0..usize::from(present) + usize::from(rival) {
                transitions.push(self.transition(Some(port), place, net));
            }
        }
        if self.one_in(3) {
            let place = self.rng.usize(..PLACES);
            transitions.push(self.transition(None, place, net));
        }
        let masks = vec![Vec::new(); PORTS];
        Atom {
            annotated: self.hazard(3),
            exports_all: self.one_in(2),
            initial: self.places(0, net),
            start: self.code(&[0, 1], &[0, 1]),
            transitions,
            priorities: (0..self.pick(&[0, 0, 0, 1, 2]))
                .map(|_| self.priority(&masks, 2))
                .collect(),
        }
    }

    fn transition(&mut self, port: Option<usize>, from: usize, net: bool) -> Transition {
        let to = self.rng.usize(..PLACES);
        let from = self.places(from, net);
        let to = self.places(to, net);
        Transition {
            port,
            from,
            to,
            guard: self.guard(&[0, 1]),
            action: self.code(&[0, 1], &[0, 1]),
        }
    }

    fn end(&mut self, atoms: &[Atom], atom: usize) -> End {
        End::Port(
            atom,
            self.rng
                .usize(..PORTS - usize::from(!atoms[atom].exports_all)),
        )
    }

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

    fn priority(&mut self, masks: &[Vec<u32>], vars: usize) -> Priority {
        let low = self.rng.usize(..masks.len());
        let high = if self.hazard(10) {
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
            let mask = if names_interaction {
                Some(self.pick(&masks[group]))
            } else {
                None
            };
            Some((group, mask))
        });
        match self.rng.u32(..if self.risks_errors { 8 } else { 16 }) {
            0 => low = None,
            1 => high = None,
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
