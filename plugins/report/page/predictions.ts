// The section with truth, prediction and error of the best, median and worst sample.
import type { RunContent, ShownField, ShownSample } from "../content.ts";
import { errorScale, valueScale } from "./colours.ts";
import { choice, count, element, figure, section } from "./dom.ts";
import type { Camera } from "./raster.ts";
import { type Surface, surfaceOf } from "./surface.ts";
import { createViewer, type Scene } from "./viewer.ts";

const ROLES = ["best", "median", "worst"] as const;

const floats = (text: string) => new Float32Array(Uint8Array.from(atob(text), (sign) => sign.charCodeAt(0)).buffer);
const isSurface = ({ field }: ShownField) => field.startsWith("surface");
const percent = (error: number | null) => error === null ? "NaN" : `${figure(100 * error, 3)}%`;

/** A sample's points, moved to the origin and scaled to a radius of 1, and the axes from the shortest to the longest. */
function centred({ positions }: ShownSample): { xyz: Float32Array; axes: number[]; isFlat: boolean } {
  const raw = floats(positions);
  const sorted = [0, 1, 2].map((axis) => raw.filter((value, at) => at % 3 === axis && Number.isFinite(value)).sort());
  const extents = sorted.map((values) => values.at(-1)! - values[0]);
  const radius = Math.hypot(...extents) / 2 || 1;
  const xyz = raw.map((value, at) => (value - sorted[at % 3][0] - extents[at % 3] / 2) / radius);
  return { xyz, axes: [0, 1, 2].sort((a, b) => extents[a] - extents[b]), isFlat: extents.includes(0) };
}

/** Cars and wings are lowest along the axis that points up, and are best seen from the side and a little above. */
function homeOf({ axes, isFlat }: ReturnType<typeof centred>, up = axes[0]): Camera {
  if (isFlat && up === axes[0]) return { up, zoom: 1, yaw: -Math.PI / 2, pitch: Math.PI / 2 };
  return { up, zoom: 1, yaw: (axes[2] === (up + 1) % 3 ? Math.PI / 2 : Math.PI) + 0.62, pitch: 0.3 };
}

/** The panels of each role. All share their scales, so that the worst sample also looks the worst. */
function panelsOf({ samples }: ShownField): Scene["panels"][] {
  const { isVector } = samples.best;
  const [truths, predictions, errors] = (["truth", "prediction", "error"] as const)
    .map((key) => ROLES.map((role) => floats(samples[role][key])));
  const [scale, ofError] = [valueScale(truths), errorScale(errors, isVector)];
  const titled = (title: string) => isVector ? `${title}, magnitude` : title;
  return ROLES.map((_, at) => [
    { title: titled("Truth"), values: truths[at], scale },
    { title: titled("Prediction"), values: predictions[at], scale },
    { title: isVector ? titled("Error") : "Error, prediction − truth", values: errors[at], scale: ofError },
  ]);
}

function caption(shown: ShownField, { name, rank, points }: ShownSample, drawn: number): HTMLElement {
  const facts = [
    element("b", /^([a-z]:)?[\\/]/i.test(name) ? `…/${name.split(/[\\/]/).slice(-2).join("/")}` : name),
    `rank ${count(rank + 1)} of ${count(shown.errors.length)} in ${shown.dataset} by relative L2 error`,
    `${drawn < points ? `${count(drawn)} of ` : ""}${count(points)} points`,
    `after update ${count(shown.update)}`,
  ];
  return Object.assign(element("p.facts", ...facts.map((fact) => element("span", fact))), { title: name });
}

export function predictions(runs: readonly RunContent[]): HTMLElement | undefined {
  const all = runs.flatMap(({ label, fields }) => fields.map((shown) => ({ label, shown })));
  if (all.length === 0) return undefined;
  const hasSeveralSets = new Set(all.map(({ shown }) => shown.dataset)).size > 1;
  const names = all.map(({ label, shown: { dataset, field, weights } }) =>
    [runs.length > 1 && label, hasSeveralSets && dataset, field, weights].filter(Boolean).join(" · ")
  );
  const [viewer, about, controls] = [createViewer(), element("div"), element("div.controls")];
  const surfaces = new Map<ShownSample, Surface>();
  let [{ shown }, role, asPoints] = [all[0], 1, false];
  const first = centred(shown.samples.median);
  let panels: Scene["panels"][];

  function show(home?: Camera): void {
    const sample = shown.samples[ROLES[role]], { xyz, axes } = centred(sample);
    const asSurface = isSurface(shown) && !asPoints;
    if (asSurface && !surfaces.has(sample)) surfaces.set(sample, surfaceOf(xyz, axes[2]));
    viewer.show({ shape: { xyz, surface: asSurface ? surfaces.get(sample) : undefined }, panels: panels[role] }, home);
    about.replaceChildren(caption(shown, sample, xyz.length / 3));
  }

  function open(at: number, home?: Camera): void {
    shown = all[at].shown;
    panels = panelsOf(shown);
    const labels = ROLES.map((name) =>
      `${name[0].toUpperCase()}${name.slice(1)} ${percent(shown.errors[shown.samples[name].rank])}`
    );
    const styles = isSurface(shown) ? ["Surface", "Points"] : [];
    controls.replaceChildren(
      choice(labels, (at) => (role = at, show()), role)!,
      choice(styles, (at) => (asPoints = at === 1, show()), Number(asPoints)) ?? "",
    );
    show(home);
  }

  open(0, homeOf(first));
  const menu = element("select", ...names.map((name) => element("option", name))) as HTMLSelectElement;
  Object.assign(menu, { ariaLabel: "Field", onchange: () => open(menu.selectedIndex) });
  return section(
    "Predictions",
    [
      all.length > 1 ? menu : element("span.note", names[0]),
      controls,
      choice(["x up", "y up", "z up"], (up) => show(homeOf(first, up)), first.axes[0]),
    ],
    viewer.node,
    element("div.below", about, element("p.note", "Drag to turn, scroll to zoom, double-click to reset")),
  );
}
