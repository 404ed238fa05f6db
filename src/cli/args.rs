//! The flags that a command takes from the one list of options.

use crate::options::{FLAGS, Flag, GENERAL, Options, Takes};
use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use std::ffi::OsString;
use std::marker::PhantomData;
use std::ops::Deref;

/// A command that takes some of the options.
pub trait TakesOptions {
    /// The names of its flags, or of whole headings.
    const FLAGS: &[&str];

    /// A flag as this command has it, if the flag means something else here than in `train`.
    fn adapt(arg: Arg) -> Arg {
        arg
    }
}

/// The options of the command `C`.
pub struct Flags<C>(pub Options, PhantomData<fn() -> C>);

fn taken(names: &[&str]) -> impl Iterator<Item = &'static Flag> {
    FLAGS.iter().filter(|flag| names.contains(&flag.name) || names.contains(&flag.heading))
}

fn argument(flag: &'static Flag) -> Arg {
    let arg = Arg::new(flag.name)
        .long(flag.name)
        .help(flag.help())
        .help_heading(Some(flag.heading).filter(|&it| it != GENERAL));
    let checked = OsStringValueParser::new().try_map(move |value| Options::default().set(flag, &value).map(|()| value));
    match flag.takes {
        Takes::Switch => arg.action(ArgAction::SetTrue),
        takes => arg
            .action(if takes == Takes::List { ArgAction::Append } else { ArgAction::Set })
            .value_name(flag.value_name)
            .value_parser(checked)
            // A comment may start with `--`, and a negative budget gets an error of its own.
            .allow_hyphen_values(["comment", "budget"].contains(&flag.name)),
    }
}

fn fill(options: &mut Options, names: &[&str], matches: &ArgMatches) -> Result<(), clap::Error> {
    for flag in taken(names) {
        let values = match flag.takes {
            Takes::Switch => vec![matches.get_flag(flag.name).to_string().into()],
            _ => Vec::from_iter(matches.get_many::<OsString>(flag.name).unwrap_or_default().cloned()),
        };
        let set = values.into_iter().try_for_each(|value: OsString| options.set(flag, value));
        set.map_err(|why| clap::Error::raw(clap::error::ErrorKind::ValueValidation, why))?;
    }
    options.check().map_err(|why| clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, why))
}

impl<C: TakesOptions> Args for Flags<C> {
    fn augment_args(command: Command) -> Command {
        command.args(taken(C::FLAGS).map(argument).map(C::adapt))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<C: TakesOptions> FromArgMatches for Flags<C> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self(Options::default(), PhantomData);
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        fill(&mut self.0, C::FLAGS, matches)
    }
}

impl<C> Deref for Flags<C> {
    type Target = Options;

    fn deref(&self) -> &Options {
        &self.0
    }
}
