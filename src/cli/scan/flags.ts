// The subcommands scan, merge and worker.

import { type Command, InvalidArgumentError } from "commander";
import { addJobFlags, bytes, positive, seconds, whole } from "../flags.ts";

export type Pairs = [name: string, text: string][];

export interface Shard {
  index: number;
  count: number;
}

function pair(text: string, earlier: Pairs = []): Pairs {
  const [, name, value] = /^\s*([^=]*[^=\s])\s*=\s*(\S.*)$/.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError("It must read NAME=VALUES, such as gap=0.7eV:0.9eV:5.");
  return [...earlier, [name, value]];
}

/** Job arrays count from 0 or from 1, so shard n is shard 0. */
function shard(text: string): Shard {
  const [index, count] = (/^(\d+)\/(\d+)$/.exec(text.trim()) ?? []).slice(1).map(Number);
  if (count >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError("It must read I/N, with I from 0 to N - 1, or from 1 to N.");
}

export function addScanCommands(program: Command): void {
  addJobFlags(
    program.command("scan").description("run a job at many values of its parameters, or an ensemble in parts"),
  )
    .option("--vary <name=values>", "a range FROM:TO:COUNT or a list A,B,C; several make a grid", pair)
    .option("--table <file>", "a CSV file with a column for each parameter and a row for each point")
    .option("--sample <name=law>", "draw it from normal(MEAN,DEVIATION) or uniform(FROM,TO); may be repeated", pair)
    .option("--samples <n>", "the number of such draws", whole(1))
    .option("--sample-seed <n>", "their seed (default: 0)", whole(0))
    .option("--shard <i/n>", "run only every n-th task, for psitree merge", shard)
    .option("--queue [url]", "have the workers of this Redis run the tasks (default: $PSITREE_QUEUE)")
    .option("--threads <n>", "the number of cores to use (default: all)", whole(1, 1024))
    .option("--memory <size>", "the most memory for each task, such as 500MB", bytes)
    .option("--checkpoint-every <seconds>", "the time between a task's checkpoints", seconds)
    .option("-o, --out <dir>", "the scan's folder (default: FILE-scan)")
    .option("-w, --overwrite", "replace another scan in that folder")
    .option("--json", "print all results as JSON")
    .action(async (file, flags) => (await import("./scan.ts")).scanCommand(file, flags));

  program
    .command("merge")
    .description("make the table and plot of a scan from its shards")
    .argument("<dir...>", "the shards' folders, or the one that they share")
    .option("-o, --out <dir>", "the folder for the table (default: the first)")
    .option("-w, --overwrite", "replace another scan in that folder")
    .option("--json", "print all results as JSON")
    .action(async (folders, flags) => (await import("./merge.ts")).mergeCommand(folders, flags));

  program
    .command("worker")
    .description("run the tasks that psitree scan --queue puts into Redis")
    .option("--queue <url>", "such as redis://HOST:6379 (default: $PSITREE_QUEUE)")
    .option("--threads <n>", "the tasks to run at once (default: one for each core)", whole(1, 1024))
    .option("--lease <seconds>", "the silence after which its tasks go to other workers", positive, 15)
    .option("--idle <seconds>", "end after this long without a task", positive)
    .action(async (flags) => (await import("../worker.ts")).workerCommand(flags));
}
