// The report in Chromium.
import { afterAll, expect, test } from "bun:test";
import { join } from "node:path";
import { writeReport } from "../../../plugins/report/mod.ts";
import { launchBrowser, openPage, settle } from "../../support/browser.ts";
import { scratch } from "../../support/scratch.ts";
import { aero, OFFLINE, run, tiny } from "../trainers/support.ts";
import { contentOf, floatsOf, MARKUP } from "./support.ts";

const browser = await launchBrowser();
afterAll(() => browser.close());

const output_path = scratch();
const callbacks = [{ kind: "aero.FieldMetrics", dataset_key: "test", every_n_updates: 2 }];
const flow = await run(
  aero({ num_surface_points: 300 }, { output_path, name: MARKUP, trainer: { max_updates: 6, callbacks } }),
);
const plain = await run(tiny({ output_path, run_id: "a&lt;b", trainer: { callbacks: [OFFLINE] } }));

const open = (folder, options) => openPage(browser, join(folder, "report.html"), options);
const pictures = async (page, selector) =>
  await settle(page).then(() => page.$$eval(selector, (all) => all.map((canvas) => canvas.toDataURL())));
const headings = (page) => page.locator("h2").allTextContents();

/** For each canvas, the share of its pixels for which `holds(red, green, blue, alpha)`. */
const shares = (page, selector, holds) =>
  page.evaluate(`[...document.querySelectorAll("${selector}")].map((canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((_, at) => at % 4 === 0 && (${holds})(...data.subarray(at, at + 4))).length * 4 / data.length;
  })`);

test("it draws curves and shapes, fetches nothing, and keeps users' text as text", async () => {
  const { page, faults } = await open(flow.folder);
  expect(await page.locator("h1").textContent()).toBe(MARKUP);
  expect(await page.title()).toStartWith("</script></title><!--<img");
  expect(await page.locator("pre").textContent()).toContain("<img src=x");
  expect(await page.locator("img").count()).toBe(0);
  const tile = page.locator('.tile[title="loss/test/surface_pressure_l2err"] b');
  expect(Number(await tile.textContent())).toBeCloseTo(flow.metrics["loss/test/surface_pressure_l2err"], 2);
  const curves = await shares(page, ".chart canvas", (red, _, blue) => Math.abs(red - blue) > 100);
  expect([curves.length > 8, Math.min(...curves) > 0.002]).toEqual([true, true]);
  const shapes = await shares(page, "figure canvas", (_, __, ___, alpha) => alpha > 0);
  expect(shapes.map((share) => share > 0.2 && share < 0.8)).toEqual([true, true, true]);
  expect(faults).toEqual([]);
});

test("the three panels turn together, go back, tell the values under the pointer, and follow each control", async () => {
  const { page, faults } = await open(flow.folder);
  const [panel, home] = [page.locator("figure canvas").first(), await pictures(page, "figure canvas")];
  await panel.hover();
  const values = await page.locator("figure h3 small").allTextContents();
  const [truth, prediction, error] = values.map((text) => parseFloat(text.replace("−", "-")));
  expect(prediction - truth).toBeCloseTo(error, 2);
  const known = floatsOf(contentOf(flow.folder).runs[0].fields[0].samples.median.truth);
  expect(truth).toBeWithin(Math.min(...known), Math.max(...known));

  const seen = new Set(home);
  async function expectNew(action) {
    await action;
    const before = seen.size;
    for (const picture of await pictures(page, "figure canvas")) seen.add(picture);
    expect(seen.size).toBe(before + 3);
  }
  await expectNew(panel.dragTo(panel, { targetPosition: { x: 60, y: 40 } }));
  await expectNew(page.keyboard.press("ArrowLeft"));
  await expectNew(page.keyboard.press("+"));
  await panel.dblclick();
  expect(await pictures(page, "figure canvas")).toEqual(home);
  for (const name of ["Best", "Worst", "Points", "x up"]) await expectNew(page.getByRole("button", { name }).click());
  await expectNew(page.selectOption("select", "volume_velocity"));
  expect(faults).toEqual([]);
});

test("a run without fields has no 3D part, and its charts follow the axis and the colour scheme", async () => {
  const { page, faults } = await open(plain.folder);
  expect(await headings(page)).toEqual(["Loss and metrics", "Time spent", "Optimizer and machine", "Config"]);
  await page.getByRole("button", { name: "Samples" }).first().click();
  const [light] = await pictures(page, ".chart canvas");
  await page.locator(".u-over").first().hover();
  expect(await page.locator(".chart small").first().textContent()).toMatch(/^sample 1[24]$/);
  await page.emulateMedia({ colorScheme: "dark" });
  expect((await pictures(page, ".chart canvas"))[0]).not.toBe(light);
  expect(faults).toEqual([]);
});

test("a run of no updates, and a comparison, fit a narrow window", async () => {
  const [empty, both] = [await run(tiny({ trainer: { max_updates: 0 } })), scratch()];
  await writeReport([flow.folder, plain.folder], join(both, "report.html"));
  for (const folder of [empty.folder, flow.folder, both]) {
    const { page, faults } = await open(folder, { viewport: { width: 360, height: 700 } });
    expect([await page.evaluate("document.documentElement.scrollWidth"), faults]).toEqual([360, []]);
    if (folder !== both) continue;
    expect(await page.locator("thead").first().locator("th").allTextContents()).toEqual(["", "run", "a&lt;b"]);
    expect(await page.locator("td").allTextContents()).toContain(MARKUP);
  }
});
