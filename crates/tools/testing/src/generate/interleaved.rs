//! Models in which parts take turns, in each way that the BDD engine splits into events.

use fastrand::Rng;

use super::expr::{Sort, Term, Writer};
use super::{Draft, next};

const PARTS: usize = 4;
const PLACES: Sort = Sort::Range(0, 2);

/// The model with this seed. It has just enough bits for the engine to look for events.
pub fn interleaved(seed: u64) -> String {
    let mut draft = Draft {
        rng: Rng::with_seed(seed),
        lines: vec!["MODULE main".into()],
        ..Draft::default()
    };
    draft.moving = (0..PARTS)
        .map(|part| Term {
            text: format!("v{part}"),
            sort: PLACES,
        })
        .collect();
    draft.visible = draft.moving.clone();
    draft
        .lines
        .extend((0..PARTS).map(|part| format!("VAR v{part} : 0..2;")));
    draft.initialise();
    match seed % 6 {
        0 => draft.by_selector("IVAR", None),
        1 => draft.by_selector("VAR", None),
        2 => draft.by_selector("VAR", Some("(turn + 1) mod 4")),
        3 => draft.by_disjuncts(),
        4 => draft.by_flags(),
        _ => draft.processes(),
    }
    if draft.one_in(4) {
        let terms = draft.moving[..2].iter().map(next).collect();
        draft.add(|d| {
            format!(
                "TRANS next(v0) != 1 | {}",
                Writer {
                    rng: &mut d.rng,
                    terms
                }
                .condition(1)
            )
        });
    }
    if draft.one_in(4) {
        draft.add(|d| {
            format!(
                "INVAR v{} != 2 | {}",
                d.rng.usize(..PARTS),
                d.near(0).condition(1)
            )
        });
    }
    if draft.one_in(6) {
        // Its latches are stuck, at a value or at a code that is none.
        draft.add(|d| format!("FROZENVAR stuck : 0..2; INIT stuck = {}", d.rng.u8(2..4)));
        draft.visible.push(Term {
            text: "stuck".into(),
            sort: PLACES,
        });
    }
    draft.be_fair(true);
    // A discarding latch is exploited only if every property depends on it.
    if !draft.lines.iter().any(|line| line.starts_with("INVARSPEC")) {
        draft.specify();
    }
    draft.lines.extend(draft.modules);
    draft.lines.join("\n") + "\n"
}

impl Draft {
    /// A writer over one part and its neighbour.
    fn near(&mut self, part: usize) -> Writer<'_> {
        let terms = [part, (part + 1) % PARTS]
            .map(|it| self.moving[it].clone())
            .into();
        Writer {
            rng: &mut self.rng,
            terms,
        }
    }

    fn moves_when(&mut self, part: usize, chosen: &str) {
        let value = if self.rng.bool() {
            format!("(v{part} + 1) mod 3")
        } else {
            self.near(part).choice(PLACES)
        };
        self.lines.push(format!(
            "ASSIGN next(v{part}) := case {chosen} : {value}; TRUE : v{part}; esac;"
        ));
    }

    fn by_selector(&mut self, section: &str, schedule: Option<&str>) {
        self.lines.push(format!("{section} turn : 0..4;"));
        self.lines
            .extend(schedule.map(|it| format!("ASSIGN init(turn) := 0; next(turn) := {it};")));
        if section == "VAR" && schedule.is_none() && self.rng.bool() {
            self.lines.push("INIT turn != 1".into());
        }
        let constraint = if section == "VAR" { "INVAR" } else { "TRANS" };
        for part in 0..PARTS {
            self.moves_when(part, &format!("turn = {part}"));
            if schedule.is_none() && self.rng.bool() {
                self.add(|d| {
                    format!(
                        "{constraint} turn = {part} -> {}",
                        d.near(part).condition(1)
                    )
                });
            }
        }
        if self.one_in(3) {
            self.lines.push(format!("{constraint} turn != 4"));
        }
        let turn = Term {
            text: "turn".into(),
            sort: Sort::Range(0, 4),
        };
        if section == "VAR" {
            self.visible.push(turn)
        } else {
            self.inputs.push(turn)
        }
    }

    fn by_disjuncts(&mut self) {
        let command = |draft: &mut Self, part: usize| {
            let frame = (0..PARTS)
                .filter(|&other| other != part)
                .map(|it| format!(" & next(v{it}) = v{it}"));
            let (guard, value) = (
                draft.near(part).condition(1),
                draft.near(part).value(PLACES, 1),
            );
            format!(
                "({guard} & next(v{part}) = {value}{})",
                frame.collect::<String>()
            )
        };
        let commands: Vec<_> = (0..2 * PARTS).map(|it| command(self, it % PARTS)).collect();
        self.lines.push(format!("TRANS {}", commands.join(" | ")));
    }

    /// One input a part, and a latch that for ever discards the runs that raise two at once.
    fn by_flags(&mut self) {
        let pairs = (0..PARTS).flat_map(|a| (0..a).map(move |b| format!("!(go{a} & go{b})")));
        let exclusive = pairs.collect::<Vec<_>>().join(" & ");
        for part in 0..PARTS {
            self.lines.push(format!("IVAR go{part} : boolean;"));
            self.moves_when(part, &format!("go{part}"));
        }
        if self.rng.bool() {
            return self.lines.push(format!("TRANS {exclusive}"));
        }
        self.lines.push(format!(
            "VAR valid : boolean; ASSIGN init(valid) := TRUE; next(valid) := valid & {exclusive};"
        ));
        self.add(|d| format!("INVARSPEC !valid | v0 + v1 + v2 + v3 != {}", d.rng.u8(..9)));
    }
}
