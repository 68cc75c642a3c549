import { mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ROOT } from "../harness.ts";

/** Runs `work` with a new folder outside the checkout, and removes the folder afterwards. */
export async function inFolder<Value>(work: (folder: string) => Promise<Value>): Promise<Value> {
  const folder = mkdtempSync(join(tmpdir(), "psitree-"));
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true, maxRetries: 10 });
  }
}

/** The same, in a project of the given files that has this checkout linked as `psitree`. */
export function inProject<Value>(
  files: Record<string, string>,
  work: (folder: string) => Promise<Value>,
): Promise<Value> {
  return inFolder((folder) => {
    const manifest = JSON.stringify({ type: "module", dependencies: { psitree: "*" } });
    for (const [name, text] of Object.entries({ "package.json": manifest, ...files }))
      writeFileSync(join(folder, name), text);
    mkdirSync(join(folder, "node_modules"));
    symlinkSync(ROOT, join(folder, "node_modules/psitree"), "junction");
    return work(folder);
  });
}
