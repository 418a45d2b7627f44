// The parts of the page that are text: the heading, the results, the time spent and the config.
import type { Content, Curve, Progress, RunContent } from "../content.ts";
import { colourOf, count, duration, element, figure, section, swatch, table } from "./dom.ts";

const labelOf = (run: RunContent, at: number) => swatch(colourOf(at), run.label);

function badge({ status, update, lastUpdate }: Progress): HTMLElement {
  const text = { running: "Running", finished: "Finished", stopped: "Stopped" }[status];
  const share = update < lastUpdate && ` at ${Math.floor(100 * update / lastUpdate)}%`;
  return element(`span.badge.${status}`, text, share);
}

export function heading({ title, runs: [{ label, model, progress }, ...others] }: Content): HTMLElement {
  if (others.length > 0) return element("header", element("h1", title));
  const when = progress && new Date(progress.time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const facts = [label !== title && label, model].concat(
    progress
      ? [
        `${count(progress.parameters)} parameters`,
        `${count(progress.update)}${
          progress.update < progress.lastUpdate ? ` of ${count(progress.lastUpdate)}` : ""
        } ` +
        `updates in ${duration(progress.seconds.total)}`,
        progress.backend,
        progress.status === "running" ? `as of ${when}; reload for more` : when!,
      ]
      : [],
  );
  return element(
    "header",
    element("div.bar", element("h1", title), progress && badge(progress)),
    element("p.facts", ...facts.map((fact) => fact && element("span", fact))),
  );
}

const nameOf = ({ chart, label }: Curve) => label === chart ? chart : `${label} ${chart}`;
const isRanked = ({ direction }: Curve) => direction === "lower" || direction === "higher";

/** The metrics, and the losses without their terms. */
function resultsOf({ curves }: RunContent): Curve[] {
  const terms = curves.filter(({ label, chart }) => label === "training" && chart !== "loss").map(({ chart }) => chart);
  return curves.filter(({ section, chart }) => section === "results" && !terms.includes(chart));
}

function tile(curve: Curve): HTMLElement {
  // The best of a training loss is only its luckiest batch.
  const best = isRanked(curve) && curve.label !== "training" && curve.best !== null && curve.best !== curve.last;
  const value = element(
    "div",
    element("b", figure(curve.last)),
    best && element("small", `best ${figure(curve.best)}`),
  );
  return Object.assign(element("div.card.tile", element("span", nameOf(curve)), value), { title: curve.key });
}

export function results(runs: readonly RunContent[]): HTMLElement {
  if (runs.length === 1) return element("div.tiles", ...resultsOf(runs[0]).map(tile));
  const byName = runs.map((run) => new Map(resultsOf(run).map((curve) => [nameOf(curve), curve])));
  const metrics = [...new Set(byName.flatMap((curves) => [...curves.keys()]))].map((name) => {
    const curves = byName.map((curves) => curves.get(name));
    const known = curves.find((curve) => curve)!;
    const best = Math[known.direction === "lower" ? "min" : "max"](...curves.flatMap((curve) => curve?.last ?? []));
    const cell = (curve?: Curve) =>
      element(isRanked(known) && curve?.last === best ? "b" : "span", figure(curve?.last));
    return [name, ...curves.map(cell)];
  });
  const fact = (name: string, read: (progress: Progress) => Node | string) => [
    name,
    ...runs.map(({ progress }) => progress ? read(progress) : "–"),
  ];
  return section(
    "Results",
    [element("span.note", "The last value of each metric, the best in bold")],
    table([
      ["", ...runs.map(labelOf)],
      ...metrics,
      ["model", ...runs.map(({ model }) => model)],
      fact("parameters", ({ parameters }) => count(parameters)),
      fact("updates", ({ update }) => count(update)),
      fact("status", badge),
    ]),
  );
}

export function timeSpent(runs: readonly RunContent[]): HTMLElement | undefined {
  const longest = Math.max(...runs.map(({ progress }) => progress?.seconds.total ?? 0));
  const rows = runs.map(({ label, progress }) => {
    if (!progress?.seconds.total) return undefined;
    const { total, updates, data } = progress.seconds;
    const rest = Math.max(0, total - updates - data);
    const parts = [["updates", updates], ["waiting for data", data], ["evaluation, saving, the rest", rest]] as const;
    const bars = parts.map(([, seconds], at) => {
      const bar = element("i");
      Object.assign(bar.style, { width: `${100 * seconds / longest}%`, background: `var(--time-${at})` });
      return bar;
    });
    const legend = parts.map(([name, seconds], at) =>
      element("span", swatch(`--time-${at}`, name), element("b", duration(seconds)))
    );
    const title = element("h3", runs.length > 1 && `${label}: `, duration(total));
    return element("div.time", title, element("div.bars", ...bars), element("div.legend", ...legend));
  });
  return longest > 0 ? section("Time spent", [], element("div.card", ...rows)) : undefined;
}

export function configs({ runs, differences }: Content): HTMLElement {
  if (runs.length === 1) return section("Config", [], element("div.card", element("pre", runs[0].config)));
  const rows = differences.map(([key, values]) => [key, ...values.map((value) => value ?? "–")]);
  return section(
    "Configs",
    [element("span.note", rows.length > 0 ? "The keys that differ" : "They differ in nothing but the run's id")],
    rows.length > 0 && table([["", ...runs.map(labelOf)], ...rows]),
    ...runs.map((run, at) => element("details.card", element("summary", labelOf(run, at)), element("pre", run.config))),
  );
}
