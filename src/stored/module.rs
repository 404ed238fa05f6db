//! A model's module on disk: the source, its `.params` file and its C header.

use super::guard::{Guard, is_ours};
use super::place::{check_distinct, is_same, resolved};
use super::staged::Staged;
use crate::{Error, Result};
use rmi_opt_codegen::{Generated, Module};
use rmi_opt_table::{Recipe, Table};
use std::fs;
use std::path::{Path, PathBuf};

/// The most data that a module should hold. The compiler takes about twenty times as much memory.
pub const COMFORTABLE: usize = 32 << 20;

/// A module's files, complete but not yet in place.
pub struct Pending {
    /// Renaming them in this order leaves a module that builds after each step.
    steps: Vec<Staged>,
    /// Files that the finished module does not use. They go, if they are ours.
    obsolete: Vec<PathBuf>,
    /// The module's files.
    pub paths: Vec<PathBuf>,
}

/// Where the files of a module go.
pub struct ModulePaths {
    source: PathBuf,
    /// The compiler looks beside the path that it was given, so a link to a module needs a copy too.
    params: Vec<PathBuf>,
    header: PathBuf,
    stem: String,
}

impl ModulePaths {
    pub fn new(path: &Path) -> Result<Self> {
        let real = if path.is_symlink() { resolved(path)? } else { path.into() };
        let (params, header) = (real.with_extension("params"), real.with_extension("h"));
        let stem = real.file_stem().and_then(|stem| stem.to_str()).filter(|_| real != params && real != header);
        let stem = stem.ok_or_else(|| {
            Error::InvalidOption(
                format!("{path:?} cannot be a module's name; give one in Unicode that ends in .rs").into(),
            )
        })?;
        let beside_link = path.with_file_name(format!("{stem}.params"));
        let copy = (!is_same(&params, &beside_link)?).then_some(beside_link);
        let paths =
            Self { source: path.into(), params: [params].into_iter().chain(copy).collect(), header, stem: stem.into() };
        check_distinct(&paths.all()).map(|()| paths)
    }

    /// Every file that the module could have.
    pub fn all(&self) -> Vec<PathBuf> {
        [&self.source, &self.header].into_iter().chain(&self.params).cloned().collect()
    }

    fn params_name(&self) -> String {
        format!("{}.params", self.stem)
    }

    /// A name for parameters that stand in while the real ones are replaced.
    fn interim_name(&self, number: usize) -> String {
        format!(".{}.{number}.params", self.stem)
    }

    /// The files of this name beside the parameters.
    fn beside_params(&self, name: String) -> impl Iterator<Item = PathBuf> {
        self.params.iter().map(move |path| path.with_file_name(&name))
    }

    /// Whether the module that is there now includes the parameters.
    fn params_are_in_use(&self) -> bool {
        fs::read_to_string(&self.source).is_ok_and(|source| source.contains(&format!("{:?}", self.params_name())))
    }
}

impl Pending {
    /// Writes the files, but replaces none yet.
    pub fn new(table: &Table, path: &Path, guard: &Guard) -> Result<Self> {
        let at = ModulePaths::new(path)?;
        let module = Module::new(table, remake(table), &at.stem);
        let generate =
            |params_name: String| rmi_opt_codegen::generate(&module, &params_name).map_err(Error::generating);
        let Generated { source, params, c_header } = generate(at.params_name())?;
        let mut paths = vec![at.source.clone()];
        paths.extend(at.params.iter().filter(|_| params.is_some()).cloned());
        paths.extend(c_header.is_some().then(|| at.header.clone()));
        paths.iter().try_for_each(|path| guard.check(path))?;

        // Interrupted runs leave stand-ins behind.
        let left =
            (0..).take_while(|&number| at.beside_params(at.interim_name(number)).any(|path| path.exists())).count();
        let mut obsolete: Vec<_> = (0..=left).flat_map(|number| at.beside_params(at.interim_name(number))).collect();
        let mut steps = Vec::new();
        if let Some(params) = params {
            let stage = |name| {
                at.beside_params(name)
                    .map(|path| Staged::new(&path, |out| params.write(out)))
                    .collect::<Result<Vec<_>>>()
            };
            let staged = stage(at.params_name())?;
            if at.params_are_in_use() && !staged.iter().all(Staged::is_unchanged) {
                // Two files cannot be replaced at once, so a module with parameters of its own stands in meanwhile.
                steps.extend(stage(at.interim_name(left))?);
                steps.push(Staged::of_text(path, &generate(at.interim_name(left))?.source)?);
            }
            steps.extend(staged);
        } else if at.params_are_in_use() {
            obsolete.extend(at.params.iter().cloned());
        }
        steps.push(Staged::of_text(path, &source)?);
        match c_header {
            Some(header) => steps.push(Staged::of_text(&at.header, &header)?),
            None => obsolete.push(at.header),
        }
        Ok(Self { steps, obsolete, paths })
    }

    /// Puts the files in place, and gives their paths.
    pub fn commit(self) -> Result<Vec<PathBuf>> {
        self.steps.into_iter().try_for_each(Staged::commit)?;
        // One that stays is only clutter, and goes the next time.
        self.obsolete
            .iter()
            .filter(|path| path.is_file() && is_ours(path))
            .for_each(|path| drop(fs::remove_file(path)));
        Ok(self.paths)
    }
}

/// The command that remakes a table's module.
pub fn remake(table: &Table) -> Vec<String> {
    let Recipe { origin, config, embeds_keys, packs_module, c_abi, runtime_path } = &table.recipe;
    let mut words = vec!["rmi-opt".into(), "train".into()];
    words.extend(origin.iter().cloned());
    words.extend(["--config".into(), config.clone()]);
    if *packs_module {
        let are_all = table.modelled_parts().iter().all(|part| part.packing().is_some());
        words.extend(["--pack".into(), if are_all { "always" } else { "auto" }.into()]);
    } else if *embeds_keys && !table.is_map() {
        words.push("--embed-keys".into());
    }
    words.extend(c_abi.then(|| "--c-abi".into()));
    words.extend(runtime_path.iter().flat_map(|path| ["--runtime-path".into(), path.clone()]));
    words
}

/// A warning if a table's module would be too large to compile comfortably.
pub fn module_warning(table: &Table, suggests_index: bool) -> Option<String> {
    let keys = match table.recipe {
        Recipe { packs_module: true, .. } => table.key_bytes(),
        Recipe { embeds_keys: true, .. } => table.plain_bytes(),
        _ => 0,
    };
    let bytes = keys + table.value_bytes();
    let cure = if suggests_index { "; --index FILE.rmi writes a file that a program opens as it runs" } else { "" };
    (bytes >= COMFORTABLE).then(|| {
        format!("the module holds {} MiB of data, and compiling it takes many times that in memory{cure}", bytes >> 20)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Builder;

    /// The hash that a module expects is the one in the file that it includes.
    fn builds(path: &Path) -> bool {
        let source = fs::read_to_string(path).unwrap();
        let name = source.split("include_bytes!(\"").nth(1).unwrap().split('"').next().unwrap();
        let hash = u64::from_le_bytes(fs::read(path.with_file_name(name)).unwrap()[16..24].try_into().unwrap());
        source.contains(&format!("{hash:#018x}"))
    }

    #[test]
    fn a_module_builds_wherever_its_replacement_is_killed() {
        let folder = tempfile::tempdir().unwrap();
        let (path, keys) = (folder.path().join("ids.rs"), (0..50_000u32).map(|i| i * 7 + i % 5).collect::<Vec<_>>());
        let pending = |leaves: usize| {
            let model = Builder::from_keys(&keys).config(format!("rmi:radix,compact:{leaves}")).train().unwrap();
            Pending::new(&model.table, &path, &Guard::default()).unwrap()
        };
        pending(9000).commit().unwrap();
        for steps in 0..=4 {
            pending(9001 + steps).steps.into_iter().take(steps).for_each(|step| step.commit().unwrap());
            assert!(builds(&path), "killed after {steps} steps");
        }
        pending(9000).commit().unwrap();
        assert!(builds(&path));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
