//! `catcomb find`

use catcomb::{Error, find};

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
    let source = context.argument(args.goal.as_deref())?;
    let goal = context.goal(&source)?;
    let (base, options) = args.flags.read(context)?;
    let Context { rules, limits, frontend, dialect, .. } = context;
    let found =
        find(&goal, &base, rules, &options, limits, &mut watch(*frontend, *dialect, rules))?;
    Ok(report(&found, args.flags.list_undecided, options.shard, context))
}
