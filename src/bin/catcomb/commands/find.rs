//! `catcomb find`

use std::collections::BTreeMap;

use catcomb::{Base, Error, Found, Goal, SearchOptions, Term, Token, find};
use serde_json::json;

use super::search::{Flags, report, watch};
use super::{Context, Report};

/// Find the smallest programs for a stack effect
#[derive(Debug, clap::Args)]
pub struct Args {
    /// A word, an effect `[B] [A] -- A [B]`, a shuffle `( a b -- b a )`, a lambda term, or a
    /// program to shorten; read from stdin if missing
    #[arg(allow_hyphen_values = true)]
    pub goal: Option<String>,
    #[command(flatten)]
    pub flags: Flags,
}

pub fn run(args: &Args, context: &mut Context<'_>) -> Result<Report, Error> {
    let Answer { found, shorter } = answer(args, context)?;
    let mut report = report(&found, args.flags.list_undecided, args.flags.shard, context);
    if let Some(Shorter { size, outside }) = shorter {
        let quoted: Vec<String> = outside.iter().map(|word| format!("`{word}`")).collect();
        let why = match &quoted[..] {
            [] => "it has a quotation, and this search allows none".into(),
            [word] => format!("{word} is not in the base"),
            words => format!("{} are not in the base", words.join(", ")),
        };
        context.frontend.note(&format!("the program given is shorter, of size {size}, but {why}"));
        report.json["given"] = json!({ "size": size, "outside_base": outside });
    }
    Ok(report)
}

pub struct Answer {
    pub found: Found,
    shorter: Option<Shorter>,
}

/// The program that was given, where it is shorter than the one found.
struct Shorter {
    size: usize,
    /// Its words that the base lacks, as the user spells them.
    outside: Vec<String>,
}

pub fn answer(args: &Args, context: &mut Context<'_>) -> Result<Answer, Error> {
    let source = context.argument(args.goal.as_deref())?;
    let goal = context.goal(&source)?;
    let (base, options) = args.flags.read(context)?;
    let Context { rules, limits, frontend, dialect, .. } = context;
    let found =
        find(&goal, &base, rules, &options, limits, &mut watch(*frontend, *dialect, rules))?;
    let shorter = match &goal {
        Goal::Program(given) => measure(given, &base, &options, context),
        _ => None,
    };
    Ok(Answer { shorter: shorter.filter(|given| Some(given.size) < found.size), found })
}

/// The size of `given` as the user wrote it. `None` for a lambda term or a lone word, which only
/// name the effect to build.
fn measure(
    given: &Term,
    base: &Base,
    options: &SearchOptions,
    context: &Context<'_>,
) -> Option<Shorter> {
    if given.tokens().iter().any(|token| matches!(token, Token::Bind(_))) {
        return None;
    }
    let (mut size, mut outside) = (options.size(given), BTreeMap::new());
    for word in given.words().filter(|word| !base.words().contains(word)) {
        let spelled =
            outside.entry(word).or_insert_with(|| context.show(&Term::word(word.clone())));
        // Forth's `2 pick` is one word to catcomb, and two to Forth.
        size += spelled.split(' ').count() - 1;
    }
    (given.size() > 1 || size > options.size(given))
        .then(|| Shorter { size, outside: outside.into_values().collect() })
}
