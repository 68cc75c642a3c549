import { describe, expect, test } from "vitest";
import { readJob } from "../../src/formats/read.ts";
import { run } from "../../src/index.ts";
import { gaussianLog } from "./gaussian-layout.ts";
import { bands, CM, example, tetratomic, triatomic, vci, worst } from "./models.ts";

const read = (text, name = "model.log") => readJob(text, { name });

describe("a Gaussian log", () => {
  const order = [4, 3, 2, 0, 5, 1];
  const { text, job } = gaussianLog(tetratomic(), order);

  test.each([9, 16])("of version %i gives the levels and intensities of the field that it holds", async (version) => {
    const found = await vci(await read(gaussianLog(tetratomic(), order, version).text), 3, 12);
    const wanted = await vci(job, 3, 12);
    expect(worst(bands(found), bands(wanted))).toBeLessThan(1e-3);
    const intensities = ({ levels }) => levels.slice(1).map((level) => level.intensity);
    expect(worst(intensities(found), intensities(wanted))).toBeLessThan(1e-7);
    expect(found.molecule.terms).toEqual(["potential", "coriolis", "watson"]);
  });

  test("without its archive keeps the signs of its Coriolis constants, and refuses other masses", async () => {
    const bare = await read(text.replace(/ 1\\1\\[^@]*@/, ""));
    const found = await vci(bare, 3, 30);
    expect(worst(bands(found), bands(await vci(job, 3, 30)))).toBeLessThan(2e-3);
    expect(found.warnings.join()).toMatch(/could not be recovered/);
    await expect(run(bare, { set: { m3: "D" } })).rejects.toThrow(/masses cannot be changed/);
  });

  test("with degenerate modes in any orientation gives its mode vectors", async () => {
    const methane = gaussianLog(example("methane"), [5, 3, 4, 6, 7, 8, 0, 1, 2]);
    const { vectors } = (await read(methane.text)).molecule.normalModes;
    // They are fixed up to a symmetry of the molecule, which leaves the weights of the atoms' motions in some order.
    const weights = (modes) => modes.flatMap((vector) => vector.map(Math.abs).sort((a, b) => a - b));
    expect(worst(weights(vectors), weights(methane.job.molecule.normalModes.vectors))).toBeLessThan(1e-4);
  });

  test("gives an isotopologue for a mass that is set, and drops the rotational terms when told to", async () => {
    const water = await read(gaussianLog(triatomic(), [2, 1, 0]).text);
    const heavy = await vci(water, 5, 6, { set: { m2: "D" } });
    expect(worst(bands(heavy), bands(await vci(triatomic(["O", "D", "H"]), 5, 6)))).toBeLessThan(0.02);
    const plain = await vci(water, 2, 1, { set: { coriolis: 0, watson: 0 } });
    expect(plain.molecule.terms).toEqual(["potential"]);
    await expect(run(water, { set: { m2: 2.014 } })).rejects.toThrow(/Did you mean "2.014 amu"/);
  });

  test("takes settings as it is read, and refuses unknown ones", async () => {
    const { text } = gaussianLog(triatomic(), [2, 1, 0]);
    const heavy = await vci(await readJob(text, { name: "model.log", set: { m3: "D" } }), 4, 3);
    expect(worst(bands(heavy), bands(await vci(triatomic(["O", "H", "D"]), 4, 3)))).toBeLessThan(0.02);
    await expect(readJob(text, { name: "model.log", set: { m4: "D" } })).rejects.toThrow(/no "m4" to set/);
  });

  test("of a linear molecule is refused until the rotational terms are left out", async () => {
    const atoms = [
      { element: "H", position: [0, 0, 0] },
      { element: "F", position: [0, 0, 1.73] },
    ];
    const potential = "0.22*(1 - exp(-1.17*(r - 1.73)))^2";
    const coordinates = { r: { distance: [1, 2] } };
    const model = { molecule: { atoms, coordinates, potential, order: 4, coriolis: false, watson: false } };
    const linear = await read(gaussianLog(model, [0]).text);
    await expect(run(linear)).rejects.toThrow(/molecule is linear.*--set coriolis=0 --set watson=0/);
    const found = await vci(linear, 8, 2, { set: { coriolis: 0, watson: 0 } });
    expect(worst(bands(found), bands(await vci(model, 8, 2)))).toBeLessThan(1e-3);
  });

  test("says that it is truncated wherever it is cut", async () => {
    for (let end = 60; end < text.length - 10; end += 331)
      await expect(read(text.slice(0, end))).rejects.toThrow(/model\.log:\d+: The log is truncated/);
  });

  test.each([
    [/holds no anharmonic job/, text.replace("=Anharmonic", "").replace(/ +Second-order[^@]*@/, "")],
    [/model\.log:5: .*imaginary frequency 1\d+\.\d+i/, text.replace(/(Frequencies -- +)/, "$1-")],
    [/stopped with an error/, text.replace("Normal termination of", "Error termination via")],
    [/counts \d+ constants here, but \d+ are listed/, text.replace(/\n {2}1 {2}1 {2}1 {2}1 .*/, "")],
    [/Expected 3 indices and a constant/, text.replace(/(\n {2}1 {2}1 {2}1) +-?\d+\.\d+/, "$1 ********")],
    [/no log of Gaussian/, "Some other program's output\n"],
  ])("is refused with %s", async (message, damaged) => {
    await expect(read(damaged)).rejects.toThrow(message);
  });
});

describe("a MidasCpp operator", () => {
  // Two oscillators with a bilinear coupling and a linear term, whose levels are known.
  const [a, b, coupling, slope] = [0.006, 0.013, 0.0007, 0.0002];
  const indexed = `SCALING FREQUENCIES N_FRQS=2\n${a}\n1.3D-02\nDALTON_FOR_MIDAS model\n${slope} 1\n${a / 2} 1 1\n${b / 2} 2 2\n${coupling} 1 2\n`;
  const weighted = `DALTON_FOR_MIDAS\n${slope * Math.sqrt(a)} 1\n${(a * a) / 2} 1 1\n${(b * b) / 2} 2 2\n${coupling * Math.sqrt(a * b)} 2 1\n`;
  const tagged = `#0 MidasOperator\n#1 ModeNames\nQ0 Q1\n#1 ScaleFactors // roots\n${Math.sqrt(a)} ${Math.sqrt(b)}\n#1 OperatorTerms\n${slope} Q^1(Q0)\n${a / 2} Q^2(Q0)\n${b / 2} Q^2(Q1)\n${coupling} Q^1(Q0) Q^1(Q1)\n#0 MidasOperatorEnd\n`;

  test.each([indexed, weighted, tagged])("gives the levels of coupled oscillators, layout %#", async (text) => {
    const [mean, split] = [(a * a + b * b) / 2, Math.hypot((a * a - b * b) / 2, coupling * Math.sqrt(a * b))];
    const [low, high] = [Math.sqrt(mean - split), Math.sqrt(mean + split)];
    const ground = (low + high) / 2 - (slope * slope * b) / (2 * (a * b - coupling * coupling));
    const wanted = [ground, low, 2 * low, high].map((energy) => energy * CM);
    const job = await read(text, "model.mop");
    expect(worst(bands(await vci(job, 10, 4)), wanted)).toBeLessThan(1e-6);
    expect(worst(bands(await run(job, { method: "vpt2", levels: 4 })), wanted)).toBeLessThan(1e-6);
  });

  test.each([
    [/model\.mop:1: N_FRQS is 3/, indexed.replace("=2", "=3")],
    [/model\.mop:8: Expected a coefficient and mode numbers from 1 to 2/, indexed.replace("1 2\n", "1 3\n")],
    [/model\.mop:7: Mode 2 has an imaginary frequency/, indexed.replace(`${b / 2}`, "-0.001")],
    [/truncated/, indexed.slice(0, indexed.indexOf("0.0065"))],
    [/truncated/, tagged.replace("#0 MidasOperatorEnd", "")],
    [/Only powers of coordinates/, tagged.replace("Q^1(Q0)", "EXP(Q)(Q0)")],
    [/must be mass-weighted/, indexed.slice(indexed.indexOf("DALTON"))],
  ])("is refused with %s", async (message, damaged) => {
    await expect(read(damaged, "model.mop")).rejects.toThrow(message);
  });
});
