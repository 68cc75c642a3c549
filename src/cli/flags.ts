// Flags that several subcommands share, and their values.

import { type Command, InvalidArgumentError, Option } from "commander";
import { InputError } from "../model/errors.ts";

export interface JobFlags {
  method?: string;
  tolerance?: string;
  levels?: number;
  until?: string;
  /** The end time in the input's own unit, as the Heidelberg program takes it. */
  tfinal?: number;
  set?: Record<string, string>;
  tree?: string;
  trajectories?: number;
  seed?: number;
  memory?: number;
}

export const whole =
  (least: number, most = Infinity) =>
  (text: string): number => {
    const value = text.trim() === "" ? Number.NaN : Number(text);
    if (Number.isSafeInteger(value) && value >= least && value <= most) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${least} ${most < Infinity ? `to ${most}` : "up"}.`);
  };

export function positive(text: string): number {
  const value = Number(text.replace(/(?<=[\d.])d(?=[-+]?\d)/i, "e"));
  if (value > 0 && value < Infinity) return value;
  throw new InvalidArgumentError("It must be a positive number.");
}

export const seconds = (text: string): number => (text.trim() === "0" ? 0 : positive(text));

export function bytes(text: string): number {
  const [, number, prefix, binary] = /^([\d.]+(?:e\d+)?)\s*(?:([kmgt])(i?)b?|b?)$/i.exec(text.trim()) ?? [];
  let size = Number(number);
  for (let power = prefix ? "kmgt".indexOf(prefix.toLowerCase()) : -1; power >= 0; power--)
    size *= binary ? 1024 : 1000;
  if (size > 0) return size;
  throw new InvalidArgumentError("It must be a size such as 500MB or 2GiB.");
}

export function assignment(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^\s*([^=]*[^=\s])\s*=\s*(\S.*)$/.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError("It must read NAME=VALUE, such as gap=0.8eV.");
  return { ...earlier, [name]: value.replace(/^([^,()]+),\s*(\p{L}[^,()]*)$/u, "$1 $2") };
}

export function addJobFlags(command: Command): Command {
  return command
    .argument("<file>", "a YAML or JSON job, a Heidelberg input or a force field")
    .option("--method <name>", "such as grid, tree, mctdh or lanczos (default: the file's own, else the best)")
    .option("--tolerance <error>", "the largest error in populations and autocorrelation, or an energy for levels")
    .option("--levels <n>", "find the lowest n eigenvalues, whatever the job's task", whole(1))
    .option("--until <time>", "the end time, such as 60fs")
    .addOption(new Option("--tfinal <time>").argParser(positive).conflicts("until").hideHelp())
    .option("--set <name=value>", "change a parameter; may be repeated", assignment)
    .option("--trajectories <n>", "the number of trajectories, or of a solvent's snapshots", whole(1))
    .option("--seed <n>", "the seed of random numbers, for methods that use them", whole(0))
    .option("--tree <file>", "use the tree.yaml of an earlier run");
}

export function addRangeFlags(command: Command): Command {
  return command
    .argument("<source>", "a run's folder, its result.json, or a Heidelberg auto file")
    .option("--from <energy>", "the lowest energy, after the shift")
    .option("--to <energy>", "the highest energy, after the shift")
    .option("--shift <energy>", "add this to every energy, such as 3.94eV")
    .option("--until <time>", "use the autocorrelation up to this time")
    .addOption(new Option("--unit <unit>", "the unit of energies in the output").choices(["eV", "cm-1", "au"]))
    .option("-o, --out <file>", "write a CSV file")
    .option("-w, --overwrite", "replace that file if it exists")
    .option("--json", "print JSON, in atomic units");
}

/** Turns the flags of `mctdh86` that no parser of ordinary flags accepts into ours. */
export function withoutHeidelbergFlags(given: readonly string[]): string[] {
  const words: string[] = [];
  for (let index = 0; index < given.length; index++) {
    const word = given[index];
    if (word === "--") return [...words, ...given.slice(index)];
    if (word === "-p") {
      if (index + 2 >= given.length) throw new InputError("-p needs a name and a value, as in -p gap 0.8,eV.");
      words.push("--set", `${given[++index]}=${given[++index]}`);
    } else if (word !== "-mnd") words.push(word === "-tfinal" ? "--tfinal" : word);
  }
  return words;
}
