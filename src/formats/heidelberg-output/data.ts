// The files of numbers: correlations, expectations, eigenvalues, and text in place of the binary `check` and `gridpop`.

import { withMemory } from "../../../bindings/memory.ts";
import { InputError } from "../../model/errors.ts";
import { Names } from "../../model/names.ts";
import type { ComplexSeries } from "../../model/result.ts";
import { findUnit, HARTREE_IN_WAVENUMBERS } from "../../model/units.ts";
import { displayUnit, plainText } from "../display.ts";
import { exponential, fixed, general, integer, scientific } from "./fortran.ts";
import { hostLine, placeLines, type Report, type Sheet } from "./report.ts";

const word = (name: string): string => plainText(name).replaceAll(" ", "_");

function correlationSheet(
  { display }: Report,
  title: string,
  times: readonly number[],
  series: readonly ComplexSeries[],
): Sheet {
  const line = (time: number, re: number, im: number): string =>
    general(time * display.time.scale, 19, 9) +
    [re, im, Math.sqrt(re * re + im * im)].map((value) => fixed(value, 19, 14)).join("");
  return {
    head: [`#    time[${display.time.name}]         Re(${title})     Im(${title})     Abs(${title})`],
    blocks: times.map((time, at) => series.map(({ re, im }) => line(time, re[at], im[at]))),
  };
}

export function autoSheet(report: Report): Sheet | undefined {
  const { packets, time = [], diagnostics, autocorrelation } = report.result;
  if (packets)
    return correlationSheet(
      report,
      "autocorrel",
      time,
      packets.flatMap(({ correlations }) => correlations),
    );
  const series = diagnostics?.unconjugated ?? autocorrelation;
  return series && correlationSheet(report, "autocorrel", series.time, [series]);
}

export function crossSheet(report: Report): Sheet | undefined {
  const [first] = Object.values(report.result.crossCorrelations ?? {});
  return first && correlationSheet(report, "cross-corr", report.result.time ?? [], [first]);
}

export function expectationSheet({ job, result, display }: Report): Sheet | undefined {
  const { time = [], norm = [], expectations } = result;
  if (!expectations) return undefined;
  const parts = job.output?.heidelberg?.realOnly ? (["re"] as const) : (["re", "im"] as const);
  const columns = Object.entries(expectations).flatMap(([name, series]) =>
    parts.map((part) => [`${part === "re" ? "Re" : "Im"}(${word(name)})`, series[part]] as const),
  );
  return {
    head: [
      "# Expectation values in atomic units, divided by the squared norm",
      `#    time[${display.time.name}]            norm     ${columns.map(([title]) => ` ${title.padStart(21)}`).join("")}`,
    ],
    blocks: time.map((now, at) => [
      general(now * display.time.scale, 19, 9) +
        fixed(norm[at], 15, 10) +
        columns.map(([, values]) => scientific(values[at], 22, 12)).join(""),
    ]),
  };
}

export function eigvalSheet({ result: { levels }, display }: Report): Sheet | undefined {
  const { scale } = display.energy;
  const lines = levels?.map(
    ({ energy, weight = 0, error = 0 }, index) =>
      integer(index + 1, 9) +
      fixed(energy * scale, 25, 16) +
      [weight, error * scale].map((value) => scientific(value, 22, 9, 3)).join("") +
      [energy, energy - levels[0].energy].map((value) => fixed(value * HARTREE_IN_WAVENUMBERS, 20, 3)).join(""),
  );
  // The original's header says eV whatever the unit.
  const head =
    "#  Number       Eigenvalue [eV]         Intensity             Eigenerror [eV]    Eigenvalue [cm-1]    Excitation [cm-1]";
  return lines && { head: [head], blocks: [lines] };
}

/** The unit and the shift of `rlx_info`. */
export function relaxationScale({ output, parameters }: Report["job"]): { name: string; scale: number; shift: number } {
  const { rlxUnit = output?.energy === "au" ? "au" : "ev", rlxShift = 0 } = output?.heidelberg ?? {};
  if (rlxUnit.toLowerCase() !== "au" && findUnit(rlxUnit)?.dimension !== "energy")
    throw new InputError(`"${rlxUnit}" is no unit of energy.`, "output.heidelberg.rlxUnit");
  const shift = withMemory(() =>
    new Names({ parameters, modes: {}, hamiltonian: 0 }).real(rlxShift, "output.heidelberg.rlxShift", ["energy"]),
  );
  return { ...displayUnit(rlxUnit), shift };
}

export function relaxationSheet(report: Report): Sheet | undefined {
  const { job, result } = report;
  const iterations =
    result.iterations ??
    (result.levels && [{ energies: result.levels.map(({ energy }) => energy), order: 0, overlaps: [] }]);
  if (!iterations) return undefined;
  const { name, scale, shift } = relaxationScale(job);
  const first = typeof job.eigen?.state === "number" ? job.eigen.state : 0;
  const rule = ` ${"-".repeat(70)} %`;
  const total = (energies: readonly number[]): number => energies.reduce((a, b) => a + b) * displayUnit("eV").scale;
  const blocks = iterations.map(({ energies, order, overlaps }, index) => {
    const before = iterations[Math.max(0, index - 1)].energies;
    const lines = energies.map((energy, state) => {
      const beta = overlaps[state] ?? 1;
      const overlap = beta > 0.9 ? exponential(1000 * Math.max(0, 1 - beta), 12, 3) : `${fixed(1000 * beta, 12, 5)}*`;
      const grouped = fixed((energy - shift) * scale, 17, 12).replace(/(\d{3})(\d{3})(\d{3})(\d{3})$/, "$1 $2 $3 $4");
      const start = `${fixed(index, 8, 3)}${integer(order, 5)}${integer(first + state, 6)}${integer(first + state, 5)}${overlap.padEnd(13)}`;
      return `${start}${grouped}${scientific((energy - before[state]) * scale, 12, 3)}   %`;
    });
    const change = 1000 * (total(energies) - total(before));
    return [
      ...lines,
      rule,
      `After Davidson   T =${fixed(index, 10, 3)}${fixed(total(energies), 18, 10)} eV,${fixed(change, 16, 10)} meV`,
      "",
    ];
  });
  const head = [
    ...["", ` ${"-".repeat(75)}`, ` ${hostLine(report)}`, "", ...placeLines(report)],
    "Improved relaxation. The time column counts iterations; order counts the applications of the Hamiltonian.",
    "beta is a state's squared overlap with its last iterate. The column shows 1000 (1 - beta), or with * 1000 beta.",
    ...[
      "",
      `${" ".repeat(77)}%`,
      "",
      `   time  order   QQ    Q   beta*1000     ${`Energy[${name}]`.padEnd(20)}Delta-E    %`,
      rule,
    ],
  ];
  return { head, blocks };
}

export function checkSheet({ result, display }: Report): Sheet | undefined {
  const { time, norm = [], energy = [], populations = [], diagnostics } = result;
  if (!time || !diagnostics) return undefined;
  const { bonds, moments, energies } = diagnostics;
  const of = (state: number | undefined): string => (state === undefined ? "" : `:${state + 1}`);
  const lowest = (values: number[][]): number[] => values.map((row) => row[row.length - 1]);
  const parts = (title: string, series: number[][] = []): [string, number[]][] =>
    series.map((values, state) => [title + of(series.length > 1 ? state : undefined), values]);
  const columns: [string, number[]][] = [
    [`time[${display.time.name}]`, time.map((now) => now * display.time.scale)],
    ["norm", norm],
    ["E-tot", energy],
    ...parts("population", populations),
    ...parts("E-corr", energies?.correlated),
    ...parts("E-state", energies?.total),
    ...bonds.flatMap(({ modes, layer, child, state, values }): [string, number[]][] => {
      const name =
        word(modes[0]) +
        (layer > 0 || bonds.some(({ node }) => node === child && node > 0) ? `@${layer}` : "") +
        of(state);
      return [
        [`highest(${name})`, values.map(([value]) => value)],
        [`lowest(${name})`, lowest(values)],
      ];
    }),
    ...moments.flatMap(({ mode, state, kind, ...series }): [string, number[]][] => {
      const name = word(mode) + of(state);
      return [
        [`q(${name})`, series.position],
        [`dq(${name})`, series.positionSpread],
        [`${kind}(${name})`, series.conjugate],
        [`d${kind}(${name})`, series.conjugateSpread],
      ];
    }),
  ];
  return {
    head: [
      "# In atomic units. highest and lowest are natural weights; :s names an electronic state, @l a layer.",
      `#${columns
        .map(([title]) => ` ${title.padStart(17)}`)
        .join("")
        .slice(1)}`,
    ],
    blocks: time.map((_, at) => [columns.map(([, values]) => scientific(values[at], 18, 9)).join("")]),
  };
}

export function gridpopSheet({ result: { time, diagnostics }, display }: Report): Sheet | undefined {
  const grids = diagnostics?.grids;
  if (!time || !grids) return undefined;
  const blocks = time.map((now, at) =>
    grids.flatMap(({ mode, state, points, values }) => {
      const start = `${general(now * display.time.scale, 19, 9)} ${word(mode)}${integer(state === undefined ? 0 : state + 1, 4)}`;
      return [
        ...points.map(
          (x, index) =>
            start +
            integer(index, 6) +
            [x, values[at][index], values[at][points.length + index]].map((value) => scientific(value, 17, 8)).join(""),
        ),
        "",
      ];
    }),
  );
  return {
    head: [
      `# time[${display.time.name}], mode, state (0: all), index, point[au], its population, that of the basis function with this index`,
    ],
    blocks,
  };
}
