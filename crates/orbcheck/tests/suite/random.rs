//! Every engine against the explicit-state checker, on seeded random models.

use std::ops::Range;
use std::path::Path;

use orbcheck_testing::generate::{self, Options};
use orbcheck_testing::outcome::{Demands, Outcome};
use orbcheck_testing::{explicit, shrink, tools};

const EVERYTHING: Demands = Demands {
    decides_all: true,
    shortest_traces: false,
};

const BDD_PACKAGES: [&str; 2] = ["native", "oxidd"];

fn binary() -> &'static Path {
    Path::new(env!("CARGO_BIN_EXE_orbcheck"))
}

/// Fails with a shrunken model on the first disagreement. Returns the share of properties that were
/// decided.
fn agrees(flags: &str, seeds: Range<u64>, demands: Demands) -> f64 {
    agrees_on(
        |seed| generate::model(seed, Options::default()),
        flags,
        seeds,
        demands,
    )
}

fn agrees_on(generate: fn(u64) -> String, flags: &str, seeds: Range<u64>, demands: Demands) -> f64 {
    let flags: Vec<_> = flags.split_whitespace().collect();
    let run = |model: &str| {
        (
            tools::check(binary(), &flags, model),
            explicit::check_text(model).0,
        )
    };
    let trouble = |model: &str| match run(model) {
        (_, Outcome::Failed(_)) => None,
        (found, expected) => found.disagreement(&expected, demands),
    };
    let mut decided = 0;
    let mut asked = 0;
    for seed in seeds {
        let model = generate(seed);
        let (found, expected) = run(&model);
        if let Some(how) = found.disagreement(&expected, demands) {
            panic!(
                "seed {seed}: {how}\n{}",
                shrink(&model, |text| trouble(text).is_some())
            );
        }
        decided += found.decided();
        asked += expected.decided();
    }
    decided as f64 / asked as f64
}

#[test]
fn auto_with_certificates() {
    agrees("--certify", 0..40, EVERYTHING);
}

#[test]
fn bdd() {
    for package in BDD_PACKAGES {
        let flags = format!("--engine bdd --bdd {package} --certify");
        agrees(&flags, 40..80, EVERYTHING);
    }
}

#[test]
fn bdd_with_a_tableau() {
    for package in BDD_PACKAGES {
        let flags = format!("--engine bdd --bdd {package} --ltl tableau");
        agrees(&flags, 80..110, EVERYTHING);
    }
}

#[test]
fn bdd_on_interleaved_models() {
    for package in BDD_PACKAGES {
        let flags = format!("--engine bdd --bdd {package} --certify");
        agrees_on(generate::interleaved, &flags, 0..24, EVERYTHING);
    }
}

#[test]
fn bmc() {
    let demands = Demands {
        shortest_traces: true,
        ..Demands::default()
    };
    assert!(agrees("--engine bmc --bound 12", 110..140, demands) > 0.2);
}

#[test]
fn bmc_complete() {
    assert!(
        agrees(
            "--engine bmc-complete --bound 12",
            140..170,
            Demands::default()
        ) > 0.4
    );
}

#[test]
fn k_induction() {
    assert!(
        agrees(
            "--engine kind --bound 12 --certify",
            170..200,
            Demands::default()
        ) > 0.2
    );
}

#[test]
fn ic3() {
    assert!(agrees("--engine ic3 --certify", 200..240, Demands::default()) > 0.5);
}

#[test]
fn ic3_on_varisat() {
    assert!(agrees("--engine ic3 --sat varisat", 240..250, Demands::default()) > 0.5);
}

#[test]
fn models_that_once_went_wrong() {
    let models = [
        "IVAR i : 0..2; VAR x : boolean; LTLSPEC G (i > 2 | x)",
        "VAR x : 1..2; y : boolean; TRANS next(y) LTLSPEC X O (next(x) > 2)",
        "VAR v0 : {d, b, e, a}; VAR v2 : boolean; VAR v3 : boolean; IVAR i1 : boolean; ASSIGN init(v0)
         := e; ASSIGN init(v3) := case ((v0 = d) | !v2) : TRUE; TRUE : (v2 <-> (v0 in (v0 union a)));
         esac; TRANS next(v0) = v0 TRANS (!v3 -> next(v2) = v2) & (!!v3 -> next(v2) = TRUE) LTLSPEC G
         ((((next(v0) in {b, e}) | !i1)) -> G ((v2 & v3)))",
        "VAR x : boolean; LTLSPEC X (x & !x) SPEC AF (x & !x)",
        "VAR n : 1..3; up : boolean; q : boolean; TRANS n = 2 | next(up) LTLSPEC G (next(n) < 1 | q)",
        "FROZENVAR gain : 1..3; VAR u : word[4]; v : word[4]; INIT gain = 4
         ASSIGN next(u) := u - v; next(v) := u + v; INVARSPEC u = v | gain = 1",
        "VAR x : boolean; TRANS FALSE COMPUTE MAX[EX TRUE, TRUE] COMPUTE MAX[AX x, TRUE]",
    ];
    for model in models.map(|body| format!("MODULE main {body}")) {
        for engine in ["bdd", "bmc", "kind", "ic3"] {
            let found = tools::check(binary(), &["--engine", engine, "--bound", "5"], &model);
            let expected = explicit::check_text(&model).0;
            assert_eq!(
                found.disagreement(&expected, Demands::default()),
                None,
                "{engine}: {model}"
            );
        }
    }
}

#[test]
fn ic3_outlives_the_solver_that_lifts_its_predecessors() {
    let model = "MODULE main VAR x : 0..99; ASSIGN init(x) := 0; next(x) := (x + 1) mod 100; LTLSPEC G F x = 9";
    for solver in ["cadical", "varisat"] {
        let found = tools::check(binary(), &["--engine", "ic3", "--sat", solver], model);
        assert_eq!(
            found.disagreement(&explicit::check_text(model).0, EVERYTHING),
            None,
            "{solver}"
        );
    }
}

#[test]
fn reach() {
    for seed in 250..290 {
        let model = generate::model(seed, Options::default());
        if let (_, Some(expected)) = explicit::check_text(&model) {
            for package in BDD_PACKAGES {
                let found = tools::reach(binary(), &["--bdd", package], &model);
                assert_eq!(
                    found.as_ref(),
                    Ok(&expected),
                    "{package}, seed {seed}\n{model}"
                );
            }
        }
    }
}
