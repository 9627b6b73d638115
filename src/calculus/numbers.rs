//! The libraries that ship inside the binary, and the naming of results that are known words.

use crate::calculus::reduce::{Quotations, bound_form};
use crate::calculus::rules::Rules;
use crate::calculus::term::{Term, Token, partners};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

macro_rules! sources {
    ($($file:literal),*) => {
        concat!($(include_str!(concat!("../../data/libraries/", $file, ".comb")), "\n"),*)
    };
}

const LIBRARIES: [(&str, &str); 5] = [
    ("zn", sources!("zn", "booleans", "pairs")),
    ("repn", sources!("repn", "booleans", "pairs")),
    ("dentato", sources!("dentato", "booleans", "pairs")),
    ("booleans", sources!("booleans")),
    ("pairs", sources!("pairs")),
];

/// The source of the library `name`, for [`Rules::load`]: `zn`, `repn`, `dentato`, `booleans` or
/// `pairs`. The three arithmetics include the other two.
///
/// ```
/// use catcomb::{Limits, Quotations, Rules, library, names};
///
/// let mut rules = Rules::builtin();
/// rules.load(library("zn").unwrap())?;
/// let product = "[z3] [z2] *".parse()?;
/// let names = names(&product, &rules, Quotations::Transparent, &Limits::default());
/// assert_eq!(names[0].to_string(), "z6");
/// # Ok::<(), catcomb::Error>(())
/// ```
pub fn library(name: &str) -> Option<&'static str> {
    LIBRARIES.iter().find(|(known, _)| *known == name).map(|(_, source)| *source)
}

/// The steps spent on a term that is to be named, and on each word that it is compared with.
const TERM_STEPS: u64 = 1_000_000;
const WORD_STEPS: u64 = 2_000;
/// The most quotations in a row that are named one by one.
const ITEMS: usize = 16;

/// Naming a larger term would take longer than reducing to it did.
const LARGEST_NAMED: usize = 200_000;

/// The numerals and words that `term` is proved equal to, other than itself. For a row of quoted
/// numerals or loaded words, it is that row. Nothing is found for a term that takes long to reduce.
pub fn names(term: &Term, rules: &Rules, quotations: Quotations, limits: &Limits) -> Vec<Term> {
    if term.tokens().len() > LARGEST_NAMED || !term.words().all(|word| rules.defines(word)) {
        return Vec::new();
    }
    let namer = Namer { rules, quotations, limits };
    let mut names: Vec<Term> = match items(term) {
        None => namer.words(term, true).into_iter().map(Term::word).collect(),
        Some(items) => {
            let name = |item: &Term| match namer.words(item, false).into_iter().next() {
                Some(word) => Some(Term::word(word).quoted()),
                None => (item.size() == 1).then(|| item.clone().quoted()),
            };
            Vec::from_iter(items.iter().map(name).collect::<Option<Term>>())
        }
    };
    names.retain(|name| name != term);
    names
}

/// The contents of each quotation of `term`, if it is a short row of them.
fn items(term: &Term) -> Option<Vec<Term>> {
    let tokens = term.tokens();
    let (partner, mut at, mut items) = (partners(tokens), 0, Vec::new());
    while at < tokens.len() {
        if tokens[at] != Token::Open || items.len() == ITEMS {
            return None;
        }
        items.push(Term::new(tokens[at + 1..partner[at]].to_vec()));
        at = partner[at] + 1;
    }
    Some(items)
}

struct Namer<'a> {
    rules: &'a Rules,
    quotations: Quotations,
    limits: &'a Limits,
}

impl Namer<'_> {
    fn form(&self, term: &Term, steps: u64) -> Result<Term, Limit> {
        let mut limits = self.limits.with_steps(steps);
        limits.memory = limits.memory.min(128 << 20);
        limits.poll()?;
        bound_form(term, self.rules, self.quotations, &limits)
    }

    /// The words equal to `term`: numerals, then loaded words, then `builtin` ones if wanted.
    /// A term that is one word already has a name, and gains only from the user's own.
    fn words(&self, term: &Term, builtin: bool) -> Vec<Name> {
        let Ok(form) = self.form(term, TERM_STEPS) else { return Vec::new() };
        let is_word = term.size() == 1;
        let mut words = Vec::new();
        // The numeral n runs its top parameter n times.
        if let Some(&n) = form.variable_uses().first().filter(|_| !is_word) {
            let is_form = |word: &Name| {
                let rule = self.rules.get(word, self.limits).ok().flatten();
                rule.is_some_and(|rule| rule.effect.lambda() == form)
            };
            words.extend(
                [format!("z{n}").into(), format!("rep{n}").into()].into_iter().filter(is_form),
            );
        }
        let all = self.rules.iter().filter(|_| builtin && !is_word);
        for rule in self.rules.loaded().chain(all) {
            let word = Term::word(rule.name.clone());
            if !words.contains(&rule.name)
                && self.form(&word, WORD_STEPS).is_ok_and(|it| it == form)
            {
                words.push(rule.name.clone());
            }
        }
        words
    }
}
