"""PyTorch's DataLoader on the work of Eddy's loading benchmarks. The peak memory is the main process's and its workers'."""
import json
import math
import random
import resource
import sys
import time
from pathlib import Path

import numpy as np
import torch
from PIL import Image


def make_photos(folder):
    """Noise whose strength falls with its frequency, as in photographs, so that the files have their usual size."""
    generator = np.random.default_rng(0)
    for index in range(640):
        pixels = np.zeros((375, 500, 3))
        for side, strength in ((6, 50), (40, 20), (250, 8)):
            noise = Image.fromarray(generator.integers(0, 256, (side, side, 3), dtype=np.uint8))
            pixels += (np.asarray(noise.resize((500, 375), Image.BICUBIC)) / 74.0 - 1.72) * strength
        (folder / str(index % 2)).mkdir(exist_ok=True)
        Image.fromarray((pixels + 128).clip(0, 255).astype(np.uint8)).save(folder / str(index % 2) / f"{index}.jpg", quality=90)


def random_box(width, height):
    for _ in range(10):
        area, ratio = width * height * random.uniform(0.08, 1), math.exp(random.uniform(math.log(3 / 4), math.log(4 / 3)))
        w, h = round(math.sqrt(area * ratio)), round(math.sqrt(area / ratio))
        if w <= width and h <= height:
            left, top = random.randint(0, width - w), random.randint(0, height - h)
            return left, top, left + w, top + h
    return 0, 0, width, height


class Photos(torch.utils.data.Dataset):
    batch_size = 32

    def __init__(self, folder):
        self.files = sorted(folder.glob("*/*.jpg"))

    def __len__(self):
        return len(self.files)

    def __getitem__(self, index):
        image = Image.open(self.files[index])
        image = image.resize((224, 224), Image.BILINEAR, box=random_box(*image.size))
        if random.random() < 0.5:
            image = image.transpose(Image.FLIP_LEFT_RIGHT)
        pixels = torch.from_numpy(np.array(image)).permute(2, 0, 1).contiguous()
        return pixels.float().div_(255), int(self.files[index].parent.name)


class Cars(torch.utils.data.Dataset):
    batch_size = 1

    def __init__(self, folder):
        self.folders = [folder / "data" / name.strip() for name in (folder / "train.txt").read_text().split(",")]

    def __len__(self):
        return len(self.folders)

    def __getitem__(self, index):
        data = (self.folders[index] / "tri_mesh.ply").read_bytes()
        start = data.index(b"end_header\n") + 11
        points = np.frombuffer(data, "<f8", 3586 * 3, start).reshape(-1, 3).astype(np.float32)
        faces = np.frombuffer(data, np.dtype([("count", "u1"), ("at", "<i4", 3)]), 7168, start + 3586 * 24)["at"]
        corners = [points.take(faces[:, corner], 0) for corner in range(3)]
        areas = np.cross(corners[1] - corners[0], corners[2] - corners[0])
        normals = np.stack([np.bincount(faces.ravel(), areas[:, axis].repeat(3), 3586) for axis in range(3)], 1)
        pressure = np.delete(np.load(self.folders[index] / "press.npy"), np.s_[16:112]).astype(np.float32)
        rows = np.random.permutation(3586)[:512]
        normals = normals[rows].astype(np.float32)
        return (points[rows] + 3) * 50, normals / np.linalg.norm(normals, axis=1, keepdims=True), (pressure[rows, None] + 37.08) / 48.1


def time_epochs(dataset, workers, epochs):
    loader = torch.utils.data.DataLoader(
        dataset, dataset.batch_size, shuffle=True, drop_last=True, num_workers=workers, persistent_workers=True
    )
    seconds = []
    for _ in range(epochs):
        start = time.perf_counter()
        seconds.append(sum(dataset.batch_size for _ in loader))
        seconds[-1] = (time.perf_counter() - start) / seconds[-1]
    del loader
    own, worker = (resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return {"seconds": seconds[1:], "peakMiB": (own + workers * worker) / (2**20 if sys.platform == "darwin" else 2**10)}


if __name__ == "__main__":
    job, folder, *counts = sys.argv[1:]
    if job == "make-photos":
        print(json.dumps(make_photos(Path(folder))))
    else:
        print(json.dumps(time_epochs({"jpeg": Photos, "car": Cars}[job](Path(folder)), *map(int, counts))))
