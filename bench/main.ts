// Runs the suites of bench/suites and prints their tables as Markdown.
// Usage: npm run bench -- [--quick] [--list] [--out FILE] [suite ...]

import { appendFileSync, readdirSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, loadavg } from "node:os";
import { parseArgs } from "node:util";
import { loadKernels } from "../bindings/instance.ts";
import { markdown, type Suite } from "./harness.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { quick: { type: "boolean" }, list: { type: "boolean" }, out: { type: "string" } },
});

const folder = new URL("suites/", import.meta.url);
const known = readdirSync(folder)
  .filter((file) => file.endsWith(".ts"))
  .map((file) => file.slice(0, -".ts".length))
  .sort();
const unknown = positionals.filter((name) => !known.includes(name));
if (values.list || unknown.length > 0) {
  console.log(`${unknown.map((name) => `There is no suite "${name}". `).join("")}Suites: ${known.join(", ")}.`);
  process.exit(unknown.length > 0 ? 2 : 0);
}

function print(text: string): void {
  console.log(text);
  if (values.out) appendFileSync(values.out, `${text}\n`);
}

if (values.out) writeFileSync(values.out, "");
print(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.version}, load ${loadavg()[0]}\n`);
await loadKernels();
for (const name of positionals.length > 0 ? positionals : known) {
  print(`## ${name}\n`);
  try {
    const suite: Suite = (await import(new URL(`${name}.ts`, folder).href)).default;
    for await (const table of await suite({ quick: values.quick ?? false })) print(markdown(table));
  } catch (error) {
    console.error(`The suite ${name} failed:`, error);
    process.exitCode = 1;
  }
}
