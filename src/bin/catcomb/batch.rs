//! `catcomb find --batch`: a goal on each line of standard input, and a line of JSON for each.
//!
//! The caller may wait for an answer before it asks again, and may never read standard error. So
//! every line gets exactly one answer, at once, and the answer holds the warnings too.

use std::io::{self, BufRead, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use catcomb::requests::{Definitions, Find, Host, Status, Workspace, error_json};
use catcomb::{Diagnostic, Error, Limit, Limits, Progress, decode};
use serde_json::json;

use crate::arguments::Settings;
use crate::arguments::searches;
use crate::report::Report;
use crate::terminal::Terminal;

/// Returns the status of the first goal that got no program.
pub fn run(args: &searches::Find, settings: &Settings) -> Status {
    let mut terminal = Terminal::new(true);
    let (request, settings) = (args.request(), Settings { json: true, ..settings.clone() });
    let ready = settings.open(Definitions::default(), &mut terminal).and_then(|mut workspace| {
        request.validate(&mut workspace, &mut terminal)?;
        decode(&[], settings.encoding.as_deref()).map_err(|error| error.in_file("stdin"))?;
        Ok(workspace)
    });
    let workspace = match ready {
        Ok(workspace) => workspace,
        Err(error) => return terminal.finish(Err(error)),
    };
    let output = Output { terminal, warnings: Vec::new(), notes: Vec::new() };
    Batch { request, settings, workspace, output, lines: 0, status: Status::Yes }.answer_all()
}

struct Batch {
    request: Find,
    settings: Settings,
    workspace: Workspace,
    output: Output,
    /// How many have been answered.
    lines: u64,
    status: Status,
}

impl Batch {
    fn answer_all(mut self) -> Status {
        let memory = self.settings.max_memory.unwrap_or(Limits::default().memory);
        let most = self.settings.for_requests().longest_text();
        let mut input = io::stdin().lock();
        // The same flag tells of a closed pipe.
        let interrupt = self.output.interrupt();
        while !interrupt.load(Ordering::Relaxed) {
            let is_first = self.lines == 0;
            let bytes = match self.output.terminal.wait(|| next_line(&mut input, most, is_first)) {
                Ok(bytes) if bytes.is_empty() => return self.status,
                Ok(bytes) => bytes,
                Err(error) => {
                    let error = Diagnostic::new(format!("cannot read standard input: {error}"));
                    return self.output.terminal.finish(Err(error.into()));
                }
            };
            let decoded = match bytes.len() > most {
                true => Err(Limit::Memory(memory).into()),
                false => decode(&bytes, self.settings.encoding.as_deref()),
            };
            match decoded {
                Ok((text, warning)) => {
                    warning.iter().for_each(|warning| self.output.warn(warning));
                    for goal in text.lines().take_while(|_| !interrupt.load(Ordering::Relaxed)) {
                        let result = self.find(goal);
                        self.send(Some(goal), result);
                    }
                }
                Err(error) => self.send(None, Err(error)),
            }
        }
        // A caller that has all the answers it wants may end the run by closing the pipe.
        let terminal = &self.output.terminal;
        let status = if terminal.has_lost_reader() { Status::Yes } else { Status::Limit };
        terminal.failed_output().unwrap_or(status)
    }

    fn find(&mut self, goal: &str) -> Result<Report, Error> {
        self.request.goal = Some(goal.to_owned());
        self.workspace.run(&self.request, &mut self.output).map(Report::from)
    }

    fn send(&mut self, goal: Option<&str>, result: Result<Report, Error>) {
        self.lines += 1;
        let (status, mut answer) = match result {
            Ok(report) => (report.status, report.json),
            Err(error) => (Status::of(&error), error_json(&error)),
        };
        answer["line"] = self.lines.into();
        answer["goal"] = json!(goal);
        answer["warnings"] = std::mem::take(&mut self.output.warnings).into();
        answer["notes"] = std::mem::take(&mut self.output.notes).into();
        self.output.terminal.line(&answer.to_string());
        if self.status == Status::Yes {
            self.status = status;
        }
    }
}

/// The next line, which is empty only at the end of the input. Of a line with more than `most` bytes,
/// only enough is kept to show that.
fn next_line(input: &mut impl BufRead, most: usize, is_first: bool) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut allowed = input.by_ref().take(most as u64 + 1);
    allowed.read_until(b'\n', &mut bytes)?;
    // UTF-16 and UTF-32 cannot be cut at a byte that looks like a line end, so they are read whole.
    let zeros = bytes.iter().filter(|&&byte| byte == 0).count();
    let has_mark = bytes.starts_with(&[0xff, 0xfe]) || bytes.starts_with(&[0xfe, 0xff]);
    if is_first && (has_mark || zeros > 1 && zeros * 3 > bytes.len()) {
        allowed.read_to_end(&mut bytes)?;
        if bytes.len() > most {
            let why = "it is too large for UTF-16 or UTF-32; send UTF-8, or raise --max-memory";
            return Err(io::Error::other(why));
        }
    } else if bytes.len() > most && !bytes.ends_with(b"\n") {
        input.skip_until(b'\n')?;
    }
    Ok(bytes)
}

/// The terminal, but what it would say beside an answer is kept for the answer.
struct Output {
    terminal: Terminal,
    warnings: Vec<String>,
    notes: Vec<String>,
}

impl Host for Output {
    fn warn(&mut self, warning: &Diagnostic) {
        self.warnings.push(warning.to_string());
    }

    fn progress(&mut self, progress: &Progress, best: Option<&str>) {
        self.terminal.progress(progress, best);
    }

    fn note(&mut self, text: &str) {
        self.notes.push(text.to_owned());
    }

    fn interrupt(&mut self) -> Arc<AtomicBool> {
        self.terminal.interrupt()
    }
}
