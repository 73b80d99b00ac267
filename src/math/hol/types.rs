//! HOL types, written flat in prefix order, and their unification.

use serde::{Deserialize, Serialize};

use crate::base::stack::deeper;
use crate::engine::pcfg::table::Table;
use crate::{Error, Result};

/// The most parts that a type may have.
pub(super) const MAX_PARTS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(in crate::math) enum Part {
    Variable(u32),
    /// Its arguments follow it.
    Constructor {
        name: u32,
        arity: u16,
    },
}

/// One type, or several in a row that share their variables.
pub(in crate::math) type Type = Vec<Part>;

pub(in crate::math) const FUNCTION: Part = Part::Constructor { name: 0, arity: 2 };
pub(in crate::math) const BOOL: Part = Part::Constructor { name: 1, arity: 0 };
pub(in crate::math) const NUM: Part = Part::Constructor { name: 2, arity: 0 };

/// The names from this one on are of type variables that a user wrote. As constructors, they match only themselves.
const FIRST_RIGID: u32 = 1 << 30;

impl Part {
    pub(super) fn rigid(number: usize) -> Self {
        Self::Constructor { name: FIRST_RIGID + number as u32, arity: 0 }
    }

    /// A rigid type as a variable, whose number no other has.
    pub(super) fn loosened(self) -> Self {
        match self {
            Self::Constructor { name, .. } if name >= FIRST_RIGID => Self::Variable(name),
            _ => self,
        }
    }
    fn arity(self) -> usize {
        match self {
            Self::Variable(_) => 0,
            Self::Constructor { arity, .. } => arity.into(),
        }
    }

    pub(super) fn is_variable(self) -> bool {
        matches!(self, Self::Variable(_))
    }
}

/// The first type of a row, and the rest.
pub(in crate::math) fn split_first(row: &[Part]) -> (&[Part], &[Part]) {
    let (mut length, mut missing) = (0, 1);
    while missing > 0 {
        missing = missing - 1 + row[length].arity();
        length += 1;
    }
    row.split_at(length)
}

/// The types of a row.
pub(in crate::math) fn each(mut row: &[Part]) -> impl Iterator<Item = &[Part]> {
    std::iter::from_fn(move || {
        let first;
        (first, row) = (!row.is_empty()).then(|| split_first(row))?;
        Some(first)
    })
}

/// The type of a function of these arguments.
pub(in crate::math) fn function<'a>(arguments: impl IntoIterator<Item = &'a [Part]>, result: &[Part]) -> Type {
    let arrows = arguments.into_iter().flat_map(|argument| [&[FUNCTION], argument]);
    arrows.chain([result]).flatten().copied().collect()
}

/// The place of `value` in `seen`, where it is added if it is new.
pub(super) fn number(seen: &mut Vec<u32>, value: u32) -> u32 {
    seen.iter().position(|&known| known == value).unwrap_or_else(|| {
        seen.push(value);
        seen.len() - 1
    }) as u32
}

/// Renumbers variables in order of first occurrence, continuing from those in `seen`.
pub(super) fn renumber(row: &mut [Part], seen: &mut Vec<u32>) {
    for part in row {
        if let Part::Variable(variable) = part {
            *variable = number(seen, *variable);
        }
    }
}

/// With its variables, rigid ones too, numbered from zero.
pub(in crate::math) fn normalised(row: &[Part]) -> Type {
    let mut row: Type = row.iter().map(|part| part.loosened()).collect();
    renumber(&mut row, &mut Vec::new());
    row
}

/// Whether some substitution turns `general` into `specific`.
pub(super) fn is_instance(mut specific: &[Part], general: &[Part]) -> bool {
    let mut bound: Vec<(u32, &[Part])> = Vec::new();
    for &part in general {
        if let Part::Variable(variable) = part {
            let image;
            (image, specific) = split_first(specific);
            match bound.iter().find(|known| known.0 == variable) {
                Some(known) if known.1 != image => return false,
                Some(_) => {}
                None => bound.push((variable, image)),
            }
        } else if specific[0] == part {
            specific = &specific[1..];
        } else {
            return false;
        }
    }
    true
}

/// Whether two types would unify if no variable occurred twice.
pub(super) fn may_unify(mut left: &[Part], mut right: &[Part]) -> bool {
    while let (Some(a), Some(b)) = (left.first(), right.first()) {
        (left, right) = if a.is_variable() || b.is_variable() {
            (split_first(left).1, split_first(right).1)
        } else if a == b {
            (&left[1..], &right[1..])
        } else {
            return false;
        };
    }
    true
}

/// The most specific type of which both are instances (Plotkin's anti-unification).
pub(super) fn generalise(mut left: &[Part], mut right: &[Part]) -> Type {
    let (mut general, mut differences) = (Type::new(), Table::default());
    while let (Some(&a), Some(&b)) = (left.first(), right.first()) {
        if a == b && !a.is_variable() {
            general.push(a);
            (left, right) = (&left[1..], &right[1..]);
        } else {
            let (here, there);
            ((here, left), (there, right)) = (split_first(left), split_first(right));
            general.push(Part::Variable(differences.add(&(here, there))));
        }
    }
    general
}

/// The names of type constructors, and of the type variables that were read.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::math) struct TypeNames(Table<String>);

impl Default for TypeNames {
    fn default() -> Self {
        Self(["fun", "bool", "num"].map(String::from).into_iter().collect())
    }
}

impl TypeNames {
    pub(super) fn variable(&mut self, name: &str) -> Part {
        Part::Variable(self.0.add(name))
    }

    pub(super) fn constructor(&mut self, name: &str, arity: usize) -> Part {
        Part::Constructor { name: self.0.add(name), arity: arity as u16 }
    }

    pub(in crate::math) fn name(&self, name: u32) -> &str {
        &self.0[name]
    }

    /// Reads a type such as `(fun 'A bool)`.
    pub(super) fn read(&mut self, text: &str) -> Result<Type> {
        let malformed = || Error::new(format!("`{text}` is not a type: write real, 'A or (fun 'A real)"));
        let spaced = text.replace('(', " ( ").replace(')', " ) ");
        let (mut words, mut parts, mut open) = (spaced.split_whitespace(), Type::new(), Vec::new());
        while let Some(word) = words.next() {
            if word == ")" {
                open.pop().ok_or_else(malformed)?;
                continue;
            }
            if let Some(Part::Constructor { arity, .. }) = open.last().map(|&at: &usize| &mut parts[at]) {
                *arity += 1;
            } else if !parts.is_empty() {
                return Err(malformed());
            }
            parts.push(if word == "(" {
                open.push(parts.len());
                self.constructor(
                    words.next().filter(|name| !name.starts_with(['(', ')', '\''])).ok_or_else(malformed)?,
                    0,
                )
            } else if word.starts_with('\'') {
                self.variable(word)
            } else {
                self.constructor(word, 0)
            });
            if parts.len() > MAX_PARTS {
                return Err(Error::new(format!("a type has over {MAX_PARTS} parts, which is the limit")));
            }
        }
        if parts.is_empty() || !open.is_empty() { Err(malformed()) } else { Ok(parts) }
    }

    /// Writes a type as [`Self::read`] reads it.
    pub(super) fn show(&self, ty: &[Part]) -> String {
        match ty[0] {
            Part::Variable(variable) => format!("'{}", variable_name(variable)),
            Part::Constructor { name, arity: 0 } => self.name(name).to_owned(),
            Part::Constructor { name, .. } => {
                let arguments: Vec<_> = each(&ty[1..]).map(|argument| deeper(|| self.show(argument))).collect();
                format!("({} {})", self.name(name), arguments.join(" "))
            }
        }
    }

    /// Writes a type in HOL Light's notation.
    pub(super) fn show_hol_light(&self, ty: &[Part]) -> String {
        let name = match ty[0] {
            Part::Variable(variable) => return variable_name(variable),
            Part::Constructor { name, .. } => self.name(name),
        };
        let inner = |argument| deeper(|| self.show_hol_light(argument));
        let operand =
            |argument: &[Part], text: &str| if argument.len() > 1 { format!("({text})") } else { text.to_owned() };
        let arguments: Vec<_> = each(&ty[1..]).map(|argument| (argument, inner(argument))).collect();
        let operator = match name {
            "fun" => Some("->"),
            "prod" => Some("#"),
            "sum" => Some("+"),
            "cart" => Some("^"),
            _ => None,
        };
        match (operator, arguments.as_slice()) {
            (_, []) => name.to_owned(),
            (Some("->"), [(from, left), (_, right)]) if from[0] != FUNCTION => format!("{left}->{right}"),
            (Some("->"), [(_, left), (_, right)]) => format!("({left})->{right}"),
            (Some(operator), [(a, left), (b, right)]) => format!("{}{operator}{}", operand(a, left), operand(b, right)),
            _ => format!(
                "({}){name}",
                arguments.iter().map(|argument| argument.1.as_str()).collect::<Vec<_>>().join(",")
            ),
        }
    }
}

/// A to Z, then A1 to Z1, and so on.
fn variable_name(variable: u32) -> String {
    let letter = char::from(b'A' + (variable % 26) as u8);
    if variable < 26 { letter.to_string() } else { format!("{letter}{}", variable / 26) }
}

/// A type inside a [`Unifier`].
pub(super) type Cell = u32;

#[derive(Clone, Copy)]
enum Content {
    Free,
    Link(Cell),
    /// A constructor, and the first of the adjacent cells that hold its arguments.
    Applied(Part, Cell),
}

#[derive(Clone, Default)]
pub(super) struct Unifier {
    cells: Vec<Content>,
}

impl Unifier {
    pub(super) fn clear(&mut self) {
        self.cells.clear();
    }

    pub(super) fn fresh(&mut self, count: usize) -> Cell {
        self.cells.resize(self.cells.len() + count, Content::Free);
        (self.cells.len() - count) as Cell
    }

    /// Copies in a row of types with variables of its own, and returns the first of the adjacent cells that hold them.
    /// The row's variables must be numbered from zero.
    pub(super) fn load(&mut self, row: &[Part]) -> Cell {
        let (mut variables, mut types) = (0, 0isize);
        for part in row {
            types += 1 - part.arity() as isize;
            if let Part::Variable(variable) = part {
                variables = variables.max(*variable as usize + 1);
            }
        }
        let (variables, first) = (self.fresh(variables), self.fresh(types as usize));
        (first..first + types as Cell).fold(row, |rest, cell| self.fill(cell, rest, variables));
        first
    }

    fn fill<'a>(&mut self, cell: Cell, row: &'a [Part], variables: Cell) -> &'a [Part] {
        if let Part::Variable(variable) = row[0] {
            self.cells[cell as usize] = Content::Link(variables + variable);
            return &row[1..];
        }
        let first = self.fresh(row[0].arity());
        self.cells[cell as usize] = Content::Applied(row[0], first);
        (first..first + row[0].arity() as Cell).fold(&row[1..], |rest, cell| self.fill(cell, rest, variables))
    }

    fn find(&self, mut cell: Cell) -> (Cell, Option<(Part, Cell)>) {
        loop {
            match self.cells[cell as usize] {
                Content::Link(next) => cell = next,
                Content::Free => return (cell, None),
                Content::Applied(part, arguments) => return (cell, Some((part, arguments))),
            }
        }
    }

    pub(super) fn is_bool(&self, cell: Cell) -> bool {
        matches!(self.find(cell).1, Some((BOOL, _)))
    }

    /// Makes two types equal. After a failure, the cells hold nothing of use.
    pub(super) fn unify(&mut self, left: Cell, right: Cell) -> Option<()> {
        match (self.find(left), self.find(right)) {
            ((left, _), (right, _)) if left == right => Some(()),
            ((free, None), (other, _)) | ((other, _), (free, None)) => {
                self.avoids(other, free, &mut { MAX_PARTS }).then(|| self.cells[free as usize] = Content::Link(other))
            }
            ((left, Some((part, from))), (right, Some((same, to)))) => {
                (part == same).then_some(())?;
                (0..part.arity() as Cell).try_for_each(|argument| self.unify(from + argument, to + argument))?;
                // Sharing the result keeps types that repeat their parts from costing exponential time.
                self.cells[left as usize] = Content::Link(right);
                Some(())
            }
        }
    }

    /// Makes a type an instance of `written`, if there is one.
    pub(super) fn narrow(&mut self, cell: Cell, written: Option<&Type>) -> Option<()> {
        let Some(written) = written else { return Some(()) };
        let written = self.load(written);
        self.unify(cell, written)
    }

    /// The occurs check. It also fails on a type of more than `room` parts.
    fn avoids(&self, cell: Cell, free: Cell, room: &mut usize) -> bool {
        let Some(less) = room.checked_sub(1) else { return false };
        *room = less;
        match self.find(cell) {
            (cell, None) => cell != free,
            (_, Some((part, first))) => (0..part.arity() as Cell).all(|at| self.avoids(first + at, free, room)),
        }
    }

    /// The types in these cells, with their variables numbered by their places in `seen`. Fails on too large a type.
    pub(super) fn read_row(&self, cells: impl IntoIterator<Item = Cell>, seen: &mut Vec<Cell>) -> Option<Type> {
        let mut row = Type::with_capacity(16);
        for cell in cells {
            let limit = row.len() + MAX_PARTS;
            self.read_up_to(cell, seen, &mut row, limit)?;
        }
        Some(row)
    }

    fn read_up_to(&self, cell: Cell, seen: &mut Vec<Cell>, row: &mut Type, limit: usize) -> Option<()> {
        (row.len() < limit).then_some(())?;
        match self.find(cell) {
            (cell, None) => row.push(Part::Variable(number(seen, cell))),
            (_, Some((part, first))) => {
                row.push(part);
                (0..part.arity() as Cell).try_for_each(|at| self.read_up_to(first + at, seen, row, limit))?;
            }
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unified(left: &str, right: &str) -> Option<String> {
        let (mut names, mut unifier) = (TypeNames::default(), Unifier::default());
        let both = [names.read(left).unwrap(), names.read(right).unwrap()].concat();
        let first = unifier.load(&normalised(&both));
        unifier.unify(first, first + 1)?;
        Some(names.show(&unifier.read_row([first], &mut Vec::new())?))
    }

    #[test]
    fn unification_finds_the_most_general_common_instance() {
        assert_eq!(unified("(fun 'X (list 'Y))", "(fun 'Y 'Z)").unwrap(), "(fun 'A (list 'A))");
        assert_eq!(unified("(fun 'X 'X)", "(fun real bool)"), None);
        assert_eq!(unified("'X", "(list 'X)"), None);
    }

    #[test]
    fn generalising_keeps_what_both_types_share() {
        let mut names = TypeNames::default();
        let [left, right] = ["(fun real (fun real bool))", "(fun (list 'A) (fun (list 'A) bool))"]
            .map(|text| names.read(text).unwrap());
        let general = generalise(&left, &right);
        assert_eq!(names.show(&general), "(fun 'A (fun 'A bool))");
        assert!(is_instance(&left, &general) && is_instance(&right, &general) && !is_instance(&general, &left));
    }

    #[test]
    fn malformed_types_are_refused() {
        for text in ["", "()", "(fun real", "real)", "real bool", "('A real)", "((fun) a)"] {
            assert!(TypeNames::default().read(text).is_err(), "{text}");
        }
    }
}
