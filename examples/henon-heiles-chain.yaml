# A chain of anharmonic oscillators moves as one Hartree product, at a cost that is linear in its length.
# The model of Madsen et al., J. Chem. Phys. 149, 134110 (2018), who took it to 165,000 modes:
# try --set M=165000 --until 0.2 --json.
version: 1
title: Henon-Heiles chain in the mean field

parameters:
  M: 10
  lambda: 0.111803

repeat:
  - for: { m: [1, M] }
    modes:
      q[m]: { basis: oscillator, points: 24 }
    hamiltonian: (p(q[m])^2 + q[m]^2) / 2
    start:
      q[m]: exp(-(q[m] - 1)^2 / 2)
  - for: { m: [1, M - 1] }
    hamiltonian: lambda * (q[m]^2 * q[m+1] - q[m+1]^3 / 3)

expectations: { first: q1 }
propagate: { until: 20, every: 0.1 }
method: tdh
output: { time: au, energy: au }
