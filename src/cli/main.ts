#!/usr/bin/env node
// The command. Each subcommand is loaded when it is used.

import process from "node:process";
import { Command, CommanderError } from "commander";
import pkg from "../../package.json" with { type: "json" };
import { InputError } from "../model/errors.ts";
import {
  addJobFlags,
  addRangeFlags,
  assignment,
  bytes,
  positive,
  seconds,
  whole,
  withoutHeidelbergFlags,
} from "./flags.ts";
import { Interrupted } from "./interrupt.ts";
import { addScanCommands } from "./scan/flags.ts";
import { tell } from "./terminal.ts";
import { addVerify } from "./verify.ts";

const program = new Command("psitree")
  .description("Molecular quantum dynamics: wave packets, spectra and levels.")
  .version(pkg.version)
  .configureOutput({ outputError: (message) => tell(message.trimEnd()) })
  .exitOverride();

addJobFlags(program.command("run").description("run a job, show a summary and write the result files"))
  .option("--time-limit <seconds>", "stop refining after this long, and give the best result so far", positive)
  .option("--error-bound", "give a tree's error as a rigorous bound")
  .option("--threads <n>", "the number of threads (default: one for each core)", whole(1))
  .option("--memory <size>", "the most memory to use, such as 500MB", bytes)
  .option("-o, --out <dir>", "the folder for the result files (default: a fresh one)")
  .option("-w, --overwrite", "replace results that are already there")
  .option("-c, --continue", "take up the run in the output folder, to a later end time")
  .option("--checkpoint-every <seconds>", "the time between checkpoints (default: from 2 s, growing to 60 s)", seconds)
  .option("--no-checkpoint", "write no checkpoints")
  .option("--json", "print the result as JSON; without --out, write no files")
  .addHelpText("after", "\nThe flags -p NAME VALUE[,UNIT], -tfinal T and -mnd of the Heidelberg program work too.")
  .action(async (file, flags) => (await import("./run.ts")).runCommand(file, flags));

program
  .command("resume")
  .description("go on with a run from its checkpoint, or extend it")
  .argument("<dir>", "the run's folder")
  .option("--until <time>", "a later end time, such as 120fs")
  .option("--threads <n>", "the number of threads (default: one for each core)", whole(1))
  .option("--time-limit <seconds>", "stop refining after this long, and give the best result so far", positive)
  .option("--checkpoint-every <seconds>", "the time between checkpoints (default: from 2 s, growing to 60 s)", seconds)
  .option("--json", "print the result as JSON")
  .action(async (folder, flags) => (await import("./resume.ts")).resumeCommand(folder, flags));

addJobFlags(program.command("compare").description("run a job by several methods, and show how far they are apart"))
  .requiredOption("--methods <names>", "such as grid,ehrenfest,gdtwa")
  .option("--time-limit <seconds>", "stop refining each method after this long", positive)
  .option("--threads <n>", "the number of threads (default: one for each core)", whole(1))
  .option("--memory <size>", "the most memory to use, such as 500MB", bytes)
  .option("-o, --out <dir>", "write the table, the curves and the results into this folder")
  .option("-w, --overwrite", "replace a comparison that is already there")
  .option("--json", "print the table and the results as JSON")
  .action(async (file, flags) => (await import("./compare.ts")).compareCommand(file, flags));

addJobFlags(program.command("check").description("print the model as understood and its memory need, without running"))
  .option("--memory <size>", "the most memory to use, such as 500MB", bytes)
  .option("--all", "print every term, however many there are")
  .action(async (file, flags) => (await import("./check.ts")).checkCommand(file, flags));

addRangeFlags(program.command("spectrum").description("the spectrum of a run's autocorrelation"))
  .option("--window <k>", "the window cos(pi t / 2T)^k: 0, 1 or 2 (default: 1)", whole(0))
  .option("--damping <time>", "multiply by exp(-t / time), such as 150fs")
  .option("--gaussian", "damp by exp(-(t / time)^2) instead")
  .option("--absorption", "multiply by the shifted energy")
  .option("--points <n>", "the number of energies", whole(2))
  .action(async (source, flags) => (await import("./analyse.ts")).spectrumCommand(source, flags));

addRangeFlags(program.command("lines").description("energies and intensities of lines, by filter diagonalisation"))
  .option("--least <intensity>", "leave out weaker lines (default: 1e-5)", positive)
  .action(async (source, flags) => (await import("./analyse.ts")).linesCommand(source, flags));

program
  .command("convert")
  .description("turn an input into a YAML job that gives the same result")
  .argument("<file>", "a Heidelberg input, or anything else that run reads")
  .option("--set <name=value>", "change a parameter; may be repeated", assignment)
  .option("-o, --out <file>", "write this file (default: print the job)")
  .option("-w, --overwrite", "replace that file if it exists")
  .action(async (file, flags) => (await import("./convert.ts")).convertCommand(file, flags));

program
  .command("play")
  .description("serve the playground on 127.0.0.1")
  .option("--port <n>", "the port; 0 takes any free one (default: 8417 if it is free)", whole(0))
  .option("-o, --out <dir>", "write the site into this folder instead, for a static host")
  .option("-w, --overwrite", "replace the files that are already there")
  .action(async (flags) => (await import("./play.ts")).playCommand(flags));

program
  .command("serve")
  .description("run jobs that come by HTTP")
  .option("--host <address>", "the address to listen on", "127.0.0.1")
  .option("--port <n>", "the port; 0 for any free one", whole(0, 65535), 8437)
  .option("--token <text>", "ask for this bearer token (default: $PSITREE_TOKEN, if set)")
  .option("--origin <origin>", "let pages of this origin call it")
  .option("--memory <size>", "the most memory for each job (default: 128MB)", bytes)
  .option("--body-limit <size>", "the largest job (default: 1MB)", bytes)
  .option("--checkpoint-limit <size>", "the largest checkpoint (default: 32MB)", bytes)
  .option("--slice-seconds <n>", "the time after which a call ends with a checkpoint (default: 10)", positive)
  .option("--slice-work <n>", "the same in operations (default: 1e11)", positive)
  .option("--setup-work <n>", "the most operations for building a model (default: 6e9)", positive)
  .option("--job-work <n>", "the most operations for a whole job (default: 6e12)", positive)
  .option("--concurrency <n>", "the jobs that run at once (default: 4)", whole(1))
  .option("--threads <n>", "the number of threads (default: one for each core)", whole(1))
  .action(async (flags) => (await import("./serve.ts")).serveCommand(flags));

program
  .command("schema")
  .description("print the JSON Schema of jobs, for editors")
  .action(async () => void process.stdout.write((await import("../formats/json-schema.ts")).printJobSchema()));

addScanCommands(program);
addVerify(program);

/** 2 for bad input, the shell's own status for a signal, and 1 for anything else. */
function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof Interrupted) {
    tell(error.message);
    return error.status;
  }
  const { message = String(error), stack = message } = error as Partial<Error>;
  tell(`error: ${process.env.PSITREE_DEBUG ? stack : message}`);
  return error instanceof InputError ? 2 : 1;
}

// A reader such as `head` may leave early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") process.exitCode = report(error);
});

async function main(): Promise<void> {
  try {
    await program.parseAsync(withoutHeidelbergFlags(process.argv.slice(2)), { from: "user" });
  } catch (error) {
    process.exitCode = report(error);
  }
}

// Not awaited: a bundler may put what the subcommands share into this module, and they would wait for it to finish.
void main();
