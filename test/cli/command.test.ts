import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { unzipSync } from "fflate";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { difference } from "../analysis/helpers.ts";
import { build } from "../runtimes/built.ts";

const folder = mkdtempSync(join(tmpdir(), "psitree-"));
const read = (name) => readFileSync(join(folder, name), "utf8");
const write = (name, text) => writeFileSync(join(folder, name), text);
const rows = (name, separator = /\s+/) =>
  read(name)
    .split("\n")
    .slice(1)
    .filter((line) => /^\s*[-\d]/.test(line))
    .map((line) => line.trim().split(separator).map(Number));
const psitree = (...words) =>
  spawnSync(process.execPath, [resolve("dist/cli.js"), ...words], { cwd: folder, encoding: "utf8" });

function succeeds(...words) {
  const { status, stdout, stderr } = psitree(...words);
  expect(status, stderr).toBe(0);
  return words.includes("--json") ? JSON.parse(stdout) : stdout;
}

const [EV, FS] = [27.21138386, 41.34137333656];

/** Of a coherent state with n quanta. */
function correlation(t, frequency, n) {
  const [size, angle] = [
    Math.exp(n * (Math.cos(frequency * t) - 1)),
    -n * Math.sin(frequency * t) - (frequency * t) / 2,
  ];
  return [size * Math.cos(angle), size * Math.sin(angle)];
}

const heidelberg = (run, start) => `RUN-SECTION
  ${run}
end-run-section
PRIMITIVE-BASIS-SECTION
  x HO 24 0.0 1.0 1.0
  y HO 8 0.0 1.0 1.0
end-primitive-basis-section
SPF-BASIS-SECTION
  x = 2
  y = 2
end-spf-basis-section
PARAMETER-SECTION
  w = 0.2, ev
end-parameter-section
HAMILTONIAN-SECTION
modes | x | y
w | KE | 1
0.5*w | q^2 | 1
end-hamiltonian-section
HAMILTONIAN-SECTION_place
modes | x | y
1.0 | q | 1
end-hamiltonian-section
INIT_WF-SECTION
  ${start}
end-init_wf-section
end-input
`;
const built = (position, momentum = 0) => `build\n x HO ${position} ${momentum} 1.0\n y HO 0.0 0.0 1.0\n end-build`;

beforeAll(() => {
  build();
  write(
    "well.yaml",
    `title: "A well\\e[2J"
parameters: { w: 0.2 eV }
modes: { x: { basis: oscillator, points: 30 } }
hamiltonian: w * (p(x)^2 + x^2) / 2
start: { modes: { x: exp(-(x - 1.2)^2 / 2) } }
expectations: { "a;=b": x }
record: { densities: [x] }
propagate: { until: 40 fs, every: 0.5 fs }
tolerance: 1e-9
`,
  );
});
afterAll(() => rmSync(folder, { recursive: true }));

describe("psitree run", () => {
  it("prints only the result with --json, follows its flags, and writes nothing", () => {
    const before = readdirSync(folder);
    const flags = [
      "--until",
      "10fs",
      "--set",
      "w=0.3eV",
      "--method",
      "grid",
      "--threads",
      "1",
      "--seed",
      "0",
      "--trajectories",
      "5",
    ];
    const { version, method, autocorrelation, warnings, fingerprint } = succeeds(
      "run",
      "well.yaml",
      "--json",
      ...flags,
    );
    expect([version, method, warnings.length]).toEqual([1, "grid", 2]);
    expect(fingerprint).toMatch(/^[0-9a-f]{64}$/);
    expect(autocorrelation.time.at(-1)).toBeCloseTo(20 * FS, 9);
    const expected = autocorrelation.time.map((t) => correlation(t, 0.3 / EV, 0.72));
    expect(
      difference(
        autocorrelation.re.map((re, index) => [re, autocorrelation.im[index]]),
        expected,
      ),
    ).toBeLessThan(1e-9);
    expect(readdirSync(folder)).toEqual(before);
  });

  it("draws a summary and fills a fresh folder, from which spectrum and lines find the levels", () => {
    const summary = succeeds("run", "well.yaml");
    expect(summary).toMatch(/tolerance 1e-9[\s\S]*Spectrum[\s\S]*[\u2801-\u28ff][\s\S]*well-result/);
    expect(summary).not.toContain("\x1b");
    expect(read("well-result/expectations.csv").split("\n")[0]).toBe(`time (fs),"Re a;'=b","Im a;'=b"`);
    const means = rows("well-result/expectations.csv", ",");
    expect(
      difference(
        means,
        means.map(([t]) => [t, 1.2 * Math.cos((0.2 / EV) * FS * t), 0]),
      ),
    ).toBeLessThan(1e-8);
    const density = rows("well-result/density-x.csv", ",").slice(0, 30);
    expect(
      difference(
        density,
        density.map(([, x]) => [0, x, Math.exp(-((x - 1.2) ** 2)) / Math.sqrt(Math.PI)]),
      ),
    ).toBeLessThan(1e-10);

    const array = Buffer.from(unzipSync(readFileSync(join(folder, "well-result/result.npz")))["autocorrelation.npy"]);
    const start = 10 + array.readUInt16LE(8);
    expect([start % 64, array.length - start]).toEqual([0, 16 * 161]);
    expect(array.toString("latin1", 0, start)).toMatch(/^\x93NUMPY.*'<c16'.*\(161,\), \} *\n$/s);
    expect(array.readDoubleLE(start + 24)).toBeCloseTo(correlation(0.5 * FS, 0.2 / EV, 0.72)[1], 9);

    const { energy, intensity } = succeeds(
      "spectrum",
      "well-result",
      "--json",
      "--shift",
      "-0.1eV",
      "--from",
      "0.1eV",
      "--to",
      "0.3eV",
    );
    expect(energy[intensity.indexOf(Math.max(...intensity))] * EV).toBeCloseTo(0.2, 2);
    succeeds("lines", "well-result/autocorrelation.csv", "--from", "0", "--to", "0.6eV", "--out", "lines.csv");
    const poisson = [1, 0.72, 0.72 ** 2 / 2].map((weight, n) => [0.1 + 0.2 * n, weight * Math.exp(-0.72)]);
    expect(
      difference(
        rows("lines.csv", ",").map((row) => row.slice(0, 2)),
        poisson,
      ),
    ).toBeLessThan(1e-6);
    expect(psitree("spectrum", "well-result", "--out", "lines.csv").status).toBe(2);
  });

  it("overwrites results only with -w, and then leaves none that are stale", () => {
    mkdirSync(join(folder, "kept"));
    const { fingerprint } = succeeds("run", "well.yaml", "--out", "kept", "--json");
    expect(succeeds("run", "well.yaml", "--json").fingerprint).toBe(fingerprint);
    write("kept/notes.txt", "mine");
    const refused = psitree("run", "well.yaml", "--out", "kept", "--until", "1fs");
    expect([refused.status, refused.stdout, JSON.parse(read("kept/result.json")).fingerprint]).toEqual([
      2,
      "",
      fingerprint,
    ]);
    expect(succeeds("run", "well.yaml", "--out", "kept", "-w", "--levels", "3")).toMatch(/2 +4032\.772 +3226\.218/);
    expect(["notes.txt", "levels.csv", "spectrum.csv"].map((name) => existsSync(join(folder, "kept", name)))).toEqual([
      true,
      true,
      false,
    ]);
  });

  it("ends with 1 on a missed tolerance, with the result and a tree that repeats it", () => {
    const modes = ["a", "b", "c", "d"];
    const chain = modes.map((q, index) => `(p(${q})^2 + ${q}^2)/2 + 0.2*${q}*${modes[(index + 1) % 4]}`);
    const bases = Object.fromEntries(modes.map((q) => [q, { basis: "oscillator", points: 8 }]));
    write("ring.json", JSON.stringify({ modes: bases, hamiltonian: chain, propagate: { until: 2, every: 0.5 } }));
    const { status, stderr } = psitree(
      "run",
      "ring.json",
      "--method",
      "tree",
      "--tolerance",
      "1e-11",
      "--time-limit",
      "0.001",
      "--out",
      "ring",
    );
    expect([status, stderr]).toEqual([1, expect.stringMatching(/tolerance was missed.*comparison.*tolerance 1e-11/)]);
    const first = JSON.parse(read("ring/result.json"));
    const again = succeeds("run", "ring.json", "--tree", "ring/tree.yaml", "--json");
    expect(difference(again.autocorrelation, first.autocorrelation)).toBeLessThan(first.error.estimate);
  });

  it.each([
    ["absent.yaml", /absent.yaml: There is no such file/],
    ["well.yaml --set v=1", /no parameter "v"/],
    ["well.yaml --until 3eV", /unit of energy/],
    ["well.yaml --levels 0", /whole number/],
    ["well.yaml --memory 1kB", /needs .* of memory/],
    ["well.yaml --methd grid", /unknown option/],
    ["well.yaml --out well.yaml/below", /is a file/],
    ["well.yaml -c --out nowhere", /no run to continue/],
  ])("ends with 2, and no stack trace, on %s", (words, message) => {
    const { status, stdout, stderr } = psitree("run", ...words.split(" "));
    expect([status, stdout, stderr]).toEqual([2, "", expect.stringMatching(message)]);
    expect(stderr).not.toMatch(/^\s+at /m);
  });
});

it("psitree check prints the Hamiltonian and the memory need", () => {
  expect(succeeds("check", "well.yaml")).toMatch(
    /in eV:\n +- 0\.1 \* d2\(x\)\n +\+ 0\.1 \* x\^2\n[\s\S]*memory +at least/,
  );
});

describe("a Heidelberg input", () => {
  it("gets its files, takes the original's flags, and goes on with -c", () => {
    write(
      "well.inp",
      heidelberg("name = first propagation tfinal = 9 tout = 1 auto cross gridpop steps expect = place", built(1.2)),
    );
    succeeds("run", "-mnd", "-w", "-p", "w", "0.3,ev", "-tfinal", "2", "well");
    expect(psitree("run", "well.inp").status).toBe(2);
    const { time, autocorrelation } = succeeds("run", "-c", "-p", "w", "0.3,ev", "-tfinal", "4", "well.inp", "--json");
    expect(
      difference(
        time,
        [0, 1, 2, 3, 4].map((t) => t * FS),
      ),
    ).toBeLessThan(1e-9);
    const exact = (times) => times.map((t) => [t, ...correlation(t * FS, 0.3 / EV, 0.72)]);
    expect(
      difference(
        autocorrelation.re,
        exact([0, 2, 4, 6, 8]).map((row) => row[1]),
      ),
    ).toBeLessThan(1e-5);
    expect(
      difference(
        rows("first/auto").map((row) => row.slice(0, 3)),
        exact([0, 2, 4, 6, 8]),
      ),
    ).toBeLessThan(1e-5);
    expect(
      difference(
        rows("first/cross").map((row) => row.slice(0, 3)),
        exact([0, 1, 2, 3, 4]),
      ),
    ).toBeLessThan(1e-5);
    expect(
      difference(
        rows("first/expectation"),
        [0, 1, 2, 3, 4].map((t) => [t, 1, 1.2 * Math.cos((0.3 / EV) * FS * t), 0]),
      ),
    ).toBeLessThan(1e-5);
    expect(read("first/auto").split("\n")[1]).toMatch(
      /^ {5}0\.00000000 {7}1\.00000000000000 {2}[ -]0\.00000000000000 {3}1\.00000000000000$/,
    );
    const output = read("first/output");
    expect(output.match(/^ Time {2}= +\d\.00 fs, {7}CPU =.{12} s, {4}Norm {4}= 1\.00000000$/gm)).toHaveLength(5);
    expect(output).toContain(" E-tot =   0.366000 eV,    E-corr =   0.000000 eV,    Delta-E =     0.0000 meV");
    expect(output).toContain(" Natural weights *1000 :\nx           :1000.0000   0.0000\n");
    expect(output).toContain("x           : <q>=   1.2000  <dq>=   0.7071  <n>=   0.7200  <dn>=   0.8485");
    expect(rows("first/check.txt")).toHaveLength(5);
    const [, , , , , , ground] = rows("first/gridpop.txt")[0];
    expect(ground).toBeCloseTo(Math.exp(-0.72), 7);
    expect(rows("first/speed").map(([t]) => t)).toEqual([1, 2, 3, 4]);
    expect(rows("first/steps").reduce((sum, [, , step]) => sum + step, 0)).toBeCloseTo(4, 4);
    expect(read("first/log")).toMatch(/NEW RUN[\s\S]*CONTINUATION RUN[\s\S]*Program terminated normally/);
    expect(read("first/op.log")).toMatch(/^w +1\.1024\d+E-02$/m);
    expect(read("first/timing")).toContain("Total (usr,sys,cpu)");
  });

  it("with a complex start has the original's auto, a warning, and the true autocorrelation", () => {
    write("moving.inp", heidelberg("name = moving geninwf", built(0, 1.2)));
    succeeds("run", "moving.inp");
    write("next.inp", heidelberg("propagation tfinal = 2 tout = 1 auto = twice", "file = moving"));
    const { autocorrelation, warnings } = succeeds("run", "next.inp", "--json", "--out", "next");
    expect(warnings.join()).toMatch(/auto follows the original/);
    expect(
      difference(
        autocorrelation.re,
        [0, 1, 2].map((t) => correlation(t * FS, 0.2 / EV, 0.72)[0]),
      ),
    ).toBeLessThan(1e-5);
    const auto = rows("next/auto");
    expect(auto.map(([t]) => t)).toEqual([0, 1, 2, 3, 4]);
    expect(auto[0][1]).toBeCloseTo(Math.exp(-1.44), 7);
  });

  it("writes eigval and rlx_info", () => {
    write("lanczos.inp", heidelberg("name = lanczos diagonalisation = 30", built(1.2)));
    succeeds("run", "lanczos.inp");
    const [number, energy, weight] = rows("lanczos/eigval")[1];
    expect(difference([number, energy, weight], [2, 0.3, 0.72 * Math.exp(-0.72)])).toBeLessThan(1e-8);
    write("relax.inp", heidelberg("name = relax relaxation = 0 rlxunit = mev,40", built(1.2)));
    succeeds("run", "relax.inp");
    const last = read("relax/rlx_info")
      .match(/\d+\.\d{3} \d{3} \d{3} \d{3}(?=.*%$)/gm)
      .at(-1);
    expect(Number(last.replaceAll(" ", ""))).toBeCloseTo(60, 5);
    expect(existsSync(join(folder, "relax/restart"))).toBe(true);
  });
});
