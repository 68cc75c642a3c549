// psitree check

import { Owner } from "../../bindings/memory.ts";
import { product } from "../../bindings/tensor.ts";
import { modeRows, printTask, printTerms } from "../formats/describe.ts";
import { type DisplayUnit, displayOf, printBytes, printRounded } from "../formats/display.ts";
import type { Operator } from "../model/operator.ts";
import { type Prepared, prepare } from "../run/prepare.ts";
import type { JobFlags } from "./flags.ts";
import { loadJob, optionsOf } from "./load.ts";
import { counted, printTable, say, warn } from "./terminal.ts";

const MOST_TERMS = 400;

function printModel({ model, choice }: Prepared, all: boolean): string {
  const { job, space, task, hamiltonian, expectations, start } = model;
  const display = displayOf(job.output);
  const unit = task.kind === "levels" ? display.level : display.energy;
  const terms = (title: string, operator: Operator, within?: DisplayUnit): string => {
    const lines = printTerms(all ? operator : operator.slice(0, MOST_TERMS), within);
    if (lines.length < operator.length) lines.push(`# and ${operator.length - lines.length} more, which --all shows`);
    return [`${title}, ${counted(operator.length, "term")}, in ${within?.name ?? "au"}:`, ...lines].join("\n  ");
  };
  const { tolerance } = choice.request;
  const size = product(space.sizes);
  const facts = [
    ["task", printTask(model, display)],
    ["states", space.names.states.join(", ")],
    ["full grid", `${size < 1e9 ? size : size < Infinity ? size.toExponential(2) : "over 1e308"} points`],
    [
      "hamiltonian",
      `${model.hermitian ? "Hermitian" : "with an absorber"}, ${model.timeDependent ? "time-dependent" : "constant in time"}`,
    ],
    task.kind !== "levels" &&
      !job.rate && [
        "start",
        `${job.restart || job.resume ? "a stored wave function" : counted(start.length, "product")}${model.mirrored && task.kind === "propagate" ? "; the autocorrelation reaches twice the end time" : ""}`,
      ],
    ["method", choice.rival ? `${choice.name}, or ${choice.rival.name} if that proves cheaper` : choice.name],
    tolerance !== undefined && [
      "tolerance",
      task.kind === "propagate"
        ? printRounded(tolerance, 3)
        : `${printRounded(tolerance * display.level.scale, 3)} ${display.level.name}`,
    ],
    ["memory", `at least ${printBytes(choice.memory)}`],
  ].filter((row) => row !== false);
  const modes = modeRows(model);
  return [
    job.title,
    modes.length > 1 && printTable(modes, [0, 1, 5]),
    terms("Hamiltonian", hamiltonian, unit),
    ...[...expectations].map(([name, operator]) => terms(`Expectation ${name}`, operator)),
    printTable(facts, [0, 1]),
  ]
    .filter(Boolean)
    .join("\n\n");
}

export async function checkCommand(file: string, flags: JobFlags & { all?: boolean }): Promise<void> {
  const job = await loadJob(file, flags.set);
  const owner = new Owner();
  try {
    const prepared = await prepare(job, { ...(await optionsOf(flags, job)), threads: 1 }, owner);
    say(printModel(prepared, flags.all ?? false));
    warn(prepared.model.warnings);
  } finally {
    owner.free();
  }
}
