// The files about the run itself.

import { withMemory } from "../../../bindings/memory.ts";
import { Space } from "../../model/space.ts";
import { quoteName } from "../../model/syntax.ts";
import { printTerms } from "../describe.ts";
import { plainText } from "../display.ts";
import { exponential, fixed, integer, scientific } from "./fortran.ts";
import { closingLines, hostLine, placeLines, printDate, type Report, type Sheet, timeLines } from "./report.ts";

export function logSheet(report: Report): Sheet {
  const { result, job, version, end, earlier } = report;
  const { method, error, warnings, fingerprint } = result;
  const section = (title: string, lines: readonly string[]): string[] => [
    `***** ${title} *****`,
    "",
    ...lines.map(plainText),
    "",
  ];
  const lines = [
    ...["", hostLine(report), "", ...placeLines(report), "", `Program name: psitree ${version}`, ""],
    ...[`###############${(earlier ? "CONTINUATION RUN" : "NEW RUN").padStart(24).padEnd(42)}###############`, ""],
    ...section("Run", [
      `Input: ${job.origins?.[""]?.file ?? "run.json"}`,
      `Method: ${method}`,
      ...(error ? [`Error estimate: ${scientific(error.estimate, 9, 2)} (${error.kind})`] : []),
      ...(error?.tolerance === undefined ? [] : [`Tolerance: ${scientific(error.tolerance, 9, 2)}`]),
      `Fingerprint: ${fingerprint}`,
    ]),
    ...section(
      "Warnings and assumptions",
      warnings.length > 0 ? warnings.map((warning) => `WARNING: ${warning}`) : ["None."],
    ),
    ...section("Final message", [
      error && error.estimate > (error.tolerance ?? Infinity)
        ? "The tolerance was missed."
        : "Program terminated normally.",
    ]),
    ...section("Overall Timing", [
      `Total cpu time     [s] :${fixed(end.cpu, 14, 2)}`,
      `Wall time          [s] :${fixed(end.wall, 14, 2)}`,
      ...timeLines(report),
    ]),
  ];
  return { head: [], blocks: [], foot: [...lines, hostLine(report, end.wall)] };
}

export function operatorSheet({ job }: Report): Sheet {
  const lines = withMemory(() => {
    const space = new Space(job);
    const operators = [
      ["System", job.hamiltonian ?? 0, "hamiltonian"] as const,
      ...Object.entries(job.expectations ?? {}).map(([name, text]) => [name, text, `expectations.${name}`] as const),
    ];
    const parameters = Object.keys(job.parameters ?? {}).map((name) => {
      const { re, im } = space.names.complex(quoteName(name), "parameters");
      return name.padEnd(16) + [re, ...(im === 0 ? [] : [im])].map((value) => scientific(value, 22, 12)).join("");
    });
    return [
      ...["", "***** Operator details *****", "", `ndof   =${integer(space.modes.length, 4)}`, "", "DOF no.    label"],
      ...space.modes.map(({ name }, mode) => `${integer(mode + 1, 5)}       ${name}`),
      ...["", `Number of Hamiltonians defined:${integer(operators.length, 6)}`, "", "  Parameters", ...parameters],
      ...operators.flatMap(([name, text, path]) => {
        const operator = space.operator(text, path);
        return [
          "",
          `Information for Hamiltonian : ${name}`,
          "",
          `Total no. of terms      :${integer(operator.length, 7)}`,
          "",
          ...printTerms(operator),
        ];
      }),
    ];
  });
  return { head: lines.map(plainText), blocks: [] };
}

export function stepsSheet({ result: { time, diagnostics, method }, display }: Report): Sheet | undefined {
  if (!time || !diagnostics) return undefined;
  const { name, scale } = display.time;
  const { steps } = diagnostics;
  let step = 0;
  const blocks = time.map((now, at) => {
    const lines =
      at > 0
        ? [
            `Complete equation: ${method}`,
            `   Step        Accepted?    Stepsize [${name}]      Error (scaled)       Time [${name}]`,
          ]
        : [];
    for (let from = steps[step - 1] ?? time[0]; step < steps.length && from < now; from = steps[step++]) {
      // The methods do not report an error for each step.
      lines.push(
        `${integer(step + 1, 7)}${integer(1, 13)}${exponential((steps[step] - from) * scale, 20, 6)}${"NaN".padStart(19)}${fixed(from * scale, 18, 3)}`,
      );
    }
    return [...lines, `Time in ${name}:${fixed(now * scale, 13, 5)}`];
  });
  return { head: [], blocks };
}

export function speedSheet(report: Report): Sheet | undefined {
  const { result, display, clocks, end } = report;
  const blocks = result.time?.map((now, at) => {
    const { cpu, wall } = clocks[at] ?? end;
    const time = fixed(now * display.time.scale, 12, 2);
    const start =
      at === 0
        ? `#${time}${fixed(cpu, 14, 1)}${" ".repeat(14)}`
        : ` ${time}${fixed(cpu, 14, 1)}${fixed(cpu - (clocks[at - 1] ?? end).cpu, 14, 3)}`;
    return [
      `${start}    ${printDate(report, wall).slice(4, 19)}${integer(Math.round(wall), 10)}${fixed(wall / 3600, 9, 2)}`,
    ];
  });
  const titles = `#    Time[${display.time.name}]   CPU-time[s]     Delta-CPU    Real time        RealT[s]     [h]`;
  return blocks && { head: [`#    Start: ${hostLine(report)}`, "", titles], blocks };
}

export function timingSheet(report: Report): Sheet {
  const { result, read, end } = report;
  const line = (name: string, calls: number, cpu: number): string =>
    ` ${name.padEnd(20)}${integer(calls, 8)}${fixed(cpu / calls, 14, 3)}${fixed(cpu, 17, 4)}${fixed((100 * cpu) / (end.cpu || 1), 10, 1)}`;
  const head = [
    ...[
      " Subroutine           Calls N         cpu/N             cpu       %cpu      real/N          real  cpu/real",
      "",
    ],
    ...[
      line(result.method, result.diagnostics?.steps.length || 1, end.cpu - read.cpu),
      line("Startup", 1, read.cpu),
      "",
    ],
    `Total (usr,sys,cpu)${fixed(end.cpu - end.system, 11, 2)}${fixed(end.system, 9, 2)}${fixed(end.cpu, 11, 2)}   (${integer(Math.floor(end.cpu / 3600), 3)}h :${integer(Math.floor(end.cpu / 60) % 60, 3)}m :${fixed(end.cpu % 60, 6, 2)}s)`,
    ...closingLines(report),
  ];
  return { head, blocks: [] };
}
