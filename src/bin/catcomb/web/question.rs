//! All that a request can ask. Nothing here can name a file or raise a limit.

use catcomb::Error;
use catcomb::requests::{
    self, Check, Compile, Find, Host, Reduce, Request, Shorten, Wiring, Workspace,
};
use serde::Deserialize;
use serde_json::json;

use super::http::Refusal;
use crate::arguments::Settings;
use crate::report::Report;

/// The name under which a workspace reads [`Question::machine`].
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
    /// The request reads this as the host's input.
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

/// A request of any type, ready to run.
pub type Task = Box<dyn FnOnce(&mut Workspace, &mut dyn Host) -> Result<Report, Error>>;

fn task(request: impl Request + 'static) -> Task {
    Box::new(move |workspace, host| workspace.run(&request, host).map(Report::from))
}

/// The page sends a field that was left empty as a blank text.
fn given(value: &Option<String>) -> Option<String> {
    value.clone().filter(|value| !value.trim().is_empty())
}

impl Question {
    /// The settings that it asks for, with the limits of the server's `own`.
    pub fn settings(&self, own: &Settings) -> Result<requests::Settings, Refusal> {
        let library = given(&self.library);
        if library.as_ref().is_some_and(|name| catcomb::library(name).is_none()) {
            return Err(Refusal::bad(&"there is no such library"));
        }
        let dialect = given(&self.dialect).map(|name| name.to_ascii_lowercase().parse());
        let mut settings = own.for_requests();
        settings.json = true;
        settings.load = Vec::from_iter(library);
        settings.dialect =
            dialect.transpose().map_err(|error| Refusal::bad(&error))?.or(own.dialect);
        settings.machine = given(&self.machine).map(|_| MACHINE.into());
        settings.encoding = None;
        settings.opaque = self.opaque;
        Ok(settings)
    }

    pub fn task(&self) -> Result<Task, Refusal> {
        let base = given(&self.base);
        Ok(match self.tool {
            Tool::Reduce => task(Reduce::default()),
            Tool::Wiring => task(Wiring::default()),
            Tool::Find => {
                let cost = given(&self.quote_cost).map(|cost| cost.parse()).transpose();
                let mut find = Find::default();
                find.trace = self.trace;
                find.search.base = base;
                find.search.all = self.all;
                find.search.structured = self.structured;
                find.search.quote_cost = cost.map_err(|error| {
                    Refusal::bad(&format!("invalid value for the cost of a quotation: {error}"))
                })?;
                task(find)
            }
            Tool::Compile => {
                let mut fields = json!({ "base": base, "explain": true });
                if let Some(algorithm) = given(&self.algorithm) {
                    fields["algorithm"] = algorithm.into();
                }
                task(Compile::deserialize(fields).map_err(|error| Refusal::bad(&error))?)
            }
            Tool::Shorten => {
                let mut shorten = Shorten::default();
                shorten.base = base;
                task(shorten)
            }
            Tool::Check => {
                let mut check = Check::default();
                (check.verbose, check.eta) = (true, self.eta);
                task(check)
            }
        })
    }
}
