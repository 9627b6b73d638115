//! What the searching commands share: their flags, and how they report.

use catcomb::{Error, Found, Name, SearchOptions, SearchStatus, Term};
use serde_json::json;

use super::{Context, Report, Status};

#[derive(Debug, clap::Args)]
pub struct Flags {
    /// The words a program may use, or a named base such as kerby or mlatu
    #[arg(long, short, default_value = "kerby", allow_hyphen_values = true)]
    pub base: String,
    /// List every smallest program
    #[arg(long)]
    pub all: bool,
    /// Try no program larger than this
    #[arg(long, value_name = "N")]
    pub max_size: Option<usize>,
    /// Visit at most this many partial programs
    #[arg(long, value_name = "N")]
    pub max_nodes: Option<u64>,
    /// What a quotation costs besides its contents; 2 counts characters
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub quote_cost: usize,
    /// What a word costs, instead of 1; may be repeated
    #[arg(long, value_name = "WORD=N", value_parser = cost, allow_hyphen_values = true)]
    pub cost: Vec<(String, usize)>,
    /// Use no quotations
    #[arg(long)]
    pub flat: bool,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// List the smaller candidates that could not be ruled out
    #[arg(long)]
    pub list_undecided: bool,
}

fn cost(text: &str) -> Result<(String, usize), String> {
    let parsed = text.rsplit_once('=').and_then(|(word, n)| Some((word.into(), n.parse().ok()?)));
    parsed.ok_or_else(|| "expected a word and a number, such as dup=2".into())
}

impl Flags {
    pub fn options(&self, context: &mut Context<'_>) -> Result<SearchOptions, Error> {
        let mut options = SearchOptions::default();
        options.quotations = context.quotations;
        options.all = self.all;
        options.max_size = self.max_size;
        options.max_nodes = self.max_nodes;
        options.quote_cost = self.quote_cost;
        options.flat = self.flat;
        options.threads = self.threads.map_or(0, usize::from);
        for (words, cost) in &self.cost {
            let priced = |word: &Name| (word.clone(), *cost);
            options.costs.extend(context.base(words)?.words().iter().map(priced));
        }
        Ok(options)
    }
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// What was proved, in words.
fn summary(found: &Found) -> String {
    let mut parts = Vec::new();
    let undecided = found.undecided.len();
    match (found.size, &found.reason) {
        (_, Some(reason)) => parts.push(format!("no program exists: {reason}")),
        (Some(size), _) if found.minimal => parts.push(format!("size {size}, proved smallest")),
        (Some(size), _) => parts.push(format!("size {size}, not proved smallest")),
        (None, _) => parts.push("unknown: no program found".into()),
    }
    if !found.minimal && found.reason.is_none() {
        parts.push(format!("every size below {} was searched", found.lower_bound));
    }
    if undecided > 0 {
        parts.push(format!(
            "{} undecided (see --list-undecided)",
            count(undecided, "smaller candidate")
        ));
    }
    if found.minimal && found.limit.is_some() {
        parts.push("there may be more of this size".into());
    }
    parts.extend(found.limit.iter().map(ToString::to_string));
    parts.join("; ")
}

/// The programs go to stdout one a line, so that they can be piped; what was proved is a note.
pub fn report(found: &Found, list_undecided: bool, context: &mut Context<'_>) -> Report {
    let show = |term: &Term| context.show(term);
    let programs: Vec<String> = found.programs.iter().map(show).collect();
    let (status, name) = match found.status {
        SearchStatus::Found => (Status::Yes, "found"),
        SearchStatus::None => (Status::No, "none"),
        SearchStatus::Unknown => (Status::Limit, "unknown"),
    };
    let mut json = json!({
        "status": name,
        "size": found.size,
        "programs": programs,
        "minimal": found.minimal,
        "undecided": found.undecided.len(),
        "lower_bound": found.lower_bound,
        "reason": found.reason,
        "limit": found.limit.as_ref().map(ToString::to_string),
        "nodes": found.nodes,
    });
    let mut remarks = vec![summary(found)];
    if list_undecided {
        let undecided: Vec<String> = found.undecided.iter().map(show).collect();
        remarks.extend(undecided.iter().map(|candidate| format!("undecided: {candidate}")));
        json["undecided_programs"] = undecided.into();
    }
    if programs.is_empty() {
        return Report { status, text: remarks.join("\n"), json };
    }
    context.frontend.note(&remarks.join("\n"));
    Report { status, text: programs.join("\n"), json }
}
