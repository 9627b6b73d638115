//! A bare machine for the last few items of a program, where judging a term costs more than
//! trying what is left. It builds nothing: a quotation is a closure, and a hole is code that is
//! patched in place. So a step takes the same time however large the term has grown, and the machine
//! also serves to follow long runs.
//!
//! It only ever says "every completion fails, but for these doubts" or "look properly", so all it must
//! not do is fail a program that works.
//!
//! **Argument.** It runs the term from the left and, on coming to a hole, tries every move that the
//! automaton, `outlook.rs` and `tail.rs` allow. A hole that it never comes to has no bearing on the
//! failure. It is used only if the goal holds no word with a rule, so each sequence of the goal is a row of
//! segments: some quotations, and then an inert word or the end. When the run comes to an
//! inert word or an end, the quotations on the stack stay for good. So they must be as many as the
//! segment's, and each one's contents, run on an empty stack, must give that quotation of the goal.
//! A completion fails only if this comparison does, if junk is run, or if a word with a rule would
//! stay in the result: it lacks quotations, or stands in one that is compared as written. A run that
//! goes on for long becomes a doubt. One that produces the whole goal ends the attempt with "look properly".
//!
//! Besides those that the outlook rules out, `moves.rs` skips a move only where its run would fail: the word
//! lacks quotations; a variable that the goal still needs is gone; or the move is the program's last, runs
//! nothing, and leaves the wrong number of quotations.
//!
//! **Example.** The goal is `A [B]`, the term `[B] [A] ?`, and one item is left. `i` comes to `A` with
//! one quotation on the stack where the goal has none, and fails. `dip` produces the whole goal.

mod code;

mod outlook;

mod run;

mod tail;

mod moves;

mod attempt;

pub(crate) use attempt::{Doubt, Doubts, Effort, Endgame, Ending};
