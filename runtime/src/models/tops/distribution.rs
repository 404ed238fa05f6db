//! Fitted distribution functions. Each gives the share of the table below a key from `slope * x + offset`.

use crate::isa::Isa;
use crate::models::math::{distance, exp2, log2, normal_cdf};
use crate::models::{Place, Top};

macro_rules! distribution {
    ($(#[$doc:meta])* $name:ident: $x:expr, $share:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name {
            pub low: u64,
            pub slope: f64,
            pub offset: f64,
            pub leaves: u32,
        }

        impl Top for $name {
            #[inline(always)]
            fn place<I: Isa>(&self, _: I, key: u64) -> Place {
                Place::of_share($share(self.slope * $x(distance(self.low, key)) + self.offset), self.leaves)
            }
        }
    };
}

distribution! {
    /// The logarithm of the rank is linear in the key.
    LogLinear: |x| x, exp2
}
distribution! {
    /// The keys are normally distributed.
    Normal: |x| x, normal_cdf
}
distribution! {
    /// The keys' logarithms are normally distributed.
    LogNormal: |x| log2(x + 1.0), normal_cdf
}
