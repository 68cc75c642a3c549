import { describe, expect, it } from "vitest";
import { spectralLines, spectrum } from "../../src/index.ts";
import { difference } from "./helpers.ts";

function signalOf(lines, count, spacing, noise = 0) {
  const time = Array.from({ length: count }, (_, index) => index * spacing);
  const part = (wave) =>
    time.map((t, index) =>
      lines.reduce(
        (sum, [energy, weight]) => sum + weight * wave(-energy * t),
        index && noise * wave(index * index * 1.7),
      ),
    );
  return {
    autocorrelation: { time, re: part(Math.cos), im: part(Math.sin) },
    energy: [lines.reduce((sum, [energy, weight]) => sum + energy * weight, 0)],
  };
}

describe("the spectrum", () => {
  const [LINE, T] = [1.37, 20];
  const single = signalOf([[LINE, 1]], 2001, T / 2000);
  const shapes = [
    (w) => Math.sin(w * T) / (Math.PI * w),
    (w) => (2 * T * Math.cos(w * T)) / ((Math.PI - 2 * w * T) * (Math.PI + 2 * w * T)),
    (w) => (Math.PI * Math.sin(w * T)) / (2 * w * (Math.PI - w * T) * (Math.PI + w * T)),
  ];

  it.each([0, 1, 2])("of one line has the closed form of the window cos^%i", async (window) => {
    const { energy, intensity } = await spectrum(single, { window, from: 0.4, to: 2.3, points: 77 });
    expect(
      difference(
        intensity,
        energy.map((at) => shapes[window](at - LINE)),
      ),
    ).toBeLessThan(5e-6);
  });

  it("is a Lorentzian or a Gaussian with damping, and moves with the shift", async () => {
    const options = { window: 0, damping: 1.1, shift: "2 hartree", from: 2.5, to: 4.2 };
    const lorentzian = await spectrum(single, options);
    const offsets = lorentzian.energy.map((at) => (at - 2 - LINE) * 1.1);
    expect(
      difference(
        lorentzian.intensity,
        offsets.map((x) => 1.1 / (Math.PI * (1 + x * x))),
      ),
    ).toBeLessThan(5e-6);
    const gaussian = await spectrum(single, { ...options, gaussian: true, absorption: true });
    const expected = offsets.map(
      (x, k) => (gaussian.energy[k] * 1.1 * Math.exp((-x * x) / 4)) / (2 * Math.sqrt(Math.PI)),
    );
    expect(difference(gaussian.intensity, expected)).toBeLessThan(1e-12);
  });

  it("finds its range about the mean energy, however coarse the times are against that", async () => {
    const { energy, intensity, warnings } = await spectrum(
      signalOf(
        [
          [100.2, 0.6],
          [101, 0.4],
        ],
        200,
        0.5,
      ),
      { window: 2 },
    );
    expect(energy[intensity.indexOf(Math.max(...intensity))]).toBeCloseTo(100.2, 2);
    expect(intensity.reduce((a, b) => a + b) * (energy[1] - energy[0])).toBeCloseTo(1, 2);
    expect(warnings).toEqual([]);
  });

  it("warns when the lines fill the whole band, and refuses what has no spectrum", async () => {
    const comb = Array.from({ length: 80 }, (_, index) => [index * 0.1, 1 / 80]);
    expect((await spectrum(signalOf(comb, 50, 1))).warnings.join()).toMatch(/fold back/);
    await expect(spectrum({})).rejects.toThrow(/no autocorrelation/);
    await expect(spectrum(single, { from: 2, to: 1 })).rejects.toThrow(/range of energies is empty/);
    await expect(spectrum(single, { damping: "3 eV" })).rejects.toThrow(/unit of energy/);
  });
});

describe("filter diagonalisation", () => {
  it("parts lines far closer than a Fourier transform resolves", async () => {
    const lines = [
      [0.61, 0.3],
      [1.402, 0.25],
      [1.421, 0.449],
      [2.9, 0.001],
    ];
    const found = await spectralLines(signalOf(lines, 201, 0.2));
    expect(
      difference(
        found.lines.map(({ energy, intensity }) => [energy, intensity]),
        lines,
      ),
    ).toBeLessThan(1e-7);
    expect(found.warnings).toEqual([]);
  });

  it("gives each of many lines once, across its windows, and bears noise", async () => {
    const lines = Array.from({ length: 90 }, (_, n) => [0.05 * n + 0.01 * Math.sin(n), 1 / 90]);
    const found = await spectralLines(signalOf(lines, 1500, 0.4, 1e-7));
    expect(
      difference(
        found.lines.map(({ energy, intensity }) => [energy, intensity]),
        lines,
      ),
    ).toBeLessThan(1e-5);
  });

  it("warns of lines that it cannot part, and refuses a decaying norm", async () => {
    const dense = Array.from({ length: 300 }, (_, n) => [0.01 * n, 1 / 300]);
    const signal = signalOf(dense, 100, 0.4);
    expect((await spectralLines(signal)).warnings.join()).toMatch(/blends/);
    await expect(spectralLines({ ...signal, norm: [1, 0.5] })).rejects.toThrow(/bound system/);
  });
});
