//! Runs one question, and sends what happens as lines of JSON.

use std::io::{self, Read};
use std::net::{Shutdown, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use catcomb::requests::{Host, Settings, Steps, Workspace, error_json};
use catcomb::{Diagnostic, Error, Progress};
use serde_json::{Value, json};

use super::Server;
use super::http::{self, Refusal};
use super::question::{MACHINE, Question, Task, Tool};

/// Long enough for the job that a page has just abandoned to make room for its next.
const QUEUE: Duration = Duration::from_secs(1);

pub fn run(
    server: &Server,
    question: &Question,
    stream: &TcpStream,
) -> Result<io::Result<()>, Refusal> {
    let (settings, task) = (question.settings(&server.settings)?, question.task()?);
    let slot = server.jobs.take(QUEUE).ok_or_else(|| {
        let why = format!(
            "reached the limit of {} requests at once; raise it with --max-jobs",
            server.jobs.most
        );
        Refusal::new("503 Service Unavailable", why)
    })?;
    let mut client = Client { stream, question, interrupt: slot.interrupt.clone() };
    Ok(thread::scope(|scope| {
        let _hang_up = HangUp(stream);
        stream.set_read_timeout(None)?;
        thread::Builder::new().spawn_scoped(scope, || {
            // The request is whole, so this returns only when the client leaves or is hung up on.
            let _ = { stream }.read(&mut [0]);
            slot.interrupt.store(true, Ordering::Relaxed);
        })?;
        http::begin(stream, "application/x-ndjson")?;
        client.send(&json!({ "job": slot.id }));
        client.answer(server, &settings, task);
        Ok(())
    }))
}

/// Ends the response, and with it the thread that watches the client, however the job ends.
struct HangUp<'a>(&'a TcpStream);

impl Drop for HangUp<'_> {
    fn drop(&mut self) {
        let _ = self.0.shutdown(Shutdown::Both);
    }
}

struct Client<'a> {
    stream: &'a TcpStream,
    question: &'a Question,
    interrupt: Arc<AtomicBool>,
}

impl Client<'_> {
    fn answer(&mut self, server: &Server, settings: &Settings, task: Task) {
        let question = self.question;
        let result = Workspace::open(settings, server.definitions.clone(), self).and_then(
            |mut workspace| {
                workspace.define(&question.definitions, Some("definitions"), self)?;
                // Errors are left to the reduction itself, which reads the same text.
                if question.tool == Tool::Reduce
                    && let Ok(steps) = workspace.run(&Steps::default(), self)
                {
                    self.send(&json!({ "steps": steps.json }));
                }
                task(&mut workspace, self)
            },
        );
        self.send(&match result {
            Ok(report) => {
                let text = report.text.unwrap_or_default();
                json!({ "result": report.json, "text": text, "status": report.status as u8 })
            }
            Err(error) => json!({ "error": error_json(&error), "text": error.to_string() }),
        });
    }

    fn send(&self, event: &Value) {
        send(self.stream, event);
    }
}

/// A client that takes no more is hung up on, which stops its job.
fn send(stream: &TcpStream, event: &Value) {
    if http::write(stream, &format!("{event}\n")).is_err() {
        drop(HangUp(stream));
    }
}

impl Host for Client<'_> {
    fn warn(&mut self, warning: &Diagnostic) {
        self.send(&json!({ "warning": warning.to_string() }));
    }

    fn read(&mut self, path: Option<&str>, _: usize) -> Result<Vec<u8>, Error> {
        match (path, &self.question.machine) {
            (None, _) => Ok(self.question.input.clone().into()),
            (Some(MACHINE), Some(machine)) => Ok(machine.clone().into()),
            _ => Err(Diagnostic::new("the playground reads no files").into()),
        }
    }

    fn progress(&mut self, progress: &Progress, best: Option<&str>) {
        self.send(&json!({ "progress": {
            "size": progress.size,
            "nodes": progress.nodes,
            "rate": progress.rate,
            "remaining": progress.remaining.map(|time| time.as_secs_f64()),
            "best": best,
            "best_size": progress.best.as_ref().map(|(_, size)| size),
        }}));
    }

    fn note(&mut self, text: &str) {
        self.send(&json!({ "note": text }));
    }

    fn interrupt(&mut self) -> Arc<AtomicBool> {
        self.interrupt.clone()
    }
}
