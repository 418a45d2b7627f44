/// <reference lib="dom" />
// The script of a report. `deno task report` bundles it into ../page.gen.ts.
import type { Content } from "../content.ts";
import { charts } from "./charts.ts";
import { element } from "./dom.ts";
import { predictions } from "./predictions.ts";
import { configs, heading, results, timeSpent } from "./tables.ts";

const content: Content = JSON.parse(document.getElementById("content")!.textContent!);
const { runs } = content;
const [curves, samples] = [charts(runs, "results", "Loss and metrics"), predictions(runs)];
document.body.append(element(
  "main",
  heading(content),
  results(runs),
  ...runs.length > 1 ? [curves, samples] : [samples, curves],
  timeSpent(runs),
  charts(runs, "training", "Optimizer and machine"),
  configs(content),
));
