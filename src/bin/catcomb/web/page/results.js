// The commands' JSON, as parts of the page.

/** @import { Progress } from "./api.js" */
import { code, copies, count, element, remark } from "./dom.js";

const MOST_ROWS = 300;
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumFractionDigits: 1 });

/** @param {string} text */
const heading = (text) => element("h2", {}, text);

/**
 * @param {string} tone
 * @param {string} text
 */
const verdict = (tone, text) => element("p", { class: `verdict ${tone}` }, text);

/**
 * @param {string} text
 * @param {string} copied What the button copies, if that is not just the text.
 */
function program(text, copied = text) {
  const copy = copies(element("button", { type: "button" }, "Copy"), () => copied);
  return element("div", { class: "program" }, code(text), copy);
}

/**
 * @template Item
 * @param {Item[]} items
 * @param {(item: Item, at: number) => HTMLElement | HTMLElement[]} draw
 */
function rows(items, draw) {
  const rest = items.length - MOST_ROWS;
  const more = rest > 0 ? [remark(`${count(rest, "more line")} not shown; the command line prints them all.`)] : [];
  return [...items.slice(0, MOST_ROWS).flatMap(draw), ...more];
}

/**
 * @param {string} tone
 * @param {string} sign
 * @param {string} term
 * @param {string} note
 * @param {...(Node | string)[]} details
 */
function line(tone, sign, term, note, ...details) {
  const parts = [element("span", { class: "sign" }, sign), code(term), element("span", { class: "remark" }, note)];
  return element("li", { class: tone }, ...parts, ...details.map((detail) => element("span", { class: "detail" }, ...detail)));
}

/** @param {{ term: string, steps: number, names: string[] }} result */
function reduce({ term, steps, names }) {
  const equals = names.length > 0 ? [element("p", {}, "This equals ", code(names.join(", ")), ".")] : [];
  return [heading(`Normal form, after ${count(steps, "step")}`), program(term), ...equals];
}

let picture = "";

/** @param {{ effect: string, svg: string }} result */
function wiring({ effect, svg }) {
  URL.revokeObjectURL(picture);
  picture = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
  const image = element("img", { src: picture, alt: `The wiring of ${effect}` });
  image.addEventListener("load", () => {
    const frame = image.parentElement?.clientWidth ?? 0;
    image.width = Math.min(Math.max(frame, 0.7 * image.naturalWidth), 1.5 * image.naturalWidth);
  });
  const save = element("a", { class: "button", href: picture, download: "wiring.svg" }, "Save as SVG");
  return [element("div", { class: "picture" }, image), element("div", { class: "row" }, code(effect), save)];
}

/**
 * @typedef {{ word: string, stack: string }} Row
 * @param {Row[]} trace
 */
function stacks(trace) {
  const row = (/** @type {Row} */ { word, stack }) => element("tr", {}, element("td", {}, word), element("td", {}, stack));
  return element("div", { class: "stacks" }, element("table", { "aria-label": "The stack after each word" }, ...rows(trace, row)));
}

/**
 * @param {{ status: string, programs: string[], minimal: boolean, traces?: Row[][] }} result
 * @param {string} summary
 */
function find({ status, programs, minimal, traces }, summary) {
  const tone = minimal ? "good" : status === "none" ? "bad" : "unsure";
  return [verdict(tone, summary), ...rows(programs, (text, at) => [program(text), ...(traces ? [stacks(traces[at])] : [])])];
}

/** @param {{ program: string, size: number, steps: { from: string, to: string, rule: string }[] }} result */
function compile({ program: text, size, steps }) {
  const chain = rows(steps, ({ from, to, rule }, at) => [
    ...(steps[at - 1]?.to === from ? [] : [line("", "", from, "")]),
    line("", "==", to, rule),
  ]);
  const derivation = chain.length > 0 ? [heading("Derivation"), element("ol", { class: "lines" }, ...chain)] : [];
  return [heading(`A program of size ${size}`), program(text), ...derivation];
}

/**
 * @typedef {{ line: number, defined?: string, source?: string, term?: string, claim?: string,
 *   verdict?: string, theory?: string | null, left?: string, right?: string, limit?: string,
 *   reason?: string, witness?: string }} Entry
 * @param {Entry} entry
 */
function outcome({ defined, source = "", term, claim = source, verdict, theory, left = "", right = "", reason = "", limit = reason, witness }) {
  if (defined !== undefined) return line("", "·", defined, "defined");
  if (term !== undefined) return line("", "·", source, "reduced", ["== ", code(term)]);
  if (verdict === "equal") return line("good", "✓", claim, `equal in the ${theory} theory`);
  const stronger = theory ? `, but equal in the ${theory} theory` : "";
  if (verdict !== "different") return line("unsure", "?", claim, `unknown${stronger}`, [limit]);
  if (witness) return line("bad", "✗", claim, `different${stronger}`, [witness]);
  return line("bad", "✗", claim, `different${stronger}`, ["left: ", code(left)], ["right: ", code(right)]);
}

/**
 * @param {{ failed: number, unknown: number, lines: Entry[] }} result
 * @param {string} text
 */
function check({ failed, unknown, lines }, text) {
  const tone = failed > 0 ? "bad" : unknown > 0 ? "unsure" : "good";
  // In a long list, what went wrong must not be among the lines that are cut.
  const wrong = lines.filter((entry) => entry.limit !== undefined || (entry.verdict ?? "equal") !== "equal");
  const shown = lines.length > MOST_ROWS ? [...new Set([...wrong, ...lines])] : lines;
  return [verdict(tone, text.slice(text.lastIndexOf("\n") + 1)), element("ol", { class: "lines" }, ...rows(shown, outcome))];
}

/**
 * @param {{ changes: { line: number, before: string, after: string, saved: number }[] }} result
 * @param {string} summary
 * @param {string} diff
 */
function shorten({ changes }, summary, diff) {
  const list = rows(changes, ({ line: at, before, after, saved }) => line("good", "−", before, `line ${at}, saves ${saved}`, ["becomes ", code(after)]));
  const details = changes.length > 0 ? [element("ol", { class: "lines" }, ...list), heading("The diff"), program(diff, `${diff}\n`)] : [];
  return [verdict(changes.length > 0 ? "good" : "unsure", summary), ...details];
}

/** @type {Record<string, (result: never, summary: string, output: string) => HTMLElement[]>} */
const VIEWS = { reduce, wiring, find, compile, check, shorten };

/**
 * @param {string} tool
 * @param {unknown} json What the tool's command prints under `--json`.
 * @param {string} summary Its summary in words.
 * @param {string} output What it prints without `--json`.
 */
export function result(tool, json, summary, output) {
  return VIEWS[tool](/** @type {never} */ (json), summary, output);
}

/** @param {number} seconds */
function duration(seconds) {
  /** @type {[number, string][]} */
  const units = [[86400, "day"], [3600, "hour"], [60, "minute"]];
  const [length, unit] = units.find(([length]) => seconds >= 2 * length) ?? [1, "second"];
  return count(Math.ceil(seconds / length), unit);
}

/** @param {Progress} progress */
export function progress({ size, nodes, rate, remaining, best, best_size }) {
  const figures = {
    "Searching size": String(size),
    "Nodes visited": compact.format(nodes),
    "Nodes a second": compact.format(rate),
    "Left for this size": remaining === null ? "…" : duration(remaining),
  };
  const list = Object.entries(figures).map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value)));
  const known = best === null ? [remark("No program yet.")] : [heading(`Best so far, size ${best_size}`), element("div", { class: "program" }, code(best))];
  return [element("dl", { class: "figures" }, ...list), ...known];
}

/**
 * @param {string} tone
 * @param {string} text
 */
export function message(tone, text) {
  return element("pre", { class: `message ${tone}` }, text.replace("--> stdin:", "--> input:"));
}
