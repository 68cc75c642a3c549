// Loads the kernels that have assertions and bounds checks, in place of those that ship.

import { readFileSync } from "node:fs";
import { host } from "../../bindings/host-node.ts";
import { loadKernels } from "../../bindings/instance.ts";

host.compile = async () => new WebAssembly.Module(readFileSync("build/kernels-checked.wasm"));
host.startHelper = undefined;
await loadKernels();
