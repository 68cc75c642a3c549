# A diatomic molecule flies apart through two crossings of three Morse curves. The model is that of Coronado, Xing and
# Miller, Chem. Phys. Lett. 349, 521 (2001), which Duke and Ananth, J. Phys. Chem. Lett. 6, 4219 (2015), call VI.
#   psitree compare examples/morse-photodissociation.yaml --methods grid,ehrenfest,gdtwa,mv-rpmd
version: 1
title: Photodissociation on three Morse curves

parameters: { mass: 20000, frequency: 0.005, R0: 2.9 }
states: 3
modes:
  R: { basis: fourier, points: 768, from: 1, to: 15 }

hamiltonian:
  - p(R)^2 / (2*mass)
  - (0.003 * (1 - exp(-0.65*(R - 5)))^2) * |1><1|
  - (0.004 * (1 - exp(-0.60*(R - 4)))^2 + 0.010) * |2><2|
  - (0.003 * (1 - exp(-0.65*(R - 6)))^2 + 0.006) * |3><3|
  - 0.002 * exp(-16*(R - 3.4)^2) * (|1><2| + |2><1|)
  - 0.002 * exp(-16*(R - 4.8)^2) * (|2><3| + |3><2|)

start:
  state: 1
  modes: { R: { gaussian: { centre: R0, width: 1 / sqrt(2*mass*frequency) } } }
expectations: { R: R }
propagate: { until: 3000, every: 50 }
method: gdtwa
ring: { beads: 3, temperature: 8843, startTemperature: 300 }
output: { time: au, energy: au }
