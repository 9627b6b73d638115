//! What the languages share. It asks a language's description, and never which language it has.

pub(crate) mod base;
pub(crate) mod colon;
pub(crate) mod contradiction;
pub(crate) mod description;
pub(crate) mod effect;
pub(crate) mod file;
pub(crate) mod forms;
pub(crate) mod formula;
pub(crate) mod gather;
pub(crate) mod goal;
pub(crate) mod hint;
pub(crate) mod items;
pub(crate) mod locals;
pub(crate) mod operations;
pub(crate) mod outline;
pub(crate) mod outlining;
pub(crate) mod pasted;
pub(crate) mod plain;
pub(crate) mod read;
pub(crate) mod scan;
pub(crate) mod stack_comment;
pub(crate) mod statements;
pub(crate) mod stray_effect;
pub(crate) mod write;
