//! Bytes to the sections of a file. No count in the header is trusted with an allocation.

use std::ops::RangeInclusive;

use orbcheck_model::{Diagnostic, FileId, Span};

use crate::file::{Entry, File, Form, Gate, Latch, Literal};
use crate::tuning::{MOST_INPUTS, MOST_QUOTED_BYTES};

/// The first line of a file.
struct Header {
    form: Form,
    max_variable: Count,
    inputs: Count,
    latches: Count,
    outputs: Count,
    gates: Count,
    bad: Count,
    constraints: Count,
    justice: Count,
    fairness: Count,
}

impl Header {
    fn check(&self) -> Result<(), Diagnostic> {
        let most = u64::from(self.max_variable.value);
        let defined = u64::from(self.inputs.value)
            + u64::from(self.latches.value)
            + u64::from(self.gates.value);
        let (agrees, rule) = match self.form {
            Form::Binary => (most == defined, "equal to"),
            Form::Ascii => (most >= defined, "at least"),
        };
        if !agrees || most >= 1 << 31 {
            let message = format!("M must be {rule} I + L + A, and below 2^31");
            return Err(Diagnostic::error(self.max_variable.span, message));
        }
        if self.inputs.value > MOST_INPUTS {
            let message = format!("this passes the limit of {MOST_INPUTS} inputs");
            return Err(Diagnostic::error(self.inputs.span, message));
        }
        Ok(())
    }
}

/// A number in the header.
#[derive(Clone, Copy)]
struct Count {
    value: u32,
    span: Span,
}

impl Count {
    /// The literal of a variable that the binary form declares only through this count.
    fn implicit(self, variable: u32) -> Literal {
        Literal {
            code: 2 * variable,
            span: self.span,
        }
    }
}

struct Reader<'a> {
    file: FileId,
    bytes: &'a [u8],
    /// The offset of the next byte to read.
    at: usize,
    /// The largest literal that the header allows.
    largest: u32,
}

/// Checks the syntax alone. Whether each literal is defined, once and not by itself, is left to the
/// import.
pub fn parse(file: FileId, bytes: &[u8]) -> Result<File, Diagnostic> {
    let mut reader = Reader {
        file,
        bytes,
        at: 0,
        largest: u32::MAX,
    };
    let header = reader.header()?;
    reader.largest = 2 * header.max_variable.value + 1;
    let mut parsed = File {
        inputs: reader.inputs(&header)?,
        latches: reader.latches(&header)?,
        outputs: reader.entries("an output", header.outputs.value)?,
        bad: reader.entries("a bad state", header.bad.value)?,
        constraints: reader.entries("a constraint", header.constraints.value)?,
        justice: reader.justice(header.justice.value)?,
        fairness: reader.entries("a fairness literal", header.fairness.value)?,
        gates: reader.gates(&header)?,
    };
    reader.symbols(&mut parsed)?;
    Ok(parsed)
}

impl<'a> Reader<'a> {
    fn header(&mut self) -> Result<Header, Diagnostic> {
        let form = match self.bytes.get(..4) {
            Some(b"aig ") => Form::Binary,
            Some(b"aag ") => Form::Ascii,
            _ => {
                let message = "an AIGER file starts with `aig` or `aag`";
                return Err(Diagnostic::error(self.span(0, 1), message));
            }
        };
        self.at = 4;
        let numbers = self.line("the counts M I L O A, and optionally B C J F", 5..=9)?;
        let count = |position: usize| {
            let number = numbers.get(position).copied().unwrap_or_default();
            Count {
                value: number.code,
                span: number.span,
            }
        };
        let header = Header {
            form,
            max_variable: count(0),
            inputs: count(1),
            latches: count(2),
            outputs: count(3),
            gates: count(4),
            bad: count(5),
            constraints: count(6),
            justice: count(7),
            fairness: count(8),
        };
        header.check()?;
        Ok(header)
    }

    fn inputs(&mut self, header: &Header) -> Result<Vec<Entry<Literal>>, Diagnostic> {
        match header.form {
            Form::Ascii => self.entries("an input", header.inputs.value),
            Form::Binary => {
                let input = |variable| Entry::unnamed(header.inputs.implicit(variable));
                Ok((1..=header.inputs.value).map(input).collect())
            }
        }
    }

    fn latches(&mut self, header: &Header) -> Result<Vec<Entry<Latch>>, Diagnostic> {
        let mut latches = Vec::new();
        for index in 0..header.latches.value {
            let latch = match header.form {
                Form::Ascii => {
                    let fields = self.line("a latch", 2..=3)?;
                    Latch {
                        current: fields[0],
                        next: fields[1],
                        reset: fields.get(2).copied(),
                    }
                }
                Form::Binary => {
                    let fields = self.line("a latch", 1..=2)?;
                    let code = 2 * (1 + header.inputs.value + index);
                    Latch {
                        current: Literal { code, ..fields[0] },
                        next: fields[0],
                        reset: fields.get(1).copied(),
                    }
                }
            };
            if let Some(reset) = latch.reset
                && !reset.is_constant()
                && reset.code != latch.current.code
            {
                let message = "a reset value is 0, 1 or the latch itself";
                return Err(Diagnostic::error(reset.span, message));
            }
            latches.push(Entry::unnamed(latch));
        }
        Ok(latches)
    }

    /// The sizes of all the properties come first, and then their literals.
    fn justice(&mut self, count: u32) -> Result<Vec<Entry<Vec<Literal>>>, Diagnostic> {
        // A size is no literal, so the header does not bound it.
        let largest = std::mem::replace(&mut self.largest, u32::MAX);
        let sizes = self.entries("the size of a justice property", count)?;
        self.largest = largest;
        let mut properties = Vec::new();
        for Entry { value: size, .. } in sizes {
            let entries = self.entries("a justice literal", size.code)?;
            let mut conditions: Vec<_> = entries.into_iter().map(|entry| entry.value).collect();
            // An empty set means the same as the constant true, which has a place to point at.
            if conditions.is_empty() {
                conditions.push(Literal { code: 1, ..size });
            }
            properties.push(Entry::unnamed(conditions));
        }
        Ok(properties)
    }

    fn gates(&mut self, header: &Header) -> Result<Vec<Gate>, Diagnostic> {
        let first_variable = 1 + header.inputs.value + header.latches.value;
        let mut gates = Vec::new();
        for index in 0..header.gates.value {
            gates.push(match header.form {
                Form::Binary => self.binary_gate(header.gates.implicit(first_variable + index))?,
                Form::Ascii => {
                    let fields = self.line("a gate and its two operands", 3..=3)?;
                    Gate {
                        output: fields[0],
                        left: fields[1],
                        right: fields[2],
                    }
                }
            });
        }
        Ok(gates)
    }

    /// The span of `length` bytes from `start`, cut off at the end of the file.
    fn span(&self, start: usize, length: usize) -> Span {
        Span::new(
            self.file,
            start.min(self.bytes.len()),
            (start + length).min(self.bytes.len()),
        )
    }

    /// The rest of this line, and where that starts.
    fn text(&mut self) -> Option<(&'a [u8], usize)> {
        let start = self.at;
        let rest = self.bytes.get(start..).filter(|rest| !rest.is_empty())?;
        let text = rest.split(|&byte| byte == b'\n').next()?;
        self.at += text.len() + 1;
        Some((text.trim_ascii_end(), start))
    }

    /// A line of `count` numbers. `wanted` says what they are, for errors.
    fn line(
        &mut self,
        wanted: &str,
        count: RangeInclusive<usize>,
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
        let mut literals = Vec::new();
        let mut at = start;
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

    /// `count` lines of one number each.
    fn entries(&mut self, wanted: &str, count: u32) -> Result<Vec<Entry<Literal>>, Diagnostic> {
        let mut entries = Vec::new();
        for _ in 0..count {
            entries.push(Entry::unnamed(self.line(wanted, 1..=1)?[0]));
        }
        Ok(entries)
    }

    fn binary_gate(&mut self, output: Literal) -> Result<Gate, Diagnostic> {
        let start = self.at;
        let malformed = || {
            let message = format!(
                "the gate at byte {start} is cut short, or reads what does not come before it"
            );
            Diagnostic::error(output.span, message)
        };
        let left = self
            .operand_below(output)
            .filter(|left| left.code < output.code)
            .ok_or_else(malformed)?;
        let right = self.operand_below(left).ok_or_else(malformed)?;
        Ok(Gate {
            output,
            left,
            right,
        })
    }

    /// The binary form gives each operand as its distance below the literal before it.
    fn operand_below(&mut self, previous: Literal) -> Option<Literal> {
        let code = previous.code.checked_sub(self.delta()?)?;
        Some(Literal { code, ..previous })
    }

    /// Seven bits a byte, least significant first. The top bit says that another byte follows.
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

    /// The symbol table, which ends with the file or with the line `c` that starts the comments.
    fn symbols(&mut self, parsed: &mut File) -> Result<(), Diagnostic> {
        while let Some((text, start)) = self.text()
            && text != b"c"
        {
            if !text.is_empty() && apply_symbol(parsed, text).is_none() {
                let span = self.span(start, text.len().min(MOST_QUOTED_BYTES));
                let message = "expected the name of something that the header counts, \
                               as in `i0 reset`, or a line `c`";
                return Err(Diagnostic::error(span, message));
            }
        }
        Ok(())
    }
}

/// Names an entry after a line such as `i0 reset`. `None` if the line is malformed, or there is no
/// such entry.
fn apply_symbol(parsed: &mut File, line: &[u8]) -> Option<()> {
    let (&letter, rest) = line.split_first()?;
    let space = rest.iter().position(|&byte| byte == b' ')?;
    let index = number(&rest[..space])?;
    let name = String::from_utf8_lossy(&rest[space + 1..]).replace(char::is_control, "?");
    *parsed.name_mut(letter, index as usize)? = Some(name);
    Some(())
}

/// A decimal number with no sign.
fn number(digits: &[u8]) -> Option<u32> {
    str::from_utf8(digits)
        .ok()
        .filter(|text| !text.starts_with('+'))?
        .parse()
        .ok()
}
