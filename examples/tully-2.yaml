# A packet passes two avoided crossings, and the two paths between them interfere.
# It is model 2 of Tully, J. Chem. Phys. 93, 1061 (1990), with a packet of Duke and Ananth, J. Phys. Chem. Lett. 6, 4219
# (2015). Try --set momentum=14.1, and: psitree compare examples/tully-2.yaml --methods grid,ehrenfest,gdtwa
version: 1
title: Tully's dual crossing

parameters: { mass: 2000, momentum: 16, position: -7 }
states: 2
modes:
  R: { basis: fourier, points: 768, from: -30, to: 30 }

hamiltonian:
  - p(R)^2 / (2*mass)
  - (0.05 - 0.1 * exp(-0.28*R^2)) * |2><2|
  - 0.015 * exp(-0.06*R^2) * (|1><2| + |2><1|)

start:
  state: 1
  modes: { R: { gaussian: { centre: position, width: 10 / momentum, momentum: momentum } } }
propagate: { until: 3000, every: 50 }
method: gdtwa
output: { time: au, energy: au }
