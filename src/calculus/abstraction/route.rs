//! Joins the code of two neighbouring stretches of a body, by handing each its own variables.
//!
//! Both stretches expect their variables on top of the stack, in the order of the goal's
//! parameters. So the left one must run with the right one's variables held back, each by a `dip`
//! or `sip` that takes along the left one's variables above it. Once those are several, they are
//! consed onto the left code, which then travels as one item. So a variable costs a constant.

use super::code::{Arena, Fragment};
use super::symbol::Tool;
use super::toolkit::MISSING;

/// The code for a stretch of a body.
#[derive(Clone, Debug)]
pub(super) struct Stretch {
    /// The variables that the code takes, deepest first.
    pub vars: Vec<u32>,
    pub code: Fragment,
    /// How many items it leaves, if it does nothing else.
    pub pushes: Option<usize>,
    /// `N`, if the code is `[N]` and then a `cons` for each variable.
    pub closes: Option<Fragment>,
}

/// Who needs a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Need {
    Left,
    Right,
    Both,
}

/// The holding back of one variable, or of several neighbours packed into one item.
#[derive(Clone, Copy, Debug)]
struct Hold {
    /// Whether the left side needs it too.
    shared: bool,
    count: usize,
    /// How many of the left side's variables lie above it.
    given: usize,
    /// Whether those are in the quotation of the left code by now.
    carried: bool,
}

pub(super) struct Router {
    /// For each number of items, code that brings up the one beneath them; and a copy of it.
    raise: [Vec<Fragment>; 2],
    runs: Vec<(Need, usize)>,
    holds: Vec<Hold>,
}

/// With `cons` at hand, raising an item past more than this many others never pays.
const RAISE: usize = 8;

fn holder(shared: bool) -> Tool {
    if shared { Tool::SIP } else { Tool::DIP }
}

impl Router {
    pub fn new(arena: &mut Arena<'_>, variables: usize) -> Router {
        let depth = RAISE + if arena.toolkit.cost(Tool::CONS) < MISSING { 0 } else { variables };
        let mut table = |shared: bool, known: &[Option<Tool>]| {
            let mut raise: Vec<Fragment> = Vec::new();
            for past in 0..=depth {
                let pack = arena.closure(Fragment::EMPTY, past);
                let mut best = arena.then_tool(pack, holder(shared));
                if let Some(&nearer) = raise.last() {
                    let beneath = arena.with(nearer, Tool::DIP);
                    best = best.or(arena.then_tool(beneath, Tool::SWAP));
                }
                if let Some(known) = known.get(past) {
                    best = known.map_or(Fragment::EMPTY, |tool| arena.tool(tool)).or(best);
                }
                raise.push(best);
            }
            raise
        };
        let moves = table(false, &[None, Some(Tool::SWAP), Some(Tool::DIG)]);
        let copies = table(true, &[Some(Tool::DUP), Some(Tool::OVER)]);
        Router { raise: [moves, copies], runs: Vec::new(), holds: Vec::new() }
    }

    /// Code for `left` and then `right`, which takes the variables of both.
    pub fn join(&mut self, arena: &mut Arena<'_>, left: &Stretch, right: &Stretch) -> Fragment {
        let plain = self.held(arena, left, &right.vars);
        let mut code = arena.then(plain, right.code);
        // A quotation on the right takes in its own variables at once, and is held as one item.
        if let (Some(body), Some(&(Need::Right, own @ 2..))) = (right.closes, self.runs.first()) {
            let others = right.vars.len() - own;
            let (closure, rest) = (arena.closure(body, own), arena.conses(others));
            let held = self.held(arena, left, &right.vars[..=others]);
            let held = arena.then(closure, held);
            code = code.or(arena.then(held, rest));
        }
        code
    }

    /// Code that runs `left`, and then puts the variables `right` on top.
    fn held(&mut self, arena: &mut Arena<'_>, left: &Stretch, right: &[u32]) -> Fragment {
        self.classify(&left.vars, right);
        if left.pushes == Some(0) && left.vars.first() > right.last() {
            return left.code;
        }
        self.choose_holds(arena, false);
        let mut code = self.nest(arena, left, None);
        if left.closes.is_some() && !self.holds.is_empty() {
            // The left code only conses its variables onto a quotation, so that can be carried.
            self.choose_holds(arena, true);
            code = code.or(self.nest(arena, left, left.closes));
        }
        // If the left code leaves one held item alone, that can be fetched afterwards.
        if let ([(Need::Left, given), (Need::Right, 1)], Some(pushes)) =
            (&self.runs[..], left.pushes)
            && let Some(&raise) = self.raise[0].get(pushes).filter(|_| *given == left.vars.len())
        {
            code = code.or(arena.then(left.code, raise));
        }
        code
    }

    /// The left code inside all the holds. With `closes`, it is that quotation which is carried.
    fn nest(&self, arena: &mut Arena<'_>, left: &Stretch, closes: Option<Fragment>) -> Fragment {
        // How many variables the carried quotation has taken in once it is past `hold`.
        let taken = |hold: &Hold| hold.given + usize::from(hold.shared && hold.count == 1);
        let mut code = match self.holds.last() {
            Some(last) if closes.is_some() => arena.conses(left.vars.len() - taken(last)),
            Some(last) if last.carried => arena.tool(Tool::I),
            _ => left.code,
        };
        for (at, hold) in self.holds.iter().enumerate().rev() {
            let runs_at_once = at + 1 == self.holds.len() && closes.is_none();
            code = if hold.carried && taken(hold) > hold.given && !runs_at_once {
                let cons = arena.tool(Tool::CONS);
                let (plain, beneath) = (arena.then(cons, code), arena.with(code, Tool::DIP));
                let cosp = arena.tool(Tool::COSP);
                self.hold(arena, plain, hold).or(arena.then(cosp, beneath))
            } else {
                self.hold(arena, code, hold)
            };
            let before = match self.holds[..at].last() {
                _ if !hold.carried => continue,
                Some(outer) if outer.carried => arena.conses(hold.given - taken(outer)),
                _ => arena.closure(closes.unwrap_or(left.code), hold.given),
            };
            code = arena.then(before, code);
        }
        code
    }

    /// Sorts the variables, from the top, into runs by who needs them. Those beneath the right
    /// side's deepest are left out, for they are already in place.
    fn classify(&mut self, mut left: &[u32], right: &[u32]) {
        self.runs.clear();
        let mut note = |need: Need| match self.runs.last_mut() {
            Some((last, length)) if *last == need => *length += 1,
            _ => self.runs.push((need, 1)),
        };
        for var in right.iter().rev() {
            while left.last().is_some_and(|top| top > var) {
                left.split_off_last();
                note(Need::Left);
            }
            if left.last() == Some(var) {
                left.split_off_last();
                note(Need::Both);
            } else {
                note(Need::Right);
            }
        }
    }

    /// Decides which runs to pack, and from where on to carry the left code.
    fn choose_holds(&mut self, arena: &Arena<'_>, mut carried: bool) {
        self.holds.clear();
        let toolkit = arena.toolkit;
        let [cons, run] = [Tool::CONS, Tool::I].map(|tool| toolkit.cost(tool));
        let beneath = toolkit.instance_cost(Tool::DIP);
        let mut given = 0;
        for (at, &(need, length)) in self.runs.iter().enumerate() {
            let shared = need == Need::Both;
            if need == Need::Left {
                given += length;
                continue;
            }
            let cost = |above: usize| {
                let raised = self.raise[usize::from(shared)].get(above).map(|raise| raise.cost);
                let consed = cons.saturating_mul(above as u64);
                let consed = consed.saturating_add(toolkit.instance_cost(holder(shared)));
                raised.map_or(consed, |raised| consed.min(raised.saturating_add(beneath)))
            };
            let (above, copies) = (usize::from(given > 0 || carried), u64::from(shared));
            let singly = cost(above.max(usize::from(shared))).saturating_mul(length as u64 - 1);
            let unpacking = (1 + copies) * (run + above as u64 * beneath);
            let packing = cons.saturating_mul(length as u64).saturating_add(unpacking);
            let packed = packing.saturating_add(toolkit.brackets()) < singly.min(MISSING);
            let count = if packed { length } else { 1 };
            for rest in (0..length / count).rev() {
                let last = rest == 0 && at + 1 == self.runs.len();
                carried |=
                    given > 1 && cons < MISSING && (packed || !last && cost(given) > cost(1));
                self.holds.push(Hold { shared, count, given, carried });
                given += count * usize::from(shared);
            }
        }
    }

    /// Code that runs `inner` without what `hold` holds, or with a copy of it, and puts that back.
    fn hold(&self, arena: &mut Arena<'_>, mut inner: Fragment, hold: &Hold) -> Fragment {
        let above = if hold.carried { 1 } else { hold.given };
        let (mut pack, mut unpack) = (Fragment::EMPTY, Fragment::EMPTY);
        if hold.count > 1 {
            (pack, unpack) = (arena.closure(Fragment::EMPTY, hold.count), arena.tool(Tool::I));
            let mut unpack_copy = if hold.shared { unpack } else { Fragment::EMPTY };
            if above > 0 {
                [pack, unpack_copy] = [pack, unpack_copy].map(|code| arena.with(code, Tool::DIP));
            }
            inner = arena.then(unpack_copy, inner);
        }
        let mut code = if above == 0 {
            arena.with(inner, holder(hold.shared))
        } else {
            let closure = arena.closure(inner, above);
            arena.then_tool(closure, holder(hold.shared))
        };
        if let Some(&raise) = self.raise[usize::from(hold.shared)].get(above) {
            let beneath = arena.with(inner, Tool::DIP);
            code = code.or(arena.then(raise, beneath));
        }
        code = arena.then(pack, code);
        arena.then(code, unpack)
    }
}
