//! What a command returns.

use catcomb::Error;
use serde_json::{Value, json};

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Yes = 0,
    No = 1,
    BadInput = 2,
    Limit = 3,
    /// catcomb caught itself in a contradiction.
    Internal = 4,
}

/// A result in both of its forms.
#[derive(Clone, Debug)]
pub struct Report {
    pub status: Status,
    /// The result for stdout, without the final newline.
    pub text: String,
    pub json: Value,
}

impl Status {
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
        "line": place.map(|place| place.line),
        "column": place.map(|place| place.column),
    })
}
