//! `rmi-opt gen`: synthetic tables, the same on any machine for the same seed.

use super::tables::{Destination, Size};
use crate::{Error, Key, KeyType, Result};
use fastrand::Rng;
use rayon::slice::ParallelSliceMut;
use rmi_opt_input::{named_type, parse_key_type};
use rmi_opt_runtime::internal::Repr;
use rmi_opt_runtime::with_key_type;
use rmi_opt_table::Keys;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Shape {
    /// Even over the type's range; floats from 0 to 1
    Uniform,
    /// A bell in the middle of the range
    Normal,
    /// A heavy tail: the logarithm is normal, with a deviation of 2
    Lognormal,
    /// 256 bells of very different widths and weights
    Clustered,
}

#[derive(clap::Args)]
pub struct Gen {
    /// The distribution
    shape: Shape,
    #[command(flatten)]
    size: Size,
    /// Another seed gives another table
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Any key type that `train` takes [default: from the name's suffix, else u64]
    #[arg(long, value_name = "TYPE", value_parser = parse_key_type)]
    key_type: Option<KeyType>,
    #[command(flatten)]
    destination: Destination,
}

fn normal(random: &mut Rng) -> f64 {
    (-2.0 * libm::log(1.0 - random.f64())).sqrt() * libm::cos(std::f64::consts::TAU * random.f64())
}

/// A point from 0 to 1.
fn draw(shape: Shape, clusters: &[(f64, f64)], random: &mut Rng) -> f64 {
    let point = match shape {
        Shape::Uniform => random.f64(),
        Shape::Normal => 0.5 + normal(random) / 16.0,
        Shape::Lognormal => libm::exp(2.0 * normal(random) - 13.0),
        Shape::Clustered => {
            let (centre, width) = clusters[(random.f64() * random.f64() * clusters.len() as f64) as usize];
            centre + width * normal(random)
        }
    };
    point.clamp(0.0, 1.0)
}

/// The number that `number` makes of each point that is drawn, in ascending order.
fn sorted<N: Ord + Send>(args: &Gen, number: &dyn Fn(f64, &mut Rng) -> N) -> Result<Vec<N>> {
    let mut random = Rng::with_seed(args.seed);
    let clusters: Vec<_> =
        (0..256).map(|_| (0.05 + 0.9 * random.f64(), libm::exp2(-9.0 - 11.0 * random.f64()))).collect();
    let mut numbers = Vec::new();
    let too_many = |_| Error::InvalidOption("that many keys do not fit in memory; lower `--count`".into());
    numbers.try_reserve_exact(args.size.keys().try_into().unwrap_or(usize::MAX)).map_err(too_many)?;
    numbers.extend((0..args.size.keys()).map(|_| number(draw(args.shape, &clusters, &mut random), &mut random)));
    numbers.par_sort_unstable();
    Ok(numbers)
}

/// Keys are sorted as unsigned numbers, so that the sort is compiled for three types and not for every key type.
fn keys<K: Key>(args: &Gen) -> Result<Vec<K>> {
    let ordinal = |point: f64, random: &mut Rng| match K::TYPE {
        KeyType::F32 => (point as f32).ordinal(),
        KeyType::F64 => point.ordinal(),
        _ => ((point * u64::MAX as f64) as u64 ^ random.u64(..1 << 11)) >> 64usize.saturating_sub(8 * size_of::<K>()),
    };
    Ok(if const { K::WIDE } {
        // A float has too few bits to fill a wide key.
        let lead = |point, random: &mut Rng| (point * u128::MAX as f64) as u128 ^ random.u128(..1 << 75);
        sorted(args, &lead)?.into_iter().map(K::from_lead).collect()
    } else if const { size_of::<K>() == 4 } {
        let ordinals = sorted(args, &|point, random| ordinal(point, random) as u32)?;
        ordinals.into_iter().map(|ordinal| K::from_ordinal(ordinal.into())).collect()
    } else {
        sorted(args, &ordinal)?.into_iter().map(K::from_ordinal).collect()
    })
}

pub fn run(args: &Gen) -> Result<String> {
    let key_type = args.key_type.or(named_type(&args.destination.file_name())).unwrap_or(KeyType::U64);
    with_key_type!(key_type, K => args.destination.write(Keys::of(&keys::<K>(args)?), &[]))
}
