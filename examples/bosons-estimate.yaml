# A condensate tunnels through a low barrier, and a hundred counts of the atoms on the left give the tilt that drove it.
version: 1
title: A tilt, estimated by counting bosons

parameters:
  N: 10
  gN: 0.1
  tilt: 0.1

modes:
  x: { basis: sine, points: 36, from: -7, to: 7, walls: true }

hamiltonian: p(x)^2 / 2 + x^2 / 4 + 2 * exp(-x^2 / 2) + tilt * x

particles:
  species:
    atoms: { bosons: N, orbitals: 2 }
  forces:
    - contact: gN / N
  before: { tilt: 0 }
  metrology:
    parameter: tilt
    region: step(-x)
    estimate: { from: 0, to: 0.2, shots: 100 }

propagate: { until: 5, every: 0.1 }
output: { time: au, energy: au }
