//! A line of a script to commands, and a command's words to options.

use std::str::FromStr;

use orbcheck_driver::Error;

pub struct Word {
    pub text: String,
    pub quoted: bool,
}

/// Splits at white space, and into commands at `;`. Quotes protect both, and `#` starts a comment.
pub fn split(line: &str) -> Result<Vec<Vec<Word>>, Error> {
    let (mut commands, mut words, mut word, mut quote) =
        (Vec::new(), Vec::new(), None::<Word>, None);
    let blank = || Word {
        text: String::new(),
        quoted: false,
    };
    for letter in line.chars() {
        match (quote, letter) {
            (Some(open), _) if letter == open => quote = None,
            (None, '"' | '\'') => {
                (quote, word.get_or_insert_with(blank).quoted) = (Some(letter), true)
            }
            (None, '#') if word.is_none() => break,
            (None, _) if letter == ';' || letter.is_whitespace() => {
                words.extend(word.take());
                commands.extend((letter == ';').then(|| std::mem::take(&mut words)));
            }
            _ => word.get_or_insert_with(blank).text.push(letter),
        }
    }
    if let Some(open) = quote {
        return Err(Error::usage(format!(
            "this {open} is never closed: {}",
            line.trim()
        )));
    }
    words.extend(word);
    commands.push(words);
    commands.retain(|words| !words.is_empty());
    Ok(commands)
}

/// A command's options and operands.
pub struct Call<'a> {
    pub command: &'a str,
    options: Vec<(char, &'a str)>,
    pub operands: Vec<&'a str>,
}

impl<'a> Call<'a> {
    /// In `allowed`, as for getopt, a letter followed by `:` takes a value. A final `*` allows
    /// operands.
    pub fn parse(command: &'a str, words: &'a [String], allowed: &str) -> Result<Self, Error> {
        let (mut call, mut words) = (
            Self {
                command,
                options: Vec::new(),
                operands: Vec::new(),
            },
            words.iter(),
        );
        while let Some(word) = words.next() {
            let is_option = |letters: &&str| {
                letters.starts_with(char::is_alphanumeric) && call.operands.is_empty()
            };
            let Some(letters) = word.strip_prefix('-').filter(is_option) else {
                call.operands.push(word);
                continue;
            };
            for (position, letter) in letters.char_indices() {
                let Some((_, after)) = allowed
                    .split_once(letter)
                    .filter(|_| letter.is_alphanumeric())
                else {
                    return Err(call.error(format!("the option -{letter} is not supported")));
                };
                if !after.starts_with(':') {
                    call.options.push((letter, ""));
                    continue;
                }
                let attached = Some(&letters[position + 1..]).filter(|rest| !rest.is_empty());
                let value = attached.or_else(|| words.next().map(String::as_str));
                call.options.push((
                    letter,
                    value.ok_or_else(|| call.error(format!("-{letter} needs a value")))?,
                ));
                break;
            }
        }
        match call.operands.first() {
            Some(extra) if !allowed.ends_with('*') => {
                Err(call.error(format!("unexpected argument `{extra}`")))
            }
            _ => Ok(call),
        }
    }

    pub fn value(&self, option: char) -> Option<&'a str> {
        self.options
            .iter()
            .rev()
            .find(|&&(letter, _)| letter == option)
            .map(|&(_, value)| value)
    }

    pub fn has(&self, option: char) -> bool {
        self.value(option).is_some()
    }

    pub fn number<T: FromStr>(&self, option: char) -> Result<Option<T>, Error> {
        let parse = |text: &str| {
            text.parse()
                .map_err(|_| self.error(format!("-{option} needs a number, not `{text}`")))
        };
        self.value(option).map(parse).transpose()
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::usage(format!("{}: {message}", self.command))
    }
}
