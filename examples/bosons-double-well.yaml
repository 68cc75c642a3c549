# Ten bosons, each in both wells at once, feel a tilt, and the quantum Fisher information says how well they can measure it.
# The model is that of Baak and Fischer, Phys. Rev. Lett. 132, 240803 (2024). At t = 1.77 the information is 1345, and
# 1333 with --method fixed-modes. Nothing crosses the barrier, so counting in one well reveals none of it.
version: 1
title: Bosons in a tilted double well

parameters:
  N: 10
  gN: 0.1
  barrier: 50
  tilt: 0.1

modes:
  x: { basis: sine, points: 64, from: -8, to: 8, walls: true }

operators:
  well: p(x)^2 / 2 + x^2 / 4 + barrier * exp(-x^2 / 2)
hamiltonian: well + tilt * x

particles:
  species:
    atoms:
      bosons: N
      orbitals: 2
      start:
        orbitals: [{ eigenstate: 0, of: well }, { eigenstate: 1, of: well }]
        localise: x # one on the left, one on the right
        coherent: [1, 1]
  forces:
    - contact: gN / N
  metrology: { parameter: tilt, region: step(-x) }

propagate: { until: 4, every: 0.03 }
output: { time: au, energy: au }
