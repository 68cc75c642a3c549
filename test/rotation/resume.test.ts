// What the small cases of `psitree verify` leave out: lines, rounds to a tolerance, and other solvers' states.

import { test } from "vitest";
import { example } from "../molecule/models.ts";
import { expectSameBitsAfterResume } from "../survive/same-bits.ts";

const { molecule, parameters } = example("ozone-lines");
const rotation = { J: 2, states: 5, inertiaOrder: 1 };

test.each([
  ["lines of a series", { vci: { quanta: 3 }, rotation: { ...rotation, order: 2, lines: {} } }],
  ["a search to a tolerance", { vci: { quanta: 2 }, tolerance: "0.5 cm-1" }],
  ["the states of lanczos", { method: "lanczos" }],
  ["the states of mfci", { mfci: { steps: [{ quanta: 3 }] } }],
])("a checkpoint carries %s", (_, keys) =>
  expectSameBitsAfterResume({ molecule: { ...molecule, inertiaOrder: 0 }, parameters, rotation, ...keys }, {}, 3),
);
