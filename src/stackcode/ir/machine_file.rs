//! Reads a machine from its file, one declaration a line. `docs/reference/machines.md` gives the format.

use rustc_hash::FxHashMap;

use super::instruction::{Form, Shuffle, Stacks};
use super::instruction_set::{InstructionSet, MOST_COST, Measure};
use super::line_parser::{Effect, LineParser, Token};
use super::operation::{ATTRIBUTES, Kind, Operation};
use crate::support::error::{Error, excerpt};
use crate::support::name::Name;
use crate::support::reading;

/// How deep a family or a form may reach. A family's words take room by the square of this.
const DEEPEST: usize = 256;
/// Stands for the index in a family's name.
const INDEX: &str = "{n}";

impl InstructionSet {
    /// Reads the text of a `.machine` file. An error points at its place.
    pub fn parse(source: &str) -> Result<InstructionSet, Error> {
        let mut parser = MachineParser { machine: InstructionSet::default(), started: false };
        let mut start = if source.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
        for text in source[start..].split_inclusive(['\n', '\r']) {
            reading::poll()?;
            let mut line = LineParser::new(source, start..start + text.len());
            start += text.len();
            if line.peek().is_some() {
                parser.declaration(&mut line)?;
                parser.started = true;
            }
        }
        Ok(parser.machine)
    }
}

struct MachineParser {
    machine: InstructionSet,
    /// Whether anything has been declared.
    started: bool,
}

impl MachineParser {
    fn declaration(&mut self, line: &mut LineParser) -> Result<(), Error> {
        let wanted = "`shuffle`, `family`, `quotation`, `operation`, `barrier`, `literals`, \
                      `brackets`, `base`, `with-operations` or `measures`";
        let keyword = line.word(wanted)?;
        let names = match keyword.text {
            "measures" => return self.measures(line, &keyword),
            "base" | "with-operations" => return self.base(line, keyword.text == "base"),
            "literals" => return self.costs(line, |measure, cost| measure.literal = cost),
            "brackets" => return self.costs(line, |measure, cost| measure.quotation = cost),
            "shuffle" => vec![self.shuffle(line)?],
            "family" => self.family(line)?,
            "quotation" => vec![self.form(line)?],
            "operation" => vec![self.operation(line)?],
            "barrier" => vec![self.barrier(line)?],
            other => {
                let message = format!("expected {wanted}, found `{}`", excerpt(other));
                return Err(line.error(&keyword, message));
            }
        };
        self.costs(line, |measure, cost| {
            measure.words.extend(names.iter().map(|name| (name.clone(), cost)));
        })
    }

    fn measures(&mut self, line: &mut LineParser, keyword: &Token) -> Result<(), Error> {
        if self.started {
            return Err(line.error(keyword, "`measures` must be the first declaration"));
        }
        self.machine.measures = vec![Measure::new(line.word("the name of a measure")?.text)];
        while line.peek().is_some() {
            self.machine.measures.push(Measure::new(line.word("the name of a measure")?.text));
        }
        Ok(())
    }

    fn base(&mut self, line: &mut LineParser, always: bool) -> Result<(), Error> {
        let machine = &mut self.machine;
        let mut base = if always { machine.base.clone() } else { machine.with_operations.clone() };
        while line.peek().is_some() {
            let name = line.word("the name of a word")?;
            machine.enlist(name.text, &mut base).map_err(|message| line.error(&name, message))?;
        }
        *(if always { &mut machine.base } else { &mut machine.with_operations }) = base;
        Ok(())
    }

    /// Reads the end of a line: `cost`, then measures, each with a number.
    fn costs(
        &mut self,
        line: &mut LineParser,
        set: impl Fn(&mut Measure, usize),
    ) -> Result<(), Error> {
        if !line.accept("cost") {
            return line.finish("`cost` or the end of the line");
        }
        loop {
            let name = line.word("the name of a measure")?;
            let mut measures = self.machine.measures.iter_mut();
            let Some(measure) = measures.find(|measure| *measure.name == *name.text) else {
                let message = format!("`{}` is not among the `measures`", excerpt(name.text));
                return Err(line.error(&name, message));
            };
            set(measure, line.number("a cost", MOST_COST)?);
            if line.peek().is_none() {
                return Ok(());
            }
        }
    }

    /// `name`, unless a word or a family has it already; the error then points at `token`.
    fn fresh(&self, line: &LineParser, token: &Token, name: &str) -> Result<Name, Error> {
        if self.machine.word(name).is_some() || self.machine.families.contains_key(name) {
            return Err(line.error(token, format!("`{}` is declared twice", excerpt(name))));
        }
        Ok(name.into())
    }

    fn operation(&mut self, line: &mut LineParser) -> Result<Name, Error> {
        let token = line.upcoming("the operation's name")?;
        let operation = Operation::read(line)?;
        if line.peek() != Some("cost") {
            line.finish(&format!("`cost`, {ATTRIBUTES}"))?;
        }
        let name = operation.name.clone();
        // A mirror is declared with its partner, and may be declared again to give it a cost.
        if self.machine.word(&name) != Some(&operation.clone().into()) {
            self.fresh(line, &token, &name)?;
            operation
                .mirror
                .iter()
                .try_for_each(|name| self.fresh(line, &token, name).map(drop))?;
            self.machine.add_operation(operation);
        }
        Ok(name)
    }

    fn barrier(&mut self, line: &mut LineParser) -> Result<Name, Error> {
        let token = line.word("the barrier's name")?;
        let (name, effect) = (self.fresh(line, &token, token.text)?, line.effect()?);
        let ordered =
            Operation::new(name.clone(), effect.before.len(), effect.after.len(), Kind::Ordered);
        self.machine.add_operation(Operation { barrier: true, ..ordered });
        Ok(name)
    }

    fn shuffle(&mut self, line: &mut LineParser) -> Result<Name, Error> {
        let token = line.word("the shuffle's name")?;
        let name = self.fresh(line, &token, token.text)?;
        let data = line.effect()?;
        let second = match line.accept("second") {
            true => line.effect()?,
            false => Effect { before: Vec::new(), after: Vec::new() },
        };
        let mut numbers = FxHashMap::default();
        for (number, item) in data.before.iter().chain(&second.before).enumerate() {
            if numbers.insert(item.text, number).is_some() {
                return Err(line.error(item, "two inputs have this name"));
            }
        }
        let number = |item: &Token| {
            let message = "no input has this name; a word that computes is an `operation`";
            numbers.get(item.text).copied().ok_or_else(|| line.error(item, message))
        };
        let numbered = |items: &[Token]| items.iter().map(number).collect::<Result<_, _>>();
        let takes = Stacks { data: data.before.len(), second: second.before.len() };
        let leaves = Stacks { data: numbered(&data.after)?, second: numbered(&second.after)? };
        let added = self.machine.add_shuffle(Shuffle { name: name.clone(), takes, leaves });
        added.map_err(|error| line.error(&token, error.to_string()))?;
        Ok(name)
    }

    fn form(&mut self, line: &mut LineParser) -> Result<Name, Error> {
        let token = line.word("the word's name")?;
        let name = self.fresh(line, &token, token.text)?;
        let keeps = line.accept("keeps");
        if !keeps && !line.accept("hides") {
            return Err(line.expected("`hides` or `keeps`"));
        }
        let items = line.number("a number of items", DEEPEST)?;
        self.machine.add_form(Form { name: name.clone(), items, keeps })?;
        Ok(name)
    }

    /// Reads a family such as `{n} pick copies n for 0..31`.
    fn family(&mut self, line: &mut LineParser) -> Result<Vec<Name>, Error> {
        const ACTIONS: [&str; 4] = ["copies", "raises", "buries", "exchanges"];
        let token = line.word("the family's name")?;
        let mut pattern = token.text.to_owned();
        if let Some(more) = line.peek().filter(|text| !ACTIONS.contains(text)) {
            line.accept(more);
            pattern = format!("{pattern} {more}");
        }
        if !pattern.contains(INDEX) {
            return Err(line.error(&token, format!("a family's name needs `{INDEX}` in it")));
        }
        let action = ACTIONS.into_iter().find(|action| line.accept(action));
        let action =
            action.ok_or_else(|| line.expected("`copies`, `raises`, `buries` or `exchanges`"))?;
        let offset = ["n-1", "n", "n+1"].into_iter().position(|depth| line.accept(depth));
        let offset = offset.ok_or_else(|| line.expected("the depth `n`, `n-1` or `n+1`"))?;
        if !line.accept("for") {
            return Err(line.expected("`for`"));
        }
        let range = line.word("a range such as `1..16`")?;
        let ends = range.text.split_once("..");
        let ends = ends.and_then(|(from, to)| Some((from.parse().ok()?, to.parse().ok()?)));
        let fits = |&(from, to): &(usize, usize)| from <= to && to <= DEEPEST && from + offset > 0;
        let Some((from, to)) = ends.filter(fits) else {
            let message = format!("expected a range such as `1..16`, of depths 0 to {DEEPEST}");
            return Err(line.error(&range, message));
        };
        let mut members = Vec::new();
        for index in from..=to {
            reading::poll()?;
            let name = self.fresh(line, &token, &pattern.replace(INDEX, &index.to_string()))?;
            let takes = index + offset;
            let mut leaves: Vec<usize> = (0..takes).collect();
            match action {
                "copies" => leaves.push(0),
                "raises" => leaves.rotate_left(1),
                "buries" => leaves.rotate_right(1),
                _ => leaves.swap(0, takes - 1),
            }
            self.machine.add_shuffle(Shuffle::new(name.clone(), takes, leaves))?;
            members.push(name);
        }
        let family = pattern.replace(INDEX, "").trim().into();
        self.machine.families.entry(family).or_default().extend(members.iter().cloned());
        Ok(members)
    }
}
