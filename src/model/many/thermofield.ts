// Thermofield doubling (Borrelli and Gelin, J. Chem. Phys. 145, 224101 (2016)). A thermal oscillator q is half of a pure
// state of q and a twin q~, whose Hamiltonian has the opposite sign. A Bogoliubov rotation makes that state the vacuum,
// leaves the difference of the two Hamiltonians as it is, and puts cosh(theta) q + sinh(theta) q~ everywhere else.

import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../errors.ts";
import type { Functions } from "../externals.ts";
import { printNumber } from "../formula.ts";
import type { Expression, Job, TreeShape } from "../job.ts";
import type { ThermalSpec } from "../keys/many.ts";
import { printProduct, type Term } from "../operator.ts";
import { Space } from "../space.ts";
import { oneModeMatrix } from "../start.ts";
import { quoteName } from "../syntax.ts";
import { readTemperature } from "../temperature.ts";
import { Additions } from "./additions.ts";
import { occupation } from "./continuum.ts";

/** A mode with fewer thermal quanta needs no twin. */
const FROZEN = 1e-9;
/** A name, or a call on one name; and before those, whatever else may hold letters. */
const NAME = String.raw`[\p{L}_][\p{L}\p{N}_]*|\x60[^\x60]+\x60`;
const WORD = new RegExp(
  String.raw`#.*|\|[^|]*\||(?:[\d.]+(?:[eEdD][-+]?\d+)?|\))(?:\s*\p{L}+)?|(${NAME})(\s*\(\s*(?:(${NAME})\s*\))?)?`,
  "gu",
);

interface Doubled {
  twin: string;
  centre: number;
  cosh: number;
  sinh: number;
}

const print = (term: Term): string => `(${printNumber(term.coefficient)}) * ${printProduct(term)}`;
const unquoted = (name = ""): string => name.replaceAll("`", "");

/** The coordinate, or one of the basis's operators, after the rotation. */
function rotated(name: string, { twin, centre, cosh, sinh }: Doubled, operator?: string): string | undefined {
  const [q, t] = [name, twin].map(quoteName);
  const [lower, raise] = [
    `(${cosh} * lower(${q}) + ${sinh} * raise(${t}))`,
    `(${cosh} * raise(${q}) + ${sinh} * lower(${t}))`,
  ];
  const forms = new Map([
    [undefined, `(${cosh} * ${q} + ${sinh} * ${t} + (${centre * (1 - cosh - sinh)}))`],
    ["p", `(${cosh} * p(${q}) - ${sinh} * p(${t}))`],
    ["d", `(${cosh} * d(${q}) - ${sinh} * d(${t}))`],
    ["d2", `(-(${cosh} * p(${q}) - ${sinh} * p(${t}))^2)`],
    ["lower", lower],
    ["raise", raise],
    ["number", `(${raise} * ${lower})`],
  ]);
  return forms.get(operator);
}

function rotation({ tables = {} }: Job, doubled: ReadonlyMap<string, Doubled>): (text: Expression) => Expression {
  const rotate = (text: string | number): string =>
    String(text).replace(WORD, (word, name?: string, call?: string, argument?: string) => {
      const [mode, callee] = call ? [unquoted(argument), unquoted(name)] : [unquoted(name), undefined];
      const pair = doubled.get(mode);
      if (!pair) return word;
      if (callee !== undefined && Object.hasOwn(tables, callee) && !("x" in tables[callee]))
        throw new InputError(
          `The table ${callee} stands on the grid of mode ${mode}, which cannot be thermal.`,
          "thermal",
        );
      return rotated(mode, pair, callee) ?? `${name}(${rotated(mode, pair)})`;
    });
  return (expression) => (Array.isArray(expression) ? expression.map(rotate) : rotate(expression));
}

/** The spacing and the lowest of the levels of a mode's own terms, which must be those of its basis. */
function ownLevels(space: Space, mode: number, terms: string[], path: string): { frequency: number; lowest: number } {
  const { name, basis } = space.modes[mode];
  return scope(() => {
    const functions = basis.toFunctions(Tensor.identity(basis.size), 0);
    const onGrid = oneModeMatrix(space, mode, terms, path);
    const matrix = multiply(functions, multiply(onGrid, functions, "plain", "transposed"));
    // The last function feels the end of the basis.
    const size = basis.size - 1;
    const defect = matrix.slice(0, 0, size).slice(1, 0, size);
    const [lowest, frequency] = [defect.at(0).re, size > 1 ? defect.at(size + 1).re - defect.at(0).re : 0];
    for (let level = 0; level < size; level++) defect.re[level * (size + 1)] -= lowest + level * frequency;
    if (frequency > 0 && defect.largest() <= 1e-8 * frequency) return { frequency, lowest };
    throw new InputError(
      `Mode ${name} cannot be thermal: the terms that act on it alone must be the harmonic oscillator of its basis, with the same centre and width, on three points or more.`,
      path,
    );
  });
}

/** The oscillators to which the start gives no function. */
export function freeOscillators({ modes = {}, start = {} }: Job): string[] {
  const started = new Set([
    ...[start, ...(start.sum ?? [])].flatMap((product) => Object.keys(product.modes ?? {})),
    ...(start.joint ?? []).flatMap((joint) => joint.modes),
  ]);
  return Object.keys(modes).filter((name) => modes[name].basis === "oscillator" && !started.has(name));
}

function thermalModes(job: Job, space: Space, { modes: listed }: ThermalSpec): string[] {
  const free = new Set(freeOscillators(job));
  for (const name of listed ?? []) {
    space.names.mode(name, "thermal.modes");
    if (!free.has(name))
      throw new InputError(
        `A thermal mode needs an oscillator basis and no start of its own, unlike ${name}.`,
        "thermal.modes",
      );
  }
  const chosen = [...new Set(listed ?? free)];
  if (chosen.length === 0) throw new InputError("The job has no oscillator without a start of its own.", "thermal");
  return chosen;
}

/** Each twin stands beside its mode, unless the shape places it. */
function withTwins(
  shape: TreeShape[],
  doubled: ReadonlyMap<string, Doubled>,
  text = JSON.stringify(shape),
): TreeShape[] {
  const twinOf = (member: TreeShape): string | undefined => {
    const twin = typeof member === "string" ? doubled.get(member)?.twin : undefined;
    return twin && !text.includes(JSON.stringify(twin)) ? twin : undefined;
  };
  return shape.flatMap((member): TreeShape[] => {
    if (typeof member === "string") return [member, ...[twinOf(member) ?? []].flat()];
    if (Array.isArray(member)) return [withTwins(member, doubled, text)];
    return [{ ...member, of: withTwins(member.of, doubled, text) }];
  });
}

/** Modes of negative frequency leave the Hamiltonian without a lowest state. */
export const noWarmEigenstate = (): InputError =>
  new InputError('At a temperature there is no one eigenstate to kick. Give the state in "start".', "kick.eigenstate");

export function withThermofield(job: Job, spec: ThermalSpec, functions?: Functions): Job {
  const { modes = {}, start, tree, record, kick } = job;
  if (!job.propagate || job.restart)
    throw new InputError(
      'A temperature serves only a propagation in real time from the job\'s own "start".',
      "thermal",
    );
  const space = new Space(job, functions);
  const { energy } = readTemperature(space.names, spec.temperature, "thermal.temperature");
  const terms = space.operator(job.hamiltonian ?? 0, "hamiltonian");
  const owner = ({ factors, clock, potential }: Term): string | undefined =>
    factors.length === 1 && !clock && !potential ? space.modes[factors[0].mode].name : undefined;
  const doubled = new Map<string, Doubled>();
  const added = new Additions({ ...job, hamiltonian: [] });
  for (const name of thermalModes(job, space, spec)) {
    const mode = space.names.mode(name, "thermal.modes");
    const own = terms.filter((term) => owner(term) === name).map(print);
    const { frequency, lowest } = ownLevels(space, mode, own, "thermal");
    const quanta = occupation(frequency, energy);
    if (quanta < FROZEN) continue;
    const { points } = space.modes[mode].basis;
    const [twin, centre] = [`${name}~`, (points[0] + points[points.length - 1]) / 2];
    const isCentred = Math.abs(centre) < 1e-12 * (points[points.length - 1] - points[0]);
    doubled.set(name, { twin, centre: isCentred ? 0 : centre, cosh: Math.sqrt(1 + quanta), sinh: Math.sqrt(quanta) });
    added.mode(twin, modes[name], `modes.${name}`);
    const renamed = (word: string, first?: string, call?: string, argument?: string): string =>
      unquoted(call ? argument : first) !== name ? word : call ? `${first}(${quoteName(twin)})` : quoteName(twin);
    // Counted from its lowest level, the twin leaves the energies of a cold run as they are.
    added.term(`${lowest} - (${own.join(" + ").replace(WORD, renamed)})`, "thermal");
  }
  if (doubled.size > 0 && kick?.eigenstate !== undefined) throw noWarmEigenstate();
  for (const [name, reference] of Object.entries(record?.cross ?? {})) {
    const mode = Object.keys(reference.modes ?? {}).find((own) => doubled.has(own));
    if (mode) throw new InputError(`The thermal mode ${mode} has no one function to overlap.`, `record.cross.${name}`);
  }
  const rotate = rotation(job, doubled);
  for (const term of terms) {
    const text = doubled.has(owner(term) ?? "") ? print(term) : (rotate(print(term)) as string);
    added.term(text, term.place.path);
  }
  if (doubled.size > 0 && (record?.densities || record?.moments || record?.naturalPopulations))
    added.remark('What "record" gives for a thermal mode belongs to its rotated coordinate. Use "expectations".');
  const each = <Value>(values: Record<string, Value> | undefined, change: (value: Value) => Value) =>
    values && Object.fromEntries(Object.entries(values).map(([name, value]) => [name, change(value)]));
  return {
    ...added.job("thermal"),
    operators: each(job.operators, rotate),
    expectations: each(job.expectations, rotate),
    baths: each(job.baths, (bath) => ({ ...bath, coupling: rotate(bath.coupling) })),
    kick: kick && { ...kick, dipole: rotate(kick.dipole) },
    start: start && { ...start, apply: start.apply?.map(rotate) },
    tree: Array.isArray(tree?.shape) ? { ...tree, shape: withTwins(tree.shape, doubled) } : tree,
  };
}
