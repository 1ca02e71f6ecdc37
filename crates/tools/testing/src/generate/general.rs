//! Models that draw on every feature of the language.

use super::builder::ModelBuilder;
use super::random::one_in;

/// Keeps the explicit-state checker, which tries every pair of states, quick.
const DEFAULT_MAX_STATES: usize = 96;

/// What [`model`] may generate.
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
            max_states: DEFAULT_MAX_STATES,
            for_nusmv: false,
        }
    }
}

/// The model with this seed.
pub fn model(seed: u64, options: Options) -> String {
    let mut builder = ModelBuilder::new(seed);
    let with_runtime_errors = one_in(&mut builder.rng, 8) && !options.for_nusmv;
    builder.declare_variables(options.max_states);
    builder.add_initial_values();
    match builder.rng.u8(..8) {
        0 => builder.add_processes(),
        1 => builder.add_guarded_commands(),
        _ => builder.add_next_values(with_runtime_errors),
    }
    builder.add_constraints();
    builder.add_unobserved_variable();

    let has_inputs_or_processes = !builder.inputs.is_empty() || !builder.modules.is_empty();
    let with_compassion = !(options.for_nusmv && has_inputs_or_processes);
    builder.add_fairness(with_compassion);

    builder.add_properties();
    builder.add_invariant_that_mentions_a_step();
    if !options.for_nusmv {
        builder.add_partial_properties();
    }
    builder.finish()
}
