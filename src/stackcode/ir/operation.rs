//! Operations: words known only by how many items they take and leave, and how freely they move.

use std::fmt;
use std::ops::Range;

use super::line_parser::LineParser;
use crate::support::error::Error;
use crate::support::name::Name;

const NEW_OBJECTS: &str = "new objects";

/// A word that computes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Operation {
    pub name: Name,
    pub inputs: usize,
    pub outputs: usize,
    pub kind: Kind,
    /// The word that does the same with the two operands exchanged: `>` for `<`, and the
    /// operation's own name if it is commutative.
    pub mirror: Option<Name>,
    /// Whether it runs only while the second stack is as it was at the start, like Forth's `i`.
    pub sees_second: bool,
    /// Whether it is a constant that no machine declares, such as `10`.
    pub literal: bool,
    /// Whether nothing may move across it. The scheduler is never given one with other code.
    pub barrier: bool,
}

/// What may be done with an operation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// It may be moved, shared, computed again, or left out if unused.
    Pure,
    /// It runs exactly once. It keeps its order with every ordered operation, and with every access
    /// to one of its stores unless both only read that store. All addresses may alias.
    Access { reads: Vec<Name>, writes: Vec<Name> },
    /// It runs exactly once, in its place among all that are not pure.
    Ordered,
}

impl Operation {
    /// An operation with no mirror.
    pub fn new(name: impl Into<Name>, inputs: usize, outputs: usize, kind: Kind) -> Self {
        let name = name.into();
        let (mirror, sees_second, literal, barrier) = Default::default();
        Operation { name, inputs, outputs, kind, mirror, sees_second, literal, barrier }
    }

    /// The constant that is written `text`. Constants are equal only if they are spelt alike.
    pub fn literal(text: impl Into<Name>) -> Self {
        Operation { literal: true, ..Operation::new(text, 0, 1, Kind::Pure) }
    }

    /// Reads a declaration such as `operation mac ( a b c -- d ) pure` from the bytes `span` of
    /// `source`. An error points into `source`.
    pub fn parse(source: &str, span: Range<usize>) -> Result<Operation, Error> {
        let mut line = LineParser::new(source, span);
        if !line.accept("operation") {
            return Err(line.expected("`operation`"));
        }
        let operation = Operation::read(&mut line)?;
        line.finish(ATTRIBUTES)?;
        Ok(operation)
    }

    /// Reads what follows the word `operation`, as far as it is understood.
    pub(crate) fn read(line: &mut LineParser) -> Result<Operation, Error> {
        let name = line.word("the operation's name")?.text;
        let effect = line.effect()?;
        let mut operation =
            Operation::new(name, effect.before.len(), effect.after.len(), Kind::Ordered);
        let (mut pure, mut reads, mut writes) = (false, Vec::new(), Vec::new());
        while let Some(
            attribute @ ("pure" | "commutative" | "mirror" | "reads" | "writes" | "sees-second"),
        ) = line.peek()
        {
            let token = line.word(attribute)?;
            match attribute {
                "pure" => pure = true,
                "reads" => reads.push(line.word("the name of a store")?.text.into()),
                "writes" => writes.push(line.word("the name of a store")?.text.into()),
                "sees-second" => operation.sees_second = true,
                _ if operation.inputs != 2 => {
                    return Err(line.error(&token, format!("`{attribute}` needs two inputs")));
                }
                _ if operation.mirror.is_some() => {
                    let message = "an operation is commutative or has one mirror, and no more";
                    return Err(line.error(&token, message));
                }
                "mirror" => operation.mirror = Some(line.word("the mirror's name")?.text.into()),
                _ => operation.mirror = Some(operation.name.clone()),
            }
            if pure && reads.len() + writes.len() > 0 {
                return Err(line.error(&token, "a pure operation cannot read or write a store"));
            }
        }
        if pure {
            operation.kind = Kind::Pure;
        } else if reads.len() + writes.len() > 0 {
            operation.kind = Kind::Access { reads, writes };
        }
        Ok(operation)
    }

    pub fn is_pure(&self) -> bool {
        self.kind == Kind::Pure
    }

    /// Says that each run makes new objects, so that two equal calls have different results.
    ///
    /// The mark is a read of a store that no user can name and nothing writes. So it orders nothing, and
    /// a word that is made of this operation has it too.
    pub(crate) fn mark_new_objects(&mut self) {
        let mark = Name::internal(NEW_OBJECTS);
        match &mut self.kind {
            Kind::Pure => self.kind = Kind::Access { reads: vec![mark], writes: Vec::new() },
            Kind::Access { reads, .. } if !reads.contains(&mark) => reads.push(mark),
            _ => {}
        }
    }

    /// Whether it has [the mark](Operation::mark_new_objects).
    pub(crate) fn makes_new_objects(&self) -> bool {
        let is_mark = |store: &Name| store.strip_prefix(Name::INTERNAL) == Some(NEW_OBJECTS);
        matches!(&self.kind, Kind::Access { reads, .. } if reads.iter().any(is_mark))
    }

    /// Whether it is *fresh*: it makes new objects, and does nothing else. It may be moved, or left out if
    /// unused, but is neither shared nor computed again.
    pub(crate) fn is_fresh(&self) -> bool {
        matches!(&self.kind, Kind::Access { reads, writes } if reads.len() == 1 && writes.is_empty())
            && self.makes_new_objects()
    }

    /// Whether it must run even if its results are unused.
    pub(crate) fn must_run(&self) -> bool {
        !self.is_pure() && !self.is_fresh()
    }

    pub fn is_commutative(&self) -> bool {
        self.mirror.as_ref() == Some(&self.name)
    }

    /// The operation that takes the two operands in the other order, if there is one.
    pub fn mirrored(&self) -> Option<Operation> {
        let name = self.mirror.clone().filter(|_| self.inputs == 2)?;
        Some(Operation { name, mirror: Some(self.name.clone()), ..self.clone() })
    }
}

/// What may follow an operation's effect.
pub(crate) const ATTRIBUTES: &str =
    "`pure`, `commutative`, `mirror`, `reads`, `writes` or `sees-second`";

/// The line that declares it.
impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = |items: Range<usize>| -> String {
            items.flat_map(|item| [char::from(b'a' + (item % 26) as u8), ' ']).collect()
        };
        let (inputs, outputs) = (0..self.inputs, self.inputs..self.inputs + self.outputs);
        write!(f, "operation {} ( {}-- {})", self.name, names(inputs), names(outputs))?;
        match &self.kind {
            Kind::Pure => f.write_str(" pure")?,
            Kind::Access { reads, writes } => {
                reads.iter().try_for_each(|store| write!(f, " reads {store}"))?;
                writes.iter().try_for_each(|store| write!(f, " writes {store}"))?;
            }
            Kind::Ordered => {}
        }
        match &self.mirror {
            Some(_) if self.is_commutative() => f.write_str(" commutative")?,
            Some(mirror) => write!(f, " mirror {mirror}")?,
            None => {}
        }
        f.write_str(if self.sees_second { " sees-second" } else { "" })
    }
}
