# The benzene cation cascades down three states, which GDTWA follows and Ehrenfest's method does not. The five modes are
# those of model II of Lang, Vendrell and Hauke, J. Chem. Phys. 155, 024111 (2021).
version: 1
title: The benzene radical cation

states: [X, B, C]
# Trajectories need no grids. A wave packet needs these, since 2.7 eV ends up in the vibrations.
modes:
  q2: { basis: oscillator, points: 32 }
  q16: { basis: oscillator, points: 40 }
  q18: { basis: oscillator, points: 64 }
  q8: { basis: oscillator, points: 64 }
  q19: { basis: oscillator, points: 40 }

# In eV.
operators:
  oscillators: |
    0.123*(p(q2)^2 + q2^2) + 0.198*(p(q16)^2 + q16^2) + 0.075*(p(q18)^2 + q18^2)
    + 0.088*(p(q8)^2 + q8^2) + 0.120*(p(q19)^2 + q19^2)

hamiltonian:
  - (1 eV) * oscillators / 2
  - (1 eV) * (9.75 - 0.042*q2 - 0.246*q16 - 0.125*q18) * |X><X|
  - (1 eV) * (11.84 - 0.042*q2 + 0.242*q16 + 0.100*q18) * |B><B|
  - (1 eV) * (12.44 - 0.301*q2) * |C><C|
  - 0.164 eV * q8 * (|X><B| + |B><X|)
  - 0.154 eV * q19 * (|B><C| + |C><B|)

start: { state: C }
propagate: { until: 200 fs, every: 2 fs }
method: gdtwa
