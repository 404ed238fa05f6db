//! A model's module on disk: the source, its `.params` file and its C header.

use super::Saved;
use super::files::{Guard, Staged, is_ours};
use crate::{Error, Result};
use rmi_opt_codegen::{Generated, Module, Part};
use std::fs;
use std::path::{Path, PathBuf};

/// A module's files, complete but not yet in place.
pub struct Pending {
    /// Renaming them in this order leaves a module that builds after each step.
    steps: Vec<Staged>,
    /// Files of ours that the finished module does not use.
    obsolete: Vec<PathBuf>,
    /// The module's files.
    pub paths: Vec<PathBuf>,
}

impl Pending {
    /// Writes the files under temporary names.
    pub fn new(model: &Saved, path: &Path, guard: &Guard) -> Result<Self> {
        let [params_path, header_path] = ["params", "h"].map(|extension| path.with_extension(extension));
        let stem =
            path.file_stem().and_then(|stem| stem.to_str()).filter(|_| path != params_path && path != header_path);
        let stem = stem.ok_or_else(|| {
            Error::InvalidOption(format!("{:?} cannot be a module's name; give one in Unicode that ends in .rs", path))
        })?;
        let Generated { source, params, c_header } = generate(model, stem, &format!("{stem}.params"))?;
        let mut paths = vec![path.to_owned()];
        paths.extend(params.is_some().then(|| params_path.clone()));
        paths.extend(c_header.is_some().then(|| header_path.clone()));
        paths.iter().try_for_each(|path| guard.check(path))?;

        let (mut steps, mut obsolete) = (Vec::new(), interim_files(path, stem));
        if let Some(params) = params {
            let staged = Staged::new(&params_path, |out| params.write(out))?;
            if path.exists() && params_path.exists() && !staged.is_unchanged() {
                // Two files cannot be replaced at once, so a module with parameters of its own stands in meanwhile.
                let unused = |name: &String| !path.with_file_name(name).exists();
                let name = (0..).map(|n| format!(".{stem}.{n}.params")).find(unused).unwrap_or_default();
                obsolete.push(path.with_file_name(&name));
                steps.push(Staged::new(&path.with_file_name(&name), |out| params.write(out))?);
                steps.push(Staged::of_text(path, &generate(model, stem, &name)?.source)?);
            }
            steps.push(staged);
        } else if params_path.is_file() && is_ours(&params_path) && uses(path, stem) {
            obsolete.push(params_path);
        }
        steps.push(Staged::of_text(path, &source)?);
        steps.extend(c_header.map(|header| Staged::of_text(&header_path, &header)).transpose()?);
        Ok(Self { steps, obsolete, paths })
    }

    /// Puts the files in place, and gives their paths.
    pub fn commit(self) -> Result<Vec<PathBuf>> {
        self.steps.into_iter().try_for_each(Staged::commit)?;
        // One that stays is only clutter, and goes the next time.
        self.obsolete.iter().for_each(|path| drop(fs::remove_file(path)));
        Ok(self.paths)
    }
}

/// Whether the module at `path` includes the `.params` file of its own name.
fn uses(path: &Path, stem: &str) -> bool {
    fs::read_to_string(path).is_ok_and(|source| source.contains(&format!("{:?}", format!("{stem}.params"))))
}

/// The stand-in parameters that interrupted runs left beside a module.
fn interim_files(path: &Path, stem: &str) -> Vec<PathBuf> {
    let names = (0..).map(|n| path.with_file_name(format!(".{stem}.{n}.params")));
    names.take_while(|path| path.is_file()).filter(|path| is_ours(path)).collect()
}

fn generate<'a>(model: &'a Saved, stem: &str, params_name: &str) -> Result<Generated<'a>> {
    let trained = &model.trained;
    let parts = trained.model().layers().into_iter().map(|layer| Part { name: layer.name, fields: layer.fields });
    let module = Module {
        parts: parts.collect(),
        single: trained.single,
        batch: trained.batch,
        table: trained.table,
        lens: trained.lens,
        model_bytes: trained.bytes(),
        keys: model.keys.as_ref().map(|words| words.as_bytes()),
        meaning: model.meaning.describe(trained.table.key_type),
        command: model.command(),
        params_name: params_name.into(),
        runtime_path: model.style.runtime_path.as_deref(),
        c_prefix: model.style.c_abi.then(|| stem.into()),
    };
    rmi_opt_codegen::generate(&module).map_err(Error::generating)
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
            Pending::new(&model.saved, &path, &Guard::default()).unwrap()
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
