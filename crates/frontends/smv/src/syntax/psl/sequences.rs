//! Sequential extended regular expressions (SEREs), translated to LTL.
//!
//! A SERE with no star over more than a single step expands to a finite choice of alternatives,
//! each a list of steps. LTL can say that such an alternative matches from the current state on.

use orbcheck_model::Diagnostic;

use super::{Parser, Precedence, Result};
use crate::syntax::ast::{Infix, NodeId, NodeKind, Operator, Prefix};

/// A SERE that expands to more steps is not translated. The message in `may_expand_to` repeats this
/// number.
const MAX_STEPS: usize = 20_000;

/// A boolean in a SERE.
#[derive(Clone, Copy)]
pub struct Step {
    holds: NodeId,
    /// Lasts for one state or more.
    repeats: bool,
    /// Starts in the state in which the step before it ends.
    overlaps: bool,
}

/// One way to match a SERE: a concatenation of steps.
type Alternative = Vec<Step>;
/// A SERE, expanded to a disjunction.
pub type Sere = Vec<Alternative>;

/// How often `[*least:most]` repeats its operand.
#[derive(Clone, Copy)]
struct RepeatCount {
    least: i64,
    /// `None` for `inf`.
    most: Option<i64>,
}

/// The measure that [`MAX_STEPS`] limits.
fn size(sequence: &[Alternative]) -> usize {
    sequence
        .iter()
        .map(|alternative| alternative.len() + 1)
        .sum()
}

impl Parser<'_, '_> {
    /// `{r; s; ..}`.
    pub(super) fn sequence(&mut self) -> Result<Sere> {
        self.cursor.expect("{")?;
        let mut sequence = self.nested(Self::combination)?;
        while self.cursor.eat(";") {
            let next = self.nested(Self::combination)?;
            sequence = self.concatenation(&sequence, &next)?;
        }
        self.cursor.expect("}")?;
        Ok(sequence)
    }

    /// Operands joined by one operator. As in NuSMV, mixing these operators takes braces.
    fn combination(&mut self) -> Result<Sere> {
        let start = self.cursor.start();
        let mut left = self.repeated()?;
        let operator = self.cursor.peek();
        while matches!(operator, "|" | ":" | "&" | "&&") && self.cursor.eat(operator) {
            let right = self.repeated()?;
            left = match operator {
                "|" if self.may_expand_to(size(&left) + size(&right)) => [left, right].concat(),
                "|" => Sere::new(),
                ":" => self.pairwise(&left, &right, |this, a, b| this.fusion(start, a, b))?,
                _ => self.pairwise(&left, &right, |this, a, b| {
                    this.conjunction(start, a, b, operator == "&&")
                })?,
            };
        }
        Ok(left)
    }

    /// Whether to go on expanding: `steps` is within the limit, and all so far has a translation.
    fn may_expand_to(&mut self, steps: usize) -> bool {
        if steps > MAX_STEPS {
            self.mark_unsupported("a sequence past the limit of 20000 steps");
        }
        self.unsupported.is_none()
    }

    /// Distributes an operator over the alternatives of its operands. `combine` returns `None` for
    /// a pair that cannot match.
    fn pairwise(
        &mut self,
        left: &[Alternative],
        right: &[Alternative],
        mut combine: impl FnMut(&mut Self, &[Step], &[Step]) -> Result<Option<Alternative>>,
    ) -> Result<Sere> {
        let mut alternatives = Sere::new();
        if self.may_expand_to(size(left) * right.len() + size(right) * left.len()) {
            for a in left {
                for b in right {
                    alternatives.extend(combine(self, a, b)?);
                }
            }
        }
        Ok(alternatives)
    }

    fn concatenation(&mut self, left: &[Alternative], right: &[Alternative]) -> Result<Sere> {
        self.pairwise(left, right, |_, a, b| Ok(Some([a, b].concat())))
    }

    /// `left : right`, in which the last state of `left` is the first of `right`.
    fn fusion(&mut self, start: u32, left: &[Step], right: &[Step]) -> Result<Option<Alternative>> {
        let ([before @ .., last], [first, after @ ..]) = (left, right) else {
            return Ok(None);
        };
        let middle = if last.repeats || first.repeats {
            vec![
                *last,
                Step {
                    overlaps: true,
                    ..*first
                },
            ]
        } else {
            vec![Step {
                holds: self.and(start, last.holds, first.holds)?,
                ..*last
            }]
        };
        Ok(Some([before, &middle, after].concat()))
    }

    /// `a & b`, or the length-matching `a && b` if `same_length`.
    fn conjunction(
        &mut self,
        start: u32,
        a: &[Step],
        b: &[Step],
        same_length: bool,
    ) -> Result<Option<Alternative>> {
        if a.iter().chain(b).any(|step| step.repeats) {
            self.mark_unsupported("`&` or `&&` between sequences of unbounded length");
        }
        if same_length && a.len() != b.len() {
            return Ok(None);
        }
        let (mut longer, shorter) = if a.len() < b.len() {
            (b.to_vec(), a)
        } else {
            (a.to_vec(), b)
        };
        for (step, other) in longer.iter_mut().zip(shorter) {
            step.holds = self.and(start, step.holds, other.holds)?;
        }
        Ok(Some(longer))
    }

    /// Whether `[*`, `[+`, `[=` or `[->` comes next.
    pub(super) fn at_repetition(&self) -> bool {
        self.cursor.peek() == "[" && matches!(self.cursor.ahead(1), "*" | "+" | "=" | "->")
    }

    fn single_step(&mut self, holds: NodeId) -> Result<Sere> {
        let node = self.builder.ast[holds];
        if node.temporal {
            return Err(Diagnostic::error(
                node.span,
                "a temporal operator cannot stand in a sequence",
            ));
        }
        Ok(vec![vec![Step {
            holds,
            repeats: false,
            overlaps: false,
        }]])
    }

    /// The SERE `{TRUE}`.
    fn any_step(&mut self) -> Result<Sere> {
        let anything = self.node(self.cursor.start(), NodeKind::Bool(true))?;
        self.single_step(anything)
    }

    /// A boolean or a SERE in braces, with any repetitions. A repetition alone repeats `TRUE`.
    pub(super) fn repeated(&mut self) -> Result<Sere> {
        let mut sequence = if self.cursor.peek() == "{" {
            self.sequence()?
        } else if self.at_repetition() {
            self.any_step()?
        } else {
            let holds = self.expr(Precedence::Always)?;
            self.single_step(holds)?
        };
        while self.at_repetition() {
            let count = self.repeat_count()?;
            sequence = self.repetition(&sequence, count)?;
        }
        Ok(sequence)
    }

    /// Parses a repetition operator, such as `[*]`, `[+]`, `[*3]` or `[*1:inf]`.
    fn repeat_count(&mut self) -> Result<RepeatCount> {
        let start = self.cursor.start();
        self.cursor.expect("[")?;
        let operator = self.cursor.take();
        let mut least = i64::from(operator == "+");
        let mut most = None;
        if self.cursor.peek() != "]" {
            least = self.number()?;
            if !self.cursor.eat(":") {
                most = Some(least);
            } else if !self.cursor.eat("inf") {
                most = Some(self.number()?);
            }
        }
        self.cursor.expect("]")?;
        // The counts have to pass the same checks as the bounds of a temporal operator.
        let end = self.cursor.since(start).end;
        self.builder
            .bounds(start, least, most.unwrap_or(least), end)?;
        if matches!(operator, "=" | "->") {
            self.mark_unsupported("`[=` or `[->`");
        }
        Ok(RepeatCount { least, most })
    }

    /// Consecutive repetition: the union of the powers of `once` that `count` allows.
    fn repetition(&mut self, once: &[Alternative], count: RepeatCount) -> Result<Sere> {
        let RepeatCount { least, most } = count;
        let highest = most.unwrap_or(least);
        let mut power = vec![Alternative::new()];
        let mut all = Sere::new();
        for times in 0..=highest {
            if times >= least {
                all.extend_from_slice(&power);
            }
            if !self.may_expand_to(size(&all) + times as usize) {
                break;
            }
            if times < highest {
                power = self.concatenation(&power, once)?;
            }
        }
        // With no upper bound, the last step may last for any number of states.
        match (once, most) {
            (_, Some(_)) => {}
            ([alternative], None) if alternative.len() == 1 => {
                let lasting = Step {
                    repeats: true,
                    ..alternative[0]
                };
                match all
                    .first_mut()
                    .and_then(|alternative| alternative.last_mut())
                {
                    Some(last) => *last = lasting,
                    None => all.push(vec![lasting]),
                }
            }
            (_, None) => self.mark_unsupported("unbounded repetition of more than one step"),
        }
        Ok(all)
    }

    /// The LTL formula for: a match of `sequence` starts now, and `then` holds in its last state.
    fn match_then(&mut self, start: u32, sequence: &[Alternative], then: NodeId) -> Result<NodeId> {
        let mut any = self.node(start, NodeKind::Bool(false))?;
        for alternative in sequence
            .iter()
            .filter(|alternative| !alternative.is_empty())
        {
            let mut rest = then;
            for (position, step) in alternative.iter().enumerate().rev() {
                rest = self.and(start, step.holds, rest)?;
                if step.repeats {
                    rest = self.until(start, Infix::Until, step.holds, rest)?;
                }
                if position > 0 && !step.overlaps {
                    rest = self.future(start, Prefix::Next, rest)?;
                }
            }
            any = self.node(start, NodeKind::Binary(Operator::Or, any, rest))?;
        }
        Ok(any)
    }

    /// The LTL formula for: a match of `sequence` starts now.
    pub(super) fn occurs(&mut self, start: u32, sequence: &[Alternative]) -> Result<NodeId> {
        let anything = self.node(start, NodeKind::Bool(true))?;
        self.match_then(start, sequence, anything)
    }

    /// What follows `premise` in `{r}(f)`, `{r} |-> {s}!` or `{r} |=> {s}!`.
    pub(super) fn suffix_implication(&mut self, start: u32, mut premise: Sere) -> Result<NodeId> {
        let conclusion = match self.cursor.peek() {
            "(" => self.parenthesised()?,
            "|->" | "|=>" => {
                if self.cursor.take() == "|=>" {
                    let pause = self.any_step()?;
                    premise = self.concatenation(&premise, &pause)?;
                }
                let sequence = self.sequence()?;
                if !self.cursor.eat("!") {
                    self.mark_unsupported("a weak suffix implication (one without a final `!`)");
                }
                self.occurs(start, &sequence)?
            }
            _ => {
                return Err(self
                    .cursor
                    .unexpected("`(`, `|->` or `|=>` after a sequence"));
            }
        };
        // The conclusion follows every match if no match ends in its negation.
        let fails = self.node(start, NodeKind::Not(conclusion))?;
        let broken = self.match_then(start, &premise, fails)?;
        self.node(start, NodeKind::Not(broken))
    }
}
