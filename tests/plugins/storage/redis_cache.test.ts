// What needs no server; the rest is in the full suite.
import { expect, test } from "bun:test";
import { build, configure } from "../../support/build.ts";

const kind = "storage.RedisCache";

test.each([
  undefined,
  "",
  "redis://",
  "redis:///0",
  "http://:hunter2@host",
  "redis://:hunter2@host/db",
  "redis://:hunter2%@host",
])(
  "the url %j is refused, and not repeated",
  async (url) => {
    const { message } = await configure("wrappers", { kind, ...url !== undefined && { url } }).catch((error) => error);
    expect(message).toStartWith("url: ");
    expect(message).not.toContain("hunter2");
  },
);

test("outside a whole config it needs a version, and password_env must be set", async () => {
  const create = (fields) =>
    build("wrappers", { kind, url: "redis://never.invalid", ...fields }, { dataset: { length: 0, getters: {} } });
  await expect(create({})).rejects.toThrow("version: is required outside a whole config");
  await expect(create({ version: 1, password_env: "EDDY_UNSET" })).rejects.toThrow(
    "password_env: names an environment",
  );
});
