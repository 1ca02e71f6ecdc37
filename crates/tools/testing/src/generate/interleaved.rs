//! Models whose components interleave, in each style that the BDD engine partitions into events.

use super::builder::ModelBuilder;
use super::expr::{ExprWriter, Term};
use super::random::one_in;
use super::sort::Sort;

/// Each component is one variable, `v0` to `v3`.
const COMPONENTS: usize = 4;
const LOCATIONS: Sort = Sort::Range(0, 2);

/// What the variable `turn`, which names the component that moves, is.
#[derive(Clone, Copy, PartialEq)]
enum Selector {
    Input,
    /// A state variable with no assignment.
    FreeVariable,
    RoundRobin,
}

/// The interleaved model with this seed. It has just enough bits for the BDD engine to look for
/// events.
pub fn interleaved(seed: u64) -> String {
    let mut builder = ModelBuilder::new(seed);
    for component in 0..COMPONENTS {
        builder.declare_plain(Term::new(format!("v{component}"), LOCATIONS));
    }
    builder.add_initial_values();
    match seed % 6 {
        0 => builder.interleave_by_selector(Selector::Input),
        1 => builder.interleave_by_selector(Selector::FreeVariable),
        2 => builder.interleave_by_selector(Selector::RoundRobin),
        3 => builder.interleave_by_disjuncts(),
        4 => builder.interleave_by_exclusive_inputs(),
        _ => builder.add_processes(),
    }
    builder.add_constraints_across_components();
    builder.add_constant_latches();
    builder.add_fairness(true);
    // The engine reads the latch `valid` as a constraint only if every property depends on it, so
    // its invariant stays the only property.
    let has_property = builder
        .main
        .iter()
        .any(|line| line.starts_with("INVARSPEC"));
    if !has_property {
        builder.add_properties();
    }
    builder.finish()
}

impl ModelBuilder {
    /// Writes expressions that read one component and its neighbour.
    fn over_neighbours(&mut self, component: usize) -> ExprWriter<'_> {
        let own = self.state_vars[component].clone();
        let neighbour = self.state_vars[(component + 1) % COMPONENTS].clone();
        self.over(vec![own, neighbour])
    }

    /// Lets the component move if the condition `is_scheduled` holds, and keeps it still otherwise.
    fn add_move(&mut self, component: usize, is_scheduled: &str) {
        let var = format!("v{component}");
        let value = if self.rng.bool() {
            format!("({var} + 1) mod 3")
        } else {
            self.over_neighbours(component).right_side(LOCATIONS)
        };
        self.add(format!(
            "ASSIGN next({var}) := case {is_scheduled} : {value}; TRUE : {var}; esac;"
        ));
    }

    fn interleave_by_selector(&mut self, selector: Selector) {
        // Its last value schedules no component.
        let turn = Term::new("turn", Sort::Range(0, 4));
        let is_input = selector == Selector::Input;
        let declaration = if is_input { "IVAR" } else { "VAR" };
        let constraint = if is_input { "TRANS" } else { "INVAR" };
        self.add(format!("{declaration} turn : {};", turn.sort.text()));
        if selector == Selector::RoundRobin {
            self.add("ASSIGN init(turn) := 0; next(turn) := (turn + 1) mod 4;");
        }
        if selector == Selector::FreeVariable && self.rng.bool() {
            self.add("INIT turn != 1");
        }
        for component in 0..COMPONENTS {
            self.add_move(component, &format!("turn = {component}"));
            if selector != Selector::RoundRobin && self.rng.bool() {
                let guard = self.over_neighbours(component).condition(1);
                self.add(format!("{constraint} turn = {component} -> {guard}"));
            }
        }
        if one_in(&mut self.rng, 3) {
            self.add(format!("{constraint} turn != 4"));
        }
        if is_input {
            self.inputs.push(turn);
        } else {
            self.state_terms.push(turn);
        }
    }

    /// One `TRANS` with two guarded commands for each component.
    fn interleave_by_disjuncts(&mut self) {
        let commands: Vec<_> = (0..2 * COMPONENTS)
            .map(|index| self.command_of(index % COMPONENTS))
            .collect();
        self.add(format!("TRANS {}", commands.join(" | ")));
    }

    fn command_of(&mut self, component: usize) -> String {
        let guard = self.over_neighbours(component).condition(1);
        let value = self.over_neighbours(component).value(LOCATIONS, 1);
        let frame_condition: String = (0..COMPONENTS)
            .filter(|&other| other != component)
            .map(|other| format!(" & next(v{other}) = v{other}"))
            .collect();
        format!("({guard} & next(v{component}) = {value}{frame_condition})")
    }

    /// One input for each component, of which at most one may be true. Either a `TRANS` says so, or
    /// the only property is guarded by a latch `valid` that stays false once two have been true.
    fn interleave_by_exclusive_inputs(&mut self) {
        for component in 0..COMPONENTS {
            self.add(format!("IVAR go{component} : boolean;"));
            self.add_move(component, &format!("go{component}"));
        }
        let exclusions: Vec<_> = (0..COMPONENTS)
            .flat_map(|a| (0..a).map(move |b| format!("!(go{a} & go{b})")))
            .collect();
        let exclusive = exclusions.join(" & ");
        if self.rng.bool() {
            self.add(format!("TRANS {exclusive}"));
            return;
        }
        self.add(format!(
            "VAR valid : boolean; ASSIGN init(valid) := TRUE; next(valid) := valid & {exclusive};"
        ));
        let sum = self.rng.u8(..9);
        self.add(format!("INVARSPEC !valid | v0 + v1 + v2 + v3 != {sum}"));
    }

    /// Sometimes adds a `TRANS` or an `INVAR` that belongs to no single event.
    fn add_constraints_across_components(&mut self) {
        if one_in(&mut self.rng, 4) {
            let primed = self.state_vars[..2].iter().map(Term::primed).collect();
            let condition = self.over(primed).condition(1);
            self.add(format!("TRANS next(v0) != 1 | {condition}"));
        }
        if one_in(&mut self.rng, 4) {
            let component = self.rng.usize(..COMPONENTS);
            let condition = self.over_neighbours(0).condition(1);
            self.add(format!("INVAR v{component} != 2 | {condition}"));
        }
    }

    /// Sometimes adds a variable whose latches are stuck: at the value 2, or at 3, which its two
    /// bits can encode and its range excludes.
    fn add_constant_latches(&mut self) {
        if one_in(&mut self.rng, 6) {
            let value = self.rng.u8(2..4);
            self.add(format!("FROZENVAR stuck : 0..2; INIT stuck = {value}"));
            self.state_terms.push(Term::new("stuck", LOCATIONS));
        }
    }
}
