//! Finds the code in a body that has quotations, as in Factor and Joy.
//!
//! A quotation may be data, or be looked into by whatever takes it. So its contents count as code
//! only if a combinator that is known just to run it takes it at once.

use std::ops::Range;

use super::dictionary::Dictionary;
use super::outline::{Spanned, has_odd_blank};
use super::tokens::{Role, Token, among, separates};
use crate::stackcode::ir::{Instruction, Operation};

/// The words that only run the quotations just before them: those that take one, two, and so on.
pub(crate) type Combinators = &'static [&'static str];

/// One body, and what its words mean.
pub(crate) struct Walk<'a> {
    pub source: &'a str,
    pub tokens: &'a [Token],
    pub dictionary: &'a Dictionary,
    pub combinators: Combinators,
    /// The words that take an array, and only run the quotations in it.
    pub tables: &'static str,
    /// The names that are locals here.
    pub locals: &'a dyn Fn(&str) -> bool,
}

impl Walk<'_> {
    fn text(&self, at: usize) -> &str {
        self.tokens.get(at).map_or("", |token| token.text(self.source))
    }

    /// The word at `at`, if it is the language's own.
    fn plain_word(&self, at: usize) -> Option<&str> {
        let word = self.tokens.get(at).filter(|it| it.role == Role::Word)?.text(self.source);
        (self.dictionary.own(word).is_none() && !(self.locals)(word)).then_some(word)
    }

    /// For each token that opens something, the one that closes it; `None` unless all pair up.
    fn closers(&self) -> Option<Vec<Option<usize>>> {
        let (mut closers, mut open) = (vec![None; self.tokens.len()], Vec::new());
        for (at, token) in self.tokens.iter().enumerate() {
            match token.role {
                _ if token.opens(self.source) => open.push(at),
                Role::Close => closers[open.pop()?] = Some(at),
                _ => {}
            }
        }
        open.is_empty().then_some(closers)
    }

    fn after_comments(&self, at: usize) -> usize {
        at + self.tokens[at..].iter().take_while(|token| token.role == Role::Comment).count()
    }

    /// Whether the quotation that ends at `close` is one of those that a combinator takes.
    fn is_run(&self, mut close: usize, closers: &[Option<usize>]) -> bool {
        for taken in 0..self.combinators.len() {
            let next = self.after_comments(close + 1);
            if let Some(word) = self.plain_word(next) {
                return self.combinators[taken..].iter().any(|words| among(word, words));
            }
            match closers.get(next) {
                Some(&Some(later)) => close = later,
                _ => break,
            }
        }
        false
    }

    /// The two ends of `[ … ] dip` or its like, for the quotation from `open` to `close`.
    fn form(&self, open: usize, close: usize) -> Option<[Spanned; 2]> {
        let Instruction::Close(form) = self.dictionary.step(self.plain_word(close + 1)?)? else {
            return None;
        };
        let span: Range<usize> = self.tokens[close].span.start..self.tokens[close + 1].span.end;
        let is_plain = self.text(open) == "[" && !self.source[span.clone()].contains(['\n', '\r']);
        let opening =
            Spanned { span: self.tokens[open].span.clone(), step: Instruction::Open(form.clone()) };
        is_plain.then_some([opening, Spanned { span, step: Instruction::Close(form) }])
    }

    fn spanned(&self, token: &Token) -> Option<Spanned> {
        let text = token.text(self.source);
        let step = match token.role {
            Role::Number(_) => Operation::literal(text).into(),
            Role::Word if !(self.locals)(text) => self.dictionary.step(text)?,
            _ => return None,
        };
        (!matches!(step, Instruction::Close(_))).then(|| Spanned { span: token.span.clone(), step })
    }

    /// The body as steps, with `None` for all that code may not move across. A comment is such a
    /// thing, since it may describe the stack at its place.
    pub fn steps(&self) -> Vec<Option<Spanned>> {
        let ends = self.tokens.first().zip(self.tokens.last());
        let has_odd_blank = ends.is_some_and(|(first, last)| {
            let (before, after) = (&self.source[..first.span.start], &self.source[last.span.end..]);
            let start = before.trim_end_matches(separates).len();
            has_odd_blank(
                &self.source[start..self.source.len() - after.trim_start_matches(separates).len()],
            )
        });
        // A parsing word of the file's own may take any of the text after it, brackets and all.
        let parses = |token: &Token| self.dictionary.is_parsing(token.text(self.source));
        let closers = self.closers().filter(|_| !has_odd_blank && !self.tokens.iter().any(parses));
        let Some(closers) = closers else { return vec![None] };
        // For each bracket that is open: the step that closes it, and whether it lies in a table.
        let (mut steps, mut open) = (Vec::new(), Vec::<(Option<Spanned>, bool)>::new());
        let (mut at, mut is_case) = (0, false);
        while let Some(token) = self.tokens.get(at) {
            let in_table = open.last().is_some_and(|(_, in_table)| *in_table);
            let mut spanned = None;
            match (closers[at], self.text(at)) {
                (Some(close), "{") => {
                    let taker = self.plain_word(self.after_comments(close + 1));
                    is_case |= taker == Some("case");
                    match in_table || taker.is_some_and(|word| among(word, self.tables)) {
                        true => open.push((None, true)),
                        false => at = close,
                    }
                }
                (Some(close), opener) => match self.form(at, close).filter(|_| !in_table) {
                    Some([opening, closing]) => {
                        spanned = Some(opening);
                        open.push((Some(closing), false));
                    }
                    // The first of a pair in a `case` is a key.
                    None if in_table
                        && is_case
                        && self.text(self.after_comments(close + 1)) == "[" =>
                    {
                        at = close
                    }
                    None if among(opener, "[ '[ [|")
                        && (in_table || self.is_run(close, &closers)) =>
                    {
                        open.push((None, false));
                    }
                    None => at = close,
                },
                (None, _) if token.role == Role::Close => {
                    spanned = open.pop().and_then(|(closing, _)| closing);
                    at += usize::from(spanned.is_some());
                }
                (None, _) if in_table => {}
                (None, _) => spanned = self.spanned(token),
            }
            steps.push(spanned);
            at += 1;
        }
        steps
    }

    /// The steps of the body, if it is all straight-line code but for its comments.
    pub fn straight(&self) -> Option<Vec<Instruction>> {
        let code = self.tokens.iter().filter(|token| token.role != Role::Comment);
        let tokens: Vec<Token> = code.cloned().collect();
        Walk { tokens: &tokens, ..*self }.steps().into_iter().map(|it| Some(it?.step)).collect()
    }
}
