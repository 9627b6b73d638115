//! From catcomb's words to a dialect's.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::stack::{INDEXED, is_number};
use super::{Dialect, Facts, Reader};
use crate::error::{Diagnostic, Error, excerpt};
use crate::limits::Limits;
use crate::rules::{DIP, Effect, Rule, Rules, USER};
use crate::syntax::{FreshNames, Kind, Lexeme, Piece, barred, print, print_with};
use crate::term::{Name, Term, Token, partners};

impl Dialect {
    /// `term` as text that [`Dialect::read`] reads back. A word that the dialect has no name for
    /// stands between bars.
    pub fn show(self, term: &Term, rules: &Rules) -> String {
        self.show_marked(term, 0..0, rules).0
    }

    /// As [`Dialect::show`], with the bytes that the tokens `mark` became.
    pub fn show_marked(
        self,
        term: &Term,
        mark: Range<usize>,
        rules: &Rules,
    ) -> (String, Range<usize>) {
        if self == Dialect::Catcomb {
            return print(term, mark);
        }
        let reader = Reader::new(self, "", rules);
        let (tokens, forms) = (term.tokens(), self.forms(term.tokens()));
        let [open, close] = self.facts().quotes.map(str::trim);
        let symbols = self.facts().style.symbols;
        let mut spellings: FxHashMap<Name, String> = FxHashMap::default();
        // Whether the last piece was an opening bracket, and whether it needs a space before a word.
        let (mut opened, mut wordy) = (true, false);
        print_with(term, mark, |out, at, piece| {
            let (text, suffix): (&str, &str) = match (forms.get(&at), &piece) {
                (Some(form), _) => (form, ""),
                (_, Piece::Open) => (open, ""),
                (_, Piece::Close) => (close, ""),
                (_, Piece::Name(name, suffix)) => {
                    let spell = || reader.spell(name).unwrap_or_else(|| barred(name));
                    (spellings.entry((*name).clone()).or_insert_with(spell), suffix)
                }
            };
            let bracket =
                !forms.contains_key(&at) && matches!(tokens[at], Token::Open | Token::Close);
            let word = !bracket && (!text.starts_with(symbols) || !suffix.is_empty());
            let spaced = match self {
                _ if text.is_empty() || out.is_empty() => false,
                Dialect::Mlatu6 | Dialect::Underload => false,
                Dialect::Mlatu => wordy && word,
                Dialect::Factor => true,
                _ => !(opened || bracket && tokens[at] == Token::Close),
            };
            if spaced {
                out.push(' ');
            }
            if !text.is_empty() {
                (opened, wordy) = (bracket && tokens[at] == Token::Open, word);
            }
            let start = out.len();
            out.extend([text, suffix]);
            start
        })
    }

    /// The tokens that Forth or Factor writes in a way of its own, by their index.
    fn forms(self, tokens: &[Token]) -> FxHashMap<usize, String> {
        let mut forms = FxHashMap::default();
        if !self.has_numbers() {
            return forms;
        }
        let (forth, partner) = (self == Dialect::Forth, partners(tokens));
        let word = |at: usize| match tokens.get(at) {
            Some(Token::Word(word)) => &**word,
            _ => "",
        };
        for (at, token) in tokens.iter().enumerate() {
            let end = partner[at];
            let takes_number = || INDEXED.iter().any(|(taker, _)| *taker == word(end + 1));
            match token {
                Token::Open if forth && word(end + 1) == DIP => {
                    forms.extend([(at, ">r".into()), (end, String::new()), (end + 1, "r>".into())]);
                }
                Token::Open if end == at + 2 && is_number(word(at + 1)) => {
                    forms.extend([
                        (at, String::new()),
                        (at + 1, word(at + 1).into()),
                        (end, String::new()),
                    ]);
                    if forth && takes_number() {
                        forms.insert(end + 1, barred(word(end + 1)));
                    }
                }
                Token::Word(name) if forth => forms.extend(indexed(name).map(|form| (at, form))),
                _ => {}
            }
        }
        forms
    }

    /// `term` as text that means the same in the language itself. It is an error if the term
    /// holds a lambda, or a built-in word that the language has no name for.
    ///
    /// ```
    /// use catcomb::{Dialect, Limits, Rules};
    ///
    /// let (rules, limits) = (Rules::builtin(), Limits::default());
    /// assert_eq!(Dialect::Forth.write(&"[peek] dip".parse()?, &rules, &limits)?, ">r over r>");
    /// assert!(Dialect::Forth.write(&"cons".parse()?, &rules, &limits).is_err());
    /// # Ok::<(), catcomb::Error>(())
    /// ```
    pub fn write(self, term: &Term, rules: &Rules, limits: &Limits) -> Result<String, Error> {
        if self == Dialect::Catcomb {
            return Ok(term.to_string());
        }
        let mut synonyms: FxHashMap<&Name, Option<Term>> = FxHashMap::default();
        for word in term.words() {
            if !synonyms.contains_key(word) {
                limits.poll()?;
                synonyms.insert(word, self.synonym(word, rules, limits)?);
            }
        }
        let term = term.replace(|word| synonyms.get(word)?.as_ref());
        let (title, forms) = (self.facts().title, self.forms(term.tokens()));
        let reader = Reader::new(self, "", rules);
        let mut fine = rustc_hash::FxHashSet::default();
        for (at, token) in
            term.tokens().iter().enumerate().filter(|(at, _)| !forms.contains_key(at))
        {
            let problem = match token {
                Token::Bind(_) => format!("{title} has no lambdas"),
                Token::Word(word) if fine.insert(word) && !reader.has_word(word) => {
                    format!(
                        "{title} has no way to write `{}`",
                        excerpt(word.strip_prefix(USER).unwrap_or(word))
                    )
                }
                // `[A]` stands for any item.
                Token::Open
                    if self == Dialect::Forth
                        && !matches!(&term.tokens()[at + 1..], [Token::Word(item), Token::Close, ..] if !rules.defines(item)) =>
                {
                    "Forth has no quotations but `>r X r>`, which is `[X] dip`".into()
                }
                _ => continue,
            };
            return Err(Diagnostic::new(problem).into());
        }
        Ok(self.show(&term, rules))
    }

    /// If the language lacks `word`, one of its own words with the very same rule.
    fn synonym(self, word: &Name, rules: &Rules, limits: &Limits) -> Result<Option<Term>, Error> {
        if self.has_numbers() && is_number(word) && !rules.defines(word) {
            return Ok(Some(Term::word(word.clone()).quoted()));
        }
        if Reader::new(self, "", rules).has_word(word) {
            return Ok(None);
        }
        let Some(rule) = rules.get(word, limits)? else { return Ok(None) };
        let effect = rule.effect.anonymous();
        for (_, own) in self.vocabulary() {
            if rules.get(own, limits)?.is_some_and(|own| own.effect.anonymous() == effect) {
                return Ok(Some(Term::word(own.clone())));
            }
        }
        Ok(None)
    }

    /// `effect` as a goal in this dialect: in Forth and Factor, a shuffle is a stack comment.
    pub fn show_effect(self, effect: &Effect, rules: &Rules) -> String {
        if let Some(outputs) = effect.shuffle().filter(|_| self.has_numbers()) {
            let mut fresh = FreshNames::default();
            let names: Vec<String> =
                effect.params().iter().map(|_| fresh.letter().to_lowercase() + " ").collect();
            let outputs: String = outputs.iter().map(|&item| &*names[item]).collect();
            return format!("( {}-- {outputs})", names.concat());
        }
        self.show_around(effect, "--", rules)
    }

    /// `rule` as an equation in this dialect.
    pub fn show_rule(self, rule: &Rule, rules: &Rules) -> String {
        let name = self.show(&Term::word(rule.name.clone()), rules);
        self.show_around(&rule.effect, &format!("{name} =="), rules)
    }

    fn show_around(self, effect: &Effect, middle: &str, rules: &Rules) -> String {
        let reader = Reader::new(self, "", rules);
        let bare = |name: &Name| reader.spell(name).is_some_and(|spelling| spelling == **name);
        let mut effect = effect.clone();
        if self != Dialect::Catcomb && !effect.params().iter().all(bare) {
            effect = effect.lettered();
        }
        let [inputs, body] = [&effect.inputs(), effect.body()].map(|term| self.show(term, rules));
        format!("{inputs} {middle} {body}").trim().to_owned()
    }
}

/// `2 pick` for `peek2`.
fn indexed(word: &str) -> Option<String> {
    INDEXED.iter().find_map(|(taker, stem)| {
        let index: u64 = word.strip_prefix(stem)?.parse().ok()?;
        (word == format!("{stem}{index}")).then(|| format!("{index} {taker}"))
    })
}

impl Reader<'_> {
    /// How the dialect writes `word` without bars, if it can.
    fn spell(&self, word: &Name) -> Option<String> {
        let Some(vocabulary) = self.dialect.words() else { return Some(word.to_string()) };
        if let Some(spelling) = vocabulary.spelling(word) {
            return Some(spelling.to_string());
        }
        let bare = Name::from(word.strip_prefix(USER).unwrap_or(word));
        // Once the user has a rule for it, the plain name is the same word.
        let same = |read: Name| {
            read == *word
                || read == bare && self.rules.has_loaded(&bare) && !self.rules.has_loaded(word)
        };
        let lexeme = Lexeme { kind: Kind::Word(bare.clone()), span: 0..0, verbatim: false };
        // Where words need no space between them, these would join the next one or the last.
        let joins = self.dialect.is_terse() && ["?", "$"].contains(&&*bare);
        let syntax = self.dialect.is_keyword(&bare)
            || self.is_unsupported(&lexeme)
            || self.dialect.has_numbers() && is_number(&bare);
        let Facts { style, quotes, .. } = self.dialect.facts();
        let spells = !joins && !syntax && style.spells(&bare, *quotes);
        (spells && same(self.word(&bare))).then(|| bare.to_string())
    }

    /// Whether the language itself can write `word`: it is one of its own, a loaded word, or an
    /// inert word that would stay inert.
    fn has_word(&self, word: &Name) -> bool {
        let own = self.dialect.words().is_none_or(|vocabulary| vocabulary.spelling(word).is_some());
        let borrowed = self.rules.defines(word)
            && !self.rules.has_loaded(word.strip_prefix(USER).unwrap_or(word));
        own || self.dialect == Dialect::Forth && indexed(word).is_some()
            || !borrowed && self.spell(word).is_some()
    }
}
