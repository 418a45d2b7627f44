"""Writes raw downloads with VTK and PyTorch around real car surfaces, and checks what Eddy makes of them."""
import shutil
import sys
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import vtk
from vtk.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray, vtk_to_numpy

action, source, top, *cars = sys.argv[1:]
top = Path(top)
# The velocity is linear, so that every way to differentiate it gives this curl.
SLOPE = np.array([[0.5, -1, 0.25], [2, 0.25, -0.75], [1.5, 0.5, -0.75]])
CURL = [1.25, -1.25, 3]
DESIGNS = ["E_S_WW_WM_001", "N_S_WW_WM_002"]


def velocity(x):
    return x @ SLOPE.T + [0, 0, 17]


def pressure(x):
    return np.sin(x).sum(1)


def car(number):
    """Points, quads and pressures. The dataset has cut each quad into two triangles, and has 96 spare pressures."""
    folder = sorted(Path(source).iterdir())[number]
    reader = vtk.vtkPLYReader()
    reader.SetFileName(str(folder / "tri_mesh.ply"))
    reader.Update()
    pairs = vtk_to_numpy(reader.GetOutput().GetPolys().GetConnectivityArray()).reshape(-1, 6)
    quads = []
    for first, second in pairs.reshape(-1, 2, 3).tolist():
        (own,), (other,) = set(first) - set(second), set(second) - set(first)
        at = first.index(own)
        quads.append([first[at - 1], own, first[at - 2], other])
    return vtk_to_numpy(reader.GetOutput().GetPoints().GetData()), np.array(quads), np.load(folder / "press.npy")


def grid(size):
    """Uneven hexahedra around a car."""
    points = np.stack(np.meshgrid(*[np.linspace(-2.5, 2.5, size)] * 3, indexing="ij"), -1).reshape(-1, 3)
    points += np.random.default_rng(0).uniform(-0.1, 0.1, points.shape)
    first = np.arange(size**3).reshape(size, size, size)[:-1, :-1, :-1].reshape(-1, 1)
    square = np.array([0, size * size, size * size + size, size])
    return points.astype("f4"), first + np.concatenate([square, square + 1])


def mesh(points, cells, point_data={}, cell_data={}, poly=False):
    result = vtk.vtkPolyData() if poly else vtk.vtkUnstructuredGrid()
    result.SetPoints(vtk.vtkPoints())
    result.GetPoints().SetData(numpy_to_vtk(points, deep=True))
    array = vtk.vtkCellArray()
    array.SetData(cells.shape[1], numpy_to_vtkIdTypeArray(cells.astype("i8").ravel(), deep=True))
    result.SetPolys(array) if poly else result.SetCells({4: vtk.VTK_QUAD, 8: vtk.VTK_HEXAHEDRON}[cells.shape[1]], array)
    for data, arrays in [(result.GetPointData(), point_data), (result.GetCellData(), cell_data)]:
        for name, values in arrays.items():
            stored = numpy_to_vtk(values.astype("f4"), deep=True)
            stored.SetName(name)
            {"point_scalars": data.SetScalars, "point_vectors": data.SetVectors}.get(name, data.AddArray)(stored)
    return result


def save(path, data):
    path.parent.mkdir(parents=True, exist_ok=True)
    writer = vtk.vtkDataSetWriter() if path.suffix == ".vtk" else vtk.vtkXMLDataSetWriter()
    if path.suffix == ".vtk":
        writer.SetFileTypeToBinary()
    writer.SetFileName(str(path))
    writer.SetInputData(data)
    writer.Write()


def centres(data):
    found = vtk.vtkCellCenters()
    found.SetInputData(data)
    found.Update()
    return vtk_to_numpy(found.GetOutput().GetPoints().GetData())


def shapenet_wall(number):
    """All points of the surface file: from position 16 on, 96 that no quad uses."""
    points, quads, values = car(number)
    spare = np.random.default_rng(1).uniform(-2, 2, (96, 3)).astype("f4")
    return np.insert(points, 16, spare, 0), quads + 96 * (quads >= 16), values


def write_shapenet_car():
    raw = top / "shapenet_car/mlcfd_data/training_data"
    for number, name in enumerate([*cars, "param2/854bb96a96a4d1b338acbabdc1252e2f"]):
        wall, quads, values = shapenet_wall(number)
        quads[::3] = quads[::3, ::-1]
        points, hexahedra = grid(9)
        points = np.concatenate([points, wall])
        save(raw / name / "quadpress_smpl.vtk", mesh(wall, quads, {"point_scalars": values}))
        if name in cars:
            save(raw / name / "hexvelo_smpl.vtk", mesh(points, hexahedra, {"point_vectors": velocity(points)}))
            np.save(raw / name / "press.npy", values)
    (raw / "param1/Cd.npy").touch()
    with tarfile.open(raw / "param0.tar.gz", "w:gz", compresslevel=1) as archive:
        archive.add(raw / "param0", "param0")
    shutil.rmtree(raw / "param0")


def write_caeml():
    for name, end, total in [("ahmedml", "Mean", "total(p)_coeffMean"), ("drivaerml", "MeanTrim", "CptMeanTrim")]:
        for run in [1, 2]:
            surface, volume = car(run)[:2], grid(9)
            x, y = centres(mesh(*surface)), centres(mesh(*volume))
            walls = {f"p{end}": pressure(x), f"wallShearStress{end}": velocity(x)}
            flow = {f"U{end}": velocity(y), total: pressure(y)} | ({"vorticityMean": -y} if name == "ahmedml" else {})
            folder = top / name / f"run_{run}"
            save(folder / f"boundary_{run}.vtp", mesh(*surface, cell_data=walls, poly=True))
            save(folder / f"volume_{run}.vtu", mesh(*volume, cell_data=flow))
        whole = (folder / "volume_2.vtu").read_bytes()
        (folder / "volume_2.vtu").unlink()
        for number, piece in enumerate([whole[:5000], whole[5000:]]):
            (folder / f"volume_2.vtu.0{number}.part").write_bytes(piece)


def write_drivaernet():
    raw = top / "drivaernet"
    for number, name in enumerate(DESIGNS):
        (x, quads, _), (y, hexahedra), group = car(number), grid(9), name[:-4]
        order = np.random.default_rng(2).permutation(len(x))
        # The second design's shear lies at other positions.
        shear = mesh(x[order] + number, np.argsort(order)[quads], {"wallShearStress": velocity(x[order])}, poly=True)
        save(raw / f"PressureVTK/{group}/{name}.vtk", mesh(x, quads, {"p": pressure(x)}, poly=True))
        save(raw / f"WallShearStressVTK_Updated/{group}/{name}.vtk", shear)
        save(raw / f"CFD/{group}_part1/{name}.vtk", mesh(y, hexahedra, {"U": velocity(y), "p": pressure(y)}))
    for split in ["train", "val", "test"]:
        (raw / f"{split}_design_ids.txt").write_text("\n".join(DESIGNS))


def write_emmi_wing():
    import torch

    (top / "emmi_wing").mkdir()
    names = ["aoa", "sweep", "span", "chord_root", "dihedral", "taper_ratio", "inflow_velocity"]
    files = {"design_parameters": dict(zip(names, [1, 2.0, np.float64(3), torch.tensor(4.0), 5.0, 6.0, 7.0]))}
    for name in ["surface_pressure", "volume_pressure"]:
        files[name] = torch.zeros(2)
    for name in ["surface_position", "volume_position", "volume_velocity", "volume_vorticity"]:
        files[name] = torch.zeros(2, 3)
    files["surface_wall_shear_stress"] = torch.ones(2, 3)
    with zipfile.ZipFile(top / "emmi_wing/run_0.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, value in files.items():
            with archive.open(f"run_0/{name}.pt", "w") as member:
                torch.save(value, member)


def load(folder):
    import torch

    return {path.stem: torch.load(path, weights_only=True).numpy() for path in (top / folder).glob("*.pt")}


def check(found, expected, tolerance=2e-5):
    assert sorted(found) == sorted(expected), sorted(found)
    for name, values in expected.items():
        assert found[name].shape == values.shape and found[name].dtype == "f4", (name, found[name].shape)
        np.testing.assert_allclose(found[name], values, atol=tolerance, rtol=1e-6, err_msg=name)


def check_tenth(found, whole):
    distances = np.linalg.norm(found[:, None] - whole, axis=2)
    assert distances.min(1).max() < 1e-5 and len(set(distances.argmin(1))) == len(found) == len(whole) // 10


def check_all():
    for number, name in enumerate(cars):
        (wall, quads, values), free = shapenet_wall(number), grid(9)[0]
        used, corners = np.unique(quads), wall[quads].astype("f8")
        faces = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
        faces *= np.sign((faces * corners[:, 0]).sum()) / np.linalg.norm(faces, axis=1, keepdims=True)
        normals = np.zeros(wall.shape)
        np.add.at(normals, quads, faces[:, None])
        away = free - wall[np.linalg.norm(free[:, None] - wall, axis=2).argmin(1)]
        sdf = np.linalg.norm(away, axis=1)
        assert len(used) == 3586
        check(load(f"out/shapenet_car/preprocessed/{name}"), {
            "surface_points": wall[used],
            "surface_pressure": values[used],
            "surface_normals": normals[used] / np.linalg.norm(normals[used], axis=1, keepdims=True),
            "volume_points": free,
            "volume_velocity": velocity(free),
            "volume_sdf": sdf,
            "volume_normals": away / sdf[:, None],
        })
    for name, run in [("ahmedml", 1), ("ahmedml", 2), ("drivaerml", 1), ("drivaerml", 2)]:
        found = load(f"out/{name}/run_{run}")
        x, y = found.pop("surface_position_vtp"), found.pop("volume_cell_position")
        check_tenth(x, centres(mesh(*car(run)[:2])))
        check_tenth(y, centres(mesh(*grid(9))))
        check(found, {
            "surface_pressure": pressure(x),
            "surface_wallshearstress": velocity(x),
            "volume_cell_velocity": velocity(y),
            "volume_cell_totalpcoeff": pressure(y),
            "volume_cell_vorticity": -y if name == "ahmedml" else np.tile(CURL, (len(y), 1)),
        })
    found = load(f"out/drivaernet/{DESIGNS[0]}")
    x, y = car(0)[0], found.pop("volume_position")
    check_tenth(y, grid(9)[0])
    check(found, {
        "surface_position": x,
        "surface_p": pressure(x),
        "surface_wallShearStress": velocity(x),
        "volume_U": velocity(y),
        "volume_p": pressure(y),
        "volume_vorticity": np.tile(CURL, (len(y), 1)),
    })
    print("all agree")


if action == "check":
    check_all()
else:
    for name in action.split(","):
        globals()[f"write_{name}"]()
