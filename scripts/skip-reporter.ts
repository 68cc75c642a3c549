// Ends a test run with a list of all that it skipped. With PSITREE_SKIP_NOTHING=1, a skipped test fails the run.

import type { Reporter, TestModule } from "vitest/node";

export class SkipReporter implements Reporter {
  onTestRunEnd(modules: readonly TestModule[]): void {
    const skipped = modules.flatMap((module) => [...module.children.allTests("skipped")]);
    if (skipped.length === 0) return;
    const lines = skipped.map((test) => {
      const result = test.result();
      return `  ${test.fullName}${"note" in result && result.note ? `: ${result.note}` : ""}`;
    });
    const rule = "!".repeat(80);
    console.error([rule, `SKIPPED, SO NOT SHOWN TO WORK (${skipped.length}):`, ...lines, rule].join("\n"));
    if (process.env.PSITREE_SKIP_NOTHING === "1") process.exitCode = 1;
  }
}
