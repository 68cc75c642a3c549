# The six lowest levels of four coupled oscillators, by block improved relaxation.
version: 1
title: A Henon-Heiles chain of four modes, by block relaxation

modes:
  q1: { basis: oscillator, points: 14 }
  q2: { basis: oscillator, points: 14 }
  q3: { basis: oscillator, points: 14 }
  q4: { basis: oscillator, points: 14 }

hamiltonian:
  - (p(q1)^2 + p(q2)^2 + p(q3)^2 + p(q4)^2 + q1^2 + q2^2 + q3^2 + q4^2) / 2
  - 0.111803 * (q1^2*q2 - q2^3/3 + q2^2*q3 - q3^3/3 + q3^2*q4 - q4^3/3)

levels: 6
method: relaxation
mctdh: { functions: 6 }
