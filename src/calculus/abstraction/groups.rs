//! Chooses which variables to remove together.
//!
//! Variables removed together share the work of travelling, but all are cut at the same places of
//! the body. Removed one at a time, each skips what it does not need in one `dip`, but must pass
//! through the quotations that the earlier ones left. A mixture is usually best.

use super::attempt::Attempt;
use super::plan::plan;
use super::split::noise;
use super::symbol::{Symbol, Tool, Unit};
use super::toolkit::{MISSING, Toolkit};
use crate::support::limits::{Limit, Limits};

/// The most variables, and the most variables times items, for which groups are tried.
const VARIABLES: usize = 64;
const WORK: usize = 1 << 15;
/// The largest group that is tried, besides that of all the variables.
const GROUP: usize = 7;

#[derive(Clone)]
struct State {
    sizes: Vec<usize>,
    body: Vec<Symbol>,
    score: u64,
}

/// The sizes of the groups of `unit`'s parameters, deepest first.
pub(super) fn groups(
    unit: &Unit,
    toolkit: &Toolkit<'_>,
    attempt: Attempt,
    limits: &Limits,
) -> Result<Vec<usize>, Limit> {
    let (count, Attempt { seed, length, .. }) = (unit.params.len(), attempt);
    // Code with a variable left in it becomes a quotation's contents, which must be transparent.
    let usable = toolkit.transparent() && toolkit.cost(Tool::CONS) < MISSING;
    if !usable || !(2..=VARIABLES).contains(&count) || count * length.max(unit.body.len()) > WORK {
        return Ok(vec![count]);
    }
    if seed != 0 {
        let mut rest = count;
        let next = || {
            let size =
                (rest > 0).then(|| rest.min(1 + noise(seed, rest, count as u64) as usize))?;
            rest -= size;
            Some(size)
        };
        return Ok(std::iter::from_fn(next).collect());
    }
    // For each number of variables removed, the most promising way to have done so.
    let mut states: Vec<Option<State>> = vec![None; count + 1];
    let mut state = State { sizes: Vec::new(), body: unit.body.clone(), score: 0 };
    for done in 0..count {
        let rest = count - done;
        for size in (1..=rest).filter(|&size| size <= GROUP || size == count) {
            let (params, later) = unit.params[done..].split_at(size);
            let group = Unit { params: params.to_vec(), body: state.body.clone() };
            let body = plan(&group, toolkit, Attempt { explain: false, ..attempt }, limits)?.code;
            let score = toolkit.estimate(&body).saturating_add(outlook(&body, later, toolkit));
            if states[done + size].as_ref().is_none_or(|rival| score < rival.score) {
                let sizes = [&state.sizes[..], &[size]].concat();
                states[done + size] = Some(State { sizes, body, score });
            }
        }
        state = states[done + 1].take().expect("a group of one was tried");
    }
    Ok(state.sizes)
}

/// Roughly what it will cost to remove `later` from `body`: a `cons` for each term that holds a
/// variable, and a `dip` wherever the term before does not hold it.
fn outlook(body: &[Symbol], later: &[u32], toolkit: &Toolkit<'_>) -> u64 {
    let (mut conses, mut dips) = (0, 0);
    // The variables of the current sequence so far, and of its last term.
    let (mut all, mut last, mut enclosing) = (0u64, u64::MAX, Vec::new());
    for item in body {
        let term = match item {
            Symbol::Open => {
                enclosing.push((all, last));
                (all, last) = (0, u64::MAX);
                continue;
            }
            Symbol::Close => {
                let inside = all;
                (all, last) = enclosing.pop().unwrap_or_default();
                inside
            }
            Symbol::Var(var) => later.iter().position(|it| it == var).map_or(0, |at| 1 << at),
            Symbol::Const(_) | Symbol::Tool(_) => 0,
        };
        conses += u64::from(term.count_ones());
        dips += u64::from((term & !last).count_ones());
        (all, last) = (all | term, term);
    }
    let dips = dips.saturating_mul(toolkit.instance_cost(Tool::DIP));
    dips.saturating_add(conses * toolkit.cost(Tool::CONS))
}
