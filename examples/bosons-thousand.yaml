# A thousand bosons start on one side of a barrier and slosh across it, while their collisions deplete the condensate.
version: 1
title: A thousand bosons in two orbitals

parameters:
  N: 1000
  gN: 1
  barrier: 2
  tilt: 0

modes:
  x: { basis: fourier, points: 128, from: -10, to: 10, periodic: true }

hamiltonian: p(x)^2 / 2 + x^2 / 4 + barrier * exp(-x^2) + tilt * x

particles:
  species:
    atoms: { bosons: N, orbitals: 2 }
  forces:
    - contact: gN / N
  before: { tilt: 0.8 }
  accuracy: 1e-7

expectations: { x: x }
propagate: { until: 30, every: 0.1 }
output: { time: au, energy: au }
