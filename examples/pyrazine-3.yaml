# Pyrazine falls through its S1/S2 conical intersection, and trajectories follow it only roughly. This linear model of
# three modes is model I of Lang, Vendrell and Hauke, J. Chem. Phys. 155, 024111 (2021). To see how roughly:
#   psitree compare examples/pyrazine-3.yaml --methods grid,ehrenfest,gdtwa
version: 1
title: Pyrazine, 3 modes, by trajectories

parameters: { lambda: 0.262 eV }
states: [S1, S2]
modes:
  q1: { basis: oscillator, points: 32 }
  q6a: { basis: oscillator, points: 56 }
  q10a: { basis: oscillator, points: 48 }

hamiltonian:
  - (1 eV) * (0.126*(p(q1)^2 + q1^2) + 0.074*(p(q6a)^2 + q6a^2) + 0.118*(p(q10a)^2 + q10a^2)) / 2
  - (1 eV) * (3.94 + 0.037*q1 - 0.105*q6a) * |S1><S1|
  - (1 eV) * (4.84 - 0.254*q1 + 0.149*q6a) * |S2><S2|
  - lambda * q10a * (|S1><S2| + |S2><S1|)

start: { state: S2 }
expectations: { q1: q1 }
propagate: { until: 200 fs, every: 2 fs }
method: gdtwa
