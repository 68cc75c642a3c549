import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { writeJob } from "../../src/formats/write-job.ts";
import { InputError, readJob, run } from "../../src/index.ts";
import { distance, inSpace, type Parts, read, section, solve, texts } from "./inputs.ts";

const VIBRONIC: Parts = {
  run: "propagation tfinal = 6.0 tout = 1.5 auto",
  basis: "1a HO 8 0.0 1.0 1.0\nel el 2\n2a HO 7 0.0 1.0\n3a HO 6 0.0 1.0",
  build: "init_state = 2\n1a HO 0.0 0.0 1.0\n2a HO 0.2 0.0 1.0\n3a HO 0.0 0.0 1.0",
  parameters: "w = 0.11, ev\ngap = 0.2 , eV",
  hamiltonian: `modes | el | 1a
    modes | 2a | 3a |
    w |2 KE
    0.5*w |2 q^2
    w |3 KE
    w/2 |3 q^2
    w |4 KE
    w/2 |4 q^2
    gap | S2&2
    0.3*w |1 S1&2
    &&& |2 q
    -0.2*w | S1&1 | 1 | q | q`,
  more: section("mlbasis", "0> 2 2\n1> [el]\n1> 4 4\n  2> [1a]\n  2 > [2a 3a]"),
};

async function parameter(parts: Parts, name = "v") {
  return inSpace(await read(parts), (space) => space.names.real(name, "test"));
}

describe("parameters", () => {
  test.each([
    ["v = 2.0/4.0*3 - 1.d0", 0.5],
    ["a = 3  b = 1.5d-1  v = -a^2+b^-1*3E+0", 11],
    ["1a = 4 v = 1a^0.5", 2],
    ["v = MAX[ 1.0, 3.0*PI-4.5 ]", 3 * Math.PI - 4.5],
    ["v = LOG10[ 1000.0 ], mH", 0.003],
    ["v = ATAN2[1.0 -1.0]", 0.75 * Math.PI],
    ["v = INT[-2.7]", -2],
    ["pi = 3\nv = PI - pi", Math.PI - 3],
    ["i = 2\nx = 5\nv = i*x", 10],
    ["v = 2.0/3.0, H-mass", (2 / 3) * 1837.15264409],
    ["v = 500, nmwl", 2e4 / 219474.63137],
    ["v = 1, kcal/mol", 1 / 627.503],
    ["v = 300, Kelvin", 300 / 315777],
    ["v = -2, Angst-1", -2 * 0.52917720859],
    ["v = 1 , AMU !eV /* comment", 1822.88848325],
  ])("%j", async (parameters, value) => {
    expect(await parameter({ parameters })).toBeCloseTo(value, 12);
  });

  test("the command line beats the input, which beats alter-parameters, which beat the operator file", async () => {
    let parts: Parts = { parameters: "a = 1\nv = 2*a" };
    expect(await parameter(parts)).toBe(2);
    parts = { ...parts, operator: "alter-parameters\nb = 1\na = b + 1\nend-alter-parameters" };
    expect(await parameter(parts)).toBe(4);
    parts = { ...parts, more: section("parameter", "a = 3") };
    expect(await parameter(parts)).toBe(6);
    expect(await parameter({ ...parts, set: { a: "2 H-mass" } })).toBe(4 * 1837.15264409);
  });

  test("the command line may define one, but not one that nothing uses", async () => {
    expect(await parameter({ parameters: "v = 2*a", set: { a: "4" } })).toBe(8);
    expect((await solve({ set: { mass_x: "2" } })).energy[0]).toBeCloseTo(0.875, 9);
    await expect(read({ parameters: "gap = 1", set: { gaps: "4" } })).rejects.toThrow(/"gaps".*Did you mean "gap"/);
  });
});

test("a field on the Time mode drives an oscillator, whatever else is called t", async () => {
  const { time, expectations } = await solve({
    run: "propagation exact time-not-fs tinit = 0 tfinal = 3 tout = 1 expect = real-only, x",
    build: "x HO 0.0 0.0 1.0",
    parameters: "t = 0.4",
    labels: "drive = cos[2.0]",
    hamiltonian: "modes | x | Time\n1.0 | KE | 1\n0.5 | q^2 | 1\n-t | q | drive",
    named: { x: "modes | x\n1.0 | q" },
  });
  expect(
    distance(
      expectations.x.re,
      time.map((t) => (0.4 * (Math.cos(t) - Math.cos(2 * t))) / 3),
    ),
  ).toBeLessThan(1e-6);
});

test("alter-labels replaces a label, and a CAP_ label adds itself", async () => {
  const job = await read({
    operator: "alter-labels\nV = q[2.0]\nCAP_x = CAP [ 3.0 0.1 2 ]\nend-alter-labels",
    labels: "V = q[1.0]",
    hamiltonian: "modes | x\n0.5 | V^2",
  });
  expect(job.hamiltonian).toEqual(["0.5 * (x - 2)^2", "(-i*0.1*ramp(x - 3)^2)"]);
});

test("a multi-layer tree keeps its counts, and agrees with the grid", async () => {
  const job = await read(VIBRONIC);
  expect(job.tree?.shape).toEqual(["el", { rank: 4, of: ["1a"] }, { rank: 4, of: ["2a", "3a"] }]);
  const [tree, grid] = [await run(job), await run(job, { method: "grid" })];
  expect(grid.populations[0][4]).toBeGreaterThan(0.01);
  expect(distance(tree.populations[0], grid.populations[0])).toBeLessThan(1e-4);
});

test.each([
  ["auto", 3],
  ["auto = once", 3],
  ["auto=twice", 1.5],
])("%s gives the autocorrelation on the times of the auto file", async (auto, step) => {
  const { autocorrelation } = await solve({ ...VIBRONIC, run: `propagation exact tfinal=6 tout=1.5 ${auto}` });
  const exact = Array.from({ length: 12 / step + 1 }, (_, k) => k * step * 41.34137333656);
  expect(distance(autocorrelation.time, exact)).toBeLessThan(1e-9);
});

test("the SPF section gives groups and counts, and leaves out what it does not list", async () => {
  const more =
    section("spf-basis", "multi-set\n1a, 2a = 5, 3") +
    section("integrator", "CMF/var = 0.5, 1d-6 BS/spf = 7, 1d-7 eps_inv=1d-9");
  const job = await read({ ...VIBRONIC, more });
  expect(job.mctdh).toEqual({
    groups: [{ modes: ["1a", "2a"], functions: [5, 3] }],
    sets: "multi",
    accuracy: expect.closeTo(1e-6 ** 0.75, 12),
    regularisation: 1e-9,
  });
  expect(Object.keys(job.modes ?? {})).toEqual(["1a", "2a"]);
  expect(job.hamiltonian).toHaveLength(6);
  expect(job.remarks?.join()).toMatch(/"3a" is in no mode/);
});

test("a small multi-set input runs single-set with summed counts, unless the user insists", async () => {
  const more = section("spf-basis", "multi-set\n1a, 2a = 5, 3\n3a = 2, 2");
  const job = await read({ ...VIBRONIC, more });
  expect(job.tree?.shape).toEqual([
    { rank: 8, of: ["1a", "2a"] },
    { rank: 4, of: ["3a"] },
  ]);
  const [summed, multi] = [await run(job), await run(job, { method: "mctdh" })];
  expect([summed.method, multi.method]).toEqual(["tree", "mctdh"]);
  expect(distance(summed.populations[0], multi.populations[0])).toBeLessThan(1e-3);
  expect((await read({ ...VIBRONIC, more: more + section("integrator", "VMF insist") })).method).toBe("mctdh");
});

test("terms on states that the primitive basis lacks are left out", async () => {
  const job = await read({
    basis: "x HO 4 0 1\nel el 2",
    hamiltonian: "modes | x | el\n1.0 | KE | 1\nE3 | 1 | S3&3\n0.1 | q | S1&3",
  });
  expect(job.hamiltonian).toHaveLength(1);
  expect(job.remarks?.join()).toMatch(/terms on higher ones are left out/);
});

test.each([
  ["relaxation tfinal = 5 tout = 1", "", { method: "mctdh", relax: { until: "5 fs", every: "1 fs" } }],
  ["relaxation = 2, ortho", "", { method: "relaxation", levels: 1, eigen: { state: 2 } }],
  ["relaxation = lock", "", { method: "relaxation", eigen: { state: "lock" } }],
  ["relaxation = 0", "packets = 3, single-set", { method: "relaxation", levels: 3 }],
  ["diagonalisation = 20", "", { method: "lanczos", eigen: { steps: 20 } }],
])("%s is its task", async (task, packets, keys) => {
  expect(await read({ run: task, more: section("sbasis", `${packets}\nx = 4`) })).toMatchObject(keys);
});

test("a converted job gives the same bits", async () => {
  for (const parts of [
    VIBRONIC,
    {
      basis: "th KLeg 4 all\nk K -1 1",
      build: "th KLeg 1 sym\nk K 1",
      hamiltonian: "modes | th\n1.0 | j^2\n2.0 | cos",
    },
  ]) {
    const job = await read(parts);
    const converted = await readJob(writeJob(job), { name: "job.yaml" });
    expect({ ...converted, origins: 0 }).toEqual({ ...job, origins: 0 });
    expect((await run(converted)).fingerprint).toBe((await run(job)).fingerprint);
  }
});

test("spelling, spacing and comments do not matter", async () => {
  const plain = texts({});
  const input = `/* a comment */
    Run-Section  PROPAGATE !relaxation exact
      Time-Not-Fs tfinal = 2.d0 # the end
      tout=
      .5
    end-RUN-section
    #include "basis.inc"
    OPERATOR-SECTION oppath = ops/ opname = model END-OPERATOR-SECTION
    INIT_WF-SECTION
    BUILD
    ------ mode type ------
    \tx\tho\t+1.\t0\t1.0E0\t
    END-BUILD
    END-INIT_WF-SECTION
    END-INPUT
    anything at all`.replaceAll("\n", "\r\n");
  const files = {
    "ops/model.op": plain["model.op"],
    "basis.inc": "PRIMITIVE-BASIS-SECTION\nx HO 24 0 1\nend-pbasis-section",
  };
  const result = await run(await readJob(input, { name: "other.inp", files }));
  expect(result.fingerprint).toBe((await solve({})).fingerprint);
});

describe("bad input is refused with its file, line and cause", () => {
  const x = (terms: string) => ({ hamiltonian: `modes | x\n${terms}` });
  const cases: [Parts, string, RegExp][] = [
    [{ run: "propagation exact\ntfinl = 3" }, "tfinl", /Unknown keyword "tfinl".*"tfinal"/],
    [{ run: "exact\npropagation" }, "propagation", /"tfinal" is missing/],
    [{ run: "propagation exact tfinal = 1\ntfinal = 2" }, "tfinal = 2", /another value/],
    [{ run: "propagation exact\ntfinal = 1,5" }, "tfinal", /takes 1 value, not 2/],
    [{ run: "propagation exact\ntfinal = -1" }, "tfinal", /Time runs forward/],
    [{ run: "propagation tfinal = 1" }, "run-section", /needs an SPF-BASIS-SECTION/],
    [{ run: "geninwf exact\nexpect = mu" }, "expect", /no HAMILTONIAN-SECTION_mu/],
    [{ operator: "oppath = elsewhere" }, "opname", /"elsewhere\/model.op" is missing/],
    [{ basis: "x Lagu1 8 0.0 1.0" }, "Lagu1", /"Lagu1" is not supported/],
    [{ basis: "x sin 8 0.0" }, "x sin", /Expected "label sin N first last/],
    [{ basis: "x sin 8 3.0 1.0" }, "x sin", /must ascend/],
    [{ basis: "x KLeg 8 all" }, "KLeg", /must be followed/],
    [{ build: "y HO 0.0 0.0 1.0" }, "y HO", /Unknown mode "y"/],
    [{ build: "x gauss 900.0 0.0 0.1" }, "x gauss", /Does it lie on the grid/],
    [{ build: "x HO 0.0 0.0 1.0\ninit_state = 2" }, "init_state", /no state 2/],
    [{ initial: "correction = dia" }, "correction", /"correction" is not supported/],
    [{ build: "", initial: "file = earlier" }, "file =", /no restart file at "earlier"/],
    [{ more: section("dissipation") }, "dissipation", /unsupported section/],
    [{ more: "integrator-section\nVMF\n" }, "integrator", /no "end-integrator-section"/],
    [{ more: section("integrator", "RK9 = 1d-5") }, "RK9", /Unknown keyword "RK9"/],
    [{ more: section("mlbasis", "0> 2 2\n1> [x]") }, "0> 2 2", /tree ends before/],
    [{ parameters: "a = 1.0, eVV" }, "eVV", /Unknown unit "eVV"/],
    [{ parameters: "a = b\nb = a" }, "a = b", /defined by itself/],
    [{ parameters: "a = 1 2" }, "a = 1", /as arithmetic/],
    [{ parameters: "a = 1/0" }, "a = 1", /Infinity|NaN/],
    [x("1.0 | KE\n1.0 | qq"), "qq", /Unknown symbol "qq"/],
    [x("1.0 | KE\nkappa | q"), "kappa", /Unknown parameter "kappa"/],
    [x("1.0+2.0 | KE"), "1.0+2.0", /not a sum/],
    [x("1.0 |2 KE"), "|2", /no column 2/],
    [x("1.0 | KE\n0.5 | dq"), "| dq", /not Hermitian/],
    [x("1.0 | KE\n0.5 | j^2"), "j^2", /needs a Leg/],
    [x("1.0 | KE\n0.5 | asin"), "asin", /NaN at the grid point/],
    [{ hamiltonian: "modes | z\n1.0 | KE" }, "modes | z", /Unknown mode "z"/],
    [{ basis: "x HO 4 0 1\nel el 2", hamiltonian: "modes | el\n1.0 | S1&3" }, "S1&3", /out of range/],
    [{ ...x("1.0 | V"), labels: "V = lsth{binding}" }, "lsth", /Fortran code of the original/],
    [{ ...x("1.0 | V"), labels: "V = gauss[1,2,3]" }, "gauss", /takes 2 arguments/],
  ];
  test.each(cases)("%j", async (parts, culprit, cause) => {
    const error = await solve(parts).then(
      () => undefined,
      (fault) => fault,
    );
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(cause);
    expect(texts(parts)[error.file].split("\n")[error.line - 1]).toContain(culprit);
  });
});

test("a damaged input is read or refused, and never crashes the reader", async () => {
  const whole = texts({
    ...VIBRONIC,
    run: `${VIBRONIC.run} expect = mu`,
    labels: "g = gauss[w,1.0]\nCAP_2a = CAP[2.0 0.1 2]",
    named: { mu: "modes | el | 1a\n1.0 | S1&2 | g*dq^2" },
    initial: "operate = mu A-coeff\n2 1 (1.0,0.5)\nend-A-coeff",
    more: section("sbasis", "multi-set 1a = 2, 2\n2a, 3a = 2, 2") + section("integrator", "CMF/var = 0.5, 1d-6"),
  });
  await run(await readJob(whole["model.inp"], { name: "model.inp", files: whole }), { method: "grid" });
  const junk = fc.constantFrom(
    "",
    "0",
    "-1",
    "1e400",
    "=",
    ",",
    "|",
    "|9",
    "[",
    "(",
    "`",
    "^",
    "*",
    "\n",
    "el",
    "Time",
    "__proto__",
    "constructor",
    "&&&",
    "1a",
  );
  const damage = fc.array(fc.tuple(fc.constantFrom("model.inp", "model.op"), fc.nat(), junk), {
    minLength: 1,
    maxLength: 2,
  });
  const property = fc.asyncProperty(damage, async (changes) => {
    const files = { ...whole };
    for (const [name, place, text] of changes) {
      const pieces = files[name].split(/(\s+|[,=|[\]*])/).filter(Boolean);
      files[name] = pieces.with(place % pieces.length, text).join("");
    }
    try {
      await run(await readJob(files["model.inp"], { name: "model.inp", files }), { method: "grid", until: "0.01 fs" });
    } catch (error) {
      if (!(error instanceof InputError && error.file)) throw error;
    }
  });
  await fc.assert(property, { seed: 7, numRuns: 300 });
});
