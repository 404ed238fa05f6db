//! Checking that options go together, and making a request of the optimizer from them.

use super::{Flag, Options};
use crate::stored::{grid, resolved, synopsis_file};
use crate::{Error, Result};
use rmi_opt_input::{Message, say};
use rmi_opt_optimizer::{Config, Goal, Pack, Pick, Request};
use rmi_opt_table::{Kind, Recipe};
use std::path::PathBuf;
use std::str::FromStr;

/// More threads than this are a mistake.
const MAX_THREADS: usize = 1024;
/// Beyond this ratio of sizes, a synopsis says little about a table.
const SIMILAR_SIZE: f64 = 8.0;

/// The text of `--config`: one model, or `IPV4;IPV6` for a model of each family of addresses.
#[derive(Clone, Debug)]
pub struct Configs(pub Vec<Config>);

impl FromStr for Configs {
    type Err = rmi_opt_optimizer::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.splitn(2, ';').map(str::parse).collect::<Result<_, _>>().map(Self)
    }
}

/// A request, and the sizes of the tables behind its synopsis.
pub struct Job {
    pub request: Request,
    synopsis_sizes: Vec<u64>,
}

impl Options {
    /// Checks what no single value shows, of the options that apply without training too.
    pub fn check(&self) -> Result<()> {
        if self.has("end") && self.has("end-exclusive") {
            return Err(Error::InvalidOption(
                "`--end` and `--end-exclusive` each name the ranges' ends; give one of them".into(),
            ));
        }
        let has_no_numbers = self.reading.values.is_empty()
            && matches!(self.reading.kind, Some(Kind::Hex | Kind::Ip | Kind::Uuid | Kind::Text));
        self.refuse(|flag| flag.name == "decimal" && has_no_numbers, "is for numbers, and the keys are none")?;
        let picks_sy_rmi_of_grid = self.grid.is_some() && self.pick == Some(Pick::SyRmi);
        self.refuse(|flag| flag.name == "pick" && picks_sy_rmi_of_grid, "names the SY-RMI, and a grid has none")?;
        self.runtime_path.as_deref().map_or(Ok(()), rmi_opt_codegen::check_runtime_path).map_err(Error::generating)
    }

    /// Fails if an option was given that would have no effect. `why` follows the flag's name in the message.
    pub fn refuse(&self, is_unused: impl Fn(&Flag) -> bool, why: &'static str) -> Result<()> {
        let unused = self.given.iter().map(|given| given.0).find(|flag| is_unused(flag));
        unused.map_or(Ok(()), |flag| Err(Error::InvalidOption(say!("`--{}` ", flag.name) + why + "; leave it out")))
    }

    /// Puts the options of the module in a recipe. An option that was not given stays as the recipe has it.
    pub fn style(&self, recipe: &mut Recipe) {
        recipe.runtime_path = self.runtime_path.clone().or(recipe.runtime_path.take());
        recipe.c_abi |= self.c_abi;
        recipe.embeds_keys |= self.embed_keys;
    }

    /// Checks that the options go together, and reads the files that they name.
    pub fn job(&self) -> Result<Job> {
        self.check()?;
        let deciding = ["config", "synopsis", "max-error", "grid", "layers", "pick"];
        let given: Vec<_> = deciding.into_iter().filter(|name| self.has(name)).collect();
        if let [first, second, ..] = given[..]
            && !matches!(given[..], ["grid" | "layers", "pick"])
        {
            return Err(Error::InvalidOption(say!(
                "`--{}` and `--{}` each decide the model; give one of them",
                first,
                second
            )));
        }
        let (pick, mut synopsis_sizes) = (self.pick.unwrap_or_default(), Vec::new());
        let goal = if let Some(path) = &self.synopsis {
            let (synopsis, sizes) = synopsis_file::read(path)?;
            synopsis_sizes = sizes;
            Goal::Synopsis(synopsis)
        } else if let Some(path) = &self.grid {
            Goal::Grid(grid::read(path)?, pick)
        } else {
            match &self.config {
                Some(Configs(configs)) => Goal::Config(configs[0]),
                None => self.max_error.map_or(Goal::Explore(pick), Goal::MaxError),
            }
        };
        let Self { budget, reproducible, embed_keys, .. } = *self;
        let (layers, purpose) = (self.layers.clone().unwrap_or_default(), self.purpose.unwrap_or_default());
        let spares_memory = self.index.is_some();
        Ok(Job {
            request: Request {
                goal,
                budget,
                layers,
                purpose,
                reproducible,
                embed_keys,
                spares_memory,
                pack: self.pack.unwrap_or(if self.index.is_some() { Pack::Auto } else { Pack::Never }),
                serves_plain_keys: self.has_module && !self.packs_module(),
                ..Request::default()
            },
            synopsis_sizes,
        })
    }

    /// Whether a module is to hold its keys packed. It is only if asked, since it then has no `KEYS`.
    pub fn packs_module(&self) -> bool {
        self.pack.is_some_and(|pack| pack != Pack::Never)
    }

    /// The files that the options name.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.synopsis, &self.grid, &self.queries].into_iter().flatten()
    }

    /// The index file's folder, where all that grows with the rows is kept until that is written. It is made if need be.
    pub fn folder(&self) -> Result<Option<PathBuf>> {
        let Some(index) = &self.index else { return Ok(None) };
        let folder = resolved(index)?.parent().map(PathBuf::from).unwrap_or_default();
        std::fs::create_dir_all(&folder).map(|()| Some(folder)).map_err(Error::writing(index))
    }
}

impl Job {
    /// A warning if the synopsis comes from tables of a very different size.
    pub fn warning(&self, len: usize) -> Option<Message> {
        let (least, most) = (*self.synopsis_sizes.iter().min()?, *self.synopsis_sizes.iter().max()?);
        let sizes = if least == most { least.to_string() } else { format!("{least} to {most}") };
        (differ(len as u64, most) && len as u64 > most || differ(len as u64, least) && (len as u64) < least).then(
            || {
                say!(
                    "the synopsis comes from tables of a very different size ({} keys, against {} here), \
                 so its pair may be slow; make one from tables like this, or leave out `--synopsis`",
                    sizes,
                    len
                )
            },
        )
    }
}

/// Whether tables of these lengths are too unlike to share a synopsis.
pub fn differ(a: u64, b: u64) -> bool {
    a.max(b) as f64 > SIMILAR_SIZE * a.min(b) as f64
}

/// Runs `work` on this many threads, or on as many as there are cores.
pub fn with_threads<T: Send>(threads: Option<usize>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let invalid =
        |why: String| Error::InvalidOption(say!("{}; give `--threads` a number from 1 to {}", why, MAX_THREADS));
    if let Some(threads) = threads.filter(|threads| !(1..=MAX_THREADS).contains(threads)) {
        return Err(invalid(format!("cannot use {threads} threads")));
    }
    // Unoptimized, the inlined searches have large frames.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).stack_size(8 << 20).build();
    pool.map_err(|error| invalid(format!("cannot start the threads: {error}")))?.install(work)
}
