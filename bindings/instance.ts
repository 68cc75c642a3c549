// The one instance of the kernels that a thread has, and its memory.

import { instantiate } from "@assemblyscript/loader";
import { KernelError } from "./errors.ts";
import { compileKernels } from "./host-node.ts";

const MOST_PAGES = 65535;

let memory: WebAssembly.Memory | undefined;
let exports: WebAssembly.Exports | undefined;
let loading: Promise<void> | undefined;

async function load(): Promise<void> {
  memory = new WebAssembly.Memory({ initial: 1, maximum: MOST_PAGES });
  const fail = (code: number): never => {
    recover();
    throw KernelError.fromCode(code);
  };
  const { instance } = await instantiate(await compileKernels(), { env: { memory }, fail: { fail } });
  exports = instance.exports;
}

/** Resolves once the kernels can be called. Everything else in `bindings` is synchronous. */
export function loadKernels(): Promise<void> {
  loading ??= load();
  return loading;
}

/** The module's exports. Each file of `bindings` declares those that it uses. */
export function kernels<Exports>(): Exports {
  if (!exports) throw new Error("The kernels are not loaded yet: await loadKernels() first.");
  return exports as Exports;
}

/** The memory as it is now. Any allocation may replace it, so views on it must not be kept. */
export function buffer(): ArrayBufferLike {
  if (!memory) throw new Error("The kernels are not loaded yet: await loadKernels() first.");
  return memory.buffer;
}

/** Frees the temporaries of a kernel that was left by an exception. */
export function recover(): void {
  kernels<{ recoverCaller(): void }>().recoverCaller();
}
