//! From catcomb's words to a dialect's.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::literals::is_decimal;
use crate::calculus::rules::{Effect, Rule, Rules, USER};
use crate::calculus::syntax::{FreshNames, Kind, Lexeme, Piece, barred, print, print_with};
use crate::calculus::term::{Term, Token};
use crate::languages::common::{Description, Spacing};
use crate::languages::{Dialect, Literals, Reader};
use crate::support::error::{Diagnostic, Error, excerpt};
use crate::support::limits::Limits;
use crate::support::name::Name;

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
        self.show_with(term, mark, rules, None)
    }

    /// As [`Dialect::show_marked`], with each of `literals` spelt as it says.
    pub(crate) fn show_with(
        self,
        term: &Term,
        mark: Range<usize>,
        rules: &Rules,
        literals: Option<&Literals>,
    ) -> (String, Range<usize>) {
        if self.is_native() {
            return print(term, mark);
        }
        let reader = Reader { literals, ..Reader::new(self, "", rules) };
        let (tokens, overrides) = (term.tokens(), (self.description().overrides)(&reader, term));
        let [open, close] = self.description().quotes.map(str::trim);
        let symbols = self.description().style.symbols;
        let mut spellings: FxHashMap<Name, String> = FxHashMap::default();
        let has_lambda = term.has_lambda();
        // A text that starts with `(a` may read as a stack comment.
        let opens_effect = |name: &str| {
            let is_closed = name.matches('(').count() == name.matches(')').count();
            let may_open = self.description().stack_comments && name.starts_with('(');
            may_open && (!is_closed || Reader::new(self, name, rules).stack_comment().is_some())
        };
        // Some names cannot be a lambda's variable: in Factor, `M\` is syntax of its own.
        let breaks_lambda = |name: &str| {
            let text = format!("{name}\\ {name}$");
            let lexemes = self.description().style.lex(&text, 0..text.len()).unwrap_or_default();
            !matches!(
                Vec::from_iter(lexemes.iter().map(|it| &it.kind))[..],
                [Kind::Bind(_), Kind::Unbind(_)]
            )
        };
        // Whether the last token printed was an opening bracket, and whether it was a word.
        let (mut after_open, mut after_word) = (true, false);
        print_with(term, mark, |out, at, piece| {
            let in_bars;
            let (text, suffix): (&str, &str) = match (overrides.get(at), &piece) {
                (Some(form), _) => (form, ""),
                (_, Piece::Open) => (open, ""),
                (_, Piece::Close) => (close, ""),
                (_, Piece::Name(name, suffix))
                    if !suffix.is_empty()
                        && reader.spell(name).is_some_and(|it| breaks_lambda(&it))
                        || at == 0 && opens_effect(name) =>
                {
                    in_bars = barred(name);
                    (&in_bars, suffix)
                }
                (_, Piece::Name(name, suffix)) => {
                    // After a lambda `A\`, a bare `A$` would be read as its end.
                    let is_plain = |text: &String| !(has_lambda && text.ends_with('$'));
                    let spell =
                        || reader.spell(name).filter(is_plain).unwrap_or_else(|| barred(name));
                    (spellings.entry((*name).clone()).or_insert_with(spell), suffix)
                }
            };
            let bracket =
                !overrides.contains(at) && matches!(tokens[at], Token::Open | Token::Close);
            let word = !bracket && (!text.starts_with(symbols) || !suffix.is_empty());
            let spaced = match self.description().spacing {
                _ if text.is_empty() || out.is_empty() => false,
                Spacing::Nowhere => false,
                Spacing::BetweenWords => after_word && word,
                Spacing::BetweenItems => !(after_open || bracket && tokens[at] == Token::Close),
                Spacing::Everywhere => true,
            };
            if spaced {
                out.push(' ');
            }
            if !text.is_empty() {
                (after_open, after_word) = (bracket && tokens[at] == Token::Open, word);
            }
            let start = out.len();
            out.extend([text, suffix]);
            start
        })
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
        if self.is_native() {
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
        let reader = Reader::new(self, "", rules);
        let (title, overrides) =
            (reader.description.title, (reader.description.overrides)(&reader, &term));
        let mut checked = rustc_hash::FxHashSet::default();
        for (at, token) in
            term.tokens().iter().enumerate().filter(|(at, _)| !overrides.contains(*at))
        {
            let problem = match token {
                Token::Bind(_) => format!("{title} has no lambdas"),
                Token::Word(word) if checked.insert(word) && !reader.has_word(word) => {
                    format!(
                        "{title} has no way to write `{}`",
                        excerpt(word.strip_prefix(USER).unwrap_or(word))
                    )
                }
                // `[A]` stands for any item.
                Token::Open
                    if reader.description.return_stack
                        && !matches!(&term.tokens()[at + 1..], [Token::Word(item), Token::Close, ..] if !rules.defines(item)) =>
                {
                    format!("{title} has no quotations but `>r X r>`, which is `[X] dip`")
                }
                _ => continue,
            };
            return Err(Diagnostic::new(problem).into());
        }
        Ok(self.show(&term, rules))
    }

    /// If the language lacks `word`, one of its own words with the very same rule.
    fn synonym(self, word: &Name, rules: &Rules, limits: &Limits) -> Result<Option<Term>, Error> {
        if is_decimal(word) && (self.description().item)(word).is_some() && !rules.defines(word) {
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
        if let Some(outputs) = effect.shuffle().filter(|_| self.description().stack_comments) {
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
        if !self.is_native() && !effect.params().iter().all(bare) {
            effect = effect.lettered();
        }
        let [inputs, body] = [&effect.inputs(), effect.body()].map(|term| self.show(term, rules));
        format!("{inputs} {middle} {body}").trim().to_owned()
    }
}

impl Reader<'_> {
    /// The `2` and the `pick` that the dialect writes for `peek2`.
    pub(crate) fn indexed_word<'w>(&self, word: &'w str) -> Option<(&'w str, &'static str)> {
        self.description.indexed.iter().find_map(|&(taker, stem)| {
            let index = word.strip_prefix(stem)?;
            let is_plain = index.parse::<i64>().is_ok_and(|n| n >= 0 && n.to_string() == index);
            (is_plain && !self.is_users(taker)).then_some((index, taker))
        })
    }

    /// The one character that reads as `word`, if there is one.
    pub(crate) fn character(&self, word: &Name) -> Option<char> {
        let own = self.dialect.words()?.spelling(word);
        let bare = own.map_or(word.strip_prefix(USER).unwrap_or(word), |own| &**own);
        bare.parse().ok().filter(|_| self.reads_as(&bare.into(), word))
    }

    fn reads_as(&self, spelling: &Name, word: &Name) -> bool {
        let read = self.word(spelling);
        // Once the user has a rule for it, the plain name is the same word.
        read == *word
            || read == *spelling && self.rules.has_loaded(spelling) && !self.rules.has_loaded(word)
    }

    /// How the dialect writes `word` without bars, if it can.
    fn spell(&self, word: &Name) -> Option<String> {
        let Some(vocabulary) = self.dialect.words() else { return Some(word.to_string()) };
        if let Some(spelling) = vocabulary.spelling(word) {
            return Some(spelling.to_string());
        }
        let bare = Name::from(word.strip_prefix(USER).unwrap_or(word));
        let lexeme = Lexeme::word(&bare, 0..0);
        // Where words need no space between them, these would join the next one or the last.
        let joins = self.dialect.has_character_words() && ["?", "$"].contains(&&*bare);
        let syntax = self.dialect.is_keyword(&bare)
            || self.is_unsupported(&lexeme)
            || (self.description.item)(&bare).is_some() && !self.is_users(&bare);
        let Description { style, quotes, .. } = self.description;
        let quotes = if style.quotes_text { ["[", "]"] } else { *quotes };
        let spells = !joins && !syntax && style.spells(&bare, quotes);
        (spells && self.reads_as(&bare, word)).then(|| bare.to_string())
    }

    /// Whether the language itself can write `word`: it is one of its own, a loaded word, or an
    /// inert word that would stay inert.
    fn has_word(&self, word: &Name) -> bool {
        let own = self.dialect.words().is_none_or(|vocabulary| vocabulary.spelling(word).is_some());
        let borrowed = self.rules.defines(word)
            && !self.rules.has_loaded(word.strip_prefix(USER).unwrap_or(word));
        own || self.indexed_word(word).is_some() || !borrowed && self.spell(word).is_some()
    }
}
