//! The properties of a model.

use super::builder::ModelBuilder;
use super::expr::{PAIR_DEFINITION, PartialCondition, Term};
use super::random::{one_in, pick};

impl ModelBuilder {
    /// Adds twelve properties: CTL, `COMPUTE`, LTL and invariants. The last LTL formula and the
    /// last invariant may read a step.
    pub fn add_properties(&mut self) {
        for _ in 0..4 {
            let formula = self.over_state().ctl();
            self.add(format!("SPEC {formula}"));
        }
        let query = self.over_state().compute();
        self.add(format!("COMPUTE {query}"));

        for _ in 0..3 {
            let formula = self.over_state().ltl();
            self.add(format!("LTLSPEC {formula}"));
        }
        let formula = if self.rng.bool() {
            self.over_whole_step().ltl()
        } else {
            self.over_state_and_inputs().ltl()
        };
        self.add(format!("LTLSPEC {formula}"));

        for _ in 0..2 {
            let a = self.over_state().condition(1);
            let b = self.over_state().condition(1);
            self.add(format!("INVARSPEC {a} | {b}"));
        }
        let premise = self.over_state().condition(1);
        let conclusion = self.over_whole_step().condition(1);
        self.add(format!("INVARSPEC {premise} -> {conclusion}"));
    }

    /// An invariant is about steps if its text mentions one, and then it does not apply in a dead
    /// end. This one may mention a step without depending on it, or only seem to mention one, as
    /// `next` of a frozen variable does.
    pub fn add_invariant_that_mentions_a_step(&mut self) {
        // Frozen variables are rare, so they count twice.
        let vars = [&self.state_vars, &self.frozen_vars, &self.frozen_vars];
        let mut terms: Vec<_> = vars.into_iter().flatten().map(Term::primed).collect();
        terms.extend_from_slice(&self.inputs);
        let atom = self.over(terms).condition(0);
        let shape = pick(&mut self.rng, &["#", "(FALSE & #)", "(TRUE ? FALSE : #)"]);
        let mention = shape.replace('#', &atom);

        let is_inline = self.rng.bool();
        let condition = self.over_state().condition(1);
        self.add(if is_inline {
            format!("INVARSPEC {condition} | {mention}")
        } else {
            format!("DEFINE mention := {mention}; INVARSPEC {condition} | mention")
        });
    }

    /// Adds three properties with a division or an index. Most have the guard that rules out a
    /// run-time error, and the rest an unrelated one.
    pub fn add_partial_properties(&mut self) {
        self.add(PAIR_DEFINITION);
        // `#` stands for the guarded condition, and `@` for the unrelated one.
        for shape in ["INVARSPEC #", "LTLSPEC G (@ -> X #)", "SPEC AG EF #"] {
            let reads_next = one_in(&mut self.rng, 3);
            let is_ctl = shape.starts_with("SPEC");
            let mut writer = if is_ctl {
                self.over_state()
            } else if reads_next {
                self.over_whole_step()
            } else {
                self.over_state_and_inputs()
            };
            let PartialCondition { guard, condition } = writer.partial_condition();
            let unrelated = writer.condition(1);
            let guard = pick(&mut self.rng, &[&guard, &guard, &unrelated]);
            let guarded = format!("({guard} -> {condition})");
            self.add(shape.replace('#', &guarded).replace('@', &unrelated));
        }
    }
}
