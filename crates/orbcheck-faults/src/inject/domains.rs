//! Widens the types of a target, and of whatever is assigned from it, to hold its faulty values.

use orbcheck_model::eval::Member;
use orbcheck_model::{Assignment, Domain, Expr, ExprId, Model, Value, VarId, VarKind};
use rustc_hash::FxHashSet;

/// A variable that feeds itself could grow for ever. Past this, leaving its range is a run-time error.
const MOST_WIDENINGS: u8 = 3;

/// Nothing is widened to hold more integers than this beside symbolic constants.
const LONGEST_ENUMERATION: i128 = 1 << 12;

fn members_of(domain: &Domain) -> Vec<Member> {
    match *domain {
        Domain::Range { low, high } => vec![Member::Range(low, high)],
        Domain::Enum(ref values) => values.iter().cloned().map(Member::One).collect(),
        Domain::Bool | Domain::Word { .. } => Vec::new(),
    }
}

/// Every integer and symbolic constant that `roots` can give, and perhaps more.
fn possible(model: &Model, roots: impl IntoIterator<Item = ExprId>) -> Vec<Member> {
    let (mut members, mut pending, mut seen) = (Vec::new(), Vec::from_iter(roots), FxHashSet::default());
    while let Some(id) = pending.pop() {
        match model.exprs.get(id) {
            _ if !seen.insert(id) => {}
            Expr::Fail(..) => {}
            Expr::Const(value) => members.push(Member::One(value.clone())),
            Expr::Case(branches, default) => pending.extend(branches.iter().map(|it| it.1).chain([*default])),
            Expr::Union(parts) => pending.extend(parts),
            &(Expr::Var(var) | Expr::Next(var)) => members.extend(members_of(&model.var(var).domain)),
            _ => members.extend(model.exprs.ty(id).bounds().map(|(low, high)| Member::Range(low, high))),
        }
    }
    members
}

/// `domain` if it holds every member, or else a wider one that does.
fn covering(domain: &Domain, members: &[Member]) -> Domain {
    if members.iter().all(|member| member.outside(domain).is_none()) {
        return domain.clone();
    }
    let (mut symbols, mut ranges) = (Vec::new(), Vec::new());
    for member in members_of(domain).iter().chain(members) {
        match *member {
            Member::Range(low, high) => ranges.push((low, high)),
            Member::One(Value::Int(number)) => ranges.push((number, number)),
            Member::One(ref symbol) => symbols.push(symbol.clone()),
        }
    }
    let hull = ranges.iter().copied().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    if let Some((low, high)) = hull.filter(|_| symbols.is_empty()) {
        return Domain::Range { low, high };
    }
    let spelt =
        ranges.into_iter().flat_map(|(low, high)| (low..high.min(low + LONGEST_ENUMERATION)).chain([high]));
    symbols.extend(spelt.map(Value::Int));
    symbols.sort();
    symbols.dedup();
    Domain::Enum(symbols)
}

fn assigned(model: &Model, var: VarId) -> Vec<Member> {
    let var = model.var(var);
    possible(model, [var.init, var.next, var.always].into_iter().flatten().map(|it| it.value))
}

struct Entry {
    declared: Domain,
    /// What its assignments seem able to give with no fault. Only growth beyond this widens it.
    nominal: Domain,
    widenings: u8,
}

/// What a model's variables were before any was widened.
struct Widths(Vec<Entry>);

impl Widths {
    fn of(model: &Model) -> Self {
        let entry = |var| {
            let declared = model.var(var).domain.clone();
            Entry { nominal: covering(&declared, &assigned(model, var)), declared, widenings: 0 }
        };
        Self(model.var_ids().map(entry).collect())
    }

    /// The variables that are too narrow, with wider domains. A placeholder can always follow its assignment,
    /// since those form no circle.
    fn too_narrow(&mut self, model: &Model, placeholders: &[VarId]) -> Vec<(VarId, Domain)> {
        let mut found = Vec::new();
        for (var, entry) in model.var_ids().zip(&mut self.0) {
            let (members, current) = (assigned(model, var), &model.var(var).domain);
            let wanted = covering(current, &members);
            let (low, high) = wanted.ty().bounds().unwrap_or_default();
            let may_grow = entry.widenings < MOST_WIDENINGS
                && [low, high].iter().all(|&bound| i64::try_from(bound).is_ok())
                && covering(&entry.nominal, &members) != entry.nominal;
            if wanted != *current && (may_grow || placeholders.contains(&var)) {
                entry.widenings = entry.widenings.saturating_add(1);
                found.push((var, wanted));
            }
        }
        found
    }

    /// Where a widened variable is not assigned, keeps its free choice within the declared domain.
    fn restrict_free_choices(&self, model: &mut Model) {
        for (entry, var) in self.0.iter().zip(&mut model.vars) {
            if entry.widenings == 0 || var.always.is_some() {
                continue;
            }
            let parts = members_of(&entry.declared).into_iter().map(|member| match member {
                Member::One(value) => model.exprs.constant(value),
                Member::Range(low, high) => model.exprs.range(low, high),
            });
            let parts: Vec<_> = parts.collect();
            let declared = Assignment { value: model.exprs.union(parts), span: var.span };
            var.init.get_or_insert(declared);
            if var.kind == VarKind::State {
                var.next.get_or_insert(declared);
            }
        }
    }
}

/// Widens until every assignment that a fault can push out of range fits again.
pub(super) fn widen(model: &mut Model, placeholders: &[VarId]) {
    let mut widths = Widths::of(model);
    loop {
        let narrow = widths.too_narrow(model, placeholders);
        if narrow.is_empty() {
            return widths.restrict_free_choices(model);
        }
        model.change_domains(narrow);
    }
}
