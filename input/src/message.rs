//! Text for people that knows which options it names, so that each front end can spell them in its own way.

use std::fmt::{self, Display, Write};
use std::ops::{Add, Deref, Range};

/// Makes a [`Message`] of a template and a value for each `{}` in it. The template has each option in backticks, as in
/// "pass `--unit {}`". A value may be the user's text, so values are never searched for options.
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
}

/// An option's flag without the dashes, such as `key-type`, and the value that a message gives it.
type Named<'a> = (&'a str, Option<&'a str>);

impl Message {
    #[doc(hidden)]
    #[cold]
    pub fn new(template: &'static str, values: &[&dyn Display]) -> Self {
        let (mut message, mut values) = (Self::default(), values.iter());
        for (number, stretch) in template.split('`').enumerate() {
            let start = message.text.len();
            for (number, words) in stretch.split("{}").enumerate() {
                let value = if number > 0 { values.next() } else { None };
                let _ = write!(message.text, "{}{words}", value.unwrap_or(&(&"" as &dyn Display)));
            }
            message.options.extend((number % 2 == 1).then_some(start..message.text.len()));
        }
        message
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
        Self { text, options: Vec::new() }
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
        let (Self { text, options }, start) = (next.into(), self.text.len());
        self.options.extend(options.into_iter().map(|at| start + at.start..start + at.end));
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
}
