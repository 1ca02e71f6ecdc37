//! A small CDCL solver for the many easy queries of IC3 and sweeping.
//!
//! It assigns only the variables in *scope*: those that the query or an added clause mentions, and
//! all that their definitions read. Every other variable is a function of its operands, so such a
//! partial model always extends to a full one. The idea comes from the model checker rIC3.

mod clauses;
mod order;
mod search;

use orbcheck_engine::Stop;

use self::clauses::{ClauseRef, Clauses, Kind, NO_REASON};
use self::order::Order;
use super::{SatLit, Solver};
use orbcheck_engine::WorkBudget;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Value {
    False,
    Open,
    /// Out of scope. Above level 0, a clause with such a literal counts as satisfied.
    Ignored,
    True,
}

#[derive(Clone, Copy)]
struct Variable {
    reason: ClauseRef,
    level: u32,
    /// A range of `Light::operands`.
    operands: (u32, u32),
    in_scope: bool,
    /// Whether it stays in scope for good.
    pinned: bool,
    seen: bool,
    negated_last: bool,
}

pub struct Light<'a> {
    budget: &'a WorkBudget<'a>,
    ticks: u64,
    clauses: Clauses,
    /// By literal.
    values: Vec<Value>,
    variables: Vec<Variable>,
    operands: Vec<u32>,
    pinned: Vec<u32>,
    /// The variables that are in scope until the subject changes.
    scope: Vec<u32>,
    stale_scope: bool,
    order: Order,
    trail: Vec<SatLit>,
    /// Where each decision level starts on the trail.
    levels: Vec<usize>,
    propagated: usize,
    contradictory: bool,
    /// Assumed in every query that has a clause of its own, which it guards.
    guard: Option<SatLit>,
    /// The failed assumptions, sorted.
    core: Vec<SatLit>,
    buffer: Vec<SatLit>,
    marked: Vec<SatLit>,
    stack: Vec<u32>,
}

impl<'a> Light<'a> {
    pub fn new(budget: &'a WorkBudget<'a>) -> Self {
        Self {
            budget,
            ticks: 0,
            clauses: Clauses::default(),
            values: Vec::new(),
            variables: Vec::new(),
            operands: Vec::new(),
            pinned: Vec::new(),
            scope: Vec::new(),
            stale_scope: false,
            order: Order::default(),
            trail: Vec::new(),
            levels: Vec::new(),
            propagated: 0,
            contradictory: false,
            guard: None,
            core: Vec::new(),
            buffer: Vec::new(),
            marked: Vec::new(),
            stack: Vec::new(),
        }
    }

    fn set_unassigned(&mut self, var: usize, from: Value, to: Value) {
        if self.values[2 * var] == from {
            self.values[2 * var..2 * var + 2].fill(to);
        }
    }

    /// Brings a literal and all that it reads into scope, for good if `pin`.
    fn include(&mut self, lit: SatLit, pin: bool) {
        let list = if pin {
            &mut self.pinned
        } else {
            &mut self.scope
        };
        let mut next = list.len();
        let mut visit = |list: &mut Vec<u32>, variables: &mut [Variable], var: u32| {
            let variable = &mut variables[var as usize];
            if if pin {
                !variable.pinned
            } else {
                !variable.in_scope
            } {
                (variable.in_scope, variable.pinned) = (true, pin);
                list.push(var);
                let values = &mut self.values[2 * var as usize..][..2];
                if values[0] == Value::Ignored {
                    values.fill(Value::Open);
                }
            }
        };
        visit(list, &mut self.variables, lit.var() as u32);
        while let Some(&var) = list.get(next) {
            let (start, end) = self.variables[var as usize].operands;
            for &operand in &self.operands[start as usize..end as usize] {
                visit(list, &mut self.variables, operand);
            }
            next += 1;
            self.ticks += 1;
        }
    }

    /// Undoes the last query.
    fn reset(&mut self) {
        self.backtrack(0);
        self.clauses.drop_temporary();
        if std::mem::take(&mut self.stale_scope) {
            while let Some(var) = self.scope.pop() {
                if !self.variables[var as usize].pinned {
                    self.variables[var as usize].in_scope = false;
                    self.set_unassigned(var as usize, Value::Open, Value::Ignored);
                }
            }
        }
    }

    /// Leaves in `buffer` the distinct literals that are not false at level 0, unless the clause is
    /// true.
    fn simplify(&mut self, clause: &[SatLit]) -> bool {
        self.buffer.clear();
        self.buffer.extend(
            clause
                .iter()
                .filter(|lit| self.values[lit.index()] != Value::False),
        );
        self.buffer.sort_unstable();
        self.buffer.dedup();
        !self
            .buffer
            .iter()
            .any(|lit| self.values[lit.index()] == Value::True)
            && !self.buffer.windows(2).any(|pair| pair[0] == !pair[1])
    }

    fn insert(&mut self, clause: &[SatLit]) {
        if self.simplify(clause) {
            match self.buffer[..] {
                [] => self.contradictory = true,
                [unit] => self.assign(unit, NO_REASON),
                _ => _ = self.clauses.attach(&self.buffer, Kind::Given),
            }
        }
    }
}

impl Solver for Light<'_> {
    fn variable(&mut self, operands: &[SatLit]) -> SatLit {
        let start = self.operands.len() as u32;
        self.operands
            .extend(operands.iter().map(|operand| operand.var() as u32));
        self.variables.push(Variable {
            reason: NO_REASON,
            level: 0,
            operands: (start, self.operands.len() as u32),
            in_scope: false,
            pinned: false,
            seen: false,
            negated_last: true,
        });
        self.values.extend([Value::Ignored; 2]);
        self.clauses.add_variable();
        self.order.add_variable();
        SatLit::of(self.variables.len() - 1)
    }

    fn define(&mut self, clause: &[SatLit]) {
        self.reset();
        self.ticks += 8;
        self.insert(clause);
    }

    fn add(&mut self, clause: &[SatLit]) {
        self.define(clause);
        clause.iter().for_each(|&lit| self.include(lit, true));
    }

    fn solve_with(
        &mut self,
        assumptions: &[SatLit],
        clause: Option<&[SatLit]>,
    ) -> Result<bool, Stop> {
        self.reset();
        self.core.clear();
        self.budget.spend(std::mem::take(&mut self.ticks) + 50)?;
        self.contradictory = self.contradictory || self.propagate::<true>().is_some();
        if self.contradictory {
            return Ok(false);
        }
        self.clauses.tidy(&self.values);
        assumptions
            .iter()
            .chain(clause.unwrap_or_default())
            .for_each(|&lit| self.include(lit, false));
        let mut guard = None;
        if clause.is_some_and(|clause| self.simplify(clause)) {
            if self.buffer.is_empty() {
                return Ok(false);
            }
            // An earlier query may have refuted the guard outright.
            let usable = self
                .guard
                .filter(|guard| self.values[guard.index()] != Value::False);
            let active = usable.unwrap_or_else(|| self.variable(&[]));
            (self.guard, guard) = (Some(active), Some(active));
            self.include(active, true);
            self.buffer.push(!active);
            self.clauses.attach(&self.buffer, Kind::Temporary);
        }
        self.search(guard, assumptions)
    }

    fn value(&self, lit: SatLit) -> Option<bool> {
        match self.values[lit.index()] {
            Value::True => Some(true),
            Value::False => Some(false),
            Value::Open | Value::Ignored => None,
        }
    }

    fn failed(&self, assumption: SatLit) -> bool {
        self.core.binary_search(&assumption).is_ok()
    }

    fn reset_scope(&mut self) {
        self.stale_scope = true;
    }
}
