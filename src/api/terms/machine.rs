//! The language that code is in: a dialect, or a machine that a user has described.

use std::ops::Range;
use std::sync::Arc;

use crate::calculus::goal::Goal;
use crate::calculus::rules::{Base, Effect, Origin, Rules};
use crate::calculus::syntax::{
    Kind, Lexeme, barred, is_blank, parse_lexemes, poll_reading, read_barred,
};
use crate::calculus::term::{Term, Token};
use crate::languages::{
    Dialect, Literals, Locals, Reader, evm, formulas, forth_locals, opens_with_label,
};
use crate::stackcode::ir::{Instruction, InstructionSet};
use crate::support::error::{Diagnostic, Error, span_in};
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
    /// The user's machine or the EVM, whose words then take the place of the dialect's.
    pub(crate) own: Option<Arc<InstructionSet>>,
    spelling: evm::Spelling,
    literals: Arc<Literals>,
}

impl Origin for Machine {}

impl From<Dialect> for Machine {
    fn from(dialect: Dialect) -> Machine {
        let own = if dialect == Dialect::Evm { dialect.machine().cloned() } else { None };
        Machine { dialect, own, spelling: Default::default(), literals: Arc::default() }
    }
}

impl Machine {
    /// Reads a machine's file, in the format of docs/reference/machines.md.
    pub fn parse(source: &str) -> Result<Machine, Error> {
        let own = Some(Arc::new(InstructionSet::parse(&without_colours(source))?));
        Ok(Machine { own, ..Dialect::Catcomb.into() })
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
        let Some(own) = &self.own else { return self.dialect.base(source, rules) };
        let source = &*without_colours(source);
        let words = source.split(|c| is_blank(c) || c == ',').filter(|word| !word.is_empty());
        let words: Vec<String> = match self.is_evm() {
            true => words.map(str::to_uppercase).filter(|word| word != "EVM").collect(),
            false => words.map(String::from).collect(),
        };
        InstructionSet::clone(own).set_base(words.iter().map(String::as_str))?;
        let plain = Machine { own: self.own.clone(), ..self.dialect.into() };
        Ok(Base::new(words.into_iter().map(Name::from)).written_for(plain))
    }

    /// As [`Dialect::goal`]. For a machine from a file, a goal is a stack comment, or the machine's
    /// words with numbers and Forth's locals among them.
    pub fn goal(&self, source: &str, rules: &Rules) -> Result<(Goal, Vec<Diagnostic>), Error> {
        let Some(own) = &self.own else { return self.dialect.goal(source, rules) };
        let source = &*without_colours(source);
        if self.is_evm() {
            return evm::read(source).map(|(stated, warnings)| match stated {
                evm::Stated::Effect(effect) => (Goal::Effect(effect), warnings),
                evm::Stated::Code(code) => (Goal::Program(code), warnings),
            });
        }
        let goal = match source.trim_matches(is_blank).strip_prefix('(') {
            Some(inside) => Goal::Effect(stack_comment(own, source, inside)?),
            None => Goal::Program(program(own, source)?),
        };
        Ok((goal, Vec::new()))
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
        let Some(own) = self.own.as_ref().filter(|_| !term.has_lambda()) else {
            let literals = (!term.has_lambda()).then_some(&*self.literals);
            return self.dialect.show_with(term, 0..0, rules, literals).0;
        };
        if self.is_evm() && term.words().count() == term.size() {
            let text = Vec::from_iter(term.words().map(|word| self.spelling.write(word))).join(" ");
            // Alone, a constant of several bytes would be read as bytecode, so it keeps its `PUSH`.
            let is_bytecode = text.starts_with("0x") && text.len() > 4 && !text.contains(' ');
            return if is_bytecode { term.words().map(|word| &**word).collect() } else { text };
        }
        show(own, term)
    }

    /// The same machine, but it shows code as `source` is written. Numbers are spelt as they are there,
    /// and EVM code has its letter case, and `PUSH` before a constant only if `source` does.
    #[must_use]
    pub fn in_style_of(&self, source: &str) -> Machine {
        let source = &*without_colours(source);
        let spelling = if self.is_evm() { evm::Spelling::of(source) } else { self.spelling };
        Machine { spelling, literals: Arc::new(self.dialect.literals(source)), ..self.clone() }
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
        let is_code = self.is_evm() && program.words().count() == program.size();
        is_code.then(|| evm::assemble(program.words().map(|word| &**word)))?
    }

    pub(crate) fn is_evm(&self) -> bool {
        self.dialect == Dialect::Evm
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
        match &self.own {
            Some(_) if self.is_evm() => evm::step(word),
            Some(own) => own
                .word(word)
                .cloned()
                .or_else(|| rules.operation(word).cloned().map(Instruction::Operation)),
            None => self.reader(rules).operation(word).map(Instruction::from),
        }
    }
}

fn is_number(word: &str) -> bool {
    word.strip_prefix('-').unwrap_or(word).starts_with(|c: char| c.is_ascii_digit())
}

/// `term` as text that [`program`] reads back. A word or number stands between bars where it would
/// otherwise be read as syntax, or join the next one to make a family's member such as `DUP 2`.
fn show(machine: &InstructionSet, term: &Term) -> String {
    // Each word's text, and whether it is a bracket.
    let (mut words, mut rest) = (Vec::<(&str, bool)>::new(), term.tokens());
    while let Some(token) = rest.split_off_first() {
        words.push(match (token, rest) {
            (Token::Open, [Token::Word(number), Token::Close, after @ ..])
                if is_number(number) && machine.word(number).is_none() =>
            {
                rest = after;
                (number, false)
            }
            (Token::Open, _) => ("[", true),
            (Token::Word(word), _) => (word, false),
            _ => ("]", true),
        });
    }
    let text = |(at, &(word, is_bracket)): (usize, &(&str, bool))| {
        let next = words.get(at + 1).and_then(|(next, _)| next.split(' ').next());
        let joins = next.is_some_and(|next| machine.word(&format!("{word} {next}")).is_some());
        let is_syntax = ["[", "]", "{:"].contains(&word) || at == 0 && word.starts_with('(');
        if !is_bracket && (joins || is_syntax) { barred(word) } else { word.to_owned() }
    };
    Vec::from_iter(words.iter().enumerate().map(text)).join(" ")
}

/// Reads `( a b -- a+b )`, where `inside` is the part of `source` after the first parenthesis.
fn stack_comment(machine: &InstructionSet, source: &str, inside: &str) -> Result<Effect, Error> {
    let start = span_in(source, inside).start;
    let Some((inputs, outputs)) = inside.strip_suffix(')').and_then(|it| it.split_once("--"))
    else {
        let message = "expected a stack comment and nothing else: `( a b -- b a )`";
        return Err(Diagnostic::at(source, start - 1..start, message).into());
    };
    let params: Vec<Name> = inputs.split_whitespace().map(Name::from).collect();
    if opens_with_label(source.trim_matches(is_blank)) || params.iter().any(|it| it.ends_with(':'))
    {
        let message = "a machine's stack comment has no labels or types: `( a b -- b a )`";
        return Err(Diagnostic::at(source, start..start + inputs.len(), message).into());
    }
    let start = start + inputs.len() + 2;
    let word = |word: &str| {
        let effect = machine.word(word).map(Instruction::effect);
        (word.into(), effect.map(|(takes, leaves)| [takes.data, leaves.data]))
    };
    let body = formulas(source, start..start + outputs.len(), &params, false, "neg", word)?;
    Effect::from_parts(params, body)
}

/// Reads the words of `machine`, with numbers and locals among them.
fn program(machine: &InstructionSet, source: &str) -> Result<Term, Error> {
    let words: Vec<&str> = source.split(is_blank).filter(|word| !word.is_empty()).collect();
    let start = |word: &str| span_in(source, word).start;
    let (mut lexemes, mut locals, mut rest) = (Vec::new(), Vec::new(), &words[..]);
    let mut push = |kinds: Vec<Kind>, span: Range<usize>| {
        let lexeme = |kind| Lexeme { kind, span: span.clone(), verbatim: true };
        lexemes.extend(kinds.into_iter().map(lexeme));
    };
    let item = |word: &str| vec![Kind::Open('['), Kind::Word(word.into()), Kind::Close(']')];
    let mut depth = 0;
    while let Some(&word) = rest.first() {
        poll_reading(source)?;
        if let Some((name, length)) = read_barred(&source[start(word)..])
            && machine.word(word).is_none()
            && !locals.contains(&word)
            && source[start(word) + length..].chars().next().is_none_or(is_blank)
            && (machine.word(&name).is_some() || is_number(&name))
        {
            let span = start(word)..start(word) + length;
            let kinds = match machine.word(&name) {
                Some(_) => vec![Kind::Word(name.into())],
                None => item(&name),
            };
            rest = &rest[rest.partition_point(|word| start(word) < span.end)..];
            push(kinds, span);
            continue;
        }
        let pair = rest.get(..2).map(|pair| pair.join(" ")).filter(|it| machine.word(it).is_some());
        let closer = (word == "{:").then(|| rest.iter().position(|word| *word == ":}"));
        let count = closer.flatten().map_or(1 + usize::from(pair.is_some()), |at| at + 1);
        let span = start(word)..start(rest[count - 1]) + rest[count - 1].len();
        let fail = |message: String| Diagnostic::at(source, span.clone(), message);
        let kinds = match (word, pair) {
            (_, Some(member)) => vec![Kind::Word(member.into())],
            ("{:", _) => {
                let read = forth_locals(&source[span.clone()]).filter(|_| depth == 0);
                let misplaced = "locals go between `{:` and `:}`, outside quotations";
                let Locals { bound, .. } = read.unwrap_or(Err(misplaced.into())).map_err(fail)?;
                locals.extend(&bound);
                bound.iter().rev().map(|&name| Kind::Bind(name.into())).collect()
            }
            ("[", _) => {
                depth += 1;
                vec![Kind::Open('[')]
            }
            ("]", _) => {
                depth -= 1;
                vec![Kind::Close(']')]
            }
            _ if locals.contains(&word) || is_number(word) && machine.word(word).is_none() => {
                item(word)
            }
            _ => vec![Kind::Word(word.into())],
        };
        push(kinds, span);
        rest = &rest[count..];
    }
    Ok(parse_lexemes(source, &lexemes)?.term)
}
