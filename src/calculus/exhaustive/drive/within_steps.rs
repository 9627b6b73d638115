//! What can still be claimed when some candidates are undecided.
//!
//! **Claim.** Suppose that every size below some size is exhausted, and that each undecided candidate
//! was followed for more than N steps. Then no smaller program reaches the goal within N steps.
//!
//! **Argument.** Of the smaller programs that do, take one of least size, and of those one with the
//! fewest steps. The rules that call a term dead or over its budget do not apply to it, because it
//! works. Its path ends at no undecided candidate, because the steps that are counted there are steps of
//! every completion. That leaves the three rules that skip a program in favour of another. The other
//! one works too, and so would have been found, unless it is undecided. So nothing is lost as long as no
//! smaller candidate is undecided. After that, and in a shard, which cannot know of the others' candidates,
//! each rule must favour a program with no more steps:
//!
//! - An idle hole is left empty, which takes none.
//! - The automaton rejects a run only if a cheaper equal has no more words. If no rule's body holds
//!   a word with a rule, each word of a run is one step, or is left over in both runs alike. For other
//!   bases the steps are not so easily compared, and the claim is given up.
//! - The table skips a term only if the way by which it was searched cost no more, and took no more steps.
//!
//! The first two would give a smaller program within N steps, against our choice. The third gives one
//! that is just as good and was reached earlier, to which the same argument applies.

use super::frontier::Frontier;
use crate::calculus::exhaustive::problem::Problem;
use crate::calculus::exhaustive::prune::Automaton;

/// Makes the size at hand fit for the claim, once a smaller candidate may be undecided. Says whether the
/// table has to keep steps.
pub(super) fn prepare(
    problem: &Problem,
    frontier: &mut Frontier,
    automaton: &mut Automaton,
) -> bool {
    if problem.base_brings_rules() {
        frontier.unlisted_steps = Some(0);
        return false;
    }
    automaton.spare_steps(problem);
    true
}
