//! Each operator's gates against its meaning on values, for every pair of operands.

use orbcheck_circuit::{Frame, Witness, encode};
use orbcheck_model::{
    Assignment, BinaryOp, Domain, ExprId, Model, Span, Type, UnaryOp, Value, VarKind,
};

fn domain_of(ty: Type) -> Domain {
    match ty {
        Type::Int { low, high } => Domain::Range { low, high },
        Type::Word { width, signed } => Domain::Word { width, signed },
        _ => Domain::Bool,
    }
}

fn agree(
    domains: [&Domain; 2],
    build: impl Fn(&mut Model, ExprId, ExprId) -> ExprId,
    meaning: impl Fn(&Value, &Value) -> Value,
) {
    let mut model = Model::default();
    let span = Span::default();
    let [a, b] = domains.map(|domain| {
        let var = model.add_var("operand".into(), domain.clone(), VarKind::State, span);
        model.read(var)
    });
    let value = build(&mut model, a, b);
    let result = model.add_var(
        "result".into(),
        domain_of(model.exprs.ty(value)),
        VarKind::State,
        span,
    );
    model.vars[result.index()].always = Some(Assignment { value, span });
    let encoding = encode(&model);
    let circuit = &encoding.circuit;
    for pattern in 0..1usize << circuit.latches.len() {
        let latches = (0..circuit.latches.len())
            .map(|bit| Some(pattern >> bit & 1 == 1))
            .collect();
        let frame = Frame {
            latches,
            inputs: Vec::new(),
        };
        let mut run = orbcheck_circuit::simulate::Simulation::start(circuit, &frame);
        run.evaluate(&frame, None);
        if circuit.domains.iter().all(|&domain| run.value(domain)) {
            let trace = encoding
                .plain_trace(&Witness {
                    frames: vec![frame],
                    loop_start: None,
                })
                .unwrap();
            let row = &trace.states[0];
            assert_eq!(
                row[2],
                meaning(&row[0], &row[1]),
                "{:?} on {row:?}",
                model.exprs.get(value)
            );
        }
    }
}

const ARITHMETIC: [BinaryOp; 7] = {
    use BinaryOp::*;
    [Equal, Less, Add, Subtract, Multiply, Divide, Remainder]
};

fn integers() -> Vec<Domain> {
    let ranges = [(0, 7), (-5, 6), (3, 13), (-9, -2), (4, 4), (-1, -1), (0, 0)];
    let sparse = Domain::Enum([-20, 0, 3, 400].map(Value::Int).into());
    ranges
        .into_iter()
        .map(|(low, high)| Domain::Range { low, high })
        .chain([sparse])
        .collect()
}

#[test]
fn integer_operators() {
    for (left, right) in integers()
        .iter()
        .flat_map(|left| integers().into_iter().map(move |right| (left, right)))
    {
        for op in ARITHMETIC {
            agree(
                [left, &right],
                |model, a, b| model.exprs.binary(op, a, b),
                |a, b| op.apply(a, b),
            );
            // The inner result has an offset and bounds that no variable has.
            let inner = BinaryOp::Subtract;
            let nested = |model: &mut Model, a, b| {
                let difference = model.exprs.binary(inner, a, b);
                model.exprs.binary(op, difference, b)
            };
            agree([left, &right], nested, |a, b| {
                op.apply(&inner.apply(a, b), b)
            });
        }
    }
}

#[test]
fn word_operators() {
    use BinaryOp::{BitAnd, BitOr, BitXor, Concat, ShiftLeft, ShiftRight};
    let amount = Domain::Word {
        width: 3,
        signed: false,
    };
    for (width, signed) in [(1, true), (4, false), (4, true)] {
        let word = Domain::Word { width, signed };
        let alike = ARITHMETIC
            .into_iter()
            .chain([BitAnd, BitOr, BitXor])
            .map(|op| (op, &word));
        for (op, right) in alike.chain([ShiftLeft, ShiftRight, Concat].map(|op| (op, &amount))) {
            agree(
                [&word, right],
                |model, a, b| model.exprs.binary(op, a, b),
                |a, b| op.apply(a, b),
            );
        }
    }
}

#[test]
fn conversions() {
    let words = [false, true].map(|signed| Domain::Word { width: 4, signed });
    for domain in integers().iter().chain(&words) {
        let casts = [(2, false), (7, true), (70, false)]
            .map(|(width, signed)| UnaryOp::ToWord { width, signed });
        for op in casts.into_iter().chain([UnaryOp::Negate, UnaryOp::ToInt]) {
            agree(
                [domain, &Domain::Bool],
                |model, a, _| model.exprs.unary(op, a),
                |a, _| op.apply(a),
            );
        }
    }
}
