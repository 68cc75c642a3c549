// Random small jobs, each beside its dense matrices. The bases are built here again, from their definitions.

import * as dense from "./dense.ts";
import { adjoint, diagonal, matrixOf, range, scaled, sum, times } from "./dense.ts";

/** The DVR of a coordinate with these elements between neighbouring functions. */
function gaussBasis(n, coupling) {
  const { values, vectors } = dense.jacobi(
    matrixOf(n, n, (j, k) => (Math.abs(j - k) === 1 ? coupling(Math.max(j, k)) : 0)),
  );
  const u = matrixOf(n, n, (j, a) => vectors.re[j * n + a] * Math.sign(vectors.re[a]));
  return { values, first: u.re.subarray(0, n), onGrid: (element) => times(adjoint(u), matrixOf(n, n, element), u) };
}

const BASES = {
  oscillator(n, random) {
    const [centre, frequency, mass] = [random.real(), random.real(0.6, 1.4), random.real(0.7, 2)];
    const root = Math.sqrt(mass * frequency);
    const { values, first, onGrid } = gaussBasis(n, (j) => Math.sqrt(j / 2));
    const lower = onGrid((j, k) => (k === j + 1 ? Math.sqrt(k) : 0));
    const levels = onGrid((j, k) => (j === k ? 2 * j + 1 : 0));
    return {
      spec: { basis: "oscillator", points: n, centre, frequency, mass },
      points: values.map((y) => centre + y / root),
      roots: values.map((y, a) => first[a] * Math.exp((y * y) / 2)),
      d: scaled(sum(lower, adjoint(lower), -1), root / Math.SQRT2),
      kinetic: scaled(sum(levels, diagonal(values.map((y) => y * y)), -1), root * root),
    };
  },
  sine(n, random) {
    const [from, spacing] = [random.real(-2, -1), random.real(0.7, 1.2)];
    const box = (n + 1) * spacing;
    const u = matrixOf(n, n, (j, a) => Math.sqrt(2 / (n + 1)) * Math.sin((Math.PI * (j + 1) * (a + 1)) / (n + 1)));
    const onGrid = (element) =>
      times(
        u,
        matrixOf(n, n, (j, k) => element(j + 1, k + 1)),
        u,
      );
    return {
      spec: { basis: "sine", points: n, from, to: from + (n - 1) * spacing },
      points: range(n).map((a) => from + a * spacing),
      d: onGrid((j, k) => ((j + k) % 2 ? ((2 * k) / box) * (1 / (j + k) + 1 / (j - k)) : 0)),
      kinetic: onGrid((j, k) => (j === k ? ((Math.PI * j) / box) ** 2 : 0)),
    };
  },
  fourier(n, random) {
    const [from, spacing, periodic] = [random.real(-2, -1), n > 20 ? 0.05 : random.real(0.9, 1.4), random.chance()];
    const waves = matrixOf(n, n, (a, j) =>
      [Math.cos, Math.sin].map((f) => f((2 * Math.PI * a * j) / n) / Math.sqrt(n)),
    );
    const numbers = range(n).map((j) => ((2 * j <= n ? j : j - n) * 2 * Math.PI) / (n * spacing));
    const onGrid = (value) => times(waves, diagonal(numbers.map(value)), adjoint(waves));
    return {
      spec: { basis: "fourier", points: n, from, to: from + (periodic ? n : n - 1) * spacing, periodic },
      points: range(n).map((a) => from + a * spacing),
      d: onGrid((k, j) => [0, 2 * j === n ? 0 : k]),
      kinetic: onGrid((k) => k * k),
    };
  },
  legendre(n, random) {
    const m = random.whole(0, 2);
    const { values, first, onGrid } = gaussBasis(n, (j) => Math.sqrt((j * (j + 2 * m)) / (4 * (j + m) ** 2 - 1)));
    return {
      spec: { basis: "legendre", points: n, m },
      points: values.map(Math.acos),
      roots: values.map((x, a) => first[a] / (1 - x * x) ** (m / 2)),
      kinetic: onGrid((j, k) => (j === k ? (j + m) * (j + m + 1) : 0)),
    };
  },
};

function randomMode(name, size, random) {
  const kind = size > 20 ? "fourier" : random.pick(Object.keys(BASES));
  const { spec, points, roots, d, kinetic } = BASES[kind](size, random);
  const of = (f) => diagonal(points.map(f));
  const x = of((x) => x);
  const real = [
    [name, x],
    [`cos(${name} + 0.3)`, of((x) => Math.cos(x + 0.3))],
    [`(${name} - 0.4)^2 / 4`, of((x) => (x - 0.4) ** 2 / 4)],
    ...(d && size < 20 ? [[`p(${name}) * tanh(${name}) * p(${name})`, scaled(times(d, of(Math.tanh), d), -1)]] : []),
  ];
  const momentum = d && scaled(d, 0, -1);
  const complex = d
    ? [
        [`p(${name})`, momentum],
        [
          `(${name} * p(${name}) + p(${name}) * ${name}) / 4`,
          scaled(sum(times(x, momentum), times(momentum, x)), 0.25),
        ],
      ]
    : [];
  return {
    name,
    spec,
    size,
    real,
    complex,
    kinetic: [d ? `p(${name})^2` : `j2(${name})`, kinetic],
    absorber: [`ramp(${name} - 0.2)^2`, of((x) => Math.max(0, x - 0.2) ** 2)],
    sampled: (f) => dense.tabulate([size, 1], (a) => dense.product(f(points[a]), [roots?.[a] ?? 1, 0])),
  };
}

function randomFunction(mode, planes, random) {
  if (random.chance()) {
    const vector = random.tensor([mode.size, 1], planes);
    return [{ values: [...vector.re], imaginary: [...vector.im] }, dense.normalised(vector)];
  }
  const gaussian = { centre: random.real(), width: random.real(0.5, 1), momentum: planes === 2 ? random.real() : 0 };
  const packet = (x) => {
    const offset = x - gaussian.centre;
    return [Math.cos, Math.sin].map(
      (f) => f(gaussian.momentum * offset) * Math.exp(-((offset / gaussian.width) ** 2) / 4),
    );
  };
  return [{ gaussian }, dense.normalised(mode.sampled(packet))];
}

const written = ([re, im]) => `(${re} + (${im}) * i)`;

/**
 * `planes` is 2 for complex couplings, and `startPlanes` for a complex start. With `separable`, the couplings hold no
 * momenta. The states are the slowest index.
 */
export function randomModel(given, random) {
  const { sizes, states, planes, startPlanes, absorber = false, members = 1, separable = false } = given;
  const factorsOf = (mode, planes) =>
    [...mode.real, ...(planes === 2 ? mode.complex : [])].filter(([text]) => !(separable && text.includes("p(")));
  const modes = sizes.map((size, index) => randomMode(`q${index}`, size, random));
  const element = (ket, bra, value) => matrixOf(states, states, (i, j) => (i === ket && j === bra ? value : 0));
  const electronic = () => {
    if (states === 1 || random.chance(0.3)) return undefined;
    const [ket, bra] = [random.whole(0, states - 1), random.whole(0, states - 1)];
    if (ket === bra) return [`|${ket + 1}><${ket + 1}|`, element(ket, ket, 1)];
    const [re, im] = random.number(planes);
    const text = `(${written([re, im])} * |${ket + 1}><${bra + 1}| + ${written([re, -im])} * |${bra + 1}><${ket + 1}|)`;
    return [text, sum(element(ket, bra, [re, im]), element(bra, ket, [re, -im]))];
  };
  const term = (coefficient, onStates, onMode) => {
    const factors = [onStates, ...modes.map(onMode)];
    const matrices = factors.map((factor, leg) => factor?.[1] ?? dense.identity([states, ...sizes][leg]));
    const text = [written(coefficient), ...random.shuffled(factors.flatMap((factor) => factor?.[0] ?? []))].join(" * ");
    return { text, matrix: scaled(matrices.reduce(dense.kronecker), ...coefficient) };
  };
  const coupling = (planes) =>
    term(random.number(1), electronic(), (mode) =>
      random.chance() ? random.pick(factorsOf(mode, planes)) : undefined,
    );
  const on = (mode, factor) => (other) => (other === mode ? factor : undefined);
  const terms = [
    ...modes.map((mode) =>
      term([random.real(0.2, 0.6) / (mode.size > 20 ? 300 : 1), 0], undefined, on(mode, mode.kinetic)),
    ),
    ...range(random.whole(2, 8)).map(() => coupling(planes)),
  ];
  if (absorber) {
    const mode = random.pick(modes);
    terms.push(term([0, -random.real(0.05, 0.4)], undefined, on(mode, mode.absorber)));
  }
  const products = range(members).map(() => {
    const [state, weight] = [random.whole(0, states - 1), random.number(startPlanes)];
    const functions = modes.map((mode) => randomFunction(mode, startPlanes, random));
    const given = Object.fromEntries(modes.map(({ name }, index) => [name, functions[index][0]]));
    const first = matrixOf(states, 1, (i) => (i === state ? weight : 0));
    return {
      spec: { state: state + 1, weight: written(weight), modes: given },
      vector: functions.map(([, vector]) => vector).reduce(dense.kronecker, first),
    };
  });
  const observed = [coupling(2), coupling(2)];
  return {
    job: {
      states,
      modes: Object.fromEntries(modes.map(({ name, spec }) => [name, spec])),
      hamiltonian: terms.map(({ text }) => text),
      start: { sum: products.map(({ spec }) => spec) },
      expectations: { a: `${observed[0].text} + i * ${observed[1].text}` },
    },
    hamiltonian: terms.map(({ matrix }) => matrix).reduce((a, b) => sum(a, b)),
    observable: sum(observed[0].matrix, observed[1].matrix, 0, 1),
    start: dense.normalised(products.map(({ vector }) => vector).reduce((a, b) => sum(a, b))),
    coupling,
  };
}

/** Any nesting of the names, with nodes of one child among it. */
export function randomShape(names, random) {
  const left = random.shuffled(names);
  const children = [];
  while (left.length > 0) {
    const group = left.splice(0, random.whole(1, Math.max(1, names.length - 1)));
    children.push(group.length > 1 ? randomShape(group, random) : random.pick([group[0], group, group, [group]]));
  }
  return children;
}

/** Classical Runge-Kutta, in steps so short that its error is below 1e-9. */
export function driven(model, dipoles, field, from, span, start) {
  const slope = (t, x) =>
    dense.scaled(
      dipoles.reduce((y, dipole, k) => dense.sum(y, times(dipole, x), field(t)[k]), times(model.hamiltonian, x)),
      0,
      -1,
    );
  const steps = 600;
  const h = span / steps;
  return range(steps).reduce((x, index) => {
    const t = from + index * h;
    const a = slope(t, x);
    const b = slope(t + h / 2, dense.sum(x, a, h / 2));
    const c = slope(t + h / 2, dense.sum(x, b, h / 2));
    const d = slope(t + h, dense.sum(x, c, h));
    return [a, b, b, c, c, d].reduce((y, k) => dense.sum(y, k, h / 6), x);
  }, start);
}

/** What a result should hold for these wave functions. */
export function observed({ job, hamiltonian, observable }, vectors) {
  const mean = (matrix, part) => vectors.map((x) => dense.overlap(x, times(matrix, x))[part] / dense.norm(x) ** 2);
  const block = vectors[0].re.length / job.states;
  const population = (x, state) => dense.norm(dense.tabulate([block], (at) => dense.entry(x, state * block + at))) ** 2;
  return {
    norm: vectors.map(dense.norm),
    energy: mean(hamiltonian, 0),
    populations: range(job.states).map((state) => vectors.map((x) => population(x, state))),
    expectations: { a: { re: mean(observable, 0), im: mean(observable, 1) } },
  };
}

/** The largest difference in the numbers that `expected` holds. */
export function deviation(result, expected) {
  if (typeof expected === "number") return Math.abs(result - expected);
  if (Array.isArray(expected) && result.length !== expected.length) return Number.NaN;
  return Math.max(...Object.keys(expected).map((key) => deviation(result[key], expected[key])));
}
