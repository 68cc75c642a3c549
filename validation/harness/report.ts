import { judge, type Topic } from "./check.ts";

interface Tally {
  met: number;
  missed: number;
  skipped: number;
}

/** Runs one topic and prints its checks. A topic that throws, or yields nothing, counts as a miss. */
export async function report(load: () => Promise<Topic>, print: (line: string) => void): Promise<Tally> {
  const tally = { met: 0, missed: 0, skipped: 0 };
  try {
    for await (const check of await (await load())()) {
      if ("skipped" in check) {
        tally.skipped++;
        print(`  skipped  ${check.name}: ${check.skipped}`);
        continue;
      }
      const { met, detail } = judge(check);
      tally[met ? "met" : "missed"]++;
      print(
        `  ${met ? "ok     " : "MISSED "}  ${check.name}\n           ${detail}\n           source: ${check.source}`,
      );
    }
    if (tally.met + tally.missed + tally.skipped === 0) throw new Error("The topic has no checks.");
  } catch (error) {
    tally.missed++;
    print(`  FAILED   ${error instanceof Error ? error.stack : error}`);
  }
  return tally;
}
