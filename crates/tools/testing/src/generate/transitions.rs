//! The transition relation, in one of three styles.

use super::builder::ModelBuilder;
use super::expr::Term;
use super::random::one_in;
use super::sort::Sort;

impl ModelBuilder {
    /// Synchronous style: most state variables get a next value of their own, by an assignment or
    /// by `TRANS`.
    pub fn add_next_values(&mut self, with_runtime_errors: bool) {
        for (index, Term { text, sort }) in self.state_vars.clone().into_iter().enumerate() {
            let next = format!("next({text})");
            let primed_count = if one_in(&mut self.rng, 4) { index } else { 0 };
            let line = match self.rng.u8(..12) {
                0 => continue,
                1 => {
                    let value = self.over_step(primed_count).value(sort, 2);
                    format!("TRANS {next} = {value}")
                }
                2 if !matches!(sort, Sort::Word { .. }) => {
                    let values = self.over_step(primed_count).right_side(sort);
                    format!("TRANS {next} in {values}")
                }
                3 => {
                    let mut writer = self.over_step(primed_count);
                    let when = writer.condition(1);
                    let then = writer.value(sort, 1);
                    let otherwise = writer.value(sort, 1);
                    format!("TRANS ({when} -> {next} = {then}) & (!{when} -> {next} = {otherwise})")
                }
                4..8 if with_runtime_errors => {
                    let value = self.over_state_and_inputs().partial_right_side(sort);
                    format!("ASSIGN {next} := {value};")
                }
                _ => {
                    let value = self.over_step(primed_count).right_side(sort);
                    format!("ASSIGN {next} := {value};")
                }
            };
            self.add(line);
        }
    }

    /// One `TRANS` that is a disjunction of guarded commands.
    pub fn add_guarded_commands(&mut self) {
        let count = self.rng.u8(2..5);
        let commands: Vec<_> = (0..count).map(|_| self.guarded_command()).collect();
        self.add(format!("TRANS {}", commands.join(" | ")));
    }

    /// A guard, under which each state variable is left free, updated or kept.
    fn guarded_command(&mut self) -> String {
        let guard = self.over_state_and_inputs().condition(0);
        let mut conjuncts = vec![guard];
        for Term { text, sort } in self.state_vars.clone() {
            let value = match self.rng.u8(..8) {
                0 => continue,
                1..4 => self.over_state_and_inputs().value(sort, 1),
                _ => text.clone(),
            };
            conjuncts.push(format!("next({text}) = {value}"));
        }
        format!("({})", conjuncts.join(" & "))
    }

    /// Asynchronous style: processes that share the state variables and the inputs as parameters.
    pub fn add_processes(&mut self) {
        let actuals = [self.state_vars.clone(), self.inputs.clone()].concat();
        let formals: Vec<_> = actuals
            .iter()
            .enumerate()
            .map(|(index, actual)| Term::new(format!("p{index}"), actual.sort))
            .collect();
        for index in 0..self.rng.u8(2..4) {
            let module = format!("worker{index}");
            let arguments = comma_separated(&actuals);
            self.add(format!("VAR task{index} : process {module}({arguments});"));
            self.add_process_module(&module, &formals);
        }
    }

    /// The first of `formals` stand for the state variables, and it assigns about half of those.
    fn add_process_module(&mut self, name: &str, formals: &[Term]) {
        let header = format!("MODULE {name}({})", comma_separated(formals));
        self.modules.push(header);
        for Term { text, sort } in &formals[..self.state_vars.len()] {
            if self.rng.bool() {
                let value = self.over(formals.to_vec()).right_side(*sort);
                let assignment = format!("ASSIGN next({text}) := {value};");
                self.modules.push(assignment);
            }
        }
        if self.rng.bool() {
            self.modules.push("FAIRNESS running".into());
        }
    }
}

fn comma_separated(terms: &[Term]) -> String {
    let texts: Vec<_> = terms.iter().map(|term| term.text.as_str()).collect();
    texts.join(", ")
}
