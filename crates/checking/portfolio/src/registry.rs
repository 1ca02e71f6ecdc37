//! The table of engines: which run, when they start, and how they share the processors.

use std::time::Duration;

use orbcheck_bdd::Strategy;
use orbcheck_circuit::{Circuit, Task};
use orbcheck_engine::{EngineContext, ModelTask};
use orbcheck_model::Model;

use crate::settings::{Engine, Settings};

/// Engines of different families share no search code, so one can cross-check the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Fixed points over decision diagrams.
    Bdd,
    /// SAT solving and simulation.
    Sat,
}

/// An engine that works on the circuit.
pub type BitEngine = fn(&Task, &dyn EngineContext<Circuit>, &Settings);

/// An engine that works on the word-level model.
pub type WordEngine = fn(&ModelTask, &dyn EngineContext<Model>, &Settings);

/// An engine's function, by the form of the system that it asks for.
#[derive(Clone, Copy)]
pub enum Level {
    /// It is given the circuit.
    Bits(BitEngine),
    /// It is given the model.
    Words(WordEngine),
}

/// One engine in one configuration.
#[derive(Clone, Copy)]
pub struct Entry {
    /// Its name in the log, in the statistics, and in reasons for giving up.
    pub name: &'static str,
    /// Which engines can cross-check it: those of the other family.
    pub family: Family,
    /// The function to run.
    pub level: Level,
    /// Its share of the processors that are shared.
    pub weight: u32,
    /// When it starts. It starts sooner if no other engine is left.
    pub delay: Duration,
    /// Whether it has a processor to itself when there are several.
    pub has_own_processor: bool,
}

impl Entry {
    /// An engine over bits that starts at once.
    pub const fn on_bits(name: &'static str, family: Family, run: BitEngine) -> Self {
        Self::new(name, family, Level::Bits(run))
    }

    /// An engine over words that starts at once.
    pub const fn on_words(name: &'static str, family: Family, run: WordEngine) -> Self {
        Self::new(name, family, Level::Words(run))
    }

    const fn new(name: &'static str, family: Family, level: Level) -> Self {
        Self {
            name,
            family,
            level,
            weight: 1,
            delay: Duration::ZERO,
            has_own_processor: false,
        }
    }

    const fn weight(self, weight: u32) -> Self {
        Self { weight, ..self }
    }

    const fn after_ms(self, milliseconds: u64) -> Self {
        Self {
            delay: Duration::from_millis(milliseconds),
            ..self
        }
    }

    const fn on_own_processor(self) -> Self {
        Self {
            has_own_processor: true,
            ..self
        }
    }
}

const BDD: Entry = Entry::on_bits("bdd", Family::Bdd, |task, context, settings| {
    orbcheck_bdd::check(task, context, &settings.bdd_options(Strategy::Forward));
});
const BDD_BACKWARD: Entry =
    Entry::on_bits("bdd-backward", Family::Bdd, |task, context, settings| {
        orbcheck_bdd::check(task, context, &settings.bdd_options(Strategy::Backward));
    });
const BDD_FROM_LAST: Entry =
    Entry::on_bits("bdd-from-last", Family::Bdd, |task, context, settings| {
        orbcheck_bdd::check(
            task,
            context,
            &settings.bdd_options(Strategy::ForwardFromLast),
        );
    });
const BDD_LOCALISED: Entry =
    Entry::on_bits("bdd-localised", Family::Bdd, |task, context, settings| {
        let options = settings.bdd_options(Strategy::Forward);
        orbcheck_bdd::localise(task, context, &|task, context| {
            orbcheck_bdd::check(task, context, &options)
        });
    });
const EXPLORE: Entry = Entry::on_bits("explore", Family::Sat, |task, context, _| {
    orbcheck_sim::explore(task, context);
});
const BMC: Entry = Entry::on_bits("bmc", Family::Sat, |task, context, settings| {
    orbcheck_sat::bmc(task, context, &settings.sat);
});
const BMC_COMPLETE: Entry =
    Entry::on_bits("bmc-complete", Family::Sat, |task, context, settings| {
        orbcheck_sat::bmc_complete(task, context, &settings.sat);
    });
const K_INDUCTION: Entry = Entry::on_bits("kind", Family::Sat, |task, context, settings| {
    orbcheck_sat::k_induction(task, context, &settings.sat);
});
const IC3: Entry = Entry::on_bits("ic3", Family::Sat, |task, context, settings| {
    orbcheck_sat::ic3(task, context, &settings.sat);
});

/// The engines of `auto`. When memory runs out they are evicted in this order, the hungriest first.
const AUTO: &[Entry] = &[
    BDD_FROM_LAST.weight(3).after_ms(400),
    BDD_BACKWARD.weight(2).after_ms(500),
    BDD.weight(8).on_own_processor(),
    BDD_LOCALISED.weight(6).after_ms(100),
    EXPLORE.weight(4).after_ms(200),
    BMC.weight(2).after_ms(4),
    K_INDUCTION.weight(2).after_ms(20),
    IC3.weight(5).after_ms(4),
];

/// The engines that these settings ask for.
pub fn entries(settings: &Settings) -> Vec<Entry> {
    let of_family = |family| {
        AUTO.iter()
            .copied()
            .filter(move |entry| entry.family == family)
    };
    let mut chosen = match settings.engine {
        Engine::Auto => return AUTO.to_vec(),
        Engine::Bdd => of_family(Family::Bdd).collect(),
        Engine::Bmc => vec![BMC],
        Engine::BmcComplete => vec![BMC_COMPLETE],
        Engine::Kind => vec![K_INDUCTION],
        Engine::Ic3 => vec![IC3],
        Engine::Explore => vec![EXPLORE],
        Engine::ForwardAndExplore => vec![BDD.weight(3), EXPLORE],
    };
    if settings.cross_check {
        let other_family = if settings.engine == Engine::Bdd {
            Family::Sat
        } else {
            Family::Bdd
        };
        chosen.extend(of_family(other_family));
    }
    chosen
}
