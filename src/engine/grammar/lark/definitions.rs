//! The rules and terminals of a Lark grammar, after its imports, `%override` and `%extend`.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::syntax::{self, Alternative, Definition, Import, Intent};
use crate::engine::grammar::formats::Files;
use crate::{Error, Result};

/// The modules that Lark comes with, as far as grammars import from them.
const LIBRARY: [(&str, &str); 3] = [
    ("common", include_str!("library/common.lark")),
    ("python", include_str!("library/python.lark")),
    ("unicode", include_str!("library/unicode.lark")),
];

#[derive(Default)]
pub(super) struct Definitions {
    /// The file's own, and then those that it imports.
    pub(super) all: Vec<Definition>,
    places: FxHashMap<String, usize>,
    pub(super) ignored: Vec<Alternative>,
}

impl Definitions {
    pub(super) fn read(text: &str, files: &mut Files<'_>) -> Result<Self> {
        let file = syntax::parse(text)?;
        let mut definitions = Self { ignored: file.ignored, ..Self::default() };
        let (new, changes): (Vec<_>, Vec<_>) =
            file.definitions.into_iter().partition(|(intent, _)| *intent == Intent::Define);
        for (_, definition) in new {
            definitions.define(definition)?;
        }
        for module in file.imports.iter().map(|import| &import.module).unique() {
            let imports = file.imports.iter().filter(|import| import.module == *module).collect_vec();
            definitions.import(&imports, files).map_err(|error| error.or_at_line(imports[0].line))?;
        }
        for (intent, change) in changes {
            let missing = || Error::new(format!("`{}` is changed but not defined", change.name)).at_line(change.line);
            let old = &mut definitions.all[*definitions.places.get(&change.name).ok_or_else(missing)?];
            if intent == Intent::Override {
                *old = change;
            } else {
                old.alternatives.splice(..0, change.alternatives);
            }
        }
        Ok(definitions)
    }

    pub(super) fn get(&self, name: &str) -> Option<&Definition> {
        self.places.get(name).map(|&place| &self.all[place])
    }

    fn define(&mut self, definition: Definition) -> Result<()> {
        if self.places.insert(definition.name.clone(), self.all.len()).is_some() {
            let kind = if definition.is_terminal { "terminal" } else { "rule" };
            return Err(
                Error::new(format!("the {kind} `{}` is defined twice", definition.name)).at_line(definition.line)
            );
        }
        self.all.push(definition);
        Ok(())
    }

    /// Takes some names from one module, and under names of their own whatever those use. The module's `%ignore` stays
    /// behind, as in Lark.
    fn import(&mut self, imports: &[&Import], files: &mut Files<'_>) -> Result<()> {
        let module = &imports[0].module;
        let built_in = LIBRARY.iter().find(|(name, _)| !module.is_relative && module.path == [*name]);
        let source = match built_in {
            Some((_, text)) => Self::read(text, files)?,
            None => files.with(&format!("{}.lark", module.path.join("/")), Self::read)?,
        };
        let prefix = module.path.join("__");
        let renamed = |name: &str| match imports.iter().find(|import| import.original == name) {
            Some(import) => import.name.clone(),
            None => name.strip_prefix('_').map_or(format!("{prefix}__{name}"), |rest| format!("_{prefix}__{rest}")),
        };
        let mut pending = Vec::new();
        for import in
            imports.iter().unique_by(|import| (&import.original, &import.name)).collect_vec().into_iter().rev()
        {
            let unknown =
                || Error::new(format!("`{}` has no `{}`", module.path.join("."), import.original)).at_line(import.line);
            pending.push((source.get(&import.original).ok_or_else(unknown)?, import.name.clone(), import.line));
        }
        let mut seen: FxHashSet<&str> = pending.iter().map(|(original, ..)| original.name.as_str()).collect();
        while let Some((original, name, line)) = pending.pop() {
            let mut definition = Definition { name, line, ..original.clone() };
            for alternative in &mut definition.alternatives {
                alternative.line = line;
                alternative.expression.visit_names(&mut |name| {
                    if let Some(used) = source.get(name).filter(|_| !original.parameters.contains(name)) {
                        *name = renamed(name);
                        if seen.insert(&used.name) {
                            pending.push((used, name.clone(), line));
                        }
                    }
                });
            }
            self.define(definition)?;
        }
        Ok(())
    }
}
