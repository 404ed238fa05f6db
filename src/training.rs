//! From a table to what is saved of it, for the command and `Builder` alike.

use crate::settings::{Configs, Settings};
use crate::stored::{About, Saved, Style};
use crate::table::LoadedTable;
use crate::{Error, KeyType, Result};
use rmi_opt_index::internal::{Draft, Families, Indexes, Part};
use rmi_opt_input::{Kind, Map, ValueColumn, say};
use rmi_opt_optimizer::{Budget, Family, Findings, Goal, Pick, Profile, Report, Request, Trained};
use rmi_opt_runtime::internal::{IPV4_START, ipv4_of};
use rmi_opt_table::{Keys, Workspace};
use std::path::Path;

/// Any search of fewer addresses than this is quick, so one model serves both families.
const FEWEST_TO_CUT: usize = 1000;

/// A training that is ready to start.
pub struct Training<'a> {
    pub table: &'a LoadedTable<'a>,
    pub queries: Option<&'a LoadedTable<'a>>,
    pub settings: &'a Settings,
    pub request: &'a Request,
    /// As in a [`Workspace`].
    pub folder: Option<&'a Path>,
    pub report: Report<'a>,
}

/// A table of `u128`, cut before and after its IPv4 addresses.
type Cut<'a> = [&'a [u128]; 3];

impl Training<'_> {
    /// Gives what was found for each of the saved model's parts.
    pub fn run(&self, style: Style) -> Result<(Saved, Vec<Findings>)> {
        let profile = self.table.profile_with(self.queries)?;
        let Some([low, mapped, above]) = self.cut()? else {
            let (trained, findings) = self.train(&profile, self.request)?;
            let is_map = self.table.data.map.is_some();
            let is_asked = self.settings.embed_keys || self.settings.packs_module();
            let embeds_keys = is_asked || is_map || trained.config.family == Family::Eytzinger;
            let whole = Part::of(&trained, (embeds_keys || self.settings.index.is_some()).then_some(profile.keys));
            return Ok((self.saved(Indexes { whole, families: None }, embeds_keys, style)?, vec![findings]));
        };
        let narrow = Workspace { folder: self.folder, progress: None }.collect(mapped.iter().map(|&key| key as u32));
        let narrow = narrow.map_err(|why| Error::in_table(&self.table.name)(why.into()))?;
        let keys = [Keys::from_bytes(KeyType::U32, &narrow), Keys::of(above)];

        let queries = self.queries.map_or(&[][..], |queries| queries.keys().typed::<u128>()).iter().copied();
        let of_ipv4: Vec<u32> = queries.clone().filter_map(ipv4_of).collect();
        let of_ipv6: Vec<u128> = queries.filter(|&query| query >= IPV4_START && ipv4_of(query).is_none()).collect();
        let ipv4 = self.train_family(0, keys, Keys::of(&of_ipv4))?;
        let ipv6 = self.train_family(1, keys, Keys::of(&of_ipv6))?;

        let families = Families { low, ipv4: Part::of(&ipv4.0, Some(keys[0])), ipv6: Part::of(&ipv6.0, Some(keys[1])) };
        let indexes = Indexes { whole: Part::plain(profile.identity), families: Some(families) };
        Ok((self.saved(indexes, true, style)?, vec![ipv4.1, ipv6.1]))
    }

    /// The table's parts, if each family of its addresses is to have a model. Only a table that we hold can be cut.
    fn cut(&self) -> Result<Option<Cut<'_>>> {
        let (data, keys) = (&self.table.data, self.table.keys());
        let cut = (data.schema.key.kind == Kind::Ip && keys.key_type() == KeyType::U128).then(|| {
            let keys = keys.typed::<u128>();
            let (low, rest) = keys.split_at(keys.partition_point(|&key| key < IPV4_START));
            let (mapped, above) = rest.split_at(rest.partition_point(|&key| ipv4_of(key).is_some()));
            [low, mapped, above]
        });
        // A lone key may only mark where a range of the other family stops.
        let cut = cut.filter(|[_, mapped, above]| mapped.len() > 1 && above.len() > 1);
        if let Some(Configs::Families(_)) = self.settings.config {
            let why = "`--config` names two models, which is for a table of both IPv4 and IPv6 addresses; name one";
            return cut.map(Some).ok_or_else(|| Error::InvalidOption(why.into()));
        }
        let is_open = matches!(self.request.goal, Goal::Explore(Pick::SyRmi | Pick::Fastest) | Goal::Synopsis(_));
        Ok(cut.filter(|_| {
            is_open
                && keys.len() >= FEWEST_TO_CUT
                && (self.settings.index.is_some() || self.settings.packs_module() || data.map.is_some())
        }))
    }

    /// Trains on the keys of IPv4 (0) or IPv6 (1), within a share of the budget that is their share of the bytes.
    fn train_family(&self, family: usize, both: [Keys; 2], queries: Keys) -> Result<(Trained, Findings)> {
        let (whole, keys, sizes) = (self.table.keys(), both[family], both.map(|keys| keys.as_bytes().len() as u128));
        let goal = match self.settings.config {
            Some(Configs::Families(configs)) => Goal::Config(configs[family]),
            _ => self.request.goal.clone(),
        };
        let share = |bytes: usize| Budget::Bytes((bytes as u128 * sizes[family] / (sizes[0] + sizes[1])) as u64);
        let budget = Request { goal: goal.clone(), ..self.request.clone() }.limit(whole.as_bytes().len()).map(share);
        let profile = Profile::new(keys).map_err(|error| Error::training(&self.table.name, error))?;
        let profile = if queries.is_empty() { profile } else { profile.with_queries(queries) };
        self.train(&profile, &Request { goal, budget, ..self.request.clone() })
    }

    fn train(&self, profile: &Profile, request: &Request) -> Result<(Trained, Findings)> {
        let work = Workspace { folder: self.folder, progress: None };
        rmi_opt_optimizer::train_in(profile, request, work, self.report)
            .map_err(|why| Error::training(&self.table.name, why))
    }

    fn saved(&self, indexes: Indexes, embeds_keys: bool, style: Style) -> Result<Saved> {
        (self.report)(rmi_opt_optimizer::Progress::starting("laying out"));
        let (LoadedTable { data, origin, name }, map) = (self.table, self.table.data.map.as_ref());
        let about = About {
            schema: data.schema.clone(),
            embeds_keys,
            packs_module: self.settings.packs_module(),
            origin: origin.clone(),
            style,
        };
        let columns = map.iter().flat_map(|map| &map.values).map(ValueColumn::raw).collect();
        let draft = Draft { indexes, columns, origins: map.and_then(Map::origins), about: about.to_json() };
        let saved = Saved::new(&draft, about, self.folder).map_err(|error| match &self.settings.index {
            Some(path) => Error::writing(path)(error),
            None => Error::Table { name: name.clone(), reason: say!("{}; `--index` takes a table of any size", error) },
        })?;
        data.check_unchanged().map(|()| saved).map_err(Error::in_table(name))
    }
}
