// Slow comparisons with published and independently computed values: npm run validate [topic ...]
// Every other .ts file of this folder is a topic, and exports a `Topic` (harness/check.ts) by default.

import { readdirSync } from "node:fs";
import { loadKernels } from "../bindings/instance.ts";
import { report } from "./harness/report.ts";

const topics = readdirSync(new URL(".", import.meta.url))
  .filter((file) => file.endsWith(".ts") && file !== "main.ts")
  .map((file) => file.slice(0, -".ts".length))
  .sort();
const asked = process.argv.slice(2);
const unknown = asked.filter((topic) => !topics.includes(topic));
if (unknown.length > 0) {
  console.error(`There is no topic ${unknown.join(" or ")}. The topics are: ${topics.join(", ")}.`);
  process.exit(2);
}

await loadKernels();
const total = { met: 0, missed: 0, skipped: 0 };
for (const topic of asked.length > 0 ? asked : topics) {
  console.log(topic);
  const tally = await report(async () => (await import(`./${topic}.ts`)).default, console.log);
  for (const key of ["met", "missed", "skipped"] as const) total[key] += tally[key];
}
console.log(`\n${total.met} met, ${total.missed} missed, ${total.skipped} skipped`);
process.exitCode = total.missed > 0 ? 1 : 0;
