import { beforeAll, expect, test } from "vitest";
import { fourier } from "../../bindings/dvr.ts";
import { multiply, svd } from "../../bindings/linalg.ts";
import { Block, memoryUse, Owner, scope, withMemory } from "../../bindings/memory.ts";
import { Tensor } from "../../bindings/tensor.ts";
import { frames, run } from "../../src/index.ts";

const mode = { basis: "oscillator", points: 5 };
const model = {
  states: 2,
  modes: { x: mode, y: mode },
  hamiltonian: "number(x) + 0.7 * number(y) + 0.2 * x * y * |2><2| + 0.3 * y * (|1><2| + |2><1|)",
  expectations: { x: "x" },
};
const propagate = { until: 1, every: 0.5 };
const JOBS = [
  { ...model, propagate, method: "grid" },
  { ...model, propagate, tree: { rank: 3, step: 0.5 } },
  { ...model, propagate, tree: { threshold: 1e-3, precision: "single" } },
  { ...model, propagate, method: "tree", tolerance: 1e-2 },
  { ...model, relax: { until: 1, every: 0.5 }, tree: { rank: 2 } },
  { ...model, propagate, hamiltonian: [model.hamiltonian, "sin(t) * x - 0.1 * i * y^2"], method: "grid" },
];
// Another thread would take a scratch stack of its own at a moment that nobody can tell.
const options = { threads: 1 };
let fingerprints: string[];

beforeAll(async () => {
  fingerprints = [];
  for (const job of JOBS) fingerprints.push((await run(job, options)).fingerprint);
});

test("a thousand runs do not grow the memory, and give the same bits", async () => {
  const before = memoryUse();
  for (let count = 0; count < 1000; count++) {
    const index = count % 10 === 0 ? (count / 10) % JOBS.length : 0;
    expect((await run(JOBS[index], options)).fingerprint).toBe(fingerprints[index]);
  }
  expect(memoryUse()).toEqual(before);
});

test("runs that fail, are aborted or are left unfinished free everything", async () => {
  const before = memoryUse().used;
  const stop = () => {
    throw new Error("from the caller");
  };
  for (const [index, job] of JOBS.entries()) {
    await expect(run({ ...job, expectations: { bad: "1 / (x - x)" } }, options)).rejects.toThrow();
    await expect(run({ ...job, hamiltonian: [job.hamiltonian, "1e200 * x^4"].flat() }, options)).rejects.toThrow();
    await expect(run(job, { ...options, onFrame: stop })).rejects.toThrow("from the caller");
    const controller = new AbortController();
    const aborted = run(job, { ...options, signal: controller.signal, onFrame: () => controller.abort() });
    await expect(aborted).rejects.toMatchObject({ name: "AbortError" });
    for await (const _ of frames(job, options)) break;
    expect(memoryUse().used).toBe(before);
    expect((await run(job, options)).fingerprint).toBe(fingerprints[index]);
  }
});

test("runs that take turns do not disturb each other", async () => {
  const before = memoryUse().used;
  const found = [];
  const running = new Map(JOBS.map((job, index) => [index, frames(job, options)]));
  while (running.size > 0) {
    for (const [index, generator] of running) {
      const { done, value } = await generator.next();
      if (!done) continue;
      found[index] = value.fingerprint;
      running.delete(index);
    }
  }
  expect(found).toEqual(fingerprints);
  expect((await Promise.all(JOBS.map((job) => run(job, options)))).map((result) => result.fingerprint)).toEqual(
    fingerprints,
  );
  expect(memoryUse().used).toBe(before);
});

test.each([0, 1, 2, 5])("memory does not grow with the length of a run: job %i", async (index) => {
  const used = [];
  const onFrame = ({ pass }) => pass === 0 && used.push(memoryUse().used);
  await run({ ...JOBS[index], propagate: { until: 30, every: 0.5 } }, { ...options, onFrame });
  // A block may take up to two cache lines more than it asked for.
  expect(used.at(-1) - Math.max(...used.slice(0, 30))).toBeLessThan(1024);
});

test("a scope frees what it neither returns nor keeps, and freed memory cannot be used", () => {
  const owner = new Owner();
  const made = [];
  const make = () => made[made.push(Tensor.zeros([3], 1)) - 1];
  const expectAlive = (...flags) => {
    flags.forEach((alive, index) => {
      if (alive) expect(made[index].re).toHaveLength(3);
      else expect(() => made[index].re).toThrow(/after it was freed/);
    });
  };
  owner.run(() => {
    scope(() => {
      make();
      make().keep();
      return { inside: [make()] };
    });
    expectAlive(false, true, true);
  });
  expectAlive(false, true, false);
  owner.free();
  expectAlive(false, false, false);
  expect(() => Tensor.zeros([3], 1)).toThrow(/outside/);
});

/** Takes every free block below this address. The pages are never touched, so they cost no real memory. */
function fillUpTo(address) {
  for (let bytes = 2 ** 27; bytes >= 1; bytes /= 2) {
    for (;;) {
      const block = new Block(bytes).keep();
      if (block.pointer + bytes <= address) continue;
      block.free();
      break;
    }
  }
}

test("addresses on both sides of 2 GiB give the same bits, and the end of memory is an error that passes", async () => {
  const algebra = () =>
    withMemory(() => {
      const a = Tensor.random([300, 150], 2, 1);
      return [...svd(multiply(a, fourier(a, 1), "adjoint").slice(0, 0, 20)).values];
    });
  const low = algebra();
  const ballast = new Owner();
  try {
    for (const address of [2 ** 31 - 2 ** 12, 2 ** 31 + 2 ** 30]) {
      ballast.run(() => fillUpTo(address));
      expect(withMemory(() => new Block(2 ** 13).pointer + 2 ** 13)).toBeGreaterThan(2 ** 31);
      expect(algebra()).toEqual(low);
      for (const [index, job] of JOBS.entries())
        expect((await run(job, options)).fingerprint).toBe(fingerprints[index]);
    }
    const before = memoryUse().used;
    for (const size of [2 ** 27, 2 ** 29, 2 ** 40])
      expect(() => withMemory(() => Tensor.empty([size], 1))).toThrow(/memory is exhausted/);
    expect(memoryUse().used).toBe(before);
    expect(algebra()).toEqual(low);
  } finally {
    ballast.free();
  }
});
