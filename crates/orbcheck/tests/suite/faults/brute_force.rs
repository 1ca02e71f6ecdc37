//! Cut sets and probabilities against one `check` for each subset of faults, written into the model's text.

use fastrand::Rng;
use serde_json::Value;

use super::{analyse, fault};
use crate::sandbox::Sandbox;

const SIGNALS: usize = 4;
const FAULTS: usize = 4;

/// A `DEFINE`, or a register that starts at 0 or true. Its readers write its name as `@` and its number.
struct Signal {
    numeric: bool,
    register: bool,
    value: String,
}

struct Fault {
    target: usize,
    effect: &'static str,
    value: Option<String>,
    permanent: bool,
    probability: f64,
}

struct Case {
    signals: Vec<Signal>,
    faults: Vec<Fault>,
    properties: Vec<String>,
}

fn pick<T: Copy>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())]
}

/// Even signals are numbers, and odd ones booleans. Only the first `visible` are read.
fn number(rng: &mut Rng, visible: usize) -> String {
    if visible == 0 || rng.u8(..4) == 0 {
        rng.u8(..3).to_string()
    } else {
        format!("@{}", rng.usize(..visible) & !1)
    }
}

fn condition(rng: &mut Rng, visible: usize) -> String {
    match rng.u8(..8) {
        0 => "free".into(),
        1..=3 if visible > 1 => format!("@{}", 1 + 2 * rng.usize(..visible / 2)),
        _ => format!("({} {} {})", number(rng, visible), pick(rng, &["<=", "!=", ">=", "="]), rng.u8(..3)),
    }
}

impl Case {
    fn new(rng: &mut Rng) -> Self {
        let signals = (0..SIGNALS).map(|index| {
            let (numeric, register) = (index % 2 == 0, rng.bool());
            let visible = if register { SIGNALS } else { index };
            let value = if numeric {
                format!("{} ? {} : {}", condition(rng, visible), number(rng, visible), rng.u8(..2))
            } else {
                format!("{} | {}", condition(rng, visible), condition(rng, visible))
            };
            Signal { numeric, register, value }
        });
        let signals: Vec<_> = signals.collect();
        let faults = (0..FAULTS).map(|_| {
            let target = rng.usize(..SIGNALS);
            let (effect, value) = match signals[target] {
                Signal { numeric: false, .. } => pick(
                    rng,
                    &[
                        ("stuck-at", Some("FALSE")),
                        ("inverted", None),
                        ("frozen", None),
                        ("any", None),
                        ("expression", Some("free")),
                    ],
                ),
                Signal { register: true, .. } => pick(
                    rng,
                    &[
                        ("above", None),
                        ("below", None),
                        ("above", Some("0")),
                        ("any", None),
                        ("frozen", None),
                    ],
                ),
                _ => pick(
                    rng,
                    &[
                        ("stuck-at", Some("2")),
                        ("stuck-at", Some("7")),
                        ("stuck-at", Some("-1")),
                        ("frozen", None),
                    ],
                ),
            };
            let probability = pick(rng, &[0.5, 0.1, 0.03]);
            Fault { target, effect, value: value.map(String::from), permanent: rng.bool(), probability }
        });
        let faults = faults.collect();
        let shapes = [
            "LTLSPEC G (# | # | #)",
            "LTLSPEC G (# | F #)",
            "LTLSPEC G (# | X (# | #))",
            "INVARSPEC # | # | #",
            "INVARSPEC @1 | @3 | @0 < 2 | next(@2) < 2",
        ];
        let fill = |shape: &str| {
            shape.chars().map(|c| if c == '#' { condition(rng, SIGNALS) } else { c.into() }).collect()
        };
        Self { signals, faults, properties: shapes.into_iter().map(fill).collect() }
    }

    /// With a subset of faults, readers see `seen0` in place of `s0`, and registers have room to spare.
    fn model(&self, subset: Option<u32>) -> String {
        let mut text = String::from("VAR free : boolean;\n");
        for (index, signal) in self.signals.iter().enumerate() {
            let (ty, start) = match (signal.numeric, subset) {
                (false, _) => ("boolean", "TRUE"),
                (true, None) => ("0..2", "0"),
                (true, Some(_)) => ("-1..7", "0"),
            };
            text += &if signal.register {
                format!(
                    "VAR s{index} : {ty}; ASSIGN init(s{index}) := {start}; next(s{index}) := {};\n",
                    signal.value
                )
            } else {
                format!("DEFINE s{index} := {};\n", signal.value)
            };
            text.extend(subset.map(|subset| self.injection(index, ty, subset)));
        }
        (text + &self.properties.join("\n")).replace('@', if subset.is_some() { "seen" } else { "s" })
    }

    fn injection(&self, target: usize, ty: &str, subset: u32) -> String {
        let (mut text, mut branches, mut flags) = (String::new(), String::new(), String::from("FALSE"));
        for (n, fault) in
            self.faults.iter().enumerate().filter(|(n, it)| it.target == target && subset >> n & 1 == 1)
        {
            let (declaration, value) = match (fault.effect, &fault.value) {
                ("above", Some(_)) => ("1..2".into(), format!("v{n}")),
                ("any", _) => (if ty == "boolean" { ty } else { "0..2" }.into(), format!("v{n}")),
                ("frozen", _) => (
                    format!("{ty}; INIT v{n} = s{target} ASSIGN next(v{n}) := seen{target}"),
                    format!("v{n}"),
                ),
                ("above", None) => ("0..0".into(), "3".into()),
                ("below", _) => ("0..0".into(), "-1".into()),
                ("inverted", _) => ("0..0".into(), format!("!s{target}")),
                (_, value) => ("0..0".into(), value.clone().unwrap()),
            };
            text += &format!("VAR on{n} : boolean; v{n} : {declaration};\n");
            text.extend(fault.permanent.then(|| format!("TRANS on{n} -> next(on{n})\n")));
            branches += &format!("on{n} : {value}; ");
            flags += &format!(", on{n}");
        }
        text + &format!(
            "INVAR count({flags}) <= 1\nDEFINE seen{target} := case {branches}TRUE : s{target}; esac;\n"
        )
    }

    fn list(&self) -> Vec<String> {
        let entry = |(n, it): (usize, &Fault)| {
            let value = it.value.as_ref().map(|value| format!("value = \"{value}\"\n")).unwrap_or_default();
            let duration = if it.permanent { "permanent" } else { "transient" };
            let more = format!("{value}duration = \"{duration}\"\nprobability = {}", it.probability);
            fault(&format!("{n} s{} {}", it.target, it.effect), &more)
        };
        self.faults.iter().enumerate().map(entry).collect()
    }

    /// The product over all faults of their probabilities, with `absent` of it for those not in the subset.
    fn product(&self, subset: u32, absent: fn(f64) -> f64) -> f64 {
        (0..)
            .zip(&self.faults)
            .map(|(n, it)| if subset >> n & 1 == 1 { it.probability } else { absent(it.probability) })
            .product()
    }
}

fn masks(property: &Value) -> Vec<u32> {
    let sets: Vec<Vec<String>> = serde_json::from_value(property["cut_sets"].clone()).unwrap();
    let mut masks: Vec<u32> =
        sets.iter().map(|set| set.iter().map(|n| 1 << n.parse::<u32>().unwrap()).sum()).collect();
    masks.sort_unstable();
    masks
}

/// Returns the size of each minimal cut set.
fn compare(seed: u64) -> Vec<u32> {
    let case = Case::new(&mut Rng::with_seed(seed));
    let check = |subset| {
        let model = format!("MODULE main\n{}\n", case.model(Some(subset)));
        Sandbox::with(&[("model.smv", &model)]).run("check model.smv --engine bdd --format json").verdicts()
    };
    let verdicts: Vec<_> = (0..1 << FAULTS).map(check).collect();
    let mut sizes = Vec::new();
    for (flags, order, least) in
        [("", 4, 0.0), ("--max-order 1", 1, 0.0), ("--min-probability 0.05", 4, 0.05)]
    {
        let json = analyse(&case.model(None), &case.list(), flags).json();
        for (index, found) in json["properties"].as_array().unwrap().iter().enumerate() {
            let context =
                format!("seed {seed} {flags}\n{}\n{}\n{found}", case.model(None), case.list().concat());
            let failing: Vec<u32> =
                (0..1 << FAULTS).filter(|&set| verdicts[set as usize][index] == "violated").collect();
            let minimal =
                failing.iter().copied().filter(|&set| !failing.iter().any(|&it| it != set && it & set == it));
            let admitted = |&set: &u32| set.count_ones() <= order && case.product(set, |_| 1.0) >= least;
            let (wanted, left_out): (Vec<_>, Vec<_>) = minimal.partition(admitted);
            assert_eq!((masks(found), &found["complete"]), (wanted.clone(), &true.into()), "{context}");
            assert!(left_out.is_empty() || found["exhaustive"] == false, "{context}");

            let exact: f64 = failing.iter().map(|&set| case.product(set, |p| 1.0 - p)).sum();
            let [lower, upper] = ["probability_lower", "probability"].map(|key| found[key].as_f64().unwrap());
            assert!(lower - 1e-12 <= exact && exact <= upper + 1e-12, "{exact}, {context}");
            assert!(found["probability_exact"] == false || lower == upper, "{context}");
            assert!(!flags.is_empty() || found["probability_exact"] == true, "{context}");
            sizes.extend(wanted.iter().map(|set| set.count_ones()));
        }
    }
    sizes
}

#[test]
fn cut_sets_and_probabilities_match_all_subsets() {
    let sizes: Vec<_> = (0..12).flat_map(compare).collect();
    assert!((0..=2).all(|size| sizes.contains(&size)), "the cases are too easy: {sizes:?}");
}
