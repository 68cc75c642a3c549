import { doubles, record, rewindAll } from "../runtime/scratch";
import { arrayOf, distanceTo } from "../testing/arrays";
import { PAULI_X, PAULI_Y, PAULI_Z, spinProduct } from "../testing/spins";
import { evolve, lanczos, Report } from "./sil";

const UP_UP: f64[] = [1, 0, 0, 0, 0, 0, 0, 0];

describe("the Krylov exponential", () => {
  it("turns two spins as cos and sin, by Lanczos and by Arnoldi", () => {
    for (let hermitian = 0; hermitian < 2; hermitian++) {
      const x = arrayOf(UP_UP);
      const operator = spinProduct(0.7, 0, arrayOf(PAULI_X), arrayOf(PAULI_Y));
      evolve(operator, x, 0, -3, 1e-13, 8, hermitian === 1, record<Report>());
      expect(distanceTo(x, [Math.cos(2.1), 0, 0, Math.sin(2.1), 0, 0, 0, 0])).toBeLessThan(1e-13);
    }
  });

  it("keeps the norm in imaginary time, and reports the growth", () => {
    const x = arrayOf(UP_UP);
    const report = record<Report>();
    evolve(spinProduct(1, 0, arrayOf(PAULI_X), arrayOf(PAULI_X)), x, -2000, 0, 1e-13, 8, true, report);
    expect(distanceTo(x, [Math.SQRT1_2, 0, 0, -Math.SQRT1_2, 0, 0, 0, 0])).toBeLessThan(1e-13);
    expect(abs(report.logGrowth - (2000 - 0.5 * Math.LN2))).toBeLessThan(1e-10);
  });

  it("damps an eigenstate by the imaginary part of its energy", () => {
    const x = arrayOf(UP_UP);
    evolve(spinProduct(1.3, -0.2, arrayOf(PAULI_Z), arrayOf(PAULI_Z)), x, 0, -2, 1e-13, 8, false, record<Report>());
    const size = Math.exp(-0.4);
    expect(distanceTo(x, [size * Math.cos(2.6), 0, 0, 0, -size * Math.sin(2.6), 0, 0, 0])).toBeLessThan(1e-13);
  });

  it("refuses NaN", () => {
    expect(() => {
      const operator = spinProduct(NaN, 0, arrayOf(PAULI_X), arrayOf(PAULI_X));
      evolve(operator, arrayOf(UP_UP), 0, -1, 1e-9, 8, true, record<Report>());
    }).toThrow();
    rewindAll();
  });
});

describe("the Lanczos recurrence", () => {
  it("stops when the space closes", () => {
    const alpha = doubles(4);
    const beta = doubles(4);
    expect(lanczos(spinProduct(0.7, 0, arrayOf(PAULI_X), arrayOf(PAULI_Y)), arrayOf(UP_UP), 4, alpha, beta)).toBe(2);
    expect(distanceTo(alpha, [0, 0]) + distanceTo(beta, [0.7, 0])).toBeLessThan(1e-15);
  });
});
