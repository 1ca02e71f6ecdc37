//! Guards as engineers write them, to SMV.

/// The guard on one line, with `and`, `or`, `not` and their mathematical signs replaced.
///
/// `not` covers the comparison after it, as in prose: `not x = 1` is `!(x = 1)`, while SMV's `!`
/// would take `x` alone.
pub fn to_smv(guard: &str) -> Result<String, String> {
    // Spreadsheets turn a cell that holds TRUE into a boolean, and write it back in their own way.
    match guard.to_lowercase().as_str() {
        "true" | "1" => return Ok("TRUE".into()),
        "false" | "0" => return Ok("FALSE".into()),
        _ => {}
    }
    let mut out = Output::default();
    for line in guard.lines() {
        let mut rest = line;
        out.space = true;
        while !rest.is_empty() && !rest.starts_with("--") {
            let (token, after) = rest.split_at(token_length(rest));
            out.push(token)?;
            rest = after;
        }
    }
    out.depth = 0;
    out.close_negations();
    orbcheck_smv::check_syntax(&out.text).map_err(|error| error.message)?;
    Ok(out.text)
}

/// Whether `text` needs no brackets as an operand.
pub fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(is_name_part)
}

fn is_name_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_$#-.".contains(c)
}

fn token_length(text: &str) -> usize {
    if let Some(sign) = ["<->", "->", "::", "/--"]
        .iter()
        .find(|&sign| text.starts_with(sign))
    {
        return sign.len();
    }
    match text.find(|c| !is_name_part(c)) {
        Some(0) => text.chars().next().map_or(0, char::len_utf8),
        end => end.unwrap_or(text.len()),
    }
}

#[derive(Default)]
struct Output {
    text: String,
    /// Whether a space is due before the next token.
    space: bool,
    depth: usize,
    /// For each `not` whose operand goes on: its depth, and where its opening bracket is.
    negations: Vec<(usize, usize)>,
}

impl Output {
    fn push(&mut self, token: &str) -> Result<(), String> {
        let lower = token.to_lowercase();
        let token = match lower.as_str() {
            "and" | "∧" => "&",
            "or" | "∨" => "|",
            "≠" => "!=",
            "≤" => "<=",
            "≥" => ">=",
            "not" | "¬" => {
                self.write("!(");
                self.negations.push((self.depth, self.text.len() - 1));
                return Ok(());
            }
            "/--" => return Err("a comment in a guard starts with `--`".into()),
            blank if blank.trim().is_empty() => {
                self.space = true;
                return Ok(());
            }
            _ => token,
        };
        match token {
            "(" | "[" | "{" | "case" => self.depth += 1,
            ")" | "]" | "}" | "esac" => {
                self.close_negations();
                self.depth = self
                    .depth
                    .checked_sub(1)
                    .ok_or_else(|| format!("`{token}` closes nothing"))?;
            }
            "&" | "|" | "xor" | "xnor" | "->" | "<->" | "?" | ":" | ";" | "," => {
                self.close_negations()
            }
            _ => {}
        }
        self.write(token);
        Ok(())
    }

    fn write(&mut self, token: &str) {
        if std::mem::take(&mut self.space) && !self.text.is_empty() && !self.text.ends_with('(') {
            self.text.push(' ');
        }
        self.text.push_str(token);
    }

    fn close_negations(&mut self) {
        while let Some((_, bracket)) = self.negations.pop_if(|(depth, _)| *depth >= self.depth) {
            if is_name(&self.text[bracket + 1..]) {
                self.text.remove(bracket);
            } else {
                self.text.push(')');
            }
        }
    }
}
