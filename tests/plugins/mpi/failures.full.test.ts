import { expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { openCheckpoint } from "../../../plugins/checkpoints/mod.ts";
import { checkpointsIn, folderOf, logOf, tiny } from "../trainers/support.ts";
import { eddy, execute, MPI_ENV, mpirun, rankedFile, timesShown } from "./support.ts";

const acting = (...acts) =>
  tiny({
    trainer: {
      effective_batch_size: 6,
      callbacks: acts.map(([act, rank]) => ({ kind: "ranked.Act", act, rank, at: 3 })),
    },
  });
const errorsOf = ({ stderr }) => stderr.split("\n").filter((line) => line.startsWith("error"));

test.concurrent("a rank that throws ends all, with its error shown once and the state saved", async () => {
  const config = acting(["throw", 1]);
  const result = await mpirun(3, eddy("train", [rankedFile(config)]));
  expect([result.status, errorsOf(result)]).toEqual([1, ["error: rank 1: the probe fails"]]);
  expect(logOf(folderOf(config))).toContain("error: rank 1: the probe fails");
  const checkpoint = await openCheckpoint(`${folderOf(config)}/checkpoints/${checkpointsIn(folderOf(config))[0]}`);
  expect([checkpoint.full, checkpoint.manifest.position.update]).toEqual([true, 3]);
});

test.concurrent("it does not wait for a rank that is busy", async () => {
  const result = await mpirun(3, eddy("train", [rankedFile(acting(["hang", 0], ["throw", 2]))], "deno"));
  expect([result.status, errorsOf(result)]).toEqual([1, ["error: rank 2: the probe fails"]]);
});

test.concurrent("a rank that exits in the middle takes the others with it", async () => {
  const result = await mpirun(2, eddy("train", [rankedFile(acting(["exit", 1]))]));
  expect([result.status, timesShown(result, "Finished")]).toEqual([1, 0]);
});

test.concurrent("ranks with different configs are told where those differ", async () => {
  const config = tiny(), file = rankedFile(config);
  const other = eddy("train", [file, "model.optimizer_config.lr=0.5"]);
  const result = await mpirun(1, [...eddy("train", [file]), ":", "-np", "1", ...other]);
  const fault = "model.optimizer_config.lr: is 0.05 on rank 0 and 0.5 on rank 1";
  expect([result.status, errorsOf(result)]).toEqual([2, [expect.stringContaining(fault)]]);
  expect(existsSync(folderOf(config))).toBe(false);
});

test.concurrent("a config that does not load is reported once", async () => {
  const result = await mpirun(2, eddy("train", ["missing.yaml"]));
  expect([result.status, errorsOf(result)]).toEqual([2, [expect.stringContaining("missing.yaml")]]);
});

test.concurrent("a batch size that the devices do not divide is reported with its place, and nothing else", async () => {
  const { status, stderr } = await execute(eddy("train", [rankedFile(tiny()), "devices=0,1,2"]), MPI_ENV);
  expect(stderr).toMatch(
    /^error: .*config.json:1:\d+: trainer.effective_batch_size: is 2 .* 3 ranks cannot share.*\n$/,
  );
  expect(status).toBe(2);
});

test.concurrent.each([
  ["/nowhere/libmpi.so.40", "cannot load Open MPI (/nowhere/libmpi.so.40"],
  ["libm.so.6", "libm.so.6 is not Open MPI"],
])("the library %s is refused", async (library, fault) => {
  const result = await mpirun(2, eddy("train", [rankedFile(tiny())]), { EDDY_MPI_LIBRARY: library });
  expect([result.status, errorsOf(result)]).toEqual([1, [expect.stringContaining(fault)]]);
});
