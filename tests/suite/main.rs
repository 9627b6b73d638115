//! The tests that use catcomb from outside, in one binary so that they link once.

mod support;

#[cfg(unix)]
use signals::restore as restore_signals;
#[cfg(not(unix))]
fn restore_signals() {}

mod answers_as_printed;
mod articles;
mod atlas;
mod bases;
mod batch;
#[cfg(unix)]
mod cluster;
mod compile;
mod dialect_files;
mod dialects;
#[cfg(unix)]
mod docs;
mod equality;
mod evm;
mod find;
mod huff;
#[cfg(unix)]
mod interrupts;
mod layout;
mod lemmas;
mod limits;
mod operations;
mod pasted;
mod pipes;
mod portable;
mod projects;
mod proofs;
#[cfg(all(feature = "repl", unix))]
mod repl;
mod requests;
#[cfg(feature = "web")]
mod serve;
#[cfg(unix)]
mod shards;
mod shorten;
mod shuffle;
#[cfg(unix)]
mod signals;
mod solve;
mod stack_comments;
#[cfg(unix)]
mod state;
mod syntax;
#[cfg(target_os = "linux")]
mod system;
#[cfg(unix)]
mod terminal;
mod translate;
mod undecided;
mod underload;
mod wiring;
