//! `catcomb find`

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::json;

use super::search::{Search, bytecode, report, report_programs, watch};
use super::{Context, Host, Reply, Report, Workspace, opaque};
use crate::api::scheduling::{Given, Lines, RealCode};
use crate::languages::Reader;
use crate::{
    Base, Dialect, Error, Found, Goal, Limits, Machine, Name, SearchOptions, Term, Token, find,
    listing,
};

/// Finds the smallest programs for a stack effect.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Find {
    /// A word, an effect, a stack comment, a lambda term or a program; or else the host's input.
    pub goal: Option<String>,
    /// Whether to list the stack after each word.
    pub trace: bool,
    /// Whether the text is bytecode, for a machine that has that.
    pub hex: bool,
    /// What to search, and how.
    pub search: Search,
}

impl Find {
    /// Fails if the options would make the request fail for every goal.
    pub fn validate(&self, workspace: &mut Workspace, host: &mut dyn Host) -> Result<(), Error> {
        workspace.answer(host, |context| {
            self.search.read(context)?;
            bytecode(&[], self.hex, context).map(drop)
        })
    }
}

pub(super) fn run(request: &Find, context: &mut Context<'_>) -> Result<Reply<Found>, Error> {
    let source = context.argument(request.goal.as_deref())?;
    if let Some(reply) = real_code(request, &source, context)? {
        return Ok(reply);
    }
    let goal = context.goal(&source)?;
    let (base, options) = request.search.read(context)?;
    let Context { rules, limits, host, machine, .. } = context;
    let found = find(&goal, &base, rules, &options, limits, &mut watch(*host, machine, rules));
    let found = found.inspect_err(|_| opaque::note_goal(&goal, &[], context))?;
    if found.reason.is_some() {
        suggest_dialect(&source, context);
    }
    let mut report = report(&found, request.search.list_undecided, request.search.shard, context);
    if let Some(bytecode) = bytecode(&found.programs, request.hex, context)? {
        if request.hex && !bytecode.is_empty() {
            report.text = bytecode.join("\n");
        }
        report.json["bytecode"] = bytecode.into();
    }
    if request.trace {
        let limits = listing_limits(&found, context);
        let list = |program| listing(program, &goal, &base, &context.rules, &limits);
        let listings = found.programs.iter().map(list).collect::<Result<_, _>>()?;
        trace(listings, context, &mut report);
    }
    opaque::note_goal(&goal, &found.programs, context);
    if let Goal::Program(given) = &goal {
        note_given(measure(given, &base, &options, context), &found, context, &mut report);
    }
    Ok(report.with(found))
}

/// The answer for the goal `source`, if it is real code that needs nothing of the calculus.
fn real_code(
    request: &Find,
    source: &str,
    context: &mut Context<'_>,
) -> Result<Option<Reply<Found>>, Error> {
    let search = &request.search;
    let base = context.base(search.base.as_deref().unwrap_or(context.default_base));
    let is_plain = search.state.is_none() && search.shard.is_none() && !request.hex;
    let Some(base) = base.ok().filter(|_| is_plain) else { return Ok(None) };
    let source = &*context.dialect.uncoloured(source);
    let read = || Ok(RealCode::read(source, &base, &context.rules));
    let Some(goal) = context.parse(source, read)? else { return Ok(None) };
    let warnings = Reader::new(context.dialect, source, &context.rules).ignored_effects();
    warnings.iter().for_each(|warning| context.host.warn(warning));
    let (base, options) = search.read(context)?;
    let Context { rules, limits, host, machine, .. } = context;
    let answer = goal.find(&base, rules, &options, limits, &mut watch(*host, machine, rules))?;
    let mut report =
        report_programs(&answer.found, answer.texts(), search.list_undecided, None, context);
    if request.trace {
        trace(answer.listings(&listing_limits(&answer.found, context))?, context, &mut report);
    }
    note_given(answer.given, &answer.found, context, &mut report);
    Ok(Some(report.with(answer.found)))
}

/// Says so if the program that was `given` is shorter than the one found, or none was found.
fn note_given(given: Option<Given>, found: &Found, context: &mut Context<'_>, report: &mut Report) {
    let is_shorter = |given: &Given| found.size.is_none_or(|size| given.size < size);
    let Some(Given { size, outside }) = given.filter(is_shorter) else { return };
    let quoted: Vec<String> = outside.iter().map(|word| format!("`{word}`")).collect();
    let why = match &quoted[..] {
        [] => "it has a quotation, and this search allows none".into(),
        [word] => format!("{word} is not in the base"),
        words => format!("{} are not in the base", words.join(", ")),
    };
    let is = if found.size.is_some() { "is shorter, of size" } else { "has size" };
    context.host.note(&format!("the program given {is} {size}, but {why}"));
    report.json["given"] = json!({ "size": size, "outside_base": outside });
}

/// Notes if the goal `source`, for which no program exists, may have been meant in another dialect.
fn suggest_dialect(source: &str, context: &mut Context<'_>) {
    if context.dialect == Dialect::default() && !context.has_own_machine {
        let other = Machine::from(Dialect::FOR_ARITHMETIC);
        let code = other
            .goal(source, &context.rules)
            .and_then(|(goal, _)| other.dataflow(&goal, &context.rules, &context.limits));
        if code.is_ok_and(|code| {
            code.is_some_and(|code| code.nodes.iter().any(|node| !node.operands.is_empty()))
        }) {
            context.host.note("as Forth code this goal has operations; try `--dialect forth`");
        }
    }
}

/// The limits on the listing of one program, which is wanted even if the search has used up the time.
fn listing_limits(found: &Found, context: &Context<'_>) -> Limits {
    let mut limits = context.limits.for_checking();
    limits.memory /= found.programs.len().max(1);
    limits
}

/// Puts each program in `report` a word to a line, with the stack as a comment.
fn trace(listings: Vec<Lines>, context: &Context<'_>, report: &mut Report) {
    let comment = context.dialect.conventions().comment;
    let (mut texts, mut traces) = (Vec::new(), Vec::new());
    for lines in listings {
        let width = lines.iter().map(|(word, _)| word.chars().count()).max().unwrap_or(0).min(24);
        let line = |(word, stack): &(String, String)| {
            format!("{word:width$}  {comment} {stack}").trim_end().to_owned()
        };
        texts.push(Vec::from_iter(lines.iter().map(line)).join("\n"));
        traces.push(Vec::from_iter(
            lines.iter().map(|(word, stack)| json!({ "word": word, "stack": stack })),
        ));
    }
    if !texts.is_empty() {
        report.text = texts.join("\n\n");
    }
    report.json["traces"] = json!(traces);
}

/// The size of `given` as the user wrote it. `None` for a lambda term or a lone word, which only
/// name the effect to build.
fn measure(
    given: &Term,
    base: &Base,
    options: &SearchOptions,
    context: &Context<'_>,
) -> Option<Given> {
    if given.tokens().iter().any(|token| matches!(token, Token::Bind(_))) {
        return None;
    }
    // Operations and numbers are no words of the base, and are in every program for the goal.
    let is_foreign = |word: &&Name| {
        !base.words().contains(word) && context.rules.defines(word) && !context.has_own_machine
    };
    let is_pure = |word: &&Name| {
        let word = Term::word((*word).clone());
        context.machine.has_operations(&word, &context.rules, &context.limits) == Ok(false)
    };
    let (mut size, mut outside) = (options.size(given), BTreeMap::new());
    for word in given.words().filter(is_foreign) {
        if outside.contains_key(word) || is_pure(&word) {
            let spelled =
                outside.entry(word).or_insert_with(|| context.show(&Term::word(word.clone())));
            // Forth's `2 pick` is one word to catcomb, and two to Forth.
            size += spelled.split(' ').count() - 1;
        }
    }
    // A number is a quotation of one word to catcomb, and one word to its language.
    let is_number = |item: &&[Token]| match item {
        [Token::Open, Token::Word(word), Token::Close] => {
            context.show(&Term::word(word.clone()).quoted()) == **word
        }
        _ => false,
    };
    let numbers = given.tokens().windows(3).filter(is_number).count();
    size -= numbers * options.quote_cost;
    let quotations = given.tokens().iter().filter(|token| **token == Token::Open).count();
    let has_cause = !outside.is_empty() || options.flat && quotations > numbers;
    (has_cause && (given.size() > 1 || size > options.size(given)))
        .then(|| Given { size, outside: outside.into_values().collect() })
}
