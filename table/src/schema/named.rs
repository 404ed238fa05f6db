//! Enums that people choose by name, and that files store by name.

/// Declares an enum whose variants are chosen and stored by name. The first is the default.
#[macro_export]
macro_rules! named {
    ($(#[$doc:meta])* $enum:ident, $what:literal: $($variant:ident = $name:literal),*) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[allow(missing_docs)]
        pub enum $enum {
            #[default]
            $($variant),*
        }

        impl std::fmt::Display for $enum {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad([$($name),*][*self as usize])
            }
        }

        impl std::str::FromStr for $enum {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                $crate::choose($what, text, &[$(($name, Self::$variant)),*])
            }
        }
    };
}

/// The choice with this name in any letter case, or an error that lists the names.
pub fn choose<T: Copy>(what: &str, text: &str, choices: &[(&str, T)]) -> Result<T, String> {
    choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
        format!("unknown {what} {text:?}; give one of {}", names.join(", "))
    })
}
