//! The population: programs that work, and how much has been spent on each in vain.

use std::sync::Arc;

use crate::search::Candidate;

const MOST_MEMBERS: usize = 24;

/// A member counts as one cheapest item larger after this much work in vain for each of its tokens,
/// and as one more each time that doubles.
const PATIENCE: f64 = 20_000.0;

#[derive(Debug)]
struct Member {
    number: u64,
    candidate: Arc<Candidate>,
    /// The work since it last got smaller.
    idle: u64,
}

#[derive(Debug)]
pub(super) struct Pool {
    members: Vec<Member>,
    /// The cost of the cheapest item.
    unit: f64,
    joined: u64,
}

impl Pool {
    pub fn new(unit: u32) -> Pool {
        Pool { members: Vec::new(), unit: unit.into(), joined: 0 }
    }

    /// The lower, the sooner a member gets a turn.
    fn rank(&self, Member { candidate, idle, .. }: &Member) -> f64 {
        let patience = PATIENCE * (1 + candidate.programs[0].tokens().len()) as f64;
        f64::from(candidate.size) / self.unit + (1.0 + *idle as f64 / patience).log2()
    }

    fn sort(&mut self) {
        let mut members = std::mem::take(&mut self.members);
        members.sort_by(|a, b| self.rank(a).total_cmp(&self.rank(b)));
        self.members = members;
    }

    /// Adds `candidate`, unless it is here already, and keeps the best `room` members by rank.
    pub fn join(&mut self, candidate: Candidate, room: usize) {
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

    /// Ends the turn of the member `number`, which took `work` and may have `rewritten` it. An equal
    /// will do, as it may shorten where the old one does not.
    pub fn report(&mut self, number: u64, work: u64, rewritten: Option<Candidate>) {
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
