// Published levels in cm-1, and the examples that they belong to.

import { readFileSync } from "node:fs";
import { parse } from "yaml";
import type { Job } from "../../src/model/job.ts";
import type { Findings } from "../../src/model/result.ts";
import { HARTREE_IN_WAVENUMBERS } from "../../src/model/units.ts";

export const example = (name: string): Job =>
  parse(readFileSync(new URL(`../../examples/${name}.yaml`, import.meta.url), "utf8"));

export const inWavenumbers = ({ levels = [] }: Findings): number[] =>
  levels.map(({ energy }) => energy * HARTREE_IN_WAVENUMBERS);

/** From a zero-point energy and the term values after it. */
export const absolute = ([zeroPoint, ...terms]: readonly number[]): number[] =>
  [0, ...terms].map((term) => zeroPoint + term);

/** NaN if the lists differ in length. */
export const largestDifference = (values: readonly number[], references: readonly number[]): number =>
  values.length === references.length
    ? Math.max(...values.map((value, index) => Math.abs(value - references[index])))
    : Number.NaN;

/**
 * The zero-point energy is that of Larsson, J. Phys. Chem. Lett. 16, 3991 (2025); the term values are those of
 * Odunlami et al., J. Chem. Phys. 146, 214108 (2017), as tabulated by Fetherolf and Berkelbach.
 */
export const ACETONITRILE = absolute([
  9837.4067, 360.99, 360.99, 723.179, 723.179, 723.825, 900.657, 1034.125, 1034.126, 1086.552, 1086.552, 1087.774,
  1087.774, 1259.807, 1259.807, 1388.969, 1394.681, 1394.681, 1394.9, 1397.681, 1451.093, 1451.093, 1452.818, 1452.818,
  1453.394, 1483.22, 1483.22, 1620.196, 1620.196, 1620.74, 1749.52, 1749.52, 1756.414, 1756.414, 1757.121, 1757.121,
  1759.762, 1759.762, 1785.098, 1816.786, 1816.786, 1818.938, 1818.939, 1820.016, 1820.016, 1844.245, 1844.317,
  1844.318, 1844.677, 1931.513, 1931.513, 1981.811, 1981.812, 1982.812, 1982.812, 2057.051, 2065.269, 2065.269,
  2111.365, 2111.365, 2112.282, 2119.309, 2119.309, 2120.523, 2120.523, 2120.891, 2122.818, 2122.818, 2123.283,
  2142.348,
]);

/** Fetherolf and Berkelbach, J. Chem. Phys. 154, 074104 (2021): selected CI with a correction, good to about 0.1. */
export const ETHYLENE = absolute([
  11006.1078, 808.6051, 914.8715, 927.8681, 1006.7417, 1216.9432, 1338.4599, 1429.9255, 1606.4107, 1631.4673,
]);
