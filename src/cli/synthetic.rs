//! `rmi-opt gen`: synthetic tables, the same on any machine for the same seed.

use super::tables::{Destination, Size};
use crate::{Error, Key, KeyType, Result};
use fastrand::Rng;
use rayon::slice::ParallelSliceMut;
use rmi_opt_input::{named_type, parse_key_type};
use rmi_opt_table::{Keys, with_keys};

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
    /// Any that `train` takes [default: from the name's suffix, else u64]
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

fn keys<K: Key + bytemuck::Pod>(_like: &[K], args: &Gen) -> Result<Vec<K>> {
    let mut random = Rng::with_seed(args.seed);
    let clusters: Vec<_> =
        (0..256).map(|_| (0.05 + 0.9 * random.f64(), libm::exp2(-9.0 - 11.0 * random.f64()))).collect();
    let mut keys = Vec::new();
    let too_many = |_| Error::InvalidOption("that many keys do not fit in memory; lower `--count`".into());
    keys.try_reserve_exact(args.size.keys().try_into().unwrap_or(usize::MAX)).map_err(too_many)?;
    keys.extend((0..args.size.keys()).map(|_| {
        let point = draw(args.shape, &clusters, &mut random);
        match K::TYPE {
            KeyType::F32 => bytemuck::pod_read_unaligned(&(point as f32).to_le_bytes()),
            KeyType::F64 => bytemuck::pod_read_unaligned(&point.to_le_bytes()),
            // A float has too few bits to fill a wider key.
            _ if K::WIDE => K::from_lead((point * u128::MAX as f64) as u128 ^ random.u128(..1 << 75)),
            _ => K::from_ordinal(
                ((point * u64::MAX as f64) as u64 ^ random.u64(..1 << 11))
                    >> 64usize.saturating_sub(8 * size_of::<K>()),
            ),
        }
    }));
    keys.par_sort_unstable_by_key(|key| key.lead());
    Ok(keys)
}

pub fn run(args: &Gen) -> Result<String> {
    let key_type = args.key_type.or(named_type(&args.destination.file_name())).unwrap_or(KeyType::U64);
    with_keys!(Keys::from_bytes(key_type, &[]), like => args.destination.write(Keys::of(&keys(like, args)?), &[]))
}
