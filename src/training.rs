//! Giving a table its models, for the command and `Builder` alike.

use crate::loaded::LoadedTable;
use crate::options::{Configs, Options};
use crate::{Error, KeyType, Result};
use rmi_opt_optimizer::{Budget, Family, Findings, Goal, Pick, Profile, Report, Request, Trained};
use rmi_opt_runtime::internal::{IPV4_START, KeyForm, ipv4_of};
use rmi_opt_table::{Keys, NoRoom, Part, PartKeys, Table, Workspace};
use std::ops::Range;
use std::path::Path;

/// Any search of fewer addresses than this is quick, so one model serves both families.
const FEWEST_TO_CUT: usize = 1000;

/// A training that is ready to start.
pub struct Training<'a> {
    pub table: &'a LoadedTable<'a>,
    pub queries: Option<&'a LoadedTable<'a>>,
    pub options: &'a Options,
    pub request: &'a Request,
    /// As in a [`Workspace`].
    pub folder: Option<&'a Path>,
    pub report: Report<'a>,
}

impl Training<'_> {
    /// The trained table, and what was found for each of its modelled parts.
    pub fn run(&self) -> Result<(Table, Vec<Findings>)> {
        let LoadedTable { data, origin, name } = self.table;
        let no_room = |why: NoRoom| Error::in_table(name)(why.into());
        let profile = self.table.profile_with(self.queries)?;
        let mut table = Table { identity: profile.identity, ..Table::clone(data) };
        let trained = match self.cut()? {
            None => vec![self.train(&profile, self.request)?],
            Some(ipv4) => {
                table.cut_into_families(ipv4, self.work()).map_err(no_room)?;
                (0..2).map(|family| self.train_family(table.modelled_parts(), family)).collect::<Result<_>>()?
            }
        };
        let (models, findings): (Vec<Trained>, _) = trained.into_iter().unzip();

        // No program has an array of keys of text, or of families, to bind a module to.
        let has_own_layout = table.key_form() != KeyForm::Plain || table.families().is_some();
        let needs_keys = table.is_map() || has_own_layout || models[0].config.family == Family::Eytzinger;
        let recipe = &mut table.recipe;
        recipe.packs_module = self.options.packs_module();
        recipe.embeds_keys = needs_keys || recipe.packs_module;
        recipe.config = Vec::from_iter(models.iter().map(|model| model.config.to_string())).join(";");
        recipe.origin.clone_from(origin);
        self.options.style(recipe);

        let (holds_keys, first) =
            (recipe.embeds_keys || self.options.index.is_some(), table.parts.len() - models.len());
        for (part, model) in table.parts[first..].iter_mut().zip(models) {
            let keys = match model.part.keys.clone().or(part.keys.take()) {
                None if holds_keys => Some(PartKeys::Plain(data.owned_keys(self.work()).map_err(no_room)?)),
                keys => keys.filter(|_| holds_keys),
            };
            *part = Part { keys, ..model.part };
        }
        data.check_unchanged().map(|()| (table, findings)).map_err(Error::in_table(name))
    }

    fn work(&self) -> Workspace<'_> {
        Workspace { folder: self.folder, progress: None }
    }

    /// Where the IPv4 addresses lie, if each family is to have a model. Only a table that holds its keys can be cut.
    fn cut(&self) -> Result<Option<Range<usize>>> {
        let (data, len) = (&self.table.data, self.table.keys().len());
        // A lone key may only mark where a range of the other family stops.
        let cut = data.ipv4_positions().filter(|ipv4| ipv4.len() > 1 && len - ipv4.end > 1);
        if self.options.config.as_ref().is_some_and(|configs| configs.0.len() > 1) {
            let why = "`--config` names two models, which is for a table of both IPv4 and IPv6 addresses; name one";
            return cut.map(Some).ok_or_else(|| Error::InvalidOption(why.into()));
        }
        let is_open = matches!(self.request.goal, Goal::Explore(Pick::SyRmi | Pick::Fastest) | Goal::Synopsis(_));
        let holds_keys = self.options.index.is_some() || self.options.packs_module() || data.is_map();
        Ok(cut.filter(|_| is_open && len >= FEWEST_TO_CUT && holds_keys))
    }

    /// Trains on one of `parts`, within a share of the budget that is the part's share of the bytes.
    fn train_family(&self, parts: &[Part], family: usize) -> Result<(Trained, Findings)> {
        let keys = parts[family].plain_keys().expect("a part that was just cut has its keys");
        let goal =
            self.options.config.as_ref().map_or(self.request.goal.clone(), |Configs(it)| Goal::Config(it[family]));
        let (own, all) = (keys.as_bytes().len() as u128, parts.iter().map(Part::plain_bytes).sum::<usize>() as u128);
        let request = Request { goal, ..self.request.clone() };
        let budget =
            request.limit(self.table.data.plain_bytes()).map(|bytes| Budget::Bytes((bytes as u128 * own / all) as u64));

        let queries = self.queries.map_or(&[][..], |queries| queries.keys().typed::<u128>()).iter().copied();
        let of_ipv4: Vec<u32> = queries.clone().filter_map(ipv4_of).collect();
        let of_ipv6: Vec<u128> = queries.filter(|&query| query >= IPV4_START && ipv4_of(query).is_none()).collect();
        let queries = if keys.key_type() == KeyType::U32 { Keys::of(&of_ipv4) } else { Keys::of(&of_ipv6) };
        let profile = Profile::new(keys).map_err(|error| Error::training(&self.table.name, error))?;
        let profile = if queries.is_empty() { profile } else { profile.with_queries(queries) };
        self.train(&profile, &Request { budget, ..request })
    }

    fn train(&self, profile: &Profile, request: &Request) -> Result<(Trained, Findings)> {
        rmi_opt_optimizer::train_in(profile, request, self.work(), self.report)
            .map_err(|why| Error::training(&self.table.name, why))
    }
}
