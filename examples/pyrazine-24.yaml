# All 24 vibrations share the energy that the excited molecule sets free, which blurs its spectrum.
# The S1/S2 conical intersection of pyrazine, in dimensionless normal coordinates. The parameters are those of
# Raab, Worth, Meyer and Cederbaum, J. Chem. Phys. 110, 936 (1999).
version: 1
title: Pyrazine, 24 modes

parameters:
  gap: 0.846 eV
  lambda: 0.20804 eV
  rank: 30
  threshold: 6e-3

states: [S1, S2]

modes:
  q10a: { basis: oscillator, points: 40 }
  q6a: { basis: oscillator, points: 32 }
  q1: { basis: oscillator, points: 20 }
  q9a: { basis: oscillator, points: 12 }
  q8a: { basis: oscillator, points: 8 }
  q2: { basis: oscillator, points: 4 }
  q4: { basis: oscillator, points: 24 }
  q5: { basis: oscillator, points: 8 }
  q6b: { basis: oscillator, points: 8 }
  q3: { basis: oscillator, points: 8 }
  q8b: { basis: oscillator, points: 24 }
  q7b: { basis: oscillator, points: 4 }
  q16a: { basis: oscillator, points: 24 }
  q17a: { basis: oscillator, points: 6 }
  q12: { basis: oscillator, points: 20 }
  q18a: { basis: oscillator, points: 6 }
  q19a: { basis: oscillator, points: 6 }
  q13: { basis: oscillator, points: 4 }
  q18b: { basis: oscillator, points: 80 }
  q14: { basis: oscillator, points: 20 }
  q19b: { basis: oscillator, points: 72 }
  q20b: { basis: oscillator, points: 6 }
  q16b: { basis: oscillator, points: 32 }
  q11: { basis: oscillator, points: 6 }

# In eV. Each pair of modes stands once, so the pair sums enter the Hamiltonian with a factor 2.
operators:
  oscillators: |
    0.1139*(p(q10a)^2 + q10a^2) + 0.0739*(p(q6a)^2 + q6a^2) + 0.1258*(p(q1)^2 + q1^2)
    + 0.1525*(p(q9a)^2 + q9a^2) + 0.1961*(p(q8a)^2 + q8a^2) + 0.3788*(p(q2)^2 + q2^2) + 0.0937*(p(q4)^2 + q4^2)
    + 0.1219*(p(q5)^2 + q5^2) + 0.0873*(p(q6b)^2 + q6b^2) + 0.1669*(p(q3)^2 + q3^2) + 0.1891*(p(q8b)^2 + q8b^2)
    + 0.3769*(p(q7b)^2 + q7b^2) + 0.0423*(p(q16a)^2 + q16a^2) + 0.1190*(p(q17a)^2 + q17a^2)
    + 0.1266*(p(q12)^2 + q12^2) + 0.1408*(p(q18a)^2 + q18a^2) + 0.1840*(p(q19a)^2 + q19a^2)
    + 0.3734*(p(q13)^2 + q13^2) + 0.1318*(p(q18b)^2 + q18b^2) + 0.1425*(p(q14)^2 + q14^2)
    + 0.1756*(p(q19b)^2 + q19b^2) + 0.3798*(p(q20b)^2 + q20b^2) + 0.0521*(p(q16b)^2 + q16b^2)
    + 0.0973*(p(q11)^2 + q11^2)
  tuning1: |
    0.09806*q6a + 0.05033*q1 + 0.14521*q9a - 0.04448*q8a - 0.02473*q2 - 0.01159*q10a^2 - 0.02252*q4^2
    - 0.01825*q5^2 - 0.00741*q6b^2 + 0.05183*q3^2 - 0.05733*q8b^2 - 0.00333*q7b^2 + 0.01145*q16a^2
    - 0.02040*q17a^2 - 0.04819*q12^2 - 0.00792*q18a^2 - 0.02429*q19a^2 - 0.00492*q13^2 - 0.00277*q18b^2
    + 0.03924*q14^2 + 0.00992*q19b^2 - 0.00110*q20b^2 - 0.02176*q16b^2 + 0.00315*q11^2
  pairs1: |
    - 0.00163*q1*q2 + 0.00108*q6a*q1 - 0.00154*q1*q8a - 0.00474*q1*q9a - 0.00285*q6a*q2 + 0.00143*q8a*q2
    + 0.00474*q9a*q2 + 0.00135*q6a*q8a + 0.00204*q6a*q9a + 0.00872*q9a*q8a + 0.00100*q16a*q17a - 0.00049*q4*q5
    + 0.01321*q6b*q3 - 0.00717*q6b*q8b + 0.00515*q6b*q7b - 0.03942*q3*q8b + 0.00170*q3*q7b - 0.00204*q8b*q7b
    + 0.00525*q12*q18a - 0.00485*q12*q19a - 0.00326*q12*q13 + 0.00852*q18a*q19a + 0.00888*q18a*q13
    - 0.00443*q19a*q13 + 0.00016*q18b*q14 - 0.00250*q18b*q19b + 0.00357*q18b*q20b - 0.00197*q14*q19b
    - 0.00355*q14*q20b + 0.00623*q19b*q20b - 0.00624*q16b*q11
  tuning2: |
    - 0.13545*q6a + 0.17100*q1 + 0.03746*q9a + 0.01677*q8a - 0.01619*q2 - 0.01159*q10a^2 - 0.03445*q4^2
    - 0.00265*q5^2 - 0.00385*q6b^2 + 0.04842*q3^2 - 0.06332*q8b^2 - 0.00040*q7b^2 - 0.01459*q16a^2
    - 0.00618*q17a^2 - 0.00840*q12^2 + 0.00429*q18a^2 - 0.00734*q19a^2 + 0.00062*q13^2 - 0.01179*q18b^2
    + 0.04000*q14^2 + 0.01246*q19b^2 + 0.00069*q20b^2 - 0.02214*q16b^2 - 0.00496*q11^2
  pairs2: |
    - 0.00600*q1*q2 - 0.00298*q6a*q1 - 0.00311*q1*q8a - 0.00155*q1*q9a - 0.00128*q6a*q2 + 0.00713*q8a*q2
    + 0.00334*q9a*q2 + 0.00203*q6a*q8a + 0.00189*q6a*q9a + 0.01194*q9a*q8a - 0.00091*q16a*q17a + 0.00911*q4*q5
    - 0.00661*q6b*q3 + 0.00429*q6b*q8b - 0.00246*q6b*q7b - 0.03034*q3*q8b - 0.00185*q3*q7b - 0.00388*q8b*q7b
    + 0.00536*q12*q18a - 0.00097*q12*q19a + 0.00034*q12*q13 + 0.00209*q18a*q19a - 0.00049*q18a*q13
    + 0.00346*q19a*q13 - 0.00884*q18b*q14 + 0.07000*q18b*q19b - 0.01249*q18b*q20b - 0.05000*q14*q19b
    + 0.00265*q14*q20b - 0.00422*q19b*q20b - 0.00261*q16b*q11
  pairs12: |
    0.00553*q1*q10a + 0.00514*q2*q10a + 0.01000*q6a*q10a + 0.00799*q8a*q10a + 0.00126*q9a*q10a - 0.00466*q4*q3
    - 0.01372*q4*q6b - 0.00031*q4*q7b + 0.00329*q4*q8b - 0.00914*q5*q3 + 0.00598*q5*q6b + 0.00500*q5*q7b
    + 0.00961*q5*q8b - 0.01056*q16a*q12 - 0.00226*q16a*q13 + 0.00559*q16a*q18a + 0.00401*q16a*q19a
    - 0.01200*q17a*q12 - 0.00396*q17a*q13 - 0.00213*q17a*q18a + 0.00328*q17a*q19a - 0.01780*q11*q14
    + 0.01281*q11*q18b + 0.00134*q11*q19b - 0.00481*q11*q20b - 0.00009*q16b*q14 + 0.00118*q16b*q18b
    - 0.00285*q16b*q19b - 0.00095*q16b*q20b

hamiltonian:
  - (1 eV) * oscillators / 2
  - (-gap/2 + (1 eV) * (tuning1 + 2*pairs1)) * |S1><S1|
  - (+gap/2 + (1 eV) * (tuning2 + 2*pairs2)) * |S2><S2|
  - (lambda * q10a + (1 eV) * 2*pairs12) * (|S1><S2| + |S2><S1|)

start: { state: S2 }
propagate: { until: 60 fs, every: 1 fs }

# Modes that are coupled to each other stand close together. `--tolerance` finds a tree by itself.
tree:
  rank: rank
  threshold: threshold
  step: 1 fs
  precision: single
  shape:
    - el
    - [[[q10a], [q6a]], [[q1], [[q9a], [q8a, q2]]]]
    - - [[[[[q19b], [q18b]], [q14]], q20b], [[q16b], q11]]
      - - [[[[q8b], q3], [q6b, q7b]], [[q4], q5]]
        - [[[[q12], q19a], [q18a, q13]], [[q16a], q17a]]
