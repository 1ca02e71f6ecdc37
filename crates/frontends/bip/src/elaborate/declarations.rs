//! Declarations of data: variables and their ranges, parameters, and the constants of packages.

use super::Elaborator;
use super::code::data_type;
use super::symbols::{Scope, Symbol};
use crate::library::{DeclarationId, DeclarationKind};
use crate::syntax::ast::{Data, Expr, Name, Narrowing};
use crate::system::{DataType, Interval, Phase, Slot, SlotId, SlotKind, Term};
use crate::{Result, refuse};

/// A package's constant, which is evaluated when it is first used.
pub enum ConstantState {
    /// To meet it again now means that its definition is circular.
    Evaluating,
    Known(Symbol),
}

impl Elaborator<'_> {
    /// Gives a variable a slot, and enters its name in `scope`.
    pub fn declare(&mut self, scope: &mut Scope, data: &Data, kind: SlotKind) -> Result<SlotId> {
        let ty = data_type(&data.ty, &data.name)?;
        let declared = self.declared_range(scope, &data.name, ty, data.narrowing.as_deref())?;
        let name = self.qualify(scope, &data.name)?;
        let slot = self.system.slots.len();
        self.system.slots.push(Slot {
            name,
            span: data.name.span,
            ty,
            declared,
            kind,
        });
        scope.names.insert(&data.name, Symbol::Slot(slot))?;
        Ok(slot)
    }

    /// The values that the variable or function `name` may have, given its type and annotation.
    pub fn declared_range(
        &mut self,
        scope: &Scope,
        name: &Name,
        ty: DataType,
        narrowing: Option<&Narrowing>,
    ) -> Result<Interval> {
        match (ty, narrowing) {
            (DataType::Bool, None) => Ok(Interval::BOOL),
            (DataType::Bool, Some(_)) => refuse(
                name.span,
                format!("`{name}` is a boolean, and cannot be narrowed"),
            ),
            (DataType::Int, None) => Ok(Interval::signed(self.int_bits)),
            (DataType::Int, Some(Narrowing::Bits(bits))) => {
                let count = self.constant_integer(scope, bits)?;
                if !(1..=32).contains(&count) {
                    return refuse(
                        bits.span,
                        format!("integers have 1 to 32 bits, not {count}"),
                    );
                }
                Ok(Interval::signed(count as u32))
            }
            (DataType::Int, Some(Narrowing::Range(low, high))) => {
                let range = Interval {
                    low: self.constant_integer(scope, low)?,
                    high: self.constant_integer(scope, high)?,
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

    /// Evaluates an integer expression that must fold to a constant.
    pub fn constant_integer(&mut self, scope: &Scope, expr: &Expr) -> Result<i128> {
        self.constant(scope, expr, DataType::Int)
    }

    fn constant(&mut self, scope: &Scope, expr: &Expr, ty: DataType) -> Result<i128> {
        match self.check_expr(scope, expr, ty, Phase::Initial)? {
            Term::Const(value) => Ok(value),
            _ => refuse(
                expr.span,
                "this must be a constant, with no division by zero and within 32 bits",
            ),
        }
    }

    /// What the parameter or constant `data` stands for when it is given `value`. A type that
    /// cannot be modelled is an error only once the name is used.
    pub fn constant_symbol(&mut self, scope: &Scope, data: &Data, value: &Expr) -> Result<Symbol> {
        let Ok(ty) = data_type(&data.ty, &data.name) else {
            return Ok(Symbol::Opaque(format!("the {} `{}`", data.ty, data.name)));
        };
        let value = self.constant(scope, value, ty)?;
        Ok(Symbol::Const { value, ty })
    }

    /// Looks a name up in `scope`, and then among the constants of the visible packages.
    pub fn resolve(&mut self, scope: &Scope, name: &Name) -> Result<Symbol> {
        if scope.names.find(&name.text).is_none()
            && let Some(id) = self
                .library
                .find(scope.package, DeclarationKind::Constant, name)?
        {
            return self.package_constant(id, name);
        }
        scope.names.get(name).cloned()
    }

    /// Evaluates a package's constant once. `name` is the use that asks for it.
    fn package_constant(&mut self, id: DeclarationId, name: &Name) -> Result<Symbol> {
        match self.constants.get(&id) {
            Some(ConstantState::Known(symbol)) => return Ok(symbol.clone()),
            Some(ConstantState::Evaluating) => {
                return refuse(name.span, format!("`{name}` depends on itself"));
            }
            None => {}
        }
        let data = &self.library.packages[id.package].constants[id.index];
        let Some(value) = &data.value else {
            return refuse(
                data.name.span,
                format!("the constant `{name}` has no value"),
            );
        };
        self.constants.insert(id, ConstantState::Evaluating);
        let symbol = self.constant_symbol(&Scope::new(id.package, ""), data, value)?;
        self.constants
            .insert(id, ConstantState::Known(symbol.clone()));
        Ok(symbol)
    }
}
