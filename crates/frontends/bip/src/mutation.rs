//! The mutation operators, which turn a system into a mutant schema.
//!
//! They run before the interval analysis, so that its ranges hold for every mutant.

use std::rc::Rc;

use orbcheck_model::{Mutant, Mutations, Span, deep};

use crate::system::{
    Action, Atom, DataType, Interval, Offer, Op, Slot, SlotId, SlotKind, System, Term, Transition,
};

struct Mutator<'a> {
    mutations: Mutations,
    selector: SlotId,
    slots: &'a [Slot],
}

/// Adds the mutants of every guard, action, transition and priority, and the slot that selects one.
pub fn add_mutants(system: &mut System) -> Mutations {
    system.slots.push(Slot {
        name: String::new(),
        span: system.span,
        ty: DataType::Int,
        declared: Interval {
            low: 0,
            high: Mutations::MAX_NUMBER,
        },
        kind: SlotKind::MutantSelector,
    });
    let mut mutator = Mutator {
        mutations: Mutations::default(),
        selector: system.slots.len() - 1,
        slots: &system.slots,
    };
    for atom in &mut system.atoms {
        mutator.atom(atom);
    }
    for offer in &mut system.offers {
        if let Offer::Interaction {
            transfer: Some(transfer),
            ..
        } = offer
        {
            let transfer = Rc::make_mut(transfer);
            mutator.guard(&mut transfer.guard, None);
            mutator.block(&mut transfer.up);
            mutator.block(&mut transfer.down);
        }
    }
    for rule in system.priority_orders.iter_mut().flatten() {
        mutator.guard(&mut rule.guard, Some(rule.span));
        let dropped = mutator.is_selected(rule.span, "drop the priority".into());
        rule.guard = unless(dropped, &rule.guard, rule.span);
    }
    mutator.mutations
}

fn binary(op: Op, left: Term, right: Term, span: Span) -> Term {
    Term::Binary(op, Box::new([left, right]), span)
}

fn not(term: Term, span: Span) -> Term {
    binary(Op::Equal, term, Term::Const(0), span)
}

/// The guard that is false in a mutant. The interval analysis can refine by a conjunction.
fn unless(is_selected: Term, guard: &Term, span: Span) -> Term {
    binary(Op::And, not(is_selected, span), guard.clone(), span)
}

/// What `op` is most easily mistaken for, with the text of both.
fn neighbour(op: Op) -> Option<(Op, String)> {
    let pairs = [
        [(Op::And, "&&"), (Op::Or, "||")],
        [(Op::BitAnd, "&"), (Op::BitOr, "|")],
        [(Op::Less, "<"), (Op::AtMost, "<=")],
        [(Op::Greater, ">"), (Op::AtLeast, ">=")],
        [(Op::Add, "+"), (Op::Subtract, "-")],
        [(Op::Multiply, "*"), (Op::Divide, "/")],
    ];
    let mut both_ways = pairs.into_iter().flat_map(|[a, b]| [[a, b], [b, a]]);
    let [(_, from), (other, to)] = both_ways.find(|[(from, _), _]| *from == op)?;
    Some((other, format!("replace `{from}` by `{to}`")))
}

impl Mutator<'_> {
    /// The condition that the mutant is selected.
    fn is_selected(&mut self, span: Span, change: String) -> Term {
        let edits = Vec::new();
        let number = self.mutations.number(Mutant {
            span,
            change,
            edits,
        });
        binary(
            Op::Equal,
            Term::Slot(self.selector),
            Term::Const(number as i128),
            span,
        )
    }

    fn mutate(&mut self, term: &mut Term, mutated: Term, span: Span, change: String) {
        let is_selected = self.is_selected(span, change);
        let original = std::mem::replace(term, Term::Const(0));
        *term = Term::Conditional(Box::new([is_selected, mutated, original]));
    }

    /// A variable's name within its component.
    fn name(&self, slot: SlotId) -> &str {
        self.slots[slot].name.rsplit('.').next().unwrap_or_default()
    }

    fn atom(&mut self, atom: &mut Atom) {
        for action in &mut atom.initial_action {
            // `x = f();` must keep its form, which lowering looks for.
            if let Action::Assign(slot, term @ Term::Const(_), span) = action {
                self.assigned_value(*slot, term, *span);
            }
        }
        for port in &mut atom.ports {
            for transition in std::mem::take(&mut port.transitions) {
                port.transitions
                    .extend(self.transition(transition, &atom.places));
            }
        }
    }

    /// The transition with its mutants, and a copy that leads to the next place in their list.
    fn transition(&mut self, mut transition: Transition, places: &[String]) -> Vec<Transition> {
        let span = transition.span;
        let mut redirected = transition.clone();
        self.guard(&mut transition.guard, Some(span));
        self.block(&mut transition.action);
        let dropped = self.is_selected(span, "drop the transition".into());
        transition.guard = unless(dropped, &transition.guard, span);
        let (&[target], 2..) = (&transition.to[..], places.len()) else {
            return vec![transition];
        };
        let other = (target + 1) % places.len();
        let change = format!("go to `{}` instead of `{}`", places[other], places[target]);
        let is_redirected = self.is_selected(span, change);
        transition.guard = unless(is_redirected.clone(), &transition.guard, span);
        redirected.guard = binary(Op::And, is_redirected, redirected.guard, span);
        redirected.to = vec![other];
        vec![transition, redirected]
    }

    /// Negates and drops a condition, and changes its parts. `owner` is the place of what it guards.
    fn guard(&mut self, guard: &mut Term, owner: Option<Span>) {
        let span = match *guard {
            Term::Const(_) => return,
            Term::Binary(_, _, span) => span,
            Term::Slot(slot) => owner.unwrap_or(self.slots[slot].span),
            Term::Conditional(_) => match owner {
                Some(span) => span,
                None => return self.term(guard),
            },
        };
        let negated = not(guard.clone(), span);
        self.term(guard);
        self.mutate(guard, negated, span, "negate the condition".into());
        self.mutate(guard, Term::Const(1), span, "drop the condition".into());
    }

    /// Changes each operator and each constant operand, and drops operands of `&&` and `||`.
    fn term(&mut self, term: &mut Term) {
        deep(|| match term {
            Term::Const(_) | Term::Slot(_) => {}
            Term::Conditional(parts) => parts.iter_mut().for_each(|part| self.term(part)),
            Term::Binary(op, operands, span) => {
                let op = *op;
                let span = *span;
                let plain = operands.clone();
                for (operand, side) in operands.iter_mut().zip(["left", "right"]) {
                    self.operand(op, operand, side, &plain, span);
                }
                if let Some((other, change)) = neighbour(op) {
                    self.mutate(term, Term::Binary(other, plain, span), span, change);
                }
            }
        });
    }

    fn operand(&mut self, op: Op, operand: &mut Term, side: &str, both: &[Term; 2], span: Span) {
        if op.is_logical() {
            let negated = not(operand.clone(), span);
            self.term(operand);
            let neutral = Term::Const((op == Op::And).into());
            self.mutate(operand, neutral, span, format!("drop the {side} operand"));
            self.mutate(operand, negated, span, format!("negate the {side} operand"));
        } else if both.iter().any(|it| self.is_boolean(it)) {
            // This is how elaboration writes `!`, so its 0 is not the author's.
            self.term(operand);
        } else {
            self.number(operand, span);
        }
    }

    fn is_boolean(&self, term: &Term) -> bool {
        match *term {
            Term::Slot(slot) => self.slots[slot].is_boolean(),
            Term::Binary(op, ..) => op.is_logical() || op.is_comparison(),
            Term::Const(_) | Term::Conditional(_) => false,
        }
    }

    /// Changes a constant by one, or else the parts of the term.
    fn number(&mut self, term: &mut Term, span: Span) {
        let &mut Term::Const(value) = term else {
            return self.term(term);
        };
        for other in [value - 1, value + 1] {
            if Interval::INT.includes(Interval::point(other)) {
                self.mutate(
                    term,
                    Term::Const(other),
                    span,
                    format!("replace {value} by {other}"),
                );
            }
        }
    }

    fn assigned_value(&mut self, slot: SlotId, term: &mut Term, span: Span) {
        if !self.slots[slot].is_boolean() {
            return self.number(term, span);
        }
        let negated = not(term.clone(), span);
        self.term(term);
        let change = format!("negate the value of `{}`", self.name(slot));
        self.mutate(term, negated, span, change);
    }

    fn block(&mut self, actions: &mut [Action]) {
        for action in actions {
            match action {
                Action::Assign(slot, term, span) => {
                    self.assigned_value(*slot, term, *span);
                    let kept = Term::Slot(*slot);
                    let name = self.name(*slot).to_owned();
                    self.mutate(
                        term,
                        kept.clone(),
                        *span,
                        format!("drop the assignment to `{name}`"),
                    );
                    if let Slot {
                        kind: SlotKind::AtomData(_),
                        span,
                        ..
                    } = self.slots[*slot]
                    {
                        self.mutate(term, kept, span, format!("freeze `{name}`"));
                    }
                }
                Action::If(condition, then, otherwise) => {
                    let first_span = then.iter().chain(&*otherwise).find_map(|it| match *it {
                        Action::Assign(_, _, span) => Some(span),
                        Action::If(..) => None,
                    });
                    self.guard(condition, first_span);
                    deep(|| self.block(then));
                    deep(|| self.block(otherwise));
                }
            }
        }
    }
}
