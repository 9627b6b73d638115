//! Collects from a project's tokens which words each definition uses, and what stands on each line
//! outside the definitions. Nothing here depends on the order of the files.

use std::ops::{Index, IndexMut, Range};

use rustc_hash::{FxHashMap, FxHashSet};

use super::conduct;
use super::conduct::Conduct;
use crate::calculus::syntax::poll_reading;
use crate::languages::common::source::{Definition, Part, Role, Token, among, parts, starts_line};
use crate::languages::forth::words;
use crate::support::limits::Limit;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct WordId(usize);

/// Some bytes of one of the project's files.
#[derive(Clone)]
pub(super) struct Site {
    pub file: usize,
    pub span: Range<usize>,
}

/// All that is known of a name. Where it has several meanings, this holds for any of them.
#[derive(Clone, Default)]
pub(crate) struct Word {
    pub name: String,
    pub conduct: Conduct,
    /// What the words that it defines or compiles may do.
    pub offspring: Conduct,
    /// What the project's own version of this word of syntax may do. Its users are taken to get the
    /// standard's conduct, so whoever reads code with it must check this first.
    pub replacement: Conduct,
    /// Whether the words that it defines may be immediate.
    pub makes_immediate: bool,
    pub is_standard: bool,
    pub is_number: bool,
    /// Whether the user has declared it to be an operation.
    pub is_declared: bool,
    /// How often the project is seen to define it.
    pub definitions: usize,
    /// Whether one of those definitions is in a branch of `[if]` that may not be taken.
    pub is_conditional: bool,
    /// Whether it may have a definition that was not seen for certain.
    pub is_uncertain: bool,
    /// One of its definitions is immediate.
    pub is_immediate: bool,
    /// A word that no file shows ran after one of its definitions, and may have made that immediate.
    pub may_be_immediate: bool,
    /// It runs whichever word it is given, so that one use says nothing about another.
    pub is_indirect: bool,
    /// It takes its return address, and so may treat the code after a call of it as data.
    pub reads_caller: bool,
    /// It may run while another word holds the address of a stack.
    pub is_given_stack: bool,
    /// Its execution token or its storage is taken, through which a constant can be changed.
    pub is_mentioned: bool,
    /// Its execution token is taken, and not used at once.
    pub is_ticked: bool,
    /// Somewhere it is run with no name after it, so it does not need one.
    pub runs_alone: bool,
    /// Somewhere it is run before what can be no new name, or inside a definition.
    pub is_no_definer: bool,
    /// Somewhere it is compiled with no name after it.
    pub compiles_alone: bool,
    /// A word that no file defines, and that this one is or may run.
    pub(super) unseen_callee: Option<WordId>,
    /// The first place at which it is or may be defined.
    pub(super) site: Option<Site>,
}

/// The words that one definition uses.
#[derive(Default)]
pub(super) struct Body {
    pub runs: Vec<WordId>,
    /// Those after `postpone` and its like.
    pub postponed: Vec<WordId>,
    /// Those after `does>`.
    pub inherited: Vec<WordId>,
    pub has_loop: bool,
    /// Where its name stands.
    pub site: Option<Site>,
    /// The word before its `:` that starts the line, which may take the definition as text.
    pub after: Option<WordId>,
    /// The words that have this body. A word whose execution token is taken is also `execute`.
    pub owners: Vec<WordId>,
}

/// Something that stands outside the definitions, or between `[` and `]`.
pub(super) enum Event {
    /// A word, and whether it lies in a branch of `[if]` that may not be taken.
    Word(WordId, Site, bool),
    /// A colon definition ends.
    Defined(WordId),
    /// A line ends, or a string comes, so that no word before takes a name after.
    Break,
}

#[derive(Default)]
pub(super) struct Survey {
    ids: FxHashMap<String, WordId>,
    pub words: Vec<Word>,
    pub bodies: Vec<Body>,
    /// The words that some file defines last.
    pub last_words: FxHashSet<WordId>,
    /// For each file, in its order.
    pub events: Vec<Vec<Event>>,
    /// For each file.
    pub strings: Vec<Strings>,
    /// Whether some code may set a deferred word that it does not name.
    pub sets_any_deferred: bool,
}

/// The strings of one file.
pub(super) struct Strings {
    /// All the words that the file uses.
    pub used: FxHashSet<WordId>,
    pub strings: Vec<Text>,
}

/// A string that is left on the stack.
pub(super) struct Text {
    pub words: Vec<WordId>,
    /// The next few words of code, of which one takes it.
    pub takers: Vec<WordId>,
    pub site: Site,
}

impl Index<WordId> for Survey {
    type Output = Word;
    fn index(&self, id: WordId) -> &Word {
        &self.words[id.0]
    }
}

impl IndexMut<WordId> for Survey {
    fn index_mut(&mut self, id: WordId) -> &mut Word {
        &mut self.words[id.0]
    }
}

impl Survey {
    /// The word that is spelt `lower`, if any file has it.
    pub fn get(&self, lower: &str) -> Option<&Word> {
        self.ids.get(lower).map(|&id| &self[id])
    }

    pub fn ids(&self) -> impl Iterator<Item = WordId> {
        (0..self.words.len()).map(WordId)
    }

    pub fn id(&mut self, text: &str) -> WordId {
        let lower = text.to_lowercase();
        if let Some(&id) = self.ids.get(&*lower) {
            return id;
        }
        let (id, standard) = (WordId(self.words.len()), conduct::standard(&lower));
        let name = lower;
        self.ids.insert(name.clone(), id);
        self.words.push(Word {
            conduct: standard.unwrap_or_default(),
            is_standard: standard.is_some(),
            is_number: standard.is_none() && looks_like_number(&name),
            is_indirect: conduct::is_executor(&name),
            name,
            ..Word::default()
        });
        id
    }

    /// Says that `owner` does what `word` does.
    pub fn add_alias(&mut self, owner: WordId, word: WordId) {
        self.bodies.push(Body { runs: vec![word], owners: vec![owner], ..Body::default() });
    }

    /// Says that the execution token of `word` is taken, so that `execute` may run it.
    pub fn tick(&mut self, word: WordId) {
        let execute = self.id("execute");
        self[word].is_ticked = true;
        self.add_alias(execute, word);
    }

    /// Says that `word` may do what any word does whose execution token is taken.
    pub fn make_indirect(&mut self, word: WordId) {
        let execute = self.id("execute");
        self[word].is_indirect = true;
        self.add_alias(word, execute);
    }

    pub fn add_file(&mut self, source: &str, tokens: &[Token]) -> Result<(), Limit> {
        let file = self.events.len();
        let mut reader = FileReader { survey: self, source, file, events: Vec::new() };
        for part in parts(tokens) {
            poll_reading(source)?;
            match part {
                Part::Between(tokens) => reader.interpreted(tokens),
                Part::Definition(definition) => reader.definition(&definition),
            }
        }
        reader.events.push(Event::Break);
        let strings = (0..tokens.len()).filter(|&at| tokens[at].role == Role::String);
        let strings =
            strings.filter_map(|at| reader.string(&tokens[at], &tokens[at + 1..])).collect();
        let code = tokens.iter().filter(|token| matches!(token.role, Role::Word | Role::Syntax));
        let used = code.map(|token| reader.id(token)).collect();
        let events = reader.events;
        self.events.push(events);
        self.strings.push(Strings { used, strings });
        Ok(())
    }
}

struct FileReader<'a> {
    survey: &'a mut Survey,
    source: &'a str,
    file: usize,
    events: Vec<Event>,
}

impl FileReader<'_> {
    fn id(&mut self, token: &Token) -> WordId {
        let id = self.survey.id(token.text(self.source));
        self.survey[id].is_number |= matches!(token.role, Role::Number(_));
        id
    }

    fn lower(&self, token: &Token) -> String {
        token.text(self.source).to_lowercase()
    }

    /// Each word of the text `span`.
    fn words_in(&mut self, span: &Range<usize>) -> Vec<(WordId, Site)> {
        let source = self.source;
        let word = |text| {
            let site = Site { file: self.file, span: crate::support::error::span_in(source, text) };
            (self.survey.id(text), site)
        };
        source[span.clone()].split_whitespace().map(word).collect()
    }

    fn string(&mut self, token: &Token, after: &[Token]) -> Option<Text> {
        const MOST_TAKERS: usize = 6;
        let text = token.text(self.source).trim_end_matches('"');
        let (_, contents) =
            text.split_once(' ').filter(|_| text.starts_with(['s', 'S', 'c', 'C']))?;
        let words = contents.split_whitespace().map(|word| self.survey.id(word)).collect();
        let takers = after
            .iter()
            .take(MOST_TAKERS)
            .filter(|it| matches!(it.role, Role::Word | Role::Syntax));
        let takers = takers.map(|taker| self.id(taker)).collect();
        Some(Text { words, takers, site: Site { file: self.file, span: token.span.clone() } })
    }

    /// Whether nothing but a comment follows the token `at` on its line.
    fn ends_line(&self, tokens: &[Token], at: usize) -> bool {
        let rest = self.source[tokens[at].span.end..].trim_start_matches([' ', '\t']);
        rest.is_empty()
            || rest.starts_with(['\n', '\r'])
            || tokens.get(at + 1).is_some_and(|next| next.role == Role::Comment)
    }

    fn interpreted(&mut self, tokens: &[Token]) {
        for (at, token) in tokens.iter().enumerate() {
            if starts_line(self.source, token.span.start) {
                self.events.push(Event::Break);
            }
            let taker = at.checked_sub(1).map(|before| self.lower(&tokens[before]));
            let is_text = taker.is_some_and(|it| it.ends_with('"') || it.starts_with('\\'));
            match token.role {
                Role::String => {
                    self.events.push(Event::Break);
                    continue;
                }
                Role::Comment | Role::Skipped => continue,
                Role::Operand if is_text => continue,
                Role::Operand => {}
                _ => {
                    // In `bit constant X`, `X` would be undefined if `bit` took `constant`.
                    let precedes_definer =
                        tokens.get(at + 2).is_some_and(|it| it.role == Role::Name)
                            && words::is_definer(&self.lower(&tokens[at + 1]));
                    let id = self.id(token);
                    self.survey[id].is_no_definer |=
                        tokens.get(at + 1).is_some_and(|it| it.role == Role::String);
                    self.survey[id].runs_alone |= token.role != Role::Name
                        && (self.ends_line(tokens, at) || precedes_definer);
                }
            }
            let words = self.words_in(&token.span).into_iter();
            self.events.extend(words.map(|(id, site)| Event::Word(id, site, token.conditional)));
        }
    }

    fn definition(&mut self, definition: &Definition) {
        const MOST_BEFORE: usize = 32;
        let execute = self.survey.id("execute");
        if starts_line(self.source, definition.start.span.start) {
            self.events.push(Event::Break);
        }
        if self.lower(definition.start) == "does>" {
            self.interpreted(std::slice::from_ref(definition.start));
        }
        let name = definition.name.map(|name| self.id(name));
        let line = self
            .events
            .iter()
            .rev()
            .take(MOST_BEFORE)
            .take_while(|it| matches!(it, Event::Word(..)));
        let after = match line.last() {
            Some(Event::Word(id, ..)) => Some(*id),
            _ => None,
        };
        let mut body = Body { owners: vec![name.unwrap_or(execute)], after, ..Body::default() };
        let (mut is_inherited, mut is_immediate, mut reads_caller) = (false, false, false);
        let (mut return_height, mut at, tokens) = (0, 0, definition.body);
        let mut locals = FxHashSet::default();
        while let Some(token) = tokens.get(at) {
            at += 1;
            if !matches!(token.role, Role::Word | Role::Syntax) {
                continue;
            }
            let (id, word) = (self.id(token), self.lower(token));
            if locals.contains(&word) {
                continue;
            }
            let next = tokens.get(at).map(|next| (self.lower(next), next.role));
            self.survey[id].compiles_alone |= self.ends_line(tokens, at - 1)
                || next
                    .as_ref()
                    .is_none_or(|(next, _)| among(next, "if else then loop while until repeat"));
            reads_caller |= conduct::reads_caller(&word, &mut return_height);
            if word == "compile," {
                body.postponed.push(execute);
                body.inherited.extend(is_inherited.then_some(execute));
            }
            body.has_loop |= among(&word, "begin do ?do +do u+do for recurse");
            match (&*word, next) {
                ("[", _) => {
                    let resumes =
                        |it: &Token| it.role == Role::Syntax && among(&self.lower(it), "] ]l");
                    let length = tokens[at..].iter().position(resumes).unwrap_or(tokens.len() - at);
                    let inside = &tokens[at..at + length];
                    is_immediate |= inside.iter().any(|it| self.lower(it) == "immediate");
                    self.events.push(Event::Break);
                    self.events.extend(name.map(Event::Defined));
                    for token in inside.iter().filter(|token| token.role == Role::Operand) {
                        let id = self.id(token);
                        self.survey[id].is_no_definer = true;
                    }
                    self.interpreted(inside);
                    self.events.push(Event::Break);
                    at += length + 1;
                }
                ("{" | "{:" | "locals|", Some((names, Role::Operand))) => {
                    let names = names.split_whitespace().take_while(|name| *name != "--");
                    locals.extend(names.map(String::from));
                }
                ("[immediate]", _) => is_immediate = true,
                ("[:", _) if !body.owners.contains(&execute) => body.owners.push(execute),
                ("postpone" | "[compile]" | "compile" | "]]", Some(_)) => {
                    for (id, _) in self.words_in(&tokens[at].span) {
                        body.postponed.push(id);
                        body.inherited.extend(is_inherited.then_some(id));
                    }
                    at += 1;
                }
                ("[']" | "to" | "+to" | "is", Some((operand, Role::Operand))) => {
                    let operand = self.survey.id(&operand);
                    self.survey[operand].is_mentioned = true;
                    at += 1;
                    let taker = tokens.get(at).map(|taker| self.lower(taker));
                    match (&*word, taker.as_deref(), tokens.get(at + 1)) {
                        ("[']", Some("execute" | "catch"), _) => {
                            if is_inherited { &mut body.inherited } else { &mut body.runs }
                                .push(operand);
                            at += 1;
                        }
                        ("[']", Some("is"), Some(deferred)) => {
                            let deferred = self.id(deferred);
                            self.survey.add_alias(deferred, operand);
                            at += 2;
                        }
                        ("[']", ..) => self.survey.tick(operand),
                        ("is", ..) => self.survey.make_indirect(operand),
                        _ => {}
                    }
                }
                // These have done their work by the time that the definition runs.
                _ if words::takes_at_once(&word).is_some() => {}
                _ if words::is_control(&word) && !among(&word, "does> immediate") => {}
                _ if is_inherited => body.inherited.push(id),
                ("word" | "parse", _) if at > 1 && self.lower(&tokens[at - 2]) == "bl" => {
                    body.runs.push(self.survey.id("parse-name"));
                }
                _ => body.runs.push(id),
            }
            is_inherited |= word == "does>";
        }
        body.site = definition.name.map(|name| Site { file: self.file, span: name.span.clone() });
        self.survey.bodies.push(body);
        if let (Some(id), Some(token)) = (name, definition.name) {
            let word = &mut self.survey[id];
            word.definitions += 1;
            word.is_conditional |= token.conditional;
            word.is_immediate |= is_immediate;
            word.reads_caller |= reads_caller;
            word.site.get_or_insert(Site { file: self.file, span: token.span.clone() });
            self.events.push(Event::Defined(id));
        }
        match definition.end {
            Some(end) if self.lower(end) == ";" => {}
            Some(end) => self.interpreted(std::slice::from_ref(end)),
            // Some word in it is its end, most likely one that starts as `;` does.
            None => {
                let end = tokens.iter().position(|token| token.text(self.source).starts_with(';'));
                self.interpreted(&tokens[end.unwrap_or(0)..]);
            }
        }
    }
}

/// Systems have many ways to write numbers, such as `-4,5` for a fixed-point one.
fn looks_like_number(word: &str) -> bool {
    let unsigned = word.trim_start_matches('-');
    let digits = unsigned.strip_prefix('$').map_or(10, |_| 16);
    let rest = unsigned.trim_start_matches('$');
    rest.starts_with(|c: char| c.is_digit(digits))
        && rest.chars().all(|c| c.is_digit(digits) || ".,_".contains(c))
}
