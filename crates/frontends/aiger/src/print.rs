//! The sections of a file to bytes.

use crate::file::{Entry, File, Form, Literal};

/// The variables must be numbered as the binary form wants: inputs, latches, then gates in order,
/// each gate with its larger operand on the left.
pub fn bytes(file: &File, form: Form) -> Vec<u8> {
    let mut out = header(file, form).into_bytes();
    if form == Form::Ascii {
        for input in &file.inputs {
            line(&mut out, [input.value]);
        }
    }
    for Entry { value: latch, .. } in &file.latches {
        let current = (form == Form::Ascii).then_some(latch.current);
        let fields = [current, Some(latch.next), latch.reset];
        line(&mut out, fields.into_iter().flatten());
    }
    for section in [&file.outputs, &file.bad, &file.constraints] {
        for entry in section {
            line(&mut out, [entry.value]);
        }
    }
    for property in &file.justice {
        out.extend(format!("{}\n", property.value.len()).bytes());
    }
    for property in &file.justice {
        for &condition in &property.value {
            line(&mut out, [condition]);
        }
    }
    for condition in &file.fairness {
        line(&mut out, [condition.value]);
    }
    for gate in &file.gates {
        match form {
            Form::Ascii => line(&mut out, [gate.output, gate.left, gate.right]),
            Form::Binary => {
                delta(&mut out, gate.output.code - gate.left.code);
                delta(&mut out, gate.left.code - gate.right.code);
            }
        }
    }
    symbols(&mut out, 'i', &file.inputs);
    symbols(&mut out, 'l', &file.latches);
    symbols(&mut out, 'o', &file.outputs);
    symbols(&mut out, 'b', &file.bad);
    symbols(&mut out, 'c', &file.constraints);
    symbols(&mut out, 'j', &file.justice);
    symbols(&mut out, 'f', &file.fairness);
    out
}

/// The magic word, and the counts M I L O A B C J F.
fn header(file: &File, form: Form) -> String {
    let magic = match form {
        Form::Binary => "aig",
        Form::Ascii => "aag",
    };
    let counts = [
        file.inputs.len() + file.latches.len() + file.gates.len(),
        file.inputs.len(),
        file.latches.len(),
        file.outputs.len(),
        file.gates.len(),
        file.bad.len(),
        file.constraints.len(),
        file.justice.len(),
        file.fairness.len(),
    ];
    let counts = counts.map(|count| count.to_string()).join(" ");
    format!("{magic} {counts}\n")
}

fn line(out: &mut Vec<u8>, literals: impl IntoIterator<Item = Literal>) {
    for (position, literal) in literals.into_iter().enumerate() {
        if position > 0 {
            out.push(b' ');
        }
        out.extend(literal.code.to_string().bytes());
    }
    out.push(b'\n');
}

/// Seven bits a byte, least significant first. The top bit says that another byte follows.
fn delta(out: &mut Vec<u8>, mut delta: u32) {
    while delta >= 0x80 {
        out.push(delta as u8 | 0x80);
        delta >>= 7;
    }
    out.push(delta as u8);
}

fn symbols<T>(out: &mut Vec<u8>, letter: char, section: &[Entry<T>]) {
    for (index, entry) in section.iter().enumerate() {
        if let Some(name) = &entry.name {
            // A line break in a name would end the symbol.
            let name = name.replace(char::is_control, " ");
            out.extend(format!("{letter}{index} {name}\n").bytes());
        }
    }
}
