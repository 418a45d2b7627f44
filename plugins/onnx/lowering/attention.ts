// Attention one tile of scores at a time: a loop over heads around a loop over blocks of queries. The backward pass
// computes each tile again. Masks and row offsets ride along in the matrix products as an extra column, which costs
// far less than another pass over the tile.
import { type AttentionOptions, MASKED_SCORE } from "../../../core/mod.ts";
import type { Builder } from "../format/builder.ts";
import type { Value } from "../format/model.ts";
import { cast, where } from "./elementwise.ts";
import { concat, expand, padTo, slice } from "./movement.ts";
import { matmul, sum } from "./products.ts";
import { counters, draws, word } from "./random.ts";
import { scan } from "./scan.ts";

/** An attention op with its inputs. */
export interface Attention extends AttentionOptions {
  readonly q: Value;
  readonly k: Value;
  readonly v: Value;
  readonly mask?: Value;
  readonly randomKeys?: Value;
  /** About how many scores to hold at a time. */
  readonly tileSize: number;
}

/** Below this many queries a block, packing the keys for each product costs more than the cache saves. */
const LEAST_BLOCK = 512;

/** Values `[batch, heads, tokens, …]` by name, or their parts for one tile. */
type Operands = Readonly<Record<string, Value>>;

/** What one tile gives: its rows of a result for the queries, and the running totals of results for the keys. */
type Tile = (b: Builder, operands: Operands, totals: readonly Value[]) => { rows: Value; totals: readonly Value[] };

/** The result of the `attention` op. */
export function attention(b: Builder, op: Attention): Value {
  const { byQuery, byKey } = scoreOperands(b, op);
  return overTiles(b, op, byQuery, { ...byKey, v: op.v }, 0, (b, tile) => {
    const weights = probabilities(b, op, tile);
    const kept = keptShare(b, op, tile);
    return { rows: matmul(b, kept ? b.map("Mul", [weights, kept]) : weights, tile.v), totals: [] };
  })[0];
}

/** The gradients of q, k and v, given the op's `result` and its gradient `g`. */
export function attentionGradients(b: Builder, op: Attention, result: Value, g: Value): Value[] {
  const { q, v, scale, dropout } = op;
  const { byQuery, byKey } = scoreOperands(b, op);
  // What the softmax subtracts from each row of its gradient equals g · result.
  const offset = sum(b, b.map("Mul", [g, result]), [3]);
  const queries = { ...byQuery, q, g, ...dropout ? { offset } : { gWide: withColumn(b, g, offset) } };
  const keys = { ...byKey, v: dropout ? v : withColumn(b, v, b.scalar(-1)) };
  const [dq, dk, dv] = overTiles(b, op, queries, keys, 2, (b, tile, [dk, dv]) => {
    const weights = probabilities(b, op, tile);
    const kept = keptShare(b, op, tile);
    const spread = matmul(b, kept ? tile.g : tile.gWide, tile.v, { transposeB: true });
    const centred = kept ? b.map("Sub", [b.map("Mul", [spread, kept]), tile.offset]) : spread;
    const dScores = b.map("Mul", [weights, centred]);
    return {
      rows: matmul(b, dScores, tile.k, { scale }),
      totals: [
        matmul(b, dScores, tile.q, { transposeA: true, scale, plus: dk }),
        matmul(b, kept ? b.map("Mul", [weights, kept]) : weights, tile.g, { transposeA: true, plus: dv }),
      ],
    };
  });
  return [dq, op.mask ? b.map("Mul", [dk, byMask(b, op.mask, 1, 0)]) : dk, dv];
}

/** What `probabilities` and `keptShare` read. */
function scoreOperands(b: Builder, op: Attention): { byQuery: Operands; byKey: Operands } {
  const { q, mask, randomKeys, dropout, scale } = op;
  const [batch, heads, queries] = q.shape;
  // A hidden key becomes zeros, so that its score is the extra column's alone and passes no gradient to q.
  const k = mask ? where(b, [b.reshape(mask, [batch, 1, mask.shape[1], 1]), op.k, b.scalar(0)]) : op.k;
  const byQuery: Record<string, Value> = mask ? { qWide: withColumn(b, b.map("Mul", [q, scale]), b.scalar(1)) } : { q };
  const byKey: Record<string, Value> = mask ? { k, kWide: withColumn(b, k, byMask(b, mask, 0, MASKED_SCORE)) } : { k };
  if (dropout && randomKeys) {
    const rowStarts = b.map("Mul", [counters(b, [1, heads, queries, 1]), word(b, k.shape[2])]);
    byQuery.counter = expand(b, b.map("Add", [rowStarts, word(b, dropout.salt)]), [batch, heads, queries, 1]);
    byKey.key = cast(b, expand(b, b.reshape(randomKeys, [batch, 1, 1, 1]), [batch, heads, 1, 1]), "uint32");
  }
  return { byQuery, byKey };
}

function probabilities(b: Builder, { mask, scale }: Attention, tile: Operands): Value {
  const scores = mask
    ? matmul(b, tile.qWide, tile.kWide, { transposeB: true })
    : matmul(b, tile.q, tile.k, { transposeB: true, scale });
  return b.map("Softmax", [scores]);
}

/** With dropout, what each probability is multiplied by. */
function keptShare(b: Builder, { dropout, k }: Attention, tile: Operands): Value | undefined {
  if (!dropout) return undefined;
  const drawn = draws(b, b.map("Add", [tile.counter, counters(b, [k.shape[2]])]), tile.key);
  // Draws are multiples of 2⁻²⁴. The rate is rounded up to one, as float32 might round it down.
  const kept = b.map("GreaterOrEqual", [drawn, Math.ceil(dropout.rate * 2 ** 24) / 2 ** 24], {}, "bool");
  return b.map("Mul", [cast(b, kept, "float32"), 1 / (1 - dropout.rate)]);
}

/** One number for each key, `[batch, 1, keys, 1]`. */
function byMask(b: Builder, mask: Value, visible: number, hidden: number): Value {
  return where(b, [b.reshape(mask, [mask.shape[0], 1, mask.shape[1], 1]), b.scalar(visible), b.scalar(hidden)]);
}

function withColumn(b: Builder, x: Value, column: Value): Value {
  return concat(b, [x, expand(b, column, x.shape.with(3, 1))], 3);
}

/** How many heads share a tile, and into how many blocks of how many queries each head is cut. */
function tiling({ q, k, tileSize }: Attention): { group: number; blocks: number; block: number } {
  const [heads, queries, keys] = [q.shape[0] * q.shape[1], q.shape[2], k.shape[2]];
  const blocks = Math.ceil(queries / Math.max(LEAST_BLOCK, Math.floor(tileSize / keys)));
  let group = Math.max(1, Math.min(heads, Math.floor(tileSize / (queries * keys))));
  while (heads % group !== 0) group--;
  return { group, blocks, block: Math.ceil(queries / blocks) };
}

/** Runs `tile` over all tiles. Returns its rows, shaped like q, and then its `totalCount` totals, shaped like k. */
function overTiles(
  b: Builder,
  op: Attention,
  byQuery: Operands,
  byKey: Operands,
  totalCount: number,
  tile: Tile,
): Value[] {
  const { group, blocks, block } = tiling(op);
  const [batch, heads, queries, width] = op.q.shape;
  const [groups, inTile] = [batch * heads / group, group > 1 ? [group] : []];
  const names = [...Object.keys(byQuery), ...Object.keys(byKey)];
  // Padded queries have a gradient of zero, so they add nothing to the totals.
  const cut = Object.values(byQuery).map((x) =>
    b.reshape(padTo(b, x, 2, blocks * block), [groups, blocks, ...inTile, block, x.shape[3]])
  );
  const whole = Object.values(byKey).map((x) => b.reshape(x, [groups, ...inTile, ...x.shape.slice(2)]));
  const [rows, ...totals] = scan(b, { carried: [], stacked: [...cut, ...whole] }, (b, head) => {
    const zeros = expand(b, b.scalar(0), [...inTile, ...op.k.shape.slice(2)]);
    const start = { carried: Array<Value>(totalCount).fill(zeros), stacked: head.stacked.slice(0, cut.length) };
    const { carried, stacked } = scan(b, start, (b, step) => {
      const parts = [...step.stacked, ...head.stacked.slice(cut.length)];
      const operands = Object.fromEntries(names.map((name, position) => [name, parts[position]]));
      const { rows, totals } = tile(b, operands, blocks > 1 ? step.carried : []);
      return { carried: totals, stacked: [rows] };
    });
    return { carried: [], stacked: [...stacked, ...carried] };
  }).stacked;
  const padded = b.reshape(rows, [batch, heads, blocks * block, width]);
  return [slice(b, padded, 2, 0, queries), ...totals.map((total) => b.reshape(total, op.k.shape))];
}
