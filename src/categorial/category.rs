//! Categories, apart from how they are written.

use std::rc::Rc;

/// The side on which a functor finds its argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub(crate) const BOTH: [Self; 2] = [Self::Forward, Self::Backward];

    pub(crate) fn opposite(self) -> Self {
        self.pick(Self::Backward, Self::Forward)
    }

    pub(crate) fn pick<T>(self, forward: T, backward: T) -> T {
        if self == Self::Forward { forward } else { backward }
    }

    /// Turns a functor and its argument into left and right, or left and right into functor and argument.
    pub(crate) fn arrange<T>(self, first: T, second: T) -> [T; 2] {
        if self == Self::Forward { [first, second] } else { [second, first] }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slash {
    pub(crate) direction: Direction,
    /// False after NLTK's `,`.
    pub(crate) composes: bool,
    /// False after NLTK's `.`.
    pub(crate) crosses: bool,
}

impl From<Direction> for Slash {
    fn from(direction: Direction) -> Self {
        Self { direction, composes: true, crosses: true }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Atom {
    pub(crate) name: String,
    /// Sorted.
    pub(crate) features: Vec<String>,
}

impl Atom {
    /// Whether the two can be one: an atom without features stands for any of its name.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        self.name == other.name
            && (self.features.is_empty() || other.features.is_empty() || self.features == other.features)
    }

    pub(crate) fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Functor {
    pub(crate) result: Category,
    pub(crate) slash: Slash,
    pub(crate) argument: Category,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Category {
    Atom(Rc<Atom>),
    /// NLTK's `var`: any category, the same one wherever it stands in this one.
    Variable,
    Functor(Rc<Functor>),
}

impl Category {
    pub(crate) fn atom(name: impl Into<String>) -> Self {
        Self::Atom(Rc::new(Atom { name: name.into(), features: Vec::new() }))
    }

    pub(crate) fn functor(result: Self, slash: impl Into<Slash>, argument: Self) -> Self {
        Self::Functor(Rc::new(Functor { result, slash: slash.into(), argument }))
    }

    pub(crate) fn as_atom(&self) -> Option<&Atom> {
        if let Self::Atom(atom) = self { Some(atom) } else { None }
    }

    pub(crate) fn as_functor(&self) -> Option<&Functor> {
        if let Self::Functor(functor) = self { Some(functor) } else { None }
    }

    /// The functors met while taking one argument after another.
    pub(crate) fn spine(&self) -> impl Iterator<Item = &Functor> {
        std::iter::successors(self.as_functor(), |functor| functor.result.as_functor())
    }

    /// What is left when every argument is taken.
    pub(crate) fn target(&self) -> &Self {
        self.spine().last().map_or(self, |functor| &functor.result)
    }

    /// This category and all those inside it.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            pending.extend(part.as_functor().into_iter().flat_map(|functor| [&functor.argument, &functor.result]));
            Some(part)
        })
    }

    /// The number of atoms and variables.
    pub(crate) fn size(&self) -> usize {
        self.as_functor().map_or(1, |functor| functor.result.size() + functor.argument.size())
    }

    pub(crate) fn has_variable(&self) -> bool {
        self.parts().any(|part| *part == Self::Variable)
    }

    /// Whether this is the atom of that name, in either case and with any features.
    pub(crate) fn is(&self, name: &str) -> bool {
        self.as_atom().is_some_and(|atom| atom.is(name))
    }

    /// Whether this is `A/A` or `A\A`.
    pub(crate) fn is_modifier(&self) -> bool {
        self.as_functor().is_some_and(|functor| functor.result == functor.argument)
    }

    pub(crate) fn without_features(&self) -> Self {
        self.map_leaves(&|leaf| leaf.as_atom().map_or(Self::Variable, |atom| Self::atom(&atom.name)))
    }

    /// This category with each atom and variable replaced.
    pub(crate) fn map_leaves(&self, replace: &impl Fn(&Self) -> Self) -> Self {
        match self.as_functor() {
            Some(Functor { result, slash, argument }) => {
                Self::functor(result.map_leaves(replace), *slash, argument.map_leaves(replace))
            }
            None => replace(self),
        }
    }
}

#[cfg(test)]
impl Category {
    /// A category with `size` atoms, named from `names`.
    pub(crate) fn random(random: &mut fastrand::Rng, size: usize, names: &[&str]) -> Self {
        if size == 1 {
            return Self::atom(names[random.usize(..names.len())]);
        }
        let (split, direction) = (random.usize(1..size), Direction::BOTH[random.usize(..2)]);
        Self::functor(Self::random(random, split, names), direction, Self::random(random, size - split, names))
    }

    /// `length` categories that make this one by application and composition.
    pub(crate) fn random_split(&self, random: &mut fastrand::Rng, length: usize, names: &[&str]) -> Vec<Self> {
        let mut categories = vec![self.clone()];
        while categories.len() < length {
            let (at, size) = (random.usize(..categories.len()), 1 + random.usize(..4) / 3);
            let (whole, link) = (categories[at].clone(), Self::random(random, size, names));
            let (direction, result, secondary) = match whole.as_functor().filter(|_| random.bool()) {
                Some(Functor { result, slash, argument }) => {
                    (slash.direction, result.clone(), Self::functor(link.clone(), *slash, argument.clone()))
                }
                None => (Direction::BOTH[random.usize(..2)], whole, link.clone()),
            };
            categories.splice(at..=at, direction.arrange(Self::functor(result, direction, link), secondary));
        }
        categories
    }
}
