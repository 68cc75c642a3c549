import { defineConfig } from "vitest/config";
import { COMMON } from "../vitest.config.ts";

export default defineConfig({ test: { ...COMMON, dir: "test-corpus", setupFiles: ["test/setup.ts"] } });
