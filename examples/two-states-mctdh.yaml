# Multi-set MCTDH on a small conical intersection: each electronic state has its own single-particle functions.
version: 1
title: A conical intersection with four modes, by MCTDH

states: [lower, upper]
modes:
  coupling: { basis: oscillator, points: 24 }
  tuning: { basis: oscillator, points: 32 }
  a: { basis: oscillator, points: 12 }
  b: { basis: oscillator, points: 12 }

operators:
  oscillators: |
    0.11*(p(coupling)^2 + coupling^2) + 0.08*(p(tuning)^2 + tuning^2) + 0.13*(p(a)^2 + a^2) + 0.16*(p(b)^2 + b^2)

hamiltonian:
  - (1 eV) * oscillators / 2
  - (1 eV) * (-0.3 + 0.08*tuning + 0.04*a + 0.06*b) * |lower><lower|
  - (1 eV) * (0.3 - 0.12*tuning + 0.09*a + 0.02*b) * |upper><upper|
  - (0.12 eV) * coupling * (|lower><upper| + |upper><lower|)

start: { state: upper }
propagate: { until: 30 fs, every: 1 fs }

mctdh:
  sets: multi
  accuracy: 1e-4
  groups:
    - { modes: coupling, functions: [6, 5] }
    - { modes: tuning, functions: [8, 6] }
    - { modes: [a, b], functions: 5 }
