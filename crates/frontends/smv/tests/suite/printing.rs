//! The printer, whose text must read back as the same model.

use orbcheck_model::{Assignment, Domain, Model, Span, UnaryOp, Value, VarKind};
use orbcheck_smv::{print, print_expression};

use crate::support::{invariants, load, try_load, value_table, var_names};

#[track_caller]
fn reloaded(model: &Model) -> Model {
    let text = print(model);
    try_load(&text).unwrap_or_else(|error| panic!("{text}\n{error:?}"))
}

#[test]
fn printed_expressions_mean_the_same() {
    let model = load(
        "VAR x : -1..3; w : word[2]; s : signed word[2]; e : {p, 1}; a : array -1..0 of boolean;
         INVARSPEC x >= 0 & x < 3 ? (w << x) >> x = w : - -x = x - (1 - x)
         INVARSPEC (x != 0 ? 6 / x / (2 * x) : 0) < 2 xor !(x = 1 | x = 2) & (x < 1 -> a[x])
         INVARSPEC resize(s, 1) = signed((w :: s)[3:3]) | extend(s, 2) * -0sd4_8 = 0sd4_0
         INVARSPEC ((w | unsigned(s)) & !w) = word1(x > 0) :: 0ub1_0
         INVARSPEC e in (x > 1 ? {p, 1} : 1..2) <-> toint(s) + count(a[0], a[-1]) > 0",
    );
    let again = reloaded(&model);
    assert_eq!(var_names(&again), var_names(&model));
    for (before, after) in invariants(&model).into_iter().zip(invariants(&again)) {
        assert_eq!(
            value_table(&again, after),
            value_table(&model, before),
            "{}",
            print_expression(&model, before)
        );
    }
}

#[test]
fn what_smv_cannot_say_directly_is_spelt_out() {
    let mut model = Model::default();
    let span = Span::default();
    let symbols = ["in", "idle"].map(|name| Value::Symbol(model.symbols.intern(name)));
    model.add_var(
        "c.idle".into(),
        Domain::Enum(symbols.into()),
        VarKind::State,
        span,
    );
    let count = model.add_var(
        "c.count".into(),
        Domain::Range { low: -2, high: 1 },
        VarKind::State,
        span,
    );
    let word = model.add_var(
        "w".into(),
        Domain::Word {
            width: 2,
            signed: false,
        },
        VarKind::State,
        span,
    );
    let count = model.read(count);
    let converted = model.exprs.unary(
        UnaryOp::ToWord {
            width: 2,
            signed: false,
        },
        count,
    );
    let inverted = model.exprs.not(converted);
    let value = model.exprs.union([converted, inverted]);
    model.vars[word.index()].init = Some(Assignment { value, span });
    let word = model.read(word);
    let member = model.exprs.member(word, value);

    let again = reloaded(&model);
    assert_eq!(var_names(&again), ["c.idle", "\"c.count\"", "w"]);
    assert_eq!(
        value_table(&again, again.init[0].holds),
        value_table(&model, member)
    );
}

#[test]
fn shared_parts_are_printed_once() {
    let levels: String = (0..60)
        .map(|n| format!("d{} := d{n} xor (d{n} & x);", n + 1))
        .collect();
    let mut model = load(&format!(
        "VAR x : boolean; DEFINE d0 := !x; {levels} INVARSPEC d60 | x"
    ));
    assert_eq!(print_expression(&model, invariants(&model)[0]), "d60 | x");
    model.defines.clear();
    assert!(print(&model).len() < 5000);
    assert!(print_expression(&model, invariants(&model)[0]).ends_with('…'));
}
