//! Data flows one way: among the files and folders of any folder, no imports form a cycle,
//! and the two halves of catcomb know nothing of each other.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// A file or folder, without the `.rs`.
type Module = PathBuf;

fn sources(folder: &Path, found: &mut BTreeMap<Module, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_name().unwrap().to_str().unwrap();
        if name.starts_with("test") {
            continue;
        } else if path.is_dir() {
            sources(&path, found);
        } else if name.ends_with(".rs") {
            let is_root = ["mod.rs", "lib.rs", "main.rs"].contains(&name);
            let text = fs::read_to_string(&path).unwrap();
            let code = text.split("\nmod tests {").next().unwrap().lines();
            let code: Vec<&str> = code.filter(|line| !line.trim().starts_with("//")).collect();
            found.insert(
                if is_root { folder.into() } else { path.with_extension("") },
                code.join(" "),
            );
        }
    }
}

/// The paths that `text` begins with: `a::{b, c}` is `a::b` and `a::c`.
fn paths(text: &str) -> Vec<Vec<&str>> {
    let end = text.find(|c: char| !c.is_alphanumeric() && !"_:".contains(c)).unwrap_or(text.len());
    let stem: Vec<&str> = text[..end].split("::").filter(|name| !name.is_empty()).collect();
    match text[end..].strip_prefix('{').and_then(|rest| rest.split('}').next()) {
        Some(group) => {
            let leaves = group.split(',').flat_map(|leaf| paths(leaf.trim()));
            leaves.map(|leaf| [&stem[..], &leaf].concat()).collect()
        }
        None => vec![stem],
    }
}

/// The module that `path` leads to from `module`, following what a folder takes from its files.
fn resolve(mut module: Module, path: &[&str], code: &BTreeMap<Module, String>) -> Module {
    for name in path {
        let mut imports = code[&module].split("use ").skip(1).flat_map(paths);
        if *name == "super" {
            module.pop();
        } else if code.contains_key(&module.join(name)) {
            module.push(name);
        } else {
            let source = imports.find(|import| import.last() == Some(name));
            let source = source.map(|import| module.join(import[0]));
            return source.filter(|it| code.contains_key(it)).unwrap_or(module);
        }
    }
    module
}

/// The folder `src`, and the code of each module in it, without tests and comments.
fn modules() -> (PathBuf, BTreeMap<Module, String>) {
    let (src, mut code) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), BTreeMap::new());
    sources(&src, &mut code);
    (src, code)
}

/// Fails if the code of a module under `folder` has one of the `banned` texts.
#[track_caller]
fn assert_lacks(folder: &str, banned: &[&str]) {
    let (src, mut code) = modules();
    code.retain(|module, _| module.starts_with(src.join(folder)));
    assert!(!code.is_empty());
    for (module, text) in code {
        let text = text.replace("crate::stackcode::ir::Operation;", "");
        assert_eq!(banned.iter().find(|it| text.contains(*it)), None, "{}", module.display());
    }
}

#[test]
fn the_calculus_knows_no_scheduler_and_no_other_language() {
    assert_lacks(
        "calculus",
        &["stackcode", "languages", "crate::rewrite", "crate::api", "Dialect"],
    );
    // These are defined by `languages` on the calculus's types, and so need no import.
    assert_lacks("calculus", &["Base::parse", "Goal::read"]);
}

#[test]
fn stack_code_knows_no_term_and_no_language() {
    assert_lacks("stackcode", &["calculus", "Term", "languages", "crate::rewrite", "crate::api"]);
}

/// The first name of a language in `code`, as a word or as a part of an identifier.
fn language_in(code: &str) -> Option<String> {
    const LANGUAGES: &str = "forth factor joy evm huff solc mlatu underload gerku";
    // In small letters `factor` may be a number's, unless it is in a path, a string or a flag.
    let marked = ["factor::", "\"factor", "`factor", "dialect factor", "Factor", "FACTOR"];
    let mut spaced = String::new();
    for c in code.chars() {
        if c.is_uppercase() && !spaced.ends_with(char::is_uppercase) {
            spaced.push(' ');
        }
        spaced.push(c);
    }
    let mut words = spaced.split(|c: char| !c.is_alphabetic()).map(str::to_lowercase);
    words.find(|word| match &**word {
        "factor" => marked.iter().any(|it| code.contains(it)),
        word => LANGUAGES.split(' ').any(|language| language == word),
    })
}

#[test]
fn shared_code_names_no_language() {
    for code in ["self.is_evm()", "Dialect::Forth", "(\"factor\", \"/\")", "joy::JOY", "IsHuff"] {
        assert!(language_in(code).is_some(), "{code}");
    }
    let (src, code) = modules();
    for folder in ["rewrite", "stackcode", "languages/common", "api"] {
        assert!(code.contains_key(&src.join(folder)));
        for (module, text) in &code {
            // A request's advice to the user may name a language.
            let is_request = module.starts_with(src.join("api/requests"));
            let code: String =
                text.replace("\\\"", "").replace("'\"'", "").split('"').step_by(2).collect();
            if module.starts_with(src.join(folder)) {
                let text = if is_request { &code } else { text };
                assert_eq!(language_in(text), None, "{}", module.display());
            }
        }
    }
}

#[test]
fn one_module_of_the_library_reads_the_clock() {
    let (src, mut code) = modules();
    code.retain(|module, text| {
        !module.starts_with(src.join("bin"))
            && (text.contains("Instant::now") || text.contains(".elapsed()"))
    });
    assert_eq!(Vec::from_iter(code.into_keys()), [src.join("support/clock")]);
}

#[test]
fn no_imports_form_a_cycle() {
    let (src, code) = modules();
    let binary = src.join("bin/catcomb");
    let mut edges = BTreeSet::new();
    for (module, text) in &code {
        let root = if module.starts_with(&binary) { &binary } else { &src };
        for (prefix, from) in [("crate::", root.as_path()), ("super::", module.parent().unwrap())] {
            let starts = text.match_indices(prefix).filter(|(at, _)| !text[..*at].ends_with("::"));
            for path in starts.flat_map(|(at, _)| paths(&text[at + prefix.len()..])) {
                let target = resolve(from.into(), &path, &code);
                // The edge joins the two siblings that hold the two ends.
                let shared = module.iter().zip(&target).take_while(|(a, b)| a == b).count();
                let sibling = |end: &Module| {
                    (end.iter().count() > shared)
                        .then(|| Module::from_iter(end.iter().take(shared + 1)))
                };
                edges.extend(sibling(module).zip(sibling(&target)));
            }
        }
    }
    assert!(edges.contains(&(src.join("api"), src.join("calculus"))));
    // What is left once every edge at a dead end has been taken away is cycles.
    loop {
        let (sources, targets): (BTreeSet<_>, BTreeSet<_>) = edges.iter().cloned().unzip();
        let before = edges.len();
        edges.retain(|(from, to)| targets.contains(from) && sources.contains(to));
        if edges.len() == before {
            break;
        }
    }
    assert!(edges.is_empty(), "{edges:#?}");
}
