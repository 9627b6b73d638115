//! What holds for every language: reading stops at an interrupt, and rules agree with machines.

use std::path::Path;
use std::sync::atomic::Ordering;

use crate::stackcode::ir::Instruction;
use crate::support::reading;
use crate::{Claims, Dialect, Error, Limit, Limits, Machine, Notation, Rules, Shortener};

/// Enough repeats to make a text that is not short.
const MANY: usize = 8_000;

fn interrupted<T>(read: impl FnOnce() -> T) -> T {
    let limits = Limits::default();
    limits.interrupt.store(true, Ordering::Relaxed);
    reading::within(&limits, read)
}

#[track_caller]
fn assert_stops<T>(what: impl std::fmt::Display, read: impl FnOnce() -> Result<T, Error>) {
    let error = interrupted(read).err();
    assert!(matches!(error, Some(Error::Limit(Limit::Interrupted))), "{what}: {error:?}");
}

#[test]
fn every_reader_of_a_long_text_stops() {
    let (rules, limits) = (Rules::builtin(), Limits::default());
    for &dialect in Dialect::ALL.iter().filter(|it| !it.conventions().assembly) {
        let text = dialect.show(&"dup swap ".repeat(2 * MANY).parse().unwrap(), &rules);
        assert_stops(dialect, || dialect.read(&text, &rules));
        assert_stops(dialect, || dialect.goal(&text, &rules));
        assert_stops(dialect, || dialect.base(&text, &rules));
        assert_stops(dialect, || dialect.load(&text, &mut rules.clone()));
        assert_stops(dialect, || Claims::read(dialect, &text, &rules, &limits));
    }
    let evm = Machine::from(Dialect::Evm);
    for text in
        ["dup1 ".repeat(MANY), "8090".repeat(MANY), format!("[a] -> [{}]", "a, ".repeat(MANY))]
    {
        assert_stops(&text[..4], || evm.goal(&text, &rules));
    }
    assert_stops("lambda", || Notation::Lambda.read(&"f x ".repeat(MANY), &rules));
    assert_stops("machine", || Machine::parse(&"base\n".repeat(MANY)));
    let machine = Machine::parse("shuffle copy ( a -- a a )").unwrap();
    assert_stops("a machine's code", || machine.goal(&"copy ".repeat(MANY), &rules));
}

#[test]
fn every_kind_of_file_stops_being_outlined() {
    let items = vec![r#"{"name":"DUP1"}"#; MANY].join(",");
    for (dialect, text) in [
        (Dialect::Forth, ": a dup ;\n".repeat(MANY)),
        (Dialect::Factor, ": a ( x -- x x ) dup ;\n".repeat(MANY)),
        (Dialect::Joy, "DEFINE a == dup.\n".repeat(MANY)),
        (Dialect::Evm, "DUP1\n".repeat(MANY)),
        (Dialect::Evm, "8090".repeat(MANY)),
        (Dialect::Evm, "#define macro A() = { dup1 }\n".repeat(MANY)),
        (Dialect::Evm, format!(r#"{{".code":[{items}]}}"#)),
    ] {
        let shortener = Shortener::new(dialect);
        let mut files = crate::rewrite::Files::new(&shortener);
        let file = files.add(None, &text).unwrap();
        let project = files.read_together().unwrap();
        shortener.limits.interrupt.store(true, Ordering::Relaxed);
        assert!(matches!(project.shorten(file, &mut |_, _| {}), Err(Error::Limit(_))), "{dialect}");
        if dialect.is_general_purpose() {
            assert_stops(dialect, || dialect.scan(&text, &mut Vec::new()));
            let file = dialect.source_file(None, &text);
            assert_stops(dialect, || Ok(file.outline_alone(&Rules::builtin())?));
        }
    }
}

#[test]
fn printing_and_catcombs_own_data_are_not_stopped() {
    fn read_all(folder: &Path) {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                read_all(&path);
            } else if path.extension().is_some_and(|it| it == "comb") {
                let text = std::fs::read_to_string(&path).unwrap();
                let mut polls = (0..MANY).map(|_| crate::calculus::syntax::poll_reading(&text));
                assert!(polls.all(|it| it.is_ok()), "{} is too long", path.display());
            }
        }
    }
    interrupted(|| {
        while reading::poll().is_ok() {}
        read_all(&Path::new(env!("CARGO_MANIFEST_DIR")).join("data"));
        super::common::shipped(include_str!("../../data/machines/evm.machine"));
        assert_eq!(Dialect::Forth.show(&"zap foo".parse().unwrap(), &Rules::builtin()), "drop foo");
    });
}

/// A word such as `rot` is a name for a built-in rule, and a shuffle of its machine too.
#[test]
fn a_word_shuffles_alike_as_a_rule_and_on_its_machine() {
    let (rules, limits, mut compared) = (Rules::builtin(), Limits::default(), 0);
    for dialect in Dialect::ALL {
        for (spelling, word) in dialect.vocabulary() {
            let step = dialect.machine().and_then(|machine| machine.word(spelling));
            let Some(Instruction::Shuffle(shuffle)) = step else { continue };
            let effect = &rules.get(word, &limits).unwrap().unwrap().effect;
            assert_eq!(effect.arity(), shuffle.takes.data, "{dialect} {spelling}");
            assert_eq!(effect.shuffle().unwrap(), shuffle.leaves.data, "{dialect} {spelling}");
            compared += 1;
        }
    }
    assert!(compared >= 60, "{compared}");
}
