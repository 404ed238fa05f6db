//! A method for each flag of `rmi-opt train`.

use super::Builder;
use crate::options::{Flag, each_option};
use std::ffi::OsString;
use std::fmt::Display;
use std::path::Path;

/// One method, with the parameter that suits what its flag takes.
macro_rules! method {
    ($(#[$doc:meta])* $method:ident $name:literal Switch) => {
        method!($(#[$doc])* $method $name |on: bool| on.to_string());
    };
    ($(#[$doc:meta])* $method:ident $name:literal Path) => {
        method!($(#[$doc])* $method $name |path: impl AsRef<Path>| path.as_ref());
    };
    ($(#[$doc:meta])* $method:ident $name:literal Count $count:ty) => {
        method!($(#[$doc])* $method $name |count: $count| count.to_string());
    };
    ($(#[$doc:meta])* $method:ident $name:literal $text:ident) => {
        method!($(#[$doc])* $method $name |value: impl Display| value.to_string());
    };
    ($(#[$doc:meta])* $method:ident $name:literal |$parameter:ident: $type:ty| $value:expr) => {
        $(#[$doc])*
        pub fn $method(self, $parameter: $type) -> Self {
            self.option(Flag::named($name).expect("the flag is of the same list"), $value.into())
        }
    };
}

macro_rules! methods {
    (|$it:ident, $value:ident| $($heading:ident { $(
        $(#[doc = $doc:literal])+ $method:ident $name:literal $takes:ident $(<$count:ty>)? $(($value_name:literal))? => $keep:expr;
    )* })*) => {$($(
        method! {
            $(#[doc = $doc])+
            #[doc = concat!("\n The command has this option as `--", $name, $(" ", $value_name,)? "`.")]
            $method $name $takes $($count)?
        }
    )*)*};
}

impl Builder<'_> {
    each_option!(methods);

    #[doc(hidden)]
    pub fn option(mut self, flag: &'static Flag, value: OsString) -> Self {
        let set = self.options.set(flag, value);
        self.keep(set);
        self
    }

    /// Keeps the first malformed option for later.
    pub(super) fn keep<T>(&mut self, parsed: Result<T, impl Display>) -> Option<T> {
        parsed.map_err(|why| self.invalid.get_or_insert(why.to_string())).ok()
    }
}
