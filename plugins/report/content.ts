// What a report holds: the plain data that is written into the page, and that its script draws.

/** One sample's points with a field on them. Arrays are little-endian float32 in base64. */
export interface ShownSample {
  readonly name: string;
  /** Its place among the errors, from 0 for the smallest. */
  readonly rank: number;
  /** How many points were scored, of which the arrays may hold only some. */
  readonly points: number;
  readonly isVector: boolean;
  /** Three coordinates for each point. */
  readonly positions: string;
  /** Of a vector, these are lengths, and `error` is that of the difference. */
  readonly truth: string;
  readonly prediction: string;
  readonly error: string;
}

/** The best, median and worst sample of one field in one evaluation. */
export interface ShownField {
  readonly dataset: string;
  readonly field: string;
  readonly weights?: string;
  readonly update: number;
  /** The relative L2 error of each sample in rising order; null for one that is not finite. */
  readonly errors: readonly (number | null)[];
  readonly samples: { readonly [Role in "best" | "median" | "worst"]: ShownSample };
}

/** What a run knows of itself beyond its config and metrics. */
export interface Progress {
  readonly status: "running" | "finished" | "stopped";
  /** When this was noted, in ISO 8601. */
  readonly time: string;
  readonly update: number;
  readonly lastUpdate: number;
  readonly parameters: number;
  readonly backend: string;
  readonly seconds: { readonly total: number; readonly updates: number; readonly data: number };
}

/** One line of a chart. */
export interface Curve {
  readonly chart: string;
  readonly label: string;
  /** Charts of the machine and the optimizer come after those of the results. */
  readonly section: "results" | "training";
  /** The metric, whose name says which way is better. */
  readonly key: string;
  readonly direction: "lower" | "higher" | "neutral" | "unknown";
  readonly update: readonly number[];
  readonly sample: readonly number[];
  /** Null where the value was not finite. */
  readonly values: readonly (number | null)[];
  readonly last: number | null;
  readonly best: number | null;
}

/** One run. */
export interface RunContent {
  /** Tells it from the others in the page. */
  readonly label: string;
  readonly model: string;
  readonly progress?: Progress;
  readonly curves: readonly Curve[];
  readonly fields: readonly ShownField[];
  /** As YAML. */
  readonly config: string;
}

/** The whole page. */
export interface Content {
  readonly title: string;
  readonly runs: readonly RunContent[];
  /** Each key of the config in which the runs differ, with their values; null where a run lacks it. */
  readonly differences: readonly (readonly [key: string, values: readonly (string | null)[]])[];
}
