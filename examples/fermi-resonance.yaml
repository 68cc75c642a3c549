# A made-up model of a bend whose overtone meets a stretch and borrows its intensity, beside a fast third mode.
# The steps of `mfci` join the resonant pair first; `--method vci` or a `--tolerance` sets them aside.
version: 1
title: A Fermi resonance with intensities

modes:
  bend: { basis: oscillator }
  stretch: { basis: oscillator }
  fast: { basis: oscillator }

hamiltonian:
  - (670 cm-1) * (p(bend)^2 + bend^2) / 2
  - (1350 cm-1) * (p(stretch)^2 + stretch^2) / 2
  - (2400 cm-1) * (p(fast)^2 + fast^2) / 2
  - (1 cm-1) * (70*stretch*bend^2 - 45*stretch^3 - 120*stretch*fast^2)
  - (1 cm-1) * (3*bend^4 + 4*stretch^4 + 7*fast^4 + 15*stretch^2*fast^2 - 4*bend^2*fast^2)

dipole:
  x: (0.18 debye) * bend
  z: (0.1 debye) * stretch + (0.3 debye) * fast

levels: 12
mfci:
  steps:
    - { groups: [[bend, stretch], [fast]], energy: 16000 cm-1, keep: 12000 cm-1 }
    - { groups: [[bend, stretch, fast]], energy: 14000 cm-1 }
