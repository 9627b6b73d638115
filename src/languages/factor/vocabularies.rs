//! Which words the files of a Factor project define, and in which vocabularies.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::languages::common::source::{Part, Role, SourceFile, Token, among, parts, starts_line};

/// These define no word, whatever follows them.
const MENTIONS: &str = "USING: USE: IN: MAIN: INSTANCE: HELP: ARTICLE: ABOUT: QUALIFIED: \
    QUALIFIED-WITH: \\ M\\ CHAR: POSTPONE: << >>";
/// These define the one name after them. The rest are slots, classes, values or code.
const ONE_NAME: &str = "TUPLE: STRUCT: ERROR: BUILTIN: PREDICATE: CONSTANT: UNION: INTERSECTION: \
    HOOK: C: ALIAS: INITIALIZED-SYMBOL:";

/// What one file says about names.
#[derive(Default)]
pub(super) struct Names<'a> {
    /// The vocabularies that it searches; `None` if it names none, and so may search any.
    pub used: Option<FxHashSet<&'a str>>,
    /// The vocabularies that it adds words to.
    pub own: Vec<&'a str>,
    /// The words that it may define.
    pub defined: Vec<&'a str>,
    /// Those of them that are parsing words.
    pub parsing: Vec<&'a str>,
    /// The words that it imports or excludes by name.
    pub imported: Vec<&'a str>,
}

impl<'a> Names<'a> {
    pub fn of(file: &'a SourceFile) -> Names<'a> {
        let source = &*file.code;
        let mut names = Names::default();
        let words = Vec::from_iter(source.split_whitespace());
        names.parsing.extend(words.windows(2).filter(|it| it[0] == "SYNTAX:").map(|it| it[1]));
        let Ok(tokens) = &file.tokens else {
            // A file that is not understood still defines words.
            for pair in words.windows(2).filter(|pair| pair[0].ends_with(':')) {
                if pair[0] == "IN:" { &mut names.own } else { &mut names.defined }.push(pair[1]);
            }
            return names;
        };
        for part in parts(tokens) {
            match part {
                Part::Definition(it) => names.defined.extend(it.name.map(|name| name.text(source))),
                Part::Between(tokens) => {
                    for statement in statements(source, tokens) {
                        names.statement(source, &tokens[statement]);
                    }
                }
            }
        }
        names
    }

    /// Takes in a parsing word with what it may consume.
    fn statement(&mut self, source: &'a str, tokens: &[Token]) {
        let keyword = tokens[0].text(source);
        let is_name = |token: &&Token| matches!(token.role, Role::Word | Role::Operand);
        let mut words = tokens[1..].iter().filter(is_name).map(|token| token.text(source));
        match keyword {
            "USING:" => self.used.get_or_insert_default().extend(words),
            "USE:" | "IN:" => {
                let vocabulary = words.next();
                self.used.get_or_insert_default().extend(vocabulary);
                self.own.extend(vocabulary.filter(|_| keyword == "IN:"));
            }
            "FROM:" | "RENAME:" => self.imported.extend(words),
            "EXCLUDE:" => {
                self.used.get_or_insert_default().extend(words.next());
                self.imported.extend(words);
            }
            _ if among(keyword, MENTIONS) => {}
            _ if among(keyword, ONE_NAME) => self.defined.extend(words.next()),
            _ => self.defined.extend(words),
        }
    }
}

/// Each parsing word outside all brackets, with the tokens that it may consume: those as far as a
/// `;` if one comes before the next such word, and else the rest of its line.
fn statements(source: &str, tokens: &[Token]) -> Vec<Range<usize>> {
    let (mut starts, mut depth) = (Vec::new(), 0usize);
    for (at, token) in tokens.iter().enumerate() {
        match token.role {
            _ if token.opens(source) => depth += 1,
            Role::Close => depth = depth.saturating_sub(1),
            Role::Syntax if depth == 0 && token.text(source) != ";" => starts.push(at),
            _ => {}
        }
    }
    let ends = starts.iter().skip(1).copied().chain([tokens.len()]);
    let statement = |(&start, end): (&usize, usize)| {
        let rest = &tokens[start + 1..end];
        let semicolon = rest.iter().position(|token| token.text(source) == ";");
        let leaves_line =
            |token: &Token| token.role != Role::Operand && starts_line(source, token.span.start);
        let line_end = || rest.iter().position(|token| leaves_line(token) || token.opens(source));
        start..start + 1 + semicolon.or_else(line_end).unwrap_or(rest.len())
    };
    starts.iter().zip(ends).map(statement).collect()
}

/// The words of each vocabulary, each with whether it is a parsing word. A file that names no
/// vocabulary of its own adds its words to [`ANY`].
#[derive(Default)]
pub(super) struct Vocabularies(FxHashMap<String, FxHashMap<String, bool>>);

/// The vocabulary that every file is taken to search.
const ANY: &str = "";

impl Vocabularies {
    pub fn add(&mut self, names: &Names) {
        for &vocabulary in names.own.iter().chain(names.own.is_empty().then_some(&ANY)) {
            // A file does not say which of its words are private, so both parts get all.
            let words = self.0.entry(public(vocabulary).into()).or_default();
            for &name in &names.defined {
                words.entry(name.into()).or_default();
            }
            words.extend(names.parsing.iter().map(|&name| (name.into(), true)));
        }
    }

    /// The words that a file with these `names` can see, each with its vocabulary and whether it is
    /// a parsing word.
    pub fn visible<'v>(
        &'v self,
        names: &'v Names,
    ) -> impl Iterator<Item = (&'v str, &'v str, bool)> {
        let searched: FxHashSet<&str> = match &names.used {
            Some(used) => used.iter().map(|it| public(it)).chain([ANY]).collect(),
            None => self.0.keys().map(String::as_str).collect(),
        };
        let vocabularies = searched.into_iter().filter_map(|name| Some((name, self.0.get(name)?)));
        vocabularies.flat_map(|(vocabulary, words)| {
            words.iter().map(move |(word, &is_parsing)| (&**word, vocabulary, is_parsing))
        })
    }

    /// Whether any vocabulary has a parsing word of this name.
    pub fn has_parsing_word(&self, name: &str) -> bool {
        self.0.values().any(|words| words.get(name) == Some(&true))
    }
}

fn public(vocabulary: &str) -> &str {
    vocabulary.trim_end_matches(".private")
}
