// psitree verify

import process from "node:process";
import type { Command } from "commander";
import type { Verdict } from "../run/verify.ts";

function line({ name, fingerprint, failure, shipped, matches }: Verdict): string {
  const start = name.padEnd(22);
  if (failure !== undefined) return `${start} FAILED   ${failure}`;
  if (matches) return `${start} same     ${fingerprint?.slice(0, 16)}`;
  return `${start} DIFFERS  ${fingerprint?.slice(0, 16)}, shipped ${shipped?.slice(0, 16) ?? "none"}`;
}

export function addVerify(program: Command): void {
  program
    .command("verify")
    .description("check that this machine gives the same bits as every other")
    .argument("[cases...]", "only these cases")
    .option("--threads <N>", "threads to use (default: one for each core)")
    .option("--json", "print the verdicts as JSON")
    .action(async (names: string[], flags: { threads?: string; json?: boolean }) => {
      const { verify } = await import("../run/verify.ts");
      const threads = flags.threads === undefined ? undefined : Number(flags.threads);
      const verdicts: Verdict[] = [];
      for await (const verdict of verify(threads, names.length > 0 ? names : undefined)) {
        verdicts.push(verdict);
        if (!flags.json) console.log(line(verdict));
      }
      const same = verdicts.filter(({ matches }) => matches).length;
      const used = `${verdicts[0].threads} thread${verdicts[0].threads > 1 ? "s" : ""}`;
      console.log(
        flags.json
          ? JSON.stringify(verdicts)
          : `${same} of ${verdicts.length} cases give the shipped bits, on ${used}.`,
      );
      if (same < verdicts.length) process.exitCode = 1;
    });
}
