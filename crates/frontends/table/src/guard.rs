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
    let mut translation = Translation::default();
    for line in guard.lines() {
        translation.push_line(line)?;
    }
    let text = translation.finish();
    orbcheck_smv::check_syntax(&text).map_err(|error| error.message)?;
    Ok(text)
}

/// Whether `text` needs no brackets as an operand.
pub fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(is_name_part)
}

fn is_name_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_$#-.".contains(c)
}

/// The length in bytes of the first token of `text`: a sign, a name or one other character.
fn token_length(text: &str) -> usize {
    const LONG_SIGNS: [&str; 4] = ["<->", "->", "::", "/--"];
    if let Some(sign) = LONG_SIGNS.iter().find(|&sign| text.starts_with(sign)) {
        return sign.len();
    }
    match text.find(|c| !is_name_part(c)) {
        Some(0) => text.chars().next().map_or(0, char::len_utf8),
        end => end.unwrap_or(text.len()),
    }
}

/// A `not` whose operand has not ended yet.
struct OpenNegation {
    /// How many brackets were open at the `not`.
    depth: usize,
    /// Where the bracket after its `!` is in the text.
    bracket: usize,
}

/// The SMV text of a guard, as far as it has been read.
#[derive(Default)]
struct Translation {
    text: String,
    /// Whether a space is due before the next token.
    needs_space: bool,
    /// How many of the guard's own brackets are open, with `case` as one.
    depth: usize,
    /// The innermost is last.
    negations: Vec<OpenNegation>,
}

impl Translation {
    /// Translates a line, up to its comment.
    fn push_line(&mut self, line: &str) -> Result<(), String> {
        self.needs_space = true;
        let mut rest = line;
        while !rest.is_empty() && !rest.starts_with("--") {
            let (token, after) = rest.split_at(token_length(rest));
            self.push_token(token)?;
            rest = after;
        }
        Ok(())
    }

    fn finish(mut self) -> String {
        self.depth = 0;
        self.close_negations();
        self.text
    }

    fn push_token(&mut self, token: &str) -> Result<(), String> {
        let lower = token.to_lowercase();
        let token = match lower.as_str() {
            "and" | "∧" => "&",
            "or" | "∨" => "|",
            "≠" => "!=",
            "≤" => "<=",
            "≥" => ">=",
            "not" | "¬" => {
                self.write("!(");
                self.negations.push(OpenNegation {
                    depth: self.depth,
                    bracket: self.text.len() - 1,
                });
                return Ok(());
            }
            "/--" => return Err("a comment in a guard starts with `--`".into()),
            blank if blank.trim().is_empty() => {
                self.needs_space = true;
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
            // These bind less tightly than a comparison, so they end the operand of a `not`.
            "&" | "|" | "xor" | "xnor" | "->" | "<->" | "?" | ":" | ";" | "," => {
                self.close_negations()
            }
            _ => {}
        }
        self.write(token);
        Ok(())
    }

    fn write(&mut self, token: &str) {
        if std::mem::take(&mut self.needs_space)
            && !self.text.is_empty()
            && !self.text.ends_with('(')
        {
            self.text.push(' ');
        }
        self.text.push_str(token);
    }

    /// Ends the operand of each `not` at the current depth. A plain name needs no brackets.
    fn close_negations(&mut self) {
        while let Some(OpenNegation { bracket, .. }) =
            self.negations.pop_if(|open| open.depth >= self.depth)
        {
            if is_name(&self.text[bracket + 1..]) {
                self.text.remove(bracket);
            } else {
                self.text.push(')');
            }
        }
    }
}
