//! The integers and symbolic constants that domains hold and expressions can give.

use orbcheck_model::eval::Member;
use orbcheck_model::{Domain, Expr, ExprId, Exprs, Model, Value};
use rustc_hash::FxHashSet;

/// When a range joins an enumeration, about this many of its integers are listed at most.
const LONGEST_ENUMERATION: i128 = 1 << 12;

/// The least interval that includes two others.
pub fn hull((a_low, a_high): (i128, i128), (b_low, b_high): (i128, i128)) -> (i128, i128) {
    (a_low.min(b_low), a_high.max(b_high))
}

/// The values of a domain. Booleans and words give none, since no value of their type can leave it.
pub fn members_of(domain: &Domain) -> Vec<Member> {
    match *domain {
        Domain::Range { low, high } => vec![Member::Range(low, high)],
        Domain::Enum(ref values) => values.iter().cloned().map(Member::One).collect(),
        Domain::Bool | Domain::Word { .. } => Vec::new(),
    }
}

/// The expressions that `roots` choose among, by `case` or as sets.
pub fn branches(exprs: &Exprs, roots: impl IntoIterator<Item = ExprId>) -> Vec<ExprId> {
    let mut found = Vec::new();
    let mut pending = Vec::from_iter(roots);
    let mut seen = FxHashSet::default();
    while let Some(id) = pending.pop() {
        match exprs.get(id) {
            _ if !seen.insert(id) => {}
            Expr::Fail(..) => {}
            Expr::Case(listed, default) => {
                pending.extend(listed.iter().map(|&(_, value)| value));
                pending.push(*default);
            }
            Expr::Union(parts) => pending.extend(parts),
            _ => found.push(id),
        }
    }
    found
}

/// Every integer and symbolic constant that one of the [`branches`] can give, and perhaps more.
pub fn possible_values(model: &Model, branch: ExprId) -> Vec<Member> {
    match model.exprs.get(branch) {
        Expr::Const(value) => vec![Member::One(value.clone())],
        &(Expr::Var(var) | Expr::Next(var)) => members_of(&model.var(var).domain),
        _ => match model.exprs.ty(branch).bounds() {
            Some((low, high)) => vec![Member::Range(low, high)],
            None => Vec::new(),
        },
    }
}

/// Whether every member lies in `domain`.
pub fn contains_all(domain: &Domain, members: &[Member]) -> bool {
    members
        .iter()
        .all(|member| member.outside(domain).is_none())
}

/// `domain` if it holds every member, or else a wider one that does.
pub fn covering(domain: &Domain, members: &[Member]) -> Domain {
    if contains_all(domain, members) {
        return domain.clone();
    }
    let mut symbols = Vec::new();
    let mut ranges = Vec::new();
    for member in members_of(domain).iter().chain(members) {
        match *member {
            Member::Range(low, high) => ranges.push((low, high)),
            Member::One(Value::Int(number)) => ranges.push((number, number)),
            Member::One(ref symbol) => symbols.push(symbol.clone()),
        }
    }
    if symbols.is_empty()
        && let Some((low, high)) = ranges.iter().copied().reduce(hull)
    {
        return Domain::Range { low, high };
    }
    for (low, high) in ranges {
        let listed = low..high.min(low + LONGEST_ENUMERATION);
        symbols.extend(listed.chain([high]).map(Value::Int));
    }
    symbols.sort();
    symbols.dedup();
    Domain::Enum(symbols)
}

/// A range or an enumeration as a set.
pub fn as_set(exprs: &mut Exprs, domain: &Domain) -> ExprId {
    let parts = members_of(domain).into_iter().map(|member| match member {
        Member::One(value) => exprs.constant(value),
        Member::Range(low, high) => exprs.range(low, high),
    });
    let parts: Vec<_> = parts.collect();
    exprs.union(parts)
}

/// The condition that `value`, which has the type of `domain`, lies in it.
pub fn is_within(model: &mut Model, value: ExprId, domain: &Domain) -> ExprId {
    let fits = |branch| contains_all(domain, &possible_values(model, branch));
    if branches(&model.exprs, [value]).into_iter().all(fits) {
        return model.exprs.bool(true);
    }
    let set = as_set(&mut model.exprs, domain);
    model.exprs.member(value, set)
}
