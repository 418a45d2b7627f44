// Curves, drawn by uPlot. A colour stands for a series of one run, or for a run among several.
import uPlot from "uplot";
import type { Curve, RunContent } from "../content.ts";
import { choice, colourOf, count, element, figure, section, swatch, valueOf } from "./dom.ts";

const HEIGHT = 170;
const DASHES = [["solid", []], ["dashed", [6, 4]], ["dotted", [2, 3]]] as const;
/** A curve with no more points than this shows them. */
const FEW = 30;

interface Line {
  readonly curve: Curve;
  readonly label: string;
  readonly colour: string;
  readonly dash: typeof DASHES[number];
}

interface Settings {
  axis: "update" | "sample";
  logarithmic: boolean;
}

function linesOf(runs: readonly RunContent[], chart: string, colours: string[]): Line[] {
  const curves = runs.flatMap((run, at) =>
    run.curves.filter((curve) => curve.chart === chart).map((curve) => ({ curve, at }))
  );
  const labels = [...new Set(curves.map(({ curve }) => curve.label))];
  return curves.map(({ curve, at }) => {
    if (!colours.includes(curve.label)) colours.push(curve.label);
    const colour = colourOf(runs.length > 1 ? at : colours.indexOf(curve.label));
    if (runs.length === 1) return { curve, label: curve.label, colour, dash: DASHES[0] };
    const label = labels.length > 1 ? `${runs[at].label} ${curve.label}` : runs[at].label;
    return { curve, label, colour, dash: DASHES[labels.indexOf(curve.label) % DASHES.length] };
  });
}

/** The values between which a logarithmic axis runs, if one suits them. */
function logRange(lines: readonly Line[]): [number, number] | undefined {
  const values = lines.flatMap(({ curve }) => curve.values).filter((value) => value !== null).sort((a, b) => a - b);
  const [least, most] = [values[0], values.at(-1)!];
  return lines[0].curve.direction === "lower" && least > 0 && most > 5 * least ? [least, most] : undefined;
}

/** Round values, as many to a decade as there is room for. */
function logTicks(least: number, most: number): number[] {
  const [first, decades] = [Math.floor(Math.log10(least)), Math.log10(most / least)];
  const factors = decades > 3.5 ? [1] : decades > 2 ? [1, 3] : [1, 2, 5];
  return Array.from({ length: Math.ceil(decades) + 2 }, (_, at) => first + at)
    .filter((power) => power % Math.ceil(decades / 6) === 0)
    .flatMap((power) => factors.map((factor) => factor * 10 ** power)).filter((tick) => tick >= least && tick <= most);
}

function plot(lines: readonly Line[], settings: Settings, holder: HTMLElement, show: (x?: number) => void): uPlot {
  const data = uPlot.join(lines.map(({ curve }) => [[...curve[settings.axis]], [...curve.values]]));
  const range = settings.logarithmic ? logRange(lines) : undefined;
  const axis = {
    stroke: () => valueOf("--faint"),
    grid: { stroke: () => valueOf("--line"), width: 1 },
    ticks: { show: false },
    font: "11px system-ui, sans-serif",
  };
  const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 5 });
  const options: uPlot.Options = {
    width: holder.clientWidth,
    height: HEIGHT,
    padding: [8, 14, 0, 0],
    legend: { show: false },
    cursor: { y: false, points: { show: false }, sync: { key: "curves" } },
    scales: {
      x: { time: false },
      y: range ? { distr: 3, range: (_, least, most) => [(least ?? range[0]) / 1.1, (most ?? range[1]) * 1.1] } : {},
    },
    axes: [
      { ...axis, size: 24, values: (_, ticks) => ticks.map((x) => Number.isInteger(x) ? compact.format(x) : "") },
      {
        ...axis,
        size: (_, labels) => 16 + 7 * Math.max(3, ...(labels ?? []).map(({ length }) => length)),
        values: (_, ticks) =>
          ticks.map((tick) => tick >= 1e-4 && tick < 1e-3 ? String(+tick.toPrecision(4)) : figure(tick)),
        ...range && { splits: (_, __, least, most) => logTicks(least, most), filter: (_, ticks) => ticks },
      },
    ],
    series: [
      {},
      ...lines.map(({ curve, colour, dash }) => ({
        stroke: () => valueOf(colour),
        width: curve.values.length > 10 * FEW ? 1.2 : 1.8,
        // A noisy curve would hide the evaluations that cross it.
        alpha: curve.label === "training" && lines.length > 1 && curve.values.length > 3 * FEW ? 0.55 : 1,
        dash: dash[1].map((length) => length * devicePixelRatio),
        points: { show: curve.values.length <= FEW, size: 6, fill: () => valueOf(colour) },
      })),
    ],
    hooks: { setCursor: [({ cursor: { idx } }) => show(idx == null ? undefined : data[0][idx])] },
  };
  return new uPlot(options, data, holder);
}

/** A card with one chart, and the way to draw it anew. */
function card(title: string, lines: readonly Line[], settings: Settings): [HTMLElement, () => void] {
  const [holder, position, values] = [element("div.plot"), element("small"), lines.map(() => element("b"))];
  function show(x?: number): void {
    position.textContent = x === undefined ? "" : `${settings.axis} ${count(x)}`;
    lines.forEach(({ curve }, at) => {
      const latest = curve[settings.axis].findLastIndex((own) => own <= x!);
      values[at].textContent = figure(x === undefined ? curve.last : curve.values[latest]);
    });
  }
  let chart: uPlot | undefined;
  function draw(): void {
    chart?.destroy();
    chart = plot(lines, settings, holder, show);
  }
  show();
  new ResizeObserver(() => chart ? chart.setSize({ width: holder.clientWidth, height: HEIGHT }) : draw())
    .observe(holder);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
  const legend = lines.map(({ colour, label, dash }, at) =>
    element("span", swatch(colour, label, dash[0]), values[at])
  );
  return [element("div.card.chart", element("h3", title, position), holder, element("div.legend", ...legend)), draw];
}

export function charts(runs: readonly RunContent[], part: Curve["section"], title: string): HTMLElement | undefined {
  // A single value makes no curve, and the results show it already.
  const isDrawn = ({ section, values }: Curve) => section === part && values.length > 1;
  const names = runs.flatMap(({ curves }) => curves.filter(isDrawn).map(({ chart }) => chart));
  if (names.length === 0) {
    const note = "A curve shows once a metric has been logged twice.";
    return part === "results" ? section(title, [], element("p.note", note)) : undefined;
  }
  const settings: Settings = { axis: "update", logarithmic: part === "results" };
  const colours = part === "results" ? ["training"] : undefined;
  const cards = [...new Set(names)].map((name) => card(name, linesOf(runs, name, colours ?? []), settings));
  function change(patch: Partial<Settings>): void {
    Object.assign(settings, patch);
    cards.forEach(([, draw]) => draw());
  }
  const controls = [
    choice(["Updates", "Samples"], (at) => change({ axis: at === 0 ? "update" : "sample" })),
    settings.logarithmic && choice(["Log", "Linear"], (at) => change({ logarithmic: at === 0 })),
  ];
  return section(title, controls, element("div.charts", ...cards.map(([node]) => node)));
}
