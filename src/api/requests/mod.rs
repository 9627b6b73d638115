//! The commands, as typed requests and replies. The terminal, the REPL and the server all call these.
//!
//! A [`Workspace`] holds the [`Settings`] and the [`Definitions`], and answers a [`Request`] with a
//! [`Reply`]. A request is a plain struct with a field for each flag of its command. Start from its
//! default, or read it from JSON. Files, progress and warnings go through a [`Host`]; only the state
//! files of searches are opened by the library itself.
//!
//! ```
//! use catcomb::Diagnostic;
//! use catcomb::requests::{Definitions, Find, Host, Reduce, Settings, Status, Workspace};
//!
//! struct Remarks(Vec<String>);
//!
//! impl Host for Remarks {
//!     fn warn(&mut self, warning: &Diagnostic) {
//!         self.0.push(warning.to_string());
//!     }
//!     fn note(&mut self, text: &str) {
//!         self.0.push(text.into());
//!     }
//! }
//!
//! let mut host = Remarks(Vec::new());
//! let mut workspace = Workspace::open(&Settings::default(), Definitions::default(), &mut host)?;
//! workspace.define("twice == dup cat", None, &mut host)?;
//!
//! let mut reduce = Reduce::default();
//! reduce.term = Some("[A] twice".into());
//! assert_eq!(workspace.run(&reduce, &mut host)?.text.unwrap(), "[A A]");
//!
//! let find: Find = serde_json::from_str(r#"{"goal": "swap", "search": {"base": "unit dip"}}"#)?;
//! let reply = workspace.run(&find, &mut host)?;
//! assert_eq!((reply.status, reply.result.size), (Status::Yes, Some(2)));
//! assert_eq!(reply.json["programs"][0], "unit dip");
//! assert_eq!(host.0[0], "size 2, proved smallest");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod context;
mod definitions;
mod fields;
mod host;
mod reply;
mod settings;
mod workspace;

mod drawn_tokens;
mod opaque;
mod search;

mod base;
mod bases;
mod check;
mod compile;
mod equal;
mod find;
mod info;
mod merge;
mod reduce;
mod shorten;
mod solve;
mod steps;
mod translate;
mod wiring;

pub use base::Base;
pub use bases::Bases;
pub use check::{Check, Checked, CheckedLine};
pub use compile::Compile;
pub use definitions::Definitions;
pub use equal::Equal;
pub use find::Find;
pub use host::Host;
pub use info::Info;
pub use merge::Merge;
pub use reduce::Reduce;
pub use reply::{Reply, Status, error_json};
pub use search::Search;
pub use settings::Settings;
pub use shorten::{Shorten, ShortenedFiles};
pub use solve::Solve;
pub use steps::Steps;
pub use translate::Translate;
pub use wiring::Wiring;
pub use workspace::Workspace;

use crate::{Comparison, Compiled, Error, Found, Judgement, Merged, Reduced, Survey, Term};
use context::Context;
use reply::Report;

/// What [`Workspace::run`] answers. Only the types of this module implement it.
pub trait Request {
    /// The type of the reply's result.
    type Output;

    #[doc(hidden)]
    fn answer(&self, context: &mut Context<'_>) -> Result<Reply<Self::Output>, Error>;
}

macro_rules! requests {
    ($($module:ident: $request:ty => $output:ty,)*) => {$(
        impl Request for $request {
            type Output = $output;

            fn answer(&self, context: &mut Context<'_>) -> Result<Reply<$output>, Error> {
                $module::run(self, context)
            }
        }
    )*};
}

requests! {
    base: Base => Judgement,
    bases: Bases => Survey,
    check: Check => Checked,
    compile: Compile => Compiled,
    equal: Equal => Comparison,
    find: Find => Found,
    info: Info => crate::Info,
    merge: Merge => Merged,
    reduce: Reduce => Reduced,
    shorten: Shorten => ShortenedFiles,
    solve: Solve => Found,
    steps: Steps => Vec<Term>,
    translate: Translate => String,
    wiring: Wiring => String,
}
