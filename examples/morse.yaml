# A stretched HF bond vibrates, and its packet spreads because the levels of the well are unevenly spaced.
title: A wave packet in the Morse well of HF
parameters: { depth: 6.12 eV, a: 2.22 angstrom-1, re: 0.917 angstrom, mass: 0.957 amu }
modes:
  r: { basis: sine, points: 128, from: 0.5 angstrom, to: 2.2 angstrom }
hamiltonian: p(r)^2 / (2*mass) + depth * (1 - exp(-a*(r - re)))^2
start:
  modes: { r: { gaussian: { centre: 1.1 angstrom, width: 0.065 angstrom } } }
expectations: { bond: r }
propagate: { until: 100 fs, every: 0.25 fs }
output: { energy: cm-1 }
