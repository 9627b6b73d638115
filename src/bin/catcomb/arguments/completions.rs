//! `catcomb completions` and `catcomb man`

use std::io;

use catcomb::{Diagnostic, Error};
use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::Cli;
use crate::report::Report;

/// Print a script that completes commands and flags in a shell
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The shell
    pub shell: Shell,
}

pub fn script(args: &Args) -> Report {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "catcomb", &mut script);
    Report::of_text("script", &String::from_utf8_lossy(&script))
}

pub fn man() -> Result<Report, Error> {
    let page = page().map_err(|error| Diagnostic::new(format!("cannot make the page: {error}")))?;
    Ok(Report::of_text("page", &String::from_utf8_lossy(&page)))
}

/// One page, with a subsection for each command; clap_mangen alone would make a page of each.
fn page() -> io::Result<Vec<u8>> {
    let mut page = Vec::new();
    let whole = Man::new(Cli::command());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    page.extend(b".SH COMMANDS\n");
    for command in Cli::command().get_subcommands() {
        let name = format!("catcomb {}", command.get_name());
        let part = Man::new(command.clone().bin_name(&name).disable_help_flag(true));
        let mut text = Vec::new();
        part.render_synopsis_section(&mut text)?;
        text.extend(b".PP\n");
        part.render_description_section(&mut text)?;
        part.render_options_section(&mut text)?;
        page.extend(format!(".SS {}\n", command.get_name()).bytes());
        let lines = text.split_inclusive(|&byte| byte == b'\n');
        page.extend(lines.filter(|line| !line.starts_with(b".SH")).flatten());
    }
    whole.render_options_section(&mut page)?;
    page.extend(
        format!(".SH EXIT STATUS\n{}\n", super::AFTER_HELP.trim_start_matches("Exit status: "))
            .bytes(),
    );
    Ok(page)
}
