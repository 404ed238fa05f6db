//! Text for people that knows which options it names, so that each front end can spell them in its own way.

use std::fmt::{self, Display, Write};
use std::ops::{Add, Deref, Range};

/// Makes a [`Message`] of a template and a value for each `{}` in it. The template has each option in backticks, as in
/// "pass `--unit {}`". A value may be the user's text, so values are never searched for options.
/// Square brackets go round a cure that the user [may have tried](Message::without_tried).
#[macro_export]
macro_rules! say {
    ($template:literal $(, $value:expr)* $(,)?) => {
        $crate::Message::new($template, &[$(&$value),*])
    };
}

/// A cause and its cure. As a string, the message names options by the command's flags.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Message {
    text: String,
    /// Where the text has a flag, with any value.
    options: Vec<Range<usize>>,
    /// Where the text has a cure that may be left out.
    cures: Vec<Range<usize>>,
}

/// An option's flag without the dashes, such as `key-type`, and the value that a message gives it.
type Named<'a> = (&'a str, Option<&'a str>);

impl Message {
    #[doc(hidden)]
    #[cold]
    pub fn new(template: &'static str, values: &[&dyn Display]) -> Self {
        let (mut message, mut values, mut option, mut cure) = (Self::default(), values.iter(), None, 0);
        for letter in template.chars() {
            let at = message.text.len();
            match letter {
                '`' if let Some(start) = option.take() => message.options.push(start..at),
                '`' => option = Some(at),
                '[' => cure = at,
                ']' => message.cures.push(cure..at),
                '{' => {}
                '}' => _ = values.next().map(|value| write!(message.text, "{value}")),
                _ => message.text.push(letter),
            }
        }
        message
    }

    /// The message without each cure that names an option which `was_given`.
    #[doc(hidden)]
    #[must_use]
    pub fn without_tried(&self, was_given: impl Fn(Named) -> bool) -> Self {
        let given = self.options.iter().zip(self.options()).filter(|it| was_given(it.1));
        let given = Vec::from_iter(given.map(|it| it.0.start));
        let (mut kept, mut done) = (Self::default(), 0);
        for cure in self.cures.iter().filter(|cure| given.iter().any(|at| cure.contains(at))) {
            (kept, done) = (kept + self.part(done..cure.start), cure.end);
        }
        kept + self.part(done..self.len())
    }

    fn part(&self, bytes: Range<usize>) -> Self {
        let within = self.options.iter().filter(|at| bytes.contains(&at.start));
        let options = within.map(|at| at.start - bytes.start..at.end - bytes.start).collect();
        Self { text: self.text[bytes].into(), options, cures: Vec::new() }
    }

    /// The options that the message names, in order. Each is a flag without its dashes, with any value for the flag.
    pub fn options(&self) -> impl Iterator<Item = Named<'_>> {
        let words = self.options.iter().map(|at| self.text[at.clone()].trim_start_matches('-'));
        words.map(|words| words.split_once(' ').map_or((words, None), |(name, value)| (name, Some(value))))
    }

    /// The text, with each of its [options](Self::options) as `spell` writes that option.
    pub fn spelt(&self, spell: impl Fn(Named) -> String) -> String {
        let (mut text, mut done) = (String::new(), 0);
        for (at, option) in self.options.iter().zip(self.options()) {
            text.extend([&self.text[done..at.start], &spell(option)]);
            done = at.end;
        }
        text + &self.text[done..]
    }
}

/// A template with no values.
impl From<&'static str> for Message {
    fn from(template: &'static str) -> Self {
        Self::new(template, &[])
    }
}

/// Text that names no option.
impl From<String> for Message {
    fn from(text: String) -> Self {
        Self { text, ..Self::default() }
    }
}

impl From<Message> for String {
    fn from(message: Message) -> Self {
        message.text
    }
}

impl<T: Into<Self>> Add<T> for Message {
    type Output = Self;

    fn add(mut self, next: T) -> Self {
        let (Self { text, options, cures }, start) = (next.into(), self.text.len());
        let moved = |at: Range<usize>| start + at.start..start + at.end;
        self.options.extend(options.into_iter().map(moved));
        self.cures.extend(cures.into_iter().map(moved));
        self.text += &text;
        self
    }
}

impl Deref for Message {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

impl fmt::Debug for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.text, f)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_template_names_options() {
        let message = say!("{}: ", "`--sort` {}.csv") + "pass `--dedup`" + say!(" or `--column {}`", "a --b");
        assert_eq!(&*message, "`--sort` {}.csv: pass --dedup or --column a --b");
        assert_eq!(Vec::from_iter(message.options()), [("dedup", None), ("column", Some("a --b"))]);
        assert_eq!(message.spelt(|(name, _)| name.to_uppercase()), "`--sort` {}.csv: pass DEDUP or COLUMN");
    }

    #[test]
    fn a_cure_that_was_tried_is_left_out() {
        let message = say!("{}: ", "[a]") + "mend it[, or pass `--sort`][, or `--dedup`]; see `--column`";
        assert_eq!(&*message, "[a]: mend it, or pass --sort, or --dedup; see --column");
        let rest = message.without_tried(|option| option.0 != "dedup");
        assert_eq!(rest.spelt(|(name, _)| name.to_uppercase()), "[a]: mend it, or DEDUP; see COLUMN");
    }
}
