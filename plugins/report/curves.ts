// Sorts a run's metrics into charts.
import { directionOf, type MetricsLine } from "../trackers/mod.ts";
import type { Curve } from "./content.ts";

/** More than a chart has pixels. */
const MOST_POINTS = 1000;

type Place = Pick<Curve, "chart" | "label" | "section">;
type Point = readonly [update: number, sample: number, value: number];

/** Where a metric is drawn, if anywhere. Keys that differ only in their interval share a place. */
function placeOf(key: string): Place | undefined {
  const [group, first, second, ...rest] = key.split("/");
  const result = (chart: string, label: string) => ({ chart, label, section: "results" } as const);
  const training = (chart: string, label: string) => ({ chart, label, section: "training" } as const);
  if (group === "loss" && second !== undefined) {
    const chart = second === "total" ? "loss" : second;
    return result(chart, first === "online" ? "training" : [first, ...rest].join(" "));
  }
  if (group === "optim" && ["lr", "wd"].includes(first)) {
    return training(first === "lr" ? "Learning rate" : "Weight decay", [second, ...rest].join("/"));
  }
  if (group === "train_time") {
    const label = new Map([["update", "update"], ["data_wait", "waiting for data"]]).get(first);
    return label && second === "mean" ? training("Seconds for an update", label) : undefined;
  }
  if (group === "memory") return first === "resident_mib" ? training("Memory (MiB)", "resident") : undefined;
  return group === "lossdiff" ? undefined : result(group, key.slice(group.length + 1) || group);
}

/** Means of neighbours, each at the position of its last. */
function thinned(points: readonly Point[]): Point[] {
  const size = Math.ceil(points.length / MOST_POINTS);
  return Array.from({ length: Math.ceil(points.length / size) }, (_, at) => {
    const group = points.slice(at * size, (at + 1) * size);
    const [update, sample] = group.at(-1)!;
    return [update, sample, group.reduce((sum, point) => sum + point[2], 0) / group.length];
  });
}

const rounded = (value: number) => Number.isFinite(value) ? Number(value.toPrecision(6)) : null;

function curveOf(key: string, place: Place, points: readonly Point[]): Curve {
  const [direction, drawn] = [directionOf(key), thinned(points)];
  const better = direction === "lower" ? Math.min : Math.max;
  const finite = points.map((point) => point[2]).filter(Number.isFinite);
  return {
    ...place,
    key,
    direction,
    update: drawn.map((point) => point[0]),
    sample: drawn.map((point) => point[1]),
    values: drawn.map((point) => rounded(point[2])),
    last: rounded(points.at(-1)![2]),
    best: rounded(finite.reduce((best, value) => better(best, value), finite[0])),
  };
}

/** The curves of a run. Of a metric that is logged at several intervals, the finest is drawn. */
export function curvesOf(lines: readonly MetricsLine[]): Curve[] {
  const byKey = new Map<string, Point[]>();
  for (const { position: { update, sample }, metrics } of lines) {
    for (const [key, value] of Object.entries(metrics)) {
      if (!byKey.has(key)) byKey.set(key, []);
      byKey.get(key)!.push([update, sample, value]);
    }
  }
  const byPlace = new Map<string, Parameters<typeof curveOf>>();
  for (const [key, points] of byKey) {
    const place = placeOf(key);
    const id = JSON.stringify(place);
    if (place && points.length > (byPlace.get(id)?.[2].length ?? 0)) byPlace.set(id, [key, place, points]);
  }
  const curves = [...byPlace.values()].map((parts) => curveOf(...parts));
  const terms = curves.filter(({ label, chart }) => label === "training" && chart !== "loss");
  // A loss of one term is its own total.
  const twin = terms.length === 1 && curves.some(({ chart }) => chart === "loss") ? terms[0].chart : undefined;
  const hasTotal = ({ label }: Curve) => curves.some((other) => other.chart === "loss" && other.label === label);
  return curves.filter((curve) => curve.chart !== twin || !hasTotal(curve))
    .sort((a, b) => Number(b.chart === "loss") - Number(a.chart === "loss"));
}
