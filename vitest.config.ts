import { defineConfig } from "vitest/config";
import { SkipReporter } from "./scripts/skip-reporter.ts";

export default defineConfig({
  test: {
    dir: "test",
    setupFiles: ["test/setup.ts"],
    testTimeout: 120_000,
    hookTimeout: 300_000,
    // One for each core: the default leaves one idle, which is half of a small machine.
    maxWorkers: "100%",
    reporters: ["default", new SkipReporter()],
  },
});
