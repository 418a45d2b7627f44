// The loop that attention and its gradients share. An invocation holds a few rows of one side (queries, or keys) in
// registers and streams the rows of the other side past them: dot products, weights from those, weighted sums.
import type { Storage } from "../wgsl/binding.ts";
import { Index, ravel, unravel } from "../wgsl/index.ts";
import { type Kernel, Shader, times } from "../wgsl/shader.ts";
import { inside, quadOf, type Reader, rotateThrough, spreadQuad, within } from "./common.ts";
import type { SweepShape, SweepTiles } from "./sweep_tiles.ts";
import { stretchOf } from "./teams.ts";

/** What happens to one held row. */
export interface HeldRow {
  /** From the dot products with a streamed row: its weight in each sum, and a factor for what they hold so far. */
  weigh(streamed: Index, dots: readonly string[]): { weights: readonly string[]; rescale?: string };
  /** May change the finished `sums`. In one of the row's lanes, the conditions of `leading` hold. */
  finish?(sums: readonly string[], leading: readonly string[]): void;
}

/** A sweep with its operands. */
export interface Sweep {
  /** Operand i of the held side is multiplied with operand i of the streamed side. */
  readonly held: readonly Reader[];
  readonly streamed: readonly Reader[];
  /** Which streamed operand each sum is of, and where in `storage` a position of `[parts, heads, held, width]` is. */
  readonly sums: readonly { of: number; placeOf(at: Index): Index }[];
  readonly storage: Storage;
  hold(shader: Shader, place: { turn: Index; part: Index; head: Index; row: Index }): HeldRow;
}

/** A dispatch for each turn of a sweep. */
export function sweepKernels(shape: SweepShape, tiles: SweepTiles, sweep: Sweep): Kernel[] {
  const { heads, held, streamed, width } = shape;
  const { rows, lanes, teams, staged, block, parts, turns } = tiles;
  const counts = [parts, heads, Math.ceil(held / rows / teams)];
  const shader = new Shader(counts.reduce((a, b) => a * b), teams * lanes);
  const [part, head, place] = unravel(shader.group, counts);
  const [team, lane] = shader.local.divide(lanes);
  const turn = turns > 1 ? shader.argument(turns) : Index.of(0);
  const ownQuads = times(Math.ceil(width / 4 / lanes), (j) => lane.plus(j * lanes));
  const quadsPerRow = ownQuads.length * lanes;

  // Columns beyond the width enter dot products, so they have to be zeros.
  const loadQuad = (read: Reader, length: number, row: Index, quad: Index) =>
    quadOf(shader, quad.times(4), width, (column) => {
      return read(shader, ravel([head, within(shader, row, length), column], [heads, length, width]));
    }, "zeros");

  const rowAt = (i: Index) => place.times(teams).plus(team).times(rows).plus(i);
  const registersFor = (list: readonly unknown[]) => list.map(() => ownQuads.map(() => shader.variable("vec4f()")));
  const mine = times(rows, (i) => ({
    operands: registersFor(sweep.held),
    sums: registersFor(sweep.sums),
    rule: sweep.hold(shader, { turn, part, head, row: within(shader, rowAt(Index.of(i)), held) }),
  }));
  /** Visits the quads of one operand or sum in all rows. */
  const visit = (registers: readonly string[][], body: (row: Index, quad: Index, name: string) => void) =>
    rotateThrough(shader, registers, (i, names) => {
      rotateThrough(
        shader,
        names.map((name) => [name]),
        (j, [name]) => body(rowAt(i), j.times(lanes).plus(lane), name),
      );
    });
  sweep.held.forEach((read, operand) => {
    visit(mine.map(({ operands }) => operands[operand]), (row, quad, name) => {
      shader.line(`${name} = ${loadQuad(read, held, row, quad)};`);
    });
  });
  const startOf = (row: Index) => ravel([part, head, within(shader, row, held)], [parts, heads, held]).times(width);
  if (turns > 1) {
    sweep.sums.forEach(({ placeOf }, s) => {
      visit(mine.map(({ sums }) => sums[s]), (row, quad, name) => {
        const earlier = quadOf(
          shader,
          quad.times(4),
          width,
          (column) => shader.load(sweep.storage, placeOf(startOf(row).plus(column))),
        );
        shader.line(`${name} = select(vec4f(), ${earlier}, ${turn} > 0u);`);
      });
    });
  }

  const stages = staged ? sweep.streamed.map(() => shader.shared("vec4f", block * quadsPerRow)) : [];
  const streamedQuads = (operand: number, first: Index, inBlock: Index) =>
    ownQuads.map((quad) =>
      staged
        ? shader.value(`${stages[operand]}[${inBlock.times(quadsPerRow).plus(quad)}]`)
        : loadQuad(sweep.streamed[operand], streamed, first.plus(inBlock), quad)
    );
  const ownDots = (first: Index, inBlock: Index) =>
    mine.map(({ operands }) =>
      operands.map((quads, operand) => {
        const others = streamedQuads(operand, first, inBlock);
        const products = quads.map((quad, j) => `${quad} * ${others[j]}`);
        return shader.value(`dot(${products.join(" + ")}, vec4f(1f))`);
      })
    );
  const accumulate = (first: Index, inBlock: Index, dots: readonly (readonly string[])[]) =>
    mine.forEach(({ sums, rule }, i) => {
      const { weights, rescale } = rule.weigh(within(shader, first.plus(inBlock), streamed), dots[i]);
      sums.forEach((quads, s) => {
        const others = streamedQuads(sweep.sums[s].of, first, inBlock);
        quads.forEach((sum, j) => {
          shader.line(`${sum} = ${sum}${rescale ? ` * ${rescale}` : ""} + ${weights[s]} * ${others[j]};`);
        });
      });
    });

  const stage = (first: Index) => {
    shader.loop({ from: shader.local, to: block * quadsPerRow, step: shader.groupSize }, (cell) => {
      const [inBlock, quad] = unravel(cell, [block, quadsPerRow]);
      sweep.streamed.forEach((read, operand) => {
        shader.line(`${stages[operand]}[${cell}] = ${loadQuad(read, streamed, first.plus(inBlock), quad)};`);
      });
    });
    shader.barrier();
  };
  /** Lanes publish their shares of a block's dot products. The result adds those up for one streamed row. */
  const exchange = (first: Index) => {
    const cells = mine.map(() => sweep.held.map(() => shader.shared("f32", block * shader.groupSize)));
    const cellOf = (inBlock: Index, from: Index) => ravel([inBlock, team, from], [block, teams, lanes]);
    shader.loop({ to: block }, (inBlock) => {
      const names = cells.flat();
      ownDots(first, inBlock).flat().forEach((dot, i) =>
        shader.line(`${names[i]}[${cellOf(inBlock, lane)}] = ${dot};`)
      );
    });
    shader.barrier();
    const total = (name: string, inBlock: Index) =>
      shader.snapshot(times(lanes, (from) => `${name}[${cellOf(inBlock, Index.of(from))}]`).join(" + "));
    return (inBlock: Index) => cells.map((names) => names.map((name) => total(name, inBlock)));
  };

  const blocks = Math.ceil(streamed / block);
  shader.loop(stretchOf(part.times(turns).plus(turn), Math.ceil(blocks / parts / turns), blocks), (number) => {
    const first = number.times(block);
    if (!staged && lanes === 1) return accumulate(first, Index.of(0), ownDots(first, Index.of(0)));
    if (staged) stage(first);
    const dotsAt = lanes > 1 ? exchange(first) : (inBlock: Index) => ownDots(first, inBlock);
    const to = streamed % block === 0 ? block : `min(${block}u, ${streamed}u - (${first}))`;
    shader.loop({ to, limit: block }, (inBlock) => accumulate(first, inBlock, dotsAt(inBlock)));
    shader.barrier();
  });

  mine.forEach(({ sums, rule: { finish } }, i) => {
    if (!finish) return;
    shader.when(inside(rowAt(Index.of(i)), held), () => finish(sums.flat(), inside(lane, 1)));
  });
  sweep.sums.forEach(({ placeOf }, s) => {
    visit(mine.map(({ sums }) => sums[s]), (row, quad, name) => {
      shader.when([...inside(row, held), ...inside(quad.times(4), width)], () => {
        spreadQuad(shader, shader.snapshot(name), quad.times(4), width, (column, value) => {
          shader.store(sweep.storage, placeOf(startOf(row).plus(column)), value);
        });
      });
    });
  });
  const kernel = shader.finish();
  return turns > 1 ? times(turns, (argument) => ({ ...kernel, argument })) : [kernel];
}
