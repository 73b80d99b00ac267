//! Types in HOL Light's notation, such as `real^N->(A#B)list`.

use super::syntax::Reader;
use super::words::is_in_name;
use crate::Result;
use crate::base::stack::deeper;
use crate::math::hol::types::{self, BOOL, MAX_PARTS, Part, Type};

/// Each operator and its constructor, loosest first. All but the last group to the right.
const OPERATORS: [(&str, &str); 4] = [("->", "fun"), ("+", "sum"), ("#", "prod"), ("^", "cart")];

impl Reader<'_, '_> {
    /// A name that is no constructor of the signature is a variable.
    pub(super) fn whole_type(&mut self) -> Result<Type> {
        let ty = self.type_from(0)?;
        if ty.len() > MAX_PARTS { Err(self.expected("the end of so large a type")) } else { Ok(ty) }
    }

    /// The type of the sets of the type that comes next.
    pub(super) fn set_type(&mut self) -> Result<Type> {
        Ok(types::function([&self.whole_type()?[..]], &[BOOL]))
    }

    fn constructor(&self, name: &str, arity: usize) -> Option<Part> {
        let signature = &self.grammar.signature;
        let is_it = |part: &&Part| matches!(**part, Part::Constructor { name: own, arity: taken } if signature.names.name(own) == name && usize::from(taken) == arity);
        signature.constants.iter().flat_map(|constant| &constant.ty).find(is_it).copied()
    }

    fn type_from(&mut self, level: usize) -> Result<Type> {
        let Some(&(operator, name)) = OPERATORS.get(level) else { return self.applied_type() };
        let mut ty = deeper(|| self.type_from(level + 1))?;
        while self.peek() == Some(operator)
            && let Some(constructor) = self.constructor(name, 2)
        {
            self.expect(operator)?;
            let right = deeper(|| self.type_from(level + usize::from(level + 1 == OPERATORS.len())))?;
            ty = [vec![constructor], ty, right].concat();
        }
        Ok(ty)
    }

    /// A name, or types in brackets; then the constructors that are applied to that.
    fn applied_type(&mut self) -> Result<Type> {
        let mut arguments = Vec::new();
        if self.skip("(") {
            while arguments.is_empty() || self.skip(",") {
                arguments.push(self.type_from(0)?);
            }
            self.expect(")")?;
        } else {
            let name = self.take_if(|word| word.starts_with(is_in_name)).ok_or_else(|| self.expected("a type"))?;
            let constructor = self.constructor(name, 0);
            arguments.push(vec![constructor.unwrap_or_else(|| Part::rigid(self.type_variables.add(name) as usize))]);
        }
        while let Some(constructor) = self.peek().and_then(|name| self.constructor(name, arguments.len())) {
            self.take_if(|_| true);
            arguments = vec![[vec![constructor], arguments.concat()].concat()];
        }
        if arguments.len() == 1 {
            Ok(arguments.remove(0))
        } else {
            Err(self.expected("a constructor of several types"))
        }
    }
}
