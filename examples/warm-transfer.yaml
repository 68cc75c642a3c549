# An electron hops from a donor to an acceptor, over a barrier that two warm vibrations help it to cross.
# Thermofield doubling makes the thermal ensemble one wave function. Compare --set T=0 and --set T=600.
version: 1
title: Electron transfer at a finite temperature

parameters: { T: 300, hopping: 60 cm-1, slow: 150 cm-1, fast: 420 cm-1 }

states: [donor, acceptor]

modes:
  a: { basis: oscillator }
  b: { basis: oscillator }

hamiltonian:
  - slow * ((p(a)^2 + a^2) / 2 + (1.4 * a + 0.98) * |acceptor><acceptor|)
  - fast * ((p(b)^2 + b^2) / 2 + (0.9 * b + 0.405) * |acceptor><acceptor|)
  - hopping * (|donor><acceptor| + |acceptor><donor|)

thermal: { temperature: T }
start: { state: donor }
propagate: { until: 400 fs, every: 5 fs }
method: tree
tolerance: 5e-3
output: { energy: cm-1 }
