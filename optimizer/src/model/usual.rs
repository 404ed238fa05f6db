//! The pairs of layers that get code of their own at run time.

/// Evaluates `$body` with `$rmi` in its own type if the model is one of the pairs that usually win, and else `$other`.
///
/// A model's type is otherwise matched at each lookup, which takes as long as these pairs' arithmetic does. Every pair
/// listed here adds to the first build, so the slower ones go without, as do the rarer key types.
macro_rules! with_usual_pair {
    ($model:expr, $rmi:ident => $body:expr, $other:expr) => {
        with_usual_pair!($model, $rmi, $body, $other; Line Compact, Line Compact16, Equalizer Compact,
            Equalizer Compact16, Equalizer2 Compact, Equalizer2 Compact16, Tree Even, Packed Even)
    };
    ($model:expr, $rmi:ident, $body:expr, $other:expr; $($top:ident $leaves:ident),*) => {
        match $model {
            $($crate::model::AnyModel::Rmi(rmi_opt_runtime::v2::Rmi { top: $crate::model::AnyTop::$top(top), leaves: $crate::model::AnyLeaves::$leaves(leaves) }) => {
                let $rmi = rmi_opt_runtime::v2::Rmi { top, leaves };
                $body
            })*
            _ => $other,
        }
    };
}
pub(crate) use with_usual_pair;
