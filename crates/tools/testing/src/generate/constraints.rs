//! Constraints that remove states, steps or paths, and so make dead ends and unfair paths.

use super::builder::ModelBuilder;
use super::random::{one_in, pick};

impl ModelBuilder {
    /// Sometimes adds an `INIT`, an `INVAR` or a `TRANS`. Each is a disjunction, so that it seldom
    /// leaves nothing.
    pub fn add_constraints(&mut self) {
        for section in ["INIT", "INVAR"] {
            if one_in(&mut self.rng, 8) {
                let a = self.over_state().condition(1);
                let b = self.over_state().condition(1);
                self.add(format!("{section} {a} | {b}"));
            }
        }
        if one_in(&mut self.rng, 6) {
            let premise = self.over_state().condition(1);
            let conclusion = self.over_whole_step().condition(1);
            self.add(format!("TRANS {premise} -> {conclusion}"));
        }
    }

    /// Sometimes adds a variable that no property reads, yet which can end paths or make them
    /// unfair. A cone-of-influence reduction must not drop it.
    pub fn add_unobserved_variable(&mut self) {
        let behaviour = match self.rng.u8(..32) {
            0 => "INIT aside = 0 TRANS next(aside) = aside + 1".into(),
            1 => {
                let counts = self.over_state().condition(0);
                format!("INIT aside = 0 TRANS next(aside) = aside + toint({counts})")
            }
            2 => {
                let resets = self.over_state().condition(0);
                format!("ASSIGN next(aside) := {resets} ? 0 : aside; JUSTICE aside = 1")
            }
            3 => {
                let required = self.over_state().condition(1);
                format!("ASSIGN init(aside) := 0; next(aside) := 1; INVAR aside = 0 | {required}")
            }
            _ => return,
        };
        self.add(format!("VAR aside : 0..2; {behaviour}"));
    }

    /// Adds up to two constraints of justice (weak fairness), and up to two of compassion (strong
    /// fairness).
    pub fn add_fairness(&mut self, with_compassion: bool) {
        let justice_count = pick(&mut self.rng, &[0, 0, 0, 0, 1, 1, 2]);
        for _ in 0..justice_count {
            let condition = self.over_state_and_inputs().condition(1);
            self.add(format!("JUSTICE {condition}"));
        }
        let compassion_count = pick(&mut self.rng, &[0, 0, 0, 0, 0, 1, 2]);
        if !with_compassion {
            return;
        }
        for _ in 0..compassion_count {
            let premise = self.over_state().condition(1);
            let response = self.over_state().condition(1);
            self.add(format!("COMPASSION ({premise}, {response})"));
        }
    }
}
