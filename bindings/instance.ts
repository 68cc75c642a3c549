// The one instance of the kernels that a thread has, and its memory.

import { instantiateSync } from "@assemblyscript/loader";
import { KernelError } from "./errors.ts";
import { host } from "./host-node.ts";
import { Pool } from "./pool.ts";

const PAGES = { initial: 1, maximum: 65535 };

let memory: WebAssembly.Memory | undefined;
let exports: WebAssembly.Exports | undefined;
let pool: Pool | undefined;
let cores: number | undefined;
let loading: Promise<void> | undefined;

/** Shared memory reserves all its addresses at once, which a small device may refuse. */
function sharedMemory(): WebAssembly.Memory | undefined {
  try {
    return new WebAssembly.Memory({ ...PAGES, shared: true });
  } catch {
    return undefined;
  }
}

function fail(code: number): never {
  recover();
  throw KernelError.fromCode(code);
}

async function load(): Promise<void> {
  const shared = host.startHelper && sharedMemory();
  const module = await host.compile(shared ? "shared" : "unshared");
  memory = shared ?? new WebAssembly.Memory(PAGES);
  const threads = { recruit: () => pool?.recruit(), dismiss: () => pool?.dismiss(), now: () => performance.now() };
  // The asynchronous form looks at `Response`, which makes Node load its whole HTTP client.
  exports = instantiateSync(module, { env: { memory }, fail: { fail }, threads }).instance.exports;
  if (shared && host.startHelper) pool = new Pool(host.startHelper, { module, memory }, exports);
}

/** Resolves once the kernels can be called. Everything else in `bindings` is synchronous. */
export function loadKernels(): Promise<void> {
  loading ??= load().catch((error) => {
    // A download that failed once may succeed the next time.
    loading = undefined;
    throw error;
  });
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

/** The threads that the kernels may use from now on, this one included: by default, one for each core. It starts none. */
export function useThreads(count?: number): void {
  if (!pool) return;
  cores ??= host.cores();
  pool.use(count ?? cores);
}

/** `useThreads`, but it starts them now and waits. It gives the number that there are, which may be fewer. */
export async function startThreads(count?: number): Promise<number> {
  await loadKernels();
  useThreads(count);
  return pool?.ready() ?? 1;
}

/** How many chunks of work other threads have done so far. */
export function chunksHelped(): number {
  return pool?.chunksHelped ?? 0;
}
