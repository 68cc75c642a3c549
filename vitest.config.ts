import { defineConfig } from "vitest/config";

export default defineConfig({ test: { dir: "test", setupFiles: ["test/setup.ts"], testTimeout: 120_000 } });
