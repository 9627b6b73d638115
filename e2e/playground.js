// Starts a server and a browser. CATCOMB and CHROMIUM name other binaries than the usual ones.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const BINARY = process.env.CATCOMB ?? fileURLToPath(new URL("../target/debug/catcomb", import.meta.url));

export async function start() {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  const server = spawn(BINARY, ["serve", "--port", "0", "--json"], { stdio: ["ignore", "pipe", "inherit"] });
  process.on("exit", () => server.kill());
  const { url } = JSON.parse(await once(server.stdout, "data"));
  const args = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
  const browser = await chromium.launch({ executablePath, args });
  const stop = async () => {
    await browser.close();
    server.kill();
  };
  return { url, browser, stop };
}

/** Waits until the page shows `selector` and has nothing more to come. */
export function answered(page, selector = "#result > *, .message") {
  return page.locator('#answer[aria-busy="false"]').locator(selector).first().waitFor();
}
