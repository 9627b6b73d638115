// Drives the playground in headless Chromium.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { after, test } from "node:test";
import { EXAMPLES } from "../src/bin/catcomb/web/page/examples.js";
import { answered, start } from "./playground.js";

const { url, browser, stop } = await start();
after(stop);

/** A goal whose search outlasts any test. */
const HARD = { tool: "find", input: "j'", base: "mlatu" };

/** Runs `body` on a page in `state`, which must raise no error and ask nothing of another site. */
function scenario(name, state, body, options = {}) {
  test(name, async () => {
    const page = await browser.newPage(options);
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (entry) => entry.type() === "error" && faults.push(entry.text()));
    page.on("dialog", (dialog) => faults.push(dialog.message()));
    page.on("request", (request) => request.url().replace(/^blob:/, "").startsWith(url) || faults.push(request.url()));
    try {
      await page.goto(`${url}#${new URLSearchParams(state)}`);
      await body(page);
      assert.deepEqual(faults, []);
    } finally {
      await page.close();
    }
  });
}

const texts = (page, selector) => page.locator(selector).allTextContents();
const term = (page) => page.locator(".term").getAttribute("aria-label");
const button = (page, name) => page.getByRole("button", { name, exact: true });
const style = (locator, property) => locator.evaluateAll((all, name) => all.map((one) => getComputedStyle(one)[name]), property);

scenario("a reduction steps forwards and back", { input: "X [B] [A] cons i" }, async (page) => {
  await answered(page);
  assert.deepEqual(await texts(page, ".redex"), ["BAcons"]);
  assert.deepEqual(await texts(page, ".rule"), ["[B] [A] cons == [[B] A]"]);
  const colours = await style(page.locator(".variable"), "borderColor");
  assert.equal(new Set(colours).size, 3);

  await button(page, "Step forward").click();
  assert.equal(await term(page), "X [[B] A] i");
  assert.deepEqual(await texts(page, ".quotation .quotation"), ["B"]);
  assert.deepEqual(await style(page.locator(".variable"), "borderColor"), colours);
  await button(page, "Last step").click();
  assert.equal(await term(page), "X [B] A");
  assert.equal(await page.locator(".redex").count(), 0);
  await button(page, "Step back").click();
  assert.equal(await term(page), "X [[B] A] i");
});

const LOCALS = { tool: "find", input: "{: x y :} x y * y +", dialect: "forth", trace: "on" };

scenario("code with operations is found, with its stacks", LOCALS, async (page) => {
  await answered(page);
  assert.match(await page.textContent(".verdict"), /size 3, proved smallest with these operations/);
  assert.deepEqual(await texts(page, ".stacks td"), ["", "x y", "tuck", "y x y", "*", "y x*y", "+", "y+x*y"]);
});

const MACHINE = { tool: "find", input: "( a b -- <b>(b,a) )", machine: "shuffle X ( a b -- b a )\nbase X\noperation <b> ( a b -- c )" };

scenario("a machine of one's own is used, and its words stay text", MACHINE, async (page) => {
  await answered(page);
  assert.deepEqual(await texts(page, ".program code"), ["X <b>"]);
});

scenario("a loop can be stepped through, and is named", { input: "[dup i] dup i" }, async (page) => {
  await answered(page);
  assert.match(await page.textContent(".message"), /is a loop/);
  await button(page, "Step forward").click();
  assert.equal(await term(page), "[dup i] [dup i] i");
});

scenario("a term too deep for boxes is shown as text", {}, async (page) => {
  await answered(page);
  await page.fill("#input", "[".repeat(3000) + "]".repeat(3000));
  await answered(page, ".stage code");
  assert.equal((await page.textContent(".stage")).length, 6000);
});

scenario("an error marks its place", { input: "[A] dup]" }, async (page) => {
  await answered(page);
  assert.match(await page.textContent(".message.bad"), /1 \| \[A\] dup\]\n {2}\| {8}\^/);
});

scenario("the wiring is drawn, and can be saved", { tool: "wiring", input: "s" }, async (page) => {
  await answered(page);
  await page.waitForFunction(() => document.querySelector(".picture img").naturalWidth > 0);
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Save as SVG").click()]);
  assert.equal((await readFile(await download.path(), "utf8")).match(/class="wire"/g).length, 4);
});

scenario("find lists the smallest programs", { tool: "find", input: "dip", base: "i cons sip zap", all: "on" }, async (page) => {
  await answered(page);
  assert.deepEqual(await texts(page, ".verdict"), ["size 8, proved smallest"]);
  assert.equal(await page.locator(".program").count(), 2);
});

scenario("find shows its progress, and stops with what it knows", HARD, async (page) => {
  const nodes = page.locator(".figures dd").nth(1);
  await nodes.filter({ hasNotText: await nodes.textContent() }).waitFor();
  const best = Number((await page.getByText("Best so far").textContent()).match(/\d+/)[0]);
  assert.match(await page.textContent("#progress .program"), /cat/);
  await button(page, "Stop").click();
  await answered(page, ".verdict");
  assert.ok(Number((await page.textContent(".verdict")).match(/size (\d+), not proved smallest/)[1]) <= best);
  assert.equal(await page.locator("#result .program").count(), 1);
  assert.match(await page.textContent(".verdict"), /every size below \d+ was searched.*interrupted/);
  assert.ok(await button(page, "Stop").isHidden());
});

scenario("searches that are abandoned make room for more", HARD, async (page) => {
  for (let count = 0; count < 6; count++) {
    await Promise.all([page.waitForResponse((response) => response.ok()), button(page, "Find").click()]);
  }
  await page.getByRole("tab", { name: "Reduce" }).click();
  await answered(page, ".program");
});

scenario("compile shows its derivation", { tool: "compile", input: "A\\ B A [C A]", algorithm: "kerby" }, async (page) => {
  await answered(page);
  assert.deepEqual(await texts(page, ".program code"), ["[B] dip dup [i] dip [[C] dip i] cons"]);
  assert.ok((await page.locator(".lines li").count()) > 4);
});

scenario("equations are checked in the chosen theory", { tool: "check", input: "unit == [] cons\nswap swap ==" }, async (page) => {
  await answered(page);
  assert.deepEqual(await texts(page, ".remark"), ["equal in the opaque theory", "different, but equal in the eta theory"]);
  await page.getByLabel("Eta").check();
  await page.getByText("2 passed, 0 failed").waitFor();
});

scenario("a link reproduces the definitions, the dialect and the step", {}, async (page) => {
  await answered(page);
  await page.getByLabel("Dialect").selectOption("joy");
  await page.fill("#definitions", "DEFINE twice == dup concat i.");
  await page.fill("#input", "[A & B] twice");
  await page.locator(".program").getByText("A & B A & B").waitFor();
  await button(page, "Step forward").click();
  await page.waitForURL(/step=1/);

  const other = await browser.newPage();
  await other.goto(page.url());
  await answered(other);
  assert.equal(await term(other), "[A & B] dup concat i");
  assert.equal(await other.inputValue("#definitions"), "DEFINE twice == dup concat i.");
  await other.close();
});

/** Links in the format of each release, with a text that their answer has. Between them they have each key. */
const STORED_LINKS = [
  ["51d8d40", "tool=reduce&input=%5Btrue%5D+two+not&dialect=catcomb&definitions=two+%3D%3D+dup&library=booleans&step=1", "[true] dup not"],
  ["51d8d40", "tool=find&input=over&dialect=mlatu-6&base=mlatu&quote_cost=2&all=on&opaque=on", "(+)~>,<~"],
  ["51d8d40", "tool=compile&input=A%5C+A+A&dialect=catcomb&algorithm=kerby", "dup [i] dip i"],
  ["51d8d40", "tool=check&input=swap+swap+%3D%3D&dialect=catcomb&eta=on", "1 passed"],
  ["fbfd69a", "tool=find&input=%28+a+b+c+--+b+a+c+a+%29&dialect=factor&structured=on&trace=on", "among structured programs"],
  ["fbfd69a", "tool=find&input=%28+a+b+--+b+a+%29&dialect=catcomb&machine=shuffle+XCHG+%28+a+b+--+b+a+%29%0Abase+XCHG", "XCHG"],
  ["fbfd69a", "tool=shorten&input=%3A+a+swap+over+%21+%3B&dialect=forth", "tuck !"],
];

for (const [release, link, expected] of STORED_LINKS) {
  scenario(`a link of ${release} opens whole: ${expected}`, link, async (page) => {
    await answered(page);
    const { tool, step, ...fields } = Object.fromEntries(new URLSearchParams(link));
    assert.equal(await page.getByRole("tab", { selected: true }).getAttribute("value"), tool);
    for (const [name, value] of Object.entries(fields)) {
      const field = page.locator(`[name=${name}]`);
      assert.ok(value === "on" ? await field.isChecked() : (await field.inputValue()) === value, name);
    }
    const shown = step ? await term(page) : await page.textContent("#result");
    assert.ok(shown.includes(expected), shown);
  });
}

scenario("every example runs, and going back restores what was typed", { definitions: "mine == dup" }, async (page) => {
  await answered(page);
  const examples = Object.values(EXAMPLES).flatMap(Object.entries);
  for (const [at, [title, { input }]] of examples.entries()) {
    await page.getByRole("link", { name: title }).click();
    await page.waitForFunction((text) => document.querySelector("#input").value === text, input);
    await answered(page);
    const messages = title.includes("loop") ? ["error: the reduction is a loop, so there is no normal form"] : [];
    assert.deepEqual(await texts(page, ".message"), messages, title);
    assert.equal(await page.locator(".verdict.bad, .verdict.unsure").count(), Number(title.includes("error")), title);
    if (at > 0) continue;
    await page.goBack();
    await page.waitForFunction(() => document.querySelector("#definitions").value === "mine == dup");
  }
});

scenario("the keyboard is enough", { input: "[A] dup cat" }, async (page) => {
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await answered(page);
  // The link, the tabs, the term, Reduce, the dialect, Opaque, the first button of the stepper.
  await press(...Array(7).fill("Tab"), "ArrowRight");
  assert.equal(await term(page), "[A] [A] cat");
  await press("End");
  assert.equal(await term(page), "[A A]");

  await press(...Array(5).fill("Shift+Tab"), "ArrowRight", "ArrowRight", "Tab", "Control+a");
  await page.keyboard.type("swap");
  await press("Enter");
  await page.locator(".program").getByText("[] cons dip").waitFor();
  await press("Control+a");
  await page.keyboard.type(HARD.input);
  await press("Enter");
  await page.locator(".figures").waitFor();
  await press("Escape");
  await page.getByText("interrupted").waitFor();
});

scenario("markup in a word stays text", {}, async (page) => {
  const words = "<script>alert</script> <img/src/onerror>";
  await answered(page);
  for (const tool of ["Reduce", "Check", "Compile", "Wiring"]) {
    await page.getByRole("tab", { name: tool }).click();
    await page.fill("#input", `[${words}] dup`);
    await page.locator("#result").getByText(words).first().waitFor();
    assert.equal(await page.locator("#answer script, #answer [onerror]").count(), 0);
  }
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Save as SVG").click()]);
  const saved = await readFile(await download.path(), "utf8");
  await page.goto("about:blank");
  const parsed = await page.evaluate((svg) => {
    const picture = new DOMParser().parseFromString(svg, "image/svg+xml");
    return [picture.querySelectorAll("script, parsererror").length, picture.querySelector("text").textContent];
  }, saved);
  assert.deepEqual(parsed, [0, "<script>alert</script>"]);
});

const SOURCE = { tool: "shorten", dialect: "forth", input: ": a\n  swap over ! ; \\ <b>kept</b>" };

scenario("a file is shortened", SOURCE, async (page) => {
  await answered(page);
  assert.match((await texts(page, ".verdict"))[0], /^1 word can be saved/);
  assert.match((await texts(page, ".program"))[0], /\+ {2}tuck ! ; \\ <b>kept<\/b>/);
});

// `patch` refuses a diff whose last line has no end.
scenario("the diff is copied with its last line feed", { ...SOURCE, input: `${SOURCE.input}\n` }, async (page) => {
  await answered(page);
  await button(page, "Copy").click();
  await button(page, "Copied").waitFor();
  const copied = await page.evaluate(() => navigator.clipboard.readText());
  assert.match(copied, /^--- .*\n\+\+\+ /);
  assert.ok(copied.endsWith("\n+  tuck ! ; \\ <b>kept</b>\n"), JSON.stringify(copied));
}, { permissions: ["clipboard-read", "clipboard-write"] });

scenario("EVM code is found", { tool: "find", dialect: "evm", input: "[a, b] -> [b - a]" }, async (page) => {
  await answered(page);
  assert.deepEqual(await texts(page, ".program code"), ["SWAP1 SUB"]);
});

scenario("every tool fits a phone", {}, async (page) => {
  await answered(page);
  for (const tool of ["Reduce", "Wiring", "Find", "Compile", "Check", "Shorten"]) {
    await page.getByRole("tab", { name: tool }).click();
    await answered(page);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320, tool);
  }
}, { viewport: { width: 320, height: 640 } });

scenario("a wide wiring picture is scaled to a phone", { tool: "wiring", input: "( a b c d e f g h -- h g f e d c b a a b )" }, async (page) => {
  await answered(page);
  await page.waitForFunction(() => document.querySelector(".picture img").hasAttribute("width"));
  for (const width of [360, 320]) {
    await page.setViewportSize({ width, height: 640 });
    const [natural, shape] = await page.locator(".picture img").evaluate((image) => [image.naturalWidth, image.naturalWidth / image.naturalHeight]);
    const [frame, image] = await Promise.all([".picture", ".picture img"].map((selector) => page.locator(selector).boundingBox()));
    assert.ok(natural > 1.5 * width && image.width <= frame.width, `${natural} as ${image.width} in ${frame.width}`);
    assert.ok(Math.abs(image.width / image.height - shape) < 0.1);
  }
}, { viewport: { width: 360, height: 640 } });

scenario("the colours follow the system's", {}, async (page) => {
  const red = async (property) => Number((await style(page.locator("body"), property))[0].match(/\d+/)[0]);
  assert.ok((await red("backgroundColor")) - (await red("color")) > 150);
  await page.emulateMedia({ colorScheme: "dark" });
  assert.ok((await red("color")) - (await red("backgroundColor")) > 150);
});
