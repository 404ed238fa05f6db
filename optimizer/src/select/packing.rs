//! Whether to pack a table's keys, and under which model and settings.

use super::{Goal, Pick, Request};
use crate::fit::{self, Family, Pair};
use crate::judge::{Judge, Purpose, Trained};
use crate::pack::{Naming, Values};
use crate::{Cure, Error};
use rmi_opt_runtime::KeyType;
use rmi_opt_table::{AnyModel, Workspace, parallel};
use std::fmt;
use std::str::FromStr;

/// How full the named lines are in the mean, if they are to be leaves.
const LEAF_FILLS: [f64; 4] = [0.44, 0.56, 0.64, 0.72];
/// How full the named lines are in the mean, if they are to be nodes over leaves.
const NODE_FILLS: [f64; 2] = [0.2, 0.45];
/// The models that are tried beside the plain table's. Nodes make up for a rough guess, so only the quickest are.
const PAIRS: [&str; 3] = ["linear_spline,compact", "robust_linear,compact", "equalizer,compact"];
/// Their most bytes, which stay in a second-level cache beside the lines that pass through it.
const MODEL_BYTES: usize = 128 << 10;
/// Packed keys count as no slower up to this share of the time, which the clock can hardly tell from one.
const NO_SLOWER: f64 = 1.07;

/// When keys are packed: the text of `--pack`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pack {
    /// Where that is smaller, and no slower.
    Auto,
    /// Whatever it costs.
    Always,
    /// They stay a sorted array.
    #[default]
    Never,
}

impl Pack {
    /// Fails if keys of this type have to be packed, and cannot be.
    pub fn check(self, key_type: KeyType) -> Result<(), Error> {
        if self == Self::Always && !key_type.is_integer() {
            let why = format!("only integers, times and addresses can be packed, not {key_type} keys");
            return Err(Error::Unmet(why, Cure::NoPacking));
        }
        Ok(())
    }
}

impl fmt::Display for Pack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["auto", "always", "never"][*self as usize])
    }
}

impl FromStr for Pack {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let known = [Self::Auto, Self::Always, Self::Never].into_iter().find(|pack| pack.to_string() == text);
        known.ok_or_else(|| Error::Invalid(format!("cannot pack {text:?}; give auto, always or never")))
    }
}

/// What became of a request to pack.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// The keys are packed, and a lookup takes this share of the time that it would among plain ones.
    Packed {
        /// Measured or modelled, as all other times are.
        time: f64,
    },
    /// They are no integers.
    Unpackable,
    /// Packed, they would be no smaller.
    NoSmaller,
    /// Packed, they would be slower to search.
    Slower,
}

/// One way to pack a table under a model.
struct Setting<'a> {
    naming: Naming<'a>,
    /// The modelled time, raised if the lines are large.
    cost: f64,
}

/// `plain` with its keys packed, or another model that suits packed keys better, proven, and its share of the time.
/// Or else why the keys stay plain.
pub fn packed(
    judge: &Judge,
    request: &Request,
    plain: &Trained,
    room: usize,
    work: Workspace,
) -> Result<Result<(Trained, f64), Verdict>, Error> {
    let (profile, must) = (judge.profile, request.pack == Pack::Always);
    if !profile.identity.key_type.is_integer() {
        return Ok(Err(Verdict::Unpackable));
    }
    let (values, least_bytes) = values(judge);
    if least_bytes >= profile.bytes() && !must {
        return Ok(Err(Verdict::NoSmaller));
    }
    let others =
        parallel::map(other_families(judge, request, room), |family| (family, fit::parameters(profile, family)));
    let models = others.iter().map(|(family, model)| (*family, model.model()));
    let models = [(plain.config.family, plain.model())].into_iter().chain(models);
    let priced = models.map(|(family, model)| (family, best_setting(judge, family, model, &values)));
    let (family, best) = priced.min_by(|a, b| a.1.cost.total_cmp(&b.1.cost)).expect("the plain model is one");

    let measured = best.naming.measure();
    if measured.bytes() >= profile.bytes() && !must {
        return Ok(Err(Verdict::NoSmaller));
    }
    let model = if family == plain.config.family { plain.clone() } else { judge.fit(family.into()) };
    let packed = model.holding(measured.fill(work)?);
    packed.prove(profile.keys)?;

    let time = judge.share(&packed, plain, judge.purpose);
    let other = if judge.purpose == Purpose::Single { Purpose::Batch } else { Purpose::Single };
    let is_slower = || time > NO_SLOWER || judge.share(&packed, plain, other) > NO_SLOWER;
    Ok(if must || !is_slower() { Ok((packed, time)) } else { Err(Verdict::Slower) })
}

/// The forms of the keys that may be worth packing, and the least size of any.
fn values<'a>(judge: &Judge<'a>) -> (Vec<Values<'a>>, usize) {
    let keys = judge.profile.keys;
    let forms = [Some(Values::new(keys)), Values::in_steps(keys)].into_iter().flatten();
    let (mut kept, mut least) = (Vec::new(), usize::MAX);
    // A step costs each lookup a multiplication, and narrow lanes cost more nodes, so either has to save space.
    for form in forms.flat_map(|form| [Some(form), form.dense()]).flatten() {
        let bytes = form.least_bytes();
        if bytes < least - least / 16 {
            kept.push(form);
            least = bytes;
        }
    }
    (kept, least)
}

/// The models to try besides the one that was chosen for plain keys. There are none if that one has to stay.
fn other_families(judge: &Judge, request: &Request, room: usize) -> Vec<Family> {
    let is_open = matches!(request.goal, Goal::Explore(Pick::SyRmi | Pick::Fastest)) && !request.serves_plain_keys;
    let pairs = PAIRS.iter().filter_map(|pair| pair.parse::<Pair>().ok());
    let sized = |pair: Pair| {
        let leaves = pair.leaves_within(judge.profile, room.min(MODEL_BYTES), u32::MAX)?;
        Some(Family::Rmi { pair, leaves })
    };
    pairs.filter(|pair| is_open && request.layers.0.contains(pair)).filter_map(sized).collect()
}

/// It follows from the table and the model alone, so that a config remakes its module.
fn best_setting<'a>(judge: &Judge, family: Family, model: &'a AnyModel<'a>, values: &[Values<'a>]) -> Setting<'a> {
    let (profile, effort) =
        (judge.profile, fit::effort(judge.profile, family, fit::branching_factor(family, model), 0));
    let settings = values.iter().flat_map(|&values| {
        let lanes = values.widths().lanes() as f64;
        let keys_per_line =
            LEAF_FILLS.map(|fill| fill * lanes).into_iter().chain(NODE_FILLS.map(|fill| fill * lanes * lanes));
        keys_per_line.map(move |keys| (values, keys as usize))
    });
    let priced = parallel::map(Naming::each(model, settings), |naming| {
        let sketch = naming.sketch();
        let share = sketch.bytes as f64 / profile.bytes() as f64;
        let ns = judge.cost.of_size(sketch.bytes).packed(effort, naming.packing(), &sketch.by_depth, Purpose::Single);
        Setting { naming, cost: ns * weight_of_size(share) }
    });
    priced.into_iter().min_by(|a, b| a.cost.total_cmp(&b.cost)).expect("the first form is always kept")
}

/// What a packing's time is multiplied by, if it takes this share of the table's size.
///
/// A smaller one keeps more of itself in caches that others share. One of over about half has to be clearly faster, and
/// one that outgrows the table is a last resort.
fn weight_of_size(share: f64) -> f64 {
    libm::pow(share, if share > 1.0 { 4.0 } else { 0.15 }) * if share > 0.48 { 1.3 } else { 1.0 }
}
