import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readJob, run } from "../src/index.ts";
import { PYRAZINE_24, SHARED, trueError } from "../validation/tolerance/cases.ts";

test("the 24-mode example is within 0.02 of the converged reference", async ({ skip }) => {
  skip(!existsSync(SHARED + PYRAZINE_24.file), `${PYRAZINE_24.file} was not found`);
  const result = await run(await readJob(readFileSync("examples/pyrazine-24.yaml")), { until: "60 fs" });
  expect(trueError(result, PYRAZINE_24)).toBeLessThan(0.02);
});
