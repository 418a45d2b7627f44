// Loading alone, against PyTorch's DataLoader with as many workers; and how long training waits for its data.
import { availableParallelism } from "node:os";
import { benchFile, type Benchmark, measure, python, race, realData, type Row, script } from "../harness.ts";

const WORKERS = String(Math.min(8, availableParallelism()));
const CAR_CONFIG = benchFile("../examples/car_pressure/train.yaml");
const carRoot = () => `dataset_root=${JSON.stringify(realData("car-pressure"))}`;
const withRate = (row: Row) => ({ ...row, note: `${(1 / row.medianSeconds).toFixed(0)} samples/s` });

/** The benchmarks of the data layer. Times are for one sample. */
export const loading: readonly Benchmark[] = [
  {
    name: "load-jpeg",
    title: `500 × 375 JPEG to a random 224 × 224 crop with a flip, batches of 32, ${WORKERS} workers`,
    run(folder) {
      measure(python("loading.py", "make-photos", folder));
      return race({
        Eddy: script(
          "loading/eddy.ts",
          "4",
          benchFile("loading/jpeg.yaml"),
          `dataset_root=${JSON.stringify(folder)}`,
          `num_workers=${WORKERS}`,
        ),
        "PyTorch, Pillow": python("loading.py", "jpeg", folder, WORKERS, "4"),
      }).map(withRate);
    },
  },
  {
    name: "load-car",
    title: `the pipeline of the car example, from the mesh files, ${WORKERS} workers`,
    run: () =>
      race({
        Eddy: script("loading/eddy.ts", "8", CAR_CONFIG, carRoot(), `num_workers=${WORKERS}`),
        "PyTorch, NumPy": python("loading.py", "car", realData("car-pressure"), WORKERS, "8"),
      }).map(withRate),
  },
  {
    name: "load-memory",
    title: "the same for 50 epochs",
    run: () =>
      race({ Eddy: script("loading/eddy.ts", "50", CAR_CONFIG, carRoot(), `num_workers=${WORKERS}`) }, { rounds: 1 }),
  },
];
