import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { writeJob } from "../src/formats/write-job.ts";
import { InputError, readJob, run } from "../src/index.ts";
import { CORPUS, EV, load, textOf } from "./corpus.ts";

/** How long each runs, and its initial energy in eV where the original or a reference gives one. */
const RUNNING: Record<string, [until: string, energy?: number]> = {
  "h2o-vibronic/h2o_vibronic_linear.inp": ["0.2 fs", 15.297455],
  "ho-fft/ho.inp": ["20 fs", ((2.5 * 3335.6) / 219474.63137) * EV],
  "ho1d-superposition/state0.inp": ["0", EV],
  "ho1d-superposition/state1.inp": ["0", 3 * EV],
  "ml-anthracene-c60/a.inp": ["0.25 fs"],
  "ml-fermions-spin/benchmark.inp": ["10", -0.0009 * EV],
  "ml-laser-52-states/mctdh.inp": ["0.1 fs", 1.277803],
  "ml-lvc/a.inp": ["0.25 fs"],
  "ml-site-exciton/a.inp": ["0.25 fs"],
  "ml-site-exciton-optimised/a_opt-3.inp": ["0.25 fs"],
  "nadh-3-modes/nadh_c0_s01_3s_3m_t500.inp": ["5 fs", 5.420383],
  "nadh-operator-products/nadh_c0_s01_3s_2m_t500_err.inp": ["50 fs"],
  "nh3-vibronic/nh3_vibronic_linear.inp": ["0.1 fs"],
  "nocl1/nocl1-flat.inp": ["2 fs", 1.179188],
  "oscillators-2d/input_file.inp": ["0.1", 2.485 * EV],
  "pyrazine-24/pyr24-ml.inp": ["0.5 fs"],
  "pyrazine-4/p4+.inp": ["1 fs", 0.650255],
  "pyrazine-4-uncoupled/p4+.inp": ["1 fs", -0.195745],
};

const REFUSED: Record<string, RegExp> = {
  "co2-cation-template/co2_mctdh.inp": /inp:14: .*"IP.op" is missing/,
  "conical-intersection-fft/tilt_input.inp": /needs [\d.]+ GB of memory/,
  "hexahelicene-template/hexahelicene.inp": /inp:12: .*"hexahelicene_.op" is missing/,
  "ho1d-superposition/add_restart.inp": /inp:7: .*state0/,
  "ho1d-superposition/prop.inp": /inp:\d+: .*restart file.*"suma_iniciales"/,
  "invalid-double-well/double_well.inp": /inp:17: .*"initial-section"/,
  "nehe-relaxation/NeHeplus_inwf_punched.inp": /op:52: .*scouVNeA\/natpot" is missing/,
  "nehe-relaxation/NeHeplus_inwf_relaxed.inp": /op:52: .*scouVNeA\/natpot" is missing/,
  "nocl0/nocl0.inp": /inp:13: .*"nocl0.op" is missing/,
  "nocl1/nocl1.inp": /op:45: .*"nocl1um.srf" is missing/,
  "pyrazine-4-fcclasses/p4+_VH.inp": /inp:21: .*"..\/oper.op" is missing/,
  "quantum-dot/input_file_01.inp": /op:\d+: Unknown parameter "V_L".*-p V_L/,
};

const LANCZOS = ["ho1d-lanczos/ho1d.inp", "ho1d-lanczos/ho1d-rejected.inp"];

test("every input of the corpus is in a test", () => {
  const inputs = readdirSync(CORPUS, { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".inp"));
  const tested = [...Object.keys(RUNNING), ...Object.keys(REFUSED), ...LANCZOS, "cof4-block-relaxation/CoF4_ev.inp"];
  expect(inputs.map((path) => path.replaceAll("\\", "/")).sort()).toEqual(tested.sort());
});

test.each(Object.entries(RUNNING))("%s runs, and converts to the same job", async (path, [until, initial]) => {
  const job = await load(path);
  const { norm, energy } = await run(job, { until });
  expect(Math.abs(norm.at(-1) - 1)).toBeLessThan(1e-5);
  expect(Math.abs(energy.at(-1) - energy[0]) * EV).toBeLessThan(1e-4);
  if (initial !== undefined) expect(Math.abs(energy[0] * EV - initial)).toBeLessThan(1e-6);
  expect({ ...(await readJob(writeJob(job), { name: "job.yaml" })), origins: 0 }).toEqual({ ...job, origins: 0 });
});

test.each(Object.entries(REFUSED))("%s is refused with the cause", async (path, cause) => {
  const error = await load(path)
    .then(run)
    .catch((fault) => fault);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(cause);
});

test("ho1d-lanczos finds the level that it starts in", async () => {
  // The second input occupies the second function, which is the ground state.
  for (const [index, exact] of [3, 1].entries()) {
    const { levels } = await run(await load(LANCZOS[index]));
    expect(levels.find(({ weight }) => weight > 0.999)?.energy).toBeCloseTo(exact, 10);
  }
});

test("quantum-dot runs with its parameter given", async () => {
  const { energy } = await run(await load("quantum-dot/input_file_01.inp", { V_L: "1.1" }), { until: "0.003 fs" });
  expect(energy.at(-1)).toBeCloseTo(-0.7936837 - 0.2798874, 6);
});

test("conical-intersection-fft runs on a reduced grid", async () => {
  const reduce = (text: string) => text.replace("6561", "1080").replace("3456", "128");
  const { energy, populations } = await run(await load("conical-intersection-fft/tilt_input.inp", {}, reduce), {
    until: "0.6 fs",
  });
  expect(energy.at(-1)).toBeCloseTo((60 * 60 + 2) / 30000 + 0.04 * 1.8, 7);
  expect(populations[0].at(-1)).toBeGreaterThan(0.01);
});

/** An input of our own around an operator file that came without one. */
function around(operator: string, lines: [basis: string, start: string][]) {
  const input = `run-section geninwf end-run-section operator-section opname = ${operator} end-operator-section
    pbasis-section\n${lines.map(([basis]) => basis).join("\n")}\nend-pbasis-section
    sbasis-section ${lines.map(([basis]) => `${basis.split(" ")[0]} = 1`).join(" ")} end-sbasis-section
    init_wf-section build\n${lines.map(([basis, start]) => `${basis.split(" ")[0]} ${start}`).join("\n")}\nend-build end-init_wf-section`;
  return readJob(input, { name: "own.inp", files: textOf });
}

test("the HONO surface has its minimum of zero at the trans geometry", async () => {
  const at = (label: string, x: number): [string, string] => [`${label} sin 2 ${x} ${x + 0.01}`, "euclid 1"];
  const potential = async (stretch: number) => {
    const geometry = [
      at("r_2", 2.213326 + stretch),
      at("r_3", 2.696733),
      at("r_1", 1.822912),
      at("t_2", Math.cos(1.9315)),
      at("t_1", Math.cos(1.777642)),
      at("p_1", Math.PI),
    ];
    return (await run(await around("hono-surface/hono", geometry))).energy[0];
  };
  expect(await potential(0)).toBeCloseTo(0, 9);
  expect(Math.min(await potential(0.01), await potential(-0.01))).toBeGreaterThan(1e-5);
});

test("the curvilinear kinetic energy of HFCO is Hermitian", async () => {
  const mode = (label: string, x: number, range: number): [string, string] => [
    `${label} sin 16 ${x - range} ${x + range}`,
    `gauss ${x} 0 ${range / 6}`,
  ];
  const job = await around("hfco-polyspherical/hfco1", [
    mode("rch", 2.06, 0.7),
    mode("rcf", 2.53, 0.45),
    mode("rco", 2.23, 0.35),
    mode("ohco", -0.61, 0.35),
    mode("ofco", -0.54, 0.25),
    mode("phi", Math.PI, 0.7),
  ]);
  // A product of Gaussians lies somewhat above the zero-point energy, which is about 4500 cm-1.
  const [energy] = (await run(job)).energy;
  expect(energy * 219474.63).toBeGreaterThan(4400);
  expect(energy * 219474.63).toBeLessThan(6500);
});
