// Files go between Eddy and Python's libraries, in both directions.
import { expect, test } from "bun:test";
import { Buffer } from "node:buffer";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as formats from "../../../plugins/formats/mod.ts";
import { python } from "../../support/external.ts";
import { scratch } from "../../support/scratch.ts";
import { expectRefusal, FIXTURES, mapValues, plain, readPlain, referenceValues } from "./support.ts";

test("every encoding that vtk, meshio, NumPy, h5py, safetensors and PyTorch write reads as it does there", async () => {
  const folder = scratch();
  python(readFileSync(join(FIXTURES, "generate.py"), "utf8"), folder, "all");
  const expected = Object.entries(referenceValues(folder));
  expect(expected.length).toBeGreaterThan(200);
  for (const [name, contents] of expected) {
    expect({ [name]: await readPlain(join(folder, name)) }).toEqual({ [name]: contents });
  }
});

test("Python's readers open what the writers write", async () => {
  const folder = scratch();
  const matrix = { dtype: "float32", shape: [2, 3], data: Float32Array.of(1, 2, 3, 4, 5, -0.5) };
  const labels = { dtype: "int32", shape: [3], data: Int32Array.of(7, 8, -9) };
  const scalar = { dtype: "uint8", shape: [], data: Uint8Array.of(200) };
  const empty = { dtype: "float32", shape: [0, 3], data: new Float32Array(0) };
  const arrays = { scalar, matrix, "é": labels, empty };
  const points = { dtype: "float64", shape: [3, 3], data: Float64Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0.1) };
  await formats.writeNpz(join(folder, "a.npz"), { ...arrays, points });
  writeFileSync(join(folder, "a.safetensors"), Buffer.concat(formats.encodeSafetensors(arrays)));
  await formats.writeTorchTensor(join(folder, "matrix.pt"), matrix);
  await formats.writeTorchTensor(join(folder, "empty.pt"), empty);
  await formats.writeVtp(join(folder, "a.vtp"), {
    points,
    cells: { offsets: Int32Array.of(0, 3, 5), connectivity: Int32Array.of(0, 1, 2, 2, 0), types: Uint8Array.of(5, 3) },
    pointData: { 'a <"é"> & b': labels },
    cellData: { matrix },
    fieldData: { labels },
  });
  const found = JSON.parse(python(
    `import json, os, sys, zipfile, numpy as np, safetensors.numpy, torch
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader
from vtkmodules.util.numpy_support import vtk_to_numpy
os.chdir(sys.argv[1])
plain = lambda arrays: {k: dict(dtype=a.dtype.name, shape=a.shape, values=a.ravel().tolist()) for k, a in arrays.items()}
reader = vtkXMLPolyDataReader()
reader.SetFileName("a.vtp")
reader.Update()
mesh = reader.GetOutput()
vtp = dict(points=mesh.GetPoints().GetData(), point=mesh.GetPointData().GetArray('a <"é"> & b'),
           cell=mesh.GetCellData().GetArray("matrix"), field=mesh.GetFieldData().GetArray("labels"))
print(json.dumps(dict(
    damaged=[zipfile.ZipFile(name).testzip() for name in ["a.npz", "matrix.pt"]],
    npz=plain(np.load("a.npz")),
    safetensors=plain(safetensors.numpy.load_file("a.safetensors")),
    torch=plain({k: torch.load(k + ".pt", weights_only=True).numpy() for k in ["matrix", "empty"]}),
    mapped=plain({"matrix": torch.load("matrix.pt", weights_only=True, mmap=True).numpy()}),
    vtp=plain({k: vtk_to_numpy(a) for k, a in vtp.items()}),
    cells=[vtk_to_numpy(c.GetConnectivityArray()).tolist() for c in [mesh.GetLines(), mesh.GetPolys()]])))`,
    folder,
  ));
  const linesFirst = { ...matrix, data: [4, 5, -0.5, 1, 2, 3] };
  expect(found).toEqual({
    damaged: [null, null],
    npz: mapValues({ ...arrays, points }, plain),
    safetensors: mapValues(arrays, plain),
    torch: mapValues({ matrix, empty }, plain),
    mapped: mapValues({ matrix }, plain),
    vtp: mapValues({ points, point: labels, cell: linesFirst, field: labels }, plain),
    cells: [[2, 0], [0, 1, 2]],
  });
});

test("what Python can save and Eddy cannot read is named, and a large, linked HDF5 dataset is read whole", async () => {
  const folder = scratch();
  python(
    `import os, sys, zipfile, h5py, numpy as np, torch
os.chdir(sys.argv[1])
torch.save(torch.nn.Linear(2, 2), "module.pt")
torch.save(torch.eye(2).to_sparse(), "sparse.pt")
torch.save(torch.zeros(2, dtype=torch.complex64), "complex.pt")
torch.save(torch.zeros(1).expand(10 ** 6, 10 ** 6), "expanded.pt")
torch.save(torch.zeros(2), "old.pt", _use_new_zipfile_serialization=False)
np.savez("objects.npz", a=np.array([{}]))
np.save("records.npy", np.zeros(2, [("x", "f4")]))
with zipfile.ZipFile("bzip2.npz", "w", zipfile.ZIP_BZIP2) as file: file.writestr("a.npy", "x")
with h5py.File("zstd.h5", "w") as file:
    file.create_dataset("a", (4,), "f4", chunks=(4,), compression=32015, allow_unknown_filter=True)
with h5py.File("complex.h5", "w") as file: file["a"] = np.zeros(2, complex)
with h5py.File("unwritten.h5", "w") as file: file.create_dataset("a", (10 ** 6, 10 ** 6), "f4", chunks=(8, 8))
with h5py.File("large.h5", "w") as file: file["a"] = np.arange(9_000_000, dtype="i4").reshape(-1, 3)
with h5py.File("linked.h5", "w") as file: file["a"] = h5py.ExternalLink("large.h5", "a")`,
    folder,
  );
  const refusals = {
    "module.pt": "torch.nn.modules.linear.Linear",
    "sparse.pt": "sparse",
    "complex.pt": "ComplexFloatStorage",
    "expanded.pt": "expands",
    "old.pt": "before 1.6",
    "objects.npz": "pickled Python objects",
    "records.npy": "structured",
    "bzip2.npz": "with bzip2",
    "zstd.h5": "32015",
    "complex.h5": "H5T_COMPOUND",
    "unwritten.h5": "cannot hold",
  };
  for (const [name, words] of Object.entries(refusals)) {
    await expectRefusal(formats.readArrays, join(folder, name), words);
  }
  const { a } = await formats.readArrays(join(folder, "linked.h5"));
  expect([a.shape, a.data.findIndex((value, i) => value !== i)]).toEqual([[3_000_000, 3], -1]);
});

test("openZip reads Python's archive of more than 65,535 entries, with a comment, a folder and a link", async () => {
  const path = join(scratch(), "many.zip");
  python(
    `import sys, zipfile
with zipfile.ZipFile(sys.argv[1], "w") as file:
    file.comment = b"made for a test"
    file.writestr("folder/", "")
    link = zipfile.ZipInfo("link")
    link.create_system, link.external_attr = 3, 0o120777 << 16
    file.writestr(link, "folder")
    file.writestr("folder/é.bin", bytes(range(251)) * 20000, zipfile.ZIP_DEFLATED)
    for i in range(66000): file.writestr(str(i), str(i))`,
    path,
  );
  const { entries, close } = await formats.openZip(path);
  expect(entries.length).toBe(66003);
  expect(entries.slice(0, 3).map(({ name, type, size }) => [name, type, size]))
    .toEqual([["folder/", "directory", 0], ["link", "link", 6], ["folder/é.bin", "file", 5_020_000]]);
  const pieces = await Array.fromAsync(entries[2].stream());
  expect(pieces.length).toBeGreaterThan(1);
  expect(Buffer.concat(pieces).findIndex((byte, i) => byte !== i % 251)).toBe(-1);
  expect(Buffer.from(await entries.at(-1).bytes()).toString()).toBe("65999");
  close();
});
