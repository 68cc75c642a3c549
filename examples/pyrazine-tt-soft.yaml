# Pyrazine falls through its conical intersection, followed by split-operator steps on a tensor train.
# The method of Greene and Batista, J. Chem. Theory Comput. 13, 4034 (2017), on the model of pyrazine-4.yaml: that of
# Raab, Worth, Meyer and Cederbaum, J. Chem. Phys. 110, 936 (1999). --tolerance sets the settings below aside.
version: 1
title: Pyrazine, 4 modes, on a tensor train

parameters:
  gap: 0.846 eV
  lambda: 0.20804 eV

states: [S1, S2]

modes:
  q10a: { basis: oscillator, points: 40 }
  q6a: { basis: oscillator, points: 32 }
  q1: { basis: oscillator, points: 16 }
  q9a: { basis: oscillator, points: 12 }

# In eV. Each pair of modes stands once, so the pair sums enter the Hamiltonian with a factor 2.
operators:
  oscillators: |
    0.1139*(p(q10a)^2 + q10a^2) + 0.0739*(p(q6a)^2 + q6a^2) + 0.1258*(p(q1)^2 + q1^2)
    + 0.1525*(p(q9a)^2 + q9a^2)
  tuning1: |
    0.09806*q6a + 0.05033*q1 + 0.14521*q9a - 0.01159*q10a^2
  pairs1: |
    0.00108*q6a*q1 - 0.00474*q1*q9a + 0.00204*q6a*q9a
  tuning2: |
    - 0.13545*q6a + 0.17100*q1 + 0.03746*q9a - 0.01159*q10a^2
  pairs2: |
    - 0.00298*q6a*q1 - 0.00155*q1*q9a + 0.00189*q6a*q9a
  pairs12: |
    0.00553*q1*q10a + 0.01000*q6a*q10a + 0.00126*q9a*q10a

hamiltonian:
  - (1 eV) * oscillators / 2
  - (-gap/2 + (1 eV) * (tuning1 + 2*pairs1)) * |S1><S1|
  - (+gap/2 + (1 eV) * (tuning2 + 2*pairs2)) * |S2><S2|
  - (lambda * q10a + (1 eV) * 2*pairs12) * (|S1><S2| + |S2><S1|)

start: { state: S2 }
propagate: { until: 60 fs, every: 0.5 fs }

method: tt-soft
ttSoft: { order: [q9a, q6a, el, q10a, q1], rank: 24, threshold: 2e-3, step: 0.5 fs }
