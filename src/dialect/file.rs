//! A file in any dialect, as equations.

use rustc_hash::FxHashMap;

use super::{Dialect, Reader};
use crate::error::{Diagnostic, Error, Lines, excerpt};
use crate::rules::{Rule, Rules};
use crate::syntax::{Equation, Kind, Lexeme, chains, equations};
use crate::term::{Name, Term};

/// So many kinds of construct get a warning of their own, and so many lines are listed in one.
const MOST_LISTED: usize = 20;

/// What a file's statements come to, still in the dialect's words.
#[derive(Default)]
pub(super) struct Statements {
    /// Each is `a == b`, or a longer chain.
    chains: Vec<Vec<Lexeme>>,
    /// The words that are defined, as they are spelled.
    names: Vec<Lexeme>,
    /// What there is to say, and where it applies, with the word whose definition was left out.
    notes: Vec<(String, Lexeme, Option<Lexeme>)>,
    /// Whether a program that is not an equation is left out, rather than kept as a lone side.
    skips_programs: bool,
}

impl Statements {
    /// Leaves out a statement, which may be the definition of `name`, because of `construct`.
    pub fn skip(&mut self, at: &Lexeme, construct: String, name: Option<&Lexeme>) {
        self.notes.push((format!("{construct}, so this is left out"), at.clone(), name.cloned()));
    }

    pub fn note(&mut self, at: &Lexeme, message: &str) {
        self.notes.push((message.into(), at.clone(), None));
    }

    pub fn definition(
        &mut self,
        reader: &Reader,
        mut params: Vec<Lexeme>,
        name: &Lexeme,
        body: Vec<Lexeme>,
    ) {
        if self.supports(reader, &body, Some(name)) {
            self.names.push(name.clone());
            // The name is a word even if it looks like a number.
            let number = name.spelling().is_some_and(super::stack::is_number);
            params.push(Lexeme { verbatim: name.verbatim || number, ..name.clone() });
            params.push(name.standing_for(Kind::Equals));
            params.extend(body);
            self.chains.push(params);
        }
    }

    pub fn equation_or_program(&mut self, reader: &Reader, chain: &[Lexeme]) {
        let sign = chain.iter().position(|lexeme| lexeme.kind == Kind::Equals);
        if sign.is_none() && self.skips_programs {
            self.skip(&chain[0], "a program outside a definition is not run".into(), None);
        } else if self.supports(reader, chain, None) {
            if let Some((name, params)) = sign.and_then(|sign| chain[..sign].split_last())
                && params.chunks(3).all(|param| matches!(param[0].kind, Kind::Open(_)))
            {
                self.names.push(name.clone());
            }
            self.chains.push(chain.to_vec());
        }
    }

    fn supports(&mut self, reader: &Reader, lexemes: &[Lexeme], name: Option<&Lexeme>) -> bool {
        let Some(found) = lexemes.iter().find(|lexeme| reader.is_unsupported(lexeme)) else {
            return true;
        };
        let construct = excerpt(&reader.source[found.span.clone()]);
        self.skip(found, format!("`{construct}` is not supported"), name);
        false
    }
}

/// Whether a file is read for its rules alone, or for claims too.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Rules,
    Claims,
}

struct File {
    equations: Vec<Equation>,
    warnings: Vec<Diagnostic>,
    /// The defined words whose spelling is not catcomb's name for them, with that name.
    respelled: Vec<(Name, Name)>,
}

impl Rules {
    /// Defines each equation of `source`, replacing earlier words, and returns any warnings.
    /// On an error nothing is defined.
    pub fn load(&mut self, source: &str) -> Result<Vec<Diagnostic>, Error> {
        Dialect::Catcomb.load(source, self)
    }
}

impl Dialect {
    /// Defines each equation of `source` in `rules`, replacing earlier words. The warnings name
    /// each construct that was left out. On an error nothing is defined.
    ///
    /// ```
    /// let mut rules = catcomb::Rules::builtin();
    /// catcomb::Dialect::Joy.load("DEFINE twice == dup concat i.", &mut rules)?;
    /// assert!(rules.defines("twice"));
    /// # Ok::<(), catcomb::Error>(())
    /// ```
    pub fn load(self, source: &str, rules: &mut Rules) -> Result<Vec<Diagnostic>, Error> {
        let reader = Reader::new(self, source, rules);
        let File { equations, mut warnings, respelled } = reader.file(Purpose::Rules)?;
        let read = equations.iter().map(|equation| Rule::from_equation(source, equation));
        let read = read.collect::<Result<Vec<Rule>, Error>>();
        let read = read.map_err(|error| Reader::new(self, source, rules).hinted(error))?;
        if read.is_empty() || self == Dialect::Catcomb {
            warnings.extend(Reader::new(self, source, rules).other_file_dialect());
        }
        read.iter().for_each(|rule| rules.define(rule.clone()));
        let latest: FxHashMap<&Name, &Rule> = read.iter().map(|rule| (&rule.name, rule)).collect();
        // Terms in other dialects call the word what this file calls it.
        for (spelling, word) in respelled {
            if let Some(&rule) = latest.get(&word).filter(|_| !Rules::is_builtin(&spelling)) {
                rules.define(Rule { name: spelling, ..rule.clone() });
            }
        }
        let bodies = equations.iter().zip(&read);
        let bodies = bodies.map(|(from, rule)| (&from.sides[1].parsed, rule.effect.params()));
        warnings.extend(Reader::new(self, source, rules).typos(bodies));
        Ok(warnings)
    }

    /// Reads equations, each as its sides in order, with warnings. A term alone is one side.
    ///
    /// ```
    /// let rules = catcomb::Rules::builtin();
    /// let (equations, _) = catcomb::Dialect::Mlatu6.equations("?x?x = ~", &rules)?;
    /// assert_eq!(format!("{} == {}", equations[0][0], equations[0][1]), "?x ?x == swap");
    /// # Ok::<(), catcomb::Error>(())
    /// ```
    pub fn equations(
        self,
        source: &str,
        rules: &Rules,
    ) -> Result<(Vec<Vec<Term>>, Vec<Diagnostic>), Error> {
        let (equations, mut warnings) = self.file(source, rules)?;
        let sides = equations.iter().flat_map(|equation| &equation.sides);
        let reader = Reader::new(self, source, rules);
        warnings.extend(reader.warnings(sides.map(|side| (&side.parsed, &[][..]))));
        let terms =
            |equation: Equation| equation.sides.into_iter().map(|side| side.parsed.term).collect();
        Ok((equations.into_iter().map(terms).collect(), warnings))
    }

    /// The definitions and claims of a file, with a warning for each construct that was left out.
    pub(crate) fn file(
        self,
        source: &str,
        rules: &Rules,
    ) -> Result<(Vec<Equation>, Vec<Diagnostic>), Error> {
        let file = Reader::new(self, source, rules).file(Purpose::Claims)?;
        Ok((file.equations, file.warnings))
    }
}

impl Reader<'_> {
    fn file(mut self, purpose: Purpose) -> Result<File, Error> {
        let file = match self.dialect {
            Dialect::Catcomb => equations(self.source).map(|equations| File {
                equations,
                warnings: Vec::new(),
                respelled: Vec::new(),
            }),
            _ => self.foreign_file(purpose),
        };
        file.map_err(|error| self.hinted(error))
    }

    fn foreign_file(&mut self, purpose: Purpose) -> Result<File, Error> {
        let lexemes = self.lex(0..self.source.len())?;
        // Among claims, a text that defines nothing is a term typed alone.
        let defines = |lexeme: &Lexeme| {
            lexeme.kind == Kind::Equals
                || lexeme.spelling().is_some_and(|word| self.dialect.is_keyword(word))
        };
        let skips_programs =
            !self.dialect.is_terse() && (purpose == Purpose::Rules || lexemes.iter().any(defines));
        let mut statements = Statements { skips_programs, ..Statements::default() };
        match self.dialect {
            Dialect::Joy => self.joy_statements(&lexemes, &mut statements)?,
            Dialect::Gerku => self.gerku_lines(&lexemes, &mut statements)?,
            Dialect::Forth | Dialect::Factor => {
                self.colon_definitions(&lexemes, &mut statements)?
            }
            Dialect::Mlatu => self.mlatu_rules(&lexemes, purpose, &mut statements)?,
            _ => chains(&lexemes).for_each(|chain| statements.equation_or_program(self, chain)),
        }
        let spellings = || statements.names.iter().filter_map(Lexeme::spelling);
        // A letter is a variable wherever every letter is a word.
        if !self.dialect.is_terse() {
            self.defined = spellings().map(|name| (*self.dialect.folded(name)).into()).collect();
        }
        let mut respelled: Vec<(Name, Name)> =
            spellings().map(Name::from).map(|name| (name.clone(), self.word(&name))).collect();
        respelled.retain(|(spelling, word)| spelling != word);
        let lines = Lines::of(self.source);
        let warnings = self.notes(&statements, &lines);
        statements.chains.sort_by_key(|chain| chain[0].span.start);
        let parse = |chain| Equation::parse(self.source, &self.resolve(chain)?, &lines);
        let equations = statements.chains.into_iter().map(parse).collect::<Result<_, Error>>()?;
        Ok(File { equations, warnings, respelled })
    }

    /// Reads `dip = ~>,<.`
    fn mlatu_rules(
        &self,
        lexemes: &[Lexeme],
        purpose: Purpose,
        out: &mut Statements,
    ) -> Result<(), Error> {
        for (at, _) in self.source.match_indices("#wield ") {
            let directive = Lexeme { kind: Kind::Newline, span: at..at + 6, verbatim: false };
            out.note(&directive, "`#wield` is not followed; give that file to `--load` too");
        }
        let is_sign = |lexeme: &&Lexeme| lexeme.kind == Kind::Equals;
        for rule in lexemes.split(|lexeme| lexeme.spelling() == Some(".")) {
            if let Some(second) = chains(rule).filter_map(|chain| chain.iter().find(is_sign)).nth(1)
            {
                return Err(self.fail(second, "the rule before this one has no `.`").into());
            }
            let rule: Vec<Lexeme> =
                rule.iter().filter(|lexeme| lexeme.kind != Kind::Newline).cloned().collect();
            match rule.iter().position(|lexeme| is_sign(&lexeme)) {
                // In mlatu `(a) f = …` has no variables. With catcomb's `==` it has.
                Some(sign @ 2..)
                    if purpose == Purpose::Rules
                        && &self.source[rule[sign].span.clone()] != "==" =>
                {
                    let pattern = Lexeme {
                        span: rule[0].span.start..rule[sign - 1].span.end,
                        ..rule[0].clone()
                    };
                    out.skip(&pattern, "a pattern of several terms is not supported".into(), None);
                }
                _ if rule.is_empty() => {}
                _ => out.equation_or_program(self, &rule),
            }
        }
        Ok(())
    }

    /// One warning for each kind of note, at its first place, with the lines of the others.
    fn notes(&self, statements: &Statements, lines: &Lines) -> Vec<Diagnostic> {
        let mut kinds: Vec<(&str, &Lexeme, Vec<usize>)> = Vec::new();
        let mut shadowed = Vec::new();
        for (message, at, name) in &statements.notes {
            let others = "more constructs that are not supported are left out";
            let known = kinds.iter().any(|kind| kind.0 == message);
            let message = if known || kinds.len() < MOST_LISTED { message } else { others };
            match kinds.iter_mut().find(|kind| kind.0 == message) {
                Some((_, _, more)) => more.push(lines.at(at.span.start)),
                None => kinds.push((message, at, Vec::new())),
            }
            let has_rule = |name: &&Lexeme| {
                name.spelling().is_some_and(|word| self.rules.defines(&self.word(&word.into())))
            };
            shadowed.extend(name.as_ref().filter(has_rule));
        }
        let warn = |(message, at, mut more): (&str, &Lexeme, Vec<usize>)| {
            more.dedup();
            let mut listed: Vec<String> =
                more.iter().take(MOST_LISTED).map(usize::to_string).collect();
            if more.len() > MOST_LISTED {
                listed.push(format!("and {} more", more.len() - MOST_LISTED));
            }
            match listed.len() {
                0 => self.fail(at, message),
                1 => self.fail(at, format!("{message} (also on line {})", listed[0])),
                _ => self.fail(at, format!("{message} (also on lines {})", listed.join(", "))),
            }
        };
        let keeps = |name: &Lexeme| self.fail(name, "this word keeps its earlier rule");
        kinds
            .into_iter()
            .map(warn)
            .chain(shadowed.into_iter().take(MOST_LISTED).map(keeps))
            .collect()
    }
}
