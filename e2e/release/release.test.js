// Holds today's catcomb to the promises of docs/reference/compatibility.md, by comparing it with each
// release that samples.js lists.
// CATCOMB_RELEASES names other commits to compare with, separated by spaces.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { BINARY, binary, checkout, documentation, precedes, workingCopy } from "./build.js";
import { SAMPLES } from "./samples.js";
import { signatures } from "./signatures.js";

const RELEASES = process.env.CATCOMB_RELEASES?.split(" ") ?? Object.keys(SAMPLES);

function run(program, args, cwd, input = "") {
  const { error, status, stdout, stderr } = spawnSync(program, args, { cwd, input, encoding: "utf8" });
  assert.ifError(error);
  return { status, stdout, stderr };
}

const objects = (lines) => lines.trim().split("\n").map((line) => JSON.parse(line));

/** The path of each part of `value` with its type, such as `.programs[]: string`. A null has any type. */
function shape(value, path = "") {
  if (value === null) return [path];
  if (Array.isArray(value)) return [path, `${path}: array`, ...value.flatMap((item) => shape(item, `${path}[]`))];
  const parts = typeof value === "object" ? Object.entries(value) : [];
  return [path, `${path}: ${typeof value}`, ...parts.flatMap(([key, part]) => shape(part, `${path}.${key}`))];
}

/** The shape of each line of JSON in `lines`, so that a key of one line cannot stand in for another's. */
const shapes = (lines) => objects(lines).flatMap((object, at) => shape(object, `line ${at + 1} `));

function assertKept(released, today, what) {
  const kept = new Set(today);
  assert.ok([...released].length > 0, `${what}: the release has nothing to compare`);
  assert.deepEqual([...new Set(released)].filter((item) => !kept.has(item)), [], `${what}: no longer there`);
}

/** Each command, each flag with whether it takes a value, and each value that a flag lists. */
function flags(program) {
  const help = (...command) => run(program, [...command, "-h"]).stdout;
  const commands = help().split("Commands:")[1].split("\n\n")[0].match(/(?<=^ {2})(?!help)[a-z]+/gm);
  return commands.flatMap((command) =>
    help(command).split(/^(?= {2,6}(?:-\w, )?--)/m).slice(1).flatMap((entry) => {
      const [, short, long, value] = entry.match(/^ *(?:(-\w), )?(--[\w-]+)( <)?/);
      const values = entry.replace(/\s+/g, " ").match(/\[possible values: (.*?)\]/)?.[1].split(", ") ?? [];
      const spellings = [short, long].filter(Boolean).map((name) => name + (value ? " VALUE" : ""));
      return [...spellings, ...values.map((name) => `${long}=${name}`)].map((flag) => `${command} ${flag}`);
    }),
  );
}

/** The status, the media type and the shape of the JSON of each of the server's routes. */
async function routes(program, questions, badQuestions) {
  const server = spawn(program, ["serve", "--port=0", "--json"], { stdio: ["ignore", "pipe", "inherit"] });
  try {
    const { url } = JSON.parse(await once(server.stdout, "data"));
    const requests = [[""], ["choices"], ["stop", 1000], ...[...questions, ...badQuestions].map((question) => ["run", question])];
    const seen = [];
    for (const [path, question] of requests) {
      const body = JSON.stringify(question);
      const response = await fetch(url + path, body && { method: "POST", headers: { "Content-Type": "application/json" }, body });
      const [type, text] = [response.headers.get("Content-Type"), await response.text()];
      // Whether there is any report of progress depends on the time that a search takes.
      const events = type.includes("json") ? objects(text).filter((event) => !event.progress) : [];
      assert.equal(events.some((event) => event.result), questions.includes(question), `/${path} ${body}: ${text}`);
      seen.push(...[response.status, type, ...shape(events)].map((fact) => `/${path} ${body ?? ""} ${fact}`));
    }
    return seen;
  } finally {
    server.kill();
  }
}

/** Today's signatures, which are read once for all releases. */
let todaysSignatures;

for (const release of RELEASES) {
  const source = checkout(release);
  const released = binary(source);
  const scratch = mkdtempSync(join(tmpdir(), "catcomb-release-"));
  after(() => rmSync(scratch, { recursive: true }));
  const samples = Object.keys(SAMPLES).filter((since) => precedes(since, release)).map((since) => SAMPLES[since]);
  const all = (kind) => samples.flatMap((sample) => sample[kind]);

  /** What the release and today's build answer to a command. Each gets its own copy of the sample files. */
  function both(args, input) {
    return [released, BINARY].map((program) => {
      const folder = mkdtempSync(join(scratch, "files-"));
      for (const name of ["examples", "data"]) symlinkSync(join(source, name), join(folder, name));
      for (const [name, text] of all("files").flatMap(Object.entries)) writeFileSync(join(folder, name), text);
      return run(program, ["--json", ...args], folder, input);
    });
  }

  test(`${release}: the library has each item, with the same signature`, () => {
    const promised = signatures(documentation(source));
    // If rustdoc changes its pages, this must not pass for want of anything to compare.
    for (const line of ["struct.Limits: steps: u64", "enum.Token: Open", "struct.Term: impl Send for Term", "fn.decode: pub fn decode(&[u8], Option<&str>) -> Result<(String, Option<Diagnostic>), Error>"]) {
      assert.ok(promised.has(line), `rustdoc's pages were not understood: ${line} is missing`);
    }
    todaysSignatures ??= signatures(documentation(workingCopy()));
    assertKept(promised, todaysSignatures, "the library");
  });

  test(`${release}: each command has its flags`, () => {
    const promised = flags(released);
    assert.ok(["find -b VALUE", "find --all", "reduce --dialect=joy"].every((flag) => promised.includes(flag)), "the help was not understood");
    assertKept(promised, flags(BINARY), "the flags");
  });

  for (const { status, args, input } of all("commands")) {
    test(`${release}: \`${args.join(" ")}\` has its exit status and its JSON keys`, () => {
      const [before, now] = both(args, input);
      assert.equal(before.status, status, `the sample is wrong: ${before.stdout}${before.stderr}`);
      assert.equal(now.status, status, now.stdout + now.stderr);
      assertKept(shapes(before.stdout), shapes(now.stdout), "the keys");
    });
  }

  for (const args of all("machineGoals")) {
    test(`${release}: its machine file gives the same size for \`${args.join(" ")}\``, () => {
      const [before, now] = both(["find", ...args]).map(({ stdout }) => JSON.parse(stdout));
      assert.ok(before.minimal, `the sample is wrong: ${JSON.stringify(before)}`);
      assert.deepEqual([now.minimal, now.size], [true, before.size], JSON.stringify(now));
    });
  }

  test(`${release}: each word keeps its rule, in each dialect`, () => {
    const dialects = flags(released).flatMap((flag) => flag.match(/(?<=^repl )--dialect=.*/) ?? []);
    const rules = (program) => dialects.flatMap((dialect) => run(program, [dialect], scratch, ":list all").stdout.split("\n").map((rule) => `${dialect} ${rule}`));
    assertKept(rules(released), rules(BINARY), "the words");
  });

  test(`${release}: the server has its routes`, async () => {
    const answers = (program) => routes(program, all("questions"), all("badQuestions"));
    assertKept(await answers(released), await answers(BINARY), "the routes");
  });

  test(`${release}: its state files are merged and resumed`, () => {
    for (const search of [["find", "sip", "--base=cake k", "--all"], ["solve", "[?x] dip i == b"]]) {
      const shard = (index, size) => [...search, `--shard=${index}/2`, `--state=${search[0]}-${index}.json`, `--max-size=${size}`];
      const merged = (program) => objects(run(program, ["merge", "--json", `${search[0]}-0.json`, `${search[0]}-1.json`], scratch).stdout)[0];
      [0, 1].forEach((index) => run(released, shard(index, 7), scratch));
      const [before, now] = [merged(released), merged(BINARY)];
      assertKept(shape(before), shape(now), "merge");
      assert.ok(before.lower_bound > 0);
      assert.deepEqual([now.lower_bound, now.programs], [before.lower_bound, before.programs]);
      [0, 1].forEach((index) => run(BINARY, shard(index, 11), scratch));
      const whole = objects(run(BINARY, [...search, "--json"]).stdout)[0];
      assert.deepEqual([merged(BINARY).minimal, merged(BINARY).programs], [true, whole.programs]);
    }
  });

  test(`${release}: what its REPL saved loads whole`, () => {
    for (const file of ["words.comb", "words.joy", "words.fs", "words.factor", "words.grk", "words.mlt"]) {
      const saved = run(released, [], scratch, `third == [over] dip swap\nthrice == dup dup\n:save ${file}`);
      assert.equal(saved.status, 0, saved.stderr);
      const [before, now] = [released, BINARY].map((program) => run(program, ["reduce", "[C] [B] [A] third thrice", `--load=${file}`], scratch));
      assert.deepEqual(now, before, file);
    }
  });
}
