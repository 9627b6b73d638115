//! Bases in a dialect's words.

use crate::calculus::rules::{Base, Fetch, RETURN_STACK, Rules, USER};
use crate::calculus::syntax::{barred, is_blank, poll_reading};
use crate::languages::{Dialect, Reader};
use crate::support::error::{Diagnostic, Error, Message, excerpt, span_in};
use crate::support::name::Name;

impl Base {
    /// Reads words and named bases, separated by spaces or commas. Every word must have a rule.
    pub fn parse(source: &str, rules: &Rules) -> Result<Base, Error> {
        Dialect::Catcomb.base(source, rules)
    }
}

impl Dialect {
    /// As [`Base::parse`], where words may have this dialect's names too. Symbols need no spaces
    /// between them, and in mlatu a comma among them is the word.
    pub fn base(self, source: &str, rules: &Rules) -> Result<Base, Error> {
        let source = &*crate::support::text::without_colours(source);
        if self.conventions().assembly && source == self.base_name() {
            return Ok(Base::new([]).written_for(self));
        }
        let named = Base::named();
        let symbol = |c: char| {
            let known = |(spelling, _): &(Name, Name)| spelling.chars().eq([c]);
            (self.description().style.symbols)(c) && self.vocabulary().iter().any(known)
        };
        let chunks = source.split(|c| is_blank(c) || "{}".contains(c));
        let spellings = chunks.flat_map(|chunk| match chunk.chars().all(symbol) {
            true => chunk.split_inclusive(|_| true).collect::<Vec<&str>>(),
            false => chunk.split(',').filter(|word| !word.is_empty()).collect(),
        });
        let (mut words, mut return_stack) = (Vec::new(), false);
        let mut fetch = Fetch::Never;
        for spelling in spellings {
            poll_reading(source)?;
            let (word, lower) = (self.word(spelling, rules), spelling.to_lowercase());
            if [RETURN_STACK, "r>", "r@"].contains(&&*lower) && !rules.defines(spelling) {
                return_stack = true;
                fetch = fetch.max(if lower == "r@" { Fetch::Always } else { Fetch::Never });
            } else if self.description().return_stack && self.is_keyword(spelling) {
                let message = format!("`{}` cannot be in a base", excerpt(spelling));
                let error = Diagnostic::at(source, span_in(source, spelling), message);
                return Err(error
                    .with_help("the return stack's words are `>r`, `r>` and `r@`")
                    .into());
            } else if rules.defines(&word) {
                words.push(word);
            } else if let Some((_, base)) = named.iter().find(|(name, _)| **name == lower) {
                words.extend_from_slice(base.free_words());
                if base.has_return_stack() {
                    (return_stack, fetch) = (true, fetch.max(base.fetch));
                }
            } else {
                let names: Vec<&str> = named.iter().map(|(name, _)| &**name).collect();
                let reader = Reader::new(self, source, rules);
                let help = reader.suggest(&word).unwrap_or_else(|| {
                    format!("define it with --load, or name a base: {}", names.join(", "))
                });
                let message = format!("the base word `{}` has no rule", excerpt(spelling));
                let error = Diagnostic::at(source, span_in(source, spelling), message);
                return Err(reader.with_dialect_help(error.with_help(help).into()));
            }
        }
        if words.is_empty() && !return_stack {
            return Err(Diagnostic::new("the base has no words").into());
        }
        let mut base = Base::new(words).with_return_stack(return_stack).written_for(self);
        base.fetch = fetch;
        Ok(if self.description().return_stack { base.without_quotations(rules) } else { base })
    }

    /// `word` where only a word can stand, as in a base or as the name of a rule that fired.
    pub fn show_word(self, word: &Name, rules: &Rules) -> String {
        match self.words().and_then(|own| own.spelling(word)) {
            Some(spelling) => spelling.to_string(),
            None => match word.strip_prefix(USER).unwrap_or(word) {
                _ if word.ends_with('\\') => word.to_string(),
                plain if self.word(plain, rules) == *word => plain.to_owned(),
                _ if self.word(word, rules) == *word => word.to_string(),
                _ => barred(word),
            },
        }
    }

    /// `error`, with the words and bases that it names as this dialect spells them.
    #[must_use]
    pub fn respell(self, mut error: Error, rules: &Rules) -> Error {
        if let Error::Input(diagnostic) = &mut error {
            diagnostic.respell(|word| self.mention(word, rules));
        }
        error
    }

    pub(crate) fn show_message(self, message: &Message, rules: &Rules) -> String {
        message.spelled(|word| self.mention(word, rules))
    }

    fn mention(self, word: &Name, rules: &Rules) -> String {
        if self.is_native() { word.to_string() } else { self.show_word(word, rules) }
    }

    /// Any text, with each `{base}` and each word in backquotes as this dialect spells it. It has to
    /// guess what is a word, so for an [`Error`] use [`Dialect::respell`].
    pub fn reword(self, message: &str, rules: &Rules) -> String {
        let Some(vocabulary) = self.words() else { return message.to_owned() };
        let reword = |(at, segment): (usize, &str)| {
            if at % 2 == 1 {
                return vocabulary.spelling(segment).map_or(segment, |own| own).to_owned();
            }
            let rebase = |part: &str| {
                let (before, base) = part.split_at(part.rfind('{')?);
                Some(before.to_owned() + &self.show_base(&Base::parse(base, rules).ok()?, rules))
            };
            segment
                .split_inclusive('}')
                .map(|part| rebase(part).unwrap_or_else(|| part.into()))
                .collect()
        };
        message.split('`').enumerate().map(reword).collect::<Vec<String>>().join("`")
    }

    /// `base` as text that [`Dialect::base`] reads back.
    pub fn show_base(self, base: &Base, rules: &Rules) -> String {
        let spell = |word| self.show_word(word, rules);
        let return_stack = base.has_return_stack().then(|| {
            format!("{RETURN_STACK} r>{}", if base.fetch == Fetch::Always { " r@" } else { "" })
        });
        let words: Vec<String> = base.free_words().iter().map(spell).chain(return_stack).collect();
        format!("{{{}}}", words.join(" "))
    }
}
