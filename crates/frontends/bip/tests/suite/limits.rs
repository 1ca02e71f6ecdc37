//! Short texts that would expand without end.

use orbcheck_bip::Purpose;

use crate::support::{assert_refused, atom, load, package};

const LOOP: &str = "atom type L0() export port Port p() place S initial to S on p from S to S end ";

fn repeated(count: usize, by: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(by)
}

#[test]
fn nesting_is_bounded_and_what_is_within_the_bound_loads() {
    let shapes: [fn(usize) -> String; 4] = [
        |depth| format!("x = {}x{};", "(".repeat(depth), ")".repeat(depth)),
        |depth| format!("x = {}x;", "- ".repeat(depth)),
        |depth| format!("x = x{};", " ^ x".repeat(depth)),
        |depth| {
            format!(
                "{}x = 1;{}",
                "if (x > 0) then ".repeat(depth),
                " fi".repeat(depth)
            )
        },
    ];
    for shape in shapes {
        let text = |depth| {
            atom(
                "",
                &format!(
                    "data int x = 1 place S initial to S \
                     internal from S to S do {{ x = x + 1; {} }}",
                    shape(depth)
                ),
            )
        };
        load(&text(1900), Purpose::Check).unwrap();
        assert_refused(&text(20_000), "more than 2000 levels of nesting");
    }
}

#[test]
fn hierarchies_are_bounded() {
    let tower = |levels, parts| {
        let level = |index: usize| {
            format!(
                "compound type L{}() component L{index} {parts} end",
                index + 1
            )
        };
        package(&(LOOP.to_owned() + &repeated(levels, " ", level)))
    };
    assert_refused(&tower(40, "a(), b()"), "more than 20000 components");
    assert_refused(&tower(200, "a()"), "more than 100 levels of compounds");
}

#[test]
fn the_interactions_of_a_connector_are_bounded() {
    let connector = |count, quote| {
        package(&format!(
            "{LOOP} connector type Wide({}) define {} end compound type Top() component L0 {} \
             connector Wide c({}) end",
            repeated(count, ", ", |index| format!("Port p{index}")),
            repeated(count, " ", |index| format!("p{index}{quote}")),
            repeated(count, ", ", |index| format!("a{index}()")),
            repeated(count, ", ", |index| format!("a{index}.p")),
        ))
    };
    assert_refused(
        &connector(64, "'"),
        "more than 4096 interactions in one connector",
    );
    load(&connector(500, ""), Purpose::Check).unwrap();
}

#[test]
fn architectures_that_multiply_are_bounded() {
    let style = |index| {
        format!(
            "component L0 x{index}(), y{index}() architecture ClientServer s{index} \
             service(offer = x{index}.p | y{index}.p, use = a.p) end"
        )
    };
    let text = package(&format!(
        "{LOOP} compound type Top() component L0 a() {} end",
        repeated(40, " ", style)
    ));
    assert_refused(&text, "more than 4096 ways to merge");
}

#[test]
fn a_tangle_of_guarded_priorities_is_bounded() {
    let rules = repeated(600, " ", |index| {
        format!(
            "priority r{index} {} provided (x == {index})",
            ["p < q", "q < p"][index % 2]
        )
    });
    let body =
        format!("data int x port Port p(), q() place S initial to S on p from S to S {rules}");
    assert_refused(&atom("", &body), "the model is too large");
}
