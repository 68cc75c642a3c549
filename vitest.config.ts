import { defineConfig } from "vitest/config";
import { SkipReporter } from "./scripts/skip-reporter.ts";

const KERNEL_TESTS = "{decompositions,interpolation,krylov,plans,products,transforms}";

export const COMMON = {
  testTimeout: 120_000,
  hookTimeout: 300_000,
  // One for each core: the default leaves one idle, which is half of a small machine.
  maxWorkers: "100%",
  reporters: ["default", new SkipReporter()],
};

export default defineConfig({
  test: {
    ...COMMON,
    projects: [
      {
        extends: true,
        test: { name: "shipped", dir: "test", exclude: ["checked/**"], setupFiles: ["test/setup.ts"] },
      },
      {
        extends: true,
        test: {
          name: "checked",
          dir: "test",
          include: ["checked/*.test.ts", `core/${KERNEL_TESTS}.test.ts`],
          globalSetup: ["test/checked/build.ts"],
          setupFiles: ["test/checked/setup.ts"],
        },
      },
    ],
  },
});
