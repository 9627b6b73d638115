//! The language that code is in: a dialect, or a machine that a user has described.

use std::sync::Arc;

use crate::calculus::goal::Goal;
use crate::calculus::rules::{Base, Origin, Rules};
use crate::calculus::syntax::is_blank;
use crate::calculus::term::{Term, Token};
use crate::languages::custom::{Custom, is_number};
use crate::languages::{Assembly, Dialect, Literals, Reader};
use crate::stackcode::ir::{Instruction, InstructionSet};
use crate::support::error::{Diagnostic, Error};
use crate::support::name::Name;
use crate::support::text::without_colours;

/// A stack machine with operations: that of a [`Dialect`], or one read from a file.
///
/// A [`Base`] remembers the machine or the dialect that read it, and so [`find`](crate::find) and
/// [`compile`](crate::compile) know which words of a goal are operations.
///
/// ```
/// use catcomb::{Finder, Machine, Rules};
///
/// let file = "shuffle XCHG ( a b -- b a )
///             shuffle COPY ( a b -- a b a )
///             operation SUB ( a b -- c ) pure
///             base XCHG COPY";
/// let (machine, rules) = (Machine::parse(file)?, Rules::builtin());
/// let (goal, _warnings) = machine.goal("( a b -- a SUB(b,a) )", &rules)?;
/// let found = Finder::new(machine.base("", &rules)?).find(&goal)?;
/// assert_eq!(machine.show(&found.programs[0], &rules), "COPY SUB");
/// # Ok::<(), catcomb::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Machine {
    pub(crate) dialect: Dialect,
    /// The user's machine, or that of an assembly language. Its words take the place of the dialect's.
    pub(crate) own: Option<Arc<InstructionSet>>,
    /// Reads, writes and runs the code of `own`.
    pub(crate) assembly: Option<Arc<dyn Assembly>>,
    literals: Arc<Literals>,
}

impl Origin for Machine {}

impl From<Dialect> for Machine {
    fn from(dialect: Dialect) -> Machine {
        let assembly = dialect.assembly("");
        let own = assembly.as_ref().and_then(|_| dialect.machine().cloned());
        Machine { dialect, own, assembly, literals: Arc::default() }
    }
}

impl Machine {
    /// Reads a machine's file, in the format of docs/reference/machines.md.
    pub fn parse(source: &str) -> Result<Machine, Error> {
        let own = Arc::new(InstructionSet::parse(&without_colours(source))?);
        Ok(Machine {
            own: Some(own.clone()),
            assembly: Some(Arc::new(Custom(own))),
            ..Dialect::Catcomb.into()
        })
    }

    pub(crate) fn of(base: &Base) -> Machine {
        let of_dialect = || base.origin::<Dialect>().copied().unwrap_or_default().into();
        base.origin::<Machine>().cloned().unwrap_or_else(of_dialect)
    }

    pub(crate) fn reader<'r>(&self, rules: &'r Rules) -> Reader<'r> {
        Reader::new(self.dialect, "", rules)
    }

    /// As [`Dialect::base`]. For a machine from a file, no words stand for the file's own base.
    pub fn base(&self, source: &str, rules: &Rules) -> Result<Base, Error> {
        let (Some(own), Some(assembly)) = (&self.own, &self.assembly) else {
            return self.dialect.base(source, rules);
        };
        let source = &*without_colours(source);
        let words = source.split(|c| is_blank(c) || c == ',').filter(|word| !word.is_empty());
        let words = Vec::from_iter(words.filter_map(|word| assembly.base_word(word)));
        InstructionSet::clone(own).set_base(words.iter().map(|word| &**word))?;
        Ok(Base::new(words).written_for(self.in_style_of("")))
    }

    /// As [`Dialect::goal`]. For a machine from a file, a goal is a stack comment, or the machine's
    /// words with numbers and Forth's locals among them.
    pub fn goal(&self, source: &str, rules: &Rules) -> Result<(Goal, Vec<Diagnostic>), Error> {
        match &self.assembly {
            Some(assembly) => assembly.goal(&without_colours(source)),
            None => self.dialect.goal(source, rules),
        }
    }

    /// As [`Dialect::read`].
    pub fn read(&self, source: &str, rules: &Rules) -> Result<(Term, Vec<Diagnostic>), Error> {
        if self.own.is_none() {
            return self.dialect.read(source, rules);
        }
        self.goal(source, rules).map(|(goal, warnings)| (goal.term(), warnings))
    }

    /// As [`Dialect::show`].
    pub fn show(&self, term: &Term, rules: &Rules) -> String {
        match &self.assembly {
            _ if term.has_lambda() => self.dialect.show(term, rules),
            Some(assembly) => assembly.show(term),
            None => self.dialect.show_with(term, 0..0, rules, Some(&self.literals)).0,
        }
    }

    /// The same machine, but it shows code as `source` is written. Numbers are spelt as they are there,
    /// and EVM code has its letter case, and `PUSH` before a constant only if `source` does.
    #[must_use]
    pub fn in_style_of(&self, source: &str) -> Machine {
        let source = &*without_colours(source);
        let assembly = self.dialect.assembly(source).or_else(|| self.assembly.clone());
        Machine { assembly, literals: Arc::new(self.dialect.literals(source)), ..self.clone() }
    }

    /// `program` as bytes in hexadecimal, if it is EVM code.
    ///
    /// ```
    /// use catcomb::{Dialect, Machine, Rules};
    ///
    /// let evm = Machine::from(Dialect::Evm);
    /// let (program, _) = evm.read("0x40 mload", &Rules::builtin())?;
    /// assert_eq!(evm.bytecode(&program).unwrap(), "0x604051");
    /// # Ok::<(), catcomb::Error>(())
    /// ```
    pub fn bytecode(&self, program: &Term) -> Option<String> {
        self.assembly.as_ref()?.bytecode(program)
    }

    /// `term` cut before and after each barrier, so that those are at the odd places. It is `None` if
    /// there is none.
    pub(crate) fn stretches(&self, term: &Term) -> Result<Option<Vec<Term>>, Error> {
        let is_barrier = |word: &Name| {
            self.own.as_ref().and_then(|own| own.word(word)).is_some_and(Instruction::is_barrier)
        };
        let Some(barrier) = term.words().find(|word| is_barrier(word)) else { return Ok(None) };
        let (mut stretches, mut depth) = (vec![Vec::new()], 0);
        for token in term.tokens() {
            depth += i64::from(matches!(token, Token::Open | Token::Bind(_)));
            depth -= i64::from(matches!(token, Token::Close | Token::End));
            match (token, stretches.last_mut()) {
                (Token::Word(word), _) if is_barrier(word) && depth > 0 => {
                    let message = format!(
                        "`{barrier}` is a barrier, so it cannot stand among locals or in a quotation"
                    );
                    return Err(Diagnostic::new(message).into());
                }
                (Token::Word(word), _) if is_barrier(word) => {
                    stretches.extend([vec![token.clone()], Vec::new()])
                }
                (_, last) => last.into_iter().for_each(|last| last.push(token.clone())),
            }
        }
        Ok(Some(stretches.into_iter().map(Term::new).collect()))
    }

    /// Whether `[word]` is written as the number or character `word` alone.
    pub(crate) fn is_item(&self, word: &str, rules: &Rules) -> bool {
        match &self.own {
            Some(own) => is_number(word) && own.word(word).is_none(),
            None => self.reader(rules).is_item(word),
        }
    }

    /// The step that `word` is, if it is an operation or any word of a user's machine.
    pub(crate) fn step(&self, word: &Name, rules: &Rules) -> Option<Instruction> {
        match &self.assembly {
            Some(assembly) => assembly.step(word, rules),
            None => self.reader(rules).operation(word).map(Instruction::from),
        }
    }
}
