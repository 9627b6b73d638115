//! A machine: the words that can be read, the base that programs are written with, and their costs.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::instruction::{Form, Instruction, Shuffle};
use super::operation::Operation;
use crate::support::error::{Diagnostic, Error, excerpt};
use crate::support::name::Name;

/// The most that one word may cost.
pub const MOST_COST: usize = 65_535;
/// The most items that a shuffle or a form may take. Preparing one takes time by the square of this.
const MOST_ITEMS: usize = 1 << 10;

/// The costs under one measure. What is not listed costs 1.
#[derive(Clone, Debug)]
pub(crate) struct Measure {
    pub name: Name,
    pub words: FxHashMap<Name, usize>,
    pub literal: usize,
    pub quotation: usize,
}

impl Measure {
    pub fn new(name: &str) -> Measure {
        Measure { name: name.into(), words: FxHashMap::default(), literal: 1, quotation: 1 }
    }
}

/// A stack machine. The default one has no words, and the one measure `length`.
#[derive(Clone, Debug)]
pub struct InstructionSet {
    /// Every word that can be read. A form is listed by its closing step.
    words: FxHashMap<Name, Instruction>,
    /// The members of each indexed family, under the family's name without the index.
    pub(crate) families: FxHashMap<Name, Vec<Name>>,
    pub(crate) base: Vec<Name>,
    /// The words that are added to the base for a goal that has operations.
    pub(crate) with_operations: Vec<Name>,
    /// Never empty. The first is the one in use.
    pub(crate) measures: Vec<Measure>,
}

impl Default for InstructionSet {
    fn default() -> Self {
        let (words, families, base, with_operations) = Default::default();
        InstructionSet {
            words,
            families,
            base,
            with_operations,
            measures: vec![Measure::new("length")],
        }
    }
}

impl InstructionSet {
    /// The word of this name. For a form such as `dip` it is the step that closes the quotation.
    /// A member of a family is named as it is written, as in `2 pick`.
    pub fn word(&self, name: &str) -> Option<&Instruction> {
        self.words.get(name)
    }

    /// Whether it has a word or a family of this name.
    pub fn has(&self, name: &str) -> bool {
        self.words.contains_key(name) || self.families.contains_key(name)
    }

    /// Every word, in no fixed order.
    pub fn words(&self) -> impl Iterator<Item = &Instruction> {
        self.words.values()
    }

    /// Forgets a word or a family, as when a source file redefines it. It leaves the base, and is no
    /// longer another word's mirror.
    pub fn remove(&mut self, name: &str) {
        let (old, members) = (self.words.remove(name), self.families.remove(name));
        if old.is_none() && members.is_none() {
            return;
        }
        members.iter().flatten().for_each(|member| drop(self.words.remove(member)));
        self.base.retain(|word| self.words.contains_key(word));
        self.with_operations.retain(|word| self.words.contains_key(word));
        if let Some(Instruction::Operation(old)) = old
            && let Some(partner) = old.mirror.as_ref().and_then(|name| self.words.get_mut(name))
            && let Instruction::Operation(partner) = partner
        {
            Arc::make_mut(partner).mirror = None;
        }
    }

    fn add(&mut self, word: Instruction) {
        self.remove(word.name());
        self.words.insert(word.name().clone(), word);
    }

    /// Declares an operation, and its mirror if it has one, in place of any words of their names.
    pub fn add_operation(&mut self, operation: Operation) {
        let mirror = operation.mirrored().filter(|mirror| mirror.name != operation.name);
        self.remove(&operation.name);
        if let Some(mirror) = mirror {
            self.add(mirror.into());
        }
        self.add(operation.into());
    }

    /// Declares a shuffle in place of any word of its name. It is not put in the base.
    pub fn add_shuffle(&mut self, shuffle: Shuffle) -> Result<(), Error> {
        let takes = shuffle.takes.data.saturating_add(shuffle.takes.second);
        if takes > MOST_ITEMS {
            return Err(about(&shuffle.name, &format!("takes more than {MOST_ITEMS} items")));
        }
        if shuffle.leaves.row().any(|&item| item >= takes) {
            return Err(about(&shuffle.name, "leaves an item that it does not take"));
        }
        self.add(shuffle.into());
        Ok(())
    }

    /// Declares a form in place of any word of its name. It is not put in the base.
    pub fn add_form(&mut self, form: Form) -> Result<(), Error> {
        if !(1..=MOST_ITEMS).contains(&form.items) {
            return Err(about(&form.name, &format!("must set 1 to {MOST_ITEMS} items aside")));
        }
        self.add(Instruction::Close(Arc::new(form)));
        Ok(())
    }

    /// The shuffles and forms that a program is written with, besides its goal's operations.
    pub fn base(&self, goal_has_operations: bool) -> impl Iterator<Item = &Instruction> {
        let more = self.with_operations.iter().filter(move |_| goal_has_operations);
        let names = self.base.iter().chain(more.filter(|name| !self.base.contains(name)));
        names.filter_map(|name| self.words.get(name))
    }

    /// Whether the shuffles and forms of `program` are all in the base.
    pub fn allows(&self, program: &[Instruction], goal_has_operations: bool) -> bool {
        let base: FxHashSet<&Instruction> = self.base(goal_has_operations).collect();
        program.iter().all(|step| {
            matches!(step, Instruction::Operation(_) | Instruction::Open(_)) || base.contains(step)
        })
    }

    /// Makes just these shuffles, forms and families the base, for every goal.
    pub fn set_base<'a>(&mut self, names: impl IntoIterator<Item = &'a str>) -> Result<(), Error> {
        let mut base = Vec::new();
        for name in names {
            self.enlist(name, &mut base).map_err(Diagnostic::new)?;
        }
        (self.base, self.with_operations) = (base, Vec::new());
        Ok(())
    }

    /// Adds to `base` the words that `name` stands for, or says why it cannot be in a base.
    pub(crate) fn enlist(&self, name: &str, base: &mut Vec<Name>) -> Result<(), String> {
        let mut members = self.members(name);
        members
            .retain(|name| !matches!(self.words.get(name), None | Some(Instruction::Operation(_))));
        if members.is_empty() {
            let name = excerpt(name);
            return Err(format!("`{name}` is no shuffle, family or quotation word of the machine"));
        }
        for member in members {
            if !base.contains(&member) {
                base.push(member);
            }
        }
        Ok(())
    }

    /// The word `name` and the members of the family `name`. A machine may have both.
    fn members(&self, name: &str) -> Vec<Name> {
        let word = self.words.get_key_value(name).map(|(name, _)| name);
        word.into_iter().chain(self.families.get(name).into_iter().flatten()).cloned().collect()
    }

    /// Whether it has a family of this name.
    pub fn has_family(&self, name: &str) -> bool {
        self.families.contains_key(name)
    }

    /// The names of the measures, the one in use first.
    pub fn measures(&self) -> impl Iterator<Item = &Name> {
        self.measures.iter().map(|measure| &measure.name)
    }

    /// Chooses the measure that costs are read from and set in.
    pub fn set_measure(&mut self, name: &str) -> Result<(), Error> {
        let Some(index) = self.measures().position(|measure| &**measure == name) else {
            let known: Vec<&str> = self.measures().map(|name| &**name).collect();
            let message = format!("the machine has no measure `{}`", excerpt(name));
            let help = format!("it has: {}", excerpt(&known.join(", ")));
            return Err(Diagnostic::new(message).with_help(help).into());
        };
        self.measures[..=index].rotate_right(1);
        Ok(())
    }

    /// The same machine under a measure that adds up some of its own, each times a weight.
    #[must_use]
    pub fn blended(&self, weights: &[(&str, usize)]) -> InstructionSet {
        let sum = |cost: &dyn Fn(&Measure) -> usize| -> usize {
            let weight =
                |measure: &Measure| weights.iter().find(|(name, _)| **name == *measure.name);
            self.measures.iter().filter_map(|it| Some(weight(it)?.1 * cost(it))).sum()
        };
        let cost = |word: &Name| sum(&|measure| measure.words.get(word).copied().unwrap_or(1));
        let blend = Measure {
            name: "blend".into(),
            words: self.words.keys().map(|word| (word.clone(), cost(word))).collect(),
            literal: sum(&|measure| measure.literal),
            quotation: sum(&|measure| measure.quotation),
        };
        InstructionSet { measures: vec![blend], ..self.clone() }
    }

    /// Sets the cost of a word, of each member of a family, or of the literal spelt `name`.
    pub fn set_cost(&mut self, name: &str, cost: usize) -> Result<(), Error> {
        check_cost(name, cost)?;
        let names = self.members(name).into_iter().chain([name.into()]);
        self.measures[0].words.extend(names.map(|name| (name, cost)));
        Ok(())
    }

    /// Sets what a quotation costs besides its contents and its word.
    pub fn set_quote_cost(&mut self, cost: usize) -> Result<(), Error> {
        check_cost("[ ]", cost)?;
        self.measures[0].quotation = cost;
        Ok(())
    }

    /// What the word `name` costs, if it is no literal.
    pub fn word_cost(&self, name: &str) -> usize {
        self.measures[0].words.get(name).copied().unwrap_or(1)
    }

    /// What a quotation costs besides its contents and its word.
    pub fn quote_cost(&self) -> usize {
        self.measures[0].quotation
    }

    pub fn cost(&self, step: &Instruction) -> usize {
        let measure = &self.measures[0];
        let usual = match step {
            Instruction::Open(_) => return measure.quotation,
            Instruction::Operation(operation) if operation.literal => measure.literal,
            _ => 1,
        };
        // A literal such as `PUSH1 0x40` may be priced by its first word.
        let (name, is_literal) =
            (step.name(), matches!(step, Instruction::Operation(it) if it.literal));
        let first = || measure.words.get(name.split_once(' ').filter(|_| is_literal)?.0);
        measure.words.get(name).or_else(first).copied().unwrap_or(usual)
    }

    /// The sum of the steps' costs.
    pub fn size(&self, program: &[Instruction]) -> usize {
        program.iter().map(|step| self.cost(step)).sum()
    }
}

fn check_cost(word: &str, cost: usize) -> Result<(), Error> {
    let fault = || about(word, &format!("must cost from 1 to {MOST_COST}"));
    (1..=MOST_COST).contains(&cost).then_some(()).ok_or_else(fault)
}

fn about(word: &str, fault: &str) -> Error {
    Diagnostic::new(format!("`{}` {fault}", excerpt(word))).into()
}
