# A packet passes one avoided crossing, and part of it changes its state.
# It is model 1 of Tully, J. Chem. Phys. 93, 1061 (1990), with a packet of Duke and Ananth, J. Phys. Chem. Lett. 6, 4219
# (2015). Try --set momentum=8.9, and: psitree compare examples/tully-1.yaml --methods grid,ehrenfest,gdtwa
version: 1
title: Tully's single crossing

parameters: { mass: 2000, momentum: 10, position: -5 }
states: 2
modes:
  R: { basis: fourier, points: 768, from: -30, to: 30 }

hamiltonian:
  - p(R)^2 / (2*mass)
  - sign(R) * 0.01 * (1 - exp(-1.6*abs(R))) * (|1><1| - |2><2|)
  - 0.005 * exp(-R^2) * (|1><2| + |2><1|)

start:
  state: 1
  modes: { R: { gaussian: { centre: position, width: 10 / momentum, momentum: momentum } } }
propagate: { until: 3000, every: 50 }
method: gdtwa
output: { time: au, energy: au }
