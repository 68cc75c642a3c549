// The short iterative Lanczos integrator (Park and Light, J. Chem. Phys. 85, 5870 (1986)), and its Arnoldi twin for
// absorbers. The basis grows until the error is small enough; at the largest order the step is split instead.

import { bind } from "../plan/bind";
import { Operator } from "../plan/tables";
import { Doubles } from "../runtime/arrays";
import { Fault, fail } from "../runtime/fail";
import { mark, rewind } from "../runtime/scratch";
import { Krylov } from "./basis";
import { logGrowth, projectedExponential, projectedSpread } from "./projected";

const LEAST_FRACTION: f64 = 1e-6;

/** `bindings/plan.ts` reads this. */
@unmanaged
export class Report {
  applications: f64;
  error: f64;
  /** The logarithm of the factor that was left out of the result. */
  logGrowth: f64;
  /** The mean of H in the start, and its second and fourth central moments. */
  energy: f64;
  secondMoment: f64;
  fourthMoment: f64;
}

/** Extends the basis until it carries exp(z H) to `tolerance`, and returns the error; infinity if it never does. */
function converge(space: Krylov, zRe: f64, zIm: f64, tolerance: f64): f64 {
  const size = Math.hypot(zRe, zIm);
  // The first term left out of the Taylor series: a bound in real time, and a sharp one for short steps.
  let leading = 1.0;
  while (space.order < space.mostOrder) {
    space.extend();
    const m = space.order;
    leading *= (space.beta[m - 1] * size) / m;
    const reach = size * projectedSpread(space);
    const bounded = (zRe === 0 && space.hermitian) || reach < 1;
    if (space.beta[m - 1] === 0 || (bounded && leading <= tolerance)) return leading;
    if (reach < 1 || (!space.hermitian && reach > 8 * space.mostOrder)) continue;
    if (bounded && leading > 1e3 * tolerance && m % 4 !== 0) continue;
    const error = projectedExponential(space, m, zRe, zIm, true);
    if (error <= tolerance) return error;
  }
  return Infinity;
}

function reportMoments(space: Krylov, report: Report): void {
  const variance = space.beta[0] * space.beta[0];
  const gap = space.order > 1 ? space.alpha[1] - space.alpha[0] : 0;
  const next = space.order > 1 ? space.beta[1] : 0;
  report.energy = space.alpha[0];
  report.secondMoment = variance;
  report.fourthMoment = variance * (variance + gap * gap + next * next);
}

let mostApplications = Infinity;

/** From now on, `evolve` gives up as soon as it sees that it would need more. */
export function limitApplications(most: f64): void {
  mostApplications = most;
}

/**
 * x = exp(z H) x, to `tolerance` times its norm. Where z has a real part, the growth that it causes is left out of x
 * and reported. A real x needs a real z.
 */
export function evolve(
  operator: Operator,
  x: Doubles,
  zRe: f64,
  zIm: f64,
  tolerance: f64,
  mostOrder: i32,
  hermitian: bool,
  report: Report,
): void {
  const position = mark();
  const space = Krylov.create(bind(operator, false), x, mostOrder, hermitian);
  memory.fill(changetype<usize>(report), 0, offsetof<Report>());
  for (let left = 1.0; left > 0; ) {
    const norm = space.restart();
    if (norm === 0) break;
    let fraction = left;
    let error = converge(space, left * zRe, left * zIm, left * tolerance);
    let m = space.order;
    if (left === 1) reportMoments(space, report);
    if (!hermitian && error > 0)
      fraction = min(left, (8.0 * mostOrder) / (Math.hypot(zRe, zIm) * projectedSpread(space)));
    // Below 1e-15 the estimate is rounding noise.
    while (!(error <= max(fraction * tolerance, 1e-15)) && error !== 0) {
      if (fraction < LEAST_FRACTION * left) fail(Fault.TooStiff);
      error = projectedExponential(space, m, fraction * zRe, fraction * zIm, true);
      if (!(error <= max(fraction * tolerance, 1e-15))) fraction *= 0.85;
    }
    // The residual serves as one more vector at no cost, with a guess for its diagonal element
    // (after Saad, SIAM J. Numer. Anal. 29, 209 (1992)). The step stays unitary.
    const residual = space.beta[m - 1];
    const corrected = hermitian && zRe === 0 && error > 1e-13;
    if (corrected) space.alpha[m++] = space.alpha[space.order - 1];
    projectedExponential(space, m, fraction * zRe, fraction * zIm, false);
    for (let j = 0; j < 2 * m; j++) space.weights[j] *= j < 2 * space.order ? norm : norm / residual;
    space.combine(m);
    report.applications += space.order;
    report.error += error;
    report.logGrowth += logGrowth;
    left = fraction < left ? left - fraction : 0;
    if (report.applications > mostApplications * (1 - left)) fail(Fault.TooMuchWork);
  }
  rewind(position);
}

/** `steps` of the Lanczos recurrence from x, which it normalises. Returns how many were done before the space closed. */
export function lanczos(operator: Operator, x: Doubles, steps: i32, alpha: Doubles, beta: Doubles): i32 {
  const position = mark();
  const space = Krylov.create(bind(operator, false), x, steps, true);
  let open = space.restart() > 0;
  while (open && space.order < steps) {
    space.extend();
    open = space.beta[space.order - 1] > 1e-13 * (abs(space.alpha[0]) + projectedSpread(space));
  }
  const done = space.order;
  alpha.copy(space.alpha, done);
  beta.copy(space.beta, done);
  rewind(position);
  return done;
}
