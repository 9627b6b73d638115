//! Splits the body of a Forth definition into what is known and what is not.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::Part;
use super::project::{Reach, Vocabulary, Word, manages_input, standard};
use super::{FORTH, words};
use crate::languages::common::source::{Dictionary, Number, Role, Spanned, Token, among};
use crate::stackcode::ir::{Instruction, Operation};
use crate::support::name::Name;

/// A Forth system's own versions of these take their return address only to get at what is beneath it.
const STEPS_OVER_CALLER: &str =
    ">r r> r@ rdrop 2>r 2r> 2r@ 2rdrop n>r nr> i j k unloop execute catch throw";

/// In some systems these take the next word, even inside a definition.
const MAY_PARSE: &str = "compile ascii control defers addr -> => +> bind :: super postpone, local \
    what's defined lit branch ?branch";

/// How much of the definition after a word may be that word's to read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Claim {
    Nothing,
    NextWord,
    /// As far as the `]` that ends a `[`.
    Brackets,
    Line,
    Rest,
}

/// What the words mean at some place in a file.
pub(super) struct Meanings<'a> {
    pub source: &'a str,
    pub vocabulary: &'a Vocabulary,
    /// The standard and the declared words.
    pub dictionary: &'a Dictionary,
    /// The project's own words whose effect is certain here.
    pub own: &'a FxHashMap<Name, Instruction>,
}

impl Meanings<'_> {
    fn lower(&self, token: &Token) -> String {
        token.text(self.source).to_lowercase()
    }

    fn is_redefined(&self, word: &str) -> bool {
        self.vocabulary.get(word).is_some_and(Word::may_be_defined)
    }

    /// The parts of the body `tokens`. `unknown` collects the words that no file defines, if code after
    /// them is left alone for that.
    pub fn parts(&self, tokens: &[Token], unknown: &mut BTreeSet<String>) -> Vec<Part> {
        let (mut parts, mut locals, mut rest) = (Vec::new(), FxHashSet::default(), tokens);
        while let Some(token) = rest.split_off_first() {
            let word = self.lower(token);
            if let Some(pair) = rest.first().and_then(|next| self.pair(token, next, &locals)) {
                rest = &rest[1..];
                parts.push(pair);
                continue;
            }
            let is_local = locals.contains(&word);
            let claim = if is_local { Claim::Nothing } else { self.claim(token, &word) };
            let claimed = rest.split_off(..self.length(claim, token, rest)).unwrap_or_default();
            // Whatever a word takes as text, it may declare as a local.
            let operand = rest.first().filter(|next| next.role == Role::Operand);
            if claim == Claim::Line || among(&word, "{ {: locals|") {
                let names = claimed.iter().chain(operand).filter(|it| it.role != Role::Comment);
                for names in names.map(|token| self.lower(token)) {
                    locals.extend(names.split_whitespace().map(String::from));
                }
            }
            let is_unseen = self.vocabulary.get(&word).is_some_and(Word::is_unseen);
            if is_unseen && claimed.iter().any(|token| self.spanned(token).is_some()) {
                unknown.insert(word.clone());
            }
            let opener = word.split_whitespace().next().unwrap_or_default();
            parts.push(match token.role {
                _ if claim != Claim::Nothing || is_local => Part::Unknown,
                Role::Syntax | Role::String if self.is_redefined(opener) => Part::Unknown,
                Role::Comment => Part::Comment,
                Role::Syntax => Part::Control(word),
                Role::String => fixed(token.text(self.source)),
                _ => self.spanned(token).map_or(Part::Unknown, Part::Spanned),
            });
        }
        parts
    }

    /// Two tokens that are one step: `2 pick`, or `[char] x`.
    fn pair(&self, first: &Token, second: &Token, locals: &FxHashSet<String>) -> Option<Part> {
        let span = first.span.start..second.span.end;
        let is_plain = || {
            let (text, first) = (&self.source[span.clone()], self.lower(first));
            !text.contains(['\n', '\r']) && !self.is_redefined(&first) && !locals.contains(&first)
        };
        match (first.role, second.role) {
            // Only one digit has the same value in every radix.
            (Role::Number(Number::Integer(index)), Role::Word) if first.span.len() == 1 => {
                let taker = self.lower(second);
                let step = self.dictionary.step(&format!("{index} {taker}"))?;
                (is_plain() && !locals.contains(&taker))
                    .then_some(Part::Spanned(Spanned { span, step }))
            }
            (Role::Syntax, Role::Operand) if among(&self.lower(first), words::NAME_AT_ONCE) => {
                is_plain().then(|| fixed(&self.source[span.clone()]))
            }
            _ => None,
        }
    }

    fn claim(&self, token: &Token, lower: &str) -> Claim {
        let word =
            self.vocabulary.get(lower).filter(|_| matches!(token.role, Role::Word | Role::Syntax));
        let Some(word) = word else { return Claim::Nothing };
        let conduct = word.conduct;
        let runs_now = word.is_immediate || word.may_be_immediate;
        let may_take_text = conduct.runs_unseen && !word.compiles_alone;
        match lower {
            _ if word.is_declared => Claim::Nothing,
            "[" => Claim::Brackets,
            "]" => Claim::Nothing,
            _ if words::takes_at_once(lower).is_some()
                || manages_input(lower) && token.role == Role::Syntax =>
            {
                Claim::Nothing
            }
            _ if words::is_control(lower) => {
                let usual = standard(lower).unwrap_or_default().reach;
                if word.replacement.reach > usual { Claim::Rest } else { Claim::Nothing }
            }
            _ if word.reads_caller && !among(lower, STEPS_OVER_CALLER) => Claim::Rest,
            _ if word.is_immediate && (conduct.redirects || conduct.reach == Reach::Lines) => {
                Claim::Rest
            }
            _ if (word.is_unseen() || word.is_immediate) && opens_something(lower) => Claim::Rest,
            _ if runs_now
                && (conduct.reach > Reach::Nothing
                    || conduct.reads_indirectly
                    || may_take_text) =>
            {
                Claim::Line
            }
            // A name with no letter, such as `//`, may start a comment, which may well be empty.
            _ if word.is_unseen() && (may_take_text || !lower.contains(char::is_alphabetic)) => {
                Claim::Line
            }
            _ if word.is_unseen() && among(lower, MAY_PARSE) => Claim::Line,
            // These are not immediate, but some old systems have versions of them that are.
            _ if words::takes_when_run(lower).is_some() => Claim::NextWord,
            _ => Claim::Nothing,
        }
    }

    /// How many of the tokens `after` the word `token` its `claim` covers.
    fn length(&self, claim: Claim, token: &Token, after: &[Token]) -> usize {
        match claim {
            Claim::Nothing => 0,
            Claim::NextWord => after.len().min(1),
            Claim::Brackets => {
                let resumes =
                    |it: &Token| it.role == Role::Syntax && among(&self.lower(it), "] ]l");
                after.iter().position(resumes).unwrap_or(after.len())
            }
            Claim::Line => {
                let mut end = token.span.end;
                for (count, next) in after.iter().enumerate() {
                    if self.source[end..next.span.start].contains(['\n', '\r']) {
                        return count;
                    }
                    // If it took this `(` or `[` as text, the lines below are not what they seem.
                    if next.text(self.source).contains(['\n', '\r'])
                        || next.text(self.source) == "["
                    {
                        break;
                    }
                    end = next.span.end;
                }
                after.len()
            }
            Claim::Rest => after.len(),
        }
    }

    fn spanned(&self, token: &Token) -> Option<Spanned> {
        let (text, lower) = (token.text(self.source), self.lower(token));
        let step = match token.role {
            Role::Number(Number::Integer(_))
                if is_one_item_in_any_radix(text)
                    && !self.is_redefined(&lower)
                    && !self.dictionary.has(text) =>
            {
                Operation::literal(text).into()
            }
            Role::Word => match self.own.get(&*lower) {
                Some(step) => step.clone(),
                None if self.dictionary.is_declared(&lower)
                    || self.dictionary.language().has(&lower) =>
                {
                    self.dictionary.step(text)?
                }
                None => return None,
            },
            _ => return None,
        };
        Some(Spanned { span: token.span.clone(), step })
    }
}

/// Any word may have set the radix. `add` may be a word, and `1e` is a float in decimal.
fn is_one_item_in_any_radix(number: &str) -> bool {
    let digits = number.trim_start_matches('-');
    let is_float = digits.contains(['e', 'E']) && format!("{digits}0").parse::<f64>().is_ok();
    !digits.starts_with(char::is_alphabetic) && !is_float
}

/// Whether `name` looks like the start of something that a later word ends, as `asm[` does.
fn opens_something(name: &str) -> bool {
    let count = |brackets: [char; 3]| name.matches(brackets).count();
    count(['(', '[', '{']) > count([')', ']', '}']) || name.ends_with('|')
}

/// A string, or a word with the name that it takes.
fn fixed(text: &str) -> Part {
    (FORTH.text_operation)(text).map_or(Part::Unknown, |operation| Part::Fixed(operation.into()))
}
