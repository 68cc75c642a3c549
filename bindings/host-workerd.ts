// workerd compiles no bytes at run time and has no workers. The path is relative to dist/workerd.

import kernels from "../../wasm/kernels.wasm";
import type { Host } from "./host.ts";

export const host: Host = { cores: () => 1, compile: async () => kernels };
