//! `catcomb find`

use catcomb::{Dialect, Error, Progress, exhaust, find_shuffle};

use super::search::{Flags, report};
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
    let source = context.argument(args.goal.as_deref())?;
    let goal = context.goal(&source)?;
    let base = context.base(&args.flags.base)?;
    let options = args.flags.options(context)?;
    // Forth has no quotations but those of its return stack.
    let mut shuffling = options.clone();
    shuffling.flat |= context.dialect == Dialect::Forth && !base.has_return_stack();
    let Context { rules, limits, frontend, .. } = context;
    let effect = goal.effect(rules, options.quotations, limits)?;
    let mut progress = |progress: &Progress| frontend.progress(progress, None);
    let found = match find_shuffle(&effect, &base, rules, &shuffling, limits, &mut progress)? {
        Some(found) => found,
        None => exhaust(&effect, &base, rules, &options, limits, &mut progress)?,
    };
    Ok(report(&found, args.flags.list_undecided, context))
}
