//! Sequential regular expressions. One without a star over more than a single step is a finite
//! choice of words, and LTL can say that such a word starts here.

use orbcheck_model::Diagnostic;

use super::{Parser, Power, Result};
use crate::syntax::ast::{Infix, Kind, NodeId, Operator, Prefix};

/// Past this many steps in all, a sequence is not translated. The reason given for that repeats the
/// number.
const MOST_STEPS: usize = 20_000;

#[derive(Clone, Copy)]
pub struct Step {
    holds: NodeId,
    /// Lasts for one state or more.
    repeats: bool,
    /// Starts in the state in which the step before it ends.
    overlaps: bool,
}

type Word = Vec<Step>;
pub type Sequence = Vec<Word>;

fn size(sequence: &[Word]) -> usize {
    sequence.iter().map(|word| word.len() + 1).sum()
}

impl Parser<'_, '_> {
    pub(super) fn sequence(&mut self) -> Result<Sequence> {
        self.cursor.expect("{")?;
        let mut sequence = self.nested(Self::combination)?;
        while self.cursor.eat(";") {
            let next = self.nested(Self::combination)?;
            sequence = self.concatenation(&sequence, &next)?;
        }
        self.cursor.expect("}").map(|()| sequence)
    }

    /// Operands joined by one operator. As in NuSMV, mixing these operators takes braces.
    fn combination(&mut self) -> Result<Sequence> {
        let (start, mut left) = (self.cursor.start(), self.repeated()?);
        let operator = self.cursor.peek();
        while matches!(operator, "|" | ":" | "&" | "&&") && self.cursor.eat(operator) {
            let right = self.repeated()?;
            left = match operator {
                "|" if self.affordable(size(&left) + size(&right)) => [left, right].concat(),
                "|" => Sequence::new(),
                ":" => self.pairwise(&left, &right, |this, a, b| this.fusion(start, a, b))?,
                _ => self.pairwise(&left, &right, |this, a, b| {
                    this.conjunction(start, a, b, operator == "&&")
                })?,
            };
        }
        Ok(left)
    }

    fn affordable(&mut self, steps: usize) -> bool {
        if steps > MOST_STEPS {
            self.give_up("a sequence past the limit of 20000 steps");
        }
        self.unsupported.is_none()
    }

    fn pairwise(
        &mut self,
        left: &[Word],
        right: &[Word],
        mut combine: impl FnMut(&mut Self, &[Step], &[Step]) -> Result<Option<Word>>,
    ) -> Result<Sequence> {
        let mut words = Sequence::new();
        if self.affordable(size(left) * right.len() + size(right) * left.len()) {
            for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
                words.extend(combine(self, a, b)?);
            }
        }
        Ok(words)
    }

    fn concatenation(&mut self, left: &[Word], right: &[Word]) -> Result<Sequence> {
        self.pairwise(left, right, |_, a, b| Ok(Some([a, b].concat())))
    }

    fn fusion(&mut self, start: u32, left: &[Step], right: &[Step]) -> Result<Option<Word>> {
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

    fn conjunction(
        &mut self,
        start: u32,
        a: &[Step],
        b: &[Step],
        same_length: bool,
    ) -> Result<Option<Word>> {
        if a.iter().chain(b).any(|step| step.repeats) {
            self.give_up("`&` or `&&` between sequences of unbounded length");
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

    pub(super) fn at_repetition(&self) -> bool {
        self.cursor.peek() == "[" && matches!(self.cursor.ahead(1), "*" | "+" | "=" | "->")
    }

    fn single_step(&mut self, holds: NodeId) -> Result<Sequence> {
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

    fn any_step(&mut self) -> Result<Sequence> {
        let anything = self.node(self.cursor.start(), Kind::Bool(true))?;
        self.single_step(anything)
    }

    pub(super) fn repeated(&mut self) -> Result<Sequence> {
        let mut sequence = match self.cursor.peek() {
            "{" => self.sequence(),
            _ if self.at_repetition() => self.any_step(),
            _ => self
                .expr(Power::Always)
                .and_then(|holds| self.single_step(holds)),
        }?;
        while self.at_repetition() {
            let (start, _, operator) =
                (self.cursor.start(), self.cursor.take(), self.cursor.take());
            let (least, most) = if self.cursor.peek() == "]" {
                (i64::from(operator == "+"), None)
            } else {
                let least = self.number()?;
                let ranged = self.cursor.eat(":");
                (
                    least,
                    if !ranged {
                        Some(least)
                    } else if self.cursor.eat("inf") {
                        None
                    } else {
                        Some(self.number()?)
                    },
                )
            };
            self.cursor.expect("]")?;
            self.builder.bounds(
                start,
                least,
                most.unwrap_or(least),
                self.cursor.since(start).end,
            )?;
            if matches!(operator, "=" | "->") {
                self.give_up("`[=` or `[->`");
            }
            sequence = self.repetition(&sequence, least, most)?;
        }
        Ok(sequence)
    }

    fn repetition(&mut self, once: &[Word], least: i64, most: Option<i64>) -> Result<Sequence> {
        let (mut power, mut all) = (vec![Word::new()], Sequence::new());
        for times in 0..=most.unwrap_or(least) {
            if times >= least {
                all.extend_from_slice(&power);
            }
            if !self.affordable(size(&all) + times as usize) {
                break;
            } else if times < most.unwrap_or(least) {
                power = self.concatenation(&power, once)?;
            }
        }
        match (once, most) {
            (_, Some(_)) => {}
            ([word], None) if word.len() == 1 => {
                let lasting = Step {
                    repeats: true,
                    ..word[0]
                };
                match all.first_mut().and_then(|word| word.last_mut()) {
                    Some(last) => *last = lasting,
                    None => all.push(vec![lasting]),
                }
            }
            (_, None) => self.give_up("unbounded repetition of more than one step"),
        }
        Ok(all)
    }

    /// That a match of `sequence` starts now, and that `then` holds in its last state.
    fn leads_to(&mut self, start: u32, sequence: &[Word], then: NodeId) -> Result<NodeId> {
        let mut any = self.node(start, Kind::Bool(false))?;
        for word in sequence.iter().filter(|word| !word.is_empty()) {
            let mut rest = then;
            for (position, step) in word.iter().enumerate().rev() {
                rest = self.and(start, step.holds, rest)?;
                if step.repeats {
                    rest = self.until(start, Infix::Until, step.holds, rest)?;
                }
                if position > 0 && !step.overlaps {
                    rest = self.future(start, Prefix::Next, rest)?;
                }
            }
            any = self.node(start, Kind::Binary(Operator::Or, any, rest))?;
        }
        Ok(any)
    }

    pub(super) fn occurs(&mut self, start: u32, sequence: &[Word]) -> Result<NodeId> {
        let anything = self.node(start, Kind::Bool(true))?;
        self.leads_to(start, sequence, anything)
    }

    /// What follows `premise` in `{r}(f)`, `{r} |-> {s}!` or `{r} |=> {s}!`.
    pub(super) fn suffix_implication(
        &mut self,
        start: u32,
        mut premise: Sequence,
    ) -> Result<NodeId> {
        let conclusion = match self.cursor.peek() {
            "(" => self.parenthesised()?,
            "|->" | "|=>" => {
                if self.cursor.take() == "|=>" {
                    let pause = self.any_step()?;
                    premise = self.concatenation(&premise, &pause)?;
                }
                let sequence = self.sequence()?;
                if !self.cursor.eat("!") {
                    self.give_up("a weak suffix implication (one without a final `!`)");
                }
                self.occurs(start, &sequence)?
            }
            _ => {
                return Err(self
                    .cursor
                    .unexpected("`(`, `|->` or `|=>` after a sequence"));
            }
        };
        let fails = self.node(start, Kind::Not(conclusion))?;
        let broken = self.leads_to(start, &premise, fails)?;
        self.node(start, Kind::Not(broken))
    }
}
