import { appendFile, mkdir } from "node:fs/promises";
import { join, resolve } from "node:path";
import process from "node:process";
import * as v from "valibot";
import {
  between,
  define,
  described,
  type Entry,
  fileError,
  type Position,
  type Run,
  text,
  type Tracker,
} from "../../core/mod.ts";

async function writeEvents(folder: string, start: Position): Promise<Tracker> {
  const { restartEvent, scalarsEvent, versionEvent } = await import("./events.ts");
  // TensorBoard reads the files of a folder in the order of their names.
  const file = join(folder, `events.out.tfevents.${(Date.now() / 1000).toFixed(3)}.${process.pid}`);
  const append = (event: Uint8Array) =>
    appendFile(file, event).catch((error) => Promise.reject(fileError("write", file, error)));
  await mkdir(folder, { recursive: true }).catch((error) => Promise.reject(fileError("create", folder, error)));
  await append(versionEvent());
  await append(restartEvent(start.update + 1));
  return { record: ({ update }, metrics) => append(scalarsEvent(update, metrics)) };
}

function standIn(service: string, run: Run, start: Position): Promise<Tracker> {
  const folder = join(run.folder, "runs");
  run.setup.log.info(`Nothing is sent to ${service}: the metrics go to TensorBoard event files in ${folder}.`);
  return writeEvents(folder, start);
}

/** `trackers.TensorBoard` */
export const tensorBoard: Entry<"trackers"> = define(
  described(
    "Writes TensorBoard event files.",
    v.strictObject({
      log_dir: described("Inside the run's folder.", v.optional(text(), "runs")),
      flush_secs: described("Accepted for Noether's configs; each record is written at once.", v.optional(between(0))),
    }),
  ),
  ({ log_dir }, { run, start }) => writeEvents(resolve(run.folder, log_dir), start),
);

const unused = v.optional(text());

/** `trackers.WandB` */
export const wandB: Entry<"trackers"> = define(
  described(
    "Stands in for Weights & Biases with TensorBoard event files.",
    v.strictObject({
      entity: unused,
      project: unused,
      mode: v.optional(v.picklist(["online", "offline", "disabled"]), "online"),
    }),
  ),
  ({ mode }, { run, start }) => mode === "disabled" ? { record() {} } : standIn("Weights & Biases", run, start),
);

/** `trackers.Trackio` */
export const trackio: Entry<"trackers"> = define(
  described(
    "Stands in for Trackio with TensorBoard event files.",
    v.strictObject({ project: text(), space_id: unused }),
  ),
  (_, { run, start }) => standIn("Trackio", run, start),
);
