//! Small random SMV models with properties, as text. Each line stands alone, so deleting lines
//! shrinks one.

mod expr;
mod formula;
mod interleaved;

use expr::{Guarded, Sort, Term, Writer, pick};
use fastrand::Rng;
pub use interleaved::interleaved;

#[derive(Clone, Copy)]
pub struct Options {
    /// A limit on the product of the state variables' domain sizes.
    pub max_states: usize,
    /// Leaves out run-time errors, which NuSMV refuses, and compassion beside inputs or processes,
    /// which it gets wrong: under any `COMPASSION` it misses the loops along which an input
    /// changes.
    pub for_nusmv: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            max_states: 96,
            for_nusmv: false,
        }
    }
}

/// The model with this seed.
pub fn model(seed: u64, options: Options) -> String {
    let mut draft = Draft {
        rng: Rng::with_seed(seed),
        lines: vec!["MODULE main".into()],
        ..Draft::default()
    };
    draft.risky = draft.one_in(8) && !options.for_nusmv;
    draft.declare(options.max_states);
    draft.initialise();
    match draft.rng.u8(..8) {
        0 => draft.processes(),
        1 => draft.guarded_commands(),
        _ => draft.assign(),
    }
    draft.constrain();
    draft.be_fair(!options.for_nusmv || (draft.inputs.is_empty() && draft.modules.is_empty()));
    draft.specify();
    draft.specify_at_dead_ends();
    if !options.for_nusmv {
        draft.specify_partially();
    }
    draft.lines.extend(draft.modules);
    draft.lines.join("\n") + "\n"
}

#[derive(Default)]
struct Draft {
    rng: Rng,
    risky: bool,
    lines: Vec<String>,
    modules: Vec<String>,
    /// The state variables that have a transition to be written, each able to read the ones before
    /// it.
    moving: Vec<Term>,
    /// Everything that has a value in a state.
    visible: Vec<Term>,
    frozen: Vec<Term>,
    inputs: Vec<Term>,
}

fn next(term: &Term) -> Term {
    Term {
        text: format!("next({})", term.text),
        sort: term.sort,
    }
}

impl Draft {
    fn one_in(&mut self, odds: u8) -> bool {
        self.rng.u8(..odds) == 0
    }

    /// A writer over what is visible in a state, and `more`.
    fn over(&mut self, more: &[Term]) -> Writer<'_> {
        Writer {
            rng: &mut self.rng,
            terms: [&self.visible, more].concat(),
        }
    }

    fn over_step(&mut self, primed: usize) -> Writer<'_> {
        let more: Vec<_> = self.moving[..primed]
            .iter()
            .map(next)
            .chain(self.inputs.clone())
            .collect();
        self.over(&more)
    }

    fn add(&mut self, line: impl FnOnce(&mut Self) -> String) {
        let line = line(self);
        self.lines.push(line);
    }

    fn declare(&mut self, mut room: usize) {
        for index in 0..self.rng.u8(2..6) {
            let (name, sort) = (format!("v{index}"), Sort::random(&mut self.rng));
            let sort = if sort.size() <= room {
                sort
            } else {
                Sort::Bool
            };
            if sort.size() > room {
                break;
            }
            room /= sort.size();
            let (term, ty) = (
                Term {
                    text: name.clone(),
                    sort,
                },
                sort.text(),
            );
            match if index == 0 {
                u8::MAX
            } else {
                self.rng.u8(..12)
            } {
                0 => {
                    self.lines.push(format!("FROZENVAR {name} : {ty};"));
                    if let (Sort::Range(_, high), true) = (sort, self.one_in(4)) {
                        // The variable's bits may be able to spell this, and no state has it.
                        self.lines.push(format!("INIT {name} = {}", high + 1));
                    }
                    self.frozen.push(term.clone());
                }
                1 => self.add(|d| {
                    format!(
                        "VAR {name} : {ty}; ASSIGN {name} := {};",
                        d.over(&[]).choice(sort)
                    )
                }),
                2 => self.add(|d| {
                    format!(
                        "VAR {name} : {ty}; INVAR {name} = {}",
                        d.over(&[]).value(sort, 2)
                    )
                }),
                3 | 4 if sort.size() <= room => {
                    room /= sort.size();
                    self.declare_array(&name, sort);
                    continue;
                }
                _ => {
                    self.lines.push(format!("VAR {name} : {ty};"));
                    self.moving.push(term.clone());
                }
            }
            self.visible.push(term);
        }
        for index in 0..pick(&mut self.rng, &[0, 0, 1, 1, 2]) {
            let sort = if index == 0 && self.rng.bool() {
                Sort::Range(0, 2)
            } else {
                Sort::Bool
            };
            self.lines.push(format!("IVAR i{index} : {};", sort.text()));
            self.inputs.push(Term {
                text: format!("i{index}"),
                sort,
            });
        }
        if self.rng.bool() {
            self.add(|d| format!("DEFINE def := {};", d.over(&[]).condition(2)));
            self.visible.push(Term {
                text: "def".into(),
                sort: Sort::Bool,
            });
        }
    }

    fn declare_array(&mut self, name: &str, sort: Sort) {
        self.lines
            .push(format!("VAR {name} : array 1..2 of {};", sort.text()));
        let chosen = format!("{name}[{} ? 1 : 2]", self.over(&[]).condition(0));
        let elements = [1, 2].map(|index| Term {
            text: format!("{name}[{index}]"),
            sort,
        });
        self.moving.extend(elements.clone());
        self.visible
            .extend(elements.into_iter().chain([Term { text: chosen, sort }]));
    }

    fn initialise(&mut self) {
        for (index, Term { text, sort }) in self.moving.clone().into_iter().enumerate() {
            let constant = sort.constant(&mut self.rng);
            match self.rng.u8(..10) {
                0 => {}
                1 | 2 if index > 0 => {
                    let choice = Writer {
                        rng: &mut self.rng,
                        terms: self.moving[..index].to_vec(),
                    }
                    .choice(sort);
                    self.lines.push(format!("ASSIGN init({text}) := {choice};"));
                }
                3 => self.lines.push(format!("INIT {text} = {constant}")),
                _ => self
                    .lines
                    .push(format!("ASSIGN init({text}) := {constant};")),
            }
        }
    }

    fn assign(&mut self) {
        for (index, Term { text, sort }) in self.moving.clone().into_iter().enumerate() {
            let primed = if self.one_in(4) { index } else { 0 };
            match self.rng.u8(..12) {
                0 => {}
                1 => self.add(|d| format!("TRANS next({text}) = {}", d.over_step(primed).value(sort, 2))),
                2 if !matches!(sort, Sort::Word { .. }) => {
                    self.add(|d| format!("TRANS next({text}) in {}", d.over_step(primed).choice(sort)))
                }
                3 => self.add(|d| {
                    let mut writer = d.over_step(primed);
                    let (when, then, otherwise) =
                        (writer.condition(1), writer.value(sort, 1), writer.value(sort, 1));
                    format!(
                        "TRANS ({when} -> next({text}) = {then}) & (!{when} -> next({text}) = {otherwise})"
                    )
                }),
                4..8 if self.risky => {
                    self.add(|d| format!("ASSIGN next({text}) := {};", d.over_step(0).risky_choice(sort)));
                }
                _ => self.add(|d| format!("ASSIGN next({text}) := {};", d.over_step(primed).choice(sort))),
            }
        }
    }

    fn guarded_commands(&mut self) {
        let mut commands = Vec::new();
        for _ in 0..self.rng.u8(2..5) {
            let mut parts = vec![self.over_step(0).condition(0)];
            for Term { text, sort } in self.moving.clone() {
                match self.rng.u8(..8) {
                    0 => {}
                    1..4 => parts.push(format!(
                        "next({text}) = {}",
                        self.over_step(0).value(sort, 1)
                    )),
                    _ => parts.push(format!("next({text}) = {text}")),
                }
            }
            commands.push(format!("({})", parts.join(" & ")));
        }
        self.lines.push(format!("TRANS {}", commands.join(" | ")));
    }

    fn processes(&mut self) {
        let shared = [self.moving.clone(), self.inputs.clone()].concat();
        let formal: Vec<_> = (0..)
            .zip(&shared)
            .map(|(n, term)| Term {
                text: format!("p{n}"),
                sort: term.sort,
            })
            .collect();
        let list = |terms: &[Term]| {
            terms
                .iter()
                .map(|term| term.text.clone())
                .collect::<Vec<_>>()
                .join(", ")
        };
        for index in 0..self.rng.u8(2..4) {
            self.lines.push(format!(
                "VAR task{index} : process worker{index}({});",
                list(&shared)
            ));
            self.modules
                .push(format!("MODULE worker{index}({})", list(&formal)));
            for Term { text, sort } in &formal[..self.moving.len()] {
                if self.rng.bool() {
                    let choice = Writer {
                        rng: &mut self.rng,
                        terms: formal.clone(),
                    }
                    .choice(*sort);
                    self.modules
                        .push(format!("ASSIGN next({text}) := {choice};"));
                }
            }
            if self.rng.bool() {
                self.modules.push("FAIRNESS running".into());
            }
        }
    }

    fn constrain(&mut self) {
        let all = self.moving.len();
        if self.one_in(8) {
            self.add(|d| {
                format!(
                    "INIT {0} | {1}",
                    d.over(&[]).condition(1),
                    d.over(&[]).condition(1)
                )
            });
        }
        if self.one_in(8) {
            self.add(|d| {
                format!(
                    "INVAR {0} | {1}",
                    d.over(&[]).condition(1),
                    d.over(&[]).condition(1)
                )
            });
        }
        if self.one_in(6) {
            self.add(|d| {
                format!(
                    "TRANS {} -> {}",
                    d.over(&[]).condition(1),
                    d.over_step(all).condition(1)
                )
            });
        }
        // No property reads `aside`, yet it can end paths or make them unfair.
        let aside = match self.rng.u8(..32) {
            0 => "INIT aside = 0 TRANS next(aside) = aside + 1".into(),
            1 => format!(
                "INIT aside = 0 TRANS next(aside) = aside + toint({})",
                self.over(&[]).condition(0)
            ),
            2 => format!(
                "ASSIGN next(aside) := {} ? 0 : aside; JUSTICE aside = 1",
                self.over(&[]).condition(0)
            ),
            3 => format!(
                "ASSIGN init(aside) := 0; next(aside) := 1; INVAR aside = 0 | {}",
                self.over(&[]).condition(1)
            ),
            _ => String::new(),
        };
        if !aside.is_empty() {
            self.lines.push(format!("VAR aside : 0..2; {aside}"));
        }
    }

    fn be_fair(&mut self, compassion: bool) {
        for _ in 0..pick(&mut self.rng, &[0, 0, 0, 0, 1, 1, 2]) {
            self.add(|d| format!("JUSTICE {}", d.over_step(0).condition(1)));
        }
        for _ in 0..pick(&mut self.rng, &[0, 0, 0, 0, 0, 1, 2]) * u8::from(compassion) {
            self.add(|d| {
                format!(
                    "COMPASSION ({}, {})",
                    d.over(&[]).condition(1),
                    d.over(&[]).condition(1)
                )
            });
        }
    }

    fn specify(&mut self) {
        let all = self.moving.len();
        for _ in 0..4 {
            self.add(|d| format!("SPEC {}", d.over(&[]).ctl()));
        }
        self.add(|d| format!("COMPUTE {}", d.over(&[]).compute()));
        for _ in 0..3 {
            self.add(|d| format!("LTLSPEC {}", d.over(&[]).ltl()));
        }
        let primed = if self.rng.bool() { all } else { 0 };
        self.add(|d| format!("LTLSPEC {}", d.over_step(primed).ltl()));
        for _ in 0..2 {
            self.add(|d| {
                format!(
                    "INVARSPEC {0} | {1}",
                    d.over(&[]).condition(1),
                    d.over(&[]).condition(1)
                )
            });
        }
        self.add(|d| {
            format!(
                "INVARSPEC {} -> {}",
                d.over(&[]).condition(1),
                d.over_step(all).condition(1)
            )
        });
    }

    /// Invariants that mention a step and do not depend on it, or only seem to mention one.
    fn specify_at_dead_ends(&mut self) {
        let mentioned = [&self.moving, &self.frozen, &self.frozen]
            .into_iter()
            .flatten()
            .map(next);
        let terms: Vec<_> = mentioned.chain(self.inputs.clone()).collect();
        let mention = Writer {
            rng: &mut self.rng,
            terms,
        }
        .condition(0);
        let part =
            pick(&mut self.rng, &["#", "(FALSE & #)", "(TRUE ? FALSE : #)"]).replace('#', &mention);
        if self.rng.bool() {
            self.add(|d| format!("INVARSPEC {} | {part}", d.over(&[]).condition(1)));
        } else {
            self.add(|d| {
                format!(
                    "DEFINE mention := {part}; INVARSPEC {} | mention",
                    d.over(&[]).condition(1)
                )
            });
        }
    }

    /// Properties with a division or an index, most of them guarded.
    fn specify_partially(&mut self) {
        self.lines.push("DEFINE pair := [4, 7];".into());
        let all = self.moving.len();
        for shape in ["INVARSPEC #", "LTLSPEC G (@ -> X #)", "SPEC AG EF #"] {
            let primed = if self.one_in(3) { all } else { 0 };
            let mut writer = if shape.starts_with("SPEC") {
                self.over(&[])
            } else {
                self.over_step(primed)
            };
            let Guarded { guard, condition } = writer.guarded();
            let other = writer.condition(1);
            let guard = pick(&mut self.rng, &[&guard, &guard, &other]);
            self.lines.push(
                shape
                    .replace('#', &format!("({guard} -> {condition})"))
                    .replace('@', &other),
            );
        }
    }
}
