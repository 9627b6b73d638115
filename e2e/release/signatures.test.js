// Breaks a small library in one way at a time, and expects the comparison of signatures to notice.
// It also shows when a new rustdoc writes pages that signatures.js no longer understands.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { unhide } from "./build.js";
import { signatures } from "./signatures.js";

const LIBRARY = `
#[derive(Clone)]
pub struct Finder { depth: usize }
impl Finder {
    pub fn new(depth: usize) -> Finder { loop {} }
    pub fn size(&self) -> Option<usize> { loop {} }
}
#[non_exhaustive]
pub struct Limits { pub steps: u64, }
pub struct Place { pub line: usize, }
pub enum Token { Open, Close, }
#[non_exhaustive]
pub enum Limit { Steps(u32), Memory { bytes: usize, }, }
pub fn reduce(text: &str) {}
#[doc(hidden)]
pub fn names(count: u8) {}
`;

/** Each edit is the text to find in the library, and what replaces it. */
const BREAKS = {
  "a removed method": ["pub fn size", "fn size"],
  "a changed type of a parameter": ["new(depth: usize)", "new(depth: u32)"],
  "a changed type of a result": ["Option<usize>", "Option<u32>"],
  "a changed type of a field": ["steps: u64", "steps: u32"],
  "a changed type in a variant": ["Steps(u32)", "Steps(u64)"],
  "a lost auto trait": ["{ depth: usize }", "{ depth: std::rc::Rc<usize> }"],
  "a lost derived trait": ["#[derive(Clone)]", ""],
  "a new field where programs name them all": ["line: usize,", "line: usize, pub column: usize,"],
  "a new field of a variant": ["bytes: usize,", "bytes: usize, limit: usize,"],
  "a new variant where programs match them all": ["Close,", "Close, Word,"],
  "a removed hidden item": ["pub fn names", "fn names"],
  "a changed hidden item": ["count: u8", "count: u16"],
};

const HARMLESS = {
  "a new function": ["pub fn reduce", "pub fn trace() {}\npub fn reduce"],
  "a renamed parameter": ["text: &str", "source: &str"],
  "a changed private field": ["{ depth: usize }", "{ depth: u32, width: u32 }"],
  "a new field of a type that may grow": ["steps: u64,", "steps: u64, pub work: u64,"],
  "a new variant of a type that may grow": ["Steps(u32),", "Steps(u32), Time,"],
  "an item that is hidden, but still there": ["pub fn reduce", "#[doc(hidden)]\npub fn reduce"],
};

const scratch = mkdtempSync(join(tmpdir(), "catcomb-signatures-"));
after(() => rmSync(scratch, { recursive: true }));

function signaturesOf(code) {
  const folder = mkdtempSync(join(scratch, "library-"));
  mkdirSync(join(folder, "src"));
  writeFileSync(join(folder, "src/lib.rs"), code);
  execFileSync("rustdoc", ["--edition=2024", "--cap-lints=allow", "src/lib.rs"], { cwd: unhide(folder) });
  return signatures(join(folder, "doc/lib"));
}

const promised = signaturesOf(LIBRARY);

function lostBy([before, after]) {
  assert.ok(LIBRARY.includes(before));
  const kept = signaturesOf(LIBRARY.replace(before, after));
  return [...promised].filter((line) => !kept.has(line));
}

for (const [name, edit] of Object.entries(BREAKS)) {
  test(`${name} is a break`, () => assert.notDeepEqual(lostBy(edit), []));
}

for (const [name, edit] of Object.entries(HARMLESS)) {
  test(`${name} is no break`, () => assert.deepEqual(lostBy(edit), []));
}
