//! Collects the definitions and claims of a file, with a warning for each statement left out.

use std::ops::Range;

use crate::calculus::syntax::{Form, Kind, Lexeme, chains};
use crate::languages::Reader;
use crate::support::error::{Diagnostic, Error, Lines, excerpt};

/// Whether a file is read for its rules alone, or for claims too.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Rules,
    Claims,
}

/// A construct that has no meaning in the calculus.
#[derive(Clone)]
pub(crate) struct Unsupported {
    pub span: Range<usize>,
    /// As the subject of a sentence.
    pub construct: String,
}

impl Unsupported {
    pub fn new(span: &Range<usize>, construct: &str) -> Unsupported {
        Unsupported { span: span.clone(), construct: construct.to_owned() }
    }
}

/// `a == b`, or a longer chain, or a term alone.
pub(crate) struct Chain {
    pub lexemes: Vec<Lexeme>,
    pub form: Form,
}

pub(crate) struct Note {
    pub message: String,
    pub span: Range<usize>,
    /// The word whose definition was left out.
    pub name: Option<Lexeme>,
}

/// The statements of a file, still in the dialect's words.
pub(crate) struct Statements {
    pub purpose: Purpose,
    pub chains: Vec<Chain>,
    /// The words that are defined, as they are spelled.
    pub names: Vec<Lexeme>,
    /// The claims that cannot be put as terms: their bytes, and why.
    pub unread: Vec<(Range<usize>, Unsupported)>,
    /// Whether a program that is not an equation is left out, rather than kept as a lone side.
    pub skips_programs: bool,
    pub notes: Vec<Note>,
}

/// The most kinds of construct that get a warning of their own, and the most lines that one lists.
const MOST_LISTED: usize = 20;

impl Unsupported {
    /// The word at `span`.
    pub fn word(reader: &Reader, span: &Range<usize>) -> Unsupported {
        Unsupported::new(span, &format!("`{}`", excerpt(&reader.source[span.clone()])))
    }
}

/// Reads a file in which each line is an equation or a term.
pub(crate) fn one_per_line(reader: &Reader, out: &mut Statements) -> Result<(), Error> {
    let lexemes = reader.lex(0..reader.source.len())?;
    chains(&lexemes).for_each(|chain| out.equation_or_program(reader, chain));
    Ok(())
}

impl Statements {
    pub fn new(purpose: Purpose) -> Statements {
        let (chains, names, unread, notes) = Default::default();
        Statements { purpose, chains, names, unread, skips_programs: false, notes }
    }

    /// The lexemes of the whole file, after [`Statements::note_contents`].
    pub fn lexemes_of(&mut self, reader: &Reader) -> Result<Vec<Lexeme>, Error> {
        let lexemes = reader.lex(0..reader.source.len())?;
        self.note_contents(reader, &lexemes);
        Ok(lexemes)
    }

    /// Decides from all the `lexemes` of a file whether its programs are skipped. Among claims, a
    /// text that defines nothing is a term typed alone, and is kept.
    pub fn note_contents(&mut self, reader: &Reader, lexemes: &[Lexeme]) {
        let defines = |lexeme: &Lexeme| {
            lexeme.kind == Kind::Equals
                || lexeme.spelling().is_some_and(|word| reader.dialect.is_keyword(word))
        };
        self.skips_programs = !reader.dialect.has_character_words()
            && (self.purpose == Purpose::Rules || lexemes.iter().any(defines));
    }

    pub fn note(&mut self, span: Range<usize>, message: &str) {
        self.notes.push(Note { message: message.into(), span, name: None });
    }

    /// Leaves out a statement, which may be the definition of `name`, for the reason `why`.
    pub fn skip(&mut self, span: Range<usize>, why: &str, name: Option<&Lexeme>) {
        let message = format!("{why}, so this is left out");
        self.notes.push(Note { message, span, name: name.cloned() });
    }

    pub fn skip_program(&mut self, span: Range<usize>) {
        self.skip(span, "a program outside a definition is not run", None);
    }

    pub fn leave_out(&mut self, unsupported: Unsupported, name: Option<&Lexeme>) {
        self.skip(unsupported.span, &format!("{} is not supported", unsupported.construct), name);
    }

    pub fn definition(
        &mut self,
        reader: &Reader,
        mut params: Vec<Lexeme>,
        name: &Lexeme,
        body: Vec<Lexeme>,
    ) {
        if let Some(unsupported) = first_unsupported(reader, &body) {
            return self.leave_out(unsupported, Some(name));
        }
        self.names.push(name.clone());
        params.extend([name.clone(), name.standing_for(Kind::Equals)]);
        params.extend(body);
        self.chains.push(Chain { lexemes: params, form: Form::Definition });
    }

    pub fn equation_or_program(&mut self, reader: &Reader, chain: &[Lexeme]) {
        let sign = chain.iter().position(|lexeme| lexeme.kind == Kind::Equals);
        if sign.is_none() && self.skips_programs {
            return self.skip_program(chain[0].span.clone());
        }
        let is_param = |param: &[Lexeme]| matches!(param[0].kind, Kind::Open(_));
        let head = sign.and_then(|sign| chain[..sign].split_last());
        let name = head.filter(|(_, params)| params.chunks(3).all(is_param)).map(|(name, _)| name);
        match first_unsupported(reader, chain) {
            Some(unsupported) if sign.is_some() && name.is_none() => {
                self.test(chain[0].span.start..chain[chain.len() - 1].span.end, Err(unsupported));
            }
            Some(unsupported) => self.leave_out(unsupported, None),
            None => {
                self.names.extend(name.cloned());
                self.chains.push(Chain { lexemes: chain.to_vec(), form: Form::Plain });
            }
        }
    }

    /// The claim at `span` that a program leaves certain results.
    pub fn test(&mut self, span: Range<usize>, sides: Result<[Vec<Lexeme>; 2], Unsupported>) {
        match sides {
            _ if self.purpose == Purpose::Rules => {
                self.skip(span, "only `check` runs a test", None)
            }
            Ok([mut lexemes, results]) => {
                lexemes.push(Lexeme { kind: Kind::Equals, span, verbatim: true });
                lexemes.extend(results);
                self.chains.push(Chain { lexemes, form: Form::Test });
            }
            Err(unsupported) => self.unread.push((span, unsupported)),
        }
    }

    /// One warning for each kind of note, at its first place, with the lines of the others.
    pub fn warnings(&mut self, reader: &Reader, lines: &Lines) -> Vec<Diagnostic> {
        self.notes.sort_by_key(|note| note.span.start);
        let mut kinds: Vec<(&str, &Range<usize>, Vec<usize>)> = Vec::new();
        let mut shadowed = Vec::new();
        for Note { message, span, name } in &self.notes {
            let others = "more constructs that are not supported are left out";
            let known = kinds.iter().any(|kind| kind.0 == message);
            let message = if known || kinds.len() < MOST_LISTED { message } else { others };
            match kinds.iter_mut().find(|kind| kind.0 == message) {
                Some((_, _, more)) => more.push(lines.at(span.start)),
                None => kinds.push((message, span, Vec::new())),
            }
            let has_rule = |word: &str| reader.rules.defines(&reader.word(&word.into()));
            shadowed.extend(name.as_ref().filter(|name| name.spelling().is_some_and(has_rule)));
        }
        let warn = |(message, span, mut more): (&str, &Range<usize>, Vec<usize>)| {
            more.dedup();
            let mut listed: Vec<String> =
                more.iter().take(MOST_LISTED).map(usize::to_string).collect();
            if more.len() > MOST_LISTED {
                listed.push(format!("and {} more", more.len() - MOST_LISTED));
            }
            let also = match listed.len() {
                0 => String::new(),
                1 => format!(" (also on line {})", listed[0]),
                _ => format!(" (also on lines {})", listed.join(", ")),
            };
            reader.fail_at(span, format!("{message}{also}"))
        };
        let keeps = |name: &Lexeme| reader.fail(name, "this word keeps its earlier rule");
        let keeping = shadowed.into_iter().take(MOST_LISTED).map(keeps);
        kinds.into_iter().map(warn).chain(keeping).collect()
    }
}

fn first_unsupported(reader: &Reader, lexemes: &[Lexeme]) -> Option<Unsupported> {
    let found = lexemes.iter().find(|lexeme| reader.is_unsupported(lexeme))?;
    Some(Unsupported::word(reader, &found.span))
}
