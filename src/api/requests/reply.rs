//! What a request gives: a reply or an error, and the status of either.

use serde_json::{Value, json};

use crate::Error;

/// The short answer to a request. As a number, it is the command's exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It was done, or it holds.
    Yes = 0,
    /// It is proved impossible, or it does not hold.
    No = 1,
    /// The input is wrong.
    BadInput = 2,
    /// A limit was reached first, or the answer is not known.
    Limit = 3,
    /// catcomb caught itself in a contradiction.
    Internal = 4,
}

/// The result of a request, and the forms in which the command shows it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reply<T> {
    /// The result itself.
    pub result: T,
    /// The short answer.
    pub status: Status,
    /// What the command prints, without the final newline. `None` is not even an empty line.
    pub text: Option<String>,
    /// What the command prints under `--json`. It is whole only if
    /// [`Settings::json`](super::Settings::json) is set, and the text only if that is not.
    pub json: Value,
}

/// A reply that does not have its result yet.
pub(super) struct Report {
    pub status: Status,
    pub text: String,
    pub json: Value,
}

impl Report {
    pub fn with<T>(self, result: T) -> Reply<T> {
        Reply { result, status: self.status, text: Some(self.text), json: self.json }
    }
}

impl Status {
    /// The status of a request that failed with `error`.
    pub fn of(error: &Error) -> Status {
        match error {
            Error::Limit(_) | Error::Unknown(_) => Status::Limit,
            Error::Impossible(_) => Status::No,
            Error::Internal(_) => Status::Internal,
            _ => Status::BadInput,
        }
    }
}

/// The object that stands for `error` under `--json`.
pub fn error_json(error: &Error) -> Value {
    let Error::Input(diagnostic) = error else {
        let kind = match error {
            Error::Limit(_) => "limit",
            Error::Unknown(_) => "unknown",
            Error::Internal(_) => "internal",
            _ => "impossible",
        };
        return json!({ "error": error.to_string(), "kind": kind });
    };
    let place = diagnostic.place.as_ref();
    json!({
        "error": diagnostic.message,
        "kind": "input",
        "help": diagnostic.help,
        "file": place.and_then(|place| place.file.as_ref()),
        "range": place.map(|place| &place.range),
        "line": place.map(|place| place.line),
        "column": place.map(|place| place.column),
    })
}
