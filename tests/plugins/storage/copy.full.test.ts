import { expect, test } from "bun:test";
import { join } from "node:path";
import { copyToLocal } from "../../../plugins/storage/mod.ts";
import { memoryLog } from "../../support/build.ts";
import { python } from "../../support/external.ts";
import { scratch } from "../../support/scratch.ts";
import { contentsOf } from "./support.ts";

test("a ZIP64 archive from Python unpacks as Python unpacks it", async () => {
  const folder = scratch();
  python(
    `import sys, zipfile
zipfile.ZIP64_LIMIT = zipfile.ZIP_FILECOUNT_LIMIT = 1
with zipfile.ZipFile(sys.argv[1] + "/data.zip", "w") as archive:
    for i in range(40):
        archive.writestr(f"ä {i % 3}/{i}.txt", " ".join(map(str, range(i ** 3))), compress_type=8 * (i % 2))
    archive.extractall(sys.argv[1] + "/expected")`,
    folder,
  );
  const { path } = await copyToLocal(join(folder, "data"), join(folder, "copy"), { log: memoryLog() });
  expect(Object.keys(contentsOf(path))).toHaveLength(40);
  expect(contentsOf(path)).toEqual(contentsOf(join(folder, "expected")));
});
