//! The constants of a theory: read from a table, or learned from how a treebank uses them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::term::{Shape, Written};
use super::types::{self, Part, Type, TypeNames};
use crate::base::lines;
use crate::engine::tree::brackets::Example;
use crate::{Error, Result, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Fixity {
    Prefix,
    Infix,
    Binder,
}

/// One way to write a constant.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::math) struct Constant {
    pub(in crate::math) name: String,
    /// The most general type at which it is written this way.
    pub(super) ty: Type,
    pub(super) symbol: String,
    pub(super) fixity: Fixity,
    /// In trees, its symbol stands under a node that names it.
    pub(super) wrapped: bool,
    /// Applied to an argument, it is not written.
    pub(super) cast: bool,
}

/// The constants of a theory, with their types and notation.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Signature {
    /// Sorted by name.
    pub(in crate::math) constants: Vec<Constant>,
    pub(in crate::math) names: TypeNames,
}

impl Signature {
    /// Reads a table with a header. Only the columns `name` and `type` are needed.
    pub(crate) fn read(text: &str) -> Result<Self> {
        let mut rows = lines::numbered(text).filter(|(_, line)| !line.trim().is_empty());
        let (line, header) = rows.next().unwrap_or((1, ""));
        let header: Vec<_> = fields(header).map(|title| title.to_lowercase()).collect();
        if !["name", "type"].iter().all(|needed| header.iter().any(|title| title == needed)) {
            let cause = "a signature starts with a header of tab-separated columns, `name` and `type` among them";
            return Err(Error::new(cause).at_line(line));
        }
        let mut signature = Self::default();
        for (line, row) in rows {
            let constant = signature.read_row(&header, &fields(row).collect::<Vec<_>>());
            signature.constants.push(constant.map_err(|error| error.at_line(line))?);
        }
        signature.constants.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(signature)
    }

    fn read_row(&mut self, header: &[String], row: &[&str]) -> Result<Constant> {
        let field = |title: &str| {
            header.iter().zip(row).find(|(known, value)| *known == title && !value.is_empty()).map(|(_, value)| *value)
        };
        let needed = |title: &str| field(title).ok_or_else(|| Error::new(format!("this row has no {title}")));
        let flag = |title: &str| match field(title).map(str::to_lowercase).as_deref() {
            Some("yes" | "true") => Ok(true),
            None | Some("no" | "false") => Ok(false),
            Some(other) => Err(Error::new(format!("{title} is `{other}`, but must be yes or no"))),
        };
        let fixity = match field("fixity").map(str::to_lowercase).as_deref() {
            None | Some("prefix") => Fixity::Prefix,
            Some("infix") => Fixity::Infix,
            Some("binder") => Fixity::Binder,
            Some(other) => return Err(Error::new(format!("fixity is `{other}`, but must be prefix, infix or binder"))),
        };
        let (name, general) = (needed("name")?, needed("type")?);
        let ty = self.names.read(field("only_at_type").filter(|ty| *ty != "-").unwrap_or(general))?;
        let symbol = field("symbol").unwrap_or(name);
        Ok(Constant {
            name: name.to_owned(),
            ty: types::normalised(&ty),
            symbol: symbol.to_owned(),
            fixity,
            wrapped: flag("wrapped")? || symbol != name,
            cast: flag("cast")?,
        })
    }

    /// The signature that typed trees imply: each constant gets the most specific type that covers all its uses.
    pub(crate) fn learn(examples: &[Example]) -> Result<Self> {
        let mut learner = Learner::default();
        for example in examples {
            learner.visit(&example.tree).map_err(|error| example.blame(error))?;
        }
        let Learner { mut uses, casts, names } = learner;
        for (name, ty) in casts {
            let symbol = uses.keys().find(|key| key.0 == name).map_or(name, |key| key.1);
            let constant = &mut uses.entry((name, symbol)).or_insert_with(|| Uses::new(name, symbol, &ty)).constant;
            (constant.ty, constant.cast) = (types::generalise(&constant.ty, &ty), true);
        }
        let constants = uses.into_values().map(|Uses { mut constant, count, binding }| {
            if binding * 10 > count * 9 {
                constant.fixity = Fixity::Binder;
            }
            constant
        });
        Ok(Self { constants: constants.collect(), names })
    }

    pub(in crate::math) fn constant(&self, row: u32) -> &Constant {
        &self.constants[row as usize]
    }

    /// The rows of the constant with this name.
    pub(super) fn rows(&self, name: &str) -> std::ops::Range<u32> {
        let first = self.constants.partition_point(|constant| constant.name.as_str() < name);
        first as u32
            ..(first + self.constants[first..].iter().take_while(|constant| constant.name == name).count()) as u32
    }

    /// The rows by which a constant may be written at this type: the most specific of those that cover it.
    pub(super) fn rows_at(&self, name: &str, ty: &[Part]) -> impl Iterator<Item = u32> {
        let covering = self.rows(name).filter(|&row| types::is_instance(ty, &self.constant(row).ty));
        let generality = |row: u32| self.constant(row).ty.iter().filter(|part| part.is_variable()).count();
        let least = covering.clone().map(generality).min();
        covering.filter(move |&row| Some(generality(row)) == least)
    }
}

/// The fields of a row. A spreadsheet may have quoted them.
fn fields(row: &str) -> impl Iterator<Item = &str> {
    row.split('\t')
        .map(str::trim)
        .map(|field| field.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(field))
}

struct Uses {
    constant: Constant,
    count: usize,
    /// How often its one argument was an abstraction.
    binding: usize,
}

impl Uses {
    fn new(name: &str, symbol: &str, ty: &[Part]) -> Self {
        let (name, symbol, ty) = (name.to_owned(), symbol.to_owned(), types::normalised(ty));
        let constant = Constant { name, ty, symbol, fixity: Fixity::Prefix, wrapped: false, cast: false };
        Self { constant, count: 0, binding: 0 }
    }
}

#[derive(Default)]
struct Learner<'a> {
    /// By name and symbol.
    uses: BTreeMap<(&'a str, &'a str), Uses>,
    casts: BTreeMap<&'a str, Type>,
    names: TypeNames,
}

impl<'a> Learner<'a> {
    /// Records the constants of a term, and returns its type.
    fn visit(&mut self, tree: &'a Tree) -> Result<Type> {
        let Written { ty, shape, parts } = Written::of(tree)?;
        let ty = self.names.read(ty)?;
        let arguments: Vec<Type> =
            crate::base::stack::deeper(|| parts.iter().map(|part| self.visit(part)).collect::<Result<_>>())?;
        let used_at = || types::function(arguments.iter().map(Vec::as_slice), &ty);
        match shape {
            Shape::Constant { name, symbol, wrapped, infix } => {
                let used_at = used_at();
                let uses = self.uses.entry((name, symbol)).or_insert_with(|| Uses::new(name, symbol, &used_at));
                if !types::is_instance(&used_at, &uses.constant.ty) {
                    uses.constant.ty = types::generalise(&uses.constant.ty, &used_at);
                }
                uses.constant.wrapped |= wrapped;
                if infix {
                    uses.constant.fixity = Fixity::Infix;
                }
                uses.count += 1;
                uses.binding +=
                    usize::from(matches!(parts[..], [only] if Written::of(only)?.shape == Shape::Abstraction));
            }
            Shape::Cast(name) => {
                let known = self.casts.entry(name).or_insert_with(used_at);
                *known = types::generalise(known, &used_at());
            }
            _ => {}
        }
        Ok(ty)
    }
}
