# A particle crosses a barrier that softens and displaces two vibrations, each of which follows it in its own cluster.
# CC-TDSCF (Zhang, Lee and Zhang, J. Phys. Chem. A 110, 5513 (2006)) keeps the correlation of each with the reaction
# coordinate, and loses that between the two. Compare with --method grid.
version: 1
title: Eckart barrier with two vibrations, by CC-TDSCF

parameters: { V0: 0.425 eV, a: 0.734, m: 1061, T: 500, w1: 0.01, w2: 0.005 }

modes:
  x: { basis: sine, points: 48, from: -4.7, to: 4.7 }
  q1: { basis: oscillator, points: 8 }
  q2: { basis: oscillator, points: 8 }

operators:
  s: 1 / cosh(x / a)^2

hamiltonian:
  - p(x)^2 / (2 * m) + V0 * s
  - w1 / 2 * (p(q1)^2 + q1^2) + s * (0.004 * q1 - 0.4 * w1 / 2 * q1^2)
  - w2 / 2 * (p(q2)^2 + q2^2) + s * (0.002 * q2 - 0.3 * w2 / 2 * q2^2)
  - 0.002 * s * q1 * q2

rate:
  mode: x
  temperatures: [T]
  until: 1000
  reactants: { mass: m, frequencies: [w1, w2] }

clusters:
  system: [x]
  bath: [[q1], [q2]]
