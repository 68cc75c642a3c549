// Bosons, particle loss and Fisher information, and where we depart from Baak and Fischer and from Kvaal.

import { withMemory } from "../bindings/memory.ts";
import type { Job } from "../src/model/job.ts";
import type { SpeciesSpec } from "../src/model/keys/particles.ts";
import type { Result } from "../src/model/result.ts";
import { run } from "../src/run/run.ts";
import type { Check } from "./harness/check.ts";
import { diagonalCounts, inTheirGauge, opened } from "./particles/inside.ts";
import {
  collision,
  doubleWell,
  groundEnergy,
  harmonic,
  harmonicEnergy,
  harmonicQuench,
  interferometer,
  populationsAt,
  threeFermions,
} from "./particles/models.ts";

const FULL_GRID = "an independent calculation on the full product grid";
const LINDBLAD = "an independent integration of the Lindblad equation";
const SAME_METHOD = "an independent implementation of the same method";

const all = ({ populations = [] }: Result): number[] => populations.flat();
const last = (series: readonly number[] = []): number => series.at(-1) ?? Number.NaN;
const information = ({ metrology }: Result): number => last(metrology?.quantumFisher);
const check = (
  name: string,
  value: number | number[],
  reference: number | number[],
  tolerance: number,
  source: string,
  relative = false,
): Check => ({
  name,
  value,
  reference,
  tolerance,
  source,
  relative,
});
const truth = (name: string, holds: boolean, source: string): Check => check(name, Number(holds), 1, 0, source);

async function* springs(): AsyncGenerator<Check> {
  const published = await run(harmonic({ bosons: 10, orbitals: 6 }, 0.5 / 9));
  yield check("springs, N = 10, M = 6", groundEnergy(published), 7.03834841531117, 1e-8, "Heidelberg MCTDHB package");
  for (const N of [2, 3, 4, 10, 50, 100]) {
    const K = 0.5 / (N - 1);
    const result = await run(harmonic({ bosons: N }, K), { tolerance: 1e-8 });
    yield check(`springs, N = ${N}, to 1e-8`, groundEnergy(result), harmonicEnergy(N, K), 1e-8, "closed form");
  }
  for (const N of [10, 100]) {
    const K = 0.5 / (N - 1);
    const result = await run(harmonic({ bosons: N }, K, { propagate: { until: 1, every: 0.25 } }), { tolerance: 1e-3 });
    const found = [last(result.expectations?.x2.re), result.naturalPopulations?.[0].values.at(-1)?.[0] ?? Number.NaN];
    yield check(`quench of springs, N = ${N}`, found, Object.values(harmonicQuench(N, K, 1)), 1e-3, "closed form");
  }
}

async function* contact(): AsyncGenerator<Check> {
  const trap = { ...doubleWell(2), hamiltonian: "(p(x)^2 + x^2) / 2" };
  const corrected = await run({
    ...trap,
    particles: { species: { a: { bosons: 2 } }, forces: [{ contact: 1, continuum: true }] },
  });
  yield check("two bosons in a trap, continuum", groundEnergy(corrected), 1.3067455412, 1e-5, "Busch et al. (1998)");
  const references = [
    [2, 3.932406076, 4.0979311, 3.9362472, 3.9343057, 3.9334287],
    [3, 6.24966837, 6.5150962, 6.3177697, 6.2845319, 6.2659665],
    [4, 8.721882886, 9.1605036, 8.859459, 8.791424, 8.7571435],
  ];
  for (const [N, exact, ...bounds] of references) {
    const found: number[] = [];
    for (const orbitals of [1, 2, 4, 6, 32]) found.push(groundEnergy(await run(doubleWell(N, orbitals))));
    yield check(`double well, N = ${N}, M = 1, 2, 4, 6`, found.slice(0, 4), bounds, 1e-6, SAME_METHOD);
    yield check(`double well, N = ${N}, M = 32`, found[4], exact, 1e-8, FULL_GRID);
  }
  const quench = async (N: number, orbitals: number | undefined, until: number): Promise<number[]> => {
    const { expectations, metrology, autocorrelation } = await run(
      doubleWell(N, orbitals, { propagate: { until, every: 2 } }),
    );
    const overlap = Math.hypot(last(autocorrelation?.re), last(autocorrelation?.im));
    return [last(expectations?.x.re), last(metrology?.counts?.at(-1)), overlap];
  };
  const quantities = "<x>, all on the left, and |C|";
  yield check(
    `quench, N = 2, t = 20: ${quantities}`,
    await quench(2, undefined, 20),
    [-0.6713758, 0.6519528, 0.7751472],
    1e-6,
    FULL_GRID,
  );
  yield check(
    `quench, N = 3, M = 32, t = 2: ${quantities}`,
    await quench(3, 32, 2),
    [-1.0039278, 0.7039158, 0.7320125],
    1e-6,
    FULL_GRID,
  );
}

/** The classical Fisher information and the mean count at t = 1.77, by Eq. S28. */
function byDiagonalAlone(regularisation: number): { fisher: number; mean: number } {
  return withMemory(() => {
    const own = opened(interferometer({ bosons: 10, force: 0.1, state: "coherent", orbitals: 2 }), regularisation);
    const [here, below, above] = inTheirGauge(own, 1.77).map((state) => diagonalCounts(own, state));
    const step = own.plan.parameter?.step ?? Number.NaN;
    return {
      fisher: here.reduce((sum, p, count) => sum + ((above[count] - below[count]) / (2 * step)) ** 2 / p, 0),
      mean: here.reduce((sum, p, count) => sum + p * count, 0),
    };
  });
}

async function* metrology(): AsyncGenerator<Check> {
  const references = { cat: [536.2074, 13370], coherent: [269.2599, 1345] };
  for (const state of ["cat", "coherent"] as const) {
    const [pair, ten] = references[state];
    const at = (bosons: number, orbitals?: number): Promise<Result> =>
      run(interferometer({ bosons, force: 0.1, state, orbitals }));
    const [exact, moving] = [await at(2), await at(10, 2)];
    yield check(`information of two, ${state}, exact`, information(exact), pair, 1e-6, FULL_GRID, true);
    yield check(`information of two, ${state}, M = 2`, information(await at(2, 2)), pair, 3e-3, FULL_GRID, true);
    yield check(`information of ten, ${state}, M = 2`, information(moving), ten, 2e-3, SAME_METHOD, true);
    if (state === "cat") continue;
    const counted = [exact, moving].map((result) => last(result.metrology?.classicalFisher));
    yield check("counting two and ten, coherent", counted, [0, 0], 1e-8, "nothing crosses the barrier");
  }
  const free = await run(interferometer({ bosons: 10, force: 0, state: "coherent", orbitals: 2 }));
  yield check("information of ten free bosons", information(free), 1344.926, 1e-4, FULL_GRID, true);
  const [tight, loose] = [1e-8, 1e-6].map(byDiagonalAlone);
  const figures = [tight, loose].map(({ fisher, mean }) => `${fisher.toPrecision(3)} and <n> = ${mean.toPrecision(4)}`);
  yield truth(
    `Eq. S28 finds information that depends on the regularisation: ${figures[0]} at 1e-8, ${figures[1]} at 1e-6`,
    Math.min(tight.fisher, loose.fisher) > 1 && Math.abs(tight.fisher / loose.fisher - 1) > 0.1,
    "the exact value is 0, and <n> = 5",
  );
}

/** The coefficients of det(1 - O + z O), from plain runs of the two orbitals. */
async function determinant({ particles, ...job }: Job): Promise<number[]> {
  const [f, packet] = particles?.species.pair.start?.orbitals ?? [];
  if (typeof f !== "object" || !("eigenstate" in f) || typeof packet !== "string") return [];
  const [first, second] = [{ modes: { x: f } }, { modes: { x: packet } }];
  const runOf = (start: Job["start"]): Promise<Result> =>
    run({ ...job, start, method: "grid", record: { cross: { first } } });
  const [a, b] = [await runOf(first), await runOf(second)];
  const { re, im } = b.crossCorrelations?.first ?? { re: [], im: [] };
  // The second orbital is the packet less its part along the first. The overlap of the two comes from the norms of sums.
  const squared = async (own: string): Promise<number> => {
    const sum = [
      { ...second, weight: 1 },
      { ...first, weight: `${own} - (${re[0]} + ${im[0]} * i)` },
    ];
    return last((await runOf({ sum })).norm) ** 2;
  };
  const size = Math.sqrt(1 - re[0] * re[0] - im[0] * im[0]);
  const [ff, gg] = [last(a.norm) ** 2, await squared("0")];
  const across = [await squared(`${size}`), await squared(`${size} * i`)].map((norm) => norm - (ff + gg) / 2);
  const both = ff * gg - across[0] * across[0] - across[1] * across[1];
  return [both, ff + gg - 2 * both, 1 - ff - gg + both];
}

async function* loss(): AsyncGenerator<Check> {
  const exact = await run(collision({ fermions: 2 }, 10));
  const references = [0.5759627, 0.424034, 3.3e-6, 0.0173231, 0.9821667, 5.103e-4];
  yield check(
    "two fermions, t = 3 and 10",
    [3, 10].flatMap((at) => populationsAt(exact, at)),
    references,
    1e-6,
    LINDBLAD,
  );
  const bosons = populationsAt(await run(collision({ bosons: 2 }, 10)), 10);
  yield check("two bosons, t = 10", bosons, [0.0316826, 0.9454526, 0.0228648], 1e-6, LINDBLAD);
  for (const [orbitals, tolerance] of [
    [2, 1e-2],
    [8, 1e-3],
  ]) {
    const result = await run(collision({ fermions: 2, orbitals }, 10));
    yield check(`density operator, L = ${orbitals}`, all(result), all(exact), tolerance, "the exact solver");
    yield check(`its trace, L = ${orbitals}`, last(result.norm) ** 2, 1, 1e-9, "conservation");
  }
  const coarse = (species: SpeciesSpec): Job => ({
    ...collision(species, 3),
    modes: { x: { basis: "fourier", points: 24, from: -8, to: 8, periodic: true } },
  });
  const [whole, onGrid] = [await run(coarse({ fermions: 2, orbitals: 24 })), await run(coarse({ fermions: 2 }))];
  yield check("density operator, an orbital for each of 24 points", all(whole), all(onGrid), 1e-7, "the exact solver");
  const refined = await run(collision({ fermions: 2 }, 10), { method: "rho-mctdh", tolerance: 1e-2 });
  yield check(
    "density operator to a tolerance of 0.01",
    all(refined),
    all(exact),
    refined.error?.estimate ?? 0,
    "the exact solver",
  );
  const free = collision({ fermions: 2, orbitals: 2 }, 10, 0);
  yield check(
    "free fermions, L = 2",
    populationsAt(await run(free), 10),
    await determinant(free),
    1e-7,
    "det(1 - O + z O)",
  );
}

async function* kvaal(): AsyncGenerator<Check> {
  const task = { propagate: { until: 30, every: 3 } };
  const bound = async (exponent: number): Promise<number> => {
    const { levels = [] } = await run({ ...threeFermions(exponent, { levels: 6 }), particles: undefined });
    // The periodic box binds its flat state too, by far less than this.
    return levels.filter(({ energy }) => energy < -0.02).length;
  };
  yield check(
    "pair in the well exp(-x^2 / 1.25)",
    groundEnergy(await run(threeFermions(0.8, { levels: 1 }))),
    -7.4727688,
    1e-6,
    SAME_METHOD,
  );
  const meant = await run(threeFermions(0.8, task));
  yield check(
    "three fermions, p3 at t = 6 and 9",
    [2, 3].map((at) => populationsAt(meant, at)[0]),
    [0.361, 0.105],
    3e-3,
    SAME_METHOD,
  );
  yield check("their energy at t = 30", last(meant.energy), -7.421925, 1e-4, SAME_METHOD);
  yield check(
    "bound levels of that well, and of the printed one",
    [await bound(0.8), await bound(1.25)],
    [4, 3],
    0,
    "Kvaal states four",
  );
  const lowest = groundEnergy(await run(threeFermions(1.25, { levels: 1 }), { method: "two-particle" }));
  yield check("exact pair in the printed well, above Kvaal's final -7.355", lowest, -6.0949041, 1e-6, FULL_GRID);
  const printed = await run(threeFermions(1.25, task));
  yield check(
    "printed well: energy and p0 at t = 30",
    [last(printed.energy), populationsAt(printed, -1)[3]],
    [-6.0518, 0.00208],
    1e-4,
    SAME_METHOD,
  );
}

export default async function* (): AsyncGenerator<Check> {
  for (const part of [springs, contact, metrology, loss, kvaal]) yield* part();
}
