//! `catcomb serve`: one page, and the commands that it calls.

mod http;
mod job;
mod question;
mod slots;

use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::thread;
use std::time::Duration;

use catcomb::requests::{Definitions, Status};
use catcomb::{Base, Diagnostic, Dialect, Error, Limits};
use serde_json::{Value, json};

use crate::arguments::Settings;
use crate::arguments::shell_only::ServeArgs;
use crate::report::Report;
use crate::terminal::Terminal;
use http::{Exchange, Refusal, Request};
use slots::Slots;

const USUAL_PORT: u16 = 8642;
const TIME: Duration = Duration::from_secs(60);
const MEMORY: usize = 256 << 20;
const CONNECTIONS: usize = 64;
/// The stack of the main thread, on which the command line runs the same commands.
const STACK: usize = 8 << 20;

macro_rules! page {
    ($($file:literal),*) => { [$(($file, include_str!(concat!("page/", $file)))),*] };
}

const PAGE: &[(&str, &str)] = &page!(
    "index.html",
    "style.css",
    "icon.svg",
    "app.js",
    "api.js",
    "dom.js",
    "examples.js",
    "results.js",
    "stepper.js"
);

struct Server {
    /// Those that were loaded at the start.
    definitions: Definitions,
    /// What no request can exceed.
    settings: Settings,
    jobs: Slots,
}

pub fn run(args: &ServeArgs, settings: Settings) -> Status {
    let mut terminal = Terminal::without_signals(settings.json);
    let ready = settings
        .open(Definitions::default(), &mut terminal)
        .and_then(|workspace| Ok((workspace.definitions().clone(), listen(args.port)?)));
    let (definitions, (listener, url)) = match ready {
        Ok(ready) => ready,
        Err(error) => return terminal.finish(Err(error)),
    };
    let text = format!("The playground is at {url} until you press Ctrl-C.");
    terminal.finish(Ok(Report::yes(text, json!({ "url": url }))));
    let settings = Settings {
        timeout: settings.timeout.or(Some(TIME)),
        max_memory: settings.max_memory.or(Some(MEMORY.min(Limits::default().memory))),
        ..settings
    };
    let server = Server { definitions, settings, jobs: Slots::new(args.max_jobs.into()) };
    server.serve(&listener)
}

fn listen(port: Option<u16>) -> Result<(TcpListener, String), Error> {
    let bind = |port| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
    let listener = match bind(port.unwrap_or(USUAL_PORT)) {
        Err(error) if port.is_none() && error.kind() == ErrorKind::AddrInUse => bind(0),
        bound => bound,
    };
    let ready = listener.and_then(|listener| Ok((listener.local_addr()?, listener)));
    let (address, listener) = ready.map_err(|error| {
        Diagnostic::new(format!("cannot listen on port {}: {error}", port.unwrap_or(USUAL_PORT)))
            .with_help("choose another with --port, where 0 takes any that is free")
    })?;
    Ok((listener, format!("http://{address}/")))
}

impl Server {
    fn serve(&self, listener: &TcpListener) -> ! {
        let connections = Slots::new(CONNECTIONS);
        thread::scope(|scope| {
            loop {
                // Further clients wait in the system's queue; each stage of a connection has a deadline.
                let Some(slot) = connections.take(Duration::from_secs(1)) else { continue };
                let started = listener.accept().and_then(|(stream, _)| {
                    thread::Builder::new().stack_size(STACK).spawn_scoped(scope, move || {
                        // A client that has left needs no answer.
                        let _ = self.answer(&stream);
                        drop(slot);
                    })
                });
                if started.is_err() {
                    // The system is out of threads or descriptors, which takes time to mend.
                    thread::sleep(Duration::from_millis(100));
                }
            }
        })
    }

    fn answer(&self, stream: &TcpStream) -> io::Result<()> {
        stream.set_nodelay(true)?;
        let mut exchange = Exchange::new(stream);
        let routed = match exchange.read() {
            Ok(Some(request)) => self.route(&request, &exchange),
            Ok(None) => return Ok(()),
            Err(refusal) => Err(refusal),
        };
        routed.unwrap_or_else(|refusal| exchange.refuse(&refusal))
    }

    fn route(&self, request: &Request, exchange: &Exchange) -> Result<io::Result<()>, Refusal> {
        let send_json = |value: Value| exchange.send("application/json", &value.to_string());
        let path = &*request.path;
        let name = if path == "/" { "index.html" } else { path.trim_start_matches('/') };
        let file = PAGE.iter().find(|(file, _)| *file == name).map(|(_, text)| text);
        match (&*request.method, path, file) {
            ("POST", "/run", _) => job::run(self, &request.json()?, exchange.stream),
            ("POST", "/stop", _) => {
                Ok(send_json(json!({ "stopped": self.jobs.interrupt(request.json()?) })))
            }
            ("GET" | "HEAD", "/choices", _) => Ok(send_json(self.choices())),
            ("GET" | "HEAD", _, Some(text)) => {
                let kind = match name.rsplit('.').next() {
                    Some("html") => "text/html",
                    Some("css") => "text/css",
                    Some("svg") => "image/svg+xml",
                    _ => "text/javascript",
                };
                Ok(exchange.send(kind, text))
            }
            (_, "/run" | "/stop", _) => Err(Refusal::wrong_method("POST")),
            (_, "/choices", _) | (_, _, Some(_)) => Err(Refusal::wrong_method("GET, HEAD")),
            _ => Err(Refusal::new("404 Not Found", "there is no such page")),
        }
    }

    /// What the page offers in its menus.
    fn choices(&self) -> Value {
        let dialect =
            |dialect: &Dialect| json!({ "name": dialect.name(), "base": dialect.base_name() });
        json!({
            "dialect": self.settings.dialect.unwrap_or_default().name(),
            "dialects": Dialect::ALL.iter().map(dialect).collect::<Value>(),
            "bases": Base::named().iter().map(|(name, _)| &**name).collect::<Value>(),
        })
    }
}
