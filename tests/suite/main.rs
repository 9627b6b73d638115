//! The tests that use catcomb from outside, in one binary so that they link once.

mod support;

mod answers_as_printed;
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
mod limits;
mod operations;
mod pasted;
mod portable;
mod projects;
mod proofs;
#[cfg(all(feature = "repl", unix))]
mod repl;
#[cfg(feature = "web")]
mod serve;
#[cfg(unix)]
mod shards;
mod shorten;
mod shuffle;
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
