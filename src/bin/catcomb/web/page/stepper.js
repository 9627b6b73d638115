// A reduction, one term at a time, with quotations as nested boxes.

/** @import { Frame, Steps } from "./api.js" */
import { code, element, remark } from "./dom.js";

// A term beyond either of these is shown as text.
const DEEPEST = 24;
const MOST_TOKENS = 2000;

/**
 * A hue for each variable, the same in every step, and the same series as in the wiring picture.
 * @param {Frame[]} frames
 */
function hues(frames) {
  const names = frames.flatMap((frame) => frame.tokens.flatMap(([, , name]) => name ?? []));
  return new Map([...new Set(names)].map((name, index) => [name, (215 + 137 * index) % 360]));
}

/**
 * @param {Frame} frame
 * @param {Map<string, number>} hue
 */
function boxes({ text, tokens, redex }, hue) {
  if (tokens.length === 0 || tokens.length > MOST_TOKENS) return code(text);
  const term = element("div", { class: "term", role: "img", "aria-label": text });
  /** @type {HTMLElement[]} */
  const open = [term];
  for (const [at, [kind, label = "", name]] of tokens.entries()) {
    if (at === redex?.[0]) open.unshift(open[0].appendChild(element("mark", { class: "redex" })));
    if (kind === "open") {
      open.unshift(open[0].appendChild(element("span", { class: "quotation" })));
    } else if (kind === "close") {
      open.shift();
    } else if (kind !== "hidden") {
      const chip = open[0].appendChild(element("span", { class: kind }, label));
      if (name !== undefined) chip.style.setProperty("--hue", String(hue.get(name)));
    }
    if (at + 1 === redex?.[1]) open.shift();
    if (open.length > DEEPEST) return code(text);
  }
  return term;
}

/**
 * @param {Steps} steps
 * @param {number} start
 * @param {(step: number) => void} moved
 */
export function stepper({ frames, whole }, start, moved) {
  const last = frames.length - 1;
  const hue = hues(frames);
  const stage = element("div", { class: "stage", tabindex: "0", role: "group", "aria-label": "The term; arrow keys step" });
  const rule = element("div", { class: "rule", "aria-live": "polite" });
  const slider = element("input", { type: "range", min: "0", max: String(last), "aria-label": "Step" });
  const position = element("output", {});
  let at = 0;

  const moves = [
    { key: "Home", label: "First step", sign: "«", to: () => 0 },
    { key: "ArrowLeft", label: "Step back", sign: "‹", to: () => Math.max(at - 1, 0) },
    { key: "ArrowRight", label: "Step forward", sign: "›", to: () => Math.min(at + 1, last) },
    { key: "End", label: "Last step", sign: "»", to: () => last },
  ].map(({ key, label, sign, to }) => {
    const button = element("button", { type: "button", "aria-label": label, title: label }, sign);
    button.addEventListener("click", () => show(to()));
    return { key, to, button };
  });

  /** @param {number} step */
  function show(step) {
    at = step;
    const frame = frames[at];
    stage.replaceChildren(boxes(frame, hue));
    const end = whole ? "No rule can fire: this is the normal form." : "The steps from here on are not shown.";
    rule.replaceChildren(frame.rule ? code(frame.rule) : remark(end));
    slider.value = String(at);
    position.value = `${at} / ${last}${whole ? "" : "+"}`;
    // A button that was truly disabled would drop the keyboard's focus.
    for (const { to, button } of moves) button.setAttribute("aria-disabled", String(to() === at));
    moved(at);
  }

  slider.addEventListener("input", () => show(slider.valueAsNumber));
  const controls = element("div", { class: "controls" }, ...moves.map(({ button }) => button), slider, position);
  for (const part of [stage, controls]) {
    part.addEventListener("keydown", (event) => {
      const move = moves.find(({ key }) => key === event.key);
      if (!move || event.altKey || event.metaKey) return;
      event.preventDefault();
      show(move.to());
    });
  }
  show(Math.min(Math.max(Math.trunc(start) || 0, 0), last));
  // The controls come first, so that they stay put while the term grows and shrinks.
  return [controls, stage, rule];
}
