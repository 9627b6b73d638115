//! The population: right programs, each with the work that has failed to shorten it.

use std::sync::Arc;

use crate::calculus::exhaustive::Candidate;
use crate::support::clock::{self, Instant};

/// The most members, and the most tokens in them all unless one program has more.
const MOST_MEMBERS: usize = 24;
const MOST_TOKENS: usize = 10_000;

/// A member counts as one cheapest item larger after this much fruitless work for each of its tokens,
/// and as one more each time that work doubles.
const IDLE_WORK_PER_TOKEN: f64 = 20_000.0;

#[derive(Debug)]
struct Member {
    number: u64,
    candidate: Arc<Candidate>,
    /// The work since it last got smaller.
    idle: u64,
}

impl Member {
    /// The member of lowest rank gets the next turn. `unit` is the cost of the cheapest item.
    fn rank(&self, unit: f64) -> f64 {
        let allowance =
            IDLE_WORK_PER_TOKEN * (1 + self.candidate.programs[0].tokens().len()) as f64;
        f64::from(self.candidate.size) / unit + (1.0 + self.idle as f64 / allowance).log2()
    }
}

#[derive(Debug)]
pub(super) struct Pool {
    members: Vec<Member>,
    /// The cost of the cheapest item.
    unit: f64,
    joined: u64,
    /// The smallest program that has been a member, and when it was found.
    pub best: Option<Candidate>,
    pub improved: Instant,
    /// Whether a program that uses the compiler's lemmas has joined. Parts of it may then be in any
    /// later program, by way of a rewrite or of the phrases taken from it.
    pub has_seen_lemmas: bool,
}

impl Pool {
    pub fn new(unit: u32) -> Pool {
        let (members, unit, improved) = (Vec::new(), unit.into(), clock::now());
        Pool { members, unit, joined: 0, best: None, improved, has_seen_lemmas: false }
    }

    /// Keeps `candidate` if it is the best so far.
    pub fn record(&mut self, candidate: &Candidate) {
        if self.best.as_ref().is_none_or(|best| candidate.size < best.size) {
            (self.best, self.improved) = (Some(candidate.clone()), clock::now());
        }
    }

    fn sort(&mut self) {
        self.members.sort_by(|a, b| a.rank(self.unit).total_cmp(&b.rank(self.unit)));
    }

    /// Adds `candidate`, unless it is here already, and keeps the members of best rank that fit.
    pub fn join(&mut self, candidate: Candidate) {
        self.has_seen_lemmas |= candidate.lemmas.is_some();
        self.record(&candidate);
        let room = MOST_TOKENS / (1 + candidate.programs[0].tokens().len());
        if self.members.iter().all(|member| member.candidate.programs != candidate.programs) {
            self.joined += 1;
            self.members.push(Member { number: self.joined, candidate: candidate.into(), idle: 0 });
            self.sort();
            self.members.truncate(room.clamp(1, MOST_MEMBERS));
        }
    }

    /// The member whose turn it is, and its number.
    pub fn next(&self) -> Option<(u64, Arc<Candidate>)> {
        self.members.first().map(|member| (member.number, member.candidate.clone()))
    }

    pub fn candidates(&self) -> Vec<Arc<Candidate>> {
        self.members.iter().map(|member| member.candidate.clone()).collect()
    }

    /// Ends the turn of the member `number`, which took `work` and may have `rewritten` it. A program
    /// of equal size replaces it too, as that may shorten where the old one does not.
    pub fn report(&mut self, number: u64, work: u64, rewritten: Option<Candidate>) {
        rewritten.iter().for_each(|rewritten| self.record(rewritten));
        if let Some(member) = self.members.iter_mut().find(|member| member.number == number) {
            member.idle += work;
            if let Some(rewritten) = rewritten.filter(|it| it.size <= member.candidate.size) {
                if rewritten.size < member.candidate.size {
                    member.idle = 0;
                }
                member.candidate = rewritten.into();
            }
            self.sort();
        }
    }
}
