// The form, its copy in the URL, and the question that is being answered.

import { ask, choices, stop } from "./api.js";
import { byId, copies, element, remark } from "./dom.js";
import { EXAMPLES } from "./examples.js";
import { message, progress, result } from "./results.js";
import { stepper } from "./stepper.js";

const GOAL = "a word, an effect, a stack comment or a program";

/**
 * Tools of one kind share their input.
 * @type {Record<string, { kind: string, prompt: string, action: string }>}
 */
const TOOLS = {
  reduce: { kind: "term", prompt: "Step through the reduction of a term", action: "Reduce" },
  wiring: { kind: "goal", prompt: `See which input goes where in ${GOAL}`, action: "Draw" },
  find: { kind: "goal", prompt: `Find the smallest program for ${GOAL}`, action: "Find" },
  compile: { kind: "goal", prompt: `Build a program at once for ${GOAL}`, action: "Compile" },
  check: { kind: "equations", prompt: "Check equations, one a line", action: "Check" },
  shorten: { kind: "source", prompt: "Shorten the definitions of a source file", action: "Shorten" },
};

/** @type {Record<string, string>} */
const drafts = {
  term: "[C] [B] [A] [[i] dip i] cons cons dip",
  goal: "[B] [A] -- [[B] A] [A [B]]",
  equations: "unit == [] cons\ncat == [[i] dip i] cons cons\nswap swap ==",
  source: "",
};

/** How long after the last change a question is asked, and the URL rewritten, in milliseconds. */
const PAUSE = 250;

const form = byId("form", HTMLFormElement);
const input = byId("input", HTMLTextAreaElement);
const dialect = byId("dialect", HTMLSelectElement);
const runButton = byId("run", HTMLButtonElement);
const stopButton = byId("stop", HTMLButtonElement);
const answer = byId("answer", HTMLElement);
const [messagesView, stepsView, progressView, resultView] = ["messages", "steps", "progress", "result"].map((id) => byId(id, HTMLElement));
const tabs = Object.keys(TOOLS).map((name) => byId(`tab-${name}`, HTMLButtonElement));
const fields = /** @type {HTMLInputElement[]} */ ([...form.querySelectorAll("[name]")]);
const offered = await choices();

let tool = "reduce";
let step = 0;
let asking = new AbortController();
/** @type {number | undefined} */
let job;
let askTimer = 0;
let linkTimer = 0;

/** The fields that the tool uses and that are not empty. */
function filled() {
  return fields.filter((field) => !field.closest("[hidden]") && (field.type === "checkbox" ? field.checked : field.value !== ""));
}

function link() {
  const state = new URLSearchParams({ tool, input: "" });
  for (const field of filled()) state.set(field.name, field.value);
  if (tool === "reduce" && step > 0) state.set("step", String(step));
  return new URL(`#${state}`, location.href).href;
}

/** Browsers refuse to rewrite the URL many times a second, as a dragged slider would. */
function remember() {
  clearTimeout(linkTimer);
  linkTimer = setTimeout(() => history.replaceState(null, "", link()), PAUSE);
}

function restore() {
  const state = new URLSearchParams(location.hash.slice(1));
  const named = state.get("tool") ?? "";
  drafts[TOOLS[tool].kind] = input.value || drafts[TOOLS[tool].kind];
  tool = Object.hasOwn(TOOLS, named) ? named : "reduce";
  step = Number(state.get("step"));
  for (const field of fields) {
    if (field.type === "checkbox") field.checked = state.has(field.name);
    else field.value = state.get(field.name) ?? "";
  }
  dialect.value ||= offered.dialect;
  if (!state.has("input") && dialect.value === "catcomb") input.value = drafts[TOOLS[tool].kind];
  arrange();
  clear();
  run();
}

/** Shows the controls of the current tool. */
function arrange() {
  for (const tab of tabs) {
    tab.setAttribute("aria-selected", String(tab.value === tool));
    tab.tabIndex = tab.value === tool ? 0 : -1;
  }
  for (const label of form.querySelectorAll("label")) label.hidden = label.dataset.tools?.includes(tool) === false;
  byId("panel", HTMLElement).setAttribute("aria-labelledby", `tab-${tool}`);
  byId("prompt", HTMLElement).textContent = TOOLS[tool].prompt;
  byId("base", HTMLInputElement).placeholder = usualBase();
  runButton.textContent = TOOLS[tool].action;
  input.rows = Math.min(input.value.split("\n").length, 12);
}

function usualBase() {
  if (filled().some((field) => field.name === "machine")) return "the machine’s";
  const algorithm = filled().find((field) => field.name === "algorithm")?.value;
  if (algorithm === "dentato" && dialect.value === "catcomb") return algorithm;
  return offered.dialects.find(({ name }) => name === dialect.value)?.base ?? "";
}

/** @param {string} next */
function choose(next) {
  drafts[TOOLS[tool].kind] = input.value;
  tool = next;
  input.value = drafts[TOOLS[tool].kind];
  clear();
  changed(0);
}

/**
 * A search may take long, so it alone waits to be asked.
 * @param {number} pause
 */
function changed(pause) {
  step = 0;
  abandon();
  arrange();
  remember();
  if (tool === "find") clear(remark("Press Find, or Enter, to search."));
  else if (tool === "shorten") clear(remark("Choose the file’s dialect, and press Shorten."));
  else askTimer = setTimeout(run, pause);
}

/** @param {...Node} instead */
function clear(...instead) {
  for (const view of [messagesView, stepsView, progressView]) view.replaceChildren();
  resultView.replaceChildren(...instead);
}

function abandon() {
  clearTimeout(askTimer);
  asking.abort();
  job = undefined;
  answer.setAttribute("aria-busy", "false");
  if (document.activeElement === stopButton) runButton.focus();
  stopButton.hidden = true;
}

async function run() {
  abandon();
  if (input.value.trim() === "") return clear(remark("Type something above, or pick an example."));
  asking = new AbortController();
  const { signal } = asking;
  const question = Object.fromEntries(filled().map((field) => [field.name, field.type === "checkbox" || field.value]));
  answer.setAttribute("aria-busy", "true");
  // The last answer stays until there is news, and Stop until it is needed, so that typing does not flicker.
  let isStale = true;
  const freshen = () => {
    if (isStale) clear();
    isStale = false;
  };
  askTimer = setTimeout(() => {
    freshen();
    stopButton.hidden = false;
  }, PAUSE);
  try {
    let note = "";
    for await (const event of ask({ tool, ...question }, signal)) {
      job ??= event.job;
      if (event.note) note = note ? `${note}\n${event.note}` : event.note;
      if (event.job === undefined) freshen();
      show(event, note);
    }
  } catch (error) {
    if (signal.aborted) return;
    freshen();
    messagesView.append(message("bad", `error: ${error instanceof Error ? error.message : error}`));
  }
  if (signal.aborted) return;
  progressView.replaceChildren();
  abandon();
}

/**
 * @param {import("./api.js").Event} event
 * @param {string} note The remark that came before a result.
 */
function show(event, note) {
  if (event.warning) messagesView.append(message("unsure", `warning: ${event.warning}`));
  if (event.error) messagesView.append(message(event.error.kind === "input" ? "bad" : "unsure", `error: ${event.text}`));
  if (event.progress) progressView.replaceChildren(...progress(event.progress));
  if (event.result) resultView.replaceChildren(...result(tool, event.result, note || (event.text ?? ""), event.text ?? ""));
  if (event.steps) {
    stepsView.replaceChildren(...stepper(event.steps, step, (at) => {
      step = at;
      remember();
    }));
  }
}

function interrupt() {
  if (job === undefined) abandon();
  else stop(job).catch(abandon);
}

dialect.append(...offered.dialects.map(({ name }) => new Option(name)));
byId("bases", HTMLElement).append(...offered.bases.map((name) => new Option(name, name)));
for (const [source, examples] of Object.entries(EXAMPLES)) {
  const items = Object.entries(examples).map(([title, state]) => {
    const href = `#${new URLSearchParams({ dialect: "catcomb", ...state })}`;
    const anchor = element("a", { href }, title, element("small", {}, state.tool));
    anchor.addEventListener("click", () => {
      // Going back then returns to what was typed, definitions and all.
      clearTimeout(linkTimer);
      history.replaceState(null, "", link());
      window.scrollTo(0, 0);
    });
    return element("li", {}, anchor);
  });
  byId("examples", HTMLElement).append(element("h2", {}, source), element("ul", {}, ...items));
}

for (const [at, tab] of tabs.entries()) {
  tab.addEventListener("click", () => tab.value === tool || choose(tab.value));
  tab.addEventListener("keydown", (event) => {
    const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % tabs.length, Home: 0, End: -1 }[event.key];
    const next = to === undefined ? undefined : tabs.at(to);
    if (!next) return;
    event.preventDefault();
    next.focus();
    next.click();
  });
}
for (const field of fields) field.addEventListener("input", () => changed(PAUSE));
form.addEventListener("submit", (event) => {
  event.preventDefault();
  run();
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && job !== undefined) interrupt();
  const isOneLine = event.target === input && !["check", "shorten"].includes(tool) && !event.shiftKey;
  if (event.key === "Enter" && !event.isComposing && (isOneLine || event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    run();
  }
});
stopButton.addEventListener("click", interrupt);
copies(byId("share", HTMLButtonElement), link);
window.addEventListener("hashchange", restore);
restore();
