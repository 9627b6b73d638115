//! The commands as requests to the library, from a host whose files are in memory.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use catcomb::requests::{
    Base, Bases, Check, Compile, Definitions, Equal, Find, Host, Info, Reduce, Reply, Request,
    Settings, Shorten, Solve, Status, Translate, Wiring, Workspace, error_json,
};
use catcomb::{Diagnostic, Error, Limit};
use serde::de::DeserializeOwned;
use serde_json::{Value, from_value, json};

use crate::support::catcomb;

#[derive(Default)]
struct Memory {
    files: BTreeMap<String, String>,
    warnings: Vec<String>,
    is_interrupted: bool,
}

impl Memory {
    fn with(files: &[(&str, &str)]) -> Memory {
        let files = files.iter().map(|&(path, text)| (path.into(), text.into())).collect();
        Memory { files, ..Memory::default() }
    }

    fn ask<R: Request + DeserializeOwned>(
        &mut self,
        settings: Value,
        request: Value,
    ) -> Result<Reply<R::Output>, Error> {
        let mut workspace =
            Workspace::open(&from_value(settings).unwrap(), Definitions::default(), self)?;
        workspace.run(&from_value::<R>(request).unwrap(), self)
    }
}

impl Host for Memory {
    fn warn(&mut self, warning: &Diagnostic) {
        self.warnings.push(warning.to_string());
    }

    fn note(&mut self, _: &str) {}

    fn read(&mut self, path: Option<&str>, _: usize) -> Result<Vec<u8>, Error> {
        Ok(self.files[&path.unwrap().replace('\\', "/")].clone().into())
    }

    fn locate(&self, path: &Path) -> Option<PathBuf> {
        self.files.keys().map(PathBuf::from).find(|file| file == path)
    }

    fn replace(&mut self, path: &str, _: Option<&[u8]>, new: &[u8]) -> Result<(), Error> {
        self.files.insert(path.into(), String::from_utf8(new.into()).unwrap());
        Ok(())
    }

    fn interrupt(&mut self) -> Arc<AtomicBool> {
        Arc::new(self.is_interrupted.into())
    }
}

#[track_caller]
fn assert_as_command<R: Request + DeserializeOwned>(dialect: &str, request: Value, args: &[&str]) {
    let ask = |json: bool| {
        Memory::default()
            .ask::<R>(json!({ "dialect": dialect, "json": json }), request.clone())
            .unwrap()
    };
    let args = [args, &["--dialect", dialect]].concat();
    let (reply, run) = (ask(false), catcomb(&args));
    assert_eq!((reply.status as i32, reply.text.unwrap() + "\n"), (run.code, run.stdout));
    assert_eq!(ask(true).json, catcomb(&[&args[..], &["--json"]].concat()).json());
}

#[test]
fn a_request_has_the_defaults_and_the_answer_of_its_command() {
    assert_as_command::<Reduce>("joy", json!({ "term": "[A] dup" }), &["reduce", "[A] dup"]);
    assert_as_command::<Info>("catcomb", json!({ "term": "cake" }), &["info", "cake"]);
    assert_as_command::<Wiring>("forth", json!({ "goal": "over +" }), &["wiring", "over +"]);
    assert_as_command::<Equal>("catcomb", json!({ "left": "i == k" }), &["equal", "i == k"]);
    assert_as_command::<Base>("catcomb", json!({ "base": "dup" }), &["base", "dup"]);
    assert_as_command::<Bases>("catcomb", json!({ "max_size": 1 }), &["bases", "--max-size=1"]);
    let request = json!({ "term": "swap", "to": "mlatu" });
    assert_as_command::<Translate>("catcomb", request, &["translate", "swap", "--to=mlatu"]);
    let request = json!({ "goal": "swap", "algorithm": "kerby" });
    assert_as_command::<Compile>("catcomb", request, &["compile", "swap", "--algorithm=kerby"]);
    let search = json!({ "threads": 1, "no_lemmas": true });
    let flags = ["--threads=1", "--no-lemmas"];
    for dialect in ["catcomb", "forth", "evm"] {
        let goal = if dialect == "evm" { "swap1 add" } else { "swap" };
        let request = json!({ "goal": goal, "search": search });
        assert_as_command::<Find>(dialect, request, &[&["find", goal][..], &flags].concat());
    }
    let request = json!({ "equations": ["?x == dup"], "search": search });
    assert_as_command::<Solve>("catcomb", request, &[&["solve", "?x == dup"][..], &flags].concat());
}

#[test]
fn a_field_that_is_not_understood_is_refused() {
    assert!(from_value::<Find>(json!({ "search": { "bsae": "kerby" } })).is_err());
    assert!(from_value::<Compile>(json!({ "algorithm": "none" })).is_err());
    assert!(from_value::<Settings>(json!({ "dialect": "none" })).is_err());
    assert!(from_value::<Settings>(json!({ "timeout": -1 })).is_err());
}

#[test]
fn shorten_finds_reads_and_writes_files_through_the_host() {
    let code = "include words.fs\n: a swap over ! ;";
    for (words, new) in [("", "include words.fs\n: a tuck ! ;"), (": tuck if 1 then ;", code)] {
        let mut host = Memory::with(&[("/p/code.fs", code), ("/p/words.fs", words)]);
        let reply = host
            .ask::<Shorten>(json!({}), json!({ "files": ["/p/code.fs"], "write": true }))
            .unwrap();
        assert_eq!(host.files["/p/code.fs"], new);
        assert_eq!(host.warnings.concat().contains("/p/words.fs:1:3"), new == code);
        assert_eq!((reply.text, reply.result.files[0].1.text.as_deref()), (None, Some(new)));
    }
}

#[test]
fn the_edits_in_the_json_make_the_shortened_text() {
    let mut text = "\\ é\n: a swap over ! ;\n: b 1 dup drop + ;".to_owned();
    let mut host = Memory::with(&[("code.fs", &text)]);
    let reply =
        host.ask::<Shorten>(json!({ "json": true }), json!({ "files": ["code.fs"] })).unwrap();
    let bytes = |entry: &Value| from_value::<Range<usize>>(entry["range"].clone()).unwrap();
    let changes = reply.json["changes"].as_array().unwrap();
    assert_eq!(
        (changes.len(), &text[bytes(&changes[0])]),
        (2, changes[0]["before"].as_str().unwrap())
    );
    for edit in changes.iter().flat_map(|change| change["edits"].as_array().unwrap()).rev() {
        text.replace_range(bytes(edit), edit["text"].as_str().unwrap());
    }
    assert_eq!(reply.result.files[0].1.text, Some(text));
}

#[test]
fn a_file_that_is_loaded_again_counts_with_its_new_text() {
    let mut host = Memory::with(&[("code.fs", ": a swap over ! ;")]);
    let settings = from_value(json!({ "load": ["words.fs"] })).unwrap();
    let shorten: Shorten = from_value(json!({ "files": ["code.fs"] })).unwrap();
    let mut definitions = Definitions::default();
    for (words, saved) in [("", 1), (": tuck if 1 then ;", 0), ("", 1)] {
        host.files.insert("words.fs".into(), words.into());
        let mut workspace = Workspace::open(&settings, definitions, &mut host).unwrap();
        assert_eq!(workspace.run(&shorten, &mut host).unwrap().json["saved"], saved);
        definitions = workspace.definitions().clone();
    }
}

#[test]
fn check_gives_each_failed_line() {
    let mut host = Memory::with(&[("laws", "swap == unit dip\ndup zap dup == zap")]);
    let checked = host.ask::<Check>(json!({}), json!({ "files": ["laws"] })).unwrap().result;
    assert_eq!((checked.passed, checked.failed), (1, 1));
    let [line] = &checked.lines[..] else { panic!("{checked:?}") };
    assert_eq!((&*line.file, line.line, line.status), ("laws", 2, Status::No));
}

#[test]
fn an_error_has_the_bytes_that_are_to_blame() {
    let error =
        Memory::default().ask::<Reduce>(json!({}), json!({ "term": "# é\n[A] ]" })).unwrap_err();
    assert_eq!(error_json(&error)["range"], json!({ "start": 9, "end": 10 }));
}

#[test]
fn an_interrupted_reading_is_the_limit_and_not_an_error_in_the_text() {
    let mut host = Memory { is_interrupted: true, ..Memory::default() };
    let request = json!({ "term": "[dup ".repeat(10_000) });
    let errors = [
        host.ask::<Reduce>(json!({}), request.clone()).err(),
        host.ask::<Translate>(json!({}), request).err(),
    ];
    assert!(errors.iter().all(|error| matches!(error, Some(Error::Limit(Limit::Interrupted)))));
}

#[test]
fn a_checked_line_has_its_bytes() {
    let source = "# é\nswap swap swap == dup\n";
    let reply = Memory::with(&[("a.comb", source)])
        .ask::<Check>(json!({}), json!({ "files": ["a.comb"] }))
        .unwrap();
    assert_eq!(&source[reply.result.lines[0].range.clone()], "swap swap swap == dup");
    assert_eq!(reply.json["lines"][0]["range"], json!({ "start": 5, "end": 26 }));
}

/// A request reads real code straight into a graph, while the library's `find` takes a term.
#[test]
fn real_code_gets_the_answers_that_its_term_does() {
    let forth = "dup drop swap over rot nip tuck 2dup -rot + - < * 3 $FF 255 @ ! . negate a b";
    let factor = "dup drop swap over rot nip pick 4drop + - < = neg 3 0xff length . a b";
    let joy = "dup pop swap popd over rollup + * cons first 3 010 put";
    let languages = [
        ("forth", forth, "{: a b :}", [">r", "r@ + r>"]),
        ("forth", forth, ": f { b a }", ["2 pick", "to a ;"]),
        ("factor", factor, ":> a :> b", ["[", "] dip"]),
        ("factor", factor, ":: f ( a b -- )", ["[", "] keep ;"]),
        ("joy", joy, "", ["[", "] dip"]),
    ];
    let (mut rng, rules) = (fastrand::Rng::with_seed(1), catcomb::Rules::builtin());
    for (dialect, words, locals, [open, close]) in languages.into_iter().cycle().take(150) {
        let words = Vec::from_iter(words.split(' '));
        let mut phrase = |most| {
            Vec::from_iter((0..rng.usize(..=most)).map(|_| words[rng.usize(..words.len())]))
                .join(" ")
        };
        let body = format!("{} {open} {} {close}", phrase(2), phrase(1));
        let has_locals =
            close.ends_with(';') || body.split(' ').any(|word| ["a", "b"].contains(&word));
        let goal = format!("{} {body}", if has_locals { locals } else { "" });
        let machine =
            catcomb::Machine::from(dialect.parse::<catcomb::Dialect>().unwrap()).in_style_of(&goal);
        let (term, base) =
            (machine.goal(&goal, &rules).unwrap().0, machine.base(dialect, &rules).unwrap());
        let mut options = catcomb::SearchOptions::default();
        (options.all, options.structured, options.threads, options.max_nodes) =
            (true, true, 1, Some(20_000));
        let limits = catcomb::Limits::default();
        let expected = catcomb::find(&term, &base, &rules, &options, &limits, &mut |_| {}).unwrap();
        if expected.limit.is_some() {
            continue;
        }
        let search = json!({ "all": true, "structured": true, "threads": 1 });
        let request = json!({ "goal": goal, "trace": true, "search": search });
        let reply = Memory::default().ask::<Find>(json!({ "dialect": dialect }), request).unwrap();
        let mut answers = Vec::from_iter(expected.programs.iter().map(|program| {
            let lines = catcomb::listing(program, &term, &base, &rules, &limits).unwrap();
            (machine.show(program, &rules), lines[0].1.clone(), lines.len())
        }));
        let programs = reply.json["programs"]
            .as_array()
            .unwrap()
            .iter()
            .zip(reply.json["traces"].as_array().unwrap());
        let mut replies = Vec::from_iter(programs.map(|(text, lines)| {
            let start = lines[0]["stack"].as_str().unwrap().to_owned();
            (text.as_str().unwrap().to_owned(), start, lines.as_array().unwrap().len())
        }));
        answers.sort();
        replies.sort();
        assert_eq!((reply.result.size, replies), (expected.size, answers), "{goal}");
    }
}
