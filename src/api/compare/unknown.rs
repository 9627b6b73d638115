//! Differences that rest on a word with no known meaning, and so prove nothing.

use rustc_hash::FxHashSet;

use crate::calculus::equality::{Comparison, Verdict};
use crate::calculus::syntax::metavariable;
use crate::calculus::term::{Term, Token};
use crate::languages::Reader;
use crate::support::limits::Limit;
use crate::support::name::Name;

/// A word with no rule that is left in normal forms that differ. With its rule they might not.
/// A number is no such word. Nor is a variable, or what the claim uses as one: `[alpha]`. A
/// language's own tests have no variables.
pub(super) fn unknown_word<'c>(
    reader: &Reader,
    sides: [&'c Term; 2],
    comparison: &'c Comparison,
    is_test: bool,
) -> Option<&'c Name> {
    let (left, right) = match &comparison.verdict {
        Verdict::Different(left, right) => (left, right),
        Verdict::Unknown(Limit::Operations) => (sides[0], sides[1]),
        _ => return None,
    };
    let triples = sides.iter().flat_map(|side| side.tokens().windows(3));
    let items: FxHashSet<&Name> = triples
        .filter_map(|triple| match triple {
            [Token::Open, Token::Word(word), Token::Close] => Some(word),
            _ => None,
        })
        .collect();
    let is_unknown = |word: &&Name| {
        // With a rule for its letter, a metavariable is one certain term, which was not put in.
        let is_any_term =
            metavariable(word).is_some_and(|(letter, _)| !reader.rules.defines(letter));
        let is_variable = is_any_term
            || reader.is_symbol(word)
            || items.contains(word) && reader.may_be_item(word);
        let is_known = reader.rules.defines(word) || reader.operation(word).is_some();
        !(is_known || reader.is_literal(word) || is_variable && !is_test)
    };
    left.words().chain(right.words()).find(is_unknown)
}
