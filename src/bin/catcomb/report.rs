//! A result as it is printed: a reply of the library, or a message of the program's own.

use catcomb::requests::{Reply, Status};
use serde_json::{Value, json};

pub struct Report {
    pub status: Status,
    /// For stdout, without the final newline. `None` is not even an empty line.
    pub text: Option<String>,
    pub json: Value,
}

impl Report {
    pub fn yes(text: String, json: Value) -> Report {
        Report { status: Status::Yes, text: Some(text), json }
    }

    /// `text`, which the JSON has under `key`.
    pub fn of_text(key: &str, text: &str) -> Report {
        let text = text.trim_end();
        Report::yes(text.to_owned(), json!({ key: text }))
    }
}

impl<T> From<Reply<T>> for Report {
    fn from(Reply { status, text, json, .. }: Reply<T>) -> Report {
        Report { status, text, json }
    }
}
