//! The parts of the language that random systems do not reach.

use std::collections::BTreeSet;
use std::path::Path;

use orbcheck_bip::{Options, Purpose};
use orbcheck_model::{Domain, Sources};

use crate::state_graph::explore;
use crate::support::{Verdicts, atom, elaborate, load, package, verdicts};

fn values(text: &str, var: &str) -> Vec<i128> {
    explore(text).unwrap().values(var).into_iter().collect()
}

fn domain(text: &str, name: &str) -> Domain {
    load(text, Purpose::Check)
        .unwrap()
        .vars
        .into_iter()
        .find(|var| var.name == name)
        .unwrap()
        .domain
}

#[test]
fn bip1_has_bare_guards_c_statements_and_no_reserved_words() {
    let text = "model old header {# #include <stdio.h> #}
        port type Data(int v)
        connector type Pass(Data in, Data out) define [in out] data int tmp
          on in out provided in.v up { tmp = in.v; } down { out.v = tmp; } end
        connector type Open(Port p) define p export port Port unused end
        atomic type Source(int limit) data int n = 1 export port Data internal(n) \
        export port Port end
          place S initial to S
          on internal from S to S provided n < limit do n++;
          on end from S to S do { if (n == limit) n -= 0x2; else printf(\"%d\\n\", n); } end
        atomic type Sink data int last port Data take(last) export port Data in is take
          place S initial to S on take from S to S do last *= (last > 1 ? 10 : 1) + (last == 3); end
        compound type Box component Sink sink export port Data in is sink.in end
        compound type Top component Source source(4) component Box box
          connector Pass pass(source.internal, box.in) connector Open open(source.end)
          priority first if (source.n > 0) open < pass end
        component Top top end";
    assert_eq!(values(text, "box.sink.last"), [0, 1, 20, 33]);
}

#[test]
fn operators_bind_and_round_as_in_c() {
    for (expr, expected) in [
        ("10 - 3 - 2", 5),
        ("2 + 3 * 4", 14),
        ("-7 / 5", -1),
        ("-7 % 5", -2),
        ("1 | 2 ^ 6 & 3", 1),
        ("~5", -6),
        ("-2147483648", -(1 << 31)),
        ("BASE * 2", 42),
    ] {
        let body = format!("data int x place S initial to S do {{ x = {expr}; }}");
        assert_eq!(
            values(
                &atom("const data int BASE = HALF + 11, HALF = 10", &body),
                "a.x"
            ),
            [expected],
            "{expr}"
        );
    }
}

#[test]
fn nested_defines_and_merged_exports_list_their_interactions() {
    let text = package(
        "connector type Mixed(Port p, Port q, Port r) define (p q)' r on p q r provided (false) end
         atom type Pair() export port Port a(), b() as any place S initial to S
           on a from S to S on b from S to S end
         atom type Loop() export port Port p() place S initial to S on p from S to S end
         compound type Top() component Pair x() component Loop y(), z() \
         connector Mixed c(x.any, y.p, z.p) end",
    );
    assert_eq!(
        explore(&text).unwrap().labels(),
        BTreeSet::from(["c(x.a, y.p)", "c(x.b, y.p)"])
    );
}

#[test]
fn ranges_are_inferred_through_places_and_connectors() {
    let text = package(
        "connector type Copy(Int p, Int q) define p q on p q down { q.v = p.v + 5; } end
         atom type Counter() data int n export port Int send(n) place TEST, STEP initial to TEST
           internal from TEST to STEP provided (n < 200) \
           on send from STEP to TEST do { n = n + 1; } end
         atom type Keeper() data int v, grows export port Int get(v) place S initial to S
           on get from S to S do { grows = grows + 1; } end
         compound type Top() component Counter c() component Keeper k() \
         connector Copy copy(c.send, k.get) end",
    );
    assert_eq!(domain(&text, "c.n"), Domain::Range { low: 0, high: 200 });
    assert_eq!(domain(&text, "k.v"), Domain::Range { low: 0, high: 204 });
    assert_eq!(
        domain(&text, "k.grows"),
        Domain::Range {
            low: 0,
            high: i32::MAX.into()
        }
    );
}

#[test]
fn leaving_a_range_is_an_error() {
    let counter = |data: &str, step: &str| {
        explore(&atom(
            "",
            &format!("{data} port Port p() place S initial to S on p from S to S do {{ {step} }}"),
        ))
    };
    let error = |data, step| counter(data, step).unwrap_err();
    assert_eq!(
        error("@bits(3) data int x", "x = x + 1;"),
        "`a.x` leaves its range, -4 to 3"
    );
    assert_eq!(
        error("@range(min=\"-5\", max=\"0\") data int x", "x = x - 1;"),
        "`a.x` leaves its range, -5 to 0"
    );
    assert_eq!(
        error("@range(1, 3) data int x", "x = 1;"),
        "`a.x` leaves its range, 1 to 3"
    );
    assert_eq!(
        error("data int x = 3", "x = x * x / 2;"),
        "the result does not fit in 32 bits"
    );
    assert_eq!(
        error("data int x, unused", "unused = 1 % x; unused = 0;"),
        "division by zero"
    );
    assert!(counter("@bits(3) data int x", "x = (x + 101) % 4;").is_ok());
}

#[test]
fn int_bits_narrows_what_has_no_annotation() {
    let text = atom("", "data int x @bits(9) data int y place S initial to S");
    let (_, system) = elaborate(
        &text,
        &Options {
            int_bits: Some(4),
            root: None,
        },
    )
    .unwrap();
    assert_eq!(
        system
            .slots
            .iter()
            .map(|slot| slot.declared.high)
            .collect::<Vec<_>>(),
        [7, 255]
    );
}

#[test]
fn an_external_result_is_any_value_and_printing_is_ignored() {
    let text = atom(
        "@range(2, 4) extern function int dice() extern function int rand() \
         extern function printf(string, float)",
        "data int first, twice, later port Port p() place S, T
         initial to S do { first = dice(); twice = 2 * first; printf(\"%f\", 1.5); }
         on p from S to T provided (dice() == first) do { later = rand() % 2; }",
    );
    assert_eq!(values(&text, "a.twice"), [4, 6, 8]);
    assert_eq!(values(&text, "a.later"), [-1, 0, 1]);
    let warnings = load(&text, Purpose::Check).unwrap().warnings;
    assert_eq!(
        warnings
            .iter()
            .filter(|warning| warning.message.contains("any value of its type"))
            .count(),
        warnings.len()
    );
    assert_eq!(warnings.len(), 3);
}

#[test]
fn an_initial_result_with_no_variable_can_be_checked_but_not_counted() {
    let text = atom(
        "@range(0, 3) extern function int dice()",
        "data int x place S initial to S do { x = 2 * dice(); }
         invariant even provided (x % 2 == 0) invariant small provided (x < 6)",
    );
    assert!(explore(&text).unwrap_err().contains("cannot be counted"));
    let (sources, system) = elaborate(&text, &Options::default()).unwrap();
    assert_eq!(
        verdicts(sources, &system).violated,
        ["deadlock_free", "a.small"]
    );
}

#[test]
fn an_invariant_at_places_needs_the_exact_marking() {
    let text = atom(
        "",
        "port Port p() place X, Y, Z initial to X, Y on p from Y to Z on p from Z to Y
         invariant only_x at X provided (false) invariant with_x from X provided (false)
         invariant both at X, Z provided (false) invariant never from Y, Z provided (false)",
    );
    let (sources, system) = elaborate(&text, &Options::default()).unwrap();
    let Verdicts { holding, violated } = verdicts(sources, &system);
    assert_eq!(holding, ["deadlock_free", "a.only_x", "a.never"]);
    assert_eq!(violated, ["a.with_x", "a.both"]);
}

#[test]
fn packages_are_found_by_name_and_the_root_takes_arguments() {
    let read = |path: &Path| {
        assert_eq!(path, Path::new("lib/parts/basic.bip"));
        Ok("package parts.basic const data int K = 7
            atom type Cell(int n, string label) data int x place S \
            initial to S do { x = n + K; } end end"
            .to_owned())
    };
    let mut sources = Sources::default();
    let text = "package main use parts.basic
        compound type Top(int n) component parts.basic.Cell a(n, \"a\") \
        component Cell b(parts.basic.K, \"b\") end end";
    let file = sources.add("lib/main.bip", text);
    let options = Options {
        root: Some("Top(2 + 1)".into()),
        int_bits: None,
    };
    let model = orbcheck_bip::load(&mut sources, file, &options, Purpose::Reach, &read).unwrap();
    let data = model
        .vars
        .iter()
        .filter(|var| var.name.ends_with(".x"))
        .map(|var| var.domain.clone());
    assert_eq!(
        data.collect::<Vec<_>>(),
        [10, 14].map(|only| Domain::Range {
            low: only,
            high: only
        })
    );
}
