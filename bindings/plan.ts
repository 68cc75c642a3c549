// Sums of products on one tensor: writes the tables of `assembly/plan/tables.ts`, and calls what runs on them.

import { charge, workLeft } from "./allowance.ts";
import { type Complex, complex } from "./complex.ts";
import { kernels } from "./instance.ts";
import { Block, scope } from "./memory.ts";
import { type Planes, product, Tensor } from "./tensor.ts";

interface Kernels {
  limitApplications(most: number): void;
  applyOperator(operator: number, x: number, y: number): void;
  contract(
    operator: number,
    bra: number,
    ket: number,
    braSize: number,
    inner: number,
    conjugate: boolean,
    result: number,
  ): void;
  evolve(
    operator: number,
    x: number,
    zRe: number,
    zIm: number,
    tolerance: number,
    mostOrder: number,
    hermitian: boolean,
    report: number,
  ): void;
  lanczos(operator: number, x: number, steps: number, alpha: number, beta: number): number;
}

/** An operator on one leg. */
export type Factor =
  | { kind: "diagonal"; values: Tensor }
  /** Banded and other sparse matrices are recognised when they are used. */
  | { kind: "matrix"; values: Tensor }
  /** Its values on the plane waves, in the order of the FFT. */
  | { kind: "fourier"; values: Tensor; table: Tensor };

/** y[.., j, ..] += values[.., j, ..] x[.., j + shift, ..], cyclically, along a leg other than the first. */
export interface Field {
  kind: "field";
  values: Tensor;
  leg: number;
  shift: number;
}

export const IDENTITY = -1;
export const NO_CLOCK = -1;

export interface Part {
  coefficient: Complex;
  /** Its number on the step's leg, or IDENTITY. */
  factor: number;
  /** The number of the time-dependent coefficient, or NO_CLOCK. */
  clock: number;
}

export interface Step {
  source: number;
  target: number;
  /** One past the last leg for a field. */
  leg: number;
  parts: readonly Part[];
  opens: boolean;
  closes: boolean;
}

export interface PlanLayout {
  legs: number;
  wholeRegisters: number;
  slabRegisters: number;
  outputs: number;
  /** Those into whole registers first. */
  steps: readonly Step[];
}

const KINDS = { diagonal: 1, matrix: 2, fourier: 3, field: 4 } as const;
const WORDS = { header: 6, step: 8, part: 6, factor: 6, operator: 4, leg: 5 } as const;

export class Plan {
  readonly block: Block;
  readonly legs: number;
  readonly outputs: number;
  /** Copies of the tensor that one application needs. */
  readonly wholeRegisters: number;
  readonly complex: boolean;
  /** The steps on each leg that are more than a scalar: a measure of cost. */
  readonly products: number[];

  constructor({ legs, wholeRegisters, slabRegisters, outputs, steps }: PlanLayout) {
    const parts = steps.flatMap((step) => step.parts);
    const partsStart = WORDS.header + WORDS.step * steps.length;
    this.block = new Block(4 * (partsStart + WORDS.part * parts.length));
    this.legs = legs;
    this.outputs = outputs;
    this.wholeRegisters = wholeRegisters;
    this.complex = parts.some((part) => part.coefficient.im !== 0);
    this.products = new Array<number>(legs + 1).fill(0);
    const { integers, doubles } = this.block;
    const wholeSteps = steps.filter((step) => step.target < wholeRegisters).length;
    integers.set([legs, wholeRegisters, slabRegisters, outputs, steps.length, wholeSteps]);
    let firstPart = 0;
    steps.forEach((step, index) => {
      const words = [
        step.source,
        step.target,
        step.leg,
        firstPart,
        step.parts.length,
        Number(step.opens),
        Number(step.closes),
      ];
      integers.set(words, WORDS.header + WORDS.step * index);
      firstPart += step.parts.length;
      if (step.parts.some((part) => part.factor !== IDENTITY)) this.products[step.leg]++;
    });
    parts.forEach((part, index) => {
      const at = partsStart + WORDS.part * index;
      doubles.set([part.coefficient.re, part.coefficient.im], at / 2);
      integers.set([part.factor, part.clock], at + 4);
    });
  }

  keep(): this {
    this.block.keep();
    return this;
  }
}

/** Numbered factors of one leg, or numbered fields. Their tensors must outlive it. */
export class FactorTable {
  readonly block: Block;
  readonly complex: boolean;

  constructor(factors: readonly (Factor | Field)[]) {
    this.block = new Block(4 * WORDS.factor * factors.length);
    // The Fourier factors are real operators, although the first derivative has imaginary values.
    this.complex = factors.some((factor) => factor.kind !== "fourier" && factor.values.planes === 2);
    const integers = this.block.integers;
    factors.forEach((factor, index) => {
      const table = factor.kind === "fourier" ? factor.table.pointer : 0;
      const shift = factor.kind === "field" ? [factor.leg, factor.shift] : [0, 0];
      integers.set(
        [KINDS[factor.kind], factor.values.planes, factor.values.pointer, table, ...shift],
        WORDS.factor * index,
      );
    });
  }

  keep(): this {
    this.block.keep();
    return this;
  }
}

/** A leg's factors: a table, a stack of matrices [count, size, size], or none. */
export type LegFactors = FactorTable | Tensor | undefined;

/** A plan and what it refers to. */
export interface LocalOperator {
  plan: Plan;
  legs: readonly LegFactors[];
  fields?: FactorTable;
  clocks?: readonly Complex[];
  /** Use f32 arithmetic: twice as fast, and good to about 1e-6 of the operator's norm. */
  single?: boolean;
}

function write(
  { plan, legs, fields, clocks = [], single = false }: LocalOperator,
  shape: readonly number[],
  planes: Planes,
): number {
  if (shape.length !== plan.legs || legs.length !== plan.legs) {
    throw new RangeError(`A plan of ${plan.legs} legs meets ${shape.join(" x ")} and factors on ${legs.length}.`);
  }
  const block = new Block(16 * clocks.length + 4 * (WORDS.operator + WORDS.leg * (plan.legs + 1)));
  const integers = block.integers;
  if (clocks.length > 0) block.doubles.set(clocks.flatMap((clock) => [clock.re, clock.im]));
  let at = 4 * clocks.length;
  let isComplex = plan.complex || clocks.some((clock) => clock.im !== 0);
  integers.set([plan.block.pointer, block.pointer, planes, Number(single)], at);
  at += WORDS.operator;
  for (let leg = 0; leg <= plan.legs; leg++, at += WORDS.leg) {
    const factors = leg < plan.legs ? legs[leg] : fields;
    integers[at] = shape[leg] ?? 1;
    integers[at + 1] = factors instanceof FactorTable ? factors.block.pointer : 0;
    if (plan.products[leg] === 0) continue;
    if (factors instanceof FactorTable) {
      isComplex ||= factors.complex;
    } else if (factors?.shape[1] === shape[leg] && factors.shape[2] === shape[leg]) {
      integers[at + 2] = factors.pointer;
      integers[at + 3] = factors.planes;
      integers[at + 4] = factors.shape[0];
      isComplex ||= factors.planes === 2;
    } else {
      throw new RangeError(`Leg ${leg} of ${shape.join(" x ")} meets factors of ${factors?.shape.join(" x ")}.`);
    }
  }
  if (isComplex && planes === 1) throw new RangeError("A complex operator cannot act on a real tensor.");
  return block.pointer + 16 * clocks.length;
}

/** Of one application, roughly. Large factors are Fourier transforms, or no dearer. */
function workOf({ plan }: LocalOperator, { shape, size, planes }: Tensor): number {
  return planes * size * shape.reduce((sum, length, leg) => sum + 2 * plan.products[leg] * Math.min(length, 100), 60);
}

/** H x */
export function apply(operator: LocalOperator, x: Tensor): Tensor {
  charge(workOf(operator, x));
  return scope(() => {
    const y = Tensor.empty(x.shape, x.planes);
    kernels<Kernels>().applyOperator(write(operator, x.shape, x.planes), x.pointer, y.pointer);
    return y;
  });
}

/**
 * result[k, i, j] = <bra[.., i, ..]| output k |ket[.., j, ..]>, with i and j on the leg `open`.
 * The operator's legs are the open one, without factors, and then the others in their order.
 */
export function contract(operator: LocalOperator, bra: Tensor, ket: Tensor, open: number, conjugated = true): Tensor {
  if (bra.shape.some((size, leg) => leg !== open && size !== ket.shape[leg])) {
    throw new RangeError(`Cannot contract ${bra.shape.join(" x ")} with ${ket.shape.join(" x ")} around leg ${open}.`);
  }
  charge(workOf(operator, ket));
  return scope(() => {
    const planes = bra.planes === 2 ? 2 : ket.planes;
    const table = write(operator, [ket.shape[open], ...ket.shape.toSpliced(open, 1)], planes);
    const result = Tensor.empty([operator.plan.outputs, bra.shape[open], ket.shape[open]], planes);
    const inner = product(ket.shape.slice(open + 1));
    kernels<Kernels>().contract(
      table,
      bra.withPlanes(planes).pointer,
      ket.withPlanes(planes).pointer,
      bra.shape[open],
      inner,
      conjugated,
      result.pointer,
    );
    return result;
  });
}

export interface Integrator {
  /** The error allowed, relative to the norm. */
  tolerance: number;
  /** The most Krylov vectors to hold; beyond them the step is split. */
  order: number;
  /** Lanczos if so, Arnoldi if not. */
  hermitian: boolean;
}

export interface EvolutionReport {
  applications: number;
  error: number;
  /** Where z has a real part, x keeps its norm, and this is the logarithm of the factor that was left out. */
  logGrowth: number;
  /** The mean of H before the step, and its central moments. */
  energy: number;
  secondMoment: number;
  fourthMoment: number;
}

const WORK_OF_A_KRYLOV_STEP = 50_000;

/** x = exp(z H) x, in place. */
export function evolve(
  operator: LocalOperator,
  x: Tensor,
  z: Complex,
  { tolerance, order, hermitian }: Integrator,
): EvolutionReport {
  if (x.planes === 1 && z.im !== 0) throw new RangeError("A real tensor cannot move in real time.");
  return scope(() => {
    const report = new Block(48);
    const work = workOf(operator, x) + WORK_OF_A_KRYLOV_STEP;
    kernels<Kernels>().limitApplications(workLeft() / work);
    kernels<Kernels>().evolve(
      write(operator, x.shape, x.planes),
      x.pointer,
      z.re,
      z.im,
      tolerance,
      order,
      hermitian,
      report.pointer,
    );
    const [applications, error, logGrowth, energy, secondMoment, fourthMoment] = report.doubles;
    charge(applications * work);
    return { applications, error, logGrowth, energy, secondMoment, fourthMoment };
  });
}

/** The z of `evolve` for a step in real or imaginary time. */
export const exponent = (step: number, imaginaryTime: boolean): Complex =>
  imaginaryTime ? complex(-step) : complex(0, -step);

/** The tridiagonal matrix of up to `steps` Lanczos steps from x; the last beta is the residual's norm. It holds every vector. */
export function lanczos(operator: LocalOperator, x: Tensor, steps: number): { alpha: number[]; beta: number[] } {
  return scope(() => {
    const [alpha, beta] = [Tensor.empty([steps], 1), Tensor.empty([steps], 1)];
    const done = kernels<Kernels>().lanczos(
      write(operator, x.shape, x.planes),
      x.copy().pointer,
      steps,
      alpha.pointer,
      beta.pointer,
    );
    return { alpha: Array.from(alpha.re.subarray(0, done)), beta: Array.from(beta.re.subarray(0, done)) };
  });
}
