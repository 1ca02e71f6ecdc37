//! Parses a command's arguments into options and operands, as POSIX getopt does.

use std::collections::HashMap;
use std::str::FromStr;

use orbcheck_driver::Error;

/// One call of a shell command.
pub struct Call<'a> {
    /// The name by which it was called.
    pub command: &'a str,
    /// The last value of each option. That of an option which takes none is empty.
    options: HashMap<char, &'a str>,
    /// The arguments after the options.
    pub operands: Vec<&'a str>,
}

impl<'a> Call<'a> {
    /// `optstring` lists the option letters, and one followed by `:` takes a value. A final `*`
    /// allows operands.
    pub fn parse(
        command: &'a str,
        arguments: &'a [String],
        optstring: &str,
    ) -> Result<Self, Error> {
        let mut call = Self {
            command,
            options: HashMap::new(),
            operands: Vec::new(),
        };
        let mut arguments = arguments.iter().map(String::as_str);
        while let Some(argument) = arguments.next() {
            match argument.strip_prefix('-') {
                Some(letters)
                    if letters.starts_with(char::is_alphanumeric) && call.operands.is_empty() =>
                {
                    call.parse_options(letters, &mut arguments, optstring)?;
                }
                _ => call.operands.push(argument),
            }
        }
        if let Some(extra) = call.operands.first()
            && !optstring.ends_with('*')
        {
            return Err(call.error(format!("unexpected argument `{extra}`")));
        }
        Ok(call)
    }

    /// Reads the options behind one `-`, as in `-vk5`. The value of an option is the rest of
    /// `letters`, or else the next argument.
    fn parse_options(
        &mut self,
        letters: &'a str,
        arguments: &mut impl Iterator<Item = &'a str>,
        optstring: &str,
    ) -> Result<(), Error> {
        let mut letters = letters.chars();
        while let Some(letter) = letters.next() {
            let takes_value = match optstring.split_once(letter) {
                Some((_, after)) if letter.is_alphanumeric() => after.starts_with(':'),
                _ => return Err(self.error(format!("the option -{letter} is not supported"))),
            };
            if takes_value {
                let value = match letters.as_str() {
                    "" => arguments.next(),
                    attached => Some(attached),
                };
                let value = value.ok_or_else(|| self.error(format!("-{letter} needs a value")))?;
                self.options.insert(letter, value);
                break;
            }
            self.options.insert(letter, "");
        }
        Ok(())
    }

    pub fn value(&self, option: char) -> Option<&'a str> {
        self.options.get(&option).copied()
    }

    pub fn has(&self, option: char) -> bool {
        self.options.contains_key(&option)
    }

    /// The value of an option that must be a number, if it is given.
    pub fn number<T: FromStr>(&self, option: char) -> Result<Option<T>, Error> {
        let parse = |text: &str| {
            text.parse()
                .map_err(|_| self.error(format!("-{option} needs a number, not `{text}`")))
        };
        self.value(option).map(parse).transpose()
    }

    /// A usage error that names the command.
    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::usage(format!("{}: {message}", self.command))
    }
}
