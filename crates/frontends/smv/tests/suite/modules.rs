//! Flattening: instances, parameters, processes and the order of what they declare.

use orbcheck_model::{Domain, PropertyKind, VarKind};

use crate::support::{assert_valid, load, value_table, var_names};

#[test]
fn variables_come_in_the_order_of_their_declarations() {
    let model = load(
        "VAR a : boolean; m : cell(2); ISA base FROZENVAR f : 0..size; IVAR i : word[size]; DEFINE size := m.n + 1;
         MODULE cell(n) VAR bits : array 1..n of boolean;
         MODULE base VAR b : boolean;",
    );
    assert_eq!(
        var_names(&model),
        ["a", "m.bits[1]", "m.bits[2]", "b", "f", "i"]
    );
    assert_eq!(
        (&model.vars[4].domain, model.vars[4].kind),
        (&Domain::Range { low: 0, high: 3 }, VarKind::Frozen)
    );
    assert_eq!(
        (&model.vars[5].domain, model.vars[5].kind),
        (
            &Domain::Word {
                width: 3,
                signed: false
            },
            VarKind::Input
        )
    );
}

#[test]
fn parameters_are_references_read_where_they_are_written() {
    assert_valid(
        "VAR left : node(right, self, cells, k); right : node(left, self, cells, 7); cells : array 0..1 of boolean;
         DEFINE k := 3;
         MODULE node(other, top, row, value) VAR on : boolean;
         DEFINE k := 4; other.seen := on; second := row[1]; outer := top.k; given := value;",
        "left.seen = right.on & right.seen = left.on
         left.second = cells[1] & left.outer = 3 & left.given = 3 & left.other.value = 7",
    );
}

#[test]
fn assignments_reach_through_parameters_and_whole_arrays() {
    let model = load(
        "VAR a : array 0..1 of 0..3; s : setter(a[1]); ASSIGN init(a) := start; DEFINE start := [1, 2];
         MODULE setter(target) ASSIGN next(target) := 3;",
    );
    let constant = |assignment: Option<orbcheck_model::Assignment>| {
        assignment.map(|assignment| value_table(&model, assignment.value).remove(0))
    };
    assert_eq!(
        [constant(model.vars[0].init), constant(model.vars[1].init)],
        [Some("1".into()), Some("2".into())]
    );
    assert_eq!(
        [constant(model.vars[0].next), constant(model.vars[1].next)],
        [None, Some("3".into())]
    );
}

#[test]
fn a_variable_keeps_its_value_unless_a_process_that_assigns_it_runs() {
    let model = load(
        "VAR x : 0..1; p : process outer(x); q : process set(x, 7); free : {only};
         MODULE outer(x) VAR inner : set(x, 5); FAIRNESS running
         MODULE set(x, value) ASSIGN next(x) := value;",
    );
    assert_eq!(model.var(model.selector.unwrap()).kind, VarKind::Input);
    assert_eq!(var_names(&model), ["_process_selector_", "x", "free"]);
    assert_eq!(
        value_table(&model, model.vars[1].next.unwrap().value),
        ["0", "1", "5", "5", "7", "7"]
    );
    assert_eq!(
        value_table(&model, model.justice[0].holds),
        ["FALSE", "FALSE", "TRUE", "TRUE", "FALSE", "FALSE"]
    );
    assert!(model.vars[2].next.is_none());
}

#[test]
fn a_cycle_across_processes_becomes_a_constraint() {
    let model = load(
        "VAR x : boolean; y : boolean; p : process copy(x, y); q : process copy(y, x);
         MODULE copy(to, from) ASSIGN next(to) := next(from);",
    );
    assert_eq!(
        model.vars.iter().filter(|var| var.next.is_some()).count(),
        1
    );
    assert_eq!(model.trans.len(), 1);
}

#[test]
fn properties_are_sorted_by_kind_and_then_by_place() {
    let model = load(
        "INVARSPEC TRUE PSLSPEC always TRUE; LTLSPEC G -- why\n  TRUE; VAR a : m; SPEC x IN a VAR b : m;
         COMPUTE NAME c := MIN[a.x,b.x]
         MODULE m VAR x : boolean; SPEC NAME p := AG x",
    );
    let listed: Vec<_> = model
        .properties
        .iter()
        .map(|property| {
            (
                property.kind,
                property.name.as_deref(),
                property.text.as_str(),
            )
        })
        .collect();
    let expected = [
        (PropertyKind::Ctl, Some("a.p"), "AG x IN a"),
        (PropertyKind::Ctl, None, "x IN a"),
        (PropertyKind::Ctl, Some("b.p"), "AG x IN b"),
        (PropertyKind::Compute, Some("c"), "MIN[a.x,b.x]"),
        (PropertyKind::Ltl, None, "G TRUE"),
        (PropertyKind::Psl, None, "always TRUE"),
        (PropertyKind::Invar, None, "TRUE"),
    ];
    assert_eq!(listed, expected);
}

#[test]
fn a_variable_of_one_value_is_a_constant() {
    let model = load(
        "VAR n : 2..2; a : array 1..n of boolean; IVAR i : {go}; ASSIGN init(a[n]) := i = go; next(n) := n;",
    );
    assert_eq!(var_names(&model), ["n", "a[1]", "a[2]", "i"]);
    assert!(!orbcheck_smv::print(&model).contains("next(n) :="));
}

#[test]
fn what_is_never_used_is_not_checked() {
    let model = load(
        "VAR m : used(nothing); MODULE used(p) VAR x : boolean; MODULE unused VAR y : missing;",
    );
    assert_eq!(var_names(&model), ["m.x"]);
}
