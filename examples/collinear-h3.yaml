# A hydrogen atom takes an atom from a hydrogen molecule, with all three on a line.
# Thermal rates and the cumulative reaction probability of H + H2 on surface no. 2 of Porter and Karplus,
# J. Chem. Phys. 40, 1105 (1964). s and d are the sum and the difference of the two bond lengths.
version: 1
title: Collinear H + H2

parameters:
  mH: 1837.15
  D1: 4.7466 eV
  D3: 1.9668 eV
  Re: 1.40083
  alpha: 1.04435
  beta: 1.000122
  delta: 28.2 eV
  epsilon: -17.5 eV
  kappa: 0.6
  lambda: 0.65
  # The levels of H2 are those of its Morse curve.
  w: alpha * sqrt(4 * D1 / mH)
  wx: w^2 / (4 * D1)

modes:
  s: { basis: sine, points: 64, from: 2.1, to: 10.3 }
  d: { basis: sine, points: 76, from: -7.5, to: 7.5 }

operators:
  # The corners of the grid hold no molecule. There the distances, and the potential, are capped.
  R1: max((s + d) / 2, 0.4)
  R2: max((s - d) / 2, 0.4)
  R3: R1 + R2
  # The singlet and triplet curves, the overlap and the exchange integral of each pair.
  A1: D1 * ((1 - exp(-alpha * (R1 - Re)))^2 - 1)
  A2: D1 * ((1 - exp(-alpha * (R2 - Re)))^2 - 1)
  A3: D1 * ((1 - exp(-alpha * (R3 - Re)))^2 - 1)
  B1: D3 * ((1 + exp(-beta * (R1 - Re)))^2 - 1)
  B2: D3 * ((1 + exp(-beta * (R2 - Re)))^2 - 1)
  B3: D3 * ((1 + exp(-beta * (R3 - Re)))^2 - 1)
  z1: R1 * (1 + kappa * exp(-lambda * R1))
  z2: R2 * (1 + kappa * exp(-lambda * R2))
  z3: R3 * (1 + kappa * exp(-lambda * R3))
  S1: (1 + z1 + z1^2 / 3) * exp(-z1)
  S2: (1 + z2 + z2^2 / 3) * exp(-z2)
  S3: (1 + z3 + z3^2 / 3) * exp(-z3)
  f1: (1 + 1 / R1) * exp(-2 * R1)
  f2: (1 + 1 / R2) * exp(-2 * R2)
  f3: (1 + 1 / R3) * exp(-2 * R3)
  J1: (A1 - B1) / 2 + S1^2 * ((A1 + B1) / 2 + delta * (f2 + f3))
  J2: (A2 - B2) / 2 + S2^2 * ((A2 + B2) / 2 + delta * (f1 + f3))
  J3: (A3 - B3) / 2 + S3^2 * ((A3 + B3) / 2 + delta * (f1 + f2))
  Q1: (A1 + B1 + S1^2 * (A1 - B1)) / 2
  Q2: (A2 + B2 + S2^2 * (A2 - B2)) / 2
  Q3: (A3 + B3 + S3^2 * (A3 - B3)) / 2
  P: S1 * S2 * S3
  W: Q1 + Q2 + Q3 - epsilon * P
  c1: (1 - P)^2 - ((S1^2 - S2^2)^2 + (S1^2 - S3^2)^2 + (S2^2 - S3^2)^2) / 2
  c2: -W * (1 - P) + ((S1^2 - S2^2) * (J1 - J2) + (S1^2 - S3^2) * (J1 - J3) + (S2^2 - S3^2) * (J2 - J3)) / 2
  c3: W^2 - ((J1 - J2)^2 + (J1 - J3)^2 + (J2 - J3)^2) / 2
  V: (-c2 - sqrt(abs(c2^2 - c1 * c3))) / c1 + D1

hamiltonian:
  - (p(s)^2 + 3 * p(d)^2) / mH + min(V, 5 eV)
  - -i * 0.7 eV * ramp((abs(d) - 3) / 4.5)^2

rate:
  mode: d
  temperatures: [300, 400, 600]
  energies: { from: 0.35 eV, to: 0.75 eV, points: 41, until: 100 fs }
  reactants:
    mass: 2 * mH / 3
    levels: [w / 2 - wx / 4, 3 * w / 2 - 9 * wx / 4, 5 * w / 2 - 25 * wx / 4]
