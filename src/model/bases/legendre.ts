// The Legendre DVR of a polar angle, with all degrees or every second one, on all its points or some.

import { legendreDvr } from "../../../bindings/dvr.ts";
import { hermitianEigen } from "../../../bindings/linalg.ts";
import { InputError } from "../errors.ts";
import type { LegendreBasis } from "../job.ts";
import type { Names } from "../names.ts";
import { type Basis, folded, pointsOf, transformedBasis } from "./common.ts";

export function legendre(spec: LegendreBasis, names: Names, path: string): Basis {
  const size = pointsOf(spec, names, path);
  const m = names.whole(spec.m ?? 0, `${path}.m`, 0);
  const skipped = spec.parity ? (m + Number(spec.parity === "odd")) % 2 : 0;
  const degree = (j: number): number => m + skipped + (spec.parity ? 2 * j : j);
  const dvr = spec.parity ? folded(legendreDvr(2 * size, m), skipped) : legendreDvr(size, m);
  const whole = transformedBasis("legendre", dvr, { j2: (j, k) => (j === k ? degree(j) * (degree(j) + 1) : 0) });
  if (spec.from === undefined && spec.to === undefined) return whole;
  const from = names.real(spec.from ?? 0, `${path}.from`, ["angle"]);
  const to = names.real(spec.to ?? Math.PI, `${path}.to`, ["angle"]);
  const first = dvr.points.findIndex((angle) => angle <= to);
  const count = dvr.points.filter((angle) => angle >= from && angle <= to).length;
  const j2 = whole.operator("j2");
  if (!j2 || count < 2) throw new InputError(`Fewer than two points lie between the angles ${from} and ${to}.`, path);
  // The functions are the rotor's on the points that are left.
  const { values, vectors } = hermitianEigen(j2.values.slice(0, first, count).slice(1, first, count));
  const restricted = transformedBasis(
    "legendre",
    {
      points: dvr.points.slice(first, first + count),
      rootWeights: dvr.rootWeights.slice(first, first + count),
      transform: vectors.transpose(),
    },
    { j2: (j, k) => (j === k ? values[j] : 0) },
  );
  const cuts = [...(first > 0 ? [0] : []), ...(first + count < size ? [count - 1] : [])];
  return { ...restricted, edges: { ...restricted.edges, points: cuts } };
}
