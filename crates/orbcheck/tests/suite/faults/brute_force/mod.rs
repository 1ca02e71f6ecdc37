//! Cut sets and probabilities against one `check` for each subset of faults.
//!
//! The reference is SMV text with assignments alone and wide ranges, into which this code writes
//! the faults. `FAULT_SEEDS=FROM..TO` runs other seeds.

mod bip;
mod case;
mod compare;
mod injection;
mod smv;

use std::ops::Range;

use fastrand::Rng;

use self::case::Case;
use self::compare::{Tally, compare};

fn seeds_from_environment() -> Option<Range<u64>> {
    let text = std::env::var("FAULT_SEEDS").ok()?;
    let (from, to) = text.split_once("..").expect("FAULT_SEEDS is FROM..TO");
    Some(from.parse().unwrap()..to.parse().unwrap())
}

fn compare_seeds<C: Case>(default_seeds: Range<u64>, generate: fn(&mut Rng) -> C) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds_from_environment().unwrap_or(default_seeds) {
        let case = generate(&mut Rng::with_seed(seed));
        compare(seed, &case, &mut tally);
    }
    println!("{tally:?}");
    assert!(
        tally.cut_sets_by_order[..3].iter().all(|&count| count > 0),
        "the cases are too easy: {tally:?}"
    );
    tally
}

#[test]
fn smv_models_match_all_subsets() {
    let tally = compare_seeds(0..24, smv::SmvCase::random);
    assert!(tally.incomplete_lists > 0, "no assumption hid a cut set");
}

#[test]
fn bip_models_match_all_subsets() {
    compare_seeds(0..12, bip::BipCase::random);
}
