# A fermion hits a bound pair, an absorber takes whatever flies off, and the run follows what is left behind.
# After Kvaal, Phys. Rev. A 84, 022512 (2011), but with exp(-x^2 / 1.25) for the printed exp(-1.25 x^2): see docs/particles.md.
version: 1
title: Three fermions and an absorber

parameters:
  depth: 8
  momentum: 3

modes:
  x: { basis: fourier, points: 128, from: -20, to: 20, periodic: true }

hamiltonian: p(x)^2 / 2 - depth * exp(-x^2 / 1.25) - i * max(0, abs(x) - 16)^2

particles:
  species:
    fermions:
      fermions: 3
      orbitals: 5
      # Two start in their ground state, and the third is created in this packet.
      added: ["exp(-(x + 2)^2 / 0.75 + i * momentum * x)"]
      orthogonalise: true
  forces:
    - pair: 2 / sqrt((x - x')^2 + 0.1^2)
  accuracy: 1e-7

propagate: { until: 30, every: 0.1 }
output: { time: au, energy: au }
