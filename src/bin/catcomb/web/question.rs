//! All that a request can ask. Nothing here can name a file or raise a limit.

use serde::Deserialize;

use super::http::Refusal;
use crate::commands::{Cli, Command, Settings, argv};

/// The name under which a command reads [`Question::machine`].
pub const MACHINE: &str = "machine";

#[derive(Clone, Copy, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Tool {
    Reduce,
    Wiring,
    Find,
    Compile,
    Check,
    Shorten,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Question {
    pub tool: Tool,
    /// The command reads this as its standard input, so it can never be taken for a flag.
    pub input: String,
    #[serde(default)]
    pub definitions: String,
    /// The text of a machine's file.
    pub machine: Option<String>,
    library: Option<String>,
    dialect: Option<String>,
    base: Option<String>,
    algorithm: Option<String>,
    quote_cost: Option<String>,
    #[serde(default)]
    opaque: bool,
    #[serde(default)]
    eta: bool,
    #[serde(default)]
    all: bool,
    #[serde(default)]
    structured: bool,
    #[serde(default)]
    trace: bool,
}

impl Question {
    /// The command line that asks the same, with the limits of the server's `own` settings.
    pub fn command(&self, own: &Settings) -> Result<(Command, Settings), Refusal> {
        let given = |value: &Option<String>| value.clone().filter(|value| !value.trim().is_empty());
        // Joined to its flag, a value stays a value whatever it holds.
        let flag =
            |name: &str, value: Option<String>| value.map(|value| format!("--{name}={value}"));
        let switch = |name: &str, is_on: bool| is_on.then(|| format!("--{name}"));
        let library = given(&self.library);
        if library.as_ref().is_some_and(|name| catcomb::library(name).is_none()) {
            return Err(Refusal::bad(&"there is no such library"));
        }
        let base = flag("base", given(&self.base));
        let (name, flags) = match self.tool {
            Tool::Reduce => ("reduce", vec![]),
            Tool::Wiring => ("wiring", vec![]),
            Tool::Find => (
                "find",
                vec![
                    base,
                    switch("all", self.all),
                    switch("structured", self.structured),
                    switch("trace", self.trace),
                    flag("quote-cost", given(&self.quote_cost)),
                ],
            ),
            Tool::Compile => (
                "compile",
                vec![base, switch("explain", true), flag("algorithm", given(&self.algorithm))],
            ),
            Tool::Shorten => ("shorten", vec![base]),
            Tool::Check => ("check", vec![switch("verbose", true), switch("eta", self.eta)]),
        };
        let dialect =
            given(&self.dialect).or_else(|| own.dialect.map(|dialect| dialect.to_string()));
        let machine = flag("machine", given(&self.machine).map(|_| MACHINE.into()));
        let common = [
            machine,
            flag("dialect", dialect),
            flag("load", library),
            switch("opaque", self.opaque),
        ];
        let words = ["catcomb", name, "--json"].map(String::from).into_iter();
        let words = words.chain(flags.into_iter().chain(common).flatten());
        let Cli { command, settings } =
            argv::parse(words).map_err(|error| Refusal::bad(&argv::complaint(&error)))?;
        let Settings { max_steps, max_memory, timeout, .. } = *own;
        let command = command.expect("the line names a command");
        Ok((command, Settings { max_steps, max_memory, timeout, ..settings }))
    }
}
