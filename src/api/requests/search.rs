//! What the searching commands share: their options, and how they report.

use std::path::PathBuf;

use serde::Deserialize;

use super::{Context, Host, Report, Status};
use crate::{Base, Diagnostic, Error, Found, LemmaUse, Machine, Name, Progress, Quotations, Rules};
use crate::{SearchOptions, SearchStatus, Shard, Term};

/// The options of [`Find`](super::Find) and [`Solve`](super::Solve).
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Search {
    /// The words that a program may use, or a named base, if not the machine's or the dialect's own.
    pub base: Option<String>,
    /// Whether to list every smallest program.
    pub all: bool,
    /// The largest size to try.
    pub max_size: Option<usize>,
    /// How many partial programs to visit at most.
    pub max_nodes: Option<u64>,
    /// What a quotation costs besides its contents, if not 1.
    pub quote_cost: Option<usize>,
    /// Whether to count characters: quotations are then opaque, and cost 2.
    pub golf: bool,
    /// The words that do not cost 1, each with its cost.
    pub cost: Vec<(String, usize)>,
    /// Whether to use no quotations.
    pub flat: bool,
    /// Whether to use quotations only where `dip`, `keep` and their kin take them at once.
    pub structured: bool,
    /// Which of the machine's costs is the size, if not its first.
    pub measure: Option<String>,
    /// How many threads to use, if not one for each core.
    pub threads: Option<u16>,
    /// Where the random choices of shortening start.
    pub seed: u64,
    /// Whether to do without the compiler's stored programs.
    pub no_lemmas: bool,
    /// Whether to list the smaller candidates that could not be ruled out.
    pub list_undecided: bool,
    /// The state file in which to save progress, and from which to resume.
    pub state: Option<PathBuf>,
    /// The share of the search to do, if not all of it.
    pub shard: Option<Shard>,
}

const GOLF_REMARK: &str =
    "to count characters, and leave quotations as they are written, add --golf";

impl Search {
    pub(super) fn read(&self, context: &mut Context<'_>) -> Result<(Base, SearchOptions), Error> {
        let base = context.base(self.base.as_deref().unwrap_or(context.default_base))?;
        if self.golf {
            context.quotations = Quotations::Opaque;
        }
        let mut options = SearchOptions {
            quotations: context.quotations,
            all: self.all,
            max_size: self.max_size,
            max_nodes: self.max_nodes,
            quote_cost: if self.golf { 2 } else { self.quote_cost.unwrap_or(1) },
            flat: self.flat,
            structured: self.structured,
            measure: self.measure.clone(),
            state: self.state.clone(),
            shard: self.shard,
            seed: self.seed,
            lemmas: !self.no_lemmas,
            threads: self.threads.map_or(0, usize::from),
            ..SearchOptions::default()
        };
        for (words, cost) in &self.cost {
            set_cost(words, *cost, &base, &mut options, context)?;
        }
        let counts_characters = options.quote_cost == 2 && options.quotations == Quotations::Opaque;
        if context.dialect.is_golfed() && !counts_characters && !self.flat {
            context.host.note(GOLF_REMARK);
        }
        Ok((base, options))
    }
}

/// Gives `cost` to what `--cost` means by `text`, in a search over `base`.
fn set_cost(
    text: &str,
    cost: usize,
    base: &Base,
    options: &mut SearchOptions,
    context: &Context<'_>,
) -> Result<(), Error> {
    let read = context.machine.base(text, &context.rules);
    let Some(priced) = read.ok().filter(Base::has_return_stack) else {
        options.costs.extend(named(text, context)?.into_iter().map(|word| (word, cost)));
        return Ok(());
    };
    // In a term, `>r X r>` is `[X] dip`, and `r@` has `peek0` between its `r>` and `>r`.
    let words = text.split([' ', ',', '{', '}']).filter(|word| !word.is_empty());
    for word in words.map(str::to_lowercase) {
        match &*word {
            "r@" => drop(options.costs.insert("peek0".into(), cost)),
            ">r" if base.words().contains(&"dip".into()) => options.quote_cost = cost,
            ">r" | "r>" => drop(options.costs.insert("dip".into(), cost)),
            _ if context
                .machine
                .base(&word, &context.rules)
                .is_ok_and(|it| it.has_return_stack()) =>
            {
                options.quote_cost = cost;
                options.costs.insert("dip".into(), cost);
            }
            _ => {}
        }
    }
    let others = priced.words().iter().filter(|word| &***word != "dip");
    options.costs.extend(others.map(|word| (word.clone(), cost)));
    Ok(())
}

/// The words of the base `text`, or else the one operation or number that it is.
fn named(text: &str, context: &Context<'_>) -> Result<Vec<Name>, Error> {
    let Context { machine, rules, .. } = context;
    machine.base(text, rules).map(|base| base.words().to_vec()).or_else(|error| {
        let term = machine.read(text, rules).map(|(term, _)| term).unwrap_or_default();
        match Vec::from_iter(term.words().cloned()) {
            word if word.len() == 1 => Ok(word),
            _ => Err(error),
        }
    })
}

/// Tells the user when a state file cannot be saved.
#[derive(Debug, Default)]
pub(super) struct Saving {
    failing: bool,
}

impl Saving {
    /// Warns once each time saving starts to fail.
    pub(super) fn check(&mut self, unsaved: Option<&str>, host: &mut dyn Host) {
        let was_failing = std::mem::replace(&mut self.failing, unsaved.is_some());
        if let Some(why) = unsaved.filter(|_| !was_failing) {
            let help = "the search goes on, and keeps trying to save";
            host.warn(&Diagnostic::new(why).with_help(help));
        }
    }

    /// Warns if the last save of a search failed.
    pub(super) fn conclude(unsaved: Option<&str>, host: &mut dyn Host) {
        if let Some(why) = unsaved {
            let help = "the file holds an earlier state of the search";
            host.warn(&Diagnostic::new(why).with_help(help));
        }
    }
}

/// Passes a search's progress on to `host`, with one warning each time saving starts to fail.
pub(super) fn watch(
    host: &mut dyn Host,
    machine: &Machine,
    rules: &Rules,
) -> impl FnMut(&Progress) {
    let mut saving = Saving::default();
    move |progress| {
        saving.check(progress.unsaved.as_deref(), host);
        let best = progress.best.as_ref().map(|(program, _)| machine.show(program, rules));
        host.progress(progress, best.as_deref());
    }
}

pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// What was proved, in words.
fn summary(found: &Found, shard: Option<Shard>) -> String {
    let mut parts = Vec::new();
    let undecided = found.undecided.len();
    let covers = match (found.covers.structured, found.covers.operations) {
        (false, false) => "",
        (true, false) => " among structured programs",
        (false, true) => " with these operations",
        (true, true) => " among structured programs with these operations",
    };
    match (found.size, &found.reason) {
        (_, Some(reason)) => parts.push(format!("no program exists{covers}: {reason}")),
        (Some(size), _) if found.minimal => {
            parts.push(format!("size {size}, proved smallest{covers}"));
        }
        (Some(size), _) => parts.push(format!("size {size}, not proved smallest")),
        (None, _) => parts.push("unknown: no program found".into()),
    }
    if let Some(steps) = found.undecided_steps {
        let programs = match found.minimal_within_steps() {
            Some(_) => "smaller program".into(),
            None => format!("program below size {}", found.lower_bound),
        };
        parts.push(format!("no {programs} reaches the goal within {steps} steps"));
    } else if !found.minimal && found.reason.is_none() && found.lower_bound > 0 {
        let share = shard.map(|shard| format!(" in shard {shard}")).unwrap_or_default();
        parts.push(format!("every size below {} was searched{share}{covers}", found.lower_bound));
    }
    if let Some(from) = found.undecided_from {
        let candidates =
            count(undecided, if found.size.is_some() { "smaller candidate" } else { "candidate" });
        parts.push(format!("{candidates} undecided, from size {from} (see --list-undecided)"));
    }
    if found.minimal && (found.limit.is_some() || found.undecided_ties > 0) {
        parts.push("there may be others of this size".into());
    }
    parts.extend(found.limit.iter().map(ToString::to_string));
    parts.join("; ")
}

/// What a program owes to the lemmas, in words.
pub(super) fn lemma_remark(lemmas: LemmaUse) -> String {
    let how = match lemmas {
        LemmaUse::Copied => "is one of",
        LemmaUse::Shortened => "was shortened from programs built of",
        _ => "was built from",
    };
    format!("this program {how} catcomb's stored lemmas, which include published programs")
}

fn structured_remark(bound: usize) -> String {
    format!(
        "no structured program is below size {bound}; --structured searches only those, far faster"
    )
}

/// The programs go to stdout one a line, so that they can be piped; what was proved is a note.
pub(super) fn report(
    found: &Found,
    list_undecided: bool,
    shard: Option<Shard>,
    context: &mut Context<'_>,
) -> Report {
    let programs = found.programs.iter().map(|program| context.show(program)).collect();
    report_programs(found, programs, list_undecided, shard, context)
}

/// As [`report`], where `programs` are the texts of those found.
pub(super) fn report_programs(
    found: &Found,
    programs: Vec<String>,
    list_undecided: bool,
    shard: Option<Shard>,
    context: &mut Context<'_>,
) -> Report {
    Saving::conclude(found.unsaved.as_deref(), context.host);
    let show = |term: &Term| context.show(term);
    let status = match found.status {
        SearchStatus::Found => Status::Yes,
        SearchStatus::None => Status::No,
        SearchStatus::Unknown => Status::Limit,
    };
    let mut json = found.json_with(&programs, show);
    let equations = |filling: &Vec<Term>| {
        let equation = |(hole, program): (&Name, &Term)| {
            format!("{hole} == {}", show(program)).trim_end().to_owned()
        };
        found.holes.iter().zip(filling).map(equation).collect::<Vec<_>>().join(", ")
    };
    let lines: Vec<String> = match found.holes.is_empty() {
        true => programs,
        false => found.fillings.iter().map(equations).collect(),
    };
    let mut remarks = vec![summary(found, shard)];
    if let Some(lemmas) = found.lemmas {
        remarks.push(format!("{}; --no-lemmas searches without them", lemma_remark(lemmas)));
    }
    if let Some(bound) = found.structured_bound.filter(|_| !found.minimal) {
        remarks.push(structured_remark(bound));
    }
    if found.status == SearchStatus::None && found.covers.structured && found.covers.operations {
        remarks
            .push("try a base with more shuffles, such as `factor`, or `compile` the goal".into());
    }
    if list_undecided {
        let undecided: Vec<String> = found.undecided.iter().map(show).collect();
        remarks.extend(undecided.iter().map(|candidate| format!("undecided: {candidate}")));
        json["undecided_programs"] = undecided.into();
    }
    if lines.is_empty() {
        return Report { status, text: remarks.join("\n"), json };
    }
    context.host.note(&remarks.join("\n"));
    Report { status, text: lines.join("\n"), json }
}

/// Each of `programs` as bytecode, in a dialect that has that. It is an error if it `is_wanted` elsewhere.
pub(super) fn bytecode(
    programs: &[Term],
    is_wanted: bool,
    context: &Context<'_>,
) -> Result<Option<Vec<String>>, Error> {
    match context.machine.bytecode(&Term::default()) {
        None if is_wanted => Err(Diagnostic::new("--hex needs `--dialect evm`").into()),
        None => Ok(None),
        Some(_) => Ok(programs.iter().map(|program| context.machine.bytecode(program)).collect()),
    }
}
