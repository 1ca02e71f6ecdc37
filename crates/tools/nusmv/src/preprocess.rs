//! Runs a model's text through cpp or m4.

use std::io::{self, Seek, Write};
use std::path::Path;
use std::process::{Command, Output, Stdio};

use orbcheck_driver::Error;

/// The output of `program` for `text`. Included files are looked for in `folder`.
pub fn preprocess(program: &str, text: &str, folder: &Path) -> Result<String, Error> {
    let flags: &[&str] = match program {
        // SMV comments are full of lone quotes, and `unix` is a fine name for a variable.
        "cpp" => &["-w", "-undef"],
        "m4" => &[],
        _ => {
            return Err(Error::usage(format!(
                "unknown preprocessor `{program}`: there are cpp and m4"
            )));
        }
    };
    let mut command = Command::new(program);
    command
        .args(flags)
        .arg("-I")
        .arg(Path::new(".").join(folder));
    let output = run_with_input(command, text)
        .map_err(|why| Error::usage(format!("cannot run {program}: {why}")))?;
    if !output.status.success() {
        return Err(Error::usage(format!(
            "{program} failed ({})",
            output.status
        )));
    }
    Ok(without_line_markers(&orbcheck_smv::decode(&output.stdout)))
}

/// The input comes from a file, since writing to a pipe could block while the output is unread.
fn run_with_input(mut command: Command, text: &str) -> io::Result<Output> {
    let mut input = tempfile::tempfile()?;
    input.write_all(text.as_bytes())?;
    input.rewind()?;
    command.stdin(input).stderr(Stdio::inherit()).output()
}

/// Drops cpp's line markers, such as `# 12 "<stdin>"`. Blank lines stand in for the lines that cpp
/// left out, so that line numbers stay right up to the first `#include`.
fn without_line_markers(text: &str) -> String {
    let mut lines: Vec<&str> = Vec::new();
    for line in text.lines() {
        let marker = line
            .strip_prefix("# ")
            .and_then(|rest| rest.split_once(" \""));
        let Some((number, file)) = marker else {
            lines.push(line);
            continue;
        };
        // The narrow type limits the padding that a `#line` directive can ask for.
        if let Ok(number) = number.parse::<u16>()
            && file.starts_with("<stdin>")
        {
            let lines_before = usize::from(number).saturating_sub(1);
            lines.resize(lines.len().max(lines_before), "");
        }
    }
    lines.join("\n")
}
