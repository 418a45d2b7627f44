// The normalizers of a run. Those without figures get them from the training set, whichever dataset names them.
import { type Configured, type Dataset, EddyError, type NdArray, type Normalizer } from "../../core/mod.ts";
import { fixedReading, property } from "./properties.ts";
import { toFloats } from "./values.ts";

type Chain = readonly Configured<"normalizers">[];

/** Builds the normalizers of one property. */
export type ChainBuilder = (name: string, chain: Chain) => Promise<readonly Normalizer[]>;

/** What figures are computed from. */
export interface TrainingData {
  /** Before normalizers and wrappers. */
  readonly raw: Dataset;
  /** After them, as far as they are built. Only its `index` is read, to learn which samples are trained on. */
  wrapped(): Dataset;
  /** The normalizers of the properties that training reads. */
  readonly chains: Readonly<Record<string, Chain>>;
}

/** For normalizers that have no data to compute figures from. */
export const statedChains: ChainBuilder = (_, chain) => Promise.all(chain.map((link) => link.create({})));

/** Equal chains of one property are built once, and so have the same figures in every dataset. */
export function fittedChains(training: TrainingData): ChainBuilder {
  const built = new Map<string, Promise<Normalizer[]>>();
  return (name, chain) => {
    const names = fittedTogether(name, chain, training.chains);
    const key = JSON.stringify(names) + signatureOf(chain);
    if (!built.has(key)) built.set(key, buildChain(chain, names, training));
    return built.get(key)!;
  };
}

function signatureOf(chain: Chain): string {
  return JSON.stringify(chain.map(({ kind, options }) => [kind, options]));
}

/** Figures of their own would put the surface and the volume into different coordinate systems. */
function fittedTogether(name: string, chain: Chain, chains: TrainingData["chains"]): string[] {
  const isPosition = (other: string) => other.endsWith("_position");
  const alike = Object.keys(chains).filter((other) =>
    isPosition(name) && isPosition(other) && signatureOf(chains[other]) === signatureOf(chain)
  );
  return alike.length > 0 ? alike : [name];
}

async function buildChain(chain: Chain, names: readonly string[], training: TrainingData): Promise<Normalizer[]> {
  const normalizers: Normalizer[] = [];
  for (const link of chain) {
    const earlier = [...normalizers];
    normalizers.push(await link.create({ values: () => valuesOf(names, earlier, training) }));
  }
  return normalizers;
}

async function* valuesOf(
  names: readonly string[],
  earlier: readonly Normalizer[],
  { raw, wrapped }: TrainingData,
): AsyncGenerator<NdArray<Float32Array>> {
  const getters = names.map((name) => [name, property(raw, name)] as const);
  for await (const index of distinctIndices(wrapped(), raw.length)) {
    const reading = fixedReading(index);
    for (const [name, get] of getters) {
      const values = toFloats(await get(index, reading), name);
      if (!allFinite(values.data)) {
        const sample = raw.describe?.(index) ?? `sample ${index} of the training set`;
        throw new EddyError(`${sample}: ${name} holds NaN or infinity. Mend the sample or leave it out.`);
      }
      yield earlier.reduce((result, normalizer) => normalizer.normalize(result, { training: true }), values);
    }
  }
}

function allFinite(data: Float32Array): boolean {
  for (let i = 0; i < data.length; i++) if (!Number.isFinite(data[i])) return false;
  return true;
}

async function* distinctIndices(wrapped: Dataset, rawLength: number): AsyncGenerator<number> {
  const seen = new Uint8Array(rawLength);
  for (let position = 0, left = rawLength; position < wrapped.length && left > 0; position++) {
    const index = await wrapped.getters.index(position, fixedReading(position)) as number;
    if (seen[index] !== 0) continue;
    seen[index] = 1;
    left--;
    yield index;
  }
}
