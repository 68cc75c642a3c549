// Prints a model molecule in the layout of a Gaussian anharmonic log, with that program's habits: modes renumbered,
// signs of its own, and Coriolis constants that keep the signs of the rising order.

import { withMemory } from "../../bindings/memory.ts";
import { columnsOf, times } from "../../src/model/molecule/geometry.ts";
import { rotorOf } from "../../src/model/molecule/normal-modes.ts";
import { multiplicity } from "../../src/model/molecule/polynomial.ts";
import { BOHR_IN_ANGSTROM, DALTON } from "../../src/model/units.ts";
import { built, CM, inNormalModes } from "./models.ts";

const fixed = (values, digits) => values.map((value) => value.toFixed(digits).padStart(digits + 8)).join("");
const whole = (values) => values.map((value) => String(value).padStart(3)).join("");

/** `order` lists, for each printed mode, its place by rising frequency. Returns the log, and the job that it holds. */
export function gaussianLog(model, order, version = 16) {
  const found = built(model).molecule.modes;
  const frequencies = order.map((mode) => found.frequencies[mode]);
  const vectors = order.map((mode, at) => found.vectors[mode].map((x) => (at % 3 === 1 ? -x : x)));
  // Degenerate modes come in no special orientation.
  for (let k = 1; k < order.length; k++) {
    if (frequencies[k] !== frequencies[k - 1]) continue;
    const [a, b] = [vectors[k - 1], vectors[k]];
    [vectors[k - 1], vectors[k]] = [a.map((x, i) => 0.6 * x + 0.8 * b[i]), a.map((x, i) => 0.6 * b[i] - 0.8 * x)];
  }
  const { masses, positions } = found.geometry;
  const atoms = positions.map((position, atom) => ({ mass: masses[atom], position }));
  const job = inNormalModes({
    ...model,
    molecule: { ...model.molecule, atoms, normalModes: { frequencies, vectors } },
  });
  const { potential, dipole } = job.molecule;
  potential.monomials = potential.monomials.filter(([, ...modes]) => modes.length > 1 && new Set(modes).size < 4);
  const { zeta, inertiaDerivatives } = withMemory(() => rotorOf({ geometry: found.geometry, frequencies, vectors }));
  const counted = (count, what) =>
    version === 16
      ? ` Num. of ${what} larger than 0.371D-04: ${count} over 999`
      : `  ${count} ${what} larger than 0.371D-04 over 999`;
  const block = (title, rows, what) => [
    ` :   ${title}   :`,
    " :.........:",
    "",
    "   I  J   FI",
    "",
    ...rows,
    "",
    counted(rows.length, what),
  ];
  const constants = (degree) =>
    potential.monomials
      .filter(([, ...modes]) => modes.length === degree && (degree > 2 || modes[0] === modes[1]))
      .map(
        ([value, ...modes]) =>
          `${whole(modes.toReversed())}${fixed([value * multiplicity(modes) * CM, 0, 0], 5)}${version === 9 ? " Symm.Forb." : ""}`,
      );
  const coriolis = zeta.flatMap((matrix, axis) =>
    matrix.flatMap((row, k) =>
      row.flatMap((value, l) =>
        l < k && Math.abs(value) > 1e-3
          ? `   ${"xyz"[axis]}${whole([k + 1, l + 1])}${fixed([order[k] > order[l] ? value : -value], 5)}`
          : [],
      ),
    ),
  );
  const weighted = vectors.map((vector, k) =>
    vector.map((x, at) => x * Math.sqrt(frequencies[k] * masses[Math.floor(at / 3)])),
  );
  const [hessian, slopes] = withMemory(() => [
    times(
      columnsOf(weighted),
      weighted.map((row, k) => row.map((x) => x * frequencies[k])),
    ),
    times(
      columnsOf(weighted),
      order.map((_, k) =>
        [..."xyz"].map(
          (axis) => dipole?.[axis].monomials.find((row) => row.length === 2 && row[1] === k + 1)?.[0] ?? 0,
        ),
      ),
    ),
  ]);
  const angstroms = positions.map((position) => position.map((x) => x * BOHR_IN_ANGSTROM));
  const list = (values, digits = 8) =>
    values
      .flat()
      .map((value) => value.toFixed(digits))
      .join();
  const archive = [
    "1\\1\\MODEL\\Freq",
    "#N Freq",
    "A model",
    ["0,1", ...angstroms.map((position) => `X,${list(position, 10)}`)].join("\\"),
    `Version=model\\Dipole=0.,0.,0.\\DipoleDeriv=${list(slopes)}\\NImag=0`,
    list(hessian.map((row, i) => row.slice(0, i + 1))),
    "\\@",
  ].join("\\\\");
  const text = [
    " Entering Gaussian System (a model's numbers in its layout)",
    " #N Freq=Anharmonic",
    " ------------------",
    " Harmonic frequencies (cm**-1)",
    ` Frequencies --${fixed(
      found.frequencies.slice(0, 3).map((w) => w * CM),
      4,
    )}`,
    ...masses.map((mass, atom) => ` Atom ${atom + 1} has atomic number 1 and mass ${(mass / DALTON).toFixed(5)}`),
    "      Second-order Perturbative Anharmonic Analysis",
    ...(version === 16
      ? [" NOTE: The system is set in Eckart orientation", ...angstroms.map((position) => ` X${fixed(position, 12)}`)]
      : []),
    ` (A) |${order.map((_, rank) => `${order.indexOf(rank) + 1}|`).join("")}`,
    ...block("CORIOLIS COUPLINGS", coriolis, "Coriolis couplings"),
    ...["QUADRATIC", "CUBIC", "QUARTIC"].flatMap((name, at) =>
      block(`${name} FORCE CONSTANTS IN NORMAL MODES`, constants(at + 2), "derivatives"),
    ),
    "    Ixx   Ixy   Iyy   Ixz   Iyz   Izz",
    ...inertiaDerivatives.map(
      ([x, y, z], k) =>
        ` Q(${whole([k + 1])})${fixed(
          [x[0], x[1], y[1], x[2], y[2], z[2]].map((a) => (a * BOHR_IN_ANGSTROM) / Math.sqrt(DALTON)),
          5,
        )}`,
    ),
    ...archive.match(/.{1,70}/g).map((line) => ` ${line}`),
    " Normal termination of Gaussian",
    "",
  ].join("\n");
  for (const component of Object.values(dipole ?? {}))
    component.monomials = component.monomials.filter((row) => row.length === 2);
  return { text, job };
}
