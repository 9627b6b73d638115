//! The heuristic of the backward beam: how far a skeleton is from being the inputs in order.

use super::compact::{CLOSE, CODE, MOST_VARIABLES, OPEN, OPEN_LITERAL, VARIABLE, is_open};
use super::jitter::Jitter;

/// How many inputs are *settled*: they stand in order at the bottom of `skeleton`, and nowhere else.
pub(super) fn settled(skeleton: &[u8]) -> usize {
    let in_place = |&(item, number): &(&[u8], u8)| is_input(item, VARIABLE + number);
    let count = skeleton.chunks(3).zip(0..MOST_VARIABLES as u8).take_while(in_place).count();
    let number = |token: &u8| usize::from(token.wrapping_sub(VARIABLE));
    skeleton[3 * count..].iter().map(number).fold(count, usize::min)
}

fn is_input(tokens: &[u8], variable: u8) -> bool {
    matches!(*tokens, [open, only, CLOSE] if is_open(open) && only == variable)
}

/// Counts over the part of a skeleton that is not settled. The depth of a variable does not count a
/// quotation in which it is alone.
#[derive(Debug, Default)]
struct Features {
    /// The occurrences of each variable after its first.
    copies: u32,
    /// The pairs of variables in the wrong order.
    inversions: u32,
    /// The variables whose number is not one more than that of the variable before them.
    not_successors: u32,
    /// The variables that are not the `[B]` of an `[A] [B]`, where `A` is the input beneath `B`.
    not_adjacent: u32,
    /// The variables that are not alone in a quotation, and the variables that are in no quotation.
    not_alone: u32,
    unquoted: u32,
    /// The quotations that hold more than a lone variable.
    quotations: u32,
    /// The sum of the variables' depths, and the greatest.
    depths: u32,
    deepest: u32,
    /// The runs of code before the end, and those of them outside quotations.
    code: u32,
    unquoted_code: u32,
    /// The depth of the variable that must settle next, and the variables before it.
    next_depth: u32,
    next_place: u32,
}

/// An estimate of the code that is left to write for `skeleton`, in which `settled` of the `arity`
/// inputs are settled.
///
/// The weights were tuned by stochastic descent on the sizes reached with a narrow beam, for 22
/// large open goals of the atlas.
pub(super) fn score(skeleton: &[u8], settled: usize, arity: usize, jitter: &Jitter) -> f32 {
    let (rest, mut it) = (&skeleton[3 * settled..], Features::default());
    let (mut seen, mut depth, mut expected, mut place) = (0u32, 0, settled as u8, 0);
    for (at, &token) in rest.iter().enumerate() {
        match token {
            OPEN | OPEN_LITERAL => (depth, it.quotations) = (depth + 1, it.quotations + 1),
            CLOSE => depth -= 1,
            CODE if at + 1 == rest.len() => {}
            CODE => {
                (it.code, it.unquoted_code) =
                    (it.code + 1, it.unquoted_code + u32::from(depth == 0))
            }
            _ => {
                let number = token - VARIABLE;
                let alone = depth > 0 && is_input(&rest[at - 1..at + 2], token);
                let follows = alone && at >= 4 && is_input(&rest[at - 4..at - 1], token - 1);
                let own_depth = depth - u32::from(alone);
                it.copies += seen >> number & 1;
                it.inversions += (seen >> number >> 1).count_ones();
                it.not_successors += u32::from(number != expected);
                it.not_adjacent += u32::from(!follows);
                it.not_alone += u32::from(!alone);
                it.unquoted += u32::from(depth == 0);
                it.quotations -= u32::from(alone);
                (it.depths, it.deepest) = (it.depths + own_depth, it.deepest.max(own_depth));
                if usize::from(number) == settled {
                    (it.next_depth, it.next_place) = (own_depth, place);
                }
                (seen, expected, place) = (seen | 1 << number, number + 1, place + 1);
            }
        }
    }
    let unsettled = (arity - settled) as u32;
    let absent = unsettled - seen.count_ones();
    jitter.score([
        (1.7, unsettled),
        (4.5, it.copies),
        (4.5, absent),
        (0.45, it.inversions),
        (1.8, it.not_successors),
        (1.1, it.not_adjacent),
        (0.35, it.not_alone),
        (0.3, it.unquoted),
        (1.2, it.quotations),
        (0.9, it.depths),
        (2.3, it.deepest),
        (1.9, it.code),
        (0.8, it.unquoted_code),
        (0.8, it.next_depth),
        (0.3, it.next_place),
    ])
}
