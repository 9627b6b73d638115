// Builds a released commit under target/releases, where it is kept for the next run.

import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const TARGET = resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target");
const SCRATCH = join(TARGET, "releases");
export const BINARY = process.env.CATCOMB ?? join(TARGET, "debug/catcomb");

const git = (...args) => spawnSync("git", args, { cwd: ROOT, encoding: "utf8" });

/**
 * Makes rustdoc show the hidden items of the source in `folder`, as programs can call them too.
 * @type {(folder: string) => string}
 */
export function unhide(folder) {
  const sources = readdirSync(join(folder, "src"), { recursive: true }).filter((name) => name.endsWith(".rs"));
  for (const path of sources.map((name) => join(folder, "src", name))) {
    const code = readFileSync(path, "utf8");
    if (code.includes("#[doc(hidden)]")) writeFileSync(path, code.replaceAll("#[doc(hidden)]", ""));
  }
  return folder;
}

/** The folder with the files of `commit`. A shallow clone first fetches its history. */
export function checkout(commit) {
  const lookUp = () => git("rev-parse", "--verify", "--quiet", `${commit}^{commit}`).stdout?.trim();
  if (!lookUp() && git("rev-parse", "--is-shallow-repository").stdout?.trim() === "true") {
    git("fetch", "--quiet", "--unshallow");
  }
  const hash = lookUp();
  if (!hash) throw new Error(`the released commit ${commit} is not here; this check needs a git clone with its history, as after \`git fetch --unshallow\``);
  const folder = join(SCRATCH, hash);
  if (!existsSync(folder)) {
    const draft = `${folder}.draft`;
    rmSync(draft, { recursive: true, force: true });
    mkdirSync(draft, { recursive: true });
    execFileSync("tar", ["-xC", draft], { input: execFileSync("git", ["archive", hash], { cwd: ROOT, maxBuffer: 1 << 30 }) });
    renameSync(draft, folder);
  }
  // An edit after the first build would cause a second one.
  return unhide(folder);
}

/**
 * Whether the commit `earlier` is `later`, or is in its history.
 * @type {(earlier: string, later: string) => boolean}
 */
export function precedes(earlier, later) {
  const { status, stderr } = git("merge-base", "--is-ancestor", earlier, later);
  if (status !== 0 && status !== 1) throw new Error(stderr);
  return status === 0;
}

/** A copy of today's source, with no hidden items. */
export function workingCopy() {
  const folder = join(SCRATCH, "today");
  for (const name of ["Cargo.toml", "Cargo.lock", "atlas", "benches", "data", "src"]) {
    rmSync(join(folder, name), { recursive: true, force: true });
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  }
  return unhide(folder);
}

/** Runs cargo on the source in `folder`, unoptimised, and gives its target folder. */
function cargo(folder, ...args) {
  const target = join(folder, "target");
  const env = { ...process.env, CARGO_TARGET_DIR: target, CARGO_PROFILE_DEV_OPT_LEVEL: "0", CARGO_INCREMENTAL: "0", RUSTDOCFLAGS: "--cap-lints allow" };
  execFileSync("cargo", ["--quiet", "--locked", ...args], { cwd: folder, env, stdio: ["ignore", "ignore", "inherit"] });
  return target;
}

export function binary(folder) {
  return join(cargo(folder, "build", "--bin", "catcomb"), "debug/catcomb");
}

/** The folder of the library's rustdoc pages. */
export function documentation(folder) {
  return join(cargo(folder, "doc", "--lib", "--no-deps", "--no-default-features"), "doc/catcomb");
}
