//! Spots inert words that look like slips for known ones.

use rustc_hash::FxHashSet;

use super::Rules;
use super::scheme::SCHEMES;
use crate::calculus::syntax::Parsed;
use crate::calculus::term::Token;
use crate::support::error::Diagnostic;
use crate::support::name::Name;

/// More warnings than this would bury the result.
const MOST_WARNINGS: usize = 5;
/// Each suspect is compared with every rule, so a huge input has only its first ones checked.
const MOST_SUSPECTS: usize = 200;

impl Rules {
    /// Warnings for `terms` of `source`, each given with the parameters that are bound in it.
    /// `describe` gives the message and the help for an inert word that deserves them.
    pub(crate) fn inert_words<'a>(
        &self,
        source: &str,
        terms: impl IntoIterator<Item = (&'a Parsed, &'a [Name])>,
        describe: impl Fn(&str) -> Option<(String, String)>,
    ) -> Vec<Diagnostic> {
        let mut seen = FxHashSet::default();
        let unbound = terms.into_iter().flat_map(|(parsed, params)| {
            let params: FxHashSet<&Name> = params.iter().collect();
            parsed.term.tokens().iter().zip(&parsed.spans).filter_map(move |pair| match pair {
                (Token::Word(word), span) if !params.contains(word) => Some((word, span)),
                _ => None,
            })
        });
        unbound
            .filter(|(word, _)| seen.insert(*word) && !self.defines(word))
            .take(MOST_SUSPECTS)
            .filter_map(|(word, span)| {
                let (message, help) = describe(word)?;
                Some(Diagnostic::at(source, span.clone(), message).with_help(help))
            })
            .take(MOST_WARNINGS)
            .collect()
    }

    /// A word with a rule that is one slip away from `word`.
    pub(crate) fn suggest(&self, word: &str) -> Option<String> {
        let number = &word[word.trim_end_matches(|c: char| c.is_ascii_digit()).len()..];
        let members = SCHEMES.iter().map(|scheme| format!("{}{number}", scheme.stem));
        let known = self.iter().map(|rule| rule.name.to_string());
        nearest(word, known.chain(members.filter(|member| self.defines(member))))
    }
}

/// The `known` word that is one slip away from `word`. Short words are variables more often than slips.
pub(crate) fn nearest(word: &str, known: impl Iterator<Item = String>) -> Option<String> {
    if !(3..=40).contains(&word.chars().take(41).count()) || word.starts_with('?') {
        return None;
    }
    let lower = word.to_lowercase();
    known
        .filter(|known| known.len() >= 3 && known.len().abs_diff(lower.len()) <= 4)
        .map(|known| (strsim::osa_distance(&lower, &known), known))
        .filter(|(distance, _)| *distance <= 1)
        .min_by_key(|(distance, known)| (*distance, known.len() != lower.len()))
        .map(|(_, known)| known)
}
