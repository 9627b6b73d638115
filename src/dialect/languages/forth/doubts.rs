//! Which words of a Forth file may not mean what they seem to.
//!
//! Forth lets a file define words, and change how it is read, in endless ways. This follows the
//! usual ones, and errs towards doubt.

use rustc_hash::{FxHashMap, FxHashSet};

use super::words;
use crate::dialect::colon::{Definition, Part};
use crate::dialect::outline::{Acts, Glossary};
use crate::dialect::scan::{Role, Token, among, starts_line};
use crate::schedule::Step;
use crate::term::Name;

/// With these, which word a name stands for depends on more than the order of the definitions.
const SEARCH_ORDER: &str = "vocabulary wordlist definitions also only previous >order set-order \
    set-current class end-class forget marker";
/// These take a name, and do not define it.
const MENTIONS: &str = "' char comp' see is to +to [ifdef] [ifundef] [defined] [undefined]";
/// These can define a word that a string names.
const FROM_STRINGS: &str = "evaluate nextname execute-parsing (local)";

struct File<'a> {
    source: &'a str,
    glossary: &'a mut Glossary,
    /// How often each word is defined, where a definition that is not certain counts twice.
    definitions: FxHashMap<String, usize>,
    /// The word that was defined last.
    latest: String,
}

/// Doubts every word that the file may define. Gives those whose one definition in the file is the
/// only meaning that they can have.
pub(super) fn doubt(
    source: &str,
    tokens: &[Token],
    parts: &[Part],
    glossary: &mut Glossary,
) -> FxHashSet<Name> {
    let known = glossary.clone();
    let mut file =
        File { source, glossary, definitions: FxHashMap::default(), latest: String::new() };
    for part in parts {
        match part {
            Part::Definition(definition) => file.definition(definition),
            Part::Between(tokens) => (0..tokens.len()).for_each(|at| file.between(tokens, at)),
        }
    }
    let code = tokens.iter().filter(|token| !matches!(token.role, Role::Comment | Role::String));
    let used: FxHashSet<String> = code.map(|token| file.lower(token)).collect();
    let mentions = |words: &str| words.split_whitespace().any(|word| used.contains(word));
    for string in tokens.iter().filter(|token| token.role == Role::String && mentions(FROM_STRINGS))
    {
        let text = file.lower(string);
        text.trim_end_matches('"')
            .split_whitespace()
            .skip(1)
            .for_each(|word| file.may_define(word));
    }
    // An assembler has an `and`, a `0=` and more of its own.
    file.glossary.doubt_where(|word| mentions("assembler") && matches!(word, Step::Operation(_)));
    let is_trusted = |(word, count): &(String, usize)| *count == 1 && !known.has(word);
    let trusted = file.definitions.into_iter().filter(is_trusted).map(|(word, _)| word.into());
    if mentions(SEARCH_ORDER) { FxHashSet::default() } else { trusted.collect() }
}

impl File<'_> {
    fn lower(&self, token: &Token) -> String {
        token.text(self.source).to_lowercase()
    }

    fn define(&mut self, name: &Token) {
        self.latest = self.lower(name);
        self.glossary.doubt(&self.latest);
        *self.definitions.entry(self.latest.clone()).or_default() +=
            1 + usize::from(name.conditional);
    }

    fn may_define(&mut self, word: &str) {
        self.glossary.doubt(word);
        *self.definitions.entry(word.into()).or_default() += 2;
    }

    /// What running `word` may do.
    fn acts(&self, word: &str) -> Acts {
        let defines = words::is_definer(word) || word == ":";
        let standard = Acts {
            reads_lines: word == "refill",
            defines,
            alters: word == "immediate",
            is_immediate: false,
        };
        standard.or(self.glossary.acts(word))
    }

    fn definition(&mut self, definition: &Definition) {
        let Some(name) = definition.name else { return };
        let code =
            definition.body.iter().filter(|it| !matches!(it.role, Role::Comment | Role::String));
        let words: Vec<String> = code.map(|token| self.lower(token)).collect();
        let mut acts = words.iter().fold(Acts::default(), |acts, word| acts.or(self.acts(word)));
        // `does>` changes the last word, which is not its own unless it has made one.
        acts.alters |= !acts.defines && words.iter().any(|word| word == "does>");
        acts.is_immediate = words.windows(2).any(|pair| pair == ["[", "immediate"]);
        self.define(name);
        self.glossary.suspect(&self.latest, acts);
    }

    /// Looks at the token `at` of some that lie between definitions.
    fn between(&mut self, tokens: &[Token], at: usize) {
        let (token, word) = (&tokens[at], self.lower(&tokens[at]));
        if token.role == Role::Name {
            return self.define(token);
        }
        if !matches!(token.role, Role::Word | Role::Syntax) {
            return;
        }
        let acts = self.acts(&word);
        if let Some(name) = tokens.get(at + 1).filter(|_| self.takes_name(tokens, at, acts)) {
            self.latest = self.lower(name);
            if name.role != Role::Name {
                self.may_define(&self.latest.clone());
            }
        }
        // An alias may be that of any word, such as one that starts a comment.
        if acts.alters || among(&word, "interpret/compile: synonym") {
            self.glossary.suspect(&self.latest, Acts::IMMEDIATE);
        }
    }

    /// Whether the word `at`, which may do `acts`, may define the token after it.
    fn takes_name(&self, tokens: &[Token], at: usize, acts: Acts) -> bool {
        let (taker, name, language) = (&tokens[at], &tokens[at + 1], self.glossary.language());
        let ends_line =
            |it: &Token| it.role == Role::Comment || starts_line(self.source, it.span.start);
        let word = self.lower(name);
        match name.role {
            Role::Name => true,
            Role::Operand => !among(&self.lower(taker), MENTIONS),
            _ if ends_line(name) => false,
            _ if acts.defines => true,
            // A defining word from another file, as in `cell var count` or `quoter ch immediate`.
            Role::Word if !language.has(&self.lower(taker)) && word != "immediate" => {
                let is_operation = matches!(language.word(&word), Some(Step::Operation(_)));
                let next = tokens.get(at + 2);
                is_operation && word.chars().all(char::is_alphabetic) && next.is_none_or(ends_line)
                    || next.is_some_and(|next| self.lower(next) == "immediate")
            }
            _ => false,
        }
    }
}
