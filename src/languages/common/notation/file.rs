//! A file in any dialect, as equations and as rules.

use rustc_hash::{FxHashMap, FxHashSet};

use super::statements::{Chain, Purpose, Statements};
use crate::calculus::rules::{Rule, Rules};
use crate::calculus::syntax::{Equation, Lexeme, claims, equations, poll_reading};
use crate::calculus::term::Term;
use crate::languages::common::source::{Outline, SourceFile};
use crate::languages::{Dialect, Reader};
use crate::stackcode::ir::Operation;
use crate::support::error::{Diagnostic, Error, Lines, excerpt};
use crate::support::name::Name;

#[derive(Default)]
pub(crate) struct File {
    pub equations: Vec<Equation>,
    /// One for each construct that was left out.
    pub warnings: Vec<Diagnostic>,
    pub unread: Vec<UnreadClaim>,
    pub operations: Vec<Operation>,
    /// Its outline as a project of one file, in a language that has those.
    pub outline: Option<Outline>,
    /// The defined words whose spelling is not catcomb's name for them, with that name.
    respelled: Vec<(Name, Name)>,
}

/// A claim that cannot be put as terms.
pub(crate) struct UnreadClaim {
    pub line: usize,
    pub text: String,
    /// What in it has no meaning in the calculus, as the subject of a sentence.
    pub construct: String,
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
        let source = &*self.uncoloured(source);
        let File { equations, mut warnings, respelled, operations, outline, .. } =
            Reader::new(self, source, rules).file(Purpose::Rules)?;
        let reader = Reader::new(self, source, rules);
        let read = equations.iter().map(|from| Ok((Rule::from_equation(source, from)?, from)));
        let read = read.collect::<Result<Vec<(Rule, &Equation)>, Error>>();
        let mut read = read.map_err(|error| reader.with_dialect_help(error))?;
        if read.is_empty() && operations.is_empty() || self.is_native() {
            warnings.extend(reader.other_file_dialect());
        }
        warnings.extend(reader.circular_definitions(&mut read));
        warnings.extend(reader.changed_earlier_words(&read));
        poll_reading(source)?;
        read.iter().for_each(|(rule, _)| rules.define(rule.clone()));
        let stated = outline.iter().flat_map(|outline| outline.dictionary.defined_operations());
        // A definition that was left out as a rule may still be an operation. The first warning says so.
        if let Some(first) =
            warnings.first_mut().filter(|it| it.help.is_none() && stated.clone().next().is_some())
        {
            first.help = Some(
                "a word that is left out is still an operation if its effect is certain".into(),
            );
        }
        stated.for_each(|operation| rules.state_effect(Operation::clone(operation)));
        warnings.extend(self.declare(operations, rules));
        let latest = by_name(&read);
        // Terms in other dialects call the word what this file calls it.
        for (spelling, word) in respelled {
            if let Some(&(rule, _)) = latest.get(&word).filter(|_| !Rules::is_builtin(&spelling)) {
                rules.define(Rule { name: spelling, ..rule.clone() });
            }
        }
        let bodies = read.iter().map(|(rule, from)| (&from.sides[1].parsed, rule.effect.params()));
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
        let source = &*self.uncoloured(source);
        let File { equations, mut warnings, unread, .. } = self.file(source, rules)?;
        warnings.extend(unread.iter().map(|UnreadClaim { text, construct, .. }| {
            Diagnostic::new(format!("{construct} is not supported, so `{text}` is left out"))
        }));
        let sides = equations.iter().flat_map(|equation| &equation.sides);
        let reader = Reader::new(self, source, rules);
        warnings.extend(reader.warnings(sides.map(|side| (&side.parsed, &[][..]))));
        let terms =
            |equation: Equation| equation.sides.into_iter().map(|side| side.parsed.term).collect();
        Ok((equations.into_iter().map(terms).collect(), warnings))
    }

    /// Declares `operations`, with a warning for each whose name keeps its meaning in this dialect.
    pub(crate) fn declare(self, operations: Vec<Operation>, rules: &mut Rules) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for operation in operations {
            let (spelling, reader) = (&operation.name, Reader::new(self, "", rules));
            let word = reader.word(spelling);
            let kept = if Rules::is_builtin(&word) {
                Some("is built in and stays a combinator")
            } else if self.is_keyword(spelling) || reader.is_item(spelling) {
                Some("is syntax and keeps its meaning")
            } else if !self.is_native() && rules.defines(&word) && !rules.has_loaded(&word) {
                Some(
                    "is also a combinator, and keeps its meaning in a goal with no other operation",
                )
            } else {
                None
            };
            if let Some(kept) = kept {
                let (title, name) = (self.description().title, excerpt(spelling));
                let message = format!("in {title}, `{name}` {kept}");
                warnings
                    .push(Diagnostic::new(message).with_help("give the operation another name"));
            }
            // A word is looked up in lower and in upper case, so `Foo` is declared as `foo`.
            let findable = |name: &Name| match **name == name.to_uppercase() {
                true => name.clone(),
                false => Name::from(&*self.folded(name)),
            };
            let (name, mirror) = (findable(spelling), operation.mirror.as_ref().map(findable));
            if name != *spelling {
                rules.declare(Operation { name, mirror, ..operation.clone() });
            }
            rules.declare(operation);
        }
        warnings
    }

    /// The definitions and claims of a file.
    pub(crate) fn file(self, source: &str, rules: &Rules) -> Result<File, Error> {
        Reader::new(self, source, rules).file(Purpose::Claims)
    }
}

/// The last definition of each word.
fn by_name<'r>(read: &'r [(Rule, &Equation)]) -> FxHashMap<&'r Name, (&'r Rule, &'r Equation)> {
    read.iter().map(|(rule, from)| (&rule.name, (rule, *from))).collect()
}

impl Reader<'_> {
    fn file(self, purpose: Purpose) -> Result<File, Error> {
        let scanned = self.dialect.source_file(None, self.source);
        if self.description.scan.is_none() {
            scanned.tokens.clone()?;
        }
        let mut reader = Reader::new(self.dialect, &scanned.code, self.rules);
        let plain = |equations| File { equations, ..File::default() };
        let file = match (self.dialect.is_native(), purpose) {
            (true, Purpose::Rules) => equations(&scanned.code).map(plain),
            (true, Purpose::Claims) => {
                claims(&scanned.code, |word| self.rules.defines(word)).map(plain)
            }
            (false, _) => reader.foreign_file(&scanned, purpose),
        };
        let file = file.map_err(|error| reader.with_dialect_help(error))?;
        let outline = scanned.outline_alone(self.rules)?;
        Ok(File { operations: scanned.declared, outline, ..file })
    }

    fn foreign_file(&mut self, file: &SourceFile, purpose: Purpose) -> Result<File, Error> {
        let mut statements = Statements::new(purpose);
        (self.description.statements)(self, file, &mut statements)?;
        let names = || statements.names.iter().filter(|name| name.spelling().is_some());
        // Where each character is a word, letters stay variables even if the file defines them.
        if !self.dialect.has_character_words() {
            let spellings = names().filter_map(Lexeme::spelling);
            self.defined = spellings.map(|name| (*self.dialect.folded(name)).into()).collect();
        }
        let respell = |name: &Lexeme| {
            let (spelling, written) = (name.spelling()?, &self.source[name.span.clone()]);
            let word = self.word(&spelling.into());
            // A capital that is a word in Forth must stay a variable everywhere else.
            let is_recased = written.len() > 1 && written.to_lowercase() == spelling;
            let spelling = Name::from(if is_recased { written } else { spelling });
            (spelling != word).then_some((spelling, word))
        };
        let respelled = names().filter_map(respell).collect();
        let lines = Lines::of(self.source);
        let warnings = statements.warnings(self, &lines);
        statements.chains.sort_by_key(|chain| chain.lexemes[0].span.start);
        let parse = |Chain { lexemes, form }| {
            Equation::parse(self.source, &self.resolve(lexemes)?, form, &lines)
        };
        let equations = statements.chains.into_iter().map(parse).collect::<Result<_, Error>>()?;
        let unread = statements.unread.into_iter().map(|(span, unsupported)| UnreadClaim {
            line: lines.at(span.start),
            text: excerpt(&self.source[span]),
            construct: unsupported.construct,
        });
        Ok(File { equations, warnings, unread: unread.collect(), respelled, ..File::default() })
    }

    /// Warns of each primitive that is defined by way of itself. A language's library does that for
    /// words that its compiler knows, as Factor's does for `dip`, so there it is also left out.
    fn circular_definitions(&self, read: &mut Vec<(Rule, &Equation)>) -> Vec<Diagnostic> {
        /// Each check searches the whole file, and a file may redefine any number of words like `dig7`.
        const MOST_CHECKED: usize = 200;
        let is_primitive = |word: &Name| match self.dialect.words() {
            Some(vocabulary) => vocabulary.spelling(word).is_some(),
            None => Rules::is_builtin(word),
        };
        let mut latest = by_name(read);
        let earlier: FxHashMap<&Name, &Rule> = match latest.keys().any(|word| is_primitive(word)) {
            true => self.rules.loaded().map(|rule| (&rule.name, rule)).collect(),
            false => return Vec::new(),
        };
        let (mut warnings, mut circular) = (Vec::new(), FxHashSet::default());
        // Of several words that use each other, the last one defined is reported.
        let primitives = read.iter().rev().filter(|(rule, _)| is_primitive(&rule.name));
        for (rule, _) in primitives.take(MOST_CHECKED) {
            let Some(&(rule, from)) = latest.get(&rule.name) else { continue };
            let mut seen = FxHashSet::default();
            let mut unseen: Vec<&Name> = rule.effect.free_words().collect();
            while let Some(word) = unseen.pop() {
                let rule = latest.get(word).map(|(rule, _)| rule).or(earlier.get(word));
                unseen.extend(
                    rule.filter(|_| seen.insert(word))
                        .into_iter()
                        .flat_map(|it| it.effect.free_words()),
                );
            }
            if !seen.contains(&rule.name) {
                continue;
            }
            let word = excerpt(&self.dialect.show_word(&rule.name, self.rules));
            let outcome = match self.dialect.is_native() {
                true => "it may never end",
                false => "this is left out, and it keeps its earlier rule",
            };
            let message = format!("`{word}` is defined by way of itself, so {outcome}");
            warnings.push(self.fail_at(&from.sides[0].span, message));
            circular.insert(rule.name.clone());
            latest.remove(&rule.name);
        }
        read.retain(|(rule, _)| self.dialect.is_native() || !circular.contains(&rule.name));
        warnings.reverse();
        warnings
    }

    /// A warning if a word that was loaded earlier changes with a new definition, where in the
    /// language itself it would not.
    fn changed_earlier_words(&self, read: &[(Rule, &Equation)]) -> Option<Diagnostic> {
        let latest = self.description.binds_early.then(|| by_name(read))?;
        let mut earlier = self.rules.loaded().filter(|rule| !latest.contains_key(&rule.name));
        let (user, (_, from)) = earlier.find_map(|rule| {
            Some((rule, rule.effect.free_words().find_map(|word| latest.get(word))?))
        })?;
        let (user, title) =
            (self.dialect.show_word(&user.name, self.rules), self.description.title);
        let message =
            format!("`{}` uses this word, and unlike in {title} it changes too", excerpt(&user));
        Some(self.fail_at(&from.sides[0].span, message))
    }
}
