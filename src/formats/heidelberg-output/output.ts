// The file `output`. Its layout follows the method that ran: MCTDH, a multilayer tree, or the full grid.

import type { TreeShape } from "../../model/job.ts";
import type { Diagnostics, Moments } from "../../model/result.ts";
import { plainText } from "../display.ts";
import { fixed, inLines, integer, scientific } from "./fortran.ts";
import { closingLines, hostLine, placeLines, type Report, type Sheet, timeLines } from "./report.ts";

const RULE = "-".repeat(78);

type Bonds = Diagnostics["bonds"];

function label(modes: readonly string[]): string {
  const size = modes.length > 1 ? `C${modes.length}` : "";
  return `${plainText(modes[0]).padEnd(12 - size.length)}${size}:`;
}

function weightLines(modes: readonly string[], values: readonly number[]): string[] {
  return inLines(values, 7).map((line, index) => {
    const start = index === 0 ? label(modes) : `${integer(7 * index + 1, 6)} -${integer(7 * index + line.length, 3)}> `;
    return start + line.map((value) => fixed(1000 * value, 9, 4)).join("");
  });
}

/** Nodes are numbered depth first, from 1, and listed layer by layer. */
function nodeLister(bonds: Bonds): (time: number) => string[] {
  const children = new Map<number, Bonds>();
  for (const bond of bonds) if (!children.get(bond.node)?.push(bond)) children.set(bond.node, [bond]);
  const numbers = new Map<number, number>();
  for (const stack = [0]; stack.length > 0; ) {
    const node = stack.pop() as number;
    numbers.set(node, numbers.size + 1);
    stack.push(...(children.get(node) ?? []).map(({ child }) => child).reverse());
  }
  const nodes = [...children].map(([node, below]) => ({
    number: numbers.get(node) ?? 0,
    layer: below[0].layer,
    below,
  }));
  nodes.sort((a, b) => a.layer - b.layer || a.number - b.number);
  const weight = (value: number): string =>
    value > 1e-12 && value < 1e-5 ? scientific(value, 10, 2) : fixed(1000 * value, 10, 3);
  return (time) =>
    nodes.flatMap(({ number, layer, below }) => [
      ` node:${integer(number, 4)}    layer:${integer(layer, 3)}`,
      ...below.flatMap(({ values }, member) =>
        inLines(values[time], 7).map(
          (line, index) => (index === 0 ? ` m${member + 1}:` : "    ") + line.map(weight).join(""),
        ),
      ),
      "",
    ]);
}

function momentLine(
  { mode, kind, position, positionSpread, conjugate, conjugateSpread }: Moments,
  time: number,
): string {
  const [q, dq, n, dn] = [position, positionSpread, conjugate, conjugateSpread].map((series) =>
    fixed(series[time], 9, 4),
  );
  return `${label([mode])} <q>=${q}  <dq>=${dq}  <${kind}>=${n}  <d${kind}>=${dn}`;
}

function banner(report: Report): string[] {
  const { version, display } = report;
  const stars = "*".repeat(79);
  return [
    ...[
      "",
      stars,
      `${" ".repeat(31)}psitree version ${version}`,
      `${" ".repeat(22)}in the layout of MCTDH version  8`,
      "",
      stars,
      "",
    ],
    ...[` ${hostLine(report)}`, "", ...placeLines(report), RULE],
    ...(display.time.name === "au" ? [" time-not-fs is set!"] : []),
    ...(display.energy.name === "au" ? [" energy-not-ev is set!"] : []),
  ];
}

const modesOf = (shape: TreeShape): string[] =>
  typeof shape === "string" ? [shape] : (Array.isArray(shape) ? shape : shape.of).flatMap(modesOf);

function stateBlocks({ job, result, display, clocks, earlier, end }: Report): string[][] {
  const { time = [], norm = [], energy = [], populations = [], method } = result;
  const { energies } = result.diagnostics ?? {};
  const bonds = result.diagnostics?.bonds.toSorted((a, b) => a.child - b.child) ?? [];
  // The modes of a tree follow its written order.
  const places = new Map(modesOf(job.tree?.shape ?? []).map((mode, place) => [mode, place]));
  const moments =
    result.diagnostics?.moments.toSorted((a, b) => (places.get(a.mode) ?? 0) - (places.get(b.mode) ?? 0)) ?? [];
  const { name, scale } = display.energy;
  const inUnit = (value: number): string => `${fixed(value * scale, 11, 6)} ${name}`;
  const byState = moments.some(({ state }) => state !== undefined);
  const nodes =
    bonds.some(({ layer }) => layer > 0) || (method === "tree" && bonds.length > 0 && !byState)
      ? nodeLister(bonds)
      : undefined;
  const lists = (at: number, state: number | undefined): string[] => {
    const which = state === undefined ? " :" : `,  state =${integer(state + 1, 2)}`;
    const [own, means] = [
      bonds.filter((bond) => bond.state === state),
      moments.filter((moment) => moment.state === state),
    ];
    // The full grid is one combined mode.
    const weights =
      own.length > 0 || means.length === 0
        ? own.flatMap(({ modes, values }) => weightLines(modes, values[at]))
        : weightLines(
            means.map(({ mode }) => mode),
            [state === undefined ? norm[at] * norm[at] : populations[state][at]],
          );
    const shares = inLines(byState || populations.length < 2 ? [] : populations, 8).map(
      (line, index) =>
        (index === 0 ? "population : " : " ".repeat(13)) + line.map((series) => fixed(series[at], 8, 5)).join(""),
    );
    return [
      "",
      ...(nodes
        ? [" Natural weights *1000 (in E-format without *1000):", "", ...nodes(at)]
        : [` Natural weights *1000${which}`, ...weights]),
      ...[
        "",
        ` Mode expectation values and variances${which}`,
        ...shares,
        ...means.map((moment) => momentLine(moment, at)),
      ],
    ];
  };
  return time.map((now, at) => {
    const correlated = energies
      ? energies.correlated.reduce((sum, series) => sum + series[at], 0) / (norm[at] * norm[at] || 1)
      : energy[at];
    const drift = 1000 * scale * (energy[at] - (earlier?.energy ?? energy[0]));
    const states = (byState && energies ? populations : []).map(
      (series, state) =>
        ` state =${integer(state + 1, 2)}  pop.:${fixed(series[at], 11, 8)}   E-corr:${inUnit(energies?.correlated[state][at] ?? 0)},    E-tot =${inUnit(energies?.total[state][at] ?? 0)}`,
    );
    return [
      "",
      ` Time  =${fixed(now * display.time.scale, 11, 2)} ${display.time.name},       CPU =${fixed((clocks[at] ?? end).cpu, 12, 2)} s,    Norm    =${fixed(norm[at], 11, 8)}`,
      ` E-tot =${inUnit(energy[at])},    E-corr =${inUnit(correlated)},    Delta-E =${fixed(drift, 11, 4)} m${name}`,
      ...(states.length > 0 ? ["", ...states] : []),
      ...(byState ? populations.flatMap((_, state) => lists(at, state)) : lists(at, undefined)),
      RULE,
    ];
  });
}

export function outputSheet(report: Report): Sheet {
  const { job, result, display } = report;
  const { name, scale } = display.energy;
  const { levels = [] } = result;
  const found = [
    "",
    ...(job.eigen?.steps === undefined ? [] : [`Number of Lanczos iterations:${integer(job.eigen.steps, 8)}`]),
    `Number of eigenvalues found:${integer(levels.length, 9)}`,
    ...(job.eigen?.steps === undefined
      ? levels.map(({ energy }) => ` E-tot =${fixed(energy * scale, 11, 6)} ${name}`)
      : []),
  ];
  const task = job.propagate ? "Propagation" : job.relax || result.iterations ? "Relaxation" : "Diagonalisation";
  return {
    head: banner(report),
    blocks: result.time ? stateBlocks(report) : [found],
    foot: ["", `${task} was successful.`, "", ...timeLines(report), ...closingLines(report)],
  };
}
