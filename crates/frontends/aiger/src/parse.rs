//! Bytes to the sections of a file. No count in the header is trusted with an allocation.

use orbcheck_model::{Diagnostic, FileId, Span};

use crate::file::{File, Item, Literal, SECTIONS};

/// The binary form declares inputs without spending a byte on them.
const MOST_INPUTS: u32 = 1 << 21;

struct Reader<'a> {
    file: FileId,
    bytes: &'a [u8],
    at: usize,
    /// The largest literal that the header allows.
    largest: u32,
}

pub fn parse(file: FileId, bytes: &[u8]) -> Result<File, Diagnostic> {
    let mut reader = Reader {
        file,
        bytes,
        at: 4,
        largest: u32::MAX,
    };
    let binary = bytes.starts_with(b"aig ");
    if !binary && !bytes.starts_with(b"aag ") {
        return Err(Diagnostic::error(
            reader.span(0, 1),
            "an AIGER file starts with `aig` or `aag`",
        ));
    }
    let mut header = reader.line("the counts M I L O A, and optionally B C J F", 5..=9)?;
    header.resize(9, Literal::default());
    let [
        most,
        inputs,
        latches,
        outputs,
        gates,
        bad,
        constraints,
        justice,
        fairness,
    ] = std::array::from_fn(|at| header[at].code);
    let defined = u64::from(inputs) + u64::from(latches) + u64::from(gates);
    if most >= 1 << 31 || u64::from(most) < defined || (binary && u64::from(most) != defined) {
        let rule = if binary { "equal to" } else { "at least" };
        return Err(Diagnostic::error(
            header[0].span,
            format!("M must be {rule} I + L + A, and below 2^31"),
        ));
    }
    if inputs > MOST_INPUTS {
        return Err(Diagnostic::error(
            header[1].span,
            format!("this passes the limit of {MOST_INPUTS} inputs"),
        ));
    }
    reader.largest = 2 * most + 1;
    let implicit = |variable: u32, count: usize| Literal {
        code: 2 * variable,
        span: header[count].span,
    };

    let mut parsed = File::default();
    for index in 0..inputs {
        let literals = if binary {
            vec![implicit(1 + index, 1)]
        } else {
            reader.line("an input", 1..=1)?
        };
        parsed.inputs.push(Item {
            literals,
            name: None,
        });
    }
    for index in 0..latches {
        let mut literals = reader.line("a latch", if binary { 1..=2 } else { 2..=3 })?;
        if binary {
            literals.insert(
                0,
                Literal {
                    code: 2 * (1 + inputs + index),
                    ..literals[0]
                },
            );
        }
        literals.resize(3, Literal::from(0));
        if literals[2].code > 1 && literals[2].code != literals[0].code {
            return Err(Diagnostic::error(
                literals[2].span,
                "a reset value is 0, 1 or the latch itself",
            ));
        }
        parsed.latches.push(Item {
            literals,
            name: None,
        });
    }
    parsed.outputs = reader.items("an output", outputs)?;
    parsed.bad = reader.items("a bad state", bad)?;
    parsed.constraints = reader.items("a constraint", constraints)?;
    reader.largest = u32::MAX;
    let sizes = reader.items("the size of a justice property", justice)?;
    reader.largest = 2 * most + 1;
    for size in sizes {
        let conditions = reader.items("a justice literal", size.literals[0].code)?;
        let mut literals: Vec<_> = conditions
            .into_iter()
            .flat_map(|condition| condition.literals)
            .collect();
        if literals.is_empty() {
            literals.push(Literal {
                code: 1,
                ..size.literals[0]
            });
        }
        parsed.justice.push(Item {
            literals,
            name: None,
        });
    }
    parsed.fairness = reader.items("a fairness literal", fairness)?;
    for index in 0..gates {
        parsed.gates.push(if binary {
            reader.binary_gate(implicit(1 + inputs + latches + index, 4))?
        } else {
            let literals = reader.line("a gate and its two operands", 3..=3)?;
            [literals[0], literals[1], literals[2]]
        });
    }
    reader.symbols(&mut parsed)?;
    Ok(parsed)
}

impl<'a> Reader<'a> {
    fn span(&self, start: usize, length: usize) -> Span {
        Span::new(
            self.file,
            start.min(self.bytes.len()),
            (start + length).min(self.bytes.len()),
        )
    }

    /// The rest of this line, and where that starts.
    fn text(&mut self) -> Option<(&'a [u8], usize)> {
        let (start, rest) = (
            self.at,
            self.bytes.get(self.at..).filter(|rest| !rest.is_empty())?,
        );
        let text = rest.split(|&byte| byte == b'\n').next()?;
        self.at += text.len() + 1;
        Some((text.trim_ascii_end(), start))
    }

    fn line(
        &mut self,
        wanted: &str,
        count: std::ops::RangeInclusive<usize>,
    ) -> Result<Vec<Literal>, Diagnostic> {
        let Some((text, start)) = self.text() else {
            let last = self.span(self.bytes.len() - 1, 1);
            return Err(Diagnostic::error(
                last,
                format!("the file ends where {wanted} should follow"),
            ));
        };
        let malformed =
            || Diagnostic::error(self.span(start, text.len()), format!("expected {wanted}"));
        let (mut literals, mut at) = (Vec::new(), start);
        for word in text.split(|&byte| byte == b' ') {
            let span = self.span(at, word.len());
            let code = number(word)
                .filter(|_| literals.len() < *count.end())
                .ok_or_else(malformed)?;
            if code > self.largest {
                return Err(Diagnostic::error(
                    span,
                    format!("the header allows no literal above {}", self.largest),
                ));
            }
            literals.push(Literal { code, span });
            at += word.len() + 1;
        }
        if count.contains(&literals.len()) {
            Ok(literals)
        } else {
            Err(malformed())
        }
    }

    fn items(&mut self, wanted: &str, count: u32) -> Result<Vec<Item>, Diagnostic> {
        (0..count)
            .map(|_| {
                Ok(Item {
                    literals: self.line(wanted, 1..=1)?,
                    name: None,
                })
            })
            .collect()
    }

    fn binary_gate(&mut self, gate: Literal) -> Result<[Literal; 3], Diagnostic> {
        let start = self.at;
        let left = self
            .delta()
            .filter(|&delta| delta > 0)
            .and_then(|delta| gate.code.checked_sub(delta));
        let right = left.and_then(|left| left.checked_sub(self.delta()?));
        let message = || {
            format!("the gate at byte {start} is cut short, or reads what does not come before it")
        };
        let (left, right) = left
            .zip(right)
            .ok_or_else(|| Diagnostic::error(gate.span, message()))?;
        Ok([gate.code, left, right].map(|code| Literal { code, ..gate }))
    }

    fn delta(&mut self) -> Option<u32> {
        let mut delta = 0;
        for shift in (0..35).step_by(7) {
            let byte = *self.bytes.get(self.at)?;
            self.at += 1;
            delta |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return delta.try_into().ok();
            }
        }
        None
    }

    fn symbols(&mut self, parsed: &mut File) -> Result<(), Diagnostic> {
        // A line `c` starts the comments.
        while let Some((text, start)) = self.text().filter(|(text, _)| *text != b"c") {
            let Some((&letter, rest)) = text.split_first() else {
                continue;
            };
            let mut name_it = || {
                let section = parsed
                    .sections()
                    .into_iter()
                    .nth(SECTIONS.find(letter as char)?)?;
                let (index, name) = rest.split_at(rest.iter().position(|&byte| byte == b' ')?);
                let name = String::from_utf8_lossy(&name[1..]).replace(char::is_control, "?");
                section.get_mut(number(index)? as usize)?.name = Some(name);
                Some(())
            };
            let expected = "expected the name of something that the header counts, as in `i0 reset`, or a line `c`";
            name_it()
                .ok_or_else(|| Diagnostic::error(self.span(start, text.len().min(40)), expected))?;
        }
        Ok(())
    }
}

fn number(digits: &[u8]) -> Option<u32> {
    str::from_utf8(digits)
        .ok()
        .filter(|text| !text.starts_with('+'))?
        .parse()
        .ok()
}
