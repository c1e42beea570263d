import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";

it("right uses compile, and each wrong use does not", () => {
  const { status, stdout } = spawnSync("npx", ["tsc", "-p", "test/types"], { encoding: "utf8" });
  expect({ status, stdout }).toEqual({ status: 0, stdout: "" });
});
