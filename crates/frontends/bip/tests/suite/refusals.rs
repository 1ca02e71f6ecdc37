//! Bad input, and what cannot be modelled.

use orbcheck_bip::Purpose;

use crate::support::{assert_refused, atom, load, package};

const LOOP: &str = "atom type Loop() data int x export port Port p(), q() export port Int v(x) \
    place S initial to S on p from S to S end \
    connector type Up(Port p) export port Port out() define p end ";

fn compound(body: &str) -> String {
    package(&format!(
        "{LOOP} compound type Top() component Loop a(), b()\n{body} end"
    ))
}

#[test]
fn what_cannot_be_modelled_is_named_with_its_line() {
    for (body, expected) in [
        (
            "\ndata float speed",
            "2: `speed` has the type `float`, which cannot be modelled",
        ),
        ("\ndata string name", "2: `name` has the type `string`"),
        ("\ndata List items", "2: `items` has the type `List`"),
        ("\nclock t unit second", "2: the clock `t` cannot"),
        ("\ndata int cells[4]", "2: the array `cells` cannot"),
        (
            "\nextern port Port p() as \"P\"",
            "2: the external port `p` cannot",
        ),
        ("data int x\n= 2.5", "2: the float 2.5 cannot"),
        ("data bool x\n= PI > 3", "2: the float `PI` cannot"),
        (
            "internal from S to S\neager",
            "2: real time (`eager`) cannot",
        ),
        ("internal from S to S do\n{# x++; #}", "2: C code"),
    ] {
        let declarations = "const data float PI = 3.14 extern data type List as \"std::list\"";
        assert_refused(
            &atom(declarations, &format!("{body} place S initial to S")),
            expected,
        );
    }
}

#[test]
fn mistakes_in_atoms() {
    for (body, expected) in [
        ("\ninternal from S to START", "2: unknown place `START`"),
        (
            "\non pp from S to S",
            "2: unknown port `pp` did you mean `p`?",
        ),
        (
            "\ninternal from S, S to S",
            "2: the place `S` is listed twice",
        ),
        ("\ndata bool x", "2: the variable `x` is declared twice"),
        (
            "internal from S to S\nprovided (x)",
            "2: expected a boolean, found an integer",
        ),
        (
            "internal from S to S do {\nK = 1; }",
            "2: `K` is a constant",
        ),
        (
            "internal from S to S do {\nx = LOOPS; }",
            "depends on itself",
        ),
        (
            "internal from S to S do {\nx = f(1); }",
            "2: no `extern function` declares `f`",
        ),
        (
            "internal from S to S do {\nx = 4294967296; }",
            "2: `4294967296` is not a 32-bit integer",
        ),
        (
            "internal from S to S do {\nx = 1 }",
            "2: expected `;`, found `}`",
        ),
        ("\nport Int q()", "2: `Int` takes 1 variable, not 0"),
        (
            "\n@range(3, 1) data int y",
            "2: a range must hold at least one integer",
        ),
        ("\n@bits(4) place T", "2: this annotation belongs on `data`"),
        (
            "port Port q() priority a p < q\npriority b q < p",
            "cycle of priorities",
        ),
        ("\n/* never closed", "2: this comment is never closed"),
    ] {
        let body = format!("data int x port Port p() place S initial to S {body}");
        assert_refused(
            &atom("const data int K = 1, LOOPS = LOOPS + 1", &body),
            expected,
        );
    }
}

#[test]
fn mistakes_in_compounds() {
    for (body, expected) in [
        ("connector Two c(a.p)", "2: `Two` takes 2 ports, not 1"),
        (
            "connector Two c(a.p, a.q)",
            "2: `c` takes two ports of `a` at once",
        ),
        (
            "connector Two c(a.p, b.v)",
            "2: `b.v` does not carry the data of a `Port`",
        ),
        ("connector One c(a.r)", "2: unknown exported port `a.r`"),
        (
            "connector Up c(d.out), d(c.out)",
            "2: the connectors below `c` take each other's ports in a circle",
        ),
        (
            "connector Up c(a.p) connector One d(c.out) priority x c:* < d:*",
            "2: `c` is below another connector",
        ),
        (
            "connector Two c(a.p, b.p) priority x c:a.p < *:*",
            "2: the connector `c` has no interaction",
        ),
        (
            "connector One c(a.p), d(b.p) priority x c:* < d:* provided (a.x > 0)",
            "2: unknown variable `a.x`",
        ),
        (
            "export port a.p, a.v as both",
            "2: the ports exported as `both` carry different data",
        ),
        (
            "component Lop c()",
            "2: unknown component type `Lop` did you mean `Loop`?",
        ),
    ] {
        assert_refused(&compound(body), expected);
    }
    let connector = |body: &str| {
        compound("connector C c(a.v, b.v)").replace(
            LOOP,
            &format!("{LOOP} connector type C(Int p, Int q) {body} end"),
        )
    };
    assert_refused(
        &connector("define p q on p"),
        "`define` does not allow this interaction",
    );
    assert_refused(
        &connector("define p q on p q up { p.v = 1; }"),
        "`up` may assign only the connector's own data",
    );
    assert_refused(
        &connector("define p' q on p down { q.v = 1; }"),
        "unknown variable `q.v`",
    );
    assert_refused(&connector("define p r"), "has no port `r`");
}

#[test]
fn mistakes_in_architectures() {
    for (body, expected) in [
        (
            "Mutex m",
            "2: unknown architecture style `Mutex` the styles are MutualExclusion,",
        ),
        (
            "MutualExclusion m",
            "2: `MutualExclusion` needs at least one `user`",
        ),
        (
            "MutualExclusion m user(begin = a.p, finish = a.q)",
            "2: this `user` needs the role `critical`",
        ),
        (
            "MutualExclusion m user(begin = a.p, finish = a.q, critical = a.T)",
            "2: unknown place `a.T`",
        ),
        (
            "MutualExclusion m user(start = a.p)",
            "2: `user` has no role `start`",
        ),
        (
            "BufferManagement m",
            "2: `BufferManagement` takes one argument, its capacity",
        ),
        (
            "BufferManagement m(0)",
            "2: a buffer's capacity is 1 to 1024",
        ),
        (
            "ModeManagement m mode ON() action(mode = OFF, begin = a.p)",
            "2: unknown mode `OFF`",
        ),
        (
            "EventMonitoring a source(event = b.p)",
            "2: the component `a` is declared twice",
        ),
    ] {
        assert_refused(&compound(&format!("architecture {body} end")), expected);
    }
}

#[test]
fn mistakes_in_packages() {
    assert_refused(
        "",
        "expected `package` or `model`, found the end of the file",
    );
    assert_refused(
        "package p\nuse missing end",
        "2: the package `missing` is missing: no such file",
    );
    assert_refused(
        &package("compound type X() end compound type Y() end"),
        "`--root`, one of X, Y",
    );
    assert_refused(
        &package("compound type X() component X x() end component X x"),
        "`X` contains itself",
    );
}

#[test]
fn a_port_that_can_never_run_gets_a_warning() {
    for body in [
        "connector Up c(a.p)",
        "export port a.p as p",
        "connector One c(a.p), d(b.p) architecture ClientServer s \
         service(offer = a.p, use = b.p) end",
    ] {
        assert!(
            !load(&compound(body), Purpose::Check)
                .unwrap()
                .warnings
                .is_empty(),
            "{body}"
        );
    }
}

#[test]
fn damaged_text_never_panics() {
    let models = [
        include_str!("../../../../../models/engine-control/pla.bip"),
        include_str!("../../../../../models/cubeth/cubeth.bip"),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for round in 0..60 {
        let mut words: Vec<_> = models[round % 2]
            .split_inclusive([' ', '(', ')', ',', '.'])
            .collect();
        let [a, b] = [(); 2].map(|()| random.usize(..words.len()));
        words[a] = if random.bool() { words[b] } else { "" };
        accepted += usize::from(load(&words.concat(), Purpose::Check).is_ok());
    }
    assert!((1..60).contains(&accepted));
}
