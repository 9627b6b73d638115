//! The straight-line code of the files of a Forth project.
//!
//! A word's effect is trusted only below its definition, and only while nothing could put another
//! word of that name in its way. A standard word that some file defines is never written, since the
//! system may lack it. It is read only if every definition of it agrees with the standard.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::body::Meanings;
use super::flow;
use super::flow::Part;
use super::project::{Reach, Vocabulary, Word, manages_input};
use crate::calculus::rules::Rules;
use crate::calculus::syntax::poll_reading;
use crate::languages::Reader;
use crate::languages::common::source;
use crate::languages::common::source::{
    Definition, Dictionary, Meaning, Outline, Project, Role, SourceFile, Token, among,
    has_odd_blank, parts, starts_line,
};
use crate::stackcode::ir::{Instruction, Kind, Operation};
use crate::support::error::{Diagnostic, Error, excerpt};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

/// Past this many, the standard words that are left alone share one warning.
const MOST_WARNINGS: usize = 8;

struct ForthProject {
    vocabulary: Vocabulary,
    /// Whether `:` and `;` are the standard's. Others may add code to every definition.
    has_standard_colon: bool,
    /// Whether definitions start and end where they seem to.
    has_definitions: bool,
    warnings: Vec<Diagnostic>,
}

pub(super) fn project(
    files: &[&SourceFile],
    dictionary: &mut Dictionary,
    limits: &Limits,
) -> Result<Box<dyn Project>, Limit> {
    let vocabulary = Vocabulary::of(files, dictionary, limits)?;
    let delimiters = Vec::from_iter(vocabulary.redefined().filter(|it| among(&it.name, ": ;")));
    let odd_delimiter = delimiters.iter().find(|word| !word.delimits_as_usual());
    let has_standard_colon = delimiters.is_empty();
    // An assembler has an `and`, a `0=` and more of its own.
    if vocabulary.get("assembler").is_some() {
        dictionary.mark_unknown_where(|word| matches!(word, Instruction::Operation(_)));
    }
    // The radix is never certain, and only one digit has the same value in all.
    dictionary.mark_unknown_where(|word| word.name().find(' ').is_some_and(|digits| digits > 1));
    let lost = settle_redefined(files, &vocabulary, has_standard_colon, dictionary);
    let warn = |word: &Word, outcome: &str| {
        let verb = if word.definitions > 0 { "is" } else { "may be" };
        let message = format!("`{}` {verb} defined here, so {outcome}", excerpt(&word.name));
        let help =
            "if an unknown word before it takes no name, declare it with an `operation` line";
        let warning = vocabulary.at_definition(word, files, message);
        if word.definitions > 0 { warning } else { warning.with_help(help) }
    };
    let (first, rest) = lost.split_at(lost.len().min(MOST_WARNINGS));
    let mut warnings =
        Vec::from_iter(first.iter().map(|word| warn(word, "it is left alone in every file")));
    if !rest.is_empty() {
        let names = Vec::from_iter(rest.iter().map(|word| &*word.name)).join(" ");
        warnings.push(Diagnostic::new(format!("these standard words are left alone too: {names}")));
    }
    if let Some(word) = odd_delimiter {
        warnings = vec![warn(word, "no definition is understood, and nothing is changed")];
    }
    let has_definitions = odd_delimiter.is_none();
    Ok(Box::new(ForthProject { vocabulary, has_standard_colon, has_definitions, warnings }))
}

/// Notes in `dictionary` what is still known of the standard words that the project defines, and gives
/// those of which nothing is, the shuffles first.
///
/// Each is first assumed to agree with the standard: a shuffle exactly, and an operation in how many
/// items it takes and leaves. One with a definition that does not becomes unknown, and the rest are
/// checked again. What remains is true, by induction on the order in which the definitions are
/// loaded, because a definition uses only earlier ones.
fn settle_redefined<'v>(
    files: &[&SourceFile],
    vocabulary: &'v Vocabulary,
    has_standard_colon: bool,
    dictionary: &mut Dictionary,
) -> Vec<&'v Word> {
    let language = dictionary.language();
    let is_open = |word: &&Word| language.has(&word.name) && !word.is_declared;
    let mut assumed = Vec::from_iter(vocabulary.redefined().filter(is_open));
    if assumed.is_empty() {
        return assumed;
    }
    let mut definitions: FxHashMap<String, Vec<(&str, Definition)>> = FxHashMap::default();
    for file in files {
        for part in parts(file.tokens.as_deref().unwrap_or_default()) {
            if let source::Part::Definition(definition) = part
                && let Some(name) = definition.name.map(|it| it.text(&file.code).to_lowercase())
                && language.has(&name)
            {
                definitions.entry(name).or_default().push((&file.code, definition));
            }
        }
    }
    for word in &assumed {
        let meaning = match language.word(&word.name) {
            Some(Instruction::Operation(it)) if !it.sees_second => Meaning::Instruction(
                Operation::new(it.name.clone(), it.inputs, it.outputs, Kind::Ordered).into(),
            ),
            Some(shuffle @ Instruction::Shuffle(_)) => Meaning::Instruction(shuffle.clone()),
            _ => Meaning::Unknown,
        };
        dictionary.define(&word.name, meaning);
    }
    let mut lost = Vec::new();
    loop {
        let agrees = |word: &Word| {
            let own = definitions.get(&*word.name).map_or(&[][..], Vec::as_slice);
            let Some(standard) = dictionary.step(&word.name) else { return false };
            let is_same = |(source, definition): &(&str, Definition)| {
                let meanings =
                    Meanings { source, vocabulary, dictionary, own: &FxHashMap::default() };
                let body = meanings.parts(definition.body, &mut BTreeSet::new());
                let step = flow::word(&word.name.as_str().into(), &body)
                    .filter(|_| ends_plainly(source, definition));
                step.is_some_and(|step| match standard {
                    Instruction::Shuffle(_) => step == standard,
                    _ => step.effect() == standard.effect(),
                })
            };
            has_standard_colon
                && word.is_as_written()
                && own.len() == word.definitions
                && own.iter().all(is_same)
        };
        let failed = Vec::from_iter(assumed.extract_if(.., |word| !agrees(word)));
        if failed.is_empty() {
            lost.sort_by_key(|word: &&Word| {
                (
                    matches!(language.word(&word.name), Some(Instruction::Operation(_))),
                    word.name.clone(),
                )
            });
            return lost;
        }
        failed.iter().for_each(|word| dictionary.mark_unknown(&word.name));
        lost.extend(failed);
    }
}

fn ends_plainly(source: &str, definition: &Definition) -> bool {
    definition.end.is_some_and(|end| end.text(source) == ";")
}

pub(super) fn includes(file: &SourceFile) -> Vec<String> {
    let text = |token: &Token| token.text(&file.code);
    let included = |pair: &[Token]| match (pair[0].role, pair[1].role) {
        (Role::Syntax, _) if among(&text(&pair[0]).to_lowercase(), "include require needs") => {
            Some(text(&pair[1]).to_owned())
        }
        (Role::String, Role::Word)
            if among(&text(&pair[1]).to_lowercase(), "included required") =>
        {
            Some(text(&pair[0]).split_once(' ')?.1.strip_suffix('"')?.to_owned())
        }
        _ => None,
    };
    file.tokens.as_deref().unwrap_or_default().windows(2).filter_map(included).collect()
}

impl Project for ForthProject {
    fn outline(
        &self,
        file: &SourceFile,
        outline: &mut Outline,
        limits: &Limits,
    ) -> Result<(), Error> {
        let parts = parts(file.tokens.as_ref().map_err(Error::clone)?);
        let rules = Rules::builtin();
        let reader = Reader::new(file.dialect, &file.code, &rules);
        // The files that were loaded before this one have left their words in the dictionary.
        let is_own = |name: &&Name| self.vocabulary.get(name).is_some_and(Word::has_one_meaning);
        let loaded = outline.dictionary.redefined().filter(is_own);
        let own = loaded
            .filter_map(|name| Some((name.clone(), outline.dictionary.step(name)?)))
            .collect();
        let mut walk =
            Walk { project: self, reader, outline, own, trusts: self.has_standard_colon };
        let redirects = |part: &source::Part| match part {
            source::Part::Between(tokens) => {
                tokens.iter().any(|it| walk.run_word(it).is_some_and(|word| word.conduct.redirects))
            }
            source::Part::Definition(_) => false,
        };
        if parts.iter().any(redirects) {
            walk.trusts = false;
            walk.own.clear();
        }
        for part in &parts {
            if let source::Part::Between(tokens) = part {
                walk.mark_possible_names(tokens);
            }
        }
        let mut is_line_claimed = false;
        for part in parts.iter().filter(|_| self.has_definitions) {
            poll_reading(&file.code)?;
            limits.poll()?;
            match part {
                source::Part::Between(tokens) => match walk.between(tokens) {
                    Some(is_claimed) => is_line_claimed = is_claimed,
                    None => break,
                },
                source::Part::Definition(definition) => {
                    is_line_claimed &= !starts_line(&file.code, definition.start.span.start);
                    if !is_line_claimed {
                        walk.definition(definition);
                    }
                }
            }
        }
        Ok(())
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        self.warnings.clone()
    }
}

/// Goes through one file from its top.
struct Walk<'a> {
    project: &'a ForthProject,
    reader: Reader<'a>,
    outline: &'a mut Outline,
    /// The project's own words whose effect is certain at this place.
    own: FxHashMap<Name, Instruction>,
    /// Whether this file's words can be trusted at all.
    trusts: bool,
}

impl<'a> Walk<'a> {
    fn word(&self, token: &Token) -> Option<&'a Word> {
        self.project.vocabulary.get(&token.text(self.reader.source).to_lowercase())
    }

    /// The word that `token` runs or compiles, unless it is only text.
    fn run_word(&self, token: &Token) -> Option<&'a Word> {
        self.word(token).filter(|_| matches!(token.role, Role::Word | Role::Syntax))
    }

    fn trust(&mut self, word: &Word, step: Instruction) {
        if self.trusts && word.has_one_meaning() && !word.is_declared {
            self.outline.dictionary.define(&word.name, Meaning::Instruction(step.clone()));
            self.own.insert(step.name().clone(), step);
        }
    }

    /// Marks as unknown, in this file, each name that follows on its line a word which may take names. The
    /// project's other files mark only those that look like definitions.
    fn mark_possible_names(&mut self, tokens: &[Token]) {
        let mut taker = None;
        for (at, token) in tokens.iter().enumerate() {
            taker.take_if(|_| starts_line(self.reader.source, token.span.start));
            let Some(word) = self.run_word(token) else { continue };
            if let Some(taker) = taker.filter(|_| !word.is_declared) {
                if self.outline.dictionary.language().has(&word.name) {
                    self.outline
                        .unknown_words
                        .extend(self.project.vocabulary.unseen_in(taker).map(String::from));
                }
                self.outline.dictionary.mark_unknown(&word.name);
                self.own.remove(&*word.name);
            }
            let executed = self.executed(&tokens[..at], word);
            let takes_names = executed.may_take_names()
                || executed.defines_several()
                || word.is_indirect && executed.conduct.defines;
            taker = taker.or(takes_names.then_some(executed));
        }
    }

    /// The word that `word` runs after the tokens `before`: `x` in `' x execute`, and else itself.
    fn executed(&self, before: &[Token], word: &'a Word) -> &'a Word {
        match before {
            [.., tick, name]
                if word.is_indirect && word.is_standard && tick.text(self.reader.source) == "'" =>
            {
                self.word(name).unwrap_or(word)
            }
            _ => word,
        }
    }

    /// Notes the variables and the constants. Says whether a word on the last line may take the rest
    /// of that line as text; it is `None` if one may take any number of lines.
    fn between(&mut self, tokens: &[Token]) -> Option<bool> {
        let mut is_line_claimed = false;
        for (at, token) in tokens.iter().enumerate() {
            is_line_claimed &= !starts_line(self.reader.source, token.span.start);
            let Some(word) = self.run_word(token) else { continue };
            let word = self.executed(&tokens[..at], word);
            let (conduct, next) = (word.conduct, tokens.get(at + 1));
            if conduct.reach == Reach::Lines && !manages_input(&word.name) && !word.is_indirect {
                let message =
                    "this word may read any number of lines, so the rest of the file is left alone";
                self.outline.omissions.push(self.reader.fail_at(&token.span, message));
                return None;
            }
            if conduct.runs_unseen || conduct.redirects {
                self.own.clear();
            }
            if let Some(name) =
                next.filter(|next| next.role == Role::Name).and_then(|it| self.word(it))
                && let Some(step) = data_word(word, name).filter(|_| !is_line_claimed)
            {
                self.trust(name, step);
            }
            is_line_claimed |= match conduct.reach {
                _ if word.may_take_names() => true,
                Reach::Nothing => false,
                Reach::Name => next.is_none(),
                Reach::Line | Reach::Lines => !manages_input(&word.name),
            };
        }
        Some(is_line_claimed)
    }

    fn definition(&mut self, definition: &Definition) {
        let source = self.reader.source;
        // With no end in sight, some of this may be run and not compiled.
        let Some(end) = definition.end else { return };
        let name = definition.name.and_then(|name| self.word(name));
        // Through the address of a stack, code can see what lies where.
        let exposes_stack =
            |it: &Token| self.run_word(it).is_some_and(|it| it.conduct.exposes_stack);
        if has_odd_blank(&source[definition.start.span.start..end.span.end])
            || name.is_some_and(|name| name.is_given_stack)
            || definition.body.iter().any(exposes_stack)
        {
            return;
        }
        let (vocabulary, dictionary) = (&self.project.vocabulary, &self.outline.dictionary);
        let meanings = Meanings { source, vocabulary, dictionary, own: &self.own };
        let body = meanings.parts(definition.body, &mut self.outline.unknown_words);
        let name = name.filter(|name| !name.is_immediate && ends_plainly(source, definition));
        if let Some(name) = name
            && let Some(step) = flow::word(&name.name.as_str().into(), &body)
        {
            let comment = definition.body.first().filter(|first| first.role == Role::Comment);
            let reason = comment.and_then(|it| self.reader.contradiction(&it.span, &step));
            self.outline.contradictions.extend(reason);
            self.trust(name, step);
        }
        let spanned = |part| if let Part::Spanned(spanned) = part { Some(spanned) } else { None };
        self.outline.add(body.into_iter().map(spanned));
    }
}

/// What `name` does, if the standard `definer` makes it a variable, a constant or a value.
fn data_word(definer: &Word, name: &Word) -> Option<Instruction> {
    let read = Kind::Access { reads: vec!["memory".into()], writes: Vec::new() };
    let (outputs, kind) = match &*definer.name {
        _ if definer.may_be_defined() => return None,
        "variable" | "2variable" | "buffer:" => (1, Kind::Pure),
        // `to` and `>body` can change a constant.
        "constant" => (1, if name.is_mentioned { read } else { Kind::Pure }),
        "2constant" => (2, if name.is_mentioned { read } else { Kind::Pure }),
        "value" => (1, read),
        _ => return None,
    };
    Some(Operation::new(name.name.clone(), 0, outputs, kind).into())
}
