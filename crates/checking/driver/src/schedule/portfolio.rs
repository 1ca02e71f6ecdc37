//! Which engines run, when they start, and how they share the jobs.

use std::time::Duration;

use orbcheck_bdd::Strategy;
use orbcheck_circuit::{Circuit, Task};
use orbcheck_engine::EngineContext;

use crate::{Engine, Settings};

/// Engines of different families share no search code, so one can cross-check the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Bdd,
    Sat,
}

type Run = fn(&Task, &dyn EngineContext<Circuit>, &Settings);

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub name: &'static str,
    pub family: Family,
    pub run: Run,
    /// Its share of the jobs that are shared.
    pub weight: u32,
    /// It starts sooner if no other engine is left.
    pub delay: Duration,
    /// Whether it has a job to itself when there are several.
    pub keeps_a_job: bool,
}

impl Entry {
    pub const fn new(name: &'static str, family: Family, run: Run) -> Self {
        Self {
            name,
            family,
            run,
            weight: 1,
            delay: Duration::ZERO,
            keeps_a_job: false,
        }
    }

    const fn share(self, weight: u32, delay_in_milliseconds: u64) -> Self {
        Self {
            weight,
            delay: Duration::from_millis(delay_in_milliseconds),
            ..self
        }
    }
}

macro_rules! sat {
    ($name:literal, $engine:ident) => {
        Entry::new($name, Family::Sat, |task, context, settings| {
            orbcheck_sat::$engine(task, context, &settings.sat)
        })
    };
}

macro_rules! bdd {
    ($name:literal, $strategy:ident) => {
        Entry::new($name, Family::Bdd, |task, context, settings| {
            orbcheck_bdd::check(task, context, &bdd_options(settings, Strategy::$strategy));
        })
    };
}

const BDD: Entry = bdd!("bdd", Forward);
const BDD_BACKWARD: Entry = bdd!("bdd-backward", Backward);
const BDD_FROM_LAST: Entry = bdd!("bdd-from-last", ForwardFromLast);
const BDD_LOCALISED: Entry = Entry::new("bdd-localised", Family::Bdd, |task, context, settings| {
    let options = bdd_options(settings, Strategy::Forward);
    orbcheck_bdd::localise(task, context, &|task, context| {
        orbcheck_bdd::check(task, context, &options)
    });
});
const EXPLORE: Entry = Entry::new("explore", Family::Sat, |task, context, _| {
    orbcheck_sim::explore(task, context)
});
const BMC: Entry = sat!("bmc", bmc);
const BMC_COMPLETE: Entry = sat!("bmc-complete", bmc_complete);
const KIND: Entry = sat!("kind", kind);
const IC3: Entry = sat!("ic3", ic3);
const SIMULATION: Entry = sat!("simulation", simulate);

/// The engines of `auto`. When memory runs out they are dismissed in this order.
const AUTO: &[Entry] = &[
    BDD_FROM_LAST.share(3, 400),
    BDD_BACKWARD.share(2, 500),
    Entry {
        keeps_a_job: true,
        ..BDD.share(8, 0)
    },
    BDD_LOCALISED.share(6, 100),
    EXPLORE.share(4, 300),
    SIMULATION.share(1, 200),
    BMC.share(2, 4),
    KIND.share(2, 20),
    IC3.share(5, 4),
];

pub(crate) fn entries(settings: &Settings) -> Vec<Entry> {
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
        Engine::Kind => vec![KIND],
        Engine::Ic3 => vec![IC3],
    };
    if settings.cross_check {
        chosen.extend(of_family(if settings.engine == Engine::Bdd {
            Family::Sat
        } else {
            Family::Bdd
        }));
    }
    chosen
}

pub(crate) fn bdd_options(settings: &Settings, strategy: Strategy) -> orbcheck_bdd::Options {
    let tenths = if strategy == Strategy::Forward { 6 } else { 2 };
    orbcheck_bdd::Options {
        memory: usize::try_from(settings.memory / 10 * tenths).unwrap_or(usize::MAX),
        order: settings.order.clone(),
        force_tableau: settings.force_tableau,
        strategy,
    }
}
