//! The ways to ask for a search: a builder, and plain functions.

use std::time::Duration;

use super::strategy::Request;
use crate::calculus::goal::Goal;
use crate::calculus::query::{Found, Progress, SearchOptions};
use crate::calculus::reduce::Quotations;
use crate::calculus::rules::{Base, Rules};
use crate::calculus::term::Term;
use crate::support::clock;
use crate::support::error::Error;
use crate::support::limits::Limits;
use crate::support::name::Name;

/// Finds smallest programs over one base. Set it up once, and ask it any number of goals.
///
/// ```
/// use std::time::Duration;
/// use catcomb::{Base, Effect, Finder, Goal, Rules};
///
/// let base = Base::parse("swap unit dip", &Rules::builtin())?;
/// let finder = Finder::new(base).cost("swap", 3).timeout(Duration::from_secs(60));
/// let found = finder.find(&Goal::Effect(Effect::from_shuffle(2, &[1, 0])?))?;
/// assert_eq!(found.programs[0].to_string(), "unit dip");
/// assert!(found.minimal);
/// # Ok::<(), catcomb::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Finder {
    base: Base,
    rules: Rules,
    options: SearchOptions,
    limits: Limits,
    timeout: Option<Duration>,
}

impl Finder {
    /// A finder with the built-in rules, and the default options and limits.
    pub fn new(base: Base) -> Finder {
        let (options, limits) = Default::default();
        Finder { base, rules: Rules::builtin(), options, limits, timeout: None }
    }

    /// Uses these rules, which must be the ones that the base was made with.
    pub fn rules(self, rules: Rules) -> Finder {
        Finder { rules, ..self }
    }

    /// Replaces all options, including those that the methods below have set.
    pub fn options(self, options: SearchOptions) -> Finder {
        Finder { options, ..self }
    }

    /// Uses these limits on steps and memory, and this flag to be interrupted by.
    pub fn limits(self, limits: Limits) -> Finder {
        Finder { limits, ..self }
    }

    /// Gives each search this much time.
    pub fn timeout(self, timeout: Duration) -> Finder {
        Finder { timeout: Some(timeout), ..self }
    }

    /// Lists every smallest program, and not just the first.
    pub fn all(mut self, all: bool) -> Finder {
        self.options.all = all;
        self
    }

    /// Says whether programs may rely on reduction inside quotations.
    pub fn quotations(mut self, quotations: Quotations) -> Finder {
        self.options.quotations = quotations;
        self
    }

    /// Allows no quotations.
    pub fn flat(mut self, flat: bool) -> Finder {
        self.options.flat = flat;
        self
    }

    /// Allows quotations only where `dip`, `keep` and their kin take them at once.
    pub fn structured(mut self, structured: bool) -> Finder {
        self.options.structured = structured;
        self
    }

    /// Lets `word`, by catcomb's name for it, cost this much instead of 1.
    pub fn cost(mut self, word: impl Into<Name>, cost: usize) -> Finder {
        self.options.costs.insert(word.into(), cost);
        self
    }

    /// Lets a quotation cost this much, besides its contents.
    pub fn quote_cost(mut self, cost: usize) -> Finder {
        self.options.quote_cost = cost;
        self
    }

    /// Tries no program larger than this.
    pub fn max_size(mut self, size: usize) -> Finder {
        self.options.max_size = Some(size);
        self
    }

    /// Visits at most this many partial programs. On one thread, unlike a timeout, this gives the
    /// same claims on every machine.
    pub fn max_nodes(mut self, nodes: u64) -> Finder {
        self.options.max_nodes = Some(nodes);
        self
    }

    /// Uses this many threads; 0 means one for each core.
    pub fn threads(mut self, threads: usize) -> Finder {
        self.options.threads = threads;
        self
    }

    /// Starts the random choices of shortening from this number.
    pub fn seed(mut self, seed: u64) -> Finder {
        self.options.seed = seed;
        self
    }

    /// As [`find`], with no reports of progress.
    pub fn find(&self, goal: &Goal) -> Result<Found, Error> {
        self.find_with_progress(goal, &mut |_| {})
    }

    /// As [`find`].
    pub fn find_with_progress(
        &self,
        goal: &Goal,
        progress: &mut dyn FnMut(&Progress),
    ) -> Result<Found, Error> {
        find(goal, &self.base, &self.rules, &self.options, &self.limits_from_now(), progress)
    }

    /// As [`solve`], with no reports of progress.
    pub fn solve(&self, equations: &[[Term; 2]], eta: bool) -> Result<Found, Error> {
        let limits = self.limits_from_now();
        solve(equations, eta, &self.base, &self.rules, &self.options, &limits, &mut |_| {})
    }

    fn limits_from_now(&self) -> Limits {
        let deadline = self.timeout.and_then(|timeout| clock::now().checked_add(timeout));
        deadline.map_or_else(|| self.limits.clone(), |deadline| self.limits.until(deadline))
    }
}

/// Finds the smallest programs over `base` that do what `goal` does.
///
/// If a limit comes first, the answer holds the smallest program found so far and the sizes that
/// were exhausted. `progress` is called about ten times a second. [`Finder`] is a shorter way to
/// ask the same.
///
/// ```
/// use catcomb::{Base, Goal, Limits, Rules, SearchOptions, find};
///
/// let rules = Rules::builtin();
/// let (goal, _) = Goal::read("[B] [A] -- A [B]", &rules)?;
/// let base = Base::parse("cons sip k", &rules)?;
/// let found = find(&goal, &base, &rules, &SearchOptions::default(), &Limits::default(), &mut |_| {})?;
/// assert_eq!(found.programs[0].to_string(), "[k] cons sip");
/// assert!(found.minimal);
/// # Ok::<(), catcomb::Error>(())
/// ```
pub fn find(
    goal: &Goal,
    base: &Base,
    rules: &Rules,
    options: &SearchOptions,
    limits: &Limits,
    progress: &mut dyn FnMut(&Progress),
) -> Result<Found, Error> {
    Request::new(base, rules, options, limits).find(goal, progress)
}

/// Fills the holes of `equations`, which are words such as `?x`, with programs over `base` of the
/// smallest total size. With `eta`, the equations need hold only in that theory.
///
/// ```
/// use catcomb::{Base, Limits, Rules, SearchOptions, solve};
///
/// let (rules, options) = (Rules::builtin(), SearchOptions::default());
/// let equation = ["[?x] dip i".parse()?, "b".parse()?];
/// let base = Base::parse("kerby", &rules)?;
/// let found = solve(&[equation], false, &base, &rules, &options, &Limits::default(), &mut |_| {})?;
/// assert_eq!((&*found.holes[0], found.fillings[0][0].to_string()), ("?x", "cons".into()));
/// # Ok::<(), catcomb::Error>(())
/// ```
pub fn solve(
    equations: &[[Term; 2]],
    eta: bool,
    base: &Base,
    rules: &Rules,
    options: &SearchOptions,
    limits: &Limits,
    progress: &mut dyn FnMut(&Progress),
) -> Result<Found, Error> {
    Request::new(base, rules, options, limits).solve(equations, eta, progress)
}
