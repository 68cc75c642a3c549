# One displaced vibration hands its energy on to many others, each of which is coupled anharmonically to all the rest.
# The exponential form of time-dependent Hartree (Madsen et al., J. Chem. Phys. 149, 134110 (2018)) on a made-up force
# field. Its cost follows the number of terms, which grows as M^2.
version: 1
title: Oscillators coupled in all pairs, by X-TDH

parameters: { M: 12, linear: 0.03, quartic: 0.002 }

repeat:
  - for: { m: [1, M] }
    modes:
      q[m]: { basis: oscillator, points: 16 }
    hamiltonian: (1 + [m / M] / 5) * (p(q[m])^2 + q[m]^2) / 2
  - for: { m: [1, M], n: [1, m - 1] }
    hamiltonian: (linear * q[m] * q[n] + quartic * q[m]^2 * q[n]^2) / [m - n]

start:
  modes:
    q1: exp(-(q1 - 1.5)^2 / 2)
expectations: { first: number(q1), second: number(q2) }
propagate: { until: 40, every: 0.25 }
method: x-tdh
output: { time: au, energy: au }
