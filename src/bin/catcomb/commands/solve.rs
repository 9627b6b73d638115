//! `catcomb solve`

use catcomb::{Diagnostic, Error, Found, Term, Theory, solve};

use super::equal::TheoryArgs;
use super::search::{Flags, report, watch};
use super::{Context, Report, opaque};

/// Fill the holes of equations with the smallest programs
#[derive(Debug, clap::Args)]
pub struct Args {
    /// Equations with holes, such as '[?x] dip i == b'; read from stdin, one a line, if missing
    #[arg(value_name = "EQUATION")]
    pub equations: Vec<String>,
    #[command(flatten)]
    pub theory: TheoryArgs,
    #[command(flatten)]
    pub flags: Flags,
}

pub fn run(args: &Args, context: &mut Context<'_>) -> Result<Report, Error> {
    let (found, equations) = solved(args, context)?;
    let report = report(&found, args.flags.list_undecided, args.flags.shard, context);
    opaque::note_solutions(&equations, &found.holes, &found.fillings, context);
    Ok(report)
}

pub fn answer(args: &Args, context: &mut Context<'_>) -> Result<Found, Error> {
    solved(args, context).map(|(found, _)| found)
}

/// The answer, with the equations that it is for.
fn solved(args: &Args, context: &mut Context<'_>) -> Result<(Found, Vec<[Term; 2]>), Error> {
    let eta = args.theory.theory(context)? == Theory::Eta;
    let given = (!args.equations.is_empty()).then(|| args.equations.join("\n"));
    let source = context.argument(given.as_deref())?;
    let mut equations = Vec::new();
    for (number, sides) in context.equations(&source)?.into_iter().enumerate() {
        if sides.len() < 2 {
            let error = Diagnostic::new(format!("equation {} has no `==`", number + 1));
            return Err(error.with_help("quote each equation whole: '[?x] dip i == b'").into());
        }
        // Each side is held against the last, which is the one most often free of holes.
        let last = &sides[sides.len() - 1];
        equations.extend(sides[..sides.len() - 1].iter().map(|side| [side.clone(), last.clone()]));
    }
    for side in equations.iter().flatten() {
        if context.machine.has_operations(side, &context.rules, &context.limits)? {
            let warning =
                Diagnostic::new("`solve` takes operations as inert words, and so do its claims");
            context.frontend.warn(&warning.with_help("`find` understands them"));
            break;
        }
    }
    let (base, options) = args.flags.read(context)?;
    let Context { rules, limits, frontend, machine, .. } = context;
    let mut progress = watch(*frontend, machine, rules);
    let found = solve(&equations, eta, &base, rules, &options, limits, &mut progress)?;
    Ok((found, equations))
}
