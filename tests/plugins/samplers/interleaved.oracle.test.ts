import { expect, test } from "bun:test";
import { EddyError } from "../../../core/mod.ts";
import { interleavedSampler, sequentialSampler } from "../../../plugins/samplers/mod.ts";
import { oracleFile } from "../../support/oracle.ts";

const camelCase = (fields) =>
  Object.fromEntries(
    Object.entries(fields).filter(([, value]) => value !== null)
      .map(([key, value]) => [key.replace(/_(.)/g, (_, letter) => letter.toUpperCase()), value]),
  );

const part = (size, indices) => ({
  datasetLength: size,
  sampler: indices ? { length: indices.length, indexAt: (_, position) => indices[position] } : sequentialSampler(size),
});

function run({ train_size, train_indices, callbacks = [], evaluation, ...fields }) {
  const sampler = interleavedSampler({
    ...camelCase(fields),
    ...part(train_size, train_indices),
    evaluationOnly: evaluation,
    evaluations: callbacks.map(({ size, indices, ...rest }) => ({ ...camelCase(rest), ...part(size, indices) })),
  });
  return { start: sampler.start, batches: [...sampler] };
}

for (const { name, input, expected } of oracleFile("interleaved_sampler.json").flatMap(({ cases }) => cases)) {
  test(name, () => expected.error ? expect(() => run(input)).toThrow(EddyError) : expect(run(input)).toEqual(expected));
}
