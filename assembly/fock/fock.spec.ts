import { Integers } from "../runtime/arrays";
import { doubles, integers, zeros } from "../runtime/scratch";
import { arrayOf, distanceTo } from "../testing/arrays";
import { countingStatistics } from "./counting";
import { listOccupations, raisingTable } from "./occupations";

function costsOf(first: i32, second: i32, third: i32): Integers {
  const costs = integers(3);
  costs[0] = first;
  costs[1] = second;
  costs[2] = third;
  return costs;
}

/** In three orbitals. */
function listed(particles: i32, cap: i32): Integers {
  const rows = integers(3 * 16);
  listOccupations(3, particles, cap, costsOf(0, 0, 0), 0, 16, rows);
  return rows;
}

describe("occupations", () => {
  it("are as many as the binomials say, and fewer within a budget", () => {
    const nowhere = changetype<Integers>(0);
    expect(listOccupations(3, 7, 7, costsOf(0, 0, 0), 0, 99, nowhere)).toBe(36);
    expect(listOccupations(3, 2, 1, costsOf(0, 0, 0), 0, 99, nowhere)).toBe(3);
    // The partitions of 0 to 4 into ones and twos.
    expect(listOccupations(3, 7, 7, costsOf(0, 1, 2), 4, 99, nowhere)).toBe(9);
  });

  it("are raised with roots for bosons, and signs for fermions", () => {
    const indices = integers(9);
    const factors = doubles(9);
    raisingTable(listed(1, 1), 3, listed(2, 2), 6, 3, false, indices, factors);
    expect(distanceTo(factors, [Math.SQRT2, 1, 1, 1, Math.SQRT2, 1, 1, 1, Math.SQRT2])).toBe(0);
    expect(indices[7]).toBe(4);
    raisingTable(listed(1, 1), 3, listed(2, 1), 3, 3, true, indices, factors);
    expect(distanceTo(factors, [0, -1, -1, 1, 0, -1, 1, 1, 0])).toBe(0);
  });

  it("are counted as independent tosses", () => {
    const sum = zeros(3);
    // Of 110, 101 and 011, the first and the last.
    countingStatistics(listed(2, 1), 3, 1, arrayOf([0.25, 0, 0.75]), arrayOf([0.5, 0.2, 1]), 0, 0, 2, sum);
    expect(distanceTo(sum, [0.1, 0.725, 0.175])).toBeLessThan(1e-15);
  });
});
