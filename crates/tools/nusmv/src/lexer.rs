//! Splits a line of a script into commands, and those into words.

use orbcheck_driver::Error;

/// One word of a command, without its quotes.
#[derive(Default)]
pub struct Word {
    pub text: String,
    /// Whether any part of it was in quotes, which keeps `$name` from being expanded.
    pub is_quoted: bool,
}

/// Splits at white space, and into commands at `;`. Quotes protect both, and `#` starts a comment.
pub fn split_commands(line: &str) -> Result<Vec<Vec<Word>>, Error> {
    let mut commands = Vec::new();
    let mut command = Vec::new();
    let mut word: Option<Word> = None;
    let mut open_quote = None;
    for character in line.chars() {
        match (open_quote, character) {
            (Some(quote), _) if character == quote => open_quote = None,
            (None, '"' | '\'') => {
                open_quote = Some(character);
                word.get_or_insert_default().is_quoted = true;
            }
            (None, '#') if word.is_none() => break,
            (None, ';') => {
                command.extend(word.take());
                commands.push(std::mem::take(&mut command));
            }
            (None, _) if character.is_whitespace() => command.extend(word.take()),
            _ => word.get_or_insert_default().text.push(character),
        }
    }
    if let Some(quote) = open_quote {
        return Err(Error::usage(format!(
            "this {quote} is never closed: {}",
            line.trim()
        )));
    }
    command.extend(word);
    commands.push(command);
    commands.retain(|command| !command.is_empty());
    Ok(commands)
}
