// Splits a surface into its connected pieces and finds a common winding for the faces of each.
import type { Cells } from "./mesh.ts";

/** Polygons whose corners go round. */
export type Faces = Pick<Cells, "offsets" | "connectivity">;

/** The connected pieces of a surface. */
export interface Patches {
  /** The patch of each face. */
  readonly patchOf: Int32Array;
  /** 1 for each face that is wound against the first face of its patch. */
  readonly reversed: Uint8Array;
  /** For each patch, whether it has no border. */
  readonly closed: readonly boolean[];
}

/** Finds the patches. A watertight, evenly wound surface needs no table of edges. */
export function findPatches(faces: Faces, pointCount: number): Patches {
  return edgesCancel(faces, pointCount) ? joinByPoints(faces, pointCount) : joinByEdges(faces, pointCount);
}

/** Whether each edge is run through as often one way as the other, judged by a checksum for each point. */
function edgesCancel({ offsets, connectivity }: Faces, pointCount: number): boolean {
  const balance = new Int32Array(pointCount);
  for (let face = 0; face < offsets.length - 1; face++) {
    const end = offsets[face + 1];
    for (let corner = offsets[face], from = connectivity[end - 1]; corner < end; corner++) {
      const to = connectivity[corner];
      const mixed = Math.imul(from + to, 0x9e3779b1) ^ Math.imul(from ^ to, 0x85ebca6b);
      const mark = Math.imul(mixed ^ (mixed >>> 15), from - to);
      balance[from] += mark;
      balance[to] += mark;
      from = to;
    }
  }
  for (let point = 0; point < pointCount; point++) if (balance[point] !== 0) return false;
  return true;
}

function rootOf(parent: Int32Array, point: number): number {
  while (parent[point] !== point) point = parent[point] = parent[parent[point]];
  return point;
}

function joinByPoints({ offsets, connectivity }: Faces, pointCount: number): Patches {
  const count = offsets.length - 1;
  const parent = new Int32Array(pointCount);
  for (let point = 0; point < pointCount; point++) parent[point] = point;
  for (let face = 0; face < count; face++) {
    let root = rootOf(parent, connectivity[offsets[face]]);
    for (let corner = offsets[face] + 1; corner < offsets[face + 1]; corner++) {
      const other = rootOf(parent, connectivity[corner]);
      if (other < root) root = parent[root] = other;
      else parent[other] = root;
    }
  }
  const patchOfRoot = new Int32Array(pointCount).fill(-1);
  const patchOf = new Int32Array(count);
  const closed: boolean[] = [];
  for (let face = 0; face < count; face++) {
    const root = rootOf(parent, connectivity[offsets[face]]);
    if (patchOfRoot[root] < 0) patchOfRoot[root] = closed.push(true) - 1;
    patchOf[face] = patchOfRoot[root];
  }
  return { patchOf, reversed: new Uint8Array(count), closed };
}

// Edges without a twin: those of one face, of three or more, and of no length.
const BORDER = -1;
const CROWDED = -2;
const COLLAPSED = -3;

/** For the edge that ends at each corner, the corner at which it ends in the one other face that has it. */
function pairEdges({ offsets, connectivity }: Faces, pointCount: number): Int32Array {
  // Edges are chained by their lower point; within a chain, `seen` finds those with the same higher point.
  const head = new Int32Array(pointCount).fill(-1);
  const next = new Int32Array(connectivity.length);
  const higher = new Int32Array(connectivity.length);
  const twin = new Int32Array(connectivity.length).fill(COLLAPSED);
  for (let face = 0; face < offsets.length - 1; face++) {
    const end = offsets[face + 1];
    for (let corner = offsets[face], from = connectivity[end - 1]; corner < end; from = connectivity[corner++]) {
      const lower = Math.min(from, connectivity[corner]);
      higher[corner] = Math.max(from, connectivity[corner]);
      if (lower === higher[corner]) continue;
      next[corner] = head[lower];
      head[lower] = corner;
    }
  }
  const seen = new Int32Array(pointCount).fill(-1);
  for (let point = 0; point < pointCount; point++) {
    for (let corner = head[point]; corner >= 0; corner = next[corner]) {
      const first = seen[higher[corner]];
      if (first < 0) twin[seen[higher[corner]] = corner] = BORDER;
      else if (twin[first] === BORDER) twin[twin[first] = corner] = first;
      else if (twin[first] >= 0) twin[first] = twin[twin[first]] = twin[corner] = CROWDED;
      else twin[corner] = CROWDED;
    }
    for (let corner = head[point]; corner >= 0; corner = next[corner]) seen[higher[corner]] = -1;
  }
  return twin;
}

function joinByEdges(faces: Faces, pointCount: number): Patches {
  const { offsets, connectivity } = faces;
  const count = offsets.length - 1;
  const twin = pairEdges(faces, pointCount);
  const faceOf = new Int32Array(connectivity.length);
  for (let face = 0; face < count; face++) faceOf.fill(face, offsets[face], offsets[face + 1]);
  const patchOf = new Int32Array(count).fill(-1);
  const reversed = new Uint8Array(count);
  const closed: boolean[] = [];
  const pending = new Int32Array(count);
  for (let seed = 0; seed < count; seed++) {
    if (patchOf[seed] >= 0) continue;
    const patch = patchOf[seed] = closed.push(true) - 1;
    pending[0] = seed;
    for (let size = 1; size > 0;) {
      const face = pending[--size];
      for (let corner = offsets[face]; corner < offsets[face + 1]; corner++) {
        const other = twin[corner];
        if (other === BORDER || other === CROWDED) closed[patch] = false;
        if (other < 0 || patchOf[faceOf[other]] >= 0) continue;
        const neighbour = pending[size++] = faceOf[other];
        patchOf[neighbour] = patch;
        reversed[neighbour] = reversed[face] ^ Number(connectivity[other] === connectivity[corner]);
      }
    }
  }
  return { patchOf, reversed, closed };
}
