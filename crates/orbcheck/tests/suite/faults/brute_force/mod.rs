//! Cut sets and probabilities against one `check` for each subset of faults.
//!
//! The reference is SMV text with assignments alone and room to spare, into which this code writes
//! the faults. `FAULT_SEEDS=FROM..TO` runs other seeds.

mod bip;
mod smv;

use std::ops::Range;

use fastrand::Rng;
use serde_json::Value;

use super::fault;
use crate::sandbox::Sandbox;

const FAULTS: usize = 4;

/// Holds every healthy and every faulty number.
const ROOMY: &str = "-2..9";

fn pick<T: Copy>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())]
}

struct Fault {
    target: String,
    /// The greatest value of a number's declared range, which starts at 0. A boolean has none.
    top: Option<u8>,
    effect: &'static str,
    value: Option<&'static str>,
    permanent: bool,
    probability: f64,
}

impl Fault {
    fn new(
        rng: &mut Rng,
        target: String,
        top: Option<u8>,
        effects: &[(&'static str, Option<&'static str>)],
    ) -> Self {
        let (effect, value) = pick(rng, effects);
        Self {
            target,
            top,
            effect,
            value,
            permanent: rng.bool(),
            probability: pick(rng, &[0.5, 0.1, 0.03]),
        }
    }

    fn entry(&self, number: usize) -> String {
        let value = self
            .value
            .map(|value| format!("value = \"{}\"\n", value.replace('$', &self.target)));
        let duration = if self.permanent {
            "permanent"
        } else {
            "transient"
        };
        let more = format!(
            "{}duration = \"{duration}\"\nprobability = {}",
            value.unwrap_or_default(),
            self.probability
        );
        fault(&format!("{number} {} {}", self.target, self.effect), &more)
    }
}

/// A subset of the faults, as the reference spells them.
struct Injection<'a> {
    faults: &'a [Fault],
    subset: u32,
}

impl Injection<'_> {
    fn on(&self, target: &str) -> impl Iterator<Item = (usize, &Fault)> {
        self.faults
            .iter()
            .enumerate()
            .filter(move |(n, it)| it.target == target && self.subset >> n & 1 == 1)
    }

    /// What a reader of `target` sees while its true value is `healthy`.
    fn seen(&self, target: &str, healthy: &str) -> String {
        let branch = |(n, fault): (usize, &Fault)| {
            let value = match (fault.effect, fault.value) {
                ("frozen", _) => format!("(started ? v{n} : {healthy})"),
                ("any", _) | ("above", Some(_)) => format!("v{n}"),
                ("above", None) => (fault.top.unwrap() + 1).to_string(),
                ("below", _) => "-1".into(),
                ("inverted", _) => format!("!{healthy}"),
                (_, value) => value.unwrap().replace('$', healthy),
            };
            format!("on{n} : {value}; ")
        };
        format!(
            "case {}TRUE : {healthy}; esac",
            self.on(target).map(branch).collect::<String>()
        )
    }

    /// The variables that [`Self::seen`] reads. `healthy` is the target's value in a state.
    fn declarations(&self, target: &str, healthy: &str) -> String {
        let mut text = String::new();
        let mut flags = String::from("FALSE");
        for (n, fault) in self.on(target) {
            let ty = match (fault.effect, fault.top) {
                (_, None) => "boolean".into(),
                ("frozen", _) => ROOMY.into(),
                ("above", Some(top)) => format!("1..{top}"),
                (_, Some(top)) => format!("0..{top}"),
            };
            text += &format!("VAR on{n} : boolean; v{n} : {ty};\n");
            text.extend(
                (fault.effect == "frozen")
                    .then(|| format!("ASSIGN next(v{n}) := {};\n", self.seen(target, healthy))),
            );
            text.extend(
                fault
                    .permanent
                    .then(|| format!("TRANS on{n} -> next(on{n})\n")),
            );
            flags += &format!(", on{n}");
        }
        text + &format!("INVAR count({flags}) <= 1\n")
    }
}

trait Case {
    const FILE: &str;

    fn faults(&self) -> &[Fault];

    fn model(&self) -> String;

    fn properties(&self) -> String;

    /// The module's body, with or without the constraint that no healthy run needs.
    fn reference(&self, injection: &Injection, with_assumption: bool) -> String;

    /// Whether it has that constraint, which a fault may break.
    fn has_assumption(&self) -> bool {
        false
    }

    /// Whether the analysis has nothing to doubt.
    fn must_be_complete(&self) -> bool {
        true
    }
}

fn check(body: &str) -> Vec<String> {
    let header = "MODULE main\nVAR started : boolean; ASSIGN init(started) := FALSE; next(started) := TRUE;\n";
    let run = Sandbox::with(&[("m.smv", &format!("{header}{body}"))])
        .run("check m.smv --engine bdd --format json");
    assert!(matches!(run.code, Some(0 | 1)), "{body}\n{run:?}");
    run.verdicts()
}

/// For each property, the subsets with which it fails.
fn failing(case: &impl Case, with_assumption: bool) -> Vec<Vec<u32>> {
    let verdicts = |subset| {
        check(&case.reference(
            &Injection {
                faults: case.faults(),
                subset,
            },
            with_assumption,
        ))
    };
    let verdicts: Vec<_> = (0..1 << FAULTS).map(verdicts).collect();
    let subsets = |index: usize| {
        (0..1 << FAULTS)
            .filter(|&it| verdicts[it as usize][index] == "violated")
            .collect()
    };
    (0..verdicts[0].len()).map(subsets).collect()
}

/// The product over all faults of their probabilities, with `absent` of it for those not in the
/// subset.
fn product(faults: &[Fault], subset: u32, absent: fn(f64) -> f64) -> f64 {
    let factor = |(n, it): (u32, &Fault)| {
        if subset >> n & 1 == 1 {
            it.probability
        } else {
            absent(it.probability)
        }
    };
    (0..).zip(faults).map(factor).product()
}

fn masks(property: &Value) -> Vec<u32> {
    let sets: Vec<Vec<String>> = serde_json::from_value(property["cut_sets"].clone()).unwrap();
    sets.iter()
        .map(|set| set.iter().map(|n| 1 << n.parse::<u32>().unwrap()).sum())
        .collect()
}

/// What the comparisons have seen, so that a test can tell that its cases are not too easy.
#[derive(Debug, Default)]
struct Tally {
    /// By size.
    cut_sets: [usize; FAULTS + 1],
    /// Lists that were short because of an assumption, and said so.
    short_lists: usize,
}

fn compare<C: Case>(seed: u64, case: &C, tally: &mut Tally) {
    let faults = case.faults();
    let assumed = failing(case, true);
    let unassumed = if case.has_assumption() {
        failing(case, false)
    } else {
        assumed.clone()
    };
    let list: String = faults
        .iter()
        .enumerate()
        .map(|(number, fault)| fault.entry(number))
        .collect();
    let sandbox = Sandbox::with(&[
        (C::FILE, &case.model()),
        ("f.toml", &list),
        ("p.smv", &case.properties()),
    ]);
    for (flags, order, least) in [
        ("", 4, 0.0),
        ("--max-order 1", 1, 0.0),
        ("--min-probability 0.05", 4, 0.05),
    ] {
        let run = sandbox.run(&format!(
            "faults {} f.toml p.smv --format json {flags}",
            C::FILE
        ));
        let context = format!(
            "seed {seed} {flags}\n{}\n{}\n{list}\n{}",
            case.model(),
            case.properties(),
            run.stderr
        );
        assert!(matches!(run.code, Some(0 | 1 | 3)), "{context}");
        // Where a constraint can be read in two ways, the reference has only one.
        let may_find_more = run.stderr.contains("both are considered");
        let json = run.json();
        let analysed = json["properties"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|it| it["name"] != "deadlock_free");
        assert_eq!(analysed.clone().count(), assumed.len(), "{context}");
        for ((found, assumed), unassumed) in analysed.zip(&assumed).zip(&unassumed) {
            let sets = masks(found);
            let context = format!(
                "{context}\n{}: {sets:?}, but {assumed:?} or {unassumed:?}",
                found["formula"]
            );
            let admitted =
                |set: &&u32| set.count_ones() <= order && product(faults, **set, |_| 1.0) >= least;
            let is_covered = |set: &u32| sets.iter().any(|cut| cut & set == *cut);
            let is_short = !unassumed.iter().filter(admitted).all(is_covered);
            assert!(
                assumed.iter().filter(admitted).all(is_covered),
                "a cut set is missing: {context}"
            );
            assert!(
                may_find_more || sets.iter().all(|set| unassumed.contains(set)),
                "no cut set: {context}"
            );
            assert!(
                sets.iter().all(|set| admitted(&set)),
                "outside the hypothesis: {context}"
            );
            assert!(
                sets.iter()
                    .all(|a| sets.iter().all(|b| a == b || a & b != *a)),
                "not minimal: {context}"
            );
            assert!(
                !is_short || found["complete"] == false,
                "falsely complete: {context}"
            );
            assert!(
                found["complete"] == true || !case.must_be_complete(),
                "needlessly incomplete: {context}"
            );
            assert!(
                found["complete"] == true || found["reason"].as_str().unwrap().contains(C::FILE),
                "{context}"
            );
            assert!(
                unassumed.iter().all(is_covered) || found["exhaustive"] == false,
                "falsely exhaustive: {context}"
            );

            let exact: f64 = unassumed
                .iter()
                .map(|&set| product(faults, set, |p| 1.0 - p))
                .sum();
            let [lower, upper] =
                ["probability_lower", "probability"].map(|key| found[key].as_f64().unwrap());
            assert!(
                (may_find_more || lower - 1e-12 <= exact) && exact <= upper + 1e-12,
                "{exact}: {context}"
            );
            assert!(
                found["probability_exact"] == false || lower == upper,
                "{context}"
            );
            assert!(
                !flags.is_empty() || found["probability_exact"] == found["complete"],
                "{context}"
            );
            sets.iter()
                .for_each(|set| tally.cut_sets[set.count_ones() as usize] += 1);
            tally.short_lists += usize::from(is_short);
        }
    }
}

fn compare_seeds<C: Case>(usual: Range<u64>, generate: fn(&mut Rng) -> C) -> Tally {
    let chosen = std::env::var("FAULT_SEEDS").ok().map(|text| {
        let (from, to) = text.split_once("..").expect("FAULT_SEEDS is FROM..TO");
        from.parse().unwrap()..to.parse().unwrap()
    });
    let mut tally = Tally::default();
    chosen
        .unwrap_or(usual)
        .for_each(|seed| compare(seed, &generate(&mut Rng::with_seed(seed)), &mut tally));
    println!("{tally:?}");
    assert!(
        tally.cut_sets[..3].iter().all(|&count| count > 0),
        "the cases are too easy: {tally:?}"
    );
    tally
}

#[test]
fn smv_models_match_all_subsets() {
    let tally = compare_seeds(0..24, smv::Design::new);
    assert!(tally.short_lists > 0, "no assumption hid a cut set");
}

#[test]
fn bip_models_match_all_subsets() {
    compare_seeds(0..12, bip::Design::new);
}
