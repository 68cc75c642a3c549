# A solvent's disorder and its response change how fast a bright state decays into a dark one. The solute is a made-up
# model of two modes, and no real molecule. The gap and its spread are those of Cerezo et al., J. Chem. Theory Comput.
# 14, 820 (2018), Table 2; the oscillators are ours. Change the level to static or to average, and run it again.
version: 1
title: A two-mode solute in an oscillator solvent

states: [bright, dark]
modes:
  x1: { basis: oscillator, points: 24 }
  x2: { basis: oscillator, points: 20 }

hamiltonian:
  - (1 eV) * (0.19*(p(x1)^2 + x1^2) + 0.09*(p(x2)^2 + x2^2)) / 2
  - (1 eV) * x1 * (0.15*|bright><bright| + 0.28*|dark><dark|)
  - 0.06 eV * x2 * (|bright><dark| + |dark><bright|)

solvent:
  level: coupled
  states: dark
  gap: 0.157 eV
  spread: 0.155 eV
  temperature: 300
  oscillators:
    - { frequency: 0.085 eV, share: 0.5 }
    - { frequency: 0.025 eV, share: 0.3 }
    - { frequency: 0.005 eV, share: 0.2 }

start: { state: bright }
propagate: { until: 200 fs, every: 2 fs }
trajectories: 24
