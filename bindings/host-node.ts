import { readFile } from "node:fs/promises";

export async function compileKernels(): Promise<WebAssembly.Module> {
  return WebAssembly.compile(await readFile(new URL("../wasm/kernels.wasm", import.meta.url)));
}
