//! The playground's server, and what it refuses. The page itself is tested in `e2e`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::support::{PATIENCE, binary, catcomb, with_some_timeout};

struct Server {
    child: Child,
    address: String,
}

struct Response {
    status: u16,
    head: String,
    body: BufReader<TcpStream>,
}

impl Server {
    fn start(flags: &[&str]) -> Server {
        let mut command = binary();
        command.args(["serve", "--port", "0", "--json"]).args(flags).stdout(Stdio::piped());
        if !flags.contains(&"--timeout") {
            command.args(["--timeout", &PATIENCE.as_secs().to_string()]);
        }
        let mut child = command.spawn().unwrap();
        let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let url = serde_json::from_str::<Value>(&line).unwrap()["url"].as_str().unwrap().to_owned();
        Server {
            child,
            address: url.trim_start_matches("http://").trim_end_matches('/').to_owned(),
        }
    }

    fn connect(&self) -> TcpStream {
        let stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream
    }

    /// Sends `request`, in which `HOST` stands for the server's address.
    fn send(&self, request: &str) -> Response {
        let mut stream = self.connect();
        stream
            .write_all(request.replace("HOST", &self.address).replace('\n', "\r\n").as_bytes())
            .unwrap();
        Response::read(stream)
    }

    fn post(&self, path: &str, body: &Value) -> Response {
        let body = body.to_string();
        let head = "Host: HOST\nOrigin: http://HOST\nContent-Type: application/json";
        self.send(&format!(
            "POST {path} HTTP/1.1\n{head}\nContent-Length: {}\n\n{body}",
            body.len()
        ))
    }

    fn answer(&self, question: Value) -> Value {
        self.post("/run", &question).events().last().unwrap()
    }

    /// The answer to a small question, once there is room for it.
    fn next_answer(&self) -> Value {
        let deadline = Instant::now() + PATIENCE;
        let mut tries = (0..)
            .take_while(|_| Instant::now() < deadline)
            .map(|_| self.post("/run", &json!({ "tool": "reduce", "input": "[A] i" })));
        tries.find(|response| response.status == 200).unwrap().events().last().unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Response {
    fn read(stream: TcpStream) -> Response {
        let (mut body, mut head) = (BufReader::new(stream), String::new());
        while body.read_line(&mut head).unwrap() > 2 {}
        Response { status: head[9..12].parse().unwrap(), head, body }
    }

    fn events(self) -> impl Iterator<Item = Value> {
        self.body.lines().map(|line| serde_json::from_str(&line.unwrap()).unwrap())
    }
}

fn hard() -> Value {
    json!({ "tool": "find", "input": "j'", "base": "mlatu" })
}

#[test]
fn answers_are_those_of_the_command_line() {
    let server = Server::start(&["--load", "zn"]);
    let cases: [(Value, &[&str]); 4] = [
        (
            json!({ "tool": "reduce", "input": "[z2] [z1] +" }),
            &["reduce", "[z2] [z1] +", "--load", "zn"],
        ),
        (
            json!({ "tool": "wiring", "input": "q", "definitions": "q == cake" }),
            &["wiring", "cake"],
        ),
        (
            json!({ "tool": "compile", "input": "dip", "dialect": "underload" }),
            &["compile", "dip", "--explain", "--dialect", "underload"],
        ),
        (
            json!({ "tool": "find", "input": "dip", "base": "cake kk" }),
            &["find", "dip", "-b", "cake kk"],
        ),
    ];
    for (question, args) in cases {
        let answer = server.answer(question);
        let expected = catcomb(&[args, &["--json"]].concat()).json();
        assert_eq!(answer.get("result").unwrap_or(&answer["error"]), &expected);
    }
}

#[test]
fn only_its_own_page_is_answered() {
    let server = Server::start(&[]);
    assert!(server.address.starts_with("127.0.0.1:"));
    for (headers, status) in [
        ("Host: HOST\n", 200),
        ("Host: LocalHost:9\nOrigin: http://localhost:9\n", 200),
        ("Host: [::1]:9\nOrigin: http://[::1]:9\n", 200),
        ("Host: [::1]\n", 200),
        ("Host: [::2]:9\n", 403),
        ("Host: [::1].site.example\n", 403),
        ("", 403),
        ("Host: site.example\n", 403),
        ("Host: localhost.site.example\n", 403),
        ("Host: localhost:1@site.example\n", 403),
        ("Host: HOST\nHost: site.example\n", 400),
        ("Host: HOST\nOrigin: http://site.example\n", 403),
        ("Host: HOST\nOrigin: http://127.0.0.1:9\n", 403),
        ("Host: HOST\nOrigin: null\n", 403),
    ] {
        let response = server.send(&format!("GET / HTTP/1.1\n{headers}\n"));
        assert_eq!(response.status, status, "{headers}");
        assert!(
            response.head.contains("default-src 'none'")
                && !response.head.contains("Access-Control")
        );
    }
}

#[test]
fn malformed_and_oversized_requests_are_refused() {
    let server = Server::start(&[]);
    let post = "POST /run HTTP/1.1\nHost: HOST\n";
    for (request, status) in [
        ("nonsense\n\n".to_owned(), 400),
        ("OPTIONS /run HTTP/1.1\nHost: HOST\n\n".to_owned(), 405),
        (format!("{post}Content-Type: text/plain\nContent-Length: 2\n\n{{}}"), 415),
        (format!("{post}Content-Type: application/json\nContent-Length: 1\n\n{{"), 400),
        (format!("{post}Content-Length: -1\n\n"), 400),
        (format!("{post}Content-Length: 1048577\n\n"), 413),
        (format!("{post}Transfer-Encoding: chunked\n\n"), 411),
        (format!("{post}Cookie: {}\n\n", "x".repeat(80_000)), 431),
    ] {
        assert_eq!(server.send(&request).status, status, "{request:.80}");
    }
    let deep = "[".repeat(400_000) + &"]".repeat(400_000);
    assert_eq!(server.answer(json!({ "tool": "reduce", "input": deep }))["result"]["term"], deep);
}

#[test]
fn head_is_answered_as_get_is_but_with_no_body() {
    let server = Server::start(&[]);
    for rest in [
        "/ HTTP/1.1\nHost: HOST",
        "/choices HTTP/1.1\nHost: HOST",
        "/run HTTP/1.1\nHost: HOST",
        "/missing HTTP/1.1\nHost: HOST",
        "/ HTTP/1.1\nHost: site.example",
    ] {
        let [get, head] =
            ["GET", "HEAD"].map(|method| server.send(&format!("{method} {rest}\n\n")));
        assert_eq!(get.head, head.head);
        assert!(get.body.bytes().count() > 0 && head.body.bytes().count() == 0, "{rest}");
    }
}

#[test]
fn a_wrong_method_is_told_the_right_ones() {
    let server = Server::start(&[]);
    for (start, allowed) in [
        ("GET /run", "POST"),
        ("PUT /stop", "POST"),
        ("POST /", "GET, HEAD"),
        ("DELETE /choices", "GET, HEAD"),
    ] {
        let Response { status, head, .. } =
            server.send(&format!("{start} HTTP/1.1\nHost: HOST\n\n"));
        assert!(status == 405 && head.contains(&format!("\r\nAllow: {allowed}\r\n")), "{head}");
    }
}

#[test]
fn a_client_that_expects_100_continue_is_told_to_go_on_or_refused() {
    let server = Server::start(&[]);
    let body = json!({ "tool": "reduce", "input": "[A] i" }).to_string();
    let ask = |length: usize| {
        let head = "Host: HOST\nContent-Type: application/json\nExpect: 100-Continue";
        server.send(&format!("POST /run HTTP/1.1\n{head}\nContent-Length: {length}\n\n"))
    };
    let interim = ask(body.len());
    assert_eq!(interim.head, "HTTP/1.1 100 Continue\r\n\r\n");
    let mut stream = interim.body.into_inner();
    stream.write_all(body.as_bytes()).unwrap();
    assert_eq!(Response::read(stream).events().last().unwrap()["result"]["term"], "A");
    assert_eq!(ask(2 << 20).status, 413);
}

#[test]
fn no_request_reaches_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let [secret, state] =
        ["secret.comb", "state"].map(|name| folder.path().join(name).display().to_string());
    std::fs::write(&secret, "hidden == dup").unwrap();
    let server = Server::start(&[]);
    for path in ["/../Cargo.toml", "/Cargo.toml", &secret] {
        assert_eq!(server.send(&format!("GET {path} HTTP/1.1\nHost: HOST\n\n")).status, 404);
    }
    for (field, value) in [
        ("library", &*secret),
        ("load", &secret),
        ("state", &state),
        ("tool", "merge"),
        ("timeout", "999"),
    ] {
        let mut question = json!({ "tool": "find", "input": "dup" });
        question[field] = value.into();
        assert_eq!(server.post("/run", &question).status, 400, "{field}");
    }
    for text in [
        secret.clone(),
        format!("--load={secret}"),
        format!("--state={state}"),
        format!("dup --state {state}"),
    ] {
        for (tool, field) in [
            ("check", "input"),
            ("find", "input"),
            ("find", "base"),
            ("find", "dialect"),
            ("find", "definitions"),
        ] {
            let mut question = json!({ "tool": tool, "input": "dup", "base": "dup" });
            question[field] = text.as_str().into();
            assert!(
                server
                    .post("/run", &question)
                    .events()
                    .all(|event| !event.to_string().contains("hidden"))
            );
        }
    }
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn time_and_memory_are_capped() {
    with_some_timeout(|seconds| {
        let answer = Server::start(&["--timeout", seconds]).answer(hard());
        answer["result"]["limit"].as_str().is_some_and(|limit| limit.contains("--timeout"))
    });
    let answer = Server::start(&[]).answer(json!({ "tool": "reduce", "input": "rep9999999" }));
    assert!(answer["text"].as_str().unwrap().contains("memory limit of 256 MiB"), "{answer}");
}

#[test]
fn stop_makes_a_search_say_what_it_knows() {
    let server = Server::start(&[]);
    let mut events = server.post("/run", &hard()).events();
    let job = events.next().unwrap()["job"].clone();
    assert!(events.any(|event| event["progress"]["size"].as_u64() > Some(1)));
    assert_eq!(server.post("/stop", &job).events().next().unwrap()["stopped"], true);
    let result = &events.last().unwrap()["result"];
    assert!(
        result["limit"] == "interrupted" && result["lower_bound"].as_u64() > Some(1),
        "{result}"
    );
}

#[test]
fn jobs_are_few_and_end_when_their_client_leaves() {
    let server = Server::start(&["--max-jobs", "1", "--max-steps", "1000000000000000"]);
    // This sends nothing while it runs, so no failed write can tell that its client has left.
    let silent = json!({ "tool": "check", "input": "[] [[[[] zap] rep9999] rep9999] rep9999" });
    let running = server.post("/run", &silent);
    assert_eq!((running.status, server.post("/run", &hard()).status), (200, 503));
    assert_eq!(server.send("GET / HTTP/1.1\nHost: HOST\n\n").status, 200);
    drop(running);
    assert_eq!(server.next_answer()["result"]["term"], "A");
}

#[test]
fn slow_clients_are_dropped() {
    let server = Server::start(&["--max-jobs", "1"]);
    let (mut idle, trickling) = (server.connect(), server.connect());
    let mut writer = trickling.try_clone().unwrap();
    std::thread::spawn(move || {
        while writer.write_all(b"G").is_ok() {
            std::thread::sleep(Duration::from_millis(200));
        }
    });
    // The answer is more than the sockets hold, and is never read.
    let input = format!("[{}] [dup cat] rep13", "A".repeat(1000));
    let _stalled = server.post("/run", &json!({ "tool": "reduce", "input": input }));
    assert_eq!(Response::read(trickling).status, 408);
    assert_eq!(idle.read(&mut [0]).unwrap(), 0);
    assert_eq!(server.next_answer()["result"]["term"], "A");
}

#[test]
fn a_port_in_use_is_named() {
    let server = Server::start(&[]);
    let port = server.address.rsplit(':').next().unwrap();
    let run = catcomb(&["serve", "--port", port]);
    assert!(run.code == 2 && run.stderr.contains(&format!("cannot listen on port {port}")));
}

#[test]
fn shorten_heeds_the_definitions_and_the_loaded_files() {
    let question = |definitions: &str| json!({ "tool": "shorten", "dialect": "forth", "input": ": a swap over ! ;", "definitions": definitions });
    let redefinition = ": tuck if 1 then ;";
    let server = Server::start(&[]);
    assert_eq!(server.answer(question(""))["result"]["saved"], 1);
    assert_eq!(server.answer(question(redefinition))["result"]["saved"], 0);
    let file = tempfile::Builder::new().suffix(".fs").tempfile().unwrap();
    std::fs::write(&file, redefinition).unwrap();
    let server = Server::start(&["--load", file.path().to_str().unwrap()]);
    assert_eq!(server.answer(question(""))["result"]["saved"], 0);
}
