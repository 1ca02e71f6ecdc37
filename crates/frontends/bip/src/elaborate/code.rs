//! Resolves the names in expressions and statements, checks their types and folds constants.

use orbcheck_model::{Span, deep};

use super::Elaborator;
use super::table::Table;
use crate::library::{Kind, PackageId};
use crate::syntax::ast::{Data, Dialect, Expr, ExprKind, Name, Narrowing, Statement};
use crate::system::{Action, Interval, Moment, Op, Role, Slot, SlotId, Term};
use crate::{Result, refuse};

/// What a name in an expression stands for.
#[derive(Clone)]
pub enum Meaning {
    Const {
        value: i128,
        boolean: bool,
    },
    Slot(SlotId),
    /// A constant that may be printed or passed on, and nothing else.
    Opaque(String),
}

pub struct Scope {
    pub package: PackageId,
    /// The name of the instance, and a dot.
    pub prefix: String,
    pub names: Table<Meaning>,
}

impl Scope {
    pub fn new(package: PackageId, prefix: &str) -> Self {
        Self {
            package,
            prefix: prefix.to_owned(),
            names: Table::new("variable"),
        }
    }
}

pub struct Typed {
    pub term: Term,
    pub boolean: bool,
}

fn binary(op: Op, left: Term, right: Term, span: Span) -> Term {
    if let (&Term::Const(a), &Term::Const(b)) = (&left, &right)
        && let Some(value) = op.apply(a, b)
    {
        return Term::Const(value);
    }
    Term::Binary(op, Box::new([left, right]), span)
}

/// Whether data of this type is boolean. `what` names the data, in case the type is of no use.
pub fn is_boolean(ty: &Name, what: &Name) -> Result<bool> {
    match ty.text.as_str() {
        "bool" => Ok(true),
        "int" => Ok(false),
        _ => refuse(
            what.span,
            format!("`{what}` has the type `{ty}`, which cannot be modelled"),
        ),
    }
}

impl Elaborator<'_> {
    pub fn declare(&mut self, scope: &mut Scope, data: &Data, role: Role) -> Result<SlotId> {
        let boolean = is_boolean(&data.ty, &data.name)?;
        let declared = self.range(scope, &data.name, boolean, data.narrowing.as_deref())?;
        let name = self.qualify(scope, &data.name)?;
        let slot = self.system.slots.len();
        self.system.slots.push(Slot {
            name,
            span: data.name.span,
            boolean,
            declared,
            role,
        });
        scope.names.insert(&data.name, Meaning::Slot(slot))?;
        Ok(slot)
    }

    pub fn range(
        &mut self,
        scope: &Scope,
        of: &Name,
        boolean: bool,
        by: Option<&Narrowing>,
    ) -> Result<Interval> {
        match by {
            None if boolean => Ok(Interval::BOOL),
            None => Ok(Interval::signed(self.int_bits)),
            Some(_) if boolean => refuse(
                of.span,
                format!("`{of}` is a boolean, and cannot be narrowed"),
            ),
            Some(Narrowing::Bits(bits)) => match self.integer(scope, bits)? {
                count @ 1..=32 => Ok(Interval::signed(count as u32)),
                count => refuse(
                    bits.span,
                    format!("integers have 1 to 32 bits, not {count}"),
                ),
            },
            Some(Narrowing::Range(low, high)) => {
                let range = Interval {
                    low: self.integer(scope, low)?,
                    high: self.integer(scope, high)?,
                };
                if range.low > range.high || !Interval::INT.includes(range) {
                    return refuse(
                        low.span,
                        "a range must hold at least one integer, and fit in 32 bits",
                    );
                }
                Ok(range)
            }
        }
    }

    pub fn integer(&mut self, scope: &Scope, expr: &Expr) -> Result<i128> {
        self.constant(scope, expr, false)
    }

    fn constant(&mut self, scope: &Scope, expr: &Expr, boolean: bool) -> Result<i128> {
        match self.term(scope, expr, boolean, Moment::Start)? {
            Term::Const(value) => Ok(value),
            _ => refuse(
                expr.span,
                "this must be a constant, with no division by zero and within 32 bits",
            ),
        }
    }

    /// The value of a parameter or a constant.
    pub fn constant_of_type(
        &mut self,
        scope: &Scope,
        data: &Data,
        value: &Expr,
    ) -> Result<Meaning> {
        Ok(match is_boolean(&data.ty, &data.name) {
            Ok(boolean) => Meaning::Const {
                value: self.constant(scope, value, boolean)?,
                boolean,
            },
            Err(_) => Meaning::Opaque(format!("the {} `{}`", data.ty, data.name)),
        })
    }

    pub fn meaning(&mut self, scope: &Scope, name: &Name) -> Result<Meaning> {
        let library = self.library;
        let global = match scope.names.find(&name.text) {
            Some(_) => None,
            None => library.find(scope.package, Kind::Constant, name)?,
        };
        let Some(key @ (package, index)) = global else {
            return scope.names.get(name).cloned();
        };
        if let Some(known) = self.constants.get(&key) {
            return known.clone().map_or_else(
                || refuse(name.span, format!("`{name}` depends on itself")),
                Ok,
            );
        }
        let data = &library.packages[package].constants[index];
        let Some(value) = &data.value else {
            return refuse(
                data.name.span,
                format!("the constant `{name}` has no value"),
            );
        };
        self.constants.insert(key, None);
        let meaning = self.constant_of_type(&Scope::new(package, ""), data, value)?;
        self.constants.insert(key, Some(meaning.clone()));
        Ok(meaning)
    }

    pub fn guard(&mut self, scope: &Scope, guard: Option<&Expr>) -> Result<Term> {
        guard.map_or(Ok(Term::Const(1)), |guard| {
            self.term(scope, guard, true, Moment::Guard)
        })
    }

    fn term(&mut self, scope: &Scope, expr: &Expr, boolean: bool, moment: Moment) -> Result<Term> {
        let typed = self.typed(scope, expr, moment)?;
        self.convert(scope, typed, boolean, expr.span)
    }

    /// BIP1's expressions are C's, in which booleans and integers mix.
    fn convert(&self, scope: &Scope, typed: Typed, boolean: bool, span: Span) -> Result<Term> {
        match (typed.boolean == boolean, self.dialect(scope), boolean) {
            (true, ..) | (_, Dialect::Bip1, false) => Ok(typed.term),
            (_, Dialect::Bip1, true) => Ok(binary(Op::Unequal, typed.term, Term::Const(0), span)),
            (_, Dialect::Bip2, true) => refuse(span, "expected a boolean, found an integer"),
            (_, Dialect::Bip2, false) => refuse(span, "expected an integer, found a boolean"),
        }
    }

    pub fn typed(&mut self, scope: &Scope, expr: &Expr, moment: Moment) -> Result<Typed> {
        self.budget.spend(2, expr.span)?;
        let span = expr.span;
        let opaque = |what: &str| refuse(span, format!("{what} cannot be modelled"));
        let (term, boolean) = deep(|| match &expr.kind {
            &ExprKind::Int(value) => Ok((Term::Const(value), false)),
            &ExprKind::Bool(truth) => Ok((Term::Const(truth.into()), true)),
            ExprKind::Opaque(what) => opaque(what),
            ExprKind::Name(name) => match self.meaning(scope, &Name::new(name, span))? {
                Meaning::Const { value, boolean } => Ok((Term::Const(value), boolean)),
                Meaning::Slot(slot) => Ok((Term::Slot(slot), self.system.slots[slot].boolean)),
                Meaning::Opaque(what) => opaque(&what),
            },
            ExprKind::Call(name, arguments) => {
                let slot = self.call(scope, name, arguments, moment)?;
                Ok((Term::Slot(slot), self.system.slots[slot].boolean))
            }
            ExprKind::Not(operand) => Ok((
                binary(
                    Op::Equal,
                    self.term(scope, operand, true, moment)?,
                    Term::Const(0),
                    span,
                ),
                true,
            )),
            ExprKind::Binary(op, operands) => self.operation(scope, *op, operands, span, moment),
            ExprKind::Conditional(operands) => {
                let [when, then, otherwise] = &**operands;
                let when = self.term(scope, when, true, moment)?;
                let ([then, otherwise], boolean) = self.alike(scope, [then, otherwise], moment)?;
                Ok(match when {
                    Term::Const(truth) => (if truth == 0 { otherwise } else { then }, boolean),
                    _ => (Term::Choice(Box::new([when, then, otherwise])), boolean),
                })
            }
        })?;
        Ok(Typed { term, boolean })
    }

    /// Two expressions of one type, and whether that is the boolean one.
    fn alike(
        &mut self,
        scope: &Scope,
        [a, b]: [&Expr; 2],
        moment: Moment,
    ) -> Result<([Term; 2], bool)> {
        let (left, right) = (self.typed(scope, a, moment)?, self.typed(scope, b, moment)?);
        let boolean = left.boolean && right.boolean;
        Ok((
            [
                self.convert(scope, left, boolean, a.span)?,
                self.convert(scope, right, boolean, b.span)?,
            ],
            boolean,
        ))
    }

    fn operation(
        &mut self,
        scope: &Scope,
        op: Op,
        [a, b]: &[Expr; 2],
        span: Span,
        moment: Moment,
    ) -> Result<(Term, bool)> {
        let logical = matches!(op, Op::And | Op::Or);
        let [left, right] = match op {
            Op::Equal | Op::Unequal => self.alike(scope, [a, b], moment)?.0,
            _ => [
                self.term(scope, a, logical, moment)?,
                self.term(scope, b, logical, moment)?,
            ],
        };
        if let (Op::Remainder, &Term::Slot(slot), &Term::Const(divisor)) = (op, &left, &right)
            && matches!(a.kind, ExprKind::Call(..))
            && self.absorb_remainder(slot, divisor)
        {
            return Ok((left, false));
        }
        Ok((binary(op, left, right, span), logical || op.compares()))
    }

    /// The assignments that `data int x = 1` stands for.
    pub fn initialisers(
        &mut self,
        scope: &Scope,
        data: &[Data],
        moment: Moment,
    ) -> Result<Vec<Action>> {
        let given = data
            .iter()
            .filter_map(|data| Some((&data.name, data.value.as_ref()?)));
        given
            .map(|(name, value)| self.assignment(scope, name, value, moment))
            .collect()
    }

    fn assignment(
        &mut self,
        scope: &Scope,
        name: &Name,
        value: &Expr,
        moment: Moment,
    ) -> Result<Action> {
        let Meaning::Slot(slot) = self.meaning(scope, name)? else {
            return refuse(name.span, format!("`{name}` is a constant"));
        };
        let boolean = self.system.slots[slot].boolean;
        if moment == Moment::Guard && name.text.contains('.') {
            return refuse(
                name.span,
                format!("`up` may assign only the connector's own data, not `{name}`"),
            );
        }
        Ok(Action::Assign(
            slot,
            self.term(scope, value, boolean, moment)?,
            name.span,
        ))
    }

    pub fn actions(
        &mut self,
        scope: &Scope,
        statements: &[Statement],
        moment: Moment,
    ) -> Result<Vec<Action>> {
        let mut actions = Vec::new();
        for statement in statements {
            match statement {
                Statement::Assign(name, value) => {
                    actions.push(self.assignment(scope, name, value, moment)?)
                }
                Statement::Call(name, arguments) => self.ignore_call(scope, name, arguments)?,
                Statement::If(when, then, otherwise) => actions.push(Action::If(
                    self.term(scope, when, true, moment)?,
                    deep(|| self.actions(scope, then, moment))?,
                    deep(|| self.actions(scope, otherwise, moment))?,
                )),
            }
        }
        Ok(actions)
    }
}
