// Writes docs/reference/playground.png.

import { fileURLToPath } from "node:url";
import { answered, start } from "./playground.js";

const { url, browser, stop } = await start();
const page = await browser.newPage({ viewport: { width: 1120, height: 668 } });
await page.goto(`${url}#step=1`);
await answered(page);
await page.screenshot({ path: fileURLToPath(new URL("../docs/reference/playground.png", import.meta.url)) });
await stop();
