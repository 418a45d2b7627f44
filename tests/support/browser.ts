import process from "node:process";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

/** Headless Chromium, from the path. Its sandbox is on, except for root, for whom it cannot be. */
export function launchBrowser() {
  const executablePath = Bun.which("chromium");
  if (!executablePath) throw new Error("Install Chromium, so that `chromium` is on the path.");
  return chromium.launch({ executablePath, args: FLAGS, chromiumSandbox: process.getuid?.() !== 0 });
}

/** Opens a file. `faults` gathers the page's errors and its requests for anything else. */
export async function openPage(browser, file, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1200, height: 900 }, ...options });
  const [url, faults] = [pathToFileURL(file).href, []];
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => request.url() !== url && faults.push(request.url()));
  await page.goto(url);
  await settle(page);
  return { page, faults };
}

/** Waits until what was asked of the page is drawn. */
export async function settle(page) {
  for (let frame = 0; frame < 3; frame++) await page.evaluate(() => new Promise(requestAnimationFrame));
}
