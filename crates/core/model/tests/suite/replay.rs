//! The replay of traces, and the evaluator under it, on a small counter.

use orbcheck_model::eval::{Evaluator, NoValue};
use orbcheck_model::replay::{check_run, check_violation, find_error, subformula_values};
use orbcheck_model::*;

// The columns of the counter's variables in a trace.
const X: usize = 0;
const GO: usize = 1;
const FROZEN: usize = 2;

/// `x : 0..3` starts at 0 and counts modulo `modulus` while the input `go` is true. `f` is frozen.
struct Counter {
    model: Model,
    x: ExprId,
    go: ExprId,
}

fn assign(value: ExprId) -> Option<Assignment> {
    Some(Assignment {
        value,
        span: Span::default(),
    })
}

fn constraint(holds: ExprId) -> Constraint {
    Constraint {
        holds,
        span: Span::default(),
    }
}

impl Counter {
    fn new(modulus: i128) -> Self {
        let mut model = Model::default();
        let x = model.add_var(
            "x".into(),
            Domain::Range { low: 0, high: 3 },
            VarKind::State,
            Span::default(),
        );
        let go = model.add_var("go".into(), Domain::Bool, VarKind::Input, Span::default());
        model.add_var("f".into(), Domain::Bool, VarKind::Frozen, Span::default());
        let x = model.read(x);
        let go = model.read(go);
        let [zero, one, modulus] = [0, 1, modulus].map(|number| model.exprs.int(number));
        let sum = model.exprs.binary(BinaryOp::Add, x, one);
        let wrapped = model.exprs.binary(BinaryOp::Remainder, sum, modulus);
        model.vars[X].init = assign(zero);
        model.vars[X].next = assign(model.exprs.ite(go, wrapped, x));
        Self { model, x, go }
    }

    fn x_is(&mut self, number: i128) -> ExprId {
        let number = self.model.exprs.int(number);
        self.model.exprs.equal(self.x, number)
    }

    /// Whether replay accepts [`run`] as a counterexample.
    fn violates(&self, spec: &Spec, xs: &[i128], loop_start: Option<usize>) -> bool {
        check_violation(&self.model, spec, &run(xs, loop_start)).is_ok()
    }
}

/// The trace in which `x` has these values, and `go` is true unless `x` stays as it is.
fn run(xs: &[i128], loop_start: Option<usize>) -> Trace {
    let row = |i: usize| {
        vec![
            Value::Int(xs[i]),
            Value::Bool(xs.get(i + 1) != Some(&xs[i])),
            Value::Bool(false),
        ]
    };
    Trace {
        states: (0..xs.len()).map(row).collect(),
        loop_start,
        left_out: Vec::new(),
    }
}

#[test]
fn corrupted_runs_are_rejected() {
    let model = Counter::new(4).model;
    let good = run(&[0, 1, 1, 2, 3, 0], Some(0));
    assert_eq!(check_run(&model, &good), Ok(()));
    let corruptions: [fn(&mut Trace); 9] = [
        |trace| trace.states[0][X] = Value::Int(1),
        |trace| trace.states[3][X] = Value::Int(3),
        |trace| trace.states[3][X] = Value::Bool(true),
        |trace| trace.states[1][GO] = Value::Bool(true),
        |trace| trace.states[2][FROZEN] = Value::Bool(true),
        |trace| trace.states[2].clear(),
        |trace| trace.states.clear(),
        |trace| trace.loop_start = Some(1),
        |trace| trace.loop_start = Some(5),
    ];
    for (index, corrupt) in corruptions.iter().enumerate() {
        let mut trace = good.clone();
        corrupt(&mut trace);
        assert!(check_run(&model, &trace).is_err(), "corruption {index}");
    }
}

#[test]
fn constraints_and_domains_are_checked() {
    let mut counter = Counter::new(4);
    let two = counter.x_is(2);
    let trace = run(&[0, 1, 2], None);
    let lists: [fn(&mut Model) -> &mut Vec<Constraint>; 3] =
        [|m| &mut m.init, |m| &mut m.invar, |m| &mut m.trans];
    for list in lists {
        let mut model = counter.model.clone();
        list(&mut model).push(constraint(two));
        assert!(check_run(&model, &trace).is_err());
    }
    counter.model.vars[X].next = None;
    assert!(check_run(&counter.model, &run(&[0, 3], None)).is_ok());
    assert!(check_run(&counter.model, &run(&[0, 4], None)).is_err());
}

#[test]
fn invariants_fail_in_the_last_state_or_step() {
    let mut counter = Counter::new(4);
    let zero = Spec::Invariant(Invariant {
        holds: counter.x_is(0),
        on_steps: false,
    });
    assert!(counter.violates(&zero, &[0, 1], None));
    assert!(!counter.violates(&zero, &[0, 1, 2, 3, 0], None));
    let going = Spec::Invariant(Invariant::of(&counter.model.exprs, counter.go));
    assert!(counter.violates(&going, &[0, 1, 1], None));
    assert!(!counter.violates(&going, &[0, 0, 1], None));
    assert!(!counter.violates(&going, &[0], None));
}

#[test]
fn liveness_needs_a_fair_loop() {
    let mut counter = Counter::new(4);
    let one = counter.x_is(1);
    let three = counter.x_is(3);
    let ltl = Spec::Ltl(Formula::with(|f| {
        let goal = f.atom(three);
        f.eventually(goal)
    }));
    let ctl = Spec::Ctl(Formula::with(|f| {
        let goal = f.atom(three);
        f.dual(Temporal::Eg, goal)
    }));
    for spec in [&ltl, &ctl] {
        assert!(counter.violates(spec, &[0, 1, 1], Some(1)));
        assert!(!counter.violates(spec, &[0, 1, 1], None));
        assert!(!counter.violates(spec, &[0, 1, 2, 3, 0], Some(0)));
    }
    counter
        .model
        .compassion
        .push((constraint(one), constraint(three)));
    assert!(!counter.violates(&ltl, &[0, 1, 1], Some(1)));
    assert!(counter.violates(&ltl, &[0, 1, 2, 2], Some(2)));
    assert!(counter.violates(&ctl, &[0, 1, 1], Some(1)));
    counter.model.justice.push(constraint(counter.go));
    assert!(!counter.violates(&ctl, &[0, 1, 1], Some(1)));
}

#[test]
fn the_past_differs_between_rounds_of_a_loop() {
    let mut counter = Counter::new(4);
    let one = counter.x_is(1);
    let three = counter.x_is(3);
    // G !(x = 1 & O x = 3) fails only in the second round.
    let formula = Formula::with(|f| {
        let one = f.atom(one);
        let three = f.atom(three);
        let before = f.once(three);
        let both = f.and(one, before);
        let neither = f.not(both);
        f.globally(neither)
    });
    let values = subformula_values(&counter.model, &formula, &run(&[0, 1, 2, 3], None));
    assert_eq!(values[3], [false, false, false, true].map(Some));
    assert_eq!(values[formula.root.index()], [None; 4]);
    let spec = Spec::Ltl(formula);
    assert!(counter.violates(&spec, &[0, 1, 2, 3, 0], Some(0)));
    assert!(!counter.violates(&spec, &[0, 1, 2, 3, 0], None));
    assert!(counter.violates(&spec, &[0, 1, 2, 3, 0, 1], None));
}

#[test]
fn a_path_must_not_contradict_a_branching_violation() {
    let mut counter = Counter::new(4);
    let two = counter.x_is(2);
    let spec = Spec::Ctl(Formula::with(|f| {
        let two = f.atom(two);
        f.ef(two)
    }));
    assert!(counter.violates(&spec, &[0], None));
    assert!(!counter.violates(&spec, &[0, 1, 2], None));
}

#[test]
fn the_first_cause_of_a_run_time_error_is_found() {
    let mut counter = Counter::new(5);
    // The arbitrary value of `x` in the last row would make this constraint fail as well.
    let zero = counter.x_is(0);
    let broken = counter.model.fail("other", Span::default(), Type::Bool);
    let three = counter.x_is(3);
    let model = &mut counter.model;
    let wraps = model.exprs.next(zero);
    let both = model.exprs.and([three, wraps, broken]);
    let never = model.exprs.not(both);
    model.trans.push(constraint(never));
    let trace = run(&[0, 1, 2, 3, 0], None);
    let error = find_error(model, &trace).unwrap();
    assert_eq!(error.value, Some(Value::Int(4)));
    assert_eq!(error.undefined, [VarId(X as u32)]);
    assert!(check_run(model, &trace).is_err());
    assert!(find_error(model, &run(&[0, 1, 2, 3], None)).is_err());
    assert!(find_error(model, &run(&[0, 1, 2, 3, 0, 1], None)).is_err());
    let observed = model.exprs.and([three, broken]);
    model.justice.push(constraint(observed));
    assert_eq!(
        find_error(model, &run(&[0, 1, 2, 3], None)).unwrap().cause,
        "other"
    );
}

#[test]
fn deep_shared_expressions_are_evaluated_once() {
    let mut counter = Counter::new(4);
    let mut expr = counter.x_is(0);
    for _ in 0..50_000 {
        expr = counter.model.exprs.equal(expr, expr);
    }
    let trace = run(&[0], None);
    let mut eval = Evaluator::new(&counter.model);
    assert_eq!(eval.at_row(&trace.states, 0).truth(expr), Ok(true));
    assert_eq!(eval.truth(counter.go), Err(NoValue::Unknown));
}
